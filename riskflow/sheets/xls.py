"""Excel 97 to 2003 workbooks."""

import io
import struct
from collections.abc import Iterator
from typing import Any

from riskflow.sheets.binary_cells import SHARED, reference, with_raised
from riskflow.sheets.cells import ERROR_CODES, Sheet, Style
from riskflow.sheets.formulas import Position
from riskflow.sheets.grid import Grid, sheets
from riskflow.sheets.number_formats import BUILT_IN, cell_style

_FORMULA, _END, _SHARED_FORMULA = 0x06, 0x0A, 0x4BC  # record numbers of Microsoft's [MS-XLS]
_BIFF8 = 80


class EncryptedError(Exception):
    """The workbook has a password."""


def read_xls(file: str, content: bytes) -> list[Sheet]:
    """The sheets of an Excel 97 to 2003 workbook. Raises EncryptedError if it has a password."""
    import xlrd

    if "EncryptedPackage".encode("utf-16-le") in content:  # an xlsx with a password has this container too
        raise EncryptedError
    try:
        book = xlrd.open_workbook(
            file_contents=content,
            formatting_info=True,
            ragged_rows=True,
            on_demand=True,
            logfile=io.StringIO(),
        )
    except xlrd.biffh.XLRDError as error:
        raise EncryptedError if "encrypted" in str(error) else error from None
    styles = [_style(book, xf) for xf in book.xf_list]
    grids = []
    raised_fonts = {number for number, font in enumerate(book.font_list) if font.escapement == 1}
    for sheet in map(book.sheet_by_index, range(book.nsheets)):
        grid = Grid(file, sheet.name, bool(sheet.visibility), bool(book.datemode))
        grid.merges += [(top + 1, left + 1, bottom, right) for top, bottom, left, right in sheet.merged_cells]
        grid.hidden_rows.update(row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden)
        grid.hidden_columns += [(c + 1, c + 1) for c, info in sheet.colinfo_map.items() if info.hidden]
        grid.notes.update({(r + 1, c + 1): note.text for (r, c), note in sheet.cell_note_map.items()})
        grid.references |= _references(book, sheet.number) if book.biff_version == _BIFF8 else ()
        for row in range(sheet.nrows):
            for column, (kind, value) in enumerate(
                zip(sheet.row_types(row), sheet.row_values(row), strict=True)
            ):
                if kind == xlrd.XL_CELL_ERROR:
                    grid.add_error(row + 1, column + 1, ERROR_CODES.get(int(value), "#N/A"))
                elif value != "" and (row + 1, column + 1) not in grid.references:
                    style = styles[sheet.cell_xf_index(row, column)]
                    runs = sheet.rich_text_runlist_map.get((row, column), ())
                    if any(book.font_list[font].struck_out for _, font in runs):
                        style = style._replace(struck=True)
                    if runs:
                        value = with_raised(str(value), runs, raised_fonts)
                    grid.add(
                        row + 1, column + 1, bool(value) if kind == xlrd.XL_CELL_BOOLEAN else value, style
                    )
        grids.append(grid)
    return sheets(grids)


def _references(book: Any, number: int) -> Iterator[tuple[Position, tuple[str | None, Position]]]:
    """The formulas that show 0 and only name a cell, which may be empty. xlrd gives no formulas."""
    from xlrd.formula import get_externsheet_local_range  # type: ignore[attr-defined]

    position, kind = book._sh_abs_posn[number], None
    formulas: list[tuple[Position, bytes]] = []
    shared: dict[bytes, bytes] = {}
    last = b""
    while kind != _END:
        kind, size = struct.unpack_from("<HH", book.mem, position)
        data = bytes(book.mem[position + 4 : position + 4 + size])
        position += 4 + size
        if kind == _FORMULA:
            row, column, _, value = struct.unpack_from("<HHHd", data)
            last = data[22:]
            formulas += [((row + 1, column + 1), last)] if value == 0 else []
        elif kind == _SHARED_FORMULA:
            shared[last] = data[10:]
    for place, tokens in formulas:
        found = reference(
            shared.get(tokens, b"") if tokens[:1] == bytes([SHARED]) else tokens, place, is_wide=False
        )
        if found and found[0] is None:
            yield place, (None, found[1])
        elif found:
            first, _ = get_externsheet_local_range(book, found[0])
            if first >= 0:
                yield place, (book.sheet_names()[first], found[1])


def _style(book: Any, xf: Any) -> Style:
    known = book.format_map.get(xf.format_key)
    colour = (
        book.colour_map.get(xf.background.pattern_colour_index) if xf.background.fill_pattern == 1 else None
    )
    return cell_style(
        (known and known.format_str) or BUILT_IN.get(xf.format_key, ""),
        f"#{bytes(colour).hex().upper()}" if colour else "",
        bool(book.font_list[xf.font_index].struck_out),
    )
