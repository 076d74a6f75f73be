"""Plain tables as an xlsx file. openpyxl takes ten times as long, and stamps the file with the time."""

import io
import math
import re
import zipfile
from collections.abc import Iterator, Sequence
from datetime import date
from functools import lru_cache
from html import escape
from typing import Any, NamedTuple

from riskflow.sheets.cells import column_letters
from riskflow.sheets.package import OUTPUT_MARK

_MOST_ROWS, _MOST_TEXT = 1_048_575, 32_767  # Excel's
_UNSAFE = re.compile(r"[&<>\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "_": "_x005F_"}
_BASE = "http://schemas.openxmlformats.org"
_MAIN, _LINKS = f"{_BASE}/spreadsheetml/2006/main", f"{_BASE}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-"
_FILLS = ("16324F", "C6EFCE", "FFC7CE", "FFEB9C", "EEF2F6")
# Each style's number format and fill. The first is the default, and the second the header's.
_STYLES = {
    "": (0, 0), "head": (0, 2), "text": (0, 0), "small": (164, 0), "large": (165, 0), "share": (166, 0),
    "date": (167, 0), "entry": (167, 6), "pass": (0, 3), "fail": (0, 4), "incomplete": (0, 5), "missing": (0, 5),
}  # fmt: skip
_NUMBER_FORMATS = ("0.0000E+00", "#,##0.0", "0.0%", "yyyy\\-mm\\-dd")
_STYLE = {name: number for number, name in enumerate(_STYLES)}


class Sheet(NamedTuple):
    name: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]


class DateCell(NamedTuple):
    """A date for the reader to enter or, with a formula, one that follows from it. No text is ever a formula."""

    formula: str = ""


def render(sheets: Sequence[Sheet], creator: str, day: date) -> bytes:
    sheets = [
        Sheet(f"{sheet.name} {start // _MOST_ROWS + 1}" if start else sheet.name, sheet.columns, rows)
        for sheet in sheets
        for start in range(0, len(sheet.rows) or 1, _MOST_ROWS)
        for rows in [sheet.rows[start : start + _MOST_ROWS]]
    ]
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, xml in _parts(sheets, creator, day):
            entry = zipfile.ZipInfo(name)  # dated 1980
            entry.create_system = 0
            content = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n' + xml
            archive.writestr(entry, content.encode(errors="replace"), zipfile.ZIP_DEFLATED, 3)
    return buffer.getvalue()


def _parts(sheets: Sequence[Sheet], creator: str, day: date) -> Iterator[tuple[str, str]]:
    paths = [f"worksheets/sheet{number}.xml" for number in range(1, len(sheets) + 1)]
    kinds = {"workbook.xml": "sheet.main", "styles.xml": "styles", **dict.fromkeys(paths, "worksheet")}
    overrides = "".join(
        f'<Override PartName="/xl/{path}" ContentType="{_TYPE}officedocument.spreadsheetml.{kind}+xml"/>'
        for path, kind in kinds.items()
    )
    yield (
        "[Content_Types].xml",
        (
            f'<Types xmlns="{_BASE}/package/2006/content-types">'
            f'<Default Extension="rels" ContentType="{_TYPE}package.relationships+xml"/>'
            '<Default Extension="xml" ContentType="application/xml"/>'
            f'<Override PartName="/docProps/core.xml" ContentType="{_TYPE}package.core-properties+xml"/>'
            f"{overrides}</Types>"
        ),
    )
    core = f"{_BASE}/package/2006/relationships/metadata/core-properties"
    yield "_rels/.rels", _links({"xl/workbook.xml": f"{_LINKS}/officeDocument", "docProps/core.xml": core})
    yield (
        "docProps/core.xml",
        (
            f'<cp:coreProperties xmlns:cp="{_BASE}/package/2006/metadata/core-properties" '
            'xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:dcterms="http://purl.org/dc/terms/" '
            f'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"><dc:creator>{escape(creator)}</dc:creator>'
            f'<cp:keywords>{OUTPUT_MARK}</cp:keywords><dcterms:created xsi:type="dcterms:W3CDTF">{day}T00:00:00Z'
            "</dcterms:created></cp:coreProperties>"
        ),
    )
    names = "".join(
        f'<sheet name="{escape(x.name)}" sheetId="{n}" r:id="rId{n}"/>' for n, x in enumerate(sheets, 1)
    )
    yield (
        "xl/workbook.xml",
        (
            f'<workbook xmlns="{_MAIN}" xmlns:r="{_LINKS}"><bookViews><workbookView/></bookViews>'
            f"<sheets>{names}</sheets></workbook>"
        ),
    )
    targets = dict.fromkeys(paths, f"{_LINKS}/worksheet") | {"styles.xml": f"{_LINKS}/styles"}
    yield "xl/_rels/workbook.xml.rels", _links(targets)
    yield "xl/styles.xml", _styles()
    for path, sheet in zip(paths, sheets, strict=True):
        yield f"xl/{path}", _worksheet(sheet)


