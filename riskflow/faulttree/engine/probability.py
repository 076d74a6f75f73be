"""The probability of one top event, where nothing else is asked. It needs no numpy."""

from collections.abc import Sequence

from riskflow.faulttree.engine import kernels
from riskflow.faulttree.engine.arrays import call, new_state, reals
from riskflow.faulttree.engine.budget import Budget, Meter
from riskflow.faulttree.engine.logic import FIRST_EVENT, TRUE, Logic, Module, sense_of
from riskflow.faulttree.engine.modules import split
from riskflow.faulttree.engine.race import race_with_search
from riskflow.faulttree.engine.rewriting import rewritten


def probability(logic: Logic, top: int, events: Sequence[float], budget: Budget) -> float:
    """The exact probability of a literal, from that of each event. `logic` cannot be used again."""
    top = rewritten(logic, top)
    head, modules, _ = split(logic, len(events), top, (), None)
    meter, known = Meter(budget), dict(enumerate(events, FIRST_EVENT))
    for module in reversed(modules):
        root = head if head in module.gates else module.root
        if _is_plain(module):
            known[root] = _of_plain_gate(module, known)
            continue
        part, state = race_with_search(module, {root}, meter), new_state(1)
        state[kernels.COUNT] = size = len(part.nodes) // 3
        values = memoryview(bytearray(8 * size)).cast("d")
        call(meter, kernels.evaluate, state, part.nodes, reals([known[n] for n in part.order]), values)
        known[root] = values[part.roots[root, False]]
    return min(1.0, known.get(head, float(top == TRUE)))


def _is_plain(module: Module) -> bool:
    """Whether it is one AND or OR of independent inputs, as most modules are."""
    gate = module.gates[module.root]
    return len(module.gates) == 1 and sense_of(gate) != 0 and len(gate[1]) == len(module.variables)


def _of_plain_gate(module: Module, known: dict[int, float]) -> float:
    least, inputs = module.gates[module.root]
    total = float(least > 1)
    for item in inputs:
        p = known[abs(item)]
        on, off = (p, 1 - p) if item > 0 else (1 - p, p)
        total = on * total if least > 1 else on + off * total
    return total
