"""The columns of a table of layers inside a LOPA form, such as Type, Tags and Credited."""

from collections.abc import Iterable
from typing import NamedTuple

from riskflow.reading.layout.column_names import heading
from riskflow.sheets.cells import Cell
from riskflow.tables import LAYERS
from riskflow.tables.column import GUESS

_PARTS = ("kind", "tags", "applies_to", "credited", "reference")


class LayerColumn(NamedTuple):
    """A column's header, and the part of a layer that it gives. That is None if it is not known."""

    title: Cell
    part: str | None


def layer_columns(headers: Iterable[Cell]) -> dict[int, LayerColumn]:
    """The columns under a row of headers, but for the name and the figure. Empty if it heads no such table."""
    found = {}
    for cell in headers:
        match = heading(cell.text, LAYERS) if len(cell.text) < 40 else None
        field = match.column.field if match and match.rank != GUESS else None
        if field in (None, *_PARTS, "time_available") and not cell.text.lower().startswith("descr"):
            found[cell.address.column] = LayerColumn(cell, field if field in _PARTS else None)
    return found if any(x.part not in (None, "reference") for x in found.values()) else {}
