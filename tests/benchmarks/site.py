"""A seeded, invented refinery: `python -m tests.benchmarks.site FOLDER [SCALE]`. All of its data are illustrative.

At scale 1 it has 5,000 HAZOP rows, 1,000 LOPA causes and 500 SIFs. Each scenario's frequency is set from a
hand estimate of its SIF's PFD, so that about a fifth of them fail.
"""

import math
import random
import sys
from pathlib import Path

from tests.support.helpers import settings, workbook

UNITS = [
    "Crude",
    "Vacuum",
    "Reformer",
    "Hydrocracker",
    "FCC",
    "Coker",
    "Alkylation",
    "Sulphur",
    "Hydrogen",
    "Tank farm",
]
VESSELS = ["drum", "column", "separator", "reactor", "heater", "accumulator", "knock-out pot"]
VARIABLES = {"P": "pressure", "L": "level", "T": "temperature", "F": "flow"}
UPSETS = [
    "is left shut after maintenance",
    "plugs with deposits",
    "leaks through",
    "is lined up wrongly",
    "loses its power",
]
HARM = {
    "S1": ["Off-specification product", "Short flaring, and lost production"],
    "S2": ["Pump damage, and a small seal leak", "Flange leak, with a local fire"],
    "S3": ["Loss of containment and a pool fire; serious injury", "Gas blow-by to low-pressure equipment"],
    "S4": ["Rupture and a vapour cloud explosion; several deaths", "Toxic release that reaches the fence"],
}
TOLERABLE = {"S1": 1e-2, "S2": 1e-3, "S3": 1e-4, "S4": 1e-5}
MATRIX = """Severity \\ Likelihood ¦ L1: < 1e-4 ¦ L2: 1e-4 to 1e-3 ¦ L3: 1e-3 to 1e-2 ¦ L4: > 1e-2
S4: catastrophic ¦ Medium ¦ High ¦ High ¦ High
S3: major ¦ Low ¦ Medium ¦ High ¦ High
S2: serious ¦ Low ¦ Low ¦ Medium ¦ High
S1: minor ¦ Low ¦ Low ¦ Low ¦ Medium"""
# How many models of each kind, their λDU in FIT, λDD and λSU as multiples of it, and their type.
KINDS = {
    **{f"{letter}T": (4, 30, 150, 12, 2, "B") for letter in VARIABLES},
    "PLC": (3, 3, 15, 120, 8, "B"),
    "Solenoid": (4, 60, 250, 0, 3, "A"),
    "Valve": (8, 300, 1100, 0, 2, "A"),
    "Contactor": (3, 60, 200, 0, 3, "A"),
}
LIFE = 15


def _devices(rng):
    for kind, (models, low, high, detected, safe, kind_type) in KINDS.items():
        for model in range(models):
            rate = rng.randint(low, high)
            yield {
                "Device": f"{kind} {chr(65 + model)}", "Family": kind, "λDU (FIT)": rate, "λDD (FIT)": rate * detected,
                "λSU (FIT)": rate * safe, "λSD (FIT)": 0, "Type": kind_type, "SC": 3, "Source": "Illustrative",
            }  # fmt: skip


def _subsystems(rng, name, number, letter, rates):
    """The rows, and an estimate of their PFD."""

    def pick(kind):
        return f"{kind} {chr(65 + rng.randrange(KINDS[kind][0]))}"

    def tags(prefixes, voting, serial=number):
        ends = "ABC"[: int(voting[-1])] if voting != "1oo1" else [""]
        return ", ".join(f"{prefix}-{serial}{end}" for end in ends for prefix in prefixes)

    sensors, finals = (
        rng.choice(["1oo1", "1oo1", "1oo2", "2oo3", "2oo2"]),
        rng.choice(["1oo1", "1oo1", "1oo2"]),
    )
    is_valve, plc = rng.random() < 0.8, number // 25
    acting = [pick("Solenoid"), pick("Valve")] if is_valve else [pick("Contactor")]
    rows = [
        ("Sensors", "sensor", sensors, [pick(f"{letter}T")], tags([f"{letter}ZT"], sensors),
         rng.choice([1, 1, 2, 3]), 0.95),
        ("Logic", "logic", "1oo1", [f"PLC {chr(65 + plc % 3)}"], f"PLC-{plc}", 5, 0.99),
        ("Final elements", "final", finals, acting, tags(["XY", "XV"] if is_valve else ["KM"], finals),
         rng.choice([1, 1, 2]), 0.9),
    ]  # fmt: skip
    found, pfd = [], 0.0
    for subsystem, role, voting, devices, tagged, years, coverage in rows:
        beta = rng.choice([0.02, 0.05, 0.1]) if voting != "1oo1" else None
        row = {
            "SIF": name, "Subsystem": subsystem, "Role": role, "Voting": voting, "Devices": ", ".join(devices),
            "Tags": tagged, "Test interval": f"{years} years", "Beta": beta, "Proof test coverage": coverage,
        }  # fmt: skip
        exposure = coverage * years + (1 - coverage) * LIFE
        if role == "final" and is_valve and rng.random() < 0.15:
            row |= {"Partial test interval": "3 months", "Partial test coverage": 0.6}
            exposure -= 0.6 * (years - 0.25)
        single = sum(map(rates.get, devices)) * 1e-9 * exposure * 8760 / 2
        pfd += single * int(voting[0]) if voting[0] == voting[-1] else beta * single + 2 * single**2
        found.append(row)
    return found, pfd


