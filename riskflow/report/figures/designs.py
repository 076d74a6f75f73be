"""Pareto plots, and cost bars."""

import math
from collections.abc import Callable, Sequence
from itertools import combinations

from riskflow.notation import YEAR, money, scientific
from riskflow.report.figures.drawing import GREEN, INK, MUTED, NAVY, RED, RULE, WIDTH, Drawing, text_width
from riskflow.results.designs import Design, Marked, Search

_AXES: dict[str, tuple[str, Callable[[Design], float | None], Callable[[float], str]]] = {
    "cost": ("Life-cycle cost", lambda design: design.cost, money),
    "str": (
        "Spurious trips a year",
        lambda d: d.spurious_trip_rate and d.spurious_trip_rate * YEAR,
        scientific,
    ),
    "pfd": ("PFDavg", lambda design: design.pfd, scientific),
    "pfh": ("PFH, per hour", lambda design: design.pfh, scientific),
}
_FIRST = ("m0 -7l6.5 11h-13z", GREEN)  # the cheapest, or the best by another objective
_MARKS = {
    "today": ("m-5 -5h10v10h-10z", RED),
    "knee": ("m0 -7l7 7l-7 7l-7 -7z", "#d98200"),
}
_FILLS = (
    "#16324f",
    "#3f6f9f",
    "#8fb4d6",
    "#1b7a43",
    "#8cc5a1",
    "#d98200",
    "#f2c879",
    "#7a4b94",
    "#c5a8d6",
    "#b3261e",
    "#56626f",
    "#c5ccd3",
)
_LEFT, _TOP, _HEIGHT = 62, 24, 190


def _axis(values: Sequence[float], start: float, end: float) -> tuple[Callable[[float], float], list[float]]:
    """A logarithmic scale around the values, and round numbers to label it with."""
    positive = [value for value in values if value > 0] or [1.0]
    low, high = math.log10(min(positive)), math.log10(max(positive))
    margin = 0.06 * (high - low) or 0.1
    low, high = low - margin, high + margin
    ticks: list[float] = []
    for steps in ((1,), (1, 3), (1, 2, 5), (1, 1.5, 2, 3, 4, 6, 8), [n / 10 for n in range(10, 100)]):
        rounds = (step * 10.0**power for power in range(math.floor(low), math.ceil(high)) for step in steps)
        if len(ticks := [tick for tick in rounds if low <= math.log10(tick) <= high]) > 2:
            break
    ticks = ticks[:: math.ceil(len(ticks) / 7) or 1] or [float(f"{positive[0]:.4g}")]
    return lambda value: start + (end - start) * (math.log10(max(value, 10**low)) - low) / (high - low), ticks


def pareto_plots(search: Search, designs: Sequence[Design]) -> list[Drawing]:
    """A log-log scatter plot of the designs for each pair of known objectives: PFD or PFH, trips and cost."""
    marked = [item.design for item in search.marked]
    names = [name for name, (_, value, _) in _AXES.items() if all(value(d) is not None for d in marked)]
    return [_plot(across, up, designs, search.marked) for across, up in combinations(names, 2)][::-1]


def _plot(across: str, up: str, designs: Sequence[Design], marked: Sequence[Marked]) -> Drawing:
    (x_title, x_of, x_text), (y_title, y_of, y_text) = _AXES[across], _AXES[up]
    drawing, bottom = Drawing(WIDTH, _TOP + _HEIGHT + 34, f"{y_title} against {x_title}"), _TOP + _HEIGHT
    every = [*designs, *(item.design for item in marked)]
    x, x_ticks = _axis([x_of(design) or 0.0 for design in every], _LEFT, WIDTH - 20)
    y, y_ticks = _axis([y_of(design) or 0.0 for design in every], bottom, _TOP)
    for tick in x_ticks:
        drawing.line([(x(tick), _TOP), (x(tick), bottom)], RULE, 0.6)
        drawing.text(x(tick), bottom + 12, x_text(tick), 8, MUTED)
    for tick in y_ticks:
        drawing.line([(_LEFT, y(tick)), (WIDTH - 20, y(tick))], RULE, 0.6)
        drawing.text(_LEFT - 5, y(tick) + 3, y_text(tick), 8, MUTED, "end")
    drawing.box(_LEFT, _TOP, WIDTH - 20 - _LEFT, _HEIGHT, "none", MUTED)
    drawing.text(_LEFT, _TOP - 8, y_title, 9, NAVY, "start", bold=True)
    drawing.text((_LEFT + WIDTH) / 2, bottom + 27, x_title, 9, NAVY, bold=True)
    dots = sorted({(round(x(x_of(design) or 0.0)), round(y(y_of(design) or 0.0))) for design in designs})
    drawing.add("path", d="".join(f"M{a - 1.5} {b - 1.5}h3v3h-3z" for a, b in dots) or "M0 0", fill="#3f6f9f")
    for place, item in enumerate(marked):
        shape, colour = _MARKS.get(item.role, _FIRST)
        left = WIDTH - 90 * (len(marked) - place)
        for a, b in ((x(x_of(item.design) or 0.0), y(y_of(item.design) or 0.0)), (left, _TOP - 11)):
            drawing.add("path", d=f"M{a:.1f} {b:.1f}{shape}", fill=colour, stroke="#ffffff")
        drawing.text(left + 10, _TOP - 8, item.role.capitalize(), 8.5, INK, "start")
    return drawing


def cost_bars(marked: Sequence[Marked]) -> Drawing:
    """A stacked bar of life-cycle cost by heading for each marked design."""
    drawing = Drawing(WIDTH, 0, "Life-cycle cost by heading")
    scale = (WIDTH - 150) / (max(sum(item.costs.values()) for item in marked) or 1)
    fills = dict(zip(marked[0].costs, _FILLS, strict=True))
    for row, item in enumerate(marked):
        x, y = 70.0, 2 + 24 * row
        drawing.text(64, y + 13, item.role.capitalize(), 9, INK, "end")
        for heading, value in item.costs.items():
            drawing.box(x, y, value * scale, 18, fills[heading])
            x += value * scale
        drawing.text(x + 5, y + 13, money(item.design.cost), 9, INK, "start")
    x, y = 70.0, 24 * len(marked) + 6
    for heading in (heading for heading in fills if any(item.costs[heading] for item in marked)):
        if x + (width := text_width(heading, 8) + 24) > WIDTH:
            x, y = 70.0, y + 14
        drawing.box(x, y, 9, 9, fills[heading])
        drawing.text(x + 13, y + 8, heading, 8, INK, "start")
        x += width
    drawing.height = y + 14
    return drawing
