"""What no table has taken: it is set aside where it is ordinary, and is otherwise asked about."""

import math
import re
from collections.abc import Collection, Iterator, Sequence

from riskflow.notation import listing
from riskflow.reading.classify import Contents
from riskflow.reading.continuations import table_continued_by
from riskflow.reading.layout.blocks import TableBlock
from riskflow.reading.ledger import not_understood, set_aside
from riskflow.reading.log import Log
from riskflow.reading.ordinary import (
    ACTIONS,
    CAUSE_AND_EFFECT,
    FRONT,
    INDEX,
    LOG,
    LOOK_UP,
    kind_by_name,
    kind_of,
    table_start,
)
from riskflow.reading.recognition import Recognised
from riskflow.reading.restatements import find_restatements
from riskflow.reading.stated_sheets import IGNORED, READ, saying
from riskflow.sheets.cells import Cell, Row, Sheet
from riskflow.study.lists import SIF_TAG
from riskflow.study.names import tag_key
from riskflow.tables import DEVICES, FMEA, HAZOP, LAYERS, LOPA, SIL_SHEET, WAIVERS
from riskflow.tables.values.rounding import number_in
from riskflow.tables.words import words_of

_MOST_ROWS = 2000  # that are searched for a SIF's name
_ASKING = ("rrf", "pfd", "pfh", "sil", "target", "lambda", "du")
# A header with such a unit is over no requirement and no failure rate.
_MEASURED = re.compile(
    r"(?:^|[(\[])(?:k?V|k?A|[kM]W|m?bar[ga]?|psi[ga]?|[kM]Pa[ga]?|mm|°[CF]|kg/h|m3/h)(?:$|[)\]])"
)
_A_TOLERANCE = re.compile(r"(?i)tolerance\W*")  # of a schedule or a set point
_HARMLESS = {HAZOP, FMEA, LAYERS, WAIVERS, DEVICES}  # leaving one of these out cannot lower a requirement


class _Names:
    """Finds the study's SIFs in a text."""

    def __init__(self, sifs: Sequence[str]) -> None:
        self._sifs = {key: name for name in sifs if len(key := tag_key(name)) > 1 and not key.isdigit()}
        self._lengths = {key.count("-") + 1 for key in self._sifs}

    def within(self, rows: Sequence[Row]) -> tuple[str, ...]:
        found: dict[str, None] = {}
        for cell in (
            cell for row in rows[:_MOST_ROWS] for cell in row.own.values() if isinstance(cell.value, str)
        ):
            parts = tag_key(cell.text[:300]).split("-")
            keys = ("-".join(parts[start : start + n]) for n in self._lengths for start in range(len(parts)))
            found |= dict.fromkeys(self._sifs[key] for key in keys if key in self._sifs)
        return tuple(found)

    def beside_figures(self, rows: Sequence[Row], most: float) -> Cell | None:
        """A cell that is just a SIF's name, among rows that have figures below `most`."""
        cells = [cell for row in rows[:_MOST_ROWS] for cell in row.own.values()]
        measured = {x.address.column for x in cells if isinstance(x.value, str) and _MEASURED.search(x.text)}
        if not any(0 < (number_in(x) or 0) < most for x in cells if x.address.column not in measured):
            return None
        return next((cell for cell in cells if tag_key(cell.text[:60]) in self._sifs), None)


def account_for_the_rest(
    contents: Contents, sifs: Sequence[str], paperwork: Collection[str], log: Log
) -> None:
    """Mark every cell that is still unmarked, and ask about whatever could bear on a verdict.

    `paperwork` names the sheets that are read as front matter or actions. They are searched like any other.
    """
    names = _Names(sifs)
    for item in contents.withheld:
        _ask_if_it_belongs(item, names, log)
    for item in contents.recognised:
        rows = list(log.ledger.unmarked(item.sheet, item.sheet.rows))
        if not (item.is_study or item.has_trips or item.has_records):
            _whole_sheet(item, rows, names, contents, log, is_paperwork=str(item.sheet) in paperwork)
        elif item.grid or any(block.is_shaped for block in item.blocks):
            log.ledger.mark_rest(item.sheet, rows, set_aside("titles, descriptions and notes"))
        else:
            for region in _regions(rows):
                _around_a_table(item, region, names, log)


