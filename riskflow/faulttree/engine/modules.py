"""A tree's logic as the modules whose diagrams are built, and those diagrams."""

from collections.abc import Collection, Sequence

from riskflow.faulttree.engine import logic
from riskflow.faulttree.engine.budget import Meter
from riskflow.faulttree.engine.building import Attempt, DiagramPart, Truncation
from riskflow.faulttree.engine.logic import Logic, Module, postorder
from riskflow.faulttree.engine.orders import depth_first
from riskflow.faulttree.engine.table import LAST_LEVEL

SMALL = 16  # variables: any order will do, and splitting costs more than it saves


def is_small(module: Module) -> bool:
    """Whether any order of its variables will do."""
    return len(module.variables) <= SMALL or len(module.gates) == 1


def small_diagrams(modules: Sequence[Module], wanted: Collection[int], meter: Meter) -> DiagramPart:
    """The diagrams of small modules, in one table. Each has a run of levels, in the order given."""
    batch = Attempt(modules, [number for module in modules for number in depth_first(module)], wanted, meter)
    batch.run()
    return batch.finish()


def split(
    tree: Logic, events: int, top: int, kept: Sequence[int], truncation: Truncation | None
) -> tuple[int, list[Module], Truncation | None]:
    """A gate that stands for the top, and the modules, each before those under it."""
    head, whole = LAST_LEVEL, LAST_LEVEL + 1
    roots = [item for item in (top, *kept) if abs(item) != logic.TRUE]
    if events > SMALL:
        tree.merge(roots)
        tree.gather(roots)
        tree.merge(roots)
    inputs = tree.uses(tree.under(roots))
    loose = [
        number for number in dict.fromkeys(map(abs, roots)) if number in tree.gates and number not in inputs
    ]
    if abs(top) != logic.TRUE:
        tree.gates[head] = 1, (top,)
        loose = [head, *(number for number in loose if number != abs(top))]
    if not loose:
        return head, [], truncation
    tree.gates[whole] = 1, tuple(loose)  # only a constant leaves gates that the top does not need
    cuts = tree.modules(loose) - set(loose) if events > SMALL else set()
    if truncation:
        cuts, truncation = _plain_modules(tree, whole, cuts, truncation)
    roots = [gate for gate in reversed(tree.under([whole])) if gate in cuts or gate == whole]
    modules = [
        Module(root, {g: tree.gates[g] for g in postorder(tree.gates, [root], cuts)}) for root in roots
    ]
    return head, modules, truncation


def _plain_modules(
    tree: Logic, root: int, cuts: set[int], truncation: Truncation
) -> tuple[set[int], Truncation]:
    """The modules that can stay under truncation, and the truncation with their costs added.

    Such a module must be exact and have a known cost, as one gate of independent inputs does.
    """
    costs = dict(truncation.costs)
    for gate in tree.under([root]):
        least, inputs = tree.gates[gate]
        if gate in cuts and all(item in costs for item in inputs) and len(set(inputs)) == len(inputs):
            costs[gate] = min(truncation.room + 1, sum(sorted(costs[item] for item in inputs)[:least]))
    return cuts & costs.keys(), truncation._replace(costs=costs)
