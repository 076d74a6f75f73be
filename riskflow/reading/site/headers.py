"""Finds the tables of records on a sheet, by their headers, their names and the values under them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from riskflow.reading.layout.aliases import MAPPED, Vocabulary
from riskflow.reading.site.dates import parse, time_of_day
from riskflow.sheets.cells import Cell, Row, Sheet
from riskflow.study.names import word_key
from riskflow.tables import Table
from riskflow.tables.column import LOOSE
from riskflow.tables.records import (
    BYPASSES,
    DEMANDS,
    JOURNAL,
    LOGS,
    MAPS,
    TABLES,
    WORK_ORDERS,
    Terms,
)

_TOP, _SAMPLE = 50, 60  # rows that may hold the first header, and that are looked at under one
_WORD = re.compile(r"[^\W\d_]+")
_FILLER = {
    "log",
    "logs",
    "record",
    "records",
    "register",
    "history",
    "list",
    "export",
    "site",
    "sis",
    "sif",
    "of",
}
_BRACKETS = re.compile(r"\s*[(\[].*")
_OF_TIME = re.compile(r"(?i)time|zeit|heure|hora|\(t\)")
_OF_BYPASS = re.compile(r"(?i)bypass|override|inhibit|defeat")
_ANY_HEADER = frozenset(key for table in TABLES for key in table.by_spelling)


@dataclass
class LogBlock:
    """One table of records. `columns` has the column numbers of each field, the surest first."""

    table: Table
    sheet: Sheet
    header: Row
    columns: dict[str, list[int]]
    sure: set[str] = field(default_factory=set)  # the fields that are not just loosely spelt
    rows: list[Row] = field(default_factory=list)
    clocks: dict[int, int] = field(default_factory=dict)  # the column with the time of each column of dates
    repeats: list[Row] = field(default_factory=list)  # of the header
    is_form: bool = False  # its rows were made from proof test sheets

    def cell(self, row: Row, name: str) -> Cell | None:
        """A row's cell in the surest column of a field."""
        numbers = self.columns.get(name)
        return row.cells.get(numbers[0]) if numbers else None

    def text(self, row: Row, name: str) -> str:
        """The text of that cell, or "" if it is empty."""
        cell = self.cell(row, name)
        return cell.text if cell else ""

    @property
    def date_columns(self) -> list[int]:
        """The numbers of the columns that hold dates."""
        return [*self.columns.get("date", ()), *self.columns.get("end", ())]

    @property
    def meanings(self) -> dict[int, str]:
        """The name of what each column that is read holds."""
        names = {n: self.table[name].name for name, numbers in self.columns.items() for n in numbers}
        return names | {clock: f"{names[day]} (time of day)" for day, clock in self.clocks.items()}


def table_named(*names: str) -> Table | None:
    """The table of records for which the first such name of a sheet, a file or a title stands.

    >>> [x and x.name for x in map(table_named, ("Trip log 2024", "Proof test records", "Test plan"))]
    ['Demands', 'Tests', None]
    """
    for name in names:
        words = _WORD.findall(name[:80].lower())
        keys = word_key("".join(words)), word_key("".join(x for x in words if x not in _FILLER))
        for table in TABLES:
            if any(key in table.names or f"{key}s" in table.names for key in keys):
                return table
    return None


def name_of(sheet: Sheet) -> Table | None:
    """The table of records that a sheet is named for. A file's name stands in for one such as "Sheet1"."""
    is_default = re.fullmatch(r"(?i)(?:sheet|tabelle|feuil|hoja|data|export)? ?\d*", sheet.name)
    stem = sheet.file.rpartition("/")[2].rpartition(".")[0]
    return table_named(sheet.name, stem if is_default else "")


def find_logs(sheet: Sheet, vocabulary: Vocabulary, stated: Table | None) -> list[LogBlock]:
    """The tables of records on a sheet, from top to bottom. `stated` is what the Sheets table says it holds."""
    blocks: list[LogBlock] = []
    dated = 0
    for position, row in enumerate(sheet.rows):
        if not blocks and position >= _TOP:
            break
        cell = row.cells.get(dated)
        if cell is None or (isinstance(cell.value, str) and not cell.value[0].isdigit()):
            if blocks and _texts(row) == _texts(blocks[-1].header) and not _title(sheet, position):
                blocks[-1].repeats.append(row)
                continue
            if block := _block(sheet, position, vocabulary, stated):
                above = blocks[-1].rows if blocks else []
                if above and len(above[-1].own) == 1 and _title(sheet, position):
                    above.pop()
                blocks.append(block)
                dated = next(iter(block.date_columns), 0)
                continue
        if blocks:
            blocks[-1].rows.append(row)
    return blocks


def _texts(row: Row) -> list[object]:
    return [cell.value for cell in row.cells.values()]


def _title(sheet: Sheet, position: int) -> Table | None:
    """The table that a title just above a row names."""
    above = list(sheet.rows[position - 1].own.values()) if position else []
    return table_named(above[0].text) if len(above) == 1 else None


