"""Safety functions and their devices."""

import dataclasses
from dataclasses import dataclass
from typing import Literal

from riskflow.results.findings import Case

Verdict = Literal["pass", "fail", "incomplete"]
URGENCY = ("fail", "incomplete", "pass")
Status = Literal["met", "missed", "unknown"]
UNRESOLVED = "To settle before ordering"  # begins the name of a proviso that could undo an upgrade
THIN_MARGIN = 1.2  # the achieved RRF over the target, below which a report marks a pass


@dataclass(frozen=True)
class Datum:
    """An input as the calculation used it. One with no source is a default."""

    name: str
    value: str
    source: str | None


@dataclass(frozen=True)
class DeviceResult:
    """One device's failure data as the report lists them, with their reference."""

    id: str
    description: str | None
    data: tuple[Datum, ...]
    reference: str | None
    source: str


@dataclass(frozen=True)
class DiagramBlock:
    """One box of a block diagram: a device, or a subsystem nested in a channel."""

    name: str
    tag: str | None
    nested: bool


@dataclass(frozen=True)
class WorkedStep:
    """One line of a calculation, for a checker with a calculator."""

    symbol: str
    formula: str
    numbers: str
    value: str


@dataclass(frozen=True)
class SubsystemResult:
    """One voted group of a SIF, with its figures, inputs and working.

    `test_interval` is in hours, `pfh` and `spurious_trip_rate` are per hour, and `mttfs` is in years. `share`
    is its fraction of the sum of the subsystems' PFDavg or PFH.
    """

    id: str
    role: str | None
    voting: str
    nested: bool  # votes within another subsystem, whose figures include it
    channels: tuple[tuple[DiagramBlock, ...], ...]
    tags: tuple[str, ...]
    test_interval: float | None
    pfd: float | None
    pfh: float | None
    share: float | None
    methods: dict[str, float | None]
    spurious_trip_rate: float | None = dataclasses.field(metadata={"json": "str"})
    mttfs: float | None
    pfs: float | None
    data: tuple[Datum, ...]
    working: tuple[WorkedStep, ...]
    source: str


@dataclass(frozen=True)
class Limit:
    """The hardware and systematic limits of one kind of device, where it stands in a SIF."""

    place: str
    device: str | None
    type: str | None
    sff: float | None
    hft: int
    basis: str
    sil_architecture: int | None
    sil_systematic: int | None


@dataclass(frozen=True)
class Check:
    """One requirement on a SIF: what is required and what is achieved, as text, and whether it is met."""

    name: str
    required: str
    achieved: str
    status: Status


@dataclass(frozen=True)
class Condition:
    """One condition for a pass. `evidence` shows that it is met, or says what stands in the way."""

    id: str
    name: str
    status: Status
    evidence: tuple[str, ...]


@dataclass(frozen=True)
class Question:
    """A doubt on which the verdict turns. `code`, `subject` and `source` are those of its finding."""

    condition: str
    question: str
    reason: str
    remedy: str
    code: str
    subject: str
    source: str

    @property
    def fact(self) -> str:
        """Its reason, without the figures of the worst case."""
        return self.reason.partition(" In the worst case")[0]


@dataclass(frozen=True)
class DecisiveWaiver:
    """A waiver on which a pass rests."""

    code: str
    subject: str
    reason: str
    approved_by: str


@dataclass(frozen=True)
class Change:
    """One edit that an upgrade or a design makes: a field of a subsystem, with its old and new values."""

    subsystem: str
    field: str
    old: str | float | None = dataclasses.field(metadata={"json": "from"})
    new: str | float = dataclasses.field(metadata={"json": "to"})


@dataclass(frozen=True)
class Proviso:
    """One condition of an upgrade, such as "Common cause factor β of Valves" and "at most 4.2%"."""

    name: str
    value: str


@dataclass(frozen=True)
class Upgrade:
    """One proposed set of changes to a SIF, with the figures it would then have. Rates are per hour."""

    changes: tuple[Change, ...]
    summary: str
    pfd: float | None
    pfh: float | None
    methods: dict[str, float | None]
    spurious_trip_rate: float | None = dataclasses.field(metadata={"json": "str"})
    achieved_sil: int | None
    meets: bool
    recommended: bool
    band_only: bool
    reason: str
    notes: tuple[str, ...]
    cost: float | None = None  # over its life
    extra_cost: float | None = None  # beyond today's
    beta_limits: dict[str, float | None] = dataclasses.field(default_factory=dict)  # the most, by subsystem
    subsystems: tuple[SubsystemResult, ...] = ()  # of the one that is recommended
    recommendation: tuple[str, ...] = ()  # what to buy, build or do: a sentence for each change
    provisos: tuple[Proviso, ...] = ()  # on which its figures rest
    at_beta: float | None = None  # of the least change that holds at an ordinary beta, that beta

    @property
    def words(self) -> str:
        """What to buy, build or do, in sentences."""
        return " ".join(self.recommendation) or f"{self.summary}."


