"""Demand modes, trip limits, safety times and units that stand outside their own columns."""

import pytest
from pytest import approx

from riskflow.study.lists import split_tags
from tests.support.helpers import load
from tests.verdict.test_conditions import (
    CLASSES,
    COVERED,
    DATA,
    ENERGISED,
    RADAR,
    SOUND,
    SUPPLY,
    VALVE,
    action,
    edit,
    layer,
    result,
    setting,
    study,
    tolerating,
)
from tests.verdict.twins import cases, check

TIMED = [edit("sifs", Process_safety_time=10), *(edit("subsystems", n, Response_time=2) for n in range(3))]
DIAGNOSED = [
    edit("sifs", Mode="continuous", Target_PFH=9e-7),
    tolerating(1e-3),
    edit("devices", RADAR, λDD=1e-6),
    *(edit("subsystems", n, Detected_failures="trip") for n in range(3)),
    *TIMED,
]
SHUT = {"Safe state": "Shut"}


def key(name, *more):
    return lambda value: [*more, setting(name, value)]


def on(table, header, *more):
    return lambda value: [*more, (table, 0, {header: value})]


def matrix(mark, *lines):
    rows = [
        {"SIF": "SIF-1", "Cause tag": "LT-101", "Close XV-101": mark, "Horn": "X"},
        *({"SIF": x} for x in lines),
    ]
    return [*TIMED, *(("cause and effect", None, x) for x in rows)]


def timed_devices(milliseconds):
    solenoid = ("devices", None, {"Device": "Solenoid", "λDU": 1e-8, **DATA, "Response time (ms)": 200})
    both = edit("subsystems", VALVE, Devices="Solenoid, Ball valve", Tags="XY-101, XV-101")
    return [*TIMED, solenoid, both, ("devices", VALVE, {"Response time (ms)": milliseconds})]


def bare_valve(note):
    solenoid = ("devices", None, {"Device": "SOV", "Description": "Solenoid valve", "λDU": 1e-8, **DATA})
    both = edit("subsystems", VALVE, Devices="SOV, Ball valve", Tags="XY-101, XV-101")
    return [solenoid, both, edit("devices", VALVE, Notes=note)]


