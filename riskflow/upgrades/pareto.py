"""Pareto fronts. Every objective is to be made small."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskflow.faulttree.events import Floats

Picks = NDArray[np.intp]
_CHUNK = 256
_MOST_AT_ONCE = 500_000
MOST_KEPT = 60_000


class TooManyError(Exception):
    """More than MOST_KEPT designs cannot be ruled out."""


def undominated(worst: Floats, best: Floats | None = None) -> Picks:
    """The rows that no other beats, and of equal ones the first.

    Where a figure is known only within bounds, one row beats another if its `worst` is within the other's `best`.
    """
    best = worst if best is None else best
    order = np.lexsort(worst.T[::-1])  # a row can be beaten only by an earlier one
    kept = order[:0]
    for start in range(0, len(order), _CHUNK):
        rows = order[start : start + _CHUNK]
        for first in range(len(kept), 0, -4 * _CHUNK):  # the latest are the likeliest to beat them
            rows = rows[~_beats(worst[kept[max(0, first - 4 * _CHUNK) : first]], best[rows]).any(axis=0)]
        kept = np.concatenate([kept, rows[~np.triu(_beats(worst[rows], best[rows]), 1).any(axis=0)]])
        if len(kept) > MOST_KEPT:
            raise TooManyError
    return kept


def _beats(worst: Floats, best: Floats) -> NDArray[np.bool_]:
    found = worst[:, :1] <= best[:, 0]
    for column in range(1, worst.shape[1]):
        found &= worst[:, column : column + 1] <= best[:, column]
    return found


class Goal(NamedTuple):
    """Columns of the figures: each objective at its worst and at its best, and the most that each sum may be."""

    worst: Sequence[int]
    best: Sequence[int]
    caps: dict[int, float]


def combined(tables: Sequence[Floats], goal: Goal, keep_all: int = 0) -> tuple[Picks, Floats]:
    """One row from each table, and their sums, for every choice that could be within the caps and on the front.

    A part that is beaten cannot belong to a whole that is not. Up to `keep_all` choices are left unpruned.
    """
    capped, caps = list(goal.caps), np.array(list(goal.caps.values()))
    picks, sums = np.zeros((1, 0), np.intp), np.zeros((1, tables[0].shape[1]))
    if not all(map(len, tables)):
        return picks[:0], sums[:0]
    floors = np.array([table[:, capped].min(axis=0) for table in tables])
    is_small = np.prod([float(len(table)) for table in tables]) <= keep_all

    def pruned(figures: Floats, spent: Floats) -> Picks:
        rows = np.flatnonzero((figures[:, capped] + spent <= caps).all(axis=1))
        return (
            rows if is_small else rows[undominated(figures[rows][:, goal.worst], figures[rows][:, goal.best])]
        )

    for place, table in enumerate(tables):
        own = pruned(table, floors.sum(axis=0) - floors[place])
        parts, step = [], max(1, _MOST_AT_ONCE // max(1, len(sums)))
        for some in np.array_split(own, len(own) // step + 1):
            left, right = np.repeat(np.arange(len(sums)), len(some)), np.tile(some, len(sums))
            rows = pruned(sums[left] + table[right], floors[place + 1 :].sum(axis=0))
            parts.append((left[rows], right[rows]))
        left, right = map(np.concatenate, zip(*parts, strict=True))
        picks, sums = np.column_stack([picks[left], right]), sums[left] + table[right]
        if len(parts) > 1:
            rows = pruned(sums, floors[place + 1 :].sum(axis=0))
            picks, sums = picks[rows], sums[rows]
    return picks, sums


def scaled(points: Floats, front: Floats) -> Floats:
    """On logarithmic axes, on which the front runs from 0 to 1."""
    low, high = np.log(np.maximum(front, 1e-300).min(axis=0)), np.log(np.maximum(front, 1e-300).max(axis=0))
    result: Floats = (np.log(np.maximum(points, 1e-300)) - low) / np.where(high > low, high - low, 1)
    return result


def knee(front: Floats) -> int:
    """The design nearest to the best of every objective at once."""
    return int(np.linalg.norm(scaled(front, front), axis=1).argmin())


def hypervolume_share(points: Floats, front: Floats) -> float:
    """What the points dominate, up to 1.1 on each scaled axis, as a share of what the front does."""
    from pymoo.indicators.hv import HV

    volume = HV(ref_point=np.full(front.shape[1], 1.1))
    return float(volume(scaled(points, front)) / volume(scaled(front, front))) if len(points) else 0.0
