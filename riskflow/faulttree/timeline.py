"""The instants at which a tree is evaluated, and their weights in the time average."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np

from riskflow.faulttree.events import Floats, Unavailability, UndetectedFailure

# Between two tests the top event is smooth and nearly a polynomial; five points are exact to degree nine.
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(5)
MOST_CYCLES = 100  # of the longest test interval
_MOST_TESTS = 100_000  # of the shortest
_CHUNK = 512  # stretches evaluated at once


class Timeline:
    """The instants and weights of a time average, by Gauss-Legendre quadrature.

    `edges`, in hours, cut the span into stretches in which no probability jumps.
    """

    def __init__(self, edges: Floats, tapered: bool = False) -> None:
        self.edges, self.tapered = edges, tapered
        self._exposures: dict[tuple[float, ...], Floats] = {}

    @cached_property
    def instants(self) -> tuple[Floats, Floats]:
        """Every instant, in hours, and its weight: all the chunks as one."""
        times, weights = map(np.concatenate, zip(*self.chunks(), strict=True))
        return times, weights

    def exposure(self, schedule: tuple[float, ...]) -> Floats:
        """The exposure time at each instant, in hours, of an undetected failure on this test schedule.

        `schedule` has the fields of `UndetectedFailure` after its rate.
        """
        if (found := self._exposures.get(schedule)) is None:
            self._exposures[schedule] = found = UndetectedFailure(0.0, *schedule).exposure(self.instants[0])
        return found

    @property
    def span(self) -> float:
        """The length of time that is averaged over, in hours."""
        return float(self.edges[-1])

    def chunks(self) -> Iterator[tuple[Floats, Floats]]:
        """Instants and their weights, which sum to 1 over all chunks."""
        for start in range(0, len(self.edges) - 1, _CHUNK):
            edges = self.edges[start : start + _CHUNK + 1]
            half = np.diff(edges)[:, None] / 2
            times = (edges[:-1, None] + half * (1 + _POINTS)).ravel()
            weights = (half * _WEIGHTS).ravel() / self.span
            if self.tapered:
                weights *= 2 * np.sin(np.pi * times / self.span) ** 2
            yield times, weights


def timeline(models: Iterable[Unavailability], mission_time: float | None) -> Timeline:
    """The mission time or, with none, the shortest span in which all test cycles repeat.

    Cycles such as 8,118 h and 7,245 h take centuries to repeat. Those are averaged over MOST_CYCLES
    under a taper, which removes the error that an unfinished last cycle would leave.
    """
    models = list(models)
    jumps = frozenset().union(*(model.jumps() for model in models))
    return timeline_of(jumps, sum(part.rate for model in models for part in model.hidden), mission_time)


def timeline_of(jumps: frozenset[tuple[float, float]], rate: float, mission_time: float | None) -> Timeline:
    """The timeline for probabilities that jump at these (period, phase) pairs, in hours.

    `rate` is that of all undetected failures together, per hour.
    """
    shortest = min(jumps)[0] if jumps else 0.0
    return _timeline(jumps, mission_time, math.ceil(math.log2(max(1.0, 2 * rate * shortest))))


@lru_cache(maxsize=1024)
def _timeline(jumps: frozenset[tuple[float, float]], mission_time: float | None, halvings: int) -> Timeline:
    if not jumps:
        return Timeline(np.array([0.0, mission_time or 1.0]))
    periods = {period for period, _ in jumps}
    repeat = _common_multiple(periods)
    if mission_time and Fraction(mission_time) % repeat:
        span, tapered = mission_time, False
    else:
        longest = max(periods) * max(2, min(MOST_CYCLES, _MOST_TESTS * min(periods) // max(periods)))
        tapered = not mission_time and repeat > longest
        span = longest if tapered else float(repeat)
    edges = np.unique(
        np.concatenate([[0.0, span], *(np.arange(phase, span, period) for period, phase in jumps)])
    )
    # Where λT is large, q(t) climbs steeply just after a test, so the stretches are finer there.
    finer = edges[:-1, None] + np.diff(edges)[:, None] * 0.5 ** np.arange(1, halvings + 1)
    return Timeline(np.union1d(edges, finer), tapered)


def _common_multiple(periods: set[float]) -> Fraction:
    if all(period % 1 == 0 for period in periods):
        return Fraction(math.lcm(*map(int, periods)))
    exact = [Fraction(period).limit_denominator(1000) for period in periods]
    return Fraction(math.lcm(*(p.numerator for p in exact)), math.gcd(*(p.denominator for p in exact)))