@lru_cache(maxsize=4096)
def _keys(text: str) -> tuple[str, str]:
    return word_key(text), word_key(_BRACKETS.sub("", text))


def _block(sheet: Sheet, position: int, vocabulary: Vocabulary, stated: Table | None) -> LogBlock | None:
    """The table whose header is on this row, still without its rows."""
    header = sheet.rows[position]
    titles = {n: x.value for n, x in header.own.items() if isinstance(x.value, str) and len(x.value) < 80}
    if sum(not _ANY_HEADER.isdisjoint(_keys(x)) or x in vocabulary for x in titles.values()) < 2:
        return None
    sample = sheet.rows[position + 1 : position + _SAMPLE]
    named = stated or _title(sheet, position) or name_of(sheet)
    found = {x: _matched(x, sheet, header, titles, vocabulary, sample) for x in TABLES}
    fitting = {table: block for table, block in found.items() if _is_whole(block)}
    if named in fitting:
        block = fitting[named]
        if named in MAPS:
            return block if stated or len(block.meanings) == len(titles) else None
        if stated or (named in LOGS and block.sure.issuperset(named.telling[:1])):
            return block
    for table in (WORK_ORDERS, JOURNAL):
        if table in fitting and _is_export(fitting[table], is_named=table is named):
            return fitting[table]
    if named in fitting and named in LOGS:
        return fitting[named]
    return next((fitting[x] for x in LOGS if x in fitting and _is_evident(fitting[x], sample)), None)


def _matched(
    table: Table,
    sheet: Sheet,
    header: Row,
    titles: dict[int, str],
    vocabulary: Vocabulary,
    sample: Sequence[Row],
) -> LogBlock:
    block = LogBlock(table, sheet, header, {})
    clocks = [n for n, text in titles.items() if _OF_TIME.search(text) and _holds_times(n, sample)]
    ranked = []
    for number, text in titles.items():
        if mapping := vocabulary.find(text, table, titles.values()):
            ranked += [(MAPPED, number, match.column.field)] if (match := mapping.meanings[table]) else []
        elif number not in clocks:
            spelt = next(filter(None, map(table.by_spelling.get, _keys(text))), None)
            ranked += [(spelt[1], number, spelt[0].field)] if spelt else []
    for rank, number, name in sorted(ranked):
        is_single = name in ("notes", "cause", "reason", "found_by") or (
            table is not WORK_ORDERS and name in ("date", "end", "tag", "sif", "kind")
        )
        if not (is_single and name in block.columns):
            block.columns.setdefault(name, []).append(number)
        block.sure |= {name} if rank < LOOSE else set()
    for clock in clocks:
        free = [n for n in block.date_columns if n not in block.clocks]
        words = set(_WORD.findall(titles[clock].lower()))
        shared = {n: len(words.intersection(_WORD.findall(titles[n].lower())) - {"time"}) for n in free}
        near = [n for n in free if shared[n] or n == clock - 1 or words == {"time"}]
        if near:
            block.clocks[max(near, key=lambda n: (shared[n], n < clock, -abs(n - clock)))] = clock
    return block


def _holds_times(number: int, sample: Sequence[Row]) -> bool:
    values = [row.cells[number].value for row in sample if number in row.cells]
    return 2 * sum(time_of_day(x) is not None for x in values) >= len(values) > 0


def _is_whole(block: LogBlock) -> bool:
    """Whether it says what and when. A failure with no class is still a failure."""
    if block.table in MAPS:
        return all(x.field in block.columns for x in block.table.columns if x.required)
    has_date = "date" in block.columns or (block.table is WORK_ORDERS and "end" in block.columns)
    return has_date and ("tag" in block.columns or "sif" in block.columns)


def _is_export(block: LogBlock, *, is_named: bool) -> bool:
    if block.table is JOURNAL:
        return len(block.sure & {"type", "attribute", "state"}) > 1 or is_named
    if "number" in block.sure and "status" in block.sure and "result" not in block.columns:
        return True
    return len(block.sure & {"number", "type", "fault"}) > 1 or is_named


def _is_evident(block: LogBlock, sample: Sequence[Row]) -> bool:
    """Whether a table with no telling name is a log, by its headers and what is under them."""
    days = [cell for row in sample if (cell := block.cell(row, "date"))]
    if not block.columns.keys() >= set(block.table.telling[:1]) or (
        days and not any(parse(x.value).readings for x in days)
    ):
        return False
    if block.table is BYPASSES:
        titles = " ".join(cell.text for cell in block.header.cells.values())
        return bool(_OF_BYPASS.search(titles)) or {"date", "end", "reason"} <= block.sure
    name = block.table.telling[0]
    terms = block.table[name].kind
    assert isinstance(terms, Terms)
    is_told = any(terms.meaning(block.text(row, name)) not in (None, "none", "S") for row in sample)
    if block.table is DEMANDS:
        return "sif" in block.sure and (name in block.sure or (is_told and "cause" in block.sure))
    return is_told or (not days and {"tag", name} <= block.sure)
