"""A sheet as blocks: each a header, and the rows under it without titles, repeated headers or totals."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from riskflow.reading.layout.aliases import Vocabulary
from riskflow.reading.layout.column_names import ColumnMatch
from riskflow.reading.layout.header import HeaderCell, HeaderRow, is_placeholder_cell, values_in
from riskflow.reading.layout.header_row import (
    HEADER_ROWS,
    find_header,
    header_of,
    is_label,
    is_like_header,
    with_units,
)
from riskflow.reading.layout.labels import Labelled, labelled_in
from riskflow.reading.layout.sections import (
    LABELLED,
    PAGE,
    Banner,
    Footer,
    LabelledValues,
    is_page_footer,
    is_title,
    is_total,
    labels_of,
    labels_over,
    node_in,
    placed,
    plain_banner,
    totals_in,
)
from riskflow.sheets.cells import Row, Sheet
from riskflow.study.lists import SIF_TAG, tags_in
from riskflow.study.names import word_key
from riskflow.tables import COLUMNS, LOPA, LOPA_SUMMARY, SHEETS, SIFS, SIL_SHEET, STUDY, Table
from riskflow.tables.sil import role_of
from riskflow.tables.values.basic import Quantity, Unparsed, Vote
from riskflow.tables.values.rounding import number_in
from riskflow.tables.words import words_of

_SAMPLED_ROWS = 2000  # of a table, to settle its columns by
_KEY = re.compile(r"(?i)(?:colou?r )?(?:legend|key|code)e?:?|légende|leyenda|legenda")
_A_DEVICE = re.compile(
    r"(?i)(?:[\w-]+ ){0,2}(?:solenoid|valve|actuator|relay|barrier|isolator|contactor|breaker|transmitter|switch):?"
)


@dataclass
class TableBlock:
    """One table on a sheet: its header, and the rows, banners and footers under it."""

    sheet: Sheet
    header: HeaderRow
    above: Sequence[Row]
    body: list[Row | Banner | Footer] = field(default_factory=list)
    skipped: list[Row] = field(default_factory=list)  # titles, notes and totals among the rows
    repeats: list[Row] = field(default_factory=list)  # of the header and the page's title
    legend: list[Row] = field(default_factory=list)  # those of `skipped` that explain its colours
    is_shaped: bool = False  # its rows are made from a form, and carry nothing down
    is_continued: bool = False  # by a further block of the same table
    entries: "TableBlock | None" = (
        None  # the HAZOP on the same rows, some of whose entries are this LOPA's causes
    )
    facts: dict[str, object] = field(default_factory=dict)  # what its layout says of every record

    @property
    def rows(self) -> list[Row]:
        """The data rows of its body, without the banners and footers."""
        return [row for row in self.body if isinstance(row, Row)]


@dataclass
class _Part:
    header: HeaderRow | None  # None for a table of some other kind
    above: list[Row]
    rows: list[Row] = field(default_factory=list)
    repeats: list[Row] = field(default_factory=list)


def find_blocks(sheet: Sheet, vocabulary: Vocabulary, only: Table | None = None) -> list[TableBlock]:
    """The tables on a sheet, from the top down. `only` is the table that the study says it holds."""
    supplied = _supplied(sheet.rows, vocabulary)
    header = find_header(sheet.name, sheet.rows, vocabulary, supplied=supplied, only=only)
    if (only is STUDY or word_key(sheet.name) in STUDY.names) and (header is None or header.missing):
        return _settings_without_header(sheet)
    if header is None:
        return []
    header, above = _topmost(header, sheet.rows, vocabulary, supplied)
    parts = _parts(sheet.rows, _Part(header, above), vocabulary, supplied)
    contexts = {
        table: LabelledValues(table) for table in {part.header.table for part in parts if part.header}
    }
    blocks: list[TableBlock] = []
    for part in parts:
        if part.header:
            block = _block(sheet, part, part.header, contexts[part.header.table], vocabulary)
            blocks.append(replace(block, header=_settled(part.header, block.rows, vocabulary)))
    for block, following in pairwise(blocks):
        block.is_continued = block.header.table is following.header.table
    return blocks


def block_under(
    sheet: Sheet, header: HeaderRow, vocabulary: Vocabulary, within: TableBlock | None = None
) -> TableBlock:
    """The block of a header that is already settled: all the rows below it, or those of another block."""
    above = [row for row in sheet.rows if row.number < header.rows[0].number]
    part = _Part(header, list(within.above) if within else above)
    numbers = [row.number for row in within.rows] if within else []
    is_outside = False  # in a table of another kind
    for position, row in enumerate(sheet.rows):
        if row.number <= header.rows[-1].number or (numbers and row.number > numbers[-1]):
            continue
        if _repeats(row, header):
            part.repeats.append(row)
            is_outside = False
        elif is_like_header(row, vocabulary) and _is_other_table(sheet.rows, position, header, vocabulary):
            is_outside = True
        elif not is_outside:
            part.rows.append(row)
    return _block(sheet, part, header, LabelledValues(header.table), vocabulary)


def _supplied(rows: Sequence[Row], vocabulary: Vocabulary) -> frozenset[tuple[Table, str]]:
    """The required fields that labels give, so that a table needs no column for them."""
    found = set()
    for row in rows[:HEADER_ROWS]:
        if len(row.own) < 5 and not (len(row.own) > 2 and is_like_header(row, vocabulary)):
            if any(x.field == "voting" for x in labelled_in(row, SIL_SHEET, vocabulary, ("voting",))):
                found.add((SIL_SHEET, "voting"))
            if any(
                not x.heading.column.figure
                for x in labelled_in(row, LOPA, vocabulary, ("scenario", "tolerable_frequency"))
            ):
                found.add((LOPA, "scenario"))
    return frozenset(found)


def _topmost(
    header: HeaderRow, rows: Sequence[Row], vocabulary: Vocabulary, supplied: frozenset[tuple[Table, str]]
) -> tuple[HeaderRow, list[Row]]:
    """The sheet's first header, which need not be the one that fits best, and the rows above it."""
    above = [row for row in rows[:HEADER_ROWS] if row.number < header.rows[0].number]
    earlier = find_header("", above, vocabulary, supplied=supplied)
    if (
        earlier
        and _is_plain_header(earlier)
        and (earlier.table is not SIFS or len(earlier.titles) > 2)  # and is no label with its value
        and any(len(r.own) > 1 for r in above if r.number > earlier.rows[-1].number)
    ):
        return _topmost(earlier, above, vocabulary, supplied)
    return header, above


