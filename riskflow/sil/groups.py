"""A SIF's Subsystems rows as voted groups of items, with every default applied."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

from riskflow.caching import cached_property
from riskflow.sil.equations import RateFractions, pfh_switch_over
from riskflow.sil.items import Item, Testing, make_item, weakest
from riskflow.study.changes import FALLBACK_BETA
from riskflow.study.model import OWN_TESTS, Member, OwnTests, Sif, Study, Subsystem, Voting
from riskflow.study.names import channel_letter, tag_key

# C_MooN of the PDS method: by N, for K from 1 to N − 1.
PDS_FACTORS = {
    2: (1.0,),
    3: (0.5, 2.0),
    4: (0.3, 1.1, 2.8),
    5: (0.2, 0.8, 1.6, 3.6),
    6: (0.15, 0.6, 1.2, 1.9, 4.5),
}


SWITCH_OVER = 0.98  # K of a 1oo2D, where the study gives none
_TESTS = attrgetter(*OWN_TESTS)


class LikeChannels(NamedTuple):
    """Channels of a diverse vote that use the same kind of device, and so have their own common cause."""

    numbers: tuple[int, ...]
    items: tuple[Item, ...]  # in the first of them
    share: float  # of their undetected rate, beyond what the whole group's common cause stands for
    share_d: float


@dataclass(frozen=True)
class Group:
    """One subsystem as a KooN vote of channels, each a series of items or nested groups, with β and βD."""

    sif: str
    row: Subsystem
    channels: tuple[tuple["Item | Group", ...], ...]
    beta: float
    beta_d: float
    beta_assumed: bool
    pds: bool

    @cached_property
    def voting(self) -> Voting:
        """The KooN vote: K of the N channels must work."""
        return self.row.voting

    @cached_property
    def source(self) -> str:
        """The address of its row."""
        return str(self.row.origin)

    @property
    def is_redundant(self) -> bool:
        """Whether the group tolerates the failure of a channel (K < N)."""
        return self.voting.k < self.voting.n

    @property
    def ccf_factor(self) -> float:
        """The PDS factor C_MooN on β. It is 1 in the plain β model, and where PDS has no factor."""
        factors = PDS_FACTORS.get(self.voting.n) if self.pds and self.is_redundant else None
        return factors[self.voting.k - 1] if factors else 1.0

    @cached_property
    def common_cause_fractions(self) -> RateFractions:
        """The shares of a channel's undetected and detected rates that fail the whole group."""
        if self.voting.n == 1 or not (self.is_redundant or self.splits):
            return RateFractions(0.0, 0.0)
        return RateFractions(min(1.0, self.beta * self.ccf_factor), min(1.0, self.beta_d * self.ccf_factor))

    @property
    def splits(self) -> bool:
        """Whether the common cause is taken out of each channel's own rate, and not only added to it."""
        return self.is_uniform and not self.pds and (self.is_redundant or not self.beta_assumed)

    @property
    def independent_fractions(self) -> RateFractions:
        """The shares of a channel's undetected and detected rates that fail it alone."""
        if self.voting.n > 1 and self.splits:
            return RateFractions(1 - self.beta, 1 - self.beta_d)
        return RateFractions(1.0, 1.0)

    def independent_fractions_of(self, item: Item) -> tuple[float, float]:
        """The shares of one item's undetected and detected rates that fail it alone."""
        if self.voting.n == 1 or item.key in self.common_keys:
            return 1.0, 1.0
        is_like = any(item.device is x.device for like in self.like_channels for x in like.items)
        return (1 - self.beta, 1 - self.beta_d) if is_like and not self.pds else self.independent_fractions

    @cached_property
    def like_channels(self) -> tuple[LikeChannels, ...]:
        """The sets of channels in a diverse vote that use the same kind of device.

        With the whole group's common cause, each set fails together at the full beta.
        """
        if self.is_uniform or not self.is_redundant or not all(item.is_complete for item in self.items()):
            return ()
        places: dict[str, dict[int, Item]] = defaultdict(dict)
        for number, channel in enumerate(self.channels):
            for item in (x for x in channel if isinstance(x, Item)):
                places[item.device.id].setdefault(number, item)
        sets: dict[tuple[int, ...], list[Item]] = defaultdict(list)
        for items in places.values():
            if len({item.key for item in items.values()}) > 1 and len(items) < self.voting.n:
                sets[tuple(items)].append(items[min(items)])
        return tuple(self._like(numbers, items) for numbers, items in sets.items())

    def _like(self, numbers: tuple[int, ...], items: list[Item]) -> LikeChannels:
        channel = [x for x in self.channels[numbers[0]] if isinstance(x, Item)]

        def beyond(beta: float, common: float, measure: Callable[[Item], float]) -> float:
            own = sum(map(measure, channel))
            return max(0.0, beta - common * self.typical(measure) / own) if own else 0.0

        has_constant = any(item.constant for item in self.items())
        common, common_d = self.common_cause_fractions
        share = beyond(self.beta, common, lambda x: x.unavailability().mean() if has_constant else x.du)
        return LikeChannels(
            numbers, tuple(items), share, beyond(self.beta_d, common_d, lambda x: x.waiting_dd)
        )

    @property
    def switch_over(self) -> float:
        """K of a 1oo2D: the share of detected failures on which it switches to the other channel."""
        return SWITCH_OVER if self.row.switch_over is None else self.row.switch_over

    @property
    def switch_over_rate(self) -> float:
        """The rate per hour, 2·(1 − K)·λDD, at which a 1oo2D detects a failure and does not switch over."""
        if not self.voting.diagnostic:
            return 0.0
        return pfh_switch_over(self.switch_over, sum(item.dd for item in self.items()) / 2)

    @property
    def lacks_coverage(self) -> bool:
        """Whether a device with hidden failures has no Proof test coverage."""
        members = zip(self.row.members(), (x for channel in self.channels for x in channel), strict=True)
        return any(
            isinstance(x, Item) and x.du and self.row.of_member(m, "coverage") is None for m, x in members
        )

    def own_items(self) -> list[Item]:
        """The items of every channel, without those of nested groups."""
        return [member for channel in self.channels for member in channel if isinstance(member, Item)]

    def groups(self) -> Iterator["Group"]:
        """This group, and those nested in it."""
        yield self
        for channel in self.channels:
            for member in channel:
                if isinstance(member, Group):
                    yield from member.groups()

    def items(self) -> list[Item]:
        """The items of every channel, with those of nested groups."""
        own = self.own_items()
        if len(own) == sum(map(len, self.channels)):
            return own
        return [item for group in self.groups() for item in group.own_items()]

    @cached_property
    def common_keys(self) -> frozenset[Hashable]:
        """Equipment that every channel relies on, and that is therefore in series with the vote."""
        keys = [item.key for item in self.own_items()]
        uses = Counter(keys) if len(set(keys)) < len(keys) else {}
        return frozenset(key for key, number in uses.items() if number == self.voting.n > 1)

    @cached_property
    def is_uniform(self) -> bool:
        """Whether the channels are alike, and apart from `common_keys` share nothing."""
        items = self.own_items()
        if len(items) < sum(map(len, self.channels)):
            return False
        if self.voting.n == 1:
            return True
        common = self.common_keys
        keys = [item.key for item in items if item.key not in common]
        first, *others = ([(x.name, x.own) for x in channel] for channel in self.row.channels)
        is_alike = all(other == first or Counter(other) == Counter(first) for other in others)
        return is_alike and len(keys) == len(set(keys))

    def typical(self, measure: Callable[[Item], float]) -> float:
        """The geometric mean over the channels of a quantity that adds up along each."""
        totals = [
            sum(
                member.typical(measure) if isinstance(member, Group) else measure(member)
                for member in channel
                if isinstance(member, Group) or member.key not in self.common_keys
            )
            for channel in self.channels
        ]
        return math.exp(sum(map(math.log, totals)) / len(totals)) if all(totals) else 0.0

    def exposed_items(self) -> list[Item]:
        """The items of the channel that a common cause strikes: the first, or a stand-in if they differ."""
        if self.is_uniform:
            return [m for m in self.channels[0] if isinstance(m, Item) and m.key not in self.common_keys]
        items = list(self.items())
        tested = [item.testing for item in items if item.du] or [items[0].testing]
        stand_in = items[0]._replace(
            du=self.typical(lambda item: item.du),
            dd=self.typical(lambda item: item.waiting_dd),
            constant=0.0,
            mttr=max(item.mttr for item in items),
            mrt=max(item.mrt for item in items),
            testing=weakest(tested),
            detected="repair" if any(item.detected == "repair" for item in items) else None,
        )
        if any(item.constant for item in items) and all(item.is_complete for item in items):
            # A rate and a constant have no common mean, except as average probabilities.
            constant = min(1.0, self.typical(lambda item: item.unavailability().mean()))
            stand_in = stand_in._replace(du=0.0, dd=0.0, constant=constant)
        return [stand_in]


