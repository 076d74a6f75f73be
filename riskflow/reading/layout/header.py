"""A table's header: its cells, and what each is taken for."""

import re
from dataclasses import dataclass, field
from itertools import takewhile
from typing import NamedTuple

from riskflow.reading.layout.column_names import ColumnMatch
from riskflow.reading.layout.units import knows_unit
from riskflow.sheets.cells import Cell, Row
from riskflow.study.lists import NOTHING
from riskflow.tables import Column, Table
from riskflow.tables.column import GUESS, LOOSE
from riskflow.tables.values.basic import RATE
from riskflow.tables.values.rounding import number_in
from riskflow.tables.words import Words, words_of

_UNITS = re.compile(r"(?i)\b(units?|unités?|einheit|uom|unidad|unidade)$")
_WEIGHTS = {LOOSE: 0.6, GUESS: 0.3}
DITTO_MARKS = frozenset(
    {'"', '""', "''", "“", "”", "„", "″", "〃", "»", ",,", '-"-', '- " -', "-„-", "-“-", "-”-", "↑", "^"}
    | {"ditto", "do", "do.", "-do-", "same", "same as above", "as above", "see above", "same as before"}
    | {"idem", "id.", "voir ci-dessus", "dito", "dto", "dto.", "wie oben", "siehe oben", "s.o.", "s. o."}
    | {"ídem", "igual", "o mesmo"}
)
_SAMPLED = 12  # values of a column
OTHER_TABLE = "a column of the other table on these rows"

Values = dict[int, list[Cell]]  # a sample of each column's cells


class HeaderCell(NamedTuple):
    """A column's header, with the group above it."""

    cell: Cell
    name: str
    group: str = ""
    carried: bool = False

    @property
    def text(self) -> str:
        """The whole header: its group, and then its own name."""
        return f"{self.group} {self.name}".strip()

    @property
    def words(self) -> Words:
        """The terms of the lexicon in the whole header."""
        return words_of(self.text[:200])


@dataclass(frozen=True)
class HeaderRow:
    """A header read as that of one table: by column number, each title and what it was taken for."""

    table: Table
    rows: tuple[Row, ...]
    titles: dict[int, HeaderCell]
    headings: dict[int, ColumnMatch]
    aside: dict[int, str] = field(
        default_factory=dict
    )  # columns that are known and not used, with the reason
    spares: dict[int, ColumnMatch] = field(default_factory=dict)  # those that gave way to a surer header
    clashes: dict[int, int] = field(default_factory=dict)  # a column, and an earlier one that may be the same
    supplied: frozenset[str] = frozenset()  # fields that come from the labels around the table
    unit_row: Row | None = None
    bare: dict[int, HeaderCell] | None = None  # the titles without that row

    @property
    def units(self) -> dict[int, list[int]]:
        """Each column of units, and the columns of figures that it names or that stand just before it."""
        found = {}
        for number, title in self.titles.items():
            if number not in self.headings and number not in self.aside and _UNITS.search(title.name):
                if named := self._figures_named(_UNITS.sub("", title.name).strip()):
                    found[number] = named
                    continue
                before = [self.headings.get(n) for n in self.titles if n < number][::-1]
                kind = before[0].column.kind if before and before[0] else None
                if kind and any(map(kind.knows, ("h", "/h", "m", "psi"))):
                    run = (
                        takewhile(lambda h: h and h.column.kind is RATE, before)
                        if kind is RATE
                        else before[:1]
                    )
                    found[number] = [n for n in self.titles if n < number][-len(list(run)) :]
        return found

    def _figures_named(self, name: str) -> list[int]:
        """The columns of times or frequencies with this header."""
        timed = (n for n, x in self.headings.items() if any(map(x.column.kind.knows, ("h", "/yr"))))
        return [n for n in timed if name and self.titles[n].name.lower() == name.lower()]

    @property
    def columns(self) -> set[Column]:
        """The table's columns that it has, including those given as a figure in another's cells."""
        return {x.column for found in self.headings.values() for x in (found, found.figure) if x}

    @property
    def fields(self) -> set[str]:
        """The names of the fields that its columns hold, or that are `supplied` in other ways."""
        return {column.field for column in self.columns} | self.supplied

    @property
    def missing(self) -> list[Column]:
        """The table's required columns that it lacks."""
        fields = self.fields
        return [column for column in self.table.columns if column.required and column.field not in fields]

    @property
    def has_layers(self) -> bool:
        """Whether any column is a LOPA layer or modifier."""
        return any(found.layer_kind for found in self.headings.values())

    @property
    def has_results(self) -> bool:
        """Whether any column holds the team's own results."""
        return any(found.column.figure for found in self.headings.values())

    def number_of(self, name: str) -> int | None:
        """The first column that holds a field."""
        return min((n for n, found in self.headings.items() if found.column.field == name), default=None)

    @property
    def identifies_table(self) -> bool:
        """Whether it has a column that a mere list of names would not."""
        sure = {found.column.field for found in self.headings.values() if found.rank < LOOSE}
        fields = sure if self.table.is_common_word else self.fields
        if self.table.telling and fields.isdisjoint(self.table.telling):
            return False
        return any(found.column.required and found.rank < LOOSE for found in self.headings.values()) or (
            not self.missing and len(self.headings) > 2
        )

    @property
    def weight(self) -> float:
        """How many of the table's columns it has, the less sure ones counting for less."""
        weights = {
            (x.column.field, x.category): 0.5 if x.column.figure else _WEIGHTS.get(x.rank, 1.0)
            for x in self.headings.values()
        }
        return sum(weights.values())


def values_in(rows: list[Row], titles: dict[int, HeaderCell]) -> Values:
    """The first cells under each header that say something."""
    found: Values = {}
    for row in rows:
        for number, cell in row.cells.items():
            cells = found.setdefault(number, [])
            if len(cells) < _SAMPLED and cell.address[2:] == (row.number, number) and not cell.fault:
                is_header = number in titles and cell.value == titles[number].cell.value
                if not (is_header or is_placeholder_cell(cell) or cell.text.lower() in DITTO_MARKS):
                    cells.append(cell)
    return found


def is_placeholder_cell(cell: Cell) -> bool:
    """Whether a cell only says that there is nothing, as "-", "n/a" and "none" do."""
    return isinstance(cell.value, str) and cell.value[:16].lower() in NOTHING


def fits(found: ColumnMatch, cells: list[Cell]) -> bool:
    """Whether enough of a column's values are what this heading would have. An empty column fits any."""
    unit = found.unit if knows_unit(found.column, found.unit) or found.unit == "rrf" else ""
    return 3 * sum(found.column.kind.accepts(cell, unit) for cell in cells) >= len(cells)


def is_inverse(cells: list[Cell], others: list[Cell]) -> bool:
    """Whether each figure of one column is one over that of the other."""
    products = [(number_in(a) or 0) * (number_in(b) or 0) for a, b in zip(cells, others, strict=False)]
    return bool(products) and all(0.95 < product < 1.05 for product in products)
