"""Excel 97 to 2003 workbooks."""

import io
from typing import Any

from riskflow.sheets.cells import ERROR_CODES, Sheet, Style
from riskflow.sheets.grid import Grid, sheets
from riskflow.sheets.number_formats import BUILT_IN, cell_style


class EncryptedError(Exception):
    """The workbook has a password."""


def read_xls(file: str, content: bytes) -> list[Sheet]:
    import xlrd

    if "EncryptedPackage".encode("utf-16-le") in content:  # an xlsx with a password has this container too
        raise EncryptedError
    try:
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except xlrd.biffh.XLRDError as error:
        raise EncryptedError if "encrypted" in str(error) else error from None
    styles = [_style(book, xf) for xf in book.xf_list]
    grids = []
    for sheet in book.sheets():
        grid = Grid(file, sheet.name, bool(sheet.visibility), bool(book.datemode))
        grid.merges += [(top + 1, left + 1, bottom, right) for top, bottom, left, right in sheet.merged_cells]
        grid.hidden_rows.update(row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden)
        grid.hidden_columns += [(c + 1, c + 1) for c, info in sheet.colinfo_map.items() if info.hidden]
        for row in range(sheet.nrows):
            for column, (kind, value) in enumerate(
                zip(sheet.row_types(row), sheet.row_values(row), strict=True)
            ):
                if kind == xlrd.XL_CELL_ERROR:
                    grid.add_error(row + 1, column + 1, ERROR_CODES.get(int(value), "#N/A"))
                elif value != "":
                    style = styles[sheet.cell_xf_index(row, column)]
                    runs = sheet.rich_text_runlist_map.get((row, column), ())
                    if any(book.font_list[font].struck_out for _, font in runs):
                        style = style._replace(struck=True)
                    grid.add(
                        row + 1, column + 1, bool(value) if kind == xlrd.XL_CELL_BOOLEAN else value, style
                    )
        grids.append(grid)
    return sheets(grids)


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
