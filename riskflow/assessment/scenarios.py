"""Each scenario with its SIFs in place."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from riskflow.assessment.requirements import ScenarioPart, SifRequirements
from riskflow.faulttree.engine.budget import size_limit
from riskflow.findings.context import ScenarioContext
from riskflow.lopa.other_methods import other_methods
from riskflow.lopa.scenarios import with_sif
from riskflow.lopa.several_sifs import joined
from riskflow.results.lopa import ScenarioResult
from riskflow.study.model import Study
from riskflow.trace.dependence import dependence


def complete_scenarios(study: Study, requirements: SifRequirements) -> list[ScenarioContext]:
    """Each part of a scenario with its SIF's figure, its joint tree, and the SIL that other methods give."""
    return [_completed(study, part, requirements) for part in requirements.parts]


def _completed(study: Study, part: ScenarioPart, requirements: SifRequirements) -> ScenarioContext:
    entered, scenario = part
    sharings = requirements.tags.sharings(scenario)
    if scenario.sif:
        calculation = requirements.sifs[scenario.sif].calculation
        scenario = with_sif(scenario, calculation.failure_measure, calculation.sif.low_demand)
    with size_limit(scenario.id, entered.origin):
        joint = dependence(study, scenario, sharings, requirements.tags) if sharings else None
    result = replace(scenario, dependence=joint, other_methods=tuple(other_methods(study, entered, scenario)))
    return ScenarioContext(entered, result, sharings)


def whole_scenarios(
    study: Study, parts: Sequence[ScenarioContext], requirements: SifRequirements
) -> list[ScenarioResult]:
    """One result for each scenario. Those with several SIFs are put together again from their parts."""

    def achieved(sif: str) -> float | None:
        return requirements.sifs[sif].calculation.conservative_failure_measure

    by_scenario: dict[str, list[ScenarioResult]] = defaultdict(list)
    for part in parts:
        by_scenario[part.result.id].append(part.result)
    return [
        joined(study.scenarios[name], own, study.sifs, requirements.gates, achieved) if own[1:] else own[0]
        for name, own in by_scenario.items()
    ]
