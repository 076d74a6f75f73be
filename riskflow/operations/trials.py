"""A SIF's doubts, tried again with what the records have shown."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from riskflow.findings.context import StudyContext
from riskflow.findings.doubts import (
    Reading,
    Variant,
    adding,
    asking,
    credited_at,
    more_frequent,
    with_scenario,
)
from riskflow.operations.figures import Operated
from riskflow.operations.rates import design_rate, with_rates
from riskflow.study.model import Scenario, Study
from riskflow.verdict.judgement import Judgement
from riskflow.verdict.rework import TrialResult


class Trials:
    """Gives the worst case of any SIF as operated. `worse` has the rates that the records put in doubt."""

    def __init__(
        self,
        context: StudyContext,
        judgement: Judgement,
        sifs: Mapping[str, Operated],
        worse: Mapping[str, float],
    ) -> None:
        self._judgement, self._sifs, self._worse = judgement, sifs, worse
        self._scenarios: dict[str, list[Scenario]] = defaultdict(list)
        for scenario in context.study.scenarios.values():
            for name in dict.fromkeys((*scenario.sifs, *scenario.layer_sifs)):
                self._scenarios[name].append(scenario)

    def partners(self, name: str) -> list[str]:
        """The other SIFs that are credited in its scenarios."""
        names = (x for scenario in self._scenarios[name] for x in (*scenario.sifs, *scenario.layer_sifs))
        return [x for x in dict.fromkeys(names) if x != name]

    def worst_case(
        self, name: str, unsure: Collection[str] | None = None, more: float = 0.0, study: Study | None = None
    ) -> TrialResult:
        """The SIF with its doubts read unfavourably, and with `more` added to its figure.

        `unsure` are the SIFs that get no credit, and the others count as operated. With None, all count as
        designed. `study` may have other test intervals.
        """
        sif = self._sifs[name]
        readings = [self._no_better, adding("operation", max(0.0, sif.added) + more)]
        if sif.required is not sif.function.required:
            factor = more_frequent(sif.demands.factor)
            readings += [asking(sif.required.limit)]
            readings += (with_scenario(x.id, factor) for x in self._scenarios[name] if x.sif == name)
        if unsure is not None:
            readings += self._of_partners(name, unsure)
        return self._judgement.worst_case(name, study or sif.calculation.study, readings)

    def _no_better(self, variant: Variant) -> Variant:
        """A doubt's stand-in for a failure rate must not hide a worse one that the site has seen."""
        rates = {
            name: x for name, x in self._worse.items() if x > 1.000001 * design_rate(variant.study, name)
        }
        return replace(variant, study=with_rates(variant.study, rates))

    def _of_partners(self, name: str, unsure: Collection[str]) -> Iterator[Reading]:
        figures = {}
        for other in self.partners(name):
            own = self._sifs[other]
            if other not in unsure and own.judged is not None:
                figures[other] = own.judged * (own.demands.factor if own.sif.low_demand else 1.0)
            pfd = own.judged if other in figures and own.sif.low_demand else None
            for scenario in self._scenarios[name]:
                if layers := [x for cause in scenario.causes for x in cause.layers if x.sif == other]:
                    yield with_scenario(scenario.id, credited_at(layers, pfd or 1.0))
        lost = frozenset(self.partners(name)) - figures.keys()
        yield lambda x: replace(x, figures=figures, unsure=x.unsure | lost)
