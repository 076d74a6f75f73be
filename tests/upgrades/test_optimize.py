"""Fronts, costs and heuristics."""

import itertools
import json
import subprocess
import sys

import numpy as np
import openpyxl
import pytest

import riskflow
from riskflow.upgrades.pareto import hypervolume_share
from tests.oracles import designs
from tests.support.helpers import ROOT, load, problems, reference_rows, settings, sif_tables

STUDIES = ROOT / "studies"


def points(results):
    found = results.optimization.designs
    return np.array(sorted((d.pfd or d.pfh, d.spurious_trip_rate, d.cost) for d in found)).reshape(-1, 3)


@pytest.mark.slow
def test_berrahs_front(tmp_path, with_pango):
    command = [sys.executable, "-m", "riskflow", "optimize", STUDIES / "design-cost", "--out", tmp_path]
    subprocess.run(command, check=True, capture_output=True)
    found = json.loads((tmp_path / "results.json").read_text(encoding="utf-8"))["optimization"]["designs"]
    ours = {
        tuple((x["voting"], x["device"][-1], x["test_interval"]) for x in d["subsystems"]): [
            d["pfd"],
            d["str"],
            d["cost"],
        ]
        for d in found
    }
    theirs = {
        tuple(
            (r[f"{x}_voting"], r[f"{x}_type"], float(r[f"{x}_interval_h"]))
            for x in ("sensor", "logic", "valve")
        ): [float(r[name]) for name in ("pfd", "str_per_h", "cost")]
        for r in reference_rows("berrah-front.csv")
    }
    assert len(found) == 499 and ours.keys() == theirs.keys()
    assert np.allclose([ours[key] for key in theirs], list(theirs.values()), rtol=2e-7, atol=0)
    assert openpyxl.load_workbook(tmp_path / "results.xlsx")["designs"].max_row == 501
    assert "Designs for SIS" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("method", ["iec-61508-6", "time-dependent", "mean-values", "PFH"])
@pytest.mark.parametrize("seed", range(4))
def test_the_front_and_the_cheapest_upgrade_match_brute_force(seed, method):
    tables = designs.random_tables(seed, method.replace("PFH", "time-dependent"))
    if method == "PFH":
        tables["sifs"] = [{"SIF": "F", "Mode": "high", "Target PFH": tables["sifs"][0]["Target PFD"] / 1e4}]
    if seed == 3:
        tables["sifs"][0]["Spurious trip limit"] = 0.02
    every = list(designs.every_design(tables))
    results = riskflow.optimize(load(**tables))
    assert points(results) == pytest.approx(np.array(designs.front_of(every)).reshape(-1, 3), rel=1e-9, abs=0)
    if results.sifs[0].verdict == "fail":
        cheapest = [upgrade.cost for upgrade in results.sifs[0].upgrades if upgrade.recommended]
        assert cheapest == pytest.approx(sorted(cost for _, _, cost in every)[:1])


@pytest.mark.slow
def test_a_design_that_only_mean_values_passes_hides_no_other():
    tables = designs.random_tables(0, "mean-values")
    tables["sifs"][0]["Target PFD"] = 0.05
    for row in tables["subsystems"]:
        row["Test duration"] = None
    tables["study"][1]["Value"] = 0
    for pfd, _, _ in designs.front_of(designs.every_design(tables))[:6]:
        tables["sifs"][0]["Target PFD"] = pfd * 1.02
        expected = np.array(designs.front_of(designs.every_design(tables))).reshape(-1, 3)
        assert points(riskflow.optimize(load(**tables))) == pytest.approx(expected, rel=1e-9, abs=0)


