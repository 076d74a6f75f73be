"""The effect of one bypass or one late test. Times are in hours, and frequencies per year."""

from dataclasses import dataclass
from typing import Literal

from riskflow.results.sifs import Verdict
from riskflow.results.study import About

Kind = Literal["bypass", "defer"]
CONCLUSIONS = {
    "pass": "Every target is kept",
    "fail": "A target is not kept",
    "incomplete": "It cannot be shown that every target is kept",
}


@dataclass(frozen=True)
class SifEffect:
    """What the change does to one SIF's PFDavg or PFH.

    `during` holds while it lasts. `after` is the average over a year with the bypass, or over the longer test
    cycle. `longest` is the time that keeps the target: 0 if none does, and infinite if any does.
    """

    id: str
    description: str | None
    measure: str  # PFDavg or PFH
    voting: tuple[str, ...]  # what becomes of each vote
    required: float | None
    before: float | None
    during: float | None
    after: float | None
    longest: float
    verdict: Verdict
    note: str | None


@dataclass(frozen=True)
class ScenarioEffect:
    """What the change does to one scenario's frequency. `added` is the further chance of the event."""

    id: str
    description: str | None
    tolerable: float | None
    before: float | None
    during: float | None
    after: float | None
    added: float | None
    longest: float
    verdict: Verdict


@dataclass(frozen=True)
class WhatIf:
    """One bypass or late test, with every SIF and scenario that it touches. It passes if they all do."""

    kind: Kind
    tags: tuple[str, ...]
    hours: float
    verdict: Verdict
    longest: float
    sifs: tuple[SifEffect, ...]
    scenarios: tuple[ScenarioEffect, ...]
    records_to: str | None
    has_records: bool
    study: About
    digest: str = ""  # of the study's results

    @property
    def conclusion(self) -> str:
        """Its verdict in words."""
        return CONCLUSIONS[self.verdict]
