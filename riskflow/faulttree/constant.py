"""The top of a tree whose events all have constant probabilities, without the time that numpy takes to load."""

from riskflow.faulttree.engine.budget import Budget
from riskflow.faulttree.engine.probability import probability
from riskflow.faulttree.model import FaultTree
from riskflow.faulttree.structure import numbered, structure_of
from riskflow.methods import MEAN_VALUES, TIME_DEPENDENT
from riskflow.results.trees import TreeResult


def constant_top(tree: FaultTree, method: str, budget: Budget) -> TreeResult | None:
    """A result with only the top's probability. None if an event varies, is a frequency or lacks its data."""
    chances = []
    for event in tree.events.values():
        if not event.model or event.model.hidden or event.model.outage or event.frequency is not None:
            return None
        chances.append(event.model.constant)
    if tree.is_per_year(tree.top):
        return None
    logic, literals = numbered(structure_of(tree), list(tree.events))
    top = probability(logic, literals[tree.top], chances, budget)
    return TreeResult(
        tree.top, MEAN_VALUES if method == MEAN_VALUES else TIME_DEPENDENT, top, None, tree.is_coherent
    )
