"""A Petri net, in layers from its marked places down to its outcomes."""

import math
from collections import defaultdict
from collections.abc import Hashable
from itertools import pairwise
from statistics import mean

from riskflow.notation import duration, sci
from riskflow.report.figures.drawing import INK, MUTED, NAVY, RED, WIDTH, Drawing, Label
from riskflow.results.consequences import NetResult

_MOST_NODES, _MOST_LAYERS, _WIDEST = 80, 26, 1.55 * WIDTH
_ROW, _SLOT, _LANE, _RADIUS = 47, 128, 26, 11
_FILLS = {"immediate": INK, "exponential": "#ffffff", "fixed": "#9aa5b1"}
Point = tuple[float, float]
Arc = tuple[str, str, int, bool]  # tail, head, weight, and whether it inhibits


def petri_net(net: NetResult) -> Drawing | None:
    """The drawing of a net's places, transitions and arcs. None if it is too large to be readable."""
    if len(net.places) + len(net.transitions) > _MOST_NODES:
        return None
    arcs: list[Arc] = []
    for item in net.transitions:
        arcs += [(place, item.id, weight, False) for place, weight in item.inputs.items()]
        arcs += [(item.id, place, weight, False) for place, weight in item.outputs.items()]
        arcs += [(place, item.id, weight, True) for place, weight in item.inhibitors.items()]
    depths = _depths(net, arcs)
    routes: list[list[Hashable]] = []
    for number, (tail, head, *_) in enumerate(arcs):
        way = 1 if depths[head] > depths[tail] else -1
        bends = {(number, depth): depth for depth in range(depths[tail] + way, depths[head], way)}
        depths |= bends
        routes.append([tail, *bends, head])
    across = _across(depths, routes)
    width = max(across.values()) + _SLOT - 10
    if width > _WIDEST or max(depths.values()) >= _MOST_LAYERS:
        return None
    margin = max(0.0, (WIDTH - width) / 2)
    at = {node: (margin + across[node], 20.0 + _ROW * depth) for node, depth in depths.items()}
    drawing = Drawing(max(WIDTH, width), _ROW * max(depths.values()) + 44, f"Petri net {net.id}")
    places, pairs = {place.id for place in net.places}, [frozenset(arc[:2]) for arc in arcs]
    for number, (arc, route) in enumerate(zip(arcs, routes, strict=True)):
        twins = [n for n, pair in enumerate(pairs) if pair == pairs[number]]
        shift = 8 * (twins.index(number) - (len(twins) - 1) / 2)
        _arc(drawing, [(at[node][0] + shift, at[node][1]) for node in route], arc, arc[0] in places)
    for place in net.places:
        x, y = at[place.id]
        fill, stroke = ("#fcf2f1", RED) if place.outcome else ("#ffffff", NAVY)
        drawing.add("circle", cx=x, cy=y, r=_RADIUS, fill=fill, stroke=stroke, stroke_width=1.4)
        if place.tokens == 1:
            drawing.add("circle", cx=x, cy=y, r=3.2, fill=INK)
        elif place.tokens:
            drawing.text(x, y + 3, str(place.tokens), 9 if place.tokens < 1000 else 6, bold=True)
        _label(drawing, x, y, place.id, "", bool(place.outcome))
    for item in net.transitions:
        (x, y), height = at[item.id], 4 if item.delay is None else 9
        drawing.box(x - 12, y - height / 2, 24, height, _FILLS[item.kind], INK)
        figure = f"weight {sci(item.weight, 3)}" if item.weight != 1 else ""
        _label(
            drawing,
            x,
            y,
            item.id,
            ("mean " if item.kind == "exponential" else "") + duration(item.delay) if item.delay else figure,
            False,
        )
    return drawing


def _depths(net: NetResult, arcs: list[Arc]) -> dict[Hashable, int]:
    """The layer of each node: the longest path to it, without inhibitor arcs and arcs that close a cycle."""
    heads: dict[str, list[str]] = defaultdict(list)
    for tail, head, _, inhibits in arcs:
        heads[tail] += [] if inhibits else [head]
    finished: list[str] = []
    seen = set()

    def visit(node: str) -> None:
        if node not in seen:
            seen.add(node)
            for head in heads[node]:
                visit(head)
            finished.append(node)

    places = sorted(net.places, key=lambda place: not place.tokens)
    every = [*(place.id for place in places), *(item.id for item in net.transitions)]
    for name in every:
        visit(name)
    rank = {name: n for n, name in enumerate(finished)}
    depths: dict[Hashable, int] = {name: int(n >= len(places)) for n, name in enumerate(every)}
    for name in reversed(finished):
        for head in (head for head in heads[name] if rank[head] < rank[name]):
            depths[head] = max(depths[head], depths[name] + 1)
    return depths


