"""Doubts about a SIF given as a drawn fault tree: its logic, its common causes and what it leaves out."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import networkx as nx

from riskflow.faulttree.graph import Graph, node_of
from riskflow.faulttree.model import EventNode, GateNode
from riskflow.findings import plausible
from riskflow.findings.context import SifContext, StudyContext
from riskflow.findings.doubts import Doubt, adding, together, with_event
from riskflow.findings.sif_rules import PARTS
from riskflow.methods import TIME_DEPENDENT
from riskflow.notation import listing, span
from riskflow.results.finding_codes import new_finding
from riskflow.results.findings import Finding
from riskflow.sil.calculation import Calculation
from riskflow.sil.drawn_trees import drawing
from riskflow.sil.roles import role_of_event
from riskflow.sil.trees import Tree
from riskflow.sil_bands import within
from riskflow.study.lists import SIF_TAG
from riskflow.study.model import Study
from riskflow.study.names import tag_key
from riskflow.study.trees import Event, Gate, top_gates

COMMON_CAUSE = re.compile(r"(?i)ccf|common|beta")
_ROUNDING = 1.02


def failures_needed(graph: Graph, name: str) -> int:
    """How many inputs must fail for a gate to fail. 0 for an event, and for NOT, XOR and house events."""
    node = node_of(graph, name)
    if not isinstance(node, GateNode):
        return 0
    needed: dict[str, int] = {"or": 1, "and": graph.out_degree(name), "atleast": node.at_least or 0}
    return needed.get(node.kind, 0)


def votes_in(calculation: Calculation) -> list[str]:
    """The drawn gates that need several failures, and that no house event or NOT gate switches."""
    if not (calculation.sif.top_gate and calculation.is_complete):
        return []
    graph, gates = calculation.tree.graph, calculation.study.gates
    return [
        name
        for name in graph
        if name in gates
        and failures_needed(graph, name) > 1
        and not any(x in gates and gates[x].kind in ("true", "false", "not") for x in graph.successors(name))
    ]


def events_under(calculation: Calculation, name: str) -> list[Event]:
    """The drawn events at or below a node."""
    below, events = {name, *nx.descendants(calculation.tree.graph, name)}, calculation.study.events
    return [events[x] for x in sorted(below) if x in events]


def figures_of(calculation: Calculation, names: Sequence[str]) -> dict[str, float]:
    """The PFDavg or, in high demand, the PFH of these nodes."""
    if calculation.sif.low_demand:
        return calculation.solver.probabilities(TIME_DEPENDENT, list(names))
    return {name: calculation.solver.failure_frequency(name) or 0.0 for name in names}


def _is_named_common(study: Study, name: str) -> bool:
    event = study.events.get(name)
    return bool(event and (event.common_cause or COMMON_CAUSE.search(f"{name} {event.description}")))


def common_causes(calculation: Calculation) -> set[str]:
    """The events of a drawn tree that count as common cause failures.

    A further channel of a vote does not count, nor does a fault that shows at once.
    """
    graph, study = calculation.tree.graph, calculation.study
    has_tests = any(event.test_interval for event in calculation.drawn_events)

    def counts(event: Event) -> bool:
        gates = graph.predecessors(event.id)
        is_channel = all(failures_needed(graph, x) > 1 and graph.out_degree(x) > 2 for x in gates)
        is_revealed = has_tests and event.failure_rate and not event.test_interval
        return _is_named_common(study, event.id) and not (is_channel or is_revealed)

    return {event.id for event in calculation.drawn_events if event.group or counts(event)}


def stated_beta(event: Event) -> float:
    """The β that a common cause's description gives in per cent, or 0."""
    words = re.search(r"(?i)(?:beta|β)(?: factor)?(?: of)?[ =:]*(\d+(?:\.\d+)?) ?%", event.description or "")
    return float(words[1]) / 100 if words else 0.0


def _left_out_of_groups(calculation: Calculation, channels: Sequence[str]) -> list[Event]:
    """The events of one device that each channel has its own of, where only others are in a CCF group."""
    under = [events_under(calculation, x) for x in channels]
    if not any(x.group for events in under for x in events) or any(
        x.common_cause for events in under for x in events
    ):
        return []
    shared = Counter(y for events in under for y in {x.group.id for x in events if x.group})
    own = [
        {x.device: x for x in events if x.device and not (x.group and shared[x.group.id] > 1)}
        for events in under
    ]
    alike = (x for x in own[0] if len({events[x].id for events in own if x in events}) == len(own))
    return [events[x] for x in alike for events in own]


