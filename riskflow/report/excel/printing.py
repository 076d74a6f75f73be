"""What the workbooks that are meant for paper have in common: their look, and their page set-up."""

import textwrap
from functools import lru_cache
from typing import Any

from riskflow.report.excel.xlsx import as_text
from riskflow.results.study import Results

_PAPERS = {"a4": 9, "a3": 8, "letter": 1, "legal": 5}  # Excel's codes
_LINE, _HIGHEST = 12, 409  # points
_WRAPPED = ("head", "label", "text", "link")
_PLAIN = {"font_name": "Arial", "font_size": 9, "valign": "top"}
_BOX = {"border": 1, "border_color": "#9AA5B1", "text_wrap": True}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14, "font_color": "#16324F"},
    "line": {"font_color": "#56626F"},
    "note": {"font_size": 8, "text_wrap": True},
    "head": {**_BOX, "bold": True, "bg_color": "#DCE3EA", "valign": "bottom"},
    "turned": {
        **_BOX,
        "bold": True,
        "bg_color": "#DCE3EA",
        "rotation": 90,
        "align": "center",
        "valign": "bottom",
    },
    "label": {**_BOX, "bold": True, "valign": "vcenter"},
    "text": {**_BOX, "valign": "vcenter"},
    "link": {**_BOX, "valign": "vcenter", "font_color": "#16324F", "underline": 1},
    "entry": {**_BOX, "valign": "vcenter", "align": "left", "bg_color": "#FFFDF0"},
    "date": {
        **_BOX,
        "valign": "vcenter",
        "align": "left",
        "bg_color": "#FFFDF0",
        "num_format": "yyyy\\-mm\\-dd",
    },
    "mark": {**_BOX, "bold": True, "align": "center", "valign": "vcenter"},
    "differs": {**_BOX, "bold": True, "align": "center", "valign": "vcenter", "bg_color": "#FFEB9C"},
}


@lru_cache(maxsize=2**12)
def _lines(text: str, width: float) -> int:
    """About how many lines a text takes in a column. Not every program fits a row to its text on opening."""
    fits = int(1.1 * width)
    return sum(1 if len(x) <= fits else len(textwrap.wrap(x, fits)) for x in text.split("\n"))


class Pages:
    """Adds worksheets that print on the study's paper, one page wide, with the study named on every page."""

    def __init__(self, book: Any, results: Results, digest: str) -> None:
        about = results.study
        self._book, self._paper = book, _PAPERS.get(about.paper_size.lower(), 9)
        self.styles = {name: book.add_format(_PLAIN | style) for name, style in _STYLES.items()}
        self._widths: dict[str, list[float]] = {}
        facts = (about.heading[:60], about.document_number, about.revision and f"Revision {about.revision}")
        self.study = " · ".join(x[:60] for x in facts if x)
        origin = as_text(self.study[:85]).replace("&", "&&")  # a footer holds 255 characters
        self._footer = f"&L&7 {origin} · riskflow {results.version} · digest {digest[:16]}&R&7&A"

    def add(self, name: str, widths: list[float], *, is_wide: bool = False, is_one_page: bool = False) -> Any:
        """A new worksheet with columns of these widths."""
        sheet = self._book.add_worksheet(name)
        self._widths[name] = widths
        sheet.set_paper(self._paper)
        if is_wide:
            sheet.set_landscape()
        sheet.fit_to_pages(1, int(is_one_page))
        sheet.set_margins(0.55, 0.55, 0.55, 0.7)
        sheet.set_footer(self._footer)
        sheet.hide_gridlines(2)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        return sheet

    def write(
        self, sheet: Any, row: int, *cells: tuple[str | None, str], start: int = 0, least: float = 16
    ) -> None:
        """Write texts side by side, each with the name of its style, in a row high enough for them all."""
        widths, lines = self._widths[sheet.name], 1
        for column, (text, style) in enumerate(cells, start):
            if text:
                lines = max(lines, _lines(text, widths[column]) if style in _WRAPPED else 1)
                sheet.write_string(row, column, as_text(text), self.styles[style])
            else:
                sheet.write_blank(row, column, None, self.styles[style])
        sheet.set_row(row, min(_HIGHEST, max(least, 5 + _LINE * lines)))

    def title(self, sheet: Any, text: str, kind: str = "") -> None:
        """Write the first two rows: the title, and under it the study."""
        self.write(sheet, 0, (text, "title"), least=22)
        self.write(sheet, 1, (f"{kind} · {self.study}" if kind else self.study, "line"))

    def note(self, sheet: Any, row: int, text: str) -> None:
        """Write a paragraph across all the columns."""
        widths = self._widths[sheet.name]
        sheet.merge_range(row, 0, row, len(widths) - 1, "", self.styles["note"])
        self.write(sheet, row, (text, "note"), least=8 + _LINE * _lines(text, sum(widths)))
