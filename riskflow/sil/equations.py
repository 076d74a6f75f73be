"""The simplified equations of IEC 61508-6, Annex B, as functions of numbers.

Rates are per hour and times in hours.
A vote is K out of N, and fails when M = N − K + 1 channels have failed.
The annex prints 1oo1, 1oo2, 2oo2, 1oo2D, 2oo3 and 1oo3; the KooN forms here reduce to those. The examples are
rows of its tables or can be checked by hand.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple


@dataclass(frozen=True)
class Channel:
    """The devices of one channel, added up."""

    du: float  # λDU, dangerous undetected
    dd: float  # λDD, dangerous detected
    interval: float  # T, to the test that finds a fault
    mrt: float  # to repair a fault that a test has found
    mttr: float  # to restore a detected fault
    sd: float = 0.0  # λSD, safe detected
    constant: float = 0.0  # a PFD that is given with no rate


class RateFractions(NamedTuple):
    """Shares of λDU and of λDD: β and βD for the common cause, or 1 − β and 1 − βD for what is left."""

    undetected: float
    detected: float


def down_time(channel: Channel, order: int) -> float:
    """The equivalent mean down time t_i, in hours (B.3.2.2). The annex calls t1 tCE, and t2 tGE.

    t_i = λDU/λD · (T/(i+1) + MRT) + λDD/λD · MTTR

    >>> down_time(Channel(du=1e-6, dd=0, interval=8760, mrt=8, mttr=8), 1)
    4388.0
    """
    share = channel.du / (channel.du + channel.dd) if channel.du else 0.0
    return share * (channel.interval / (order + 1) + channel.mrt) + (1 - share) * channel.mttr


def independent_rate(channel: Channel, independent: RateFractions) -> float:
    """The rate λind at which one channel fails by itself, per hour (B.3.2.2.2).

    λind = (1 − β)·λDU + (1 − βD)·λDD

    >>> f"{independent_rate(Channel(1e-6, 2e-6, 8760, 8, 8), RateFractions(0.9, 0.95)):.2g}"
    '2.8e-06'
    """
    return independent.undetected * channel.du + independent.detected * channel.dd


def pfd_series(n: int, channel: Channel) -> float:
    """The PFDavg of N channels that must all work, as in 1oo1 and 2oo2 (B.3.2.2.1 and B.3.2.2.3).

    N · λD · t1

    >>> f"{pfd_series(1, Channel(du=2.5e-6, dd=0, interval=8760, mrt=8, mttr=8)):.1e}"
    '1.1e-02'
    """
    return n * (channel.du + channel.dd) * down_time(channel, 1)


def pfd_independent(k: int, n: int, channel: Channel, independent: RateFractions) -> float:
    """The part of a KooN vote's PFDavg from M channels failing by themselves (B.3.2.2.2, .5 and .6).

    N!/(K−1)! · λind^M · t1···tM

    >>> channel = Channel(du=2.5e-6, dd=0, interval=8760, mrt=8, mttr=8)  # 1oo2, with a β of 10%
    >>> f"{pfd_independent(1, 2, channel, RateFractions(0.9, 0.95)) + pfd_common_undetected(0.1, channel):.1e}"
    '1.2e-03'
    """
    m, rate = n - k + 1, independent_rate(channel, independent)
    return math.perm(n, m) * math.prod(rate * down_time(channel, order) for order in range(1, m + 1))


def pfd_common_undetected(beta: float, channel: Channel) -> float:
    """The part of a vote's PFDavg that comes from undetected common cause failures (B.3.2.2.2).

    β · λDU · (T/2 + MRT)

    >>> round(pfd_common_undetected(0.1, Channel(du=1e-6, dd=0, interval=8760, mrt=8, mttr=8)), 7)
    0.0004388
    """
    return beta * channel.du * (channel.interval / 2 + channel.mrt)


def pfd_common_detected(beta_d: float, channel: Channel) -> float:
    """The part of a vote's PFDavg that comes from detected common cause failures (B.3.2.2.2).

    βD · λDD · MTTR

    >>> f"{pfd_common_detected(0.05, Channel(du=0, dd=1e-6, interval=8760, mrt=8, mttr=8)):.1e}"
    '4.0e-07'
    """
    return beta_d * channel.dd * channel.mttr


def diagnostic_rate(channel: Channel, independent: RateFractions) -> float:
    """λind for 1oo2D, in which a detected safe failure also takes a channel out of the vote (B.3.2.2.4).

    λind = (1 − β)·λDU + (1 − βD)·λDD + λSD

    >>> f"{diagnostic_rate(Channel(1e-6, 2e-6, 8760, 8, 8, sd=1e-6), RateFractions(0.9, 0.95)):.2g}"
    '3.8e-06'
    """
    return independent_rate(channel, independent) + channel.sd


def with_safe_failures(channel: Channel) -> Channel:
    """The channel by which 1oo2D's down times are taken: λSD counts with λDD."""
    return replace(channel, dd=channel.dd + channel.sd)


