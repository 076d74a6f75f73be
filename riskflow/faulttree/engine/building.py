"""Modules to diagram nodes: their gates as a program for the kernel, and a race between variable orders."""

import sys
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from riskflow.faulttree.engine import kernels as k
from riskflow.faulttree.engine.budget import Meter, TooLargeError
from riskflow.faulttree.engine.logic import Module
from riskflow.faulttree.engine.orders import candidates
from riskflow.faulttree.engine.table import Ints, NodeTable

_HEAD_START = 30  # nodes for each line of the program; the other orders take about as long to prepare
_HANDICAP = 4  # the leader's turns for each of an equal rival's


class Truncation(NamedTuple):
    """A probability cut-off, as a whole-number cost for each event and a limit on their sum.

    The diagram is exact for the states whose events' costs add up to no more than `room`.
    """

    costs: Mapping[int, int]
    room: int


class DiagramPart(NamedTuple):
    """The finished diagram of some modules, with `nodes` as rows of level, low and high."""

    nodes: Ints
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
    ) -> None:
        self.order = order
        self._sides = (False, True) if truncation else (False,)
        self._lines: list[tuple[int, int, int, int]] = []
        self._slots: dict[tuple[int, bool], int] = {}
        levels = {number: level for level, number in enumerate(order)}
        self._wanted: dict[tuple[int, bool], int] = {}
        for module in modules:
            self._add(module, levels, wanted)
        self.program = np.array(self._lines, np.int32).reshape(-1, 4)
        slots = np.arange(len(order) + 2 + len(self._lines), dtype=np.int32)
        slots[len(order) + 2 :] = k.FALSE
        last_use = np.full(len(slots), -1)
        np.maximum.at(last_use, self.program[:, 1:3], np.arange(len(self._lines))[:, None])
        last_use[list(self._wanted.values())] = len(self._lines)
        self._costs = np.array([truncation.costs[n] if truncation else 0 for n in order], np.int32)
        self.table = NodeTable(meter, len(order), slots, lambda line: last_use >= line)
        self.table.add_variables(len(order))
        self.table.state[k.LINES] = len(self._lines)
        self.table.state[k.ROOM] = truncation.room if truncation else 0
        self.history = [(0, 0)]  # its line and its steps, after each turn

    def run(self, steps: int = sys.maxsize) -> bool:
        """Build for up to `steps` more nodes, and say whether the diagram is complete."""
        is_done = self.table.run(k.apply, self.program.ravel(), self.table.slots, self._costs, steps=steps)
        self.history.append((self.table.line, self.table.steps))
        return is_done

    def finish(self) -> DiagramPart:
        """The completed diagram, with only the nodes under the wanted literals. It releases the table."""
        nodes, roots = self.table.finish(self.table.slots[list(self._wanted.values())])
        return DiagramPart(nodes, self.order, dict(zip(self._wanted, roots.tolist(), strict=True)))

    def _add(self, module: Module, levels: Mapping[int, int], wanted: Collection[int]) -> None:
        top = {number: levels[number] for number in module.variables}
        self._slots = {(number, side): level + 2 for number, level in top.items() for side in self._sides}
        for gate, (least, inputs) in module.gates.items():
            rising = sorted(
                inputs, key=lambda item: -top[abs(item)]
            )  # from the bottom up, each step is small
            top[gate] = top[abs(rising[-1])]
            for side in self._sides:
                self._slots[gate, side] = self._vote(least, [self._slot(item, side) for item in rising], side)
                if gate in wanted:
                    self._wanted[gate, side] = self._slots[gate, side]

    def _slot(self, literal: int, upper: bool) -> int:
        if (literal, upper) not in self._slots:  # the negation of one bound is the other bound
            self._slots[literal, upper] = self._line(
                k.XOR, self._slots[-literal, upper != self._sides[-1]], k.TRUE
            )
        return self._slots[literal, upper]

    def _vote(self, least: int, slots: list[int], upper: bool) -> int:
        both, either = k.AND + upper * k.UPPER, k.OR + upper * k.UPPER
        if least in (1, len(slots)):
            return reduce(lambda rest, slot: self._line(either if least == 1 else both, rest, slot), slots)
        reached = [k.TRUE] + [k.FALSE] * least  # reached[n]: at least n of the inputs so far
        for done, slot in enumerate(slots, 1):
            for n in range(min(done, least), max(0, least - 1 - len(slots) + done), -1):
                reached[n] = self._line(either, reached[n], self._line(both, slot, reached[n - 1]))
        return reached[least]

    def _line(self, operation: int, first: int, second: int) -> int:
        self._lines.append((operation, first, second, len(self.order) + 2 + len(self._lines)))
        return self._lines[-1][3]


def race(module: Module, wanted: Collection[int], meter: Meter, truncation: Truncation | None) -> DiagramPart:
    """A module's diagram, under whichever of the candidate variable orders finishes first.

    Turns are counted in nodes and not in time, so the same order always wins.
    """
    entrants: Iterator[Attempt] = (
        Attempt([module], order, wanted, meter, truncation) for order in candidates(module)
    )
    field = [runner := next(entrants)]
    turn = _HEAD_START * len(runner.program)
    while True:
        try:
            if runner.run(max(turn, runner.table.steps // 8)):
                break
        except TooLargeError as error:
            if not (error.memory and len(field) > 1):
                raise
            last = min(field, key=_progress)
            field.remove(last)
            last.table.release()
        field += entrants
        leader = max(field, key=_progress)
        runner = min(field, key=lambda attempt: _claim(attempt, leader))
    for attempt in field:
        attempt.table.release()
    return runner.finish()


def _progress(attempt: Attempt) -> tuple[int, int]:
    return attempt.table.line, -attempt.table.steps


def _claim(attempt: Attempt, leader: Attempt) -> float:
    """An attempt's rank for the next turn: the lowest runs.

    An early lead may not last, so the others get turns too, and fewer the slower they are.
    """
    line, steps = attempt.history[-1]
    if attempt is leader:
        return steps
    needed = next((cost for far, cost in leader.history if far > line), leader.table.steps)
    return steps * _HANDICAP * min(4, max(0.5, steps / (needed + 1)))
