"""Findings, traceability and actions."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Case:
    """One occurrence of a finding: what it is about, what is wrong, and the cell."""

    subject: str
    message: str
    source: str


@dataclass(frozen=True)
class Finding:
    """An error, warning or note for the reviewer, with its cell and its remedy.

    Many of one kind are one finding, with a case for each.
    """

    code: str
    level: str
    subject: str
    message: str
    remedy: str
    source: str
    sifs: tuple[str, ...] = ()  # those that an error keeps from passing
    tags: tuple[str, ...] = ()
    waived: bool = False
    waiver_reason: str | None = None
    waiver_approved_by: str | None = None
    cases: tuple[Case, ...] = ()

    @property
    def is_open_error(self) -> bool:
        """Whether it is an error that no waiver accepts."""
        return self.level == "error" and not self.waived


@dataclass(frozen=True)
class Trace:
    """One way from a hazard down to equipment. A missing link is None."""

    hazop: str | None
    scenario: str | None
    causes: tuple[str, ...]
    layers: tuple[str, ...]
    sif: str | None
    tags: tuple[str, ...]


@dataclass(frozen=True)
class Equipment:
    """All that depends on one tag."""

    tag: str
    causes: tuple[str, ...]
    layers: tuple[str, ...]
    sifs: tuple[str, ...]
    failure_modes: tuple[str, ...]
    scenarios: tuple[str, ...]
    hazop: tuple[str, ...]
    shared: bool  # within a scenario


@dataclass(frozen=True)
class Action:
    """One numbered line of the action register: what is to be done, to what, and what raised it."""

    number: int
    priority: int  # 1 stands in the way of signing, 2 is a warning, 3 the team's own recommendation
    origin: str
    subject: str
    action: str
    source: str
    id: str = ""  # the same in every revision, unlike its number
    owner: str | None = None
    due: str | None = None
    status: str | None = None  # as the team wrote it
    is_closed: bool = False
    is_raised: bool = True  # False once only the Actions table has it
    subjects: tuple[str, ...] = field(
        default=(), metadata={"json": None}
    )  # the SIFs or rows that it concerns
    copied: tuple[str, ...] = field(
        default=(), metadata={"json": None}
    )  # what the team's own sheets say of it


@dataclass(frozen=True)
class Comparison:
    """A figure that the team worked out, beside riskflow's."""

    subject: str
    part: str | None
    figure: str
    header: str
    theirs: str
    ours: str
    agrees: bool
    source: str
    basis: str | None = None  # the simpler method by which it agrees
    at_risk: tuple[str, ...] = ()  # the SIFs that would miss their requirement if the team were right
