"""The largest input that is read."""

import re
from collections.abc import Iterable

from riskflow.sheets.cells import UnreadableFileError

MOST_FILE_BYTES = 50 * 2**20
MOST_UNPACKED_BYTES = 500 * 2**20
MOST_ROWS = 200_000
MOST_COLUMNS = 1_000
LARGE = 5 * 2**20  # bytes of a sheet, past which its rows are counted first
SPLIT = "Split it into several studies, or take out what is no part of the study."


def check_bytes(size: int, most: int, what: str) -> None:
    """Raise UnreadableFileError if `size` is above `most` bytes. `what` begins the message."""
    if size > most:
        raise UnreadableFileError(f"{what} {size / 2**20:,.1f} MB, and the limit is {most >> 20} MB.", SPLIT)


def check_rows(sheet: str, rows: int) -> None:
    """Raise UnreadableFileError if a sheet has more than MOST_ROWS rows besides a header."""
    if rows > MOST_ROWS + 1:  # and a header
        raise UnreadableFileError(
            f'the sheet "{sheet}" has more than the limit of {MOST_ROWS:,} rows.', SPLIT
        )


def check_xml_rows(
    sheet: str, chunks: Iterable[bytes], row: bytes, content: bytes, table: bytes = b"\0"
) -> None:
    """Apply the row limit to a sheet's raw XML.

    Parsing too many rows first would take a minute and a gigabyte.
    """
    rows, rest, starts, has_content = 0, b"", re.compile(row), re.compile(content).search
    for chunk in chunks:
        *whole, rest = starts.split(rest[-(2**16) :] + chunk)
        for text in whole:
            rows += bool(has_content(text))
            check_rows(sheet, rows)
            rows *= table not in text
    check_rows(sheet, rows + bool(has_content(rest)))


def check_columns(sheet: str, columns: int) -> None:
    """Raise UnreadableFileError if a sheet has more than MOST_COLUMNS columns."""
    if columns > MOST_COLUMNS:
        raise UnreadableFileError(
            f'the sheet "{sheet}" has more than the limit of {MOST_COLUMNS:,} columns.', SPLIT
        )
