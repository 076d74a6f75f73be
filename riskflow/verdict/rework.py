"""A SIF worked out again from its scenarios to its checks, with some doubts read unfavourably."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from riskflow.faulttree.engine.budget import size_limit
from riskflow.faulttree.result import top_only
from riskflow.findings.context import StudyContext
from riskflow.findings.doubts import Reading, Variant
from riskflow.lopa.demand import demand_rate
from riskflow.lopa.scenarios import analyse
from riskflow.lopa.several_sifs import parts_of
from riskflow.lopa.sums import stated_sums, summed
from riskflow.methods import MEAN_VALUES, TIME_DEPENDENT
from riskflow.notation import ratio, scientific
from riskflow.results.lopa import ScenarioResult
from riskflow.sil import checks
from riskflow.sil.calculation import Calculation
from riskflow.sil.requirement import Requirement, requirement
from riskflow.sil.trees import Tree
from riskflow.sil_bands import band, pfd_limit, pfh_limit, within
from riskflow.study.model import Credit, Scenario, Study
from riskflow.study.names import tag_key
from riskflow.trace.dependence import dependence


class TrialResult(NamedTuple):
    """Whether a SIF meets its requirement with some doubts read unfavourably, and by what figures."""

    meets: bool
    words: str  # its figures, as a clause
    ratio: float = math.inf  # of the failure measure to its limit


class Rework:
    """Recalculates any SIF of one study, with its requirement, under given readings."""

    def __init__(self, context: StudyContext) -> None:
        self._context = context
        self._scenarios: dict[str, list[str]] = defaultdict(list)
        for scenario in context.study.scenarios.values():
            for sif in dict.fromkeys((*scenario.sifs, *scenario.layer_sifs)):
                self._scenarios[sif].append(scenario.id)
        self._credits: dict[str, list[Credit]] = defaultdict(list)
        for credit in context.study.credits:
            self._credits[credit.sif].append(credit)
        self._as_entered: dict[tuple[str, bool], ScenarioResult] = {}
        self._known: dict[tuple[str, Hashable], TrialResult] = {}
        self._sums = list(stated_sums(context.study))

    def outcome(self, name: str, readings: Iterable[Reading], study: Study | None = None) -> TrialResult:
        """Whether the SIF, under these readings, would still meet all that it meets as entered.

        `study` may have an upgrade in place.
        """
        variant = Variant(study or self._context.study)
        for reading in readings:
            variant = reading(variant)
        if variant.study is not self._context.study:
            return self._outcome(name, variant)
        # Many doubts have the same reading, as when every scenario of a SIF shares one tag with it.
        if (key := (name, variant.demands)) not in self._known:
            self._known[key] = self._outcome(name, variant)
        return self._known[key]

    def _outcome(self, name: str, variant: Variant) -> TrialResult:
        sif = variant.study.sifs[name]
        with size_limit(name, sif.origin):
            calculation = Calculation(variant.study, sif)
            parts, sums = self._analysed(name, variant)
            own = [x for x in parts if x.sif == name]
            required = _asked(
                requirement(sif, own, self._credits[name], [x for x in sums if x.sif == name]), variant
            )
            outcome = self._against(calculation, required, math.fsum(variant.added.values()))
            if not outcome.meets:
                return outcome
            faults = self._jointly(name, variant, [*parts, *sums], calculation)
            return next(chain(faults, self._otherwise(name, parts)), outcome)

    def _analysed(self, name: str, variant: Variant) -> tuple[list[ScenarioResult], list[ScenarioResult]]:
        """The parts of the SIF's scenarios, and those of the sums that it is in."""
        study, functions = variant.study, self._context.sifs
        wholes = [study.scenarios[x] for x in self._scenarios[name]]
        sets = dict.fromkeys((*variant.summed, *(x.members for x in self._sums if name in x.sifs)))
        sums = [summed([study.scenarios[x] for x in names]) for names in sets]
        gates = self._gates(study, [*wholes, *sums])

        def achieved(other: str) -> float | None:
            if other in variant.unsure:
                return None
            return variant.figures.get(other, functions[other].calculation.conservative_failure_measure)

        def analysed(scenarios: Sequence[Scenario]) -> list[ScenarioResult]:
            parts = (part for whole in scenarios for part in parts_of(whole, study.sifs, gates, achieved))
            return [self._analyse(x, gates, not x.sif or study.sifs[x.sif].low_demand) for x in parts]

        return analysed(wholes), analysed(sums)

    def _analyse(self, part: Scenario, gates: Mapping[str, float | None], low_demand: bool) -> ScenarioResult:
        """A part's LOPA, which is kept if it is as entered, since a trial leaves most scenarios so."""
        if part is not self._context.study.scenarios.get(part.id) or gates is not self._context.gates:
            return analyse(part, gates, low_demand)
        if (key := (part.id, low_demand)) not in self._as_entered:
            self._as_entered[key] = analyse(part, gates, low_demand)
        return self._as_entered[key]

    def _gates(self, study: Study, scenarios: Sequence[Scenario]) -> Mapping[str, float | None]:
        entered = self._context.study
        is_same = all(getattr(study, x) is getattr(entered, x) for x in ("devices", "events", "gates"))
        if is_same and study.settings is entered.settings and study.settings.method != MEAN_VALUES:
            return self._context.gates
        tops = {cause.gate for scenario in scenarios for cause in scenario.causes if cause.gate}
        return {top: top_only(Tree(study, top).solver(), TIME_DEPENDENT).frequency for top in tops}

    def _against(self, calculation: Calculation, required: Requirement, added: float) -> TrialResult:
        value = calculation.conservative_failure_measure
        if value is None or required.limit is None:
            return TrialResult(False, f"the {required.term} could not be assessed")
        value += added
        words = (
            f"the {required.term} would be {scientific(value, against=required.limit)} against a target of "
            f"{scientific(required.limit, against=value)}"
        )
        if not required.is_met(value):
            return TrialResult(False, words, value / required.limit)
        before = self._context.sifs[calculation.sif.id].statuses
        for check in checks.checks(calculation, required)[1:]:
            if check.status == "missed" or (check.status == "unknown" and before.get(check.name) == "met"):
                return TrialResult(
                    False,
                    f"the {checks.term(check)} would not meet the requirement ({check.achieved}; "
                    f"required {check.required})",
                )
        return TrialResult(True, words, value / required.limit)

    def _jointly(
        self, name: str, variant: Variant, parts: Sequence[ScenarioResult], calculation: Calculation
    ) -> Iterator[TrialResult]:
        """The scenarios that miss their limit once their shared equipment is allowed for."""
        tags, added = self._context.tags, math.fsum(variant.added.values())
        for part in (tags.completed(x) for x in parts if variant.shared and _is_of(name, x)):
            if not (sharings := [x for x in tags.sharings(part) if tag_key(x.tag) in variant.shared]):
                continue
            joint = dependence(variant.study, part, sharings, tags, is_trial=True)
            left = joint.frequency_with_sif if part.sif else joint.frequency_without_sif
            if left is None or joint.tolerable_frequency is None:
                yield TrialResult(False, f"scenario {part.id} could not be assessed")
                continue
            left += added * (joint.frequency_without_sif or 0.0)
            if not within(left, joint.tolerable_frequency):
                words = _above_tmel(part.id, left, joint.tolerable_frequency)
                yield TrialResult(False, words, left / joint.tolerable_frequency)
            elif part.sif == name and joint.required_pfd:
                required = replace(
                    self._context.sifs[name].required, limit=joint.required_pfd, sil=joint.required_sil
                )
                outcome = self._against(calculation, required, added)
                yield from () if outcome.meets else [outcome]

    def _otherwise(self, name: str, parts: Sequence[ScenarioResult]) -> Iterator[TrialResult]:
        """The trial's other failures: high demand, and scenarios that have the SIF only as a layer."""
        function, rate = self._context.sifs[name], demand_rate(name, parts) or 0.0
        if function.calculation.sif.low_demand and not within(rate, max(1.0, function.demand_rate or 0.0)):
            yield TrialResult(
                False, f"the SIF would be in high demand mode, at {ratio(rate, against=1)} demands per year"
            )
        for part in parts:
            if part.tolerable is False and self._context.results[part.id].tolerable and _is_of(name, part):
                yield TrialResult(
                    False, _above_tmel(part.id, part.frequency_without_sif, part.tolerable_frequency)
                )


def _above_tmel(scenario: str, frequency: float | None, tmel: float | None) -> str:
    left, limit = scientific(frequency, against=tmel), scientific(tmel, against=frequency)
    return f"the frequency of scenario {scenario} would be {left} per year against a TMEL of {limit}"


def _is_of(name: str, part: ScenarioResult) -> bool:
    return part.sif == name or any(x.sif == name for cause in part.causes for x in cause.layers)


def _asked(required: Requirement, variant: Variant) -> Requirement:
    """The requirement, with whatever more the doubts ask."""
    limits, sils = [required.limit], [required.sil or 0, variant.sil]
    if limit := variant.pfh if required.per_hour else variant.limit:
        limits.append(limit)
        sils.append(band(limit, per_hour=required.per_hour))
    if variant.sil:
        limits.append((pfh_limit if required.per_hour else pfd_limit)(variant.sil))
    return replace(required, limit=min(filter(None, limits), default=None), sil=max(sils))
