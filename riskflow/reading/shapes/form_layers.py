"""The columns of a table of layers inside a LOPA form, such as Type, Tags and Credited."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from riskflow.reading.layout.column_names import heading
from riskflow.sheets.cells import Cell
from riskflow.study.names import word_key
from riskflow.tables import LAYERS
from riskflow.tables.column import GUESS

_PARTS = ("kind", "tags", "applies_to", "credited", "reference")
CAUSES = "causes"  # as a part: those that the layer is credited against
_CAUSES = re.compile(
    r"(?i)(?:(?:applies to|for|against) )?(?:causes?|initiating events?|IE)(?: ?\(s\))?(?: no\.?)?"
)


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
        if _CAUSES.fullmatch(cell.text):
            found[cell.address.column] = LayerColumn(cell, CAUSES)
        elif field in (None, *_PARTS, "time_available") and not cell.text.lower().startswith("descr"):
            found[cell.address.column] = LayerColumn(cell, field if field in _PARTS else None)
    return found if any(x.part not in (None, "reference") for x in found.values()) else {}


def is_against(stated: str, number: int, cause: str) -> bool:
    """Whether a layer's list of causes has this one, by its number or its words.

    >>> [is_against(x, 2, "Valve shut") for x in ("1", "1, 2", "1-3", "Both", "valve shut", "Pump stops")]
    [False, True, True, True, True, False]
    """
    spans = re.findall(r"(?<![\w-])(?:IE-?)?(\d\d?)(?: ?[-–] ?(\d\d?))?\b", stated)
    is_numbered = any(int(first) <= number <= int(last or first) for first, last in spans)
    return is_numbered or bool(re.match(r"(?i)all|both", stated)) or word_key(stated) == word_key(cause)
