"""A named tree's gates as the engine's numbered logic."""

from collections.abc import Container, Sequence

from riskflow.faulttree.engine.logic import FALSE, FIRST_EVENT, TRUE, Logic
from riskflow.faulttree.model import FaultTree, GateNode

Structure = tuple[tuple[str, str, int | None, tuple[str, ...]], ...]


def structure_of(tree: FaultTree) -> Structure:
    """Each gate's name, kind, k of a vote and inputs, after those of the gates under it."""
    return tuple(
        (name, node.kind, node.at_least, inputs)
        for name, inputs in tree.gates.items()
        if isinstance(node := tree.nodes[name], GateNode)
    )


def numbered(
    structure: Structure, events: Sequence[str], absent: Container[str] = ()
) -> tuple[Logic, dict[str, int]]:
    """The logic, and each name's literal in it. Events in `absent` never occur."""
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
    return logic, literals
