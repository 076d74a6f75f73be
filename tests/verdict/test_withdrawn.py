"""Layers, sensors and certificates that the study itself takes away, beside sound twins that pass."""

import pytest

from tests.verdict.test_conditions import RADAR, TRACED, edit, entry, layer, result, setting, tolerating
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
            "It was taken off for testing, and has not been refitted",
        ],
        [
            "PSV-140 was removed for overhaul in March",
            "PSV-140 was removed in March and refitted in April",
            "PSV-900 was dismantled in 2024",
            "Valve deleted from the punch list",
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
    assert {x.code for x in sif.questions} <= {"not-in-place", "comment-differs"}


@pytest.mark.parametrize(
    ("kind", "cells"), [(kind, x) for kind, own in KINDS.items() for x in own[2]], ids=str
)
def test_the_sound_twin_passes(kind, cells):
    sif = result(*KINDS[kind][0](cells))
    assert (sif.verdict, sif.questions) == ("pass", ())


def test_a_closed_recommendation_is_no_doubt():
    assert result(*recommending("PSV-140 is too small. Replace it", Status="Closed")).verdict == "pass"
