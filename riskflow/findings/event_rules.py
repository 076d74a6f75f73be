"""Doubts where a SIF's drawn events and gates have further cells that contradict the tree."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from riskflow.findings import plausible, statuses
from riskflow.findings.comments import contradicted, contradicted_by
from riskflow.findings.context import SifContext
from riskflow.findings.doubts import Doubt, adding, with_event, with_sif
from riskflow.findings.quantities import figure_in
from riskflow.findings.tree_rules import (
    common_causes,
    events_under,
    failures_needed,
    figures_of,
    stated_beta,
    votes_in,
)
from riskflow.notation import YEAR, percent, plain, scientific
from riskflow.study.further import Further, cells_about, further_in
from riskflow.study.lists import is_tag
from riskflow.study.loops import loop_of
from riskflow.study.names import tag_key
from riskflow.study.restatements import Restatement
from riskflow.study.trees import Event
from riskflow.tables.values.basic import FRACTION, HOURS
from riskflow.tables.words import words_of

_VOTE = re.compile(r"(?i)(\d) ?oo ?(\d)")
_SOLENOID = re.compile(r"(?:solenoid|sov)(?: tag)?")
_ROUNDING = 1.1


def _under(cells: Iterable[Further], *terms: str) -> list[Further]:
    """The cells whose headers have no other meaning than these terms."""
    headed = ((x, words_of(x.header)) for x in cells)
    return [x for x, words in headed if set() < words.terms <= set(terms) and not words.unknown]


def voted_otherwise(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a Voting column, of a gate or of all its events, tolerates fewer faults than the gate."""
    calculation = f.calculation
    for name in votes_in(calculation):
        graph, common = calculation.tree.graph, common_causes(calculation)
        events = [x for x in events_under(calculation, name) if x.group or x.id not in common]
        stated = [_under(cells_about(x), "voting") for x in events]
        cells = _under(further_in(calculation.study.gates[name].origin), "voting")
        cells += stated[0] if all(stated) and len({x.text for own in stated for x in own}) == 1 else ()
        for cell, vote in ((x, _VOTE.fullmatch(x.text)) for x in cells):
            if vote and int(vote[2]) - int(vote[1]) + 1 < failures_needed(graph, name):
                figure = sum(figures_of(calculation, list(graph.successors(name))).values())
                what = f"The gate {name} needs {failures_needed(graph, name)} failures"
                yield contradicted_by(f, what, cell, adding(name, figure))


def _beta(f: SifContext, event: Event) -> float:
    """The highest β that an event's description, its further cells or its device give."""
    device = f.calculation.study.devices.get(event.device or "")
    own = (figure_in(x, FRACTION) or 0.0 for x in _under(cells_about(event), "beta"))
    return max(stated_beta(event), (device and device.beta) or 0.0, *own)


