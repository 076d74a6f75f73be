"""Two revisions of one workbook, or of one sheet, that lie side by side."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations

from riskflow.reading.layout.blocks import TableBlock
from riskflow.reading.layout.sections import Banner
from riskflow.reading.recognition import Recognised
from riskflow.study.names import id_key, word_key
from riskflow.tables import FMEA, HAZOP, LAYERS, LOPA, SIL_SHEET, SUBSYSTEMS, Table

_EDGE = r"(?<![^\W_]){}(?![^\W_])"
_REVISION = re.compile(
    "(?i)"
    + _EDGE.format(
        r"(?:(?:rev(?:ision|isión|isão)?|iss(?:ue)?|ver(?:sion)?|ind(?:ice)?)[ ._-]*(?:\d+[a-z]?"
        r"|[a-z]\d?)(?:\.\d+)?|v\d+(?:\.\d+)*"
        r"|copy(?: of)?|kopie|copie|copia|cópia|final|draft|new|old|latest|updated|revised|superseded|backup)"
    )
)
_COUNTER = re.compile(
    r"\(\d+\)|"
    + _EDGE.format(r"(?:\d{4}[-_.]?\d\d[-_.]?\d\d|\d\d[-_.]\d\d[-_.]\d{2,4}|r\d{1,2})")
    + r"|[_ -]\w{1,2}$"
)
_KEYS = {
    HAZOP: ("cause", "consequence"),
    FMEA: ("component", "mode"),
    LOPA: ("scenario", "cause"),
    LAYERS: ("scenario", "layer"),
    SIL_SHEET: ("sif", "id", "tags", "devices"),
    SUBSYSTEMS: ("sif", "id"),
}
_LEAST_ROWS = 3  # that must recur, before the contents alone tell

Keys = dict[Table, set[tuple[str, ...]]]


def revisions(sheets: Sequence[Recognised]) -> Iterator[tuple[str, str]]:
    """Each pair of files, or of sheets in one file, that seem to be one document twice."""
    by_file: dict[str, list[Recognised]] = defaultdict(list)
    for item in sheets:
        by_file[item.sheet.file].append(item)
    keys = {file: _keys(items) for file, items in by_file.items()} if len(by_file) > 1 else {}
    for first, second in combinations(keys, 2):
        if _are_revisions(first.rpartition(".")[0], second.rpartition(".")[0], keys[first], keys[second]):
            yield first, second
    for items in by_file.values():
        by_name: dict[str, list[Recognised]] = defaultdict(list)
        for item in items:
            by_name[word_key(_REVISION.sub("", item.sheet.name))].append(item)
        for one, other in (pair for alike in by_name.values() for pair in combinations(alike, 2)):
            if _overlap(_keys([one]), _keys([other]), 1) > 0:
                yield str(one.sheet), str(other.sheet)


def _are_revisions(first: str, second: str, ours: Keys, theirs: Keys) -> bool:
    if ours.keys().isdisjoint(theirs):
        return False
    names = [_REVISION.sub("", name.rpartition("/")[2]) for name in (first, second)]
    if word_key(names[0]) == word_key(names[1]) and "/" not in first + second and first != second:
        return True
    if (
        word_key(_COUNTER.sub("", names[0])) == word_key(_COUNTER.sub("", names[1]))
        and _overlap(ours, theirs, 0) >= 0.5
    ):
        return True
    # Each has the same scenarios with layers of its own, and both sets would be credited.
    if {LOPA, LAYERS} <= ours.keys() & theirs.keys() and {x[0] for x in ours[LAYERS]} & {
        x[0] for x in theirs[LAYERS]
    }:
        return True
    return _overlap(ours, theirs, _LEAST_ROWS) >= 0.7


def _overlap(ours: Keys, theirs: Keys, least: int) -> float:
    """The greatest share of a table's rows that both have.

    With `least` 1, a scenario or a SIF in common is enough.
    """
    shares = [0.0]
    for table in ours.keys() & theirs.keys() & _KEYS.keys():
        first, second = ({key[:1] for key in x[table]} if least == 1 else x[table] for x in (ours, theirs))
        if first and second and len(first & second) >= least:
            shares.append(len(first & second) / max(len(first), len(second)))
    return max(shares)


def _keys(sheets: Sequence[Recognised]) -> Keys:
    found: Keys = defaultdict(set)
    for block in (block for item in sheets for block in item.blocks):
        found[block.header.table].update(_rows(block))
    return found


def _rows(block: TableBlock) -> Iterator[tuple[str, ...]]:
    fields = _KEYS.get(block.header.table, ())
    numbers = [block.header.number_of(name) or 0 for name in fields]
    banner = next((item for item in block.body if isinstance(item, Banner)), None)
    labelled = {item.field: item.cells[0].text for item in banner.values} if banner else {}
    for row in block.rows if fields else ():
        texts = (
            row.cells[n].text if n in row.cells else labelled.get(x, "")
            for x, n in zip(fields, numbers, strict=True)
        )
        if any(key := tuple(map(id_key, texts))):
            yield key
