"""Each way in which a pass could go unearned, beside a sound twin that passes."""

import copy
import json

import numpy as np
import openpyxl
import pytest
from pytest import approx

import riskflow
from riskflow.cli.printing import sif_line
from tests.support.helpers import SKIKDA, assess, calculation, codes, command, load, write

DATA = {"λDD": 0, "λSU": 3e-6, "λSD": 0, "Type": "A", "SC": 3}
ROW = {"SIF": "SIF-1", "Voting": "1oo1", "Test interval": "1 year"}
CAUSE = {"Scenario": "A", "Description": "V-1 ruptures", "Cause": "Outlet blocked", "Frequency": 0.1}
SOUND = {
    "devices": [
        {"Device": "Radar", "λDU": 1e-7, **DATA},
        {"Device": "PLC", "λDU": 2e-8, **DATA},
        {"Device": "Ball valve", "λDU": 6e-7, **DATA},
    ],
    "sifs": [{"SIF": "SIF-1"}],
    "subsystems": [
        ROW | {"Subsystem": "Level", "Role": "sensor", "Devices": "Radar", "Tags": "LT-101"},
        ROW | {"Subsystem": "Trip", "Role": "logic", "Devices": "PLC", "Tags": "PLC-1"},
        ROW | {"Subsystem": "Inlet", "Role": "final", "Devices": "Ball valve", "Tags": "XV-101"},
    ],
    "lopa": [CAUSE | {"Tolerable frequency": 5e-5, "SIF": "SIF-1"}],
    "layers": [{"Scenario": "A", "Layer": "Bund", "Kind": "passive", "PFD": 0.1}],
}  # needs a PFD of 5e-3, and has 3.15e-3
RADAR, PLC, VALVE = range(3)


def study(*edits):
    """An edit is a table, a row's position (None adds a row) and its new cells (None drops the row)."""
    tables = copy.deepcopy(SOUND)
    for table, position, cells in edits:
        if position is None:
            tables.setdefault(table, []).append(dict(cells))
        elif cells is None:
            del tables[table][position]
        else:
            tables[table][position] |= cells
    return tables


def result(*edits):
    return assess(**study(*edits)).sifs[0]


def edit(table, position=0, **cells):
    return table, position, {key.replace("_", " "): value for key, value in cells.items()}


def setting(key, value):
    return "study", None, {"Key": key, "Value": value}


def layer(name, kind, pfd, **cells):
    return "layers", None, {"Scenario": "A", "Layer": name, "Kind": kind, "PFD": pfd, **cells}


def tolerating(frequency):
    return edit("lopa", Tolerable_frequency=frequency)


def other_scenario(description, **cells):
    row = SOUND["lopa"][0] | {
        "Scenario": "B",
        "Description": description,
        "Cause": "Steam fails",
        "Frequency": 0.01,
    }
    return "lopa", None, row | cells


def second_sif(valve="XV-201", logic="PLC-2", sensor="LT-201", device="Ball valve", credit=1e-2):
    """Credited as a layer, with the criterion tightened to match."""
    tags = zip(SOUND["subsystems"], (sensor, logic, valve), strict=True)
    rows = [row | {"SIF": "SIF-2", "Tags": tag} for row, tag in tags]
    rows[VALVE]["Devices"] = device
    return [
        ("sifs", None, {"SIF": "SIF-2"}),
        ("devices", None, {"Device": "Old valve", "λDU": 8e-6, **DATA}),
        *(("subsystems", None, row) for row in rows),
        layer("SIF-2 high level trip", "other", credit),
        tolerating(5e-5 * credit),
    ]


def waiver(code, subject, **cells):
    row = {"Code": code, "Subject": subject, "Reason": "See note 7", "Approved by": "Technical authority"}
    return "waivers", None, row | {key.replace("_", " "): value for key, value in cells.items()}


def drawn(*more):
    events = [("LT-1", "Radar"), ("PLC-1", "PLC"), ("XV-1", "Ball valve"), ("XV-2", "Ball valve")]
    return [
        *[("subsystems", 0, None)] * 3,
        *(("events", None, {"Event": x, "Device": y, "Test interval": "1 year"}) for x, y in events),
        ("gates", None, {"Gate": "TOP", "Type": "OR", "Inputs": "LT-1, PLC-1, Valves"}),
        ("gates", None, {"Gate": "Valves", "Type": "AND", "Inputs": "XV-1, XV-2"}),
        edit("sifs", Top_gate="TOP"),
        *more,
    ]


def routed(route, position, **cells):
    return [setting("Hardware route", route), edit("devices", position, **cells)]


MISSION = setting("Mission time", "12 years")
COVERED = [MISSION, *(edit("subsystems", n, Proof_test_coverage=1) for n in range(3))]
PAIR = edit("subsystems", VALVE, Voting="1oo2", Tags="XV-101A/B")
NO_LOGIC = ("subsystems", PLC, None)
HIGH = [edit("sifs", Mode="high"), tolerating(1e-3), edit("devices", VALVE, λDD=5e-6)]
CONSTANT = edit("devices", VALVE, λDU=None, λDD=None, PFD=2.6e-3, SFF=0.8)
STROKED = edit("subsystems", VALVE, Test_interval="10 years", Partial_test_interval="1 month")
FATAL = [edit("lopa", Severity="S4"), ("criteria", None, {"Severity": "S4", "Tolerable frequency": 1e-5})]
LOOP = [edit("lopa", Cause="Level control fails"), layer("BPCS trip", "bpcs", 0.1), tolerating(5e-7)]
CCF = ("ccf groups", None, {"Group": "G", "Model": "beta", "Members": "XV-1, XV-2", "Factors": 0.02})
ENERGISED = edit("sifs", Trip_principle="Energise to trip")
SUPPLY = [
    ("devices", None, {"Device": "UPS", "λDU": 1e-7, **DATA}),
    ("subsystems", None, ROW | {"Subsystem": "Power", "Role": "supply", "Devices": "UPS"}),
]

OFTEN = [edit("lopa", Frequency=0.6), tolerating(1e-2)]
SPILL = {"Frequency": 0.6, "Tolerable frequency": 0.1}
COMMON = [
    (
        "events",
        None,
        {"Event": "CCF", "Failure rate": 1.2e-8, "Test interval": "1 year", "Common cause": "yes"},
    ),
    tolerating(7e-6),
]
BESIDE = edit("gates", 0, Inputs="LT-1, PLC-1, Valves, CCF")
IGNITES = [layer("Ignition", "modifier", 0.1), tolerating(5e-6)]
BY_LOOP = edit("lopa", Cause="Level control fails")
TRACED = edit("lopa", HAZOP="1")
CLASSES = [
    edit("lopa", Severity="S3", Tolerable_frequency=None),
    ("criteria", None, {"Severity": "S3", "Tolerable frequency": 5e-5, "Description": "Injury"}),
    ("criteria", None, {"Severity": "S4", "Tolerable frequency": 5e-6, "Description": "Fatality"}),
]
TWO_VALVES = [PAIR, edit("subsystems", VALVE, Beta=0.1)]


TWO_RADARS = [
    ("events", None, {"Event": "LT-2", "Device": "Radar", "Test interval": "1 year"}),
    ("gates", None, {"Gate": "Radars", "Type": "AND", "Inputs": "LT-1, LT-2"}),
    edit("gates", Inputs="Radars, PLC-1, Valves"),
]
SOLENOID = [edit("devices", VALVE, Device="Solenoid"), edit("subsystems", VALVE, Devices="Solenoid")]
SHARING = second_sif(valve="XV-101")[:-2]
TRIPS = [*HIGH, edit("subsystems", VALVE, Detected_failures="trip")]


def spare(device):
    return "events", None, {"Event": "XV-9", "Device": device, "Test interval": "1 year"}


def tagged(*tags):
    return [edit("events", number, Tags=tag) for number, tag in enumerate(tags, 2)]


def entry(name, **cells):
    row = {"ID": name, "Cause": f"Cause {name}", "Consequence": "Rupture", "Severity": "S4"}
    return "hazop", None, row | {"Safeguards": "Bund; SIF-1"} | cells


def action(words, **cells):
    return "requirements", None, {"SIF": "SIF-1", "Output action": words, **cells}


def remark(words):
    return edit("subsystems", VALVE, Remarks=words)


def timed(seconds):
    parts = [edit("subsystems", n, Response_time=x) for n, x in enumerate((2, 0.5, 11))]
    return [*parts, edit("sifs", Response_time=seconds, Process_safety_time=60)]


def relieved(*names):
    return [*(layer(name, "relief", 0.1) for name in names), tolerating(5e-7)]


def graver(description):
    classes = [("S3", 5e-5, "Single fatality"), ("S4", 5e-6, "Multiple fatalities")]
    rows = [{"Severity": x, "Tolerable frequency": y, "Description": z} for x, y, z in classes]
    return [CLASSES[0], edit("lopa", Description=description), *(("criteria", None, x) for x in rows)]


