"""Rewrites that leave a top event's Boolean function as it is, and give it a smaller diagram.

The gates under the top do not keep their meaning, so none of them can be asked for afterwards.
"""

from collections import defaultdict
from collections.abc import Sequence

from riskflow.faulttree.engine.logic import FALSE, TRUE, Logic, sense_of

_MOST_BITS = 2e9  # for what is known at each gate
_MOST_NESTED = 8  # factors within factors


def rewritten(logic: Logic, top: int) -> int:
    """A literal for the same function as `top`, with fewer repeats under it."""
    logic.merge([top])
    return factored(logic, absorbed(logic, top))


def absorbed(logic: Logic, top: int) -> int:
    """The top without the inputs that are settled wherever they matter: a + b·(a + c) = a + b·c.

    Under an OR, only the case that its other inputs are false matters, and under an AND that they are true.
    A gate that several take may assume only what all of them do.
    """
    order, gates = logic.renewed(top), logic.gates
    uses = logic.uses(order)
    shared = [sign * number for number, times in uses.items() if times > 1 for sign in (1, -1)]
    if not 0 < len(shared) * (len(order) + len(shared)) < _MOST_BITS:
        return top
    bits = {item: 1 << place for place, item in enumerate(shared)}
    false, settled = {abs(top): 0}, {}  # by gate: the bits of the literals that it may take for false
    for gate in reversed(order):
        sense, known, below = sense_of(gates[gate]), false[gate], false[gate]
        for item in gates[gate][1]:
            if item in bits:
                below |= bits.get(sense * item, 0)
                if known & (bits[item] | bits[-item]):
                    settled[gate, item] = FALSE if known & bits[item] else TRUE
        for number in map(abs, gates[gate][1]):
            if number in gates:
                false[number] = false.get(number, below) & below
    touched, new = {gate for gate, _ in settled}, dict[int, int]()
    for gate in order if settled else ():
        least, inputs = gates[gate]
        if gate in touched or not new.keys().isdisjoint(inputs):
            new[gate] = logic.at_least(least, [settled.get((gate, x)) or new.get(x, x) for x in inputs])
            new[-gate] = -new[gate]
    return new.get(top, top)


def factored(logic: Logic, top: int) -> int:
    """The top with common inputs taken out: a·b + a·c = a·(b + c), and (a + b)·(a + c) = a + b·c.

    A term that is needed elsewhere is left whole.
    """
    order, gates = logic.renewed(top), logic.gates
    uses = logic.uses(order)
    new: dict[int, int] = {}
    for gate in order:
        (least, old), sense = gates[gate], sense_of(gates[gate])
        inputs = [new.get(item, item) for item in old]
        terms, others = [], []
        for was, item in zip(old, inputs, strict=True):
            inner, sign = gates.get(abs(item)), 1 if item > 0 else -1
            if inner and sense and uses[abs(was)] == 1 and sense_of(inner) * sign == -sense:
                terms.append([sign * part for part in inner[1]])
            else:
                others.append(item)
        if len(terms) > 1 and len(set().union(*terms)) < sum(map(len, terms)):
            new[gate] = _gate(logic, sense, others + _grouped(logic, sense, terms, _MOST_NESTED))
        elif not new.keys().isdisjoint(old):
            new[gate] = logic.at_least(least, inputs)
        else:
            continue
        new[-gate] = -new[gate]
    return new.get(top, top)


def _grouped(logic: Logic, sense: int, terms: list[list[int]], depth: int) -> list[int]:
    """Inputs that stand for these terms in a gate of this sense. The commonest factor goes first."""
    holders: dict[int, list[int]] = defaultdict(list)
    for place, term in enumerate(terms if depth else ()):
        for item in term:
            holders[item].append(place)
    left, inputs = dict(enumerate(terms)), []
    for places in sorted(holders.values(), key=len, reverse=True):
        if len(places := [place for place in places if place in left]) > 1:
            group = [left.pop(place) for place in places]
            common = set(group[0]).intersection(*group)
            rests = [[item for item in term if item not in common] for term in group]
            rest = _gate(logic, sense, _grouped(logic, sense, rests, depth - 1))
            inputs.append(_gate(logic, -sense, [*(item for item in group[0] if item in common), rest]))
    return inputs + [_gate(logic, -sense, term) for term in left.values()]


def _gate(logic: Logic, sense: int, inputs: Sequence[int]) -> int:
    return logic.at_least(1 if sense > 0 else len(inputs), inputs)
