"""Slips in the fault trees of causes and of SIFs, beside sound twins that pass."""

from pytest import approx

from tests.support.helpers import assess
from tests.verdict.test_conditions import (
    CCF,
    DATA,
    PLC,
    VALVE,
    drawn,
    edit,
    layer,
    result,
    study,
    tolerating,
)
from tests.verdict.test_consistency import second_sif
from tests.verdict.twins import cases, check

YEARLY = {"Test interval": "1 year"}


def event(name, description, **cells):
    return "events", None, {"Event": name, "Description": description, **cells}


def gate(name, kind, inputs, description=""):
    return "gates", None, {"Gate": name, "Type": kind, "Inputs": inputs, "Description": description}


def demand(description="Spill-back fails", pfd=0.1, **cells):
    """A cause of 0.1 a year, as a start and a branch."""
    return [
        event("START", "Compressor trips", Frequency=0.1 / pfd, Tags="PT-130"),
        event("BRANCH", description, Probability=pfd, **cells),
        gate("DEMAND", "AND", "START, BRANCH"),
        edit("lopa", Frequency="DEMAND"),
    ]


def beside(description, name, kind, **cells):
    return [*demand(description), layer(name, kind, 0.1, **cells), tolerating(5e-6)]


def listed(status):
    rows = [("P-210A", "In service"), ("P-210B", status)]
    lists = [("equipment list", None, {"Tag": x, "Service": "Cooling", "Status": y}) for x, y in rows]
    return [*demand("P-210B fails to start"), *lists]


def both(description):
    parts = [event(x, "Part fails", Probability=0.3) for x in ("ONE", "TWO")]
    return [*demand()[:1], *parts, gate("BRANCH", "AND", "ONE, TWO", description), *demand()[2:]]


def left_out(frequency):
    loose = [event("OTHER", "Export line shut", Frequency=frequency), gate("MORE", "OR", "OTHER")]
    return [*demand(), gate("ALL", "OR", "DEMAND"), edit("lopa", Frequency="ALL"), *loose]


def kept_apart(_):
    return [
        *demand(),
        event("OTHER", "Plant stops", Frequency=3),
        gate("LOSS", "OR", "OTHER", "Lost production"),
    ]


def parent(name):
    more = event("OTHER", "Export line shut", Frequency=0.1, **{"Parent gate": name})
    return [*demand(), gate("ALL", "OR", "DEMAND"), edit("lopa", Frequency="ALL"), more]


def dropped_part(description):
    return [
        *drawn(CCF),
        event("XV-9", "Valve", Device="Ball valve", **YEARLY),
        gate("G", "OR", "XV-9", description),
    ]


def typed(frequency):
    return [event("START", "Valve shut", Frequency=frequency), gate("ALL", "OR", "START", "Outlet blocked")]


def through_sif(frequency, sc=3):
    valve = ("devices", None, {"Device": "Quench valve", "λDU": 6e-7, **DATA, "SC": sc})
    return [
        valve,
        *second_sif(Devices="Quench valve"),
        edit("sifs", 1, Target_SIL=1),
        event("START", "Cooling lost", Frequency=frequency),
        gate("DEMAND", "AND", "START, SIF-2"),
        edit("lopa", Frequency="DEMAND"),
    ]


def as_a_figure(pfd):
    return [*second_sif(), edit("sifs", 1, Target_SIL=1), *demand("SIF-2 fails", pfd)[1:], *start(0.9, pfd)]


def start(frequency, pfd):
    return [event("START", "Cooling lost", Frequency=frequency), tolerating(5e-4 * frequency * pfd)]


def under_another_name(name, **cells):
    described = edit("sifs", 1, Description="High pressure opens the quench", Target_SIL=1)
    return [*second_sif(), described, layer(name, "other", 1e-3, **cells), tolerating(5e-8)]


def tree(*more):
    return [*drawn(CCF), tolerating(8e-6), *more]


def with_common_cause(where, rate=1.2e-8, **cells):
    cells = {"Failure rate": rate, "Test interval": "1 year", "Common cause": "yes", **cells}
    legs = [gate("LEG", "OR", "XV-1, CC"), edit("gates", 1, Inputs="LEG, XV-2")]
    beside_the_vote = [edit("gates", 0, Inputs="LT-1, PLC-1, Valves, CC")]
    return [*drawn(event("CC", "Both valves", **cells)), *(legs if where == "leg" else beside_the_vote)]


