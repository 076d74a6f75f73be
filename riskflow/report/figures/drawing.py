"""Shapes on a page, in CSS pixels."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

WIDTH = 660  # of the text on an A4 page
INK, MUTED, NAVY, RULE, PALE = "#1c2530", "#56626f", "#16324f", "#c5ccd3", "#eef2f6"
RED, GREEN = "#b3261e", "#1b7a43"
_LEADING = 1.2


@dataclass
class Drawing:
    """One SVG figure: its size in CSS pixels, its title, and its shapes as (tag, attributes, text)."""

    width: float
    height: float
    title: str
    shapes: list[tuple[str, dict[str, object], str]] = field(default_factory=list)

    def add(self, tag: str, text: str = "", **attributes: object) -> None:
        """Append an SVG element. Underscores in attribute names become hyphens, and floats round to 0.1."""
        tidy = {
            k.replace("_", "-"): round(v, 1) if isinstance(v, float) else v for k, v in attributes.items()
        }
        self.shapes.append((tag, tidy, text))

    def box(self, x: float, y: float, width: float, height: float, fill: str, stroke: str = "none") -> None:
        """Append a rectangle whose top left corner is at (x, y)."""
        self.add("rect", x=x, y=y, width=width, height=height, fill=fill, stroke=stroke)

    def line(
        self, points: Iterable[tuple[float, float]], stroke: str = INK, width: float = 1, dash: str = "none"
    ) -> None:
        """Append straight segments through the points. `dash` is an SVG dash array."""
        path = "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in points)
        self.add("path", d=path, fill="none", stroke=stroke, stroke_width=width, stroke_dasharray=dash)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size: float = 9,
        fill: str = INK,
        anchor: str = "middle",
        bold: bool = False,
    ) -> None:
        """Append one line of text with its baseline at y. `anchor` puts its start, middle or end at x."""
        weight = "bold" if bold else "normal"
        self.add("text", text, x=x, y=y, font_size=size, fill=fill, text_anchor=anchor, font_weight=weight)

    def label(
        self, x: float, middle: float, size: tuple[float, float], *texts: "Label", anchor: str = "middle"
    ) -> None:
        """Append texts, one under another, in a box of this width and height that is centred on `middle`.

        The type is made smaller until all the words fit. Only those that do not fit at the least size are cut.
        """
        width, height = size
        for scale in (1.0, 0.92, 0.84, 0.76):
            lines = [
                (line, text._replace(size=text.size * scale))
                for text in texts
                for line in wrap(text.words, width, text.size * scale, 99, text.bold)
            ]
            if sum(text.size for _, text in lines) * _LEADING <= height:
                break
        while len(lines) > 1 and sum(text.size for _, text in lines) * _LEADING > height:
            lines[-2:] = [(lines[-2][0][:-1].rstrip() + "…", lines[-2][1])]
        y = middle - sum(text.size for _, text in lines) * _LEADING / 2
        for line, text in lines:
            self.text(x, y + text.size * 0.96, line, text.size, text.fill, anchor, text.bold)
            y += text.size * _LEADING


class Label(NamedTuple):
    """Words for a drawing, with their type."""

    words: str
    size: float
    bold: bool = False
    fill: str = INK


def text_width(text: str, size: float, bold: bool = False) -> float:
    """The width of a text in CSS pixels: a close upper estimate for DejaVu Sans."""
    ems = sum(
        0.36 if c in " iljtfr.,:;-()/'I" else 0.98 if c in "mwMW%" else 0.73 if c.isupper() else 0.63
        for c in text
    )
    return ems * size * (1.13 if bold else 1)


def wrap(text: str, width: float, size: float, most: int, bold: bool = False) -> list[str]:
    """Lines that fit a width. What is cut off ends in an ellipsis; the tables hold the whole text."""
    lines: list[str] = []
    rest = " ".join(text.split())[:300]
    while rest and len(lines) < most:
        end = len(rest)
        while end > 1 and text_width(rest[:end], size, bold) > width:
            end -= 1
        if end < len(rest) and len(lines) == most - 1:
            return [*lines, rest[: end - 1].rstrip() + "…"]
        if end < len(rest):
            end = (
                rest.rfind(" ", 1, end + 1) + 1 or max(rest.rfind(mark, 1, end) for mark in "-_/") + 1 or end
            )
        lines.append(rest[:end].strip())
        rest = rest[end:].strip()
    return lines
