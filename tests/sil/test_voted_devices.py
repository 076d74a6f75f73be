"""Devices with their own tests in a voted channel, wide votes, and scenarios with several SIFs.

The expected figures come from integration over time, from tables of states, or from arithmetic.
"""

import itertools
import math
import random
import re

import networkx as nx
import numpy as np
import pytest
from scipy.stats import binom

import riskflow
from riskflow.inbox import job
from riskflow.report.figures.blocks import block_diagram
from riskflow.report.html.document import render_html
from riskflow.report.options import ReportOptions
from riskflow.sil.calculation import Calculation
from tests.oracles.brute_force import States
from tests.support.helpers import NO_PARTS, assess, calculation, load, reported, settings, sif_tables, write

YEAR = 8760
MISSION = 6 * YEAR
TIMES = np.arange(MISSION) + 0.5
# λDU, λDD, interval, coverage, partial interval, partial coverage, MTTR
ASSEMBLY = {
    "Solenoid": (4e-7, 3e-6, YEAR, 0.99, None, None, 4),
    "Actuator": (9e-7, 0, YEAR, 0.9, 2190, 0.7, 24),
    "Valve": (2e-6, 0, 2 * YEAR, 0.7, 2190, 0.4, 72),
}
COLUMNS = (
    "λDU",
    "λDD",
    "Test interval",
    "Proof test coverage",
    "Partial test interval",
    "Partial test coverage",
    "MTTR",
)


def text_of(results, edition=None, name="report.html"):
    body = render_html(results, "0", edition or ReportOptions(), name).rpartition("</style>")[2]
    return " ".join(re.sub("<[^>]*>", "", body.replace("</td>", " ").replace("&nbsp;", " ")).split())


def failed(devices, share, share_detected):
    """The probability at each hour that a share of the devices' failures has one of them down."""
    works = np.ones_like(TIMES)
    for du, dd, interval, coverage, partial_interval, partial, mttr in devices:
        found = [(partial or 0, partial_interval or interval), (coverage - (partial or 0), interval)]
        for part, period in (*found, (1 - coverage, MISSION)):
            since = TIMES % period
            exposed = np.where(since < mttr, since + period, since)  # what a test finds awaits its repair
            works *= np.exp(-du * share * part * exposed)
        works /= 1 + dd * share_detected * mttr
    return 1 - works


def integrated(devices, k, n, beta):
    beta *= n > 1
    alone, common = failed(devices, 1 - beta, 1 - beta / 2), failed(devices, beta, beta / 2)
    return np.mean(1 - (1 - common) * binom.cdf(n - k, n, alone))


def assembly(devices, k, n, beta, **more):
    rows = [
        {
            "SIF": "F",
            "Subsystem": "Final element",
            "Device": name,
            "Tags": ", ".join(f"{letters}-{number + 1}" for number in range(n)),
            "Voting": f"{k}oo{n}",
            "Beta": beta,
            **{column: "n/a" if x is None else x for column, x in zip(COLUMNS, data, strict=True)},
            **more.get(name, {}),
        }
        for letters, (name, data) in zip(("XY", "XA", "XV"), devices.items(), strict=True)
    ]
    return {"study": settings(**{"Mission time": MISSION}), "sil": rows}


@pytest.mark.parametrize(("k", "n"), [(1, 1), (1, 2), (2, 2), (2, 3), (2, 4)])
def test_each_device_of_a_channel_keeps_its_own_tests_and_repairs(k, n):
    study = load(**assembly(ASSEMBLY, k, n, 0.05))
    expected = integrated(ASSEMBLY.values(), k, n, 0.05)
    assert Calculation(study, study.sifs["F"]).failure_measure == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_random_assemblies(seed):
    rng = random.Random(seed)
    devices = {
        name: (
            rng.randint(1, 30) * 1e-7,
            rng.choice([0, 5e-6]),
            rng.choice([4380, YEAR, 3 * YEAR]),
            rng.choice([0.7, 0.9, 1]),
            *rng.choice([(None, None), (730, 0.3), (2190, 0.6)]),
            rng.choice([8, 48]),
        )
        for name in ASSEMBLY
    }
    vote = *rng.choice([(1, 2), (2, 3), (1, 3)]), rng.choice([0.01, 0.1])
    study = load(**assembly(devices, *vote))
    assert Calculation(study, study.sifs["F"]).failure_measure == pytest.approx(
        integrated(devices.values(), *vote), rel=1e-3
    )


