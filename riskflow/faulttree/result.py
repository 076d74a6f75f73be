"""A solved tree as plain data: its top, and as much more as is asked for."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from riskflow.faulttree.compile import compile_tree, truncation_at
from riskflow.faulttree.engine.budget import TooLargeError
from riskflow.faulttree.engine.cutsets import CutSets
from riskflow.faulttree.engine.diagram import NodePlace
from riskflow.faulttree.importance import importance
from riskflow.faulttree.model import EventNode, GateNode
from riskflow.faulttree.solve import Solver
from riskflow.methods import MEAN_VALUES, TIME_DEPENDENT
from riskflow.notation import plain, precise, span
from riskflow.results.trees import Bounds, CutSet, OrderCount, TreeNode, TreeResult

MOST_CUT_SETS = 5000  # listed; the count is always exact


def top_only(solver: Solver, method: str) -> TreeResult:
    """A result with only the top event's probability or frequency, and neither if data are missing."""
    empty = _empty(solver, method)
    if not solver.is_known(solver.top):
        return empty
    if solver.tree.is_per_year(solver.top):
        return replace(empty, frequency=solver.frequencies(method, [solver.top])[solver.top])
    return replace(empty, probability=solver.probabilities(method, [solver.top])[solver.top])


def with_importance(result: TreeResult, solver: Solver) -> TreeResult:
    """The result with each event's importance measures. Unchanged if any event lacks its data."""
    return result if solver.missing else replace(result, importance=importance(solver, result.method))


def with_cut_sets(result: TreeResult, solver: Solver, most: int = MOST_CUT_SETS) -> TreeResult:
    """The result with its minimal cut sets: exact counts, single points, and the `most` likeliest sets."""
    cut_sets = CutSets(solver.diagram)
    counts = cut_sets.by_order()
    orders = cut_sets.smallest_orders() if 1 in counts else {}
    return replace(
        result,
        cut_set_count=sum(counts.values()),
        cut_sets_by_order=tuple(OrderCount(*pair) for pair in counts.items()),
        single_points=tuple(name for n, name in enumerate(solver.events) if orders.get(n) == 1),
        cut_sets=_valued(solver, result.method, cut_sets.likeliest(_weights(solver), most)),
    )


def with_nodes(result: TreeResult, solver: Solver) -> TreeResult:
    """The result with every gate and event, for drawing. Gates get their figures if the budget allows."""
    tree, names = solver.tree, list(solver.tree.nodes)
    figures = {
        name: node.frequency or model.mean()
        for (name, node), model in zip(tree.events.items(), solver.models, strict=True)
    }
    with suppress(TooLargeError):
        diagram, places = solver.compiled(names)
        for per_year in set(map(tree.is_per_year, names)):
            values = zip(names, solver.average(diagram, places, result.method, per_year), strict=True)
            figures |= {name: value for name, value in values if tree.is_per_year(name) == per_year}
    nodes = []
    for name, node in tree.nodes.items():
        figure, per_year = figures.get(name) if solver.is_known(name) else None, tree.is_per_year(name)
        nodes.append(
            TreeNode(
                id=name,
                kind=node.kind if isinstance(node, GateNode) else "event",
                at_least=node.at_least if isinstance(node, GateNode) else None,
                inputs=tree.gates.get(name, ()),
                label=node.label,
                probability=None if per_year else figure,
                frequency=figure if per_year else None,
                data=_describe(node) if isinstance(node, EventNode) else None,
                source=node.source,
            )
        )
    nodes[0] = replace(nodes[0], probability=result.probability, frequency=result.frequency)
    return replace(result, nodes=tuple(nodes))


def for_report(solver: Solver, method: str, most_cut_sets: int = MOST_CUT_SETS) -> TreeResult:
    """A tree solved for the report: its top event, its nodes and its minimal cut sets.

    Cut sets that exceed the budget are left out, and the exact top stands.
    """
    result = with_nodes(top_only(solver, method), solver)
    with suppress(TooLargeError):
        result = with_cut_sets(result, solver, most_cut_sets)
    return result


def truncated(solver: Solver, method: str, cut_off: float, most: int = MOST_CUT_SETS) -> TreeResult:
    """Bounds on the top, from two diagrams that are exact for every cut set at least as likely as `cut_off`."""
    weights, most_often = _weights(solver), max([1.0, *solver.initiators.values()])
    chances = [1.0 if n in solver.initiators else weight for n, weight in enumerate(weights)]
    diagram = compile_tree(
        solver.tree, solver.budget, truncation=truncation_at(cut_off / most_often, chances)
    ).diagram
    empty, places = _empty(solver, method), [NodePlace(diagram.top), NodePlace(diagram.upper)]
    lower, upper = solver.average(diagram, places, method, solver.tree.is_per_year(solver.top))
    diagram.is_monotone = False  # the tree may be so, but its lower bound need not be
    sets = CutSets(diagram).likeliest(weights, most)
    sets = [members for members in sets if math.prod(weights[n] for n in members) >= cut_off * (1 - 1e-12)]
    bounds = Bounds(cut_off, lower, upper) if solver.is_known(solver.top) else None
    return replace(empty, approximate=bounds, cut_sets=_valued(solver, method, sets))


def _weights(solver: Solver) -> list[float]:
    return [solver.initiators.get(n) or model.mean() for n, model in enumerate(solver.models)]


def _empty(solver: Solver, method: str) -> TreeResult:
    method = MEAN_VALUES if method == MEAN_VALUES else TIME_DEPENDENT
    return TreeResult(solver.top, method, None, None, coherent=solver.tree.is_coherent)


def _valued(solver: Solver, method: str, sets: list[list[int]]) -> tuple[CutSet, ...]:
    names = list(solver.events)
    values = np.zeros(len(sets))
    for q, shares in solver.cases(method):
        for position, frequency in solver.initiators.items():
            q[position] = frequency
        values += [(q[members].prod(axis=0) * shares).sum() for members in sets]
    listed = []
    for members, value in zip(sets, values.tolist(), strict=True):
        events = tuple(sorted(names[n] for n in members))
        known = value if solver.missing.isdisjoint(events) else None
        starts = len(solver.initiators.keys() & members)
        cut_set = CutSet(events, None if starts else known, known if starts == 1 else None)
        listed.append((-float(f"{value:.9e}") if starts < 2 else 0.0, len(events), events, cut_set))
    return tuple(entry[-1] for entry in sorted(listed))


def _describe(event: EventNode) -> str:
    if event.frequency:
        return f"{precise(event.frequency)} per year"
    if event.model is None:
        return "data missing"
    parts = [f"{precise(part.rate)} /h, test cycle {span(part.interval)}" for part in event.model.hidden]
    if repair := max((part.repair for part in event.model.hidden), default=0.0):
        parts.append(f"repair takes {plain(repair)} h")
    if event.model.outage:
        parts.append(
            f"out for {plain(event.model.outage.duration)} h every {span(event.model.outage.interval)}"
        )
    if event.model.constant or not parts:
        parts.append(f"constant {precise(event.model.constant)}")
    return "; ".join(filter(None, [event.formula, *parts]))
