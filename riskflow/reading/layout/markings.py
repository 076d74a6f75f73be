"""Questions about what a table says by its markings: a struck header, a heading, a colour or a note on units."""

import colorsys
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from riskflow.notation import listing
from riskflow.reading.layout.blocks import TableBlock
from riskflow.reading.layout.concerned import concerned
from riskflow.reading.layout.records import Record
from riskflow.reading.layout.sections import Banner
from riskflow.reading.layout.units import knows_unit, unit_text
from riskflow.reading.log import Log
from riskflow.sheets.cells import Cell, Row
from riskflow.study.lists import split_tags
from riskflow.tables import LAYERS, LOPA, SIL_SHEET, SUBSYSTEMS
from riskflow.tables.values.basic import Quantity
from riskflow.tables.values.quantities import per_hour
from riskflow.tables.values.rounding import number_in

_STATED_UNIT = re.compile(
    r"(?i)(?:\b(?:in|en|em) |^\*+ ?(?=\w+\W*$))"
    r"(days|weeks|months|years|jours|mois|ans|tagen|monaten|jahren|meses|años|anos|fits?)\b"
)
_DOES_NOT_COUNT = re.compile(
    r"(?i)\b(?:no credit|not (?:yet )?(?:credited|claimed|installed|fitted|in (?:place|service)|an? IPL|IPLs)"
    r"|non[ -]IPLs?|uncredited|for information|out of service|proposed|future|deleted|removed)\b"
)
_PER_TASK = re.compile(
    r"(?i)(?:\bper |/ ?)(?:batch|shift|cycle|transfer|delivery|start-?up|task|operation)\b|\bbetween\b"
)
_A_MODE = re.compile(r"(?i)(?:operating|plant|process) (?:mode|phase|case)|mode of operation")
_HUES = {
    "red": 0,
    "pink": 345,
    "orange": 30,
    "amber": 40,
    "yellow": 58,
    "green": 110,
    "blue": 215,
    "purple": 280,
}
_A_COLOUR = re.compile(rf"(?i)\b(?:gr[ae]y|{'|'.join(_HUES)}|shad|highlight|colou?r)(?:ed|ing)?\b")


def report_markings(block: TableBlock, records: Sequence[Record], log: Log) -> None:
    """Log each marking that may mean that a figure does not count, or is in another unit."""
    _report_stated_unit(block, records, log)
    if block.header.table not in (LOPA, LAYERS, SUBSYSTEMS, SIL_SHEET):
        return
    uncredited = {x.address.row for x in records if x["credited"] is False}
    for why, source, cells in (
        *_in_headers(block),
        *_of_another_period(block),
        *_beside_a_tag(block),
        *_under_a_title(block),
        *_in_a_legend(block),
    ):
        if not (cells := [x for x in cells if x.address.row not in uncredited]):
            continue
        log.remark(
            "not-understood",
            block.sheet.name,
            source.address,
            f"{why}, and the cells were used all the same: {listing(x.address.cell for x in cells)}.",
            "Clear the cells that do not count, or take the marking away.",
            **concerned(records, {x.address.row for x in cells}),
        )


def report_other_case(record: Record, further: Record, log: Log) -> None:
    """Ask about a further row of a cause that has a layer, and another consequence or operating mode."""
    has_limit = any(x.startswith(("tolerable", "severity")) for x in further.values)
    is_other = (
        has_limit and further["description"] not in (None, record["description"]) and not further["category"]
    )
    modes = (
        x for x, text in further.extra.items() if _A_MODE.fullmatch(x) and record.extra.get(x, text) != text
    )
    what = "consequence" if is_other else next(modes, "").lower()
    if what and any((further[x.column.field] or 1) < 1 for x in further.layers):
        log.remark(
            "not-understood",
            record.address.sheet,
            further.address,
            f"This row has another {what} than row {record.address.row}, but the layers of both were multiplied.",
            "Give it a cause and a frequency of its own.",
            **concerned([record], {record.address.row}),
        )


def _under_a_title(block: TableBlock) -> Iterator[tuple[str, Cell, list[Cell]]]:
    """The PFDs in a table of layers that stand under a title such as "Proposed layers"."""
    number = block.header.number_of("pfd") if block.header.table is LAYERS else None
    title = None
    for item in block.body if number else ():
        if isinstance(item, Banner):
            title = (
                item.cell
                if _DOES_NOT_COUNT.search(item.cell.text) and len(item.cell.text.split()) < 7
                else None
            )
        elif (
            title
            and isinstance(item, Row)
            and (cell := item.cells.get(number or 0))
            and number_in(cell) not in (None, 1)
        ):
            yield f'The title says "{title.text}"', title, [cell]


def _in_headers(block: TableBlock) -> Iterator[tuple[str, Cell, list[Cell]]]:
    for number, heading in block.header.headings.items():
        title = block.header.titles[number]
        over = (x.cells[number] for x in block.above[-1:] if number in x.cells and len(x.own) > 1)
        title = title._replace(group=title.group or " ".join(x.text for x in over))
        is_a_share = heading.layer_kind and heading.unit == "rrf" and "%" in title.text
        if is_a_share and (cells := [x.cells[number] for x in block.rows if number in x.cells]):
            yield f'The header "{title.text}" gives per cent and no factor', title.cell, cells
        is_denied = heading.layer_kind and _DOES_NOT_COUNT.search(title.text)
        if not is_denied and not (title.cell.style.struck and isinstance(heading.column.kind, Quantity)):
            continue
        cells = [row.cells[number] for row in block.rows if number in row.cells]
        if cells := [x for x in cells if number_in(x) not in (None, 1 if heading.layer_kind else None)]:
            why = (
                f'The header says "{title.text}"'
                if is_denied
                else f'The header "{title.text}" is struck through'
            )
            yield why, title.cell, cells