def _joins(calculation: Calculation, common: set[str], inputs: Sequence[str]) -> bool:
    """Whether one common cause or CCF group stands under more than one of a gate's inputs."""
    under = (events_under(calculation, x) for x in inputs)
    causes = Counter(y for events in under for y in {(x.group or x).id for x in events if x.id in common})
    return max(causes.values(), default=0) > 1


def no_common_cause(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a drawn vote has no common cause failure, or one too small to be credible."""
    calculation, study, votes = f.calculation, f.calculation.study, votes_in(f.calculation)
    if not votes:
        return
    graph, common = calculation.tree.graph, common_causes(calculation)
    is_redundant = any(calculation.solver.fault_tolerances().values())
    if not (is_redundant or any(_is_named_common(study, name) for name in graph)):
        return
    names, readings = dict[str, None](), []
    for gate in votes:
        inputs = list(graph.successors(gate))
        channels = [x for x in inputs if not _is_named_common(study, x)] or inputs
        beside = sorted(
            common.intersection(x for parent in graph.predecessors(gate) for x in graph.successors(parent))
        )
        figures = figures_of(calculation, [gate, *channels, *beside])
        typical = math.prod(figures[x] ** (1 / len(channels)) for x in channels)
        counted = [*beside, gate] if _joins(calculation, common, inputs) else beside
        stated = max((stated_beta(study.events[x]) for x in beside), default=0.0)
        least = max(plausible.LEAST_LOGIC_BETA, stated / 2) * typical
        if not (counted and math.fsum(figures[x] for x in counted) >= least):
            names |= dict.fromkeys(x.removesuffix(" (any cause)") for x in channels)
            # A common cause among the inputs also hides the channels' own failures.
            hidden = (
                typical ** len(channels)
                if len(channels) < len(inputs) and calculation.sif.low_demand
                else 0.0
            )
            readings.append(adding(gate, max(stated, plausible.POOR_BETA) * typical + 4 / 3 * hidden))
        elif not beside and (apart := _left_out_of_groups(calculation, channels)):
            names |= dict.fromkeys(x.id for x in apart)
            figure = sum(figures_of(calculation, [x.id for x in apart]).values()) / len(channels)
            readings.append(adding(gate, plausible.POOR_BETA * figure))
    if readings:
        message = (
            f"The fault tree treats {listing(names)} as redundant, but models no credible common cause "
            "failure of them."
        )
        remedy = (
            "Add a CCF group of them all, or a tested event with Common cause set to yes under an OR gate."
        )
        yield Doubt(f.finding("no-common-cause", message, remedy), together(*readings))


def parts_in_parallel(f: SifContext) -> Iterator[Finding]:
    """A finding where a drawn tree survives the loss of all its sensors, logic or final elements."""
    calculation = f.calculation
    for role, part in PARTS.items() if votes_in(calculation) else ():
        if role in calculation.roles.values() and not _fails_without(calculation, role):
            message = f"According to the fault tree, the SIF still works when every {part} has failed."
            remedy = "Join the sensors, the logic solver and the final elements by an OR gate, or correct their Roles."
            source = calculation.study.gates[calculation.sif.top_gate or ""].origin
            yield f.finding("parts-in-parallel", message, remedy, str(source))
            return


def _fails_without(calculation: Calculation, role: str) -> bool:
    """Whether the top event occurs when every event of this role does.

    Events with no role are taken to occur too, unless they are common causes.
    """
    graph, occurs = calculation.tree.graph, {}
    for name in nx.dfs_postorder_nodes(graph, calculation.tree.top):
        node = node_of(graph, name)
        if isinstance(node, EventNode):
            own = calculation.roles.get(node.place or name)
            occurs[name] = own == role or (own is None and node.role != "common-cause")
        else:
            occurs[name] = sum(occurs[x] for x in graph.successors(name)) >= failures_needed(graph, name)
    return occurs[calculation.tree.top]


def one_tag_voted_twice(f: SifContext) -> Iterator[Doubt]:
    """A doubt where two events with the same tags and data are in different channels of a vote."""
    calculation = f.calculation
    for gate in votes_in(calculation):
        channels = [events_under(calculation, x) for x in calculation.tree.graph.successors(gate)]
        tagged = [[x for x in events if x.tags] for events in channels]
        for first, second in ((x, y) for a, b in combinations(tagged, 2) for x in a for y in b if x is not y):
            is_alike = (first.device, first.failure_rate) == (second.device, second.failure_rate)
            if is_alike and {*map(tag_key, first.tags)} == {*map(tag_key, second.tags)}:
                message = (
                    f"{first.id} and {second.id} are redundant, but both have the tag {listing(first.tags)}."
                )
                remedy = "Give each its own tag. If they are one device, use one event."
                finding = f.finding("similar-tags", message, remedy, second.origin.of("tags"))
                yield Doubt(finding, adding(gate, figures_of(calculation, [first.id])[first.id]))


def register_differs(f: SifContext) -> Iterator[Finding | Doubt]:
    """A finding where the SIF register has a longer test interval or less redundancy than the tree."""
    calculation, sif = f.calculation, f.calculation.sif
    tested = [
        x for x in calculation.drawn_events if x.test_interval and calculation.roles.get(x.id) != "logic"
    ]
    longest, listed = max((x.test_interval or 0.0 for x in tested), default=0.0), sif.listed_interval
    if listed and tested and not within(listed, longest * _ROUNDING):
        message = (
            f"The proof test interval is {span(listed)} in the SIF register, but at most {span(longest)} in "
            "the fault tree."
        )
        finding = f.finding("register-differs", message, "Make them agree.", sif.origin.of("listed_interval"))
        yield Doubt(
            finding, together(*(with_event(x.id, lambda y: replace(y, test_interval=listed)) for x in tested))
        )
    for gate in votes_in(calculation) if sif.listed_voting else ():
        graph, voting = calculation.tree.graph, sif.listed_voting
        n = graph.out_degree(gate)
        k = n - failures_needed(graph, gate) + 1
        is_of_sensors = {calculation.roles.get(x.id) for x in events_under(calculation, gate)} == {"sensor"}
        if voting and is_of_sensors and n == voting.n and k < voting.k:
            message = f"The voting is {voting} in the SIF register, but the gate {gate} is {k}oo{n}."
            yield f.finding("register-differs", message, "Make them agree.", sif.origin.of("listed_voting"))


def unconnected_events(a: StudyContext) -> Iterator[Doubt]:
    """A doubt for each event that seems to be part of a SIF and is in no SIF's tree.

    It is either in no gate, or under a gate that names a SIF and is connected to nothing.
    """
    study = a.study
    sifs = tuple(name for name, sif in study.sifs.items() if sif.top_gate)
    if not sifs:
        return
    inputs = {name for gate in study.gates.values() for name in gate.inputs}
    loose = {x.id: sifs for x in study.events.values() if x.id not in inputs and (x.role or x.device)}
    used = {*study.frequency_gates, *(study.sifs[x].top_gate for x in sifs)}
    for gate in (study.gates[name] for name in top_gates(study.gates) if name not in used):
        named = tuple(x for x in SIF_TAG.findall(f"{gate.id} {gate.description}") if x in sifs)
        below = [study.events[x] for x in Tree(study, gate.id).graph if x in study.events]
        # A whole tree may be an option. One part by itself has been dropped from the tree above it.
        if not named and len({role_of_event(study, x) for x in below if x.device or x.role}) == 1:
            named = _drawn_above(a, gate, sifs)
        loose |= {x.id: named for x in below if named}
    for event in (study.events[name] for name in loose if name not in a.users):
        node, _ = drawing(study).look_up(event.id)
        if isinstance(node, EventNode) and node.model and role_of_event(study, event):
            message = "The event appears to be part of a SIF, but is not in the fault tree of any SIF."
            remedy = "Add it to a gate's Inputs, or delete it."
            finding = new_finding(
                "unconnected-event", event.id, message, remedy, str(event.origin), loose[event.id]
            )
            yield Doubt(finding, adding(event.id, node.model.mean()))


def _drawn_above(a: StudyContext, gate: Gate, sifs: Sequence[str]) -> tuple[str, ...]:
    """The SIFs whose trees have the gate on the row above this one."""
    place = gate.origin.address._replace(row=gate.origin.address.row - 1)
    above = [x.id for x in a.study.gates.values() if x.origin.address == place]
    return tuple(x for x in sifs if any(y in a.sifs[x].calculation.tree.graph for y in above))


RULES = (no_common_cause, parts_in_parallel, one_tag_voted_twice, register_differs)
STUDY_RULES = (unconnected_events,)
