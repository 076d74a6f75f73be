"""Findings about one scenario."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from riskflow.findings.context import Audit, Lopa
from riskflow.findings.safeguards import is_among
from riskflow.lopa.scenarios import analyse
from riskflow.notation import YEAR, listing, plain, sci, sil_name
from riskflow.results.findings import Finding
from riskflow.sil_bands import HIGHEST_SIL, within
from riskflow.study.lists import tags_in
from riskflow.study.model import Cause, Layer
from riskflow.study.names import id_key

BEST_CREDIT = 0.1  # for a control loop, and for an operator
LEAST_LOOP_RATE = 1e-5  # per hour
MOST_CONTROL_LOOPS = 2  # the cause's own included
_LOOP = re.compile(
    r"(?i:\b(bpcs|dcs|control (loop|system|valve|fail)|controller|régulation|regel(ung|kreis)))|\b[AFLPT]D?I?CV?[- ]?\d"
)
_PEOPLE = re.compile(
    r"(?i)^(?!.*ignition).*presen|occupan|people|person|fatal|injur|vulnerab|restricted access|exposure|manned"
    r"|(operator|worker|staff|man)s? (in |on site|near)"
)


def _credited(cause: Cause, *kinds: str) -> list[Layer]:
    return [
        layer
        for layer in cause.layers
        if layer.pfd < 1 and not {layer.kind, layer.barrier, layer.seems}.isdisjoint(kinds)
    ]


def _corrected(s: Lopa, a: Audit, causes: list[Cause]) -> str:
    """The requirement with these causes in place of those entered, as a sentence."""
    changed = {cause.name: cause for cause in causes}
    entered = replace(s.entered, causes=tuple(changed.get(cause.name, cause) for cause in s.entered.causes))
    result = analyse(entered, a.gates, s.result.required_pfh is None)
    name, new, old = ("PFH", result.required_pfh, s.result.required_pfh)
    if new is None:
        name, new, old = ("PFD", result.required_pfd, s.result.required_pfd)
    return (
        f" Corrected, the required {name} is {sci(new)}, and not {sci(old)}."
        if new and old and new < old
        else ""
    )


def _with(cause: Cause, layers: list[Layer], pfd: float) -> list[Cause]:
    return [replace(cause, layers=tuple(replace(x, pfd=pfd) if x in layers else x for x in cause.layers))]


def _is_loop(cause: Cause) -> bool:
    return (
        cause.kind == "bpcs" if cause.kind else _LOOP.search(" ".join((cause.name, *cause.tags))) is not None
    )


def shared_equipment(s: Lopa, a: Audit) -> Iterator[Finding]:
    joint, result = s.result.dependence, s.result
    figures = ""
    if joint and joint.required_pfd != result.required_pfd and joint.required_pfd and result.required_pfd:
        figures += (
            f" Corrected, the required PFD is {sci(joint.required_pfd)}, and not {sci(result.required_pfd)}."
        )
    if (
        joint
        and joint.frequency_with_sif is not None
        and sci(joint.frequency_with_sif) != sci(result.frequency_with_sif)
    ):
        under = f" for {joint.category}" if joint.category != result.category else ""
        figures += (
            f" With the SIF, the scenario comes to {sci(joint.frequency_with_sif)} a year{under}, and "
            f"not {sci(result.frequency_with_sif)}."
        )
    for sharing in s.sharings:
        message = (
            f"{sharing.tag} serves {listing(sharing.users)}, which LOPA takes to be independent.{figures}"
        )
        remedy = "Remove the credit, or give each its own equipment."
        yield replace(
            s.finding("shared-equipment", "error", message, remedy, sharing.source), tags=(sharing.tag,)
        )


def similar_tags(s: Lopa, a: Audit) -> Iterator[Finding]:
    """PT-102 may be another instrument than PT-102A, or the name of the group that holds it."""
    for own, other, source in a.tags.lookalikes(s.result):
        message = f"{own} is taken for other equipment than {other}, which is in the SIF {s.result.sif}."
        remedy = "If they are the same, write them alike. If not, waive this finding."
        yield replace(s.finding("similar-tags", "warning", message, remedy, source), tags=(own,))


def operator_twice(s: Lopa, a: Audit) -> Iterator[Finding]:
    for cause in s.entered.causes:
        if len(layers := sorted(_credited(cause, "alarm", "operator", "human"), key=lambda x: x.pfd)) > 1:
            message = f'{listing(x.name for x in layers)} all rely on the operator against "{cause.name}".'
            message += _corrected(s, a, _with(cause, layers[1:], 1))
            yield s.finding("operator-twice", "error", message, "Credit one of them.", layers[1].address)


def best_credit(s: Lopa, a: Audit) -> Iterator[Finding]:
    for code, who, kinds in (
        ("bpcs-credit", "a control loop", ["bpcs"]),
        ("operator-credit", "an operator", ["alarm", "operator", "human"]),
    ):
        bold = {
            x: None
            for cause in s.entered.causes
            for x in _credited(cause, *kinds)
            if not within(BEST_CREDIT, x.pfd)
        }
        for layer in bold:
            message = (
                f'"{layer.name}" claims a PFD of {sci(layer.pfd)}, and {who} is allowed no better '
                f"than {BEST_CREDIT}."
            )
            message += _corrected(s, a, [_with(cause, [layer], BEST_CREDIT)[0] for cause in s.entered.causes])
            yield s.finding(
                code, "error", message, f"Enter {BEST_CREDIT}, or design it as a SIF.", layer.address
            )


def operator_time(s: Lopa, a: Audit) -> Iterator[Finding]:
    least = a.study.settings.operator_time
    layers = {x: None for cause in s.entered.causes for x in _credited(cause, "alarm", "operator", "human")}
    for layer in layers:
        if layer.time_available is not None and not within(least, layer.time_available):
            message = (
                f'"{layer.name}" leaves {plain(layer.time_available)} minutes to respond, and it '
                f"takes {plain(least)}."
            )
            message += _corrected(s, a, [_with(cause, [layer], 1)[0] for cause in s.entered.causes])
            yield s.finding(
                "operator-time", "error", message, "Remove the credit, or alarm earlier.", layer.address
            )


def bpcs_count(s: Lopa, a: Audit) -> Iterator[Finding]:
    for cause in s.entered.causes:
        layers = sorted(_credited(cause, "bpcs"), key=lambda layer: layer.pfd)
        if len(layers) > 1 and len(layers) > (most := MOST_CONTROL_LOOPS - _is_loop(cause)):
            why = "it is itself a control failure, so one" if most == 1 else "two"
            message = f'{len(layers)} control-system layers are credited against "{cause.name}", and {why} is the most.'
            message += _corrected(s, a, _with(cause, layers[most:], 1))
            yield s.finding(
                "bpcs-count", "error", message, "Remove the others' credit.", layers[most].address
            )


def bpcs_rate(s: Lopa, a: Audit) -> Iterator[Finding]:
    """The parts of one loop may be separate causes, so those with one loop's letter and number are added."""
    loops: dict[str, list[Cause]] = defaultdict(list)
    for cause in s.entered.causes:
        tag = next(iter(tags_in(" ".join((*cause.tags, cause.name)))), "")
        loop = re.search(r"([A-Z])[A-Z]*\W?([\d-]+)", tag)
        frequency = a.gates[cause.gate] if cause.gate else cause.frequency
        if frequency:
            loops[loop[1] + loop[2] if loop else cause.name].append(
                replace(cause, frequency=frequency, gate=None)
            )
    least = LEAST_LOOP_RATE * YEAR
    for causes in loops.values():
        total = math.fsum(cause.frequency or 0.0 for cause in causes)
        if causes and not within(least, total) and any(map(_is_loop, causes)):
            raised = [replace(cause, frequency=(cause.frequency or 0.0) * least / total) for cause in causes]
            yield s.finding(
                "bpcs-rate",
                "error" if any(cause.kind == "bpcs" for cause in causes) else "warning",
                f"The control loop behind {listing(cause.name for cause in causes)} is taken "
                f"to fail {sci(total)} times "
                f"a year, and none is allowed fewer than {sci(least)} (1e-5 per hour).{_corrected(s, a, raised)}",
                "Raise the frequency. If it is no control failure, give its Cause type.",
                causes[0].origin.of("frequency"),
            )


