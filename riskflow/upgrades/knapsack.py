"""Choosing measures exactly. Each measure multiplies some terms, and sums of terms are limited or minimised."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from riskflow.faulttree.events import Floats

Chosen = NDArray[np.bool_]
HIGHS, BRANCHING = "HiGHS", "branch and bound"
MOST_BRANCHES = 300_000
_SLACK = 1 + 1e-12  # a figure on its limit meets it


class Answer(NamedTuple):
    """A solver's set of measures, or None if it found none. `is_proved` says that no better set exists."""

    chosen: Chosen | None
    solver: str
    is_proved: bool = True


@dataclass(frozen=True)
class Knapsack:
    """The choice of measures as a 0-1 problem: their costs, their effects on frequencies, and the limits."""

    costs: Floats  # by measure
    effects: Floats  # −log of what each measure (rows) leaves of each term
    terms: Floats  # frequencies
    shares: Floats  # each term's weight in each limit (rows), whose sum may be 1 at most
    weights: Floats  # each term's weight in the risk
    groups: Floats  # by group (rows), the measures of which one at most may be taken

    def left(self, chosen: Chosen | Floats) -> Floats:
        """The frequency that remains of each term with the chosen measures in place."""
        result: Floats = self.terms * np.exp(-(chosen @ self.effects))
        return result

    def is_allowed(self, chosen: Chosen) -> bool:
        """Whether the set takes at most one measure from each group of alternatives."""
        return bool((self.groups @ chosen <= 1).all())

    def meets(self, chosen: Chosen) -> bool:
        """Whether the set brings every sum of frequencies within its limit."""
        return bool((self.shares @ self.left(chosen) <= _SLACK).all())

    def cheapest(self) -> Answer:
        """The cheapest set within every limit. It is linear in the logarithms if each measure acts on whole sums."""
        totals = self.shares @ self.terms
        open_ = np.flatnonzero(totals > _SLACK)
        parts = [self.effects[:, self.shares[row] > 0] for row in open_]
        if all(np.ptp(part, axis=1).max() == 0 for part in parts):
            rows = np.array([-part[:, 0] for part in parts]).reshape(len(parts), len(self.costs))
            chosen = self._by_highs(self.costs, rows, -np.log(totals[open_]))
            if chosen is not None and self.meets(chosen):
                return Answer(chosen, HIGHS)
        chosen, is_proved = np.zeros(len(self.costs), bool), True
        for measures, limits in self._components(open_):
            part = self._branch(measures, partial(self._least_cost, limits))
            if part.chosen is None:
                return part
            chosen, is_proved = chosen | part.chosen, is_proved and part.is_proved
        return Answer(chosen, BRANCHING, is_proved)

    def safest(self, budget: float) -> Answer:
        """The least risk within a budget: Eq. 14 of Berrah 2023, which is linear if no two measures overlap."""
        gains = -np.expm1(-self.effects) @ (self.weights * self.terms)
        if ((self.effects > 0).sum(axis=0) <= 1).all():
            chosen = self._by_highs(-gains * 1e6 / (gains.max() or 1), self.costs[None], np.array([budget]))
            if chosen is not None and self.costs @ chosen <= budget * _SLACK:
                return Answer(chosen & (gains > 0), HIGHS)
        useful = np.flatnonzero(gains > 0)
        order = useful[np.argsort(self.costs[useful] / gains[useful], kind="stable")]
        return self._branch(order, partial(self._least_risk, budget))

    def _by_highs(self, objective: Floats, rows: Floats, most: Floats) -> Chosen | None:
        from scipy.optimize import Bounds, LinearConstraint, milp

        limits = (
            np.vstack([rows, self.groups]),
            -np.inf,
            np.concatenate([most + 1e-12, np.ones(len(self.groups))]),
        )
        constraints = [LinearConstraint(*limits)] if len(limits[0]) else []
        found = milp(
            objective, integrality=1, bounds=Bounds(0, 1), constraints=constraints, options={"mip_rel_gap": 0}
        )
        return np.array(found.x > 0.5) if found.status == 0 else None

    def _components(self, limits: NDArray[np.intp]) -> Iterator[tuple[NDArray[np.intp], NDArray[np.intp]]]:
        """The independent subproblems, as measures and limits: those that share no measure and no group."""
        acts = (self.effects > 0) @ (self.shares > 0).T
        links: nx.Graph[tuple[str, Any]] = nx.Graph()
        links.add_nodes_from(("limit", row) for row in limits)
        links.add_edges_from(
            (("limit", row), ("measure", n)) for row in limits for n in np.flatnonzero(acts[:, row])
        )
        links.add_edges_from(
            (("group", g), ("measure", n)) for g, n in np.argwhere(self.groups) if ("measure", n) in links
        )
        for part in nx.connected_components(links):
            measures, rows = (
                np.array(sorted(n for k, n in part if k == kind), np.intp) for kind in ("measure", "limit")
            )
            worth = self.effects[measures] @ (self.shares[rows].sum(axis=0) * self.terms)
            yield measures[np.argsort(self.costs[measures] / worth, kind="stable")], rows

    def _least_cost(
        self, limits: NDArray[np.intp], taken: Chosen, free: NDArray[np.intp]
    ) -> tuple[float, float]:
        """The cost of this set if it is enough, and a bound on that of any that adds `free` measures to it.

        The logarithm of a sum is convex in the measures, so its tangent overstates what they can do.
        """
        spent, parts = float(self.costs @ taken), self.shares[limits] * self.left(taken)
        totals = parts.sum(axis=1)
        if (totals <= _SLACK).all():
            return spent, spent
        if (parts @ np.exp(-self.effects[free].sum(axis=0)) > _SLACK).any():
            return math.inf, math.inf
        more = 0.0  # each need is eased a little, so that rounding never asks for one measure more
        for part, whole in zip(parts[totals > _SLACK], totals[totals > _SLACK], strict=True):
            more = max(
                more,
                _fractional(
                    self.effects[free] @ part / whole, self.costs[free], math.log(whole) - 1e-9, False
                ),
            )
        return math.inf, spent + more * (1 - 1e-9)

    def _least_risk(self, budget: float, taken: Chosen, free: NDArray[np.intp]) -> tuple[float, float]:
        """The risk with this set, and a lower bound on that of any that adds `free` measures within budget.

        A measure never does more beside others than it does alone.
        """
        if (room := budget * _SLACK - float(self.costs @ taken)) < 0:
            return math.inf, math.inf
        free, parts = free[self.costs[free] <= room], self.weights * self.left(taken)
        risk, floor = float(parts.sum()), float(parts @ np.exp(-self.effects[free].sum(axis=0)))
        return risk, max(
            floor, risk - _fractional(self.costs[free], -np.expm1(-self.effects[free]) @ parts, room, True)
        )

    def _branch(
        self, order: NDArray[np.intp], bounds: Callable[[Chosen, NDArray[np.intp]], tuple[float, float]]
    ) -> Answer:
        best, least = None, math.inf
        stack = [(np.zeros(len(self.costs), bool), 0)]
        for _ in range(MOST_BRANCHES):
            if not stack:
                return Answer(best, BRANCHING)
            taken, place = stack.pop()
            value, bound = bounds(taken, order[place:])
            if value < least:
                best, least = taken, value
            if bound < least and place < len(order):
                more = taken.copy()
                more[order[place]] = True
                stack += [(taken, place + 1), *([(more, place + 1)] if self.is_allowed(more) else [])]
        return Answer(best, BRANCHING, is_proved=False)


def _fractional(sizes: Floats, values: Floats, amount: float, most: bool) -> float:
    """The most, or the least, value in this amount of size, where items may be taken in part."""
    order = np.argsort(np.arctan2(values, sizes) * (-1 if most else 1), kind="stable")
    filled, worth = np.cumsum(np.append(0, sizes[order])), np.cumsum(np.append(0, values[order]))
    return float(np.interp(amount, filled, worth))
