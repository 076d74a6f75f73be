"""Doubts where the HAZOP says something of a scenario that its LOPA does not carry."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from riskflow.findings import comments, figures
from riskflow.findings.context import ScenarioContext, StudyContext
from riskflow.findings.credit_rules import OPERATORS, PEOPLE, credited, spill_ignitions
from riskflow.findings.doubts import Doubt, asking, credited_at, each_layer, tolerating
from riskflow.findings.lopa_comment_rules import IS_ABSENT, NO_CREDIT, STATUS
from riskflow.findings.lopa_rules import frequency_in_cause, traced_layers
from riskflow.findings.safeguards import is_among
from riskflow.notation import listing, scientific
from riskflow.results.hazards import HazopResult
from riskflow.sil_bands import within
from riskflow.study.lists import SIF_TAG, tags_in
from riskflow.study.model import Cause, Criterion, Layer, Scenario
from riskflow.study.names import id_key, tag_key
from riskflow.tables.column import CATEGORIES
from riskflow.trace.lookalikes import same_as

_BARE_STATUS = re.compile(rf"(?i)(?:(?:but|is|currently) )*{STATUS}(?: (?:since|until|pending|in) .*)?")
_FED_FROM = re.compile(
    r"(?i)(?!.*\b(?:not|independent|separate|different|apart)\b)(.+?)\b(?:from|via|uses|using|shares|driven by) (.*)"
)


def _cited(s: ScenarioContext, a: StudyContext) -> list[HazopResult]:
    return [a.hazop[name] for name in s.entered.hazop if name in a.hazop]


def safeguard_denied(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where the HAZOP says of a credited layer that it is not in place, or earns no credit."""
    for layer, entries in ((x, y) for x, y in traced_layers(s, a) if not x.sif):
        tags = set(map(tag_key, (*layer.tags, *tags_in(layer.name))))
        for entry in entries:
            listed = [x for x in _with_statuses(entry.safeguards) if not SIF_TAG.search(x)]
            if not any(map(_denial, listed)):
                continue
            by_tag = [x for x in listed if not tags.isdisjoint(map(tag_key, tags_in(x)))]
            own = by_tag or [x for x in listed if is_among(layer, [x])]
            # Of several safeguards that could be the layer, any sound one will do.
            against = own if all(map(_denial, own)) else by_tag
            if words := next(filter(_denial, against), None):
                message = f'"{layer.name}" is credited, but the HAZOP entry {entry.id} says "{words}".'
                remedy = "Remove the credit, or correct the HAZOP."
                finding = s.finding(_denial(words) or "", message, remedy, layer.address)
                yield s.doubt(finding, credited_at([layer], 1), a.gates)


