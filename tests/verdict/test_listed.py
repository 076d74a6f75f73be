"""Further columns and equipment lists that contradict the calculation, beside sound twins that pass."""

import pytest

from tests.verdict.test_conditions import PLC, RADAR, VALVE, edit, layer, result, setting, tolerating
from tests.verdict.test_remarked import PAIR, TRIPLE

STROKED = edit(
    "subsystems", VALVE, Test_interval="3 years", Partial_test_interval="1 month", Partial_test_coverage=0.7
)
CLOSES = edit("sifs", Output_action="Close XV-101")
DIAGNOSED = edit("devices", RADAR, λDD=2e-6)


def listed(*rows, sheet="equipment list"):
    """Each row is a tag and its cells."""
    return [(sheet, None, {"Tag": tag, "Area": "North", "Drawing": "D-7", **cells}) for tag, cells in rows]


def relief(**cells):
    return [layer("Relief valve", "relief", 0.01, Tags="PSV-140", **cells), tolerating(5e-7)]


def in_list(tag, *more):
    return lambda cells: [*more, *listed((tag, cells))]


def on_row(table, position, *more):
    return lambda cells: [*more, (table, position, cells)]


def each(header, *texts):
    return [{header: text} for text in texts]


def two_valves(cells):
    ((header, texts),) = cells.items()
    return [*PAIR, *listed(*((x, {header: y}) for x, y in zip(("XV-101", "XV-102"), texts, strict=True)))]


def three_sensors(cells):
    ((header, texts),) = cells.items()
    return [*TRIPLE, *listed(*((f"LT-10{n}", {header: x}) for n, x in enumerate(texts, 1)))]


GONE = [
    *each("Status", "Spaded", "Mothballed", "In service, gagged", "Replaced by a vent", "TBC"),
    {"Bypassed?": "Y"},
]
THERE = each(
    "Status",
    "In service since May 2019",
    "Draft",
    "Issued for review",
    "Open action",
    "Approved by the chair",
    "-",
)
WRONG_WAY = [
    {"On air failure": "Opens"},
    {"Loss of power position": "Stays put"},
    {"FO/FC": "FO"},
    {"Air fail action": "Air to close"},
    {"Failure position": "Unknown"},
]
RIGHT_WAY = [
    {"On air failure": "Shuts"},
    {"Air fail action": "Air to open"},
    {"Fail action": "Spring return"},
]
TOO_SMALL = [
    {"Relief load (t/h)": 12, "Certified capacity (kg/h)": "8,000"},
    {"Required rate (kg/h)": "1.2E4", "Capacity": "8 000 kg/hr"},
    {"Required area (mm2)": 900, "Selected area (mm2)": 506},
    {"Set pressure (barg)": 16, "Design pressure (kPag)": 1000},
]
LARGE_ENOUGH = [
    {"Relief load (kg/h)": 8000, "Certified capacity (t/h)": 12},
    {"Relief load (kg/h)": 8000, "Certified capacity (kg/h)": 5000, "Qty": 2},
    {"Relief load (kg/h)": 8000, "Certified capacity (Nm3/h)": 7000},
    {"Set pressure (kPag)": 1000, "Design pressure (barg)": 10},
]
OUT_OF_RANGE = [{"Calibrated range": "0 to 2500 mm"}, {"LRV": 0, "URV": 3, "Units": "m"}, {"Span (m)": "4-9"}]
IN_RANGE = [{"Calibrated range": "0 to 4000 mm"}, {"LRV": -1, "URV": 5, "Units": "m"}, {"Range": "0-3 barg"}]
AT_A_LEVEL = edit("sifs", Trip_point="LT-101 above 3.2 m")

