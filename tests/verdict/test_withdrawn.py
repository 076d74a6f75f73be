"""Credits that the study's own lists and remarks take away, beside sound twins that pass."""

import pytest

from tests.support.helpers import assess, codes
from tests.verdict.test_conditions import (
    RADAR,
    SOUND,
    TRACED,
    action,
    edit,
    entry,
    layer,
    result,
    setting,
    study,
    tolerating,
)
from tests.verdict.test_listed import listed, relief


def recommending(words, **cells):
    return [*relief(), TRACED, entry("1", Safeguards="Bund; PSV-140; SIF-1", Recommendation=words, **cells)]


def occupied(cells):
    return [layer("Occupancy", "modifier", 0.1), tolerating(5e-6), ("lopa", 0, cells)]


def expiring(cells):
    return [setting("Date", "2026-10-12"), ("devices", RADAR, cells)]


def isolated(states):
    rows = ((f"PSV-140{x}", {"Inlet isolation valve": y}) for x, y in zip("AB", states, strict=False))
    return [*relief(), *listed(*rows)]


def alarm(setting):
    trip = [edit("sifs", Description="High level trip"), action("Close XV-101", Trip_point="80%")]
    credit = [layer("Alarm and operator", "alarm", 0.1, Tags="LAH-205"), tolerating(5e-6)]
    return [*trip, *credit, *listed(("LAH-205", {"Set point": setting}))]


def wired(systems):
    return listed(*((x, {"System": y}) for x, y in zip(("LT-101", "XV-101"), systems, strict=True)))


def planned(frequency):
    return [("PM plan", None, {"Equipment": "XV-101", "Task": "Full stroke test", "Frequency": frequency})]


def noted(words):
    return [("sifs", None, {"SIF": "SIF-2"}), setting("Note", words)]


# For each kind: where the cells go, those that hold the SIF up, and those that must not.
KINDS = {
    "valved off": (
        isolated,
        [["Locked closed"], ["CSC", "Shut"]],
        [["Locked open"], ["CSO", "CSC"], ["None"]],
    ),
    "taken away": (
        lambda words: relief(Remarks=words),
        [
            "PSV-140 was removed for overhaul in March and the nozzle is blinded",
            "The relief valve was dismantled in 2024",
            "Valve deleted in the revamp",
            "Valve removed and replaced with a spool",
            "Valve removed and replaced with a straight pipe",
            "Valve removed and replaced by a gate valve",
            "Spare and main valve are not installed",
            "Valve deleted, no longer in service",
            "The spare is in the store, but this valve is not installed",
            "It was taken off for testing, and has not been refitted",
        ],
        [
            "PSV-140 was removed for overhaul in March",
            "PSV-140 was removed in March and refitted in April",
            "PSV-900 was dismantled in 2024",
            "Valve deleted from the punch list",
            "Old valve removed and replaced with a bellows valve",
            "Spare valve is held in the warehouse, not installed",
            "The valve is blinded only for the hydrotest",
        ],
    ),
    "a recommendation": (
        recommending,
        [
            "PSV-140 is not sized for gas blowby. Replace it",
            "Existing PSV-140 is too small, so fit a larger one",
        ],
        ["Confirm that PSV-140 is not undersized", "PSV-900 is too small", "PSV-140 is due for a new label"],
    ),
    "found blocked": (
        lambda words: relief(Remarks=words),
        ["Valve was found plugged at each of the last three inspections"],
        ["Valve was found plugged in 2009", "Valve was found clear at each inspection"],
    ),
    "on the cause's row": (
        lambda words: [*relief(), edit("lopa", Remarks=words)],
        ["The relief valve was dismantled in 2024", "PSV-140 was found stuck at every inspection"],
        ["The valve was dismantled in 2024", "The alarm was deleted in 2024", "It was removed in 2020"],
    ),
    "a trip used as a control": (
        lambda words: [edit("sifs", Remarks=words)],
        ["Drivers normally fill until the trip closes the valve"],
        ["In the test we always fill until the trip acts", "Filling is normally stopped by the operator"],
    ),
    "an alarm after the trip": (alarm, ["90%"], ["70%", "90 cm"]),
    "a make of control system": (
        wired,
        [["SIS-10", "DeltaV"]],
        [["SIS-10", "DeltaV SIS"], ["DeltaV", "DeltaV"], ["SIS-10", "PCS 7 S7-410FH"]],
    ),
    "a rating": (
        lambda cells: listed(("LT-101", cells)),
        [
            {"Operating temperature (°C)": 230, "Rated temperature (°C)": 150},
            {"Process pressure": "20-60 barg", "Pressure rating": "4 MPa"},
        ],
        [
            {"Operating temperature (°C)": 130, "Temperature rating": "-40 to 150 °C"},
            {"Operating pressure (barg)": 400, "Pressure rating": "Class 300", "Max temperature (°C)": 90},
        ],
    ),
    "a maintenance plan": (planned, ["48M"], ["12M"]),
    "a note on every test": (
        noted,
        [
            "Proof tests will be carried out only at the 6-yearly turnaround",
            "All SIFs are tested every 5 years",
        ],
        ["All proof tests are done every 5 years unless stated", "All proof tests are done every 12 months"],
    ),
    "hours occupied": (
        occupied,
        [{"Hours occupied per day": 20}, {"Manning (h/week)": 120}],
        [{"Hours occupied per day": 2}, {"Manning (h/week)": 12}],
    ),
    "a signal from the control system": (
        lambda words: [edit("subsystems", RADAR, Remarks=words)],
        ["Signal is repeated from the DCS to the SIS over Modbus", "The trip value comes via the BPCS"],
        [
            "Signal is repeated to the DCS",
            "Reset signal comes from the DCS",
            "Value from the DCS is for comparison",
        ],
    ),
    "an expired certificate": (
        expiring,
        [
            {"Certificate valid until": "2021-03-31"},
            {"Cert. expiry": "March 2026"},
            {"Certificate expires": 2025},
        ],
        [
            {"Certificate valid until": "2029-05-01"},
            {"Certificate valid until": "11/01/2026"},
            {"Cert. expiry": "October 2026"},
            {"Certificate expires": 2026},
            {"ATEX certificate expiry": "2021-03-31"},
            {"Quote valid until": "2021-03-31"},
        ],
    ),
}


