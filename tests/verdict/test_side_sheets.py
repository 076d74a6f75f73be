"""Times, tags, answers and counts in a study's side sheets, beside sound twins that pass."""

from datetime import date, time

import pytest

from tests.support.helpers import assess, codes
from tests.verdict.test_conditions import (
    CLASSES,
    RADAR,
    SOUND,
    TRACED,
    VALVE,
    edit,
    entry,
    layer,
    other_scenario,
    result,
    setting,
    study,
    tolerating,
)
from tests.verdict.test_listed import CLOSES, each, in_list, listed, on_row, relief
from tests.verdict.test_remarked import PAIR, TRIPLE

TIMED = [
    CLOSES,
    edit("sifs", Process_safety_time=30),
    *(edit("subsystems", n, Response_time=x) for n, x in enumerate((1, 0.5, 10))),
]
ALARM = [layer("Alarm and operator", "alarm", 0.1, Tags="LAH-205"), tolerating(5e-6)]
LOOP = edit("lopa", Cause="Level control loop LIC-300 fails")
OCCUPANCY = [layer("Occupancy", "modifier", 0.1), tolerating(5e-6)]


def by_name(header, name, *more):
    return lambda cells: [
        *more,
        ("side sheet", None, {"Area": "North", "Drawing": "D-7", header: name, **cells}),
    ]


def relief_cases(rows):
    cells = ({"Required flow (kg/h)": load, "Capacity (kg/h)": capacity} for load, capacity in rows)
    return [*relief(), *listed(*(("PSV-140", x) for x in cells))]


def vessel(limit):
    return [
        *relief(),
        *listed(("PSV-140", {"Protects": "V-1", "Set pressure (barg)": 16})),
        *listed(("V-1", {"Design pressure (barg)": limit}), sheet="vessels"),
    ]


def priorities(words):
    return [*ALARM, *listed(*(("LAH-205", {"Priority": x}) for x in words))]


def due(day):
    return listed(("XV-101", {"Task": "Proof test", "Last done": date(2025, 3, 10), "Next due": day}))


def io_list(rows):
    index = listed(("LT-101", {"System": "SIS"}))
    return [*index, *listed(*((x, {"Controller": y}) for x, y in rows), sheet="signals")]


def beside_a_shared_tapping(cells):
    device = ("devices", None, SOUND["devices"][RADAR] | {"Device": cells["Devices"], "λDU": 2e-8})
    row = ("subsystems", None, SOUND["subsystems"][RADAR] | {"Subsystem": "Second", "Tags": None} | cells)
    return [*TRIPLE, edit("subsystems", RADAR, Comment="All on one tapping"), device, row]


