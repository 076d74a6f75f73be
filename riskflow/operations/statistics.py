"""Failure rates and frequencies from counts of events. Rates are per hour."""

from typing import NamedTuple

CONFIDENCE = 0.7


class Gamma(NamedTuple):
    """A belief about a failure rate, as if `shape` failures had been seen in `hours`."""

    shape: float
    hours: float

    def after(self, failures: int, hours: float) -> "Gamma":
        """The posterior, once these failures have been seen in these hours."""
        return Gamma(self.shape + failures, self.hours + hours)

    @property
    def mean(self) -> float:
        """The mean rate."""
        return self.shape / self.hours

    def quantile(self, probability: float) -> float:
        """The rate that is not exceeded with this probability."""
        from scipy.special import gammaincinv

        return float(gammaincinv(self.shape, probability)) / self.hours


def posterior(design_rate: float, failures: int, hours: float) -> Gamma:
    """Gamma(1 + x, 1/λ0 + t): the design's rate counts as one failure in its mean time to failure."""
    return Gamma(1, 1 / design_rate).after(failures, hours)


def rate_to_use(design_rate: float, failures: int, hours: float) -> float:
    """The posterior mean if that is above the design's rate, or its 70% bound if that is below. Else λ0.

    >>> f"{rate_to_use(1e-6, 1, 400_000):.2e}", rate_to_use(1e-6, 0, 100_000)
    ('1.43e-06', 1e-06)
    """
    belief = posterior(design_rate, failures, hours)
    if failures > design_rate * hours:
        return belief.mean
    return min(design_rate, belief.quantile(CONFIDENCE))


def site_bound(failures: int, hours: float) -> float:
    """The 70% upper bound on a rate from the site's record alone: χ²(0.7; 2x + 2) / 2t.

    >>> f"{site_bound(1, 400_000):.2e}"
    '6.10e-06'
    """
    return Gamma(failures + 1, hours).quantile(CONFIDENCE)


def chance_of_at_least(events: int, expected: float) -> float:
    """P(N ≥ events), for a Poisson count with this mean.

    >>> round(chance_of_at_least(3, 0.5), 3)
    0.014
    """
    from scipy.special import gammainc

    return float(gammainc(events, expected)) if events else 1.0
