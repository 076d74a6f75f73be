"""Doubts about whether a scenario's causes, layers and SIFs fail independently of each other."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import accumulate, combinations
from operator import mul

from riskflow.findings import similar_tag_rules
from riskflow.findings.context import ScenarioContext, StudyContext
from riskflow.findings.credit_rules import OPERATORS, credited, is_loop
from riskflow.findings.doubts import (
    Doubt,
    ScenarioEdit,
    credited_at,
    sharing,
    with_scenario,
)
from riskflow.notation import instead_of, listing, precise
from riskflow.results.findings import Finding
from riskflow.study.lists import tags_in
from riskflow.study.model import Layer, Scenario
from riskflow.study.names import tag_key

MOST_CONTROL_LOOPS = 2  # the cause's own included
_IN_CONTROL_SYSTEM = re.compile(r"(?i)\b(?:dcs|bpcs|pcs|scada|control system)\b")
_IS_CONTROL_SYSTEM = re.compile(r"(?i)\b(?:dcs|bpcs)\b")
_OWN_SYSTEM = re.compile(
    r"(?i)independ|hard-?wired|separate|stand-?alone|dedicated|annunciat|detect|\bsis\b|f&g"
)
_ONE_THING = {
    "ignition probability": r"\bignit|^(?:probability of )?(?:pool |jet |flash )?fire(?: given (?:a )?\w+)?$",
    "probability of fatality": r"fatal|vulnerab",
    "occupancy": r"occupan|presen(?:ce|t)\b(?! of)|presence of (?:pe|op)|restricted access|manned|manning"
    r"|(?:personnel|people|persons?|operators?|workers?|staff) (?:being |is |are )?(?:in|near|at|exposed|on site)\b",
    "a relief device": r"\b(?:psv|prv|relief|safety valve)",
    "a bund": r"\b(?:bund|dike|dyke)",
}
_A_CASE = re.compile(
    r"(?i)\s*\(?\b(?:low|high|min(?:imum)?|max(?:imum)?|best|worst|generic|typical|claimed|used|site|normal"
    r"|(?:during |in )?upset)(?: case)?\)?$"
)
_IGNITIONS = tuple(re.compile(rf"(?i)(?<!no )\b{x} ignition") for x in ("immediate", "delayed"))
_A_GROUP = re.compile(
    r"(?i)(?:(?:all|prevent\w+|mitigat\w+|protection|conditional|existing) )+(?:layers|IPLs|barriers|modifiers)"
    r"(?: \(.*\))?"
)
_VESSEL = re.compile(r"\b(?:\d+-)?(?:[A-Z]|TK)-?\d+[A-Z]?\b")
_TOLD_APART = re.compile(r"(?i)second|spare|redundant|independ|tertiary|delayed|immediate|off-?site|\bnot?\b")


def shared_equipment(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt for each tag that serves two or more of a cause, its layers and the SIF."""
    joint, result = s.result.dependence, s.result
    figures = ""
    if joint and joint.required_pfd != result.required_pfd and joint.required_pfd and result.required_pfd:
        figures += (
            f" Allowing for this, the target PFDavg is {instead_of(joint.required_pfd, result.required_pfd)}."
        )
    if (
        joint
        and joint.frequency_with_sif is not None
        and precise(joint.frequency_with_sif) != precise(result.frequency_with_sif)
    ):
        under = f" for {joint.category}" if joint.category != result.category else ""
        figures += (
            f" The mitigated frequency{under} per year is "
            f"{instead_of(joint.frequency_with_sif, result.frequency_with_sif)}."
        )
    for item in s.sharings:
        message = f"{item.tag} is shared by {listing(item.users)}, which the LOPA assumes to be independent.{figures}"
        remedy = "Remove the credit, or give each its own equipment."
        finding = s.finding("shared-equipment", message, remedy, item.source)
        key = tag_key(item.tag)
        layers = (x for x in s.entered.layer_sifs if key in a.tags.named_under(x))
        sifs = tuple(dict.fromkeys((*finding.sifs, *layers)))
        yield Doubt(replace(finding, tags=(item.tag,), sifs=sifs), sharing(key))


