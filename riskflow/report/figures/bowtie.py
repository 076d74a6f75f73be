"""A scenario as a bow-tie: causes and what prevents them, the hazardous event, and what mitigates it."""

from collections.abc import Sequence

from riskflow.notation import scientific
from riskflow.report.figures.drawing import INK, MUTED, NAVY, PALE, RED, WIDTH, Drawing, Label
from riskflow.results.lopa import LayerResult, ScenarioResult
from riskflow.results.sifs import SifResult

MOST_CAUSES = 12
_MOST_LAYERS = 3  # on one line; the last place then stands for the rest
_ROW, _END, _KNOT = 68, 112, 30
_FILLS = {"technical": NAVY, "human": "#c98a1b", "fundamental": "#7b5ea7", "sif": "#2f7fc1", None: "#9aa5b1"}
Bar = tuple[str, str, str | None, bool]  # name, figure, class, and whether it shares equipment


def bow_tie(scenario: ScenarioResult, sif: SifResult | None, of_causes: Sequence[SifResult] = ()) -> Drawing:
    """The bow-tie diagram of a LOPA scenario, with at most MOST_CAUSES initiating events.

    `sif` is the SIF of the whole scenario. Where each cause has its own, in `of_causes`, that one stands on
    the cause's line.
    """
    figures = {x.id: _figure(x) for x in of_causes}

    def credited(layers: tuple[LayerResult, ...]) -> list[LayerResult]:
        return [layer for layer in layers if layer.pfd < 1 and layer.counts_for(scenario.category)]

    def bar(layer: LayerResult) -> Bar:
        return layer.name, scientific(layer.pfd), layer.barrier, layer.shares

    lines = [[(bar(layer), layer.kind) for layer in credited(cause.layers)] for cause in scenario.causes]
    common = [
        item
        for item in lines[0]
        if item[1] in ("passive", "modifier") and all(item in line for line in lines)
    ]
    after = [item for item, _ in common]
    before = [[item[0] for item in line if item not in common] for line in lines][:MOST_CAUSES]
    is_apart = any(cause.sif for cause in scenario.causes)
    layers = min(_MOST_LAYERS, max(map(len, before)))
    places = [layers + is_apart or 0.4, 1 if sif else 0.3, min(2, len(after)) or 0.3]
    step = (WIDTH - 2 * _END - 2 * _KNOT - 20) / sum(places)
    join = _END + places[0] * step
    knot = join + 20 + places[1] * step + _KNOT
    drawing = Drawing(WIDTH, _ROW * len(before) + 8, f"Bow-tie of {scenario.id}")
    middle = _ROW * len(before) / 2 - 6
    drawing.line([(join + 20, middle), (WIDTH - _END, middle)], MUTED)
    for row, (cause, bars) in enumerate(zip(scenario.causes, before, strict=False)):
        y = _ROW * (row + 0.5) - 6
        drawing.line([(_END, y), (join, y), (join + 20, middle)], MUTED)
        _end(drawing, 1, y, cause.name, f"{scientific(cause.frequency)} /yr", PALE)
        _bars(drawing, bars, _END, y, step, _MOST_LAYERS)
        if cause.sif:
            _bars(drawing, [(cause.sif, figures.get(cause.sif, ""), "sif", False)], join - step, y, step, 1)
    if sif:
        _bars(drawing, [(sif.id, _figure(sif), "sif", False)], join + 20, middle, step, 1)
    drawing.add("circle", cx=knot, cy=middle, r=_KNOT - 4, fill="#fbe48f", stroke=INK)
    name = scenario.id if len(scenario.id) <= 16 else "Hazardous event"
    drawing.label(knot, middle, (2 * _KNOT - 13, 36), Label(name, 7.5))
    _bars(drawing, after, knot + _KNOT, middle, step, 2)
    left = scenario.frequency_with_sif if scenario.sifs else scenario.frequency_without_sif
    figure = "not assessed" if left is None else f"{scientific(left)} /yr"
    _end(drawing, WIDTH - _END, middle, scenario.description or scenario.id, figure, "#fcf2f1")
    return drawing


def _figure(sif: SifResult) -> str:
    return f"PFDavg {scientific(sif.pfd)}" if sif.mode == "low" else f"PFH {scientific(sif.pfh)}"


def _end(drawing: Drawing, x: float, y: float, name: str, figure: str, fill: str) -> None:
    drawing.box(x, y - 26, _END - 1, 52, fill, NAVY)
    drawing.label(x + _END / 2, y - 6, (_END - 8, 38), Label(name, 8))
    drawing.text(x + _END / 2, y + 22, figure, 8, bold=True)


def _bars(drawing: Drawing, bars: list[Bar], left: float, y: float, step: float, most: int) -> None:
    if len(bars) > most:
        rest = bars[most - 1 :]
        bars = [*bars[: most - 1], (f"{len(rest)} more layers", "", None, any(bar[3] for bar in rest))]
    for place, (name, figure, kind, shares) in enumerate(bars):
        x = left + (place + 0.5) * step
        drawing.box(x - 4, y - 10, 8, 20, _FILLS[kind])
        drawing.text(
            x, y - 14, f"{figure}, shared" if shares else figure, 8, RED if shares else INK, bold=True
        )
        drawing.label(x, y + 25, (step - 4, 28), Label(name, 7.5, fill=MUTED))