def crossed(members):
    spare = event("XV-9", "", Device="Ball valve", **YEARLY)
    return tree(
        spare, edit("ccf groups", Members=members), gate("ASIDE", "OR", "XV-9, PLC-1"), tolerating(7e-6)
    )


def common_device(sc):
    device = ("devices", None, {"Device": "Exhaust valve", "λDU": 2e-8, **DATA, "SC": sc})
    cells = {"Device": "Exhaust valve", "Common cause": "yes", **YEARLY}
    return [
        *drawn(event("CC", "", **cells)),
        device,
        edit("gates", 0, Inputs="LT-1, PLC-1, Valves, CC"),
        tolerating(2e-5),
    ]


def timed(seconds):
    times = [edit("events", n, Response_time=x) for n, x in enumerate((2, 1, seconds, seconds))]
    return tree(edit("sifs", Process_safety_time=30, Response_time=20), *times)


def one_valve(tags):
    edits = [edit("gates", 0, Inputs="LT-1, PLC-1, XV-1"), ("gates", 1, None), ("events", 3, None)]
    return [*drawn(*edits), edit("events", 2, Tags=tags)]


KINDS = {
    "credit": (
        lambda x: demand(x, 1e-2),
        ["Control loop PIC-131 fails", "Operator fails to act"],
        ["Disc fails"],
    ),
    "status": (lambda x: demand(Status=x), ["Out of service"], ["In service"]),
    "listed": (listed, ["Removed"], ["In service"]),
    "one tag": (lambda x: demand(Tags=x), ["PT-130"], ["PT-131"]),
    "occupancy": (lambda x: beside(x, "Occupancy", "modifier"), ["Occupancy"], ["Spill-back fails"]),
    "operator": (
        lambda x: beside(x, "Alarm LAH-7", "alarm"),
        ["Operator fails to act"],
        ["Spill-back fails"],
    ),
    "pump": (lambda x: beside("P-210B fails to start", "Spare", "other", Tags=x), ["P-210B"], ["P-210C"]),
    "either": (both, ["Valve or transmitter fails"], ["Both valves fail to open or leak"]),
    "left out": (left_out, [0.1], [1e-3]),
    "kept apart": (kept_apart, [], [0]),
    "parent": (parent, ["ALL"], [""]),
    "task": (lambda x: demand(x, 1e-2, Source="HEART"), [], ["Operator leaves the valve closed"]),
    "dropped part": (lambda x: [*dropped_part("Fuel not isolated"), tolerating(x)], [2e-5], [5e-5]),
    "typed": (typed, [0.3], [0.1]),
    "own SIF": (demand, ["SIF-1 fails on demand"], ["Trip fails on demand"]),
    "SIF as a figure": (as_a_figure, [1e-3], [4e-3]),
    "failed SIF": (lambda x: through_sif(0.9, x), [0], [3]),
    "described": (under_another_name, ["High pressure opens the quench"], ["Quench"]),
    "referred to": (lambda x: under_another_name("Quench", **{"SIF ref": x}), ["SIF-2"], ["SIF-1"]),
    "its valve": (lambda x: under_another_name("Quench", Tags=x), ["XV-201"], ["XV-301"]),
    "gate's vote": (lambda x: tree(edit("gates", 1, Voting=x)), ["2oo2"], ["1oo2"]),
    "events' vote": (
        lambda x: tree(*(edit("events", n, Architecture=x) for n in (2, 3))),
        ["2oo2"],
        ["1oo2"],
    ),
    "device's beta": (lambda x: tree(edit("devices", VALVE, Beta=x)), [0.15], [0.02]),
    "event's beta": (lambda x: [*with_common_cause("top", Beta=x), tolerating(8e-6)], ["15%"], ["2%"]),
    "one leg": (
        lambda x: [*with_common_cause(x, 2e-7), tolerating(1e-5 if x == "leg" else 2e-5)],
        ["leg"],
        ["top"],
    ),
    "unchecked": (
        lambda x: [*drawn(CCF), edit("events", 1, Common_cause="yes"), edit("devices", PLC, SC=x)],
        [1],
        [3],
    ),
    "several valves": (one_valve, ["XV-11, XV-12"], ["XV-11, XY-11"]),
    "event's status": (lambda x: tree(edit("events", 2, Status=x)), ["Bypassed"], ["In service"]),
    "crossed groups": (crossed, ["XV-1, XV-9"], ["XV-1, XV-2"]),
    "capped": (lambda x: [*through_sif(0.9, x), tolerating(1e-6)], [1], [2]),
    "gate's result": (lambda x: [*demand(), ("gates", 0, {"Result (/yr)": x})], [0.8], [0.1]),
    "tree as source": (
        lambda x: [*typed(0.3), edit("lopa", Cause="No outflow", Source=x)],
        ["Tree ALL"],
        ["Site"],
    ),
    "loop and layer": (
        lambda x: [*demand(), edit("lopa", Cause=x), edit("events", 0, Frequency=0.1)],
        [],
        ["Loop PIC-9 fails"],
    ),
    "common device": (common_device, [1], [2]),
    "role's vote": (lambda x: tree(edit("sifs", Final_element_voting=x)), ["2oo2"], ["1oo2"]),
    "one solenoid": (
        lambda x: tree(edit("events", 2, Solenoid="XY-11"), edit("events", 3, Solenoid=x)),
        ["XY-11"],
        ["XY-12"],
    ),
    "test duration": (lambda x: tree(("events", x, {"Test duration (h)": 24})), [1], [2]),
    "repair": (lambda x: tree(("events", 0, {"MRT (h)": x})), [4000], [24]),
    "gate's status": (lambda x: tree(edit("gates", 1, Status=x)), ["Future"], ["Existing"]),
    "two SIFs": (
        lambda x: [*two_trees("SIS-2"), edit("events", 6, SIF=x), tolerating(1e-7)],
        ["SIF-1, SIF-2"],
        ["SIF-2"],
    ),
    "times": (timed, [40], [10]),
    "top gate": (lambda x: tree(edit("gates", 0, Probability=x)), [2e-3], [6e-4]),
}


