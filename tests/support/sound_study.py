"""A small study that passes with no finding, and ways to edit it."""

import copy

from tests.support.helpers import assess

DATA = {"λDD": 0, "λSU": 5e-6, "λSD": 0, "Type": "A", "SC": 3, "Source": "x"}


TESTED = {"SIF": "F", "Voting": "1oo1", "Test interval": 8760, "Proof test coverage": 0.99}


ALARM = {"Scenario": "S", "Layer": "Alarm LAH-2", "Kind": "alarm", "PFD": 0.1, "Source": "x"}


SOUND = {
    "study": [{"Key": "Mission time", "Value": "10 years"}],
    "risk matrix": "Severity \\ Likelihood ¦ L1 ¦ L2\n S4 ¦ Medium ¦ High\n S3 ¦ Low ¦ Medium",
    "hazop": [
        {"ID": "H1", "Cause": "Pump runs on", "Consequence": "Fire", "Severity": "S4", "Likelihood": "L2"}
        | {"Safeguards": "Alarm LAH-2; operator round; control loop A; control loop B; control loop C"}
    ],
    "criteria": [
        {"Severity": "S4", "Tolerable frequency": 5e-5},
        {"Severity": "S3", "Tolerable frequency": 1e-4},
    ],
    "lopa": [
        {"Scenario": "S", "Description": "Fire", "HAZOP": "H1", "Severity": "S4", "Cause": "Pump runs on"}
        | {"Frequency": 0.1, "Tags": "P-1", "SIF": "F", "Source": "x"}
    ],
    "layers": [ALARM | {"Tags": "LT-2"}],
    "devices": [{"Device": "LT", "λDU": 2e-7, **DATA}, {"Device": "XV", "λDU": 5e-7, **DATA}],
    "sifs": [{"SIF": "F", "Has no": "logic solver"}],
    "subsystems": [
        TESTED | {"Subsystem": "Level", "Role": "sensor", "Devices": "LT", "Tags": "LT-101"},
        TESTED | {"Subsystem": "Valve", "Role": "final", "Devices": "XV", "Tags": "XV-1"},
    ],
}  # needs a PFD of 5e-3, and has 3.3e-3


def changed(*edits):
    """An edit is a table, a row's position (None adds a row) and its new cells."""
    tables = copy.deepcopy(SOUND)
    for table, position, cells in edits:
        if position is None:
            tables.setdefault(table, []).append(cells)
        else:
            tables[table][position] |= cells
    return tables


def found(code, *edits):
    return [finding for finding in assess(**changed(*edits)).findings if finding.code == code]


def layer(name, kind, pfd=0.1, **cells):
    return "layers", None, ALARM | {"Layer": name, "Kind": kind, "PFD": pfd, **cells}


def first(table, **cells):
    return table, 0, {key.replace("_", " "): value for key, value in cells.items()}


def scenario(**cells):
    return (
        "lopa",
        None,
        SOUND["lopa"][0] | {"Scenario": "T", "Cause": "Drain left open", "Frequency": 0.009} | cells,
    )


def setting(key, value):
    return "study", None, {"Key": key, "Value": value}


def entry(severity):
    return "hazop", None, SOUND["hazop"][0] | {"ID": "H2", "Cause": "Other", "Severity": severity}