def test_subsystems_that_share_equipment_are_not_summed():
    devices = {name: {"λDU": rate, "λSU": 1e-6} for name, rate in (("A", 2e-6), ("B", 1e-6))}
    rows = [{"Devices": "A, B", "Tags": "A-1, B-1"}, {"Devices": "A", "Tags": "A-1"}]
    options = [{"SIF": "F", "Subsystem": name, "Allowed intervals": 4380} for name in ("S1", "S2")]
    (best,) = riskflow.optimize(
        load(**sif_tables(devices, rows, Method="iec-61508-6"), options=options)
    ).optimization.designs
    assert best.pfd == pytest.approx(3e-6 * (4380 / 2 + 8), rel=0.01)
    assert [row.test_interval for row in best.subsystems] == [4380, 4380]


def test_every_heading_of_the_cost():
    money = {
        "Service life": "2 years",
        "Discount rate": "25%",
        "Existing plant": "no",
        "Production loss": 100,
    }
    money |= {
        "Energy price": 0.5,
        "Design cost": 7,
        "Training cost": 11,
        "People trained": 3,
        "Other cost": 13,
    }
    money |= {"Installation time": 2, "Start-up time": 4, "Start-up loss": "50%", "Start-up cost": 17}
    row = {"Devices": "D", "Partial test interval": "3 months", "Partial test coverage": 0.5}
    cost = {"Device": "D", "Price": 1000, "Delivery cost": 50, "Design cost": 19, "Installation cost": 300}
    cost |= {"Power": 10, "Maintenance cost": 70, "Maintenance interval": "6 months", "Test cost": 60}
    cost |= {"Partial test cost": 5, "Repair cost": 200, "Warranty": 1, "Decommissioning cost": 100}
    study = load(**sif_tables({"D": {"λDU": 1e-6, "λSU": 2e-6}}, [row], **money), costs=[cost])
    years = 0.8 + 0.64
    assert riskflow.optimize(study).optimization.searches[0].marked[0].costs == pytest.approx(
        {
            "design": 26,
            "purchase": 1050,
            "installation": 500,
            "training": 33,
            "start-up": 217,
            "energy": years * 87.6 * 0.5,
            "maintenance": years * 140,
            "tests": years * 80,
            "repair": 0.64 * 3e-6 * 8760 * 200,
            "spurious trips": years * 2e-6 * 8760 * (2400 + 217),
            "decommissioning": 64,
            "other": 13,
        }
    )


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["nsga2", "mrfo"])
def test_a_heuristic_comes_close_to_berrahs_front(solver):
    results = riskflow.optimize(riskflow.load_study(STUDIES / "design-cost"), solver=solver, seed=3)
    front = np.array(
        [[float(r[x]) for x in ("pfd", "str_per_h", "cost")] for r in reference_rows("berrah-front.csv")]
    )
    share = hypervolume_share(points(results), front)
    assert 0.95 < share < 1 and points(results)[:, 0].max() <= 1e-3
    assert results.optimization.searches[0].score.hypervolume == pytest.approx(share, rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["mrfo", "pso", "cross-entropy"])
def test_a_seed_gives_the_same_designs_again(solver):
    study = load(**designs.random_tables(2, "iec-61508-6", subsystems=3, large=True))
    first, again = (riskflow.optimize(study, solver=solver, seed=5).optimization for _ in range(2))
    assert first.designs and first == again


@pytest.mark.slow
def test_boukroumas_study():
    results = riskflow.optimize(riskflow.load_study(STUDIES / "spurious-trips"), solver="pso")
    rates = [part.spurious_trip_rate for part in results.sifs[0].subsystems]
    assert rates == pytest.approx([5.0096e-9, 1.9561e-9, 7.7209e-8], rel=1e-4, abs=0)
    free, limited = results.optimization.searches
    assert free.score.gap < 0.01 and limited.score.gap < 0.01
    assert "may be unsafe" in free.notes[0] and limited.marked[1].design.pfd <= 2e-4
    assert [row.voting[-1] for row in free.marked[1].design.subsystems] == ["5", "3", "4"]


def allowed(**cells):
    row = {"SIF": "F", "Subsystem": "S1"} | {key.replace("_", " "): value for key, value in cells.items()}
    devices = {name: {"λDU": 1e-6, "λSU": 1e-6} for name in "AB"}
    return sif_tables(devices, [{"Devices": "A"}], Mission_time="20 years") | {"options": [row]}


