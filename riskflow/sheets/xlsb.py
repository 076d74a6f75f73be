"""Excel binary workbooks, by the record numbers of Microsoft's [MS-XLSB].

The libraries for this format show an error cell as empty, or hide merges and hidden rows.
"""

import struct
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from riskflow.sheets.binary_cells import SHARED, reference, with_raised
from riskflow.sheets.cells import ERROR_CODES, Sheet, Style
from riskflow.sheets.colours import theme_colours, tinted
from riskflow.sheets.formulas import Position
from riskflow.sheets.grid import Grid, sheets
from riskflow.sheets.limits import LARGE, check_rows
from riskflow.sheets.number_formats import BUILT_IN, cell_style
from riskflow.sheets.package import Package

_ROW, _STRING, _FONT, _FORMAT, _FILL, _XF, _COLUMN, _RICH = 0, 19, 43, 44, 45, 47, 60, 62
_BOOK, _SHEET, _MERGE, _CELL_XFS = 153, 156, 176, 617
_NOTE, _NOTE_TEXT = 635, 637
_LINKS, _THIS_BOOK, _OTHER_BOOKS = 362, 357, (355, 358, 667)
_NUMBER_FORMULA, _SHARED_FORMULA, _THEME_COLOUR = 9, 427, 3
# What follows a cell's column and style. Records 12 to 18 leave the column out.
_CELLS = {
    **dict(enumerate(("blank", "rk", "error", "bool", "real", "text", "shared"), 1)),
    **dict(enumerate(("text", "real", "bool", "error"), 8)),
    **dict(enumerate(("blank", "rk", "error", "bool", "real", "text", "shared"), 12)),
    _RICH: "rich",
}
RichText = tuple[str, bool]  # and whether any of it is struck through


class _Fonts(NamedTuple):
    struck: set[int]
    raised: set[int]


class _Workbook(NamedTuple):
    """What the sheets of one workbook share."""

    styles: list[Style]
    strings: list[RichText]
    fonts: _Fonts
    linked_sheets: dict[int, str]


def read_xlsb(file: str, package: Package, main: str) -> list[Sheet]:
    """The worksheets of an Excel binary workbook, whose workbook part is named `main`."""
    parts = package.relationships(main)
    by_kind = {
        kind: package.read(part) for kind, part in parts.values() if kind in ("styles", "sharedStrings")
    }
    themes = [theme_colours(package.root(part)) for kind, part in parts.values() if kind == "theme"]
    styles, fonts = _styles(by_kind.get("styles", b""), themes[0] if themes else [])
    strings = [
        _rich(data, fonts) for kind, data in _records(by_kind.get("sharedStrings", b"")) if kind == _STRING
    ]
    book = list(_records(package.read(main)))
    from_1904 = any(kind == _BOOK and data[0] & 1 for kind, data in book)
    tabs = [_tab(data) for kind, data in book if kind == _SHEET]
    shared = _Workbook(styles, strings, fonts, _linked_sheets(book, [name for name, _, _ in tabs]))
    grids = []
    for name, link, is_hidden in tabs:
        if parts[link][0] == "worksheet":
            grids.append(Grid(file, name, is_hidden, from_1904))
            _fill(grids[-1], package.read(parts[link][1]), shared)
            for part in package.parts_of(parts[link][1], "comments"):
                grids[-1].notes.update(_notes(package.read(part), fonts))
    return sheets(grids)


def _notes(content: bytes, fonts: _Fonts) -> Iterator[tuple[Position, str]]:
    """The notes of a sheet, each with its cell."""
    place = (0, 0)
    for kind, data in _records(content):
        if kind == _NOTE:
            place = (_whole(data, 4) + 1, _whole(data, 12) + 1)
        elif kind == _NOTE_TEXT:
            yield place, _rich(data, fonts)[0]


def _tab(data: bytes) -> tuple[str, str, bool]:
    """A sheet's name, the ID of its part, and whether it is hidden."""
    link, end = _text(data, 8)
    return _text(data, end)[0], link, bool(data[0])


def _linked_sheets(book: list[tuple[int, bytes]], names: list[str]) -> dict[int, str]:
    """The workbook's own sheets, by the numbers with which its formulas refer to them."""
    books = [kind for kind, _ in book if kind == _THIS_BOOK or kind in _OTHER_BOOKS]
    links = [link for kind, data in book if kind == _LINKS for link in struct.iter_unpack("<Iii", data[4:])]
    return {
        number: names[first]
        for number, (source, first, last) in enumerate(links)
        if books[source : source + 1] == [_THIS_BOOK] and 0 <= first == last < len(names)
    }


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    position = 0

    def number() -> int:
        nonlocal position
        value = 0
        for shift in (0, 7, 14, 21):
            byte = data[position]
            position += 1
            value |= (byte & 0x7F) << shift
            if byte < 0x80:
                break
        return value

    while position < len(data):
        kind, size = number(), number()
        position += size
        yield kind, data[position - size : position]


def _whole(data: bytes, start: int, size: int = 4) -> int:
    return int.from_bytes(data[start : start + size], "little")


def _text(data: bytes, start: int) -> tuple[str, int]:
    end = start + 4 + 2 * _whole(data, start)
    return data[start + 4 : end].decode("utf-16-le", "replace"), end