KINDS = {
    "demand rate": (on("sifs", "Demand rate"), ["monthly", "12 per year"], ["0.1 per year"]),
    "mode in the LOPA": (on("lopa", "Demand mode"), ["High"], ["Low"]),
    "mode as a key": (key("Demand mode"), ["High demand"], ["Low demand"]),
    "trip limit": (key("Spurious trip limit"), ["0.01 per year"], ["0.5 per year"]),
    "MTTFS": (on("sifs", "Minimum MTTFS (years)"), [100], [5]),
    "required trips": (
        on("requirements", "Spurious trip limit", action("Close XV-101", **SHUT)),
        [0.01],
        [0.5],
    ),
    "share": (
        key("Maximum response time", *TIMED),
        ["50% of process safety time"],
        ["80% of process safety time"],
    ),
    "safety time": (
        lambda x: [
            *TIMED,
            ("PST calc", None, {"Scenario": "A", "Vessel": "V-1", "Outflow (m3/h)": 9, "PST (s)": x}),
        ],
        [5],
        [12],
    ),
    "margin": (key("Required design margin"), [3], [1.2]),
    "HFT": (
        lambda x: [setting(f"Minimum HFT, {x}", 1)],
        ["low demand SIL 2"],
        ["SIL 3", "high demand SIL 2"],
    ),
    "principle": (key("Trip principle"), ["Energise to trip"], ["De-energise to trip"]),
    "hazard rate": (on("sifs", "Tolerable hazard rate (/h)", *DIAGNOSED), [5e-8], [9e-7]),
    "on a fault": (on("subsystems", "Action on detected fault", *DIAGNOSED), ["Alarm"], ["Trip"]),
    "diagnosed late": (on("subsystems", "Diagnostic test interval", *DIAGNOSED), ["30 min"], ["1 s"]),
    "device's time": (timed_devices, [12000], [1500]),
    "denied": (on("lopa", "Bund credited"), ["No"], ["Yes"]),
    "delay": (lambda x: matrix("X (1)", f"(1) After {x} s time delay"), [20], [1]),
    "energised": (lambda x: matrix("E", f"E = {x} to trip"), ["energise"], ["de-energise"]),
    "manual": (lambda x: matrix("M", f"M = {x}"), ["manual action by operator"], ["main trip"]),
    "noted": (
        lambda x: matrix("X (1)", f"(1) {x}"),
        ["Manual action only"],
        ["Alarm in the control room too", "Manual reset"],
    ),
    "good outcome": (
        lambda x: [layer(x, "modifier", 0.1), tolerating(5e-6)],
        ["Probability of no ignition", "Probability of escape"],
        ["Probability of ignition", "Probability of no escape"],
    ),
    "per task": (lambda x: renamed("lopa", "Frequency", f"Frequency (per {x})"), ["batch"], ["year"]),
    "its basis": (on("lopa", "Basis of frequency"), ["per month"], ["per year"]),
    "actuator": (bare_valve, ["Certificate covers the valve body only"], ["Certificate covers the assembly"]),
    "per million": (lambda x: [edit("devices", VALVE, Source=f"Handbook, {x} per 10^6 h")], [6], [0.6]),
    "real trips": (
        on("sifs", "Comment"),
        ["Tripped on real high level 4 times in 2024"],
        ["Tested 4 times in 2024"],
    ),
    "cases": (
        lambda x: [("lopa", 0, {"Occupancy (normal)": 0.1, x: 1}), tolerating(5e-6)],
        ["Occupancy (during upset)"],
        ["Probability of ignition"],
    ),
    "ignitions": (
        lambda x: [layer("Delayed ignition", "modifier", 0.3), layer(x, "modifier", 0.3), tolerating(5e-6)],
        ["Immediate ignition"],
        ["No immediate ignition"],
    ),
    "beside": (lambda x: [("lopa", 0, {x: 0.5})], ["Site value (/yr)"], ["Cost (/yr)"]),
    "per cent": (lambda x: [("lopa", 0, {x: 10}), tolerating(5e-6)], ["Alarm RRF (%)"], ["Alarm RRF"]),
    "a part's rate": (on("devices", "Actuator (FIT)"), [1500], [0]),
    "two classes": (lambda x: [*CLASSES, edit("lopa", Severity=x)], ["S3 (S4 offsite)"], ["S3 (injury)"]),
    "design target": (on("criteria", "LOPA design target (/yr)", *CLASSES), [5e-6], [5e-5]),
    "counted": (
        lambda x: [edit("devices", VALVE, Device=x), edit("subsystems", VALVE, Devices=x)],
        ["3 x Ball valve"],
        ["3 in ball valve"],
    ),
    "design life": (key("Design life", *COVERED), [], ["25 years"]),
    "standby": (
        lambda x: [layer("Standby pump", "other", 0.1, Status=x), tolerating(5e-6)],
        ["Removed"],
        ["Standby"],
    ),
    "bench test": (
        lambda x: [layer("PSV-7", "relief", 0.1, Comment=x), tolerating(5e-6)],
        ["Removed in the last turnaround"],
        ["Removed and bench tested every 2 years, then refitted"],
    ),
    "closed at stops": (
        lambda x: [setting("Note", "The turnaround is every 5 years."), edit("subsystems", VALVE, Comment=x)],
        ["Valves can only be closed at a unit turnaround"],
        ["Valves are closed at a unit turnaround too"],
    ),
    "shelved": (
        lambda x: [layer("Alarm LAH-7", "alarm", 0.1, Comment=x), tolerating(5e-6)],
        ["LAH-7 shelved since 2023"],
        ["LAH-7 cannot be shelved"],
    ),
    "plant life": (
        lambda x: [*COVERED, edit("subsystems", VALVE, Proof_test_coverage=0.95, Comment=x)],
        ["Valve is not overhauled; it stays in line for the 40 year plant life"],
        ["Valve is overhauled twice in the 40 year plant life"],
    ),
    "none shared": (
        lambda x: [edit("lopa", Cause="Level control fails"), edit("subsystems", Comment=x)],
        ["It is shared with the DCS"],
        ["Each has its own tapping; none is shared with the DCS"],
    ),
    "a time": (
        lambda x: renamed("lopa", "Frequency", f"Frequency ({x})"),
        ["years between events"],
        ["per year"],
    ),
    "a target's words": (on("subsystems", "Target"), ["SIL 2 (RRF 500)", "SIL 3"], ["SIL 2 (RRF 200)"]),
    "used": (lambda x: [("lopa", 0, {x: 0.25})], ["Fraction of TMEL allocated to scenario"], ["Factor Q"]),
    "product": (
        lambda x: [
            ("lopa", 0, {"Ignition": 0.5, "Occupancy": 0.5, "Conditional modifiers (Pi x Po)": x}),
            tolerating(5e-6),
        ],
        [0.25],
        [0.3],
    ),
    "overhaul task": (
        lambda x: [
            *COVERED,
            edit("subsystems", VALVE, Proof_test_coverage=0.95),
            ("plan", None, {"Tag": "XV-101", "Task": "Overhaul", "Interval": x}),
        ],
        ["40 years"],
        ["6 years"],
    ),
    "coverage in a source": (
        lambda x: [*COVERED, edit("devices", VALVE, Source=f"FMEDA report; proof test coverage {x}%")],
        [70],
        [99],
    ),
    "unalarmed": (
        lambda x: [edit("devices", RADAR, λDD=1e-6), edit("subsystems", Comment=x)],
        ["Detected faults are not alarmed", "The PLC has no under-range detection"],
        ["Detected faults are alarmed"],
    ),
    "supply": (lambda _: [ENERGISED, *SUPPLY, *TIMED], [], [0]),
}


