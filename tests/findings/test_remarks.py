"""Findings about how a study was read and about its consequences, each with a near miss."""

import re

import pytest

from riskflow.results.finding_codes import CODES
from tests.support.helpers import ROOT, assess, rows_of
from tests.support.sound_study import DATA, SOUND, TESTED, changed, first, setting


def as_text(table):
    return "\n".join(" ¦ ".join("" if x is None else str(x) for x in row) for row in rows_of(table))


def change(subsystem, field, old, new):
    return "changes", None, {"SIF": "F", "Subsystem": subsystem, "Field": field, "From": old, "To": new}


def new_device(**sensor):
    spare = ("devices", None, {"Device": "LT2", "λDU": 1e-7, **DATA})
    return changed(spare, first("subsystems", **sensor), change("Level", "device", "LT", "LT2"))


def voted_event(*edits):
    event = {"Event": "E", "Device": "XV", "Test interval": 8760}
    return changed(first("sifs", Tree="G"), change("E", "voting", "1oo1", "1oo2"), *edits) | {
        "subsystems": None,
        "events": [event],
        "gates": [{"Gate": "G", "Type": "OR", "Inputs": "E"}],
    }


def sil_sheet(second_beta=0.1, above="", **cells):
    pair = TESTED | {"Subsystem": "Valves", "Voting": "1oo2", "λDU": 5e-7, "Type": "A", "SC": 3} | cells
    rows = [pair | {"Tag": "XV-1", "Beta": 0.1}, pair | {"Tag": "XV-2", "Beta": second_beta}]
    rows = [{key: value for key, value in row.items() if value is not None} for row in rows]
    return {"study": SOUND["study"], "valves": above + as_text(rows)}


def two_sifs(rate):
    other = TESTED | {"SIF": "G", "Subsystem": "Vent", "Devices": "W", "Tags": "XV-9"}
    return changed(
        ("lopa", None, SOUND["lopa"][0] | {"Cause": "Drain left open", "Tags": None, "SIF": "G"}),
        first("lopa", Frequency=0.05),
        ("sifs", None, {"SIF": "G", "Has no": "sensor, logic solver"}),
        ("devices", None, {"Device": "W", "λDU": rate, **DATA}),
        ("subsystems", None, other),
    )


def matrix(high, low):
    return SOUND | {
        "risk matrix": f"Severity \\ Likelihood ¦ L1 ¦ L2\n S4 ¦ {low} ¦ {high}\n S3 ¦ {low} ¦ {low}"
    }


def event_tree(start, scenario="S"):
    steps = [{"Event tree": "T", "Start": start, "Step": "Ignites", "Probability": 0.5}]
    return changed(first("lopa", Scenario=scenario), first("layers", Scenario=scenario)) | {
        "event_trees": [steps[0] | {"If yes": "Fire", "If no": "Safe"}]
    }


def ranked_outcome(severity):
    return event_tree("0.5/yr") | {
        "risk matrix": "Severity \\ Likelihood ¦ L1 (< 1e-2) ¦ L2 (≥ 1e-2)\n S4 ¦ Medium ¦ High\n S3 ¦ Low ¦ Medium",
        "outcomes": [{"Outcome": "Fire", "Severity": severity}, {"Outcome": "Safe"}],
    }


def zoned_outcome(**cells):
    return SOUND | {
        "outcomes": [{"Outcome": "Fire", "Description": "Pool fire", **cells}],
        "threat_zones": "Outcome ¦ Threshold ¦ Distance\nFire ¦ 10 kW/m2 ¦ 50 m",
        "severity_rules": "Category ¦ Threshold ¦ Severity\nsafety ¦ 10 kW/m2 ¦ S4",
        "receptors": "Receptor ¦ Kind ¦ Distance ¦ People\nA ¦ unit ¦ 10 ¦ 1",
    }


def hazop_with(*rows):
    return SOUND | {"hazop": rows}


def hazop_of(name):
    return changed(first("lopa", HAZOP=name))


STRAY = {"Safeguards": "Bund"}
CASES = [
    ("scenario-total", "error", two_sifs(None), two_sifs(2e-8)),
    ("unknown-entry", "warning", hazop_of("see the minutes"), hazop_of("H1")),
    ("assumed-beta", "error", voted_event(), voted_event(setting("Default beta", 0.1))),
    ("old-response-time", "warning", new_device(Response_time="2 s"), new_device()),
    ("betas-differ", "note", sil_sheet(0.05), sil_sheet()),
    (
        "instant-repair",
        "note",
        changed(first("devices", λDD=1e-6), first("subsystems", MTTR=0)),
        changed(first("devices", λDD=1e-6), first("subsystems", MTTR=8)),
    ),
    (
        "certificate-differs",
        "warning",
        changed(first("devices", Certified_SIL=3, Type="B")),
        changed(first("devices", Certified_SIL=2, Type="B")),
    ),
    ("unlinked-outcome", "warning", zoned_outcome(), zoned_outcome(Scenario="S")),
    ("outcome-risk", "warning", ranked_outcome("S4"), ranked_outcome("S3")),
    ("start-name", "warning", event_tree("1", "1"), event_tree("1/yr", "1")),
    ("skipped-row", "warning", hazop_with(STRAY, SOUND["hazop"][0]), hazop_with(SOUND["hazop"][0], STRAY)),
    (
        "stray-setting",
        "error",
        sil_sheet(above="Mission time ¦ 20 years\n ¦\n"),
        sil_sheet(above="Mission time ¦ 10 years\n ¦\n"),
    ),
    ("matrix-regions", "warning", matrix("B", "A"), matrix("High", "Low")),
    ("no-header", "error", sil_sheet(**{"": 0.6}), sil_sheet(Price=0.6)),
    ("unnamed-sif", "warning", sil_sheet(SIF=None), sil_sheet()),
    (
        "unknown-column",
        "note",
        changed(first("devices", Paint="RAL 7035")),
        changed(first("devices", Comment="New")),
    ),
    ("unknown-setting", "note", changed(setting("Canteen", "Block C")), changed(setting("Title", "Block C"))),
]


@pytest.mark.parametrize(("code", "level", "trip", "near_miss"), CASES, ids=[case[0] for case in CASES])
def test_a_finding_and_its_near_miss(code, level, trip, near_miss):
    (finding,) = [x for x in assess(**trip).findings if x.code == code]
    assert finding.level == level
    assert "!" in finding.source and finding.message and finding.remedy
    assert code not in {x.code for x in assess(**near_miss).findings}


def test_every_code_is_named_in_a_test():
    text = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    assert CODES.keys() - set(re.findall(r'"([a-z0-9-]+)"', text)) == set()
