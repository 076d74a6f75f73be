"""What the LOPA and the stated targets require of each SIF."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from riskflow.faulttree.result import top_only
from riskflow.findings.context import SifContext
from riskflow.lopa.demand import demand_rate
from riskflow.lopa.scenarios import analyse
from riskflow.lopa.several_sifs import parts_of
from riskflow.lopa.sums import stated_sums
from riskflow.methods import MEAN_VALUES, TIME_DEPENDENT
from riskflow.results.lopa import ScenarioResult
from riskflow.sil.calculation import Calculation
from riskflow.sil.requirement import requirement
from riskflow.sil.trees import Tree
from riskflow.study.model import Credit, Scenario, Study
from riskflow.trace.equipment import Tags

Gates = Mapping[str, float | None]  # the frequency of each drawn tree


class ScenarioPart(NamedTuple):
    """A scenario, or the part of it that one of its SIFs protects, without that SIF."""

    entered: Scenario
    result: ScenarioResult


@dataclass(frozen=True)
class SifRequirements:
    """Each SIF with its one calculation and its requirement, and the scenarios that set it."""

    sifs: Mapping[str, SifContext]
    parts: Sequence[ScenarioPart]
    gates: Gates
    tags: Tags


def derive_requirements(study: Study, gates: Gates) -> SifRequirements:
    """The LOPA of every scenario without its SIFs, and what follows from it for each of them."""
    tags = Tags(study)
    calculations = {name: Calculation(study, sif) for name, sif in study.sifs.items()}

    def taken_apart(scenarios: Iterable[Scenario]) -> list[Scenario]:
        return [
            part
            for whole in scenarios
            for part in parts_of(
                whole, study.sifs, gates, lambda name: calculations[name].conservative_failure_measure
            )
        ]

    parts = [
        ScenarioPart(x, tags.completed(_analyse(study, x, gates)))
        for x in taken_apart(study.scenarios.values())
    ]
    demands = _demands(study, parts, [_analyse(study, x, gates) for x in taken_apart(stated_sums(study))])
    sifs = {name: _sif_context(calculation, demands[name]) for name, calculation in calculations.items()}
    return SifRequirements(sifs, parts, gates, tags)


class _Demands(NamedTuple):
    """What relies on one SIF."""

    protected: list[ScenarioPart]
    calling: list[ScenarioResult]  # those, and the scenarios that have it as a layer
    sums: list[ScenarioResult]
    credits: list[Credit]


def _demands(
    study: Study, parts: Sequence[ScenarioPart], sums: Sequence[ScenarioResult]
) -> dict[str | None, _Demands]:
    found: dict[str | None, _Demands] = defaultdict(lambda: _Demands([], [], [], []))
    for part in parts:
        found[part.result.sif].protected.append(part)
        for name in {part.entered.sif, *part.entered.layer_sifs}:
            found[name].calling.append(part.result)
    for total in sums:
        found[total.sif].sums.append(total)
    for credit in study.credits:
        found[credit.sif].credits.append(credit)
    return found


def _sif_context(calculation: Calculation, demands: _Demands) -> SifContext:
    study, sif = calculation.study, calculation.sif
    scenarios = [part.result for part in demands.protected]
    required = requirement(sif, scenarios, demands.credits, demands.sums)
    tops = {cause.gate for scenario in scenarios for cause in scenario.causes if cause.gate}
    if tops and study.settings.method == MEAN_VALUES:  # which flatters the causes' trees too
        exact = {top: top_only(Tree(study, top).solver(), TIME_DEPENDENT).frequency for top in tops}
        again = [_analyse(study, part.entered, exact) for part in demands.protected]
        required = replace(required, exact=requirement(sif, again, demands.credits, demands.sums))
    return SifContext(calculation, required, scenarios, demand_rate(sif.id, demands.calling))


def _analyse(study: Study, scenario: Scenario, gates: Gates) -> ScenarioResult:
    return analyse(scenario, gates, not scenario.sif or study.sifs[scenario.sif].low_demand)
