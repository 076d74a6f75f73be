"""How much each event matters to the top."""

import math

import numpy as np

from riskflow.faulttree.solve import Solver
from riskflow.results.trees import Importance


def importance(solver: Solver, method: str) -> tuple[Importance, ...]:
    """The importance measures of every event, the most critical first.

    With P the top's probability or frequency, P₁ the same with the event certain and P₀ with it impossible:

    Birnbaum = P₁ − P₀, Fussell-Vesely = (P − P₀)/P, criticality = q·Birnbaum/P, RAW = P₁/P, RRW = P/P₀.
    P − P₀ is q·Birnbaum at every instant, and is worked out so because the subtraction would lose digits.
    """
    count, top = len(solver.events), 0.0
    with_it, without, birnbaum, share = np.zeros((4, count))
    enablers = np.array([n not in solver.initiators for n in range(count)], bool)
    per_year = solver.tree.is_per_year(solver.top)
    for start, q, weights in (
        solver.starts(method) if per_year else ((None, *c) for c in solver.cases(method))
    ):
        found = solver.diagram.conditionals(q)
        part = float((found.top * weights).sum())
        top += part
        with_it += (found.with_it * weights).sum(axis=1)
        without += np.where(
            enablers, (found.without * weights).sum(axis=1), part * (np.arange(count) != start)
        )
        birnbaum += enablers * (found.difference * weights).sum(axis=1)
        share += enablers * (q * found.difference * weights).sum(axis=1)
        if start is not None:  # the top is linear in its frequency
            birnbaum[start] += part / solver.initiators[start]
            share[start] += part
    measures = [
        Importance(
            event=name,
            birnbaum=float(birnbaum[n]),
            fussell_vesely=float(share[n] / top) if top else None,
            criticality=float(share[n] / top) if top else None,
            raw=float(with_it[n] / top) if top and enablers[n] else None,
            rrw=None if not top else top / float(without[n]) if without[n] else math.inf,
        )
        for n, name in enumerate(solver.events)
    ]
    return tuple(sorted(measures, key=lambda item: (-float(f"{item.criticality or 0:.9e}"), item.event)))
