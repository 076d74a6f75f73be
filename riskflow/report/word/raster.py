"""An SVG drawing as a PNG picture, for the programs that cannot show SVG. It needs neither Pango nor a browser.

It draws all that riskflow's figures use. Of a logo it draws the plain shapes and text, without gradients or clipping.
"""

import io
import math
import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import cycle, pairwise

from fontTools.misc.bezierTools import cubicPointAtT
from fontTools.misc.transform import Transform
from fontTools.pens.basePen import BasePen
from fontTools.svgLib.path import parse_path
from fontTools.svgLib.path.shapes import PathBuilder
from lxml import etree
from PIL import Image, ImageDraw, ImageFont

from riskflow.report.html.templating import TEMPLATES
from riskflow.report.word.markup import Element, colour_of, declarations

Point = tuple[float, float]

_SMOOTHING = 2  # Pillow's lines are jagged, so it draws this much larger and reduces
_STEPS = 12  # straight pieces to a curve
_MOST_DASHES = 5000
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_INHERITED = ("fill", "stroke", "stroke-width", "stroke-dasharray", "font-size", "font-weight", "text-anchor")
_SHAPES = ("path", "rect", "circle", "ellipse", "line", "polyline", "polygon")


def numbers(text: str | None) -> list[float]:
    """The numbers in an attribute, without their units."""
    return [float(x) for x in _NUMBER.findall(text or "")]


def view_box(svg: Element) -> list[float]:
    """A drawing's left, top, width and height, in its own units."""
    box = numbers(svg.get("viewBox"))
    if len(box) != 4:
        box = [0, 0, _first(svg.get("width"), 300), _first(svg.get("height"), 150)]
    if min(box[2:]) <= 0:
        raise ValueError("the drawing has no size")
    return box


def png_of(svg: Element, pixels: int) -> bytes:
    """The drawing on white, this many pixels wide."""
    left, top, width, height = view_box(svg)
    scale = _SMOOTHING * pixels / width
    picture = Image.new("RGB", (_SMOOTHING * pixels, max(_SMOOTHING, round(scale * height))), "white")
    sheet = "".join(x.text or "" for x in svg.iter("{*}style"))
    rules = {name: declarations(body) for name, body in re.findall(r"\.([\w-]+)\s*\{([^{}]*)\}", sheet)}
    _draw(ImageDraw.Draw(picture), svg, Transform().scale(scale).translate(-left, -top), {}, rules)
    file = io.BytesIO()
    picture.reduce(_SMOOTHING).save(file, "PNG", compress_level=3)
    return file.getvalue()


def _draw(
    canvas: ImageDraw.ImageDraw,
    element: Element,
    place: Transform,
    inherited: dict[str, str],
    rules: dict[str, dict[str, str]],
) -> None:
    look = inherited | {name: element.get(name) for name in _INHERITED if element.get(name)}
    for name in element.get("class", "").split():
        look |= rules.get(name, {})
    look |= declarations(element.get("style"))
    place = _transformed(place, element.get("transform", ""))
    tag = etree.QName(element).localname
    if tag == "text":
        _text(canvas, element, place, look)
    elif tag in _SHAPES:
        _shape(canvas, element, place, look)
    elif tag in ("svg", "g", "a", "switch"):
        for child in element.iterchildren("*"):
            _draw(canvas, child, place, look, rules)


def _transformed(place: Transform, steps: str) -> Transform:
    for name, arguments in re.findall(r"(\w+)\s*\(([^)]*)\)", steps):
        values = numbers(arguments)
        if name == "matrix":
            place = place.transform(values)
        elif name in ("translate", "scale"):
            place = getattr(place, name)(*values)
        elif name == "rotate":
            x, y = values[1:] or (0, 0)
            place = place.translate(x, y).rotate(math.radians(values[0])).translate(-x, -y)
    return place


def _first(text: str | None, default: float) -> float:
    return next(iter(numbers(text)), default)


