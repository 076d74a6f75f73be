"""What a study keeps of the company's library: the rows that it uses, and the credits that they approve."""

from collections.abc import Mapping
from typing import NamedTuple

from riskflow.sheets.record import LIBRARY_ROWS

__all__ = ["GENERIC_DATA", "LIBRARY_ROWS", "ApprovedCredit", "LibraryRow"]

GENERIC_DATA = "Generic data"  # stands for the file in the address of a generic figure


class ApprovedCredit(NamedTuple):
    """The library's entry for a layer. With no `applies_to`, it holds for every category."""

    name: str
    pfd: float
    applies_to: tuple[str, ...]
    source: str


class LibraryRow(NamedTuple):
    """A row of the library that the study uses. `cells` has each column's value and address."""

    table: str
    name: str
    cells: Mapping[str, tuple[object, str]]
    source: str
