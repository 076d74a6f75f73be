"""What each scenario asks of its SIF, and what is left once the SIF is in place."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cache

from riskflow.faulttree.graph import Graph
from riskflow.lopa.chains import chain, credit
from riskflow.notation import YEAR
from riskflow.results.lopa import CauseResult, CriterionResult, LayerResult, ScenarioResult
from riskflow.sil_bands import band, round_for_comparison, within
from riskflow.study.model import Cause, Criterion, Scenario

# A layer of the kind "other" could stand on either side of the SIF, so it is credited on neither.
BEFORE_SIF = frozenset({"bpcs", "alarm", "operator", "enabling"})
AFTER_SIF = frozenset({"relief", "passive", "modifier"})
_BARRIERS = {
    **dict.fromkeys(["bpcs", "relief", "passive"], "technical"),
    "alarm": "human",
    "operator": "human",
}


def required_pfd(tolerable: float, frequency: float) -> float:
    """Tolerable frequency ÷ frequency without the SIF; 1 where no reduction is needed.

    >>> required_pfd(1e-5, 0.1 * 0.1 * 0.1)
    0.01
    """
    return round_for_comparison(tolerable / frequency) if frequency > tolerable else 1.0


def required_pfh(tolerable: float, mitigation: float) -> float:
    """The PFH, per hour, that meets a tolerable frequency per year.

    In high demand every failure of the SIF meets a demand, so only the later layers count: `mitigation` is
    the product of their PFDs.

    >>> required_pfh(8.76e-5, 0.1)
    1e-07
    """
    return round_for_comparison(tolerable / (YEAR * mitigation))


def analyse(scenario: Scenario, gates: Mapping[str, float | None], low_demand: bool) -> ScenarioResult:
    """The LOPA of a scenario without its SIF, with the figures of its most demanding criterion."""
    frequencies = {
        cause.name: gates[cause.gate] if cause.gate else cause.frequency for cause in scenario.causes
    }
    layers = {cause.name: _layers(cause) for cause in scenario.causes}
    known = {name: frequency for name, frequency in frequencies.items() if frequency is not None}

    @cache
    def chains(category: str | None) -> Graph:
        credited = {name: [x for x in layers[name] if x.counts_for(category)] for name in layers}
        return chain(
            scenario.id, scenario.sif, ((name, frequencies[name], credited[name]) for name in layers)
        )

    def total(category: str | None, kinds: Collection[str] | None = None) -> float | None:
        parts = [frequency * credit(chains(category), name, kinds) for name, frequency in known.items()]
        return math.fsum(parts) if len(known) == len(frequencies) else None

    def mitigation(category: str | None) -> float:
        return max(1e-300, *(credit(chains(category), name, AFTER_SIF) for name in frequencies))

    criteria = tuple(
        _under(item, total(item.category), mitigation(item.category), low_demand)
        for item in scenario.criteria
    )
    governing = min(criteria, key=_room, default=None)
    category = governing.category if governing else None
    without = total(category)
    tolerable, pfd = (governing.tolerable_frequency, governing.required_pfd) if governing else (None, None)
    return ScenarioResult(
        id=scenario.id,
        description=scenario.description,
        hazop=scenario.hazop,
        severity=scenario.severity or (governing.severity if governing else None),
        sif=scenario.sif,
        causes=tuple(
            CauseResult(
                name=cause.name,
                frequency=frequencies[cause.name],
                gate=cause.gate,
                tags=cause.tags,
                layers=layers[cause.name],
                mitigated_frequency=known[cause.name] * credit(chains(category), cause.name)
                if cause.name in known
                else None,
                source=cause.origin.of("frequency"),
                event=cause.event,
                hazop=cause.hazop,
                sif=cause.sif,
            )
            for cause in scenario.causes
        ),
        frequency_without_sif=without,
        demand_rate=total(category, BEFORE_SIF),
        mitigation=mitigation(category),
        tolerable_frequency=tolerable,
        tolerable_source=governing.source if governing else None,
        required_pfd=pfd,
        required_pfh=governing.required_pfh if governing else None,
        required_rrf=1 / pfd if pfd else None,
        required_sil=governing.required_sil if governing else None,
        frequency_with_sif=None,
        tolerable=within(without, tolerable)
        if tolerable and without is not None and not scenario.sif
        else None,
        source=scenario.origin.of("scenario"),
        category=category,
        criteria=criteria,
        sifs=(scenario.sif,) if scenario.sif else scenario.sifs,
    )


def _under(
    criterion: Criterion, frequency: float | None, mitigation: float, low_demand: bool
) -> CriterionResult:
    tolerable, pfd, pfh, sil = criterion.tolerable_frequency, None, None, None
    if not low_demand:
        pfh = required_pfh(tolerable, mitigation)
        sil = band(pfh, per_hour=True)
    elif frequency is not None:
        pfd = required_pfd(tolerable, frequency)
        sil = band(pfd)
    limits = tolerable, criterion.acceptable_frequency
    return CriterionResult(
        criterion.category,
        criterion.severity,
        *limits,
        frequency,
        mitigation,
        pfd,
        pfh,
        sil,
        criterion.source,
    )


def _room(criterion: CriterionResult) -> float:
    """A sort key that puts the most demanding criterion first. A required PFD would not do: it stops at 1."""
    return criterion.required_pfh or round_for_comparison(
        criterion.tolerable_frequency / (criterion.frequency_without_sif or 1)
    )


def with_sif(scenario: ScenarioResult, measure: float | None, low_demand: bool) -> ScenarioResult:
    """The scenario's result with its frequency once the SIF is in place, and whether that is tolerable.

    `measure` is the SIF's PFD in low demand, and otherwise its PFH.
    """
    without, limit = scenario.frequency_without_sif, scenario.tolerable_frequency
    exposure = without if low_demand else YEAR * scenario.mitigation
    left = None if exposure is None or measure is None else exposure * measure
    return replace(
        scenario,
        frequency_with_sif=left,
        tolerable=None if left is None or not limit else within(left, limit),
    )


def _layers(cause: Cause) -> tuple[LayerResult, ...]:
    return tuple(
        LayerResult(
            x.name,
            x.kind,
            x.pfd,
            x.tags,
            x.reference,
            str(x.address),
            x.barrier or _BARRIERS.get(x.kind),
            x.applies_to,
            sif=x.sif,
        )
        for x in cause.layers
    )
