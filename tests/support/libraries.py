"""A library, and the sound study with its devices and its credit taken from there."""

import riskflow
from tests.support.helpers import workbook, write
from tests.support.sound_study import DATA, changed, first, setting

DEVICES = [
    {"Device": "LT", "λDU": 2e-7, **DATA},
    {"Device": "XV", "λDU": 5e-7, **DATA},
    {"Device": "Ball valve, 4 inch + actuator", "λDU": 1e-7, **DATA},
    {"Device": "Secret", "λDU": 3e-7, **DATA},
]
CREDITS = [
    {"Layer": "Alarm LAH-2", "Kind": "alarm", "PFD": 0.1, "Source": "Standard 12"},
    {"Layer": "Spring relief valve", "Kind": "relief", "PFD": 0.01, "Source": "Standard 12"},
]


def library(folder, devices=DEVICES, credits=CREDITS, **edits):
    """Writes approved.xlsx. Each further argument is a device's name with its new cells."""
    rows = [row | edits.get(row["Device"], {}) for row in devices]
    workbook(**{"Devices": rows, "IPL credits": credits}).save(folder / "approved.xlsx")
    return folder / "approved.xlsx"


def study(folder, *edits, named="../approved.xlsx", name="study", **tables):
    asking = first("layers", PFD=None, Kind=None, Source=None)
    every = changed(asking, *([setting("Library", named)] if named else []), *edits)
    return write(folder / name, **every | {"devices": None} | tables)


def assessed(path, **options):
    return riskflow.assess(riskflow.load_study(path, **options))


def having(results, code):
    return [finding for finding in results.findings if finding.code == code]
