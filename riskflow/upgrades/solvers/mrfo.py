"""Multi-objective manta ray foraging: Equations 16 to 20 of Berrah 2023, with a grid archive."""

import numpy as np
from numpy.random import Generator

from riskflow.faulttree.events import Floats
from riskflow.upgrades.pareto import Picks, scaled, undominated
from riskflow.upgrades.solvers.problem import SearchProblem

_DIVISIONS = 10  # of each objective, in the archive's grid


class _Archive:
    """The best designs so far. One beyond the limits is kept only while none is within them."""

    def __init__(self, problem: SearchProblem, size: int, rng: Generator) -> None:
        self._problem, self._size, self._rng = problem, size, rng
        self.genes = np.zeros((0, len(problem.sizes)))

    def add(self, genes: Floats) -> None:
        genes = np.vstack([self.genes, genes])
        objectives, violation = self._problem.evaluate(genes)
        rows = np.flatnonzero(violation == violation.min())
        rows = rows[undominated(objectives[rows])]
        cells = self._cells(objectives[rows])
        keep, counts = np.ones(len(rows), bool), np.bincount(cells)
        spared = np.isin(np.arange(len(rows)), objectives[rows].argmin(axis=0))  # the ends of the front
        for _ in range(len(rows) - self._size):
            crowding = np.where(keep & ~spared, counts[cells] + self._rng.random(len(rows)), 0)
            keep[leaving := crowding.argmax()] = False
            counts[cells[leaving]] -= 1
        self.genes, self._crowds = genes[rows[keep]], counts[cells[keep]]

    def leaders(self, count: int) -> Floats:
        """The genes of `count` archived designs, drawn by a roulette wheel that favours the emptier cells."""
        chances = 1.0 / self._crowds**2
        return self.genes[self._rng.choice(len(self.genes), count, p=chances / chances.sum())]

    @staticmethod
    def _cells(objectives: Floats) -> Picks:
        places = np.minimum(scaled(objectives, objectives) * _DIVISIONS, _DIVISIONS - 1).astype(np.intp)
        return np.asarray(np.ravel_multi_index(tuple(places.T), (_DIVISIONS,) * objectives.shape[1]))


def mrfo(
    problem: SearchProblem, seed: int, population: float, iterations: float, archive: float, somersault: float
) -> Floats:
    """The genes of the non-dominated designs that the manta rays found: a row each, and at most `archive`."""
    rng, upper = np.random.default_rng(seed), problem.sizes - 1e-9
    shape = int(population), len(upper)
    rays, best = rng.random(shape) * upper, _Archive(problem, int(archive), rng)
    best.add(rays)
    for t in range(1, int(iterations) + 1):
        leaders, r, r1 = best.leaders(shape[0]), 1 - rng.random(shape), rng.random(shape)
        is_cyclone, explores = rng.random((shape[0], 1)) < 0.5, t / iterations < rng.random((shape[0], 1))
        centres = np.where(is_cyclone & explores, rng.random(shape) * upper, leaders)
        ahead = np.vstack([centres[:1], rays[:-1]])
        chain = rays + r * (ahead - rays) + 2 * r * np.sqrt(-np.log(r)) * (centres - rays)
        spiral = 2 * np.exp(r1 * (iterations - t + 1) / iterations) * np.sin(2 * np.pi * r1)
        cyclone = centres + r * (ahead - rays) + spiral * (centres - rays)
        rays = np.clip(np.where(is_cyclone, cyclone, chain), 0, upper)
        best.add(rays)
        turn = rng.random((shape[0], 1)) * best.leaders(shape[0]) - rng.random((shape[0], 1)) * rays
        rays = np.clip(rays + somersault * turn, 0, upper)
        best.add(rays)
    return best.genes
