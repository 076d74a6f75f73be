"""A LOPA whose labels run down the sheet: a form for one cause, or a column for each cause or category."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from riskflow.reading.layout.aliases import Vocabulary
from riskflow.reading.layout.blocks import TableBlock
from riskflow.reading.layout.clutter import is_paperwork
from riskflow.reading.layout.column_names import ColumnMatch, pfd_unit
from riskflow.reading.layout.header import HeaderCell, HeaderRow
from riskflow.reading.layout.labels import Labelled, labelled_in
from riskflow.reading.layout.layer_columns import DECLARING, companion, is_layer, layer_heading, time_left
from riskflow.reading.layout.sections import LABELLED, Banner, LabelledValues
from riskflow.reading.shapes.form_layers import CAUSES, is_against
from riskflow.reading.shapes.form_lines import A_SIL, Line, ends_modifiers, is_number, lines_of
from riskflow.sheets.cells import Cell, Row, Sheet
from riskflow.study.further import NO
from riskflow.study.lists import NONE, SIF_TAG
from riskflow.study.names import word_key
from riskflow.study.own_results import CREDITED_PFD
from riskflow.tables import LOPA
from riskflow.tables.column import GUESS, NAME
from riskflow.tables.lopa import category_of
from riskflow.tables.values.in_text import figures_in
from riskflow.tables.values.rounding import number_in
from riskflow.tables.words import words_of

_MOST_ROWS = 5000
_SEVERITY = re.compile(
    r"(?is)(.*?)[\s/,;(–-]*\b(?:severity|category|cat\.?|sev\.?)(?: level| class)?:? ?([A-Z]{0,2}\d|[A-Z]"
    r"|[IV]+)\b\)?(?: ?\((\w+)\))?\.?"
)
_OF_THE_CAUSE = ("tags", "graph_path", "demand_class")
_FREQUENCY, _CAUSE, _TOLERABLE = LOPA["frequency"], LOPA["cause"], LOPA["tolerable_frequency"]


@dataclass
class _Table:
    """The form turned round: a column for each of its lines, and a row for each cause."""

    places: list[int]  # the sheet's column for each cause
    titles: dict[int, HeaderCell] = field(default_factory=dict)
    headings: dict[int, ColumnMatch] = field(default_factory=dict)
    cells: dict[int, dict[int, Cell]] = field(default_factory=dict)  # by place, and then by column

    def add(self, title: HeaderCell, meaning: ColumnMatch | None, cells: dict[int, Cell]) -> None:
        number = len(self.titles) + 1
        self.titles[number] = title
        self.headings |= {number: meaning} if meaning else {}
        for place, cell in cells.items():
            self.cells.setdefault(place, {})[number] = cell

    def has(self, name: str) -> bool:
        return any(found.column.field == name for found in self.headings.values())


def lopa_forms(sheet: Sheet, vocabulary: Vocabulary) -> list[TableBlock]:
    """A block for each form on the sheet. Empty if it has none."""
    if len(sheet.rows) > _MOST_ROWS:
        return []
    blocks: list[TableBlock] = []
    for lines in _forms(list(lines_of(sheet.rows, vocabulary))):
        context = LabelledValues(LOPA)
        tables = [x for part in _parts(lines) for x in _turned(part, context, vocabulary)]
        has_layers = any(found.layer_kind for table in tables for found in table.headings.values())
        has_limit = "tolerable_frequency" in context.outer or any(
            x.has("tolerable_frequency") for x in tables
        )
        has_results = any(found.column.figure for table in tables for found in table.headings.values())
        if has_limit or (has_layers and (has_results or context.outer)):
            blocks += (_block(sheet, table, context) for table in tables)
    return blocks


def _forms(lines: list[Line]) -> Iterator[list[Line]]:
    """The lines of each scenario, where a sheet has several one under another."""
    keys = [re.sub(r"\d", "", word_key(line.text.partition(":")[0])) for line in lines]
    named = (
        key
        for key, line in zip(keys, lines, strict=True)
        if "scenario" in words_of(line.text.partition(":")[0][:60]).terms or line.means("scenario")
    )
    first = next(named, None)
    if first is None or keys.count(first) < 2:
        first = _first_repeated(lines, keys)
    starts = [n for n, key in enumerate(keys) if key == first][1:]
    for start, end in zip([0, *starts], [*starts, len(lines)], strict=True):
        yield lines[start:end]


def _first_repeated(lines: list[Line], keys: list[str]) -> str | None:
    """The label that begins each form, where the sheet states a criterion afresh for each cause."""
    limits = [
        keys[n] for name in ("tolerable_frequency", "severity") for n, x in enumerate(lines) if x.means(name)
    ]
    count = limits.count(limits[0]) if limits else 0
    if not 1 < count <= sum(map(_is_frequency, lines)):
        return None
    return next(key for key in keys if keys.count(key) == count)


def _is_frequency(line: Line) -> bool:
    return bool(line.numbers) and (line.means("frequency") or line.means("cause"))


def _parts(lines: list[Line]) -> Iterator[list[Line]]:
    """A form's lines, split where a cause comes after some layers and so has layers of its own."""
    part: list[Line] = []
    for position, line in enumerate(lines):
        if (
            line.means("cause")
            and any(map(_is_frequency, lines[position:]))
            and any(map(_is_frequency, part))
            and any(x.numbers and _is_layer_line(x) for x in part)
        ):
            yield part
            part = []
        part.append(line)
    yield part