def pfd_independent_1oo2d(channel: Channel, independent: RateFractions) -> float:
    """The part of a 1oo2D vote's PFDavg that has no common cause (B.3.2.2.4).

    2 · (1 − β)·λDU · λind · t1 · t2

    This form gives the annex's worked example, below. It understates two undetected failures.

    >>> logic = Channel(du=5e-8, dd=4.95e-6, interval=8760, mrt=8, mttr=8, sd=4.95e-6)
    >>> common = pfd_common_undetected(0.02, logic) + pfd_common_detected(0.01, logic)
    >>> f"{pfd_independent_1oo2d(logic, RateFractions(0.98, 0.99)) + common:.1e}"
    '4.8e-06'
    """
    times = [down_time(with_safe_failures(channel), order) for order in (1, 2)]
    return (
        2 * (independent.undetected * channel.du) * diagnostic_rate(channel, independent) * math.prod(times)
    )


def pfh_independent(k: int, n: int, channel: Channel, independent: RateFractions, last_rate: float) -> float:
    """The part of a KooN vote's PFH that has no common cause, per hour (B.3.3.2). β·λDU is added to it.

    N!/(K−1)! · λind^(M−1) · λlast · t1···t(M−1)

    λlast is (1 − β)·λDU, since a detected failure of the last channel trips the process.
    If it does not, it is λind.

    >>> channel = Channel(du=2.5e-6, dd=0, interval=8760, mrt=8, mttr=8)  # 1oo2, with a β of 10%
    >>> f"{pfh_independent(1, 2, channel, RateFractions(0.9, 0.95), 0.9 * 2.5e-6) + 0.1 * 2.5e-6:.1e}"
    '2.9e-07'
    """
    m, rate = n - k + 1, independent_rate(channel, independent)
    return math.perm(n, m) * last_rate * math.prod(rate * down_time(channel, order) for order in range(1, m))


def pfh_independent_1oo2d(channel: Channel, independent: RateFractions, last_rate: float) -> float:
    """The part of a 1oo2D vote's PFH with no common cause and a working switch-over, per hour (B.3.3.2.4).

    2 · λind · λlast · t1

    >>> f"{pfh_independent_1oo2d(Channel(1e-6, 0, 8760, 8, 8), RateFractions(1, 1), 1e-6):.3e}"
    '8.776e-09'
    """
    return 2 * last_rate * (diagnostic_rate(channel, independent) * down_time(with_safe_failures(channel), 1))


def pfh_switch_over(switch_over: float, dd: float) -> float:
    """The rate at which a 1oo2D vote detects a failure and does not switch to the other channel (B.3.3.2.4).

    2 · (1 − K) · λDD

    >>> f"{pfh_switch_over(0.98, 5e-6):.1e}"
    '2.0e-07'
    """
    return 2 * (1 - switch_over) * dd


def end_of_interval_unavailability(channel: Channel) -> float:
    """The probability that a channel is down just before its test. The annex has no such term.

    λDU·T + λDD·MTTR

    >>> round(end_of_interval_unavailability(Channel(1e-6, 0, 8760, 8, 8)), 5)
    0.00876
    """
    return channel.du * channel.interval + channel.dd * channel.mttr


def pfd_one_bypassed(k: int, n: int, channel: Channel, share: float) -> float:
    """What a redundant vote's PFDavg gains from one channel being in bypass for a share of the time.

    share · C(N − 1, N − K) · (λDU·T + λDD·MTTR)^(N−K)

    The annex leaves this out.
    The other channels are then at their oldest, and N − K failures defeat the vote.

    >>> f"{pfd_one_bypassed(1, 2, Channel(1e-6, 0, 8760, 8, 8), 2 * 4 / 8760):.1e}"  # 4 h for each of two tests
    '8.0e-06'
    """
    return share * math.comb(n - 1, n - k) * end_of_interval_unavailability(channel) ** (n - k)
