"""riskflow beside sources outside it. The tests assert on these, and docs/validation.md reports them."""

import math
from dataclasses import astuple
from functools import cache
from typing import NamedTuple

import numpy as np

from riskflow.consequences import formulas
from riskflow.sil.calculation import Calculation
from riskflow.workflows import trees
from tests.oracles import markov
from tests.oracles.brute_force import States
from tests.support.helpers import assess, calculation, load, reference_file, reference_rows, settings

SKIKDA_DEVICES = {
    name: {"PFD": pfd, "PFD interval": 8760}
    for name, pfd in {"LT": 6.7746e-3, "LU": 2.126e-5, "UV": 1.344e-4, "UY": 4e-7}.items()
}


class Pair(NamedTuple):
    case: str
    expected: float
    actual: float

    @property
    def error(self):
        return abs(self.actual / self.expected - 1)

    @property
    def agrees_to_two_digits(self):
        # Half a unit in the second digit; a figure exactly between two may be rounded either way.
        unit = 10 ** (math.floor(math.log10(self.expected)) - 1)
        return abs(self.actual - self.expected) <= unit * 0.500001


def skikda_design(voting="1oo1", beta=0, sensors=8760, others=8760):
    return [
        {"Voting": voting, "Devices": "LT", "Beta": beta, "Test interval": sensors},
        {"Devices": "LU", "Test interval": others},
        {"Voting": "1oo2", "Devices": "UV, UY", "Beta": 0, "Test interval": others},
    ]


def bouasla():
    return [
        Pair(voting, printed, calculation(SKIKDA_DEVICES, skikda_design(voting), Method="mean-values").pfd)
        for voting, printed in (("1oo1", 6.7957e-3), ("2oo3", 1.5834e-4))
    ]


def skikda_time_dependent():
    table = [
        ("1oo1", 4380, 4380, [3.4056e-3]),
        ("1oo2", 8760, 8760, [8.2407e-5, 2.1608e-4, 4.1663e-4, 7.5100e-4]),
        ("2oo3", 8760, 8760, [2.0341e-4, 3.3231e-4, 5.2589e-4, 8.4912e-4]),
        ("2oo3", 4380, 8760, [6.7204e-5, 1.3344e-4, 2.3284e-4, 3.9867e-4]),
        ("2oo3", 4380, 4380, [5.6557e-5, 1.2279e-4, 2.2220e-4, 3.8803e-4]),
    ]
    return [
        Pair(f"{voting}, β {beta}", pfd, calculation(SKIKDA_DEVICES, skikda_design(voting, beta, *tests)).pfd)
        for voting, *tests, row in table
        for beta, pfd in zip((0, 0.02, 0.05, 0.1), row, strict=False)
    ]


def annex_b_table(measure):
    rows = reference_rows(f"iec61508-6-{measure}.csv")
    study = load(
        study=settings(Method="iec-61508-6"),
        devices=[{"Device": f"D{i}", "λD": row["lambda_d"], "DC": row["dc"]} for i, row in enumerate(rows)],
        subsystems=[
            {
                "SIF": f"F{i}",
                "Subsystem": "S",
                "Voting": row["voting"],
                "Devices": f"D{i}",
                "Test interval": row["test_interval_h"],
                "Beta": row["beta"],
                "Beta D": row["beta_d"],
                "MTTR": row["mttr_h"],
            }
            for i, row in enumerate(rows)
        ],
    )
    return [
        Pair(str(row), float(row[measure]), getattr(Calculation(study, sif), measure))
        for row, sif in zip(rows, study.sifs.values(), strict=True)
    ]


def annex_b_examples():
    device = {"D": {"λD": 5e-6, "DC": 0}}
    group = {"Voting": "1oo2", "Devices": "D", "Beta": 0.1}
    imperfect = [group | {"Proof test coverage": 0.9}]
    devices = {
        "Sensor": {"λD": 2.5e-6, "DC": 0.9},
        "Logic": {"λD": 5e-6, "DC": 0.99, "λS": 5e-6, "DCs": 0.99},
        "Vent": {"λD": 2.5e-6, "DC": 0.6},
        "Shut": {"λD": 5e-6, "DC": 0.6},
    }
    rows = [
        {"Voting": "2oo3", "Devices": "Sensor", "Beta": 0.2},
        {"Voting": "1oo2D", "Devices": "Logic", "Beta": 0.02},
        {"Devices": "Vent"},
        {"Devices": "Shut"},
    ]
    year = calculation(devices, rows, Method="iec-61508-6")
    half = calculation(devices, [row | {"Test interval": 4380} for row in rows], Method="iec-61508-6")
    parts = {"2oo3 sensors": 2.3e-4, "1oo2D logic": 4.8e-6, "first valve": 4.4e-3, "second valve": 8.8e-3}
    return [
        Pair("1oo2, perfect tests", 2.7e-3, calculation(device, [group], Method="iec-61508-6").pfd),
        Pair(
            "1oo2, 90% coverage, 10 years",
            6.0e-3,
            calculation(device, imperfect, Method="iec-61508-6", Mission_time="10 years").pfd,
        ),
        *(
            Pair(*part, year.governing_group_pfd(g))
            for part, g in zip(parts.items(), year.groups, strict=True)
        ),
        Pair("whole SIF, yearly tests", 1.3e-2, year.pfd),
        Pair("whole SIF, six-monthly tests", 6.7e-3, half.pfd),
    ]


