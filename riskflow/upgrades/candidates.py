"""The plans that are worth calculating in full, in order of rank, from the sums of their blocks' figures."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from riskflow.caching import cached_property
from riskflow.faulttree.events import Floats
from riskflow.methods import TIME_DEPENDENT
from riskflow.notation import YEAR
from riskflow.upgrades.best_first import Batch, Order, best_first
from riskflow.upgrades.design_space import ASSUMED, COST, EFFORT, HIGH, LOW, NEW, TRIPS, DesignSpace
from riskflow.upgrades.options import CHANGE, Option, Plan
from riskflow.upgrades.pareto import Goal, Picks, combined

_FEW = 300_000  # designs, which are all listed
_SLACK = 1e-5  # since a block's own time average takes other instants than the SIF's


class Candidates:
    """The plans of at most this `effort`, but for those that add to an option that is `enough`.

    A None among them says that, from there on, a better plan may have been passed over.
    """

    def __init__(self, space: DesignSpace, effort: float, enough: Sequence[Option]) -> None:
        self._space, sif = space, space.today.sif
        # A block can take up all the changes only if the others are good enough as they are.
        now = [min(1.0, block.figures_of([0])[0, LOW]) for block in space.blocks]
        shares = (effort - CHANGE * (sum(now) - own > space.allowance) for own in now)
        self._sound = [x.sound_within(share, enough) for x, share in zip(space.blocks, shares, strict=True)]
        self._tables = [x.figures_of(numbers) for x, numbers in zip(space.blocks, self._sound, strict=True)]
        columns = [ASSUMED, *([COST, NEW] if space.has_costs else [EFFORT])]
        caps = {LOW: space.allowance, EFFORT: effort}
        if sif.trip_limit and space.today.trip_rate is not None:
            columns.append(TRIPS)
            caps[TRIPS] = sif.trip_limit / YEAR * (1 + 1e-9)
        if sif.budget is not None and space.has_costs:
            caps[COST] = sif.budget * (1 + 1e-9)
        self._goal = Goal([*columns, HIGH], [*columns, LOW], caps)
        self._latest = np.zeros(0, np.intp)
        self._failed: set[tuple[int, ...]] = set()
        self._is_timed = bool(sif.low_demand and space.required.limit)
        if self._is_timed and space.method != TIME_DEPENDENT:
            self._tables, self._goal = space.with_time_dependent(self._tables, self._sound, self._goal)

    def possible(self) -> Iterator[Plan | None]:
        """The plans whose lower bounds are within the limits."""
        return self._plans(self._goal)

    def certain(self) -> Iterator[Plan | None]:
        """The plans whose upper bounds are within the limits too."""
        worst, best, caps = self._goal
        stricter = {high: caps[low] for high, low in zip(worst, best, strict=True) if high != low}
        return self._plans(Goal(worst, worst, caps | stricter))

    def rule_out_latest(self) -> None:
        """Pass over the plans that are the latest one again, with its changes made to other, like subsystems."""
        if len({block.shape for block in self._space.blocks}) < len(self._space.blocks):
            self._failed.add(self._kinds_of(self._latest))

    def _plans(self, goal: Goal) -> Iterator[Plan | None]:
        space = self._space
        for picks, sums, is_sure in self._batches(goal) if all(map(len, self._tables)) else ():
            if not is_sure:
                yield None
            cost = (sums[:, COST] + space.project_cost * (sums[:, NEW] > 0)).round(4)
            for row in np.lexsort((sums[:, HIGH], sums[:, EFFORT].round(4), cost, sums[:, ASSUMED])):
                if not (self._failed and self._kinds_of(picks[row]) in self._failed):
                    self._latest = picks[row]
                    yield space.plan([own[n] for own, n in zip(self._sound, picks[row], strict=True)])

    def _batches(self, goal: Goal) -> Iterator[Batch]:
        space, tables = self._space, self._tables
        loads = [x for x in (HIGH, LOW) if x in goal.caps][:1]
        if self._is_timed and space.limit < 1:
            tables = _with_column(tables, self._least_pfds())
            close = tables[0].shape[1] - 1
            goal = goal._replace(caps=goal.caps | {close: space.limit * (1 + _SLACK)})
            loads = [close] if space.method == TIME_DEPENDENT and HIGH not in loads else [*loads, close]
        if math.prod(map(len, tables)) <= _FEW:
            yield Batch(*combined(tables, goal, keep_all=_FEW))
            return
        measure, surcharge = (COST, space.project_cost) if space.has_costs else (EFFORT, 0.0)
        assumption = 1 + surcharge + sum(np.ptp(table[:, measure]) for table in tables)  # outweighs the rest
        tables = _with_column(tables, [x[:, measure] + assumption * x[:, ASSUMED] for x in tables])
        rivals = [*loads[1:], *([TRIPS] if TRIPS in goal.caps else [])]
        order = Order(tables[0].shape[1] - 1, loads[0], rivals, NEW, surcharge)
        yield from best_first(tables, goal, order, self._kinds)

    @cached_property
    def _kinds(self) -> list[Picks]:
        """A number for each plan. Plans have the same one if their figures agree and their blocks are alike."""
        numbers: dict[tuple[bytes, str], int] = {}

        def number(shape: bytes, row: list[float]) -> int:
            return numbers.setdefault((shape, " ".join(f"{x:.12g}" for x in row)), len(numbers))

        return [
            np.array([number(block.shape, row) for row in table.tolist()])
            for block, table in zip(self._space.blocks, self._tables, strict=True)
        ]

    def _kinds_of(self, picks: Picks) -> tuple[int, ...]:
        return tuple(sorted(kinds[n] for kinds, n in zip(self._kinds, picks, strict=True)))

    def _least_pfds(self) -> list[Floats]:
        """For each plan, its term in a close lower bound on the SIF's PFDavg by the time-dependent method.

        The PFDavg is at least the sum of the blocks' own, less the time that each two are down together. For
        root mean squares r, those times add up to at most Σ r·(R − r)/2, where R is no less than Σ r.
        """
        blocks, limit = self._space.blocks, self._space.limit * (1 + _SLACK)
        figures = [
            np.array([block.exact_figures(n) for n in numbers]).T
            for block, numbers in zip(blocks, self._sound, strict=True)
        ]
        # In a design that meets the limit, the looser bounds add up to less than it. So each slope gives an R.
        slopes = np.array([0.0, 1.0, 1.1, 1.2, 1.3, 1.5, 2.0, 4.0])[:, None]
        most = (slopes[:, 0] * limit + sum((r - slopes * low).max(axis=1) for low, _, r in figures)).min()
        return [pfd - r * (most - r) / 2 for _, pfd, r in figures]


def _with_column(tables: Sequence[Floats], columns: Sequence[Floats]) -> list[Floats]:
    return [np.column_stack(pair) for pair in zip(tables, columns, strict=True)]