def test_the_report_and_the_requirements_trace_each_devices_figures():
    results = assess(**assembly(ASSEMBLY, 1, 2, 0.05, Solenoid={"Useful life": "4 years"}))
    report, sheet = text_of(results), text_of(results, name="srs.html")
    for words in (
        "Proof test coverage 70% [J4]",
        "Proof test coverage, Solenoid 99% [J2]",
        "Partial test coverage, Actuator 70% [L3]",
        "MTTR, Actuator 24 h [M3]",
        "Final element: Valve (XV-1 and XV-2) 2 years [I4] 70%",
        "3 months, 70% 24 h",
        "is replaced within its useful life of 4 years",
    ):
        assert words in report
    assert "Proof test: Solenoid Interval 1 year, coverage 99%" in sheet
    assert "Partial test: Valve" in sheet and "Partial test: Solenoid" not in sheet


def test_a_group_given_by_its_pfd_counts_once_and_shows_its_vote():
    results = assess(
        sil="SIF ¦ Subsystem ¦ Voting ¦ PFD\nF ¦ Sensor ¦ 2oo3 ¦ 2e-4\nF ¦ Final element ¦ 1oo2 ¦ 3e-3"
    )
    assert results.sifs[0].pfd == pytest.approx(1 - (1 - 2e-4) * (1 - 3e-3))
    assert "2oo3, PFDavg 2.00E-04" in text_of(results)
    assert "2oo3 of" in text_of(results, name="srs.html")


@pytest.mark.parametrize(("k", "rate"), [(2, 5e-4), (32, 7e-5), (60, 5e-6), (64, 1e-7)])
def test_a_vote_of_64(k, rate):
    """With no common cause, and rates at which the vote itself fails."""
    row = {"Devices": "D", "Voting": f"{k}oo64", "Beta": 0, "MTTR": 0}
    expected = np.mean(binom.sf(64 - k, 64, -np.expm1(-rate * TIMES[:YEAR])))
    assert calculation({"D": {"λDU": rate}}, [row]).failure_measure == pytest.approx(expected, rel=1e-4)


@pytest.mark.slow
def test_a_vote_of_64_is_drawn_legibly_and_printed(tmp_path, with_pango):
    row = {"Devices": "D", "Voting": "32oo64", "Beta": 0.02}
    study = write(tmp_path, **sif_tables({"D": {"λDU": 1e-6}}, [row], {"Target SIL": 2}))
    assert "61 more" in reported(study).with_suffix(".html").read_text(encoding="utf-8")
    (sif,) = riskflow.assess(riskflow.load_study(study)).sifs
    assert block_diagram(sif.id, sif.subsystems, True).height < 300


def several(causes, pfds, limit=1e-4, **tables):
    """Each cause is its frequency, its layer's PFD and its SIF."""
    return {
        "lopa": [
            {
                "Scenario": "S",
                "HAZOP": f"H{number}",
                "Cause": f"C{number}",
                "Frequency": frequency,
                "Relief": layer,
                "Tolerable frequency": limit,
                "SIF": sif or "none",
            }
            for number, (frequency, layer, sif) in enumerate(causes)
        ],
        "hazop": [
            {
                "ID": f"H{n}",
                "Deviation": "More",
                "Cause": f"C{n}",
                "Consequence": "Fire",
                "Safeguards": "Relief",
            }
            for n in range(len(causes))
        ],
        "devices": [
            {"Device": f"D{name}", "PFD": pfd, "Certified SIL": 3, "SC": 3} for name, pfd in pfds.items()
        ],
        "sifs": [{"SIF": name, "Has no": NO_PARTS} for name in pfds],
        "subsystems": [
            {"SIF": name, "Subsystem": "All", "Devices": f"D{name}", "Voting": "1oo1"} for name in pfds
        ],
        **tables,
    }


def by_states(causes, pfds):
    total = 0.0
    for frequency, layer, sif in causes:
        states = States({"layer": layer, **pfds}, {"top": ("AND", ["layer", *filter(None, [sif])])})
        total += frequency * float(states.probability())
    return total


@pytest.mark.parametrize("seed", range(12))
def test_several_sifs_pass_only_if_the_total_is_tolerable(seed):
    rng = random.Random(seed)
    pfds = {name: rng.choice([0.002, 0.007, 0.03]) for name in "AB"}
    causes = [(rng.choice([0.01, 0.1]), rng.choice([0.1, 0.01]), name) for name in "ABA"]
    causes += [(0.003, 0.01, None)] * (seed % 2)
    total = by_states(causes, pfds)
    limit = float(f"{total * (0.95 if seed % 4 < 2 else 1.05):.3g}")
    results = assess(**several(causes, pfds, limit))
    (scenario,) = results.scenarios
    assert scenario.frequency_with_sif == pytest.approx(total)
    assert scenario.tolerable is (total <= limit)
    assert [sif.verdict == "pass" for sif in results.sifs] == [total <= limit] * 2
    assert job.is_clean(results) is (total <= limit)
    assert (results.hazards[0].region == "unacceptable") is (total > limit)
    text = text_of(results)
    assert ("above TMEL" in text) is ("It exceeds its TMEL with" in text) is (total > limit)
    assert "has no SIF." not in text


