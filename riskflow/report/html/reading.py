"""The appendix on how the inputs were read, and how the team's own results compare with riskflow's.

Like items are grouped, so that a large study takes a few pages.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from riskflow.notation import listing
from riskflow.results.findings import Comparison
from riskflow.results.study import Results
from riskflow.sheets.record import NOT_UNDERSTOOD, SET_ASIDE, STATES, ColumnRecord, SheetRecord

_MOST_APART = 3  # sheets of one kind in a file, or layouts of one table. More share a row
_MOST_RANGES = 8


@dataclass(frozen=True)
class SheetRow:
    """A row of the table of input sheets: one sheet, or several of one kind in one file."""

    file: str
    sheets: tuple[str, ...]
    hidden: bool
    taken_for: str
    counts: tuple[int, ...]  # of cells, in the order of STATES


@dataclass(frozen=True)
class HeaderSet:
    """The column headers with which a table was read, and the sheets that have them."""

    table: str
    places: tuple[str, ...]
    columns: tuple[ColumnRecord, ...]
    is_pooled: bool  # from sheets that differ, so that not each has every column


@dataclass(frozen=True)
class Reason:
    """One reason why cells were not used, with the number of such cells and their ranges."""

    reason: str
    count: int
    places: tuple[str, ...]


@dataclass(frozen=True)
class Agreement:
    """A column of the team's own results, with the count and subjects of those that agree with riskflow's."""

    header: str
    figure: str
    basis: str | None
    count: int
    subjects: tuple[str, ...]


@dataclass(frozen=True)
class Appendix:
    """The tables of the appendix on how the inputs were read. `totals` counts cells by STATES."""

    totals: tuple[int, ...]
    sheets: tuple[SheetRow, ...]
    layouts: tuple[HeaderSet, ...]
    not_understood: tuple[Reason, ...]
    set_aside: tuple[Reason, ...]
    differences: tuple[Comparison, ...]
    agreements: tuple[Agreement, ...]


def appendix(results: Results) -> Appendix:
    """The reading record and the comparisons with the team's own results, grouped for the report."""
    sheets = results.reading.sheets
    # A figure that agrees only by a simpler method still counts as a difference if it would fail a SIF.
    differing = (x for x in results.own_results if x.at_risk or not x.agrees)
    return Appendix(
        totals=_counts(sheets),
        sheets=tuple(_sheet_rows(sheets)),
        layouts=tuple(_layouts(sheets)),
        not_understood=tuple(x for sheet in sheets for x in _reasons([sheet], NOT_UNDERSTOOD)),
        set_aside=tuple(_reasons([sheet for sheet in sheets if sheet.tables], SET_ASIDE)),
        differences=tuple(sorted(differing, key=lambda x: not x.at_risk)),
        agreements=tuple(_agreements(x for x in results.own_results if x.agrees and not x.at_risk)),
    )


def _counts(sheets: Sequence[SheetRecord]) -> tuple[int, ...]:
    return tuple(sum(sheet.count(state) for sheet in sheets) for state in STATES)


def _place(sheet: SheetRecord) -> str:
    return f"{sheet.file}!{sheet.sheet}" if sheet.sheet else sheet.file


def _sheet_rows(sheets: Sequence[SheetRecord]) -> Iterator[SheetRow]:
    alike: dict[tuple[str, bool, str], list[SheetRecord]] = defaultdict(list)
    for sheet in sheets:
        alike[sheet.file, sheet.hidden, sheet.taken_for].append(sheet)
    for (file, hidden, taken_for), own in alike.items():
        for row in [own] if len(own) > _MOST_APART else [[sheet] for sheet in own]:
            yield SheetRow(file, tuple(sheet.sheet for sheet in row), hidden, taken_for, _counts(row))


def _layouts(sheets: Sequence[SheetRecord]) -> Iterator[HeaderSet]:
    by_table: dict[str, dict[tuple[ColumnRecord, ...], list[SheetRecord]]] = defaultdict(dict)
    for sheet in sheets:
        for table in sheet.tables:
            if columns := tuple(dict.fromkeys(ColumnRecord("", x.header, x.meaning) for x in table.columns)):
                by_table[table.table].setdefault(columns, []).append(sheet)
    for name, layouts in by_table.items():
        if len(layouts) > _MOST_APART:
            pooled = tuple(dict.fromkeys(column for columns in layouts for column in columns))
            yield HeaderSet(name, _by_file(x for own in layouts.values() for x in own), pooled, True)
        else:
            yield from (HeaderSet(name, _by_file(own), columns, False) for columns, own in layouts.items())


def _by_file(sheets: Iterable[SheetRecord]) -> tuple[str, ...]:
    names: dict[str, dict[str, None]] = defaultdict(dict)
    for sheet in sheets:
        names[sheet.file][sheet.sheet] = None
    return tuple(f"{file}: {listing(own, most=5)}" if any(own) else file for file, own in names.items())


def _reasons(sheets: Sequence[SheetRecord], state: str) -> Iterator[Reason]:
    counts: dict[str, int] = defaultdict(int)
    places: dict[str, list[str]] = defaultdict(list)
    for sheet in sheets:
        for part in sheet.cells:
            if part.state == state:
                counts[part.reason] += part.count
                places[part.reason].append(f"{_place(sheet)} {listing(part.ranges, most=_MOST_RANGES)}")
    return (Reason(reason, count, tuple(places[reason])) for reason, count in counts.items())


def _agreements(comparisons: Iterable[Comparison]) -> Iterator[Agreement]:
    alike: dict[tuple[str, str, str | None], list[str]] = defaultdict(list)
    for item in comparisons:
        alike[item.header, item.figure, item.basis].append(item.subject)
    return (Agreement(*key, len(own), tuple(dict.fromkeys(own))) for key, own in alike.items())
