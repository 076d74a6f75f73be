"""One SIF's figures as operated, with what each kind of record adds to the design's."""

from functools import cached_property

import numpy as np

from riskflow.findings.context import SifContext
from riskflow.methods import TIME_DEPENDENT
from riskflow.notation import YEAR
from riskflow.operations import demands
from riskflow.operations.history import History, Profile, merged, on_schedule
from riskflow.operations.logbook import Logbook
from riskflow.sil.calculation import Calculation
from riskflow.study.model import Study

_MOST_POINTS = 500  # of a curve


class Operated:
    """A SIF with its updated rates, through its history. Each figure is a PFDavg or, in high demand, a PFH.

    A figure is None if the design lacks the data for it. With no period, the history adds nothing.
    """

    def __init__(self, function: SifContext, updated: Study, log: Logbook) -> None:
        self.function, self.sif, self._log = function, function.calculation.sif, log
        is_same = updated is function.calculation.study
        self.calculation = function.calculation if is_same else Calculation(updated, self.sif)
        self.demands = demands.real_demands(function, log)
        self.trips = demands.spurious_trips(function, log)
        self.required = demands.tightened(function.required, self.demands.factor)
        self.history = History(self.calculation, demands.per_hour_in_bypass(function, self.demands.rate))
        self.design = function.calculation.conservative_failure_measure
        self.rated = self.calculation.conservative_failure_measure
        self.achieved = self.projected = self.rated
        self.from_test_dates = self.from_bypasses = self.from_recent_bypasses = 0.0
        self.curve: tuple[tuple[float, ...], tuple[float, ...]] = ((), ())
        if log.hours and self.rated is not None:
            self._follow_history(self.rated)

    def _follow_history(self, rated: float) -> None:
        log, recent = self._log, max(0.0, self._log.hours - YEAR)
        real = self.history.profile(log.hours, log.tests(), log.outages(self.sif.id), [recent])
        planned = self.history.profile(log.hours, on_schedule(log.hours)).mean()
        self.from_bypasses, self.from_recent_bypasses = real.from_bypasses(), real.from_bypasses(recent)
        self.from_test_dates = real.mean() - self.from_bypasses - planned
        if self.sif.low_demand:
            self.achieved, self.curve = real.mean(), _to_draw(real)
            self.projected = min(1.0, max(0.0, rated + self.added))
        else:  # a SIF that stays failed fails less often, which is no gain
            self.from_test_dates = max(0.0, self.from_test_dates)
            self.achieved = self.projected = rated + self.added

    @property
    def added(self) -> float:
        """What the real test dates and the bypasses add."""
        return self.from_test_dates + self.from_bypasses

    @property
    def judged(self) -> float | None:
        """The figure that must meet the target: the higher of the history's and the projected one."""
        return None if self.achieved is None or self.projected is None else max(self.achieved, self.projected)

    @cached_property
    def bypass_hours(self) -> float:
        """The time in which the SIF or any of its tags was in bypass."""
        outages = self._log.outages(self.sif.id)
        return float(np.diff(merged([outages.whole, *map(outages.of_unit, self.history.units)])).sum())

    @cached_property
    def least(self) -> float:
        """The least that the figure can be, for a design that lacks data: the time in a whole bypass."""
        if not (self._log.hours and self.sif.low_demand):
            return 0.0
        share = float(np.diff(self._log.outages(self.sif.id).whole).sum()) / self._log.hours
        return max(share, self.calculation.lower_bound(TIME_DEPENDENT) if self.calculation.groups else 0.0)


def _to_draw(profile: Profile) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The points of PFD(t). Of too many, the lowest and the highest of each short stretch, so that no peak is lost."""
    times, values = profile.times, profile.values
    if len(times) > _MOST_POINTS:
        stretch = (times / times[-1] * _MOST_POINTS / 2).astype(int)
        order = np.lexsort((values, stretch))
        is_last = np.diff(stretch, append=-1) != 0
        kept = np.unique(order[is_last | np.roll(is_last, 1)])
        times, values = times[kept], values[kept]
    return tuple(np.round(times, 1).tolist()), tuple(values.astype(np.float32).tolist())