@pytest.mark.parametrize(
    ("cells", "size"),
    [
        ({}, 1),
        ({"Allowed_channels": "1 to 3"}, 6),
        ({"Allowed_votings": "1oo2,2oo3", "Allowed_devices": "A + B; A | B"}, 8),
        ({"Allowed_intervals": "6 months to 2 years by 3 months"}, 7),
        ({"Turnaround": "4 years"}, 3),
        (
            {
                "Allowed_coverages": "0,9; 95%",
                "Allowed_partial_intervals": "1 month",
                "Partial_test_coverage": 0.92,
            },
            5,
        ),
    ],
)
def test_the_size_of_a_space(cells, size):
    assert riskflow.optimize(load(**allowed(**cells))).optimization.searches[0].space == size


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (allowed(Allowed_intervals="3, 6, 12 months"), "3 hours"),
        (allowed(Allowed_intervals="1 year, 3 years", Turnaround="2 years"), "between turnarounds"),
        (allowed(Allowed_devices="Z"), 'unknown device "Z"'),
        (allowed(Subsystem="S9", Allowed_votings="1oo2"), 'unknown subsystem "S9"'),
        (allowed(Allowed_partial_intervals="1 month"), "no coverage"),
        (allowed() | {"costs": [{"Device": "A", "Price": 1}]}, "how long"),
        (
            allowed() | {"costs": [{"Device": "A", "Price": "4.844"}], "study": settings(Service_life=9)},
            "4.844",
        ),
    ],
)
def test_faults_in_the_new_tables(tables, words):
    (problem,) = problems(**tables)
    assert words in problem.message


def test_a_forgotten_price_is_pointed_out():
    costs = [{"Device": "A", "Price": 9}, {"Device": "B", "Test cost": 1}]
    study = load(**allowed() | {"costs": costs, "study": settings(Service_life=9)})
    assert [remark.code for remark in study.remarks] == ["no-price"]


def test_a_log_of_revisions_is_not_taken_for_changes():
    tables = allowed() | {"changes": "Rev ¦ Date ¦ To\n A ¦ May ¦ Issued", "costs": "Item ¦ Sum\n Lunch ¦ 9"}
    assert load(**tables).choices.costs == {}


def measure_tables(seed):
    rng = np.random.default_rng(seed)
    causes = [(f"S{s}", f"C{c}") for s in range(3) for c in range(1 + (seed + s) % 3)]
    lopa = [
        {"Scenario": s, "Cause": c, "Frequency": rng.uniform(0.01, 0.1), "Tolerable frequency": 2e-3}
        for s, c in causes
    ]
    rows = []
    for n in range(len(causes) if seed % 3 == 2 else 9):
        common = {
            "Measure": f"M{n}",
            "Cost": int(rng.integers(0, 99)),
            "Group": "G" if n < seed % 4 else None,
        }
        places = [
            [(f"S{n % 3}", None)],
            [causes[i] for i in rng.choice(len(causes), 3, False)],
            causes[n : n + 1],
        ]
        rows += [
            common | {"Scenario": s, "Cause": c, "PFD": rng.choice([0.3, 0.1, 0.01])}
            for s, c in places[seed % 3]
        ]
    return {"study": settings(Measures_budget=120), "lopa": lopa, "measures": rows}


def every_set(tables):
    """Its cost, whether it meets the limits, and the sum of the frequencies."""
    rows = {row["Measure"]: row for row in tables["measures"]}
    for chosen in (set(x) for size in range(len(rows) + 1) for x in itertools.combinations(rows, size)):
        left = {}
        for cause in tables["lopa"]:
            acting = (
                x for x in tables["measures"] if x["Measure"] in chosen and x["Scenario"] == cause["Scenario"]
            )
            credit = np.prod([x["PFD"] for x in acting if x["Cause"] in (None, cause["Cause"])])
            left[cause["Scenario"]] = left.get(cause["Scenario"], 0) + cause["Frequency"] * credit
        if sum(bool(rows[name]["Group"]) for name in chosen) < 2:
            yield (
                sum(rows[name]["Cost"] for name in chosen),
                max(left.values()) <= 2.000000001e-3,
                sum(left.values()),
            )


