"""Slips in the calculation's own tables that another of their cells shows, beside sound twins that pass."""

import pytest

from tests.support.helpers import assess, codes
from tests.verdict.test_conditions import (
    CCF,
    CLASSES,
    DATA,
    MISSION,
    RADAR,
    SOUND,
    TRACED,
    VALVE,
    drawn,
    edit,
    entry,
    layer,
    other_scenario,
    result,
    study,
    tolerating,
    waiver,
)


def second_sif(valve="XV-201", **cells):
    tags = zip(SOUND["subsystems"], ("LT-201", "PLC-2", valve), strict=True)
    rows = [row | {"SIF": "SIF-2", "Tags": tag} for row, tag in tags]
    rows[VALVE] |= cells
    return [("sifs", None, {"SIF": "SIF-2"}), *(("subsystems", None, x) for x in rows)]


def described(words):
    return [*drawn(CCF), edit("gates", 1, Description=words), tolerating(2e-5)]


def paired(first, second):
    names = [edit("events", n, Description=x) for n, x in ((2, first), (3, second))]
    return [*drawn(CCF), *names, tolerating(2e-5)]


def common_cause(interval):
    row = {"Event": "CCF", "Failure rate": 6e-7, "Test interval": interval, "Common cause": "yes"}
    months = [edit("events", n, Test_interval="12 months") for n in (2, 3)]
    more = [("events", None, row), edit("gates", 0, Inputs="LT-1, PLC-1, Valves, CCF"), *months]
    return [*drawn(*more), tolerating(2e-5 if interval != "12 months" else 5e-5)]


def with_data_of(name):
    device = ("devices", None, {"Device": name, "λDU": 6e-7, **DATA})
    events = [edit("events", n, Device=name, Description="Valve fails to close") for n in (2, 3)]
    return [*drawn(CCF), device, *events, tolerating(1e-5)]


def two_causes(pfd):
    second = SOUND["lopa"][0] | {"Cause": "Steam fails", "Frequency": 0.01}
    layers = [
        layer("Relief valve", "relief", x, Tags="PSV-140", Cause=y)
        for x, y in ((pfd, "Outlet blocked"), (0.1, "Steam fails"))
    ]
    return [("lopa", None, second | {"Tolerable frequency": None}), *layers, tolerating(50e-6 * pfd * 2)]


def one_cause(frequency):
    own = edit("lopa", Cause="Pump trips", Tags="P-205")
    cells = {"Cause": "Pump trips", "Tags": "P-205", "Frequency": frequency, "Tolerable frequency": 0.1}
    return [own, other_scenario("Product off specification", **cells)]


def unnamed_trip(pfd):
    return [
        *second_sif(),
        layer("Pipeline trip", "other", pfd, Tags="LT-201, XV-201"),
        tolerating(5e-5 * pfd),
    ]


def strokes(seconds):
    times = [edit("subsystems", n, Response_time=x) for n, x in enumerate((1, 1, 4))]
    shared = second_sif("XV-101", **{"Response time": seconds})
    return [*times, edit("sifs", Process_safety_time=8), *shared]


def rated(severity, consequence="Injury"):
    retyped = edit("lopa", Tolerable_frequency=5e-5)
    return [*CLASSES, retyped, TRACED, entry("1", Severity=severity, Consequence=consequence)]


def waived(approver, subject="A"):
    alarm = layer("Alarm LAH-205", "alarm", 0.1, **{"Time to respond": "8 min"})
    return [alarm, tolerating(5e-6), waiver("operator-time", subject, Approved_by=approver)]


def bare_alarm(safeguards):
    return [TRACED, edit("lopa", Alarms=0.1), tolerating(5e-6), entry("1", Safeguards=safeguards)]


def in_place_of_the_valve(name):
    return [("devices", None, {"Device": name, "λDU": 1e-7, **DATA}), edit("subsystems", VALVE, Devices=name)]


def covered(own):
    rows = [edit("subsystems", n, Proof_test_coverage=1) for n in range(3)]
    return [MISSION, *rows, *second_sif("XV-101", **{"Proof test coverage": own})]


