"""A start and the steps after it as one fault tree, so that equipment which they share fails for all of them."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from riskflow.faulttree.graph import add_gate
from riskflow.faulttree.model import GateNode
from riskflow.lopa.scenarios import AFTER_SIF
from riskflow.methods import MEAN_VALUES, TIME_DEPENDENT
from riskflow.notation import YEAR, listing
from riskflow.results.consequences import Branch, Sequence
from riskflow.results.lopa import CauseResult, LayerResult, ScenarioResult
from riskflow.sil.calculation import Calculation
from riskflow.sil.drawn_trees import solver_for
from riskflow.sil.trees import Tree
from riskflow.study.consequences import Start, Step
from riskflow.study.model import Study
from riskflow.study.names import tag_key
from riskflow.trace.equipment import Tags, is_sif
from riskflow.trace.joint import Joint

Path = tuple[tuple[Step, bool], ...]  # each step, and whether it occurred


class SolvedSequences(NamedTuple):
    """The frequencies per year of a start and of each sequence after it, with the SIFs that they rest on."""

    frequency: float | None
    sequences: tuple[Sequence, ...]
    sifs: tuple[str, ...]
    method: str | None
    assumptions: tuple[str, ...]


def solve(
    study: Study,
    tags: Tags,
    start: Start,
    scenario: ScenarioResult | None,
    steps: Mapping[str, Step],
    *,
    with_sifs: bool = True,
) -> SolvedSequences:
    """The frequency of the start and of each sequence after it.

    `scenario` is the one that it starts from, if any. Without `with_sifs`, every SIF is certain to fail.
    """
    notes: list[str] = []
    causes, own = _causes(study, start, scenario, steps, notes), scenario.sif if scenario else None
    sifs = [own] if own else []
    if own and not study.sifs[own].low_demand:
        if with_sifs:
            causes = [_failures(study, own, causes, start, notes)]
        own = None
    if any(cause.frequency is None and not cause.gate for cause in causes):
        return SolvedSequences(None, tuple(_sequences(steps, {})), tuple(sifs), None, tuple(notes))
    if own and _is_among_steps(study, own, steps):
        notes.append(f"It starts from the demands on {own}, since that is one of its steps.")
        own = None
    joint, nodes = _joint_tree(study, tags, [tags.cause(cause) for cause in causes], own, steps, notes)
    in_tree = {
        name: sif.top_gate or name
        for name, sif in study.sifs.items()
        if (sif.top_gate or name) in joint.drawn
    }
    if not with_sifs:
        _make_certain(joint, in_tree.values())
    method = MEAN_VALUES if study.settings.method == MEAN_VALUES else TIME_DEPENDENT
    known = _frequencies(study, joint, nodes, method)
    return SolvedSequences(
        frequency=known.get(()),
        sequences=tuple(_sequences(steps, known)),
        sifs=tuple(dict.fromkeys((*sifs, *in_tree))),
        method=method if joint.drawn else None,
        assumptions=(*notes, *joint.assumptions),
    )


def _is_among_steps(study: Study, sif: str, steps: Mapping[str, Step]) -> bool:
    return any(
        sif in _sifs_under(study, step.gate) if step.gate else is_sif(step.id, step.tags, sif)
        for step in steps.values()
    )


def _joint_tree(
    study: Study,
    tags: Tags,
    causes: list[CauseResult],
    sif: str | None,
    steps: Mapping[str, Step],
    notes: list[str],
) -> tuple[Joint, dict[Path, str]]:
    """One tree of the start and the steps, and the gate in it for each path."""
    barriers = {x.id: _as_layer(x, tags) for x in steps.values() if x.is_barrier and x.gate is None}
    tops = list(dict.fromkeys(step.gate for step in steps.values() if step.gate))
    shared = _shared(causes, [*barriers.values()], [*tops, sif] if sif else tops, tags)
    if shared:
        notes.append(f"{listing(shared.values())} is shared, and its failure is counted once.")
    joint = Joint(study, "start", causes, sif, shared, tags, later=(tops, list(barriers.values())))

    def node_for(step: Step) -> str:
        if step.gate:
            return joint.tops[step.gate]
        if step.is_barrier:
            return joint.layer(barriers[step.id])
        return joint.event(step.id, step.probability or 0.0, None, None)

    occurs = {step.id: node_for(step) for step in steps.values()}
    passes = {name: joint.gate(f"not {name}", "not", [node]) for name, node in occurs.items()}
    nodes: dict[Path, str] = {(): joint.top}
    for path in _paths(steps):
        step, occurred = path[-1]
        branch = occurs[step.id] if occurred else passes[step.id]
        nodes[path] = joint.gate(f"path {len(nodes)}", "and", [nodes[path[:-1]], branch])
    return joint, nodes


def _make_certain(joint: Joint, gates: Iterable[str]) -> None:
    for gate in gates:
        joint.graph.remove_edges_from(list(joint.graph.out_edges(gate)))
        add_gate(joint.graph, gate, GateNode("true"), [])


def _frequencies(study: Study, joint: Joint, nodes: Mapping[Path, str], method: str) -> dict[Path, float]:
    """Per year, of each path whose data are complete."""
    solver = solver_for(study, joint.graph, joint.gate("all", "or", list(nodes.values())))
    values = solver.frequencies(method, list(nodes.values()))
    return {path: values[node] for path, node in nodes.items() if solver.is_known(node)}


def _causes(
    study: Study, start: Start, scenario: ScenarioResult | None, steps: Mapping[str, Step], notes: list[str]
) -> list[CauseResult]:
    if scenario is None:
        if event := study.events.get(start.gate or ""):
            return [CauseResult(event.id, event.frequency, None, (), (), None, start.source, event.id, ())]
        return [CauseResult("start", start.frequency, start.gate, (), (), None, start.source, None, ())]
    # A LOPA's modifiers, such as ignition, are what the tree or the net works out. They must not count twice.
    left_out = dict[str, None]()
    kinds = {x.name: x.seems for cause in study.scenarios[scenario.id].causes for x in cause.layers}

    def counts(layer: LayerResult) -> bool:
        is_later = "modifier" in (layer.kind, kinds[layer.name]) or any(
            _is_step(layer, x) for x in steps.values()
        )
        if layer.pfd < 1 and (is_later or 0 < len(layer.applies_to) < 3):
            left_out[layer.name] = None
            return False
        return not (scenario.sif and is_sif(layer.name, layer.tags, scenario.sif))

    causes = [replace(cause, layers=tuple(filter(counts, cause.layers))) for cause in scenario.causes]
    if left_out:
        notes.append(
            f"The initiating frequency takes no credit for {listing(left_out)}: modifiers, layers for one category and "
            "layers that are also steps belong after the release."
        )
    if steps and (credited := {x.name: None for cause in causes for x in cause.layers if x.pfd < 1}):
        notes.append(
            f"The initiating frequency takes credit for {listing(credited)}, which no step may repeat."
        )
    return causes


def _is_step(layer: LayerResult, step: Step) -> bool:
    """Whether a LOPA layer is the same thing as an event tree's step.

    They match by their tags, or by one name within the other, as "Dike" is in "Dike fails".
    """
    if layer.tags and {*map(tag_key, layer.tags)} == {*map(tag_key, step.tags)}:
        return True
    own, others = f"-{tag_key(layer.name)}-", (f"-{tag_key(name)}-" for name in (step.id, step.gate) if name)
    return any(own in other or other in own for other in others)


def _failures(
    study: Study, sif: str, causes: list[CauseResult], start: Start, notes: list[str]
) -> CauseResult:
    """A high-demand SIF's dangerous failures as the initiating event, since every one meets a demand."""
    pfh = Calculation(study, study.sifs[sif]).pfh
    later = max(math.prod(x.pfd for x in cause.layers if x.kind in AFTER_SIF) for cause in causes)
    notes.append(
        f"{sif} is in high demand mode, so the initiating frequency is its PFH × 8,760 × the layers after it."
    )
    frequency = None if pfh is None else max(1e-300, pfh * YEAR * later)
    return CauseResult("start", frequency, None, (), (), None, start.source, None, ())


