"""What a study says about itself, and what its team asks to be done. None of it bears on a figure."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

DERIVED_ID = re.compile(r"(?i)RF[-–‑ ]?([0-9A-F]{6,})")  # of an action that the team has not numbered


@dataclass(frozen=True)
class RevisionRow:
    """One line of a workbook's revision history."""

    revision: str
    date: str | None
    description: str | None
    prepared_by: str | None
    checked_by: str | None
    approved_by: str | None
    source: str


@dataclass(frozen=True)
class Document:
    """A document or drawing that the study cites."""

    number: str | None
    title: str | None
    revision: str | None
    source: str


@dataclass(frozen=True)
class Recommendation:
    """One mention of an action: beside a row of a worksheet, or as a row of an action list.

    With no `text`, it only refers to the action of that `number`.
    """

    origin: str  # HAZOP, LOPA or FMEA, or the name of the list's sheet
    source: str
    number: str | None = None
    text: str | None = None
    subject: str | None = None
    owner: str | None = None
    due: str | None = None
    status: str | None = None
    cells: Mapping[str, str] = field(default_factory=dict, compare=False)  # of a list's row, by field


@dataclass(frozen=True)
class Paperwork:
    """A study's front matter and its team's actions."""

    cover: Mapping[str, str] = field(default_factory=dict)  # by setting, where the Study table has none
    banner: str | None = None  # the words with which the titles of all its workbooks begin
    scope: tuple[str, ...] = ()  # paragraphs
    references: tuple[Document, ...] = ()
    revisions: tuple[RevisionRow, ...] = ()
    recommended: tuple[Recommendation, ...] = ()  # in the worksheets
    listed: tuple[Recommendation, ...] = ()  # in the team's action lists
    tracked: tuple[
        Recommendation, ...
    ] = ()  # in the Actions table, which follows up actions raised elsewhere
