"""Orders for a module's variables. The size of its diagram hangs on them, and no one rule suits every tree."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import reduce
from operator import or_

from riskflow.faulttree.engine.logic import Module

_WIDE = 64  # a gate with more inputs has them sorted only once
_LONG = 16  # variables. Listed apart from those that they are paired with, they take 2^n nodes
_MOST_BITS = 2e9  # for the sets of variables under each gate


def depth_first(module: Module, rank: Callable[[int], tuple[int, int]] | None = None) -> list[int]:
    """A module's variables in depth-first order, which keeps related events close.

    Each gate's inputs go by `rank` or, with none, its own events lead.
    """
    order: dict[int, None] = {}
    seen, stack = set(), [module.root]
    while stack:
        if (number := stack.pop()) not in module.gates:
            order[number] = None
        elif number not in seen:
            seen.add(number)
            stack += sorted(map(abs, module.gates[number][1]), key=rank or module.gates.__contains__)[::-1]
    return list(order)


def candidates(module: Module) -> Iterator[list[int]]:
    """Three variable orders to try, by unlike rules.

    Each is ten times better than another on some industrial tree.
    """
    yield fewest_new(module)
    yield (deepest := deepest_first(module))
    yield pulled_together(module, deepest)


def late_candidates(module: Module) -> Iterator[list[int]]:
    """An order for a module with long lists of shared variables, which defeat the other rules. None for others."""
    if lists := _long_lists(module):
        yield _lists_passed_over(module, lists)


def _long_lists(module: Module) -> set[int]:
    """The gates over many variables that other gates use too, as all the causes that fail one valve are."""
    shared = {number for number, uses in _uses(module).items() if uses > 1 and number not in module.gates}
    return {gate for gate, (_, inputs) in module.gates.items() if len(shared.intersection(inputs)) >= _LONG}


def _lists_passed_over(module: Module, lists: set[int]) -> list[int]:
    """Depth first, but with the variables of these gates where their other gates put them."""
    gates = {
        gate: (least, tuple(x for x in inputs if abs(x) in module.gates) if gate in lists else inputs)
        for gate, (least, inputs) in module.gates.items()
    }
    order = depth_first(Module(module.root, gates))
    placed = set(order)
    return [*(number for number in module.variables if number not in placed), *order]


def _uses(module: Module) -> Counter[int]:
    return Counter([abs(item) for _, inputs in module.gates.values() for item in inputs])


def deepest_first(module: Module) -> list[int]:
    """Depth first, each time into the input with the most levels of gates under it."""
    uses, heights = _uses(module), dict.fromkeys(module.variables, 0)
    for gate, (_, inputs) in module.gates.items():
        heights[gate] = 1 + max(map(heights.__getitem__, map(abs, inputs)))
    return depth_first(module, lambda number: (-heights[number], -uses[number]))


def fewest_new(module: Module) -> list[int]:
    """Depth first, each time into the input that brings the fewest new variables."""
    if len(module.gates) * len(module.variables) > _MOST_BITS:
        return depth_first(module)
    uses = _uses(module)
    under = {number: 1 << place for place, number in enumerate(module.variables)}
    for gate, (_, inputs) in module.gates.items():
        under[gate] = reduce(or_, (under[abs(item)] for item in inputs))
    order, unplaced, stack = [], under[module.root], [[module.root]]

    def rank(number: int) -> tuple[int, int]:
        return (under[number] & unplaced).bit_count(), -uses[number]

    while stack:
        if not (waiting := stack[-1]):
            stack.pop()
            continue
        if len(waiting) < _WIDE:
            waiting.sort(key=rank, reverse=True)
        if not under[number := waiting.pop()] & unplaced:
            continue
        if number in module.gates:
            stack.append(sorted(map(abs, module.gates[number][1]), key=rank)[::-1])
        else:
            order.append(number)
            unplaced ^= under[number]
    return order


def pulled_together(module: Module, start: list[int]) -> list[int]:
    """FORCE (Aloul 2003): each node moves to the middle of the gates that it belongs to, over and over."""
    import numpy as np

    first = {number: float(place) for place, number in enumerate(start)}
    for gate, (_, inputs) in module.gates.items():
        first[gate] = sum(first[abs(item)] for item in inputs) // len(inputs)
    index = {number: place for place, number in enumerate(first)}
    pairs = [
        (place, index[abs(item)])
        for place, (gate, (_, inputs)) in enumerate(module.gates.items())
        for item in (gate, *inputs)
    ]
    gates, members = np.array(pairs).T
    sizes, degrees = np.bincount(gates), np.bincount(members)
    places = np.array(list(first.values()))
    for _ in range(30):
        middles = np.bincount(gates, places[members]) / sizes
        wanted = np.bincount(members, middles[gates]) / degrees
        places[wanted.argsort(kind="stable")] = np.arange(len(places))
    return [start[place] for place in places[: len(start)].argsort().tolist()][::-1]