def _of_another_period(block: TableBlock) -> Iterator[tuple[str, Cell, list[Cell]]]:
    """The bare frequencies that are headed as for each task or as a time, or that have another period beside them."""
    header = block.header
    if header.table is not LOPA or not (number := header.number_of("frequency")):
        return
    rows = [x for x in block.rows if number in x.cells and number_in(x.cells[number]) is not None]
    title = header.titles[number]
    if rows and _PER_TASK.search(title.text) and not header.number_of("multiplier"):
        yield (
            f'The header "{title.text}" gives no frequency per year',
            title.cell,
            [x.cells[number] for x in rows],
        )
    others = [n for n, x in header.titles.items() if n not in header.units and x.words.has("frequency")]
    in_use = per_hour(header.headings[number].unit or "/yr")
    for row in rows if not any(number in x for x in header.units.values()) else ():
        for cell in (row.cells[n] for n in others if n in row.cells and isinstance(row.cells[n].value, str)):
            if re.fullmatch(r"(?:per |/ ?)\w+", unit := unit_text(cell.text)) and per_hour(unit) not in (
                None,
                in_use,
            ):
                yield f'The frequency is given as "{cell.text}"', cell, [row.cells[number]]


def _beside_a_tag(block: TableBlock) -> Iterator[tuple[str, Cell, list[Cell]]]:
    """The cells of several tags, of which only some are marked as in "XV-1, XV-2 (future)"."""
    number = block.header.number_of("tags") or 0
    for cell in (x.cells[number] for x in block.rows if number in x.cells and "(" in x.cells[number].text):
        marked = [x for x in re.findall(r"\(([^()]+)\)", cell.text) if _DOES_NOT_COUNT.search(x)]
        if marked and len(marked) < len(split_tags(cell.text)):
            yield f'A tag is marked as "{marked[0]}"', cell, [cell]


def _in_a_legend(block: TableBlock) -> Iterator[tuple[str, Cell, list[Cell]]]:
    for row in (*block.above, *block.skipped, *(x for x in block.rows if len(x.cells) < 3)):
        words = " ".join(x.text for x in row.own.values())
        for clause in (x for x in re.split(r"[;\n]|[.,] ", words) if _DOES_NOT_COUNT.search(x)):
            colour = _A_COLOUR.search(clause)
            is_a_key = row in block.legend and len(clause.split()) < 5
            if (colour or is_a_key) and (cells := _coloured(block, row, colour[0].lower() if colour else "")):
                yield f'The legend says "{clause.strip()}"', next(iter(row.own.values())), cells


def _coloured(block: TableBlock, legend: Row, word: str) -> list[Cell]:
    """The figures in the colour that a legend names or has. If it does neither, those in an unusual one."""
    inputs = [n for n, x in block.header.headings.items() if isinstance(x.column.kind, Quantity)]
    cells = [row.cells[n] for row in block.rows for n in inputs if n in row.cells]
    shaded = [x for x in cells if x.style.fill not in ("", "#FFFFFF") and number_in(x) not in (None, 1)]
    if word.startswith(("grey", "gray")) or word in _HUES:
        return [x for x in shaded if _looks(x.style.fill, word)]
    if samples := {x.style.fill for x in legend.own.values()} - {""}:
        return [x for x in shaded if x.style.fill in samples]
    fills = Counter(x.style.fill for x in cells)
    return [x for x in shaded if word or 2 * fills[x.style.fill] <= len(cells)]


def _looks(fill: str, name: str) -> bool:
    hue, saturation, _ = colorsys.rgb_to_hsv(*(x / 255 for x in bytes.fromhex(fill[1:])))
    if saturation < 0.06:
        return name not in _HUES
    return name in _HUES and abs((360 * hue - _HUES[name] + 180) % 360 - 180) < 30


def _report_stated_unit(block: TableBlock, records: Sequence[Record], log: Log) -> None:
    """Remark on a text such as "All intervals in days", where the numbers were read in another unit."""
    for cell in (cell for row in (*block.above, *block.skipped) for cell in row.own.values()):
        if not (match := _STATED_UNIT.search(cell.text)):
            continue
        unit, bare = match[1].lower(), frozenset().union(*(record.unitless for record in records))
        columns = [c for c in block.header.table.columns if c.field in bare and knows_unit(c, unit)]
        others = list(_in_another_unit(block, cell.text, unit))
        if columns or others:
            how = "took the default unit" if columns else "took the unit in the header"
            log.remark(
                "stated-unit",
                block.sheet.name,
                cell.address,
                f'This text says "{match[0]}", and {listing([c.name for c in columns] or others)} {how}.',
                "Put the unit in each header, in brackets." if columns else "Type the unit in each cell.",
            )


def _in_another_unit(block: TableBlock, note: str, unit: str) -> Iterator[str]:
    """The columns that a note is about, by a star or by their names, whose headers give their numbers another unit."""
    for number, heading in block.header.headings.items():
        kind, name = heading.column.kind, heading.column.name
        if not (isinstance(kind, Quantity) and heading.unit and knows_unit(heading.column, unit)):
            continue
        texts = [row.cells[number].text for row in block.rows if number in row.cells]
        is_starred = note.startswith("*") and any(re.fullmatch(r"[\d.,]+ ?\*+", x) for x in texts)
        is_named = name.lower() in note.lower() and any(re.fullmatch(r"[\d.,]+", x) for x in texts)
        if (is_starred or is_named) and kind.convert(1.0, unit) != kind.convert(1.0, heading.unit):
            yield name
