"""One piece of equipment, with its rates, repairs and tests settled."""

from collections.abc import Hashable, Iterable
from functools import lru_cache
from typing import NamedTuple

from riskflow.faulttree.events import (
    Unavailability,
    UndetectedFailure,
    probability_of_either,
    rate_from_pfd,
    repair_unavailability,
)
from riskflow.study.model import Device

DEFAULT_MTTR = 8.0


class Testing(NamedTuple):
    """An item's proof tests and partial tests. Times are in hours, and coverages are shares of λDU."""

    interval: float | None
    coverage: float = 1.0
    mission_time: float | None = None
    partial_interval: float | None = None
    partial_coverage: float = 0.0
    offset: float = 0.0

    @lru_cache(maxsize=1024)  # noqa: B019, for a plain value
    def shares(self) -> dict[str, tuple[float, float]]:
        """The share of λDU that each kind of test is the first to find, and that test's interval."""
        assert self.interval is not None
        partial = self.partial_coverage if self.partial_interval else 0.0
        shares = {
            "partial": (partial, min(self.partial_interval or 0.0, self.interval)),
            "proof": (self.coverage - partial, self.interval),
            "overhaul": (1 - self.coverage, max(self.mission_time or 0.0, self.interval)),
        }
        return {test: part for test, part in shares.items() if part[0] > 0}

    @property
    def mean_interval(self) -> float:
        """The effective test interval T, in hours: each test's interval weighted by its share of λDU."""
        return sum(share * interval for share, interval in self.shares().values())


def weakest(testings: Iterable[Testing]) -> Testing:
    """Testing that finds no fault sooner than any of these does."""
    every = list(testings)
    intervals = [testing.interval for testing in every if testing.interval]
    has_partial = all(testing.partial_interval for testing in every)
    return Testing(
        interval=max(intervals) if len(intervals) == len(every) else None,
        coverage=min(testing.coverage for testing in every),
        mission_time=every[0].mission_time,
        partial_interval=max(testing.partial_interval or 0.0 for testing in every) if has_partial else None,
        partial_coverage=min(testing.partial_coverage for testing in every),
        offset=min(testing.offset for testing in every),
    )


class Item(NamedTuple):
    """One device in a channel, with its rates per hour, its repair times in hours and its tests.

    Items with one `key` are one piece of equipment.
    """

    key: Hashable
    name: str
    device: Device
    du: float
    dd: float
    constant: float  # a PFD that no test changes
    mttr: float
    mrt: float
    testing: Testing
    detected: str | None = None  # trip, repair, or not stated
    tag: str | None = None

    @property
    def waiting_dd(self) -> float:
        """The rate of detected failures that leave it out of action until it is repaired."""
        return 0.0 if self.detected == "trip" else self.dd

    @property
    def is_complete(self) -> bool:
        """Whether it has failure data, and a test interval if it has undetected failures."""
        return self.device.has_data and (self.testing.interval is not None or self.du == 0)

    def unavailability(
        self,
        share: float = 1.0,
        share_d: float = 1.0,
        *,
        shift: float = 0.0,
        tests: int = 1,
        lag: float = 0.0,
    ) -> Unavailability:
        """The event made of `share` of its undetected failures and `share_d` of its detected ones.

        Its proof tests come `tests` times in each interval, `shift` hours late, and take effect after `lag`.
        """
        hidden = _undetected(self.du * share, self.testing, self.mrt, shift, tests, lag)
        repair = repair_unavailability(self.waiting_dd * share_d, self.mttr)
        rate = self.du * share + (self.dd * share_d if self.detected == "repair" else 0.0)
        return Unavailability(
            probability_of_either(self.constant * share, repair),
            hidden,
            None,
            None if self.constant else rate,
        )


@lru_cache(maxsize=1024)
def _undetected(
    rate: float, testing: Testing, mrt: float, shift: float, tests: int, lag: float
) -> tuple[UndetectedFailure, ...]:
    """Failures at this rate, by the kind of test that finds them."""
    return tuple(
        UndetectedFailure(rate * part, interval / tests, mrt, testing.offset + shift, lag)
        if test == "proof"
        else UndetectedFailure(rate * part, interval, mrt, testing.offset if test == "partial" else 0.0)
        for test, (part, interval) in (testing.shares().items() if rate else ())
    )


def undetected_rate(device: Device) -> float:
    """A device's λDU, per hour: derived from a PFD with an interval, or as entered, or else 0."""
    if device.pfd and device.pfd_interval:
        return rate_from_pfd(device.pfd, device.pfd_interval)
    return device.lambda_du or 0.0


def restoration_time(device: Device, stated: float | None) -> float:
    """The MTTR in hours: as stated, or else the device's, or else the default.

    A stated PFD already holds whatever repair its source allowed for, so it gets no default.
    """
    if stated is not None:
        return stated
    if device.mttr is not None:
        return device.mttr
    return 0.0 if device.pfd else DEFAULT_MTTR


def make_item(
    key: Hashable,
    name: str,
    device: Device,
    testing: Testing,
    mttr: float | None,
    mrt: float | None = None,
    detected: str | None = None,
    tag: str | None = None,
) -> Item:
    """An item of this device, with the defaults for MTTR and MRT applied."""
    restoration = restoration_time(device, mttr)
    return Item(
        key=key,
        name=name,
        device=device,
        du=undetected_rate(device),
        dd=device.lambda_dd or 0.0,
        constant=device.pfd if device.pfd and not device.pfd_interval else 0.0,
        mttr=restoration,
        mrt=restoration if mrt is None else mrt,
        testing=testing,
        detected=detected,
        tag=tag,
    )
