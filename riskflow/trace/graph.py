"""The study as one graph: HAZOP entry → scenario → cause → layer, scenario → SIF, and each to its tags."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import networkx as nx

from riskflow.results.findings import Equipment, Trace
from riskflow.results.study import Results
from riskflow.study.names import tag_key

TraceNode = tuple[str, ...]  # its kind, and the names that identify it
if TYPE_CHECKING:
    Graph = nx.DiGraph[TraceNode]
else:
    Graph = nx.DiGraph


def study_graph(results: Results) -> Graph:
    """The traceability graph of HAZOP entries, scenarios, causes, layers, SIFs, failure modes and tags.

    Each node is a tuple that starts with its kind, and has the attributes `kind` and `name`.
    """
    graph: Graph = nx.DiGraph()

    def add(node: TraceNode, parents: Iterable[TraceNode] = (), tags: Iterable[str] = ()) -> TraceNode:
        graph.add_node(node, kind=node[0], name=node[-1])
        graph.add_edges_from((parent, node) for parent in parents if parent in graph)
        for tag in tags:
            if (key := ("tag", tag_key(tag))) not in graph:
                graph.add_node(key, kind="tag", name=tag)
            graph.add_edge(node, key)
        return node

    for entry in results.hazop:
        add(("hazop", entry.id))
    for sif in results.sifs:
        add(("sif", sif.id), tags=sif.tags)
    for mode in results.fmea:
        add(("failure mode", mode.id), tags=mode.tags)
    for scenario in results.scenarios:
        top = add(("scenario", scenario.id), (("hazop", name) for name in scenario.hazop))
        graph.add_edges_from((top, ("sif", name)) for name in scenario.sifs)
        for cause in scenario.causes:
            start = add(("cause", scenario.id, cause.name), [top], cause.tags)
            graph.nodes[start].update(hazop=cause.hazop, sif=cause.sif or scenario.sif)
            if (mode_node := ("failure mode", cause.event or "")) in graph:
                graph.add_edge(start, mode_node)
            for layer in cause.layers:
                if layer.pfd < 1:
                    add(("layer", scenario.id, cause.name, layer.name), [start], layer.tags)
    return graph


def _of(kind: str, nodes: Iterable[TraceNode]) -> list[TraceNode]:
    return [node for node in nodes if node[0] == kind]


def _names(graph: Graph, nodes: Iterable[TraceNode]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(graph.nodes[node]["name"] for node in nodes))


def traces(graph: Graph) -> Iterator[Trace]:
    """The rows of the traceability table, from hazard down to equipment.

    They start from each HAZOP entry, then from each scenario that no entry reaches, then from each SIF that
    no scenario does.
    """

    traced: dict[tuple[str | None, str], list[TraceNode]] = defaultdict(list)  # by entry and scenario
    for cause in _of("cause", graph):
        for name in dict.fromkeys(graph.nodes[cause]["hazop"]):
            traced[name, cause[1]].append(cause)

    def through(entry: str | None, scenario: TraceNode) -> Iterator[Trace]:
        by_sif: dict[str | None, list[TraceNode]] = defaultdict(list)
        for cause in traced.get((entry, scenario[1])) or _of("cause", graph[scenario]):
            by_sif[graph.nodes[cause]["sif"]].append(cause)
        for sif, causes in by_sif.items():
            layers = [layer for cause in causes for layer in _of("layer", graph[cause])]
            own: list[TraceNode] = [("sif", sif)] if sif else []
            tags = (tag for node in (*causes, *layers, *own) for tag in _of("tag", graph[node]))
            yield Trace(
                entry, scenario[1], _names(graph, causes), _names(graph, layers), sif, _names(graph, tags)
            )

    for entry in _of("hazop", graph):
        yield from [x for scenario in graph[entry] for x in through(entry[1], scenario)] or [
            Trace(entry[1], None, (), (), None, ())
        ]
    yield from (
        x for scenario in _of("scenario", graph) if not graph.pred[scenario] for x in through(None, scenario)
    )
    for sif in _of("sif", graph):
        if not graph.pred[sif]:
            yield Trace(None, None, (), (), sif[1], _names(graph, graph[sif]))


def register(graph: Graph, results: Results) -> Iterator[Equipment]:
    """The equipment register: each tag, in natural order, with all that depends on it."""
    shared = {tag_key(tag) for item in results.scenarios if item.dependence for tag in item.dependence.tags}

    def order(tag: TraceNode) -> list[str]:
        return [part.zfill(12) if part.isdigit() else part for part in tag[1].split("-")]

    for tag in sorted(_of("tag", graph), key=order):
        users = list(graph.pred[tag])
        causes, layers, sifs, modes = (_of(kind, users) for kind in ("cause", "layer", "sif", "failure mode"))
        scenarios: list[TraceNode] = [("scenario", node[1]) for node in (*causes, *layers)]
        scenarios += [scenario for sif in sifs for scenario in graph.pred[sif]]
        entries = (entry for scenario in dict.fromkeys(scenarios) for entry in graph.pred[scenario])
        yield Equipment(
            tag=graph.nodes[tag]["name"],
            causes=_names(graph, causes),
            layers=_names(graph, layers),
            sifs=_names(graph, sifs),
            failure_modes=_names(graph, modes),
            scenarios=_names(graph, scenarios),
            hazop=_names(graph, entries),
            shared=tag[1] in shared,
        )
