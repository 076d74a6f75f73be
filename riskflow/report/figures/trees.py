"""Fault trees, split into figures that can be read on A4 and joined by transfer symbols."""

import math
from collections import deque
from collections.abc import Collection
from dataclasses import dataclass, field, replace

from riskflow.notation import scientific
from riskflow.report.figures.drawing import INK, MUTED, NAVY, PALE, WIDTH, Drawing, Label
from riskflow.results.trees import TreeNode, TreeResult

MOST_FIGURES = 200
_COLUMNS, _LEVELS = 6, 6
_STACK_FROM = 5  # inputs; the events of a wider gate stand one under another
_RAIL = 10  # the room beside a stack, for its line
_COLUMN, _BOX, _LEVEL = WIDTH / _COLUMNS, 56, 100
_SYMBOLS = {
    "and": "m-15 24v-11a15 13 0 0 1 30 0v11z",
    "or": "m-15 26q15 -9 30 0q0 -18 -15 -26q-15 8 -15 26z",
    "xor": "m-15 23q15 -9 30 0q0 -16 -15 -23q-15 7 -15 23zm0 4q15 -9 30 0",
    "not": "m-13 24h26l-13 -18zm13 -18a3 3 0 1 1 0.1 0",
    "house": "m-11 21v-13l11 -8l11 8v13z",
    "transfer": "m-17 22h34l-17 -22z",
}


@dataclass
class _Place:
    node: TreeNode
    level: int
    children: list["_Place"] = field(default_factory=list)
    transfer: int | None = None  # the figure in which it is developed
    stack: list[TreeNode] = field(
        default_factory=list
    )  # events drawn under this one, as inputs of the same gate

    @property
    def columns(self) -> int:
        return sum(child.columns for child in self.children) or 1


def tree_figures(
    tree: TreeResult, elsewhere: Collection[str]
) -> tuple[list[Drawing], bool, list[list[TreeNode]]]:
    """The figures, whether they show the whole tree, and its events grouped by their data.

    A gate in `elsewhere` is a SIF, whose own section draws it.
    """
    nodes = {node.id: node for node in tree.nodes}
    for name in nodes.keys() & set(elsewhere) - {tree.top}:
        nodes[name] = replace(nodes[name], kind="sif", inputs=(), label="see its own pages")
    developed = {tree.top: 1}
    roots = [nodes[tree.top]]
    figures: list[Drawing] = []
    while len(figures) < min(len(roots), MOST_FIGURES):
        number = len(figures) + 1
        root = _Place(roots[number - 1], 0)
        _develop(root, number, nodes, developed, roots)
        figures.append(_draw(root, number))
    return figures, len(roots) <= MOST_FIGURES, _events(nodes, tree.top)


def _events(nodes: dict[str, TreeNode], top: str) -> list[list[TreeNode]]:
    shown = {top}
    alike: dict[object, list[TreeNode]] = {}
    stack = [top]
    while stack:
        fresh = set(nodes[stack.pop()].inputs) - shown
        shown |= fresh
        stack += fresh
    for node in nodes.values():
        if node.kind == "event" and node.id in shown:
            alike.setdefault((node.label, node.data, node.source), []).append(node)
    return list(alike.values())


def _develop(
    root: _Place, number: int, nodes: dict[str, TreeNode], developed: dict[str, int], roots: list[TreeNode]
) -> None:
    """Open gates, the highest first, for as long as the figure has room."""
    waiting = deque([root])
    while waiting:
        place = waiting.popleft()
        node = place.node
        if not node.inputs:
            continue
        columns = _columns([nodes[name] for name in node.inputs], max(1, _LEVELS - 1 - place.level))
        fits = place.level < _LEVELS - 1 and root.columns + len(columns) - 1 <= _COLUMNS
        if place is not root and (node.id in developed or not fits):
            if node.id not in developed:
                roots.append(node)
                developed[node.id] = len(roots)
            place.transfer = developed[node.id]
            continue
        developed.setdefault(node.id, number)
        shown = columns if len(columns) <= _COLUMNS else columns[: _COLUMNS - 1]
        place.children = [_Place(first, place.level + 1, stack=others) for first, *others in shown]
        waiting += place.children
        if rest := tuple(item.id for column in columns[len(shown) :] for item in column):
            roots.append(replace(node, inputs=rest, label="further inputs of this gate"))
            more = replace(roots[-1], probability=None, frequency=None)
            place.children.append(_Place(more, place.level + 1, transfer=len(roots)))


