"""Where a sheet's header is, which table it heads, and which column each of its cells is."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from riskflow.reading.layout.aliases import Vocabulary
from riskflow.reading.layout.column_names import ColumnMatch, meanings
from riskflow.reading.layout.hazop_columns import by_field, refine_fmea, refine_hazop
from riskflow.reading.layout.header import HeaderCell, HeaderRow, Values, fits, values_in
from riskflow.reading.layout.likely_tables import EVERY_TABLE, known_titles
from riskflow.reading.layout.lopa_columns import refine_criteria, refine_lopa
from riskflow.reading.layout.sil_columns import refine_devices, refine_register, refine_sil_sheet
from riskflow.reading.layout.table_choice import choose_table
from riskflow.reading.layout.units import knows_unit, unit_text
from riskflow.sheets.cells import Cell, Row
from riskflow.study.names import word_key
from riskflow.tables import CRITERIA, DEVICES, FMEA, HAZOP, LOPA, LOPA_SUMMARY, SIFS, SIL_SHEET, Table
from riskflow.tables.column import GUESS, LOOSE, NAME
from riskflow.tables.values.basic import OneOf, Quantity, Unparsed, Vote
from riskflow.tables.values.quantities import BadValueError
from riskflow.tables.values.rounding import number_in
from riskflow.tables.words import words_of

HEADER_ROWS = 50  # how far down a header is looked for
_SAMPLED_ROWS = 15  # under a row that may be a header
_SPELLINGS = frozenset(key for table in EVERY_TABLE for key in table.by_spelling)
_NUMBERED = re.compile(r"\d\d|[A-Z]-\d")
_ID = re.compile(r"[A-Z]+-\d[\w.-]*")
_DURATION = re.compile(
    r"(?i)(?:.*[:=] ?)?\d[\d.,]* ?(?:[hy]|[hy]rs?|hours?|years?|months?|ans?|años|anos|jahre)"
)
_REFINERS = {
    HAZOP: refine_hazop,
    FMEA: refine_fmea,
    CRITERIA: refine_criteria,
    SIL_SHEET: refine_sil_sheet,
    DEVICES: refine_devices,
    SIFS: refine_register,
}

Layout = tuple[tuple[Row, ...], dict[int, HeaderCell]]


def find_header(
    name: str,
    rows: Sequence[Row],
    vocabulary: Vocabulary,
    reach: int = HEADER_ROWS,
    *,
    supplied: frozenset[tuple[Table, str]] = frozenset(),
    only: Table | None = None,
) -> HeaderRow | None:
    """The header that fits best, of the table that the sheet's contents and then its name point to.

    `supplied` has the fields that labels outside the table give.
    """
    if only is LOPA_SUMMARY:
        found = find_header(name, rows, vocabulary, reach, only=LOPA)
        return found and replace(found, table=LOPA_SUMMARY)
    best: dict[Table, HeaderRow] = {}
    merits: dict[Table, tuple[float, ...]] = {}
    for top, titles in layouts(rows[:reach], vocabulary):
        below = [row for row in rows[: reach + _SAMPLED_ROWS] if row.number > top[-1].number][:_SAMPLED_ROWS]
        values, is_whole = values_in(below, titles), _is_whole(top, below)
        for table, known in known_titles(titles.values(), vocabulary, only).items():
            if known > 1 or (known and (only or word_key(name) in table.names or table is LOPA)):
                header = header_of(table, top, titles, values, vocabulary)
                header = replace(
                    header, supplied=header.supplied | {field for own, field in supplied if own is table}
                )
                if table not in best or _merit(header, is_whole) > merits[table]:
                    best[table], merits[table] = header, _merit(header, is_whole)
    found = best.get(only) if only else choose_table(name, best)
    return found and with_lower_rows(found, rows)


def _is_whole(top: tuple[Row, ...], below: list[Row]) -> bool:
    """Whether no merged cell ties these rows to one above, or to a further row of headers below."""
    if any(cell.address.row < top[0].number for cell in top[0].cells.values()):
        return False
    lower = below[0] if below else None
    if lower is None or all(cell.address.row == lower.number for cell in lower.cells.values()):
        return True
    return all(
        cell.text[0] in "([" or not words_of(cell.text).terms for cell in lower.own.values()
    )  # only units


def _merit(header: HeaderRow, is_whole: bool) -> tuple[float, ...]:
    units = sum(knows_unit(found.column, found.unit) for found in header.headings.values() if found.unit)
    return not header.missing, is_whole, header.weight, -len(header.clashes), units, -len(header.rows)


@lru_cache(maxsize=2**14)
def is_label(text: str) -> bool:
    """Whether it reads as a header of some table, and not as a value."""
    if len(text) > 120:
        return False
    name = text.partition("(")[0]
    if word_key(name) in _SPELLINGS:
        return True
    if _NUMBERED.search(name):
        return False
    words = words_of(re.sub(r"[(\[][^()\[\]]*[)\]]", "", text))
    return any(len(term) > 1 for term in words.terms) and words.unknown <= len(words.terms) // 2


def is_like_header(row: Row, vocabulary: Vocabulary) -> bool:
    """Whether a row could be a header: all text, mostly short, and at least a third of it labels.

    The test is quick, since it is made of every row.
    """
    texts = [cell.value for cell in row.cells.values() if isinstance(cell.value, str)]
    if len(texts) < max(2, len(row.cells)) or 2 * sum([len(text) > 40 for text in texts]) > len(texts):
        return False
    return 3 * sum([is_label(text) or text in vocabulary for text in texts]) >= len(texts)


def layouts(rows: Sequence[Row], vocabulary: Vocabulary) -> Iterator[Layout]:
    """Each row that could be a header: by itself, and with the one or two rows above it."""
    for position, row in enumerate(rows):
        if row.is_banner:
            continue
        titles = {number: HeaderCell(cell, " ".join(cell.text.split())) for number, cell in row.cells.items()}
        words = [x for x in titles.values() if isinstance(x.cell.value, str)]
        if 2 * len(words) < len(titles) or 2 * sum(len(x.name) > 120 for x in words) > len(words):
            continue
        has_label = any(is_label(x.name) or x.name in vocabulary for x in words)
        if has_label:
            yield (row,), titles
        top: tuple[Row, ...] = (row,)
        for upper in reversed(rows[max(0, position - 2) : position]):
            is_title = len(upper.own) == 1 and min(upper.cells) <= min(row.cells)
            if top[0].number - upper.number > (2 if len(top) == 1 else 1) or is_title:
                break
            if any(map(_is_value, upper.cells.values())) or _is_form_line(upper, top[0]):
                break
            if len(top) == 1 and _is_data_under(upper, row):
                break
            top, titles = (upper, *top), _stacked(upper, titles)
            if has_label or all(len(x.name) < 25 or x.cell.address.row < row.number for x in words):
                yield top, titles


def _is_value(cell: Cell) -> bool:
    """Whether it is a figure, as a setting above the table has, and so names no group of columns."""
    return (
        not isinstance(cell.value, str) or number_in(cell) is not None or bool(_DURATION.fullmatch(cell.text))
    )


def _is_form_line(upper: Row, lower: Row) -> bool:
    """Whether it is a label with its value, parted from the table by an empty row."""
    cells = list(upper.own.values())
    is_apart = lower.number - upper.number > 1 and all(
        cell.address.row == lower.number for cell in lower.cells.values()
    )
    return (
        is_apart and len(cells) == 2 and min(upper.cells) <= min(lower.cells) and not is_label(cells[1].text)
    )


def _is_data_under(upper: Row, row: Row) -> bool:
    """Whether it has a number, or begins with an ID, under a header of that one column.

    A group's columns may be numbered.
    """
    above = [cell.address for cell in upper.cells.values()]
    return any(
        (number_in(cell) is not None or (number == min(row.cells) and _ID.fullmatch(cell.text)))
        and number in upper.cells
        and above.count(upper.cells[number].address) == 1
        for number, cell in row.own.items()
    )


def _stacked(upper: Row, lower: dict[int, HeaderCell]) -> dict[int, HeaderCell]:
    # A group that is not merged over its columns runs on to the next one.
    runs_on = len({cell.address for cell in upper.cells.values()}) == len(upper.cells)
    titles, group = {}, ""
    for number in sorted(upper.cells.keys() | lower.keys()):
        above, title = upper.cells.get(number), lower.get(number)
        if above and (title is None or title.cell is above):
            titles[number], group = HeaderCell(above, " ".join(above.text.split())), ""
        elif title:
            group = " ".join(above.text.split()) if above else group if runs_on else ""
            if title.group and title.group != group:
                titles[number] = title._replace(group=f"{group} {title.group}".strip())
            else:
                titles[number] = title._replace(group=group, carried=above is None)
    return titles


def header_of(
    table: Table, rows: tuple[Row, ...], titles: dict[int, HeaderCell], values: Values, vocabulary: Vocabulary
) -> HeaderRow:
    """These titles read as a header of this table.

    The Columns table comes first, and then words that the values bear out.
    """
    titles = dict(titles)
    headings: dict[int, ColumnMatch] = {}
    aside: dict[int, str] = {}
    mapped = set()
    beside = {text for other in titles.values() for text in (other.text, other.name)}
    for number, title in titles.items():
        if mapping := vocabulary.find(title.text, table, beside) or vocabulary.find(
            title.name, table, beside
        ):
            mapped.add(number)
            found = mapping.meanings[table]
            if found is None:
                aside[number] = "by the Columns table"
        else:
            found = _by_values(title, table, values.get(number, []))
        if found:
            headings[number] = found
    if table is LOPA:
        aside |= refine_lopa(headings, titles, values, mapped)
    elif table in _REFINERS:
        aside |= _REFINERS[table](headings, titles, values)
    header = HeaderRow(table, rows, dict(sorted(titles.items())), dict(sorted(headings.items())), aside)
    return _one_for_each_field(replace(header, supplied=_implied(header)), values)


def _implied(header: HeaderRow) -> frozenset[str]:
    """The required fields that its other columns stand in for."""
    has_limit = any(name.startswith("tolerable_frequency") for name in header.fields)
    if header.table is LOPA and (has_limit or header.has_layers):
        return frozenset({"scenario"})
    if header.table is FMEA and "mode" in header.fields and len(header.headings) > 2:
        return frozenset({"component"})
    return frozenset({"tolerable_frequency"} if header.table is CRITERIA and has_limit else ())


def _by_values(title: HeaderCell, table: Table, cells: list[Cell]) -> ColumnMatch | None:
    """The likeliest meaning of a header that its values fit.

    Where none does, a figure's header stands and its cells are wrong.
    """
    if not isinstance(title.cell.value, str) or title.name.isdigit():
        return None
    options = meanings(title.name, table, title.group, title.carried)
    if table in (DEVICES, SIL_SHEET) and title.words.terms == {"model"}:
        options = (ColumnMatch(table["model"]),)
    named = (option for option in options if _has_its_choices(option, cells))
    if table is FMEA:  # a probability and a score both take a 1
        named = (x for x in options if cells and all(x.column.kind.accepts(cell, x.unit) for cell in cells))
    if found := next(named, None) or next((option for option in options if fits(option, cells)), None):
        return found
    first = options[0] if options else None
    if (
        first is None
        or first.rank == GUESS
        or first.column.is_common_word
        or first.category
        or first.column.figure
    ):
        return None
    is_needed = isinstance(first.column.kind, Quantity | Unparsed | OneOf | Vote) or first.column.required
    is_spelt = word_key(title.name.partition("(")[0]) in table.by_spelling and first.rank < LOOSE
    return (
        first
        if (is_needed and (is_spelt or not title.group)) or (is_spelt and first.column.field != "sif")
        else None
    )


def _has_its_choices(option: ColumnMatch, cells: list[Cell]) -> bool:
    """Whether every value is one of the few words that this column allows, which outweighs a header."""
    kind = option.column.kind
    return bool(cells) and type(kind) is OneOf and all(len(x.text) > 3 and kind.accepts(x, "") for x in cells)


def _one_for_each_field(header: HeaderRow, values: Values) -> HeaderRow:
    """The header with one column for each field, where several name the same one.

    A field of words goes to the surest header. Figures are never chosen between.
    """
    headings, titles, aside = dict(header.headings), header.titles, dict(header.aside)
    spares: dict[int, ColumnMatch] = {}
    clashes: dict[int, int] = {}
    for numbers in by_field(headings).values():
        column = headings[numbers[0]].column
        if len(numbers) == 1 or column.figure:
            continue
        is_figure = isinstance(column.kind, Quantity | Unparsed | Vote)
        surest = min(headings[number].rank for number in numbers)
        if column.joins or (is_figure and surest >= NAME):
            surest = max(surest, LOOSE - 1)
        spares |= {number: headings.pop(number) for number in numbers if headings[number].rank > surest}
        first, *others = (number for number in numbers if number in headings)
        # One header merged over two columns is settled row by row.
        for number in (n for n in others if not column.joins and titles[n].cell is not titles[first].cell):
            if _agree(headings[first], values.get(first, []), headings[number], values.get(number, [])):
                aside[number] = f'the same as "{titles[first].text}"'
                del headings[number]
            elif is_figure or column.field.startswith("severity") or surest <= NAME:
                clashes[number] = first
            else:
                spares[number] = headings.pop(number)
    return replace(header, headings=headings, aside=aside, spares=spares, clashes=clashes)


def _agree(first: ColumnMatch, cells: list[Cell], second: ColumnMatch, others: list[Cell]) -> bool:
    """Whether two columns hold one figure, as in months and again in hours."""
    if not cells or [cell.address.row for cell in cells] != [cell.address.row for cell in others]:
        return False
    if not isinstance(first.column.kind, Quantity):
        return False
    try:
        pairs = [
            (first.column.kind.parse(a, first.unit), first.column.kind.parse(b, second.unit))
            for a, b in zip(cells, others, strict=True)
        ]
    except BadValueError:
        return False
    return all(math.isclose(a, b, rel_tol=0.02) for a, b in pairs)


def with_lower_rows(header: HeaderRow, rows: Sequence[Row]) -> HeaderRow:
    """The header, extended by any rows of units or of column numbers that stand under it."""
    below = next((row for row in rows if row.number > header.rows[-1].number), None)
    if below is None:
        return header
    if _numbers_the_columns(below):
        return with_lower_rows(replace(header, rows=(*header.rows, below)), rows)
    cells = {n: unit_text(cell.text) for n, cell in below.own.items() if n in header.headings}
    units = {n: unit for n, unit in cells.items() if unit.strip("-–")}
    others = (below.cells[n].text for n in units if not knows_unit(header.headings[n].column, units[n]))
    if not units or not all(
        text[0] + text[-1] in ("()", "[]") or text.lower() in ("unit", "units") for text in others
    ):
        return header
    return with_units(replace(header, rows=(*header.rows, below)), below)


def with_units(header: HeaderRow, row: Row | None) -> HeaderRow:
    """The header, with the units that a row under it gives."""
    if row is None:
        return header
    headings, titles = dict(header.headings), dict(header.titles)
    for number, cell in row.own.items():
        found, unit = headings.get(number), unit_text(cell.text)
        if (
            found
            and unit.strip("-–")
            and (knows_unit(found.column, unit) or isinstance(found.column.kind, Quantity))
        ):
            headings[number] = found._replace(unit=unit)
            titles[number] = titles[number]._replace(name=f"{titles[number].name} {cell.text}")
    return replace(header, headings=headings, titles=titles, unit_row=row, bare=header.titles)


def _numbers_the_columns(row: Row) -> bool:
    texts = [cell.text.strip("()[]").lower() for cell in row.own.values()]
    return len(texts) > 3 and texts in (
        [str(n + 1) for n in range(len(texts))],
        [chr(97 + n) for n in range(len(texts))],
    )