def safeguard_shares(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where the HAZOP says that a credited layer is fed from the SIF's sensor, or from the cause's."""
    in_sif = a.tags.named_under(s.entered.sif) if s.entered.sif else {}
    for cause, result in zip(s.entered.causes, s.result.causes, strict=True):
        used = (*in_sif.values(), *result.tags)
        texts = [
            x for name in cause.hazop or s.entered.hazop if name in a.hazop for x in a.hazop[name].safeguards
        ]
        for words in filter(None, map(_FED_FROM.fullmatch, comments.sentences(texts))):
            shared = {tag_key(x) for tag in tags_in(words[2])[:1] for x in same_as(tag, used)}
            for layer in credited(cause, "bpcs", *OPERATORS) if shared else ():
                is_known = not shared.isdisjoint(map(tag_key, (*layer.tags, *tags_in(layer.name))))
                if not (is_known or SIF_TAG.search(words[1])) and is_among(layer, [words[1]]):
                    message = (
                        f'"{layer.name}" is credited as independent, but the HAZOP says "{words.string}".'
                    )
                    remedy = "Enter that sensor among the layer's Tags, or correct the HAZOP."
                    finding = s.finding("similar-tags", message, remedy, layer.address)
                    yield s.doubt(finding, credited_at([layer], 1, cause.name), a.gates)


def _with_statuses(safeguards: Sequence[str]) -> list[str]:
    """The safeguards, each with a status such as "out of service" that a comma had parted from it."""
    joined: list[str] = []
    for text in safeguards:
        joined.append(f"{joined.pop()}, {text}" if joined and _BARE_STATUS.fullmatch(text) else text)
    return joined


def _denial(text: str) -> str | None:
    """The code of the finding that these words about a safeguard raise, if any."""
    facts = comments.sentences([text])
    if any(map(IS_ABSENT.search, facts)):
        return "not-in-place"
    return "comment-differs" if any(map(NO_CREDIT.search, facts)) else None


def unassessed_entry(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt for each HAZOP entry outside the LOPA that has this scenario's SIF, and harm as grave.

    An entry that the risk matrix has screened out counts only if it is more frequent than all the causes.
    """
    cited, frequencies = _cited(s, a), [cause.frequency or 0.0 for cause in s.result.causes]
    if not (cited and s.entered.sif and any(frequencies)):
        return
    for entry in a.uncited.get(tag_key(s.entered.sif), ()):
        stated = _stated_frequency(entry, a)
        is_screened = (stated or entry.risk) and within(stated, math.fsum(frequencies))
        if a.matrix and (is_screened or a.matrix.regions.get(entry.risk or "") == "unacceptable"):
            continue  # an intolerable one has its own finding
        if not (any(_is_as_grave(entry, x, a) for x in cited) or _is_the_gravest(entry, s, a)):
            continue
        message = (
            f"The HAZOP entry {entry.id} is at least as severe and relies on {s.entered.sif}, but has "
            "not been taken to LOPA."
        )
        message += f" Its frequency is {scientific(stated)} per year." if stated else ""
        finding = s.finding("no-lopa", message, "Add it to the LOPA as a Cause.", entry.source)
        is_graver = entry.severity and all(x.severity != entry.severity for x in cited)
        limit = a.ranking.tolerable(entry.severity or "", s.result.category) if is_graver else None
        change = partial(
            _with_cause, entry, stated or max(frequencies), s.entered.causes, limit, s.result.category
        )
        yield s.doubt(finding, change, a.gates)


def _stated_frequency(entry: HazopResult, a: StudyContext) -> float:
    """The highest frequency that an entry gives as a figure, in words, or as the least of its class; or 0."""
    classes = a.study.matrix.likelihoods if a.study.matrix else ()
    least = (x.low for x in classes if x.code == entry.likelihood)
    in_words = map(comments.how_often, (entry.likelihood or "", *a.entries[entry.id].origin.extra.values()))
    in_cause = (frequency_in_cause(entry), figures.frequency_appended(entry.cause))
    return max(filter(None, (entry.frequency, *in_cause, *least, *in_words)), default=0.0)


def _is_the_gravest(entry: HazopResult, s: ScenarioContext, a: StudyContext) -> bool:
    """Whether an entry is graver than all that the SIF's scenarios cite, as it is where a reference is wrong."""
    names = (name for x in a.sifs[s.entered.sif or ""].scenarios for name in x.hazop)
    cited = [a.hazop[name].severity for name in names if name in a.hazop]
    return bool(cited) and all(
        x and entry.severity and x != entry.severity and a.ranking.covers(entry.severity, x) for x in cited
    )


def _is_as_grave(entry: HazopResult, cited: HazopResult, a: StudyContext) -> bool:
    """Whether an entry has the node or the consequence of a cited one, and no milder severity."""
    is_same = bool(entry.consequence) and id_key(entry.consequence) == id_key(cited.consequence)
    if not (entry.severity and cited.severity):
        return is_same
    return (is_same or entry.node == cited.node) and a.ranking.covers(entry.severity, cited.severity)


def _with_cause(
    entry: HazopResult,
    frequency: float,
    beside: Sequence[Cause],
    limit: float | None,
    category: str | None,
    scenario: Scenario,
) -> Scenario:
    """The scenario with the entry as one more cause, which has the modifiers and the layers that it lists."""

    def kept(cause: Cause) -> tuple[Layer, ...]:
        return tuple(x for x in cause.layers if x.kind == "modifier" or is_among(x, entry.safeguards))

    names = {x.name for x in beside}
    alike = [x for x in scenario.causes if x.name in names]
    model = min(alike, key=lambda cause: math.prod(x.pfd for x in kept(cause)))
    cause = Cause(f"{entry.id}: {entry.cause}", frequency, None, (), kept(model), model.origin, sif=model.sif)
    scenario = replace(scenario, causes=(*scenario.causes, cause))
    return tolerating(limit, category)(scenario) if limit else scenario


def category_left_out(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where the HAZOP rates a category that no scenario carries, and its criterion asks for more."""
    for entry in _cited(s, a) if s.entered.criteria else ():
        entered = a.entries[entry.id]
        rated = {
            **{x: y.severity for x, y, _ in entered.by_category},
            **dict(entered.rating.other_severities),
        }
        for category, code in rated.items():
            limit = a.ranking.tolerable(code or "", category)
            if not limit or category in a.categories[entry.id]:
                continue
            # A criterion for no category in particular stands for all that tolerate as much or more.
            is_general = any(x.category is None for x in s.entered.criteria)
            is_general = is_general or all(x.category != category for x in a.study.criteria)
            if is_general and within(s.result.tolerable_frequency or 0.0, limit):
                continue
            criterion = Criterion(code, limit, None, category, entered.origin, entry.source)
            change = partial(_held_to, criterion, spill_ignitions(s, a) if category == "environment" else [])
            if s.corrected(change, a.gates):
                message = (
                    f"The HAZOP entry {entry.id} is rated {code} for {category}, which the LOPA leaves out."
                )
                remedy = f'Enter it in the LOPA under "Severity ({category})".'
                source = entered.origin.of(f"severity_{category}")
                yield s.doubt(s.finding("severity-differs", message, remedy, source), change, a.gates)


def _held_to(criterion: Criterion, ignitions: Sequence[Layer], scenario: Scenario) -> Scenario:
    """The scenario with one more criterion. What spares only people is no credit against other harm."""
    layers = (x for cause in scenario.causes for x in cause.layers if not x.applies_to)
    spare_people = [x for x in layers if x.kind in ("modifier", "enabling") and PEOPLE.search(x.name)]
    if criterion.category in ("environment", "asset"):
        others = tuple(x for x in CATEGORIES if x != criterion.category)
        scenario = each_layer([*spare_people, *ignitions], lambda x: replace(x, applies_to=others))(scenario)
    return replace(scenario, criteria=(*scenario.criteria, criterion))


def other_sif_named(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt for a SIF that the HAZOP relies on, where the scenario has none of that entry's SIFs."""
    if not (s.entered.sif and s.result.required_pfd):
        return
    for entry in _cited(s, a):
        keys = {tag_key(name) for text in entry.safeguards for name in SIF_TAG.findall(text)}
        trips = (x for x in entry.safeguards if "trip" in x.lower() and not keys)
        keys = keys or {y for text in trips for x in tags_in(text) for y in a.sifs_by_tag.get(tag_key(x), ())}
        whole = a.study.scenarios[s.entered.id]
        # Where the causes differ in their SIFs, an entry is held against those that are traced to it.
        traced = [x for x in whole.causes if x.sif and entry.id in x.hazop]
        own = [x.sif or "" for x in traced] or whole.sifs
        if a.citations[entry.id] > 1 or not keys.isdisjoint(map(tag_key, (*own, *whole.layer_sifs))):
            continue
        if named := tuple(x for x in a.sifs if keys and tag_key(x) in keys):
            message = (
                f"The HAZOP entry {entry.id} relies on {listing(named)}, but the LOPA on {s.entered.sif}."
            )
            finding = s.finding("sif-differs", message, "Make them agree.", entry.source)
            yield Doubt(replace(finding, sifs=named), asking(s.result.required_pfd))


RULES = (
    safeguard_denied,
    safeguard_shares,
    other_sif_named,
    category_left_out,
    unassessed_entry,
)
