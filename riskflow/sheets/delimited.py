"""CSV and TSV files."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

from riskflow.sheets.cells import Sheet, Style, UnreadableFileError
from riskflow.sheets.formulas import Formula
from riskflow.sheets.grid import Grid, sheets
from riskflow.sheets.limits import MOST_ROWS, check_rows

_SEPARATORS = ",;\t|"
_ENCODINGS = (
    *("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"),
    *("cp1250", "cp1251", "cp1252", "cp1253"),
)
_AS_TEXT = re.compile(r'="(.*)"')  # how exporters keep Excel from turning 18.20 into 18.2
_PLAIN = Style()


def read_delimited(file: str, content: bytes) -> list[Sheet]:
    """The one sheet of a CSV or TSV file, whose encoding and separator are detected."""
    text = decode(content)
    name = file.rpartition("/")[2]
    grid = Grid(file, name.rpartition(".")[0] or name)
    if hint := re.match(r'"?sep=(.)"?[,;]*(?:\r\n?|\n)', text):
        separator, text = hint[1], text[hint.end() :]
    else:
        separator = _separator(text)
    if max(text.count("\n"), text.count("\r")) > MOST_ROWS:
        for filled, _ in enumerate(filter(any, _records(text, separator)), 1):
            check_rows(grid.name, filled)
    for number, record in enumerate(_records(text, separator), 1):
        for column, field in enumerate(record, 1):
            if field.startswith("="):
                if "!" not in field and grid.refer(number, column, Formula(field, (number, column))):
                    continue
                field = match[1] if (match := _AS_TEXT.fullmatch(field)) else field
            grid.add(number, column, field, _PLAIN)
    # Excel separates with semicolons where the decimal mark is a comma.
    return sheets([grid], usual_mark="?" if separator == ";" else "", delimited=True)


def _records(text: str, separator: str) -> Iterator[list[str]]:
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    number = 1
    try:
        for record in _reader(text, separator):
            yield record
            number += 1
    except csv.Error as error:
        raise UnreadableFileError(
            f"row {number} is not valid CSV ({error}).",
            "Look for a quotation mark that is not closed, or save the file again from Excel.",
        ) from None


def _reader(text: str, separator: str, strict: bool = True) -> Iterator[list[str]]:
    return csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict
    )


def decode(content: bytes) -> str:
    """The text of a file, in whichever encoding Excel or Windows saved it."""
    import chardet

    encoding = chardet.detect(content, max_bytes=len(content), include_encodings=_ENCODINGS)["encoding"]
    if encoding is None:
        raise UnreadableFileError(
            "this is not text in a known encoding.", 'Save it from Excel as "CSV UTF-8".'
        )
    return content.decode(encoding, errors="replace").rstrip("\x1a")


def _separator(text: str) -> str:
    """The separator that splits the most early rows to one width."""

    def regularity(separator: str) -> tuple[int, int]:
        widths = [
            len(record) for record in _reader(text[:20_000], separator, strict=False) if len(record) > 1
        ]
        return max(((rows, width) for width, rows in Counter(widths).items()), default=(0, 0))

    return max(_SEPARATORS, key=regularity)
