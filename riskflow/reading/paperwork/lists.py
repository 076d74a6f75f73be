"""Finds the revision histories, reference lists and action lists among a sheet's rows."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from riskflow.sheets.cells import Cell, Row
from riskflow.study.lists import NOTHING
from riskflow.tables.paperwork import ACTION_COLUMNS, REFERENCE_COLUMNS, REVISION_COLUMNS, TOPICS, Labels
from riskflow.tables.words import words_of

ACTIONS, REVISIONS, REFERENCES = "actions", "revisions", "references"
_MOST_SEARCHED = 300  # rows, for a header
_LONGEST_REVISION = 16
_AS_OF = re.compile(
    r"(?is)(?:\(|^(?:status|stand|statut|update|progress|comments?)\b).*"
)  # "Status at 1 May"
_ORDINAL = re.compile(r"\[?\d{1,3}[.\]]?")


@dataclass
class FoundList:
    """A list on a sheet: its topic, its header's cells by field, and its rows."""

    topic: str
    header: Row
    columns: dict[str, int]
    rows: list[Row] = field(default_factory=list)

    def cells(self, row: Row) -> dict[str, Cell]:
        """The cells of one of its rows that say something, by field."""
        found = {name: row.cells.get(number) for name, number in self.columns.items()}
        return {name: cell for name, cell in found.items() if cell and is_filled(cell)}


def is_filled(cell: Cell) -> bool:
    """Whether a cell holds more than an error, a dash or "none"."""
    return not cell.fault and cell.text.lower() not in NOTHING


def heading_of(row: Row) -> str | None:
    """The text of a row that is only a few words, with or without a section number."""
    texts = [cell.text for cell in row.own.values() if not re.fullmatch(r"[\d.]+", cell.text)]
    is_short = len(texts) == 1 and len(texts[0].split()) <= 5 and not texts[0].endswith(".")
    return texts[0] if is_short else None


def find_lists(name: str, rows: Sequence[Row]) -> list[FoundList]:
    """The lists among the rows of the sheet of this name, from top to bottom."""
    heads = dict(_headers(name, rows))
    starts = [*heads, len(rows)]
    for start, end in pairwise(starts):
        found = heads[start]
        found.rows = list(_body(found, rows[start + 1 : end]))
        if not found.rows and found.topic == REVISIONS:  # a title block grows upwards from its header
            found.rows = list(_body(found, rows[:start][::-1]))
    return [found for found in heads.values() if found.rows]


def _headers(name: str, rows: Sequence[Row]) -> Iterator[tuple[int, FoundList]]:
    topics = {TOPICS.meaning(name)}
    is_within = False  # a list, whose rows may happen to have the words of a header
    for position, row in enumerate(rows[:_MOST_SEARCHED]):
        below = rows[position + 1 : position + 6]
        if len(row.own) == 1 and (topic := TOPICS.meaning(next(iter(row.own.values())).text)):
            topics = {TOPICS.meaning(name), topic}
        if below and _continues(below[0]) and below[0].own and _is_words(below[0]) and _has_groups(row):
            continue  # the upper row of two
        titles = _titles(row, rows[position - 1] if position else None) if _is_words(row) else {}
        for topic, (labels, columns_of) in _KINDS.items() if len(titles) > 1 else ():
            is_plain = _is_mostly_known(labels, titles) and all(len(x.split()) < 6 for x in titles.values())
            is_apart = rows[position - 1].number < row.number - 1 or len(rows[position - 1].own) == 1
            if is_within and not (is_plain and (is_apart or _is_all_known(labels, titles))):
                continue
            if columns := columns_of(titles, below, topic in topics):
                is_within = True
                yield position, FoundList(topic, row, columns)
                break


def _is_words(row: Row) -> bool:
    """Whether it could be a header: it has no number, date, tag or sentence."""
    if not all(isinstance(x.value, str) and len(x.value) < 90 for x in row.own.values()):
        return False
    return not any(re.search(r"\d", _AS_OF.sub("", x.text)) for x in row.own.values())


def _continues(row: Row) -> bool:
    return any(cell.address.row < row.number for cell in row.cells.values())


def _has_groups(row: Row) -> bool:
    return 1 < len(row.own) < len(row.cells)


def _titles(row: Row, above: Row | None) -> dict[int, str]:
    """A header's texts by column. Under a merged group heading, each has that before it."""
    groups = above.cells if above and _continues(row) else {}
    return {
        n: f"{groups[n].text} {cell.text}" if n in groups and groups[n] != cell else cell.text
        for n, cell in row.cells.items()
        if cell.address.column == n
    }


def meanings(labels: Labels, titles: dict[int, str]) -> dict[str, int]:
    """The first column with each meaning."""
    found: dict[str, int] = {}
    for number, title in titles.items():
        if meaning := labels.meaning(title):
            found.setdefault(meaning, number)
    return found


def _is_mostly_known(labels: Labels, titles: dict[int, str]) -> bool:
    return 3 * sum(labels.meaning(title) is not None for title in titles.values()) >= 2 * len(titles)


def _is_all_known(labels: Labels, titles: dict[int, str]) -> bool:
    return len(titles) > 2 and all(map(labels.meaning, titles.values()))


def _chosen(at: dict[str, int], **choices: str) -> dict[str, int]:
    """For each field, the column with the first of its meanings that no earlier field has taken."""
    left, columns = dict(at), {}
    for name, wanted in choices.items():
        if meaning := next((x for x in wanted.split() if x in left), None):
            columns[name] = left.pop(meaning)
    return columns


