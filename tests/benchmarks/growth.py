"""How `run --no-report` grows with a study, on Linux: `python -m tests.benchmarks.growth [NAME...]`.

The names are those of UPGRADES and TENFOLD. All of them take about five minutes. All data are illustrative.
"""

import random
import sys
import tempfile
from functools import partial
from pathlib import Path

from tests.benchmarks.refinery import RISKFLOW, compare
from tests.benchmarks.site import write_site
from tests.support.helpers import settings, workbook

SOURCE = {"Source": "Illustrative"}
RATES = {
    "Transmitter": (90, 1000, "B"),
    "PLC": (8, 900, "B"),
    "Solenoid": (120, 0, "A"),
    "Valve": (600, 0, "A"),
}


def _save(folder, rates=RATES, **tables):
    devices = [
        {"Device": name, "λDU (FIT)": du, "λDD (FIT)": dd, "λSU (FIT)": 2 * du, "λSD (FIT)": 0, "Type": kind, "SC": 3}
        | SOURCE
        for name, (du, dd, kind) in rates.items()
    ]  # fmt: skip
    study = settings(**{"Title": "Growth (illustrative)", "Mission time": "20 years", "Default beta": "5%"})
    folder.mkdir(parents=True, exist_ok=True)
    workbook(Study=study, Devices=devices, **tables).save(folder / "study.xlsx")
    return folder


def _row(sif, name, role, devices, tags, years=1):
    return {
        "SIF": sif, "Subsystem": name, "Role": role, "Voting": "1oo1", "Devices": devices, "Tags": tags,
        "Test interval": f"{years} years", "Proof test coverage": 0.95,
    }  # fmt: skip


def _loop(number, plc=None):
    """The three subsystems of a plain SIF, whose PFDavg is about 6e-3."""
    return [
        _row(f"SIF-{number}", "Sensor", "sensor", "Transmitter", f"PZT-{number}"),
        _row(f"SIF-{number}", "Logic", "logic", "PLC", plc or f"PLC-{number}"),
        _row(f"SIF-{number}", "Outlet", "final", "Valve", f"XV-{number}"),
    ]


def _cause(scenario, number, frequency, sif, **more):
    row = {"Scenario": scenario, "Cause": f"Pump P-{number} trips", "Frequency": frequency, "SIF": sif}
    return row | {"Tolerable frequency": 1e-4} | SOURCE | more


def _layer(scenario, name, tags, pfd=0.1):
    return {"Scenario": scenario, "Layer": name, "Kind": "other", "PFD": pfd, "Tags": tags} | SOURCE


def write_failing_sif(folder, count, *, share=0.4, is_unlike=False, is_shared=False, is_high_demand=False):
    """One SIF of `count` subsystems, whose target is about this share of its PFDavg or PFH."""
    rng, rates, rows = random.Random(1), dict(RATES), _loop(1)[:2]
    hidden = 100.0  # FIT, weighted by the test intervals
    for n in range(count - 2):
        valve, years = (f"Valve {n}", rng.choice([1, 1, 2])) if is_unlike else ("Valve", 1)
        rates.setdefault(valve, (rng.randint(200, 900), 0, "A"))
        solenoid = f"XY-{100 + (n // 2 if is_shared else n)}"
        rows.append(
            _row("SIF-1", f"Feed {n + 1}", "final", f"Solenoid, {valve}", f"{solenoid}, XV-{100 + n}", years)
        )
        hidden += (rates[valve][0] + 120) * (0.95 * years + 1)
    if is_high_demand:
        target = {"Mode": "high", "Target PFH": float(f"{share * hidden * 1e-9 / 2:.2g}")}
    else:
        target = {"Target PFD": float(f"{share * hidden * 1e-9 * 4380:.2g}")}
    return _save(folder, rates, SIFs=[{"SIF": "SIF-1", **target}], Subsystems=rows)


def write_causes(folder, count):
    """One scenario of many causes. Some of them, a layer and the SIF share equipment."""
    tags = {0: "XV-1", 1: "LT-7", 2: "LT-7"}
    return _save(
        folder,
        LOPA=[_cause("SC-1", 100 + n, 0.05 / count, "SIF-1", Tags=tags.get(n)) for n in range(count)],
        Layers=[_layer("SC-1", "Pressure control", "PZT-1"), _layer("SC-1", "Level control", "LT-7")],
        Subsystems=_loop(1),
    )


