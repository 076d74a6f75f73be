"""Minimal cut sets, held in a zero-suppressed diagram so that they can be counted without being listed.

A cut set is a set of events that brings the top about when no other event occurs. That definition
also serves for trees with NOT or XOR.
"""

import heapq
import math
from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

import numpy as np

from riskflow.faulttree.engine import kernels
from riskflow.faulttree.engine.budget import Meter
from riskflow.faulttree.engine.diagram import Diagram
from riskflow.faulttree.engine.kernels import FALSE, TRUE
from riskflow.faulttree.engine.table import NodeTable

_MOST_LISTED = 200_000  # events, in all the sets together
T = TypeVar("T")
Chain = tuple[int, Any] | None  # a list that shares its tail


class CutSets:
    """The minimal cut sets of a diagram's top event.

    Events are known by their positions. As in the diagram, a variable is an event or the root of a module.
    """

    def __init__(self, diagram: Diagram) -> None:
        size = len(diagram.nodes)
        slots = np.zeros(size, np.int32)
        slots[TRUE] = TRUE
        table = NodeTable(Meter(diagram.budget), len(diagram.sources), slots.data, range)
        table.state[kernels.LINE], table.state[kernels.LINES] = 2, size
        table.state[kernels.MONOTONE] = diagram.is_monotone
        table.run(kernels.minimal, diagram.nodes.ravel().data, slots.data)
        modules = [source for source in diagram.sources if source < size]
        flat, roots = table.finish(slots[[diagram.top, *modules]].tolist())
        nodes, self._root = np.asarray(flat).reshape(-1, 3), roots[0]
        self._size, self._events = len(nodes), diagram.events
        rows = dict(zip(modules, roots[1:], strict=True))
        sources = np.array(
            [rows.get(source, source - size + len(nodes)) for source in diagram.sources], np.int32
        )
        nodes[2:, 0] = sources[nodes[2:, 0]]
        self._source, self._low, self._high = (np.ascontiguousarray(column).data for column in nodes.T)

    def _inner(self) -> Iterator[tuple[int, int, int, int]]:
        return zip(range(2, self._size), self._source[2:], self._low[2:], self._high[2:], strict=True)

    def _start(self, false: T, true: T, events: Sequence[T]) -> list[T]:
        return [false, true, *[false] * (self._size - 2), *events]

    def _sum(self, event: int) -> int:
        """The sum, over the sets, of `event` to the power of their size."""
        sums = self._start(0, 1, [event] * self._events)
        for number, source, low, high in self._inner():
            sums[number] = sums[low] + sums[source] * sums[high]
        return sums[self._root]

    def by_order(self) -> dict[int, int]:
        """How many sets have each size. They are the digits of one number, in a base above their total."""
        width = (self._sum(1).bit_length() + 7) // 8 or 1
        packed = self._sum(1 << 8 * width)
        digits = packed.to_bytes((packed.bit_length() + 7) // 8, "little")
        counts = (int.from_bytes(digits[at : at + width], "little") for at in range(0, len(digits), width))
        return {order: count for order, count in enumerate(counts) if count}

    def _cheapest(self, costs: Sequence[float]) -> list[float]:
        """For each node, the least total cost of a set below it."""
        best = self._start(math.inf, 0.0, costs)
        for number, source, low, high in self._inner():
            cost = best[source] + best[high]
            best[number] = cost if cost < best[low] else best[low]
        return best

    def likeliest(self, weights: Sequence[float], most: int) -> list[list[int]]:
        """The sets with the greatest product of weights."""
        # Whole numbers keep the sums exact.
        best = self._cheapest([float(round(-1e9 * math.log(max(weight, 1e-300)))) for weight in weights])
        found: list[list[int]] = []
        queue: list[tuple[float, int, int, Chain, Chain]] = [(best[self._root], 0, self._root, None, None)]
        serial, room = 0, _MOST_LISTED
        while queue and queue[0][0] < math.inf and len(found) < most and room > 0:
            total, _, number, pending, chosen = heapq.heappop(queue)
            while number != TRUE or pending:  # follow the best way, and queue each turning off it
                if number == TRUE and pending:
                    number, pending = pending
                elif number >= self._size:
                    number, chosen = TRUE, (number - self._size, chosen)
                else:
                    source, low, high = self._source[number], self._low[number], self._high[number]
                    ways = [(best[source] + best[high], source, (high, pending)), (best[low], low, pending)]
                    (cost, number, pending), other = ways[::-1] if best[low] < ways[0][0] else ways
                    if other[1] != FALSE:
                        serial -= 1
                        heapq.heappush(queue, (total - cost + other[0], serial, other[1], other[2], chosen))
            found.append([])
            while chosen:
                event, chosen = chosen
                found[-1].append(event)
            room -= len(found[-1])
        return found

    def smallest_orders(self) -> dict[int, int]:
        """For each event that is in a cut set, the size of the smallest such set."""
        below = self._cheapest([1.0] * self._events)
        around = [math.inf] * len(below)  # the fewest other events in a set through each node
        around[self._root] = 0
        for number in range(self._size - 1, TRUE, -1):
            here, source, low, high = (
                around[number],
                self._source[number],
                self._low[number],
                self._high[number],
            )
            for child, size in ((low, here), (high, here + below[source]), (source, here + below[high])):
                if size < around[child]:
                    around[child] = size
        return {event: int(size) + 1 for event, size in enumerate(around[self._size :]) if size < math.inf}