def published_figures():
    """Printed by The 61508 Association and by Rockwell, whose PFH leaves the switch-over out."""
    pairs = []
    for row in reference_rows("published-figures.csv"):
        group = {
            "Voting": row["voting"],
            "Devices": "D",
            "Test interval": row["test_interval_h"],
            "MTTR": row["mttr_mrt_h"],
            "Beta": row["beta"],
            "Beta D": row["beta_d"],
            "Proof test coverage": row["coverage"],
            "Detected failures": row["detected_failures"],
            "Switch-over": 1 if row["voting"] == "1oo2D" else None,
        }
        device = {"D": {"λDU": row["lambda_du"], "λDD": row["lambda_dd"]}}
        found = calculation(device, [group], Method="iec-61508-6", Mission_time=row["mission_h"] or None)
        pairs.append(Pair(row["id"], float(row["printed"]), getattr(found, row["quantity"])))
    return pairs


MARKOV_CASES = {
    "1oo1, slow repair": {"k": 1, "du": [2e-6], "dd": 8e-6, "repair": 72},
    "1oo2, repair, β": {"k": 1, "du": [1e-6] * 2, "dd": 4e-6, "beta": 0.05, "repair": 24},
    "2oo3, repair, β": {"k": 2, "du": [1e-6] * 3, "dd": 3e-6, "beta": 0.02},
    "2oo2, β": {"k": 2, "du": [1e-6] * 2, "dd": 1e-6, "beta": 0.1},
    "1oo2, diverse": {"k": 1, "du": [5e-7, 3e-6], "dd": 1e-6},
    "1oo2, staggered": {"k": 1, "du": [2e-6] * 2, "staggered": True},
    "1oo2, staggered, β": {"k": 1, "du": [2e-6] * 2, "beta": 0.05, "staggered": True},
    "2oo3, staggered, β": {"k": 2, "du": [1e-6] * 3, "dd": 1e-6, "beta": 0.05, "staggered": True},
    "1oo1, partial tests": {"k": 1, "du": [3e-6], "partial": (730, 0.6), "repair": 24},
    "1oo3, 80% coverage": {"k": 1, "du": [2e-6] * 3, "coverage": 0.8, "mission": 87600},
    "1oo2, all of these": {
        "k": 1,
        "du": [1.5e-6] * 2,
        "dd": 1e-6,
        "beta": 0.05,
        "repair": 24,
        "coverage": 0.9,
        "mission": 87600,
        "partial": (2190, 0.6),
        "staggered": True,
    },
}


def markov_case(case):
    """The calculation for one of MARKOV_CASES."""
    du = case["du"]
    partial = case.get("partial", (None, None))
    row = {
        "Voting": f"{case['k']}oo{len(du)}",
        "Devices": "D0" if len(set(du)) == 1 else " | ".join(f"D{i}" for i in range(len(du))),
        "Beta": case.get("beta", 0),
        "MTTR": case.get("repair", 8),
        "Proof test coverage": case.get("coverage"),
        "Partial test interval": partial[0],
        "Partial test coverage": partial[1],
        "Staggered": "yes" if case.get("staggered") else "no",
    }
    devices = {f"D{i}": {"λDU": rate, "λDD": case.get("dd", 0)} for i, rate in enumerate(du)}
    return calculation(devices, [row], Mission_time=case.get("mission"))


def markov_pfd():
    return [Pair(name, markov.solve(**case)[0], markov_case(case).pfd) for name, case in MARKOV_CASES.items()]


def markov_pfh():
    pairs = []
    for name, case in MARKOV_CASES.items():
        found = markov_case(case)
        pairs.append(Pair(name, markov.solve(**case)[1], found.solver.failure_frequency(found.tree.top)))
    return pairs


def boukrouma():
    cases = [
        ("4oo5", 8118, 0.383e-6, 0.692, 0.02, 4, 5.0096e-9),
        ("2oo3", 7245, 1.5e-7, 0.02, 0.01, 10, 1.9561e-9),
        ("3oo4", 6501, 3.94e-6, 0.2, 0.02, 8, 7.7209e-8),
    ]
    return [
        Pair(
            voting,
            rate,
            calculation(
                {"D": {"λDU": 1e-7, "λS": safe, "DCs": dc}},
                [{"Voting": voting, "Devices": "D", "Test interval": interval, "Beta": beta, "MTTR": mttr}],
            ).trip_rate,
        )
        for voting, interval, safe, dc, beta, mttr, rate in cases
    ]


