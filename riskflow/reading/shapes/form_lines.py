"""The rows of a LOPA form as lines: each with its label, what that means, and the section that it is in."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from riskflow.reading.layout.aliases import Vocabulary
from riskflow.reading.layout.column_names import ColumnMatch
from riskflow.reading.layout.header import fits, is_placeholder_cell
from riskflow.reading.layout.labels import options_for
from riskflow.reading.layout.layer_columns import DECLARING, is_layer
from riskflow.reading.layout.units import knows_unit, unit_text
from riskflow.reading.shapes.form_layers import LayerColumn, layer_columns
from riskflow.sheets.cells import Cell, Row
from riskflow.tables import LOPA
from riskflow.tables.values.rounding import number_in
from riskflow.tables.words import words_of

_CODE = re.compile(r"(?i)(?:[a-z]{1,3}[- .]?\d{0,2}|\d{1,2}[a-z]?)[.)]?")
A_SIL = re.compile(r"(?i)SIL ?[1-4]")


@dataclass
class Line:
    """A row of the form: its label, the words that describe it, and its cells from the first figure on."""

    row: Row
    label: Cell
    detail: Cell | None
    section: str
    meaning: ColumnMatch | None
    numbers: list[Cell]
    columns: dict[int, LayerColumn] = field(default_factory=dict)  # of the table of layers that it is in

    @property
    def text(self) -> str:
        """Its label, without a final colon."""
        return " ".join(self.label.text.split()).rstrip(":")

    @property
    def unit(self) -> str:
        """The unit of frequency in the cell after its last figure, such as "per month". Empty if there is none."""
        after = (x for n, x in self.row.own.items() if self.numbers and n > self.numbers[-1].address.column)
        unit = unit_text(next((x.text for x in after), ""))
        return unit if unit and knows_unit(LOPA["frequency"], unit) else ""

    def means(self, name: str) -> bool:
        """Whether its label names this field of the LOPA."""
        return self.meaning is not None and self.meaning.column.field == name


def lines_of(rows: Sequence[Row], vocabulary: Vocabulary) -> Iterator[Line]:
    """The lines of these rows. A row with no words is none."""
    section, lettered = "", _lettered(rows)
    columns: dict[int, LayerColumn] = {}
    for row in rows:
        cells = list(row.own.values())
        if len(cells) > 1 and (is_number(cells[0]) or row.number in lettered):  # the line's own number
            cells = cells[1:]
        texts = list(_before_figures(cells))
        if not texts:
            continue
        above = next(iter(row.cells.values()))
        section = above.text if above.address.row < row.number and isinstance(above.value, str) else section
        numbers = [cell for cell in cells[len(texts) :] if is_number(cell)]
        if not numbers and words_of(texts[0].text[:60]).has(*DECLARING) and (own := layer_columns(texts[1:])):
            columns = own
        elif not numbers and len(row.own) < 3:
            columns = {}
        numbers = [x for x in numbers if x.address.column not in columns] or numbers
        words = (x for x in texts[1:] if not (numbers and x.address.column in columns))
        label, detail = texts[0], next((x for x in words if not is_placeholder_cell(x)), None)
        meaning = _meaning(label, section, vocabulary, cells[1:2])
        is_a_value = detail and A_SIL.fullmatch(detail.text)
        if (
            detail
            and not is_a_value
            and (meaning is None or (numbers and meaning.column.field in ("number", "cause")))
        ):
            other = _meaning(detail, label.text if meaning is None else section, vocabulary)
            is_item = is_layer(words_of(label.text)) or is_layer(words_of(section))
            if other and (
                other.column is LOPA["frequency"]
                or ((meaning is None or _CODE.fullmatch(label.text)) and not is_item)
            ):
                label, detail, meaning = detail, None, other
        line = Line(row, label, detail, section, meaning, numbers, columns)
        section = _section_after(line)
        yield line


def _lettered(rows: Sequence[Row]) -> set[int]:
    """The rows that begin with a, b, c and so on in turn."""
    firsts = ((row.number, next(iter(row.cells.values())).text.strip("().").lower()) for row in rows)
    letters = {number: text for number, text in firsts if len(text) == 1 and text.isalpha()}
    return set(letters) if "abcde" in "".join(letters.values()) else set()


def is_number(cell: Cell) -> bool:
    """Whether a cell holds a figure, or an error in place of one."""
    return isinstance(cell.value, float) or bool(cell.fault) or number_in(cell) is not None


def _before_figures(cells: list[Cell]) -> Iterator[Cell]:
    for cell in cells:
        if is_number(cell):
            return
        yield cell


def _meaning(
    cell: Cell, section: str, vocabulary: Vocabulary, values: Sequence[Cell] = ()
) -> ColumnMatch | None:
    is_generic = words_of(cell.text).terms <= {
        "description",
        "name",
        "frequency",
        "probability",
        "id",
        "rrf",
        "pfd",
    }
    options = (
        options_for(cell.text, LOPA, vocabulary, section if is_generic else "")
        if len(cell.text) < 150
        else ()
    )
    possible = (x for x in options if x.column.field != "category" or fits(x, list(values)))
    found = next(possible, next(iter(options), None))
    is_of_the_cause = found and found.column.field == "tags" and words_of(cell.text).has("cause")
    return (
        None
        if found and found.column.field in ("number", "tags", "cause_type") and not is_of_the_cause
        else found
    )


def _section_after(line: Line) -> str:
    """The heading that the next lines stand under."""
    words = words_of(line.text[:150])
    is_code = _CODE.fullmatch(line.text)
    if line.meaning and line.meaning.column.figure:
        return ""
    if (line.means("cause") and words.has("cause")) or line.means("tolerable_frequency"):
        return line.text
    if line.meaning or (is_code and is_layer(words_of(line.section)) and not ends_modifiers(line)):
        return line.section
    if words.has(*DECLARING) or (words.has("safeguard") and not line.numbers):
        return line.text
    return "" if line.row.is_banner or words.has("result") else line.section


def ends_modifiers(line: Line) -> bool:
    """Whether it calls itself a protection layer, though the lines before it were of modifiers."""
    return words_of(line.text[:150]).has("layer") and words_of(line.section).has("modifier", "enabling")
