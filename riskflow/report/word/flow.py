"""Text gathered into paragraphs, with white space treated as a browser treats it."""

import re

from riskflow.report.word.context import HEADINGS, Context
from riskflow.report.word.markup import Block, Paragraph, escaped, run, shading
from riskflow.report.word.styles import Styles

_HEADINGS = {*HEADINGS.values(), "TOC Heading", "caption"}
_SPACES = re.compile(r"[ \t\r\n]+")


class Flow:
    """The paragraphs and tables of a section or a cell, as they are written."""

    def __init__(self, styles: Styles, marks: list[str]) -> None:
        """`marks` holds the bookmarks that wait for text, which may come in another flow."""
        self.blocks: list[Block] = []
        self.item: tuple[int, int] | None = None  # the numbering of a list item that has no paragraph yet
        self._styles, self._marks = styles, marks
        self._open: Paragraph | None = None
        self._space: Context | None = None  # of a space that counts only if text follows it
        self._is_line_empty = True

    def text(self, text: str | None, context: Context) -> None:
        """Add text to the open paragraph, or begin one."""
        if not text:
            return
        for number, line in enumerate(text.split("\n") if context.keeps_lines else [text]):
            if number and self._open:
                self.line_break(context)
            line = _SPACES.sub(" ", line)
            if line.startswith(" "):
                self._space = self._space or context
            if words := line.strip(" "):
                if self._space == context and not self._is_line_empty:
                    words, self._space = f" {words}", None
                self.add(self._run(words, context), context)
                self._space = context if line.endswith(" ") else None

    def line_break(self, context: Context) -> None:
        """End the line, within the paragraph."""
        self._space = None
        self.add("<w:r><w:br/></w:r>", context)
        self._is_line_empty = True

    def add(self, runs: str, context: Context) -> None:
        """Add finished runs to the open paragraph, or begin one."""
        paragraph = self._open or self.begin(context)
        if self._space and not self._is_line_empty:
            paragraph.runs.append(self._run(" ", self._space))
        paragraph.runs += [*self._marks, runs]
        self._marks.clear()
        self._space, self._is_line_empty = None, False

    def begin(self, context: Context) -> Paragraph:
        """A new paragraph, which is then the open one."""
        self.end()
        self._open = Paragraph(
            self._styles[context.paragraph],
            keeps_with_next=context.keeps_with_next,
            alignment=context.alignment,
            numbering=self.item,
        )
        if context.paragraph in _HEADINGS and self._styles.is_numbered(context.paragraph):
            self._open.numbering = (0, 0)  # the text has the record's number, so the template must add none
        self.item = None
        self.blocks.append(self._open)
        return self._open

    def end(self) -> None:
        """Close the open paragraph, if there is one."""
        if self._open and self._open.runs[-1:] == ["<w:r><w:br/></w:r>"]:
            self._open.runs.pop()
        self._open, self._space, self._is_line_empty = None, None, True

    def table(self, markup: str) -> None:
        """Add a table, and the paragraph without which Word would join it to the next."""
        self.end()
        if markup:
            self.blocks += [markup, Paragraph(self._styles["Report Gap"])]

    def _run(self, text: str, context: Context) -> str:
        look = f'<w:rStyle w:val="{escaped(self._styles[context.character])}"/>' if context.character else ""
        if context.is_bold:
            look += "<w:b/>"
        if context.is_italic:
            look += "<w:i/>"
        if context.colour:
            look += f'<w:color w:val="{context.colour}"/>'
        if context.background:
            look += shading(context.background)
        if context.script:
            look += f'<w:vertAlign w:val="{context.script}"/>'
        markup = run(text, look)
        return f'<w:hyperlink w:anchor="{context.link}">{markup}</w:hyperlink>' if context.link else markup
