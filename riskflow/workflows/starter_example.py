"""The starter workbook's example: overfilling a storage tank. Every figure is illustrative."""

_INVENTED = "Illustrative"

SETTINGS = {
    "Title": "Tank T-101 overfill (illustrative)",
    "Site": "Example terminal",
    "Revision": "A",
    "Note": "Every figure in this study is illustrative. Replace them with your own.",
    "Method": "time-dependent",
    "Mission time": "15 years",
    "Hardware route": "1H",
    "Default beta": "10%",
}
RANKS = {
    "Low": ("A9D9AE", "accepted"),
    "Medium": ("FBE48F", "tolerated"),
    "High": ("EF9A93", "not accepted"),
}
MATRIX = (
    ("Severity \\ Likelihood", "L1: < 1e-4", "L2: 1e-4 to 1e-3", "L3: 1e-3 to 1e-2", "L4: > 1e-2"),
    ("S4: catastrophic", "Medium", "High", "High", "High"),
    ("S3: major", "Low", "Medium", "High", "High"),
    ("S2: serious", "Low", "Low", "Medium", "High"),
    ("S1: minor", "Low", "Low", "Low", "Medium"),
)


def _rows(columns: str, *rows: tuple[object, ...]) -> list[dict[str, object]]:
    return [dict(zip(columns.split(", "), row, strict=True)) for row in rows]


# fmt: off
EXAMPLE = {
    "Criteria": _rows(
        "Severity, Tolerable frequency, Category",
        ("S4", 1e-5, "safety"), ("S3", 1e-4, "safety"), ("S2", 1e-3, "safety"), ("S1", 1e-2, "safety"),
    ),
    "HAZOP": _rows(
        "ID, Node, Parameter, Guide word, Cause, Consequence, Safeguards, Severity, Likelihood",
        ("1.1", "Tank T-101", "level", "High", "Level control LIC-101 fails", "Overfill and pool fire",
         "High level alarm LAH-102; trip SIF-101; bund", "S4", "L3"),
        ("1.2", "Tank T-101", "level", "High", "Delivery is sent to the wrong tank", "Overfill and pool fire",
         "High level alarm LAH-102; trip SIF-101; bund", "S4", "L2"),
    ),
    "LOPA": _rows(
        "Scenario, Description, HAZOP, Severity, Cause, Frequency, Tags, SIF, Source",
        ("Overfill", "Overfill and pool fire", "1.1", "S4", "Level control fails", 0.1, "LIC-101", "SIF-101",
         _INVENTED),
        ("Overfill", "Overfill and pool fire", "1.2", "S4", "Wrong tank", "WRONG-TANK", None, "SIF-101",
         _INVENTED),
    ),
    "Layers": _rows(
        "Scenario, Layer, Kind, PFD, Tags, Source",
        ("Overfill", "High level alarm", "alarm", 0.1, "LAH-102", _INVENTED),
        ("Overfill", "Ignition", "modifier", 0.1, None, _INVENTED),
    ),
    "Devices": _rows(
        "Device, Description, λDU, λDD, λSU, λSD, Type, SC, Source",
        ("Radar", "Radar level transmitter", "80 FIT", "900 FIT", "100 FIT", "200 FIT", "B", 3, _INVENTED),
        ("PLC", "Safety controller", "10 FIT", "1200 FIT", "50 FIT", "900 FIT", "B", 3, _INVENTED),
        ("Solenoid", "Solenoid valve", "150 FIT", 0, "400 FIT", 0, "A", 3, _INVENTED),
        ("Valve", "Ball valve and actuator", "700 FIT", 0, "1100 FIT", 0, "A", 3, _INVENTED),
    ),
    "SIFs": _rows("SIF, Description, Mode", ("SIF-101", "Close the inlet of T-101 on very high level", "low")),
    "Subsystems": _rows(
        "SIF, Subsystem, Role, Voting, Devices, Tags, Test interval, Beta, Proof test coverage",
        ("SIF-101", "Level", "sensor", "1oo1", "Radar", "LT-103", "1 year", None, "95%"),
        ("SIF-101", "Logic", "logic", "1oo1", "PLC", "PLC-1", "3 years", None, "95%"),
        ("SIF-101", "Inlet valves", "final", "1oo2", "Solenoid, Valve", "XY-104, XV-104, XY-105, XV-105",
         "1 year", "10%", "90%"),
    ),
    "Gates": _rows(
        "Gate, Type, Inputs, Description",
        ("WRONG-TANK", "AND", "LINE-UP, CHECK", "Delivery is sent to the wrong tank"),
    ),
    "Events": _rows(
        "Event, Description, Probability, Frequency, Source",
        ("LINE-UP", "Valves are lined up wrongly", None, 0.2, _INVENTED),
        ("CHECK", "The second check misses it", 0.1, None, _INVENTED),
    ),
}
# fmt: on