def planned(tag, task, months):
    return "maintenance plan", None, {"Tag": tag, "Task": task, "Interval (months)": months}


def scored(beta, header="Resulting beta", **cells):
    row = {**cells, "Subsystem": "Inlet", "Checklist score": 15, header: beta}
    return [("ccf scoring", None, row), tolerating(1e-5)]


def scheduled(subsystem, tag, sif="SIF-1"):
    return "site schedule", None, {"SIF": sif, "Subsystem": subsystem, "Tags": tag, "Test interval": "1 year"}


def unprotected(name):
    return "lopa", None, CAUSE | {"Scenario": name, "Cause": "Steam fails", "Tolerable frequency": 5e-5}


def registered(pfd, **cells):
    row = {"Tag": "PSV-109", "Service": "V-1", "Validated PFD": pfd, **cells}
    return [layer("Relief valve PSV-109", "relief", 0.01), tolerating(5e-7), ("ipl register", None, row)]


def vendor(header, value):
    return "vendor letters", None, {"Valve": "Ball valve", "Letter": "Acme 12", header: value}


WORN = [*COVERED, edit("subsystems", VALVE, Proof_test_coverage=0.96)]
VOTED_LEVEL = [
    edit("subsystems", RADAR, Voting="1oo2", Tags="LT-101A, LT-101B", Beta=0.05),
    edit("devices", RADAR, λDU=6e-7),
]
WITH_SOLENOID = edit("subsystems", VALVE, Tags="XY-101, XV-101")
ROOMY = tolerating(1e-4)  # needs a PFD of 1e-2
ALARMED = [TRACED, layer("Alarm LAH-22", "alarm", 0.1), tolerating(5e-6)]
OCCUPIED = [layer("Occupancy", "modifier", 0.1), tolerating(5e-6)]
FOR_SAFETY = edit("lopa", Category="safety")
ENABLED = [edit("lopa", Enabling_condition=0.1), tolerating(5e-6)]
BREAKER = [
    edit("devices", VALVE, Device="Breaker"),
    edit("subsystems", VALVE, Devices="Breaker", Tags="52-K1"),
]
THREE_RADARS = [edit("subsystems", RADAR, Voting="2oo3", Tags="LT-101A/B/C", Beta=0.05), VOTED_LEVEL[1]]
AT_TURNAROUND = remark("Can only be proof tested at turnaround")
SHORT_LIVED = [*COVERED, edit("devices", VALVE, Useful_life="5 years")]
PARTLY_TESTED = edit(
    "subsystems", VALVE, Test_interval="3 years", Partial_test_interval="1 month", Partial_test_coverage=0.7
)


def guarded(safeguards, **cells):
    return [*ALARMED, entry("1", Safeguards=f"Bund; {safeguards}; SIF-1", **cells)]


def left_out(cause, **cells):
    return [TRACED, ROOMY, entry("1"), entry("2", Cause=cause, **cells)]


def polluting(limit, *more):
    criteria = [("S4", "safety", 5e-5), ("E4", "environment", limit)]
    rows = [{"Severity": x, "Category": y, "Tolerable frequency": z} for x, y, z in criteria]
    return [
        TRACED,
        entry("1", **{"Severity (environment)": "E4"}),
        *(("criteria", None, x) for x in rows),
        *more,
    ]


def described(words, position=VALVE):
    return edit("devices", position, Description=words)


def tripping(description, point=None):
    return edit("sifs", Description=description, Trip_point=point)


def charted(tag="LT-101", mark="X", point=None):
    return "cause and effect", None, {"SIF": "SIF-1", "Cause tag": tag, "Set point": point, "XV-101": mark}


def turnaround(interval):
    return "assumptions", None, {"Item": "Turnaround interval", "Value": interval}


def alarm_time(header, value):
    return [
        edit("lopa", IPL_1_name="Alarm LAH-22", IPL_1_PFD=0.1),
        ("lopa", 0, {header: value}),
        tolerating(5e-6),
    ]


