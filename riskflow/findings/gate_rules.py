"""Doubts where a drawn fault tree's own names, words or tests contradict the way in which it is drawn."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from riskflow.findings import plausible
from riskflow.findings.context import SifContext
from riskflow.findings.doubts import Doubt, adding, failing_at, needing, with_device, with_event, with_rows
from riskflow.findings.tree_rules import common_causes, events_under, failures_needed, figures_of, votes_in
from riskflow.notation import percent, span
from riskflow.results.findings import Finding
from riskflow.study.trees import Event

ANY_ONE = re.compile(
    r"(?i)(?:either|any(?: one)?|one)\b(?!.*\b(?:and|while|with|both|two|three|[2-9])\b).*\bfail"
    r"|(?!.*\b(?:and|while|with|both|all|neither|no|not)\b)[^,;]*\w or (?:[\w-]+ ){1,3}fails\b"
)
_VOTED = re.compile(r"(?i)\b(\d) ?oo ?(\d) vot|\bvot\w+:? (\d) ?oo ?(\d)\b")
# The first that fits holds, since a solenoid valve is no valve in the line.
_KINDS = {
    "solenoid": re.compile(r"(?i)solenoid|\bsov\b"),
    "relay": re.compile(r"(?i)relay"),
    "actuator": re.compile(r"(?i)actuator"),
    "valve": re.compile(r"(?i)valve"),
    "breaker": re.compile(r"(?i)breaker|contactor"),
    "transmitter": re.compile(r"(?i)transmitter"),
}
_OPERATES = {"solenoid": "valve", "actuator": "valve", "relay": "breaker"}
_SEVERAL = re.compile(r"(?i)\b(?:and|or|with|incl\w*|assembly|package)\b|[+&,/]")


def _kind(words: str) -> str | None:
    """The one kind of equipment that these words name."""
    return None if _SEVERAL.search(words) else next((x for x, y in _KINDS.items() if y.search(words)), None)


def _kind_of_device(f: SifContext, event: Event) -> str | None:
    device = f.calculation.study.devices.get(event.device or "")
    return _kind(f"{device.id} {device.description or ''}") if device else None


def drawn_as_redundant(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a gate needs several failures, though its description or its inputs show that one will do."""
    calculation = f.calculation
    for name in votes_in(calculation):
        gate, events = calculation.study.gates[name], calculation.study.events
        inputs, words = list(calculation.tree.graph.successors(name)), gate.description or ""
        vote = [int(x) for found in _VOTED.findall(words)[:1] for x in found if x]
        is_weaker = vote and vote[1] - vote[0] + 1 < failures_needed(calculation.tree.graph, name)
        own = [events[y] for x in inputs if (y := x.removesuffix(" (any cause)")) in events]
        kinds = [_kind(x.description or "") or _kind_of_device(f, x) for x in own]
        if is_weaker or ANY_ONE.match(words):
            reason = f'its description is "{words}"'
        elif pilot := next((x for x in kinds if _OPERATES.get(x or "", "") in kinds), None):
            reason = f"the {pilot} among its inputs only operates the {_OPERATES[pilot]}"
        else:
            continue
        message = f"The gate {name} needs more than one failure, but {reason}."
        remedy = "Correct the gate's Type, or the descriptions."
        finding = f.finding("parts-in-parallel", message, remedy, str(gate.origin))
        yield Doubt(finding, adding(name, sum(figures_of(calculation, inputs).values())))


