"""A study's cover, scope, references, revision history and actions, from the cells that its tables leave.

This logs no problem and no remark, and takes no cell away from the search for what could bear on a verdict.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import takewhile

from riskflow.reading.classify import Contents
from riskflow.reading.ledger import Ledger, set_aside, used
from riskflow.reading.ordinary import CAUSE_AND_EFFECT, LOG, kind_of, table_start
from riskflow.reading.paperwork.action_lists import listed_actions
from riskflow.reading.paperwork.documents import cited, distinct, drawings_in, labelled_drawings
from riskflow.reading.paperwork.front_sheets import Stated, agreed, cover_values, paragraphs
from riskflow.reading.paperwork.lists import ACTIONS, REFERENCES, REVISIONS, FoundList, find_lists
from riskflow.reading.paperwork.worksheets import Worksheets
from riskflow.reading.recognition import Recognised
from riskflow.sheets.cells import Cell, Row, Sheet
from riskflow.sheets.folder import is_superseded
from riskflow.study.model import SheetUse, Study
from riskflow.study.names import tag_key
from riskflow.study.paperwork import Document, Paperwork, RevisionRow
from riskflow.tables import HAZOP, SETTINGS, SIFS
from riskflow.tables.paperwork import DRAWINGS, TOPICS

_TABLES = {ACTIONS: "Actions", REVISIONS: "Revision history", REFERENCES: "References", "scope": "Scope"}
_COLUMNS = {"text": "Action", "copied": "as riskflow copied it"}
_OF_A_REVISION = ("date", "description", "prepared_by", "checked_by", "approved_by")


@dataclass
class _Found:
    """The paperwork on one sheet."""

    item: Recognised
    lists: list[FoundList]
    stated: list[Stated] = field(default_factory=list)
    is_whole: bool = False  # no other table is on the sheet


class FrontMatter:
    """Finds the paperwork before the rest of the cells are accounted for, and reads it afterwards."""

    def __init__(self, contents: Contents, ledger: Ledger) -> None:
        self._contents, self._ledger = contents, ledger
        self._found = [
            self._search(item)
            for item in contents.recognised
            if item.is_study or not (item.has_records or item.sheet.hidden or is_superseded(item.sheet.name))
        ]
        for item in contents.recognised:
            if whole := contents.whole_sheets.get(str(item.sheet)):
                kept = {row.number for row in item.sheet.rows}
                issued = (row for row in whole.rows if row.number not in kept)
                ledger.mark_rest(whole, issued, set_aside("what riskflow wrote of an action"))

    @property
    def sheets(self) -> set[str]:
        """The sheets whose only tables are lists that are read here."""
        return {str(found.item.sheet) for found in self._found if found.is_whole}

    def _search(self, item: Recognised) -> _Found:
        sheet = self._contents.whole_sheets.get(str(item.sheet), item.sheet)
        if item.is_study:
            is_plain = not (item.grid or any(block.is_shaped for block in item.blocks))
            rows = list(self._ledger.unmarked(sheet, sheet.rows)) if is_plain else []
            return _Found(item, find_lists("", rows))
        if not TOPICS.meaning(sheet.name) and (item.ordinary or kind_of(sheet.rows)) in (
            CAUSE_AND_EFFECT,
            LOG,
        ):
            return _Found(item, [])
        lists = find_lists(sheet.name, sheet.rows)
        inside = {row.number for found in lists for row in (found.header, *found.rows)}
        rest = [row for row in sheet.rows if row.number not in inside]
        stated = cover_values(sheet.name, rest)
        labelled = {cell.address.row for x in stated for cell in x.cells}
        topics = {found.topic for found in lists}
        prose = paragraphs(sheet.name, [row for row in rest if row.number not in labelled])
        stated += [x for x in prose if x.meaning not in topics]
        return _Found(item, lists, stated, bool(lists) and table_start(rest) is None)

    def read(self, study: Study) -> Paperwork:
        """The study's paperwork. Its cells are marked as used, and its sheets are no longer passed over."""
        lists = [(found.item.sheet, x) for found in self._found for x in found.lists]
        for sheet, found in lists:
            self._take_list(sheet, found)
        actions = [x for _, found in lists if found.topic == ACTIONS for x in listed_actions(found)]
        listed = tuple(action for action, is_follow_up in actions if not is_follow_up)
        numbers = {tag_key(action.number) for action in listed if action.number}
        blocks = [block for item in self._contents.recognised for block in item.blocks]
        settings = study.settings
        references = [cited(text, source) for text, source in settings.references]
        references += [x for _, found in lists if found.topic == REFERENCES for x in _documents(found)]
        references += [cited(x.text, str(x.cells[0].address)) for x in self._take_prose(REFERENCES)]
        return Paperwork(
            cover=self._cover(study),
            banner=_banner(item.sheet for item in self._contents.recognised if item.is_study),
            scope=tuple(dict.fromkeys([*settings.scope, *(x.text for x in self._take_prose("scope"))])),
            references=distinct([*references, *self._drawings()]),
            revisions=tuple(x for _, found in lists if found.topic == REVISIONS for x in _revisions(found)),
            recommended=tuple(Worksheets(study, numbers, self._ledger).read(blocks)),
            listed=listed,
            tracked=tuple(action for action, is_follow_up in actions if is_follow_up),
        )

    def _use(self, use: SheetUse) -> None:
        self._contents.uses.append(use)
        self._contents.passed_over.pop(use.sheet, None)

    def _take_list(self, sheet: Sheet, found: FoundList) -> None:
        names = {x: _COLUMNS.get(x) or x.replace("_", " ").capitalize() for x in found.columns}
        titles = {name: found.header.cells[number] for name, number in found.columns.items()}
        self._ledger.mark_cells(titles.values(), used("headers"))
        for row in found.rows:
            for name, cell in found.cells(row).items():
                self._ledger.mark(cell.address, used(names[name]))
        in_order = sorted(titles, key=found.columns.__getitem__)
        columns = tuple((titles[x].address.cell, titles[x].text, names[x]) for x in in_order)
        self._use(SheetUse(str(sheet), _TABLES[found.topic], len(found.rows), columns))

    def _take_prose(self, topic: str) -> Iterator[Stated]:
        for found in self._found:
            if own := [x for x in found.stated if x.meaning == topic]:
                self._ledger.mark_cells((cell for x in own for cell in x.cells), used(_TABLES[topic]))
                self._use(SheetUse(str(found.item.sheet), _TABLES[topic], len(own), ()))
                yield from own

    def _cover(self, study: Study) -> dict[str, str]:
        values = agreed([x for found in self._found for x in found.stated])
        values = {name: own for name, own in values.items() if not getattr(study.settings, name)}
        for found in self._found:
            taken = [(name, x) for name, own in values.items() for x in own if x in found.stated]
            for name, value in taken:
                self._ledger.mark_cells(value.cells, used(SETTINGS[name].name))
            if taken:
                columns = tuple(
                    (x.cells[0].address.cell, x.cells[0].text, SETTINGS[n].name) for n, x in taken
                )
                self._use(SheetUse(str(found.item.sheet), "Cover", len(taken), columns))
        return {name: own[0].text for name, own in values.items()}

    def _drawings(self) -> Iterator[Document]:
        for item in self._contents.recognised:
            for cell in _drawing_cells(item) if item.tables & {HAZOP, SIFS} else ():
                if documents := drawings_in(cell):
                    self._ledger.mark(cell.address, used("References"))
                    yield from documents