def _is_layer_line(line: Line) -> bool:
    words = words_of(line.text[:150])
    if (
        line.meaning
        or words.has("total", "result")
        or (words.has("working") and words.unknown < 2)  # and is no "check valve"
        or (words.has("without") and words.has("layer", "credit"))
    ):
        return False
    is_apart = words_of(line.section).has("without") and not words_of(line.section).has("sif")
    is_apart = is_apart or "for information" in line.section.lower()
    return not is_apart and (is_layer(words) or is_layer(words_of(line.section)))


def _turned(lines: list[Line], context: LabelledValues, vocabulary: Vocabulary) -> Iterator[_Table]:
    """The table of one part. What holds for the whole scenario goes into the context."""
    stated = [line for line in lines if line.numbers and line.means("frequency")]
    listed = [
        x
        for x in lines
        if x.numbers
        and (
            x.means("cause") or (not x.meaning and not _is_layer_line(x) and words_of(x.section).has("cause"))
        )
    ]
    causes = stated or [line for line in listed if not words_of(line.text).has("opportunity", "total")]
    if not causes or (len(causes[0].numbers) > 1 and len(causes) > 1 and not stated):
        return
    places = _places(causes[0], lines)
    categories = _categories(lines, places)
    for cause in causes if len(places) == 1 else causes[-1:]:
        table = _Table(places)
        _add_cause(table, cause, lines)
        waiting: Line | None = None  # a layer's name, whose figure is on the next line
        units = _units(lines)
        for line in lines:
            if line in causes or line.means("cause"):
                continue
            if line.numbers and not line.meaning and (time := time_left(line.text)):
                table.add(HeaderCell(line.label, line.text), time, _figures(line, places))
            elif not (line.meaning or line.numbers or line.columns) and (answers := _answers(line, places)):
                table.add(HeaderCell(line.label, line.text), None, answers)
            elif not _is_layer_line(line):
                _add_other(table, line, context, categories, vocabulary)
            elif len(causes) > 1 and not _is_for(line, causes.index(cause) + 1, table):
                continue
            elif any(_figures(line, places).values()):
                _add_layer(table, line, waiting, units, categories)
                waiting = None
            else:
                waiting = line
        if categories:
            table.cells = {
                places[0]: {
                    n: cell for place in places[::-1] for n, cell in table.cells.get(place, {}).items()
                }
            }
        yield table