def resolve(study: Study, sif: Sif) -> tuple[Group, ...]:
    """The groups that stand in series in a SIF. Nested ones are inside them."""
    rows = {row.id: row for row in sif.subsystems}
    nested = {member.name for row in sif.subsystems for member in row.members() if member.nested}
    return tuple(resolve_row(study, sif.id, row, rows) for row in sif.subsystems if row.id not in nested)


def resolve_row(study: Study, sif: str, row: Subsystem, rows: Mapping[str, Subsystem]) -> Group:
    """One Subsystems row as a group, with its defaults applied. `rows` has those nested in it."""
    channels = []
    firsts: dict[tuple[str, OwnTests | None], Item] = {}  # like items differ only in what names them
    for number, channel in enumerate(row.channels):
        members: list[Item | Group] = []
        for position, member in enumerate(channel):
            if member.nested:
                members.append(resolve_row(study, sif, rows[member.name], rows))
                continue
            key, name = _identity(sif, row, number, position)
            if first := firsts.get((member.name, member.own)):
                members.append(Item(key, name, *first[2:-1], member.tag))
            else:
                firsts[member.name, member.own] = first = _item(study, row, member, key, name)
                members.append(first)
        channels.append(tuple(members))
    stated = study.settings.default_beta if row.beta is None else row.beta
    single = row.voting.n == 1
    beta = 0.0 if single else FALLBACK_BETA if stated is None else stated
    beta_d = beta / 2 if single or row.beta_d is None else row.beta_d
    pds = study.settings.common_cause_model == "pds"
    return Group(sif, row, tuple(channels), beta, beta_d, stated is None and not single, pds)


