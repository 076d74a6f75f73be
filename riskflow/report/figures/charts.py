"""The SIL scale, the PFD(t) sawtooth and the tornado chart."""

import math
from collections.abc import Callable

from riskflow.methods import TIME_DEPENDENT
from riskflow.notation import YEAR, scientific, sil_name
from riskflow.report.figures.drawing import (
    GREEN,
    INK,
    MUTED,
    NAVY,
    RED,
    RULE,
    WIDTH,
    Drawing,
    Label,
    text_width,
)
from riskflow.results.sifs import Curve, SifResult
from riskflow.sil_bands import pfd_limit, pfh_limit

BAND_FILLS = ("#f3f4f6", "#e4ecf4", "#d0deec", "#b9cee3", "#a0bcd8", "#f3f4f6")
MOST_BARS = 12


def log_axis(low: float, high: float, start: float, end: float) -> Callable[[float], float]:
    """Maps `low` to `start` and `high` to `end`, and holds other values at the edges."""
    return lambda value: (
        start + (end - start) * math.log(min(high, max(low, value)) / low) / math.log(high / low)
    )


def _measure(sif: SifResult) -> tuple[float | None, float | None]:
    return (sif.pfd, sif.required_pfd) if sif.mode == "low" else (sif.pfh, sif.required_pfh)


def sil_scale(sif: SifResult) -> Drawing:
    """The SIL bands on a log scale, marked with the required, achieved and any upgraded PFD or PFH."""
    limit = pfd_limit if sif.mode == "low" else pfh_limit
    achieved, required = _measure(sif)
    upgrade = sif.advised
    drawing = Drawing(WIDTH, 110 if upgrade else 92, "Target against achieved")
    x = log_axis(limit(6), limit(0), WIDTH - 20, 20)
    for sil, fill in enumerate(BAND_FILLS):
        left, right = x(limit(sil)), x(limit(sil + 1))
        drawing.box(left, 36, right - left, 28, fill, "#ffffff")
        drawing.text((left + right) / 2, 48, sil_name(sil), 9, NAVY, bold=0 < sil < 5)
    for sil in range(7):
        drawing.text(x(limit(sil)), 32, scientific(limit(sil)), 7.5, MUTED)

    def label(value: float, y: float, text: str, colour: str) -> tuple[float, float]:
        half = text_width(text, 9, True) / 2
        middle = min(WIDTH - half, max(half, x(value)))
        drawing.text(middle, y, text, 9, colour, bold=True)
        return middle - half - 2, middle + half + 2

    if required is not None:
        drawing.line([(x(required), 14), (x(required), 23)], INK, 1.6)
        drawing.line([(x(required), 35), (x(required), 38)], INK, 1.6)
        drawing.line([(x(required), 51), (x(required), 68)], INK, 1.6)
        drawing.add("path", d=f"M{x(required):.1f} 25l-5 -9h10z", fill=INK)
        label(required, 10, f"Target {scientific(required, against=achieved)}", INK)
    marks = [(achieved, "Achieved", {"met": GREEN, "missed": RED, "unknown": NAVY}[sif.checks[0].status], 88)]
    if upgrade:
        marks.append(
            (upgrade.pfd if sif.mode == "low" else upgrade.pfh, "With the recommended upgrade", GREEN, 106)
        )
    taken = (0.0, 0.0)
    for value, name, colour, y in marks:
        if value is not None:
            # A line passes behind the label above its own, so as not to strike out that figure.
            for start, end in ((58, 77), (91, y - 9)) if taken[0] < x(value) < taken[1] else ((58, y - 11),):
                drawing.line([(x(value), start), (x(value), end)], colour, 1.2)
            drawing.add("circle", cx=x(value), cy=58, r=4.5, fill=colour)
            taken = label(value, y, f"{name} {scientific(value, against=required)}", colour)
    return drawing


