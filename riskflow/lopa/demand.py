"""How often a SIF is called on over all its scenarios, and what they leave with it in place."""

import math
from collections.abc import Iterable

from riskflow.lopa.scenarios import BEFORE_SIF
from riskflow.results.lopa import CauseResult, ScenarioResult
from riskflow.study.names import word_key


def demand_rate(sif: str, scenarios: Iterable[ScenarioResult]) -> float | None:
    """The demands on a SIF per year, from the causes that it protects against or is a layer for.

    None if it has no such cause, or the frequency of one is unknown.
    """

    def demand(scenario: ScenarioResult, cause: CauseResult) -> float | None:
        before = (
            x.pfd
            for x in cause.layers
            if x.kind in BEFORE_SIF and x.sif != sif and x.counts_for(scenario.category)
        )
        return None if cause.frequency is None else cause.frequency * math.prod(before)

    return _each_once(
        (cause, demand(scenario, cause))
        for scenario in scenarios
        for cause in scenario.causes
        if scenario.sif == sif or any(x.sif == sif and x.pfd < 1 for x in cause.layers)
    )


def frequency_without(scenarios: Iterable[ScenarioResult]) -> float | None:
    """The total frequency of these scenarios, per year, with every layer but the SIF.

    A cause of several consequences counts once, by the likeliest.
    """
    return _each_once((cause, cause.mitigated_frequency) for x in scenarios for cause in x.causes)


def _each_once(figures: Iterable[tuple[CauseResult, float | None]]) -> float | None:
    """The sum of the figures, with each cause counted once at its highest. None if one is unknown.

    Rows with the same words and the same frequency are one cause.
    """
    highest: dict[object, float] = {}
    for cause, figure in figures:
        if figure is None:
            return None
        key = cause.gate or cause.event or (word_key(cause.name), cause.frequency)
        highest[key] = max(figure, highest.get(key, 0.0))
    return math.fsum(highest.values()) if highest else None
