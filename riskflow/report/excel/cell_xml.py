"""The rows of large tables, put into a workbook that XlsxWriter has made with only their headers.

XlsxWriter takes four times as long over each cell, and a site's results have half a million.
"""

import io
import re
from collections.abc import Iterable, Sequence
from html import escape
from zipfile import ZipFile

from riskflow.sheets.cells import column_letters

_STRINGS = "xl/sharedStrings.xml"
_SECOND_ROW = re.compile(r'<row r="2".*?</row>')
_LIKE_AN_ESCAPE = re.compile(r"_(?=x[0-9a-fA-F]{4}_)")


class CellXml:
    """A workbook whose sheets are being filled. Each method for a cell gives its XML from the style onwards.

    On every sheet, the second row has a blank cell in each of `styles`, which tells that style's number.
    """

    def __init__(self, workbook: bytes, styles: Iterable[str]) -> None:
        with ZipFile(io.BytesIO(workbook)) as package:
            self._entries = package.infolist()
            self._parts = {entry.filename: package.read(entry).decode() for entry in self._entries}
        (samples,) = _SECOND_ROW.findall(self._parts[_sheet(1)])
        self._styles = dict(zip(styles, re.findall(r' s="\d+"', samples), strict=True))
        self._first_text = self._parts[_STRINGS].count("<si>")
        self._texts: dict[str, int] = {}
        self._rewordings: dict[str, str] = {}

    def text(self, value: str, style: str) -> str:
        """A text, which must have no control characters."""
        number = self._texts.setdefault(value, self._first_text + len(self._texts))
        return f'{self._styles[style]} t="s"><v>{number}</v>'

    def number(self, value: float, style: str) -> str:
        """A finite number."""
        return f"{self._styles[style]}><v>{value:.16G}</v>"

    def boolean(self, value: bool) -> str:
        """TRUE or FALSE."""
        return f' t="b"><v>{value:d}</v>'

    def formula(self, formula: str, style: str) -> str:
        """A formula whose value is empty until it is calculated."""
        return f"{self._styles[style]}><f>{escape(formula, quote=False)}</f><v></v>"

    def blank(self, style: str) -> str:
        """A cell that has only a style."""
        return f"{self._styles[style]}>"

    def fill(self, sheet: int, columns: Sequence[Sequence[str]]) -> None:
        """Put these cells under the header of a sheet, counted from 1. An empty text stands for no cell."""
        letters = [column_letters(number) for number in range(1, len(columns) + 1)]
        rows = []
        for number, row in enumerate(zip(*columns, strict=True), 2):
            cells = [f'<c r="{x}{number}"{cell}</c>' for x, cell in zip(letters, row, strict=True) if cell]
            rows.append(f'<row r="{number}">{"".join(cells)}</row>')
        before, after = _SECOND_ROW.split(self._parts[_sheet(sheet)])
        before = re.sub(r'(?<=<dimension ref=")[^"]*', f"A1:{letters[-1]}{len(rows) + 1}", before)
        self._parts[_sheet(sheet)] = "".join([before, *rows, after])

    def reword(self, old: str, new: str) -> None:
        """Put the new text in every cell that has the old one."""
        self._rewordings[old] = new

    def saved(self) -> bytes:
        """The bytes of the filled workbook."""
        worded = (self._rewordings.get(text, text) for text in self._texts)
        texts = (escape(_LIKE_AN_ESCAPE.sub("_x005F_", text), quote=False) for text in worded)
        items = "".join(f'<si><t xml:space="preserve">{text}</t></si>' for text in texts)
        headers = re.sub(r' (count|uniqueCount)="\d+"', "", self._parts[_STRINGS])  # which are optional
        parts = self._parts | {_STRINGS: headers.replace("</sst>", f"{items}</sst>")}
        buffer = io.BytesIO()
        with ZipFile(buffer, "w") as package:
            for entry in self._entries:
                package.writestr(entry, parts[entry.filename], compresslevel=3)
        return buffer.getvalue()


def _sheet(number: int) -> str:
    return f"xl/worksheets/sheet{number}.xml"