def modifier_mismatch(s: Lopa, a: Audit) -> Iterator[Finding]:
    others = [item.category for item in s.entered.criteria if item.category in ("environment", "asset")]
    layers = {
        x: None
        for c in s.entered.causes
        for x in c.layers
        if x.pfd < 1 and x.kind in ("modifier", "other", "enabling")
    }
    misfits = [x for x in layers if set(others) & set(x.applies_to or others) and _PEOPLE.search(x.name)]
    causes = [
        replace(c, layers=tuple(replace(x, applies_to=("safety",)) if x in misfits else x for x in c.layers))
        for c in s.entered.causes
    ]
    if misfits and (corrected := _corrected(s, a, causes)):
        message = (
            f"{listing(x.name for x in misfits)} spares people only, and is credited for "
            f"{listing(filter(None, others))} too."
        )
        yield s.finding(
            "modifier-mismatch",
            "error",
            message + corrected,
            'Set its Applies to to "safety".',
            misfits[0].address,
        )


def fundamental_credit(s: Lopa, a: Audit) -> Iterator[Finding]:
    for layer in {x: None for cause in s.entered.causes for x in _credited(cause, "fundamental")}:
        message = (
            f'"{layer.name}" is a fundamental barrier: it keeps others sound, and stops no event itself.'
        )
        message += _corrected(s, a, [_with(cause, [layer], 1)[0] for cause in s.entered.causes])
        yield s.finding("fundamental-credit", "warning", message, "Set Credited to no.", layer.address)


