import copy
import random

import pytest

import riskflow
from riskflow.sil.requirement import requirement
from riskflow.sil.verification import verify
from tests.support.helpers import HIPPS, assess, calculation, codes, sif_tables, verified

GOOD = {"λDU": 1e-7, "λDD": 9e-7, "λSU": 1e-6, "λSD": 0, "Type": "B", "SC": 3}
ROW = {"Devices": "D"}


def missed(sif):
    return [check.name for check in sif.checks if check.status == "missed"]


def test_pass_needs_everything_assessed():
    assert verified({"D": GOOD}, [ROW], {"Target SIL": 2}).verdict == "pass"


@pytest.mark.parametrize(
    ("device", "row", "sif", "words"),
    [
        ({"Type": None}, {}, {}, "Route 1H needs"),
        ({"SC": None}, {}, {}, "systematic capability"),
        ({"λDD": None, "λSU": None, "λSD": None}, {}, {}, "safe failure fraction"),
        ({}, {"Test interval": None}, {}, "no Test interval"),
        ({}, {"Voting": "1oo2"}, {}, "no Beta"),
        ({}, {}, {"Target SIL": None}, "has no target"),
        ({}, {}, {"Process safety time": 10}, "no Response time"),
        ({}, {"Response time": 10}, {}, "no Process safety time"),
        ({"λSU": None, "λSD": None}, {}, {"Spurious trip limit": 1}, "safe failure rates"),
        ({}, {"Test duration": 1}, {"Mode": "high", "Target SIL": 1}, "time in bypass"),
    ],
)
def test_missing_data_is_incomplete_and_named(device, row, sif, words):
    result = verified({"D": GOOD | device}, [ROW | row], {"Target SIL": 2} | sif)
    assert result.verdict == "incomplete"
    assert any(words in gap for gap in result.gaps)


@pytest.mark.parametrize(("target", "verdict"), [(9e-3, "pass"), (1.1e-3, "incomplete")])
def test_an_empty_coverage_matters_only_if_it_could_change_the_verdict(target, verdict):
    assert verified({"D": GOOD}, [ROW], {"Target PFD": target}, Mission_time="10 years").verdict == verdict


def test_what_is_known_can_fail_a_sif_with_missing_data():
    result = verified({"D": GOOD}, [ROW, ROW | {"Test interval": None}], {"Target PFD": 1e-4})
    assert (result.pfd, result.verdict) == (None, "fail")


def test_a_scenario_with_no_criterion_keeps_its_sif_from_passing():
    lopa = [{"Scenario": "S", "Cause": "C", "Frequency": 0.1, "SIF": "F"}]
    assert (
        assess(lopa=lopa, **sif_tables({"D": GOOD}, [ROW], {"Target SIL": 2})).sifs[0].verdict == "incomplete"
    )


def test_the_band_is_not_enough():
    results = assess(**sif_tables({"D": GOOD | {"λDU": 1e-6, "λDD": 2e-5}}, [ROW], {"Target PFD": 2e-3}))
    assert (results.sifs[0].achieved_sil, results.sifs[0].verdict) == (2, "fail")
    assert "band-only" in codes(results)


@pytest.mark.parametrize(("target", "verdict"), [({"Target PFD": 0.01}, "pass"), ({"Target SIL": 2}, "fail")])
def test_a_pfd_exactly_on_the_limit(target, verdict):
    assert verified({"D": {"PFD": 0.01, "Certified SIL": 2, "SC": 2}}, [ROW], target).verdict == verdict


def test_meeting_it_by_mean_values_only_is_no_pass():
    device = {"D": GOOD | {"λDU": 5e-6, "λDD": 0, "λSU": 1e-4}}
    rows = [ROW | {"Voting": "1oo2", "Beta": 0}]
    results = assess(**sif_tables(device, rows, {"Target PFD": 5.5e-4}, Method="mean-values"))
    assert results.sifs[0].verdict == "incomplete"
    assert {"optimistic-method", "no-common-cause"} <= codes(results)
    assert results.sifs[0].upgrades[0].recommended


@pytest.mark.parametrize(
    ("columns", "study", "code"),
    [({"Test interval": 12}, {}, "short-interval"), ({}, {"Mission_time": "1 month"}, "short-mission")],
)
def test_a_likely_slip_in_a_time_is_no_pass(columns, study, code):
    results = assess(**sif_tables({"D": GOOD}, [ROW | columns], {"Target SIL": 2}, **study))
    assert (results.sifs[0].verdict, code in codes(results)) == ("incomplete", True)
    assert verified({"D": GOOD}, [ROW | {"Test interval": "12 h"}], {"Target SIL": 2}).verdict == "pass"


