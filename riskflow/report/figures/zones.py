"""An outcome's threat zones and its receptors, to scale."""

import math
from itertools import groupby

from riskflow.notation import metres, plain
from riskflow.report.figures.drawing import INK, MUTED, NAVY, WIDTH, Drawing, Label
from riskflow.results.consequences import OutcomeResult, ReceptorResult, ZoneResult

_RADIUS, _CENTRE, _MOST_RECEPTORS = 104, 122, 14
_FILLS = ("#ef9a93", "#f8c690", "#fbe48f", "#fdf3c8", "#eef2f6")


def zone_maps(outcome: OutcomeResult) -> list[Drawing]:
    """The maps of an outcome's threat zones: one for each effect, with screened and imported zones apart."""
    drawn = (zone for zone in outcome.zones if 0 < zone.distance < math.inf)
    groups = groupby(drawn, lambda zone: (zone.effect, zone.screened))
    return [_map(outcome, sorted(zones, key=lambda zone: zone.distance)) for _, zones in groups]


def _map(outcome: OutcomeResult, zones: list[ZoneResult]) -> Drawing:
    title = f"{zones[0].effect.capitalize()}, {'by screening' if zones[0].screened else 'as imported'}"
    drawing = Drawing(WIDTH, max(2 * _CENTRE, 60 + 16 * len(zones)), f"{outcome.id}: {title}")
    nearest = sorted(enumerate(outcome.receptors, 1), key=lambda pair: pair[1].distance)[:_MOST_RECEPTORS]
    shown = [(n, x) for n, x in nearest if x.distance <= 2.5 * zones[-1].distance]
    extent = max(zones[-1].distance, *(x.distance for _, x in shown), 0)
    scale = _RADIUS / extent
    for n, zone in reversed(list(enumerate(zones))):
        fill, dash = _FILLS[min(n, len(_FILLS) - 1)], "4 2" if zone.screened else "none"
        radius = zone.distance * scale
        drawing.add(
            "circle",
            cx=_CENTRE,
            cy=_CENTRE,
            r=radius,
            fill=fill,
            stroke=MUTED,
            stroke_width=0.6,
            stroke_dasharray=dash,
        )
        drawing.box(270, 34 + 16 * n, 11, 11, fill, MUTED)
        drawing.text(287, 43 + 16 * n, f"{zone.label}: {metres(zone.distance)}", 8.5, anchor="start")
    drawing.text(270, 22, title, 9.5, NAVY, "start", bold=True)
    for corner in (-4, 4):
        drawing.line([(_CENTRE - 4, _CENTRE + corner), (_CENTRE + 4, _CENTRE - corner)], width=1.4)
    for row, (number, receptor) in enumerate(shown):
        _receptor(drawing, number, receptor, scale)
        _mark(drawing, 456, 19 + 15 * row, number)
        about = f", {metres(receptor.distance)}" + (
            f", occupancy {plain(receptor.people)}" if receptor.people else ""
        )
        drawing.label(467, 19 + 15 * row, (WIDTH - 469, 15), Label(receptor.id + about, 8), anchor="start")
    if hidden := len(outcome.receptors) - len(shown):
        drawing.text(450, 22 + 15 * len(shown), f"{hidden} farther away, not drawn", 8, MUTED, "start")
    power = 10 ** math.floor(math.log10(extent))
    bar, y = max(step * power for step in (1, 2, 5) if step * power <= extent * 1.000001), drawing.height - 14
    drawing.line([(270, y - 4), (270, y), (270 + bar * scale, y), (270 + bar * scale, y - 4)])
    drawing.text(270 + bar * scale / 2, y - 4, metres(bar), 8)
    return drawing


def _receptor(drawing: Drawing, number: int, receptor: ReceptorResult, scale: float) -> None:
    angle = math.radians(
        137.5 * number if receptor.bearing is None else receptor.bearing
    )  # spreads them evenly
    radius = receptor.distance * scale
    x, y = _CENTRE + radius * math.sin(angle), _CENTRE - radius * math.cos(angle)
    if receptor.kind == "fence":
        dx, dy = 42 * math.cos(angle), 42 * math.sin(angle)
        drawing.line([(x - dx, y - dy), (x + dx, y + dy)], INK, 1.2, "5 2")
    _mark(drawing, x, y, number)


def _mark(drawing: Drawing, x: float, y: float, number: int) -> None:
    drawing.add("circle", cx=x, cy=y, r=6, fill=NAVY)
    drawing.text(x, y + 2.6, str(number), 7.5 if number < 10 else 6, "#ffffff", bold=True)
