"""The team's own results beside riskflow's. A difference is a finding with both figures."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from riskflow.findings.context import StudyContext
from riskflow.findings.doubts import Doubt, Reading, adding, asking, more_frequent, together, with_scenario
from riskflow.findings.own_lopa import LopaFigures
from riskflow.findings.own_sil import Figure, sif_figures
from riskflow.hazards.fmea import risk_priority
from riskflow.notation import count, plain, ratio, scientific, sil_name
from riskflow.results.finding_codes import new_finding
from riskflow.results.findings import Comparison, Finding
from riskflow.sil.calculation import Calculation
from riskflow.study import own_results as own
from riskflow.study.model import Study
from riskflow.study.own_results import OwnResult

DIFFERS = "own-result-differs"
_OF_SIFS = (own.ACHIEVED_PFD, own.ACHIEVED_PFH, own.ACHIEVED_SIL)
_LEVELS = (own.REQUIRED_SIL, own.ACHIEVED_SIL)
_BETWEEN_METHODS = 0.1  # by which two sound ways to one PFD may differ


class Compared(NamedTuple):
    """A comparison, the SIFs it bears on, and the reading in which the team is right, if that is worse."""

    comparison: Comparison
    sifs: tuple[str, ...] = ()
    reading: Reading | None = None
    excess: float = 1.0  # or the factor by which its scenario would then be more frequent


class _BeforeChanges:
    """The SIFs as their own rows have them. The team's results were worked out for those designs."""

    def __init__(self, study: Study) -> None:
        entered = study.before_changes or study
        self._calculations = {
            name: Calculation(entered, sif)
            for name, sif in entered.sifs.items()
            if sif is not study.sifs[name] or (sif.top_gate and entered.events is not study.events)
        }

    def figures(self, result: OwnResult) -> Iterator[Figure]:
        """What a result may equal by its SIF's design before the Changes table. Nothing if that is unchanged."""
        calculation = self._calculations.get(result.subject)
        for figure in sif_figures(calculation, result) if calculation else ():
            yield figure._replace(basis=", ".join(filter(None, (figure.basis, "before the changes"))))


def compare_own_results(a: StudyContext) -> Iterator[Compared]:
    """Each of the team's own results beside riskflow's figure, where riskflow has one."""
    lopa, modes = LopaFigures(a), {mode.id: mode for mode in a.study.fmea}
    before = _BeforeChanges(a.study).figures
    for result in a.study.own_results:
        slack = 0.0
        if result.figure in (own.RPN, own.RPN_AFTER):
            mode = modes[result.subject]
            after: float | None = math.prod(mode.scores_after) if mode.scores_after else None
            ours = risk_priority(mode) if result.figure == own.RPN else after
            figures = [Figure(ours)] if ours else []
        elif result.figure in _OF_SIFS:
            figures = [*before(result), *sif_figures(a.sifs[result.subject].calculation, result)]
            slack = 0.0 if result.figure in _LEVELS else _BETWEEN_METHODS
        else:
            figures = lopa.figures(result)
        if not figures:
            continue
        agreeing = next(
            (x for x in figures if result.low * (1 - slack) <= x.value <= result.high * (1 + slack)), None
        )
        shown = agreeing or figures[0]
        comparison = Comparison(
            subject=result.subject,
            part=result.part,
            figure=result.figure,
            header=result.header,
            theirs=result.text,
            ours=_written(shown.value, result),
            agrees=agreeing is not None,
            source=result.source,
            basis=shown.basis,
        )
        yield _compared(comparison, result, figures[0].value, lopa, a)


