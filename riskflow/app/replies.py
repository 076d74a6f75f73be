"""What the pages share: the study of a request, links to cells, pages of a long list, and replies to a form."""

import os
from collections.abc import Sequence
from typing import Any, Generic, NamedTuple, TypeVar

from flask import abort, current_app, request, url_for

from riskflow.app.entry import Entry
from riskflow.app.workspace import Workspace
from riskflow.results.sifs import SifResult
from riskflow.sheets.record import SheetRecord
from riskflow.workflows.snapshot import Assessed

T = TypeVar("T")
Reply = dict[str, Any]
_PAGE = 50  # rows of a list


class Paged(NamedTuple, Generic[T]):
    """One page of a list, and the length of the whole."""

    items: Sequence[T]
    number: int
    last: int
    total: int


def workspace() -> Workspace:
    """The workspace that the app serves."""
    found: Workspace = current_app.extensions["workspace"]
    return found


def study(name: str) -> Entry:
    """The study of this name. A request for any other ends with 404."""
    return workspace().entries.get(name) or abort(404)


def chosen_sif(assessed: Assessed) -> SifResult:
    """The SIF that the request names. A request for any other ends with 404."""
    return assessed.sifs.get(request.values["id"]) or abort(404)


def done(notice: str = "", go: str | None = None) -> Reply:
    """The reply to a form: a line to show, and the page to go to if it is another."""
    workspace().changed()
    return {"notice": notice, "go": go}


def paged(items: Sequence[T]) -> Paged[T]:
    """The page of a list that the request asks for."""
    count = max(1, -(-len(items) // _PAGE))
    number = min(max(request.args.get("page", 1, int), 1), count)
    return Paged(items[(number - 1) * _PAGE : number * _PAGE], number, count, len(items))


def matches(*texts: str | None) -> bool:
    """Whether the texts hold every word that the request searches for."""
    whole = " ".join(filter(None, texts)).casefold()
    return all(word in whole for word in request.args.get("find", "").casefold().split())


def sheet_name(sheet: SheetRecord) -> str:
    """A sheet as a source names it."""
    return "!".join(filter(None, (sheet.file, sheet.sheet)))


def locate(entry: Entry, source: str) -> tuple[SheetRecord, str] | None:
    """The sheet that a source names, and the cell within it, if it names one."""
    sheets = entry.snapshot.reading.sheets if entry.snapshot else ()
    whole, _, cell = source.rpartition("!")
    for name, own in ((source, ""), (whole, cell)):
        if sheet := next((x for x in sheets if name in (sheet_name(x), x.file)), None):
            return sheet, own
    return None


def cell_link(entry: Entry, source: str) -> str | None:
    """The address of the page that shows a source's cell. None if it is on no sheet."""
    return url_for("reading.grid", name=entry.name, at=source) if locate(entry, source) else None


def place_name(source: str) -> str:
    """A source, without the path of the app's folder."""
    return source.removeprefix(f"{workspace().root}{os.sep}")
