"""Excel workbooks: xlsx and xlsm.

Read from their XML in one pass. openpyxl needs two to show both a formula and its saved value.
"""

import re
from collections.abc import Iterator
from datetime import datetime, time
from functools import cached_property
from xml.etree.ElementTree import Element

from riskflow.sheets.cells import Sheet, Style, raised
from riskflow.sheets.colours import indexed_colours, theme_colours, tinted
from riskflow.sheets.formulas import Formula, column_number
from riskflow.sheets.grid import Grid, sheets
from riskflow.sheets.limits import LARGE, check_xml_rows
from riskflow.sheets.number_formats import BUILT_IN, cell_style
from riskflow.sheets.package import AUTHOR, Package, attributes, children, items, local

_TRUE = ("1", "true")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_PLAIN = Style()


def read_xlsx(file: str, package: Package, main: str) -> list[Sheet]:
    """The worksheets of an xlsx or xlsm workbook, whose workbook part is named `main`."""
    book = _Book(package, main)
    grids = []
    for sheet in book.settings("sheet"):
        kind, part = book.parts[sheet["id"]]
        if kind == "worksheet":
            grids.append(
                Grid(file, sheet["name"], sheet.get("state", "visible") != "visible", book.from_1904)
            )
            book.fill(grids[-1], part)
            grids[-1].notes.update(_notes(package, part))
    return sheets(grids)


class _Book:
    def __init__(self, package: Package, main: str) -> None:
        self._package = package
        self._root = package.root(main)
        self.parts = package.relationships(main)
        self._by_kind = {kind: part for kind, part in self.parts.values() if part in package}
        self.from_1904 = any(found.get("date1904") in _TRUE for found in self.settings("workbookPr"))
        # Some writers save 0 for a formula that they did not calculate, and ask Excel to recalculate.
        self._stale = any(found.get("fullCalcOnLoad") in _TRUE for found in self.settings("calcPr"))
        theme = theme_colours(package.root(self._by_kind["theme"])) if "theme" in self._by_kind else []
        self._styles = (
            _styles(package.root(self._by_kind["styles"]), theme) if "styles" in self._by_kind else {}
        )
        self._shared: dict[str | None, Formula] = {}  # the formulas that are filled across or down a sheet

    def settings(self, name: str) -> list[dict[str, str]]:
        return [attributes(element) for element in self._root.iter() if local(element.tag) == name]

    @cached_property
    def _strings(self) -> list[tuple[str, bool]]:
        elements = items(self._package.chunks(self._by_kind["sharedStrings"]))
        return [_rich_text(element) for element in elements if local(element.tag) == "si"]

    def fill(self, grid: Grid, part: str) -> None:
        number = 0
        self._shared.clear()
        if self._package.size(part) > LARGE:
            chunks = _filled_chunks(self._package.chunks(part))
            check_xml_rows(grid.name, chunks, rb"<(?:\w+:)?row[ >]", rb"<(?:\w+:)?(?:[vf][ >]|is>)")
        for element in items(_filled_chunks(self._package.chunks(part)), "sheetData"):
            name = local(element.tag)
            if name == "row":
                number = int(element.get("r") or number + 1)
                self._row(grid, number, element)
            elif name == "mergeCells":
                ranges = (merge.attrib["ref"].partition(":") for merge in element)
                grid.merges += [(*_place(first), *_place(last or first)) for first, _, last in ranges]
            elif name == "cols":
                hidden = (column.attrib for column in element if column.get("hidden") in _TRUE)
                grid.hidden_columns += [(int(column["min"]), int(column["max"])) for column in hidden]

    def _row(self, grid: Grid, number: int, row: Element) -> None:
        if row.get("hidden") in _TRUE or row.get("ht") == "0":
            grid.hidden_rows.add(number)
        column = 0
        for cell in row:
            place = cell.get("r")
            column = column_number(place.rstrip("0123456789")) if place else column + 1
            if len(cell):
                self._cell(grid, number, column, cell)

    def _formula(self, element: Element, row: int, column: int) -> Formula:
        formula = Formula(element.text or "", (row, column))
        return (
            self._shared.setdefault(element.get("si"), formula) if element.get("t") == "shared" else formula
        )

    def _cell(self, grid: Grid, row: int, column: int, cell: Element) -> None:
        kind, style = cell.get("t", "n"), self._styles.get(cell.get("s", "0"), _PLAIN)
        saved = formula = None
        struck = False
        for child in cell:
            name = local(child.tag)
            if name == "v":
                saved = child.text or ("" if kind == "str" else None)
            elif name == "f":
                formula = self._formula(child, row, column)
            elif name == "is":
                saved, struck = _rich_text(child)
        if formula is not None and saved in (None, "0"):
            if grid.refer(row, column, formula):
                return
            if saved is None or self._stale:
                return grid.add_unsaved(row, column)
        if saved is None:
            return
        if kind == "s":
            saved, struck = self._strings[int(saved)]
        if kind == "n":
            grid.add(row, column, float(saved), style, formula)
        elif kind == "e":
            grid.add_error(row, column, saved)
        elif kind == "b":
            grid.add(row, column, saved in _TRUE, style)
        elif kind == "d":
            grid.add(row, column, (datetime if "-" in saved else time).fromisoformat(saved), style)
        else:
            grid.add(row, column, saved, style._replace(struck=True) if struck else style)