# For each kind: its code, where the cells go, those that hold the SIF up, and those that must not.
KINDS = {
    "a layer's status": ("not-in-place", lambda x: relief(**x), GONE[:5], THERE),
    "a listed layer's status": (
        "not-in-place",
        in_list("PSV-140", *relief()),
        [*GONE, {"Fitted (Y/N)": "Next outage"}, {"Status": "On order"}, {"Notes": "Removed in 2021"}],
        [*THERE, {"Fitted (Y/N)": "Y"}, {"Installed": 2015}, {"Task": "Pop test", "Status": "Scheduled"}],
    ),
    "a layer's status in the LOPA": (
        "not-in-place",
        on_row("lopa", 0, edit("lopa", IPL_1_name="Relief valve PSV-140", IPL_1_PFD=0.01), tolerating(5e-7)),
        each("IPL 1 status", "Spaded"),
        each("IPL 1 status", "In service"),
    ),
    "a listed sensor's status": ("comment-differs", in_list("LT-101"), GONE, [*THERE, {"Isolated": "Yes"}]),
    "a subsystem's status": ("comment-differs", on_row("subsystems", VALVE), GONE[:5], THERE),
    "a SIF's status": ("comment-differs", on_row("sifs", 0), GONE[:5], [*THERE, {"Status": "Proposed"}]),
    "a part that is still to come": (
        "comment-differs",
        two_valves,
        each("Status", ("Installed", "Planned")),
        each("Status", ("Planned", "Planned"), ("Existing", "New")),
    ),
    "a fail action": ("no-supply", on_row("subsystems", VALVE, CLOSES), WRONG_WAY, RIGHT_WAY),
    "a listed fail action": ("no-supply", in_list("XV-101", CLOSES), WRONG_WAY, RIGHT_WAY),
    "a listed actuator": (
        "no-supply",
        in_list("XV-101"),
        [{"Actuator": "Double acting piston"}, {"Double acting": "Yes"}],
        [{"Actuator": "Spring return piston"}, {"Double acting": "No"}],
    ),
    "a relief device": ("comment-differs", lambda x: relief(**x), TOO_SMALL, LARGE_ENOUGH),
    "a listed relief device": (
        "comment-differs",
        in_list("PSV-140", *relief(), edit("lopa", Description="V-14 ruptures")),
        [*TOO_SMALL, {"Protects": "V-15"}, {"Notes": "Sized for fire only"}],
        [*LARGE_ENOUGH, {"Protects": "V-14"}],
    ),
    "a partial test": (
        "comment-differs",
        in_list("XV-101", STROKED, tolerating(4e-5)),
        [{"Partial stroke fitted?": "Later"}, {"PVST": "N"}, {"PST capable": "n/a"}],
        [{"Partial stroke fitted?": "Yes"}, {"PVST": "Smart positioner"}],
    ),
    "diagnostics": (
        "comment-differs",
        in_list("LT-101", DIAGNOSED),
        each("Diagnostics enabled", "No"),
        each("Diagnostics enabled", "Yes"),
    ),
    "valves on two lines": (
        "comment-differs",
        two_valves,
        [
            {"Line no.": ("8-P-2040", "8-P-2041")},
            {"Service": ("Feed from ship", "Feed from rail")},
            {"Duty": ("Train A", "Train B")},
        ],
        [{"Line no.": ("8-P-2040", "6-P-2040")}, {"Service": ("First feed valve", "Second feed valve")}],
    ),
    "sensors on two vessels": (
        "comment-differs",
        three_sensors,
        each("Equipment", ("TK-10", "TK-11", "TK-12")),
        each("Equipment", ("TK-10", "TK-10", "TK-10")),
    ),
    "a sensor in the control system": (
        "comment-differs",
        in_list("LT-101"),
        [{"Wired to": "BPCS"}, {"Controller": "DCS_02"}, {"Notes": "The trip runs in the DCS"}],
        [{"Wired to": "SIS"}, {"System": "ESD, DCS"}, {"System": "DCS", "Signal": "Serial repeat"}],
    ),
    "a valve in the control system": (
        "comment-differs",
        in_list("XV-101"),
        [{"System": "DCS", "Signal": "DO"}],
        [{"System": "DCS", "Signal": "DI"}],
    ),
    "logic in the control system": (
        "comment-differs",
        on_row("subsystems", PLC),
        each("Tags", "BPCS-2"),
        each("Tags", "ESD-2"),
    ),
    "a range": ("sensor-differs", on_row("subsystems", RADAR, AT_A_LEVEL), OUT_OF_RANGE, IN_RANGE),
    "a listed range": ("sensor-differs", in_list("LT-101", AT_A_LEVEL), OUT_OF_RANGE, IN_RANGE),
    "a range in the trip point": (
        "sensor-differs",
        on_row("sifs", 0),
        each("Trip point", "Range 0-3 m, trips at 3.2 m"),
        each("Trip point", "Range 0-4 m, trips at 3.2 m"),
    ),
    "a rate for another duty": (
        "comment-differs",
        on_row("sifs", 0, ("devices", VALVE, {"λDU TSO (/h)": 2e-6, "λDU severe service (FIT)": 1900})),
        [{"TSO": "Y"}, {"Safe state": "Inlet closed with tight shut-off"}, {"Remarks": "Severe service"}],
        [{"TSO": "N"}, {"Remarks": "Tight shut-off is not needed"}],
    ),
    "age": (
        "comment-differs",
        in_list("XV-101", setting("Date", "2024-05-01"), edit("devices", VALVE, Useful_life="20 years")),
        each("Installation date", "1999-03-01"),
        [{"Installation date": "2011-03-01"}, {"Installation date": "1999-03-01", "Last overhaul": 2018}],
    ),
    "time in use": (
        "comment-differs",
        on_row("lopa", 0, layer("Unit in operation", "enabling", 0.1), tolerating(5e-6)),
        [{"Running hours per year": 5000}, {"Days in use a year": 200}],
        [{"Running hours per year": 800}, {"Plant operating hours per year": 8400}],
    ),
}


