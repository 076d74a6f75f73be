"""A local search for a variable order under which a module's diagram is narrow.

Cut the order after some variable. The diagram's width there grows exponentially with the number of truth
values that must be carried across the cut. The search estimates that number without building anything, and
swaps neighbouring runs of variables wherever that lowers the sum of the widths.

`improve` and its helpers are kernels, under the rules of kernels.py.
"""

from collections import Counter
from itertools import accumulate, repeat
from typing import Any

from riskflow.faulttree.engine.arrays import call, ints, new_state, reals, zeros
from riskflow.faulttree.engine.budget import Meter
from riskflow.faulttree.engine.kernels import Ints, Reals
from riskflow.faulttree.engine.logic import Module

VARIABLES, NODES, TRIALS, SEED = range(4)  # the entries of `state`
_TURN = 1000  # trials between two looks at the budget, the progress and Ctrl-C
_GROWTH = 1.05  # of the width, for each point that a cut scores
_CARRIED = 3  # points for a value carried across; a gate with variables on both sides scores 1
_GAIN = 1e-4  # of the sum: for less, a swap only breaks up what the first order kept together


class Search:
    """The search for one module, which goes on from where it stopped. It is the same on any computer."""

    def __init__(self, module: Module, start: list[int], meter: Meter) -> None:
        self._start, self._meter = start, meter
        index = {number: place for place, number in enumerate((*start, *module.gates))}
        inputs = [index[abs(item)] for _, items in module.gates.values() for item in items]
        sizes = [0] * len(start) + [len(items) for _, items in module.gates.values()]
        uses = Counter(inputs)
        # A trial counts against the budget as the nodes that take about as long.
        self.trial_nodes = 1 + (len(inputs) + len(index)) // 30
        self._state = new_state(SEED + 1)
        self._state[VARIABLES], self._state[NODES], self._state[SEED] = len(start), len(index), 1
        self._order = ints(range(len(start)))
        self._widths = reals(repeat(0.0, 2 * len(start) + 1))
        points = (_CARRIED + 1) * len(module.gates)
        self._arrays: tuple[memoryview[Any], ...] = (
            ints(accumulate(sizes, initial=0)),
            ints(inputs),
            ints(len(start) * (uses[n] > 1) for n in range(len(index))),
            reals(accumulate(range(points), lambda width, _: min(width * _GROWTH, 1e290), initial=1.0)),
            self._order,
            self._widths,
            *(zeros(size * len(index)) for size in (2, 2, 1, 3)),
        )

    @property
    def order(self) -> list[int]:
        """The best order so far."""
        return [self._start[place] for place in self._order]

    def run(self, trials: int) -> float:
        """Try so many swaps, and give the estimate of the diagram's size, on a scale of its own."""
        for done in range(0, trials, _TURN):
            self._state[TRIALS] = min(_TURN, trials - done)
            self._meter.spend(self._state[TRIALS] * self.trial_nodes)
            call(self._meter, improve, self._state, *self._arrays)
        return self._widths[-1]


def random_below(state: Ints, limit: int) -> int:
    """The next number of Park and Miller's generator, from 0 to `limit` − 1."""
    state[SEED] = state[SEED] * 48271 % 2147483647
    return state[SEED] * limit >> 31


def mark_cuts(
    state: Ints,
    starts: Ints,
    inputs: Ints,
    shared: Ints,
    spans: Ints,
    needed: Ints,
    steps: Ints,
    begin: int,
    end: int,
) -> None:
    """Bring the gates' spans up to date, and mark in `steps` where three counts rise and fall along the order.

    The first is of gates with variables on both sides of a cut. The others are two ways to carry all that is
    known across it: a running value for each gate that has a finished input; or one only where such an input
    is the gate's own, and the value of each shared input that some gate has yet to take in.
    The counts are right for the cuts from `begin` to `end`, as gates wholly outside are passed over.
    """
    for n in range(state[NODES]):
        needed[n] = 0
    for n in range(3 * state[VARIABLES]):
        steps[n] = 0
    for gate in range(state[VARIABLES], state[NODES]):
        if spans[2 * gate] >= end or spans[2 * gate + 1] < begin:
            continue
        first, last, one_done, own_done = state[VARIABLES], 0, state[VARIABLES], state[VARIABLES]
        for at in range(starts[gate], starts[gate + 1]):
            n = inputs[at]
            done = spans[2 * n + 1]
            first, last = min(first, spans[2 * n]), max(last, done)
            one_done, own_done = min(one_done, done), min(own_done, done + shared[n])
        own_done = min(own_done, last)
        for at in range(starts[gate], starts[gate + 1]):
            needed[inputs[at]] = max(needed[inputs[at]], own_done)
        spans[2 * gate], spans[2 * gate + 1] = first, last
        steps[3 * first] += 1
        steps[3 * one_done + 1] += 1
        steps[3 * own_done + 2] += 1
        steps[3 * last] -= 1
        steps[3 * last + 1] -= 1
        steps[3 * last + 2] -= 1
    for n in range(state[NODES]):
        if needed[n] > spans[2 * n + 1]:
            steps[3 * spans[2 * n + 1] + 2] += 1
            steps[3 * needed[n] + 2] -= 1


def improve(
    state: Ints,
    starts: Ints,
    inputs: Ints,
    shared: Ints,
    powers: Reals,
    order: Ints,
    widths: Reals,
    best: Ints,
    spans: Ints,
    needed: Ints,
    steps: Ints,
) -> None:
    """Try TRIALS swaps on `order`.

    A node's span is the place of its first and of its last variable: in `best` for `order`, and in `spans`
    for a trial. `widths` has each cut's width for `order`, then for a trial, and then the sum for `order`.
    `shared` is 0 for a node that one gate takes, and past every place for the others.
    """
    count = state[VARIABLES]
    for _ in range(state[TRIALS]):
        is_first = widths[2 * count] == 0  # which only measures the order as it is
        left = 1 + (random_below(state, count) >> 1 + random_below(state, 7))
        right = 1 + (random_below(state, count) >> 1 + random_below(state, 7))
        if is_first:
            left, right = count, 0
        if left + right > count:
            continue
        begin = random_below(state, count - left - right + 1)
        end = begin + left + right
        for n in range(2 * state[NODES]):
            spans[n] = best[n]
        for place in range(begin, end):
            n = order[place]
            spans[2 * n] = spans[2 * n + 1] = place + right if place < begin + left else place - left
        mark_cuts(state, starts, inputs, shared, spans, needed, steps, begin, end)
        across, running, held, gain = 0, 0, 0, 0.0
        for place in range(end):
            across += steps[3 * place]
            running += steps[3 * place + 1]
            held += steps[3 * place + 2]
            if place >= begin:
                widths[count + place] = powers[_CARRIED * min(running, held) + across]
                gain += widths[place] - widths[count + place]
        if is_first or gain > _GAIN * widths[2 * count]:
            for n in range(2 * state[NODES]):
                best[n] = spans[n]
            for place in range(begin, end):
                widths[place] = widths[count + place]
            widths[2 * count] = 0.0
            for n in range(count):
                order[spans[2 * n]] = n
                widths[2 * count] += widths[n]


HELPERS = (random_below, mark_cuts)