def _across(depths: dict[Hashable, int], routes: list[list[Hashable]]) -> dict[Hashable, float]:
    """The x of each node: as near to the mean of its neighbours as there is room for.

    The layers are swept down and up in turn.
    """
    layers, neighbours = defaultdict(list), defaultdict(list)
    for node, depth in depths.items():
        layers[depth].append(node)
    for first, second in (pair for route in routes for pair in pairwise(route)):
        neighbours[first].append(second)
        neighbours[second].append(first)
    x = {node: float(n * _SLOT) for layer in layers.values() for n, node in enumerate(layer)}
    for way in (1, -1, 1, -1, 1):
        for depth in sorted(layers)[::way]:
            wanted = {
                node: mean([x[n] for n in neighbours[node] if depths[n] == depth - way] or [x[node]])
                for node in layers[depth]
            }
            runs: list[tuple[list[Hashable], list[float]]] = []  # nodes that touch, and their offsets
            for node in sorted(wanted, key=wanted.__getitem__):
                runs.append(([node], [0.0]))
                while True:
                    nodes, offsets = runs[-1]
                    start = mean(wanted[n] - offset for n, offset in zip(nodes, offsets, strict=True))
                    x |= {n: start + offset for n, offset in zip(nodes, offsets, strict=True)}
                    last = runs[-2][0][-1] if len(runs) > 1 else None
                    room = _SLOT if isinstance(last, str) else _LANE
                    if last is None or x[last] + room <= start:
                        break
                    runs[-2:] = [
                        (runs[-2][0] + nodes, runs[-2][1] + [runs[-2][1][-1] + room + o for o in offsets])
                    ]
    return {node: value - min(x.values()) + 20 for node, value in x.items()}


def _towards(start: Point, end: Point, length: float) -> Point:
    share = length / (math.dist(start, end) or 1)
    return start[0] + (end[0] - start[0]) * share, start[1] + (end[1] - start[1]) * share


def _arc(drawing: Drawing, points: list[Point], arc: Arc, from_place: bool) -> None:
    """Draw an arc. It leaves and meets a node above or below it, since the labels stand at the side."""

    def port(node: Point, other: Point, is_place: bool) -> Point:
        lean = max(-0.6, min(0.6, (other[0] - node[0]) / 120))
        down = math.copysign(_RADIUS * math.sqrt(1 - lean**2) if is_place else 5, other[1] - node[1])
        return node[0] + _RADIUS * lean, node[1] + down

    points = [
        port(points[0], points[1], from_place),
        *points[1:-1],
        port(points[-1], points[-2], not from_place),
    ]
    path = f"M{points[0][0]:.1f} {points[0][1]:.1f}"
    tip, way = points[-1], math.copysign(1, points[-1][1] - points[-2][1])
    points[-1] = tip[0], tip[1] - 6 * way
    for (x1, y1), (x2, y2) in pairwise(points):
        path += f"C{x1:.1f} {y2 - way * 4:.1f} {x2:.1f} {y1 + way * 4:.1f} {x2:.1f} {y2:.1f}"
    colour = RED if arc[3] else MUTED
    drawing.add("path", d=path, fill="none", stroke=colour, stroke_width=0.9)
    if arc[3]:
        drawing.add("circle", cx=tip[0], cy=tip[1] - 3 * way, r=3, fill="#ffffff", stroke=RED)
    else:
        drawing.add("path", d=f"M{tip[0]:.1f} {tip[1]:.1f}l-2.8 {-6 * way}h5.6z", fill=MUTED)
    if arc[2] > 1:
        x, y = _towards(points[0], points[1], math.dist(*points[:2]) / 2)
        drawing.text(x - 3, y - 1, str(arc[2]), 8, colour, "end", bold=True)


def _label(drawing: Drawing, x: float, y: float, name: str, figure: str, bold: bool) -> None:
    labels = Label(name, 8, bold), Label(figure, 7.5, fill=MUTED)
    drawing.label(x + 16, y, (_SLOT - 32, 32), *labels, anchor="start")
