"""A SIL calculation whose labels run down the sheet, with a section or a column for each subsystem."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from riskflow.reading.layout.aliases import Vocabulary
from riskflow.reading.layout.blocks import TableBlock
from riskflow.reading.layout.clutter import is_paperwork
from riskflow.reading.layout.column_names import ColumnMatch
from riskflow.reading.layout.header import HeaderCell, HeaderRow
from riskflow.reading.layout.header_row import header_of
from riskflow.reading.layout.labels import Labelled, options_for
from riskflow.reading.layout.sections import OF_A_SIF, Banner, Footer, LabelledValues, labels_of
from riskflow.reading.layout.sil_columns import are_roles
from riskflow.reading.layout.units import knows_unit, unit_text
from riskflow.reading.shapes.side_by_side import for_role, roles_among, titles_by_role
from riskflow.reading.shapes.sif_columns import with_roles_in_labels
from riskflow.sheets.cells import Cell, Row, Sheet
from riskflow.study.lists import SIF_TAG, is_tag
from riskflow.study.names import word_key
from riskflow.tables import SIL_SHEET
from riskflow.tables.sil import FAILURE_DATA, role_of
from riskflow.tables.values.rounding import number_in
from riskflow.tables.words import words_of

_MOST_ROWS = 5000
_NO_HEADER = HeaderRow(SIL_SHEET, (), {}, {})


@dataclass
class _Section:
    """The lines of one subsystem, or of several side by side."""

    values: tuple[Labelled, ...]
    lines: list[tuple[HeaderCell, list[Cell]]] = field(default_factory=list)
    keys: set[str] = field(default_factory=set)  # of the lines' labels
    has_subsystem_line: bool = False
    places: list[int] = field(default_factory=list)  # the columns that hold its failure data
    is_across: bool = False  # it has a column for each SIF

    @property
    def is_in_head(self) -> bool:
        """Whether its lines so far are about the whole SIF."""
        return not (self.places or self.is_across or self.has_subsystem_line)


def sif_forms(sheet: Sheet, vocabulary: Vocabulary) -> list[TableBlock]:
    """A block for each section. Empty if the sheet is no such form."""
    if len(sheet.rows) > _MOST_ROWS or not any(_may_give_figures(row, vocabulary) for row in sheet.rows):
        return []
    sections = list(_sections(sheet, vocabulary))
    blocks = [x for section in sections for x in _blocks(sheet, section, vocabulary)]
    fields = {column.field for block in blocks for column in block.header.columns}
    fields |= {item.field for section in sections for item in section.values}
    is_form = any(section.places for section in sections) and not fields.isdisjoint(("voting", "id", "sif"))
    return blocks if is_form else []


def _may_give_figures(row: Row, vocabulary: Vocabulary) -> bool:
    """Whether a row has a number, and a known label where a line's stands. A form has at least one such."""
    cells = list(row.own.values())
    labels = (" ".join(x.value.split()).rstrip(":") for x in cells[:2] if isinstance(x.value, str))
    return any(options_for(_bare(label), SIL_SHEET, vocabulary) for label in labels) and any(
        number_in(cell) is not None for cell in cells[1:]
    )


def _sections(sheet: Sheet, vocabulary: Vocabulary) -> Iterator[_Section]:
    """The parts of a form. Each begins at the name of a SIF or a subsystem, or where a label repeats."""
    context, section = LabelledValues(SIL_SHEET), _Section(())
    for row in with_roles_in_labels(sheet.rows):
        labels, cells = _labels_and_cells(row, section, context, vocabulary)
        heads = [x for x in labels if x.field in ("sif", "id") and len(x.cells) == 1 and not are_roles(cells)]
        outer = [x for x in labels if x.field in OF_A_SIF and section.is_in_head]
        is_only_a_head = heads and cells[0] in (heads[0].label, heads[0].cells[0])
        line = None if outer or len(cells) < 2 or is_only_a_head else _line(cells, vocabulary)
        is_repeat = line and word_key(line[0].text) in section.keys
        if heads or (is_repeat and section.places):
            yield section
            context.has_rows = bool(section.places)
            if heads:
                context.take(heads)
            section = _Section(context.values)
        if outer:
            context.take(outer)
            section.values = context.values
        elif line and not (is_repeat and section.lines):
            section.lines.append(line)
            section.keys.add(word_key(line[0].text))
            section.has_subsystem_line |= line[0].name == "Subsystem"
            section.places = section.places or _columns_of_failure_data(*line, vocabulary)
    yield section