# One fact in two places: the code of the question, the edits in which they differ, and those in which they agree.
TWICE_STATED = [
    ("no-lopa", left_out("Slug, twice a year"), left_out("Slug, once in 20 years")),
    (
        "no-lopa",
        left_out("Slug", Remarks="Seen 6 times in 3 years"),
        left_out("Slug", Remarks="Tested twice a year"),
    ),
    ("no-lopa", left_out("Slug", Safeguards="SIF-1"), left_out("Slug")),
    (
        "no-lopa",
        [*CLASSES, TRACED, entry("1", Severity="S3"), entry("2", Cause="Slug, once in 50 years")],
        [
            *CLASSES,
            TRACED,
            entry("1", Severity="S3"),
            entry("2", Cause="Slug, once in 50 years", Severity="S3"),
        ],
    ),
    (
        "frequency-differs",
        [TRACED, entry("1", Cause="Outlet plugs every 2 years")],
        [TRACED, entry("1", Cause="Outlet left shut during the test every 2 years")],
    ),
    (
        "comment-differs",
        [edit("lopa", Remarks="This happens about once a year")],
        [edit("lopa", Remarks="The tank is filled once a month")],
    ),
    ("severity-differs", polluting(5e-6), polluting(5e-5)),
    ("severity-differs", polluting(5e-6, *OCCUPIED, FOR_SAFETY), polluting(5e-6, *IGNITES, FOR_SAFETY)),
    (
        "low-severity",
        [*CLASSES, TRACED, entry("1", Severity="S3", Consequence="Rupture, one fatality")],
        [*CLASSES, TRACED, entry("1", Severity="S3", Consequence="Rupture, fatality unlikely")],
    ),
    (
        "not-in-place",
        guarded("Alarm LAH-22 (out of service)"),
        guarded("Alarm LAH-22; LAH-23 (out of service)"),
    ),
    ("not-in-place", guarded("Alarm LAH-22, disabled since May"), guarded("Alarm LAH-22 (never bypassed)")),
    (
        "not-in-place",
        guarded("High level alarm (proposed)"),
        guarded("Alarm LAH-22 so that liquid is removed by hand"),
    ),
    (
        "not-in-place",
        guarded("Alarm LAH-22", Remarks="LAH-22 is not working"),
        guarded("Alarm LAH-22", Remarks="LAH-29 is not working"),
    ),
    ("comment-differs", guarded("Alarm LAH-22 (not independent)"), guarded("Alarm LAH-22 (independent)")),
    (
        "comment-differs",
        [*timed(14), TRACED, entry("1", Consequence="V-1 ruptures within 10 seconds")],
        [*timed(14), TRACED, entry("1", Consequence="V-1 ruptures within 10 minutes")],
    ),
    (
        "no-supply",
        [*BREAKER, described("With shunt trip coil"), action("Stop", Trip_principle="De-energise to trip")],
        [*BREAKER, described("With shunt trip coil and undervoltage release")],
    ),
    ("no-supply", [remark("The solenoid is normally de-energised")], [remark("Normally energised")]),
    ("no-supply", [remark("Energise to trip")], [remark("The status relay is normally de-energised")]),
    ("similar-tags", guarded("Alarm LAH-22 (from LT-101)"), guarded("Alarm LAH-22 (separate from LT-101)")),
    (
        "similar-tags",
        [*guarded("Alarm LAH-22 derived from LT-30"), edit("lopa", Tags="LT-30")],
        [*guarded("Alarm LAH-22 derived from LT-22"), edit("lopa", Tags="LT-30")],
    ),
    (
        "sensor-differs",
        [tripping("High level trip", "> 80%"), charted(point="< 80%")],
        [tripping("High level trip", "> 80%"), charted(point="> 80%")],
    ),
    (
        "output-left-out",
        [tripping("High level closes XV-101 and XV-102")],
        [tripping("High level closes XV-101 on failure of XV-102")],
    ),
    *(
        ("comment-differs", [edit("sifs", Remarks=slip)], [edit("sifs", Remarks=twin)])
        for slip, twin in (
            ("Operates in high demand mode", "Not in high demand mode"),
            ("Demanded 6 times in the last 2 years", "Demanded twice in the last 10 years"),
            ("Currently bypassed", "Bypassed only by permit"),
        )
    ),
    ("comment-differs", [tripping("SIL 3 level trip")], [tripping("SIL 2 level trip, SIL 3 capable logic")]),
    (
        "comment-differs",
        [*VOTED_LEVEL, tripping("High level (2oo2) stops the feed")],
        [*VOTED_LEVEL, tripping("High level (1oo2) stops the feed")],
    ),
    (
        "comment-differs",
        [*timed(14), tripping("Trip", "80%, after a delay of 50 s")],
        [*timed(14), tripping("Trip", "80%, after a delay of 2 s")],
    ),
    (
        "comment-differs",
        [remark("Tested during the turnaround"), turnaround("4 years")],
        [remark("Tested during a shutdown each year"), turnaround("4 years")],
    ),
    ("no-supply", [described("Double acting actuator")], [described("Double acting, with a spring pack")]),
    ("sensor-differs", [charted("LT-20")], [charted("LAHH-101")]),
    ("sensor-differs", [charted("PT-101")], [charted("LT-101, HS-5")]),
    ("sensor-differs", [tripping("Trip", "LT-20 > 90%")], [tripping("Trip", "LT-101 > 90% of V-20")]),
    ("sensor-differs", [edit("sifs", Sensor_tag="LT-20")], [edit("sifs", Sensor_tag="LT-101")]),
    ("sensor-differs", [tripping("High export pressure trip")], [tripping("High pressure separator trip")]),
    ("sensor-differs", [tripping("Trip", "70 barg")], [tripping("High pressure trip", "Level above 80%")]),
    ("sensor-differs", [tripping("Low level trip", "> 40%")], [tripping("Low level trip", "40% for > 5 s")]),
    ("sensor-differs", [tripping("Level high", "Below 80%")], [tripping("Level high", "Ullage below 1 m")]),
    (
        "sensor-differs",
        [tripping("High level trip"), edit("subsystems", RADAR, Tags="LSLL-101")],
        [tripping("High level trip"), edit("subsystems", RADAR, Tags="LSHH-101")],
    ),
    (
        "wrong-device",
        [edit("subsystems", RADAR, Tags="PT-101")],
        [edit("subsystems", RADAR, Tags="PT-101"), described("Pressure transmitter", RADAR)],
    ),
    ("wrong-device", [edit("subsystems", RADAR, Tags="TT-101")], [described("DP transmitter", RADAR)]),
    (
        "wrong-device",
        [described("Level transmitter", RADAR), edit("subsystems", VALVE, Devices="Radar")],
        [described("With position transmitter")],
    ),
    (
        "stated-elsewhere",
        [action("Close XV-101"), charted(mark="Open")],
        [action("Close XV-101"), charted(mark="Close")],
    ),
    (
        "stated-elsewhere",
        [*SHORT_LIVED, planned("XV-101", "Replace", 120)],
        [*SHORT_LIVED, planned("XV-101", "Replace", 60), planned("XV-101", "Replace gaskets", 120)],
    ),
    *(
        ("comment-differs", [*OCCUPIED, edit("lopa", Remarks=slip)], [*OCCUPIED, edit("lopa", Remarks=twin)])
        for slip, twin in (
            ("Area is manned 24 hours a day", "The control room is manned 24 hours a day"),
            ("Operators are present 8 h per day", "Operators are present 2 h per day"),
            ("Occupied around the clock", "Not occupied at all times"),
        )
    ),
    (
        "comment-differs",
        [*ENABLED, edit("lopa", Remarks="Filling takes place 12 hours a day")],
        [*ENABLED, edit("lopa", Remarks="Filling takes place 2 hours a day. The plant runs 24 hours a day")],
    ),
    (
        "comment-differs",
        [*IGNITES, edit("lopa", Remarks="The oil is above its autoignition temperature")],
        [*IGNITES, edit("lopa", Remarks="The oil is not above its autoignition temperature")],
    ),
    (
        "comment-differs",
        [*timed(14), action("Close XV-101 within 5 s")],
        [*timed(14), action("Close XV-101 within 12 s, and alarm within 1 s")],
    ),
    (
        "comment-differs",
        [*timed(14), action("Close XV-101 within 12 s of the demand")],
        [*timed(14), action("Close XV-101 within 15 s of the demand")],
    ),
    (
        "comment-differs",
        [*THREE_RADARS, tripping("Trip", "Above 80% on all three transmitters (3oo3)")],
        [*THREE_RADARS, tripping("Trip", "Above 80% (2oo3); 2oo2 with one out")],
    ),
    (
        "comment-differs",
        [*VOTED_LEVEL, tripping("Trip", "80%, 1oo1")],
        [*VOTED_LEVEL, tripping("Trip", "80%, 1oo1 on a fault")],
    ),
    ("comment-differs", [AT_TURNAROUND, turnaround("4 years")], [AT_TURNAROUND, turnaround("12 months")]),
    (
        "comment-differs",
        [remark("Cannot be tested on line"), setting("Notes", "The plant has a turnaround every 5 years")],
        [
            remark("Tested on line and at turnaround"),
            setting("Notes", "The plant has a turnaround every 5 years"),
        ],
    ),
    (
        "comment-differs",
        [
            edit("devices", RADAR, λDD=5e-6),
            action("Close", Fault_response="Alarm, and repair within 30 days"),
        ],
        [
            edit("devices", RADAR, λDD=5e-6),
            action("Close", Fault_response="Alarm, and repair within 8 hours"),
        ],
    ),
    (
        "comment-differs",
        [PARTLY_TESTED, remark("Partial stroke testing is not fitted")],
        [PARTLY_TESTED, remark("No partial stroke failures so far")],
    ),
    (
        "comment-differs",
        [edit("devices", RADAR, λSU=1e-7, Source="FMEDA 7, type B device"), tolerating(5e-4)],
        [edit("devices", RADAR, λSU=1e-7, Source="FMEDA 7, type A device"), tolerating(5e-4)],
    ),
    *(
        ("operator-time", alarm_time(header, slip), alarm_time(header, twin))
        for header, slip, twin in (
            ("Time from alarm to overflow (min)", 3, 30),
            ("Time available (h)", 0.1, 1),
        )
    ),
]
# The code of the question, the edits that raise it, and those of a twin that passes.
KINDS = [
    ("missing-role", [("subsystems", VALVE, None)], []),
    ("missing-role", [NO_LOGIC], [NO_LOGIC, edit("sifs", Has_no="logic solver")]),
    ("missing-role", [NO_LOGIC], [edit("subsystems", PLC, Devices="none", Voting=None, Tags=None)]),
    (
        "missing-role",
        [edit("devices", PLC, Device="Box"), edit("subsystems", PLC, Role=None, Devices="Box", Tags=None)],
        [edit("subsystems", n, Role=None) for n in range(3)],
    ),
    ("no-supply", [ENERGISED], [ENERGISED, *SUPPLY]),
    (
        "no-supply",
        [edit("sifs", Description="Deluge, ETT")],
        [edit("sifs", Description="De-energise to trip")],
    ),
    ("zero-rate", [edit("devices", VALVE, λDU=0)], []),
    ("implausible-rate", [edit("devices", VALVE, λDU="6e-7 /yr")], [edit("devices", VALVE, λDU="5e-3 /yr")]),
    ("implausible-rate", [edit("devices", VALVE, λDU=6e-9)], [edit("devices", PLC, λDU=6e-9)]),
    (
        "implausible-coverage",
        [edit("devices", VALVE, λDU=2e-8, λDD=4e-6)],
        [edit("devices", VALVE, λDD=4e-6)],
    ),
    (
        "implausible-coverage",
        [STROKED, edit("subsystems", VALVE, Partial_test_coverage=1)],
        [STROKED, edit("subsystems", VALVE, Partial_test_coverage=0.9)],
    ),
    (
        "short-interval",
        [edit("subsystems", VALVE, Test_interval=730)],
        [edit("subsystems", VALVE, Test_interval="730 h")],
    ),
    (
        "short-interval",
        [edit("subsystems", VALVE, Test_interval=1095)],
        [edit("subsystems", VALVE, Test_interval=8760)],
    ),
    (
        "short-interval",
        [edit("subsystems", VALVE, Test_interval=24)],
        [edit("subsystems", VALVE, Test_interval=365)],
    ),
    (
        "no-common-cause",
        [PAIR, setting("Default beta", 0), tolerating(7e-6)],
        [PAIR, setting("Default beta", 0.02), tolerating(7e-6)],
    ),
    ("no-common-cause", drawn(tolerating(7e-6)), drawn(tolerating(7e-6), CCF)),
    ("unused-test", [CONSTANT, edit("subsystems", VALVE, Test_interval="4 years")], [CONSTANT]),
    (
        "short-mission",
        [setting("Mission time", "1 year"), *COVERED[1:], edit("subsystems", VALVE, Proof_test_coverage=0.7)],
        [setting("Mission time", "1 year"), *COVERED[1:]],
    ),
    (
        "past-useful-life",
        [edit("devices", VALVE, Useful_life="9 months")],
        [edit("devices", VALVE, Useful_life="5 y")],
    ),
    ("empty-cell", [MISSION], COVERED),
    ("empty-cell", HIGH, [*HIGH, edit("subsystems", VALVE, Detected_failures="trip")]),
    ("low-diagnostics", routed("2H", PLC, Type=None), routed("2H", PLC, Type=None, λDD=1e-7)),
    ("implausible-criterion", [tolerating(5e5)], [tolerating(5e-2)]),
    (
        "implausible-criterion",
        [tolerating(5e-2), edit("lopa", Description="Fire, one fatality"), ("layers", 0, None)],
        [tolerating(5e-2), edit("lopa", Description="Fire, no fatality"), ("layers", 0, None)],
    ),
    ("criterion-differs", FATAL, [*FATAL, edit("criteria", Tolerable_frequency=4e-5)]),
    (
        "implausible-frequency",
        [edit("lopa", Frequency=5e-5)],
        [edit("lopa", Frequency=5e-5, Source="Site records")],
    ),
    (
        "bpcs-rate",
        [edit("lopa", Cause="LIC-30 fails", Frequency=0.01), tolerating(5e-6)],
        [edit("lopa", Cause="LIC-30 fails")],
    ),
    (
        "bpcs-count",
        [*LOOP, layer("DCS alarm", "alarm", 0.1)],
        [*LOOP, layer("Hardwired alarm", "alarm", 0.1)],
    ),
    (
        "implausible-credit",
        [layer("PSV-1", "relief", 1e-4), tolerating(5e-9)],
        [layer("PSV-1", "relief", 1e-4, Source="Site study 12"), tolerating(5e-9)],
    ),
    (
        "implausible-credit",
        [layer("PSV-1", "relief", 1e-4, Source="TBC"), tolerating(5e-9)],
        [layer("PSV-1", "relief", 1e-2), tolerating(5e-7)],
    ),
    (
        "stacked-modifiers",
        [layer("Ignition", "modifier", 0.01), layer("Occupancy", "modifier", 0.01), tolerating(5e-9)],
        [layer("Ignition", "modifier", 0.1), layer("Occupancy", "modifier", 0.01), tolerating(5e-8)],
    ),
    (
        "credited-twice",
        [layer("Occupancy", "modifier", 0.1), layer("Restricted access", "modifier", 0.1), tolerating(5e-7)],
        [layer("Occupancy", "modifier", 0.1), layer("Ignition", "modifier", 0.1), tolerating(5e-7)],
    ),
    ("not-in-place", [edit("layers", Layer="Bund (proposed)")], [edit("layers", Layer="Bund (built 2019)")]),
    (
        "fundamental-credit",
        [edit("layers", Layer="Operator training")],
        [edit("layers", Layer="Bund, inspected yearly")],
    ),
    ("similar-tags", [edit("lopa", Cause="LIC-101 fails")], [edit("lopa", Cause="LIC-102 fails")]),
    ("shared-equipment", [edit("lopa", Tags="LT-101")], [edit("lopa", Tags="LT-102")]),
    ("shared-equipment", second_sif(valve="XV-101"), second_sif()),
    ("untagged-sifs", second_sif(valve=None), second_sif()),
    ("other-sif", second_sif(device="Old valve"), second_sif()),
    (
        "split-consequence",
        [other_scenario("Rupture of V-1 due to steam failure")],
        [other_scenario("P-2 seal leaks")],
    ),
    (
        "split-consequence",
        [other_scenario("V-1 bursts, and a fire follows")],
        [other_scenario("V-2 ruptures")],
    ),
    (
        "split-consequence",
        [other_scenario("V-1 ruptures")],
        [other_scenario("V-1 ruptures"), setting("Criterion applies to", "each cause")],
    ),
    (
        "high-demand",
        [*OFTEN, other_scenario("Spill", **SPILL)],
        [*OFTEN, other_scenario("Spill", Cause="Outlet blocked", **SPILL)],
    ),
    (
        "high-demand",
        [edit("lopa", Frequency=2), layer("People present", "enabling", 0.05)],
        [edit("lopa", Frequency=2), layer("Batch in progress", "enabling", 0.05)],
    ),
    (
        "no-supply",
        [edit("devices", VALVE, Description="Double acting, fails last")],
        [edit("sifs", Trip_principle="De-energise to trip (energise to trip is not permitted)")],
    ),
    ("parts-in-parallel", drawn(*COMMON, edit("gates", 1, Inputs="XV-1, XV-2, CCF")), drawn(*COMMON, BESIDE)),
    (
        "no-common-cause",
        drawn(*COMMON, BESIDE, edit("events", 4, Test_interval=None, Repairable="yes", MTTR=8)),
        drawn(*COMMON, BESIDE),
    ),
    (
        "implausible-credit",
        [layer("Check valve", "other", 1e-3, Source="CCPS"), tolerating(5e-8)],
        [layer("Check valve", "other", 0.1), tolerating(5e-6)],
    ),
    (
        "modifier-mismatch",
        [*IGNITES, edit("lopa", Description="Toxic release")],
        [*IGNITES, edit("lopa", Description="Toxic release and fire")],
    ),
    (
        "shared-equipment",
        [BY_LOOP, edit("devices", PLC, Description="DCS controller")],
        [BY_LOOP, edit("devices", PLC, Description="Independent of the DCS")],
    ),
    (
        "shared-equipment",
        [edit("layers", Layer="Trip by LT-101")],
        [edit("layers", Layer="Trip, independent of LT-77 and LT-101")],
    ),
    (
        "frequency-differs",
        [TRACED, entry("1", Likelihood="0.9/yr")],
        [TRACED, entry("1", Likelihood="0.1/yr")],
    ),
    ("no-lopa", [TRACED, entry("1"), entry("2")], [TRACED, entry("1"), entry("2", Severity="S1")]),
    (
        "not-in-place",
        [TRACED, entry("1", Safeguards="SIF-1", Recommendation="Install a bund")],
        [TRACED, entry("1", Recommendation="Install a drain on the bund")],
    ),
    (
        "low-severity",
        [*CLASSES, edit("lopa", Description="Two fatalities")],
        [*CLASSES, edit("lopa", Description="Burns")],
    ),
    (
        "not-in-place",
        [edit("layers", Source="To be installed in 2029")],
        [edit("layers", Source="Was not installed in 2001")],
    ),
    (
        "comment-differs",
        [edit("layers", Remarks="Too small for a full tank")],
        [edit("layers", Remarks="No credit for a second one")],
    ),
    (
        "comment-differs",
        [edit("lopa", Remarks="The bund is not sized for this")],
        [edit("lopa", Remarks="No credit for the alarm")],
    ),
    (
        "comment-differs",
        [edit("lopa", Source="9 events in 10 years")],
        [edit("lopa", Source="1 event in 10 years")],
    ),
    (
        "comment-differs",
        [edit("lopa", Cause="Wrong tank, 0.1 per load, 9 loads a year")],
        [edit("lopa", Cause="Wrong tank, 0.01 per load, 9 loads a year")],
    ),
    (
        "comment-differs",
        [edit("lopa", Remarks="Policy requires SIL 3")],
        [edit("lopa", Remarks="Policy requires SIL 2")],
    ),
    (
        "similar-tags",
        [edit("layers", Source="Derived from LT-101")],
        [edit("layers", Source="Derived from LT-77")],
    ),
    (
        "operator-time",
        [layer("Alarm (2 min to overflow)", "alarm", 0.1), tolerating(5e-6)],
        [layer("Alarm (2 h to overflow)", "alarm", 0.1), tolerating(5e-6)],
    ),
    (
        "comment-differs",
        [*TWO_VALVES, action("Both valves must close")],
        [*TWO_VALVES, action("Close both valves (1oo2)")],
    ),
    (
        "comment-differs",
        [*TWO_VALVES, remark("XV-101B not yet installed")],
        [*TWO_VALVES, remark("XV-101B can be bypassed")],
    ),
    (
        "comment-differs",
        [remark("Can only be tested every 4 years")],
        [remark("Overhauled and tested every 10 years")],
    ),
    (
        "comment-differs",
        [action("Close", Overrides="About 500 h a year")],
        [action("Close", Overrides="At most 8 h a year")],
    ),
    (
        "comment-differs",
        [edit("devices", VALVE, λDD=2e-6), remark("No diagnostics fitted")],
        [remark("No diagnostics fitted")],
    ),
    (
        "comment-differs",
        [edit("devices", VALVE, Source="Certified for SIL 1 only")],
        [edit("devices", VALVE, Source="SIL 3 only")],
    ),
    (
        "output-left-out",
        [action("Close XV-101 and XV-106")],
        [
            action("Close XV-101 through XY-101. Close XV-106 as a secondary action"),
            edit("devices", VALVE, Description="Assembly"),
        ],
    ),
    (
        "not-understood",
        [edit("layers", Credited="yes", Valid_IPL="no")],
        [edit("layers", Credited="yes", Valid_IPL="yes")],
    ),
    (
        "operator-credit",
        [layer("Operator acts", "other", 0.01), tolerating(5e-7)],
        [layer("Trip, with a lamp for the operator", "other", 0.01), tolerating(5e-7)],
    ),
    ("parts-in-parallel", drawn(CCF, edit("gates", Type="AND")), drawn(CCF)),
    (
        "unconnected-event",
        drawn(CCF, spare("Ball valve"), tolerating(2e-5)),
        drawn(CCF, spare("PLC"), tolerating(2e-5)),
    ),
    (
        "similar-tags",
        drawn(CCF, *tagged("XV-11", "XV-11"), tolerating(2e-5)),
        drawn(CCF, *tagged("XV-11", "XV-12"), tolerating(2e-5)),
    ),
    (
        "register-differs",
        drawn(CCF, edit("sifs", Test_interval="6 years"), tolerating(2e-5)),
        drawn(CCF, edit("sifs", Test_interval="1 year"), tolerating(2e-5)),
    ),
    (
        "register-differs",
        drawn(CCF, *TWO_RADARS, edit("sifs", Voting="2oo2")),
        drawn(CCF, *TWO_RADARS, edit("sifs", Voting="1oo2")),
    ),
    (
        "no-common-cause",
        drawn(*COMMON, BESIDE, edit("events", 4, Failure_rate=2e-10)),
        drawn(*COMMON, BESIDE),
    ),
    (
        "unmatched-tags",
        [edit("subsystems", VALVE, Tags="XV-101, XV-102")],
        [
            edit("subsystems", VALVE, Tags="XV-101, XY-101"),
            edit("devices", VALVE, Description="With its solenoid"),
        ],
    ),
    ("unmatched-tags", [*SOLENOID, edit("subsystems", VALVE, Tags="XV-101, XY-101")], SOLENOID),
    ("tests-differ", [*SHARING, edit("subsystems", 5, Test_interval="5 years")], SHARING),
    (
        "device-differs",
        [*COVERED, edit("devices", VALVE, Proof_test_coverage=0.6)],
        [*COVERED, edit("devices", VALVE, Proof_test_coverage=1)],
    ),
    (
        "comment-differs",
        [*TWO_VALVES, edit("subsystems", VALVE, Subsystem="Inlet (2oo2)")],
        [*TWO_VALVES, edit("subsystems", VALVE, Subsystem="Inlet (1oo2)")],
    ),
    (
        "comment-differs",
        [*TWO_VALVES, edit("subsystems", VALVE, HFT=0)],
        [*TWO_VALVES, edit("subsystems", VALVE, HFT=1)],
    ),
    ("comment-differs", [("sifs", 0, {"Demand rate (/yr)": 12})], [("sifs", 0, {"Demand rate (/yr)": 0.1})]),
    (
        "comment-differs",
        [*TRIPS, action("Close", **{"Response to a fault": "Alarm only"})],
        [*TRIPS, action("Close", **{"Response to a fault": "Alarm and trip"})],
    ),
    ("no-supply", [action("Energise the solenoid to close")], [action("De-energise the solenoid to close")]),
    (
        "shared-equipment",
        [edit("lopa", Cause="Overflow pipe fails"), edit("layers", Layer="Overflow pipe")],
        [edit("layers", Layer="Overflow pipe")],
    ),
    ("low-severity", graver("Multiple fatalities"), graver("One fatality")),
    ("register-differs", timed(5), timed(15)),
    (
        "implausible-criterion",
        [*TRIPS, edit("sifs", Target_PFH=2e-3)],
        [*TRIPS, edit("sifs", Target_PFH=2e-6)],
    ),
    (
        "output-left-out",
        [WITH_SOLENOID],
        [WITH_SOLENOID, edit("devices", VALVE, Description="Whole assembly")],
    ),
    ("output-left-out", [*SOLENOID, edit("subsystems", VALVE, Tags="XY-101")], SOLENOID),
    (
        "output-left-out",
        [action("Close XV-101", **{"Safe state": "XV-101 and XV-106 closed"})],
        [action("Close XV-101", **{"Safe state": "XV-101 closed"})],
    ),
    ("output-left-out", [action("Close XV-101 and stop pump P-102")], [action("Close XV-101 at pump P-102")]),
    (
        "no-supply",
        [action("Close XV-101"), edit("subsystems", VALVE, Position="Fail open")],
        [action("Close XV-101"), edit("subsystems", VALVE, Position="Fail closed")],
    ),
    (
        "no-supply",
        [action("Open XV-101"), edit("devices", VALVE, Description="Air to open")],
        [action("Open XV-101"), edit("devices", VALVE, Description="Air to close")],
    ),
    (
        "credited-twice",
        relieved("PSV on V-100", "Relief valve PSV-103"),
        relieved("PSV-102 on V-100", "PSV-103"),
    ),
    ("credited-twice", relieved("PSV on V-100", "Relief valve"), relieved("PSV on V-100", "PSV on V-200")),
    (
        "credited-twice",
        [layer("Occupancy", "modifier", 0.1), layer("Personnel in area", "modifier", 0.1), tolerating(5e-7)],
        [
            layer("Occupancy", "modifier", 0.1),
            layer("Fatality of personnel in area", "modifier", 0.1),
            tolerating(5e-7),
        ],
    ),
    (
        "comment-differs",
        [("subsystems", VALVE, {"Inhibited (h/yr)": 100})],
        [("subsystems", VALVE, {"Inhibited (h/yr)": 4})],
    ),
    (
        "comment-differs",
        [edit("subsystems", RADAR, Remarks="Inhibited for 5 days a year")],
        [edit("subsystems", RADAR, Remarks="Cleaned for 5 days a year")],
    ),
    (
        "comment-differs",
        [edit("devices", VALVE, Source="Certificate: SIL 1 capable")],
        [edit("devices", VALVE, Source="SIL 1 capable alone, and SIL 3 in a pair")],
    ),
    (
        "similar-tags",
        [TRACED, entry("1", Cause="LT-101 reads low")],
        [TRACED, entry("1", Cause="LT-100 reads low")],
    ),
    (
        "similar-tags",
        [BY_LOOP, edit("subsystems", RADAR, Remarks="Also used for level control")],
        [BY_LOOP, edit("subsystems", RADAR, Remarks="Not used for level control")],
    ),
    (
        "bpcs-rate",
        [edit("lopa", Cause="PIC-77 fails", Frequency=0.3 / 8760)],
        [edit("lopa", Cause="PIC-77 fails", Frequency=0.1 / 8760)],
    ),
    (
        "comment-differs",
        [action("Close XV-101", Overrides="Bypassed for 4 hours each week")],
        [action("Close XV-101", Overrides="Bypassed for 4 minutes each week")],
    ),
    (
        "comment-differs",
        [*VOTED_LEVEL, edit("sifs", Description="Low level (2oo2 LT-101A, LT-101B)")],
        [*VOTED_LEVEL, edit("sifs", Description="Low level (1oo2 LT-101A, LT-101B)")],
    ),
    (
        "no-supply",
        [edit("devices", VALVE, Description="Shut-off valve", Fail_action="FO")],
        [edit("devices", VALVE, Description="Blowdown valve", Fail_action="FO")],
    ),
    (
        "no-supply",
        [action("Close XV-101"), remark("Energise to close")],
        [action("Close XV-101"), remark("Energise to open")],
    ),
    ("stated-elsewhere", [planned("XV-101", "Proof test", 48)], [planned("XV-101", "Overhaul", 48)]),
    ("stated-elsewhere", [planned("XV-101", "Function test", 48)], [planned("XV-909", "Function test", 48)]),
    (
        "stated-elsewhere",
        [planned("Ball valve", "Proof test", 48)],
        [planned("XV-101", "Proof test", 48), planned("XV-101", "Function test", 12)],
    ),
    (
        "stated-elsewhere",
        [*timed(20), edit("devices", VALVE, **{"Closing time (s)": 75})],
        [*timed(20), edit("devices", VALVE, **{"Closing time (s)": 12})],
    ),
    (
        "stated-elsewhere",
        [*timed(14), action("Close XV-101", **{"Maximum response time (s)": 10})],
        [*timed(14), action("Close XV-101", **{"Maximum response time (s)": 20})],
    ),
    ("stated-elsewhere", [*TWO_VALVES, *scored("25%")], [*TWO_VALVES, *scored("10%")]),
    (
        "comment-differs",
        [edit("layers", Comments="No credit taken for it")],
        [edit("layers", Comments="No credit taken for the check valve")],
    ),
    (
        "stated-elsewhere",
        [("pm plan", None, {"Tag": "XV-101", "Task": "Full stroke proof test", "Frequency": "36 months"})],
        [("pm plan", None, {"Tag": "XV-101", "Task": "Grease the stem", "Frequency": "36 months"})],
    ),
    (
        "stated-elsewhere",
        [*TWO_VALVES, edit("sifs", Final_element_voting="2oo2")],
        [*TWO_VALVES, edit("sifs", Final_element_voting="1oo2")],
    ),
    (
        "stated-elsewhere",
        [*timed(14), edit("lopa", **{"Process safety time (s)": 8})],
        [*timed(14), edit("lopa", **{"Process safety time (s)": 60})],
    ),
    (
        "comment-differs",
        [action("Close XV-101", Test_procedure="Carried out at each 4-yearly shutdown")],
        [action("Close XV-101", Test_procedure="Carried out at each 12-monthly shutdown")],
    ),
    (
        "output-left-out",
        [*SOLENOID, edit("subsystems", VALVE, Subsystem="Feed valves", Tags="XY-101")],
        [edit("subsystems", VALVE, Subsystem="Feed valves")],
    ),
    (
        "similar-tags",
        [layer("High level trip LAHH-101", "other", 0.1), tolerating(5e-6)],
        [layer("High level trip LAHH-909", "other", 0.1), tolerating(5e-6)],
    ),
    (
        "credited-twice",
        [layer("Occupancy", "modifier", 0.5), layer("Personnel present", "modifier", 0.25), tolerating(1e-5)],
        [layer("Occupancy", "modifier", 0.5), layer("Ignition", "modifier", 0.25), tolerating(1e-5)],
    ),
    (
        "stated-elsewhere",
        [planned("XV-101", "Full stroke and leak test", 48)],
        [planned("XV-101", "Seat leak test", 48)],
    ),
    (
        "stated-elsewhere",
        [action("Close XV-101", Process_safety_time="60 s", Response_time="90 s")],
        [action("Close XV-101", Process_safety_time="60 s", Response_time="25 s")],
    ),
    (
        "stated-elsewhere",
        [action("Close XV-101", Demand_mode="High demand")],
        [action("Close XV-101", Demand_mode="Low demand")],
    ),
    (
        "stated-elsewhere",
        [*TWO_VALVES, *scored("25%", "Beta", SIF="SIF-1")],
        [*TWO_VALVES, *scored("10%", "Beta", SIF="SIF-1")],
    ),
    (
        "stated-elsewhere",
        [action("Stop the inflow", Proof_test_interval="3 years")],
        [action("Stop the inflow", Proof_test_interval="1 year")],
    ),
    (
        "output-left-out",
        [action("De-energise XY-101 to close XV-101"), tolerating(4e-5)],
        [
            action("De-energise XY-101 to close XV-101"),
            tolerating(4e-5),
            edit("devices", VALVE, Description="With solenoid"),
        ],
    ),
    (
        "stated-elsewhere",
        [("pm plan", None, {"Tag": "XV-101", "Task": "Proof test", "Frequency": "36M"})],
        [("pm plan", None, {"Tag": "XV-101", "Task": "Proof test", "Frequency": "52W"})],
    ),
    (
        "stated-elsewhere",
        [*WORN, vendor("Overhaul interval", "25 years")],
        [*WORN, vendor("Overhaul interval", "5 years")],
    ),
    (
        "comment-differs",
        [*TWO_VALVES, remark("One valve in each of two parallel feed lines")],
        [*TWO_VALVES, remark("One valve in each of two parallel vent lines")],
    ),
    (
        "comment-differs",
        [*VOTED_LEVEL, action("Close XV-101", Trip_point="20% on 2oo2 of LT-101A, LT-101B")],
        [*VOTED_LEVEL, action("Close XV-101", Trip_point="20% on 1oo2 of LT-101A, LT-101B")],
    ),
    (
        "no-supply",
        [action("Close XV-101", Trip_principle="Shunt trip")],
        [action("Close XV-101", Trip_principle="Undervoltage release, no shunt trip")],
    ),
    (
        "empty-cell",
        [edit("subsystems", VALVE, MTTR=72), edit("devices", VALVE, λDD=None, SFF=0.83)],
        [edit("subsystems", VALVE, MTTR=72)],
    ),
    (
        "comment-differs",
        [remark("Tested at the 4-yearly turnaround")],
        [remark("Last tested at the 2024 turnaround")],
    ),
    (
        "comment-differs",
        [*COVERED, remark("The safety manual gives a coverage of 60% for this test")],
        [*COVERED, remark("A partial stroke has a coverage of 60%")],
    ),
    (
        "comment-differs",
        [*VOTED_LEVEL, edit("subsystems", RADAR, Remarks="Certificate gives SC 1 only")],
        [*VOTED_LEVEL, edit("subsystems", RADAR, Remarks="Certificate gives SC 3")],
    ),
    (
        "stated-elsewhere",
        [*VOTED_LEVEL, action("Close XV-101", Voting="2oo2")],
        [*VOTED_LEVEL, action("Close XV-101", Voting="1oo2")],
    ),
    (
        "no-supply",
        [action("Close XV-101"), ("valve data", None, {"Tag": "XV-101", "Size": 4, "Fail position": "Open"})],
        [action("Close XV-101"), ("valve data", None, {"Tag": "XV-101", "Size": 4, "Fail position": "FC"})],
    ),
    ("stated-elsewhere", registered(0.1), registered(0.01)),
    ("stated-elsewhere", [scheduled("Feed pump stop", "P-101")], [scheduled("Feed valve", "XV-101")]),
    (
        "stated-elsewhere",
        [scheduled("Level", None), scheduled("Second valve", None, sif=None)],
        [scheduled("Level", None), scheduled("Final elements", None, sif=None)],
    ),
    (
        "stated-elsewhere",
        [action("Close XV-101", Achieved_PFD=0.006)],
        [action("Close XV-101", Achieved_PFD=0.003)],
    ),
    (
        "no-common-cause",
        [PAIR, edit("subsystems", VALVE, Beta="0.2%"), tolerating(1e-5)],
        [PAIR, edit("subsystems", VALVE, Beta="0.5%"), tolerating(1e-5)],
    ),
    (
        "not-understood",
        [edit("layers", Status="Recommended - not yet approved")],
        [edit("layers", Status="Existing, as recommended in 2019")],
    ),
    (
        "stated-elsewhere",
        [vendor("Systematic capability", "SC 1")],
        [vendor("Systematic capability", "SC 2")],
    ),
    ("stated-elsewhere", registered(0.01, Effective="No"), registered(0.01, Effective="Yes")),
    (
        "split-consequence",
        [edit("lopa", Scenario="S1"), edit("layers", Scenario="S1"), unprotected("S 1")],
        [edit("lopa", Scenario="S1"), edit("layers", Scenario="S1"), unprotected("S2")],
    ),
    (
        "not-in-place",
        [edit("lopa", Alarm_description="None", Alarm_PFD=0.1), tolerating(5e-6)],
        [edit("lopa", Alarm_description="High level alarm", Alarm_PFD=0.1), tolerating(5e-6)],
    ),
    (
        "comment-differs",
        [action("Close XV-101", **{"Demand rate (/yr)": 4})],
        [action("Close XV-101", **{"Demand rate (/yr)": 0.01})],
    ),
    (
        "no-supply",
        [edit("devices", VALVE, Description="Double acting, stays put on loss of air")],
        [edit("devices", VALVE, Description="Spring return")],
    ),
    (
        "output-left-out",
        [WITH_SOLENOID, tolerating(1e-4), ("devices", None, {"Device": "Solenoid", "λDU": 2e-6, **DATA})],
        [WITH_SOLENOID, tolerating(1e-4), ("devices", None, {"Device": "Solenoid", "λDU": 2e-7, **DATA})],
    ),
    ("shared-equipment", [edit("lopa", IE_tag="XV-101")], [edit("lopa", IE_tag="XV-909")]),
    (
        "shared-equipment",
        [edit("devices", PLC, Description="DCS controller")],
        [edit("devices", PLC, Description="Safety PLC, separate from the DCS")],
    ),
    (
        "stated-elsewhere",
        [("pm plan", None, {"Tag": "XV-101", "Task": "Proof test", "Cycle": 36, "Unit": "MON"})],
        [("pm plan", None, {"Tag": "XV-101", "Task": "Proof test", "Cycle": 36, "Unit": "WK"})],
    ),
    ("stated-elsewhere", [vendor("λDU (FIT)", 1800)], [vendor("λDU (FIT)", 600)]),
    (
        "stated-elsewhere",
        [*COVERED, vendor("Proof test coverage", "60%")],
        [*COVERED, vendor("Proof test coverage", "99%")],
    ),
    *TWICE_STATED,
]