def _is_for(line: Line, number: int, table: _Table) -> bool:
    """Whether a layer's line is for the cause of this table, where a column says which causes it is for."""
    cells = (line.row.cells.get(n) for n, x in line.columns.items() if x.part == CAUSES)
    name = table.cells[table.places[0]][2].text  # the column after the frequency
    return all(is_against(x.text, number, name) for x in cells if x)


def _places(frequencies: Line, lines: list[Line]) -> list[int]:
    """The column of each cause, even of one whose frequency has been left out."""
    places = {cell.address.column for cell in frequencies.numbers}
    rated = {cell.address.column for line in lines for cell in line.numbers}
    for line in lines:
        named = {number for number in line.row.own if number > line.label.address.column}
        is_across = (line.means("cause") and not line.numbers) or (line.means("scenario") and len(places) > 1)
        if is_across and places < named and min(named) in rated:
            places = named
    return sorted(places)


def _categories(lines: list[Line], places: list[int]) -> dict[int, str]:
    """The category of each column, where the columns are one cause's categories and not several causes."""
    for line in lines if len(places) > 1 else ():
        cells = [line.row.own.get(place) for place in places]
        found = [
            category_of(cell.text)
            if cell and len(cell.text) < 30 and not words_of(cell.text).unknown
            else None
            for cell in cells
        ]
        if all(found) and len(set(found)) == len(found):
            return dict(zip(places, filter(None, found), strict=True))
    return {}


def _units(lines: list[Line]) -> dict[int, str]:
    """The columns that a row of headers gives to risk reduction factors or credits."""
    headers = (
        cell for line in lines if not line.numbers for cell in line.row.own.values() if cell is not line.label
    )
    units = (
        (x.address.column, pfd_unit(LOPA[f"own:{CREDITED_PFD}"], words_of(x.text)))
        for x in headers
        if len(x.text) < 25 and not words_of(x.text).unknown
    )
    return {column: unit for column, unit in units if unit}


def _across(line: Line, places: list[int]) -> dict[int, Cell]:
    """The line's cell for each cause. A merged cell serves all that it covers."""
    return {place: cell for place in places if (cell := line.row.cells.get(place)) and cell is not line.label}


def _figures(line: Line, places: list[int]) -> dict[int, Cell]:
    if len(places) > 1:
        return {n: x for n, x in _across(line, places).items() if is_number(x) or figures_in(x.text)}
    cells = line.numbers or [
        cell for cell in line.row.own.values() if cell is not line.label and figures_in(cell.text)
    ]
    return {places[0]: cells[0]} if cells else {}


def _answers(line: Line, places: list[int]) -> dict[int, Cell]:
    """A line's "no" or SIL for each cause. Either could tell against the figures, so it is kept like a column."""
    values = [x for x in line.row.own.values() if x is not line.label]
    cells = _across(line, places) if len(values) > 1 else dict.fromkeys(places, values[0]) if values else {}
    is_against = any(NO.fullmatch(x.text) or A_SIL.fullmatch(x.text) for x in cells.values())
    return cells if is_against else {}


def _add_cause(table: _Table, line: Line, lines: list[Line]) -> None:
    places = table.places
    unit = line.meaning.unit if line.meaning and line.means("frequency") else ""
    table.add(
        HeaderCell(line.label, line.text), ColumnMatch(_FREQUENCY, line.unit or unit), _figures(line, places)
    )
    others = [x for x in lines if x.means("cause") and x is not line]
    if len(places) > 1:
        above = [x for x in lines if x.row.number < line.row.number and not x.numbers]
        rows = [x for x in others or above[-1:] if len(set(_across(x, places).values())) == len(places)]
        if rows:
            best = max(rows, key=lambda x: sum(len(cell.text) for cell in _across(x, places).values()))
            return table.add(HeaderCell(best.label, best.text), ColumnMatch(_CAUSE), _across(best, places))
    earlier = [x for x in others if x.row.number < line.row.number and x.detail] or [
        x for x in others if x.detail
    ]
    named = earlier[-1] if earlier and line.means("frequency") else line
    name = named.detail or named.label
    names = {
        place: name if len(places) == 1 or named.detail else name._replace(value=f"Cause {n}")
        for n, place in enumerate(places, 1)
    }
    return table.add(HeaderCell(named.label, named.text), ColumnMatch(_CAUSE), names)


