"""Findings on a scenario: whether it agrees with the HAZOP and other methods, and can be made tolerable."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from riskflow.findings import comments
from riskflow.findings.context import ScenarioContext, StudyContext
from riskflow.findings.doubts import (
    Doubt,
    asking,
    at_least,
    credited_at,
    tolerating,
    with_scenario,
)
from riskflow.findings.safeguards import is_among
from riskflow.notation import listing, ratio, scientific, sil_name
from riskflow.results.findings import Finding
from riskflow.results.hazards import HazopResult
from riskflow.sil_bands import HIGHEST_SIL, within
from riskflow.study.lists import tags_in
from riskflow.study.loops import equipment_in, loop_of
from riskflow.study.model import Layer
from riskflow.study.names import id_key, tag_key
from riskflow.trace.lookalikes import same_as

_TO_ADD = re.compile(r"(?i)\b(?:install|add|provide|fit|implement)(?:ing)?\b")
_ROUNDING = 1.02


def not_a_safeguard(s: ScenarioContext, a: StudyContext) -> Iterator[Finding | Doubt]:
    """A finding for each credited layer that is not among the safeguards of its HAZOP entries.

    It is a doubt if the LOPA too has only a figure for it, with no name or tag.
    """
    absent: dict[Layer, dict[str, None]] = defaultdict(dict)
    unnamed: dict[str, list[Layer]] = defaultdict(list)
    first: dict[str, Layer] = {}  # one finding for a layer, however many causes credit it
    for layer, entries in traced_layers(s, a):
        if not is_among(layer, [text for entry in entries for text in entry.safeguards]):
            absent[first.setdefault(layer.name, layer)].update(dict.fromkeys(entry.id for entry in entries))
            if layer.kind in ("alarm", "relief") and not (layer.is_named or layer.tags or layer.reference):
                unnamed[layer.name].append(layer)
    for layer, names in absent.items():
        message = f'"{layer.name}" is credited, but is not among the safeguards of {listing(names)}.'
        finding = s.finding("not-a-safeguard", message, "Add it to the HAZOP, or remove it.", layer.address)
        if bare := unnamed.get(layer.name):
            yield s.doubt(finding, credited_at(bare, 1), a.gates)
        else:
            yield finding


def another_in_the_hazop(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where the HAZOP lacks a credited layer's tag, and has an uncredited one with the same letters."""
    for layer, entries in traced_layers(s, a):
        own = (*layer.tags, *tags_in(layer.name))
        if layer.sif or not own:
            continue
        listed = [tag for entry in entries for text in entry.safeguards for tag in tags_in(text)]
        if any(loop_of(x).number == loop_of(y).number for x in own for y in listed):
            continue
        layers = (x for cause in a.study.scenarios[s.entered.id].causes for x in cause.layers)
        taken = [tag for x in layers for tag in (*x.tags, *tags_in(x.name))]
        letters = {loop_of(x).letters for x in own}
        for tag in [x for x in listed if loop_of(x).letters in letters and not same_as(x, taken)][:1]:
            message = f'"{layer.name}" is credited, but the HAZOP has {tag} in its place.'
            remedy = "Correct the tag, or add it to the safeguards of this scenario's HAZOP entry."
            finding = s.finding("not-in-place", message, remedy, layer.address)
            yield replace(s.doubt(finding, credited_at([layer], 1), a.gates), is_quiet=True)