def _paint(look: dict[str, str], name: str, default: str) -> str | None:
    value = look.get(name, default)
    return None if value in ("none", "transparent") else f"#{colour_of(value) or '808080'}"


@lru_cache(maxsize=64)
def _font(is_bold: bool, size: float) -> ImageFont.FreeTypeFont:
    file = TEMPLATES / "fonts" / ("DejaVuSans-Bold.ttf" if is_bold else "DejaVuSans.ttf")
    return ImageFont.truetype(str(file), size, layout_engine=ImageFont.Layout.BASIC)


def _text(canvas: ImageDraw.ImageDraw, element: Element, place: Transform, look: dict[str, str]) -> None:
    size = _first(look.get("font-size"), 16) * math.hypot(place.xx, place.xy)
    font = _font(look.get("font-weight") in ("bold", "600", "700", "800", "900"), min(max(size, 1), 2000))
    anchor = {"middle": "ms", "end": "rs"}.get(look.get("text-anchor", ""), "ls")
    point = place.transformPoint((_first(element.get("x"), 0), _first(element.get("y"), 0)))
    canvas.text(
        point, " ".join("".join(element.itertext()).split()), _paint(look, "fill", "black"), font, anchor
    )


class _Outline(BasePen):  # type: ignore[misc]
    """A path as lists of points."""

    def __init__(self) -> None:
        super().__init__()
        self.parts: list[list[Point]] = []

    def _moveTo(self, point: Point) -> None:
        self.parts.append([point])

    def _lineTo(self, point: Point) -> None:
        self.parts[-1].append(point)

    def _curveToOne(self, *points: Point) -> None:
        start = self.parts[-1][-1]
        self.parts[-1] += [cubicPointAtT(start, *points, n / _STEPS) for n in range(1, _STEPS + 1)]

    def _closePath(self) -> None:
        self.parts[-1].append(self.parts[-1][0])


def _shape(canvas: ImageDraw.ImageDraw, element: Element, place: Transform, look: dict[str, str]) -> None:
    builder, outline = PathBuilder(), _Outline()
    try:
        geometry = {name: value for name, value in element.items() if name != "transform"}
        builder.add_path_from_element(etree.Element(element.tag, geometry))
        for path in builder.paths:
            parse_path(path, outline)
    except (ValueError, TypeError, IndexError):  # as a browser does, draw it up to the fault
        pass
    parts = [place.transformPoints(points) for points in outline.parts if len(points) > 1]
    if parts and (fill := _paint(look, "fill", "black")):
        parts.sort(key=lambda points: -abs(_area(points)))
        is_clockwise = _area(parts[0]) > 0
        for points in parts:
            if area := _area(points):  # a part that turns the other way is a hole, as in a letter
                canvas.polygon(points, fill if (area > 0) == is_clockwise else "white")
    if stroke := _paint(look, "stroke", "none"):
        scale = math.hypot(place.xx, place.xy)
        width = max(1, round(scale * _first(look.get("stroke-width"), 1)))
        pattern = [scale * x for x in numbers(look.get("stroke-dasharray"))]
        for points in parts:
            for piece in _dashes(points, pattern):
                canvas.line(piece, stroke, width, joint="curve")


def _area(points: list[Point]) -> float:
    return sum(a[0] * b[1] - a[1] * b[0] for a, b in pairwise([*points, points[0]])) / 2


def _dashes(points: list[Point], pattern: list[float]) -> Iterator[list[Point]]:
    """The pieces of a line that a dash pattern draws."""
    length = sum(math.dist(a, b) for a, b in pairwise(points))
    if not pattern or min(pattern) <= length / _MOST_DASHES:
        yield points
        return
    lengths = cycle(pattern)
    left, is_drawn, piece = next(lengths), True, [points[0]]
    for start, end in pairwise(points):
        while (distance := math.dist(start, end)) > left:
            share = left / distance
            start = (start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1]))
            if is_drawn:
                yield [*piece, start]
            left, is_drawn, piece = next(lengths), not is_drawn, [start]
        left -= distance
        piece.append(end)
    if is_drawn:
        yield piece