@pytest.mark.parametrize(("code", "slip", "twin"), KINDS, ids=[kind[0] for kind in KINDS])
def test_a_doubt_and_its_sound_twin(code, slip, twin):
    sif = result(*slip)
    assert (sif.verdict, sif.questions[0].code) == ("incomplete", code)
    assert {x.id for x in sif.conditions if x.status != "met"} == {x.condition for x in sif.questions}
    sound = result(*twin)
    assert (sound.verdict, sound.questions, sound.waiver_note) == ("pass", (), None)


@pytest.mark.parametrize(
    ("cells", "verdict"),
    [
        ({"Likelihood": "L3"}, "incomplete"),
        ({"Cause": "Slug, twice a year"}, "incomplete"),
        ({"Likelihood": "L1"}, "pass"),
    ],
)
def test_the_risk_matrix_does_not_screen_out_a_cause_more_frequent_than_those_of_the_lopa(cells, verdict):
    matrix = """
        Severity \\ Likelihood ¦ L1 (< 0.01 /yr) ¦ L2 (0.01 to 1 /yr) ¦ L3 (> 1 /yr)
        S5 ¦ Medium ¦ High ¦ High
        S4 ¦ Low ¦ Medium ¦ Medium
    """
    tables = study(TRACED, entry("1", Likelihood="L2"), entry("2", **{"Likelihood": "L2"} | cells))
    assert assess(**tables, **{"risk matrix": matrix}).sifs[0].verdict == verdict


