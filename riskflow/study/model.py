"""A study, typed, valid and frozen. Times are in hours, failure rates per hour, frequencies per year."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Any, Literal, NamedTuple, TypeVar

from riskflow.errors import Choice
from riskflow.methods import TIME_DEPENDENT, Method
from riskflow.sheets.cells import Address
from riskflow.sheets.record import ReadingRecord
from riskflow.study.cause_effect import OwnMatrix
from riskflow.study.consequences import Consequences
from riskflow.study.designs import DesignChoices, Economics
from riskflow.study.further import Further
from riskflow.study.library import ApprovedCredit, LibraryRow
from riskflow.study.names import tag_key
from riskflow.study.origin import Origin
from riskflow.study.own_results import OwnResult
from riskflow.study.paperwork import Paperwork
from riskflow.study.records import SiteRecords
from riskflow.study.restatements import Restatement
from riskflow.study.trees import Event, Gate

Level = Literal["error", "warning", "note"]


@dataclass(frozen=True)
class Settings:
    """The values of the Study table, with their defaults. `sources` has the cell of each that was stated."""

    title: str | None = None
    site: str | None = None
    revision: str | None = None
    date: str | None = None
    prepared_by: str | None = None
    checked_by: str | None = None
    approved_by: str | None = None
    document_number: str | None = None
    paper_size: str = "A4"
    client: str | None = None
    scope: tuple[str, ...] = ()
    references: tuple[tuple[str, str], ...] = ()  # each with its cell
    notes: tuple[str, ...] = ()
    method: Method = TIME_DEPENDENT
    mission_time: float | None = None
    hardware_route: str = "1H"
    default_beta: float | None = None
    common_cause_model: str = "beta"
    criterion_basis: str | None = None  # what a tolerable frequency is for: a consequence, or a cause
    shutdown_time: float = 24.0
    unacceptable_ranks: tuple[str, ...] = ()
    acceptable_ranks: tuple[str, ...] = ()
    operator_time: float = 10.0  # minutes
    seed: int = 1
    samples: int = 1000
    node_budget: int | None = None
    memory_budget: int | None = None  # MB
    library: str | None = None  # its path, as typed
    economics: Economics = field(default_factory=Economics)
    sources: Mapping[str, str] = field(default_factory=dict)
    further: tuple[Further, ...] = field(default=(), compare=False)  # the keys that riskflow does not know


@dataclass(frozen=True)
class MatrixClass:
    """A severity or a likelihood. A likelihood may cover frequencies from `low` up to `high`."""

    code: str
    name: str
    label: str
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class MatrixCell:
    """One cell of a risk matrix, SIL matrix or risk graph: its text, and its fill as #RRGGBB or ""."""

    rank: str
    fill: str
    address: Address


@dataclass(frozen=True)
class RiskMatrix:
    """The study's risk matrix: a rank for each severity and likelihood. `legend` explains the ranks."""

    severities: tuple[MatrixClass, ...]
    likelihoods: tuple[MatrixClass, ...]
    cells: Mapping[tuple[str, str], MatrixCell]  # by severity code and likelihood code
    legend: Mapping[str, str]
    address: Address


@dataclass(frozen=True)
class SilPath:
    """A row of the SIL matrix or a path of the risk graph: its classes, and its cells by demand."""

    classes: tuple[tuple[str, ...], ...]  # for each parameter, the codes that it takes; none takes any
    cells: Mapping[str, MatrixCell]


@dataclass(frozen=True)
class SilTable:
    """A SIL matrix or a risk graph: the required SIL for each path and demand class."""

    demands: tuple[MatrixClass, ...]
    paths: tuple[SilPath, ...]
    sils: Mapping[str, int]  # by a cell's text


@dataclass(frozen=True)
class Criterion:
    """A risk criterion: the tolerable frequency (TMEL), per year, for a severity and category."""

    severity: str | None
    tolerable_frequency: float
    acceptable_frequency: float | None
    category: str | None
    origin: Origin
    source: str  # the cell of the tolerable frequency
    description: str | None = None  # of its severity


@dataclass(frozen=True)
class Rating:
    """A HAZOP entry's severity, likelihood and risk rank.

    At most one of `likelihood` (a class), `frequency` and `gate` is set. `risk` is the team's own rank.
    """

    severity: str | None = None
    likelihood: str | None = None
    frequency: float | None = None
    gate: str | None = None
    risk: str | None = None
    other_severities: tuple[tuple[str, str], ...] = ()  # category and class, where each has its own


