"""Each SIF's conditions and verdict, and the level that each doubt's finding ends with."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from riskflow.findings.context import StudyContext
from riskflow.findings.doubts import Doubt, Reading
from riskflow.findings.own_results import DIFFERS
from riskflow.notation import listing
from riskflow.results.conditions import LIMITS, verdict_of
from riskflow.results.finding_codes import CODES, EMPTY_CELL
from riskflow.results.findings import Case, Comparison, Finding
from riskflow.results.sifs import Condition, DecisiveWaiver, Question, SifResult
from riskflow.sil.checks import meets_by_time_dependent, shortfall
from riskflow.study.model import Scenario, Study
from riskflow.verdict.evidence import evidence_for
from riskflow.verdict.other_sifs import cast_by
from riskflow.verdict.rework import Rework, TrialResult
from riskflow.verdict.waivers import Waivers
from riskflow.verdict.weighing import Weighed, weigh

_MOST_NAMED = 3  # SIFs whose figures a finding gives


class Judgement:
    """Weighs the doubts of every SIF, to give each its verdict and each finding its final level.

    `sifs` has the results with their verdicts, in the order given.
    """

    def __init__(
        self,
        context: StudyContext,
        found: Sequence[Finding | Doubt],
        results: Sequence[SifResult],
        own: Iterable[Comparison],
    ) -> None:
        self._context, self._rework, self._waivers = (
            context,
            Rework(context),
            Waivers(context.study.waivers, context.study.settings.date),
        )
        self._verified = {result.id: result for result in results}
        self._agreeing = Counter(x.subject for x in own if x.agrees)
        self._found: list[Finding | Doubt] = []
        self._doubts: dict[str, list[Doubt]] = defaultdict(list)
        self._decisive: dict[str, dict[Doubt, TrialResult | None]] = {}
        self._unweighed: set[str] = set()
        self._take(found)
        self.sifs = {name: self._judged(name) for name in self._verified}
        self._follow_credits()

    def _take(self, found: Iterable[Finding | Doubt]) -> set[str]:
        """Record these findings and doubts, with waivers applied. Returns the SIFs put in doubt."""
        sifs: set[str] = set()
        for item in found:
            if isinstance(item, Finding):
                self._found.append(self._waivers.applied(item))
                continue
            self._found.append(doubt := replace(item, finding=self._waivers.applied(item.finding)))
            sifs.update(doubt.finding.sifs)
            for name in doubt.finding.sifs:
                self._doubts[name].append(doubt)
        return sifs

    def _follow_credits(self) -> None:
        """Judge again the SIFs credited together with one that does not pass, until no more change."""
        scenarios: dict[str, list[Scenario]] = defaultdict(list)
        for scenario in self._context.study.scenarios.values():
            trees = (self._context.cause_tree(x.gate) for x in scenario.causes if x.gate)
            names = {*scenario.sifs, *scenario.layer_sifs, *(y for x in trees for y in x.sifs.values())}
            for name in names if len(names) > 1 else ():
                scenarios[name].append(scenario)
        while short := [
            name for name, result in self.sifs.items() if result.verdict != "pass" and name in scenarios
        ]:
            doubts = [
                x for name in short for x in cast_by(self.sifs[name], scenarios.pop(name), self._context)
            ]
            self.sifs |= {name: self._judged(name) for name in self._take(doubts)}

    def _trial(self, name: str, doubts: Sequence[Doubt], study: Study | None = None) -> TrialResult:
        return self._rework.outcome(name, (doubt.reading for doubt in doubts if doubt.reading), study)

    def _judged(self, name: str) -> SifResult:
        result, function = self._verified[name], self._context.sifs[name]
        doubts = [x for x in self._doubts[name] if not x.finding.waived]
        has_figures = any(doubt.reading for doubt in self._doubts[name])
        if result.verdict != "fail" and (
            not has_figures or meets_by_time_dependent(function.calculation, function.required)
        ):
            weighed = weigh(doubts, partial(self._trial, name))
        else:
            self._unweighed.add(name)
            weighed = Weighed({x: None for x in doubts if x.finding.level == "error" and not x.is_quiet})
        self._decisive[name] = dict(weighed.decisive)
        questions = [
            _question(*pair) for pair in weighed.decisive.items() if pair[0].finding.code != "band-only"
        ]
        conditions = tuple(self._condition(x, result, questions, doubts, weighed) for x in result.conditions)
        result = replace(
            result,
            verdict=verdict_of(conditions),
            conditions=conditions,
            questions=tuple(questions),
            gaps=(*result.gaps, *(f"{x.reason} {x.remedy}" for x in questions if x.code == EMPTY_CELL)),
            errors=tuple(
                Case(x.subject, x.message, x.source)
                for x in (doubt.finding for doubt in weighed.decisive)
                if x.code != EMPTY_CELL
            ),
        )
        return self._with_waivers(result, doubts) if result.verdict == "pass" else result

    def _condition(
        self,
        base: Condition,
        result: SifResult,
        questions: Sequence[Question],
        doubts: Sequence[Doubt],
        weighed: Weighed,
    ) -> Condition:
        against = [*base.evidence, *dict.fromkeys(x.question for x in questions if x.condition == base.id)]
        if base.id == LIMITS:
            short = [x for x in result.checks if x.status == "missed"]
            against[:0] = map(shortfall, short)
        others = (x.finding.code for x in doubts if not x.is_quiet and x not in weighed.decisive)
        codes = listing(dict.fromkeys(code for code in others if CODES[code].condition == base.id))
        if codes and result.id in self._unweighed:
            against.append(f"To be assessed once the SIF meets its requirements. See the findings {codes}.")
        agreeing = sum(self._agreeing[subject] for subject in {result.id, *result.scenarios})
        evidence = evidence_for(base.id, self._context.sifs[result.id], result, agreeing)
        if against or not evidence:
            return replace(base, evidence=tuple(against) or ("Could not be assessed.",))
        if codes and weighed.outcome:
            evidence.append(f"In the worst case (findings: {codes}), {weighed.outcome.words}.")
        return replace(base, status="met", evidence=tuple(evidence))

    def _with_waivers(self, result: SifResult, granted: Sequence[Doubt]) -> SifResult:
        """A passing result, with the waivers that the pass depends on."""
        name = result.id
        waived = [doubt for doubt in self._doubts[name] if doubt.finding.waived]
        needed = weigh(waived, partial(self._trial, name), granted).decisive
        if not needed:
            return result
        self._decisive[name] |= needed
        findings = [doubt.finding for doubt in needed]
        waivers = (
            DecisiveWaiver(x.code, x.subject, x.waiver_reason or "", x.waiver_approved_by or "")
            for x in findings
        )
        note = (
            "The pass depends on the waiver of "
            f"{listing(dict.fromkeys(f'{x.code} ({x.subject})' for x in findings))}."
        )
        if any(needed.values()):
            outcome = self._trial(name, [*granted, *(x for x in needed if x.reading)])
            note += f" Without it, {next(filter(None, needed.values())).words if outcome.meets else outcome.words}."
        else:
            note += " Without it, the SIF would be incomplete, as the effect cannot be quantified."
        conditions = tuple(
            replace(x, evidence=(*x.evidence, note))
            if any(CODES[y.code].condition == x.id for y in findings)
            else x
            for x in result.conditions
        )
        return replace(result, waivers=tuple(dict.fromkeys(waivers)), waiver_note=note, conditions=conditions)

    def left_open(self, name: str, upgraded: Study) -> list[Question]:
        """The questions that would remain with an upgrade in place."""
        doubts = [
            x
            for x in self._doubts[name]
            if not x.finding.waived
            and CODES[x.finding.code].condition != LIMITS
            and x.finding.code != "scenario-total"
        ]
        weighed = weigh(doubts, lambda chosen: self._trial(name, chosen, upgraded))
        return [_question(*pair) for pair in weighed.decisive.items()]

    def worst_case(self, name: str, study: Study, readings: Sequence[Reading]) -> TrialResult:
        """A SIF of another version of the study, with all its open doubts and then these readings."""
        doubts = [x for x in self._doubts[name] if x.reading and not x.finding.waived]
        main = [x.reading for x in doubts if x.reading and not x.is_two_way]
        cases = [main, *([*main, x.reading] for x in doubts if x.reading and x.is_two_way)]
        outcomes = [self._rework.outcome(name, [*case, *readings], study) for case in cases]
        return next((outcome for outcome in outcomes if not outcome.meets), outcomes[0])

    def findings(self) -> Iterator[Finding]:
        """Every finding, with each doubt at its final level: an error if a verdict turns on it."""
        for item in self._found:
            if isinstance(item, Finding):
                yield item
            elif finding := self._levelled(item):
                yield finding
        yield from self._waivers.idle()

    def _levelled(self, doubt: Doubt) -> Finding | None:
        finding = doubt.finding
        decisive = {
            name: self._decisive[name][doubt] for name in finding.sifs if doubt in self._decisive[name]
        }
        if finding.code == EMPTY_CELL or (doubt.is_quiet and not decisive):
            return None
        if decisive:
            figures = [f" In the worst case for {name}, {x.words}." for name, x in decisive.items() if x]
            message = finding.message + "".join(figures[:_MOST_NAMED])
            return replace(finding, level="error", message=message, sifs=tuple(decisive))
        is_weighed = all(self.sifs[name].verdict == "pass" for name in finding.sifs) or not finding.waived
        if not (finding.sifs and is_weighed and self._unweighed.isdisjoint(finding.sifs)):
            return finding
        # A difference from the team's own figure is for a checker to put right, whatever turns on it.
        level = "warning" if finding.code == DIFFERS else "note"
        return replace(finding, level=level, message=f"{finding.message} No verdict depends on this.")


def _question(doubt: Doubt, outcome: TrialResult | None) -> Question:
    x = doubt.finding
    reason = f"{x.message} In the worst case, {outcome.words}." if outcome else x.message
    return Question(
        CODES[x.code].condition, CODES[x.code].question, reason, x.remedy, x.code, x.subject, x.source
    )
