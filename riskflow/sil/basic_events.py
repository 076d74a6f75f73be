"""The basic events of a voted group: each item by itself, the common cause, and the bypass for a test."""

from collections import defaultdict
from collections.abc import Iterable
from functools import reduce

from riskflow.faulttree.events import (
    Outage,
    Unavailability,
    UndetectedFailure,
    probability_of_either,
    repair_unavailability,
)
from riskflow.sil.groups import Group, LikeChannels
from riskflow.sil.items import Item


def common_cause_items(group: Group) -> list[Item]:
    """The channel that a common cause strikes, or nothing if there is no such cause."""
    share, share_d = group.common_cause_fractions
    items = group.exposed_items() if share or share_d else []
    if items and not all(item.device.has_data for item in group.items()):
        return []  # the group has no figure, and its channels say so
    return (
        items if any(share * (item.du + item.constant) + share_d * item.waiting_dd for item in items) else []
    )


def common_cause_model(group: Group, items: list[Item]) -> Unavailability | None:
    """The unavailability from a group's common cause, which strikes `items`. None if they lack data."""
    if not all(item.is_complete for item in items):
        return None
    tests, lag = (group.voting.n, _common_lag(group, items)) if group.row.staggered else (1, 0.0)
    return any_of(item.unavailability(*group.common_cause_fractions, tests=tests, lag=lag) for item in items)


def like_cause_model(like: LikeChannels) -> Unavailability | None:
    """The unavailability from the common cause of a diverse vote's like channels. None if there is none."""
    model = any_of(item.unavailability(like.share, like.share_d) for item in like.items)
    return model if model.hidden or model.constant else None


def bypass_of(group: Group, channel: int | None) -> Outage | None:
    """The outage for testing of one channel, or with None of the whole group. None if there is none."""
    row, n = group.row, group.voting.n
    whole = row.bypass == "all" or n == 1
    if not (row.test_duration and row.test_interval) or whole != (channel is None):
        return None
    if channel is None:
        return Outage(row.test_interval / (n if row.staggered else 1), row.test_duration, row.test_offset)
    shift = _stagger(group, channel) if row.staggered else -channel * row.test_duration
    return Outage(row.test_interval, row.test_duration, row.test_offset + shift)


def _stagger(group: Group, channel: int) -> float:
    return channel * (group.row.test_interval or 0.0) / group.voting.n if group.row.staggered else 0.0


def _common_lag(group: Group, channel: list[Item]) -> float:
    """Under staggered tests, how much longer than the time since the last test a common cause can matter.

    The group works again once K channels have been tested. For one more step it then has no spare
    channel, so the common cause still counts if one of those K has failed again.
    """
    k, n, interval = group.voting.k, group.voting.n, group.row.test_interval or 0.0
    fresh = (item._replace(testing=item.testing._replace(interval=interval * k / n)) for item in channel)
    failed_again = (
        min(1.0, k * sum(item.unavailability().mean() for item in fresh)) if k < n and interval else 0.0
    )
    return (k - 1 + failed_again) * interval / n


def item_model(group: Group, channel: int, item: Item, share: float, share_d: float) -> Unavailability | None:
    """The unavailability of one item from these shares of its λDU and λDD. None if it lacks data."""
    if not item.is_complete:
        return None
    model = item.unavailability(share, share_d, shift=_stagger(group, channel))
    if group.voting.diagnostic:  # 1oo2D also takes a channel out of the vote for a detected safe failure
        out = repair_unavailability(item.device.lambda_sd or 0.0, item.mttr)
        model = model._replace(constant=probability_of_either(model.constant, out))
    return model


def any_of(models: Iterable[Unavailability]) -> Unavailability:
    """The unavailability of these independent events in series, as one event.

    Parts on one test schedule are merged, since they are found and repaired together.
    """
    every = list(models)
    if len(every) == 1 and len({part[1:] for part in every[0].hidden}) == len(every[0].hidden):
        return every[0]
    rates: dict[tuple[float, ...], float] = defaultdict(float)
    for model in every:
        for part in model.hidden:
            rates[part[1:]] += part.rate
    known = [model.rate for model in every if model.rate is not None]
    return Unavailability(
        constant=reduce(probability_of_either, (model.constant for model in every)),
        hidden=tuple(UndetectedFailure(rate, *schedule) for schedule, rate in rates.items()),
        rate=sum(known) if len(known) == len(every) else None,
    )
