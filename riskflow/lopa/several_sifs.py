"""A scenario whose causes have different SIFs. It is tolerable if all that they leave is within its limit.

Each SIF is assessed on a part of the scenario: its own causes, with a share of the tolerable frequency.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from riskflow.lopa.scenarios import analyse
from riskflow.notation import YEAR
from riskflow.results.lopa import CriterionResult, ScenarioResult, Share
from riskflow.sil_bands import within
from riskflow.study.model import Scenario, Sif


def parts_of(
    scenario: Scenario,
    sifs: Mapping[str, Sif],
    gates: Mapping[str, float | None],
    achieved: Callable[[str], float | None],
) -> list[Scenario]:
    """A scenario for each SIF, and one for the causes that have none. `achieved` gives a SIF's PFD or PFH."""
    if scenario.sif or not scenario.sifs:
        return [scenario]
    parts = {
        name: replace(scenario, sif=name, causes=tuple(x for x in scenario.causes if x.sif == name))
        for name in dict.fromkeys(cause.sif for cause in scenario.causes)
    }
    low_demand = {name: not name or sifs[name].low_demand for name in parts}
    results = {name: analyse(part, gates, low_demand[name]).criteria for name, part in parts.items()}
    measures = {name: achieved(name) if name else 1.0 for name in parts}
    shares = [
        shares_of(
            criterion.tolerable_frequency,
            {name: _exposure(results[name][number], low_demand[name]) or 0.0 for name in parts},
            measures,
        )
        for number, criterion in enumerate(scenario.criteria)
    ]
    return [
        replace(
            part,
            criteria=tuple(
                replace(criterion, tolerable_frequency=share[name] or criterion.tolerable_frequency)
                for criterion, share in zip(scenario.criteria, shares, strict=True)
                if name
            ),
        )
        for name, part in parts.items()
    ]


def shares_of(
    tolerable: float, exposures: Mapping[str | None, float], measures: Mapping[str | None, float | None]
) -> dict[str | None, float]:
    """The frequency that each SIF may leave: its share by demand or, if more, all that the others leave free.

    `exposures` holds what each SIF's PFD is multiplied by, and under None the frequency that no SIF lowers.

    >>> shares_of(1.0, {"A": 30.0, "B": 10.0}, {"A": 0.01, "B": 0.05})
    {'A': 0.75, 'B': 0.7}
    """
    unprotected = exposures.get(None, 0.0)
    free = tolerable - unprotected if unprotected < tolerable else tolerable
    protected = {name: exposure for name, exposure in exposures.items() if name}
    total = math.fsum(protected.values()) or 1.0
    left = {name: x * (1.0 if (y := measures[name]) is None else y) for name, x in protected.items()}
    return {
        name: max(free * exposure / total, free - math.fsum(x for other, x in left.items() if other != name))
        for name, exposure in protected.items()
    }


def _exposure(criterion: CriterionResult, low_demand: bool) -> float | None:
    return criterion.frequency_without_sif if low_demand else YEAR * criterion.mitigation


def joined(
    scenario: Scenario,
    parts: Sequence[ScenarioResult],
    sifs: Mapping[str, Sif],
    gates: Mapping[str, float | None],
    achieved: Callable[[str], float | None],
) -> ScenarioResult:
    """The whole scenario, under the criterion that is the nearest to being missed with every SIF in place."""

    def share_of(part: ScenarioResult, category: str | None) -> Share:
        causes = [cause for cause in scenario.causes if cause.sif == part.sif]
        low_demand = not part.sif or sifs[part.sif].low_demand
        criteria = tuple(x for x in scenario.criteria if x.category == category)[:1]
        own = analyse(replace(scenario, causes=tuple(causes), criteria=criteria), gates, low_demand)
        exposure = own.frequency_without_sif if low_demand else YEAR * own.mitigation
        measure = achieved(part.sif) if part.sif else 1.0
        return Share(part.sif, exposure, None if exposure is None or measure is None else exposure * measure)

    def left_under(number: int) -> float | None:
        figures = []
        for part in parts:
            share = share_of(part, category := scenario.criteria[number].category)
            if share.left is None:
                return None
            low_demand = not part.sif or sifs[part.sif].low_demand
            joint = part.dependence.by_cause.get(category or "", ()) if part.dependence and low_demand else ()
            figures.append(max(share.left, math.fsum(joint)))
        return math.fsum(figures)

    judged = [(left_under(number), criterion) for number, criterion in enumerate(scenario.criteria)]
    left, criterion = max(judged, key=lambda x: (x[0] or 0) / x[1].tolerable_frequency, default=(None, None))
    governed = replace(scenario, criteria=(criterion,)) if criterion and left is not None else scenario
    whole = analyse(governed, gates, True)
    completed = {cause.name: cause for part in parts for cause in part.causes}
    return replace(
        whole,
        causes=tuple(
            replace(x, tags=completed[x.name].tags, layers=completed[x.name].layers) for x in whole.causes
        ),
        criteria=analyse(scenario, gates, True).criteria,
        frequency_with_sif=left,
        shares=tuple(share_of(part, whole.category) for part in parts),
        tolerable=within(left, criterion.tolerable_frequency) if criterion and left is not None else None,
    )
