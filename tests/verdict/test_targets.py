"""Targets and criteria that stand outside their own columns, beside sound twins that pass."""

from tests.support.helpers import assess
from tests.verdict.test_conditions import SOUND, TRACED, action, edit, entry, setting, study, tolerating
from tests.verdict.twins import cases, check

CLASSES = [
    edit("lopa", Severity="S4", Tolerable_frequency=None),
    *(("criteria", None, {"Severity": x, "Tolerable frequency": y}) for x, y in (("S4", 5e-5), ("S5", 5e-6))),
]
DEMANDS = ("W1: < 0.003", "W2: 0.003 to 0.3", "W3: > 0.3")
GRAPH = [
    ("risk graph", None, {"Consequence": "C3", "Occupancy": x, **dict(zip(DEMANDS, y, strict=True))})
    for x, y in (("F1", (1, 2, 3)), ("F2", (2, 3, 4)))
]


def on(table, header, *more):
    return lambda value: [*more, (table, 0, {header: value})]


def corporate(limit):
    rows = [("S3", 1e-3), ("S4", limit), ("S5", 1e-6)]
    titles = ("Consequence level", "Meaning", "Max. frequency per scenario (/yr)")
    return [*CLASSES, *(("corporate", None, dict(zip(titles, (x, "Harm", y), strict=True))) for x, y in rows)]


def interruption(limit):
    columns = [("criteria", n, {"TMEL outage length (/yr)": limit}) for n in (0, 1)]
    return [*CLASSES, *columns, ("lopa", 0, {"Severity (outage length)": "S4"})]


HIGH = [edit("sifs", Mode="high"), tolerating(1e-3)]
KINDS = {
    "environmental level": (on("sifs", "EIL"), [3], [2]),
    "risk reduction": (
        on("requirements", "Risk reduction", action("Close XV-101", **{"Safe state": "Shut"})),
        [500],
        [200],
    ),
    "either measure": (on("sifs", "Required PFD / PFH"), [2e-3], [5e-3]),
    "rate": (on("sifs", "Max dangerous failure rate (/h)", *HIGH), [2e-7], [9e-7]),
    "availability": (on("sifs", "Required availability"), ["99.9%"], ["99%"]),
    "fault tolerance": (on("sifs", "Minimum HFT required"), [1], [0]),
    "between demands": (on("sifs", "Mean time between demands"), ["3 months"], ["10 years", 10]),
    "severity": (on("sifs", "Severity", *CLASSES), ["S5"], ["S4"]),
    "row's own LOPA": (
        on("sifs", "Intermediate event likelihood (/yr)", ("sifs", 0, {"TMEL (/yr)": 5e-5})),
        [0.05],
        [0.01],
    ),
    "HAZOP's TMEL": (lambda x: [TRACED, entry("1", **{"TMEL (/yr)": x})], [5e-6], [5e-5]),
    "HAZOP's SIL": (lambda x: [TRACED, entry("1", **{"Required SIL": x})], [3], [2]),
    "least SIL": (on("criteria", "Minimum SIL", *CLASSES), [3], [2]),
    "other criteria": (corporate, [5e-6], [5e-5, 1e-4]),
    "key": (lambda x: [*CLASSES, setting("TMEL for S4", x)], [5e-6], [5e-5]),
    "a cap": (
        lambda x: [setting(x, 1e-3)],
        ["Maximum PFD allowed"],
        ["Minimum PFD allowed", "Target PFD (rev A)"],
    ),
    "further category": (interruption, [5e-6], [1e-3]),
    "demand class": (on("lopa", "Risk graph", *GRAPH), ["C3, F2, W1"], ["C3, F1, W2", "C3, F1, W1"]),
    "path": (
        on("sifs", "Graph path", edit("lopa", Risk_graph="C3, F1, W2"), *GRAPH),
        ["C3, F2, W2"],
        ["C3, F1, W2"],
    ),
    "classes": (
        lambda x: [*GRAPH, edit("lopa", C="C3", F=x, W="W2")],
        ["F2"],
        ["F1"],
    ),
}


@cases(KINDS)
def test_a_slip_holds_the_sif_up_and_its_twin_passes(kind, value, is_a_slip):
    check(KINDS[kind][0](value), is_a_slip)


def test_a_scenario_that_is_continued_is_one_sum():
    row = SOUND["lopa"][0] | {"Scenario": "A (cont'd)", "Description": "See page 1", "Cause": "Hydrates"}
    results = assess(**study(("lopa", None, row)))
    assert [len(x.causes) for x in results.scenarios] == [2]
    assert results.sifs[0].verdict == "fail"
