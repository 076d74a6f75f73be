"""The solver of a joint tree, whose time grows in step with the number of causes."""

from collections.abc import Sequence

import numpy as np

from riskflow.faulttree.engine.diagram import Diagram, NodePlace
from riskflow.faulttree.solve import Solver

_INSTANT = 2.0**-128  # years; a power of two, so that scaling by it rounds nothing


class JointSolver(Solver):
    """A solver that takes all the initiating events in one pass, and not one pass for each.

    A frequency is the probability within an instant, divided by its length. The instant is so short that
    the chance of two initiating events in it is lost in rounding, so the figures are exact.
    """

    def average(
        self, diagram: Diagram, places: Sequence[NodePlace], method: str, per_year: bool
    ) -> list[float]:
        """The average probability at each place or, with `per_year`, the frequency of those that have one."""
        if not (per_year and diagram.is_monotone) or any(place.negated for place in places):
            return super().average(diagram, places, method, per_year)  # 1 − p would lose so small a p
        total = np.zeros(len(places))
        for q, weights in self.cases(method):
            for position, frequency in self.initiators.items():
                q[position] = frequency * _INSTANT
            total += (diagram.evaluate(q, places) * weights).sum(axis=1)
        values: list[float] = (total / _INSTANT).tolist()
        return values
