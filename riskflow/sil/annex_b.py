"""A voted group's PFDavg and PFH by IEC 61508-6, Annex B: which `equations` apply, with which numbers."""

import math

from riskflow.sil import equations
from riskflow.sil.equations import Channel
from riskflow.sil.groups import Group
from riskflow.sil.items import Item

MOST_LAMBDA_T = 0.1  # past this, λT is no longer a fair stand-in for 1 − exp(−λT)


def applies(group: Group, *, for_pfh: bool = False) -> bool:
    """Whether Annex B covers a group: its channels are alike, separate and, if redundant, given by rates."""
    items = list(group.own_items())
    return (
        group.is_uniform
        and not group.common_keys
        and all(item.device.has_data for item in items)
        and (all(item.is_complete for item in items) or (for_pfh and not group.is_redundant))
        and not (group.is_redundant and any(item.constant for item in items))
    )


def channel_of(group: Group, *, for_pfh: bool = False) -> Channel:
    """One channel of a group, with its devices' rates added up and their times weighted by those rates."""
    items = group.exposed_items()

    def detected(item: Item) -> float:
        return item.dd if for_pfh else item.waiting_dd

    def mean(pairs: list[tuple[float, float]]) -> float:
        total = sum(weight for weight, _ in pairs)
        return sum(weight * value for weight, value in pairs) / total if total else pairs[0][1]

    tested = [item for item in items if item.du and item.is_complete]
    return Channel(
        du=sum(item.du for item in items),
        dd=sum(map(detected, items)),
        sd=sum(item.device.lambda_sd or 0.0 for item in items),
        interval=mean([(item.du, item.testing.mean_interval) for item in tested]) if tested else 0.0,
        mrt=mean([(item.du, item.mrt) for item in items]),
        mttr=mean([(detected(item), item.mttr) for item in items]),
        constant=sum(item.constant for item in items),
    )


def pfd(group: Group) -> float:
    """The group's PFDavg, capped at 1."""
    return min(1.0, math.fsum(pfd_terms(group, channel_of(group)).values()))


def pfd_terms(group: Group, channel: Channel) -> dict[str, float]:
    """The terms that add up to a group's PFDavg, by name."""
    k, n = group.voting.k, group.voting.n
    terms = {}
    if group.is_redundant:
        beta, beta_d = group.common_cause_fractions
        terms["independent"] = (
            equations.pfd_independent_1oo2d(channel, group.independent_fractions)
            if group.voting.diagnostic
            else equations.pfd_independent(k, n, channel, group.independent_fractions)
        )
        terms["common undetected"] = equations.pfd_common_undetected(beta, channel)
        terms["common detected"] = equations.pfd_common_detected(beta_d, channel)
    else:
        if channel.du + channel.dd or not channel.constant:
            terms["series"] = equations.pfd_series(n, channel)
        if channel.constant:
            terms["constant"] = n * channel.constant
    if group.row.test_duration and group.row.test_interval:
        share = bypasses_per_interval(group) * group.row.test_duration / group.row.test_interval
        if group.row.bypass == "all" or k == n:
            terms["bypass"] = share
        else:
            terms["one bypassed"] = equations.pfd_one_bypassed(k, n, channel, share)
    return terms


def bypasses_per_interval(group: Group) -> int:
    """How often the group, or a channel of it, is bypassed in one proof test interval."""
    return group.voting.n if group.row.bypass == "channel" or group.row.staggered else 1


def pfh(group: Group) -> float | None:
    """The group's PFH, per hour. None if a device has only a constant PFD."""
    channel = channel_of(group, for_pfh=True)
    return None if channel.constant else math.fsum(pfh_terms(group, channel).values())


def pfh_terms(group: Group, channel: Channel) -> dict[str, float]:
    """The terms that add up to a group's PFH, by name."""
    k, n, last = group.voting.k, group.voting.n, last_failure_rate(group, channel)
    if k == n:
        return {"series": n * last}
    beta, beta_d = group.common_cause_fractions
    terms = {
        "independent": equations.pfh_independent_1oo2d(channel, group.independent_fractions, last)
        if group.voting.diagnostic
        else equations.pfh_independent(k, n, channel, group.independent_fractions, last),
        "common undetected": beta * channel.du,
    }
    if group.voting.diagnostic:
        terms["switch-over"] = equations.pfh_switch_over(group.switch_over, channel.dd)
    if group.row.detected == "repair":
        terms["common detected"] = beta_d * channel.dd
    return terms


def last_failure_rate(group: Group, channel: Channel) -> float:
    """The dangerous failure rate of the last working channel, per hour.

    A detected failure trips the process and does not count, unless the row says that it waits for repair.
    """
    undetected, detected = group.independent_fractions if group.is_redundant else (1.0, 1.0)
    return undetected * channel.du + (detected * channel.dd if group.row.detected == "repair" else 0.0)
