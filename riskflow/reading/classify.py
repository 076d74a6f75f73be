"""A study's sheets sorted into tables: what each was taken for, and why the others were set aside."""

from collections import defaultdict
from collections.abc import Sequence

from riskflow import tables
from riskflow.reading.layout.aliases import Vocabulary
from riskflow.reading.layout.blocks import TableBlock, find_blocks
from riskflow.reading.layout.column_report import meaning_of
from riskflow.reading.layout.factors import with_factors_settled
from riskflow.reading.layout.records import Record
from riskflow.reading.layout.rows import read_block
from riskflow.reading.ledger import Mark, not_understood, set_aside
from riskflow.reading.log import Log
from riskflow.reading.ordinary import ACTIONS
from riskflow.reading.paperwork.action_lists import without_issued_actions
from riskflow.reading.recognition import Recognised, recognise, without_second_requirements
from riskflow.reading.revisions import revisions
from riskflow.reading.shapes.open_pha import OpenPha
from riskflow.reading.site.log_sheets import LogSheets
from riskflow.reading.stated_sheets import IGNORED, READ, StatedSheets, names_of, saying
from riskflow.sheets.cells import Address, Sheet
from riskflow.sheets.folder import UNOPENED, Files, is_superseded
from riskflow.sheets.limits import MOST_ROWS, SPLIT
from riskflow.study.lists import SIF_TAG
from riskflow.study.model import SheetUse
from riskflow.study.names import tag_key, word_key
from riskflow.tables.column import LOOSE
from riskflow.tables.records import TABLES as RECORD_TABLES

# A hidden sheet of these is never read unasked, since it could only add credit.
_CREDIT = {tables.LAYERS, tables.WAIVERS, tables.CHANGES}


