"""An outcome's zones, the receptors in them, and the severity that the study's rules suggest."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from riskflow.consequences.screening import screen
from riskflow.hazards.ranking import Ranking
from riskflow.notation import listing, plain
from riskflow.results.consequences import OutcomeResult, ReceptorResult, Suggestion, ZoneResult
from riskflow.study.consequences import Outcome, Receptor, SeverityRule, Threshold

_SAME = 1.01  # 3.5 psi is 240 mbar


def assess_outcome(
    outcome: Outcome, ranking: Ranking, scenarios: Sequence[str], hazop: Sequence[str]
) -> OutcomeResult:
    """An outcome's imported and screened zones, the receptors that they reach, and its severity.

    A stated severity governs. Without one, it is the gravest that the severity rules suggest.
    """

    def zone(
        level: Threshold, distance: float, screened: bool, *about: str | None, source: str
    ) -> ZoneResult:
        reached = tuple(x.id for x in outcome.receptors if distance and x.distance <= distance)
        return ZoneResult(*level, distance, screened, reached, about[0], about[1], source)

    zones = [
        zone(x.threshold, x.distance, False, x.description, x.reference, source=x.origin.of("distance"))
        for x in outcome.zones
    ]
    screenings = []
    for release in outcome.releases:
        screening, distances = screen(release, [rule.threshold for rule in outcome.rules])
        screenings.append(screening)
        about = None, f"Screening: {release.model}"
        zones += [zone(*item, True, *about, source=screening.source) for item in distances.items()]
    zones.sort(key=lambda x: (x.effect, x.screened, x.unit, -x.threshold))
    is_judged = zones or not outcome.severity or any(rule.names_outcomes for rule in outcome.rules)
    suggestions = tuple(_suggestions(outcome, zones, ranking)) if is_judged else ()
    return OutcomeResult(
        id=outcome.id,
        description=outcome.description,
        severity=outcome.severity or ranking.gravest(x.severity for x in suggestions),
        stated_severity=outcome.severity,
        suggestions=suggestions,
        scenarios=tuple(scenarios),
        hazop=tuple(hazop),
        zones=tuple(zones),
        screenings=tuple(screenings),
        receptors=tuple(
            ReceptorResult(x.id, x.kind, x.distance, x.people, x.bearing, x.reference, str(x.origin))
            for x in outcome.receptors
            if zones
        ),
        source=str(outcome.origin),
    )


class _Judged(NamedTuple):
    rule: SeverityRule
    basis: str | None = None  # if it holds
    gap: str | None = None  # if that cannot be told
    screened: bool = False


def _suggestions(outcome: Outcome, zones: Sequence[ZoneResult], ranking: Ranking) -> Iterator[Suggestion]:
    for category in ("safety", "environment"):
        rules = [rule for rule in outcome.rules if rule.category == category]
        judged = [_judge(rule, zones, outcome.receptors) for rule in rules]
        severity = ranking.gravest(x.rule.severity for x in judged if x.basis)
        best = next((x for x in judged if x.basis and x.rule.severity == severity), None)
        gaps = [
            x.gap for x in judged if x.gap and not (severity and ranking.covers(severity, x.rule.severity))
        ]
        if category == "safety" and rules:
            unruled = {x.effect for x in zones if x.reaches} - {x.threshold.effect for x in rules}
            gaps += [
                f"No safety rule covers {effect}, whose zones reach receptors." for effect in sorted(unruled)
            ]
        if best and best.basis:
            yield Suggestion(
                category, severity, best.basis, best.screened, (*dict.fromkeys(gaps),), str(best.rule.origin)
            )
        elif rules:
            is_ruled = not {x.effect for x in zones}.isdisjoint(x.threshold.effect for x in rules)
            basis = "No rule is met." if is_ruled and not gaps else "The rules are inconclusive."
            yield Suggestion(category, None, basis, False, (*dict.fromkeys(gaps),), None)


def _zone_for(level: float, zones: Sequence[ZoneResult]) -> ZoneResult:
    """The zone of the nearest level at or below this one or, with none, the widest."""
    lower = [x for x in zones if x.threshold <= level * _SAME]
    # An imported zone outranks a screened one, unless only the latter tells of a level as low as the rule's.
    lower = [x for x in lower if not x.screened] or lower
    return (
        max(lower, key=lambda x: (x.threshold, x.distance)) if lower else max(zones, key=lambda x: x.distance)
    )


def _basis(rule: SeverityRule, zone: ZoneResult, inside: Sequence[Receptor]) -> str:
    """Why a rule holds, as a sentence."""
    level, people = rule.threshold, math.fsum(x.people or 0 for x in inside)
    text = f"{level.effect.capitalize()} of {level.text} reaches "
    text += listing(x.id for x in inside if x.people or not _counts_people(rule))
    if _counts_people(rule):
        text += f", with {plain(people)} {'person' if people == 1 else 'people'}"
    if zone.threshold * _SAME < level.value:
        text += f", based on the zone of {zone.label}, the nearest level below it"
    return f"{text}."


def _judge(rule: SeverityRule, zones: Sequence[ZoneResult], receptors: Sequence[Receptor]) -> _Judged:
    level, asked = rule.threshold, f"{rule.severity} at {rule.threshold.text}"
    if not zones:
        return _Judged(rule, gap="It has no threat zone.")
    if not any(x.effect == level.effect for x in zones):
        return _Judged(
            rule,
            gap=f"The rule for {asked} names it, and it has no zone of {level.effect}."
            if rule.names_outcomes
            else None,
        )
    alike = [x for x in zones if x.unit == level.unit]
    if not alike:
        return _Judged(rule, gap=f"The rule for {asked} and the zones are in units that cannot be compared.")
    if not receptors:
        return _Judged(rule, gap="No receptor is given for it.")
    zone = _zone_for(level.value, alike)
    concerned = [x for x in receptors if not rule.kinds or x.kind in rule.kinds]
    inside = [x for x in concerned if x.id in zone.reaches]
    if _holds(rule, inside, 0.0):
        return _Judged(rule, _basis(rule, zone, inside), screened=zone.screened)
    if _holds(rule, inside, math.inf):
        unknown = listing(x.id for x in inside if x.people is None)
        return _Judged(rule, gap=f"The rule for {asked} needs the People of {unknown}.")
    if zone.threshold > level.value * _SAME and _holds(rule, concerned, math.inf):
        return _Judged(rule, gap=f"The rule for {asked} needs a zone for that level, or for a lower one.")
    return _Judged(rule)


def _counts_people(rule: SeverityRule) -> bool:
    return bool(rule.people) or (rule.people is None and rule.category == "safety" and not rule.kinds)


def _holds(rule: SeverityRule, exposed: Sequence[Receptor], unknown: float) -> bool:
    """Whether a severity rule is met by these exposed receptors.

    `unknown` stands for the number of people at a receptor that gives none.
    """
    if not _counts_people(rule):
        return bool(exposed)
    people = math.fsum(unknown if x.people is None else x.people for x in exposed)
    return people > 0 and people >= (rule.people or 0) - 1e-9
