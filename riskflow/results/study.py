"""The results of a whole study."""

import datetime
import re
from dataclasses import dataclass, field

from riskflow.results.consequences import EventTreeResult, NetResult, OutcomeResult
from riskflow.results.designs import Optimization
from riskflow.results.findings import Action, Comparison, Equipment, Finding, Trace
from riskflow.results.hazards import FailureModeResult, Hazard, HazopResult, Matrix
from riskflow.results.lopa import RiskCriterion, ScenarioResult
from riskflow.results.operations import Operations
from riskflow.results.sifs import DeviceResult, SifResult
from riskflow.results.specification import CauseAndEffect, ProofTestSheet
from riskflow.results.trees import TreeResult
from riskflow.sheets.record import ReadingRecord as ReadingRecord

NO_DAY = datetime.date(2000, 1, 1)  # where a file format wants a date, and the study has none


@dataclass(frozen=True)
class Revision:
    """One line of the study's revision history."""

    revision: str
    date: str | None
    description: str | None
    prepared_by: str | None
    checked_by: str | None
    approved_by: str | None
    source: str


@dataclass(frozen=True)
class Reference:
    """A document or drawing on which the study rests."""

    number: str | None
    title: str | None
    revision: str | None
    source: str


@dataclass(frozen=True)
class About:
    """A study's title, sign-off and calculation settings. Times are in hours."""

    name: str  # of its one file, or what its workbooks' titles share. A folder's name is no part of a study
    title: str | None
    site: str | None
    revision: str | None
    date: str | None
    prepared_by: str | None
    checked_by: str | None
    approved_by: str | None
    notes: tuple[str, ...]
    method: str
    mission_time: float | None
    hardware_route: str
    default_beta: float | None
    common_cause_model: str
    shutdown_time: float
    document_number: str | None
    paper_size: str
    client: str | None = None
    scope: tuple[str, ...] = ()  # paragraphs
    references: tuple[Reference, ...] = ()
    revisions: tuple[Revision, ...] = ()

    @property
    def heading(self) -> str:
        """The study's Title or, with none, its name."""
        return self.title or self.name

    @property
    def day(self) -> "datetime.date | None":
        """Its Date, where that can be read only one way."""
        parts = re.match(r"((?:19|20)\d\d)-(\d\d)-(\d\d)|(\d\d?)\.(\d\d?)\.((?:19|20)\d\d)$", self.date or "")
        try:
            return parts and datetime.date(
                *map(int, parts.group(1, 2, 3) if parts[1] else parts.group(6, 5, 4))
            )
        except ValueError:
            return None


@dataclass(frozen=True)
class InputFile:
    """One file that the study was read from, with the SHA-256 of its content in hexadecimal."""

    file: str
    sha256: str


@dataclass(frozen=True)
class Kept:
    """A value from a column that riskflow does not know."""

    column: str
    value: str
    source: str


@dataclass(frozen=True)
class Results:
    """All that the assessment of one study found, from which the reports are written."""

    version: str
    study: About
    inputs: tuple[InputFile, ...]
    passed_over: dict[str, str]
    kept: tuple[Kept, ...]
    matrix: Matrix | None
    hazop: tuple[HazopResult, ...]
    trees: tuple[TreeResult, ...]
    scenarios: tuple[ScenarioResult, ...]
    devices: tuple[DeviceResult, ...]
    sifs: tuple[SifResult, ...]
    findings: tuple[Finding, ...]
    fmea: tuple[FailureModeResult, ...] = ()
    hazards: tuple[Hazard, ...] = ()
    trace: tuple[Trace, ...] = ()
    equipment: tuple[Equipment, ...] = ()
    actions: tuple[Action, ...] = ()
    currency: str | None = None
    optimization: Optimization | None = None
    event_trees: tuple[EventTreeResult, ...] = ()
    nets: tuple[NetResult, ...] = ()
    outcomes: tuple[OutcomeResult, ...] = ()
    reading: ReadingRecord = field(default_factory=ReadingRecord, repr=False)
    own_results: tuple[Comparison, ...] = ()
    files: dict[str, bytes] = field(default_factory=dict, repr=False, metadata={"json": None})  # the inputs
    style: dict[str, bytes] = field(default_factory=dict, repr=False, metadata={"json": None})
    criteria: tuple[RiskCriterion, ...] = ()
    word_templates: tuple[str, ...] = field(default=(), repr=False, compare=False, metadata={"json": None})
    cause_and_effect: tuple[CauseAndEffect, ...] = ()
    proof_test_sheets: tuple[ProofTestSheet, ...] = ()
    operations: Operations | None = None  # with no site records, None