@dataclass(frozen=True, slots=True)
class HazopEntry:
    """One cause and consequence of a HAZOP deviation, with its safeguards and risk ratings."""

    id: str
    node: str | None
    deviation: str | None
    cause: str
    consequence: str
    safeguards: tuple[str, ...]
    rating: Rating
    residual: Rating  # with the safeguards in place
    recommendation: str | None
    origin: Origin
    unit: str | None = None
    by_category: tuple[
        tuple[str, Rating, Rating], ...
    ] = ()  # where each has a row: its rating, and its residual


@dataclass(frozen=True)
class Layer:
    """An IPL, conditional modifier or enabling condition of one cause. A PFD of 1 takes no credit."""

    name: str
    kind: str
    pfd: float
    tags: tuple[str, ...]
    reference: str | None
    address: Address
    barrier: str | None = None
    applies_to: tuple[str, ...] = ()
    time_available: float | None = None  # minutes
    seems: str | None = None  # the kind that its words suggest, where none is stated
    is_named: bool = True  # and not only "IPL 1" or "BPCS"
    sif: str | None = None  # the SIF of the study that it is, other than its cause's own
    comments: tuple[str, ...] = ()  # the further cells of its own row, and the remarks in equipment lists
    is_denied: bool = False  # its description says "None"
    approved: ApprovedCredit | None = None
    further: tuple[Further, ...] = field(default=(), compare=False)  # all those cells, with their headers


@dataclass(frozen=True)
class Cause:
    """An initiating event of a LOPA scenario, with its layers. Either `frequency` or `gate` is set."""

    name: str
    frequency: float | None
    gate: str | None
    tags: tuple[str, ...]
    layers: tuple[Layer, ...]
    origin: Origin
    kind: str | None = None
    event: str | None = None  # the event or failure mode that gave the frequency
    hazop: tuple[str, ...] = ()
    reference: str | None = None
    sif: str | None = None  # where the scenario's causes do not all have the same one
    listed: tuple[Further, ...] = field(default=(), compare=False)  # in lists, under its tags or its scenario


@dataclass(frozen=True)
class Scenario:
    """A LOPA scenario: one consequence, its causes, and the criteria that it is held to."""

    id: str
    description: str | None
    hazop: tuple[str, ...]
    severity: str | None
    severities: Mapping[str, str]  # by category
    criteria: tuple[Criterion, ...]
    sif: str | None
    causes: tuple[Cause, ...]
    demand_class: str | None
    graph_path: Mapping[int, str]  # by parameter of the risk graph, the demand being the last
    origin: Origin
    loss: float | None = None
    sifs: tuple[str, ...] = ()  # with `sif`, that one; without it, those of its causes
    members: tuple[str, ...] = ()  # the scenarios that it is the sum of

    @cached_property
    def causes_by_entry(self) -> Mapping[str, Sequence[Cause]]:
        """The causes that are traced to each HAZOP entry, by its ID."""
        found: dict[str, list[Cause]] = defaultdict(list)
        for cause in self.causes:
            for name in dict.fromkeys(cause.hazop):
                found[name].append(cause)
        return found

    @cached_property
    def layer_sifs(self) -> tuple[str, ...]:
        """The SIFs that are credited among its layers."""
        return tuple(
            dict.fromkeys(x.sif for cause in self.causes for x in cause.layers if x.sif and x.pfd < 1)
        )

    @property
    def protectors(self) -> tuple[str, ...]:
        """The SIFs that protect against it: its own or, with none, those among its layers."""
        return self.sifs or self.layer_sifs