@pytest.mark.parametrize(("named", "verdict"), [("SIF-2", "incomplete"), ("SIF-1; SIF-2", "pass")])
def test_a_sif_that_only_the_hazop_relies_on_is_tried_at_the_scenario_s_target(named, verdict):
    weak = [*second_sif(device="Old valve")[:-2], edit("sifs", 1, Target_SIL=1)]
    sifs = assess(**study(*weak, TRACED, entry("1", Safeguards=f"Bund; {named}"))).sifs
    assert [x.verdict for x in sifs] == ["pass", verdict]
    assert [x.code for x in sifs[1].questions] == ["sif-differs"] * (verdict != "pass")


@pytest.mark.parametrize(
    "header", ["Enabling condition", "Enabling conditions", "Enabling event / condition"]
)
def test_an_enabling_condition_in_a_column_is_credited(header):
    assert result(("lopa", 0, {header: 0.5})).required_pfd == approx(1e-2)


@pytest.mark.parametrize(
    "header",
    [
        "Operator response time",
        "Alarm set point (%)",
        "Relief set pressure (barg)",
        "PSV test interval (years)",
    ],
)
@pytest.mark.parametrize("value", [0.5, 30])
def test_a_time_or_a_setting_of_a_layer_is_not_its_pfd(header, value):
    assert result(("lopa", 0, {header: value})).required_pfd == approx(5e-3)


