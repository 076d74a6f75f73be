"""Remarks that contradict the calculation, each kind in several wordings, beside sound remarks that pass."""

import pytest

from tests.verdict.test_conditions import PLC, RADAR, VALVE, action, edit, layer, result, setting, tolerating

PAIR = [
    edit("subsystems", VALVE, Voting="1oo2", Beta=0.1, Tags="XV-101, XV-102"),
    tolerating(2e-5),
]
BREAKER = [
    edit("devices", VALVE, Device="Breaker"),
    edit("subsystems", VALVE, Subsystem="Stop", Devices="Breaker", Tags="52-P301"),
]
PILOT = (
    "devices",
    None,
    {"Device": "Solenoid valve", "λDU": 1e-7, "λDD": 0, "λSU": 3e-6, "λSD": 0, "Type": "A", "SC": 3},
)
DEATHS = [
    ("criteria", None, {"Severity": "C", "Description": "1 or 2 fatalities", "Tolerable frequency": 5e-5}),
    ("criteria", None, {"Severity": "D", "Description": "3 or more fatalities", "Tolerable frequency": 5e-6}),
]
TIMED = [
    edit("sifs", Process_safety_time="20 s"),
    *(edit("subsystems", row, Response_time=x) for row, x in ((RADAR, "1 s"), (PLC, "1 s"), (VALVE, "10 s"))),
]
TRIPLE = [
    edit("devices", RADAR, λDU=4e-7),
    edit("subsystems", RADAR, Voting="2oo3", Beta=0.05, Tags="LT-101, LT-102, LT-103"),
]


def on(table, position=0, *more):
    return lambda words: [*more, edit(table, position, Remarks=words)]


