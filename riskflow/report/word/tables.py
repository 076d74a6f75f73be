"""HTML tables, and the report's coloured panels, as Word tables."""

from collections.abc import Callable

from riskflow.report.word.context import Context, within
from riskflow.report.word.grid import Cell, Row, column_widths, rows_of
from riskflow.report.word.markup import (
    AMBER,
    GREEN,
    NAVY,
    PALE,
    RED,
    Element,
    background_of,
    border,
    classes,
    escaped,
    shading,
)
from riskflow.report.word.styles import CELL_MARGIN, Styles

Fill = Callable[[Element | None, Context], str]  # gives the markup of a cell's content

_SMALL = {"compact", "working", "worksheet", "overview", "matrix"}
_ROW_FILLS = {"group": PALE, "total": PALE, "sum": "F7F9FB", "recommended": "E6F4EA"}
_ROW_HEIGHTS = {"sign": 680, "matrix": 480}  # twips
_PANELS = {"pass": (GREEN, "EFF8F2"), "fail": (RED, "FCF2F1"), "incomplete": (AMBER, "FDF6EA")}
_SHORT, _SHORT_TEXT = 8, 1000  # rows and characters, of a table that is kept on one page
_INNER_MARGIN, _PANEL_MARGIN = 280, 160


def table_of(table: Element, context: Context, styles: Styles, fill: Fill) -> str:
    """The table's markup. Empty if it has no cell."""
    rows, kinds = rows_of(table), set(classes(table))
    if not rows:
        return ""
    widths = column_widths(table, rows, context.width)
    text = "Report Table Small" if kinds & _SMALL else "Report Table Text"
    context = context._replace(paragraph=text, is_in_cell=True, list_depth=0, keeps_with_next=False)
    if "matrix" in kinds:
        context = context._replace(alignment="center")
    height = max((_ROW_HEIGHTS.get(kind, 0) for kind in kinds), default=0)
    is_whole = "matrix" in kinds or (len(rows) <= _SHORT and len(table.xpath("string()")) < _SHORT_TEXT)
    parts = []
    for row in rows:
        names = classes(row.element)
        is_kept = row.is_header or "group" in names or (is_whole and row is not rows[-1])
        own = within(row.element, context)._replace(
            keeps_with_next=is_kept, is_bold="group" in names or "total" in names
        )
        properties = "<w:cantSplit/>"
        if row.is_header:
            properties += "<w:tblHeader/>"
        elif height:
            properties += f'<w:trHeight w:val="{height}"/>'
        cells = "".join(_cell(cell, row, kinds, widths, own, fill) for cell in row.cells)
        parts.append(f"<w:tr><w:trPr>{properties}</w:trPr>{cells}</w:tr>")
    style = (
        "Report Matrix"
        if "matrix" in kinds
        else "Report Layout"
        if kinds & {"pair", "terms"}
        else "Report Table"
    )
    return table_markup(styles[style], widths, "".join(parts), rows[0].is_header)


def panel_of(panel: Element, context: Context, styles: Styles, fill: Fill) -> str:
    """A panel as a table of one cell, since it may hold paragraphs of several styles, and tables."""
    edge, ground = next((_PANELS[x] for x in classes(panel) if x in _PANELS), (NAVY, "F5F7F9"))
    margins = _margins(top=120, left=_PANEL_MARGIN, right=_PANEL_MARGIN)
    properties = f"<w:tcBorders>{border('left', edge, 24)}</w:tcBorders>{shading(ground)}{margins}"
    content = fill(panel, context._replace(width=context.width - 2 * _PANEL_MARGIN))
    row = f"<w:tr><w:trPr><w:cantSplit/></w:trPr>{_cell_markup(context.width, properties, content)}</w:tr>"
    return table_markup(styles["Report Layout"], [context.width], row)


def table_markup(style: str, widths: list[int], rows: str, has_header: bool = False) -> str:
    """A table of these rows, whose columns keep their widths."""
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    return (
        f'<w:tbl><w:tblPr><w:tblStyle w:val="{escaped(style)}"/><w:tblW w:w="{sum(widths)}" w:type="dxa"/>'
        f'<w:tblLayout w:type="fixed"/><w:tblLook w:val="{"0620" if has_header else "0600"}"/></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid>{rows}</w:tbl>"
    )


def _cell(cell: Cell, row: Row, kinds: set[str], widths: list[int], context: Context, fill: Fill) -> str:
    width = sum(widths[cell.column : cell.column + cell.columns])
    element = cell.element
    is_label = element is not None and element.tag == "th"
    ground = background_of(row.element) or next(
        (_ROW_FILLS[x] for x in classes(row.element) if x in _ROW_FILLS), ""
    )
    if row.is_header and not kinds & {"working", "matrix"}:
        ground, context = NAVY, context._replace(paragraph="Report Table Heading")
    elif row.is_header or (is_label and "matrix" in kinds):
        ground, context = PALE, context._replace(paragraph="Report Table Label")
    elif is_label:
        context = context._replace(is_bold=True)
    if element is not None and background_of(element):
        ground = background_of(element)
    properties = f'<w:gridSpan w:val="{cell.columns}"/>' if cell.columns > 1 else ""
    if cell.merge:
        properties += f'<w:vMerge w:val="{cell.merge}"/>'
    if ground:
        properties += shading(ground)
    if element is not None and "inner" in classes(element):
        properties += _margins(left=_INNER_MARGIN)
    elif kinds & {"pair", "terms"}:
        properties += _margins(left=CELL_MARGIN, right=CELL_MARGIN)
    if kinds & _ROW_HEIGHTS.keys():
        properties += '<w:vAlign w:val="center"/>'
    elif row.is_header:
        properties += '<w:vAlign w:val="bottom"/>'
    context = context._replace(width=max(width - 2 * CELL_MARGIN, CELL_MARGIN))
    return _cell_markup(width, properties, fill(None if cell.merge == "continue" else element, context))


def _cell_markup(width: int, properties: str, content: str) -> str:
    return f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{properties}</w:tcPr>{content}</w:tc>'


def _margins(**sides: int) -> str:
    margins = "".join(f'<w:{side} w:w="{twips}" w:type="dxa"/>' for side, twips in sides.items())
    return f"<w:tcMar>{margins}</w:tcMar>"