@dataclass(frozen=True)
class Curve:
    """PFD(t) as points to draw, and the share of time in each SIL."""

    times: tuple[float, ...] = dataclasses.field(metadata={"json": None})
    values: tuple[float, ...] = dataclasses.field(metadata={"json": None})
    peak: float
    time_in_sil: tuple[float, ...]  # from below SIL 1 to SIL 4


@dataclass(frozen=True)
class Sensitivity:
    """The PFD, or in high demand the PFH, with one input at a low and at a high value."""

    subject: str
    parameter: str
    low_input: str
    high_input: str
    at_low: float
    at_high: float


@dataclass(frozen=True)
class Margin:
    """How far one input can go with the failure measure still met. None: no value meets it."""

    subsystem: str | None
    parameter: str
    current: float
    limit: float | None
    unbounded: bool  # it is still met at the end of the range searched, which is `limit`


@dataclass(frozen=True)
class Uncertainty:
    """The mean and percentiles of a SIF's PFDavg or PFH, from Monte Carlo samples of its failure rates."""

    seed: int
    samples: int
    mean: float
    p05: float
    p50: float
    p95: float
    chance_of_meeting: float | None
    fixed_devices: tuple[str, ...]  # those with no error factor


@dataclass(frozen=True)
class Clause:
    """A line of the requirements sheet. With no value, it is missing."""

    name: str
    value: str | None
    source: str | None


@dataclass(frozen=True)
class ProofTest:
    """A test, overhaul or replacement that the figures assume, with times in hours.

    An `interval` of None is missing from the study.
    """

    subject: str
    tags: tuple[str, ...]
    kind: str  # proof, partial, overhaul or replace
    interval: float | None
    source: str
    offset: float = 0.0
    coverage: float | None = None
    longest: float | None = None  # interval that still meets the requirement
    bypass: float = 0.0


@dataclass(frozen=True)
class SifResult:
    """The verification of one SIF: its requirement, what it achieves, its verdict and its upgrades.

    The PFHs and `spurious_trip_rate` are per hour, `mttfs` is in years, and `averaged_over` is in hours.
    """

    id: str
    description: str | None
    mode: str
    scenarios: tuple[str, ...]
    required_pfd: float | None
    required_pfh: float | None
    required_sil: int | None
    required_by: str | None
    pfd: float | None
    pfh: float | None
    rrf: float | None
    method: str
    methods: dict[str, float | None]
    averaged_over: float | None
    spurious_trip_rate: float | None = dataclasses.field(metadata={"json": "str"})
    mttfs: float | None
    pfs: float | None
    sil_pfd: int | None
    sil_architecture: int | None
    sil_systematic: int | None
    sil_block_rule: int | None
    achieved_sil: int | None
    limited_by: tuple[str, ...]
    verdict: Verdict
    checks: tuple[Check, ...]
    gaps: tuple[str, ...]
    assumptions: tuple[str, ...]
    limits: tuple[Limit, ...]
    subsystems: tuple[SubsystemResult, ...]
    tree: str | None
    source: str
    upgrades: tuple[Upgrade, ...] = ()
    upgrade_note: str | None = None
    upgrade_basis: str | None = None
    layer_rrf: float | None = None  # that another layer would have to give, in place of an upgrade
    curve: Curve | None = None
    sensitivities: tuple[Sensitivity, ...] = ()
    margins: tuple[Margin, ...] = ()
    uncertainty: Uncertainty | None = None
    tags: tuple[str, ...] = ()
    errors: tuple[Case, ...] = ()  # of the findings that keep it from passing
    unit: str | None = None
    margin: float | None = None  # the required PFD or PFH over the achieved one; below 1, it is missed
    requirements: tuple[Clause, ...] = ()
    tests: tuple[ProofTest, ...] = ()
    conditions: tuple[Condition, ...] = ()
    questions: tuple[Question, ...] = ()
    waivers: tuple[DecisiveWaiver, ...] = ()
    waiver_note: str | None = None  # that its pass rests on them, and what would hold without
    demand_rate: float | None = None  # per year, over all its scenarios, with each cause counted once
    residual_frequency: float | None = None  # likewise, with it in place

    @property
    def has_thin_margin(self) -> bool:
        """Whether it passes with less than THIN_MARGIN to spare on its PFDavg or PFH."""
        return self.verdict == "pass" and self.margin is not None and self.margin < THIN_MARGIN

    @property
    def advised(self) -> Upgrade | None:
        """The upgrade to build: the recommended one, unless that holds only at a β that no plant achieves."""
        chosen = [x for x in self.upgrades if x.at_beta] or [x for x in self.upgrades if x.recommended]
        return chosen[0] if chosen else None