def common_cause_tested_apart(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a common cause is tested better or more often than the channels, whose tests reveal it."""
    calculation, votes = f.calculation, votes_in(f.calculation)
    if not votes:
        return
    graph, common = calculation.tree.graph, common_causes(calculation)
    for name in votes:
        members = [x for x in events_under(calculation, name) if x.id not in common]
        tested = [x.test_interval for x in members if x.test_interval]
        if not tested or any(x.test_offset for x in members):
            continue
        for parent in graph.predecessors(name):
            if any(x != name and failures_needed(graph, x) for x in graph.successors(parent)):
                continue  # the common cause may be another gate's
            for event in (calculation.study.events[x] for x in graph.successors(parent) if x in common):
                best = max(x.coverage or 1.0 for x in members)
                if event.test_interval and (event.coverage or 1.0) > best + 0.01:
                    message = f"{event.id} has a higher proof test coverage than any channel of {name}."
                    remedy = "Give the common cause the Proof test coverage of its channels."
                    finding = f.finding("tests-differ", message, remedy, event.origin.of("coverage"))
                    yield Doubt(finding, with_event(event.id, partial(replace, coverage=best)))
                if event.test_interval and 1.02 * event.test_interval < min(tested):
                    message = (
                        f"{event.id} is tested every {span(event.test_interval)}, but the channels of {name} "
                        f"only every {span(min(tested))}."
                    )
                    remedy = "Give the common cause the Test interval of its channels."
                    finding = f.finding("tests-differ", message, remedy, event.origin.of("test_interval"))
                    yield Doubt(finding, with_event(event.id, partial(replace, test_interval=min(tested))))


def event_of_another_kind(f: SifContext) -> Iterator[Doubt]:
    """A doubt where an event is the failure of a valve or a breaker, and has the data of something else."""
    for event in (x for x in f.calculation.drawn_events if x.device and x.description):
        kind, theirs = _kind(event.description or ""), _kind_of_device(f, event)
        if kind in ("valve", "breaker") and theirs not in (None, kind):
            message = f'{event.id} is "{event.description}", but has the data of {event.device}.'
            remedy = "Name the right device, or correct the description."
            finding = f.finding("wrong-device", message, remedy, event.origin.of("device"))
            yield Doubt(
                finding, with_device(event.device or "", partial(failing_at, plausible.POOR_RATES[None]))
            )


def event_tested_better(f: SifContext) -> Iterator[Doubt]:
    """A doubt where an event has a higher proof test coverage than its device."""
    for event in (x for x in f.calculation.drawn_events if x.device and x.test_interval and x.coverage):
        most = f.calculation.study.devices[event.device or ""].coverage
        if most and most < (event.coverage or 0.0) - 0.01:
            message = (
                f"{event.id} has a higher proof test coverage than {event.device}, which has {percent(most)}."
            )
            finding = f.finding("stated-elsewhere", message, "Make them agree.", event.origin.of("coverage"))
            yield Doubt(finding, with_event(event.id, partial(replace, coverage=most)))


def parts_voted_together(f: SifContext) -> Iterator[Finding]:
    """A finding where the channels of a vote are subsystems with different roles, such as logic and valves."""
    for row in (x for x in f.calculation.sif.subsystems if x.voting.k < x.voting.n):
        roles = [{f.calculation.roles.get(x.name) if x.nested else None for x in own} for own in row.channels]
        if all(own and None not in own for own in roles) and not set.intersection(*roles):
            message = f"The channels of {row.id} are different parts of the SIF, and cannot stand in for each other."
            remedy = "Take them out of the vote, or correct their Roles."
            yield f.finding("parts-in-parallel", message, remedy, row.origin.of("devices"))


def pilot_voted_with_its_valve(f: SifContext) -> Iterator[Doubt]:
    """A doubt where one channel of a vote is only the solenoid or the relay that operates another."""
    devices = f.calculation.study.devices
    for row in (x for x in f.calculation.sif.subsystems if x.voting.k < x.voting.n):
        alone = (devices[own[0].name] for own in row.channels if len(own) == 1 and not own[0].nested)
        kinds = [_kind(re.split(r"(?i) with ", f"{x.id} {x.description or ''}")[0]) for x in alone]
        if pilot := next((x for x in kinds if _OPERATES.get(x or "", "") in kinds), None):
            message = (
                f"{row.id} is calculated as {row.voting}, but a {pilot} only operates the {_OPERATES[pilot]}."
            )
            remedy = "Put both in one channel, with a comma between them."
            finding = f.finding("parts-in-parallel", message, remedy, row.origin.of("devices"))
            yield Doubt(finding, with_rows(f.calculation.sif.id, [row.id], partial(needing, row.voting.n)))


RULES = (
    pilot_voted_with_its_valve,
    event_tested_better,
    parts_voted_together,
    drawn_as_redundant,
    common_cause_tested_apart,
    event_of_another_kind,
)
