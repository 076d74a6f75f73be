"""Which sheets of a study hold its records."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from riskflow.reading.layout.aliases import Vocabulary
from riskflow.reading.layout.blocks import TableBlock
from riskflow.reading.recognition import Recognised, recognise
from riskflow.reading.site import forms
from riskflow.reading.site.dates import parse
from riskflow.reading.site.headers import LogBlock, find_logs, name_of
from riskflow.sheets.cells import Sheet
from riskflow.sheets.folder import is_superseded
from riskflow.sheets.proof_test_forms import entries, is_filled
from riskflow.tables import SIFS, Table
from riskflow.tables.records import LOGS, MAPS
from riskflow.tables.values.basic import REMARK

_ENDS = 300  # rows at each end of a long log that are searched for a table of the design
_OF_A_RELIEF_REGISTER = (re.compile(r"(?i)\blast\b"), re.compile(r"(?i)set pressure|orifice|burst pressure"))
_OF_RECORDS = re.compile(r"(?i)(?:site |proof )?(?:records?|logs?|operations|tests|test sheets)")


class LogSheets:
    """The sheets that hold records, gathered as a study's sheets are recognised.

    `withheld` has those that wait for an answer, each with the reason. `rivals` has those that look like
    a log and are read as part of the design.
    """

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.tables: list[LogBlock] = []
        self.forms: dict[str, list[Sheet]] = defaultdict(list)  # by file
        self.withheld: list[tuple[Sheet, str]] = []
        self.rivals: list[LogBlock] = []
        self._vocabulary = vocabulary

    @property
    def blocks(self) -> list[LogBlock]:
        """Every table of records, with the proof test sheets of each workbook as one."""
        return [*self.tables, *map(forms.as_block, self.forms.values())]

    @property
    def files(self) -> set[str]:
        """The files that hold records, which a report must carry."""
        return {*self.forms, *(x.sheet.file for x in self.tables), *(x.file for x, _ in self.withheld)}

    def take(self, sheet: Sheet, stated: Table | None, *, is_wanted: bool) -> Recognised | str | None:
        """Keep a sheet's records, and return the rest of the sheet. None if it holds no records.

        A text says why nothing more is to be done with the sheet. `is_wanted` says that the Sheets table
        names it.
        """
        is_form = entries(sheet) is not None
        if forms.is_index(sheet) or (is_form and not is_filled(sheet)):
            return "a blank proof test sheet" if is_form else "the index of the proof test sheets"
        blocks = [] if is_form else find_logs(sheet, self._vocabulary, stated)
        if not (is_form or blocks) or (not stated and _is_relief_register(blocks)):
            return None
        if blocks and not stated and self._is_of_the_design(sheet, blocks):
            if blocks[0].table not in MAPS and (blocks[0].table not in LOGS or name_of(sheet)):
                self.rivals.append(blocks[0])
            return None
        if not is_wanted and (reason := _why_withheld(sheet)):
            self.withheld.append((sheet, reason))
            return reason
        if is_form:
            self.forms[sheet.file].append(sheet)
            return Recognised(replace(sheet, rows=()), has_records=True)
        self.tables += blocks
        taken = {row.number for x in blocks for row in (x.header, *x.repeats, *x.rows)}
        rest = tuple(row for row in sheet.rows if row.number not in taken)
        return Recognised(replace(sheet, rows=rest), has_records=True)

    def _is_of_the_design(self, sheet: Sheet, blocks: list[LogBlock]) -> bool:
        """Whether the sheet gives the design anything that a log would not have."""
        rows = sheet.rows if len(sheet.rows) <= 2 * _ENDS else sheet.rows[:_ENDS] + sheet.rows[-_ENDS:]
        found = recognise(replace(sheet, rows=rows), self._vocabulary)
        own = {(row.number, n) for x in blocks for row in (x.header, *x.repeats) for n in x.meanings}
        dated = {  # a record is no header, though a cell of it may read like one
            row.number
            for x in blocks
            for row in x.rows[: 2 * _ENDS] + x.rows[-_ENDS:]
            if (cell := x.cell(row, "date")) and parse(cell.value).readings
        }
        return bool(found.grid) or any(
            block.is_shaped or any(at[0] not in dated and at not in own for at in _headers(block))
            for block in found.blocks
        )


def _is_relief_register(blocks: list[LogBlock]) -> bool:
    """Whether the dates are only the last tests in a list of relief devices, which are part of no SIF."""
    titles = [cell.text for x in blocks for cell in x.header.own.values()]
    return len(blocks) == 1 and all(any(map(x.search, titles)) for x in _OF_A_RELIEF_REGISTER)


def _headers(block: TableBlock) -> Iterator[tuple[int, int]]:
    """The row and column of each header that the design reads, but for the remarks beside a SIF's name."""
    for number, heading in block.header.headings.items():
        if not (block.header.table is SIFS and heading.column.kind is REMARK):
            yield block.header.titles[number].cell.address[2:]


def _why_withheld(sheet: Sheet) -> str | None:
    folder = sheet.file.rpartition("/")[0].partition("/")[0]
    if folder and not _OF_RECORDS.fullmatch(folder):
        return "it lies in a subfolder"
    if sheet.hidden:
        return "it is hidden"
    return "its name says that it may not be in use" if is_superseded(sheet.name) else None