def _labels_and_cells(
    row: Row, section: _Section, context: LabelledValues, vocabulary: Vocabulary
) -> tuple[list[Labelled], list[Cell]]:
    """The labelled values of a row, and the cells that may make a line.

    A row of SIFs marks the section as across.
    """
    cells, first = list(row.own.values()), next(iter(row.cells.values()))
    labels = labels_of(row, _NO_HEADER, vocabulary, is_above=True)
    # "Remarks" may follow the names.
    names = [x for x in cells[1:] if _is_name(x) or not is_paperwork(words_of(x.text[:40]))]
    if len(names) > 1 and any(x.field == "sif" for x in labels) and all(map(_is_name, names)):
        labels, section.is_across = [], section.is_across or "sif" not in context.outer
    elif section.is_across and len(cells) > 2:
        labels = []
    elif not section.is_in_head:  # further along a line, "SIS-2" is a value and no label
        labels = [x for x in labels if x.label.address == cells[0].address]
    is_a_name = cells[0] is first and role_of(first.text, is_strict=True) and not section.is_across
    if len(cells) > 2 and is_a_name and not are_roles(cells):
        # A subsystem's name, on its first line.
        return [Labelled(first, ColumnMatch(SIL_SHEET["id"]), (first,))], cells[1:]
    return labels, cells


def _columns_of_failure_data(label: HeaderCell, values: Sequence[Cell], vocabulary: Vocabulary) -> list[int]:
    meanings = options_for(_bare(label.name), SIL_SHEET, vocabulary)
    if not meanings or meanings[0].column.field not in FAILURE_DATA:
        return []
    return [cell.address.column for cell in values if number_in(cell) is not None]


def _is_name(cell: Cell) -> bool:
    return bool(SIF_TAG.fullmatch(cell.text) or is_tag(cell.text))


def _bare(label: str) -> str:
    words = label.replace(" - ", " ").split()
    return (
        " ".join(
            word
            for word in words
            if not role_of(word, is_strict=True) and word.lower() not in ("element", "solver")
        )
        or label
    )


def _line(cells: list[Cell], vocabulary: Vocabulary) -> tuple[HeaderCell, list[Cell]] | None:
    """A label, with the unit that a later cell gives, and its values."""
    if are_roles(cells):
        roles = [cell for cell in cells if role_of(cell.text, is_strict=True)]
        return HeaderCell(cells[0], "Subsystem"), roles
    label, *rest = cells
    if not isinstance(label.value, str) or len(label.value) > 90:
        return None
    name = " ".join(label.text.split()).rstrip(":")
    options = options_for(_bare(name), SIL_SHEET, vocabulary)
    units = [
        x
        for x in rest
        if options
        and isinstance(x.value, str)
        and len(x.text) < 20
        and x.text != "-"
        and knows_unit(options[0].column, unit_text(x.text))
    ]
    title = HeaderCell(label, f"{name} ({unit_text(units[0].text)})" if units else name)
    return title, [cell for cell in rest if cell not in units]


def _blocks(sheet: Sheet, section: _Section, vocabulary: Vocabulary) -> Iterator[TableBlock]:
    is_named = any(item.field == "id" for item in section.values)
    if not (section.places or (is_named and section.lines)):
        return
    titles = {number: title for number, (title, _) in enumerate(section.lines, 1)}
    places = section.places or [section.lines[0][1][0].address.column if section.lines[0][1] else 0]
    named = next(
        (cells for title, cells in section.lines if title.name == "Subsystem" and len(cells) > 1), []
    )
    places = sorted({*places, *(cell.address.column for cell in named)})
    rows = []
    for place in places:
        cells = {
            n: cell
            for n, (_, line) in enumerate(section.lines, 1)
            if (cell := _at(line, place, places, sheet))
        }
        rows += [Row(next(iter(cells.values())).address.row, cells)] if cells else []
    values = {n: [row.cells[n] for row in rows if n in row.cells] for n in titles}
    roles = roles_among(titles, [])

    def block(own: dict[int, HeaderCell]) -> TableBlock:
        header = header_of(SIL_SHEET, (), own, {n: values[n] for n in own}, vocabulary)
        body: list[Row | Banner | Footer] = [Banner(titles[1].cell, None, section.values), *rows]
        facts: dict[str, object] = {"is_group_pfd": True}
        return TableBlock(
            sheet, replace(header, supplied=frozenset({"voting"})), (), body, is_shaped=True, facts=facts
        )

    if not roles:
        yield block(titles)
    for name, own in titles_by_role(titles, roles):
        mine = {n for _, theirs in roles.values() for n in theirs} & own.keys()
        yield for_role(block(own), name, titles.keys() - own.keys(), mine)


def _at(cells: list[Cell], place: int, places: list[int], sheet: Sheet) -> Cell | None:
    """A line's value for one column.

    A merged cell serves all that it covers, and a single column takes the first.
    """
    if not cells:
        return None
    if len(places) == 1:
        return next((cell for cell in cells if cell.address.column == place), cells[0])
    row = next(row for row in sheet.rows if row.number == cells[0].address.row)
    found = row.cells.get(place)
    return found if found in cells else None