def sawtooth(sif: SifResult, curve: Curve) -> Drawing:
    """The chart of PFD(t) over the SIL bands, with lines for the achieved and the required PFDavg."""
    drawing = Drawing(WIDTH, 184, "PFD over time")
    left, right, top, bottom = 52, WIDTH - 120, 8, 150
    average = sif.methods[TIME_DEPENDENT] or 0.0
    marks = [value for value in (average, sif.required_pfd) if value]
    first = max(0, -math.floor(math.log10(max(curve.peak, *marks, 1e-12))) - 1)
    last = min(first + 8, max(first + 3, -math.floor(math.log10(min(marks, default=1e-12))) + 1))
    y = log_axis(10.0**-last, 10.0**-first, bottom, top)
    for decade in range(first, last + 1):
        edge = y(10.0**-decade)
        drawing.text(left - 4, edge + 3, scientific(10.0**-decade), 8, MUTED, "end")
        if decade < last:
            drawing.box(
                left,
                edge,
                right - left,
                y(10.0 ** -(decade + 1)) - edge,
                BAND_FILLS[min(decade, 4)],
                "#ffffff",
            )
        if decade < last and (decade <= 4 or decade == first):
            sil = min(decade, 4)
            middle = (edge + y(10.0 ** -(decade + 1))) / 2
            drawing.text(
                right + 8,
                middle - 1,
                sil_name(sil) + (" or better" if sil == 4 else ""),
                8.5,
                NAVY,
                "start",
                True,
            )
            drawing.text(
                right + 8, middle + 9, f"{curve.time_in_sil[sil]:.1%} of the time", 8, MUTED, "start"
            )
    end = curve.times[-1]
    unit, name = (
        (YEAR, "years") if end > 2.5 * YEAR else (YEAR / 12, "months") if end > 2000 else (24, "days")
    )
    step = next(
        size * 10**power for power in range(6) for size in (1, 2, 5) if end / unit / (size * 10**power) <= 15
    )
    for tick in range(0, int(end / unit + 1e-3) + 1, step):
        x = left + (right - left) * tick * unit / end
        drawing.line([(x, bottom), (x, bottom + 3)], MUTED)
        drawing.text(x, bottom + 13, str(tick), 8, MUTED)
    drawing.text(right + 14, bottom + 13, name, 8, MUTED, "start")
    points = zip(curve.times, curve.values, strict=True)
    drawing.line([(left + (right - left) * time / end, y(value)) for time, value in points], NAVY, 1)
    key = left
    lines = (
        (average, "PFDavg (time-dependent)", NAVY, "5 3"),
        (sif.required_pfd, "target PFDavg", RED, "none"),
    )
    for value, text, colour, dash in lines:
        if value:
            drawing.line([(left, y(value)), (right, y(value))], colour, 1.2, dash)
            drawing.line([(key, bottom + 26), (key + 22, bottom + 26)], colour, 1.2, dash)
            figure = scientific(value, against=sif.required_pfd if value == average else average)
            drawing.text(key + 27, bottom + 29, f"{text} {figure}", 8.5, INK, "start")
            key += 260
    return drawing


def tornado(sif: SifResult) -> Drawing:
    """The sensitivity chart: the PFD or PFH at each parameter's low and high value, for at most MOST_BARS."""
    achieved, required = _measure(sif)
    base, bars = achieved or 0.0, sif.sensitivities[:MOST_BARS]
    values = [base, *(value for bar in bars for value in (bar.at_low, bar.at_high))]
    show_required = required is not None and min(values) / 2 <= required <= max(values) * 2
    values += [required] if required and show_required else []
    low, high = min(values), max(values)
    drawing = Drawing(WIDTH, 34 + 17 * len(bars) + 16, "Sensitivity")
    bottom = drawing.height - 28

    def x(value: float) -> float:
        return 310 + (WIDTH - 380) * (value - low) / ((high - low) or 1)

    for number, bar in enumerate(bars):
        y = 20 + 17 * number
        drawing.label(240, y + 6, (238, 17), Label(f"{bar.subject}: {bar.parameter}", 8.5), anchor="end")
        (best, best_input), (worst, worst_input) = sorted(
            [(bar.at_low, bar.low_input), (bar.at_high, bar.high_input)]
        )
        for value in (best, worst):
            start, end = sorted((x(value), x(base)))
            drawing.box(start, y, end - start, 12, "#d9776f" if value > base else "#7fa6cc")
        drawing.text(min(x(best), x(base)) - 4, y + 9, best_input, 7.5, MUTED, "end")
        drawing.text(max(x(worst), x(base)) + 4, y + 9, worst_input, 7.5, MUTED, "start")
    drawing.line([(x(low), bottom + 2), (x(high), bottom + 2)], RULE)
    for value in (low, (low + high) / 2, high):
        drawing.line([(x(value), bottom + 2), (x(value), bottom + 5)], MUTED)
        drawing.text(x(value), bottom + 14, scientific(value), 7.5, MUTED)
    drawing.line([(x(base), 14), (x(base), bottom + 2)], NAVY)
    drawing.text(x(base), 10, f"as designed {scientific(base)}", 8.5, NAVY, bold=True)
    if required and show_required:
        drawing.line([(x(required), 16), (x(required), bottom + 2)], RED, 1.2, "4 2")
        drawing.text(x(required), bottom + 26, f"target {scientific(required)}", 8.5, RED)
    return drawing
