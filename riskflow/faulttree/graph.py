"""A fault tree as a networkx graph. Edges run from a gate to its inputs, in order."""

from typing import TYPE_CHECKING

import networkx as nx

from riskflow.faulttree.model import EventNode, FaultTree, GateNode, Node, fault_tree

if TYPE_CHECKING:
    Graph = nx.DiGraph[str]
else:
    Graph = nx.DiGraph


def add_gate(graph: Graph, name: str, gate: GateNode, inputs: list[str]) -> str:
    """Add a gate with an edge to each of its inputs, and return its name."""
    graph.add_node(name, node=gate)
    graph.add_edges_from((name, item) for item in inputs)
    return name


def add_event(graph: Graph, name: str, event: EventNode) -> str:
    """Add a basic or initiating event, and return its name."""
    graph.add_node(name, node=event)
    return name


def node_of(graph: Graph, name: str) -> Node:
    """The gate or event that is stored under this name."""
    node: Node = graph.nodes[name]["node"]
    return node


def tree_under(graph: Graph, top: str) -> FaultTree:
    """The part of the graph at and below `top`, as the solver takes it."""
    return fault_tree(top, lambda name: (node_of(graph, name), graph.successors(name)))
