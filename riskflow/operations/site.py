"""Every SIF's verdict as operated, and the periodic assessment."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from riskflow.findings.context import StudyContext
from riskflow.notation import listing
from riskflow.operations import intervals, objections
from riskflow.operations.equipment import PARTIAL, PROOF, tagged_events
from riskflow.operations.figures import Operated
from riskflow.operations.logbook import Logbook
from riskflow.operations.objections import Objection
from riskflow.operations.overdue import late_tests, overdue_tests
from riskflow.operations.rates import device_records, with_rates
from riskflow.operations.trials import Trials
from riskflow.results import operations as causes
from riskflow.results.operations import OperatedSif, Operations
from riskflow.results.sifs import URGENCY, Verdict
from riskflow.runtime.progress import counted
from riskflow.study.records import SiteRecords
from riskflow.verdict.judgement import Judgement


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    """The most urgent of some verdicts. Of none, a pass."""
    return min(verdicts, key=URGENCY.index, default="pass")


class Site:
    """A study's SIFs as its records show them. `judgement` has their verdicts as designed."""

    def __init__(self, context: StudyContext, judgement: Judgement, records: SiteRecords) -> None:
        self.log, self._designs = Logbook(records), judgement.sifs
        units = {
            name: [event.unit for event in tagged_events(function.calculation) if event.unit]
            for name, function in context.sifs.items()
        }
        # Records with gaps may lack failures, and so earn no credit.
        is_whole = not (self.log.gaps or any(x.is_lost for x in records.problems))
        self._devices = {
            x.device: x if is_whole or x.is_worse else replace(x, rate=x.design_rate)
            for x in device_records(context.study, units, self.log)
        }
        rates = {name: x.rate for name, x in self._devices.items() if x.rate}
        updated = with_rates(context.study, rates)
        functions = counted("Following the records", context.sifs.items(), len(context.sifs))
        self.sifs = {name: Operated(function, updated, self.log) for name, function in functions}
        worse = {
            x.device: x.rate
            for x in device_records(context.study, units, self.log, at_worst=True)
            if x.rate and (x.is_worse or x.failures > self._devices[x.device].failures)
        }
        self.trials = Trials(context, judgement, self.sifs, worse)
        self._overdue = overdue_tests(self.sifs, self.log)
        self._overdue_tags: dict[str, list[str]] = defaultdict(list)
        for test in self._overdue:
            for name in test.sifs:
                self._overdue_tags[name].append(test.tag)
        self.objections = {name: self._objections(name) for name in self.sifs}
        self.unsure = {name for name in self.sifs if self._is_unsure(name)}
        self._follow_credits()

    def verdict(self, name: str) -> Verdict:
        """A SIF's verdict as operated."""
        return worst(x.verdict for x in self.objections[name])

    def operations(self) -> Operations:
        """The periodic assessment."""
        passing = [name for name in self.sifs if self.verdict(name) == self._designs[name].verdict == "pass"]
        # A partner's share of the TMEL may rest on the margin that a longer interval would use.
        alone = [name for name in passing if not self.trials.partners(name)]
        shorter = [
            x
            for name, sif in self.sifs.items()
            if objections.causes_of(sif)
            for x in intervals.to_shorten(sif)
        ]
        longer = intervals.to_lengthen(
            self.sifs,
            alone,
            self._devices,
            lambda name, study: self.trials.worst_case(name, study=study).meets,
        )
        return Operations(
            start=self.log.day(0),
            end=self.log.day(self.log.hours),
            hours=self.log.hours,
            devices=tuple(self._devices.values()),
            sifs=tuple(map(self._result, self.sifs)),
            overdue=tuple(self._overdue),
            intervals=(*shorter, *longer),
            gaps=self.log.gaps,
        )

    def _objections(self, name: str) -> list[Objection]:
        sif = self.sifs[name]
        found = [
            *objections.to_figures(sif),
            *objections.to_design(self._designs[name]),
            *objections.to_records(sif, self.log, self._overdue_tags[name], self._devices),
        ]
        if not found and not (outcome := self.trials.worst_case(name)).meets:
            words = f"In the worst case of its findings, {outcome.words}. Settle them."
            found.append(Objection("incomplete", objections.causes_of(sif) or (causes.RECORDS,), words))
        return found

    def _is_unsure(self, name: str) -> bool:
        """Whether more is wrong with a SIF than its figure, so that no other may rely on that figure."""
        sif = self.sifs[name]
        return len(self.objections[name]) > (sif.judged is not None and not sif.required.is_met(sif.judged))

    def _follow_credits(self) -> None:
        """Try again the SIFs that are credited together with others, until no more change."""
        waiting = [name for name in self.sifs if self.trials.partners(name)]
        while waiting:
            outcomes = {x: self.trials.worst_case(x, self.unsure) for x in waiting if not self.objections[x]}
            short = {name: outcome for name, outcome in outcomes.items() if not outcome.meets}
            for name, outcome in short.items():
                others = listing(self.trials.partners(name))
                words = f"It is credited together with {others}. With the records of that, {outcome.words}."
                self.objections[name].append(Objection("incomplete", (causes.OTHER_SIF,), words))
            self.unsure.update(short)
            waiting = list(dict.fromkeys(x for name in short for x in self.trials.partners(name)))

    def _moved_by(self, name: str) -> tuple[str, ...]:
        sif, verdict, design = self.sifs[name], self.verdict(name), self._designs[name].verdict
        if verdict == design:
            return ()
        if URGENCY.index(verdict) < URGENCY.index(design):
            own = sorted(self.objections[name], key=lambda x: URGENCY.index(x.verdict))
            return tuple(dict.fromkeys(cause for x in own for cause in x.causes))
        gains = {
            causes.RATES: (sif.design or 0.0) - (sif.rated or 0.0),
            causes.TEST_DATES: -sif.from_test_dates,
        }
        return tuple(cause for cause, gain in gains.items() if gain > 0)

    def _result(self, name: str) -> OperatedSif:
        sif, log = self.sifs[name], self.log
        is_low, has_figure = sif.sif.low_demand, sif.rated is not None
        keys = {key for unit in sif.history.units for key in unit.keys}
        failed = sum(x.is_dangerous for key in keys for x in log.failed_tests.get(key, ()))
        return OperatedSif(
            id=name,
            verdict=self.verdict(name),
            design_verdict=self._designs[name].verdict,
            mode=sif.sif.mode,
            pfd=sif.achieved if is_low else None,
            required_pfd=sif.required.limit if is_low else None,
            pfh=None if is_low else sif.achieved,
            required_pfh=None if is_low else sif.required.limit,
            required_sil=sif.required.sil,
            design=sif.design,
            design_required=sif.function.required.limit,
            from_rates=None
            if sif.rated is None or sif.design is None
            else _term(sif.rated - sif.design, sif),
            from_test_dates=_term(sif.from_test_dates, sif) if has_figure else None,
            from_bypasses=_term(sif.from_bypasses, sif) if has_figure else None,
            projected=sif.projected,
            demands=sif.demands.events,
            demand_rate=sif.demands.rate,
            lopa_demand_rate=sif.demands.assumed,
            demand_chance=sif.demands.chance,
            demand_factor=sif.demands.factor,
            is_high_demand=sif.demands.is_high_demand,
            failed_demands=log.demands(name, "failure"),
            spurious_trips=sif.trips.events,
            expected_trips=sif.trips.expected,
            trip_chance=sif.trips.chance,
            tests=failed + sum(len(log.passed(key, kind)) for key in keys for kind in (PROOF, PARTIAL)),
            failed_tests=failed,
            late_tests=late_tests(sif.history.units, log),
            bypass_hours=sif.bypass_hours,
            overdue=tuple(self._overdue_tags[name]),
            moved_by=self._moved_by(name),
            reasons=tuple(dict.fromkeys(x.words for x in self.objections[name])),
            source=str(sif.sif.origin),
            times=sif.curve[0],
            values=sif.curve[1],
        )


def _term(difference: float, sif: Operated) -> float:
    """A difference of two figures, without the last digits, in which processors disagree."""
    return 0.0 if abs(difference) < 1e-6 * (sif.rated or 0.0) else float(f"{difference:.4e}")