@dataclass(frozen=True)
class Device:
    """The failure data of one kind of device: rates per hour, and times in hours.

    At most one of `lambda_du` and `pfd` is set. A rate that the study does not give is None.
    """

    id: str
    description: str | None
    lambda_du: float | None
    lambda_dd: float | None
    lambda_su: float | None
    lambda_sd: float | None
    has_dangerous_total: bool  # no dangerous rate is left unstated
    has_safe_total: bool
    pfd: float | None
    pfd_interval: float | None
    type: str | None
    sff: float | None
    sc: int | None
    certified_sil: int | None
    mttr: float | None
    safe_mttr: float | None
    life: float | None
    error_factor: float | None
    reference: str | None
    origin: Origin
    family: str | None = None
    prior_use: str | None = None  # where its justification is on record
    coverage: float | None = None  # as listed; what is calculated is in its subsystem
    beta: float | None = None
    partial_coverage: float | None = None
    approved: "Device | None" = None  # as the library has it
    is_generic: bool = False
    listed: tuple[Further, ...] = field(default=(), compare=False)  # its cells in equipment lists

    @property
    def has_data(self) -> bool:
        """Whether it has a λDU or a PFD to calculate with."""
        return self.lambda_du is not None or self.pfd is not None


@dataclass(frozen=True)
class Voting:
    """A KooN architecture: K of N channels must work. With `diagnostic`, it is 1oo2D."""

    k: int
    n: int
    diagnostic: bool = False

    def __str__(self) -> str:
        return f"{self.k}oo{self.n}{'D' if self.diagnostic else ''}"


@dataclass(frozen=True)
class OwnTests:
    """How one device of a channel is tested and repaired, where that is not as its subsystem has it."""

    origin: Origin = field(compare=False)
    test_interval: float | None = None
    coverage: float | None = None
    partial_interval: float | None = None
    partial_coverage: float | None = None
    mttr: float | None = None


OWN_TESTS = ("test_interval", "coverage", "partial_interval", "partial_coverage", "mttr")


class Member(NamedTuple):
    """One thing in a channel: a device, or another subsystem that votes within it."""

    name: str
    nested: bool = False
    tag: str | None = None
    own: OwnTests | None = None


@dataclass(frozen=True)
class Subsystem:
    """A voted group of a SIF: its channels of devices in series, and how it is tested and repaired."""

    id: str
    role: str | None
    voting: Voting
    channels: tuple[tuple[Member, ...], ...]
    tags: tuple[str, ...]
    test_interval: float | None
    beta: float | None
    beta_d: float | None
    mttr: float | None
    mrt: float | None
    coverage: float | None
    partial_interval: float | None
    partial_coverage: float | None
    staggered: bool
    test_offset: float
    test_duration: float
    bypass: str
    detected: str | None
    response_time: float | None  # seconds
    origin: Origin
    tags_name_group: bool = False  # each tag is that of a device in all its channels
    lacks_voting: bool = False
    inner_voting: Voting | None = None  # of a group that is given by its PFD, and so counts as one device
    switch_over: float | None = None  # K of a 1oo2D
    parts: tuple[str, ...] = ()  # of an assembly, the rows that it was made from
    listed: tuple[Further, ...] = field(default=(), compare=False)  # its tags' cells in equipment lists

    def of_member(self, member: Member, name: str) -> Any:
        """The value of the OWN_TESTS field `name` for a device: its own, or else the subsystem's."""
        own = getattr(member.own, name) if member.own else None
        return getattr(self, name) if own is None else own

    def members(self) -> Iterator[Member]:
        """Every device or nested subsystem, channel by channel."""
        for channel in self.channels:
            yield from channel


@dataclass(frozen=True)
class Sif:
    """A safety instrumented function: its targets, and its subsystems or the top gate of its fault tree."""

    id: str
    description: str | None
    mode: str
    target_sil: int | None
    target_pfd: float | None
    target_pfh: float | None
    top_gate: str | None
    trip_limit: float | None  # per year
    process_safety_time: float | None  # seconds
    response_time: float | None  # seconds
    subsystems: tuple[Subsystem, ...]
    origin: Origin
    budget: float | None = None
    unit: str | None = None
    listed_voting: Voting | None = None  # of its sensors, as a SIF register has it
    listed_interval: float | None = None
    absent: tuple[str, ...] = ()  # the roles that it is stated to do without
    listed: tuple[Further, ...] = field(
        default=(), compare=False
    )  # the cells of lists that have a row for it
    listed_scenarios: tuple[str, ...] = ()  # as a SIF register has them

    @property
    def low_demand(self) -> bool:
        """Whether it works in low demand mode, and so is judged by PFDavg and not by PFH."""
        return self.mode == "low"


@dataclass(frozen=True)
class Requirements:
    """What a SIF's requirements sheet says in words."""

    texts: Mapping[str, str]  # by field
    origin: Origin