def solved_tree(events, gates):
    results = assess(
        events=[{"Event": name, "Probability": p} for name, p in events.items()],
        gates=[
            {"Gate": name, "Type": kind, "Inputs": ", ".join(items)} for name, (kind, items) in gates.items()
        ],
    )
    return next(tree for tree in results.trees if tree.top == list(gates)[-1])


def matches_brute_force(events, gates):
    tree, states = solved_tree(events, gates), States(events, gates)
    measures = [
        (astuple(row)[1:], states.importance(row.event)) for row in tree.importance if tree.probability
    ]
    return (
        abs(tree.probability - states.probability()) < 1e-12
        and {frozenset(cut_set.events) for cut_set in tree.cut_sets} == states.cut_sets
        and all(np.allclose(actual, expected) for actual, expected in measures)
    )


@cache
def aralia():
    """For each tree with a known value, its probability and, where that is known too, its number of cut sets."""
    found = []
    for row in reference_rows("aralia/expected.csv"):
        if row["probability"]:
            forest = trees.open_forest([reference_file(f"aralia/{row['tree']}.xml")], (), None)
            count = row["minimal_cut_sets"]
            tree = trees.solve(forest, forest.tops[0], bool(count), None)
            probability = Pair(row["tree"], float(row["probability"]), tree.probability)
            found.append((probability, count and Pair(row["tree"], int(count), tree.cut_set_count)))
    return found


def screened(**release):
    outcome = assess(releases=[{"Outcome": "O", **release}]).outcomes[0]
    steps = {
        step.symbol: float(step.value.split()[0].replace("∞", "inf"))
        for step in outcome.screenings[0].working
    }
    return outcome, steps


def screening():
    """Each from a Releases row, in the source's own units, except where a row cannot say it."""

    def flow(hole, pressure, coefficient, **more):
        row = {"Hole diameter": hole, "Pressure": pressure, "Discharge coefficient": coefficient, **more}
        return screened(Model="jet fire", **{"Heat of combustion": "40 MJ/kg"}, **row)[1]["ṁ"]

    def liquid(density, head="0 m"):
        return {"Phase": "liquid", "Density": density, "Liquid head": head}

    crowl = "Crowl and Louvar, *Chemical Process Safety*, 4th ed., Example"
    nitrogen = {"Phase": "gas", "Temperature": "298 K", "Molar mass": 28, "Heat capacity ratio": 1.41}
    stack = {
        "Release rate": "10 kg/s",
        "Wind speed": "3.5 m/s",
        "Release height": "100 m",
        "Molar mass": 34.08,
    }
    plume = screened(Model="plume", Stability="B", Thresholds="35.0 mg/m3", **stack)[0].zones[0]
    flare = {"Release rate": "100000 lb/h", "Heat of combustion": "21500 Btu/lb", "Radiant fraction": 0.3}
    jet, flame = screened(Model="jet fire", Thresholds="2000 Btu/h/ft2", **flare)
    methane = {"Mass": "1000 kg", "Heat of combustion": "50144 kJ/kg", "Yield": "2%"}
    blast, tnt = screened(Model="explosion", Thresholds="0.25 atm", **methane)
    api = "API RP 521 (1990), Appendix C, Example 1"
    nist = "McGrattan, Baum and Hamins, NISTIR 6546, Problem 3"
    return [
        (
            "Liquid discharge",
            Pair(f"{crowl} 4-1, kg/s", 6.72, flow("20 mm", "7 barg", 0.61, **liquid("879.4 kg/m3"))),
        ),
        (
            "Liquid discharge",
            Pair(
                "Casal, *Evaluation of the Effects and Consequences of Major Accidents*, 2018, Example 2.1, kg/s",
                12.8,
                flow("50 mm", "0 barg", 0.62, **liquid("867 kg/m³", "7.5 m")),
            ),
        ),
        ("Gas discharge", Pair(f"{crowl} 4-4, kg/s", 0.0109, flow("2 mm", "15.013 bara", 1, **nitrogen))),
        ("Gaussian plume", Pair(f"{crowl} 5-1, m to 35.0 mg/m³", 1000, plume.distance)),
        ("Pool fire", Pair(f"{nist}, m to 1.4 kW/m²", 690, formulas.radiation_distance(41.4e9, 0.2, 1400))),
        ("Pool fire", Pair(f"{nist}, m to 9.7 kW/m²", 260, formulas.radiation_distance(41.4e9, 0.2, 9700))),
        (
            "Jet fire",
            Pair(
                f"{api}, ft from the flame's centre", 160.2, (jet.zones[0].distance - flame["L"] / 2) / 0.3048
            ),
        ),
        ("Jet fire", Pair(f"{api}, ft of flame", 170, flame["L"] / 0.3048)),
        ("Blast", Pair(f"{crowl} 6-11, kg of TNT", 214, tnt["W"])),
        ("Blast", Pair(f"{crowl} 6-11, m to 0.25 atm", 50, blast.zones[0].distance)),
    ]
