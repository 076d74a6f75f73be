"""A named tree to the engine's numbers, and so to its diagram."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from riskflow.faulttree.engine.budget import Budget
from riskflow.faulttree.engine.building import Truncation
from riskflow.faulttree.engine.diagram import Diagram, NodePlace
from riskflow.faulttree.engine.logic import FALSE, FIRST_EVENT, TRUE, Logic
from riskflow.faulttree.model import FaultTree, GateNode

SMALL_TREE = 150  # nodes
Structure = tuple[tuple[str, str, int | None, tuple[str, ...]], ...]


class Compiled(NamedTuple):
    """A tree's decision diagram, and where in it the named nodes' probabilities are found."""

    diagram: Diagram
    places: Mapping[str, NodePlace]  # of the top, and of each name that was kept


def compile_tree(
    tree: FaultTree,
    budget: Budget,
    kept: Sequence[str] = (),
    absent: frozenset[str] = frozenset(),
    truncation: Truncation | None = None,
) -> Compiled:
    """A tree's decision diagram, from which the top and the `kept` nodes can be evaluated.

    The fewer gates are kept, the further the tree can be simplified. Events in `absent` never occur.
    """
    structure = tuple(
        (name, node.kind, node.at_least, inputs)
        for name, inputs in tree.gates.items()
        if isinstance(node := tree.nodes[name], GateNode)
    )
    arguments = structure, tuple(tree.events), tree.top, tuple(kept), absent, budget
    if truncation or len(tree.nodes) > SMALL_TREE:
        return _compile(*arguments, truncation)
    return _remembered(*arguments)


def truncation_at(cut_off: float, weights: Sequence[float]) -> Truncation:
    """The truncation that keeps every cut set whose events' weights multiply to `cut_off` or more.

    Costs are in half bits, −2·log₂(weight), rounded so that no such set is lost.
    """
    room = math.ceil(-2 * math.log2(cut_off))
    costs = (math.floor(-2 * math.log2(weight)) if weight else room + 1 for weight in weights)
    return Truncation(dict(enumerate(costs, FIRST_EVENT)), room)


def _compile(
    structure: Structure,
    events: tuple[str, ...],
    top: str,
    kept: tuple[str, ...],
    absent: frozenset[str],
    budget: Budget,
    truncation: Truncation | None = None,
) -> Compiled:
    logic = Logic(len(events))
    literals = {name: FALSE if name in absent else number for number, name in enumerate(events, FIRST_EVENT)}
    for name, kind, at_least, inputs in structure:
        items = [literals[item] for item in inputs]
        if kind in ("true", "false"):
            literals[name] = TRUE if kind == "true" else FALSE
        elif kind in ("not", "xor"):
            literals[name] = -items[0] if kind == "not" else logic.xor(items)
        else:
            literals[name] = logic.at_least(len(items) if kind == "and" else at_least or 1, items)
    diagram = Diagram(
        logic, len(events), literals[top], [literals[name] for name in kept], budget, truncation
    )
    return Compiled(diagram, {name: diagram.places[literals[name]] for name in (top, *kept)})


_remembered = lru_cache(maxsize=64)(_compile)  # the variants of a SIF differ mostly in their figures
