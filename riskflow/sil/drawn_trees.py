"""What a study's settings and devices mean for its drawn trees."""

from dataclasses import replace

from riskflow.faulttree.drawn import DrawnTrees, constant_event
from riskflow.faulttree.engine.budget import MOST_MEMORY, MOST_NODES, Budget
from riskflow.faulttree.events import Unavailability, UndetectedFailure, repair_unavailability
from riskflow.faulttree.graph import Graph, tree_under
from riskflow.faulttree.model import EventNode
from riskflow.faulttree.solve import Solver
from riskflow.notation import precise, span
from riskflow.sil.items import Testing, make_item
from riskflow.study.model import Study
from riskflow.study.trees import Event, top_gates


def drawing(study: Study) -> DrawnTrees:
    """The study's Gates and Events as fault trees, with each event modelled from its rates and tests."""
    return DrawnTrees(
        study.gates, study.events, study.frequency_gates, lambda event: _event_node(study, event)
    )


def budget_of(study: Study) -> Budget:
    """The node and memory limits for solving a tree: the study's own, or else the defaults."""
    return Budget(study.settings.node_budget or MOST_NODES, study.settings.memory_budget or MOST_MEMORY)


def solver_for(study: Study, graph: Graph, top: str) -> Solver:
    """A solver for the part of `graph` under `top`, with the study's mission time and size limits."""
    return Solver(tree_under(graph, top), study.settings.mission_time, budget_of(study))


def tops_of(study: Study) -> list[str]:
    """The tops to solve: each SIF's, each gate that another table names, and each gate with no parent."""
    tops: list[str | None] = [*top_gates(study.gates)]
    tops += [rating.gate for entry in study.hazop for rating in (entry.rating, entry.residual)]
    tops += [cause.gate for scenario in study.scenarios.values() for cause in scenario.causes]
    tops += [sif.id if sif.subsystems else sif.top_gate for sif in study.sifs.values()]
    return list(dict.fromkeys(filter(None, tops)))


def _event_node(study: Study, event: Event) -> EventNode:
    node, rate, repair = constant_event(event), event.failure_rate, event.mttr or 0.0
    testing = Testing(
        event.test_interval, 1.0 if event.coverage is None else event.coverage, study.settings.mission_time
    )
    if event.device:
        device = study.devices[event.device]
        item = make_item(event.id, event.id, device, testing, event.mttr)
        return replace(
            node,
            model=item.unavailability() if device.has_data else None,
            label=node.label or device.description,
        )
    if rate is None:
        return node
    if event.test_interval is None:
        model = Unavailability(repair_unavailability(rate, repair), rate=rate)
        return replace(node, model=model, formula=f"{precise(rate)} /h, repaired in {span(repair)}")
    hidden = tuple(
        UndetectedFailure(rate * share, interval, repair, event.test_offset)
        for share, interval in testing.shares().values()
    )
    return replace(node, model=Unavailability(hidden=hidden, rate=rate))