def test_a_subsystem_with_no_sif_or_voting_is_not_set_aside():
    row = {"Subsystem": "Feed pump stop", "Role": "final", "Tags": "P-101", "Test interval": "1 year"}
    with pytest.raises(riskflow.StudyError, match='has no column "SIF"'):
        result(("late additions", None, row))


@pytest.mark.parametrize(
    ("header", "value", "hours"),
    [
        ("Test frequency (per year)", 0.2, 43800),
        ("Test frequency (/yr)", 4, 2190),
        ("Test frequency (years)", 4, 35040),
    ],
)
def test_tests_a_year_are_not_years(header, value, hours):
    rows = [
        {k: v for k, v in row.items() if k != "Test interval"} | {header: value}
        for row in SOUND["subsystems"]
    ]
    assert {x.test_interval for x in assess(**SOUND | {"subsystems": rows}).sifs[0].subsystems} == {hours}


@pytest.mark.parametrize(("about", "hours"), [("XV-101", None), ("All valves", 35040)])
def test_the_overhaul_of_one_tag_is_not_the_study_s_mission_time(about, hours):
    assert load(**study(planned(about, "Overhaul", "4 years"))).settings.mission_time == hours


def test_a_unit_counts_from_any_column_that_names_its_figure():
    assert result(edit("lopa", Frequency_unit="per month")).required_pfd == approx(5e-3 / 12)