# For each kind: where the cells go, those that hold the SIF up, and those that must not.
KINDS = {
    "a sensor's time": (
        in_list("LT-101", *TIMED),
        [{"Damping (s)": 60}, {"Sample lag (min)": 2}, {"Settling": "45 s"}, {"FILTER_MS": 40000}],
        [
            {"Damping (s)": 2},
            {"Model": "3051S"},
            {"Warm-up time (s)": 120},
            {"Job (min)": 45},
            {"Range min": 90},
        ],
    ),
    "a valve's time": (
        in_list("XV-101", *TIMED),
        [
            {"Closing time (mm:ss)": time(0, 1, 30)},
            {"Spring stroke (s)": 50},
            {"Closing time": "50 s", "Opening time": "5 s"},
        ],
        [
            {"Closing time (mm:ss)": time(0, 0, 9)},
            {"Stroke time air (s)": 50},
            {"Temps d'ouverture (s)": 50},
            {"Opening time (s)": 50},
        ],
    ),
    "the time to harm": (
        by_name("SIF", "SIF-1", *TIMED),
        [{"Time from trip to overflow (s)": 8}, {"Time to rupture": "5 s"}],
        [{"Time from trip to overflow (min)": 8}, {"Time to reset (s)": 5}],
    ),
    "the operator's time": (
        in_list("LAH-205", *ALARM),
        [{"Time to consequence (min)": 2}, {"Time available": "20 min", "Operator response time": "30 min"}],
        [{"Time to consequence (min)": 40, "Operator response time (min)": 5}, {"On delay (s)": 5}],
    ),
    "the cause's loop": (
        in_list("LIC-300", LOOP),
        [{"Output": "XV-101"}, {"Primary input": "LT-101"}, {"Messstelle": "LT-101"}],
        [{"Output": "LV-300"}, {"Compared with": "LT-101"}, {"Associated trip": "XV-101"}],
    ),
    "the SIF's sensor": (
        in_list("LT-101", LOOP),
        [{"Signal from": "LT-300"}, {"Goes to": "LIC-300"}],
        [{"Goes to": "LIC-900"}, {"Deviation alarm against": "LT-300"}, {"Vessel": "V-300"}],
    ),
    "an alarm's row": (
        in_list("LAH-205", *ALARM),
        [
            {"PV": "LT-101"},
            {"Operator action": "None"},
            {"Annunciated": "No"},
            {"Independent": "✗"},
            {"Change type": "Removed"},
        ],
        [
            {"PV": "LT-205"},
            {"Independent": "✓"},
            {"Shelving allowed": "No"},
            {"Change type": "Removed", "Status": "Approved", "Outcome": "Reinstated"},
        ],
    ),
    "an alarm's priority": (priorities, [["Journal only"], ["Log"]], [["High"], ["High", "Journal"]]),
    "a layer's checklist": (
        lambda words: [*relief(Dependable=words), ("layers", 0, {"Dependable": "Yes, see note 2"})],
        ["✗", "No - shares the inlet", "No"],
        ["✓", "Not applicable", "No shared parts"],
    ),
    "a relief device's row": (
        in_list("PSV-140", *relief()),
        [
            {"Last test result": "Failed"},
            {"Rated capacity (kg/h)": 7500, "Outlet blocked load (kg/h)": 41000},
        ],
        [
            {"Last test result": "Failed", "Work": "Overhauled"},
            {"Rated capacity (kg/h)": 7500, "Tube rupture load (kg/h)": 41000},
        ],
    ),
    "relief cases": (relief_cases, [[(410, 400), (38, 520)]], [[(410, 520), (38, 140)]]),
    "the vessel's design pressure": (vessel, [6], [16]),
    "another relief valve": (
        lambda tags: [*relief(), TRACED, entry("1", Safeguards=f"Bund; {tags}; SIF-1")],
        ["PSV-900"],
        ["PSV-140", "PSV-140A; PSV-900", "Relief valve"],
    ),
    "a valve's row": (
        in_list("XV-101", CLOSES, setting("Note", "Turnaround interval is 4 years")),
        [
            {"Bypass position": "Normally open"},
            {"Solenoid normal state": "De-energised"},
            {"Actuator": "Electric (MOV)"},
            {"Actuator": "Handwheel"},
            {"Test opportunity": "Turnaround"},
            {"Tested online": "No"},
        ],
        [
            {"Bypass position": "Locked closed"},
            {"Solenoid normal state": "Energised"},
            {"Actuator": "Electric, spring return"},
            {"Test opportunity": "Online"},
            {"Seat leak test": "Turnaround"},
        ],
    ),
    "a test that is never done": (
        in_list("LT-101", edit("devices", RADAR, λDU=3e-7)),
        [{"Test": "Proof test", "Frequency": "On failure only"}],
        [{"Test": "Proof test", "Frequency": "Annual"}, {"Test": "Replace", "Frequency": "On failure only"}],
    ),
    "the loop's controller": (
        lambda x: [LOOP, *listed(("LT-300", {"Controller": "PLC-10"}), ("XV-101", {"Controller": x}))],
        ["PLC-10"],
        ["PLC-11"],
    ),
    "an RRF beside the SIF": (
        on_row("sifs", 0),
        each("Integrity requirement", "SIL 2, RRF 500", "SIL 3"),
        each("Integrity requirement", "SIL 2, RRF 250", "SIL 2 (RRF 1000 to 100)"),
    ),
    "the cause's transmitter": (
        in_list("LT-300", LOOP, *ALARM),
        [{"Loop": "LIC-300, LAH-205"}],
        [{"Loop": "LIC-300"}, {"Backup": "LAH-205"}],
    ),
    "a listed solenoid": (
        in_list("XV-101", ("devices", None, SOUND["devices"][VALVE] | {"Device": "Solenoid"})),
        [{"Solenoid": "XY-101"}],
        [{"Solenoid": "Integral"}],
    ),
    "a schedule": (due, [date(2029, 3, 10)], [date(2026, 3, 10)]),
    "another λDU": (
        on_row("devices", VALVE),
        each("λDU certificate (FIT)", 2900) + each("Site λDU", 3e-6),
        each("λDU certificate (FIT)", 600) + each("Generic λDU for comparison (FIT)", 2900),
    ),
    "a SIL at an HFT": (
        on_row("devices", RADAR),
        [{"Min HFT for SIL 2": 1}, {"SIL at HFT 0": "SIL 1"}],
        [{"Min HFT for SIL 2": 0}, {"Min HFT for SIL 3": 1}, {"SIL at HFT 0": "SIL 2"}],
    ),
    "a vote in words": (
        lambda cells: [*PAIR, *listed(("XV-101", cells))],
        [{"Voting": "AND"}],
        [{"Voting": "OR"}],
    ),
    "an I/O list": (
        io_list,
        [[("LT-101", "DCS-01"), ("XV-101", "SIS-01")]],
        [[("LT-101", "DCS-01")], [("LT-101", "SIS-01"), ("XV-101", "SIS-01")]],
    ),
    "a manning table": (
        by_name("Scenario", "A", *OCCUPANCY),
        [{"Hours occupied per day": 16}],
        [{"Hours occupied per day": 2}, {"Batches per year": 200, "Occupied (h/yr)": 7000}],
    ),
    "a record of events": (
        by_name("Scenario", "A"),
        [{"Events recorded": 8, "Years observed": 10}],
        [{"Events recorded": 1, "Years observed": 2}, {"Events": 8, "Years": 10, "Population": 12}],
    ),
    "a count of deaths": (
        lambda count: [
            edit("lopa", Severity="S3", Tolerable_frequency=None, Potential_fatalities=count),
            *CLASSES[1:],
        ],
        [1, 2],
        [0],
    ),
    "a connection in the calculation": (
        beside_a_shared_tapping,
        [{"Devices": "Thermocouple in thermowell"}, {"Devices": "Thermowell", "Tags": "TT-400"}],
        [{"Devices": "Impulse line"}],
    ),
}