# For each kind: its code, where the words go, the words that hold the SIF up, and those that must not.
KINDS = {
    "a chance for each task": (
        "comment-differs",
        on("lopa"),
        [
            "0.1 per changeover. The filter is changed over 12 times a year",
            "Figure is per batch, and we run 3 batches a week",
            "1 in 10 transfers, with 2 transfers each month",
            "10% of start-ups; six start-ups per year",
        ],
        [
            "0.002 per transfer; 50 transfers a year",
            "0.1 per year; the line is flushed 12 times a year",
            "0.1 per campaign; one campaign a year",
        ],
    ),
    "a frequency": (
        "comment-differs",
        on("lopa"),
        [
            "There were seven blockages in the past four years",
            "Plugged twice last winter",
            "5 plugging incidents logged over 18 months",
            "The shift log points to 0.8 /yr",
        ],
        [
            "One blockage in the past twelve years",
            "20 inspections in 10 years",
            "Inspected four times last year",
            "150 tankers last year",
            "14 campaigns in 7 years without a blockage",
            "Seven blockages in four years before the line was traced",
            "Handbook range 0.01 to 1 per year",
            "Cleaning costs 4000 per year",
        ],
    ),
    "an occupancy": (
        "comment-differs",
        lambda words: [layer("Occupancy", "modifier", 0.1, Remarks=words), tolerating(5e-6)],
        [
            "A packer works an 8 hour shift beside it, seven days out of seven, each day",
            "Somebody is there for half the day",
            "Fitters on the deck 10 hours out of 24",
            "Survey found it occupied 40 %",
        ],
        [
            "One short visit in the 12 h shift, every day",
            "An operator samples for 2 h, daily",
            "Unmanned for most of the day",
            "Based on 24 h running, daily",
            "Occupied 10 %",
            "The control room has a 12 h shift, every day",
        ],
    ),
    "valves on two lines": (
        "comment-differs",
        on("subsystems", VALVE, *PAIR),
        [
            "XV-101 isolates the north feed, XV-102 isolates the south feed",
            "One valve on each inlet",
            "XV-101 in line A and XV-102 in line B",
            "The valves are in parallel",
        ],
        [
            "XV-101 on the pump inlet and XV-102 on the pump outlet",
            "XV-101 on the 6 inch line and XV-102 on the 4 inch line, in series",
            "Both are on the feed line",
            "Their solenoids are on separate lines of air",
        ],
    ),
    "a second machine": (
        "output-left-out",
        lambda words: [*BREAKER, action(words)],
        [
            "Trip pumps P-301 and P-302",
            "Stop P-301; stop P-410",
            "P-301, P-302 stopped",
            "Shut down P-301/302",
        ],
        ["Trip pump P-301", "Stop P-301, which feeds C-400", "Stop P-301; stop P-410 (secondary)"],
    ),
    "the control system in the trip": (
        "comment-differs",
        on("sifs"),
        [
            "The BPCS closes XV-101 on a request from the safety PLC",
            "XV-101 is wired from a DCS output card",
            "The shutdown command reaches the valve via the control system",
        ],
        [
            "The BPCS closes LV-101 on a request from the safety PLC",
            "Trip status goes to the historian via the DCS",
            "The DCS also closes XV-101 at the end of a batch",
        ],
    ),
    "a higher rate": (
        "comment-differs",
        on("devices", VALVE),
        [
            "With slurry the maker quotes 2400 FIT",
            "Leak-tight duty: 0.02 per year",
            "Our own records give 2.5 x 10-6 per hour",
            "3.1E-6 for fouling duty",
        ],
        [
            "600 FIT from the certificate",
            "Supersedes the 2400 FIT of the first issue",
            "Safe failures are 3000 FIT",
            "2400 FIT for slurry does not apply here",
            "Stroked about 12 per year; seat leakage 1E-5 mbar l/s",
        ],
    ),
    "a higher rate, on the subsystem": (
        "comment-differs",
        on("subsystems", VALVE),
        ["Vendor letter: 2E-6/h"],
        ["Vendor letter: 4E-7/h"],
    ),
    "a SIL that needs redundancy": (
        "comment-differs",
        on("devices", RADAR),
        [
            "SIL 1 as a single device, SIL 2 in 1oo2",
            "HFT=0: SIL 1 / HFT=1: SIL 2",
            "SIL 2 requires redundancy",
        ],
        ["SIL 2 as a single device, SIL 3 in 1oo2", "SIL 3 requires redundancy", "Dual electronics, SIL 2"],
    ),
    "no safety rating": (
        "comment-differs",
        on("devices", PLC),
        ["General-purpose controller", "It has no IEC 61508 certificate", "Package unit, not SIL rated"],
        ["Its display is not SIL rated", "No SIL certificate; SC by prior use", "No ATEX certificate"],
    ),
    "faults that nothing acts on": (
        "comment-differs",
        lambda words: [edit("devices", RADAR, λDD=2e-6), action("Close XV-101", Response_to_a_fault=words)],
        ["Transmitter faults are ignored", "No alarm is configured", "The fault current is not monitored"],
        [
            "No automatic action; alarm and repair",
            "No action: the output fails safe",
            "Not alarmed locally, but alarmed in the control room",
            "None needed: a fault trips the function",
        ],
    ),
    "a solenoid in the safe state": (
        "output-left-out",
        lambda words: [action("Close XV-101", Safe_state=words)],
        ["XY-101 vented and XV-101 shut", "SOV-101 off", "Inlet shut by XY-101"],
        ["XV-101 shut"],
    ),
    "a valve with a solenoid's data": (
        "output-left-out",
        lambda names: [
            PILOT,
            edit("subsystems", VALVE, Devices=names, Tags="XY-101, XV-101"),
            tolerating(5e-5),
        ],
        ["Solenoid valve", "Solenoid valve, Solenoid valve"],
        ["Solenoid valve, Ball valve"],
    ),
    "a sensor with other data": (
        "wrong-device",
        lambda name: [edit("subsystems", RADAR, Devices=name), tolerating(7e-5)],
        ["PLC", "Ball valve"],
        ["Radar"],
    ),
    "a valve with other data": (
        "wrong-device",
        lambda name: [edit("subsystems", VALVE, Devices=name)],
        ["PLC"],
        ["Ball valve"],
    ),
    "one process connection": (
        "similar-tags",
        on("subsystems", RADAR, edit("lopa", Tags="LT-205")),
        [
            "Shares a standpipe with LT-205",
            "LT-101 and LT-205 have a common nozzle",
            "Same tappings as LT-205",
        ],
        ["Same model as LT-205", "Does not share a standpipe with LT-205", "Shares a standpipe with LT-900"],
    ),
    "a test that leaves the valve out": (
        "comment-differs",
        lambda words: [
            setting("Mission time", "10 years"),
            edit("subsystems", VALVE, Proof_test_coverage=1),
            edit("subsystems", RADAR, Proof_test_coverage=1),
            edit("subsystems", PLC, Proof_test_coverage=1),
            action("Close XV-101", Test_procedure=words),
        ],
        [
            "XV-101 is not stroked",
            "Inject a signal without closing the valve",
            "The valve is excluded from the test",
        ],
        ["The valve is not closed in the partial test", "The drain is not opened", "Stroke XV-101"],
    ),
    "more deaths than the severity": (
        "low-severity",
        lambda words: [*DEATHS, edit("lopa", Severity="C", Tolerable_frequency=None, Description=words)],
        ["V-1 ruptures, 4-6 deaths", "The blast kills three", "Rupture with five workers killed"],
        [
            "V-1 ruptures, two deaths",
            "Rupture of V-12, fatality",
            "Rupture, 6 injured and 1 dead",
            "3 dead legs burst",
        ],
    ),
    "a relief device below its load": (
        "comment-differs",
        lambda words: [layer("PSV-7", "relief", 0.01, Remarks=words), tolerating(5e-7)],
        [
            "Required 20,000 kg/h against a rated 8,000 kg/h",
            "Passes 2 kg/s. The blocked outlet case gives 15 t/h",
            "Pump capacity 90 m3/h but the valve is sized for 30 m3/h",
        ],
        [
            "Required capacity 8 t/h, rated 20 t/h",
            "Passes 5 kg/s. The blocked outlet case gives 15 t/h",
            "Two valves, each rated 10 t/h; load 18 t/h",
            "Rated 10 t/h, load 8 t/h, normal flow 40 t/h",
        ],
    ),
    "valves on two streams": (
        "comment-differs",
        on("subsystems", VALVE, *PAIR),
        [
            "XV-101 cuts off fuel oil and XV-102 cuts off fuel gas",
            "XV-101 (fresh feed), XV-102 (recycle feed)",
            "XV-101 serves the burners; XV-102 serves the pilot",
        ],
        [
            "XV-101 is on fuel gas, XV-102 on the fuel gas too",
            "XV-101 is on the first card, XV-102 on the second card",
            "XV-101 on the gas header, XV-102 on the gas skid",
        ],
    ),
    "a trip point the other way": (
        "sensor-differs",
        lambda words: [edit("sifs", Description="High level trip"), action("Close XV-101", Trip_point=words)],
        ["20 % and decreasing", "Level drops to 1.2 m", "10 % or less"],
        ["90 % and increasing", "90 % rising, clears at 85 % falling", "Above 90 %"],
    ),
    "one solenoid for two valves": (
        "comment-differs",
        on("subsystems", VALVE, *PAIR),
        [
            "The pair share a solenoid",
            "A single SOV vents both actuators",
            "The pilot valve is common to the two",
        ],
        [
            "One solenoid each",
            "No shared solenoid",
            "Same solenoid model on both",
            "Common cause covers the solenoid",
        ],
    ),
    "a bypass round the trip valve": (
        "comment-differs",
        on("lopa", 0, edit("lopa", Cause="Bypass opened in error")),
        [
            "This line runs around XV-101",
            "It also bypasses the shutdown valve",
            "FV-9 and XV-101 are both bypassed",
        ],
        [
            "It runs around FV-9 and XV-101 still isolates",
            "It does not go around XV-101",
            "XV-101 is upstream of it",
        ],
    ),
    "the logic in the control system": (
        "comment-differs",
        on("subsystems", PLC),
        ["Implemented in the BPCS", "The interlock runs on the plant DCS", "The DCS executes the trip logic"],
        [
            "The pre-alarm is configured in the DCS",
            "The logic is not in the DCS",
            "The trip is shown on the DCS",
        ],
    ),
    "a SIL limit as supplied": (
        "comment-differs",
        on("devices", VALVE, *PAIR),
        ["Delivered non-redundant, which gives SIL 1", "As installed it is simplex: SIL 1", "SIL 1 at most"],
        ["SIL 1 maximum in simplex", "SIL 1 as a single device, and two are installed"],
    ),
    "a valve worked only at stops": (
        "comment-differs",
        on("subsystems", VALVE),
        [
            "Exercised only in the five-year outage",
            "Cannot be closed on line. Turnarounds are 60 months apart",
            "We only cycle and test it every six years",
        ],
        [
            "Can only be closed at the shutdown every 12 months",
            "Stroked annually, and stripped only every 5 years",
        ],
    ),
    "a partial stroke as the proof test": (
        "comment-differs",
        on("subsystems", VALVE),
        [
            "The proof test is limited to a part stroke",
            "Partial travel each year; no full stroke is possible",
            "Tested by partial stroking only",
        ],
        [
            "Only a partial stroke test on line; full stroke at the proof test",
            "The partial stroke test is only a diagnostic",
            "Monthly test is only a partial stroke",
        ],
    ),
    "a slow stroke": (
        "comment-differs",
        on("subsystems", VALVE, *TIMED),
        [
            "Took 35 seconds to close in March",
            "Closes in 1 min",
            "Travel time was 40 s at the last test, limit 15 s",
        ],
        [
            "Took 9 seconds to close, against a limit of 25 s",
            "Closing time 14 s",
            "Stroke time 40 s as found, 9 s as left",
            "Opening stroke time 90 s",
            "The drain MOV-7 closes in 90 s",
        ],
    ),
    "weeks in bypass": (
        "comment-differs",
        on("sifs"),
        [
            "Overridden three weeks a year",
            "In bypass for 1 week per quarter",
            "Defeated for two days each month",
        ],
        ["Overridden three weeks a year while the tank is empty", "Bypass permits are audited every 2 weeks"],
    ),
    "an alarm that nobody hears": (
        "comment-differs",
        lambda words: [layer("High level alarm", "alarm", 0.1, Remarks=words), tolerating(5e-6)],
        [
            "The console is unattended overnight",
            "Nobody is in the control room on Sundays",
            "CCR not staffed after 18:00",
        ],
        ["The console is never unattended", "Panel unmanned at night; the alarm is paged to the shift"],
    ),
    "someone called to the spot": (
        "comment-differs",
        lambda words: [layer("Occupancy", "modifier", 0.1, Remarks=words), tolerating(5e-6)],
        [
            "On high level alarm a fitter goes to the tank",
            "The upset brings an operator to the pump",
            "Staff are called out to the alarm",
        ],
        ["On the alarm staff go to the muster point", "Nobody is sent to the tank on an alarm"],
    ),
    "voted sensors on one connection": (
        "comment-differs",
        on(
            "subsystems",
            RADAR,
            *TRIPLE,
            edit("subsystems", VALVE, Test_interval="1 month"),
            tolerating(2e-5),
        ),
        [
            "All three are on one impulse line",
            "Mounted on a common bridle",
            "LT-101 and LT-102 share a nozzle",
            "The tapping is common to the three",
            "Single root valve",
        ],
        [
            "One nozzle each",
            "Each is on a single tapping",
            "They do not share an impulse line",
            "Same nozzle size",
            "LT-101 shares a nozzle with LT-900",
        ],
    ),
    "sensors on their own units": (
        "comment-differs",
        on("subsystems", RADAR, *TRIPLE),
        [
            "One radar per tank, and any tank can overfill",
            "Each vessel has its own; they fill independently",
            "A probe in each cell. A single cell may flood",
        ],
        ["One radar on each of three nozzles", "One per cell, and the cells share one level"],
    ),
}


@pytest.mark.parametrize(("kind", "words"), [(kind, x) for kind, own in KINDS.items() for x in own[2]])
def test_words_against_the_calculation_hold_the_sif_up(kind, words):
    code, place, _, _ = KINDS[kind]
    sif = result(*place(words))
    assert sif.verdict == "incomplete"
    assert code in [x.code for x in sif.questions]


@pytest.mark.parametrize(("kind", "words"), [(kind, x) for kind, own in KINDS.items() for x in own[3]])
def test_their_sound_twins_pass(kind, words):
    sif = result(*KINDS[kind][1](words))
    assert (sif.verdict, sif.questions) == ("pass", ())
