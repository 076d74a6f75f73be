"""The arrays in which a kernel builds a diagram, and their upkeep between its turns."""

import sys
from collections.abc import Callable, Sequence

from riskflow.faulttree.engine import arrays
from riskflow.faulttree.engine import kernels as k
from riskflow.faulttree.engine.arrays import ints, zeros
from riskflow.faulttree.engine.budget import Meter, TooLargeError

LAST_LEVEL = 2**30  # of FALSE and TRUE
_BYTES = 12 + 8 + 4 + 4  # for each node: itself, its place in the table, its share of the cache, and a mark
_TURN = 2_000_000  # nodes between two looks at the budget, the progress and Ctrl-C
_SWEEP_FROM = 2**22  # in a smaller table, dead nodes cost less than sweeping them


class NodeTable:
    """The nodes, hash table and operation cache of a diagram that a kernel is building.

    `slots` holds the kernel's results so far. `live` says which of them are still needed at a line.
    A table that `is_lean` starts with a smaller cache, which is quicker but may take a few more steps.
    """

    def __init__(
        self,
        meter: Meter,
        levels: int,
        slots: memoryview,
        live: Callable[[int], Sequence[int]],
        *,
        is_lean: bool = False,
    ) -> None:
        self.slots = slots
        self.state = arrays.new_state(k.MONOTONE + 1)
        self.state[k.COUNT], self.state[k.DEPTH] = 2, -1
        self._meter, self._live, self._is_lean = meter, live, is_lean
        self._slack = 2 * levels + 4  # the nodes that a kernel may make before it next looks
        self._stack = zeros(k.FRAME * self._slack)
        self._nodes = ints([LAST_LEVEL, k.FALSE, k.FALSE, LAST_LEVEL, k.TRUE, k.TRUE])
        self._cache = zeros(0)
        self._size = 0
        self._table = zeros(0)
        self._resize(1 << (4 * self._slack).bit_length())

    @property
    def steps(self) -> int:
        """The kernel's work so far, in nodes worked out."""
        return self.state[k.STEPS]

    @property
    def line(self) -> int:
        """The line of its program that the kernel has reached."""
        return self.state[k.LINE]

    def add_variables(self, levels: int) -> None:
        """Make a node for the variable of each level: level n becomes node n + 2."""
        self._nodes[6 : 6 + 3 * levels] = ints([x for n in range(levels) for x in (n, k.FALSE, k.TRUE)])
        self.state[k.COUNT] = levels + 2
        self._call(k.rehash, self._nodes, self._table)

    def run(self, kernel: Callable[..., None], *more: memoryview, steps: int = sys.maxsize) -> bool:
        """Go on for so many steps, and say whether the work is done."""
        end = self.steps + steps
        while self.line < self.state[k.LINES] and (before := self.steps) < end:
            if self.state[k.COUNT] >= self.state[k.FULL]:
                self._make_room()
            turn = _TURN if arrays.is_native(self._meter) else arrays.PLAIN_NODES - self._meter.nodes
            left = self._meter.budget.nodes + 1 - self._meter.nodes
            self.state[k.PAUSE] = min(end, before + min(turn, left))
            self._call(kernel, self._nodes, self._table, self._cache, self._stack, *more)
            self._meter.spend(self.steps - before)
        return self.line == self.state[k.LINES]

    def finish(self, roots: Sequence[int]) -> tuple[memoryview, list[int]]:
        """The level, low and high of each node under these roots, and the roots' numbers among those nodes."""
        self.release()
        marks = zeros(self.state[k.COUNT])
        for root in roots:
            marks[root] = 1
        self._call(k.sweep, self._nodes, marks)
        self._move_nodes(self.state[k.COUNT])
        return self._nodes, [marks[root] for root in roots]

    def release(self) -> None:
        """Free the hash table and the cache, and give the table's memory back to the budget."""
        self._meter.bytes -= self._size * _BYTES
        self._size = 0
        self._table = self._cache = zeros(0)

    def _call(self, kernel: Callable[..., None], *more: memoryview) -> None:
        arrays.call(self._meter, kernel, self.state, *more)

    def _move_nodes(self, size: int) -> None:
        used = self._nodes[: 3 * self.state[k.COUNT]]
        self._nodes = zeros(3 * size)
        self._nodes[: len(used)] = used

    def _make_room(self) -> None:
        is_small = self._size < _SWEEP_FROM // 2 and self._meter.has_room(8 * self._size * _BYTES)
        size = self._size * (4 if is_small else 2)
        can_grow = size <= k.MOST_NODES and self._meter.has_room((size - self._size) * _BYTES)
        if self._size >= _SWEEP_FROM or not can_grow:
            self._collect(self._live(self.line))
            if not can_grow or self.state[k.COUNT] < 0.4 * self.state[k.FULL]:
                size = self._size
        self._resize(size)
        if self.state[k.COUNT] > 0.9 * self.state[k.FULL]:  # it would do little but sweep
            raise TooLargeError(self._meter.budget, memory=True)

    def _collect(self, live: Sequence[int]) -> None:
        import numpy as np

        slots, stack, places = np.asarray(self.slots), np.asarray(self._stack), np.asarray(live, int)
        frames = stack[: self.state[k.DEPTH] + k.FRAME].reshape(-1, k.FRAME)[:, : k.FRAME_NODES]
        held, marks = frames >= 0, np.zeros(self.state[k.COUNT], np.int32)
        marks[slots[places]] = marks[frames[held]] = 1
        self._call(k.sweep, self._nodes, marks.data)
        slots[places], frames[held] = marks[slots[places]], marks[frames[held]]
        self._cache = zeros(0)

    def _resize(self, size: int) -> None:
        if size > k.MOST_NODES or not self._meter.has_room((size - self._size) * _BYTES):
            raise TooLargeError(self._meter.budget, memory=True)
        self._meter.bytes += (size - self._size) * _BYTES
        self._size = size
        self._table = zeros(0)  # before the nodes are held twice, to keep the peak down
        self._move_nodes(size)
        self._table = zeros(2 * size)
        old, length = (
            self._cache,
            4 * max(size // 4, min(size, 2**16) if self._is_lean else min(4 * size, 2**18)),
        )
        if length > len(old):
            self._cache = zeros(length)
            for start in range(0, length, len(old)) if len(old) else ():  # an entry holds its own key
                self._cache[start : start + len(old)] = old
        self.state[k.FULL], self.state[k.TABLE_MASK] = size - self._slack, 2 * size - 1
        self.state[k.CACHE_MASK] = len(self._cache) // 4 - 1
        self._call(k.rehash, self._nodes, self._table)