def _add_layer(
    table: _Table, line: Line, waiting: Line | None, units: dict[int, str], categories: dict[int, str]
) -> None:
    figures, words = _figures(line, table.places), words_of(line.text)
    is_bare = (
        words.terms <= {"pfd", "rrf", "credit", "probability", *DECLARING}
        and not words.unknown
        and words.has("pfd", "rrf", "credit", "probability")
    )
    named = waiting if waiting and is_bare and not line.detail else line
    group = line.section if is_layer(words_of(line.section)) and not ends_modifiers(line) else ""
    rank = NAME if words.has(*DECLARING) or words_of(group).has(*DECLARING) else GUESS
    heading = layer_heading(named.text, str(line.row.number), f"{group} {line.text}".strip(), rank, group)
    heading = heading._replace(unit=units.get(next(iter(figures.values())).address.column, heading.unit))
    names = _across(named, table.places) if named is not line and len(table.places) > 1 else {}
    if named.detail and not names and not figures_in(named.detail.text):
        names = dict.fromkeys(table.places, named.detail)
    elif not (names or named.detail):
        # "None" is kept, since it speaks against a credit.
        denials = (
            x
            for x in line.row.own.values()
            if x.text.lower() in NONE and x.address.column not in line.columns
        )
        name = next(denials, line.label if line.columns and words.unknown else None)
        names = dict.fromkeys(table.places, name) if name else {}
    is_same = len({cell.text for cell in figures.values()}) == 1 and len(figures) == len(table.places)
    for place in figures if categories and not is_same else [0]:
        own = heading._replace(
            column=layer_heading(named.text, f"{line.row.number} {place}", "").column,
            category=categories.get(place),
        )
        table.add(HeaderCell(line.label, line.text), own, {place: figures[place]} if place else figures)
        if names:
            table.add(HeaderCell(named.label, named.text), ColumnMatch(companion(own.column, "name")), names)
        for number, (title, part) in line.columns.items():
            if (
                (cell := line.row.cells.get(number))
                and number not in table.places[1:]
                and cell not in figures.values()
            ):
                is_known = part and part != CAUSES
                meaning = (
                    ColumnMatch(companion(own.column, part or "")) if is_known else time_left(title.text)
                )
                table.add(
                    HeaderCell(title, title.text), meaning, dict.fromkeys([place] if place else figures, cell)
                )


def _add_other(
    table: _Table, line: Line, context: LabelledValues, categories: dict[int, str], vocabulary: Vocabulary
) -> None:
    """A line that is neither a cause nor a layer: a target, a result, a labelled value or a note."""
    meaning, places, title = line.meaning, table.places, HeaderCell(line.label, line.text)
    if meaning is None and line.numbers and words_of(line.section).has("target"):
        _keep_stricter(context, Labelled(line.label, ColumnMatch(_TOLERABLE), tuple(line.numbers[:1])))
    elif meaning and meaning.layer_kind:  # by the Columns table
        table.add(title, meaning, _figures(line, places))
    elif meaning and _add_for_each_column(table, line, meaning, categories):
        return
    elif labels := labelled_in(line.row, LOPA, vocabulary, LABELLED[LOPA]):
        _take_labels(labels, context)
        if line.means("sif") and line.numbers and len(places) == 1:
            table.add(title, ColumnMatch(LOPA[f"own:{CREDITED_PFD}"]), {places[0]: line.numbers[0]})
    elif meaning and line.detail and meaning.column.field in _OF_THE_CAUSE and len(places) == 1:
        table.add(title, None if table.has(meaning.column.field) else meaning, {places[0]: line.detail})
    elif line.numbers and not meaning and not is_paperwork(words_of(line.text[:150])):
        table.add(title, None, _figures(line, places))
    elif line.detail and _is_reference(line.text[:150]):
        table.add(title, None, dict.fromkeys(places, line.detail))  # a note may name the HAZOP entry


