"""The solvers of `riskflow optimize`, beside each other: `python -m tests.benchmarks.designs`."""

import statistics
import time
import tracemalloc

import riskflow
from riskflow.sil.calculation import Calculation
from riskflow.sil.requirement import requirement
from riskflow.upgrades.design_space import HIGH, TRIPS, DesignSpace
from riskflow.upgrades.designs import Designs
from riskflow.upgrades.measures import choose
from riskflow.upgrades.pareto import hypervolume_share
from riskflow.upgrades.solvers.settings import SolverSettings
from tests.benchmarks.reading import seconds
from tests.oracles.designs import random_tables
from tests.support.helpers import ROOT, load


def designs_of(study, name=None):
    sif = study.sifs[name or next(iter(study.sifs))]
    return Designs(DesignSpace(Calculation(study, sif), requirement(sif, ()), 20_000))


def exact(study):
    return designs_of(study).exact


def nsga2(study):
    return designs_of(study).by_heuristic(SolverSettings("nsga2"), HIGH)


def megabytes(study):
    tracemalloc.start()
    exact(study)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main():
    berrah, trips, fuel = (
        riskflow.load_study(ROOT / "studies" / name)
        for name in ("design-cost", "spurious-trips", "fuel-supply")
    )
    nsga2(berrah)  # its imports are not timed
    ours, theirs = seconds([(exact, berrah), (nsga2, berrah)], rounds=5)
    print(
        f"exact {ours:.2f} s and {megabytes(berrah):.0f} MB, nsga2 {theirs:.2f} s, ratio {theirs / ours:.1f}"
    )

    large, start = load(**random_tables(1, "iec-61508-6", subsystems=5, large=True)), time.perf_counter()
    found = len(exact(large)[0])
    took, size = time.perf_counter() - start, designs_of(large).space.size
    print(f"{size:.1e} designs: a front of {found:,} in {took:.1f} s and {megabytes(large):.0f} MB")

    designs = designs_of(berrah)
    for solver in ("nsga2", "mrfo"):
        fronts = (designs.by_heuristic(SolverSettings(solver, seed), HIGH) for seed in range(10))
        shares = [hypervolume_share(designs.points(front), designs.points(designs.exact)) for front in fronts]
        print(
            f"{solver}: hypervolume {statistics.median(shares):.1%} at the median, {min(shares):.1%} at worst"
        )

    for name in trips.sifs:
        designs = designs_of(trips, name)
        found = [designs.by_heuristic(SolverSettings("pso", seed), TRIPS)[1][0, TRIPS] for seed in range(10)]
        print(
            f"pso, {name}: at worst {max(found) / designs.exact[1][:, TRIPS].min() - 1:.2%} above the optimum"
        )

    scenarios = riskflow.assess(fuel).scenarios
    hits = sum(
        choose(fuel, scenarios, SolverSettings("cross-entropy", seed)).cheapest.is_optimal
        for seed in range(100)
    )
    print(f"cross-entropy: the best set in {hits} of 100 seeds")


if __name__ == "__main__":
    main()