class Contents:
    """A study's sheets, recognised and read into records.

    `records` holds the rows of each table, and `grids` the sheets of each kind of matrix.

    `recognised` has the sheets that are in use, and `withheld` those that hold tables and wait for an answer.
    The actions that riskflow issued are cut out of them. `whole_sheets` has such sheets uncut, by name.
    `logs` has the site's records, which are cut out likewise.
    """

    def __init__(self, files: Files, log: Log) -> None:
        self.records: dict[tables.Table, list[Record]] = defaultdict(list)
        self.grids: dict[str, list[Sheet]] = defaultdict(list)
        self.uses: list[SheetUse] = []
        self.passed_over = dict(files.passed_over)
        self.set_aside = dict(files.set_aside)
        self.withheld: list[Recognised] = []
        self.whole_sheets: dict[str, Sheet] = {}
        self._log = log
        own = {id(sheet): table for sheet in files.sheets if (table := _own_table(sheet))}
        for sheet in files.sheets:
            for block in find_blocks(sheet, Vocabulary(), own[id(sheet)]) if id(sheet) in own else ():
                self._read(block)
        self.vocabulary = Vocabulary(self.records[tables.COLUMNS], log)
        self._stated = StatedSheets(
            self.records[tables.SHEETS], files.sheets, [*files.contents, *files.set_aside], log
        )
        self.logs = LogSheets(self.vocabulary)
        found = [x for sheet in files.sheets if id(sheet) not in own and (x := self._recognise(sheet))]
        self.recognised = self._without_revisions(self._in_use(without_second_requirements(found)))
        for item in self.recognised:
            for block in item.blocks:
                self._read(block)
            if item.grid:
                self.grids[item.grid].append(item.sheet)
        self.models = self._other_files(files.models)
        self.open_pha = [
            OpenPha(name, content, log) for name, content in self._other_files(files.open_pha).items()
        ]
        for study in self.open_pha:
            for table, records in study.records.items():
                self.records[table] += records
        self._report_unopened()

    def leave_out(self, sheet: Sheet, mark: Mark) -> None:
        """Note a sheet as passed over, and give all its cells this mark in the ledger."""
        self.passed_over[str(sheet)] = mark.reason
        columns = {number for row in sheet.rows for number in row.cells}
        self._log.ledger.mark_columns(sheet, sheet.rows, dict.fromkeys(columns, mark))

    def _recognise(self, sheet: Sheet) -> Recognised | None:
        stated = self._stated.of(*names_of(sheet))
        if not sheet.rows:
            self.passed_over[str(sheet)] = "empty"
        elif stated == IGNORED or (sheet.name.startswith("_") and not stated):
            self.leave_out(
                sheet, set_aside("the Sheets table says so" if stated else 'its name starts with "_"')
            )
        elif rest := self._without_records(sheet, stated):
            if isinstance(rest, Recognised):
                return rest
            is_withheld = any(x is sheet for x, _ in self.logs.withheld[-1:])
            self.leave_out(sheet, not_understood(rest) if is_withheld else set_aside(rest))
        elif isinstance(stated, tables.Table) and stated in RECORD_TABLES:
            self._report_no_header(sheet, stated)
        elif not isinstance(stated, tables.Table) and (cut := without_issued_actions(sheet)) is not sheet:
            self.whole_sheets[str(sheet)] = sheet
            found = recognise(cut, self.vocabulary)
            return found if any(block.rows for block in found.blocks) else Recognised(cut, ordinary=ACTIONS)
        else:
            found = recognise(sheet, self.vocabulary, None if stated == READ else stated)
            if isinstance(stated, tables.Table) and not found.is_study:
                self._report_no_header(sheet, stated)
            return found
        return None

    def _without_records(self, sheet: Sheet, stated: tables.Table | str | None) -> Recognised | str | None:
        if isinstance(stated, tables.Table):
            return self.logs.take(sheet, stated, is_wanted=True) if stated in RECORD_TABLES else None
        return self.logs.take(sheet, None, is_wanted=bool(stated)) if stated in (None, READ) else None

    def _report_no_header(self, sheet: Sheet, stated: tables.Table) -> None:
        self._log.error(
            sheet.address(sheet.rows[0].number, 1),
            f"the Sheets table says that it holds {stated.name}, and no header of that table was found.",
            "Say what its headers mean in a Columns table.",
        )

    def _in_use(self, found: list[Recognised]) -> list[Recognised]:
        """The sheets to read.

        Left out are those in subfolders, and the hidden or superseded ones whose tables others hold too.
        """

        def is_plain(sheet: Sheet) -> bool:
            is_aside = sheet.hidden or "/" in sheet.file or is_superseded(sheet.name)
            return not is_aside or self._stated.of(*names_of(sheet)) is not None

        shown = {kind for item in found if is_plain(item.sheet) for kind in (*item.tables, item.grid) if kind}
        carried = {item.sheet.file for item in found if item.is_study or is_plain(item.sheet)}
        carried |= self.logs.files
        kept = []
        for item in found:
            sheet = item.sheet
            is_rival = not shown.isdisjoint({*item.tables, item.grid}) or not _CREDIT.isdisjoint(item.tables)
            if "/" in sheet.file and sheet.file not in carried:
                self.set_aside[sheet.file] = "in a subfolder, with no table of a study"
            elif is_plain(sheet) or not item.is_study or ("/" not in sheet.file and not is_rival):
                kept.append(item)
            elif is_superseded(sheet.name) and (
                sheet.hidden or word_key(sheet.name).endswith(("old", "superseded", "obsolete", "archive"))
            ):
                self.leave_out(sheet, set_aside("its name says that it is not in use"))
            elif "/" in sheet.file or sheet.hidden:
                self.leave_out(
                    sheet, not_understood("it lies in a subfolder" if "/" in sheet.file else "it is hidden")
                )
                self.withheld.append(item)
            else:
                kept.append(item)
        return kept

    def _without_revisions(self, found: list[Recognised]) -> list[Recognised]:
        left_out: set[str] = set()
        for pair in revisions([item for item in found if item.blocks]):
            old = [name for name in pair if is_superseded(name)]
            if not left_out.isdisjoint(pair) or all(
                self._stated.of(name, name.rpartition("!")[2]) for name in pair
            ):
                continue
            if len(old) != 1:
                self._log.names_missing = True
                self._log.error(
                    pair[1],
                    f"this and {pair[0]} seem to be two revisions of one document. Which of them holds?",
                    'Move the other into a folder named "superseded". If both hold, mark each as "read" in a '
                    "Sheets sheet.",
                    tuple(saying(other, IGNORED, f"{one} holds") for one, other in (pair, pair[::-1])),
                )
            name = old[0] if len(old) == 1 else pair[0]
            mark = (
                set_aside("its name says that it is not in use")
                if len(old) == 1
                else not_understood("it may be another revision")
            )
            left_out.add(name)
            for item in found:
                if name in (item.sheet.file, str(item.sheet)):
                    self.leave_out(item.sheet, mark)
        return [item for item in found if left_out.isdisjoint((item.sheet.file, str(item.sheet)))]

    def _other_files(self, files: dict[str, bytes]) -> dict[str, bytes]:
        """The Open-PSA or Open-PHA files that are in use."""
        kept = {}
        for name, content in files.items():
            stated = self._stated.of(name, name.rpartition("/")[0], name.partition("/")[0])
            if stated == IGNORED:
                self.passed_over[name] = "the Sheets table says so"
            elif stated or "/" not in name:
                kept[name] = content
            else:
                self.passed_over[name] = "it lies in a subfolder"
                choices = (saying(name, READ, "It is part of the study"), saying(name, IGNORED, "It is not"))
                message = "It lies in a subfolder, and was not read."
                self._log.remark(
                    "unread-sheet", name, name, message, "Say whether it belongs.", choices=choices
                )
        return kept

    def _report_unopened(self) -> None:
        for name, reason in self.set_aside.items():
            if reason == UNOPENED and self._stated.of(name, name.partition("/")[0]) != IGNORED:
                self._log.remark(
                    "unread-sheet",
                    name,
                    name,
                    "It lies in a subfolder, and could not be opened.",
                    "If it is part of the study, put it beside the other files, where its fault will be named.",
                    choices=(saying(name, IGNORED, "It is no part of the study"),),
                    level="warning",
                )

    def _read(self, block: TableBlock) -> None:
        table = block.header.table
        block = with_factors_settled(block) if table is tables.LOPA else block
        records = read_block(block, self._log)
        if block.entries:
            entries = {
                record.address.row: record
                for record in self.records[tables.HAZOP]
                if record.address[:2] == (block.sheet.file, block.sheet.name)
            }
            for record in records:
                record.values["entry"] = entries.get(record.address.row)
        if table is tables.LOPA and (title := _sif_in_title(block.sheet)):
            for record in records:
                record.values["titled_sif"], record.cells["titled_sif"] = title
        before = len(self.records[table])
        self.records[table] += records
        if before <= MOST_ROWS < before + len(records):
            self._log.error(
                block.sheet, f"the {table.name} table passes the limit of {MOST_ROWS:,} rows.", SPLIT
            )
        header = block.header
        columns = tuple(
            (title.cell.address.cell, title.text, meaning_of(header, n)) for n, title in header.titles.items()
        )
        self.uses.append(SheetUse(str(block.sheet), table.name, len(records), columns))


