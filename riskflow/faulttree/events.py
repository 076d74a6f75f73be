"""The probability that a basic event has occurred, over time and on average."""

import math
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Floats = NDArray[np.float64]
else:
    Floats = Any  # a tree of constant events is solved without loading numpy


def mean_unavailability(rate: float, interval: float) -> float:
    """The average of 1 − exp(−λt) over one test interval: 1 − (1 − exp(−λT)) / λT.

    >>> round(mean_unavailability(2e-6, 4380), 7)
    0.0043672
    """
    x = rate * interval
    if x < 1e-3:  # the closed form cancels
        return x / 2 * (1 - x / 3 * (1 - x / 4 * (1 - x / 5)))
    return 1 + math.expm1(-x) / x


@lru_cache(maxsize=1024)
def rate_from_pfd(pfd: float, interval: float) -> float:
    """The λDU, per hour, whose average unavailability at this test interval is `pfd`.

    >>> round(mean_unavailability(rate_from_pfd(6.7746e-3, 8760), 8760), 12)
    0.0067746
    """
    low, high = 2 * pfd, 2 * pfd / (1 - pfd)  # x/(x + 2) ≤ mean ≤ x/2
    for _ in range(100):
        middle = (low + high) / 2
        low, high = (middle, high) if mean_unavailability(middle, 1) < pfd else (low, middle)
    return high / interval


def repair_unavailability(rate: float, mttr: float) -> float:
    """The share of time spent in repair after failures that show at once: λ·MTTR / (1 + λ·MTTR)."""
    return rate * mttr / (1 + rate * mttr)


def probability_of_either(first: float, second: float) -> float:
    """The probability of at least one of two independent events."""
    return first + second * (1 - first)


class UndetectedFailure(NamedTuple):
    """Failures that stay unseen until a periodic test, and are mended `repair` hours after it.

    The schedule is in its steady state, so a repair from the last cycle runs into the first.
    """

    rate: float
    interval: float
    repair: float = 0.0
    offset: float = 0.0
    lag: float = 0.0  # further exposure, where one test does not restore a whole group

    @property
    def renewal(self) -> float:
        """The time within each test interval, in hours, at which the repair after a test is complete."""
        return (self.offset + self.repair) % self.interval

    def exposure(self, times: Floats) -> Floats:
        """At each time, the hours back in which a failure could have struck and still be present."""
        return (times - self.renewal) % self.interval + (self.repair + self.lag)

    def mean(self) -> float:
        """The unavailability averaged over one test interval, with the repair time and the lag."""
        waiting = -math.expm1(-self.rate * (self.repair + self.lag))
        return probability_of_either(waiting, mean_unavailability(self.rate, self.interval))


class Outage(NamedTuple):
    """A planned time out of service, ending at `end` in every interval."""

    interval: float
    duration: float
    end: float = 0.0


class Unavailability(NamedTuple):
    """An event that occurs if any of its independent parts does.

    q(t) = 1 − (1 − constant) · exp(−Σ λ·exposure(t)), and 1 during an outage.
    `rate` is how often it begins, per hour, or None if only its probability is known.
    """

    constant: float = 0.0
    hidden: tuple[UndetectedFailure, ...] = ()
    outage: Outage | None = None
    rate: float | None = None

    def at(self, times: Floats, exposures: dict[tuple[float, ...], Floats] | None = None) -> Floats:
        """The unavailability q(t) at these times, in hours.

        `exposures` caches the exposure times of each schedule, for other events at the same times.
        """
        import numpy as np

        hazard, exposures = np.zeros_like(times), {} if exposures is None else exposures
        for part in self.hidden:
            if part[1:] not in exposures:
                exposures[part[1:]] = part.exposure(times)
            hazard += part.rate * exposures[part[1:]]
        q = self.constant - (1 - self.constant) * np.expm1(-hazard)
        if self.outage:
            q[(self.outage.end - times) % self.outage.interval < self.outage.duration] = 1.0
        return q

    def mean(self) -> float:
        """The average unavailability, from the average of each part taken as independent."""
        q = self.constant
        for part in self.hidden:
            q = probability_of_either(q, part.mean())
        return (
            probability_of_either(q, min(1.0, self.outage.duration / self.outage.interval))
            if self.outage
            else q
        )

    def scaled(self, share: float) -> "Unavailability":
        """The model of a share of its failures: rates and constant times `share`, the outage unchanged."""
        hidden = tuple(part._replace(rate=part.rate * share) for part in self.hidden)
        return Unavailability(self.constant * share, hidden, self.outage, self.rate and self.rate * share)

    def jumps(self) -> set[tuple[float, float]]:
        """The period and the phase of each step in q(t)."""
        found = {(part.interval, part.renewal) for part in self.hidden}
        if self.outage:
            interval, duration, end = self.outage
            found |= {(interval, end % interval), (interval, (end - duration) % interval)}
        return found