def not_a_safeguard(s: Lopa, a: Audit) -> Iterator[Finding]:
    absent: dict[Layer, dict[str, None]] = defaultdict(dict)
    first: dict[str, Layer] = {}  # one finding for a layer, however many causes credit it
    for cause in s.entered.causes:
        entries = [a.hazop[name] for name in cause.hazop or s.entered.hazop if name in a.hazop]
        safeguards = [text for entry in entries for text in entry.safeguards]
        for layer in cause.layers if entries else ():
            if (
                layer.pfd < 1
                and layer.kind not in ("modifier", "enabling")
                and not is_among(layer, safeguards)
            ):
                absent[first.setdefault(layer.name, layer)].update(
                    dict.fromkeys(entry.id for entry in entries)
                )
    for layer, names in absent.items():
        message = f'"{layer.name}" is credited, and is not among the safeguards of {listing(names)}.'
        yield s.finding(
            "not-a-safeguard", "warning", message, "Add it to the HAZOP, or remove it.", layer.address
        )


def severity_differs(s: Lopa, a: Audit) -> Iterator[Finding]:
    own = list(filter(None, (s.entered.severity, *s.entered.severities.values())))
    for entry in filter(None, map(a.hazop.get, s.entered.hazop) if own else ()):
        # A scenario for one category is held against the entry's severity for that category.
        rated = dict(a.ratings[entry.id].other_severities)
        only = {item.category for item in s.entered.criteria}
        pairs = [("", own, rated.get(only.pop() or "", entry.severity) if len(only) == 1 else entry.severity)]
        for category, code in a.ratings[entry.id].other_severities:
            if ours := s.entered.severities.get(category):
                pairs.insert(0, (f" for {category}", [ours], code))
        unlike = (
            (w, ours, x)
            for w, ours, x in pairs
            if x and not any(_same_class(a, b) for a in ours for b in map(str.strip, x.split("/")))
        )
        for which, codes, theirs in islice(unlike, 1):
            message = f"Its severity{which} is {listing(codes)}, and that of the HAZOP entry {entry.id} is {theirs}."
            yield s.finding(
                "severity-differs", "warning", message, "Make them agree.", s.entered.origin.of("severity")
            )


def _same_class(first: str, second: str) -> bool:
    bare = [re.sub(r"^[a-z]+(?=\d)", "", id_key(text)) for text in (first, second)]
    return id_key(first) == id_key(second) or (bare[0] == bare[1] and (first.isdigit() or second.isdigit()))


def no_criterion(s: Lopa, a: Audit) -> Iterator[Finding]:
    judged = {item.category for item in s.entered.criteria}
    judged |= {"safety"} if None in judged else set()
    if s.entered.criteria and (unjudged := [name for name in s.entered.severities if name not in judged]):
        is_rated = any(method.required_sil is not None for method in s.result.other_methods)
        message = (
            f"It has a severity for {listing(unjudged)}, and the LOPA has no tolerable frequency for that."
        )
        source = s.entered.origin.of(f"severity_{unjudged[0]}")
        yield s.finding(
            "no-criterion", "note" if is_rated else "error", message, "Add it to Criteria.", source
        )


def methods_differ(s: Lopa, a: Audit) -> Iterator[Finding]:
    def name(sil: int) -> str:
        return sil_name(sil) if sil else "no SIL"

    for other in s.result.other_methods:
        if other.required_sil is not None and s.result.required_sil not in (None, other.required_sil):
            yield s.finding(
                "methods-differ",
                "warning" if other.required_sil > (s.result.required_sil or 0) else "note",
                f"The {other.method} gives {name(other.required_sil)} ({other.basis}), and the LOPA, which "
                f"governs, {name(s.result.required_sil or 0)}.",
                "Check the classes and the calibration. To hold the SIF to it, enter it as the Target SIL.",
                other.source,
            )


def beyond_sil_4(s: Lopa, a: Audit) -> Iterator[Finding]:
    if (s.result.required_sil or 0) > HIGHEST_SIL:
        message = "The scenario needs more than SIL 4, which no single function may be credited with."
        yield s.finding("beyond-sil-4", "error", message, "Change the process, or add independent layers.")


def no_sif(s: Lopa, a: Audit) -> Iterator[Finding]:
    if not s.result.sif and s.result.tolerable is False:
        message = f"It needs a further risk reduction of {plain(s.result.required_rrf)}, and has no SIF."
        yield s.finding("no-sif", "error", message, "Add a SIF or another layer.")


RULES = (
    shared_equipment,
    similar_tags,
    beyond_sil_4,
    no_sif,
    operator_twice,
    best_credit,
    operator_time,
    bpcs_count,
    bpcs_rate,
    modifier_mismatch,
    fundamental_credit,
    not_a_safeguard,
    severity_differs,
    no_criterion,
    methods_differ,
)
