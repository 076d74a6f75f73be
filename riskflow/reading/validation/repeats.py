"""A device or a layer that another sheet lists again, read as one."""

import math
from collections import defaultdict
from collections.abc import Sequence

from riskflow.reading.layout.clutter import is_paperwork
from riskflow.reading.layout.records import Record
from riskflow.reading.ledger import used
from riskflow.reading.log import Log
from riskflow.study.names import id_key, tag_key
from riskflow.tables import LAYERS, Table
from riskflow.tables.words import words_of

_IN_WORDS = ("description", "reference")
_NAMES = ("id", "scenario", "layer")  # by which the rows were paired


def is_repeat(one: Record, other: Record, table: Table, rounding: float = 1e-9) -> bool:
    """Whether two rows are on different sheets, and agree in every column that both fill, notes apart."""
    fields = (x for x in table.by_field if x not in (*_IN_WORDS, *_NAMES, "tags"))
    headers = (x for x in one.extra.keys() & other.extra.keys() if not is_paperwork(words_of(x)))
    return (
        one.address[:2] != other.address[:2]
        and one.unsettled == other.unsettled
        and all(_agree(one[x], other[x], rounding) for x in fields)
        and (_has_tags_of(one, other) or _has_tags_of(other, one))
        and all(_agree(one.extra[x], other.extra[x], rounding) for x in headers)
    )


def _has_tags_of(one: Record, other: Record) -> bool:
    """Whether a row has all the tags of another, as a layer may have its sensor's beside its alarm's."""
    return set(map(tag_key, one["tags"] or ())) >= set(map(tag_key, other["tags"] or ()))


def _agree(ours: object, theirs: object, rounding: float) -> bool:
    if isinstance(ours, float) and isinstance(theirs, float):
        return math.isclose(ours, theirs, rel_tol=rounding)
    if isinstance(ours, str) and isinstance(theirs, str):
        return id_key(ours) == id_key(theirs)
    return None in (ours, theirs) or ours == theirs


def absorb(kept: Record, repeat: Record, table: Table, log: Log) -> None:
    """Give a row whatever only its repeat says, and mark the repeat's cells in the ledger."""
    mark = used(f"a repeat of a row of {kept.address.sheet or kept.address.file}, read as one with it")
    for name, column in table.by_field.items():
        if not repeat.given(name):
            continue
        log.ledger.mark(repeat.at(name), mark)
        if not kept.given(name) or (name == "tags" and not _has_tags_of(kept, repeat)):
            kept.copy_from(repeat, name)
        elif name in _IN_WORDS and repeat[name] not in (None, kept[name]):
            kept.extra[f"{column.name} in {repeat.address.sheet or repeat.address.file}"] = repeat[name]
    for header, text in repeat.extra.items():
        if kept.extra.setdefault(header, text) != text:
            kept.extra[header] += f"\n{text}"
    kept.cells |= {x: y for x, y in repeat.cells.items() if x not in kept.cells and x not in table.by_field}


def without_repeats(layers: Sequence[Record], log: Log) -> list[Record]:
    """One scenario's rows of Layers, with those that another sheet repeats taken once.

    A row that names no cause repeats each that names one, so a repeat never widens a layer's credit.
    """
    kept: dict[str, list[Record]] = defaultdict(list)
    repeats = set()
    for row in sorted(layers, key=lambda x: (not x["cause"], -len(x.values))):
        namesakes = kept[id_key(row["layer"] or "")]
        rivals = [x for x in namesakes if _agree(x["cause"], row["cause"], 0)]
        if rivals and all(is_repeat(x, row, LAYERS) for x in rivals):
            repeats.add(id(row))
            for rival in rivals:
                absorb(rival, row, LAYERS, log)
        else:
            namesakes.append(row)
    return [row for row in layers if id(row) not in repeats]
