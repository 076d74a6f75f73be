"""What `riskflow optimize` found."""

import dataclasses
from dataclasses import dataclass
from typing import Any

from riskflow.results.sifs import Change, SubsystemResult


@dataclass(frozen=True)
class Setup:
    """One subsystem of a design."""

    id: str
    voting: str
    device: str
    test_interval: float | None


@dataclass(frozen=True)
class Design:
    """One design of a SIF, with its figures, its cost and its changes from today's. Rates are per hour."""

    sif: str
    number: int  # within its SIF; 0 is today's
    pfd: float | None
    pfh: float | None
    spurious_trip_rate: float | None = dataclasses.field(metadata={"json": "str"})
    cost: float | None
    subsystems: tuple[Setup, ...]
    changes: tuple[Change, ...]
    summary: str


@dataclass(frozen=True)
class Marked:
    """A design that the report shows in detail, with the reason that it was picked as `role`."""

    role: str  # today, cheapest, knee or best
    design: Design
    meets: bool
    costs: dict[str, float]
    subsystems: tuple[SubsystemResult, ...]


@dataclass(frozen=True)
class Score:
    """A heuristic against the exact answer. A front has a hypervolume, and one design a gap."""

    hypervolume: float | None  # as a share of the exact front's
    gap: float | None  # how far its objective is above the exact optimum, as a share of that
    on_front: int  # of its designs


@dataclass(frozen=True)
class Search:
    """The summary of one SIF's design search: `space` designs were possible, and `found` were kept."""

    sif: str
    space: int
    objectives: tuple[str, ...]
    limits: tuple[str, ...]
    parameters: dict[str, float]
    found: int
    marked: tuple[Marked, ...]
    score: Score | None
    notes: tuple[str, ...]


@dataclass(frozen=True)
class MeasureOutcome:
    """A scenario's frequency per year before and after a set of measures, under one criterion."""

    scenario: str
    category: str | None
    tolerable_frequency: float | None
    before: float
    after: float
    tolerable: bool | None


@dataclass(frozen=True)
class Selection:
    """One set of risk reduction measures, with its cost and the risk that it leaves."""

    measures: tuple[str, ...]
    cost: float
    risk: float  # that is left
    outcomes: tuple[MeasureOutcome, ...]
    meets: bool
    solver: str
    is_optimal: bool  # proved so, or equal to what was


@dataclass(frozen=True)
class Worth:
    """What one measure adds to the cheapest set, or to the rest of it."""

    measure: str
    description: str | None
    cost: float
    chosen: bool
    averted: float  # events a year
    cost_per_event: float | None  # over the service life
    disproportion: float | None  # its cost over the present value of the loss that it averts
    source: str


@dataclass(frozen=True)
class MeasureChoice:
    """The choice among the Measures: the cheapest set that meets the criteria, and the safest in budget."""

    risk_unit: str
    risk: float  # with no further measure
    budget: float | None
    cheapest: Selection | None
    within_budget: Selection | None
    worth: tuple[Worth, ...]
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Optimization:
    """The results of one optimisation run: the designs found for each SIF, and the choice of measures."""

    solver: str
    seed: int | None
    designs: tuple[Design, ...]
    searches: tuple[Search, ...]
    measures: MeasureChoice | None
    arguments: dict[str, Any]  # with which to search again