def _identity(sif: str, row: Subsystem, number: int, position: int) -> tuple[Hashable, str]:
    """The key and the name of the item at this position in a channel."""
    channel = row.channels[number]
    device, _, tag, _ = member = channel[position]
    if not tag:
        return (
            sif,
            row.id,
            number,
            position,
        ), f"{device} {channel_letter(number)}" if row.voting.n > 1 else device
    if [other.tag for other in channel].count(tag) == 1:
        return (tag_key(tag), device, 0), tag
    repeat = sum(other[:3] == member[:3] for other in channel[:position])
    return (tag_key(tag), device, repeat), f"{tag} {device}"


def _item(study: Study, row: Subsystem, member: Member, key: Hashable, name: str) -> Item:
    device = study.devices[member.name]
    tests = [row.of_member(member, x) for x in OWN_TESTS] if member.own else _TESTS(row)
    interval, coverage, partial_interval, partial_coverage, mttr = tests
    coverage = 1.0 if coverage is None else coverage
    testing = Testing(
        interval=interval or device.pfd_interval,
        coverage=coverage,
        mission_time=study.settings.mission_time,
        partial_interval=partial_interval,
        partial_coverage=min(coverage, partial_coverage or 0.0),
        offset=row.test_offset,
    )
    return make_item(key, name, device, testing, mttr, row.mrt, row.detected, member.tag)
