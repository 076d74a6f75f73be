"""Where a net ends, from its Markov chain. The order of firings alone decides that, so the jump chain is enough."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from riskflow.consequences.petri.reachability import Numbers, Reachability
from riskflow.faulttree.events import Floats

_MOST_DENSE = 500
_MOST_FILL = 3e7  # of LU factors, as estimated from the numbers of markings at each distance from the first
_LEAK = 1e-8  # the most probability that a solution may leave unaccounted for


def is_markovian(graph: Reachability) -> bool:
    """Whether a Markov chain gives the net's endings: true unless a fixed delay races another transition."""
    return not ((graph.exits(graph.rules.fixed) > 0) & (graph.exits() > 1) & ~graph.final).any()


def solve(graph: Reachability) -> dict[tuple[str, ...], float] | None:
    """Each ending's probability. None if the equations are too stiff to solve to within _LEAK."""
    endings, which = graph.rules.endings(graph.markings[graph.final])
    if graph.final[0]:
        return {endings[0]: 1.0}
    # scipy numbers components so that edges lead to lower numbers. In this order an acyclic chain is triangular.
    passing = np.flatnonzero(~graph.final)
    passing, size = passing[np.argsort(-graph.components[passing], kind="stable")], len(passing)
    number = np.empty(len(graph.markings), np.int32)
    number[passing], number[graph.final] = np.arange(size), size + which
    kept = ~graph.final[graph.tails] & (graph.tails != graph.heads)
    tails, strengths = number[graph.tails[kept]], graph.rules.strength[graph.fired[kept]]
    shares = strengths / np.bincount(tails, strengths)[tails]
    jumps = sparse.csr_array((shares, (tails, number[graph.heads[kept]])), (size, size + len(endings)))
    if size <= _MOST_DENSE:
        found = _by_elimination(jumps.toarray())
    elif (visits := _visits(jumps[:, :size], graph.components[passing])) is None:
        return None
    else:
        found = np.maximum(visits @ jumps[:, size:], 0)
    return dict(zip(endings, (found / found.sum()).tolist(), strict=True))


def _by_elimination(jumps: Floats) -> Floats:
    """The probability of each ending, by the elimination of Grassmann, Taksar and Heyman.

    It never subtracts, so rates may differ by any factor.
    """
    size = len(jumps)
    for last in range(size - 1, 0, -1):
        row = jumps[last]
        row[last] = 0
        sources = np.flatnonzero(jumps[:last, last])
        jumps[sources] += np.outer(jumps[sources, last], row / row.sum())
        jumps[sources, last] = 0
    return jumps[0, size:]


def _visits(jumps: Any, components: Numbers) -> Floats | None:
    """The expected visits x to each marking: (I − Qᵀ)x = e₀. The residual's sum bounds every ending's error."""
    size = jumps.shape[0]
    system, start = (sparse.identity(size) - jumps.T).tocsc(), np.zeros(size)
    start[0] = 1.0
    levels = csgraph.shortest_path(jumps, directed=False, unweighted=True, indices=0).astype(int)
    is_narrow = np.bincount(components).max() > 1 and (np.bincount(levels) ** 2.0).sum() <= _MOST_FILL
    try:
        if is_narrow:
            factors = linalg.splu(
                system, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
            )
        else:  # a Gauss-Seidel sweep, which is the whole answer for an acyclic chain
            factors = linalg.splu(sparse.tril(system, format="csc"), "NATURAL", diag_pivot_thresh=0)
    except RuntimeError:  # singular, to the precision of a float
        return None
    sweep = linalg.LinearOperator(system.shape, factors.solve, dtype=float)
    visits: Floats = factors.solve(start)
    leak = np.inf
    for _ in range(60):
        residual = start - system @ visits
        before, leak = leak, np.abs(residual).sum()
        if leak < 1e-14 or (leak < _LEAK and leak > before / 2):
            break
        visits += linalg.gmres(system, residual, M=sweep, restart=50, maxiter=1, atol=0)[0]
    return visits if leak < _LEAK and abs(visits).sum() * 1e-16 < _LEAK else None