@pytest.mark.parametrize(
    ("device_type", "sff", "sils"),
    [
        ("A", 0.599, [1, 2, 3]),
        ("A", 0.6, [2, 3, 4]),
        ("A", 0.9, [3, 4, 4]),
        ("A", 0.99, [3, 4, 4]),
        ("B", 0.599, [0, 1, 2]),
        ("B", 0.6, [1, 2, 3]),
        ("B", 0.9, [2, 3, 4]),
        ("B", 0.99, [3, 4, 4]),
    ],
)
def test_route_1h(device_type, sff, sils):
    device = {"D": {"λD": 3e-7, "DC": sff, "Type": device_type}}
    found = [calculation(device, [ROW | {"Voting": v}]).limits[0] for v in ("2oo2", "2oo3", "1oo3")]
    assert [limit.sil_architecture for limit in found] == sils


@pytest.mark.parametrize("route", ["2H", "61511"])
@pytest.mark.parametrize(
    ("mode", "sils"), [("low", [2, 3, 4]), ("high", [1, 3, 4]), ("continuous", [1, 3, 4])]
)
def test_routes_2h_and_61511(route, mode, sils):
    found = [
        calculation({"D": {"λDU": 1e-7}}, [ROW | {"Voting": voting}], {"Mode": mode}, Hardware_route=route)
        for voting in ("1oo1", "1oo2", "2oo4")
    ]
    assert [item.limits[0].sil_architecture for item in found] == sils


def test_the_lowest_limit_is_achieved_and_named():
    sif = verified({"D": GOOD}, [ROW], {"Target SIL": 3})
    assert (sif.sil_pfd, sif.sil_architecture, sif.sil_systematic, sif.achieved_sil) == (3, 2, 3, 2)
    assert (sif.limited_by, missed(sif)) == (("hardware fault tolerance",), ["Hardware fault tolerance"])
    weak = verified({"D": GOOD | {"SC": 1, "Certified SIL": 2}}, [ROW | {"Voting": "1oo2", "Beta": 0.02}])
    assert (weak.sil_architecture, weak.achieved_sil, weak.limited_by) == (3, 1, ("systematic capability",))


@pytest.mark.parametrize(("common_cause", "sil"), [("yes", 3), ("no", 2)])
def test_a_drawn_trees_fault_tolerance_comes_from_its_cut_sets(common_cause, sil):
    events = [{"Event": name, "Device": "D", "Test interval": 8760} for name in "ABCX"]
    events[3]["Common cause"] = common_cause
    (sif,) = assess(
        devices=[{"Device": "D", **GOOD}],
        events=events,
        gates="Gate ¦ Type ¦ Inputs\n TOP ¦ OR ¦ VOTE, X\n VOTE ¦ 2oo3 ¦ A, B, C",
        sifs="SIF ¦ Top gate\n F ¦ TOP",
    ).sifs
    assert sif.sil_architecture == sil


@pytest.mark.parametrize(
    ("limits", "failing"),
    [
        ({"Process safety time": "6 s", "Spurious trip limit": 0.02}, []),
        ({"Process safety time": "5 s", "Spurious trip limit": 0.02}, ["Response time"]),
        ({"Process safety time": "1 min", "Spurious trip limit": "1 in 100 years"}, ["Spurious trips"]),
    ],
)
def test_response_time_and_trip_limit(limits, failing):
    rows = [ROW | {"Response time": "500 ms"}, ROW | {"Response time": 4.5}]
    sif = verified({"D": GOOD}, rows, {"Target SIL": 2} | limits)
    assert (missed(sif), sif.verdict) == (failing, "fail" if failing else "pass")


def test_high_demand_is_judged_by_its_pfh():
    sif = verified({"D": GOOD | {"λDD": 0}}, [ROW], {"Mode": "high", "Target SIL": 2})
    assert (sif.pfh, sif.sil_pfd, sif.verdict) == (1e-7, 2, "pass")
    assert verified({"D": GOOD}, [ROW], {"Mode": "high", "Target PFH": 9e-8}).verdict == "fail"
    constant = {"D": {"PFD": 1e-4, "Certified SIL": 3, "SC": 3}}
    assert verified(constant, [ROW], {"Mode": "high", "Target SIL": 1}).verdict == "incomplete"


@pytest.mark.slow
def test_the_hipps_example_passes_with_no_finding():
    results = riskflow.assess(riskflow.load_study(HIPPS))
    assert [sif.verdict for sif in results.sifs] == ["pass", "pass"]
    assert results.findings == ()


def random_sif(seed):
    rng = random.Random(seed)
    devices = {
        name: {
            "λDU": (rate := 10 ** rng.uniform(-8, -5.5)),
            "λDD": rate * 10 ** rng.uniform(-1, 1.9),
            "λSU": 10 ** rng.uniform(-7, -5),
            "Type": rng.choice("AB"),
            "SC": rng.randint(1, 3),
        }
        for name in "PQR"
    }
    rows = []
    for _ in range(rng.randint(1, 3)):
        n = rng.randint(1, 3)
        channels = [", ".join(rng.sample("PQR", rng.randint(1, 2))) for _ in range(rng.choice([1, n]))]
        rows.append(
            {
                "Voting": f"{rng.randint(1, n)}oo{n}",
                "Devices": " | ".join(channels),
                "Test interval": rng.choice([4380, 8760, 17520]),
                "Beta": rng.choice([0.02, 0.1, 0.4]),
                "Proof test coverage": rng.choice([1, 0.9]),
                "Staggered": rng.choice(["yes", "no"]),
                "Response time": rng.randint(1, 5),
            }
        )
    return devices, rows, {"Target SIL": rng.randint(1, 3), "Process safety time": 12}