def test_a_target_on_the_requirements_sheet_is_a_requirement():
    sif = result(action("Close", **{"Safe state": "Shut", "Required RRF": 2000}))
    assert (sif.verdict, sif.required_pfd) == ("fail", 5e-4)


@pytest.mark.parametrize(("rrf", "verdict"), [(2000, "incomplete"), (200, "pass")])
def test_a_labelled_result_on_the_row_of_a_total_is_compared(rrf, verdict):
    lopa = f"""
        Scenario ¦ TMEL ¦ Consequence ¦ Cause ¦ Frequency ¦ Relief ¦ SIF
        A ¦ 5e-5 ¦ Rupture ¦ Outlet blocked ¦ 0.1 ¦ 0.1 ¦ SIF-1
        Total ¦ ¦ ¦ Required RRF ¦ {rrf}
    """
    assert assess(**SOUND | {"lopa": lopa, "layers": []}).sifs[0].verdict == verdict


def test_a_pass_has_evidence_for_every_condition():
    conditions = result().conditions
    assert [(x.id, x.status) for x in conditions] == [
        (name, "met") for name in ("requirement", "whole", "reading", "data", "independence", "limits")
    ]
    assert "scenario A" in conditions[0].evidence[0] and "Final element: Inlet." in conditions[1].evidence


def test_an_open_question_of_the_reading_record_keeps_its_condition_open():
    sif = result(edit("subsystems", VALVE, Fudge=0.4))
    assert [x.id for x in sif.conditions if x.status != "met"] == ["reading"]


def test_the_checklist_points_to_comments_that_it_cannot_judge():
    evidence = result(remark("Sticks a little in cold weather")).conditions[2].evidence
    assert "subsystems!A4" in evidence[1] and len(result(remark("As built")).conditions[2].evidence) == 1


def test_doubts_that_are_harmless_apart_are_weighed_together():
    loop, credit = edit("lopa", Cause="LIC-30 fails", Frequency=0.065), layer("Alarm", "alarm", 0.075)
    scaled = [tolerating(5e-5 * 0.65), tolerating(5e-5 * 0.75), tolerating(5e-5 * 0.65 * 0.075)]
    for alone in (assess(**study(loop, scaled[0])), assess(**study(credit, tolerating(5e-6 * 0.75)))):
        assert alone.sifs[0].verdict == "pass" and {x.level for x in alone.findings} == {"note"}
    both = result(loop, credit, scaled[2])
    (question,) = both.questions
    assert both.verdict == "incomplete" and "combined with the other findings" in question.reason


def test_shared_equipment_is_a_note_where_the_requirement_is_met_jointly():
    results = assess(**study(*second_sif(logic="PLC-1"), tolerating(2e-6)))
    # The logic solver fails both; the rest of the layer's credit and of the SIF fail apart.
    logic, rest = 2e-8 * 4380, 7e-7 * 4380
    assert results.scenarios[0].dependence.frequency_with_sif == approx(
        0.01 * (logic + 0.0103 * rest), rel=0.1
    )
    assert [x.verdict for x in results.sifs] == ["pass", "pass"]
    assert [x.level for x in results.findings if x.code == "shared-equipment"] == ["note"]


def test_a_layer_s_credit_is_its_sif_s_requirement():
    second = assess(**study(*second_sif(credit=2e-3))).sifs[1]
    assert (second.verdict, second.required_pfd, second.required_by) == (
        "fail",
        2e-3,
        "its credit in scenario A",
    )
    assert second.demand_rate == approx(0.1)


def test_a_criterion_for_each_consequence_sums_its_scenarios():
    sif = result(other_scenario("V-1 bursts"), setting("Criterion applies to", "consequence"))
    assert (sif.verdict, sif.required_pfd) == ("fail", approx(5e-5 / 0.02))
    assert sif.residual_frequency == approx(0.02 * sif.pfd)


def test_a_criterion_for_each_cause_keeps_rows_of_one_wording_apart():
    lopa = """
        Impact event ¦ Cause ¦ Frequency ¦ TMEL ¦ Relief
        Rupture ¦ A ¦ 0.1 ¦ 1e-5 ¦ 0.01
        Rupture ¦ B ¦ 0.2 ¦ 1e-5 ¦ 0.01
    """
    assert [x.required_rrf for x in assess(lopa=lopa).scenarios] == approx([300])
    apart = assess(lopa=lopa, study="Key ¦ Value\n Criterion applies to ¦ cause")
    assert [x.required_rrf for x in apart.scenarios] == approx([100, 200])


SHARED = edit("lopa", Tags="LT-101")


@pytest.mark.parametrize(
    "void",
    [
        waiver("shared-equipment", "LT-101", Approved_by=None),
        waiver("shared-equipment", "LT-101", Approved_by="TBC"),
        waiver("shared-equipment", "LT-101", Approved_by="Pending J. Smith"),
        waiver("shared-equipment", "LT-101", Reason="?"),
        waiver("shared-equipment", "LT-101", Status="Rejected"),
        waiver("shared-equipment", "LT-101", Expiry_date="2021-03-31"),
        waiver("shared-equipment", "LT-101", Valid_until="31.03.2026"),
        waiver("shared-equipment", "LT-101", Expires="04/06/2026"),
        waiver("shared-equipment", "all"),
        waiver("shared-equipment", "*"),
    ],
)
def test_a_waiver_needs_an_approver_a_reason_and_a_subject(void):
    results = assess(**study(SHARED, void, setting("Date", "2026-05-01")))
    assert results.sifs[0].verdict == "incomplete" and "void-waiver" in codes(results)


