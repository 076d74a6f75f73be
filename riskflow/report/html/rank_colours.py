"""A colour for each rank of the risk matrix."""

from riskflow.results.hazards import Matrix

_BY_REGION = {"unacceptable": "#ef9a93", "alarp": "#fbe48f", "acceptable": "#a9d9ae", None: "#e3e7eb"}


def rank_colours(matrix: Matrix) -> dict[str, tuple[str, str]]:
    """Background and text colours: the workbook's own, or else by the rank's region."""
    fills = {square.risk: square.fill for square in matrix.squares}
    if not all(fills.values()) or len(set(fills.values())) == 1:
        fills = {rank: _BY_REGION[matrix.regions.get(rank)] for rank in fills}
    return {rank: (fill, _ink(fill)) for rank, fill in fills.items()}


def _ink(fill: str) -> str:
    red, green, blue = (int(fill[start : start + 2], 16) for start in (1, 3, 5))
    return "#1c2530" if 0.299 * red + 0.587 * green + 0.114 * blue > 120 else "#ffffff"
