"""A row of a table, as typed values with their addresses."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from riskflow.reading.layout.column_names import ColumnMatch
from riskflow.reading.log import Log
from riskflow.sheets.cells import Address, Cell
from riskflow.study.lists import NOTHING
from riskflow.study.origin import Origin
from riskflow.tables.values.basic import IntegrityLevel, Quantity, ValueType
from riskflow.tables.values.quantities import BadValueError


class OwnCell(NamedTuple):
    """A cell with one of the team's own results."""

    heading: ColumnMatch
    header: str
    cell: Cell
    is_total: bool = False  # it stands under the rows, and not in one


@dataclass(slots=True)
class Record:
    """One row. A field whose cell is at fault is in `failed`, and has been reported."""

    address: Address
    values: dict[str, Any] = field(default_factory=dict)
    cells: dict[str, Address] = field(default_factory=dict)
    failed: frozenset[str] = frozenset()
    marked_empty: frozenset[str] = frozenset()  # "-" or "none", as against an empty cell
    unitless: frozenset[str] = frozenset()
    bare_hours: frozenset[str] = frozenset()
    unsettled: frozenset[str] = frozenset()
    inherited: frozenset[str] = frozenset()  # from the row above, by any kind of ditto
    filled: frozenset[str] = frozenset()  # of those, by a mere blank
    extra: dict[str, str] = field(default_factory=dict)
    layers: tuple[ColumnMatch, ...] = ()
    further: tuple["Record", ...] = ()  # rows that continue it
    own: tuple[OwnCell, ...] = ()  # what the team worked out from it

    def __getitem__(self, name: str) -> Any:
        return self.values.get(name)

    def given(self, name: str) -> bool:
        """Whether the user entered something, readable or not."""
        return name in self.values or name in self.failed

    def at(self, name: str) -> Address:
        """The address of a field's cell, or the record's own where it has no such cell."""
        return self.cells.get(name, self.address)

    @property
    def origin(self) -> Origin:
        """Its cells and unread columns, in the form that the study's model keeps."""
        return Origin(self.address, self.cells, self.unitless, self.extra, self.bare_hours, self.unsettled)

    def take(self, heading: ColumnMatch, cell: Cell, log: Log) -> None:
        """Parse a cell into its column's field. A fault is logged, and puts the field in `failed`."""
        column = heading.column
        name, kind = column.field, column.kind
        if name not in self.values:
            self.cells[name] = cell.address
        if kind.blank_words and isinstance(cell.value, str) and cell.value[:16].lower() in NOTHING:
            self.marked_empty |= {name}
        elif (value := parse(column.name, kind, cell, heading.unit, log)) is None:
            self.failed |= {name}
        elif value == ():
            self.marked_empty |= {name} if name == "sif" else set()
        else:
            self.add(name, value)
            if isinstance(kind, Quantity) and not kind.split(cell, heading.unit)[1]:
                self.unitless |= {name}
            if (
                name.endswith("interval")
                and isinstance(kind, Quantity)
                and kind.split(cell, "") == (value, "")
            ):
                self.bare_hours |= {name}
            if isinstance(kind, IntegrityLevel) and kind.is_unsettled(cell):
                self.unsettled |= {name}

    def add(self, name: str, value: Any) -> None:
        """Set a field, or lengthen a list or a text that it already holds."""
        old = self.values.get(name)
        self.values[name] = (
            value if old is None else f"{old}\n{value}" if isinstance(old, str) else old + value
        )

    def copy_from(self, other: "Record", name: str, own_name: str | None = None) -> None:
        """Copy a field from another record, as `own_name` if given: its value, cell and reading flags."""
        own_name = own_name or name
        if name in other.cells:
            self.cells[own_name] = other.cells[name]
        if name in other.values:
            self.values[own_name] = other.values[name]
        self.failed |= {own_name} if name in other.failed else set()
        self.unitless |= {own_name} if name in other.unitless else set()
        self.bare_hours |= {own_name} if name in other.bare_hours else set()
        self.unsettled |= {own_name} if name in other.unsettled else set()


def parse(name: str, kind: ValueType, cell: Cell, unit: str, log: Log) -> Any:
    """A cell's value, or None once its fault is logged."""
    if cell.fault:
        log.error(cell.address, f"{name} {cell.fault[0]}.", cell.fault[1])
        return None
    try:
        return kind.parse(cell, unit)
    except BadValueError as error:
        text = cell.text if len(cell.text) < 60 else f"{cell.text[:57]}…"
        log.error(cell.address, f'{name} "{text}" {error.args[0]}.', error.args[1])
        return None
