"""One row from each of many tables, the best choices first, without listing the rest.

For each table, a front says how good the choice from the later tables can still be. That tells the best
whole that a part can belong to, so only the most promising parts need to be carried on.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from riskflow.faulttree.events import Floats
from riskflow.upgrades.pareto import Goal, Picks, undominated

_WIDTHS = (200, 2000, 8000)  # parts carried on, in passes that each reach further down the order
_TIE = 1e-3  # ranks that differ by less may be equal but for rounding
_MIXES = (0.25, 0.5, 0.75)
_LONGEST_FRONT = 20_000


class Order(NamedTuple):
    """The columns that order and limit the choices. Every figure adds up over the tables."""

    rank: int  # to be made small
    load: int  # the capped column that it is hardest to keep within its cap
    rivals: Sequence[int] = ()  # other capped columns that a low rank tends to raise
    flag: int = 0
    surcharge: float = 0.0  # added to the rank once, if any chosen row has the `flag`


class Batch(NamedTuple):
    """Choices and their sums, in no order. `is_sure` says that no better choice has been passed over."""

    picks: Picks
    sums: Floats
    is_sure: bool = True


def best_first(tables: Sequence[Floats], goal: Goal, order: Order, kinds: Sequence[Picks]) -> Iterator[Batch]:
    """The choices that `pareto.combined` gives, in batches of rising rank.

    `kinds` numbers each table's rows, with one number for rows that are interchangeable. Where there are too
    many ways to swap those, one stands for all.
    """
    search, done = _Search(tables, goal, order), -math.inf
    ends = np.cumsum([len(table) for table in tables])
    apart: Sequence[Picks] = np.split(np.arange(ends[-1]), ends[:-1])
    passes = [(width, apart) for width in _WIDTHS[:2]]
    if _has_repeats(kinds):
        passes += [(width, kinds) for width in _WIDTHS[:2]]
    for width, alike in (*passes, (_WIDTHS[-1], kinds)):
        picks, sums, reach = search.run(width, alike, goal.best)
        ranks = search.ranks(sums)
        # Only the widest pass gives part of a tie, since the order within it is then unknown.
        reach = max(done, reach + (_TIE if width == _WIDTHS[-1] else -_TIE))
        rows = (done <= ranks) & (ranks < reach)
        yield Batch(picks[rows], sums[rows])
        if (done := reach) == math.inf:
            return
    yield Batch(picks[:0], sums[:0], is_sure=False)  # the caller may well have enough by now
    picks, sums, _ = search.run(_WIDTHS[-1], kinds, goal.worst)
    yield Batch(picks, sums, is_sure=False)


def _has_repeats(kinds: Sequence[Picks]) -> bool:
    return len(np.unique(np.concatenate(kinds))) < sum(map(len, kinds))


class _Rest:
    """The least sum of `values` that the later tables can add, with the sum of all `loads` within a cap."""

    def __init__(self, values: Sequence[Floats], loads: Sequence[Floats], cap: float) -> None:
        self._cap = cap
        self._fronts = [(np.zeros(1), np.zeros(1))]
        before = np.cumsum([load.min() for load in loads])
        for place in range(len(loads) - 1, 0, -1):
            own, later = _front(values[place], loads[place]), self._fronts[0]
            value, load = (np.add.outer(a, b).ravel() for a, b in zip(own, later, strict=True))
            fits = load + before[place - 1] <= cap
            self._fronts.insert(0, _front(value[fits], load[fits]))

    def after(self, place: int, spent: Floats) -> Floats:
        """That least sum, after each load spent up to this table. Infinite where the cap cannot be kept."""
        values, loads = self._fronts[place]
        return np.append(math.inf, values)[np.searchsorted(loads, self._cap - spent, "right")]


def _front(values: Floats, loads: Floats) -> tuple[Floats, Floats]:
    """The pairs that no other beats, by rising load. Of too many, each run gives way to one that beats it."""
    order = loads.argsort(kind="stable")
    values, loads = values[order], loads[order]
    is_lower = values < np.minimum.accumulate(np.append(math.inf, values))[:-1]
    values, loads = values[is_lower], loads[is_lower]
    starts = np.arange(0, len(values), len(values) // _LONGEST_FRONT + 1)
    return np.minimum.reduceat(values, starts), loads[starts]


class _Search:
    """Passes over the tables, each of which carries on a limited number of parts."""

    def __init__(self, tables: Sequence[Floats], goal: Goal, order: Order) -> None:
        self._goal, self._order = goal, order
        self._tables = tables
        unit = np.eye(tables[0].shape[1])
        load, cap = unit[order.load], goal.caps[order.load]
        # What keeps two caps also keeps any mix of them, which bounds the rank better than either cap does.
        limits = [(load, cap)] + [
            (mix * load / cap + (1 - mix) * unit[rival] / goal.caps[rival], 1.0)
            for rival in order.rivals
            for mix in (0.0, *_MIXES)
        ]
        ranks = [table[:, order.rank] for table in tables]
        unflagged = [np.where(table[:, order.flag] > 0, math.inf, table[:, order.rank]) for table in tables]
        self._bounds = [
            (x, self._rest(ranks, x, most), self._rest(unflagged, x, most) if order.surcharge else None)
            for x, most in limits
        ]
        self._needs = {
            column: self._rest([table[:, column] for table in tables], load, cap)
            for column, most in goal.caps.items()
            if column != order.load and most < math.inf
        }

    def _rest(self, values: Sequence[Floats], weights: Floats, cap: float) -> _Rest:
        return _Rest(values, [_mixed(table, weights) for table in self._tables], cap)

    def ranks(self, sums: Floats) -> Floats:
        """The ranks of whole choices."""
        return sums[:, self._order.rank] + self._order.surcharge * (sums[:, self._order.flag] > 0)

    def run(self, width: int, kinds: Sequence[Picks], best: Sequence[int]) -> tuple[Picks, Floats, float]:
        """The choices that one pass finds, their sums, and the least rank that one which it left out can have."""
        worst, reach = self._goal.worst, math.inf
        picks, sums = np.zeros((1, 0), np.intp), np.zeros((1, self._tables[0].shape[1]))
        # A part's mark is the sum of random numbers for its kinds, so it is the same in any order.
        marks = np.zeros(1, np.uint64)
        of_kind = np.random.default_rng(0).integers(2**64, size=max(map(max, kinds)) + 1, dtype=np.uint64)
        has_swaps = _has_repeats(kinds)
        for place, (table, kind) in enumerate(zip(self._tables, kinds, strict=True)):
            own = undominated(table[:, worst], table[:, best])
            left, right = self._within_caps(place, sums, table[own])
            right = own[right]
            marks = marks[left] + of_kind[kind[right]]
            rows = np.sort(np.unique(marks, return_index=True)[1]) if has_swaps else np.arange(len(marks))
            sums = sums[left[rows]] + table[right[rows]]
            bounds = self._best_ranks(place, sums)
            last = np.partition(bounds, width)[width] if len(bounds) > width else math.inf
            kept = np.flatnonzero(np.isfinite(bounds) & (bounds <= last))
            kept = kept[np.lexsort((sums[kept, self._order.load], bounds[kept]))]
            if len(kept) > width:
                reach = min(reach, bounds[kept[width]])
            kept = np.sort(kept[:width])
            kept = kept[undominated(sums[kept][:, worst], sums[kept][:, best])]
            rows = rows[kept]
            picks, sums, marks = np.column_stack([picks[left[rows]], right[rows]]), sums[kept], marks[rows]
        return picks, sums, reach

    def _within_caps(self, place: int, sums: Floats, table: Floats) -> tuple[Picks, Picks]:
        """The pairs of a part and a row from which a whole within the caps may follow."""
        caps, load = self._goal.caps, self._order.load
        spent = np.add.outer(sums[:, load], table[:, load])
        fits = spent <= caps[load]
        for column, rest in self._needs.items():
            fits &= np.add.outer(sums[:, column], table[:, column]) + rest.after(place, spent) <= caps[column]
        left, right = np.nonzero(fits)
        return left, right

    def _best_ranks(self, place: int, sums: Floats) -> Floats:
        """For each part, a rank that no whole which it belongs to can beat."""
        order, rests = self._order, []
        for weights, any_rows, unflagged in self._bounds:
            spent = _mixed(sums, weights)
            rests.append(any_rows.after(place, spent) + order.surcharge)
            if unflagged:
                free = np.where(sums[:, order.flag] > 0, math.inf, unflagged.after(place, spent))
                rests[-1] = np.minimum(rests[-1], free)
        bounds: Floats = sums[:, order.rank] + np.max(rests, axis=0)
        return bounds


def _mixed(figures: Floats, weights: Floats) -> Floats:
    """Each row's weighted sum. A column with no weight may hold anything, NaN included."""
    used = np.flatnonzero(weights)
    mixed: Floats = (figures[:, used] * weights[used]).sum(axis=1)
    return mixed