@pytest.mark.parametrize("seed", range(24))
def test_measures_match_every_set(seed):
    tables = measure_tables(seed)
    choice, sets = riskflow.optimize(load(**tables)).optimization.measures, list(every_set(tables))
    assert (choice.cheapest and choice.cheapest.cost) == min(
        (c for c, meets, _ in sets if meets), default=None
    )
    assert choice.within_budget.risk * 2e-3 == pytest.approx(min(risk for c, _, risk in sets if c <= 120))
    assert choice.within_budget.solver == ("HiGHS" if seed % 3 == 2 else "branch and bound")
    assert seed % 3 or not choice.cheapest or choice.cheapest.solver == "HiGHS"


def test_a_set_that_lands_on_its_limit_is_enough():
    study = load(
        lopa="""
            Scenario ¦ Tolerable frequency ¦ Cause ¦ Frequency
            S1       ¦ 1e-3                ¦ a     ¦ 0.1
            S2       ¦ 1e-2                ¦ b     ¦ 0.1
            S2       ¦ 1e-2                ¦ c     ¦ 0.001
        """,
        measures="""
            Measure ¦ Cost  ¦ Scenario ¦ Cause ¦ PFD
            M0      ¦ 100   ¦ S2       ¦ b     ¦ 0.1
            M1      ¦ 1000  ¦ S2       ¦ b     ¦ 0.01
            M1      ¦ 1000  ¦ S1       ¦       ¦ 0.1
            M2      ¦ 5000  ¦ S2       ¦       ¦ 0.1
            M3      ¦ 50000 ¦ S2       ¦       ¦ 0.01
            M3      ¦ 50000 ¦ S1       ¦       ¦ 0.1
        """,
    )
    assert riskflow.optimize(study).optimization.measures.cheapest.measures == ("M1", "M3")


def test_moshnikovs_study():
    """Its Eq. 4, written out."""
    costs = {"D1": 6, "D2": 19, "D3": 4, "D4": 7, "D5": 3, "S1": 22, "S2": 9, "S3": 12, "L1": 2.5}

    def is_enough(chosen):
        def q(name, pfd):
            return pfd if name in chosen else 1

        fire = (1e-3 * q("D1", 0.1) * q("D2", 0.1) * q("S3", 0.1) + 4e-3 * q("D3", 0.05) * q("D4", 0.1)) * q(
            "S1", 0.02
        )
        spill = 2e-2 * q("D5", 0.1) * q("D2", 0.1) + (5e-3 + 8e-3 * q("L1", 0.1)) * q("S2", 0.02)
        return fire <= 1e-5 and spill * q("S3", 0.02) <= 1e-4

    sets = (x for size in range(10) for x in itertools.combinations(costs, size))
    best = min(filter(is_enough, sets), key=lambda chosen: sum(map(costs.get, chosen)))
    study = riskflow.load_study(STUDIES / "fuel-supply")
    choice = riskflow.optimize(study).optimization.measures
    assert choice.cheapest.measures == best
    found = [
        riskflow.optimize(study, solver="cross-entropy", seed=n).optimization.measures for n in range(100)
    ]
    assert sum(item.cheapest.measures == best for item in found) >= 90
    first = choice.worth[0]  # D1 is not in the set, and takes 90% of what is left of the shell's failures
    assert (first.chosen, first.averted) == (False, pytest.approx(0.9 * 1e-3 * 0.1 * 0.02))
    assert first.cost_per_event == pytest.approx(6000 / (first.averted * 20))
    assert first.disproportion == pytest.approx(6000 / (first.averted * 2e7 * 13.590326))
