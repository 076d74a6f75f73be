"""Findings about event trees, nets, threat zones and the severities that they suggest."""

from collections.abc import Iterator

from riskflow.findings.context import StudyContext
from riskflow.findings.doubts import Doubt, Reading, together, tolerating, with_scenario
from riskflow.lopa.scenarios import required_pfd
from riskflow.notation import instead_of, listing
from riskflow.results.consequences import EventTreeResult, NetResult, OutcomeResult, Suggestion
from riskflow.results.finding_codes import new_finding
from riskflow.results.findings import Finding
from riskflow.results.lopa import ScenarioResult

_RAISE = "Raise the severity, or correct the zones, receptors or rules."


def _suggested(a: StudyContext) -> Iterator[tuple[OutcomeResult, Suggestion, str, str]]:
    """Each severity suggested or stated for an outcome: outcome, suggestion, severity and explanation."""
    for outcome in a.outcomes:
        for item in outcome.suggestions:
            if item.severity:
                words = f"{outcome.id} suggests {item.severity} for {item.category}{', by screening' * item.screened}"
                yield outcome, item, item.severity, f"{words}. {item.basis}"
        if stated := outcome.stated_severity:
            item = Suggestion("", stated, "", False, (), outcome.source)
            yield outcome, item, stated, f"its outcome {outcome.id} is rated {stated}."


def low_severity(a: StudyContext) -> Iterator[Finding | Doubt]:
    """A finding for each outcome, HAZOP entry or scenario rated milder than its consequences suggest.

    Each row gets one, with the gravest evidence against it.
    """
    scenarios = {scenario.id: scenario for scenario in a.scenarios}
    found: dict[tuple[str, str], tuple[str, Finding | Doubt]] = {}

    def keep(kind: str, severity: str, finding: Finding, reading: Reading | None = None) -> None:
        if (key := (kind, finding.subject)) not in found or not a.ranking.covers(found[key][0], severity):
            found[key] = severity, Doubt(finding, reading) if reading else finding

    for outcome, item, severity, words in _suggested(a):
        if (own := outcome.stated_severity) and not a.ranking.covers(own, severity):
            message = f"The severity is {own}, but {words}"
            keep(
                "outcome",
                severity,
                new_finding("low-severity", outcome.id, message, _RAISE, outcome.source),
            )
        for entry in map(a.hazop.__getitem__, outcome.hazop):
            own = dict(a.ratings[entry.id].other_severities).get(item.category) or entry.severity
            if own and not a.ranking.covers(own, severity):
                message = f"The severity is {own}, but {words}"
                keep(
                    "hazop",
                    severity,
                    new_finding("low-severity", entry.id, message, _RAISE, entry.source),
                )
        for scenario in map(scenarios.__getitem__, outcome.scenarios):
            if fault := _understated(a, scenario, item.category, severity, words):
                finding = new_finding(
                    "low-severity", scenario.id, fault, _RAISE, scenario.source, scenario.sifs, level="error"
                )
                limit = a.ranking.tolerable(severity, item.category or None)
                # With no criterion of that category to tighten, no figure can stand in.
                held = [
                    x.category
                    for x in scenario.criteria
                    if not item.category or x.category in (None, item.category)
                ]
                readings = [with_scenario(scenario.id, tolerating(limit, x)) for x in held if limit]
                keep("lopa", severity, finding, together(*readings) if readings else None)
    yield from (finding for _, finding in found.values())


def _understated(
    a: StudyContext, scenario: ScenarioResult, category: str, severity: str, words: str
) -> str | None:
    """The message for a scenario that understates this severity, or None if it does not.

    It is judged by its severity or, since a scenario may state its own, by its tolerable frequency.
    """
    entered = a.study.scenarios[scenario.id]
    stated = [entered.severities.get(category), entered.severity] if category else []
    own = next((code for code in stated if code and a.ranking.knows(code)), None)
    own = own or a.ranking.gravest(
        x for x in (entered.severity, *entered.severities.values()) if x and a.ranking.knows(x)
    )
    limit = a.ranking.tolerable(severity, category or None)
    held = [
        x.tolerable_frequency for x in scenario.criteria if not category or x.category in (None, category)
    ]
    if own and not a.ranking.covers(own, severity):
        message = f"The severity is {own}, but {words}"
    elif not (own and held) and limit and min(held or [scenario.tolerable_frequency or 0]) > limit:
        message = f"The TMEL is higher than Criteria give for {severity}, and {words}"
    else:
        return None
    if limit and scenario.frequency_without_sif and scenario.required_pfd:
        pfd = required_pfd(limit, scenario.frequency_without_sif)
        if pfd < scenario.required_pfd:
            message += f" The target PFDavg would be {instead_of(pfd, scenario.required_pfd)}."
    return message