@pytest.mark.parametrize(
    ("kind", "cells"), [(kind, x) for kind, own in KINDS.items() for x in own[1]], ids=str
)
def test_the_sif_is_held_up(kind, cells):
    assert result(*KINDS[kind][0](cells)).verdict == "incomplete"


@pytest.mark.parametrize(
    ("kind", "cells"), [(kind, x) for kind, own in KINDS.items() for x in own[2]], ids=str
)
def test_the_sound_twin_passes(kind, cells):
    sif = result(*KINDS[kind][0](cells))
    assert (sif.verdict, sif.questions) == ("pass", ())


def index(sil):
    rows = [("LT-100", None, None), ("LT-101", "SIF-1", sil), ("XV-101", "SIF-1", sil)]
    return [("instrument index", None, {"Tag": x, "Service": "Tank", "SIF": y, "SIL": z}) for x, y, z in rows]


@pytest.mark.parametrize(("sil", "verdict"), [(2, "pass"), (3, "incomplete")])
def test_an_index_is_no_register_and_its_sil_is_compared(sil, verdict):
    assert result(*index(sil)).verdict == verdict


def test_an_alarm_list_holds_no_actions():
    row = {
        "Alarm tag": "LAH-205",
        "Priority": "High",
        "Operator action": "Stop the transfer",
        "Status": "In service",
    }
    results = assess(**study(*ALARM, ("alarm list", None, row)))
    assert not any("Stop the transfer" in x.action for x in results.actions)


