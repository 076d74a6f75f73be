"""The effect of one bypass or one late test on the scenarios that it touches. Frequencies are per year."""

import math
from collections.abc import Collection, Mapping

from riskflow.lopa.scenarios import AFTER_SIF
from riskflow.notation import YEAR
from riskflow.operations.figures import Operated
from riskflow.operations.what_if import Effect, longest, share_of_year
from riskflow.results.lopa import CauseResult, LayerResult, ScenarioResult
from riskflow.results.what_if import ScenarioEffect
from riskflow.sil_bands import within
from riskflow.study.names import tag_key


def is_bypassed(layer: LayerResult, keys: Collection[str]) -> bool:
    """Whether a credited layer, other than a SIF of the study, relies on a tag with one of these keys."""
    return layer.pfd < 1 and not layer.sif and any(tag_key(tag) in keys for tag in layer.tags)


def scenario_effect(
    scenario: ScenarioResult,
    sifs: Mapping[str, Operated],
    effects: Mapping[str, Effect],
    bypassed: Collection[str] | None,
    hours: float,
) -> ScenarioEffect | None:
    """The change in a scenario's frequency. None if it is not touched.

    `effects` are those on the SIFs. `bypassed` has the keys of the tags in bypass, and is None for a late test.
    """
    layers = [x for cause in scenario.causes for x in cause.layers]
    touched = [x for x in dict.fromkeys([*scenario.sifs, *(x.sif for x in layers)]) if x and x in effects]
    if not (touched or any(is_bypassed(x, bypassed or ()) for x in layers)):
        return None
    limit, before = scenario.tolerable_frequency, _frequency(scenario, sifs, {}, ())
    if before is None:
        return ScenarioEffect(
            scenario.id, scenario.description, limit, None, None, None, None, 0.0, "incomplete"
        )
    # Shared equipment makes a scenario more likely than its chains do, with the change as without it.
    joint = scenario.dependence and scenario.dependence.frequency_with_sif
    extra = max(0.0, (joint or 0.0) - (scenario.frequency_with_sif or before))

    def during(time: float) -> float:
        added = {name: effects[name](time).during for name in touched}
        return extra + (_frequency(scenario, sifs, added, bypassed or ()) or 0.0)

    def after(time: float) -> float:
        if bypassed is not None:
            return extra + before + (during(time) - extra - before) * share_of_year(time)
        return extra + (
            _frequency(scenario, sifs, {x: effects[x](time).on_average for x in touched}, ()) or 0.0
        )

    return ScenarioEffect(
        id=scenario.id,
        description=scenario.description,
        tolerable=limit,
        before=before + extra,
        during=during(hours),
        after=after(hours),
        added=max(0.0, during(hours) - before - extra) * hours / YEAR,
        longest=longest(lambda time: within(after(time), limit)) if limit else 0.0,
        verdict="incomplete" if not limit else "pass" if within(after(hours), limit) else "fail",
    )


def _frequency(
    scenario: ScenarioResult,
    sifs: Mapping[str, Operated],
    added: Mapping[str, float],
    bypassed: Collection[str],
) -> float | None:
    """The scenario's frequency with this added to some SIFs' figures, under its governing criterion."""

    def credit(layer: LayerResult) -> float:
        if layer.sif and layer.sif in sifs:
            return min(1.0, max(layer.pfd, (sifs[layer.sif].judged or 1.0) + added.get(layer.sif, 0.0)))
        return 1.0 if is_bypassed(layer, bypassed) else layer.pfd

    def credits(cause: CauseResult, kinds: Collection[str] | None = None) -> float:
        counted = (x for x in cause.layers if x.counts_for(scenario.category))
        return math.prod(credit(x) for x in counted if kinds is None or x.kind in kinds)

    low, high = 0.0, dict[str, float]()
    for cause in scenario.causes:
        sif = sifs.get(cause.sif or scenario.sif or "")
        if cause.frequency is None or (sif and sif.judged is None):
            return None
        if sif is None:
            low += cause.frequency * credits(cause)
            continue
        name = sif.sif.id
        figure = (sif.judged or 0.0) + added.get(name, 0.0)
        if sif.sif.low_demand:
            low += cause.frequency * sif.demands.factor * credits(cause) * min(1.0, figure)
        else:
            high[name] = max(high.get(name, 0.0), YEAR * figure * credits(cause, AFTER_SIF))
    return low + sum(high.values())