def whole_tree(*more):
    return [*drawn(CCF), tolerating(1.2e-5), *more]


def event_coverage(device):
    events = [edit("events", n, Proof_test_coverage=1) for n in range(4)]
    return whole_tree(MISSION, *events, edit("devices", RADAR, Proof_test_coverage=device))


def event_interval(other):
    return whole_tree(
        edit("events", 0, Tags="LT-101"),
        *second_sif("XV-201"),
        edit("subsystems", 0, Tags="LT-101", Test_interval=other),
    )


def stated_beta(rate):
    row = {
        "Event": "CCF",
        "Description": "Common cause, beta 20%",
        "Failure rate": rate,
        "Test interval": "1 year",
    }
    more = [
        ("events", None, row | {"Common cause": "yes"}),
        edit("gates", 0, Inputs="LT-1, PLC-1, Valves, CCF"),
    ]
    return [*drawn(*more), tolerating(9e-6 if rate < 1e-7 else 1.2e-5)]


def grouped(members):
    pilots = [
        ("events", None, {"Event": f"XY-{n}", "Device": "PLC", "Test interval": "1 year", "Role": "final"})
        for n in (1, 2)
    ]
    channels = [("gates", None, {"Gate": f"V{n}", "Type": "OR", "Inputs": f"XV-{n}, XY-{n}"}) for n in (1, 2)]
    groups = [
        ("ccf groups", None, {"Group": x, "Model": "beta", "Members": f"{x}-1, {x}-2", "Factors": y})
        for x, y in members
    ]
    return [*drawn(*pilots, *channels, edit("gates", 1, Inputs="V1, V2"), *groups), tolerating(7e-6)]


def voted_with(name):
    other = SOUND["subsystems"][VALVE] | {"Subsystem": "Outlet", "Tags": "XV-102"}
    vote = {
        "SIF": "SIF-1",
        "Subsystem": "Both",
        "Role": "final",
        "Voting": "1oo2",
        "Devices": f"{name} | Inlet",
        "Beta": 0.1,
    }
    return [("subsystems", None, other), ("subsystems", None, vote), tolerating(1e-4)]


def by_its_sensor(safeguards):
    second = entry("2", Cause="Drain blocked", Safeguards=safeguards)
    return [TRACED, entry("1"), second]


