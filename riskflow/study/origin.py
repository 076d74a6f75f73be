"""Where a record came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from riskflow.sheets.cells import Address


class Line(Address):
    """A place in an XML file, which has rows and no sheets or columns."""

    def __str__(self) -> str:
        return f"{self.file}:{self.row}"


@dataclass(frozen=True, slots=True)
class Origin:
    """The cells behind a record."""

    address: Address
    cells: Mapping[str, Address] = field(default_factory=dict)  # by field name
    unitless: frozenset[str] = frozenset()  # fields typed as a bare number
    extra: Mapping[str, str] = field(default_factory=dict)  # columns that riskflow does not know
    bare_hours: frozenset[str] = frozenset()  # read as hours, with no unit in their own cell
    unsettled: frozenset[str] = frozenset()  # levels typed with a reservation, as in "3 (pending)"

    def of(self, name: str) -> str:
        """The cell of a field, or the record's first cell where the sheet has no such column."""
        return str(self.cells.get(name, self.address))

    def __str__(self) -> str:
        return str(self.address)