def _links(targets: dict[str, str]) -> str:
    links = "".join(
        f'<Relationship Id="rId{number}" Type="{kind}" Target="{target}"/>'
        for number, (target, kind) in enumerate(targets.items(), 1)
    )
    return f'<Relationships xmlns="{_BASE}/package/2006/relationships">{links}</Relationships>'


def _styles() -> str:
    formats = "".join(
        f'<numFmt numFmtId="{n}" formatCode="{code}"/>' for n, code in enumerate(_NUMBER_FORMATS, 164)
    )
    face = '<sz val="11"/>{}<name val="Calibri"/>'
    fonts = (
        "<font>" + face.format("") + "</font><font><b/>" + face.format('<color rgb="FFFFFFFF"/>') + "</font>"
    )
    fills = '<fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>'
    fills += "".join(
        f'<fill><patternFill patternType="solid"><fgColor rgb="FF{colour}"/></patternFill></fill>'
        for colour in _FILLS
    )
    styles = "".join(
        f'<xf numFmtId="{code}" fontId="{int(name == "head")}" fillId="{fill}" borderId="0" xfId="0" '
        'applyNumberFormat="1" applyFont="1" applyFill="1" applyAlignment="1">'
        f'<alignment vertical="top" wrapText="{int(name == "text")}"/></xf>'
        for name, (code, fill) in _STYLES.items()
    )
    return (
        f'<styleSheet xmlns="{_MAIN}"><numFmts>{formats}</numFmts><fonts>{fonts}</fonts><fills>{fills}</fills>'
        "<borders><border><left/><right/><top/><bottom/><diagonal/></border></borders>"
        '<cellStyleXfs><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>'
        f'<cellXfs>{styles}</cellXfs><cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>'
        "</styleSheet>"
    )


def _worksheet(sheet: Sheet) -> str:
    letters = [column_letters(number) for number in range(1, len(sheet.columns) + 1)]
    widths = []
    for position, name in enumerate(sheet.columns):
        longest = max((len(x) for row in sheet.rows if type(x := row[position]) is str), default=0)
        width = min(66, max(longest, len(name) + 3, 10) + 2)
        widths.append(f'<col min="{position + 1}" max="{position + 1}" width="{width}" customWidth="1"/>')
    head = "".join(
        f'<c r="{x}1" {_text(name, "head")}</c>' for x, name in zip(letters, sheet.columns, strict=True)
    )
    rows = [f'<row r="1">{head}</row>']
    for number, row in enumerate(sheet.rows, 2):
        cells = [
            f'<c r="{letter}{number}" {_cell(value, column)}</c>'
            for letter, column, value in zip(letters, sheet.columns, row, strict=True)
            if value is not None and value != ""
        ]
        rows.append(f'<row r="{number}">{"".join(cells)}</row>')
    extent = f"A1:{letters[-1]}{len(rows)}"
    return (
        f'<worksheet xmlns="{_MAIN}"><dimension ref="{extent}"/><sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'
        f'<cols>{"".join(widths)}</cols><sheetData>{"".join(rows)}</sheetData><autoFilter ref="{extent}"/></worksheet>'
    )


def _cell(value: Any, column: str) -> str:
    if isinstance(value, str):
        return _text(value, value if column == "verdict" or value == "missing" else "text")
    if isinstance(value, float):
        if math.isinf(value):
            return _text("inf", "text")
        style = "share" if column in ("share", "sff", "coverage") else "small" if 0 < value < 1 else "large"
        return f's="{_STYLE[style]}"><v>{float(value)!r}</v>'
    if isinstance(value, bool):
        return f't="b"><v>{value:d}</v>'
    if isinstance(value, date):
        return f's="{_STYLE["date"]}"><v>{(value - date(1899, 12, 30)).days}</v>'
    if isinstance(value, DateCell):
        if value.formula:
            return f's="{_STYLE["date"]}" t="str"><f>{escape(value.formula)}</f><v></v>'
        return f's="{_STYLE["entry"]}">'
    return f's="0"><v>{value:d}</v>' if abs(value) < 1e300 else _text(str(value), "text")


@lru_cache(maxsize=4096)
def _text(text: str, style: str) -> str:
    safe = _UNSAFE.sub(lambda match: _ESCAPES.get(match[0], ""), text[:_MOST_TEXT])
    return f's="{_STYLE[style]}" t="inlineStr"><is><t xml:space="preserve">{safe}</t></is>'
