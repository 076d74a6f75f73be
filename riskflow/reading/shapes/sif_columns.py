"""The labels of a SIL calculation that has one SIF to a column, however it names its subsystems."""

import re
from collections.abc import Iterator, Sequence

from riskflow.reading.layout.column_names import heading
from riskflow.reading.layout.header_row import is_label
from riskflow.sheets.cells import Row
from riskflow.study.lists import SIF_TAG
from riskflow.tables import SIL_SHEET
from riskflow.tables.sil import role_of
from riskflow.tables.words import words_of

_TOP_ROWS = 20
_ROLE = re.compile(r"(?i)(sensors?|logic(?: solver)?|final elements?)(?: sub-?system)?:?")
_ANY_LABEL = ("parameter", "item", "description")


def with_roles_in_labels(rows: Sequence[Row]) -> Iterator[Row]:
    """The rows of a form. With a SIF to a column, each has one label, which names its subsystem: "Sensor Voting".

    The sheet may name the subsystem in a column of its own, or on a row above its lines.
    """
    named = ((row, [n for n, x in row.own.items() if SIF_TAG.fullmatch(x.text)]) for row in rows[:_TOP_ROWS])
    top, first = next(((row, own[0]) for row, own in named if len(own) > 1), (None, 0))
    role = ""
    for row in rows:
        labels = [x for n, x in row.own.items() if n < first]
        if not labels or (len(labels) > 1 and not is_label(labels[1].text)):  # a unit may follow the label
            yield row
            continue
        label, values = labels[-1], {n: x for n, x in row.cells.items() if n >= first and x not in labels}
        words = _ROLE.fullmatch(labels[0].text)
        if (
            words or labels[1:] or not (values or heading(label.text, SIL_SHEET))
        ):  # an empty line ends no section
            role = words[1] if words else ""
        if row is top and label.text.lower() in _ANY_LABEL:
            label = label._replace(value="SIF")
        elif role and not (
            role_of(label.text) or words_of(label.text).has("total", "sif", "achieved", "target")
        ):
            label = label._replace(value=f"{role} {label.text}")
        if values or not words:
            yield Row(row.number, {label.address.column: label, **values}) if values else row