CAUSES, PFDS = [(0.1, 0.1, "A"), (0.1, 0.1, "B"), (0.001, 0.01, None)], {"A": 0.002, "B": 0.02}


def test_every_output_gives_each_cause_its_own_sif(tmp_path):
    results = assess(**several(CAUSES, PFDS))
    text = text_of(results)
    for words in (
        "A its initiating events, 1.00E-02 × PFDavg 2.00E-03 2.00E-05",
        "B its initiating events, 1.00E-02 × PFDavg 2.00E-02 2.00E-04",
        "No SIF sum of those initiating events 1.00E-05",
        "Total sum 2.30E-04",
        "The largest part is left by B.",
    ):
        assert words in text
    assert [(x.hazop, x.causes, x.sif) for x in results.trace] == [
        ("H0", ("C0",), "A"),
        ("H1", ("C1",), "B"),
        ("H2", ("C2",), None),
    ]
    graph = riskflow.lopa_chains(results)["S"]
    paths = [list(nx.all_simple_paths(graph, f"cause: C{n}", "consequence")) for n in range(3)]
    assert [path[2:-1] for (path,) in paths] == [["sif: A"], ["sif: B"], []]
    frames = riskflow.dataframes(results)
    assert (frames["scenarios"].sifs[0], list(frames["causes"].sif[:2])) == ("A; B", ["A", "B"])
    assert "2.30E-04above TMEL" in text_of(results, ReportOptions(sifs=("A",)))
    sheets = text_of(results, name="srs.html")
    assert "PASS" not in sheets and sheets.count("share of its tolerable frequency") == 2
    outcome = job.run(job.Job("s", write(tmp_path / "s", **several(CAUSES, PFDS)), tmp_path / "out", None))
    assert outcome.status == 1


def test_a_sif_with_no_figure_leaves_the_total_open():
    results = assess(**several(CAUSES, PFDS | {"B": None}))
    assert "pass" not in {sif.verdict for sif in results.sifs}
    assert "cannot be assessed without a figure for B." in text_of(results)


def test_a_high_demand_sif_adds_its_failure_frequency():
    tables = several([(0.1, 0.1, "A"), (5, 0.01, "B")], PFDS)
    tables["sifs"][1]["Mode"] = "high"
    tables["devices"][1] |= {"PFD": None, "λDU": 1e-7}
    tables["subsystems"][1]["Test interval"] = YEAR
    results = assess(**tables)
    expected = 0.01 * 0.002 + 1e-7 * YEAR * 0.01
    assert results.scenarios[0].frequency_with_sif == pytest.approx(expected, rel=1e-3)
    assert "B 8,760 × the later layers, 8.76E+01 × PFH" in text_of(results)


def test_a_measure_lowers_only_what_its_causes_sif_leaves():
    """Were the SIFs' credit spread evenly, the cheap measure against C0 would seem to be enough."""
    offers = {"M0": (1, 0, 0.01), "M1": (10, 1, 0.1), "M2": (2, 2, 0.1)}
    measures = [
        {"Measure": name, "Cost": cost, "Scenario": "S", "Cause": f"C{cause}", "PFD": pfd}
        for name, (cost, cause, pfd) in offers.items()
    ]

    def left(names):
        cuts = [math.prod(offers[x][2] for x in names if offers[x][1] == n) for n in range(3)]
        return by_states(
            [(f * cut, layer, sif) for (f, layer, sif), cut in zip(CAUSES, cuts, strict=True)], PFDS
        )

    sets = (names for size in range(4) for names in itertools.combinations(offers, size))
    best = min((x for x in sets if left(x) <= 1.5e-4), key=lambda names: sum(offers[x][0] for x in names))
    chosen = riskflow.optimize(load(**several(CAUSES, PFDS, 1.5e-4, measures=measures))).optimization.measures
    assert chosen.cheapest.measures == best == ("M1",)
    (outcome,) = chosen.cheapest.outcomes
    assert (outcome.before, outcome.after) == pytest.approx((left(()), left(best)))


def test_equipment_shared_with_one_of_the_sifs_counts_in_the_total_and_the_measures():
    measures = [{"Measure": "M", "Cost": 1, "Scenario": "S", "Cause": "C1", "PFD": 0.1}]
    tables = several(CAUSES, PFDS, 5e-4, measures=measures)
    tables["lopa"][0]["Cause"] = "LT-1 fails"
    tables["subsystems"][0]["Tags"] = "LT-1"
    results = riskflow.optimize(load(**tables))
    assert results.scenarios[0].frequency_with_sif == pytest.approx(0.1 * 0.1 + 2e-4 + 1e-5)
    assert "above the sum, to allow for shared equipment" in text_of(results)
    assert results.optimization.measures.cheapest is None
