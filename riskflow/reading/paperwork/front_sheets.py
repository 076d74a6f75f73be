"""The labelled values of a cover, and the paragraphs under a heading such as "Scope"."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from riskflow.reading.paperwork.lists import heading_of, is_filled
from riskflow.sheets.cells import Cell, Row
from riskflow.study.dates import possible_days
from riskflow.study.names import word_key
from riskflow.tables.paperwork import COVER_LABELS, TOPICS

_MOST_ROWS = 200
_INLINE = re.compile(
    r"(?s)([^:]{2,40}):\s*(\S.*)|((?i:rev(?:ision)?\b\.?|doc\w*\.? no\b\.?))\s+(\S*\d\S*|[A-Z])"
)
_STATED = {"title": ("title", "project")} | {
    name: (name,) for name in ("client", "site", "document_number", "revision", "date")
}


class Stated(NamedTuple):
    """A text, what it is, and the cells that say so."""

    meaning: str
    text: str
    cells: tuple[Cell, ...]


def cover_values(name: str, rows: Sequence[Row]) -> list[Stated]:
    """The labelled values of a sheet. Empty unless its name or its labels show it to be a cover."""
    rows = rows[:_MOST_ROWS]
    found = [x for position in range(len(rows)) for x in _labelled(rows, position)]
    kinds = {x.meaning for x in found}
    is_cover = len(kinds) > 2 and not kinds.isdisjoint(("client", "project"))
    is_named = TOPICS.meaning(name) in ("cover", "revisions", "scope")
    return found if is_cover or is_named else []


def _meaning(cell: Cell) -> str | None:
    return COVER_LABELS.meaning(cell.text) if isinstance(cell.value, str) else None


def _labelled(rows: Sequence[Row], position: int) -> Iterator[Stated]:
    row = rows[position]
    cells = [cell for cell in row.own.values() if cell.text != ":"]
    is_header = len(cells) > 1 and all(map(_meaning, cells))
    below = [x for x in rows[position + 1 : position + 3] if x.number <= row.number + 2]
    # One row of values under a row of labels is a title block. More are a table.
    under = below[0].own if is_header and len(below) == 1 and below[0].number == row.number + 1 else {}
    after_label = False
    for cell, beside in zip(cells, [*cells[1:], None], strict=True):
        meaning = _meaning(cell)
        value = under.get(cell.address.column) if is_header else beside
        if meaning and value and is_filled(value) and not (_meaning(value) or value.text.endswith(":")):
            if meaning != "other" and _fits(meaning, value.text):
                yield Stated(meaning, value.text, (cell, value))
        elif not meaning and not after_label:
            yield from _inline(cell)
        after_label = meaning is not None


def _inline(cell: Cell) -> Iterator[Stated]:
    for match in filter(None, map(_INLINE.fullmatch, cell.text.splitlines())):
        meaning, text = COVER_LABELS.meaning(match[1] or match[3]), match[2] or match[4]
        if meaning and meaning != "other" and _fits(meaning, text):
            yield Stated(meaning, text, (cell,))


def _fits(meaning: str, text: str) -> bool:
    if meaning in ("date", "document_number"):
        return len(text) < 60 and any(map(str.isdigit, text))
    return len(text) <= {"revision": 16, "scope": 5000}.get(meaning, 200)


def agreed(values: Sequence[Stated]) -> dict[str, list[Stated]]:
    """By setting, the covers' values for it where they all agree. A Project stands in for a Title."""
    found: dict[str, list[Stated]] = {}
    for setting, meanings in _STATED.items():
        for meaning in meanings:
            own = [x for x in values if x.meaning == meaning]
            if own and set.intersection(*map(_readings, own)):
                found.setdefault(setting, own)
    return found


def _readings(value: Stated) -> set[str]:
    days = possible_days(value.text) if value.meaning == "date" else []
    return {*map(str, days)} or {word_key(value.text).removeprefix("rev")}


def paragraphs(name: str, rows: Sequence[Row]) -> list[Stated]:
    """The paragraphs of the scope and the lines of a list of references, by the sheet's name and headings."""
    found: list[Stated] = []
    for topic, row in _sections(name, rows[:_MOST_ROWS]):
        cells = tuple(cell for cell in row.own.values() if is_filled(cell))
        if topic not in ("scope", "references") or not 0 < len(cells) < 3:
            continue
        is_labelled = (
            len(cells[0].text) > 3 and cells[0].text[-1].isalpha()
        )  # as "Excluded" beside "The flare"
        text = (": " if is_labelled else " ").join(cell.text for cell in cells)
        if found and _runs_on(found[-1], row, text):
            found[-1] = Stated(topic, f"{found[-1].text} {text}", found[-1].cells + cells)
        else:
            found.append(Stated(topic, text, cells))
    return found


def _sections(name: str, rows: Sequence[Row]) -> Iterator[tuple[str | None, Row]]:
    """The rows that are no title or heading of a section, each with the topic of the section that it is in."""
    topic = of_sheet = TOPICS.meaning(name)
    for position, row in enumerate(rows):
        heading = heading_of(row) or ""
        is_apart = position == 0 or row.number > rows[position - 1].number + 1
        named = TOPICS.meaning(heading) if not re.search(r"\d\d", heading) else None
        is_titled = position == 0 and len(rows) > 1 and (rows[1].number > row.number + 1 or row.is_banner)
        if named and (is_apart or len(re.findall(r"[^\W\d]+", heading)) == 1):
            topic = named
        elif heading and is_apart and topic != of_sheet and not heading.endswith(":"):
            topic = of_sheet
        elif not (is_titled and _is_title(row)):
            yield topic, row


def _is_title(row: Row) -> bool:
    return all(len(cell.text) < 100 and not cell.text.endswith((".", ":")) for cell in row.own.values())


def _runs_on(earlier: Stated, row: Row, text: str) -> bool:
    """Whether a row goes on with a sentence that the row above left unfinished."""
    is_next = row.number == earlier.cells[-1].address.row + 1
    return is_next and earlier.text[-1] not in ".:;" and text[0].islower() and text[1:2] not in (")", ".")
