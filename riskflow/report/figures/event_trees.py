"""An event tree: a column for each step, and a line for each sequence."""

from collections.abc import Sequence as Several

from riskflow.notation import scientific
from riskflow.report.figures.drawing import MUTED, NAVY, PALE, RULE, WIDTH, Drawing, Label
from riskflow.results.consequences import EventTreeResult, Sequence

_MOST_STEPS, _MOST_SEQUENCES = 9, 64
_ROW, _HEAD, _START, _END, _ON_A_PAGE = 27, 44, 72, 165, 28


def event_tree(tree: EventTreeResult) -> list[Drawing]:
    """An event tree's drawings, one for each page. Empty for a tree too large to be readable."""
    if len(tree.steps) > _MOST_STEPS or len(tree.sequences) > _MOST_SEQUENCES:
        return []
    pages = -(-len(tree.sequences) // _ON_A_PAGE)
    size = -(-len(tree.sequences) // pages)
    return [
        _page(tree, tree.sequences[first : first + size]) for first in range(0, len(tree.sequences), size)
    ]


def _page(tree: EventTreeResult, sequences: Several[Sequence]) -> Drawing:
    drawing = Drawing(WIDTH, _HEAD + _ROW * len(sequences) + 6, f"Event tree {tree.id}")
    width = (WIDTH - _START - _END) / len(tree.steps)
    lefts = {step.id: _START + n * width for n, step in enumerate(tree.steps)}
    heads = [(0.0, _START, tree.start.name or "Start"), *((x, width, name) for name, x in lefts.items())]
    for left, size, name in [*heads, (WIDTH - _END, _END, "Outcome, per year")]:
        drawing.box(left + 1, 0, size - 2, _HEAD - 8, PALE)
        drawing.label(left + size / 2, (_HEAD - 8) / 2, (size - 5, _HEAD - 9), Label(name, 7.5, True, NAVY))
        drawing.line([(left, _HEAD - 6), (left, drawing.height)], RULE if left else "none", 0.5, "2 3")

    def fork(rows: list[int], depth: int, left: float) -> float:
        """Draws all that follows, from `left`, and returns the height at which it begins."""
        first = sequences[rows[0]]
        if depth == len(first.branches):
            y = _HEAD + _ROW * (rows[0] + 0.6)
            drawing.line([(left, y), (WIDTH - _END + 3, y)])
            drawing.label(WIDTH - _END + 7, y, (_END - 62, _ROW - 2), Label(first.outcome, 8), anchor="start")
            figure = "unknown" if first.frequency is None else scientific(first.frequency)
            drawing.text(WIDTH - 2, y + 3, figure, 8, anchor="end", bold=True)
            return y
        x, heights = lefts[first.branches[depth].step], []
        for branch in dict.fromkeys(sequences[row].branches[depth] for row in rows):
            y = fork([row for row in rows if sequences[row].branches[depth] == branch], depth + 1, x)
            drawing.text(x + 3, y - 3, branch.answer, 7, MUTED, "start")
            drawing.text(
                x + 3,
                y + 9,
                "" if branch.probability is None else _share(branch.probability),
                7,
                anchor="start",
            )
            heights.append(y)
        middle = sum(heights) / len(heights)
        drawing.line([(x, heights[0]), (x, heights[-1])])
        drawing.line([(left, middle), (x, middle)])
        return middle

    y, frequency = fork(list(range(len(sequences))), 0, 2), tree.start.frequency.with_sif
    drawing.text(
        3,
        y - 4,
        "unknown" if frequency is None else f"{scientific(frequency)} /yr",
        7.5,
        anchor="start",
        bold=True,
    )
    return drawing


def _share(probability: float) -> str:
    return scientific(probability)