def beta_stated_higher(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a vote's common cause is less than the β of its devices or its events gives."""
    calculation = f.calculation
    for name in votes_in(calculation):
        graph, common = calculation.tree.graph, common_causes(calculation)
        under = events_under(calculation, name)
        siblings = {x for parent in graph.predecessors(name) for x in graph.successors(parent)}
        causes = [x for x in calculation.drawn_events if x.id in common and not x.group]
        causes = [x for x in causes if x.id in siblings or x in under]
        members = [x for x in under if x not in causes]
        # A β on a device is for its like in another channel.
        alike = Counter(x.device for x in members)
        for_all = max((_beta(f, x) for x in causes), default=0.0)
        betas = {x.id: _beta(f, x) or for_all for x in members if alike[x.device] > 1}
        if not any(betas.values()) or any(x.group and x.group.model != "beta" for x in members):
            continue
        nodes = {x.id: calculation.tree.root(x.id) for x in (*members, *causes)}
        figures = figures_of(calculation, list(nodes.values()))
        wanted = math.fsum(betas.get(x.id, 0.0) * figures[nodes[x.id]] for x in members)
        grouped = math.fsum(x.group.factors[0] * figures[nodes[x.id]] for x in members if x.group)
        wanted, drawn = (x / graph.out_degree(name) for x in (wanted, grouped))
        drawn += math.fsum(figures[x.id] for x in causes)
        # A PFH includes detected failures, whose β is half as much.
        if drawn and wanted > drawn * (_ROUNDING if calculation.sif.low_demand else 2):
            message = (
                f"The common cause of {name} is drawn as {scientific(drawn)}, but the stated β of "
                f"{percent(max(betas.values()))} gives {scientific(wanted)}."
            )
            source = str(calculation.study.gates[name].origin)
            finding = f.finding("stated-elsewhere", message, "Make them agree.", source)
            yield Doubt(finding, adding(name, wanted - drawn))


def common_cause_in_one_channel(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a common cause fails only one channel of a vote, and that channel has no vote of its own."""
    calculation, votes = f.calculation, votes_in(f.calculation)
    for name in votes:
        graph, common = calculation.tree.graph, common_causes(calculation)
        channels = [events_under(calculation, x) for x in graph.successors(name)]
        inner = [{x.id for x in events_under(calculation, y)} for y in votes if y != name]
        for events in (x for x in channels if not any(y <= {z.id for z in x} for y in inner)):
            for event in (x for x in events if x.id in common and not x.group and len(events) > 1):
                if graph.in_degree(event.id) == 1 and sum(event in x for x in channels) == 1:
                    message = f"The common cause {event.id} fails only one channel of {name}."
                    remedy = "Put it under every channel, or under an OR gate beside the vote."
                    finding = f.finding("no-common-cause", message, remedy, str(event.origin))
                    yield Doubt(finding, adding(event.id, figures_of(calculation, [event.id])[event.id]))


def common_cause_of_nothing(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a role has only events marked as common causes, so that no HFT or SC is checked for it."""
    events, roles = f.calculation.drawn_events, f.calculation.roles
    checked = {roles.get(x.id) for x in events if not x.common_cause}
    for event in (x for x in events if x.common_cause and roles.get(x.id) not in {None, *checked}):
        message = f"{event.id} is marked as a common cause, but the tree has no channel with its role."
        remedy = "Clear Common cause, so that its HFT and SC are checked."
        finding = f.finding("no-common-cause", message, remedy, event.origin.of("common_cause"))
        yield Doubt(
            finding, with_event(event.id, partial(replace, common_cause=False)) if event.device else None
        )


def common_device_incapable(f: SifContext) -> Iterator[Doubt]:
    """A doubt where an event is marked as a common cause, and its device has too low an SC for the SIF."""
    for event in (x for x in f.calculation.drawn_events if x.common_cause and x.device):
        sc = f.calculation.study.devices[event.device or ""].sc
        if sc is not None and sc < (f.required.sil or 0):
            message = (
                f"{event.id} is marked as a common cause, so the SC {sc} of {event.device} was not checked."
            )
            remedy = "If it is one device that all channels need, clear Common cause."
            yield Doubt(f.finding("no-common-cause", message, remedy, event.origin.of("common_cause")))


def role_voted_otherwise(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a column such as "Final element voting" tolerates fewer faults than the tree does."""
    calculation, own = f.calculation, tag_key(f.calculation.sif.id)
    stated = (x for x in calculation.study.restatements if x.field == "voting" and x.role)
    for item in (x for x in stated if own in x.name_keys) if calculation.sif.top_gate else ():
        limits = [x for x in calculation.limits if calculation.roles.get(x.place) == item.role]
        if limits and item.value < min(x.hft for x in limits):
            what = f"The fault tree has an HFT of {min(x.hft for x in limits)}"
            yield contradicted(f, what, f"{item.header}: {item.text}", item.address, None)


def one_device_for_all_channels(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a Solenoid column gives every channel of a vote one tag, and no event of it is common to them."""
    calculation = f.calculation
    for name in votes_in(calculation):
        channels = [events_under(calculation, x) for x in calculation.tree.graph.successors(name)]
        named = [
            {y.text: y for x in own for y in cells_about(x) if _SOLENOID.fullmatch(y.title)}
            for own in channels
        ]
        common = (x for x in calculation.drawn_events if named[0] and sum(x in own for own in channels) != 1)
        drawn = {tag_key(y) for x in common for y in (x.id, *x.tags)}
        for tag, cell in named[0].items():
            if is_tag(tag) and tag_key(tag) not in drawn and all(tag in x for x in named):
                interval = max(x.test_interval or YEAR for x in events_under(calculation, name))
                figure = plausible.USUAL_SOLENOID_RATE * (interval / 2 if calculation.sif.low_demand else 1)
                what = f"The inputs of {name} are drawn as independent"
                yield contradicted_by(f, what, cell, adding(tag, figure))


def outage_left_out(f: SifContext) -> Iterator[Doubt]:
    """A doubt where an event has an MRT above its MTTR or, with no redundancy, a Test duration."""
    calculation = f.calculation
    for event in (x for x in calculation.drawn_events if x.test_interval and x.origin.extra):
        for cell in further_in(event.origin):
            hours = figure_in(cell, HOURS) or 0.0
            if cell.title in ("mrt", "mean repair time") and hours > (event.mttr or 0.0):
                reading = with_event(event.id, partial(replace, mttr=hours))
            elif cell.title in ("test duration", "bypass time") and hours and calculation.sif.low_demand:
                if calculation.solver.fault_tolerances().get(event.id, 1):
                    continue
                reading = adding(f"the test of {event.id}", hours / (event.test_interval or YEAR))
            else:
                continue
            doubt = contradicted_by(
                f, f"{event.id} is calculated with less time out of service", cell, reading
            )
            yield replace(doubt, is_quiet=True)


def one_event_for_several(f: SifContext) -> Iterator[Doubt]:
    """A doubt where an event has the rate of one final element, and the tags or the Quantity of several."""
    calculation = f.calculation
    for event in (x for x in calculation.drawn_events if x.device and not x.common_cause):
        alike = Counter(loop_of(x).letters for x in event.tags if loop_of(x).is_valve)
        counted = (
            int(x.text) for x in _under(cells_about(event), "quantity") if x.text.isdecimal() and not x.tag
        )
        number = max((*alike.values(), *counted), default=1)
        has_rate = calculation.study.devices[event.device or ""].lambda_du and calculation.is_complete
        is_final = calculation.roles.get(event.id) == "final" and not _VOTE.search(event.description or "")
        if number > 1 and has_rate and is_final:
            message = f"{event.id} stands for {number} final elements, but has the failure rate of one."
            finding = f.finding(
                "output-left-out", message, "Give each its own event.", event.origin.of("tags")
            )
            yield Doubt(
                finding, adding(event.id, (number - 1) * figures_of(calculation, [event.id])[event.id])
            )


def event_out_of_service(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a drawn event or gate has a status that puts it out of service."""
    study, cells = f.calculation.study, {x.id: cells_about(x) for x in f.calculation.drawn_events}
    gates = (study.gates[x] for x in f.calculation.tree.graph if x in study.gates) if cells else ()
    for name, own in (cells | {x.id: further_in(x.origin) for x in gates}).items():
        for cell in [x for x, said in statuses.statuses(own) if said == statuses.IN_DOUBT][:1]:
            what = f"{cell.tag or name} is calculated as in service"
            yield contradicted_by(f, what, cell, None)


def events_too_slow(f: SifContext) -> Iterator[Doubt]:
    """A doubt where the times that are stated for the events add up to more than the SIF's response time."""
    calculation, sif = f.calculation, f.calculation.sif
    if not (sif.top_gate and sif.process_safety_time):
        return
    stated = [x for x in calculation.study.restatements if x.field == "response_time"]
    by_role: dict[str | None, list[Restatement]] = defaultdict(list)
    for event in calculation.drawn_events if stated else ():
        keys = set(map(tag_key, (event.id, *event.tags)))
        by_role[calculation.roles.get(event.id)] += (x for x in stated if keys & x.name_keys)
    slowest = [max(own, key=lambda x: x.value) for own in by_role.values() if own]
    time = math.fsum(x.value for x in dict.fromkeys(slowest))
    if time > (sif.response_time or 0.0):
        message = f"The response times of the events add up to {plain(time)} s, which is more than the SIF is given."
        finding = f.finding("stated-elsewhere", message, "Make them agree.", str(slowest[-1].address))
        yield Doubt(finding, with_sif(sif.id, response_time=time))


def top_gate_worse(f: SifContext) -> Iterator[Doubt]:
    """A doubt where the top gate's row has the team's own probability, and that is higher."""
    calculation, top = f.calculation, f.calculation.study.gates.get(f.calculation.sif.top_gate or "")
    cells = _under(further_in(top.origin), "probability", "pfd", "achieved", "result") if top else []
    for cell in cells if calculation.sif.low_demand else ():
        value = figure_in(cell, FRACTION) or 0.0
        if calculation.pfd and value > calculation.pfd * _ROUNDING:
            what = f"The fault tree gives {scientific(calculation.pfd)}"
            yield contradicted_by(f, what, cell, adding("the top", value - calculation.pfd))


RULES = (
    voted_otherwise,
    beta_stated_higher,
    common_cause_in_one_channel,
    common_cause_of_nothing,
    common_device_incapable,
    role_voted_otherwise,
    one_device_for_all_channels,
    outage_left_out,
    one_event_for_several,
    event_out_of_service,
    events_too_slow,
    top_gate_worse,
)
