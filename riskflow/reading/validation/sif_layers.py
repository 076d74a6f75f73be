"""A SIF that a worksheet lists among its protection layers."""

import re
from collections.abc import Sequence
from dataclasses import replace

from riskflow.reading.layout.column_names import ColumnMatch
from riskflow.reading.layout.records import OwnCell, Record
from riskflow.reading.ledger import own_result, used
from riskflow.reading.log import Log
from riskflow.reading.validation.index import Index
from riskflow.sheets.cells import Cell
from riskflow.study.lists import SIF_TAG, without_those_apart
from riskflow.study.model import Layer
from riskflow.study.own_results import CREDITED_PFD
from riskflow.tables import LOPA


def take_sifs_from_layers(rows: Sequence[Record], sifs: Index, log: Log) -> None:
    """Where a row names no SIF, the one layer that is a SIF of this study becomes its SIF.

    The PFD that the team took for it is then a requirement on it and a result to compare, and no credit.
    """
    for row in (row for row in rows if not row["sif"] and "sif" not in row.marked_empty):
        found = [
            (part, heading.column.field, name)
            for part in (row, *row.further)
            for heading in part.layers
            if part[heading.column.field] and part[f"{heading.column.field}:credited"] is not False
            if (tag := SIF_TAG.match(part[f"{heading.column.field}:name"] or heading.column.name))
            if (name := sifs.find(tag[0]))
        ]
        if len(found) != 1:
            continue
        part, field, name = found[0]
        address, credited = part.at(field), ColumnMatch(LOPA[f"own:{CREDITED_PFD}"])
        row.values["sif"], row.cells["sif"] = name, address
        row.values["sif_credit"] = part.values.pop(field)
        row.own += (OwnCell(credited, f"PFD of {name}", Cell(address, row["sif_credit"])),)
        log.ledger.mark(address, own_result(credited.column.name))


def ask_about_later_causes(rows: Sequence[Record], log: Log) -> None:
    """Ask about a scenario's causes that lack the SIF which an earlier one lists among its layers."""
    first = next((n for n, row in enumerate(rows) if row["sif_credit"]), len(rows))
    for row in [x for x in rows[first:] if not x["sif"] and "sif" not in x.marked_empty][:1]:
        log.remark(
            "not-understood",
            row["scenario"],
            row.at("cause"),
            f'{rows[first]["sif"]} is among the layers of "{rows[first]["cause"]}", but not of "{row["cause"]}".',
            'List it for this cause too, or add a SIF column and enter "none" here.',
            sifs=(rows[first]["sif"],),
        )


def own_sif_among(layer_rows: Sequence[Record], own: str | None, sifs: Index, log: Log) -> list[Record]:
    """The rows of Layers that are the cause's own SIF, as an IPL register lists it. They are no further credit."""
    found = [
        row
        for row in layer_rows
        if own and row["kind"] in (None, "other") and row["credited"] is not False
        if own in map(sifs.find, (row["layer"] or "", *(row["tags"] or ())))
    ]
    for row in found:
        log.ledger.mark(row.at("pfd"), used("a requirement on the cause's own SIF, and no credit"))
    return found


def with_sifs(layers: Sequence[Layer], own: str | None, sifs: Index) -> tuple[Layer, ...]:
    """The layers, each with the other SIF of the study that its name or its tags say it is."""

    def named(layer: Layer) -> str | None:
        meant = without_those_apart(layer.name) if layer.kind in ("other", "bpcs") and not layer.seems else ""
        words = (x for x in re.findall(r"[\w][\w.-]*\w", meant) if not x.isalpha() and not x.isdigit())
        found = map(sifs.find, (layer.name, *layer.tags, *SIF_TAG.findall(meant), *words))
        return next((name for name in found if name and name != own), None)

    return tuple(replace(layer, sif=name) if (name := named(layer)) else layer for layer in layers)