@pytest.mark.parametrize(
    ("expiry", "date", "verdict"),
    [("30 June 2026", "1.5.2026", "pass"), ("30 June 2026", None, "incomplete"), ("None", None, "pass")],
)
def test_a_waiver_that_expires_needs_the_studys_date(expiry, date, verdict):
    dated = [setting("Date", date)] if date else []
    results = assess(**study(SHARED, waiver("shared-equipment", "LT-101", Expiry=expiry), *dated))
    assert results.sifs[0].verdict == verdict


@pytest.mark.slow
def test_a_pass_on_a_waiver_says_so_wherever_the_verdict_appears(tmp_path, with_pango):
    folder = write(tmp_path / "s", **study(SHARED, waiver("shared-equipment", "LT-101")))
    run = command("run", folder)
    (sif,) = json.loads((folder / "out" / "results.json").read_bytes())["sifs"]
    note = sif["waiver_note"]
    assert (
        sif["verdict"] == "pass"
        and "1.00E-02 per year against a TMEL of 5.00E-05" in note
        and note in run.stdout
    )
    assert sif["waivers"][0]["approved_by"] == "Technical authority"
    report = (folder / "out" / "report.html").read_text(encoding="utf-8")
    assert report.count(note) >= 2 and report.lower().count("on a waiver") >= 4
    for name, sheet in (("results.xlsx", "sifs"), ("proof-tests.xlsx", "tests")):
        assert note in list(openpyxl.load_workbook(folder / "out" / name)[sheet].values)[1]


def test_a_waiver_that_no_verdict_needs_is_not_mentioned():
    sif = result(layer("Alarm", "alarm", 0.05), waiver("operator-credit", "A"))
    assert (sif.verdict, sif.waiver_note) == ("pass", None) and "waiver" not in sif_line(sif)


def test_sil_4_passes_only_after_a_review():
    voted = [edit("subsystems", n, Voting="1oo3", Beta=0.01, Tags=None) for n in range(3)]
    edits = [*voted, *(edit("devices", n, SC=4) for n in range(3)), tolerating(5e-7)]
    assert [x.code for x in result(*edits).questions] == ["sil-4-review"]
    assert result(*edits, waiver("sil-4-review", "SIF-1")).waiver_note


@pytest.mark.parametrize(
    ("cells", "hft", "sil"),
    [
        ({"Certified_SIL": 3, "λSU": None, "λSD": None}, 0, 3),
        ({"Certified_SIL": 3, "λSU": 1e-7}, 0, 1),  # its SFF of 14% says otherwise
        ({"Certified_SIL": 4, "λSU": None, "λSD": None}, 0, 3),
        ({"Certified_SIL": 4, "λSU": None, "λSD": None}, 1, 4),
    ],
)
def test_a_certified_sil_stands_only_where_nothing_contradicts_it(cells, hft, sil):
    sif = result(edit("devices", VALVE, **cells), *[PAIR, edit("subsystems", VALVE, Beta=0.1)] * hft)
    assert sif.limits[VALVE].sil_architecture == sil


@pytest.mark.parametrize(
    ("route", "device", "detected", "verdict"),
    [
        ("2H", RADAR, 1.4e-7, "fail"),
        ("2H", RADAR, 1.5e-7, "pass"),
        ("2H", RADAR, None, "incomplete"),
        ("61511", PLC, 2e-8, "fail"),
        ("61511", PLC, 3e-8, "pass"),
        ("61511", RADAR, 0, "incomplete"),
    ],
)
def test_a_type_b_device_needs_diagnostics_on_the_other_routes(route, device, detected, verdict):
    assert result(*routed(route, device, Type="B", λDD=detected)).verdict == verdict


def test_prior_use_stands_in_for_a_systematic_capability():
    records = ["Site report PU-12", None, "no", "TBC"]
    verdicts = [result(edit("devices", VALVE, SC=None, Prior_use=x)).verdict for x in records]
    assert verdicts == ["pass", "incomplete", "incomplete", "incomplete"]
    limits = result(edit("devices", PLC, SC=None, Type="B", Prior_use="PU-3")).limits
    assert limits[PLC].sil_systematic == 2


def test_where_no_sil_is_required_neither_limit_applies():
    bare = [edit("devices", n, Type=None, SC=None) for n in range(3)]
    assert [result(*bare, tolerating(x)).verdict for x in (2e-3, 5e-4)] == ["pass", "incomplete"]


@pytest.mark.parametrize(("stated", "k"), [(None, 0.98), ("99.9%", 0.999), (1, 1)])
@pytest.mark.parametrize("devices", ["D", "D | E"])
def test_the_switch_over_of_a_1oo2d(stated, k, devices):
    data = {name: {"λDU": 1e-8, "λDD": 5e-6} for name in "DE"}
    row = {"Voting": "1oo2D", "Devices": devices, "Beta": 0.02, "Switch-over": stated}
    assert calculation(data, [row]).pfh == approx(2 * (1 - k) * 5e-6 + 0.02 * 1e-8, rel=0.05)


@pytest.mark.parametrize(("k", "kinds"), [(2, "AAB"), (3, "AABB"), (2, "AAAB")])
def test_like_channels_in_a_diverse_vote_against_a_simulation(k, kinds):
    rates, beta, size = {"A": 6e-6, "B": 5e-7}, 0.1, 2_000_000
    rng = np.random.default_rng(1)
    age = rng.uniform(0, 8760, size)

    def struck(rate):
        return rng.exponential(1 / rate, size) < age if rate > 0 else np.zeros(size, bool)

    whole = beta * np.prod([rates[x] for x in kinds]) ** (1 / len(kinds))
    everything = struck(whole)
    like = {x: struck(beta * rates[x] - whole if kinds.count(x) > 1 else 0) for x in rates}
    down = sum(struck(rates[x] * (1 - beta * (kinds.count(x) > 1))) | like[x] | everything for x in kinds)
    row = {"Voting": f"{k}oo{len(kinds)}", "Devices": " | ".join(kinds), "Beta": beta, "MTTR": 0}
    found = calculation({name: {"λDU": rate} for name, rate in rates.items()}, [row])
    assert found.pfd == approx((down > len(kinds) - k).mean(), rel=0.04)


@pytest.mark.slow
@pytest.mark.parametrize(
    "order", [("Solenoid", "Actuator", "Ball valve"), ("Ball valve", "Actuator", "Solenoid")]
)
def test_an_upgrade_takes_an_assembly_whole_and_can_be_applied(order, tmp_path):
    parts = [ROW | {"Subsystem": f"{x} 1", "Role": "final", "Devices": x} for x in order]
    parts[1]["Test interval"] = "2 years"
    more = [("devices", None, {"Device": x, "λDU": 9e-7, **DATA}) for x in ("Solenoid", "Actuator")]
    tables = study(
        ("subsystems", VALVE, None), *(("subsystems", None, x) for x in parts), *more, tolerating(2e-5)
    )
    folder = write(tmp_path / "s", **tables | {"study": "Key ¦ Value\n Default beta ¦ 5%"})
    upgrades = riskflow.assess(riskflow.load_study(folder)).sifs[0].upgrades
    assert {x.subsystem for upgrade in upgrades for x in upgrade.changes} <= {
        "Ball valve 1 assembly",
        "Level",
        "Trip",
    }
    assert command("apply", folder, "--out", tmp_path / "copy").returncode == 0
    (after,) = riskflow.assess(riskflow.load_study(tmp_path / "copy")).sifs
    assert (after.verdict, after.pfd) == ("pass", approx(upgrades[0].pfd))


@pytest.mark.slow
def test_a_recommendation_at_an_unreachable_beta_has_one_at_an_ordinary_beta_beside_it(skikda, tmp_path):
    best, other = skikda.sifs[0].upgrades[:2]
    assert best.recommended and max(best.beta_limits.values()) < 0.01
    assert (other.at_beta, other.meets, other.recommended) == (0.05, True, False)
    assert command("apply", SKIKDA, "--upgrade", 2, "--out", tmp_path / "copy").returncode == 0
    (after,) = riskflow.assess(riskflow.load_study(tmp_path / "copy")).sifs
    betas = {x.value for part in after.subsystems for x in part.data if x.name == "β"}
    assert (after.pfd, betas) == (approx(other.pfd), {"5%"}) and after.pfd < after.required_pfd