def _compared(
    comparison: Comparison, result: OwnResult, ours: float, lopa: LopaFigures, a: StudyContext
) -> Compared:
    """The comparison, with what would follow for the SIFs if the team's figure were right.

    A simpler method for a SIF's PFD is no evidence against the exact one. A stricter requirement counts.
    """
    if result.figure in (own.ACHIEVED_PFD, own.ACHIEVED_PFH):
        is_judged_by = a.study.sifs[result.subject].low_demand == (result.figure == own.ACHIEVED_PFD)
        is_higher = is_judged_by and not comparison.agrees and result.low > ours
        return Compared(
            comparison, (result.subject,), adding("the team", result.low - ours) if is_higher else None
        )
    if result.figure in (own.RPN, own.RPN_AFTER, own.ACHIEVED_SIL, own.CREDITED_PFD):
        return Compared(comparison)
    sifs = lopa.protectors(result)
    required = [a.sifs[name].required for name in sifs]
    if result.figure == own.REQUIRED_PFD:
        asks_more = any(not x.per_hour and result.high < (x.limit or 0.0) for x in required)
        return Compared(comparison, sifs, asking(limit=result.value) if asks_more else None)
    if result.figure == own.REQUIRED_SIL:
        asks_more = any(result.value > (x.sil or 0) for x in required)
        return Compared(comparison, sifs, asking(sil=int(result.value)) if asks_more else None)
    return Compared(comparison, sifs, None, 1.0 if comparison.agrees else lopa.excess(result, ours))


def _written(value: float, result: OwnResult) -> str:
    if result.figure in _LEVELS:
        return sil_name(int(value)) if value else "no SIL"
    if result.figure in (own.RPN, own.RPN_AFTER):
        return plain(value)
    return ratio(1 / value) if result.is_rrf and value else scientific(value)


def differences(found: Sequence[Compared]) -> Iterator[Finding | Doubt]:
    """A finding or doubt for each scenario, SIF or failure mode on which the team's results differ.

    Each gets only one, since one slip runs through all that follows from it.
    """
    by_subject: dict[tuple[str, bool], list[Compared]] = defaultdict(list)
    for item in found:
        if item.reading or not item.comparison.agrees:
            by_subject[item.comparison.subject, item.comparison.figure in _OF_SIFS].append(item)
    for (subject, _), items in by_subject.items():
        items.sort(
            key=lambda x: (x.comparison.agrees, not x.reading, x.comparison.figure != own.REQUIRED_PFD)
        )
        readings = [item.reading for item in items if item.reading]
        if (excess := max(item.excess for item in items)) > 1:
            readings.append(with_scenario(subject, more_frequent(excess)))
        sifs = tuple(dict.fromkeys(sif for item in items for sif in item.sifs)) if readings else ()
        remedy = 'Check which is correct. "riskflow check" shows how each column was read.'
        first = items[0].comparison
        message = _described([item.comparison for item in items])
        finding = new_finding(DIFFERS, subject, message, remedy, first.source, sifs)
        yield Doubt(finding, together(*readings), is_quiet=first.agrees) if readings else finding


def _described(comparisons: Sequence[Comparison]) -> str:
    first, *others = comparisons
    part = f" ({first.part})" if first.part and not first.figure.startswith("required") else ""
    message = f'The sheet\'s "{first.header}"{part} is {first.theirs}'
    if first.agrees:
        return f"{message}, as {first.basis}." if first.basis else f"{message}."
    message += f", but its inputs give {first.ours}."
    if others := [other for other in others if not other.agrees]:
        message += f' "{others[0].header}" is {others[0].theirs} against {others[0].ours}'
        more = count(len(others) - 1, "more result differs", "more results differ")
        message += f", and {more}." if others[1:] else "."
    return message


def with_risks(found: Sequence[Compared], findings: Sequence[Finding]) -> Iterator[Comparison]:
    """The comparisons, each with the SIFs that would miss their requirement if the team were right."""
    at_risk = {
        (x.subject, sif) for x in findings if x.code == DIFFERS and x.level == "error" for sif in x.sifs
    }
    for item in found:
        sifs = item.sifs if item.reading or item.excess > 1 else ()
        yield replace(
            item.comparison, at_risk=tuple(x for x in sifs if (item.comparison.subject, x) in at_risk)
        )