def _parts(
    rows: Sequence[Row], first: _Part, vocabulary: Vocabulary, supplied: frozenset[tuple[Table, str]]
) -> list[_Part]:
    assert first.header
    parts, header = [first], first.header
    page_titles = {
        _texts(row)
        for row in first.above
        if not (node_in(row, header) or labels_of(row, header, vocabulary, is_above=True))
    }
    title_sizes = {len(row.cells) for row in first.above}
    is_final = header.table in (COLUMNS, SHEETS)  # their rows are other tables' headers
    for position, row in enumerate(rows):
        part = parts[-1]
        if row.number <= header.rows[-1].number:
            continue
        if _repeats(row, header) or (len(row.cells) in title_sizes and _texts(row) in page_titles):
            if part.header is None and _repeats(row, header):
                parts.append(part := _Part(header, []))
            part.repeats.append(row)
        elif (
            labels_over(rows[position : position + 3], header, vocabulary)
            or is_final
            or not (is_like_header(row, vocabulary) or _has_label_for_figure(row, header))
        ):
            part.rows.append(row)
        elif (
            found := find_header("", rows[position : position + 20], vocabulary, 3, supplied=supplied)
        ) and (found.rows[0] is row and _is_plain_header(found)):
            header = found
            parts.append(_Part(header, _heads_of_next(part, header)))
        elif part.header and _is_other_table(rows, position, header, vocabulary):
            parts.append(_Part(None, [], [row]))
        else:
            part.rows.append(row)
    return parts