def _columns(inputs: list[TreeNode], depth: int) -> list[list[TreeNode]]:
    if len(inputs) < _STACK_FROM:
        return [[node] for node in inputs]
    events = [node for node in inputs if not node.inputs]
    depth = min(depth, math.ceil(len(events) / max(1, min(3, _COLUMNS - len(inputs) + len(events))))) or 1
    stacks = [events[start : start + depth] for start in range(0, len(events), depth)]
    return [*([node] for node in inputs if node.inputs), *stacks]


def _draw(root: _Place, number: int) -> Drawing:
    drawing = Drawing(WIDTH, 0, f"Fault tree of {root.node.id}")
    x = _draw_place(drawing, root, (WIDTH - root.columns * _COLUMN) / 2)
    if number > 1:
        left = x - _COLUMN / 2
        drawing.line([(left + 3, 20), (left - 27, 20)])
        _transfer(drawing, left - 27, 20, number)
    return drawing


def _draw_place(drawing: Drawing, place: _Place, left: float) -> float:
    """Draw a node and all under it, and return its centre."""
    top = 1 + place.level * _LEVEL
    if place.stack:
        for row, node in enumerate([place.node, *place.stack]):
            middle = top + row * _LEVEL + _BOX / 2
            drawing.line([(left + 4, top), (left + 4, middle), (left + 3 + _RAIL, middle)])
            _draw_node(
                drawing, _Place(node, place.level + row), left + (_COLUMN + _RAIL) / 2, _COLUMN - _RAIL
            )
        return left + 4
    centres = []
    for child in place.children:
        centres.append(_draw_place(drawing, child, left))
        left += child.columns * _COLUMN
    x = left - place.columns * _COLUMN / 2 if centres else left + _COLUMN / 2
    bottom = top + _BOX
    for centre in centres:
        drawing.line([(x, bottom + 22), (x, bottom + 36), (centre, bottom + 36), (centre, top + _LEVEL)])
    _draw_node(drawing, place, x, _COLUMN)
    return x


def _draw_node(drawing: Drawing, place: _Place, x: float, width: float) -> None:
    node, top = place.node, 1 + place.level * _LEVEL
    bottom = top + _BOX
    drawing.line([(x, bottom), (x, bottom + 4)])
    drawing.box(x - width / 2 + 3, top, width - 6, _BOX, PALE if node.inputs else "#ffffff", NAVY)
    labels = Label(node.id, 8.5, True), Label(node.label or "", 7.5, fill=MUTED)
    drawing.label(x, top + _BOX / 2, (width - 11, _BOX - 2), *labels)
    _symbol(drawing, place, x, bottom + 4)
    value = (
        f"{scientific(node.frequency)} /yr"
        if node.frequency is not None
        else node.kind.upper()
        if node.kind in ("true", "false")
        else ""
        if node.probability is None
        else scientific(node.probability)
    )
    if place.children:
        drawing.text(x + 20, bottom + 20, value, 8.5, anchor="start")
    else:
        drawing.text(x, bottom + 38, value, 8.5)
    drawing.height = max(drawing.height, bottom + 42)


def _symbol(drawing: Drawing, place: _Place, x: float, y: float) -> None:
    node = place.node
    if place.transfer:
        _transfer(drawing, x, y, place.transfer if place.transfer <= MOST_FIGURES else "…")
    elif node.kind in ("true", "false"):
        drawing.add("path", d=f"M{x:.1f} {y:.1f}{_SYMBOLS['house']}", fill="#ffffff", stroke=INK)
    elif node.kind == "sif":
        _transfer(drawing, x, y, "SIF")
    elif not node.inputs:
        drawing.add("circle", cx=x, cy=y + 10, r=10, fill="#ffffff", stroke=INK)
    else:
        drawing.add(
            "path", d=f"M{x:.1f} {y:.1f}{_SYMBOLS.get(node.kind, _SYMBOLS['or'])}", fill="#ffffff", stroke=INK
        )
        if node.kind != "not":
            drawing.text(
                x,
                y + (16 if node.kind == "xor" else 18),
                f"≥{node.at_least}" if node.at_least else node.kind.upper(),
                7.5,
            )


def _transfer(drawing: Drawing, x: float, y: float, figure: int | str) -> None:
    drawing.add("path", d=f"M{x:.1f} {y:.1f}{_SYMBOLS['transfer']}", fill="#ffffff", stroke=INK)
    drawing.text(x, y + 20, str(figure), 7.5, bold=True)