def _sifs_under(study: Study, top: str) -> set[str]:
    graph = Tree(study, top).graph
    return {name for name, sif in study.sifs.items() if (sif.top_gate or name) in graph}


def _as_layer(step: Step, tags: Tags) -> LayerResult:
    own = tuple(dict.fromkeys((*step.tags, *tags.mentions(step.id))))
    return LayerResult(step.id, "other", step.probability or 0.0, own, None, str(step.origin), None, ())


def _shared(
    causes: list[CauseResult], barriers: list[LayerResult], tops: list[str], tags: Tags
) -> dict[str, str]:
    """The tags with two users on one way from a cause, by their keys."""
    later = [*(x.tags for x in barriers), *(tuple(tags.named_under(top).values()) for top in tops)]
    shared: dict[str, str] = {}
    for cause in causes:
        users = [cause.tags, *(x.tags for x in cause.layers if x.pfd < 1), *later]
        uses = Counter(key for user in users for key in set(map(tag_key, user)))
        shared |= {tag_key(tag): tag for user in users for tag in user if uses[tag_key(tag)] > 1}
    return shared


def _way(step: Step, occurred: bool) -> str:
    return step.then if occurred else step.otherwise


def _paths(steps: Mapping[str, Step]) -> Iterator[Path]:
    """Every path and part of a path, depth first, with "works" and "yes" above "fails" and "no"."""
    stack: list[tuple[Path, str]] = [((), name) for name in list(steps)[:1]]
    while stack:
        path, name = stack.pop()
        if path:
            yield path
        if step := steps.get(name):
            stack += [((*path, (step, x)), _way(step, x)) for x in (step.is_barrier, not step.is_barrier)]


def _sequences(steps: Mapping[str, Step], known: Mapping[Path, float]) -> Iterator[Sequence]:
    def branch(path: Path) -> Branch:
        (step, occurred), before, after = path[-1], known.get(path[:-1]), known.get(path)
        answer = (("no", "yes"), ("works", "fails"))[step.is_barrier][occurred]
        return Branch(step.id, answer, after / before if before and after is not None else None)

    for path in _paths(steps):
        if (outcome := _way(*path[-1])) not in steps:
            yield Sequence(tuple(branch(path[: n + 1]) for n in range(len(path))), outcome, known.get(path))