@cases(KINDS)
def test_a_slip_holds_the_sif_up_and_its_twin_passes(kind, value, is_a_slip):
    check(KINDS[kind][0](value), is_a_slip)


def test_a_branch_is_tried_at_the_figure_that_a_typed_layer_would_be():
    in_a_tree = result(*demand("Operator fails to act", 0.02))
    typed_in = result(edit("lopa", Frequency=5), layer("Operator action", "operator", 0.02))
    worst = [x.questions[0].reason.rpartition("In the worst case")[2] for x in (in_a_tree, typed_in)]
    assert worst[0] == worst[1] and "against a target of 1.00E-03" in worst[0]  # 5e-5 / (5 × 0.1 × 0.1)


def test_a_sif_in_a_tree_is_held_to_low_demand():
    verdicts = [assess(**study(*through_sif(x))).sifs[1].verdict for x in (0.9, 2)]
    assert verdicts == ["pass", "incomplete"]


def two_trees(logic):
    """Two drawn SIFs of one scenario, whose logic solvers are events of their own."""
    events = [("LT-2", "Radar", "LT-202"), ("PLC-2", "PLC", logic), ("XV-3", "Ball valve", "XV-203")]
    return [
        *drawn(CCF),
        edit("events", 1, Tags="SIS-1"),
        *(event(x, "", Device=y, Tags=z, **{"Test interval": "1 year"}) for x, y, z in events),
        gate("TOP-2", "OR", "LT-2, PLC-2, XV-3"),
        ("sifs", None, {"SIF": "SIF-2", "Top gate": "TOP-2"}),
        layer("SIF-2", "other", 0.01),
    ]


def jointly(common, first, second):
    """The demand and the bund, times λT/2 of what is common and λ₁λ₂T²/3 of the rest, all tested together.

    What the second SIF is credited with beyond its own PFD fails by itself.
    """
    half = 8760 / 2
    spare = 0.01 - (common + second) * half
    return approx(0.1 * 0.1 * (common * half + first * second * 8760**2 / 3 + spare * first * half), rel=0.01)


def test_one_logic_solver_in_two_trees_fails_once():
    joint = assess(**study(*two_trees("SIS-1"))).scenarios[0].dependence
    assert joint.frequency_with_sif == jointly(2e-8, 1e-7 + 1.2e-8, 7e-7)


def test_a_common_cause_group_of_two_sifs_is_shared():
    edits = [*two_trees("SIS-2"), edit("ccf groups", Members="XV-1, XV-2, XV-3")]
    joint = assess(**study(*edits)).scenarios[0].dependence
    assert joint.frequency_with_sif == jointly(1.2e-8, 1.2e-7, 7.2e-7 - 1.2e-8)
