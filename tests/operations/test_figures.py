"""The figures as operated, against check values and an independent calculation."""

import numpy as np
import pytest
from pytest import approx

from riskflow.operations.statistics import Gamma, rate_to_use, site_bound
from tests.oracles.history import average_pfd
from tests.support.helpers import load, sif_tables
from tests.support.site_records import YEAR, on_time, operator

DATA = {"λDD": 0, "Type": "A", "SC": 3, "MTTR": 0}


def one_valve(sif=None, rate=1e-6, **row):
    rows = [{"Devices": "XV", "Tags": "XV-1", **row}]
    return operator(load(**sif_tables({"XV": {"λDU": rate, **DATA}}, rows, sif or {"Target SIL": 1})))


def test_one_failure_in_400_000_hours():
    tests = [(tag, 200_000, "proof", "pass") for tag in ("XV-1", "XV-2")]
    operate = one_valve(Voting="1oo2", Beta=0.1, Tags="XV-1, XV-2")
    (device,) = operate(tests, [("XV-1", 100, "DU")], years=25).devices
    assert (device.failures, device.hours) == (1, 400_000)
    figures = (device.rate, device.posterior_70, device.site_rate, device.rate_70)
    assert figures == approx((1.43e-6, 1.74e-6, 2.5e-6, 6.1e-6), rel=2e-3)


@pytest.mark.parametrize(
    ("failures", "hours", "published"),
    [
        (9, 115_761_000, (8.21e-8, 4.36e-8, 7.90e-8, 1.30e-7)),
        (21, 76_176_000, (2.82e-7, 1.90e-7, 2.78e-7, 3.89e-7)),
    ],
)
def test_the_posteriors_of_nureg_cr_6928(failures, hours, published):
    belief = Gamma(0.5, 0).after(failures, hours)
    assert (belief.mean, *map(belief.quantile, (0.05, 0.5, 0.95))) == approx(published, rel=4e-3)


def test_a_good_record_must_earn_its_credit():
    assert rate_to_use(1e-6, 0, 200_000) == 1e-6
    assert rate_to_use(1e-6, 0, 2e6) == approx(-np.log(0.3) / 3e6)


@pytest.mark.parametrize("expected", [0.3, 1.3, 2.5, 8, 40])
def test_the_70_percent_bound_covers_the_true_rate(expected):
    hours = 1e7
    found, times = np.unique(np.random.default_rng(1).poisson(expected, 500_000), return_counts=True)
    assert np.average([site_bound(x, hours) >= expected / hours for x in found], weights=times) >= 0.7


def test_the_bound_covers_the_true_rate_from_a_simulated_log():
    rng, rate, tags = np.random.default_rng(2), 4e-6, [f"XV-{n}" for n in range(1, 5)]
    operate, covered = one_valve(Voting="1oo4", Beta=0.1, Tags=", ".join(tags)), []
    for _ in range(60):
        tests = [
            (*x[:3], "fail" if rng.exponential(1 / rate) < YEAR else "pass") for x in on_time(*tags, years=12)
        ]
        covered.append(operate(tests, years=12).devices[0].rate_70 >= rate)
    assert 0.7 <= np.mean(covered) < 1


def test_three_demands_in_five_years():
    tables = sif_tables({"XV": {"λDU": 1e-6, **DATA}}, [{"Devices": "XV", "Tags": "XV-1"}])
    lopa = [{"Scenario": "S", "Cause": "C", "Frequency": 0.1, "Tolerable frequency": 1e-3, "SIF": "F"}]
    trips = [("F", 9000 * n, x) for n, x in enumerate(["spurious", "success", "test", "success", "success"])]
    (sif,) = operator(load(**tables, lopa=lopa))(on_time("XV-1"), demands=trips).sifs
    assert (sif.demands, sif.spurious_trips) == (3, 1)
    assert (sif.demand_rate, sif.required_pfd) == approx((0.6, 0.01 / 6))
    assert sif.demand_chance == approx(0.014, abs=5e-4)
    assert (sif.verdict, sif.moved_by) == ("fail", ("demand rate",))


def test_a_bypass_of_72_hours_in_a_year():
    (sif,) = one_valve()(on_time("XV-1", years=1), bypasses=[("", "F", 100, 172)], years=1).sifs
    assert (sif.bypass_hours, sif.from_bypasses) == (72, approx(8.2e-3, rel=3e-3))


def test_a_test_three_months_late():
    (sif,) = one_valve()([("XV-1", 1.25 * YEAR, "proof", "pass")], years=1.25).sifs
    assert (sif.design, sif.pfd) == approx((4.38e-3, 5.48e-3), rel=5e-3)
    assert (sif.late_tests, sif.overdue) == (1, ())