def _ask_if_it_belongs(item: Recognised, names: _Names, log: Log) -> None:
    sheet, is_below = item.sheet, "/" in item.sheet.file
    name = sheet.file if is_below else str(sheet)
    kinds = listing(sorted(table.name for table in item.tables) or [str(item.grid)])
    named = names.within(sheet.rows)
    log.remark(
        "unread-sheet",
        sheet.file if is_below else sheet.name,
        sheet.address(sheet.rows[0].number, next(iter(sheet.rows[0].cells))),
        f"It {'lies in a subfolder' if is_below else 'is hidden'}, and was not read. It holds {kinds}.",
        "Say whether it is part of the study.",
        sifs=named or None,
        choices=(saying(name, READ, "It is"), saying(name, IGNORED, "It is not")),
        level="warning" if item.tables <= _HARMLESS else "error",
    )


def _whole_sheet(
    item: Recognised, rows: list[Row], names: _Names, contents: Contents, log: Log, *, is_paperwork: bool
) -> None:
    sheet = item.sheet
    if block := table_continued_by(sheet, contents.recognised):
        _ask_for_a_header(sheet, block, contents, log)
        return
    kind = item.ordinary or kind_of(sheet.rows)
    is_certain = kind in (CAUSE_AND_EFFECT, LOG, INDEX)
    kind = kind if is_certain else kind_by_name(sheet.name) or kind
    asking = None if is_certain or kind == CAUSE_AND_EFFECT else _figure_asked(rows)
    if not asking and (kind is None or (kind == FRONT and _has_cause_label(rows))):
        asking = names.beside_figures(rows, 1)
    named = names.within(rows) if asking else ()
    kind = kind or (FRONT if is_paperwork else None)
    if kind and not named and not _is_like_lopa(rows, kind):
        contents.leave_out(sheet, set_aside(kind))
        return
    if item.lacking:
        missing = listing(f'"{column.name}"' for column in item.lacking.header.missing)
        reason = f"it is like a {item.lacking.header.table.name} table, without {missing}"
    else:
        reason = (
            "it looks like a table, and its headers are not known"
            if table_start(rows) is not None
            else "its layout is not known"
        )
    contents.leave_out(sheet, not_understood(reason))
    if any(find_restatements([item])):
        reason += ". Its figures are only compared with the calculation, and would not be if it were ignored"
    log.remark(
        "unread-sheet",
        sheet.name,
        asking.address
        if asking and named
        else sheet.address(sheet.rows[0].number, next(iter(sheet.rows[0].cells))),
        f"The sheet was not read into the study: {reason}."
        + (f" It names {listing(named)}, and {_gives('gives', asking, named)}." if asking and named else ""),
        "Say which table it is in a Sheets table, and what its headers mean in a Columns table.",
        sifs=named,
        choices=(saying(sheet, IGNORED, "It is no part of the study"),),
        level="error" if named else "warning",
    )


def _ask_for_a_header(sheet: Sheet, block: TableBlock, contents: Contents, log: Log) -> None:
    contents.leave_out(sheet, not_understood("it has no header"))
    log.remark(
        "unread-sheet",
        sheet.name,
        sheet.address(sheet.rows[0].number, next(iter(sheet.rows[0].cells))),
        f"The sheet has no header, and was not read. Its rows seem to continue those of {block.sheet.name}.",
        "Copy that sheet's header above them.",
        choices=(saying(sheet, IGNORED, "It is no part of the study"),),
        level="error",
    )


def _gives(verb: str, cell: Cell, named: Sequence[str]) -> str:
    return f"{verb} figures" if tag_key(cell.text) in map(tag_key, named) else f'{verb} "{cell.text}"'


