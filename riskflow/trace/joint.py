"""A scenario's joint fault tree: each cause AND its layers AND the SIF, with shared equipment as one event.

A cause fails the equipment that it names. A layer fails with any equipment that it shares, or by itself,
with whatever is left of its PFD. A layer that is a SIF of the study has that SIF's tree.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import networkx as nx

from riskflow.faulttree.events import Unavailability
from riskflow.faulttree.graph import Graph, add_event, add_gate, node_of, tree_under
from riskflow.faulttree.model import EventNode, GateNode
from riskflow.methods import TIME_DEPENDENT
from riskflow.notation import scientific
from riskflow.results.lopa import CauseResult, LayerResult
from riskflow.sil.drawn_trees import budget_of, solver_for
from riskflow.sil.trees import Tree
from riskflow.sil_bands import within
from riskflow.study.model import Study
from riskflow.study.names import tag_key
from riskflow.trace.equipment import Tags
from riskflow.trace.joint_solver import JointSolver


class Joint:
    """The joint fault tree of one scenario, as `graph` under `top`.

    `demands` has each cause with its layers failed, and `outcomes` the same with the SIF failed too.
    """

    def __init__(
        self,
        study: Study,
        name: str,
        causes: Sequence[CauseResult],
        sif: str | None,
        shared: Mapping[str, str],
        tags: Tags,
        later: tuple[Sequence[str], Sequence[LayerResult]] = ((), ()),
    ) -> None:
        """`later` has the trees and the barriers of an event tree. Each tree gets a node in `tops`."""
        self._study, self._causes, self._shared, self._barriers = study, causes, shared, later[1]
        self.assumptions: list[str] = []
        self._latest: dict[str, str] = {}  # the last name given for each that was wanted
        events = [name for key in shared for name in tags.events.get(key, ())]
        others = list(dict.fromkeys(x.sif for cause in causes for x in cause.layers if x.sif and x.pfd < 1))
        tops = [*filter(None, [sif, *(cause.gate for cause in causes)]), *later[0], *events, *others]
        tree = self._tree = Tree(study, tops[0], others=tops) if tops else None
        self.graph: Graph = tree.graph if tree else nx.DiGraph()
        self.drawn = frozenset(self.graph)
        self.tops = {top: self.gate(f"{top}: step", "or", [tree.root(top)]) for top in later[0] if tree}
        last = [tree.top] if tree and sif else []
        self._layer_sifs = {x: self.gate(f"{x}: as a layer", "or", [tree.root(x)]) for x in others if tree}
        self._protection = [*last, *self.tops.values(), *self._layer_sifs.values()]
        self._fails: dict[str, list[str]] = defaultdict(list)  # the nodes that fail each shared tag
        self._starts: dict[str, list[str]] = defaultdict(list)  # and the causes that do
        starts = [self._cause(cause, tags) for cause in causes]
        for key in shared:
            self._link(key)
        self.demands, self.outcomes = [], []
        for cause, start in zip(causes, starts, strict=True):
            layers = [self.layer(layer) for layer in cause.layers if layer.pfd < 1]
            self.demands.append(self.gate(f"{cause.name}: demand", "and", [start, *layers], per_year=True))
            inputs = [self.demands[-1], *last]
            self.outcomes.append(
                self.gate(f"{cause.name}: unprotected", "and", inputs, per_year=True) if last else inputs[0]
            )
        self.top = self.gate(name, "or", self.outcomes, per_year=True)

    def solver(self) -> JointSolver:
        """A new solver for the top event, with the study's mission time and size limits."""
        study = self._study
        return JointSolver(tree_under(self.graph, self.top), study.settings.mission_time, budget_of(study))

    def _credited(self, cause: CauseResult) -> list[LayerResult]:
        return [layer for layer in (*cause.layers, *self._barriers) if layer.pfd < 1]

    def _name(self, wanted: str) -> str:
        name = self._latest.get(wanted, wanted)
        while name in self.graph:
            name += "′"
        self._latest[wanted] = name
        return name

    def gate(self, name: str, kind: str, inputs: list[str], *, per_year: bool = False) -> str:
        """Add a gate over these inputs, and return its name, which is made unique."""
        return add_gate(self.graph, self._name(name), GateNode(kind, per_year=per_year), inputs)

    def event(self, name: str, probability: float, label: str | None, source: str | None) -> str:
        """Add a basic event of constant probability, and return its name, which is made unique."""
        return add_event(
            self.graph, self._name(name), EventNode(Unavailability(probability), None, label, source)
        )

    def _cause(self, cause: CauseResult, tags: Tags) -> str:
        start = cause.gate or add_event(
            self.graph, self._name(cause.name), EventNode(None, cause.frequency, None, cause.source)
        )
        for key in map(tag_key, cause.tags):
            if key in self._shared and not (cause.gate and key in tags.under(cause.gate)):
                self._starts[key].append(start)
        return start

    def _link(self, key: str) -> None:
        """Let whatever fails a tag fail it wherever it stands, except in the causes' own trees."""
        tree = self._tree
        places = tree.equipment(key) if tree else []
        starts = [name for name in places if _is_initiator(self.graph, name)]
        places = self._without_twins([name for name in places if name not in starts])
        self._starts[key] += starts
        self._fails[key] = places + (tree.common_causes(key) if tree else [])
        protection = {name for layer in nx.bfs_layers(self.graph, self._protection) for name in layer}
        for name in places:
            parents = [parent for parent in self.graph.predecessors(name) if parent in protection]
            others = [n for n in places if tree and n in tree.drawn[key] and n != name]
            starts = [n for n in self._starts[key] if not any(nx.has_path(self.graph, n, p) for p in parents)]
            if parents and (starts or others):
                either = self.gate(f"{self._shared[key]} failed", "or", [name, *others, *starts])
                for parent in parents:
                    self.graph.remove_edge(parent, name)
                    self.graph.add_edge(parent, either)
        if not self._fails[key]:
            self._bound(key)

    def _without_twins(self, places: list[str]) -> list[str]:
        """The places, once an event that each of two trees has under its own name is made one."""
        first: dict[object, str] = {}
        for event in (x for x in map(self._study.events.get, places) if x and x.device):
            data = (
                event.device,
                event.description,
                event.tags,
                event.test_interval,
                event.coverage,
                event.mttr,
            )
            name, twin = event.id, first.setdefault(data, event.id)
            above = [nx.ancestors(self.graph, x) & self.drawn for x in (name, twin)]
            if twin != name and above[0].isdisjoint(above[1]):
                for parent in list(self.graph.predecessors(name)):
                    self.graph.remove_edge(parent, name)
                    self.graph.add_edge(parent, twin)
                places = [x for x in places if x != name]
        return places

    def _bound(self, key: str) -> None:
        """Add an event for equipment that layers share and that has no data, at the better layer's PFD."""
        for cause in self._causes:
            users = [x for x in self._credited(cause) if key in map(tag_key, x.tags)]
            if len(users) > 1 and key not in map(tag_key, cause.tags):
                every = (x for c in self._causes for x in self._credited(c) if key in map(tag_key, x.tags))
                tag, pfd = self._shared[key], min(layer.pfd for layer in every)
                self._fails[key] = [self.event(tag, pfd, "shared, worst case", None)]
                self.assumptions.append(
                    f"{tag} has no data, so the worst case of {scientific(pfd)} is assumed. An Events "
                    f"row can give its probability."
                )
                return

    def layer(self, layer: LayerResult) -> str:
        """Add a layer's failure, through its shared equipment or by itself, and return the node's name."""
        keys = [key for key in map(tag_key, layer.tags) if key in self._shared]
        parts = list(dict.fromkeys(name for key in keys for name in self._fails[key]))
        starts = [name for key in keys for name in self._starts[key]]
        if layer.sif in self._layer_sifs and keys:  # its own tree holds all that it shares
            parts, starts = [self._layer_sifs[layer.sif]], []
        if not (parts or starts):
            return self.event(layer.name, layer.pfd, "fails", layer.source)
        gate = self.gate(layer.name, "or", parts)
        taken = 0.0
        if parts:
            solver = solver_for(self._study, self.graph, gate)
            taken = solver.probabilities(TIME_DEPENDENT, [gate])[gate]
        if not within(taken, layer.pfd):
            self.assumptions.append(
                f'The equipment of "{layer.name}" alone has a PFD of '
                f"{scientific(taken, against=layer.pfd)}, higher than the credited PFD."
            )
        if taken < layer.pfd:
            rest = (layer.pfd - taken) / (1 - taken)
            starts.append(self.event(f"{layer.name}: the rest", rest, "fails by itself", layer.source))
        self.graph.add_edges_from((gate, name) for name in starts)
        return gate


def _is_initiator(graph: Graph, name: str) -> bool:
    node = node_of(graph, name)
    return isinstance(node, EventNode) and node.frequency is not None