def _sif_in_title(sheet: Sheet) -> tuple[str, Address] | None:
    """The one SIF that a sheet's name and its titles speak of, and the cell that stands for them."""
    titles = [cell for row in sheet.rows[:3] if len(row.own) == 1 for cell in row.own.values()]
    named = [(tag, cell.address) for cell in titles for tag in SIF_TAG.findall(cell.text)]
    named += [(tag, sheet.address(sheet.rows[0].number, 1)) for tag in SIF_TAG.findall(sheet.name)]
    return named[0] if len({tag_key(tag) for tag, _ in named}) == 1 else None


def _own_table(sheet: Sheet) -> tables.Table | None:
    """The Columns or the Sheets table, if the sheet is one. These say how the others are to be read."""
    if sheet.name.startswith("_") or "/" in sheet.file:
        return None
    for table in (tables.COLUMNS, tables.SHEETS):
        required = {column.field for column in table.columns if column.required}
        is_named = word_key(sheet.name) in table.names
        if any(_fields(row_texts, table, is_named) >= required for row_texts in _first_rows(sheet)):
            return table
    return tables.COLUMNS if word_key(sheet.name) in tables.COLUMNS.names and sheet.rows else None


def _first_rows(sheet: Sheet) -> list[list[str]]:
    return [[cell.text for cell in row.cells.values()] for row in sheet.rows[:5] if len(row.cells) < 7]


def _fields(texts: Sequence[str], table: tables.Table, is_named: bool) -> set[str]:
    """The fields that these headers name.

    Common words, such as "From" and "To", count only if the sheet is named for the table.
    """
    found = filter(None, (table.by_spelling.get(word_key(text)) for text in texts))
    return {column.field for column, rank in found if is_named or rank < LOOSE}
