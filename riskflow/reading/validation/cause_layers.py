"""The layers that are credited against one cause: from its own columns, and from the Layers table."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from riskflow.reading.layout.column_names import ColumnMatch
from riskflow.reading.layout.layer_columns import SHARED_NAME, SHARED_TIME
from riskflow.reading.layout.records import Record
from riskflow.reading.log import Log
from riskflow.study.further import Further, further_in
from riskflow.study.layer_kinds import kind_by_words
from riskflow.study.lists import NOTHING
from riskflow.study.model import Layer
from riskflow.study.names import id_key
from riskflow.study.own_results import INTERMEDIATE, MITIGATED
from riskflow.tables.column import CATEGORIES
from riskflow.tables.lopa import NO_IPL
from riskflow.tables.values.rounding import bounds, number_in

_MOST_MODIFIERS = 6


def layers_of(
    row: Record, frequency: float | None, layer_rows: Sequence[Record], log: Log
) -> tuple[Layer, ...]:
    """The layers and modifiers of one cause, from its row's columns and from its rows of the Layers table."""
    parts = (row, *row.further)
    layers = [layer for part in parts for layer in _column_layers(part, parts, log)]
    layers += [
        Layer(
            item["layer"],
            "other" if item["kind"] in (None, (), NO_IPL) else item["kind"],
            1.0 if item["credited"] is False else item["pfd"],
            item["tags"] or (),
            item["reference"],
            item.at("pfd"),
            item["barrier"],
            item["applies_to"] or (),
            item["time_available"],
            _seems(item["layer"], item["kind"]),
            comments=tuple(item.extra.values()),
            further=(
                *(further_in(item.origin) if item.extra else ()),
                *([Further("Status", NO_IPL, item.at("kind"))] if item["kind"] == NO_IPL else ()),
            ),
        )
        for item in layer_rows
        if item["layer"]
    ]
    _check_credited_once(layers, row, log)
    # A figure that could not be read has had its error, and stops the run.
    is_whole = all(layer.pfd is not None for layer in layers)
    return tuple(_limited_by_results(layers, row, frequency) if frequency and is_whole else layers)


def _seems(name: str, kind: str | None) -> str | None:
    """The kind that a name suggests. Against a Kind that sets no limit, only its first word counts."""
    if kind in ("other", "passive", "relief"):
        by_first_word = kind_by_words(name.partition(" ")[0])
        return by_first_word if by_first_word in ("operator", "bpcs") else None
    return None if kind else kind_by_words(name)


def _check_credited_once(layers: list[Layer], row: Record, log: Log) -> None:
    credited: dict[tuple[str, str], Layer] = {}
    for layer in (layer for layer in layers if layer.pfd != 1):
        # Two columns may have one header. One column may not credit one layer twice.
        is_on_row = layer.address.row == row.address.row or row.further
        place = layer.address.column if is_on_row else layer.address
        name = id_key(layer.name) if layer.is_named else f"{layer.name} {place}"
        earlier = (
            credited.setdefault((name, category), layer) for category in layer.applies_to or CATEGORIES
        )
        if first := next((other for other in list(earlier) if other is not layer), None):
            log.error(
                layer.address,
                f'the layer "{layer.name}" is credited twice against "{row["cause"]}": also at {first.address}.',
                "Delete one of them.",
            )


def _column_layers(row: Record, parts: Sequence[Record], log: Log) -> Iterator[Layer]:
    rated = [heading for heading in row.layers if row[heading.column.field] is not None]
    barriers = [x for x in rated if row[x.column.field] < 1 and x.layer_kind not in ("modifier", "enabling")]
    uses = _uses_by_category(parts)
    for heading in rated:
        field = heading.column.field
        name, kind = row[f"{field}:name"], heading.layer_kind
        is_denied = f"{field}:name" in row.marked_empty or (name or "name").lower() in NOTHING
        if not name:
            _check_not_a_total(row, heading, rated, log)
        # With a row for each category, a modifier is that row's unless its cell is merged over them all.
        is_merged = any(field in part.inherited for part in parts[1:])
        is_own = uses[field, name] > 1 or (kind == "modifier" and not is_merged)
        category = heading.category or (row["row_category"] if is_own else None)
        name = name or (row[SHARED_NAME.field] if barriers == [heading] else None)
        name = " ".join(name.split()) if name and name.lower() not in NOTHING else None
        kind = row[f"{field}:kind"] or (kind_by_words(name) if name and kind == "other" else None) or kind
        status = row[f"{field}:status"]
        if kind == NO_IPL:
            kind, status = "other", NO_IPL
        yield Layer(
            name or heading.column.name,
            kind,
            1.0 if row[f"{field}:credited"] is False else row[field],
            row[f"{field}:tags"] or (),
            row[f"{field}:reference"] or row["reference"],
            row.at(field),
            applies_to=row[f"{field}:applies_to"] or ((category,) if category else ()),
            time_available=row[SHARED_TIME.field] if kind in ("alarm", "operator") else None,
            seems=_seems(name, kind) if name and kind else None,
            is_named=bool(name),
            is_denied=is_denied,
            further=(Further("Status", status, row.at(f"{field}:status")),) if status else (),
        )


def _uses_by_category(parts: Sequence[Record]) -> Counter[tuple[str, str | None]]:
    """On how many of a cause's category rows each layer stands, by its column and name."""
    rated = ((part, x.column.field) for part in parts if part["row_category"] for x in part.layers)
    return Counter((field, part[f"{field}:name"]) for part, field in rated if part[field] is not None)


def _check_not_a_total(row: Record, heading: ColumnMatch, rated: Sequence[ColumnMatch], log: Log) -> None:
    field = heading.column.field
    others = [row[x.column.field] for x in rated if x is not heading and x.layer_kind != "modifier"]
    is_summary = field in ("layer:ipl", "layer:ipls") and heading.unit
    if is_summary and row[field] < 1 and math.isclose(row[field], math.prod(others)):
        log.error(
            row.at(field),
            "this figure equals the product of the other layers, so it may be their total.",
            'Put "total" in its header if it is, and the name of its layer if it is not.',
        )


def _limited_by_results(layers: list[Layer], row: Record, frequency: float) -> list[Layer]:
    """The layers, with no modifier applied to a category whose result the team worked out without it."""
    modifiers = [x for x in layers if x.kind == "modifier" and x.pfd < 1 and not x.applies_to][
        :_MOST_MODIFIERS
    ]
    excluded: dict[Layer, set[str]] = {layer: set() for layer in modifiers}
    for item in row.own:
        category, value = item.heading.category, number_in(item.cell)
        if (
            item.heading.column.figure not in (INTERMEDIATE, MITIGATED)
            or item.is_total
            or not (category and value)
        ):
            continue
        low, high = bounds(value)
        product = frequency * math.prod(x.pfd for x in layers if category in (x.applies_to or CATEGORIES))
        choices = (
            chosen for size in range(len(modifiers) + 1) for chosen in combinations(modifiers[::-1], size)
        )
        for layer in next((x for x in choices if low <= product / math.prod(y.pfd for y in x) <= high), ()):
            excluded[layer].add(category)
    return [
        replace(x, applies_to=tuple(c for c in ("safety", "environment", "asset") if c not in excluded[x]))
        if excluded.get(x)
        else x
        for x in layers
    ]
