"""OpenDocument spreadsheets, as LibreOffice saves them."""

import re
from datetime import datetime
from xml.etree.ElementTree import Element

from riskflow.sheets.cells import Sheet, Style, Value, raised
from riskflow.sheets.formulas import Formula
from riskflow.sheets.grid import Grid, sheets
from riskflow.sheets.limits import LARGE, check_columns, check_rows, check_xml_rows
from riskflow.sheets.number_formats import shown_prefix
from riskflow.sheets.package import Package, attributes, children, events, local

_DURATION = re.compile(r"-?P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_SPACES = {"s": " ", "tab": " ", "line-break": "\n"}


def read_ods(file: str, package: Package) -> list[Sheet]:
    """The sheets of an OpenDocument spreadsheet, hidden ones included."""
    styles = _Styles()
    for element in package.root("styles.xml").iter() if "styles.xml" in package else ():
        styles.take(element)
    if package.size("content.xml") > LARGE:
        check_xml_rows(
            file, package.chunks("content.xml"), b"<table:table-row[ >]", b"<text:p", b"<table:table "
        )
    tables: list[_Table] = []
    for event, element in events(package.chunks("content.xml"), "start", "end"):
        name = local(element.tag)
        if event == "start":
            if name == "table":
                found = attributes(element)
                hidden = styles.properties(found.get("style-name", "")).get("display") == "false"
                tables.append(_Table(Grid(file, found.get("name", ""), hidden), styles))
        elif name == "table-row":
            tables[-1].add_row(element)
            element.clear()
        elif name == "table-column":
            tables[-1].add_column(attributes(element))
        else:
            styles.take(element)
    return sheets([table.grid for table in tables])


class _Styles:
    def __init__(self) -> None:
        self._properties: dict[str, dict[str, str]] = {}
        self._numbers: dict[str, Style] = {}
        self._styles: dict[str, Style] = {}

    def take(self, element: Element) -> None:
        name = local(element.tag)
        if name == "style":
            found = attributes(element)
            parts = {key: value for part in element for key, value in attributes(part).items()}
            inherited = self.properties(found.get("parent-style-name", ""))
            self._properties[found.get("name", "")] = inherited | found | parts
        elif name == "number-style":
            unit, prefix, places, width = "", "", 0, 0
            for part in element:
                if local(part.tag) == "text":
                    unit += part.text or ""
                elif local(part.tag).endswith("number"):
                    found = attributes(part)
                    unit, prefix = "", shown_prefix(unit)
                    places = int(found.get("min-decimal-places", found.get("decimal-places", 0)))
                    width = int(found.get("min-integer-digits", 0)) if prefix else 0
            shown = Style(unit=unit.strip(), places=places, prefix=prefix, width=width)
            self._numbers[attributes(element).get("name", "")] = shown

    def properties(self, name: str) -> dict[str, str]:
        return self._properties.get(name, {})

    def is_raised(self, name: str) -> bool:
        return re.match(r"super|[1-9]", self.properties(name).get("text-position", "")) is not None

    def __getitem__(self, name: str) -> Style:
        if name not in self._styles:
            found = self.properties(name)
            shown = self._numbers.get(found.get("data-style-name", ""), Style())
            fill = found.get("background-color", "").upper()
            struck = found.get("text-line-through-style", "none") != "none"
            self._styles[name] = shown._replace(
                fill=fill if re.fullmatch("#[0-9A-F]{6}", fill) else "", struck=struck
            )
        return self._styles[name]


class _Table:
    def __init__(self, grid: Grid, styles: _Styles) -> None:
        self.grid = grid
        self._styles = styles
        self._rows = 0
        self._columns: list[tuple[int, str]] = [(0, "")]  # the last of each run, and its cells' style

    def add_column(self, found: dict[str, str]) -> None:
        first = self._columns[-1][0] + 1
        last = first + int(found.get("number-columns-repeated", 1)) - 1
        self._columns.append((last, found.get("default-cell-style-name", "")))
        if found.get("visibility", "visible") != "visible":
            self.grid.hidden_columns.append((first, last))

    def add_row(self, row: Element) -> None:
        about = attributes(row)
        numbers = range(self._rows + 1, self._rows + 1 + int(about.get("number-rows-repeated", 1)))
        self._rows, start = numbers[-1], 1
        for cell in row:
            found = attributes(cell)
            columns = range(start, start + int(found.get("number-columns-repeated", 1)))
            start = columns.stop
            for note in children(cell, "annotation"):
                lines = (_text(x, self._styles) for x in children(note, "p"))
                self.grid.notes[numbers[0], columns[0]] = "\n".join(lines)
            if local(cell.tag) != "table-cell" or not (
                children(cell, "p") or {"formula", "value-type"} & set(found)
            ):
                continue
            check_rows(self.grid.name, len(numbers))
            check_columns(self.grid.name, len(columns))
            if about.get("visibility", "visible") != "visible":
                self.grid.hidden_rows.update(numbers)
            for column in columns:
                default = next((name for last, name in self._columns if column <= last), "")
                style = self._styles[found.get("style-name", about.get("default-cell-style-name", default))]
                for number in numbers:
                    self._add_cell(number, column, cell, found, style)

    def _add_cell(self, row: int, column: int, cell: Element, found: dict[str, str], style: Style) -> None:
        rows, columns = (int(found.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
        if rows * columns > 1:
            self.grid.merges.append((row, column, row + rows - 1, column + columns - 1))
        paragraphs = children(cell, "p")
        text, kind = "\n".join(_text(line, self._styles) for line in paragraphs), found.get("value-type")
        formula = Formula(_as_in_excel(found["formula"]), (row, column)) if "formula" in found else None
        if formula and found.get("value", "0") == "0" and text in ("", "0"):
            if self.grid.refer(row, column, formula):
                return
            if not kind and not paragraphs:
                return self.grid.add_unsaved(row, column)
        if kind == "error" or (formula and re.fullmatch(r"Err:\d+|#[A-Z/0]+[!?]?", text)):
            return self.grid.add_error(row, column, text)
        spans = (
            attributes(span).get("style-name", "") for line in paragraphs for span in children(line, "span")
        )
        struck = style.struck or any(self._styles[name].struck for name in spans)
        style = style._replace(percent=kind == "percentage", struck=struck)
        self.grid.add(row, column, _value(found, text), style, formula)


def _as_in_excel(formula: str) -> str:
    """An OpenDocument formula with its references in Excel's notation.

    >>> _as_in_excel("of:=PRODUCT([.A1:.C1])*[$'My data'.B5]*0.5")
    "=PRODUCT(A1:C1)*'My data'!B5*0.5"
    """

    def cells(match: re.Match[str]) -> str:
        sheet, _, first = match[1].replace(":.", ":").rpartition(".")
        return f"{sheet.lstrip('$')}!{first}" if sheet else first

    return re.sub(r"\[([^\]]*)\]", cells, re.sub(r"^\w+:", "", formula))


def _value(found: dict[str, str], text: str) -> Value:
    kind = found.get("value-type")
    if kind in ("float", "percentage", "currency"):
        return float(found["value"])
    if kind == "boolean":
        return found["boolean-value"] == "true"
    if kind == "date":
        return datetime.fromisoformat(found["date-value"])
    if kind == "time" and (match := _DURATION.fullmatch(found["time-value"])):
        hours = sum(
            float(part or 0) * size
            for part, size in zip(match.groups(), (24, 1, 1 / 60, 1 / 3600), strict=True)
        )
        return f"{hours:.12g} h"
    return text or found.get("string-value", "")


def _text(element: Element, styles: _Styles) -> str:
    parts = ((_SPACES.get(local(x.tag)) or _text(x, styles)) + (x.tail or "") for x in element)
    text = (element.text or "") + "".join(parts)
    is_raised = local(element.tag) == "span" and styles.is_raised(attributes(element).get("style-name", ""))
    return raised(text) if is_raised else text
