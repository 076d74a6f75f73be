"""A tree's binary decision diagram: its exact logic, however often its events repeat."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate, islice, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskflow.faulttree.engine import kernels, logic
from riskflow.faulttree.engine.budget import Budget, Meter
from riskflow.faulttree.engine.building import DiagramPart, Truncation
from riskflow.faulttree.engine.logic import FIRST_EVENT, Logic
from riskflow.faulttree.engine.modules import is_small, small_diagrams, split
from riskflow.faulttree.engine.race import race, race_with_search
from riskflow.faulttree.engine.rewriting import rewritten

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]
_VALUES = 250_000  # held at once, unless one case needs more


class NodePlace(NamedTuple):
    """Where a literal's probability is among the values."""

    row: int
    negated: bool = False


class Conditionals(NamedTuple):
    """The top's probability (by case), then for each event (rows) that with it, that without it, and the difference."""

    top: Floats
    with_it: Floats
    without: Floats
    difference: Floats


class Diagram:
    """A binary decision diagram (BDD) of a tree's modules, laid out to evaluate many cases at once.

    `nodes` has rows of level, low and high, children first. Each module has a run of levels, the top's first.

    The values are those of the nodes and then of the events. `sources` gives the value of each level's
    variable: an event, or the root of a module further down.
    """

    def __init__(
        self,
        tree: Logic,
        events: int,
        top: int,
        kept: Sequence[int],
        budget: Budget,
        truncation: Truncation | None = None,
        *,
        is_reworked: bool = False,
    ) -> None:
        """Build the diagram. `tree` is altered, and cannot be used again.

        `kept` are the literals, besides the top, whose probability will be asked for.
        With `is_reworked`, which allows neither those nor a truncation, the logic is rewritten first and
        the orders are searched for.
        """
        self.events, self.budget = events, budget
        meter = Meter(budget)
        literal = rewritten(tree, top) if is_reworked else top
        head, modules, truncation = split(tree, events, literal, kept, truncation)
        self.is_monotone = all(item > 0 for m in modules for _, items in m.gates.values() for item in items)
        wanted = {*map(abs, kept), *(module.root for module in modules), head}
        small = list(filter(is_small, modules))
        parts = [small_diagrams(small, wanted, meter)]
        placed = iter(parts[0].order)
        orders = {module.root: list(islice(placed, len(module.variables))) for module in small}
        for module in modules:
            if module.root not in orders:
                parts.append(
                    race_with_search(module, wanted, meter)
                    if is_reworked
                    else race(module, wanted, meter, truncation)
                )
                orders[module.root] = parts[-1].order
        variables = [number for module in modules for number in orders[module.root]]
        roots = self._join(parts, variables)
        rows = {FIRST_EVENT + n: len(self.nodes) + n for n in range(events)} | {logic.TRUE: kernels.TRUE}
        rows |= {number: node for (number, upper), node in roots.items() if not upper}
        self.top = rows.get(head, int(literal == logic.TRUE))
        self.upper = roots.get((head, True), self.top)
        self.places = {item: NodePlace(rows[abs(item)], item < 0) for item in kept} | {
            top: NodePlace(self.top)
        }
        self.sources = [rows[number] for number in variables]
        levels = {number: level for level, number in enumerate(variables)}
        ends = pairwise(accumulate((len(module.variables) for module in modules), initial=0))
        # Each module's root, its levels, and the level at which it is a variable.
        self._modules = [
            (rows[m.root] if m.root in levels else self.top, range(*span), levels.get(m.root))
            for m, span in zip(modules, ends, strict=True)
        ]

    def _join(self, parts: list[DiagramPart], variables: list[int]) -> dict[tuple[int, bool], int]:
        """Lay the nodes out level by level, so that each level is one array operation."""
        levels = {number: level for level, number in enumerate(variables)}
        roots: dict[tuple[int, bool], int] = {}
        size = 2
        blocks = [np.asarray(part.nodes).reshape(-1, 3) for part in parts]
        for part, block in zip(parts, blocks, strict=True):
            inner = block[2:]
            inner[:, 0] = np.array([levels[number] for number in part.order], np.int32)[inner[:, 0]]
            inner[:, 1:] += (inner[:, 1:] > kernels.TRUE) * np.int32(size - 2)
            roots |= {key: node + (size - 2) * (node > kernels.TRUE) for key, node in part.roots.items()}
            size += len(inner)
        nodes = np.concatenate([blocks[0], *(block[2:] for block in blocks[1:])])
        blocks.clear()
        parts.clear()
        height = len(variables) - np.minimum(nodes[:, 0], len(variables))
        order = height.astype(np.uint16 if len(variables) < 2**16 else np.int32).argsort(kind="stable")
        numbers = np.empty(size, np.int32)
        numbers[order] = np.arange(size, dtype=np.int32)
        self.nodes: Ints = nodes.take(order, axis=0)
        self.nodes[:, 1:] = numbers[self.nodes[:, 1:]]
        self._starts = np.cumsum(np.bincount(height, minlength=len(variables) + 1)).tolist()[::-1]
        return {key: int(numbers[node]) for key, node in roots.items()}

    @cached_property
    def _levels(self) -> list[tuple[int, slice, Ints, Ints]]:
        spans = (slice(start, stop) for stop, start in pairwise(self._starts))
        return [
            (source, rows, self.nodes[rows, 1], self.nodes[rows, 2])
            for source, rows in zip(self.sources, spans, strict=True)
        ]

    def _values(self, q: Floats) -> Iterator[Floats]:
        """The probability of every node and event (rows), a few cases at a time to bound the memory."""
        width = max(1, _VALUES // (len(self.nodes) + self.events))
        for start in range(0, q.shape[1], width):
            cases = q[:, start : start + width]
            values = np.empty((len(self.nodes) + self.events, cases.shape[1]))
            values[kernels.FALSE], values[kernels.TRUE], values[len(self.nodes) :] = 0.0, 1.0, cases
            for source, rows, low, high in reversed(self._levels):
                p = values[source]
                values[rows] = p * values.take(high, axis=0) + (1 - p) * values.take(low, axis=0)
            yield values

    def evaluate(self, q: Floats, places: Sequence[NodePlace]) -> Floats:
        """The probability at each place (rows) for each case (columns) of the events' q (rows)."""
        rows, negated = (
            [place.row for place in places],
            [n for n, place in enumerate(places) if place.negated],
        )
        result = np.hstack([values[rows] for values in self._values(q)])
        result[negated] = 1 - result[negated]
        return result

    def conditionals(self, q: Floats) -> Conditionals:
        """The top's probability with each event certain and impossible, for each case (column) of q."""
        parts = zip(*map(self._conditionals, self._values(q)), strict=True)
        return Conditionals(*(np.concatenate(part, axis=-1) for part in parts))

    def _conditionals(self, values: Floats) -> Conditionals:
        """The conditionals of these cases, in one pass from the top.

        It only ever adds, so the top without an event is exactly 0 where it should be.
        """
        top, reach = values[self.top], np.zeros((len(self.nodes), values.shape[1]))
        by_level = np.empty((3, len(self.sources), values.shape[1]))
        for root, levels, above in self._modules:
            own = by_level[:, levels.start : levels.stop]
            own[:] = self._within(root, levels, values, reach)
            if above is not None:
                with_it, without, difference = by_level[:, above]
                own[:2] = own[:2] * with_it + np.maximum(0, 1 - own[:2]) * without
                own[2] *= difference
        by_event = np.zeros((3, self.events, values.shape[1]))
        by_event[:2] = top
        events = np.array(self.sources, int) - len(self.nodes)
        by_event[:, events[events >= 0]] = by_level[:, events >= 0]
        return Conditionals(top.copy(), *by_event)

    def _within(self, root: int, levels: range, values: Floats, reach: Floats) -> Floats:
        """The conditionals of one module for its own variables.

        `reach` is the probability of coming to each node.
        """
        found = np.empty((3, len(levels), values.shape[1]))
        landed = np.zeros((len(levels) + 1, values.shape[1]))  # what comes to TRUE by way of each level
        reach[root] = 1.0
        landed[min(self.nodes[root, 0], levels.stop) - levels.start] = values[root]
        for n, level in enumerate(levels):
            source, rows, low, high = self._levels[level]
            here, passing = reach[rows], landed[n + 1 :].sum(axis=0)
            on, off = values.take(high, axis=0), values.take(low, axis=0)
            found[:, n] = (
                (here * on).sum(0) + passing,
                (here * off).sum(0) + passing,
                (here * (on - off)).sum(0),
            )
            for children, share, ends in ((high, values[source], on), (low, 1 - values[source], off)):
                _add_at(reach, children, here * share)
                _add_at(
                    landed,
                    np.minimum(self.nodes[children, 0], levels.stop) - levels.start,
                    here * share * ends,
                )
        return found


def _add_at(totals: Floats, rows: Ints, parts: Floats) -> None:
    width = totals.shape[1]  # numpy is quick at this in one dimension only
    np.add.at(totals.ravel(), (rows[:, None] * np.int64(width) + np.arange(width)).ravel(), parts.ravel())