def _notes(package: Package, sheet: str) -> Iterator[tuple[tuple[int, int], str]]:
    """The notes of a sheet but for riskflow's own, each with its cell. Threaded comments have a copy among them."""
    for part in package.parts_of(sheet, "comments"):
        elements = list(package.root(part).iter())
        authors = [x.text for x in elements if local(x.tag) == "author"]
        own = str(authors.index(AUTHOR)) if AUTHOR in authors else None
        for note in (x for x in elements if local(x.tag) == "comment" and x.get("authorId") != own):
            text = "".join(_rich_text(x)[0] for x in children(note, "text"))
            yield _place(note.attrib["ref"].partition(":")[0]), text


def _filled_chunks(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """A sheet's XML without its long runs of rows that are only formatted."""
    rest = b""
    for chunk in chunks:
        rest += chunk
        cut = rest.rfind(b"<row ")
        cut = cut if cut > 0 else len(rest) if len(rest) > 2**20 else 0
        whole, rest = rest[:cut], rest[cut:]
        is_rows = whole.startswith(b'<row r="') and rest.startswith(b'<row r="')
        if not is_rows or b"v>" in whole or b"is>" in whole or b"f>" in whole:
            yield whole
    yield rest


def _place(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]), column_number(letters.replace("$", ""))


def _rich_text(element: Element) -> tuple[str, bool]:
    """The text, and whether any of it is struck through."""
    text, struck = "", False
    for child in element:
        name = local(child.tag)
        if name == "t":
            text += child.text or ""
        elif name == "r":
            run = _rich_text(child)[0]
            text += raised(run) if any(map(_is_raised, children(child, "rPr"))) else run
            struck |= bool(run.strip()) and any(map(_is_struck, children(child, "rPr")))
    if "_x" in text:
        text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return text, struck


def _is_struck(font: Element) -> bool:
    return any(strike.get("val", "1") in _TRUE for strike in children(font, "strike"))


def _is_raised(font: Element) -> bool:
    return any(place.get("val") == "superscript" for place in children(font, "vertAlign"))


def _styles(root: Element, theme: list[str]) -> dict[str, Style]:
    def listed(name: str) -> list[Element]:
        return [item for group in children(root, name) for item in group]

    def colour(fill: Element) -> str:
        solid = [pattern for pattern in fill if pattern.get("patternType") == "solid"]
        found = next((found for item in solid for found in children(item, "fgColor")), None)
        if found is None:
            return ""
        rgb = found.get("rgb", "")
        if "theme" in found.attrib:
            rgb = dict(enumerate(theme)).get(int(found.attrib["theme"]), "")
        elif "indexed" in found.attrib:
            own = [item.get("rgb", "") for item in root.iter() if local(item.tag) == "rgbColor"]
            rgb = dict(enumerate(own or indexed_colours())).get(int(found.attrib["indexed"]), "")
        return tinted(rgb, float(found.get("tint", 0)))

    codes = BUILT_IN | {
        int(item.attrib["numFmtId"]): item.get("formatCode", "") for item in listed("numFmts")
    }
    struck = dict(enumerate(map(_is_struck, listed("fonts"))))
    fills = dict(enumerate(map(colour, listed("fills"))))
    return {
        str(number): cell_style(
            codes.get(int(xf.get("numFmtId", 0)), ""),
            fills.get(int(xf.get("fillId", 0)), ""),
            struck.get(int(xf.get("fontId", 0)), False),
        )
        for number, xf in enumerate(listed("cellXfs"))
    }
