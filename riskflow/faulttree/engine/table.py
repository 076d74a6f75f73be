"""The arrays in which a kernel builds a diagram, and their upkeep between its turns."""

import sys
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from riskflow.faulttree.engine import kernels as k
from riskflow.faulttree.engine.budget import Meter, TooLargeError

Ints = NDArray[np.int32]
PLAIN_NODES = 3000  # a tree that needs more mostly needs far more, and repays loading the machine code
LAST_LEVEL = 2**30  # of FALSE and TRUE
_BYTES = 12 + 8 + 4 + 4  # for each node: itself, its place in the table, its share of the cache, and a mark
_TURN = 2_000_000  # nodes between two looks at the budget, the progress and Ctrl-C
_SWEEP_FROM = 2**22  # in a smaller table, dead nodes cost less than sweeping them


class NodeTable:
    """The nodes, hash table and operation cache of a diagram that a kernel is building.

    `slots` holds the kernel's results so far. `live` says which of them are still needed at a line.
    """

    def __init__(
        self, meter: Meter, levels: int, slots: Ints, live: Callable[[int], NDArray[np.bool_]] | None = None
    ) -> None:
        self.slots = slots
        self.state = np.zeros(k.MONOTONE + 1, np.int64)
        self.state[k.COUNT], self.state[k.DEPTH] = 2, -1
        self._meter, self._live = meter, live
        self._slack = 2 * levels + 4  # the nodes that a kernel may make before it next looks
        self._stack = np.zeros(k.FRAME * self._slack, np.int32)
        self._nodes = np.array([LAST_LEVEL, k.FALSE, k.FALSE, LAST_LEVEL, k.TRUE, k.TRUE], np.int32)
        self._cache = np.zeros(4, np.int32)
        self._size = 0
        self._table = np.zeros(0, np.int32)
        self._resize(1 << (4 * self._slack).bit_length())

    @property
    def steps(self) -> int:
        """The kernel's work so far, in nodes worked out."""
        return int(self.state[k.STEPS])

    @property
    def line(self) -> int:
        """The line of its program that the kernel has reached."""
        return int(self.state[k.LINE])

    def add_variables(self, levels: int) -> None:
        """Make a node for the variable of each level: level n becomes node n + 2."""
        rows = self._nodes.reshape(-1, 3)[2 : levels + 2]
        rows[:, 0], rows[:, 1], rows[:, 2] = np.arange(levels), k.FALSE, k.TRUE
        self.state[k.COUNT] = levels + 2
        self._call(k.rehash, self._nodes, self._table)

    def run(self, kernel: Callable[..., None], *arrays: Ints, steps: int = sys.maxsize) -> bool:
        """Go on for so many steps, and say whether the work is done."""
        end = self.steps + steps
        while self.line < self.state[k.LINES] and (before := self.steps) < end:
            if self.state[k.COUNT] >= self.state[k.FULL]:
                self._make_room()
            turn = _TURN if self._is_native() else PLAIN_NODES - self._meter.nodes
            left = self._meter.budget.nodes + 1 - self._meter.nodes
            self.state[k.PAUSE] = min(end, before + min(turn, left))
            self._call(kernel, self._nodes, self._table, self._cache, self._stack, *arrays)
            self._meter.spend(self.steps - before)
        return bool(self.line == self.state[k.LINES])

    def finish(self, roots: Ints) -> tuple[Ints, Ints]:
        """The nodes under these roots as rows of level, low and high, and the roots' numbers among them."""
        self.release()
        renumbered = self._sweep(roots)[roots]
        return self._nodes[: 3 * self.state[k.COUNT]].reshape(-1, 3).copy(), renumbered

    def release(self) -> None:
        """Free the hash table and the cache, and give the table's memory back to the budget."""
        self._meter.bytes -= self._size * _BYTES
        self._size = 0
        self._table = self._cache = np.zeros(0, np.int32)

    def _is_native(self) -> bool:
        return self._meter.nodes >= PLAIN_NODES

    def _call(self, kernel: Callable[..., None], *arrays: Ints) -> None:
        if self._is_native():
            from riskflow.faulttree.engine.native import compiled

            compiled(kernel)(self.state.ctypes.data, *(array.ctypes.data for array in arrays))
        else:
            kernel(self.state.data, *(array.data for array in arrays))

    def _sweep(self, roots: Ints) -> Ints:
        marks = np.zeros(self.state[k.COUNT], np.int32)
        marks[roots] = 1
        self._call(k.sweep, self._nodes, marks)
        return marks

    def _make_room(self) -> None:
        is_small = self._size < _SWEEP_FROM // 2 and self._meter.has_room(8 * self._size * _BYTES)
        size = self._size * (4 if is_small else 2)
        can_grow = size <= k.MOST_NODES and self._meter.has_room((size - self._size) * _BYTES)
        if self._live and (self._size >= _SWEEP_FROM or not can_grow):
            self._collect(self._live(self.line))
            if not can_grow or self.state[k.COUNT] < 0.4 * self.state[k.FULL]:
                size = self._size
        self._resize(size)
        if self.state[k.COUNT] > 0.9 * self.state[k.FULL]:  # it would do little but sweep
            raise TooLargeError(self._meter.budget, memory=True)

    def _collect(self, live: NDArray[np.bool_]) -> None:
        frames = self._stack[: self.state[k.DEPTH] + k.FRAME].reshape(-1, k.FRAME)[:, : k.FRAME_NODES]
        held = frames >= 0
        numbers = self._sweep(np.concatenate([self.slots[live], frames[held]]))
        self.slots[live], frames[held] = numbers[self.slots[live]], numbers[frames[held]]
        self._cache = np.zeros(4, np.int32)

    def _resize(self, size: int) -> None:
        if size > k.MOST_NODES or not self._meter.has_room((size - self._size) * _BYTES):
            raise TooLargeError(self._meter.budget, memory=True)
        self._meter.bytes += (size - self._size) * _BYTES
        self._size = size
        self._table = np.zeros(2 * size, np.int32)
        old, self._nodes = self._nodes[: 3 * self.state[k.COUNT]], np.empty(3 * size, np.int32)
        self._nodes[: len(old)] = old
        del old  # before the new table is touched, to keep the peak down
        entries = min(4 * size, max(size // 4, 2**18))
        self._cache = np.tile(
            self._cache, max(1, 4 * entries // len(self._cache))
        )  # an entry holds its own key
        self.state[k.FULL], self.state[k.TABLE_MASK] = size - self._slack, 2 * size - 1
        self.state[k.CACHE_MASK] = len(self._cache) // 4 - 1
        self._call(k.rehash, self._nodes, self._table)
