"""The figures that a team's result in a LOPA may fairly equal, and what would follow if it were right."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from riskflow.findings.context import StudyContext
from riskflow.findings.own_sil import Figure
from riskflow.results.lopa import CauseResult, CriterionResult, ScenarioResult
from riskflow.sil_bands import HIGHEST_SIL, band
from riskflow.study import own_results as own
from riskflow.study.names import word_key
from riskflow.study.own_results import OwnResult

_CONDITIONS = ("modifier", "enabling")
_BARRIERS = ("bpcs", "alarm", "operator", "relief", "passive", "other")
_NEAR = (0.99, 1.01)  # a figure on the edge of a SIL band may be put on either side

Causes = tuple[
    Sequence[CauseResult], str | None
]  # those that a figure may be the sum of, and what that sum is


class LopaFigures:
    """Recalculates the team's own LOPA results, in each way that a worksheet may define them."""

    def __init__(self, audit: StudyContext) -> None:
        self._audit = audit
        self._scenarios = {scenario.id: scenario for scenario in audit.scenarios}
        self._of_sif: dict[str, list[ScenarioResult]] = defaultdict(list)
        for scenario in audit.scenarios:
            for sif in scenario.sifs:
                self._of_sif[sif].append(scenario)
        self._credits: dict[str, list[float]] = defaultdict(
            list
        )  # the PFDs that the team takes for a scenario's SIF
        for result in audit.study.own_results:
            if result.figure in (own.CREDITED_PFD, own.REQUIRED_PFD):
                self._credits[result.subject].append(result.value)
            elif result.figure == own.REQUIRED_SIL:
                self._credits[result.subject] += [10**-result.value, 10 ** -(result.value + 1)]

    def figures(self, result: OwnResult) -> list[Figure]:
        """The values that the team's result may fairly equal. The first is riskflow's own for that cell."""
        scenario = self._scenarios[result.subject]
        if scenario.frequency_without_sif is None:
            return []
        return [
            Figure(value, basis)
            for causes, basis in self._sums(scenario, result)
            for criterion in self._criteria(scenario, result)
            for value in self._values(result, scenario, causes, criterion)
        ]

    def protectors(self, result: OwnResult) -> tuple[str, ...]:
        """The SIFs on which a result bears."""
        scenario = self._audit.study.scenarios[result.subject]
        cause = next((x for x in scenario.causes if x.name == result.part), None)
        return (cause.sif,) if cause and cause.sif else scenario.protectors

    def excess(self, result: OwnResult, ours: float) -> float:
        """The factor on the scenario's frequency if the team's frequency or product of PFDs were right."""
        scenario = self._scenarios[result.subject]
        criterion = self._criteria(scenario, result)[0]
        if criterion is None or not ours or result.low <= ours:
            return 1.0
        whole = _frequency(scenario.causes, criterion.category)
        part = _frequency([x for x in scenario.causes if x.name == result.part], criterion.category) or whole
        return 1 + part / whole * (result.low / ours - 1)

    @staticmethod
    def _criteria(scenario: ScenarioResult, result: OwnResult) -> list[CriterionResult | None]:
        """The criterion of the result's category, or else all of them with the governing one first."""
        named = [x for x in scenario.criteria if result.category and x.category == result.category]
        return [*(named or sorted(scenario.criteria, key=lambda x: x.category != scenario.category))] or [
            None
        ]

    def _sums(self, scenario: ScenarioResult, result: OwnResult) -> Iterator[Causes]:
        cause = [x for x in scenario.causes if x.name == result.part]
        is_of_scenario = result.figure in (own.REQUIRED_PFD, own.REQUIRED_SIL, own.CREDITED_PFD)
        alone: list[Causes] = [
            ([x], "the initiating event alone" if is_of_scenario or not cause else None)
            for x in cause or scenario.causes
        ]
        whole: Causes = (
            scenario.causes,
            None if is_of_scenario or not cause else "the sum over the scenario",
        )
        yield from [whole, *alone] if is_of_scenario or not cause else [*alone, whole]
        for sif in scenario.sifs:
            others = self._of_sif[sif]
            alike = [
                x for x in others if word_key(x.description or "") == word_key(scenario.description or "")
            ]
            for chosen in (alike, others):
                if len(chosen) > 1 and all(x.frequency_without_sif is not None for x in chosen):
                    yield (
                        [c for x in chosen for c in x.causes if c.sif in (None, sif)],
                        f"the sum over the scenarios of {sif}",
                    )
            if not scenario.sif:
                yield (
                    [c for c in scenario.causes if c.sif == sif],
                    f"the sum over the initiating events of {sif}",
                )

    def _values(
        self,
        result: OwnResult,
        scenario: ScenarioResult,
        causes: Sequence[CauseResult],
        criterion: CriterionResult | None,
    ) -> Iterator[float]:
        category = result.category or (criterion.category if criterion else None)
        without = _frequency(causes, category)
        required = criterion.tolerable_frequency / without if criterion and without else None
        achieved = (
            [x for sif in scenario.sifs for x in self._audit.sifs[sif].calculation.methods.values() if x]
            if result.figure in (own.MITIGATED, own.CREDITED_PFD)
            else []
        )
        if result.figure == own.UNMITIGATED:
            yield from (
                _frequency(causes, category, kinds) for kinds in (_CONDITIONS, ("enabling",), (), None)
            )
        elif result.figure == own.INTERMEDIATE:
            yield without
            yield _frequency(
                causes, category, (*_BARRIERS, "enabling")
            )  # some sheets take the modifiers last
        elif result.figure == own.MITIGATED:
            yield from (without * pfd for pfd in (1.0, *self._credits[scenario.id], *achieved))
            yield from (
                _frequency(causes, category, kinds) for kinds in (_CONDITIONS, (*_BARRIERS, "enabling"))
            )
        elif result.figure == own.LAYERS_PFD:
            credits = (1.0, *self._credits[scenario.id])
            yield from (
                pfd * _credit(causes[0], category, x)
                for pfd in credits
                for x in (_BARRIERS, None, _CONDITIONS, ("modifier",))
            )
        elif required is None or scenario.required_pfh:
            return
        elif result.figure == own.REQUIRED_SIL:
            yield from (min(HIGHEST_SIL + 1, band(min(1.0, required * x))) for x in (1.0, *_NEAR))
            yield from (
                [result.value]
                if scenario.sifs and required < 1 and result.value == 1 > band(required)
                else []
            )  # the least that a SIF is given
        elif result.figure == own.REQUIRED_PFD:
            yield from (required, min(1.0, required))
            yield from (
                required / pfd for pfd in self._credits[scenario.id] if pfd != result.value
            )  # what is left with the SIF
        else:  # a PFD that is taken for the SIF need only be good enough
            yield from (min(1.0, required), *achieved, *([result.value] if result.value <= required else []))


def _credit(cause: CauseResult, category: str | None, kinds: Collection[str] | None) -> float:
    return math.prod(
        x.pfd for x in cause.layers if x.counts_for(category) and (kinds is None or x.kind in kinds)
    )


def _frequency(
    causes: Sequence[CauseResult], category: str | None, kinds: Collection[str] | None = None
) -> float:
    return math.fsum((cause.frequency or 0.0) * _credit(cause, category, kinds) for cause in causes)
