"""What follows a release: event trees, Petri nets, outcomes, threat zones and those whom they reach."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from riskflow.study.origin import Origin

IMMEDIATE, EXPONENTIAL, FIXED = "immediate", "exponential", "fixed"

EFFECTS = {"plume": "concentration", "pool fire": "heat", "jet fire": "heat", "explosion": "overpressure"}


@dataclass(frozen=True)
class Start:
    """What initiates an event tree or a net: a LOPA scenario, a gate, or a frequency per year.

    One of the three is set.
    """

    scenario: str | None
    gate: str | None  # or an initiating event
    frequency: float | None
    source: str


@dataclass(frozen=True, eq=False)
class Step:
    """A branch point of an event tree.

    It leads to `then` with its `probability`, or when its `gate`, event or SIF occurs.
    """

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
    """An initiating event, and the steps that branch from it to the outcomes."""

    id: str
    description: str | None
    start: Start
    steps: Mapping[str, Step]  # each before those that it leads to
    origin: Origin


@dataclass(frozen=True)
class Place:
    """A place of a Petri net: its initial tokens, and the outcome that a token ending there means."""

    id: str
    tokens: int
    outcome: str | None
    origin: Origin


@dataclass(frozen=True)
class Transition:
    """An immediate, exponential or fixed-delay transition of a Petri net. Its arc weights are by place."""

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
    """A stochastic Petri net. With no `start`, its outcomes have probabilities and no frequencies."""

    id: str
    description: str | None
    start: Start | None
    places: tuple[Place, ...]
    transitions: tuple[Transition, ...]
    simulate: bool
    histories: int
    origin: Origin


class Threshold(NamedTuple):
    """A level of concern for heat radiation, overpressure or concentration."""

    effect: str  # heat, overpressure or concentration
    value: float
    unit: str  # kW/m², kPa, ppm, mg/m³ or % LEL
    text: str  # in the user's unit


class Reach(NamedTuple):
    """The distance to a threshold, as read from one cell."""

    metres: float  # 0 if the threshold is not reached, and infinite if the zone is left open
    unit: str | None  # as typed; None for a bare number


@dataclass(frozen=True)
class Zone:
    """A threat zone that the study enters: the distance, in metres, to one threshold."""

    threshold: Threshold
    distance: float
    description: str | None
    reference: str | None
    origin: Origin


@dataclass(frozen=True)
class Release:
    """The inputs of one screening model, such as a plume or a pool fire.

    `values` has the figures that were entered, by field, in SI units.
    """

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
    """Something that a release could reach, `distance` metres away and `bearing` degrees from north."""

    id: str
    kind: str
    distance: float
    people: float | None
    bearing: float | None
    reference: str | None
    origin: Origin


@dataclass(frozen=True)
class SeverityRule:
    """The severity that it means when a threshold reaches given kinds of receptor, or enough people."""

    category: str
    threshold: Threshold
    kinds: tuple[str, ...]  # of receptor; none takes any
    people: float | None
    severity: str
    origin: Origin
    names_outcomes: bool


@dataclass(frozen=True)
class Outcome:
    """A way in which a release can end, with the zones, releases, receptors and rules that apply to it."""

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
    """A study's event trees, Petri nets and outcomes."""

    event_trees: tuple[EventTree, ...] = ()
    nets: tuple[Net, ...] = ()
    outcomes: Mapping[str, Outcome] = field(default_factory=dict)

    def origins(self) -> Iterator[Origin]:
        """The source cells of every step, net, place, transition, outcome and part of an outcome."""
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
