"""Modules to diagram nodes: their gates as a program for the kernel, under one variable order."""

import sys
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from riskflow.faulttree.engine import kernels as k
from riskflow.faulttree.engine.arrays import ints
from riskflow.faulttree.engine.budget import Meter
from riskflow.faulttree.engine.logic import Module
from riskflow.faulttree.engine.table import NodeTable


class Truncation(NamedTuple):
    """A probability cut-off, as a whole-number cost for each event and a limit on their sum.

    The diagram is exact for the states whose events' costs add up to no more than `room`.
    """

    costs: Mapping[int, int]
    room: int


class DiagramPart(NamedTuple):
    """The finished diagram of some modules, with the level, low and high of each node in `nodes`."""

    nodes: memoryview
    order: list[int]  # the variable of each level
    roots: dict[tuple[int, bool], int]  # by literal, and by whether it is the upper bound of a truncation


class Attempt:
    """The building of some modules' diagram under one variable order, which can be paused and resumed.

    `wanted` are the literals whose nodes are to be kept.
    """

    def __init__(
        self,
        modules: Sequence[Module],
        order: list[int],
        wanted: Collection[int],
        meter: Meter,
        truncation: Truncation | None = None,
        *,
        is_lean: bool = False,
    ) -> None:
        self.order = order
        self._sides = (False, True) if truncation else (False,)
        self._lines: list[int] = []  # four numbers to a line
        self._free = len(order) + 2  # the next slot
        self._slots: list[dict[int, int]] = []  # by side, and by literal
        levels = {number: level for level, number in enumerate(order)}
        self._wanted: dict[tuple[int, bool], int] = {}
        for module in modules:
            self._add(module, levels, wanted)
        self.program, self.lines = ints(self._lines), len(self._lines) // 4
        slots = ints([*range(len(order) + 2), *[k.FALSE] * self.lines])
        self._costs = ints([truncation.costs[n] if truncation else 0 for n in order])
        live = partial(_live, self.program, self._wanted.values())
        self.table = NodeTable(meter, len(order), slots, live, is_lean=is_lean)
        self.table.add_variables(len(order))
        self.table.state[k.LINES] = self.lines
        self.table.state[k.ROOM] = truncation.room if truncation else 0
        self.history = [(0, 0)]  # its line and its steps, after each turn

    def run(self, steps: int = sys.maxsize) -> bool:
        """Build for up to `steps` more nodes, and say whether the diagram is complete."""
        is_done = self.table.run(k.apply, self.program, self.table.slots, self._costs, steps=steps)
        self.history.append((self.table.line, self.table.steps))
        return is_done

    def finish(self) -> DiagramPart:
        """The completed diagram, with only the nodes under the wanted literals. It releases the table."""
        nodes, roots = self.table.finish([self.table.slots[slot] for slot in self._wanted.values()])
        return DiagramPart(nodes, self.order, dict(zip(self._wanted, roots, strict=True)))

    def _add(self, module: Module, levels: Mapping[int, int], wanted: Collection[int]) -> None:
        top = {number: levels[number] for number in module.variables}
        self._slots = [{number: level + 2 for number, level in top.items()} for _ in self._sides]
        top |= {-number: level for number, level in top.items()}
        for gate, (least, inputs) in module.gates.items():
            rising = sorted(
                inputs, key=top.__getitem__, reverse=True
            )  # from the bottom up, each step is small
            top[gate] = top[-gate] = top[rising[-1]]
            for side, known in zip(self._sides, self._slots, strict=True):
                slots = [known.get(item) or self._negation(item, side) for item in rising]
                known[gate] = self._vote(least, slots, side)
                if gate in wanted:
                    self._wanted[gate, side] = known[gate]

    def _negation(self, literal: int, upper: bool) -> int:
        other = self._slots[upper != self._sides[-1]]  # the negation of one bound is the other bound
        self._slots[upper][literal] = slot = self._line(k.XOR, other[-literal], k.TRUE)
        return slot

    def _vote(self, least: int, slots: list[int], upper: bool) -> int:
        both, either = k.AND + upper * k.UPPER, k.OR + upper * k.UPPER
        if least in (1, len(slots)):
            result = slots[0]
            for slot in slots[1:]:
                result = self._line(either if least == 1 else both, result, slot)
            return result
        reached = [k.TRUE] + [k.FALSE] * least  # reached[n]: at least n of the inputs so far
        for done, slot in enumerate(slots, 1):
            for n in range(min(done, least), max(0, least - 1 - len(slots) + done), -1):
                reached[n] = self._line(either, reached[n], self._line(both, slot, reached[n - 1]))
        return reached[least]

    def _line(self, operation: int, first: int, second: int) -> int:
        self._lines += operation, first, second, self._free
        self._free += 1
        return self._free - 1


def _live(program: memoryview, wanted: Collection[int], line: int) -> list[int]:
    """The slots that are wanted, or that the program reads from this line on."""
    return [*wanted, *program[4 * line + 1 :: 4], *program[4 * line + 2 :: 4]]
