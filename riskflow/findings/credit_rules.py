"""Doubts about what a scenario takes credit for: its causes' frequencies, its layers and its modifiers."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from riskflow.findings import plausible
from riskflow.findings.context import ScenarioContext, StudyContext
from riskflow.findings.doubts import Doubt, at_least, credited_at, each_layer
from riskflow.notation import YEAR, listing, plain, scientific
from riskflow.sil_bands import within
from riskflow.study.layer_kinds import kind_by_words
from riskflow.study.lists import SIF_TAG, is_stated, tags_in
from riskflow.study.model import Cause, Layer
from riskflow.tables.column import CATEGORIES

OPERATORS = ("alarm", "operator", "human")
_CONDITIONS = ("modifier", "enabling")
_LOOP = re.compile(
    r"(?i:\b(bpcs|dcs|control (loop|system|valve|fail)|controller|régulation|regel(ung|kreis))"
    r"|\b(level|pressure|flow|temperature) (loop|control))|\b[AFLPT]D?I?CV?[- ]?\d"
)
PEOPLE = re.compile(
    r"(?i)^(?!.*ignition).*presen|occupan|people|person|fatal|injur|vulnerab|restricted access|exposure|manned"
    r"|(operator|worker|staff|man)s? (in |on site|near)"
)
_UPKEEP = re.compile(
    r"(?i)(?:(?:operator|staff|routine|regular|periodic|annual|preventive|planned|site) )*(?:training|competenc"
    r"|inspection|maintenance|sign(?:s|age)\b|ppe\b|housekeeping|management of change|emergency (?:response|plan)"
    r"|fire (?:brigade|service|team|fighting)|(?:\w+ )?procedures? ?(?:and|&|/|,) ?(?:\w+ )?training)"
)
_GOES_WELL = re.compile(
    r"(?i)\b(?:probability|chance|fraction)(?: of| that)?(?: time| an?| the)? "
    r"(?:no ignition|non-ignition|escap(?:e|ing)$"
    r"|success|un(?:manned|occupied)|operator (?:responds|acts|succeeds))|^area un(?:manned|occupied)$"
)
_CHECK_VALVE = re.compile(r"(?i)check valve|non[- ]?return|\bnrv")
_IGNITION = re.compile(r"(?i)\bignit")
_TOXIC = re.compile(  # or a substance that harms and does not burn
    r"(?i)toxic|asphyx|poison|\b(?:chlorine|bromine|phosgene|sul(?:f|ph)ur (?:di|tri)oxide|oleum|caustic"
    r"|hydrogen (?:fluoride|chloride)|(?:hydrofluoric|hydrochloric|sul(?:f|ph)uric) acid)\b"
)
_BURNS = re.compile(r"(?i)fire|flam|explo|ignit|burn|vce|bleve")
_SPILL = re.compile(
    r"(?i)\b(?:spill|slick|pollut|contaminat|to (?:the )?"
    r"(?:sea|river|creek|canal|lake|estuary|harbou?r|soil|ground ?water|watercourse)\b)"
)
_NO_SPILL = re.compile(r"(?i)\b(?:no|not|without)\b|fire-? ?water|run-?off|smoke|soot")


def credited(cause: Cause, *kinds: str) -> list[Layer]:
    """A cause's credited layers of these kinds, the lowest PFD first. Other SIFs are left out."""
    found = (x for x in cause.layers if x.pfd < 1 and not x.sif)
    return sorted(
        (x for x in found if not {x.kind, x.barrier, x.seems}.isdisjoint(kinds)), key=lambda x: x.pfd
    )


def is_loop(cause: Cause) -> bool:
    """Whether a cause is a control system failure, by its Cause type or else by its words and tags."""
    return (
        cause.kind == "bpcs" if cause.kind else _LOOP.search(" ".join((cause.name, *cause.tags))) is not None
    )


def _layers(s: ScenarioContext, *kinds: str) -> dict[Layer, None]:
    """The scenario's credited layers of these kinds, or with no kinds all of them, each once."""
    every = (x for cause in s.entered.causes for x in (credited(cause, *kinds) if kinds else cause.layers))
    return dict.fromkeys(x for x in every if x.pfd < 1)


