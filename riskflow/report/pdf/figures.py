"""riskflow's own drawings, turned straight into PDF operators. WeasyPrint takes twenty times as long over one."""

import re
from collections.abc import Callable
from html import unescape
from typing import Any

from fontTools.pens.basePen import BasePen
from fontTools.svgLib.path import parse_path

from riskflow.report.pdf.shared_fonts import SharedFonts

# Whatever else a house style may draw is left to WeasyPrint.
_NUMBERS = "|".join(["x", "y", "width", "height", "rx", "cx", "cy", "r", "font-size", "stroke-width"])
_ATTRIBUTE = (
    rf' (?:(?:{_NUMBERS})="-?\d+(?:\.\d+)?"|(?:fill|stroke)="(?:#[0-9a-f]{{6}}|none)"|d="[^"]*"'
    r'|stroke-dasharray="(?:none|[\d. ]+)"|text-anchor="(?:start|middle|end)"|font-weight="(?:normal|bold)")'
)
_SVG = re.compile(
    r'<svg( [^>]*viewBox="0 0 ([\d.]+) ([\d.]+)"[^>]* font-family="Report Sans[^>]*)>(.*?)</svg>', re.S
)
_SHAPE = re.compile(rf"\s*<(rect|circle|path|text)((?:{_ATTRIBUTE})*)>([^<]*)</\1>\s*")
_PAIR = re.compile(r'([a-z-]+)="([^"]*)"')
_ANCHORS = {"start": 0.0, "middle": 0.5, "end": 1.0}
_PAINTS = {(True, True): "B", (True, False): "f", (False, True): "S", (False, False): "n"}

Painter = Callable[..., None]


def taken_figures(html: str, fonts: SharedFonts) -> tuple[str, list[Painter]]:
    """The HTML with its drawings emptied and numbered, and the function that paints each."""
    painters: list[Painter] = []

    def emptied(match: re.Match[str]) -> str:
        shapes = [(tag, dict(_PAIR.findall(x)), unescape(text)) for tag, x, text in _SHAPE.findall(match[4])]
        if _SHAPE.sub("", match[4]) or not fonts.can_show("".join(text for *_, text in shapes)):
            return match[0]
        operators = [_label(x, text, fonts) if tag == "text" else _shape(tag, x) for tag, x, text in shapes]
        painters.append(_painter("\n".join(operators), float(match[2]), float(match[3])))
        return f'<svg data-figure="{len(painters) - 1}"{match[1]}></svg>'

    return _SVG.sub(emptied, html), painters


def place_figures(page: Any, painters: list[Painter]) -> None:
    """Have each emptied drawing on a WeasyPrint page painted by its function."""
    for box in page._page_box.descendants():
        if hasattr(box, "replacement") and (number := box.element.get("data-figure")):
            box.replacement.draw = painters[int(number)]


def _painter(operators: str, own_width: float, own_height: float) -> Painter:
    def paint(stream: Any, width: float, height: float, *_: object) -> None:
        scale = min(width / own_width, height / own_height)
        x, y = (width - scale * own_width) / 2, (height - scale * own_height) / 2
        stream.stream.append(f"q {scale:.5f} 0 0 {scale:.5f} {x:.2f} {y:.2f} cm 4 M\n{operators}\nQ".encode())

    return paint


def _label(own: dict[str, str], text: str, fonts: SharedFonts) -> str:
    size, weight = float(own.get("font-size", 16)), own.get("font-weight", "normal")
    operators, width = fonts.shown(" ".join(filter(None, text.split(" "))), weight, size)
    x = float(own.get("x", 0)) - width * _ANCHORS[own.get("text-anchor", "start")]
    colour = _colour(own.get("fill", "#000000"), "rg")
    return f"{colour}BT 1 0 0 -1 {x:.2f} {own.get('y', 0)} Tm {operators} ET"


def _shape(tag: str, own: dict[str, str]) -> str:
    fill, stroke = _colour(own.get("fill", "#000000"), "rg"), _colour(own.get("stroke", "none"), "RG")
    dashes = own.get("stroke-dasharray", "").replace("none", "")
    line = f"{own.get('stroke-width', 1)} w [{dashes}] 0 d " if stroke else ""
    return f"{fill}{stroke}{line}{_outline(tag, own)} {_PAINTS[bool(fill), bool(stroke)]}"


def _outline(tag: str, own: dict[str, str]) -> str:
    names = ("x", "y", "width", "height", "rx", "cx", "cy", "r")
    x, y, width, height, rx, cx, cy, r = (float(own.get(name, 0)) for name in names)
    if tag == "rect" and not rx:
        return f"{x} {y} {width} {height} re"
    if tag == "rect":
        r = min(rx, width / 2, height / 2)
        across, down, arc = width - 2 * r, height - 2 * r, f"a{r} {r} 0 0 1"
        path = f"M{x + r} {y}h{across}{arc} {r} {r}v{down}{arc} {-r} {r}"
        path += f"h{-across}{arc} {-r} {-r}v{-down}{arc} {r} {-r}z"
    elif tag == "circle":
        path = f"M{cx - r} {cy}a{r} {r} 0 0 1 {2 * r} 0a{r} {r} 0 0 1 {-2 * r} 0z"
    else:
        path = own.get("d", "")
    pen = _Pen()
    parse_path(path, pen)
    return " ".join(pen.operators)


def _colour(value: str, operator: str) -> str:
    return (
        ""
        if value == "none"
        else "".join(f"{x / 255:.3f} " for x in bytes.fromhex(value[1:])) + f"{operator} "
    )


class _Pen(BasePen):  # type: ignore[misc]
    """Collects a path as PDF operators."""

    def __init__(self) -> None:
        super().__init__()
        self.operators: list[str] = []

    def _add(self, operator: str, *points: tuple[float, float]) -> None:
        self.operators += [*(f"{x:.2f} {y:.2f}" for x, y in points), operator]

    def _moveTo(self, point: tuple[float, float]) -> None:
        self._add("m", point)

    def _lineTo(self, point: tuple[float, float]) -> None:
        self._add("l", point)

    def _curveToOne(self, *points: tuple[float, float]) -> None:
        self._add("c", *points)

    def _closePath(self) -> None:
        self._add("h")
