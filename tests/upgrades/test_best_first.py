"""The search that serves SIFs of many subsystems, against trying every design."""

import itertools
import random

import numpy as np
import pytest

import riskflow
from riskflow.upgrades import best_first, candidates
from riskflow.upgrades.pareto import Goal
from tests.benchmarks.growth import UPGRADES
from tests.oracles import designs
from tests.support.helpers import assess

METHODS = ["time-dependent", "mean-values", "iec-61508-6", "PFH"]


@pytest.fixture
def narrow(monkeypatch):
    """Small cases take the path of large ones, with passes that must leave parts out."""
    monkeypatch.setattr(candidates, "_FEW", 0)
    monkeypatch.setattr(best_first, "_WIDTHS", (2, 6, 40))


@pytest.mark.parametrize("seed", range(40))
def test_the_first_choice_has_the_least_rank_within_the_caps(seed, narrow):
    rng, (rank, load, rival, flag) = np.random.default_rng(seed), range(4)
    tables = [
        np.column_stack([rng.integers(9, size=5), rng.random((5, 2)), rng.random(5) < 0.4]) for _ in range(5)
    ]
    tables[1] = tables[3] if seed % 2 else tables[1]
    caps, surcharge = {load: rng.uniform(1, 2.2), rival: rng.uniform(1.8, 3)}, seed % 3 * 4
    sums = np.array([sum(rows) for rows in itertools.product(*tables)])
    fitting = sums[(sums[:, load] <= caps[load]) & (sums[:, rival] <= caps[rival])]
    numbers = {}
    kinds = [np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in x]) for x in tables]
    goal, order = Goal(range(4), range(4), caps), best_first.Order(rank, load, [rival], flag, surcharge)
    first = next((x for x in best_first.best_first(tables, goal, order, kinds) if len(x.sums)), None)

    def least(rows):
        return min(rows[:, rank] + surcharge * (rows[:, flag] > 0))

    assert (first and (least(first.sums), first.is_sure)) == (
        (least(fitting), True) if len(fitting) else None
    )


def with_mode(tables, method):
    if method == "PFH":
        tables["sifs"] = [{"SIF": "F", "Mode": "high", "Target PFH": tables["sifs"][0]["Target PFD"] / 1e4}]
    return tables


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(3))
def test_the_smallest_change_matches_brute_force(seed, method, narrow):
    tables = designs.unpriced_tables(seed, method.replace("PFH", "time-dependent"))
    sizes = list(designs.sizes_that_meet(with_mode(tables, method)))
    sif = assess(**tables).sifs[0]
    (best,) = (x for x in sif.upgrades if x.recommended)
    after = [{"Voting": x.voting, "Test interval": x.test_interval} for x in best.subsystems]
    assert designs.size_of(tables["subsystems"], after) == min(sizes)
    assert min(sizes)[0] > 1 and "no smaller one meets" in sif.upgrade_basis


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_the_cheapest_upgrade_matches_brute_force(seed, narrow):
    tables = designs.random_tables(seed, METHODS[seed % 3], subsystems=3)
    tables["sifs"][0] |= {"Target PFD": 2e-3, "Spurious trip limit": random.Random(seed).choice([None, 0.08])}
    costs = sorted(cost for _, _, cost in designs.every_design(tables))
    upgrades = assess(**tables).sifs[0].upgrades
    assert costs and [x.cost for x in upgrades if x.recommended] == pytest.approx(costs[:1])


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["alike", "unlike", "high-demand"])
def test_the_best_upgrade_of_twelve_subsystems_is_proved(shape, tmp_path):
    sif = riskflow.assess(riskflow.load_study(UPGRADES[shape](tmp_path, 12))).sifs[0]
    assert sif.upgrades[0].recommended and sif.upgrade_basis.endswith(
        "no smaller one meets all requirements."
    )
