"""The fault tree of an initiating event, read as a LOPA: each path is a cause, and each ANDed branch a layer."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from riskflow.findings.doubts import Reading, Variant
from riskflow.methods import TIME_DEPENDENT
from riskflow.sil.trees import Tree
from riskflow.study.further import cells_about, remarks_in
from riskflow.study.layer_kinds import kind_by_words
from riskflow.study.lists import SIF_TAG, is_stated, without_those_apart
from riskflow.study.model import Layer, Study, changed
from riskflow.study.names import tag_key
from riskflow.study.trees import Event, Gate

_MOST_PATHS = 200
_RESPONDS = re.compile(r"(?i)respon|interven|notice|\bact\b|\baction|in time")
_LIMITED = ("bpcs", "operator")  # a branch is no better than such a part of it


class Branch(NamedTuple):
    """An input of a gate that gives a probability."""

    gate: str
    name: str


class Path(NamedTuple):
    """An initiating event, and the branches that must fail too for it to reach the top."""

    start: Event
    branches: tuple[Branch, ...]


class CauseTree:
    """The tree under one frequency gate."""

    def __init__(self, study: Study, top: str) -> None:
        self._study, self._top = study, top
        self._sifs = {tag_key(x.id): x.id for x in study.sifs.values()}
        self._tops = {x.top_gate or x.id: x.id for x in study.sifs.values()} | {x: x for x in study.sifs}
        self.paths = list(islice(self._paths(), _MOST_PATHS))
        inputs = (Branch(x, y) for x in self.under(top) if x in study.gates for y in study.gates[x].inputs)
        self.sifs = {x: sif for x in inputs if x.gate not in self._tops and (sif := self._sif(x.name))}
        self.pfds = self._pfds({*self.sifs, *(x for path in self.paths for x in path.branches)})
        self.layers = {x: self._layer(x, pfd) for x, pfd in self.pfds.items()}

    def under(self, top: str) -> list[str]:
        """The names at and below a node, down to the tops of any SIFs."""
        found, stack = dict[str, None](), [top]
        while stack:
            if (name := stack.pop()) not in found:
                found[name] = None
                gate = None if name in self._tops else self._study.gates.get(name)
                stack += gate.inputs if gate else ()
        return list(found)

    def events_of(self, branch: Branch) -> list[Event]:
        """The basic events of a branch."""
        return [self._study.events[x] for x in self.under(branch.name) if x in self._study.events]

    def frequency_of(self, path: Path, without: Branch | None = None) -> float:
        """How often a path reaches the top, per year, if its branches are independent."""
        frequency = path.start.frequency or 0.0
        for branch in path.branches:
            frequency *= 1.0 if branch == without else self.pfds[branch]
        return frequency

    def failing_at(self, branch: Branch, pfd: float) -> Reading:
        """The reading in which a branch fails with at least this probability."""
        own, origin = self.pfds[branch], self._study.gates[branch.gate].origin
        rest, either = f"{branch.name}: the rest", f"{branch.name}: worst case"

        def reading(variant: Variant) -> Variant:
            study = variant.study
            before = study.events[rest].probability if rest in study.events else None
            more = max(before or 0.0, (pfd - own) / (1 - own) if own < pfd else 0.0)
            gate = study.gates[branch.gate]
            gates = {
                gate.id: replace(gate, inputs=tuple(either if x == branch.name else x for x in gate.inputs)),
                either: Gate(either, "or", None, (branch.name, rest), None, origin),
            }
            events = {**study.events, rest: Event(rest, origin, probability=more)}
            return replace(variant, study=changed(study, gates={**study.gates, **gates}, events=events))

        return reading

    def _paths(self) -> Iterator[Path]:
        study = self._study
        stack: list[tuple[str, tuple[Branch, ...]]] = [(self._top, ())]
        while stack:
            name, branches = stack.pop()
            if name in study.events:
                yield Path(study.events[name], branches)
                continue
            inputs = study.gates[name].inputs
            starts = [x for x in inputs if x in study.frequency_gates or _is_a_start(study, x)]
            own = (y for x in inputs if x not in starts for y in self._branches(Branch(name, x)))
            branches = (*own, *branches)
            stack += ((x, branches) for x in reversed(starts))

    def _branches(self, branch: Branch) -> Iterator[Branch]:
        """The branch or, if all of its inputs must fail, each of those."""
        stack = [branch]
        while stack:
            gate = self._study.gates.get((branch := stack.pop()).name)
            if gate and gate.kind == "and" and gate.id not in self._tops:
                stack += (Branch(gate.id, x) for x in reversed(gate.inputs))
            else:
                yield branch

    def _sif(self, name: str) -> str | None:
        """The SIF that a node is, or that a constant event stands for."""
        event = self._study.events.get(name)
        if event is None or event.probability is None:
            return self._tops.get(name)
        named = (SIF_TAG.match(without_those_apart(x)) for x in (event.description or "", event.id))
        return next((self._sifs.get(tag_key(x[0])) for x in named if x), None)

    def _pfds(self, branches: set[Branch]) -> dict[Branch, float]:
        if not branches:
            return {}
        tree = Tree(self._study, self._top)
        nodes = {x: tree.root(x.name) for x in sorted(branches)}
        figures = tree.solver().probabilities(TIME_DEPENDENT, list(dict.fromkeys(nodes.values())))
        return {x: figures[node] for x, node in nodes.items()}

    def _layer(self, branch: Branch, pfd: float) -> Layer:
        study, events = self._study, self.events_of(branch)
        node = study.gates.get(branch.name) or study.events.get(branch.name) or study.sifs[branch.name]
        name = node.description or node.id
        is_a_switch = isinstance(node, Gate) and node.kind not in ("or", "atleast")
        is_sourced = all(x.device or is_stated(x.reference) for x in events)
        further = tuple(y for x in events for y in cells_about(x))
        parts = (kind_by_words(x.description or "") for x in events if x.id in getattr(node, "inputs", ()))
        is_in_series = isinstance(node, Gate) and node.kind == "or"
        kind = kind_by_words(name) or next((x for x in parts if is_in_series and x in _LIMITED), None)
        if kind == "operator" and not any(_RESPONDS.search(x.description or "") for x in (node, *events)):
            kind = None  # an error in a task is what starts the event
        return Layer(
            name,
            "modifier" if kind == "modifier" else "other",
            1.0 if is_a_switch or not pfd else pfd,
            tuple(dict.fromkeys(tag for x in events for tag in x.tags)),
            "The fault tree" if is_sourced else None,
            node.origin.address,
            seems=kind,
            sif=self.sifs.get(branch),
            comments=tuple(remarks_in(x for x in further if x.title != "status")),
            further=further,
        )


def _is_a_start(study: Study, name: str) -> bool:
    return name in study.events and study.events[name].frequency is not None