def _heads_of_next(part: _Part, header: HeaderRow) -> list[Row]:
    """Take the title of the next table from the end of the last one."""
    before = part.rows
    if part.header and part.header.table is header.table and header.table in LABELLED:
        return []  # its labels hold on from one table to the next
    has_title = before and len(before[-1].own) == 1 and min(before[-1].cells) <= min(header.titles)
    return [before.pop()] if has_title else []


def _is_other_table(rows: Sequence[Row], position: int, header: HeaderRow, vocabulary: Vocabulary) -> bool:
    """Whether a row of labels, after a gap, heads a table that is none of the study's."""
    row, before = rows[position], rows[position - 1]
    is_apart = row.number - before.number > 1 or len(before.own) == 1
    labels = [number for number, cell in row.own.items() if is_label(cell.text)]
    is_all_labels = len(labels) == len(row.own) > 2
    if not is_apart or position + 1 == len(rows):
        return False
    if not is_all_labels and labels_of(row, header, vocabulary, is_above=False):
        return False
    figures = {
        n for n, found in header.headings.items() if isinstance(found.column.kind, Quantity | Unparsed | Vote)
    }
    is_valid = any(
        header.headings[n].column.kind.accepts(row.cells[n], "") for n in figures & row.cells.keys()
    )
    share = len(labels) / len(row.own)
    is_aside = bool(figures) and figures.isdisjoint({*row.cells, *rows[position + 1].cells})
    return not is_valid and (
        (len(labels) > 1 and (share >= 0.8 or (share >= 0.5 and is_aside)))
        or _has_label_for_figure(row, header)
    )


def _has_label_for_figure(row: Row, header: HeaderRow) -> bool:
    """Whether it is all words, with a header's words where the table has a figure."""
    worded = [
        (found.column.kind, cell)
        for n, found in header.headings.items()
        if isinstance(found.column.kind, Quantity)
        and (cell := row.cells.get(n))
        and isinstance(cell.value, str)
        and cell.address[2:] == (row.number, n)
    ]
    if not any(
        not (is_placeholder_cell(x) or kind.could_be(x)) and words_of(x.text[:60]).terms for kind, x in worded
    ):
        return False
    cells = row.own.values()
    return (
        len(cells) > 2
        and all(isinstance(cell.value, str) and number_in(cell) is None for cell in cells)
        and any(is_label(cell.text) for cell in cells)
    )


def _settings_without_header(sheet: Sheet) -> list[TableBlock]:
    rows = [row for row in sheet.rows if len(row.own) > 1]
    if not rows:
        return []
    numbers = list(rows[0].own)[:2]
    titles = {
        n: HeaderCell(rows[0].cells[n], column.name) for n, column in zip(numbers, STUDY.columns, strict=True)
    }
    headings = {n: ColumnMatch(column) for n, column in zip(numbers, STUDY.columns, strict=True)}
    has_header = word_key(rows[0].cells[numbers[1]].text) in STUDY.by_spelling
    return [
        TableBlock(
            sheet,
            HeaderRow(STUDY, (), titles, headings),
            (),
            list(rows[has_header:]),
            repeats=rows[:has_header],
        )
    ]


def _texts(row: Row) -> tuple[str, ...]:
    return tuple(PAGE.sub("", cell.text).strip().casefold() for cell in row.own.values())


def _repeats(row: Row, header: HeaderRow) -> bool:
    """Whether it is the header again, as on each printed page."""
    for top in header.rows:
        if top.cells.keys() == row.cells.keys() and all(
            cell.text.casefold() == top.cells[number].text.casefold() for number, cell in row.cells.items()
        ):
            return True
    return False


def _is_plain_header(header: HeaderRow) -> bool:
    labels = any(title.name.endswith(":") for title in header.titles.values())
    return not header.missing and not labels and header.weight > len(header.titles) / 2


