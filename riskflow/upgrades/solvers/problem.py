"""A design space as a heuristic sees it: a vector of whole numbers in, objectives and a violation out."""

from collections.abc import Sequence

import numpy as np

from riskflow.faulttree.events import Floats
from riskflow.study.changes import devices_in
from riskflow.upgrades.design_space import DesignSpace, OptionGroup
from riskflow.upgrades.options import Option
from riskflow.upgrades.pareto import Picks

_MOST_CELLS = 5_000_000


def _traits(option: Option) -> tuple[tuple[object, ...], ...]:
    row = option.new
    tests = (
        row.test_interval or 0.0,
        row.partial_interval or 0.0,
        row.coverage or 1.0,
        row.partial_coverage or 0.0,
    )
    extra = option.allowed.extra_cost, option.allowed.extra_test_cost
    return (row.voting.n, row.voting.k, row.voting.diagnostic), (devices_in(row),), (*tests, *extra)


def _grid(block: OptionGroup) -> Picks:
    """A block's plans by voting, device and testing, with -1 where there is none or it misses a limit."""
    traits = [[trait for option in plan for trait in _traits(option)] for plan in block.plans]
    axes = [{value: n for n, value in enumerate(sorted(set(values)))} for values in zip(*traits, strict=True)]
    if np.prod([float(len(axis)) for axis in axes]) > _MOST_CELLS:
        return np.where(np.isin(numbers := np.arange(len(traits)), block.sound), numbers, -1)
    grid = np.full([len(axis) for axis in axes], -1, np.intp)
    for number in block.sound[::-1]:
        grid[tuple(axis[value] for axis, value in zip(axes, traits[number], strict=True))] = number
    return grid


class SearchProblem:
    """A design space encoded as genes, for a heuristic to search.

    `sizes` has the number of values of each gene. A real number stands for the whole one below it.
    """

    def __init__(self, space: DesignSpace, objectives: Sequence[int], caps: dict[int, float]) -> None:
        self._space, self.objectives, self._caps = space, list(objectives), caps
        self._grids = [_grid(block) for block in space.blocks]
        self.sizes = np.array([size for grid in self._grids for size in grid.shape])

    def picks(self, genes: Floats) -> Picks:
        """The plan of each block (columns) for each row of genes, or -1 where they name no sound plan."""
        whole = iter(np.clip(genes.astype(np.intp), 0, self.sizes - 1).T)
        return np.column_stack([grid[tuple(next(whole) for _ in grid.shape)] for grid in self._grids])

    def evaluate(self, genes: Floats) -> tuple[Floats, Floats]:
        """The objectives, and how far each design is beyond the limits: 0 if it is within them."""
        picks = self.picks(genes)
        sums = np.nan_to_num(self._space.sums(picks), posinf=1e30)
        violation = 100.0 * (picks < 0).sum(axis=1)
        for column, cap in self._caps.items():
            violation += np.log(np.maximum(1, sums[:, column] / max(cap, 1e-300)))
        return sums[:, self.objectives], violation
