"""Cells that know where they came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, time
from typing import NamedTuple

from riskflow.sheets.formulas import Formula

Value = str | float | bool | date | time


def column_letters(column: int) -> str:
    """A column's letters, from its number counted from 1.

    >>> column_letters(1), column_letters(28)
    ('A', 'AB')
    """
    letters = ""
    while column:
        column, rest = divmod(column - 1, 26)
        letters = chr(65 + rest) + letters
    return letters


class Address(NamedTuple):
    """Where a cell is: its file and sheet, and its row and column counted from 1."""

    file: str
    sheet: str
    row: int
    column: int

    @property
    def cell(self) -> str:
        """The A1 reference, without the file or sheet."""
        return f"{column_letters(self.column)}{self.row}"

    def __str__(self) -> str:
        return f"{self.file}!{self.sheet}!{self.cell}"


class Style(NamedTuple):
    """What a cell's formatting says about its meaning."""

    percent: bool = False
    unit: str = ""  # shown after the number, as by the format 0 "months"
    fill: str = ""
    struck: bool = False
    decimal: str = ""  # the decimal mark that the file evidently uses in text; "?" if even "." is in doubt
    places: int = 0  # digits always shown after the point
    clock: str = ""  # "date" or "duration", where a number is shown as one
    prefix: str = ""  # shown before the number, as by the format "1 in "0
    width: int = 0  # digits always shown before the point, as by the format "SIF-"000


class Cell(NamedTuple):
    """A filled cell. Each cell of a merged range is its first cell, address and all."""

    address: Address
    value: Value
    style: Style = Style()
    fault: tuple[str, str] | None = None  # why it has no value, and the remedy
    formula: Formula | None = None

    @property
    def text(self) -> str:
        """The value as text: a date in ISO form, and a number with its format's prefix, unit or % sign."""
        value = self.value
        if isinstance(value, str):
            return value
        if isinstance(value, bool):
            return "TRUE" if value else "FALSE"
        if isinstance(value, datetime) and value.time() == time():
            return value.date().isoformat()
        if isinstance(value, date | time):
            return value.isoformat()
        if self.style.percent:
            return f"{value * 100:.15g}%"
        return f"{self.style.prefix}{value:0{self.style.width or ''}.15g} {self.style.unit}".strip()


class Row(NamedTuple):
    """The filled cells of one row of a sheet, whose `number` counts from 1."""

    number: int
    cells: dict[int, Cell]  # by column number, left to right
    hidden: bool = False

    @property
    def own(self) -> dict[int, Cell]:
        """Its cells by column, without those that only continue a merged range."""
        number = self.number
        return {
            c: cell for c, cell in self.cells.items() if (at := cell.address).column == c and at.row == number
        }

    @property
    def is_banner(self) -> bool:
        """Whether it is one merged cell across several columns, and nothing else."""
        return len(self.cells) > 1 and len({cell.address for cell in self.cells.values()}) == 1


@dataclass(frozen=True)
class Sheet:
    """One worksheet as read or, if `delimited`, one CSV or TSV file."""

    file: str
    name: str
    rows: tuple[Row, ...]  # the filled ones
    hidden: bool = False
    delimited: bool = False
    hidden_columns: frozenset[int] = frozenset()
    notes: Mapping[tuple[int, int], str] = field(default_factory=dict, compare=False)  # by row and column

    def address(self, row: int, column: int) -> Address:
        """The full address of a cell of this sheet, filled or not."""
        return Address(self.file, self.name, row, column)

    def __str__(self) -> str:
        return f"{self.file}!{self.name}"


class UnreadableFileError(Exception):
    """A file cannot be read. The arguments are what is wrong with it, and the remedy."""


# By the code that binary workbooks store.
ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
ERROR_VALUES = frozenset(
    [*ERROR_CODES.values(), "#SPILL!", "#CALC!", "#BEZUG!", "#WERT!", "#NV", "#ZAHL!", "#VALEUR!", "#NOM?"]
)
UNSAVED_FORMULA = (
    "holds a formula with no saved value",
    "Open the workbook in Excel or LibreOffice, recalculate it and save it, or type the value.",
)


def error_fault(text: str) -> tuple[str, str]:
    """The problem and the remedy for a cell that holds an error value, such as #REF!."""
    return f"holds the error {text}", "Mend the formula, or type the value."


def tidy(text: str) -> str:
    """Text without the invisible characters that pasting leaves behind."""
    if not text.isprintable():
        text = text.replace("\r\n", "\n").translate(_INVISIBLE)
    return text.strip()


_INVISIBLE: dict[int, str | None] = {
    **dict.fromkeys([*range(9), *range(14, 32), 0x7F, 0xAD, 0x200B, 0xFEFF, 0xFFFE, 0xFFFF]),
    **dict.fromkeys([9, 0xA0, 0x2009, 0x202F], " "),
    **dict.fromkeys([11, 12, 13], "\n"),
}

_RAISED = str.maketrans("0123456789+-−–()abcdefgn", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁽⁾ᵃᵇᶜᵈᵉᶠᵍⁿ")


def raised(text: str) -> str:
    """A run of text that is formatted as a superscript, in characters that stay raised without the format.

    >>> "10" + raised("-5"), "700" + raised("1"), "2" + raised("nd")
    ('10⁻⁵', '700¹', '2nd')
    """
    return text if sum(map(str.isalpha, text)) > 1 else text.translate(_RAISED)