def unsure_severity(a: StudyContext) -> Iterator[Finding]:
    """A finding for each outcome whose data are too incomplete to rule out a graver severity."""
    for outcome in a.outcomes:
        if gaps := dict.fromkeys(gap for item in outcome.suggestions for gap in item.gaps):
            message = f"A higher severity cannot be ruled out. {' '.join(gaps)}"
            remedy = "Enter the missing data." if outcome.zones else "Enter its threat zones, or a Severity."
            yield new_finding("unsure-severity", outcome.id, message, remedy, outcome.source)


def unlinked_outcome(a: StudyContext) -> Iterator[Finding]:
    """A finding for each outcome that suggests a severity and belongs to no scenario or HAZOP entry."""
    for outcome in a.outcomes if a.hazop or a.scenarios else ():
        if any(item.severity for item in outcome.suggestions) and not (outcome.scenarios or outcome.hazop):
            message = "The outcome is not linked to a scenario or HAZOP entry, so no severity was checked against it."
            remedy = "Fill in its Scenario or HAZOP in the Outcomes table."
            yield new_finding("unlinked-outcome", outcome.id, message, remedy, outcome.source)


def screening_range(a: StudyContext) -> Iterator[Finding]:
    """A finding for each screening calculation whose model gave warnings, such as of its range."""
    for outcome in a.outcomes:
        for item in outcome.screenings:
            if item.warnings:
                remedy = "Check the row, or import the zones from a model that suits this release."
                message = f"The {item.model} model: {' '.join(item.warnings)}"
                yield new_finding("screening-range", outcome.id, message, remedy, item.source)


def outcome_risk(a: StudyContext) -> Iterator[Finding]:
    """Findings for event trees and nets whose outcomes rank as unacceptable, or have no frequency."""
    models: list[EventTreeResult | NetResult] = [*a.event_trees, *a.nets]
    for model in models:
        if names := [x.name for x in model.endings if x.with_sif.region == "unacceptable"]:
            message = f"With the existing protection, the risk rank of {listing(names)} is intolerable."
            remedy = "Reduce the frequency of the release, or mitigate its effects."
            yield new_finding("outcome-risk", model.id, message, remedy, model.source)
        if model.start and any(x.with_sif.frequency is None for x in model.endings):
            message = (
                "Some of its outcomes have no frequency, because data are missing for a SIF or an event."
            )
            yield new_finding("no-frequency", model.id, message, "Enter the missing data.", model.source)


def swapped_branch(a: StudyContext) -> Iterator[Finding]:
    """A finding for each event tree in which the SIF makes the gravest outcome more frequent."""
    for tree in a.event_trees:
        worst = a.ranking.gravest(x.severity for x in tree.endings)
        gravest = [x for x in tree.endings if worst and x.severity == worst]
        today, bare = (
            sum(getattr(x, case).frequency or 0 for x in gravest) for case in ("with_sif", "without_sif")
        )
        if today > bare * 1.000001 and len(gravest) < len(tree.endings):
            message = (
                f"The SIF makes {listing(x.name for x in gravest)} (the highest severity) more frequent."
            )
            remedy = 'Check whether "If it fails" and "If it works" are swapped.'
            yield new_finding("swapped-branch", tree.id, message, remedy, tree.source)


def net_structure(a: StudyContext) -> Iterator[Finding]:
    """Findings for a Petri net with dead ends, dead transitions, immediate loops or too many markings."""
    for net in a.nets:
        if any(not ending.outcomes for ending in net.endings):
            marking = listing(net.dead_ends[0]) if net.dead_ends else ""
            where = f", such as with tokens in {marking}" if marking else ""
            remedy = "Add what happens next, or give that place an Outcome."
            yield new_finding(
                "dead-end", net.id, f"The net can end with no outcome{where}.", remedy, net.source
            )
        if idle := [item for item in net.transitions if item.can_fire is False]:
            message = f"These transitions can never fire: {listing(item.id for item in idle)}."
            remedy = (
                "Check their arcs, and the tokens at the start. An immediate transition always fires "
                "before a timed one."
            )
            yield new_finding("dead-transition", net.id, message, remedy, idle[0].source)
        if net.immediate_loop:
            message = (
                f"These immediate transitions form a loop, with a way out: {listing(net.immediate_loop)}."
            )
            remedy = "If it is not meant as a retry that takes no time, give one of them a delay."
            yield new_finding("immediate-loop", net.id, message, remedy, net.source)
        if net.markings is None:
            message = "The net has too many markings to list, so it was not checked for dead ends or unbounded places."
            yield new_finding("large-net", net.id, message, "Simplify the net.", net.source)


RULES = (
    low_severity,
    unsure_severity,
    unlinked_outcome,
    screening_range,
    outcome_risk,
    swapped_branch,
    net_structure,
)