@pytest.mark.parametrize(
    ("kind", "cells"), [(kind, x) for kind, own in KINDS.items() for x in own[1]], ids=str
)
def test_the_sif_is_held_up(kind, cells):
    sif = result(*KINDS[kind][0](cells))
    assert sif.verdict == "incomplete"
    assert {x.code for x in sif.questions} <= {"not-in-place", "comment-differs", "stated-elsewhere"}


@pytest.mark.parametrize(
    ("kind", "cells"), [(kind, x) for kind, own in KINDS.items() for x in own[2]], ids=str
)
def test_the_sound_twin_passes(kind, cells):
    sif = result(*KINDS[kind][0](cells))
    assert (sif.verdict, sif.questions) == ("pass", ())


def test_a_closed_recommendation_is_no_doubt():
    assert result(*recommending("PSV-140 is too small. Replace it", Status="Closed")).verdict == "pass"


@pytest.mark.parametrize(("named", "differs"), [("SIF-1", True), ("SIF-2", False)])
def test_a_cause_is_held_to_the_sif_of_its_own_hazop_entry(named, differs):
    second = SOUND["lopa"][0] | {"Cause": "Steam fails", "SIF": "SIF-2", "HAZOP": "2"}
    parts = [("subsystems", None, x | {"SIF": "SIF-2"}) for x in SOUND["subsystems"]]
    edits = [TRACED, ("lopa", None, second), ("sifs", None, {"SIF": "SIF-2"}), *parts]
    found = codes(assess(**study(*edits, entry("1"), entry("2", Safeguards=f"Bund; {named}"))))
    assert ("sif-differs" in found) == differs


@pytest.mark.parametrize(
    ("task", "verdict"), [("Hydrostatic test of body", "pass"), ("Trip test", "incomplete")]
)
def test_a_pressure_test_is_no_proof_test(task, verdict):
    assert result(*listed(("XV-101", {"Activity": task, "Interval (months)": 120}))).verdict == verdict