def _block(
    sheet: Sheet, part: _Part, header: HeaderRow, context: LabelledValues, vocabulary: Vocabulary
) -> TableBlock:
    block = TableBlock(sheet, header, part.above, repeats=part.repeats)
    for row in part.above:
        if labels := labels_of(row, header, vocabulary, is_above=True):
            context.take([item._replace(cells=item.cells[:1]) for item in labels])
        block.body += filter(None, [node_in(row, header)])
    if context.values:
        block.body.append(Banner(context.values[0].label, None, context.values))
    filled: set[int] = set()
    values_row, is_legend = None, False
    for position, row in enumerate(part.rows):
        own = row.own
        first = next(iter(own.values()), None)
        is_legend = len(own) < 3 and (is_legend or (len(own) == 1 and _is_a_key(part.rows, position)))
        block.legend += [row] if is_legend else []
        if row is values_row or is_legend or (len(own) <= 6 and is_page_footer(part.rows, position)):
            block.skipped.append(row)
        elif labels := labels_over(part.rows[position : position + 3], header, vocabulary):
            values_row = part.rows[position + 1]
            block.skipped.append(row)
            block.body.append(Footer(tuple(labels)))
        elif first is None or (is_placeholder_cell(first) and all(map(is_placeholder_cell, own.values()))):
            block.repeats.append(row)
        elif labels := labels_of(row, header, vocabulary, is_above=False):
            block.body.append(_between(labels, header, context))
        elif len(own) <= 6 and is_title(row, own, header):
            block.skipped.append(row)
            if PAGE.search(first.text):
                continue
            node = node_in(row, header)
            if node:
                context.outer.clear()
            block.body.append(node or plain_banner(first, header)._replace(values=context.values))
        elif is_total(own, row, header, block.body):
            block.skipped.append(row)
            block.body.append(Footer(tuple(totals_in(row, header, filled, vocabulary))))
        elif header.table is SIL_SHEET and len(own) < 3 and _is_after_the_results(row, block):
            block.skipped.append(row)
        else:
            filled.update(own)
            context.has_rows = True
            block.body.append(row)
    return block


def _is_a_key(rows: Sequence[Row], position: int) -> bool:
    """Whether a row stands apart from those above it, and only says that a legend follows."""
    is_apart = position > 0 and rows[position].number > rows[position - 1].number + 1
    return is_apart and all(_KEY.fullmatch(x.text) for x in rows[position].own.values())


def _is_after_the_results(row: Row, block: TableBlock) -> bool:
    """Whether a row below a SIF's results is a title or a step of working, and names no part of the SIF."""
    last = next((x for x in reversed(block.body) if not isinstance(x, Banner) or x.is_head), None)
    label, *values = row.own.values()
    is_a_part = role_of(label.text) and all(number_in(x) is None for x in values)
    is_named = any(tags_in(x.text) or SIF_TAG.search(x.text) for x in row.own.values())
    is_a_device = _A_DEVICE.fullmatch(label.text) and any(
        not x.formula and (number_in(x) or 0) >= 1 for x in values
    )
    return isinstance(last, Footer) and bool(last.values) and not (is_a_part or is_named or is_a_device)


def _between(labels: list[Labelled], header: HeaderRow, context: LabelledValues) -> Banner | Footer:
    values = tuple(part for item in labels for part in placed(item, header))
    if header.table in LABELLED and not context.begins(values):
        return Footer(values)
    if header.table not in LABELLED:
        context.outer.clear()
    context.take(values)
    return Banner(labels[0].label, None, context.values, any(item.field == "id" for item in values))


def _settled(header: HeaderRow, rows: list[Row], vocabulary: Vocabulary) -> HeaderRow:
    """The header again, now that it is known which rows are the table's."""
    table = LOPA if header.table is LOPA_SUMMARY else header.table
    titles = header.titles if header.bare is None else header.bare
    again = header_of(table, header.rows, titles, values_in(rows[:_SAMPLED_ROWS], titles), vocabulary)
    again = replace(again, table=header.table, supplied=header.supplied | again.supplied)
    return header if len(again.missing) > len(header.missing) else with_units(again, header.unit_row)