def _banner(sheets: Iterable[Sheet]) -> str | None:
    """The two or more words with which the first title in each of several workbooks begins, as a site's name."""
    titles: dict[str, list[str]] = {}
    for sheet in sheets:
        if sheet.rows and len(cells := list(sheet.rows[0].cells.values())) == 1:
            titles.setdefault(cells[0].address.file, cells[0].text.split())
    columns = zip(*titles.values(), strict=False)
    words = [column[0] for column in takewhile(lambda column: len(set(column)) == 1, columns)]
    return " ".join(words).rstrip(" -–—:,") if len(titles) > 1 and len(words) > 1 else None


def _drawing_cells(item: Recognised) -> Iterator[Cell]:
    """The cells that name drawings: in the headers of nodes, and in a column of their own."""
    inside = {row.number for x in item.blocks if not x.is_shaped for row in (*x.rows, *x.header.rows)}
    yield from labelled_drawings(row for row in item.sheet.rows if row.number not in inside)
    for block in item.blocks:
        for number, title in block.header.titles.items():
            if number not in block.header.headings and DRAWINGS.meaning(title.name):
                yield from (row.cells[number] for row in block.rows if number in row.cells)


def _texts(found: FoundList, row: Row) -> tuple[dict[str, str], str]:
    """A row's texts by field, and the address of its first cell."""
    cells = found.cells(row)
    return {name: x.text for name, x in cells.items()}, str(min(x.address for x in cells.values()))


def _documents(found: FoundList) -> Iterator[Document]:
    for row in found.rows:
        texts, source = _texts(found, row)
        yield Document(texts.get("number"), texts.get("title"), texts.get("revision"), source)


def _revisions(found: FoundList) -> Iterator[RevisionRow]:
    for row in found.rows:
        texts, source = _texts(found, row)
        values = {name: texts.get(name) for name in _OF_A_REVISION}
        yield RevisionRow(texts["revision"], **values, source=source)
