"""A SIF's demands and spurious trips, against what the LOPA and the design expect."""

from dataclasses import replace
from typing import NamedTuple

from riskflow.findings.context import SifContext
from riskflow.notation import YEAR
from riskflow.operations.logbook import Logbook
from riskflow.operations.statistics import chance_of_at_least
from riskflow.results.operations import SIGNIFICANT
from riskflow.sil.requirement import Requirement
from riskflow.sil_bands import band, round_for_comparison


class Tally(NamedTuple):
    """A count of events in some years, against the rate per year that was assumed, if any."""

    events: int
    years: float
    assumed: float | None

    @property
    def rate(self) -> float | None:
        """The events per year. None with no period."""
        return self.events / self.years if self.years else None

    @property
    def expected(self) -> float | None:
        """How many the assumed rate gives."""
        return self.assumed * self.years if self.assumed is not None and self.years else None

    @property
    def chance(self) -> float | None:
        """The chance of so many or more at the assumed rate."""
        return None if self.expected is None else chance_of_at_least(self.events, self.expected)

    @property
    def is_contradiction(self) -> bool:
        """Whether so many are too unlikely for the assumed rate to stand."""
        return self.chance is not None and self.chance < SIGNIFICANT

    @property
    def factor(self) -> float:
        """The observed rate over the assumed one if that is contradicted, and otherwise 1.

        >>> Tally(3, 5, 0.1).factor, Tally(2, 5, 0.1).factor
        (6.0, 1.0)
        """
        return self.events / self.expected if self.expected and self.is_contradiction else 1.0

    @property
    def is_high_demand(self) -> bool:
        """Whether there was more than one a year. A single demand in the first year does not show that."""
        return bool(self.years) and self.events > max(1.0, self.years)


def real_demands(function: SifContext, log: Logbook) -> Tally:
    """A SIF's demands against its LOPA. Tests and spurious trips are none."""
    events = log.demands(function.calculation.sif.id, "success", "failure", "unknown")
    return Tally(events, log.hours / YEAR, function.demand_rate)


def spurious_trips(function: SifContext, log: Logbook) -> Tally:
    """A SIF's spurious trips against its predicted rate."""
    rate = function.calculation.trip_rate
    events = log.demands(function.calculation.sif.id, "spurious")
    return Tally(events, log.hours / YEAR, None if rate is None else rate * YEAR)


def tightened(required: Requirement, factor: float) -> Requirement:
    """The requirement with demands `factor` times as frequent. A PFH does not depend on them."""
    if factor == 1 or required.per_hour or required.limit is None:
        return required
    limit = round_for_comparison(required.limit / factor)
    return replace(required, limit=limit, sil=max(required.sil or 0, band(limit)), exact=None)


def per_hour_in_bypass(function: SifContext, observed: float | None = None) -> float:
    """The demands per hour that a defeated SIF lets through: at least one a year, and one an hour if continuous."""
    if function.calculation.sif.mode == "continuous":
        return 1.0
    return max(1.0, function.demand_rate or 0.0, observed or 0.0) / YEAR
