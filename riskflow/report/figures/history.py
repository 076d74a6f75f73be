"""The chart of PFD(t) through a SIF's real history."""

import math
from datetime import date

from riskflow.notation import scientific
from riskflow.report.figures.charts import BAND_FILLS, log_axis
from riskflow.report.figures.drawing import INK, MUTED, NAVY, RED, WIDTH, Drawing
from riskflow.results.operations import OperatedSif, Operations

_LEFT, _RIGHT, _TOP, _BOTTOM = 52, WIDTH - 44, 8, 108


def pfd_history(sif: OperatedSif, operations: Operations) -> Drawing:
    """PFD(t) over the SIL bands and the calendar, with lines for its average and its target."""
    drawing = Drawing(WIDTH, _BOTTOM + 34, "PFD through the history")
    marks = [value for value in (sif.pfd, sif.required_pfd) if value]
    first = max(0, -math.floor(math.log10(max(*sif.values, *marks, 1e-12))) - 1)
    last = min(first + 7, max(first + 3, -math.floor(math.log10(min(marks, default=1e-12))) + 1))
    y = log_axis(10.0**-last, 10.0**-first, _BOTTOM, _TOP)

    def x(hours: float) -> float:
        return _LEFT + (_RIGHT - _LEFT) * hours / operations.hours

    for decade in range(first, last + 1):
        top, bottom = y(10.0**-decade), y(10.0 ** -(decade + 1))
        drawing.text(_LEFT - 4, top + 3, scientific(10.0**-decade), 8, MUTED, "end")
        if decade < last:
            drawing.box(_LEFT, top, _RIGHT - _LEFT, bottom - top, BAND_FILLS[min(decade, 4)], "#ffffff")
        if decade < last and 1 <= decade <= 4:
            drawing.text(_RIGHT + 6, (top + bottom) / 2 + 3, f"SIL {decade}", 8.5, NAVY, "start", True)
    for hours, label in _ticks(operations):
        drawing.line([(x(hours), _BOTTOM), (x(hours), _BOTTOM + 3)], MUTED)
        drawing.text(x(hours), _BOTTOM + 13, label, 8, MUTED)
    drawing.line([(x(time), y(value)) for time, value in zip(sif.times, sif.values, strict=True)], NAVY, 1)
    lines = (
        (sif.pfd, sif.required_pfd, "PFDavg so far", NAVY, "5 3"),
        (sif.required_pfd, sif.pfd, "target PFDavg", RED, "none"),
    )
    for number, (value, other, text, colour, dash) in enumerate(lines):
        if value:
            key = _LEFT + 260 * number
            drawing.line([(_LEFT, y(value)), (_RIGHT, y(value))], colour, 1.2, dash)
            drawing.line([(key, _BOTTOM + 26), (key + 22, _BOTTOM + 26)], colour, 1.2, dash)
            drawing.text(
                key + 27, _BOTTOM + 29, f"{text} {scientific(value, against=other)}", 8.5, INK, "start"
            )
    return drawing


def _ticks(operations: Operations) -> list[tuple[float, str]]:
    """At most a dozen first days of years or months, each as its hours from the start and its label."""
    start, end = (date.fromisoformat(x or "") for x in (operations.start, operations.end))
    months = range(12 * start.year + start.month - (start.day == 1), 12 * end.year + end.month)
    step = next(n for n in (1, 2, 3, 6, 12, 24, 60, 120, 1200, 12000) if len(months) <= 9 * n)
    days = (date(n // 12, n % 12 + 1, 1) for n in months if n % step == 0)
    return [(24.0 * (day - start).days, day.isoformat()[: 4 if step >= 12 else 7]) for day in days]
