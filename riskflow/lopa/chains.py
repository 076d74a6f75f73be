"""A scenario as a networkx graph: each cause runs through its layers and the SIF to the consequence."""

from collections.abc import Collection, Iterable, Sequence

import networkx as nx

from riskflow.faulttree.graph import Graph
from riskflow.results.lopa import LayerResult

CONSEQUENCE = "consequence"
SIF = "sif"


def cause_node(name: str) -> str:
    """The name of the node at which a cause's path starts, in the graph from `chain`."""
    return f"cause: {name}"


def chain(
    scenario: str, sif: str | None, causes: Iterable[tuple[str, float | None, Sequence[LayerResult]]]
) -> Graph:
    """A scenario's graph, with a path from each cause through its layers and the SIF to the consequence.

    `causes` gives each cause's name, frequency and layers.
    """
    graph: Graph = nx.DiGraph()
    graph.add_node(CONSEQUENCE, kind="consequence", name=scenario)
    if sif:
        graph.add_node(SIF, kind="sif", name=sif)
        graph.add_edge(SIF, CONSEQUENCE)
    for name, frequency, layers in causes:
        path = [cause_node(name)]
        graph.add_node(path[0], kind="cause", name=name, frequency=frequency)
        for number, layer in enumerate(layers, 1):
            path.append(f"layer {number}: {name}")
            graph.add_node(path[-1], kind=layer.kind, name=layer.name, pfd=layer.pfd, source=layer.source)
        nx.add_path(graph, [*path, SIF if sif else CONSEQUENCE])
    return graph


def credit(graph: Graph, cause: str, kinds: Collection[str] | None = None) -> float:
    """The product of the PFDs between a cause and the consequence, for all layers or those of some kinds."""
    name, product = cause_node(cause), 1.0
    while "pfd" in (node := graph.nodes[name := next(graph.successors(name))]):
        product *= node["pfd"] if not kinds or node["kind"] in kinds else 1.0
    return product
