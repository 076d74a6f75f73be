"""A SIF's fault tree solved through a history of tests and bypasses. Times are in hours from its start."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskflow.faulttree.events import Floats
from riskflow.operations.equipment import OVERHAUL, PARTIAL, PROOF, Hidden, Unit, tagged_events
from riskflow.sil.calculation import Calculation

# For a unit and a kind of test: when each of its tags had that test, or a fuller one.
Tests = Callable[[Unit, str], Sequence[Floats]]
Pace = Callable[[Unit], float]  # a factor on the rate of the failures that its proof test finds
Spans = Floats  # rows of start and end, in order and apart
NEVER: Spans = np.empty((0, 2))
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_LEAST_STRETCHES = 40
_CHUNK = 4096  # instants solved at once


class Outages(NamedTuple):
    """When the whole SIF, and each of its units, was in bypass."""

    whole: Spans
    of_unit: Callable[[Unit], Spans]


class Profile(NamedTuple):
    """The PFD or the PFH at the instants of an average, without the bypasses and with them."""

    times: Floats
    weights: Floats  # which sum to 1
    in_service: Floats
    values: Floats

    def mean(self, since: float = 0.0) -> float:
        """The average with the bypasses, from a time at which the history was cut."""
        chosen = self.times > since
        return float(np.average(self.values[chosen], weights=self.weights[chosen]))

    def from_bypasses(self, since: float = 0.0) -> float:
        """What the bypasses add to that average."""
        return self._replace(values=self.values - self.in_service).mean(since)


def on_schedule(end: float) -> Tests:
    """The tests that the design assumes, up to `end`."""

    def tests(unit: Unit, kind: str) -> list[Floats]:
        intervals = (unit.interval, unit.partial_interval if kind == PARTIAL else None)
        times = [np.arange(unit.first_test % x, end, x) for x in intervals if x]
        return [np.unique(np.concatenate([[], *times]))]

    return tests


def merged(spans: Iterable[Spans]) -> Spans:
    """The time that any of these cover."""
    every = np.concatenate([NEVER, *spans])
    if len(every) < 2:
        return every
    every = every[np.argsort(every[:, 0], kind="stable")]
    ends = np.maximum.accumulate(every[:, 1])
    is_first = np.concatenate([[True], every[1:, 0] > ends[:-1]])
    return np.column_stack([every[is_first, 0], ends[np.roll(is_first, -1)]])


def is_within(spans: Spans, times: Floats) -> NDArray[np.bool_]:
    """Whether each time is in one of the spans."""
    return (np.searchsorted(spans.ravel(), times) % 2).astype(np.bool_)


class History:
    """Gives PFD(t) of one SIF or, in high demand, its frequency of dangerous failure, for any test dates.

    `demand_rate`, per hour, is what a high demand SIF lets through while a bypass defeats it. With an `age`,
    the failures that no test finds have had that long throughout. Without, they gather from the start.
    """

    def __init__(self, calculation: Calculation, demand_rate: float = 0.0, age: float | None = None) -> None:
        self._solver, self._is_low = calculation.solver, calculation.sif.low_demand
        self._demand_rate, self._age = demand_rate, age
        self._events = tagged_events(calculation)
        self.units = [event.unit for event in self._events if event.unit]

    def profile(
        self,
        end: float,
        tests: Tests,
        outages: Outages | None = None,
        cuts: Sequence[float] = (),
        pace: Pace | None = None,
    ) -> Profile:
        """The figure from 0 to `end`. `cuts` are further times from which an average may be asked."""
        renewals = _Renewals(tests, pace)
        edges = [np.linspace(0, end, _LEAST_STRETCHES + 1), np.array(cuts)]
        for event in self._events:
            edges += (x + part.repair for part in event.hidden for x in renewals.of(part))
            edges += (np.arange(phase, end, period) for period, phase in event.steady.jumps())
        if outages:
            edges += [outages.whole.ravel(), *(outages.of_unit(unit).ravel() for unit in self.units)]
        every = np.unique(np.concatenate(edges).clip(0, end))
        half = np.diff(every)[:, None] / 2
        times = (every[:-1, None] + half * (1 + _POINTS)).ravel()
        parts = [self._at(times[n : n + _CHUNK], renewals, outages) for n in range(0, len(times), _CHUNK)]
        return Profile(times, (half * _WEIGHTS).ravel() / end, *np.hstack(parts))

    def at(self, time: float, tests: Tests) -> float:
        """The figure at one instant, with nothing in bypass."""
        return float(self._at(np.array([time]), _Renewals(tests), None)[0, 0])

    def is_defeated_by(self, is_bypassed: Callable[[Unit], bool]) -> bool:
        """Whether the SIF cannot act with these units in bypass, though all else works."""
        q = np.array([[float(bool(x.unit and is_bypassed(x.unit)))] for x in self._events])
        return bool(self._top(q)[0] > 0.5)

    def _at(self, times: Floats, renewals: "_Renewals", outages: Outages | None) -> Floats:
        """Two rows: the figure at these times without the bypasses, and with them."""
        q, exposures = np.empty((len(self._events), len(times))), dict[object, Floats]()
        for row, event in zip(q, self._events, strict=True):
            hazard = sum(x.rate * self._exposure(x, times, renewals, exposures) for x in event.hidden)
            steady = event.steady.at(times) if event.steady.outage else event.steady.constant
            row[:] = steady - (1 - steady) * np.expm1(-hazard)
        figures = np.tile(self._figure(q), (2, 1))
        if outages is None:
            return figures
        forced = np.zeros(q.shape, bool)
        for flags, event in zip(forced, self._events, strict=True):
            if event.unit and len(spans := outages.of_unit(event.unit)):
                flags[:] = is_within(spans, times)
        is_defeated, is_degraded = is_within(outages.whole, times), forced.any(axis=0)
        if is_degraded.any():
            forced = forced[:, is_degraded]
            degraded = self._figure(np.where(forced, 1.0, q[:, is_degraded]))
            figures[1, is_degraded] = np.maximum(degraded, figures[0, is_degraded])
            is_defeated[is_degraded] |= self._top(forced.astype(float)) > 0.5
        figures[1, is_defeated] = 1.0 if self._is_low else figures[0, is_defeated] + self._demand_rate
        return figures

    def _exposure(
        self, part: Hidden, times: Floats, renewals: "_Renewals", known: dict[object, Floats]
    ) -> Floats:
        """At each time, the hours in which a failure could have struck and still be present."""
        if part.test == OVERHAUL:
            return times if self._age is None else np.full_like(times, self._age)

        def of_unit(unit: Unit) -> Floats:
            if (key := (unit.key, part.test, part.repair)) not in known:
                since = (
                    x[np.maximum(np.searchsorted(x, times - part.repair) - 1, 0)]
                    for x in renewals.of_unit(unit, part.test)
                )
                pace = renewals.pace(unit) if renewals.pace and part.test == PROOF else 1.0
                known[key] = pace * (times - _least(list(since)))
            return known[key]

        channels = [_most([of_unit(unit) for unit in channel]) for channel in part.channels]
        return channels[0] if len(channels) == 1 else np.sort(channels, axis=0)[part.needed - 1]

    def _top(self, q: Floats) -> Floats:
        diagram, places = self._solver.compiled([self._solver.top])
        top: Floats = diagram.evaluate(q, places)[0]
        return top

    def _figure(self, q: Floats) -> Floats:
        if self._is_low:
            return self._top(q)
        rates = np.array([[event.steady.rate or 0.0] for event in self._events])
        critical = np.maximum(self._solver.diagram.conditionals(q).difference, 0)
        frequency: Floats = (rates * (1 - q) * critical).sum(axis=0)
        return frequency


class _Renewals:
    """The times from which each unit's hidden failures gather: the start, and each test."""

    def __init__(self, tests: Tests, pace: Pace | None = None) -> None:
        self.pace = pace
        self._tests, self._known = tests, dict[object, list[Floats]]()

    def of_unit(self, unit: Unit, test: str) -> list[Floats]:
        kind = PARTIAL if test == PARTIAL else PROOF
        if (key := (unit.key, kind)) not in self._known:
            self._known[key] = [np.concatenate([[0.0], x]) for x in self._tests(unit, kind)]
        return self._known[key]

    def of(self, part: Hidden) -> list[Floats]:
        units = (unit for channel in part.channels for unit in channel if part.test != OVERHAUL)
        return [x for unit in units for x in self.of_unit(unit, part.test)]


def _least(rows: list[Floats]) -> Floats:
    return rows[0] if len(rows) == 1 else np.min(rows, axis=0)


def _most(rows: list[Floats]) -> Floats:
    return rows[0] if len(rows) == 1 else np.max(rows, axis=0)
