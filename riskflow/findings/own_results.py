"""The team's own results beside riskflow's. A difference is a finding with both figures."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from riskflow.findings.context import Audit
from riskflow.findings.own_lopa import LopaFigures
from riskflow.findings.own_sil import Figure, sif_figures
from riskflow.hazards.fmea import risk_priority
from riskflow.notation import count, plain, sci, sil_name
from riskflow.results.findings import Comparison, Finding
from riskflow.study import own_results as own
from riskflow.study.own_results import OwnResult

_OF_SIFS = (own.ACHIEVED_PFD, own.ACHIEVED_PFH, own.ACHIEVED_SIL)
_LEVELS = (own.REQUIRED_SIL, own.ACHIEVED_SIL)
_BETWEEN_METHODS = 0.1  # by which two sound ways to one PFD may differ


def compare_own_results(a: Audit) -> Iterator[Comparison]:
    """Each result that riskflow has a figure for."""
    lopa, modes = LopaFigures(a), {mode.id: mode for mode in a.study.fmea}
    for result in a.study.own_results:
        slack, at_risk = 0.0, tuple[str, ...]()
        if result.figure in (own.RPN, own.RPN_AFTER):
            mode = modes[result.subject]
            after: float | None = math.prod(mode.scores_after) if mode.scores_after else None
            ours = risk_priority(mode) if result.figure == own.RPN else after
            figures = [Figure(ours)] if ours else []
        elif result.figure in _OF_SIFS:
            function = a.functions[result.subject]
            figures, slack = (
                list(sif_figures(function.calculation, result)),
                _BETWEEN_METHODS * (result.figure not in _LEVELS),
            )
            is_missed = (
                result.figure != own.ACHIEVED_SIL
                and function.required.limit
                and not function.required.is_met(result.low + _rest(function.calculation.measure, figures))
            )
            at_risk = (
                (result.subject,)
                if is_missed and figures and function.required.is_met(function.calculation.measure)
                else ()
            )
        else:
            figures, at_risk = lopa.figures(result), lopa.at_risk(result)
        if not figures:
            continue
        agreeing = next(
            (x for x in figures if result.low * (1 - slack) <= x.value <= result.high * (1 + slack)), None
        )
        if agreeing and result.figure in _OF_SIFS:
            at_risk = ()  # a simpler method is no evidence against the exact one
        shown = agreeing or figures[0]
        yield Comparison(
            subject=result.subject,
            part=result.part,
            figure=result.figure,
            header=result.header,
            theirs=result.text,
            ours=_written(shown.value, result),
            agrees=agreeing is not None,
            source=result.source,
            basis=shown.basis,
            at_risk=at_risk,
        )


def _rest(whole: float | None, figures: Sequence[Figure]) -> float:
    """What the SIF's other subsystems add to the one that a figure is of."""
    return max(0.0, whole - figures[0].value) if whole is not None and figures else 0.0


def _written(value: float, result: OwnResult) -> str:
    if result.figure in _LEVELS:
        return sil_name(int(value)) if value else "no SIL"
    if result.figure in (own.RPN, own.RPN_AFTER):
        return plain(value)
    return plain(1 / value) if result.is_rrf and value else sci(value, 3)


def differences(comparisons: Sequence[Comparison]) -> Iterator[Finding]:
    """One finding for each scenario, SIF or failure mode, since one slip runs through all that follows from it."""
    by_subject: dict[tuple[str, bool], list[Comparison]] = defaultdict(list)
    for item in comparisons:
        if item.at_risk or not item.agrees:
            by_subject[item.subject, item.figure in _OF_SIFS].append(item)
    for (subject, _), items in by_subject.items():
        at_risk = tuple(dict.fromkeys(sif for item in items for sif in item.at_risk))
        first, *others = sorted(items, key=lambda item: (not item.at_risk, item.figure != own.REQUIRED_PFD))
        part = f" ({first.part})" if first.part and not first.figure.startswith("required") else ""
        message = f'The sheet\'s "{first.header}"{part} is {first.theirs}'
        message += f", as {first.basis}." if first.agrees else f", and its inputs give {first.ours}."
        if others and not first.agrees:
            second = others[0]
            message += f' "{second.header}" is {second.theirs} against {second.ours}'
            message += (
                f", and {count(len(others) - 1, 'more result differs', 'more results differ')}."
                if others[1:]
                else "."
            )
        if at_risk:
            message += f" By the sheet's figure, {' and '.join(at_risk)} would not meet the requirement."
        remedy = 'Find which is right. "riskflow check" shows what each column was taken for.'
        yield Finding(
            "own-result-differs",
            "error" if at_risk else "warning",
            subject,
            message,
            remedy,
            first.source,
            at_risk,
        )