@pytest.mark.parametrize(("kind", "cells"), [(x, y) for x, own in KINDS.items() for y in own[2]], ids=str)
def test_cells_against_the_calculation_hold_the_sif_up(kind, cells):
    code, place, _, _ = KINDS[kind]
    sif = result(*place(cells))
    assert sif.verdict == "incomplete"
    assert code in [x.code for x in sif.questions]


@pytest.mark.parametrize(("kind", "cells"), [(x, y) for x, own in KINDS.items() for y in own[3]], ids=str)
def test_their_sound_twins_pass(kind, cells):
    sif = result(*KINDS[kind][1](cells))
    assert (sif.verdict, sif.questions) == ("pass", ())


@pytest.mark.parametrize(
    ("sheet", "tag", "verdict"),
    [("valves", "xv 101", "incomplete"), ("valves (old)", "XV-101", "pass"), ("valves", "XV-1010", "pass")],
)
def test_only_a_current_row_for_the_tag_counts(sheet, tag, verdict):
    assert result(*listed((tag, {"Status": "Seized"}), sheet=sheet)).verdict == verdict


@pytest.mark.parametrize(("capacity", "verdict"), [(3000, "incomplete"), (5000, "pass")])
def test_relief_valves_of_one_number_share_the_load(capacity, verdict):
    cells = {"Required flow (kg/h)": 8000, "Capacity (kg/h)": capacity}
    assert result(*relief(), *listed(("PSV-140A", cells), ("PSV-140B", cells))).verdict == verdict


def test_the_checklist_names_the_listed_rows():
    sif = result(*relief(), *listed(("XV-101", {}), ("XV-900", {}), ("PSV-140", {})))
    assert "equipment list (rows 2 and 4)" in str(sif.conditions)
    assert "also listed" not in str(result().conditions)


@pytest.mark.parametrize(("node", "verdict"), [("Drum V-15", "incomplete"), ("Drum V-14", "pass")])
def test_a_relief_valve_that_the_hazop_has_on_another_vessel(node, verdict):
    entry = {"Deviation": "More pressure", "Cause": "Outlet blocked", "Consequence": "Rupture"}
    hazop = [
        ("hazop", None, entry | {"ID": "H1", "Node": "Drum V-14", "Safeguards": "Bund; SIF-1"}),
        ("hazop", None, entry | {"ID": "H2", "Node": node, "Cause": "Fire", "Safeguards": "PSV-140"}),
    ]
    assert result(*relief(), *hazop, edit("lopa", HAZOP="H1")).verdict == verdict


@pytest.mark.parametrize(
    "words",
    [("Lost time injury", "One fatality"), ("One death", "Several deaths"), ("Minor", "Catastrophic")],
)
@pytest.mark.parametrize(("milder", "verdict"), [(1e-6, "incomplete"), (1e-3, "pass")])
def test_a_graver_severity_may_not_tolerate_more(words, milder, verdict):
    rows = zip("AB", words, (milder, 5e-5), strict=True)
    criteria = [
        ("criteria", None, {"Severity": x, "Description": y, "Tolerable frequency": z}) for x, y, z in rows
    ]
    assert result(*criteria, edit("lopa", Severity="B", Tolerable_frequency=None)).verdict == verdict
