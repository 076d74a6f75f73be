"""A scenario's figures, with its shared equipment allowed for."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from riskflow.faulttree.result import for_report
from riskflow.lopa.scenarios import required_pfd
from riskflow.methods import TIME_DEPENDENT
from riskflow.results.lopa import Dependence, LayerResult, ScenarioResult
from riskflow.results.trees import TreeResult
from riskflow.sil_bands import band, round_for_comparison, within
from riskflow.study.model import Study
from riskflow.study.names import tag_key
from riskflow.trace.equipment import Sharing, Tags, is_sif
from riskflow.trace.joint import Joint


def dependence(
    study: Study, scenario: ScenarioResult, sharings: Sequence[Sharing], tags: Tags, *, is_trial: bool = False
) -> Dependence:
    """A scenario's figures from its joint fault tree, under the criterion that is then the most demanding.

    A trial is never drawn, so its `tree` is left empty.
    """
    shared = {tag_key(sharing.tag): sharing.tag for sharing in sharings}
    limits = [(scenario.category, scenario.tolerable_frequency)]
    limits += [(item.category, item.tolerable_frequency) for item in scenario.criteria]
    found = [
        _dependence(
            study, replace(scenario, category=category, tolerable_frequency=limit), shared, tags, is_trial
        )
        for category, limit in dict.fromkeys(limits)
    ]
    return replace(
        max(found, key=_excess), by_cause={k: v for joint in found for k, v in joint.by_cause.items()}
    )


def _excess(joint: Dependence) -> float:
    left = joint.frequency_without_sif if joint.frequency_with_sif is None else joint.frequency_with_sif
    return round_for_comparison((left or 0.0) / (joint.tolerable_frequency or 1.0))


def _dependence(
    study: Study, scenario: ScenarioResult, shared: Mapping[str, str], tags: Tags, is_trial: bool
) -> Dependence:
    def counts(layer: LayerResult) -> bool:
        is_own = scenario.sif and is_sif(layer.name, layer.tags, scenario.sif)
        return layer.counts_for(scenario.category) and not is_own

    causes = [replace(cause, layers=tuple(filter(counts, cause.layers))) for cause in scenario.causes]
    joint = Joint(study, scenario.id, causes, scenario.sif, shared, tags)
    solver = joint.solver()
    frequencies = solver.frequencies(TIME_DEPENDENT, [*joint.demands, *joint.outcomes])

    def total(names: Sequence[str]) -> float | None:
        return math.fsum(map(frequencies.__getitem__, names)) if all(map(solver.is_known, names)) else None

    low_demand = not scenario.sif or study.sifs[scenario.sif].low_demand
    without, limit = total(joint.demands), scenario.tolerable_frequency
    left = total(joint.outcomes) if low_demand else None
    pfd = required_pfd(limit, without) if limit and without is not None and low_demand else None
    return Dependence(
        tags=tuple(shared.values()),
        category=scenario.category,
        tolerable_frequency=limit,
        frequency_without_sif=without,
        required_pfd=pfd,
        required_sil=None if pfd is None else band(pfd),
        frequency_with_sif=left if scenario.sif else None,
        tolerable=within(left, limit) if limit and left is not None else None,
        by_cause={
            scenario.category or "": tuple(
                frequencies[name] for name in (joint.demands if left is None else joint.outcomes)
            )
        },
        assumptions=tuple(dict.fromkeys(joint.assumptions)),
        tree=TreeResult(solver.top, TIME_DEPENDENT, None, None, coherent=True)
        if is_trial
        else for_report(solver, TIME_DEPENDENT, most_cut_sets=50),
    )
