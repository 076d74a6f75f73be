"""A named tree to the engine's numbers, and so to its diagram."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from riskflow.faulttree.engine.budget import Budget
from riskflow.faulttree.engine.building import Truncation
from riskflow.faulttree.engine.diagram import Diagram, NodePlace
from riskflow.faulttree.engine.logic import FIRST_EVENT
from riskflow.faulttree.model import FaultTree
from riskflow.faulttree.structure import Structure, numbered, structure_of

SMALL_TREE = 150  # nodes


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
    arguments = structure_of(tree), tuple(tree.events), tree.top, tuple(kept), absent, budget
    if truncation or len(tree.nodes) > SMALL_TREE:
        return _compile(*arguments, truncation)
    return _remembered(*arguments)


def compile_reworked(tree: FaultTree, budget: Budget) -> Compiled:
    """The diagram of the top alone, from rewritten logic and under orders that were searched for."""
    logic, literals = numbered(structure_of(tree), list(tree.events))
    diagram = Diagram(logic, len(tree.events), literals[tree.top], (), budget, is_reworked=True)
    return Compiled(diagram, {tree.top: NodePlace(diagram.top)})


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
    logic, literals = numbered(structure, events, absent)
    diagram = Diagram(
        logic, len(events), literals[top], [literals[name] for name in kept], budget, truncation
    )
    return Compiled(diagram, {name: diagram.places[literals[name]] for name in (top, *kept)})


_remembered = lru_cache(maxsize=64)(_compile)  # the variants of a SIF differ mostly in their figures
