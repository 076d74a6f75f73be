"""The effect of one bypass or one late test on the SIFs that it touches. Times are in hours."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from riskflow.faulttree.events import Floats
from riskflow.notation import YEAR, listing, span
from riskflow.operations.demands import per_hour_in_bypass
from riskflow.operations.equipment import PROOF, Unit
from riskflow.operations.figures import Operated
from riskflow.operations.history import NEVER, History, Outages, on_schedule
from riskflow.sil.groups import Group
from riskflow.sil.items import Item
from riskflow.study.names import tag_key

LONGEST = 25 * YEAR  # beyond which a time counts as unlimited


class Added(NamedTuple):
    """What a change adds to a SIF's PFDavg or PFH: while it lasts, and on average."""

    during: float
    on_average: float


Effect = Callable[[float], Added]  # of a change that lasts so many hours


def share_of_year(hours: float) -> float:
    """The share of the year that a bypass takes up. A longer one is judged by its own time."""
    return min(1.0, hours / YEAR)


def bypass_effect(sif: Operated, keys: Collection[str]) -> Effect:
    """The effect of bypassing the tags, or the SIF, with these keys, at any point of the test cycle."""
    end = max(YEAR, sif.calculation.solver.timeline.span)
    always = np.array([[0.0, end]])
    outages = Outages(
        always if tag_key(sif.sif.id) in keys else NEVER,
        lambda unit: always if is_among(unit, keys) else NEVER,
    )
    during = sif.history.profile(end, on_schedule(end), outages).from_bypasses()
    return lambda hours: Added(during, during * share_of_year(hours))


def deferral_effect(sif: Operated, keys: Collection[str]) -> Effect:
    """The effect of putting off the proof test of these tags, on the cycle that ends with it.

    The other tests keep to their schedule, and what no test finds is taken at the middle of the Mission time.
    """
    age = (sif.calculation.study.settings.mission_time or 0.0) / 2
    history = History(sif.calculation, per_hour_in_bypass(sif.function, sif.demands.rate), age)
    due = max(unit.interval or 0.0 for unit in history.units if is_among(unit, keys))

    def effect(hours: float) -> Added:
        planned = on_schedule(due + hours)

        def tests(unit: Unit, kind: str) -> Sequence[Floats]:
            (times,) = planned(unit, kind)
            if not is_among(unit, keys):
                return [times]
            partial = unit.partial_interval if kind != PROOF else None
            go_on = np.arange(0, due + hours, partial) if partial else np.empty(0)
            return [np.union1d(times[times < due - (unit.interval or 0.0) + 1e-6], go_on)]

        def as_usual(unit: Unit) -> float:
            return (unit.interval or due) / ((unit.interval or due) + hours) if is_among(unit, keys) else 1.0

        # Against the usual cycle drawn out to the same length, so that other tests fall alike in both.
        end = due + hours
        added = history.profile(end, tests).mean() - history.profile(end, tests, pace=as_usual).mean()
        added = max(0.0, added)
        return Added(added * end / hours if hours else 0.0, added)

    return effect


def is_among(unit: Unit, keys: Collection[str]) -> bool:
    """Whether a unit has a tag with one of these keys."""
    return any(key in keys for key in unit.keys)


def longest(is_kept: Callable[[float], bool]) -> float:
    """The longest time that keeps a target, in whole hours, or in minutes if less. Infinite beyond LONGEST."""
    low, high = 0, 60
    while is_kept(high / 60):
        if high > 60 * LONGEST:
            return math.inf
        low, high = high, 8 * high
    step = 60 if low else 1
    while high - low > step:
        middle = (low + high) // (2 * step) * step
        low, high = (middle, high) if is_kept(middle / 60) else (low, middle)
    return low / 60


def degraded_votes(sif: Operated, keys: Collection[str]) -> Iterator[str]:
    """What a bypass leaves of each vote. A bypassed channel gives no vote to trip, which is the worse way."""
    if tag_key(sif.sif.id) in keys:
        yield "The whole SIF is out of service"
        return

    def is_lost(member: Item | Group, group: Group) -> bool:
        if isinstance(member, Group):
            return working(member) < member.voting.k
        return any(tag_key(tag) in keys for tag in ([member.tag] if member.tag else group.row.tags))

    def working(group: Group) -> int:
        return sum(not any(is_lost(x, group) for x in channel) for channel in group.channels)

    for group in sif.calculation.groups_under:
        if (left := working(group)) < group.voting.n:
            becomes = f"becomes {group.voting.k}oo{left}" if left >= group.voting.k else "cannot trip"
            yield f"{group.row.id}: {group.voting} {becomes}"
    if sif.sif.top_gate:
        is_defeated = sif.history.is_defeated_by(lambda unit: is_among(unit, keys))
        yield "Its fault tree " + ("cannot trip" if is_defeated else "keeps another way to trip")


def longer_cycles(sif: Operated, keys: Collection[str], hours: float) -> Iterator[str]:
    """What a deferral makes of each test interval."""
    places: dict[tuple[str, float], dict[str, None]] = {}
    for unit in sif.history.units:
        if unit.interval and is_among(unit, keys):
            places.setdefault((unit.place, unit.interval), {}).update(dict.fromkeys(unit.tags))
    for (place, interval), tags in places.items():
        yield f"{place}: {listing(tags)} tested after {span(interval + hours)} instead of {span(interval)}"