@pytest.mark.parametrize("seed", range(30))
def test_a_higher_dangerous_rate_never_lowers_the_pfd(seed):
    devices, rows, _ = random_sif(seed)
    before = calculation(devices, rows, Mission_time="10 years").methods
    for name in devices:
        for rate in ("λDU", "λDD"):
            worse = devices | {name: devices[name] | {rate: devices[name][rate] * 1.7}}
            after = calculation(worse, rows, Mission_time="10 years").methods
            assert all(after[method] >= pfd * (1 - 1e-12) for method, pfd in before.items() if pfd)


def verdict(devices, rows, sif):
    try:
        found = calculation(devices, rows, sif, Mission_time="10 years")
    except riskflow.StudyError:
        return "refused"
    return verify(found, requirement(found.sif, [])).verdict


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_removing_a_datum_never_makes_a_pass(seed):
    design = random_sif(seed)
    if verdict(*design) != "fail":
        design[2]["Target PFD"] = calculation(*design, Mission_time="10 years").pfd * 0.999
    assert verdict(*design) == "fail"
    damaged = copy.deepcopy(design)
    # An empty Staggered cell states "no", and a target is a requirement rather than a datum.
    for record in (*damaged[0].values(), *damaged[1], damaged[2]):
        for column in record.keys() - {"Staggered", "Target PFD", "Target SIL"}:
            value, record[column] = record[column], None
            assert verdict(*damaged) != "pass", column
            record[column] = value


@pytest.mark.parametrize(
    ("tags", "verdict"),
    [
        ("XY-1, XV-1, XY-2, XV-2", "pass"),
        ("ESD-1", "pass"),
        ("XY-1, XV-1, XV-2", "incomplete"),
        ("XY-1, XY-1, XV-1, XV-2", "fail"),
        ("10-XY-1, 10-XY-1, 10-XV-1, 10-XV-2", "fail"),
    ],
)
def test_tags_that_show_a_shared_solenoid(tags, verdict):
    row = {"Voting": "1oo2", "Devices": "SOV, XV", "Beta": 0.02, "Tags": tags}
    assert verified({"SOV": GOOD, "XV": GOOD}, [row], {"Target PFD": 2e-4}).verdict == verdict


def test_a_further_row_in_series_never_lowers_the_pfd():
    alone = ROW | {"Tags": "PT-1", "Test interval": "5 years"}
    voted = ROW | {"Tags": "PT-1, PT-2", "Voting": "1oo2", "Beta": 0.3}
    assert calculation({"D": GOOD}, [alone, voted]).pfd >= calculation({"D": GOOD}, [alone]).pfd


@pytest.mark.parametrize(("detected", "verdict"), [(None, "incomplete"), ("trip", "fail")])
def test_detected_failures_cannot_trip_for_the_pfh_and_wait_for_the_trip_rate(detected, verdict):
    sif = {"Mode": "high", "Target SIL": 2, "Spurious trip limit": 0.01}
    assert verified({"D": GOOD}, [ROW | {"Detected failures": detected}], sif).verdict == verdict


def test_a_single_channels_pfh_needs_no_test_interval():
    sif = verified(
        {"D": GOOD | {"λDD": 0}}, [ROW | {"Test interval": None}], {"Mode": "continuous", "Target SIL": 2}
    )
    assert (sif.pfh, sif.verdict) == (1e-7, "pass")
    voted = ROW | {"Test interval": None, "Voting": "1oo2", "Beta": 0.1}
    assert verified({"D": GOOD}, [voted], {"Mode": "continuous", "Target SIL": 2}).verdict == "incomplete"


def test_an_empty_coverage_is_found_inside_a_drawn_tree():
    tables = sif_tables({"D": GOOD}, [ROW], Mission_time="10 years")
    tables["sifs"].append({"SIF": "G", "Top gate": "TOP", "Target PFD": 1.1e-3})
    wrapped = assess(gates="Gate ¦ Type ¦ Inputs\n TOP ¦ OR ¦ F", **tables).sifs[1]
    assert wrapped.verdict == "incomplete"
    assert "Proof test coverage" in wrapped.gaps[0]


def test_no_proposal_tests_more_often_than_the_partial_test():
    row = ROW | {"Partial test interval": "6 months", "Partial test coverage": 0.5}
    sif = verified({"D": GOOD}, [row], {"Target PFD": 1e-4})
    proposed = [c.new for u in sif.upgrades for c in u.changes if c.field == "test_interval"]
    assert min(proposed) == 4380
    assert all(m.limit is None or m.limit >= 4380 for m in sif.margins)