def _has_cause_label(rows: Sequence[Row]) -> bool:
    labels = (words_of(next(iter(row.own.values())).text[:60]) for row in rows[:100] if row.own)
    return any(words.has("cause") and not words.unknown for words in labels)


def _is_like_lopa(rows: Sequence[Row], kind: str) -> bool:
    """Whether it works out a requirement, though it names no SIF of the study."""
    labels = [
        words_of(cell.text)
        for row in rows[:100]
        for cell in row.own.values()
        if isinstance(cell.value, str) and len(cell.value) < 60
    ]
    has_numbers = sum(isinstance(cell.value, float) for row in rows[:100] for cell in row.own.values()) > 2
    has_start = any(x.has("cause") or (x.has("target") and x.has("frequency")) for x in labels)
    results = (x for x in labels if x.has("required", "intermediate") and not (x.has("target") or x.unknown))
    has_result = any(x.has("rrf", "pfd", "frequency", "intermediate") for x in results)
    return kind in (FRONT, LOOK_UP) and has_numbers and has_start and has_result


def _figure_asked(rows: Sequence[Row]) -> Cell | None:
    """A short label of a requirement or a failure rate, with a figure beside it or under it."""
    for position, row in enumerate(rows[:_MOST_ROWS]):
        for number, cell in row.own.items():
            text = cell.text
            if (
                not (isinstance(cell.value, str) and len(text) < 50 and words_of(text).has(*_ASKING))
                or words_of(text).has("date")
                or _A_TOLERANCE.fullmatch(text)
                or words_of(text).unknown > 1
                or (SIF_TAG.search(text) and len(text.split()) > 4)  # an action
            ):
                continue
            beside = [x for n, x in row.own.items() if n > number][:2]
            under = [
                other.cells[number] for other in rows[position + 1 : position + 4] if number in other.cells
            ]
            if any(
                isinstance(x.value, float)
                or re.fullmatch(r"(?i)(?:sil ?|[<>≤≥]=? ?)?\d[\d.,]*(?:e-?\d+)?", x.text)
                for x in (*beside, *under)
            ):
                return cell
    return None


def _regions(rows: list[Row]) -> Iterator[list[Row]]:
    """Runs of rows with no empty row between them."""
    region: list[Row] = []
    for row in rows:
        if region and row.number > region[-1].number + 1:
            yield region
            region = []
        region.append(row)
    yield from [region] if region else []


def _around_a_table(item: Recognised, rows: list[Row], names: _Names, log: Log) -> None:
    kind = kind_of(rows)
    is_figured = not item.tables.isdisjoint({LOPA, LAYERS, SIL_SHEET})
    asking = None if kind in (CAUSE_AND_EFFECT, LOG, ACTIONS) else _figure_asked(rows)
    if not asking and is_figured and kind not in (CAUSE_AND_EFFECT, LOG, ACTIONS):
        asking = names.beside_figures([row for row in rows if len(row.own) > 2], math.inf)
    named = names.within(rows) if asking else ()
    if not named and (kind or not is_figured):
        log.ledger.mark_rest(
            item.sheet, rows, set_aside("titles and notes" if kind in (None, FRONT) else kind or "")
        )
        return
    log.ledger.mark_rest(item.sheet, rows, not_understood("rows outside the table"))
    first = asking or next(iter(rows[0].cells.values()))
    log.remark(
        "skipped-row",
        item.sheet.name,
        first.address,
        f"Rows {rows[0].number} to {rows[-1].number} stand outside the table, and were not read."
        + (f" They name {listing(named)}, and {_gives('give', first, named)}." if named else ""),
        "If they are part of the study, give them the table's headers. If not, move them to a sheet whose name "
        'starts with "_".',
        sifs=None
        if named and tag_key(first.text) in map(tag_key, named)
        else named,  # a stray block may be any's
        level="error" if named else "warning",
    )
