"""HAZOP entries, failure modes and the risk matrix."""

from dataclasses import dataclass, field
from typing import Literal

Region = Literal["unacceptable", "alarp", "acceptable"]


@dataclass(frozen=True)
class Axis:
    """One severity or likelihood class along an axis of the risk matrix."""

    code: str
    label: str


@dataclass(frozen=True)
class Square:
    """One cell of the risk matrix, with its rank, its colour and the HAZOP entries and hazards in it."""

    severity: str
    likelihood: str
    risk: str
    fill: str
    entries: tuple[str, ...]
    before: tuple[str, ...] = ()  # the hazards here before protection
    after: tuple[str, ...] = ()


@dataclass(frozen=True)
class Matrix:
    """The study's risk matrix, with its cells filled and the risk region of each rank."""

    severities: tuple[Axis, ...]
    likelihoods: tuple[Axis, ...]
    squares: tuple[Square, ...]
    legend: dict[str, str]
    regions: dict[str, Region]  # by rank; empty if nothing tells
    regions_by: str | None
    source: str


@dataclass(frozen=True)
class Residual:
    """A HAZOP entry's ranks with its safeguards in place."""

    severity: str | None
    likelihood: str | None
    frequency: float | None
    risk: str | None
    stated_risk: str | None


@dataclass(frozen=True)
class HazopResult:
    """One HAZOP entry, with the rank that the matrix gives (`risk`) and the team's own (`stated_risk`).

    `frequency` is per year.
    """

    id: str
    node: str | None
    deviation: str | None
    cause: str
    consequence: str
    safeguards: tuple[str, ...]
    severity: str | None
    likelihood: str | None
    frequency: float | None
    gate: str | None
    risk: str | None
    stated_risk: str | None
    residual: Residual | None
    recommendation: str | None
    source: str
    unit: str | None = None
    severities: dict[str, str] = field(default_factory=dict)  # by category, where each has its own


@dataclass(frozen=True)
class Hazard:
    """A scenario, or a HAZOP entry that reaches none, before protection and after."""

    id: str
    kind: str
    severity: str | None
    frequency_before: float | None
    frequency_after: float | None
    likelihood_before: str | None
    likelihood_after: str | None
    severity_after: str | None
    risk_before: str | None
    risk_after: str | None
    region: Region | None  # after protection


@dataclass(frozen=True)
class FailureModeResult:
    """One FMEA row, with its risk priority number and, as text in `figure`, its failure data."""

    id: str
    component: str
    tags: tuple[str, ...]
    mode: str
    cause: str | None
    effect: str | None
    safeguards: tuple[str, ...]
    severity: str | None
    occurrence: float | None
    detection: str | None
    rpn: float | None
    figure: str | None
    feeds: tuple[str, ...]  # scenarios and gates
    recommendation: str | None
    source: str
    likelihood: str | None = None  # a class, in place of the score for its occurrence
    rpn_after: float | None = None  # once the action is taken
