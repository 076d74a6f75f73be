"""Failure modes, with their priority and what they feed."""

import math
from collections import defaultdict

from riskflow.notation import precise, span
from riskflow.results.hazards import FailureModeResult
from riskflow.study.model import FailureMode, Study
from riskflow.study.trees import Event


def failure_modes(study: Study) -> tuple[FailureModeResult, ...]:
    """Each FMEA row with its risk priority numbers, and the scenarios and gates that it feeds."""
    feeds: dict[str | None, dict[str, None]] = defaultdict(dict)
    for scenario in study.scenarios.values():
        for cause in scenario.causes:
            feeds[cause.event][scenario.id] = None
    for gate in study.gates.values():
        for name in gate.inputs:
            feeds[name][gate.id] = None
    return tuple(
        FailureModeResult(
            **{name: value for name, value in vars(mode).items() if name not in ("origin", "scores_after")},
            rpn=risk_priority(mode),
            rpn_after=math.prod(mode.scores_after) if mode.scores_after else None,
            figure=_figure(study.events.get(mode.id)),
            feeds=tuple(feeds[mode.id]),
            source=mode.origin.of("mode"),
        )
        for mode in study.fmea
    )


def risk_priority(mode: FailureMode) -> float | None:
    """Severity × occurrence × detection, where all three are scores."""
    if mode.occurrence and mode.severity and mode.detection and (mode.severity + mode.detection).isdecimal():
        return int(mode.severity) * mode.occurrence * int(mode.detection)
    return None


def _figure(event: Event | None) -> str | None:
    if event is None:
        return None
    if event.failure_rate is not None:
        return f"{precise(event.failure_rate)} /h, tested every {span(event.test_interval)}"
    return (
        f"probability {precise(event.probability)}"
        if event.frequency is None
        else f"{precise(event.frequency)} /yr"
    )
