"""Each hazard before protection and after it, and the region in which it is left."""

import math
from collections.abc import Iterator, Sequence

from riskflow.hazards.ranking import Ranking
from riskflow.results.hazards import Hazard, HazopResult, Region
from riskflow.results.lopa import ScenarioResult
from riskflow.sil_bands import within
from riskflow.study.model import Rating

_CONDITIONS = ("modifier", "enabling")  # they are part of the hazard, and no protection


def hazards(
    ranking: Ranking, entries: Sequence[HazopResult], scenarios: Sequence[ScenarioResult]
) -> Iterator[Hazard]:
    """The risk before and after protection of each scenario, and of each ranked HAZOP entry in none."""
    severities = {entry.id: entry.severity for entry in entries}
    for scenario in scenarios:
        own = [scenario.severity, *(criterion.severity for criterion in scenario.criteria)]
        yield _scenario(
            ranking, scenario, ranking.worst(own) or ranking.worst(map(severities.get, scenario.hazop))
        )
    reached = {name for scenario in scenarios for name in scenario.hazop}
    for entry in entries:
        if entry.risk and entry.id not in reached:
            after = entry.residual or entry
            yield Hazard(
                id=entry.id,
                kind="hazop",
                severity=entry.severity,
                frequency_before=entry.frequency,
                frequency_after=after.frequency,
                likelihood_before=entry.likelihood,
                likelihood_after=after.likelihood,
                severity_after=after.severity,
                risk_before=entry.risk,
                risk_after=after.risk,
                region=ranking.regions.get(after.risk or ""),
            )


def _scenario(ranking: Ranking, scenario: ScenarioResult, severity: str | None) -> Hazard:
    before = None
    if scenario.frequency_without_sif is not None:
        before = math.fsum(
            (cause.frequency or 0.0)
            * math.prod(
                x.pfd for x in cause.layers if x.kind in _CONDITIONS and x.counts_for(scenario.category)
            )
            for cause in scenario.causes
        )
    figures = scenario.dependence or scenario  # the joint figure, where the product is too kind
    after = figures.frequency_with_sif if scenario.sifs else figures.frequency_without_sif
    _, likelihood_before, _, risk_before = ranking.place(Rating(severity, frequency=before))
    _, likelihood_after, _, risk_after = ranking.place(Rating(severity, frequency=after))
    region = _region(scenario, after, ranking.regions.get(risk_after or ""))
    likelihoods, risks = (likelihood_before, likelihood_after), (risk_before, risk_after)
    return Hazard(scenario.id, "scenario", severity, before, after, *likelihoods, severity, *risks, region)


def _region(scenario: ScenarioResult, frequency: float | None, by_rank: Region | None) -> Region | None:
    """A scenario's risk region: by its criterion where it has one, and by its rank for what is left open."""
    category = (scenario.dependence or scenario).category
    criterion = next((item for item in scenario.criteria if item.category == category), None)
    if frequency is None or criterion is None:
        return by_rank
    if not within(frequency, criterion.tolerable_frequency):
        return "unacceptable"
    if criterion.acceptable_frequency:
        return "acceptable" if within(frequency, criterion.acceptable_frequency) else "alarp"
    return "acceptable" if by_rank == "acceptable" else "alarp"