def credit_beyond_ten(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt for each control loop or operator credited with a lower PFD than BEST_CREDIT."""
    best = plausible.BEST_CREDIT
    for code, who, kinds in (
        ("bpcs-credit", "a BPCS loop", ("bpcs",)),
        ("operator-credit", "an operator response", OPERATORS),
    ):
        for layer in (x for x in _layers(s, *kinds) if not within(best, x.pfd)):
            message = (
                f'"{layer.name}" is credited with a PFD of {scientific(layer.pfd, against=best)}, but the '
                f"limit for {who} is {scientific(best, against=layer.pfd)}."
            )
            finding = s.finding(code, message, f"Enter {best}, or design it as a SIF.", layer.address)
            yield s.doubt(finding, credited_at([layer], best), a.gates)


def implausible_credit(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt for each layer with an implausibly low PFD, other than a loop, an operator or a modifier."""
    judged = _layers(s, "bpcs", *OPERATORS, *_CONDITIONS)
    for layer in (x for x in _layers(s) if x not in judged and not x.sif):
        has_source = is_stated(layer.reference)
        if SIF_TAG.match(layer.name) and not (has_source or (s.entered.sif and s.entered.sif in layer.name)):
            best = usual = plausible.BEST_CREDIT
            reason = "it is a SIF that this study does not verify"
        elif _CHECK_VALVE.search(layer.name):
            best, usual = plausible.USUAL_LAYER, plausible.BEST_CREDIT
            reason = f"the limit for two check valves in series is {scientific(best, against=layer.pfd)}"
        else:
            best = plausible.BEST_LAYER_WITH_SOURCE if has_source else plausible.BEST_LAYER
            usual = plausible.USUAL_LAYER
            reason = f"the typical value is {scientific(usual, against=layer.pfd)}"
        if not within(best, layer.pfd):
            message = f'"{layer.name}" is credited with a PFD of {scientific(layer.pfd)}, but {reason}.'
            is_settled_by_source = not (has_source or _CHECK_VALVE.search(layer.name))
            remedy = (
                f"Correct it, or {'give its Source' if is_settled_by_source else 'have a waiver approved'}."
            )
            finding = s.finding("implausible-credit", message, remedy, layer.address)
            yield s.doubt(finding, credited_at([layer], usual), a.gates)


def stacked_modifiers(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a cause's modifiers and enabling conditions multiply to an implausibly low figure."""
    for cause in s.entered.causes:
        layers = [x for x in credited(cause, *_CONDITIONS) if "safety" in (x.applies_to or ("safety",))]
        product = math.prod(x.pfd for x in layers)
        has_sources = all(is_stated(x.reference) for x in layers)
        if within(plausible.BEST_MODIFIERS_WITH_SOURCE if has_sources else plausible.BEST_MODIFIERS, product):
            continue
        power = math.log(plausible.BEST_MODIFIERS) / math.log(product)
        message = (
            f'The conditional modifiers of "{cause.name}" multiply to '
            f"{scientific(product, against=plausible.BEST_MODIFIERS)}. A risk reduction of more than "
            f"{plain(1 / plausible.BEST_MODIFIERS)} from modifiers is unusual."
        )
        remedy = (
            "Correct them, or have a waiver approved."
            if has_sources
            else "Correct them, or give each a Source."
        )
        finding = s.finding("stacked-modifiers", message, remedy, layers[0].address)
        change = each_layer(layers, partial(_raised_to, power), cause.name)
        yield s.doubt(finding, change, a.gates)


def _raised_to(power: float, layer: Layer) -> Layer:
    return replace(layer, pfd=layer.pfd**power)


def operator_time(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt for each operator layer whose time to respond is less than the study requires."""
    least = a.study.settings.operator_time
    for layer in _layers(s, *OPERATORS):
        if layer.time_available is not None and not within(least, layer.time_available):
            message = (
                f'"{layer.name}" leaves {plain(layer.time_available)} minutes to respond, but the '
                f"operator needs {plain(least)}."
            )
            remedy = "Remove the credit, or set the alarm to give more time."
            finding = s.finding("operator-time", message, remedy, layer.address, level="error")
            yield s.doubt(finding, credited_at([layer], 1), a.gates)


def bpcs_rate(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a control loop, as an initiating event, fails less often than 1e-5 per hour.

    The parts of one loop may be separate causes, so those with one loop's letter and number are added.
    """
    frequencies: dict[str, float] = {}
    members: dict[str, list[Cause]] = defaultdict(list)
    for cause in s.entered.causes:
        tag = next(iter(tags_in(" ".join((*cause.tags, cause.name)))), "")
        loop = re.search(r"([A-Z])[A-Z]*\W?([\d-]+)", tag)
        if cause.gate and a.cause_tree(cause.gate).layers:
            continue  # its own initiating events are checked
        if frequency := a.gates[cause.gate] if cause.gate else cause.frequency:
            members[loop[1] + loop[2] if loop else cause.name].append(cause)
            frequencies[cause.name] = frequency
    least = plausible.LEAST_LOOP_RATE * YEAR
    for causes in members.values():
        total = math.fsum(frequencies[cause.name] for cause in causes)
        if within(least, total) or not any(map(is_loop, causes)):
            continue
        raised = {cause.name: frequencies[cause.name] * least / total for cause in causes}
        rare = [name for name in raised if frequencies[name] < plausible.LEAST_CAUSE]
        raised |= {name: max(raised[name], frequencies[name] * YEAR) for name in rare}
        as_hourly = f" The figure for {listing(rare)} is so low that it may be per hour." if rare else ""
        finding = s.finding(
            "bpcs-rate",
            f"The BPCS loop failure frequency ({listing(raised)}) is {scientific(total, against=least)} per "
            f"year, below the IEC 61511 limit of {scientific(least, against=total)} (1.00E-05 per hour)."
            + as_hourly,
            "Enter a Frequency of at least that limit. If it is not a BPCS failure, enter its Cause type.",
            causes[0].origin.of("frequency"),
            level="error" if any(cause.kind == "bpcs" for cause in causes) else "warning",
        )
        yield s.doubt(finding, at_least(raised), a.gates)


def implausible_frequency(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt for each initiating event with no Source that is so rare that it may be per hour."""
    for cause in s.entered.causes:
        frequency = cause.frequency
        if (
            frequency
            and frequency < plausible.LEAST_CAUSE
            and not (is_stated(cause.reference) or is_loop(cause))
        ):
            message = (
                f'The frequency of "{cause.name}" is unusually low, at {scientific(frequency)} per '
                "year. If that figure is per hour, "
                f"it is {scientific(frequency * YEAR)} per year."
            )
            remedy = "Correct it, or give its Source."
            finding = s.finding("implausible-frequency", message, remedy, cause.origin.of("frequency"))
            yield s.doubt(
                finding, at_least({cause.name: max(frequency * YEAR, plausible.LEAST_CAUSE)}), a.gates
            )


def modifier_mismatch(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a modifier that spares only people is credited for the environment or assets too."""
    others = [item.category for item in s.entered.criteria if item.category in ("environment", "asset")]
    layers = (x for x in _layers(s) if x.kind in ("modifier", "other", "enabling"))
    misfits = [x for x in layers if set(others) & set(x.applies_to or others) and PEOPLE.search(x.name)]
    if not misfits:
        return
    change = each_layer(misfits, lambda x: replace(x, applies_to=("safety",)))
    message = (
        f"{listing(x.name for x in misfits)} applies only to harm to people, but is also credited for "
        f"{listing(filter(None, others))}."
    )
    finding = s.finding("modifier-mismatch", message, 'Set its Applies to to "safety".', misfits[0].address)
    yield replace(s.doubt(finding, change, a.gates), is_quiet=not s.corrected(change, a.gates))


def spill_ignitions(s: ScenarioContext, a: StudyContext) -> list[Layer]:
    """The ignition probabilities credited for the environment, where the consequence is a spill."""
    said = (s.entered.description or "", *(a.hazop[x].consequence for x in s.entered.hazop if x in a.hazop))
    if not any(_SPILL.search(y) and not _NO_SPILL.search(y) for x in said for y in re.split("[,;.]", x)):
        return []
    layers = (x for x in _layers(s, *_CONDITIONS) if "environment" in (x.applies_to or CATEGORIES))
    return [x for x in layers if _IGNITION.search(x.name) and not re.search(r"(?i)\bno[nt]?\b", x.name)]


def ignition_of_a_spill(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where an ignition probability is credited for the environment, which a spill harms unlit."""
    if any(x.category == "environment" for x in s.entered.criteria) and (layers := spill_ignitions(s, a)):
        others = tuple(x for x in CATEGORIES if x != "environment")
        change = each_layer(
            layers, lambda x: replace(x, applies_to=tuple(y for y in x.applies_to if y in others) or others)
        )
        message = (
            f'"{layers[0].name}" is credited for the environment, but a spill does its harm without igniting.'
        )
        remedy = 'Set its Applies to to "safety".'
        finding = s.finding("modifier-mismatch", message, remedy, layers[0].address)
        yield replace(s.doubt(finding, change, a.gates), is_quiet=True)


def ignition_of_a_poison(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where an ignition probability is credited against a toxic consequence with no fire."""
    consequences = (a.hazop[x].consequence for x in s.entered.hazop if x in a.hazop)
    words = " ".join((s.entered.id, s.entered.description or "", *consequences))
    for layer in _layers(s, *_CONDITIONS) if _TOXIC.search(words) and not _BURNS.search(words) else ():
        if _IGNITION.search(layer.name):
            message = f'"{layer.name}" is credited, but the consequence is toxic and mentions no fire.'
            remedy = "Remove the credit, or describe the fire."
            finding = s.finding("modifier-mismatch", message, remedy, layer.address, level="warning")
            yield s.doubt(finding, credited_at([layer], 1), a.gates)


def enabling_after_the_demand(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where occupancy, ignition or a bund is entered as an enabling condition.

    An enabling condition lowers the demand rate. That people are there, or that a release ignites, does not.
    """
    for layer in _layers(s, "enabling"):
        is_a_barrier = kind_by_words(layer.name.partition(" ")[0]) in ("passive", "relief")
        if layer.kind == "enabling" and (
            PEOPLE.search(layer.name) or _IGNITION.search(layer.name) or is_a_barrier
        ):
            message = f'"{layer.name}" is an enabling condition, so it was assumed to reduce the demand rate.'
            finding = s.finding(
                "high-demand", message, "Set its Kind to modifier.", layer.address, level="warning"
            )
            change = each_layer([layer], lambda x: replace(x, kind="modifier"))
            yield replace(s.doubt(finding, change, a.gates), is_quiet=True)


def fundamental_credit(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt for each credited layer that only keeps others sound, such as training or maintenance."""
    for layer in (x for x in _layers(s) if x.kind not in _CONDITIONS):
        if layer.barrier == "fundamental" or (layer.barrier is None and _UPKEEP.match(layer.name)):
            message = (
                f'"{layer.name}" is a fundamental barrier: it supports other barriers, and is not an IPL.'
            )
            finding = s.finding("fundamental-credit", message, "Set Credited to no.", layer.address)
            yield s.doubt(finding, credited_at([layer], 1), a.gates)


def good_outcome_credited(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a figure is named as the chance that all goes well. It is tried at one minus that."""
    for layer in (x for x in _layers(s) if x.pfd < 0.5 and _GOES_WELL.search(x.name)):
        message = f'"{layer.name}" is named for the good outcome, but its figure is credited as that of the bad one.'
        remedy = "Enter one minus the figure, and name it for what goes wrong."
        finding = s.finding("implausible-credit", message, remedy, layer.address)
        yield s.doubt(finding, credited_at([layer], 1 - layer.pfd), a.gates)


RULES = (
    good_outcome_credited,
    credit_beyond_ten,
    implausible_credit,
    stacked_modifiers,
    operator_time,
    bpcs_rate,
    implausible_frequency,
    modifier_mismatch,
    ignition_of_a_spill,
    ignition_of_a_poison,
    enabling_after_the_demand,
    fundamental_credit,
)
