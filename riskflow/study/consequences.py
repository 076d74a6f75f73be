"""What follows a release: event trees, Petri nets, outcomes, threat zones and those whom they reach."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from riskflow.study.origin import Origin

IMMEDIATE, EXPONENTIAL, FIXED = "immediate", "exponential", "fixed"

EFFECTS = {"plume": "concentration", "pool fire": "heat", "jet fire": "heat", "explosion": "overpressure"}


@dataclass(frozen=True)
class Start:
    """One of the first three is set."""

    scenario: str | None
    gate: str | None  # or an initiating event
    frequency: float | None
    source: str


@dataclass(frozen=True, eq=False)
class Step:
    """It leads to `then` with its `probability`, or when its `gate`, event or SIF occurs."""

    id: str
    probability: float | None
    gate: str | None
    then: str
    otherwise: str
    is_barrier: bool  # `then` is for its failure
    tags: tuple[str, ...]
    reference: str | None
    origin: Origin


@dataclass(frozen=True)
class EventTree:
    id: str
    description: str | None
    start: Start
    steps: Mapping[str, Step]  # each before those that it leads to
    origin: Origin


@dataclass(frozen=True)
class Place:
    id: str
    tokens: int
    outcome: str | None
    origin: Origin


@dataclass(frozen=True)
class Transition:
    """Its arcs are by place."""

    id: str
    kind: str
    delay: float | None  # hours; the mean, if it is exponential
    weight: float
    priority: int
    inputs: Mapping[str, int]
    outputs: Mapping[str, int]
    inhibitors: Mapping[str, int]
    reference: str | None
    origin: Origin


@dataclass(frozen=True)
class Net:
    id: str
    description: str | None
    start: Start | None
    places: tuple[Place, ...]
    transitions: tuple[Transition, ...]
    simulate: bool
    histories: int
    origin: Origin


class Threshold(NamedTuple):
    effect: str  # heat, overpressure or concentration
    value: float
    unit: str  # kW/m², kPa, ppm, mg/m³ or % LEL
    text: str  # in the user's unit


class Reach(NamedTuple):
    metres: float  # 0 if the threshold is not reached, and infinite if the zone is left open
    unit: str | None  # as typed; None for a bare number


@dataclass(frozen=True)
class Zone:
    threshold: Threshold
    distance: float
    description: str | None
    reference: str | None
    origin: Origin


@dataclass(frozen=True)
class Release:
    """`values` has the figures that were entered, by field, in SI units."""

    model: str
    phase: str | None
    stability: str | None
    terrain: str | None
    values: Mapping[str, float]
    thresholds: tuple[Threshold, ...]
    reference: str | None
    origin: Origin


@dataclass(frozen=True)
class Receptor:
    id: str
    kind: str
    distance: float
    people: float | None
    bearing: float | None
    reference: str | None
    origin: Origin


@dataclass(frozen=True)
class SeverityRule:
    category: str
    threshold: Threshold
    kinds: tuple[str, ...]  # of receptor; none takes any
    people: float | None
    severity: str
    origin: Origin
    names_outcomes: bool


@dataclass(frozen=True)
class Outcome:
    """With the zones, releases, receptors and rules that apply to it."""

    id: str
    description: str | None
    severity: str | None
    scenarios: tuple[str, ...]
    hazop: tuple[str, ...]
    origin: Origin
    zones: tuple[Zone, ...] = ()
    releases: tuple[Release, ...] = ()
    receptors: tuple[Receptor, ...] = ()
    rules: tuple[SeverityRule, ...] = ()


@dataclass(frozen=True)
class Consequences:
    event_trees: tuple[EventTree, ...] = ()
    nets: tuple[Net, ...] = ()
    outcomes: Mapping[str, Outcome] = field(default_factory=dict)

    def origins(self) -> Iterator[Origin]:
        yield from (step.origin for tree in self.event_trees for step in tree.steps.values())
        yield from (net.origin for net in self.nets)
        yield from (place.origin for net in self.nets for place in net.places)
        yield from (item.origin for net in self.nets for item in net.transitions)
        rows: dict[int, Origin] = {}  # a receptor or a rule may serve several outcomes
        for x in self.outcomes.values():
            parts: list[Outcome | Zone | Release | Receptor | SeverityRule]
            parts = [x, *x.zones, *x.releases, *x.receptors, *x.rules]
            rows |= {id(part): part.origin for part in parts}
        yield from rows.values()
