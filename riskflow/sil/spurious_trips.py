"""Spurious trips, by Equations 7 and 8 of Berrah 2023."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

from riskflow.sil.groups import Group
from riskflow.sil.items import Item
from riskflow.study.model import Study, Subsystem


@dataclass(frozen=True)
class FalseDemand:
    """One source of false demands: its rate per hour, and the hours until one is found and repaired."""

    rate: float
    interval: float  # to the test that finds it; 0 if it shows at once
    repair: float

    def standing(self, order: int) -> float:
        """The mean hours for which a false demand stands, as the i-th of a vote: T/(i + 1) + MTTR."""
        return self.interval / (order + 1) + self.repair


def vote_rate(k: int, channels: Sequence[Sequence[FalseDemand]]) -> float:
    """How often K channels demand a trip at once with no common cause, per hour (Berrah 2023, Eq. 8).

    N!/(N−K)! · λSind^K · s1···s(K−1), for like channels with rates per hour

    s_i is how long a false demand stands, in hours: T/(i+1) + MTTR for an undetected failure and MTTR for a
    detected one, weighted by their rates.

    >>> f"{vote_rate(2, [[FalseDemand(1e-6, 0, 8)]] * 3):.1e}"
    '4.8e-11'
    """
    demands = [demand for channel in channels for demand in channel]
    total = sum(demand.rate for demand in demands)
    if not total:
        return 0.0
    products = [1.0] + [0.0] * k  # products[j]: the sum, over all sets of j channels, of their rates' product
    for channel in channels:
        rate = sum(demand.rate for demand in channel)
        products[1:] = [products[j] + products[j - 1] * rate for j in range(1, k + 1)]
    waits = (sum(demand.rate * demand.standing(order) for demand in demands) / total for order in range(1, k))
    return math.factorial(k) * products[k] * math.prod(waits)


def common_cause_trip_rate(beta: float, beta_d: float, undetected: float, detected: float) -> float:
    """How often one cause makes every channel demand a trip, per hour (Berrah 2023, Eq. 8).

    β·λSU + βD·λSD, for one channel's rates per hour

    >>> f"{common_cause_trip_rate(0.1, 0.05, 1e-6, 2e-6):.1e}"
    '2.0e-07'
    """
    return beta * undetected + beta_d * detected


def trip_rates(groups: Sequence[Group]) -> dict[str, float | None]:
    """The spurious trip rate of every group, nested ones too. None where safe rates are missing."""
    uses = Counter(item.key for group in groups for item in group.items())
    shared = {key for key, number in uses.items() if number > 1}
    rates: dict[str, float | None] = {}
    counted: set[Hashable] = set()
    for group in groups:
        for inner in group.groups():
            rates[inner.row.id] = _group_rate(inner, shared) if all(map(_has_data, inner.items())) else None
        # Shared equipment is counted once, and as tripping by itself: a bound on the safe side.
        direct = {item.key: item for item in group.items() if item.key in shared - counted}
        counted |= direct.keys()
        if (rate := rates[group.row.id]) is not None:
            rates[group.row.id] = rate + sum(_undetected(item) + _detected(item) for item in direct.values())
    return rates


def what_trips_need(study: Study, row: Subsystem) -> Hashable:
    """A key for the data that a row's spurious trip rate depends on being present.

    Rows with no nesting that have the same key either all have a trip rate, or all lack one.
    """
    devices = (study.devices[member.name] for member in row.members())
    data = {(x.lambda_su is None, x.lambda_sd is None, not x.lambda_su, not x.pfd_interval) for x in devices}
    return frozenset(data), row.voting.k > 1, row.test_interval is None


def probability_of_failing_safely(rate: float, shutdown_time: float) -> float:
    """The share of the time that spurious trips keep the plant down (Berrah 2023, Eq. 7).

    PFS = STR × shutdown time, for a rate per hour and a time in hours, and at most 1

    >>> round(probability_of_failing_safely(1e-5, 24), 6)
    0.00024
    """
    return min(1.0, rate * shutdown_time)


def _has_data(item: Item) -> bool:
    return item.device.lambda_su is not None or item.device.lambda_sd is not None


def _undetected(item: Item) -> float:
    return item.device.lambda_su or 0.0


def _detected(item: Item) -> float:
    return (item.device.lambda_sd or 0.0) + (item.dd if item.detected == "trip" else 0.0)


def _group_rate(group: Group, shared: set[Hashable]) -> float | None:
    diagnostic = group.voting.diagnostic
    if group.voting.k > 1 and any(_undetected(item) and not item.testing.interval for item in group.items()):
        return None

    def unseen(item: Item) -> float:
        return 0.0 if item.key in shared else _undetected(item)

    def seen(item: Item) -> float:  # 1oo2D shuts down when both channels show a fault of either kind
        return 0.0 if item.key in shared else _detected(item) + (item.waiting_dd if diagnostic else 0.0)

    def demands(
        channel: Sequence[Item | Group], measure: Callable[[Item], float], share: float
    ) -> list[FalseDemand]:
        found = []
        for member in channel:
            if isinstance(member, Item):
                repair = member.mttr if member.device.safe_mttr is None else member.device.safe_mttr
                interval = (member.testing.interval or 0.0) if measure is unseen else 0.0
                found.append(FalseDemand(share * measure(member), interval, repair))
            elif measure is unseen:  # a nested group's demand may stand until its next test
                interval = max(item.testing.interval or 0.0 for item in member.items())
                repair = max(item.mttr for item in member.items())
                found.append(FalseDemand(_group_rate(member, shared) or 0.0, interval, repair))
        return found

    own, own_d = (1 - group.beta, 1 - group.beta_d) if group.is_uniform else (1.0, 1.0)
    hidden = [demands(channel, unseen, own) for channel in group.channels]
    shown = [demands(channel, seen, own_d) for channel in group.channels]
    if diagnostic:
        independent = vote_rate(1, hidden) + vote_rate(2, shown)
    else:
        independent = vote_rate(group.voting.k, [a + b for a, b in zip(hidden, shown, strict=True)])
    return independent + common_cause_trip_rate(
        group.beta, group.beta_d, group.typical(unseen), group.typical(seen)
    )