def untagged_sifs(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where two SIFs credited together use one kind of device, with no tags to tell them apart."""

    def devices(name: str) -> dict[str, bool]:
        rows = a.study.sifs[name].subsystems
        return {
            x.name: bool(row.tags) for row in rows for x in row.members() if not (x.nested or tags_in(x.name))
        }

    pairs: dict[tuple[str, str], Layer] = {}
    for cause in s.entered.causes:
        layers = {x.sif: x for x in cause.layers if x.sif and x.pfd < 1}
        for first, second in combinations(filter(None, (s.entered.sif, *layers)), 2):
            pairs.setdefault((first, second), layers[second])
    for (first, second), layer in pairs.items():
        own, other = devices(first), devices(second)
        if unsure := [name for name in own if name in other and not (own[name] and other[name])]:
            message = (
                f"{first} and {second} are credited together, but no tags show that each has its own "
                f"{listing(unsure)}."
            )
            finding = s.finding(
                "untagged-sifs", message, "Enter the Tags of their subsystems.", layer.address
            )
            yield Doubt(finding, with_scenario(s.entered.id, credited_at([layer], 1)))


def sif_in_the_control_system(s: ScenarioContext, a: StudyContext) -> Iterator[Finding]:
    """A finding where the logic solver seems to be the BPCS, and the scenario relies on that or needs a SIL."""
    is_relied_on = any(is_loop(x) or credited(x, "bpcs") for x in s.entered.causes)
    if not s.entered.sif or not (is_relied_on or a.sifs[s.entered.sif].required.sil):
        return
    calculation = a.sifs[s.entered.sif].calculation
    for limit in (x for x in calculation.limits if x.device and calculation.roles.get(x.place) == "logic"):
        device = a.study.devices[limit.device or ""]
        words = f"{device.id} {device.description}"
        if _IS_CONTROL_SYSTEM.search(words) and not (_OWN_SYSTEM.search(words) or "safety" in words.lower()):
            why = "the scenario also relies on" if is_relied_on else "cannot be credited with a SIL"
            message = f"The logic solver {device.id} appears to be the BPCS, which {why}."
            remedy = "Give the SIF a logic solver of its own, or correct the device's description."
            yield s.finding("shared-equipment", message, remedy, device.origin)


def operator_twice(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where more than one layer against a cause relies on the operator."""
    for cause in s.entered.causes:
        if len(layers := credited(cause, *OPERATORS)) > 1:
            message = f'{listing(x.name for x in layers)} all rely on the operator against "{cause.name}".'
            finding = s.finding("operator-twice", message, "Credit one of them.", layers[1].address)
            yield s.doubt(finding, credited_at(layers[1:], 1, cause.name), a.gates)


def bpcs_count(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a cause and its layers rely on the control system more than twice in all.

    A control system that causes the demand is credited once more: as a control or as an alarm, and not as
    both.
    """
    for cause in s.entered.causes:
        layers, most = credited(cause, "bpcs"), MOST_CONTROL_LOOPS - is_loop(cause)
        for alarm in (x for x in credited(cause, "alarm") if x not in layers):
            if _IN_CONTROL_SYSTEM.search(alarm.name) or (layers and not _OWN_SYSTEM.search(alarm.name)):
                layers.append(alarm)
        if len(layers) > most:
            layers.sort(key=lambda layer: layer.pfd)
            why = "the initiating event is itself a BPCS failure, so only one" if most == 1 else "only two"
            message = (
                f'{listing(x.name for x in layers)} are credited against "{cause.name}". They may all rely on the '
                f"BPCS, and {why} may be credited."
            )
            remedy = 'Remove a credit. If an alarm has a system of its own, put "hardwired" in its name.'
            finding = s.finding("bpcs-count", message, remedy, layers[most].address)
            yield s.doubt(finding, credited_at(layers[most:], 1, cause.name), a.gates)


def credited_twice(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where one thing is credited under two names, such as "Occupancy" and "Restricted access"."""
    for cause in s.entered.causes:
        alike: dict[tuple[str, tuple[str, ...]], list[Layer]] = defaultdict(list)
        for layer in (x for x in cause.layers if x.pfd < 1 and not _TOLD_APART.search(x.name)):
            things = (thing for thing, words in _ONE_THING.items() if re.search(words, layer.name.lower()))
            if thing := next(things, "a relief device" if layer.kind == "relief" else None):
                alike[thing, layer.applies_to].append(layer)
        for (thing, _), layers in alike.items():
            if len(layers) > 1 and not _are_told_apart(layers):
                layers.sort(key=lambda layer: -layer.pfd)  # either may be the true figure
                message = (
                    f'{listing(x.name for x in layers)} each take credit for {thing}, against "{cause.name}".'
                )
                remedy = "Credit one of them, or tell them apart by their tags."
                finding = s.finding("credited-twice", message, remedy, layers[1].address)
                yield s.doubt(finding, credited_at(layers[1:], 1, cause.name), a.gates)


def cases_multiplied(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where two columns are cases of one figure, such as its low and high values. The worse counts."""
    for cause in s.entered.causes:
        alike: dict[object, list[Layer]] = defaultdict(list)
        for layer in (x for x in cause.layers if not x.is_named and _A_CASE.search(x.name)):
            alike[_A_CASE.sub("", layer.name).strip().lower(), layer.applies_to].append(layer)
        for layers in (x for x in alike.values() if len(x) > 1):
            *others, worst = sorted(layers, key=lambda x: x.pfd)
            if others[0].pfd < 1:
                message = f"{listing(x.name for x in layers)} are cases of one figure, and were multiplied."
                finding = s.finding("credited-twice", message, "Keep one of them.", worst.address)
                yield s.doubt(finding, credited_at(others, 1, cause.name), a.gates)


def subtotal_credited(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a line such as "Preventive layers" has the product of the layers next to it."""
    for cause in s.entered.causes:
        for position, layer in (
            x for x in enumerate(cause.layers) if x[1].pfd < 1 and _A_GROUP.fullmatch(x[1].name)
        ):
            sides = (cause.layers[position + 1 :], cause.layers[:position][::-1])
            products = (y for side in sides for y in accumulate((x.pfd for x in side), mul))
            if any(math.isclose(x, layer.pfd, rel_tol=0.01) for x in products):
                message = (
                    f'"{layer.name}" is the product of the layers next to it, and was credited as one more.'
                )
                finding = s.finding("credited-twice", message, 'Put "total" in its name.', layer.address)
                yield s.doubt(finding, credited_at([layer], 1, cause.name), a.gates)


def ignitions_multiplied(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where immediate and delayed ignition are multiplied, though either will do."""
    for cause in s.entered.causes:
        found = [[x for x in cause.layers if x.pfd < 1 and words.search(x.name)] for words in _IGNITIONS]
        if all(len(x) == 1 for x in found) and found[0] != found[1]:
            (first,), (second,) = found
            message = f'"{first.name}" and "{second.name}" were multiplied, but either ignites the release.'
            finding = s.finding("credited-twice", message, "Enter one total probability.", second.address)
            either = credited_at([first], 1 - (1 - first.pfd) * (1 - second.pfd), cause.name)
            yield s.doubt(finding, partial(_both, either, credited_at([second], 1, cause.name)), a.gates)


def _both(first: ScenarioEdit, second: ScenarioEdit, scenario: Scenario) -> Scenario:
    return second(first(scenario))


def _are_told_apart(layers: list[Layer]) -> bool:
    """Whether each has a tag or a number of one kind. "PSV on V-100" may well be PSV-103."""
    has_own = {bool(x.tags or re.search(r"\d", _VESSEL.sub("", x.name))) for x in layers}
    return has_own == {True} or (has_own == {False} and all(_VESSEL.search(x.name) for x in layers))


RULES = (
    shared_equipment,
    *similar_tag_rules.RULES,
    untagged_sifs,
    sif_in_the_control_system,
    operator_twice,
    bpcs_count,
    credited_twice,
    cases_multiplied,
    subtotal_credited,
    ignitions_multiplied,
)