def _add_for_each_column(table: _Table, line: Line, meaning: ColumnMatch, categories: dict[int, str]) -> bool:
    """Add a line that has a value for each cause or each category. Says whether it was one."""
    places, title, field = table.places, HeaderCell(line.label, line.text), meaning.column.field
    across = _across(line, places)
    is_each = len(places) > 1 and len(set(across.values())) > 1
    if is_each and categories:
        for place, cell in across.items():
            column = LOPA.by_field.get(f"{field}_{categories[place]}", meaning.column)
            if column.figure or (column is not meaning.column and not table.has(column.field)):
                table.add(title, meaning._replace(column=column, category=categories[place]), {place: cell})
    elif is_each and (meaning.column.figure or field in LABELLED[LOPA]):
        table.add(title, meaning if meaning.column.figure or not table.has(field) else None, across)
    elif meaning.column.figure and len(places) == 1:
        values = line.numbers or [x for x in line.row.own.values() if x is not line.label][-1:]
        table.add(title, meaning, dict(zip(places, values, strict=False)))
    else:
        return False
    return True


def _take_labels(labels: list[Labelled], context: LabelledValues) -> None:
    for item in (part for label in labels for part in _with_severity(label)):
        if item.field == _TOLERABLE.field and item.field in context.outer:
            _keep_stricter(context, item)
        if item.field == "sif" and "sif" in context.outer:
            _keep_both(context, item)
        else:
            context.take([item._replace(cells=(next(filter(is_number, item.cells), item.cells[0]),))])


def _is_reference(label: str) -> bool:
    words = words_of(label)
    return words.terms <= {"id", "comment", "source"} and not words.unknown


def _keep_stricter(context: LabelledValues, item: Labelled) -> None:
    """Keep the lower tolerable frequency, where a form gives one for each of several outcomes."""
    both = (context.outer.get(item.field, item), item)
    context.outer[item.field] = min(both, key=lambda x: number_in(x.cells[0]) or 1.0)


def _keep_both(context: LabelledValues, item: Labelled) -> None:
    """Keep both names where a form names a second SIF, so that it is asked about and given to neither."""
    earlier, cell = context.outer["sif"], item.cells[0]
    names = dict.fromkeys(SIF_TAG.findall(f"{earlier.cells[0].text}, {cell.text}"))
    if len(names) > 1:
        context.outer["sif"] = item._replace(cells=(cell._replace(value=", ".join(names)),))
    else:
        context.take([item._replace(cells=(cell,))])


def _with_severity(item: Labelled) -> Iterator[Labelled]:
    """The labelled value, and the severity and category that may end a consequence.

    An example is "Fire / Severity 4 (Safety)".
    """
    cell = item.cells[0]
    match = _SEVERITY.fullmatch(cell.text) if item.field == "description" else None
    if not (match and match[1]):
        yield item
        return
    yield item._replace(cells=(cell._replace(value=match[1]),))
    yield Labelled(item.label, ColumnMatch(LOPA["severity"]), (cell._replace(value=match[2]),))
    if category := match[3] and category_of(match[3]):
        yield Labelled(item.label, ColumnMatch(LOPA["category"]), (cell._replace(value=category),))


def _block(sheet: Sheet, table: _Table, context: LabelledValues) -> TableBlock:
    header = HeaderRow(LOPA, (), table.titles, table.headings, supplied=frozenset({"scenario"}))
    rows = [
        Row(next(iter(cells.values())).address.row, dict(sorted(cells.items())))
        for cells in table.cells.values()
    ]
    banner = Banner(next(iter(table.titles.values())).cell, None, context.values)
    return TableBlock(sheet, header, (), [banner, *rows], is_shaped=True)