def test_a_valve_s_closing_time_is_not_its_solenoid_s():
    pilot = SOUND["subsystems"][VALVE] | {
        "Subsystem": "Pilot",
        "Devices": "PLC",
        "Tags": "XY-101",
        "Response time": 1,
    }
    rows = listed(("XV-101", {"Solenoid": "XY-101", "Closing time (s)": 10}))
    assert "stated-elsewhere" not in codes(assess(**study(*TIMED, ("subsystems", None, pilot), *rows)))


def test_a_register_may_give_a_layer_fewer_of_its_tags():
    row = {"Scenario": "A", "Layer": "Alarm and operator", "PFD": 0.1, "Tags": "LAH-205"}
    both = layer("Alarm and operator", "alarm", 0.1, Tags="LT-205, LAH-205")
    results = assess(**study(both, tolerating(5e-6), ("ipl register", None, row)))
    assert results.sifs[0].verdict == "pass"
    assert set(results.scenarios[0].causes[0].layers[-1].tags) == {"LT-205", "LAH-205"}


def test_a_question_about_a_layer_holds_up_its_own_sif_alone():
    second = [
        ("subsystems", None, x | {"SIF": "SIF-2", "Tags": x["Tags"] + "9"}) for x in SOUND["subsystems"]
    ]
    other = other_scenario("Furnace tube fails", SIF="SIF-2")
    edits = [("sifs", None, {"SIF": "SIF-2"}), *second, other, edit("layers", Dependable="No")]
    assert [x.verdict for x in assess(**study(*edits)).sifs] == ["incomplete", "pass"]


def test_a_placeholder_is_no_source():
    edits = [edit("layers", PFD=1e-4), tolerating(5e-8)]
    verdicts = [result(*edits, edit("layers", Source=x)).verdict for x in ("Placeholder", "Study R-17")]
    assert verdicts == ["incomplete", "pass"]


def test_a_list_of_timers_is_no_second_sheet_of_requirements():
    rows = [("SIF-1", "Purge"), (None, "Relight"), ("SIF-1", "Restart")]
    timers = [
        ("timers", None, {"Timer": f"KT-{n}", "SIF": x, "Setting": 30, "Active in": y, "Reset": "Auto"})
        for n, (x, y) in enumerate(rows)
    ]
    srs = ("requirements", None, {"SIF": "SIF-1", "Output action": "Close XV-101"})
    assert result(srs, *timers).verdict == "pass"


def test_a_line_from_a_relief_valve_is_not_the_valve():
    row = {"From": "PSV-140", "To": "Flare", "Size": 6, "Status": "Live, normally no flow"}
    assert result(*relief(), ("line list", None, row)).verdict == "pass"


@pytest.mark.parametrize(
    ("principle", "verdict"), [("Energise to trip", "incomplete"), ("De-energise to trip", "pass")]
)
def test_dated_requirements_are_no_log(principle, verdict):
    row = {"SIF": "SIF-1", "Date": "2026-03-02", "Safe state": "Inlet shut", "Trip principle": principle}
    assert result(("specification", None, row)).verdict == verdict


def test_running_hours_on_one_row_count_against_every_cause():
    first = edit("lopa", Frequency=0.001, Running_hours_per_year=5000)
    second = ("lopa", None, SOUND["lopa"][0] | {"Cause": "Steam fails", "Tolerable frequency": None})
    edits = [first, second, layer("Unit in operation", "enabling", 0.1), tolerating(5e-6)]
    assert result(*edits).verdict == "incomplete"


@pytest.mark.parametrize(
    ("header", "verdict"), [("Tolerance RRF", "incomplete"), ("Tolerance (+) %", "pass")]
)
def test_only_a_schedule_s_tolerance_is_no_requirement(header, verdict):
    assert (
        result(("other", None, {"Plan": "P-1", "Object": "SIF-1", "Crew": "B", header: 500})).verdict
        == verdict
    )