def _texts(rows: Sequence[Row], number: int) -> list[str]:
    return [row.cells[number].text for row in rows if number in row.cells and not row.is_banner]


def _action_columns(titles: dict[int, str], below: Sequence[Row], is_named: bool) -> dict[str, int]:
    at = meanings(ACTION_COLUMNS, titles)
    is_plain = "text" in at
    if is_plain and "description" in at and not any(" " in x for x in _texts(below, at["text"])):
        at.setdefault("number", at.pop("text"))  # "Action" holds A1, A2
    columns = _chosen(
        at, number="number item reference", text="text description", subject="subject reference",
        owner="owner", due="due", status="status", copied="copied",
    )  # fmt: skip
    is_followed_up = not columns.keys().isdisjoint(("owner", "due", "status"))
    if is_named:
        is_list = ("text" in columns and len(columns) > 1) or ("number" in columns and is_followed_up)
    else:  # a maintenance plan has tasks and dates too
        is_plan = any(words_of(x).has("interval", "frequency", "test") for x in titles.values())
        is_list = is_plain and is_followed_up and not is_plan and _is_mostly_known(ACTION_COLUMNS, titles)
    return columns if is_list else {}


def _revision_columns(titles: dict[int, str], below: Sequence[Row], is_named: bool) -> dict[str, int]:
    at = meanings(REVISION_COLUMNS, titles)
    columns = _chosen(
        at, revision="revision", date="date", description="description remark",
        prepared_by="prepared_by", checked_by="checked_by", approved_by="approved_by",
    )  # fmt: skip
    if "revision" not in at or ("number" in at and len(set(_texts(below, at["number"]))) > 1):
        return {}
    if any(title.endswith(":") for title in titles.values()) and not all(":" in x for x in titles.values()):
        return {}  # labels and their values
    is_first = at["revision"] == min(titles) and "date" in at and _is_mostly_known(REVISION_COLUMNS, titles)
    is_of_documents = not meanings(REFERENCE_COLUMNS, titles).keys().isdisjoint(("document", "number"))
    is_list = (is_named and len(columns) > 1) or (is_first and len(columns) > 2)
    return columns if is_list and not (is_of_documents and at["revision"] != min(titles)) else {}


def _reference_columns(titles: dict[int, str], below: Sequence[Row], is_named: bool) -> dict[str, int]:
    at = meanings(REFERENCE_COLUMNS, titles)
    is_plain = "number" in at and "revision" in at and _is_mostly_known(REFERENCE_COLUMNS, titles)
    if "reference" in at and all(map(_ORDINAL.fullmatch, _texts(below, at["reference"]))):
        counter = at["reference"]
        at = meanings(REFERENCE_COLUMNS, {n: x for n, x in titles.items() if n != counter})
    columns = _chosen(
        at, title="title description document", number="number document reference", revision="revision"
    )
    return columns if (is_named or is_plain) and columns.keys() - {"revision"} else {}


_KINDS = {
    REVISIONS: (REVISION_COLUMNS, _revision_columns),
    ACTIONS: (ACTION_COLUMNS, _action_columns),
    REFERENCES: (REFERENCE_COLUMNS, _reference_columns),
}


def _body(found: FoundList, rows: Sequence[Row]) -> Iterator[Row]:
    """The rows that belong to a list. Headings and notes among them are passed over."""
    last = found.header.number
    titles = [cell.text for cell in found.header.cells.values()]
    for row in rows:
        if [cell.text for cell in row.cells.values()] == titles:  # again, on a new page
            last = row.number
            continue
        cells = {name: x for name, x in found.cells(row).items() if x.address.row == row.number}
        is_apart = abs(row.number - last) > 1
        topic = TOPICS.meaning(heading_of(row) or "")
        if is_apart and topic not in (None, found.topic):
            return
        if is_apart and len(row.own) > 1 and _is_other_header(row):
            return
        is_alone = len({x.address for x in row.cells.values()}) == 1
        is_wide = is_alone and sum(n in row.cells for n in found.columns.values()) > 1
        if not is_wide and _fits(found.topic, cells, is_alone=is_alone, is_apart=is_apart):
            last = row.number
            yield row
        elif found.topic == REVISIONS and (is_apart or not is_alone) and last != found.header.number:
            return


def _is_other_header(row: Row) -> bool:
    terms = [words_of(cell.text[:90]) for cell in row.own.values()]
    return _is_words(row) and 3 * sum(bool(x.terms) and not x.unknown for x in terms) >= 2 * len(terms)


def _fits(topic: str, cells: dict[str, Cell], *, is_alone: bool, is_apart: bool) -> bool:
    if topic == REVISIONS:
        name = cells["revision"].text if "revision" in cells else ""
        is_name = len(name) <= _LONGEST_REVISION and re.search(
            r"\d|^\w{1,3}$|(?i:draft|final|^rev\W+\w$)", name
        )
        return bool(is_name) and len(cells) > 1
    if topic == REFERENCES:
        is_cited = "title" in cells or bool("number" in cells and re.search(r"\d", cells["number"].text))
        return is_cited and not (is_alone and is_apart)
    if "text" in cells:
        return not (is_alone and is_apart) or cells["text"].text[0].isdigit()
    return "number" in cells and not cells.keys().isdisjoint(("owner", "due", "status"))