def only_recommended(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt for each credited layer that the HAZOP recommends and does not list as a safeguard."""
    for layer, entries in traced_layers(s, a):
        by_words = replace(layer, kind="other")
        wishes = [
            x for entry in entries for x in (entry.recommendation or "").splitlines() if _TO_ADD.search(x)
        ]
        safeguards = [text for entry in entries for text in entry.safeguards]
        if (
            layer.is_named
            and not layer.sif
            and wishes
            and is_among(by_words, wishes)
            and not is_among(by_words, safeguards)
        ):
            message = f'"{layer.name}" is credited, but the HAZOP only recommends it.'
            remedy = "Once it is in place, list it among the safeguards. Until then, set Credited to no."
            finding = s.finding("not-in-place", message, remedy, layer.address)
            yield s.doubt(finding, credited_at([layer], 1), a.gates)


def traced_layers(s: ScenarioContext, a: StudyContext) -> Iterator[tuple[Layer, list[HazopResult]]]:
    """Each credited barrier whose cause is traced to the HAZOP, with the entries."""
    for cause in s.entered.causes:
        entries = [a.hazop[name] for name in cause.hazop or s.entered.hazop if name in a.hazop]
        for layer in cause.layers if entries else ():
            if layer.pfd < 1 and layer.kind not in ("modifier", "enabling"):
                yield layer, entries


def frequency_in_cause(entry: HazopResult) -> float | None:
    """The frequency per year that a HAZOP entry's cause states in words, such as "twice a year"."""
    return max(filter(None, map(comments.how_often, comments.sentences([entry.cause]))), default=None)


def frequency_differs(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a HAZOP entry's frequency exceeds the sum of the LOPA causes traced to it."""
    whole = a.study.scenarios[s.entered.id]
    for name in dict.fromkeys(x for cause in s.entered.causes for x in cause.hazop):
        causes = whole.causes_by_entry[name]
        theirs = a.ratings[name].frequency if name in a.ratings else None
        ours = math.fsum(x.frequency or math.inf for x in causes)
        in_words = frequency_in_cause(a.hazop[name]) if name in a.hazop else None
        if in_words and in_words > 2 * ours and all(x.name != a.hazop[name].cause for x in causes):
            theirs = max(in_words, theirs or 0.0)
        classes = a.study.matrix.likelihoods if a.study.matrix and name in a.hazop else ()
        least = next((x.low for x in classes if x.code == a.hazop[name].likelihood), None)
        if least and not theirs and least > 10 * ours:  # a class is a rough guess
            theirs = least
        if theirs and a.citations[name] == 1 and not within(theirs, ours * _ROUNDING):
            message = (
                f"The HAZOP entry {name} has a frequency of {scientific(theirs, against=ours)} per year, "
                f"but the LOPA uses {scientific(ours, against=theirs)}."
            )
            source = causes[0].origin.of("frequency")
            finding = s.finding("frequency-differs", message, "Make them agree.", source)
            raised = {x.name: (x.frequency or 0.0) * theirs / ours for x in causes}
            yield s.doubt(finding, at_least(raised), a.gates)


def entries_merged(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a cause stands for several HAZOP causes, and has less than the sum of their frequencies."""
    whole = a.study.scenarios[s.entered.id]
    for cause in (x for x in s.entered.causes if len(x.hazop) > 1):
        stated: dict[str, float] = {}
        seen: set[str] = set()
        for entry in (a.hazop[x] for x in cause.hazop if x in a.hazop and a.citations[x] == 1):
            # One event is often entered under several deviations.
            marks = {id_key(entry.cause), *map(tag_key, equipment_in(entry.cause)[:1])}
            frequency = a.ratings[entry.id].frequency or frequency_in_cause(entry)
            if frequency and seen.isdisjoint(marks):
                stated[entry.id] = frequency
                seen |= marks
        causes = {x.name: x.frequency or math.inf for name in stated for x in whole.causes_by_entry[name]}
        theirs, ours = math.fsum(stated.values()), math.fsum(causes.values())
        if len(stated) > 1 and not within(theirs, ours * _ROUNDING):
            message = (
                f"The HAZOP entries {listing(stated)} add up to {scientific(theirs, against=ours)} per year, "
                f"but the LOPA uses {scientific(ours, against=theirs)}."
            )
            remedy = "Enter their sum. If they are one event, give them the same Cause in the HAZOP."
            finding = s.finding("frequency-differs", message, remedy, cause.origin.of("frequency"))
            yield s.doubt(finding, at_least({x: y * theirs / ours for x, y in causes.items()}), a.gates)


def severity_differs(s: ScenarioContext, a: StudyContext) -> Iterator[Finding | Doubt]:
    """A finding where a scenario and its HAZOP entry differ in severity.

    It is a doubt if the entry's severity has the lower tolerable frequency.
    """
    own = list(filter(None, (s.entered.severity, *s.entered.severities.values())))
    for entry in filter(None, map(a.hazop.get, s.entered.hazop) if own else ()):
        # A scenario for one category is held against the entry's severity for that category.
        rated = dict(a.ratings[entry.id].other_severities)
        only = {item.category for item in s.entered.criteria}
        pairs = [("", own, rated.get(only.pop() or "", entry.severity) if len(only) == 1 else entry.severity)]
        for category, code in a.ratings[entry.id].other_severities:
            if ours := s.entered.severities.get(category):
                pairs.insert(0, (category, [ours], code))
        unlike = (
            (category, ours, x)
            for category, ours, x in ((one, other, _gravest(a, x, one)) for one, other, x in pairs)
            if x and not any(_same_class(a, b) for a in ours for b in map(str.strip, x.split("/")))
        )
        for category, codes, theirs in islice(unlike, 1):
            which = f" for {category}" if category else ""
            message = (
                f"The severity{which} is {listing(codes)} in the LOPA, but {theirs} in the HAZOP entry "
                f"{entry.id}."
            )
            source = s.entered.origin.of("severity")
            finding = s.finding("severity-differs", message, "Make them agree.", source)
            held = category or s.result.category
            limit = a.ranking.tolerable(theirs, held) or _tolerated_elsewhere(a, theirs)
            is_graver = limit and limit < (a.results[s.entered.id].tolerable_frequency or 0)
            yield (
                Doubt(finding, with_scenario(s.entered.id, tolerating(limit, held)))
                if limit and is_graver
                else finding
            )


def _gravest(a: StudyContext, severity: str | None, category: str) -> str | None:
    """The class with the strictest criterion in a severity such as "S4/S5", if each has a criterion."""
    if not severity or "/" not in severity:
        return severity
    limits = {x: a.ranking.tolerable(x, category or None) for x in map(str.strip, severity.split("/"))}
    return min(limits, key=lambda x: limits[x] or 0.0) if all(limits.values()) else severity


def _tolerated_elsewhere(a: StudyContext, severity: str) -> float | None:
    """The highest tolerable frequency among the scenarios of this severity, for want of Criteria."""
    alike = (x for x in a.scenarios if x.severity and _same_class(x.severity, severity))
    return max(filter(None, (x.tolerable_frequency for x in alike)), default=None)


def _same_class(first: str, second: str) -> bool:
    bare = [re.sub(r"^[a-z]+(?=\d)", "", id_key(text)) for text in (first, second)]
    return id_key(first) == id_key(second) or (bare[0] == bare[1] and (first.isdigit() or second.isdigit()))


def no_criterion(s: ScenarioContext, a: StudyContext) -> Iterator[Finding]:
    """A finding where a scenario has a severity in a category that has no tolerable frequency."""
    judged = {item.category for item in s.entered.criteria}
    judged |= {"safety"} if None in judged else set()
    if s.entered.criteria and (unjudged := [name for name in s.entered.severities if name not in judged]):
        is_rated = any(method.required_sil is not None for method in s.result.other_methods)
        message = f"The scenario has a severity for {listing(unjudged)}, but no TMEL for it."
        source = s.entered.origin.of(f"severity_{unjudged[0]}")
        yield s.finding(
            "no-criterion",
            message,
            "Add its Tolerable frequency to Criteria.",
            source,
            level="note" if is_rated else "error",
        )


def methods_differ(s: ScenarioContext, a: StudyContext) -> Iterator[Finding | Doubt]:
    """A finding where the SIL matrix or risk graph differs from the LOPA; a doubt if its SIL is higher."""

    def name(sil: int) -> str:
        return sil_name(sil) if sil else "no SIL"

    for other in s.result.other_methods:
        if other.required_sil is not None and s.result.required_sil not in (None, other.required_sil):
            asks_more = other.required_sil > (s.result.required_sil or 0)
            finding = s.finding(
                "methods-differ",
                f"The {other.method} gives {name(other.required_sil)} ({other.basis}). The LOPA, which "
                f"governs, gives {name(s.result.required_sil or 0)}.",
                "Check the classes and the calibration. To apply that SIL, enter it as the Target SIL.",
                other.source,
                level="warning" if asks_more else "note",
            )
            yield Doubt(finding, asking(sil=other.required_sil)) if asks_more else finding


def beyond_sil_4(s: ScenarioContext, a: StudyContext) -> Iterator[Finding]:
    """A finding for a scenario that needs more risk reduction than a SIL 4 function gives."""
    if (s.result.required_sil or 0) > HIGHEST_SIL:
        message = "The scenario needs more than SIL 4, which cannot be claimed for a single SIF."
        yield s.finding("beyond-sil-4", message, "Change the process, or add IPLs.")


def no_sif(s: ScenarioContext, a: StudyContext) -> Iterator[Finding]:
    """A finding for a scenario that exceeds its tolerable frequency and has no SIF."""
    if not s.result.sif and s.result.tolerable is False:
        message = (
            f"The scenario needs a further RRF of {ratio(s.result.required_rrf, against=1)} to meet its "
            "TMEL, and has no SIF."
        )
        yield s.finding("no-sif", message, "Add a SIF or another IPL.")


RULES = (
    beyond_sil_4,
    no_sif,
    not_a_safeguard,
    another_in_the_hazop,
    only_recommended,
    frequency_differs,
    entries_merged,
    severity_differs,
    no_criterion,
    methods_differ,
)
