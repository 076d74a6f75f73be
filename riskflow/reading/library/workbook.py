"""Finds the library that a study goes by, and reads its workbook."""

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from riskflow.errors import Problem
from riskflow.notation import listing
from riskflow.reading.classify import Contents
from riskflow.reading.layout.aliases import Vocabulary
from riskflow.reading.layout.blocks import TableBlock, find_blocks
from riskflow.reading.layout.column_names import near_miss
from riskflow.reading.layout.records import Record
from riskflow.reading.layout.rows import read_block
from riskflow.reading.library.entries import Entry, entry_of, restored
from riskflow.reading.log import Log
from riskflow.reading.validation.settings import read_settings
from riskflow.sheets.cells import Sheet
from riskflow.sheets.folder import Files, is_superseded, read_files
from riskflow.study.library import LIBRARY_ROWS
from riskflow.study.model import Settings
from riskflow.study.names import word_key
from riskflow.tables import DEVICES, STUDY
from riskflow.tables.library import IPL_CREDITS

_WITHDRAWN = re.compile(r"(?i)(?:withdrawn|superseded|obsolete|rejected|revoked|not approved|do not use)\b")
_CELL = re.compile(r"(?s)(.*)![A-Z]+(\d+)")


def library_path(files: Files, settings: Settings) -> Path | None:
    """The workbook that a study on the disk names, or else the one given for it.

    None for a report's attachments, whose paths are never followed, and for a study that keeps its own rows.
    """
    if files.folder is None or LIBRARY_ROWS in files.contents:
        return None
    return files.folder / settings.library.replace("\\", "/") if settings.library else files.library


def library_of(study: Path, given: Path | None) -> Path | None:
    """As `library_path`, for a study that has not been read, and may have faults."""
    files, log = read_files(study, given), Log()
    return library_path(files, read_settings(Contents(files, log).records[STUDY], log))


def entries_for(files: Files, settings: Settings, log: Log) -> list[Entry]:
    """The entries of a study's library, from the rows that it keeps or else from the workbook."""
    if LIBRARY_ROWS in files.contents:
        return restored(files.contents[LIBRARY_ROWS], log)
    path, named_at = library_path(files, settings), settings.sources.get("library")
    if path is None or files.folder is None:
        if settings.library:
            log.names_missing = True
            log.error(named_at, "the report does not carry the rows of this library.", "Run the study again.")
        return []
    if path.is_file() and any(path.samefile(files.folder / name) for name in files.contents):
        log.names_missing = True
        remedy = 'Move it out of the study\'s folder, or into a subfolder whose name starts with "_".'
        log.error(named_at or path, f"the library {path.name} is among the study's own files.", remedy)
        return []
    return read_library(path, log, named_at)


def read_library(path: Path, log: Log, named_at: str | None = None) -> list[Entry]:
    """The entries of a library's workbook. A fault in one row stays with its entry, and any other is logged."""
    if not path.is_file():
        log.names_missing = True
        remedy = "Correct the path, or connect to the drive that holds it."
        remedy += " A relative path starts from the study's folder." if named_at else ""
        log.error(named_at or "--library", f"the library was not found: there is no file {path}.", remedy)
        return []
    files = read_files(path)
    own = Log(list(files.problems))
    blocks = {id(sheet): _credit_blocks(sheet) for sheet in files.sheets}
    contents = Contents(replace(files, sheets=[x for x in files.sheets if not blocks[id(x)]]), own)
    rows = [(DEVICES, x) for x in contents.records[DEVICES] if x["id"]]
    credits = (x for found in blocks.values() for block in found for x in read_block(block, own))
    rows += [(IPL_CREDITS, x) for x in credits if x["layer"]]
    _check_sheets(contents, own)
    _check_spelling(contents, own)
    _check_in_force([record for _, record in rows], files.sheets, own)
    if not (rows or own.problems):
        remedy = "Give it a Devices table, or a table of IPL credits with the columns Layer and PFD."
        own.error(path.name, "it has no devices and no IPL credits.", remedy)
    label, faults = f"{path.name} (library)", _by_row(own)
    entries = []
    for table, record in rows:
        places = {(f"{at.file}!{at.sheet}", at.row) for at in (record.address, *record.cells.values())}
        found = tuple(_labelled(x, path, label) for place in sorted(places) for x in faults.get(place, ()))
        entries.append(entry_of(table, record, label, found))
    # A row with no name can be used by no study, so its faults stop none.
    data = {(f"{x.address.file}!{x.address.sheet}", x.address.row) for x in contents.records[DEVICES]}
    data |= {(str(x.sheet), row.number) for found in blocks.values() for x in found for row in x.rows}
    general = [x for place, found in faults.items() if place not in data for x in found]
    # No study's waiver can settle a question about the library, so it is asked of the library's keeper.
    general += (
        Problem(x.source, x.message[0].lower() + x.message[1:], x.remedy, x.choices)
        for x in own.remarks
        if x.level == "error" and x.code != "struck-row"
    )
    log.problems += (_labelled(x, path, label) for x in general)
    log.names_missing |= bool(general)
    return entries