@dataclass(frozen=True)
class FailureMode:
    """A row of the FMEA. One with a frequency, probability or failure rate is also a basic event."""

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
    recommendation: str | None
    origin: Origin
    likelihood: str | None = None  # a class, in place of the score for its occurrence
    scores_after: tuple[float, ...] = ()  # severity, occurrence and detection once the action is taken


@dataclass(frozen=True)
class Credit:
    """The PFD that a scenario takes for a SIF that it lists among its layers."""

    sif: str
    pfd: float
    scenario: str


@dataclass(frozen=True)
class Waiver:
    """The acceptance of a finding, by its code and subject, with the reason and who approved it."""

    code: str
    subject: str
    reason: str
    approved_by: str | None
    origin: Origin


@dataclass(frozen=True)
class Remark:
    """Something about the reading that does not stop it, and that the user must hear."""

    code: str
    level: Level
    subject: str
    message: str
    remedy: str
    source: str
    sifs: tuple[str, ...] | None = None  # those that an error concerns; None for all
    choices: tuple[Choice, ...] = ()
    scenarios: tuple[str, ...] = ()  # whose SIFs it concerns too


@dataclass(frozen=True)
class SheetUse:
    """What a sheet was taken for. `columns` holds each header's cell, its text and its meaning."""

    sheet: str
    table: str
    rows: int
    columns: tuple[tuple[str, str, str | None], ...]


@dataclass(frozen=True)
class Study:
    """Everything that was read from a study's files, validated and ready to assess."""

    name: str
    settings: Settings
    matrix: RiskMatrix | None
    sil_matrix: SilTable | None
    risk_graph: SilTable | None
    criteria: tuple[Criterion, ...]
    fmea: tuple[FailureMode, ...]
    waivers: tuple[Waiver, ...]
    hazop: tuple[HazopEntry, ...]
    scenarios: Mapping[str, Scenario]
    devices: Mapping[str, Device]
    sifs: Mapping[str, Sif]
    gates: Mapping[str, Gate]
    events: Mapping[str, Event]
    frequency_gates: frozenset[str]
    files: Mapping[str, bytes] = field(repr=False)
    style: Mapping[str, bytes] = field(repr=False)
    word_templates: tuple[str, ...] = field(default=(), compare=False, kw_only=True)  # their paths
    sheets: tuple[SheetUse, ...]
    passed_over: Mapping[str, str]
    remarks: tuple[Remark, ...]
    choices: DesignChoices = field(default_factory=DesignChoices)
    consequences: Consequences = field(default_factory=Consequences)
    requirements: Mapping[str, Requirements] = field(default_factory=dict)  # by SIF
    own_results: tuple[OwnResult, ...] = ()
    before_changes: "Study | None" = field(default=None, repr=False)  # where a Changes table alters it
    credits: tuple[Credit, ...] = ()
    restatements: tuple[Restatement, ...] = ()
    assumptions: tuple[str, ...] = field(
        default=(), kw_only=True
    )  # its sheets of notes, where they name no tag
    paperwork: Paperwork = field(default_factory=Paperwork)
    own_matrix: OwnMatrix = field(default_factory=OwnMatrix)
    library_rows: tuple[LibraryRow, ...] = ()
    reading: ReadingRecord = field(default_factory=ReadingRecord, repr=False)
    records: SiteRecords | None = field(default=None, repr=False)  # None with no table of records

    @property
    def notes(self) -> tuple[str, ...]:
        """What the Study table and the sheets of notes say of the whole study."""
        return (*self.settings.notes, *self.assumptions)

    @cached_property
    def tags_between_sifs(self) -> frozenset[str]:
        """The keys of the tags that the Subsystems of more than one SIF list."""
        own = ({tag_key(tag) for row in sif.subsystems for tag in row.tags} for sif in self.sifs.values())
        return frozenset(key for key, users in Counter(chain.from_iterable(own)).items() if users > 1)


Plain = TypeVar("Plain", Device, Subsystem, Sif, Study)


def changed(record: Plain, **values: Any) -> Plain:
    """`dataclasses.replace` at a tenth of its cost, for the thousands of variants that a SIF has."""
    copy, own = object.__new__(type(record)), record.__dict__ | values
    assert len(own) == len(record.__dict__)
    object.__setattr__(copy, "__dict__", own)
    if "sifs" in values:
        own.pop("tags_between_sifs", None)
    return copy
