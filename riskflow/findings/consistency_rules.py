"""Doubts where the LOPA gives one cause or one layer two figures, or credits a SIF under another name."""

import re
from collections import defaultdict
from collections.abc import Iterator

from riskflow.findings.context import ScenarioContext, StudyContext
from riskflow.findings.doubts import Doubt, at_least, credited_at
from riskflow.findings.plausible import ROUNDING
from riskflow.findings.quantities import figure_in
from riskflow.notation import listing, scientific
from riskflow.study.further import further_in
from riskflow.study.lists import SIF_TAG, tags_in
from riskflow.study.loops import loop_of
from riskflow.study.model import Cause, Layer
from riskflow.study.names import tag_key, word_key
from riskflow.tables.values.basic import FREQUENCY
from riskflow.tables.words import words_of

_STATED_PFD = re.compile(r"PFD(?:avg)?(?: of)?[ =:]*(\d+(?:\.\d+)?(?:[eE]-\d+)?)(?! ?[x×/]| in )")
_TO_COMPARE = re.compile(r"(?i)generic|typical|max|upper|worst|possible|potential|op(?:s|portun)")
_OF_A_FREQUENCY = {"frequency", "cause", "lopa", "location", "data", "credited"}


def _tags(layer: Layer) -> frozenset[str]:
    return frozenset(map(tag_key, (*layer.tags, *tags_in(layer.name))))


def _name(layer: Layer) -> str:
    """The name of a bund or the like, which is one thing whatever the cause. An alarm or a procedure may differ."""
    return word_key(layer.name) if layer.is_named and layer.kind == "passive" else ""