def write_trees(folder, count):
    """A study of small drawn fault trees, each of three gates and five events."""
    rng, gates, events = random.Random(1), [], []
    for n in range(count):
        a, b, c, d, e = names = [f"E{n}{letter}" for letter in "abcde"]
        gates += [
            {"Gate": f"Top {n}", "Type": "OR", "Inputs": f"Pumps {n}, Supply {n}, {a}"},
            {"Gate": f"Pumps {n}", "Type": "AND", "Inputs": f"{b}, {c}"},
            {"Gate": f"Supply {n}", "Type": "AND", "Inputs": f"{c}, {d}, {e}"},
        ]
        events += [{"Event": x, "Probability": round(rng.uniform(0.001, 0.05), 4)} | SOURCE for x in names]
    return _save(folder, Gates=gates, Events=events)


def write_shared_tag(folder, count):
    """SIFs that all have one logic solver, each with a scenario of its own."""
    return _save(
        folder,
        LOPA=[_cause(f"SC-{n}", n, 0.1, f"SIF-{n}") for n in range(count)],
        Layers=[_layer(f"SC-{n}", "Dyke", f"DK-{n}") for n in range(count)],
        Subsystems=[row for n in range(count) for row in _loop(n, "PLC-1")],
    )


def write_sifs_of_a_scenario(folder, count):
    """One scenario, with another SIF for each cause."""
    return _save(
        folder,
        LOPA=[_cause("SC-1", n, 0.01 / count, f"SIF-{n}") for n in range(count)],
        Subsystems=[row for n in range(count) for row in _loop(n)],
    )


def write_layers(folder, count):
    """One cause with many layers."""
    return _save(
        folder,
        LOPA=[_cause("SC-1", 1, 0.01, "SIF-1")],
        Layers=[_layer("SC-1", f"Barrier {n}", f"BR-{n}", 0.99) for n in range(count)],
        Subsystems=_loop(1),
    )


def _hazop(numbers):
    row = {
        "Node": "Drum V-1",
        "Deviation": "High pressure",
        "Consequence": "Rupture",
        "Safeguards": "Trip SIF-1",
    }
    return [{"ID": f"H{n}", "Cause": f"Pump P-{n} trips", **row} for n in numbers]


def write_hazop_rows(folder, count):
    """One scenario, each of whose causes has a HAZOP row."""
    causes = [_cause("SC-1", n, 0.01 / count, "SIF-1", HAZOP=f"H{n}") for n in range(count)]
    return _save(folder, HAZOP=_hazop(range(count)), LOPA=causes, Subsystems=_loop(1))


def write_sheets(folder, count):
    """A HAZOP with a sheet for each ten rows."""
    sheets = {f"Node {n}": _hazop(range(10 * n, 10 * n + 10)) for n in range(count)}
    return _save(folder, LOPA=[_cause("SC-1", 1, 0.01, "SIF-1", HAZOP="H1")], Subsystems=_loop(1), **sheets)


# Twelve subsystems against five, which may take 4 times as long.
UPGRADES = {
    "alike": write_failing_sif,
    "unlike": partial(write_failing_sif, is_unlike=True),
    "shared": partial(write_failing_sif, is_shared=True),
    "high-demand": partial(write_failing_sif, is_high_demand=True),
    "hopeless": partial(write_failing_sif, share=0.001),
}
# Ten times this many against this many, which may take 12 times the time and memory.
TENFOLD = {
    "causes": (write_causes, 50),
    "trees": (write_trees, 50),
    "sifs": (lambda folder, count: write_site(folder, count / 500), 50),
    "shared-tag": (write_shared_tag, 50),
    "sifs-of-a-scenario": (write_sifs_of_a_scenario, 20),
    "layers": (write_layers, 50),
    "hazop-rows": (write_hazop_rows, 200),
    "sheets": (write_sheets, 20),
}


def main():
    cases = {name: (write, 12, 5) for name, write in UPGRADES.items()}
    cases |= {name: (write, 10 * count, count) for name, (write, count) in TENFOLD.items()}
    with tempfile.TemporaryDirectory() as home:
        for name in sys.argv[1:] or cases:
            write, *counts = cases[name]
            large, small = (
                [*RISKFLOW, "run", write(Path(home, f"{name}-{n}"), n), "--no-report"] for n in counts
            )
            compare(f"{name}, {counts[0]} against {counts[1]}", large, small, 3)


if __name__ == "__main__":
    main()