# For each kind: how the study is changed, the values that hold the SIF up, and those that must not.
KINDS = {
    "a gate's words": (
        described,
        ["Either valve fails to close", "Valves, 2oo2 vote"],
        ["Both valves fail", "Valves, 1oo2 vote", "One valve fails and the other sticks"],
    ),
    "a gate's inputs": (
        lambda x: paired(*x),
        [("Solenoid fails", "Valve sticks")],
        [("Valve A sticks", "Valve B sticks")],
    ),
    "a common cause's test": (common_cause, ["1 month"], ["12 months"]),
    "an event's device": (with_data_of, ["Relay"], ["Gate valve"]),
    "a valve's device": (in_place_of_the_valve, ["Relay"], ["Gate valve"]),
    "two credits": (two_causes, [0.01], [0.1]),
    "two frequencies": (one_cause, [0.5], [0.1]),
    "a SIF by its tags": (unnamed_trip, [1e-3], [1e-2]),
    "two strokes": (strokes, [9], [4, 5]),
    "two coverages": (covered, [0.6], [1]),
    "an event's coverage": (event_coverage, [0.5], [1]),
    "an event's interval": (event_interval, ["5 years"], ["1 year"]),
    "a tree's interval": (
        lambda x: whole_tree(
            ("requirements", None, {"SIF": "SIF-1", "Reset": "Manual", "Proof test interval": x})
        ),
        ["4 years"],
        ["1 year"],
    ),
    "a stated beta": (stated_beta, [1.2e-8], [1.2e-7]),
    "a group of pilots alone": (grouped, [[("XY", 0.25)]], [[("XY", 0.25), ("XV", 0.02)]]),
    "a vote of unlike parts": (voted_with, ["Trip"], ["Outlet"]),
    "a trip by its sensor": (by_its_sensor, ["LT-101 high level trip"], ["LT-900 high level trip"]),
    "a PFD in a name": (lambda x: [edit("layers", Layer=f"Bund (PFD {x})")], [0.5], [0.1]),
    "a layer's type": (lambda x: [edit("layers", Kind=x)], ["Not an IPL", "Safeguard only"], ["Passive"]),
    "an operator typed as relief": (
        lambda x: [layer(x, "relief", 0.01), tolerating(5e-7)],
        ["Operator dumps the batch"],
        ["Bursting disc"],
    ),
    "the pump that stopped": (
        lambda x: [edit("lopa", Cause="Pump P-631 stops"), edit("layers", Layer="Standby", Tags=x)],
        ["P-631"],
        ["P-632"],
    ),
    "two layers of one loop": (
        lambda x: [
            layer("Cut-back", "bpcs", 0.1, Tags="TIC-524"),
            layer("Hardwired alarm", "alarm", 0.1, Tags=x),
            tolerating(5e-7),
        ],
        ["TAL-524"],
        ["TAL-523", "TT-525, TAL-524"],
    ),
    "a death in other words": (
        lambda x: rated("S3", x),
        ["Rupture, operator killed"],
        ["Rupture, reaction killed"],
    ),
    "an occupancy's name": (
        lambda x: [layer(f"Occupancy ({x} h per day)", "modifier", 0.1), tolerating(5e-6)],
        [12],
        [2],
    ),
    "two severities": (rated, ["S3/S4"], ["S3"]),
    "a retyped criterion": (lambda x: rated("S3", x), ["Rupture, one fatality"], ["Rupture, injury"]),
    "an approver": (waived, ["Technical authority (to sign)"], ["Technical authority"]),
    "a waiver's subject": (lambda x: waived("Technical authority", x), ["LAH-900"], ["LAH-205"]),
    "a bare alarm": (bare_alarm, ["Bund; SIF-1"], ["Bund; high level alarm; SIF-1"]),
    "ignition twice": (
        lambda x: [layer("Ignition", "modifier", 0.1), layer(x, "modifier", 0.1), tolerating(5e-7)],
        ["Probability of pool fire given spill"],
        ["Wind towards the road"],
    ),
}


@pytest.mark.parametrize(
    ("kind", "value"), [(kind, x) for kind, own in KINDS.items() for x in own[1]], ids=str
)
def test_the_sif_is_held_up(kind, value):
    assert result(*KINDS[kind][0](value)).verdict == "incomplete"


@pytest.mark.parametrize(
    ("kind", "value"), [(kind, x) for kind, own in KINDS.items() for x in own[2]], ids=str
)
def test_the_sound_twin_passes(kind, value):
    sif = result(*KINDS[kind][0](value))
    assert (sif.verdict, sif.questions) == ("pass", ())


YEARLY_TEST = {
    "SIF": "SIF-1",
    "Subsystem": "Inlet",
    "Field": "test_interval",
    "From": "3 years",
    "To": "1 year",
}


@pytest.mark.parametrize(("status", "verdict"), [("Rejected by the plant", "fail"), ("Proposed", "pass")])
def test_a_change_that_was_turned_down_is_not_applied(status, verdict):
    results = assess(
        **study(
            edit("subsystems", VALVE, Test_interval="3 years"),
            ("changes", None, YEARLY_TEST | {"Status": status}),
        )
    )
    assert results.sifs[0].verdict == verdict
    assert ("skipped-row" in codes(results)) == (verdict == "fail")


@pytest.mark.parametrize(("name", "verdict"), [("Bund", "incomplete"), ("Transfer in progress", "pass")])
def test_a_bund_does_not_lower_the_demand_rate(name, verdict):
    edits = [edit("lopa", Frequency=3), tolerating(1e-3), edit("layers", Layer=name, Kind="enabling")]
    assert result(*edits).verdict == verdict