def site_tables(scale=1.0, seed=1):
    rng, count = random.Random(seed), round(500 * scale)
    devices = list(_devices(rng))
    rates = {row["Device"]: row["λDU (FIT)"] for row in devices}
    about = {"Title": "Example refinery (illustrative)", "Revision": "A", "Date": "2026-01-15"}
    tables = {
        "Study": settings(**about, **{"Mission time": f"{LIFE} years", "Default beta": "5%"}),
        "Risk matrix": MATRIX,
        "Criteria": [{"Severity": code, "Tolerable frequency": limit} for code, limit in TOLERABLE.items()],
        "Devices": devices,
        **{name: [] for name in ("HAZOP", "LOPA", "Layers", "SIFs", "Subsystems")},
    }
    for position in range(count):
        number, letter = 1000 + position, rng.choice(list(VARIABLES))
        unit, name, scenario = UNITS[position * len(UNITS) // count], f"SIF-{number}", f"SC-{number}"
        node, word = f"{rng.choice(VESSELS).capitalize()} V-{number}", rng.choice(["High", "Low"])
        severity = rng.choice(["S3", "S3", "S4"])
        harm, causes = (
            rng.choice(HARM[severity]),
            [f"Control loop {letter}IC-{number} fails", f"HV-{number} {rng.choice(UPSETS)}"],
        )
        rows, pfd = _subsystems(rng, name, number, letter, rates)
        tables["Subsystems"] += rows
        tables["SIFs"].append(
            {
                "SIF": name,
                "Description": f"Trip on {word.lower()} {VARIABLES[letter]} in V-{number}",
                "Plant unit": unit,
            }
        )
        for row in range(10):
            grade = severity if row < 2 else rng.choice(["S1", "S1", "S2", "S2", "S3"])
            tables["HAZOP"].append({
                "ID": f"H{number}.{row}", "Plant unit": unit, "Node": node,
                "Parameter": VARIABLES[letter] if row < 2 else rng.choice(list(VARIABLES.values())),
                "Guide word": word if row < 2 else rng.choice(["High", "Low", "No"]),
                "Cause": causes[row] if row < 2 else f"Line {number}-{row} {rng.choice(UPSETS)}",
                "Consequence": harm if row < 2 else rng.choice(HARM[grade]),
                "Safeguards": f"Alarm {letter}A-{number}; PSV-{number}; trip {name}" if row < 2 else "Operator rounds",
                "Severity": grade, "Likelihood": "L3" if row < 2 else rng.choice(["L1", "L2"]),
                "Recommendation": f"Review the procedure for V-{number}" if rng.random() < 0.05 else None,
            })  # fmt: skip
        # One in five needs more than it has. The others need no more than SIL 2, which their hardware allows.
        required = (
            pfd / rng.uniform(1.3, 3)
            if position % 5 == 2
            else min(0.09, max(1.1e-3, pfd * rng.uniform(1.5, 4)))
        )
        frequencies = [rng.choice([0.1, 0.2]), rng.choice([0.02, 0.05, 0.1])]
        for row, (cause, frequency) in enumerate(zip(causes, frequencies, strict=True)):
            tables["LOPA"].append({
                "Scenario": scenario, "Description": harm, "HAZOP": f"H{number}.{row}", "Severity": severity,
                "Cause": cause, "Frequency": frequency, "SIF": name, "Source": "Illustrative",
            })  # fmt: skip
        # In one scenario of twenty-five, the alarm hangs on the SIF's own transmitter.
        sensor = rows[0]["Tags"].partition(",")[0] if position % 25 == 7 else f"{letter}T-{number}"
        left = TOLERABLE[severity] / required / sum(frequencies)
        layers = [(f"Alarm {letter}A-{number}", "alarm", 0.1, sensor)] * (left < 0.1 or position % 25 == 7)
        layers += [(f"PSV-{number}", "relief", 0.01, f"PSV-{number}")] * (left < 1e-3)
        rest = min(1.0, float(f"{left / math.prod(x[2] for x in layers):.2g}"))
        for layer, kind, value, tag in (*layers, ("Ignition and occupancy", "modifier", rest, None)):
            row = {"Scenario": scenario, "Layer": layer, "Kind": kind, "PFD": value, "Tags": tag}
            tables["Layers"].append(row | {"Source": "Illustrative"})
    return tables


def write_site(folder, scale=1.0, seed=1):
    tables = site_tables(scale, seed)
    folder.mkdir(parents=True, exist_ok=True)
    for file, names in {
        "basis": ["Study", "Risk matrix", "Criteria", "Devices"],
        "hazop": ["HAZOP"],
        "lopa": ["LOPA", "Layers"],
        "sil": ["SIFs", "Subsystems"],
    }.items():
        workbook(**{name: tables[name] for name in names}).save(folder / f"{file}.xlsx")
    return folder


if __name__ == "__main__":
    write_site(Path(sys.argv[1]), *map(float, sys.argv[2:3]))