def credit_in_the_name(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a layer's name, such as "Bund (PFD 0.1)", has a higher PFD than is credited."""
    for layer in dict.fromkeys(x for cause in s.entered.causes for x in cause.layers if "PFD" in x.name):
        if (words := _STATED_PFD.search(layer.name)) and layer.pfd * ROUNDING < float(words[1]) <= 1:
            message = f'"{layer.name}" is credited with a PFD of {scientific(layer.pfd)}.'
            finding = s.finding("stated-elsewhere", message, "Make them agree.", layer.address)
            yield s.doubt(finding, credited_at([layer], float(words[1])), a.gates)


def two_credits(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where one scenario credits the same tags with two PFDs. They are tried at the higher."""
    alike: dict[object, dict[Layer, None]] = defaultdict(dict)
    causes = a.study.scenarios[s.entered.id].causes  # with those of its other SIFs
    for layer in (
        (x for cause in causes for x in cause.layers if x.pfd < 1 and not x.sif) if causes[1:] else ()
    ):
        if layer.kind not in ("modifier", "enabling") and (tags := _tags(layer) or _name(layer)):
            alike[tags, layer.kind][layer] = None
    for layers in (x for x in alike.values() if len(x) > 1):
        best, worst = min(layers, key=lambda x: x.pfd), max(layers, key=lambda x: x.pfd)
        if worst.pfd > best.pfd * ROUNDING:
            message = (
                f'"{best.name}" is credited with a PFD of {scientific(best.pfd)}, but with '
                f"{scientific(worst.pfd)} at {worst.address}."
            )
            remedy = "Make them agree. If it works better against one cause, have a waiver approved."
            finding = s.finding("stated-elsewhere", message, remedy, best.address)
            yield s.doubt(finding, credited_at(layers, worst.pfd), a.gates)


def frequency_beside(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a further column of a cause's row has a higher frequency, and is no figure for comparison."""
    for cause in (x for x in s.entered.causes if x.frequency and x.origin.extra):
        for cell in (x for x in further_in(cause.origin) if not _TO_COMPARE.search(x.header)):
            words = words_of(cell.header)
            is_its_own = words.has("frequency") and words.terms <= _OF_A_FREQUENCY and not words.unknown
            stated = figure_in(cell, FREQUENCY) if is_its_own else None
            if stated and stated > (cause.frequency or 0.0) * ROUNDING:
                message = f'The frequency of "{cause.name}" is not the "{cell}" on its row.'
                finding = s.finding("frequency-differs", message, "Keep the one that applies.", cell.address)
                yield s.doubt(finding, at_least({cause.name: stated}), a.gates)


def two_frequencies(a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a cause has the words and the tags of another scenario's, and a lower frequency."""
    alike: dict[object, list[tuple[ScenarioContext, Cause]]] = defaultdict(list)
    for s in a.scenario_parts:
        for cause in (x for x in s.entered.causes if x.frequency and x.tags):
            alike[word_key(cause.name), frozenset(map(tag_key, cause.tags))].append((s, cause))
    for uses in (x for x in alike.values() if len(x) > 1):
        other, worst = max(uses, key=lambda x: x[1].frequency or 0.0)
        most = worst.frequency or 0.0
        for s, cause in (x for x in uses if (x[1].frequency or 0.0) * ROUNDING < most):
            message = (
                f'The frequency of "{cause.name}" is {scientific(cause.frequency or 0.0)} per year, but '
                f"{scientific(most)} in {other.entered.id}."
            )
            remedy = "Make them agree. If only some of its occurrences count here, add an enabling condition."
            finding = s.finding("frequency-differs", message, remedy, cause.origin.of("frequency"))
            yield s.doubt(finding, at_least({cause.name: most}), a.gates)


def _loop(tag: str) -> tuple[str, ...]:
    """The area, the variable and the number, which a sensor and its trip have in common."""
    loop = loop_of(tag)
    return loop.area, loop.letters[:1], loop.number


def sif_under_another_name(a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a layer has the valve or the words of another SIF, and more credit than that achieves."""
    owners: dict[str, set[str]] = defaultdict(set)
    by_words: dict[str, set[str]] = defaultdict(set)
    by_loop: dict[tuple[str, ...], set[str]] = defaultdict(set)
    for sif in a.study.sifs.values():
        events = a.sifs[sif.id].calculation.drawn_events if sif.top_gate else ()
        for tag in (*(x for row in sif.subsystems for x in row.tags), *(x for y in events for x in y.tags)):
            owners[tag_key(tag)].add(sif.id)
            if loop_of(tag).is_sensor:
                by_loop[_loop(tag)].add(sif.id)
        for words in filter(None, (sif.id, sif.description, sif.top_gate)):
            by_words[word_key(words)].add(sif.id)
    for s in a.scenario_parts:
        layers = (x for cause in s.entered.causes for x in cause.layers if x.pfd < 1 and not x.sif)
        for layer in dict.fromkeys(layers):
            cells = layer.further if layer.kind == "other" else ()
            said = (layer.name, *(x.text for x in cells if not x.tag and SIF_TAG.fullmatch(x.text)))
            names = {x for words in said for x in by_words.get(word_key(words), ())}
            if any(loop_of(x).is_valve for x in layer.tags):
                names |= set.intersection(*(owners[tag_key(x)] for x in layer.tags))
            if layer.kind == "other" and re.search(r"(?i)\btrip|interlock", layer.name):
                names |= {y for x in (*layer.tags, *tags_in(layer.name)) for y in by_loop[_loop(x)]}
            names -= {s.entered.sif}
            pfd = min((a.sifs[x].calculation.pfd or 1.0 for x in names), default=0.0)
            if pfd > layer.pfd:
                message = (
                    f'"{layer.name}" appears to be {listing(sorted(names), "or")}, which achieves only '
                    f"{scientific(pfd)}, and is credited with {scientific(layer.pfd)}."
                )
                finding = s.finding("stated-elsewhere", message, "Name the SIF in the layer.", layer.address)
                yield s.doubt(finding, credited_at([layer], pfd), a.gates)


RULES = (credit_in_the_name, two_credits, frequency_beside)
STUDY_RULES = (two_frequencies, sif_under_another_name)