def _rich(data: bytes, fonts: _Fonts) -> RichText:
    text, end = _text(data, 1)
    count = min(_whole(data, end), len(data)) if data[0] & 1 else 0
    runs = [(_whole(data, end + 4 + 4 * run, 2), _whole(data, end + 6 + 4 * run, 2)) for run in range(count)]
    return with_raised(text, runs, fonts.raised), any(font in fonts.struck for _, font in runs)


def _rk(bits: int) -> float:
    """Excel's 30-bit number: a whole number or the top of a double, perhaps times 100."""
    if bits & 2:
        value = float((bits >> 2) - (1 << 30 if bits >> 31 else 0))
    else:
        value = struct.unpack("<d", struct.pack("<II", 0, bits & ~3))[0]
    return value / 100 if bits & 1 else value


def _styles(content: bytes, theme: list[str]) -> tuple[list[Style], _Fonts]:
    codes, fills, fonts, styles = dict(BUILT_IN), [], _Fonts(set(), set()), []
    number, in_cells = 0, False
    for kind, data in _records(content):
        if kind == _FORMAT:
            codes[_whole(data, 0, 2)] = _text(data, 2)[0]
        elif kind == _FONT:
            if data[2] & 8:
                fonts.struck.add(number)
            if _whole(data, 6, 2) == 1:
                fonts.raised.add(number)
            number += 1
        elif kind == _FILL:
            fills.append(_colour(data[4:12], theme) if _whole(data, 0) == 1 else "")
        elif kind == _CELL_XFS:
            in_cells = True
        elif kind == _XF and in_cells:
            code, font, fill = struct.unpack_from("<3H", data, 2)
            styles.append(
                cell_style(
                    codes.get(code, ""), fills[fill] if fill < len(fills) else "", font in fonts.struck
                )
            )
    return styles, fonts


def _colour(data: bytes, theme: list[str]) -> str:
    flags, index, tint = struct.unpack_from("<BBh", data)
    if flags >> 1 == _THEME_COLOUR and index < len(theme):
        return tinted(theme[index], tint / 32767)
    return tinted(data[4:7].hex()) if flags & 1 else ""


def _fill(grid: Grid, content: bytes, book: _Workbook) -> None:
    if len(content) > LARGE:
        kinds = (
            kind for kind, _ in _records(content) if kind == _ROW or _CELLS.get(kind, "blank") != "blank"
        )
        check_rows(grid.name, sum(first == _ROW != second for first, second in pairwise(kinds)))
    row = column = 0
    zeros: list[tuple[Position, bytes, Style]] = []  # formulas that show 0, with their tokens
    shared: list[tuple[tuple[int, ...], bytes]] = []
    for kind, data in _records(content):
        if kind == _ROW:
            row, column = _whole(data, 0) + 1, 0
            if data[11] & 0x10:
                grid.hidden_rows.add(row)
        elif kind == _MERGE:
            top, bottom, left, right = (number + 1 for number in struct.unpack("<4I", data))
            grid.merges.append((top, left, bottom, right))
        elif kind == _COLUMN and data[16] & 1:
            grid.hidden_columns.append((_whole(data, 0) + 1, _whole(data, 4) + 1))
        elif kind == _SHARED_FORMULA:
            shared.append((struct.unpack_from("<4I", data), data[20 : 20 + _whole(data, 16)]))
        elif holds := _CELLS.get(kind):
            column, data = (column + 1, data) if 12 <= kind <= 18 else (_whole(data, 0) + 1, data[4:])
            number, data = _whole(data, 0, 3), data[4:]
            style = book.styles[number] if number < len(book.styles) else Style()
            if kind == _NUMBER_FORMULA and struct.unpack_from("<d", data)[0] == 0:
                zeros.append(((row, column), data[14 : 14 + _whole(data, 10)], style))
            else:
                _add_cell(grid, (row, column), holds, data, style, book)
    for position, tokens, style in zeros:
        own = _shared_tokens(position, shared) if tokens[:1] == bytes([SHARED]) else tokens
        found = reference(own, position, is_wide=True)
        if found and (found[0] is None or found[0] in book.linked_sheets):
            sheet = None if found[0] is None else book.linked_sheets[found[0]]
            grid.references[position] = sheet, found[1]
        else:
            grid.add(*position, 0.0, style)


def _add_cell(grid: Grid, at: Position, holds: str, data: bytes, style: Style, book: _Workbook) -> None:
    if holds == "error":
        grid.add_error(*at, ERROR_CODES.get(data[0], "#N/A"))
    elif holds == "bool":
        grid.add(*at, bool(data[0]), style)
    elif holds == "rk":
        grid.add(*at, _rk(_whole(data, 0)), style)
    elif holds == "real":
        grid.add(*at, struct.unpack_from("<d", data)[0], style)
    elif holds == "text":
        grid.add(*at, _text(data, 0)[0], style)
    elif holds != "blank":
        text, is_struck = book.strings[_whole(data, 0)] if holds == "shared" else _rich(data, book.fonts)
        grid.add(*at, text, style._replace(struck=True) if is_struck else style)


def _shared_tokens(at: Position, shared: list[tuple[tuple[int, ...], bytes]]) -> bytes:
    """The shared formula whose range covers a cell, or nothing."""
    row, column = at
    for (top, bottom, left, right), tokens in shared:
        if top < row <= bottom + 1 and left < column <= right + 1:
            return tokens
    return b""