@pytest.mark.parametrize("seed", range(6))
def test_the_pfd_agrees_with_an_independent_calculation(seed):
    rng, end = np.random.default_rng(seed), 6 * YEAR
    sensors, valves = ["PT-1", "PT-2", "PT-3"], ["XV-1", "XV-2"][: 1 + seed % 2]
    rows = [
        {
            "Devices": "PT",
            "Tags": ", ".join(sensors),
            "Voting": "2oo3",
            "Beta": 0.05,
            "Proof test coverage": 0.9,
        },
        {
            "Devices": "XV",
            "Tags": ", ".join(valves),
            "Voting": f"1oo{len(valves)}",
            "Beta": 0.1 if valves[1:] else None,
        }
        | {"Proof test coverage": 0.85, "Partial test interval": 2190, "Partial test coverage": 0.5},
    ]
    devices = {"PT": {"λDU": 2e-6, **DATA, "MTTR": 24}, "XV": {"λDU": 3e-6, **DATA, "MTTR": 72}}
    study = load(**sif_tables(devices, rows, {"Target SIL": 1}, **{"Mission time": "15 years"}))

    def dates(interval):
        return [x for x in np.cumsum(rng.integers(interval // 2, 2 * interval, 60)).tolist() if x < end]

    proof = {tag: dates(YEAR) for tag in sensors + valves}
    partial = {tag: dates(2190) for tag in valves}
    bypass = {tag: [(x, x + 400) for x in dates(2 * YEAR)] for tag in sensors[:2] + valves[1:]}
    whole = [(20_000, 20_010)][: seed % 3]
    operations = operator(study)(
        [
            (tag, x, kind, "pass")
            for kind, own in (("proof", proof), ("partial", partial))
            for tag in own
            for x in own[tag]
        ],
        [("XV-1", 5000, "DU"), ("PT-2", 7000, "DU"), ("PT-2", 30_000, "DU"), ("PT-1", 900, "S")],
        bypasses=[*((tag, "", *x) for tag in bypass for x in bypass[tag]), *(("", "F", *x) for x in whole)],
        years=6,
    )
    groups = [
        {"k": 2, "beta": 0.05, "coverage": 0.9, "repair": 24},
        {
            "k": 1,
            "beta": 0.1 * len(valves[1:]),
            "coverage": 0.85,
            "stroke": 0.5,
            "partial": partial,
            "repair": 72,
        },
    ]
    for group, tags, failures, rate in zip(groups, (sensors, valves), (2, 1), (2e-6, 3e-6), strict=True):
        group["rate"] = (1 + failures) / (1 / rate + sum(proof[tag][-1] for tag in tags))
        group |= {"proof": {tag: proof[tag] for tag in tags}, "bypass": bypass}
    assert operations.sifs[0].pfd == approx(average_pfd(groups, end, whole), rel=1e-3)


def test_a_drawn_tree_has_the_history_of_the_same_vote():
    tags, tests = ("XV-1", "XV-2"), [*on_time("XV-1"), *on_time("XV-2", every=2 * YEAR)]
    study = load(
        sifs=[{"SIF": "F", "Target SIL": 1, "Top gate": "Both"}],
        gates=[{"Gate": "Both", "Type": "and", "Inputs": "XV-1, XV-2"}],
        events=[{"Event": tag, "Failure rate": 1e-6, "Test interval": YEAR} for tag in tags],
    )
    operations = operator(study)(tests, bypasses=[("XV-1", "", 15_000, 16_000)])
    proof = {tag: [x[1] for x in tests if x[0] == tag] for tag in tags}
    group = {"k": 1, "rate": 1e-6, "proof": proof, "bypass": {"XV-1": [(15_000, 16_000)]}}
    assert operations.sifs[0].pfd == approx(average_pfd([group], 5 * YEAR), rel=1e-3)


def test_high_demand():
    mode = {"Target SIL": 1, "Demand mode": "high"}
    single = one_valve(mode)
    (failed,) = single(on_time("XV-1"), [("XV-1", 50, "DU")]).sifs
    assert (failed.pfd, failed.pfh) == (None, approx(2 / (1e6 + 5 * YEAR)))
    demands = [("F", 438 * n, "success") for n in range(100)]
    (bypassed,) = single(on_time("XV-1"), demands=demands, bypasses=[("XV-1", "", 0, 438)]).sifs
    assert (bypassed.from_bypasses, bypassed.verdict) == (approx(20 / YEAR / 100, rel=1e-3), "fail")
    # With one of two channels out for a tenth of the time, the other's failures count in that time.
    pair = one_valve(mode, Voting="1oo2", Beta=0.1, Tags="XV-1, XV-2")
    (degraded,) = pair(on_time("XV-1", "XV-2"), bypasses=[("XV-1", "", 0, 4380)]).sifs
    assert degraded.from_bypasses == approx(0.9e-6 / 10, rel=0.01)
