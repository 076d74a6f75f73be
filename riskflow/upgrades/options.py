"""The ways in which one subsystem can be changed: as the Options table allows, or else by default."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from riskflow.caching import cached_property
from riskflow.notation import MONTH, YEAR, listing, percent, span
from riskflow.results.sifs import Change
from riskflow.sil.groups import Group
from riskflow.study.changes import Edits, devices_in, fault_in, revised, tags_taken_out, value_of, written
from riskflow.study.designs import Allowed, Devices
from riskflow.study.model import Settings, Study, Subsystem, Voting
from riskflow.study.names import tag_key

VOTINGS = (Voting(1, 2), Voting(2, 3), Voting(1, 3), Voting(2, 4))
INTERVALS = tuple(MONTH * months for months in (60, 48, 36, 24, 12, 6, 3, 1))
PARTIAL_COVERAGE, BETTER_COVERAGE = 0.6, 0.99  # assumed, as a last resort
CHANGE = 1e7  # the effort of one, beside which the rest is small
_MOST_KIN = 4  # of a device's family that are tried by default


@dataclass(frozen=True, eq=False)
class Option:
    """A subsystem as it is, and as it would be."""

    old: Subsystem
    edits: Edits
    allowed: Allowed
    settings: Settings
    is_assumed: bool = False  # it rests on a figure that the study does not give

    @cached_property
    def new(self) -> Subsystem:
        """The subsystem with the edits made. Built on first use, since most options are only counted."""
        return revised(self.old, self.edits, self.settings) if self.edits else self.old

    @cached_property
    def changes(self) -> tuple[Change, ...]:
        """The edits as `Change` records, each with its old and new value as a Changes table holds them."""
        return tuple(
            Change(self.old.id, field, written(value_of(self.old, field)), written(value) or 0.0)
            for field, value in self.edits.items()
        )

    def devices(self) -> list[str]:
        """The names of the devices that it brings in or, with no change of device, of those there are."""
        if channels := self.edits.get("device"):
            return [name for channel in channels for name in channel]
        return [member.name for member in self.old.members() if not member.nested]

    @property
    def equipment(self) -> object:
        """A key for its voting and devices: the same for two options of a row that differ only in tests."""
        return self.edits.get("voting"), self.edits.get("device")

    @cached_property
    def effort(self) -> float:
        """A score for the size of the change, by which options are ranked where costs are not known.

        It weighs, in this order: changes made, channels added, devices replaced, and channel tests added in a
        year.
        """

        def tests(n: int, *intervals: float | None) -> float:
            return n * YEAR * sum([1 / span for span in intervals if span])

        old, edits = self.old, self.edits
        n: int = edits.get("voting", old.voting).n
        after = tests(
            n,
            edits.get("test_interval", old.test_interval),
            edits.get("partial_test_interval", old.partial_interval),
        )
        changes = len(edits.keys() - {"beta", "partial_test_coverage"})
        added = abs(n - old.voting.n)
        return (
            CHANGE * changes
            + 1e5 * added
            + 1e4 * ("device" in self.edits)
            + abs(after - tests(old.voting.n, old.test_interval, old.partial_interval))
        )

    def includes(self, other: "Option") -> bool:
        """Whether this does all that `other` does, so that it adds nothing once `other` is enough."""

        def covers(field: str, theirs: Any) -> bool:
            if (mine := self.edits.get(field)) is None:
                return False
            if field == "voting":
                return bool(mine.k == theirs.k and mine.n >= theirs.n)
            return bool(mine <= theirs if "interval" in field else mine == theirs)

        return all(covers(field, value) for field, value in other.edits.items())


Plan = tuple[Option, ...]


def summary(changes: Iterable[Change]) -> str:
    """The changes in words, with like changes to several subsystems said once."""
    names: dict[str, list[str]] = {}
    parts: list[tuple[str, str]] = []
    for change in changes:
        words, name = _in_words(change), change.subsystem
        leads = {"beta": "→", "partial_test_coverage": "partial"}.get(
            change.field
        )  # the change that it qualifies
        place = next(
            (n for n, part in enumerate(parts) if leads and part[0] == name and leads in part[1]), None
        )
        if place is None:
            parts.append((name, words))
        else:
            parts[place] = name, f"{parts[place][1]}, {words.removeprefix('partial test ')}"
    for name, words in parts:
        names.setdefault(words, []).append(name)
    return "; ".join(f"{listing(found)}: {words}" for words, found in names.items())


def _in_words(change: Change) -> str:
    old, new = change.old, change.new
    if isinstance(old, str) or isinstance(new, str):
        return f"{old} → {new}"
    if "interval" in change.field:
        tests = "tests" if change.field == "test_interval" else "partial tests"
        return f"{tests} every {span(new)}" + (f", not {span(old)}" if old else "")
    return f"{change.field.replace('_', ' ')} {percent(new)}" + (
        "" if old in (None, new) else f", not {percent(old)}"
    )


def options(
    study: Study, group: Group, relied_on: frozenset[str], *, is_shared: bool, assume: bool
) -> list[Option]:
    """Every option for one subsystem, with the subsystem as it is first.

    Equipment that other rows share is neither replaced nor taken out. What another SIF relies on is not
    tested less either, since that SIF is not calculated again. A tag that a cause or a layer relies on stays,
    since taking it out would clear an error without anyone's choice.
    """
    row = group.row
    serves_others = not study.tags_between_sifs.isdisjoint(map(tag_key, row.tags))
    kept = relied_on.intersection(map(tag_key, row.tags))
    stated = study.choices.options.get((group.sif, row.id), ())
    sets = [(item, False) for item in stated] or [x for x in _defaults(study, group) if assume or not x[1]]
    is_listed = any(devices_in(row) in (item.devices or [devices_in(row)]) for item in stated)
    found = {(): Option(row, {}, Allowed(), study.settings)}
    for allowed, is_assumed in sets:
        kinds = allowed.devices if allowed.devices and is_listed else (devices_in(row), *allowed.devices)
        for edits in _edits(row, allowed, kinds, is_own=devices_in(row) in (allowed.devices or kinds)):
            key: Any = (*edits.items(), allowed.extra_cost, allowed.extra_test_cost) if edits else ()
            shrinks = "device" in edits or edits.get("voting", row.voting).n < row.voting.n
            is_barred = ((is_shared or serves_others) and shrinks) or (
                serves_others and _tests_less(row, edits)
            )
            is_barred |= "device" in edits and _has_generic(study, edits["device"])
            if key not in found and not is_barred and not fault_in(row, edits, study.settings):
                option = Option(row, edits, allowed, study.settings, is_assumed)
                if not (kept and shrinks) or kept.isdisjoint(map(tag_key, tags_taken_out(row, option.new))):
                    found[key] = option
    return list(found.values())


def _has_generic(study: Study, channels: Devices) -> bool:
    return any(
        name in study.devices and study.devices[name].is_generic for names in channels for name in names
    )


def _tests_less(row: Subsystem, edits: Edits) -> bool:
    return bool(
        edits.get("test_interval", 0) > (row.test_interval or math.inf)
        or edits.get("partial_test_interval", 0) > (row.partial_interval or math.inf)
        or edits.get("proof_test_coverage", 1) < (1 if row.coverage is None else row.coverage)
        or edits.get("partial_test_coverage", 1) < (row.partial_coverage or 0)
    )


def _edits(row: Subsystem, allowed: Allowed, kinds: Sequence[Devices], is_own: bool) -> Iterator[Edits]:
    """Every combination of the allowed values, as edits to the row. Each field may also stay as it is."""
    values: dict[str, Sequence[Any]] = {
        "voting": [row.voting, *(Voting(*voting) for voting in allowed.votings)],
        "device": kinds,
        "test_interval": [row.test_interval, *allowed.intervals],
        "proof_test_coverage": [row.coverage, *allowed.coverages],
        "partial_test_interval": [row.partial_interval, *allowed.partial_intervals],
    }
    today = {field: value_of(row, field) for field in values}
    for chosen in product(*map(dict.fromkeys, values.values())):
        edits = {field: value for field, value in zip(values, chosen, strict=True) if value != today[field]}
        if "partial_test_interval" in edits and allowed.partial_coverage not in (None, row.partial_coverage):
            edits["partial_test_coverage"] = allowed.partial_coverage
        is_rebuilt = "device" in edits or (is_own and "voting" in edits)
        if (
            allowed.beta is not None
            and is_rebuilt
            and chosen[0].n > 1
            and (row.beta != allowed.beta or row.voting.k == row.voting.n)
        ):
            edits["beta"] = allowed.beta
        yield edits


def _defaults(study: Study, group: Group) -> Iterator[tuple[Allowed, bool]]:
    row = group.row
    is_tested = row.test_interval and any(item.du for item in group.own_items())
    intervals: tuple[float, ...] = ()
    if row.test_interval and is_tested:
        least = max(
            row.test_duration * 8, MONTH / 2
        )  # tests of four channels must leave most of the time free
        shorter = sorted({row.test_interval / 2, *INTERVALS}, reverse=True)
        intervals = tuple(value for value in shorter if least <= value < row.test_interval)
    plain = Allowed(tuple((v.k, v.n, False) for v in _votings(group)), tuple(_kin(study, row)), intervals)
    yield plain, False
    if is_tested and row.role == "final" and not row.partial_interval:
        yield replace(plain, devices=(), partial_intervals=(MONTH,), partial_coverage=PARTIAL_COVERAGE), True
    if is_tested and row.coverage is not None and row.coverage < BETTER_COVERAGE:
        yield replace(plain, devices=(), coverages=(BETTER_COVERAGE,)), True


def _votings(group: Group) -> list[Voting]:
    old = group.voting
    fewer_needed = [Voting(k, old.n) for k in range(old.n - 1, 0, -1) if k < old.k][:2]
    # Only a group of like channels says what another channel would be.
    more = [Voting(old.k, old.n + 1), *VOTINGS] if group.is_uniform else []
    more = [voting for voting in more if voting.n > old.n and voting.n - voting.k >= old.n - old.k]
    return list(dict.fromkeys(fewer_needed + more))


def _kin(study: Study, row: Subsystem) -> Iterator[Devices]:
    """The channel with one device replaced by another of its Family, and the two side by side."""
    (channel, *others), devices = devices_in(row), study.devices
    for place, name in enumerate(() if others else channel):
        family = devices[name].family if name in devices else None
        kin = (
            [
                other.id
                for other in devices.values()
                if other.family == family and other.id != name and other.has_data
            ]
            if family
            else []
        )
        if name in study.choices.costs:  # one with no costs would spoil the ranking
            kin = [other for other in kin if other in study.choices.costs]
        for other in kin[:_MOST_KIN]:
            yield (swapped := (*channel[:place], other, *channel[place + 1 :]),)
            yield channel, swapped
