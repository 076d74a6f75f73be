"""Doubts where a reference from one table to another is at odds with what those rows say of themselves."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from riskflow.faulttree.model import EventNode
from riskflow.findings.cause_tree_rules import with_more
from riskflow.findings.context import StudyContext
from riskflow.findings.doubts import Doubt, adding, asking, at_least, with_gate
from riskflow.findings.plausible import ROUNDING
from riskflow.notation import listing, scientific
from riskflow.results.finding_codes import new_finding
from riskflow.sil.drawn_trees import drawing
from riskflow.study.further import further_in
from riskflow.study.lists import split_list
from riskflow.study.model import Cause
from riskflow.study.names import id_key, tag_key, word_key
from riskflow.study.trees import Event, Gate

_PARENT = re.compile(r"parent(?: gate)?|(?:input to|under|feeds)(?: gate)?|gate")


def _words(text: str | None) -> frozenset[str]:
    return frozenset(re.findall(r"[^\W\d_]{2,}", (text or "").lower()))


def _is_described_by(cause: Cause, event: Event) -> bool:
    """Whether an event has a tag of the cause and no word that the cause lacks, or is named as its Source."""
    if re.search(rf"(?<![\w-]){re.escape(event.id)}(?![\w-])", cause.reference or "") and not cause.event:
        return not event.id.isdecimal()
    words = _words(event.description)
    is_alike = len(words) > 1 and words <= _words(cause.name)
    return is_alike and not set(map(tag_key, event.tags)).isdisjoint(map(tag_key, cause.tags))


def another_event_fits(a: StudyContext) -> Iterator[Doubt]:
    """A doubt where an event or a failure mode that a cause does not use describes it, and is more frequent."""
    starts = [x for x in a.study.events.values() if x.frequency]
    by_key: dict[str, list[Event]] = defaultdict(list)
    for event in starts:
        for name in (event.id, *event.tags):
            by_key[tag_key(name)].append(event)
    by_effect: dict[str, list[Event]] = defaultdict(list)
    for mode in (x for x in a.study.fmea if x.effect and x.id in a.study.events):
        by_effect[word_key(mode.effect or "")].append(a.study.events[mode.id])
    for s, cause in ((x, y) for x in a.scenario_parts for y in x.entered.causes) if starts else ():
        if cause.gate:
            under = a.cause_tree(cause.gate).under(cause.gate)
            found = [x for x in by_effect.get(word_key(cause.name), ()) if x.frequency and x.id not in under]
        else:
            names = (*cause.tags, *re.findall(r"[\w.-]*\w", cause.reference or ""))
            found = [y for x in names for y in by_key.get(tag_key(x), ()) if _is_described_by(cause, y)]
            found = [x for x in found if (x.frequency or 0.0) > (cause.frequency or 0.0) * ROUNDING]
        for name, frequency in {x.id: x.frequency or 0.0 for x in found}.items():
            message = (
                f'"{cause.name}" appears to be {name}, whose frequency is {scientific(frequency)} per year.'
            )
            remedy = "Correct the reference or the frequency."
            finding = s.finding("frequency-differs", message, remedy, cause.origin.of("frequency"))
            change = (
                partial(with_more, cause, name, frequency)
                if cause.gate
                else at_least({cause.name: frequency})
            )
            yield s.doubt(finding, change, a.gates)


def parent_lacks_it(a: StudyContext) -> Iterator[Doubt]:
    """A doubt where an event's own row names the gate above it, and that gate does not list it."""
    study = a.study
    for event, cell in (
        (x, y) for x in study.events.values() if x.origin.extra for y in further_in(x.origin)
    ):
        gate = study.gates.get(cell.text) if _PARENT.fullmatch(cell.title) else None
        if gate is None or event.id in (below := _below(a, gate)):
            continue
        sifs = tuple(dict.fromkeys(y for x in below for y in a.users.get(x, ()) if x in study.events))
        message = f'The event has "{cell}", but is not among the inputs of {gate.id}.'
        finding = new_finding(
            "unconnected-event", event.id, message, "Make them agree.", str(event.origin), sifs
        )
        fits = gate.kind == "or" and (gate.id in study.frequency_gates) == (event.frequency is not None)
        yield Doubt(finding, with_gate(gate.id, partial(_with_input, event.id)) if fits else None)


def sif_lacks_it(a: StudyContext) -> Iterator[Doubt]:
    """A doubt where the row of a SIF's event names another drawn SIF too, whose tree does not have it."""
    for event in (x for x in a.study.events.values() if x.origin.extra and (x.device or x.role)):
        cells = (
            x
            for x in further_in(event.origin)
            if re.fullmatch(r"(?:used in )?sifs?(?: (?:id|no|ref))?", x.title)
        )
        for cell, name in ((x, y) for x in cells for y in split_list(x.text)):
            if name in a.sifs and a.study.sifs[name].top_gate and name not in a.users.get(event.id, (name,)):
                node, _ = drawing(a.study).look_up(event.id)
                reading = (
                    adding(event.id, node.model.mean())
                    if isinstance(node, EventNode) and node.model
                    else None
                )
                message = f'The event has "{cell}", but is not in the fault tree of {name}.'
                source = str(event.origin)
                yield Doubt(
                    new_finding("unconnected-event", event.id, message, "Make them agree.", source, (name,)),
                    reading,
                )


def _below(a: StudyContext, gate: Gate) -> list[str]:
    found = list(gate.inputs)
    for name in found:
        found += (x for x in a.study.gates[name].inputs if x not in found) if name in a.study.gates else ()
    return found


def _with_input(name: str, gate: Gate) -> Gate:
    return replace(gate, inputs=(*gate.inputs, name))


def register_gives_it_to_another(a: StudyContext) -> Iterator[Doubt]:
    """A doubt for a SIF whose row lists a scenario that the LOPA gives only to others."""
    scenarios = {id_key(x.id): x for x in a.study.scenarios.values()}
    for sif in a.study.sifs.values():
        for scenario in filter(None, map(scenarios.get, map(id_key, sif.listed_scenarios))):
            limit = a.results[scenario.id].required_pfd
            if scenario.sifs and limit and sif.id not in (*scenario.sifs, *scenario.layer_sifs):
                message = f"It is listed for {scenario.id}, which the LOPA gives to {listing(scenario.sifs)}."
                source = sif.origin.of("scenarios")
                yield Doubt(
                    a.sifs[sif.id].finding("sif-differs", message, "Make them agree.", source), asking(limit)
                )


STUDY_RULES = (another_event_fits, parent_lacks_it, sif_lacks_it, register_gives_it_to_another)