def renamed(table, old, new, *values):
    rows = [{new if x == old else x: y for x, y in row.items()} for row in SOUND[table]]
    rows = [row | {new: x} for row, x in zip(rows, values, strict=True)] if values else rows
    return [*[(table, 0, None)] * len(rows), *((table, None, x) for x in rows)]


@cases(KINDS)
def test_a_slip_holds_the_sif_up_and_its_twin_passes(kind, value, is_a_slip):
    check(KINDS[kind][0](value), is_a_slip)


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("Initiating event frequency (monthly)", 12),
        ("Frequência mensal do evento iniciador", 12),
        ("Frequency (per quarter)", 4),
        ("Frecuencia del suceso iniciador (por trimestre)", 4),
        ("Annual frequency", 1),
    ],
)
def test_a_header_gives_a_frequency_its_period(header, times):
    cause = load(**study(*renamed("lopa", "Frequency", header))).scenarios["A"].causes[0]
    assert cause.frequency == approx(0.1 * times)


@pytest.mark.parametrize(
    "header", ["Frequência de teste (por ano)", "Frecuencia de prueba (por año)", "Test frequency (per year)"]
)
def test_tests_in_a_year_are_counted(header):
    sif = load(**study(*renamed("subsystems", "Test interval", header, 2, 1, 0.25))).sifs["SIF-1"]
    assert [x.test_interval for x in sif.subsystems] == [4380, 8760, 35040]


def test_the_vote_for_spurious_trips_is_not_the_one_for_safety():
    rows = renamed("subsystems", "Voting", "Voting (safety)", "1oo1", "1oo1", "2oo2")
    others = [
        ("subsystems", n, {"Voting (spurious trip)": x}) for n, x in enumerate(("1oo1", "1oo1", "1oo2"))
    ]
    assert result(*rows, *others).verdict == "fail"


def test_a_range_of_tags_is_written_out():
    assert split_tags("XV-098 to XV-100, XY-1") == ("XV-098", "XV-099", "XV-100", "XY-1")
