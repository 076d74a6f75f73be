"""Event trees, Petri nets, and the outcomes that they lead to. Distances are in metres."""

from dataclasses import dataclass

from riskflow.results.hazards import Region
from riskflow.results.sifs import Datum, WorkedStep


@dataclass(frozen=True)
class Frequencies:
    """A frequency per year without the SIFs, with them, and with their recommended upgrades.

    `upgraded` is None too where no upgrade is recommended.
    """

    without_sif: float | None
    with_sif: float | None
    upgraded: float | None = None


@dataclass(frozen=True)
class Initiator:
    """The initiating event of an event tree or a net, with its frequency and the SIFs that bear on it."""

    name: str | None
    kind: str  # scenario, gate or frequency
    frequency: Frequencies
    sifs: tuple[str, ...]  # in it, or in the tree's steps
    upgraded: tuple[str, ...]  # those of them that `upgraded` changes
    method: str | None
    assumptions: tuple[str, ...]
    source: str


@dataclass(frozen=True)
class Placing:
    """An outcome's place on the risk matrix."""

    frequency: float | None
    likelihood: str | None
    risk: str | None
    region: Region | None
    below: float | None = None  # the top of the interval, where no simulated history ended so


@dataclass(frozen=True)
class Ending:
    """One way in which a tree or a net ends. A net may end with several outcomes at once, or with none."""

    name: str
    outcomes: tuple[str, ...]
    probability: float | None  # given the start
    interval: tuple[float, float] | None  # 95%, if simulated; the places are then those of its upper end
    severity: str | None
    without_sif: Placing
    with_sif: Placing
    upgraded: Placing | None


@dataclass(frozen=True)
class Branch:
    """The answer taken at one step of an event tree, with its conditional probability."""

    step: str
    answer: str  # yes, no, fails or works
    probability: float | None  # given all that comes before it


@dataclass(frozen=True)
class Sequence:
    """One path through an event tree, with the outcome that it leads to and its frequency per year."""

    branches: tuple[Branch, ...]
    outcome: str
    frequency: float | None


@dataclass(frozen=True)
class StepResult:
    """One branch point of an event tree: a question, or a barrier that works or fails."""

    id: str
    probability: float | None  # as entered
    gate: str | None
    is_barrier: bool
    reference: str | None
    source: str


@dataclass(frozen=True)
class EventTreeResult:
    """One solved event tree: its initiating event, its steps, every path and the endings they add up to."""

    id: str
    description: str | None
    start: Initiator
    steps: tuple[StepResult, ...]
    sequences: tuple[Sequence, ...]
    endings: tuple[Ending, ...]
    source: str


@dataclass(frozen=True)
class PlaceResult:
    """One place of a Petri net, with its tokens at the start and the most that it can hold."""

    id: str
    tokens: int
    outcome: str | None
    most_tokens: int | None
    source: str


@dataclass(frozen=True)
class TransitionResult:
    """One transition of a Petri net, with the weights of its arcs by place, and whether it can ever fire."""

    id: str
    kind: str
    delay: float | None  # hours
    weight: float
    priority: int
    inputs: dict[str, int]
    outputs: dict[str, int]
    inhibitors: dict[str, int]
    can_fire: bool | None
    reference: str | None
    source: str


@dataclass(frozen=True)
class NetResult:
    """One solved Petri net: its structure, its reachable markings and how it ends.

    Where it has too many markings to list, what depends on them is unknown: None, or an empty list of dead
    ends.
    """

    id: str
    description: str | None
    start: Initiator | None
    places: tuple[PlaceResult, ...]
    transitions: tuple[TransitionResult, ...]
    markings: int | None
    timed_markings: int | None
    dead_markings: int | None
    dead_ends: tuple[dict[str, int], ...]  # the first few final markings that have no outcome
    immediate_loop: tuple[str, ...]  # one that has a way out
    solver: str  # exact or simulation
    why_simulated: str | None
    histories: int | None
    seed: int | None
    endings: tuple[Ending, ...]
    source: str


@dataclass(frozen=True)
class ZoneResult:
    """One threat zone: the distance, in metres, to which an effect reaches its threshold."""

    effect: str
    threshold: float
    unit: str
    label: str  # the threshold, in the user's unit
    distance: float  # 0 if it is not reached
    screened: bool
    reaches: tuple[str, ...]  # receptors
    description: str | None
    reference: str | None
    source: str


@dataclass(frozen=True)
class Screening:
    """One screening calculation of a release's threat zones, with its inputs, working and warnings."""

    model: str
    basis: tuple[str, ...]  # each formula's source and range
    data: tuple[Datum, ...]
    working: tuple[WorkedStep, ...]
    warnings: tuple[str, ...]
    reference: str | None
    source: str


@dataclass(frozen=True)
class ReceptorResult:
    """People or something else that an outcome could harm, at a distance in metres.

    `bearing` is in degrees from north, and only places it on the drawing.
    """

    id: str
    kind: str
    distance: float
    people: float | None
    bearing: float | None
    reference: str | None
    source: str


@dataclass(frozen=True)
class Suggestion:
    """The severity that an outcome's threat zones suggest for one category of harm.

    `gaps` say why a graver severity cannot be ruled out.
    """

    category: str
    severity: str | None
    basis: str
    screened: bool
    gaps: tuple[str, ...]
    source: str | None


@dataclass(frozen=True)
class OutcomeResult:
    """One outcome, such as a fire, with its threat zones, its receptors and the severity they suggest."""

    id: str
    description: str | None
    severity: str | None  # the stated one, or else the gravest suggested
    stated_severity: str | None
    suggestions: tuple[Suggestion, ...]
    scenarios: tuple[str, ...]
    hazop: tuple[str, ...]
    zones: tuple[ZoneResult, ...]
    screenings: tuple[Screening, ...]
    receptors: tuple[ReceptorResult, ...]
    source: str