def _credit_blocks(sheet: Sheet) -> list[TableBlock]:
    if sheet.hidden or sheet.name.startswith("_") or is_superseded(sheet.name) or not sheet.rows:
        return []
    blocks = find_blocks(sheet, Vocabulary(), IPL_CREDITS)
    return [x for x in blocks if x.header.table is IPL_CREDITS and not x.header.missing]


def _check_sheets(contents: Contents, log: Log) -> None:
    """Log an error for whatever may be part of the library and was not read."""
    for item in contents.recognised:
        if item.lacking and item.lacking.header.table is DEVICES:
            missing = listing(column.name for column in item.lacking.header.missing)
            log.error(item.sheet, f"it looks like a list of devices, and has no column {missing}.", "Add it.")
        elif not item.is_study and word_key(item.sheet.name) in DEVICES.names | IPL_CREDITS.names:
            remedy = 'Give it the headers in the manual, or start its name with "_".'
            log.error(item.sheet, "no table of devices or of IPL credits was found on this sheet.", remedy)


def _check_spelling(contents: Contents, log: Log) -> None:
    """Log an error for an unknown header that is close to a further column of Devices, such as a coverage.

    A study gets a note of such a column, and no report would show a library's.
    """
    unknown = {remark.source for remark in log.remarks if remark.code == "unknown-column"}
    further = replace(DEVICES, columns=DEVICES.also, also=())
    for use in contents.uses:
        for cell, header, _ in use.columns:
            if f"{use.sheet}!{cell}" in unknown and (column := near_miss(header, further, ())):
                message = f'the header "{header}" is close to "{column.name}", and is not the same.'
                log.error(
                    f"{use.sheet}!{cell}", message, "Rename it, or say what it means in a Columns sheet."
                )


def _check_in_force(records: list[Record], sheets: list[Sheet], log: Log) -> None:
    """Log an error for each row that is struck through, or that a further cell says is withdrawn."""
    struck = {
        x.address for sheet in sheets for row in sheet.rows for x in row.cells.values() if x.style.struck
    }
    for record in records:
        reasons = [
            f'its {header} is "{text}"'
            for header, text in record.extra.items()
            if _WITHDRAWN.match(text) or (word_key(header), word_key(text)) == ("approved", "no")
        ]
        reasons += [] if struck.isdisjoint(record.cells.values()) else ["it is struck through"]
        if reasons:
            message = f'"{record["id"] or record["layer"]}" is not approved: {listing(reasons)}.'
            log.error(record.address, message, "Use another entry, or have this one approved again.")


def _by_row(log: Log) -> dict[tuple[str, int], list[Problem]]:
    """The problems by sheet and row. Those of a whole file or sheet have the row 0."""
    found = defaultdict(list)
    for problem in log.problems:
        cell = _CELL.fullmatch(problem.source)
        found[(cell[1], int(cell[2])) if cell else (problem.source, 0)].append(problem)
    return found


def _labelled(problem: Problem, path: Path, label: str) -> Problem:
    return replace(problem, source=problem.source.replace(path.name, label, 1))
