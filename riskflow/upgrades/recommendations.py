"""An upgrade as a recommendation: what to buy, build or test, and the conditions on which its figures rest."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from riskflow.notation import YEAR, listing, percent, plain, span
from riskflow.results.sifs import Change, Proviso, Upgrade
from riskflow.sil.calculation import Calculation
from riskflow.sil.groups import Group
from riskflow.study.assemblies import MAIN
from riskflow.study.changes import new_beta, tags_taken_out
from riskflow.study.model import Member, Study
from riskflow.upgrades.ordinary_beta import upgraded

Changes = Mapping[str, Change]  # of one subsystem or event, by field
_NOUNS = {
    "sensor": re.compile(r"(?i)\b(transmitter|switch|detector|analy[sz]er|thermocouple|scanner)\b"),
    "final": re.compile(r"(?i)\b(solenoid valve|valve|damper|breaker|contactor|relay)\b"),
}
_BY_TAG = {"transmitter": re.compile(r"\b[AFLPT]D?[IZ]?T\b"), "valve": MAIN["final"]}
_BY_ROLE = {"sensor": "sensor", "logic": "logic solver channel", "final": "final element"}
_ORDINALS = {2: "a second", 3: "a third", 4: "a fourth", 5: "a fifth"}
_NUMBERS = {1: "one", 2: "two", 3: "three", 4: "four"}
_SEPARATION = {
    "sensor": "Own tag, process connection, cable and input channel for each",
    "final": "Own tag, cable and output channel for each; each must achieve the safe state alone",
}


def with_recommendation(upgrade: Upgrade, today: Calculation) -> Upgrade:
    """The upgrade with its `recommendation`, and with the `provisos` that its changes bring."""
    changes: dict[str, dict[str, Change]] = defaultdict(dict)
    for change in upgrade.changes:
        changes[change.subsystem][change.field] = change
    parts: Sequence[_Subsystem | _Event]
    if today.sif.top_gate:
        parts = [_Event(today.study, name, own) for name, own in changes.items()]
    else:
        groups = upgraded(today, upgrade).all_groups
        parts = [_Subsystem(today, groups[name], own) for name, own in changes.items()]
    tested: dict[str, list[str]] = defaultdict(list)
    for part in parts:
        for sentence in _tests(part.changes, part.is_valve):
            tested[sentence] += part.equipment
    sentences = [
        *(sentence for part in parts for sentence in part.hardware()),
        *(x.format(listing(dict.fromkeys(names), most=24)) for x, names in tested.items()),
    ]
    provisos = [x for part in parts for x in part.provisos(upgrade)]
    if sum(limit is not None and limit < 1 for limit in upgrade.beta_limits.values()) > 1:
        provisos.append(Proviso("Limits on β", "Each applies with the other β factors as calculated"))
    provisos += [x for part in parts for x in _coverages(part.changes, part.label, part.is_valve)]
    return replace(upgrade, recommendation=tuple(sentences), provisos=_merged([*provisos, *upgrade.provisos]))


class _Subsystem:
    """The words for the changes to one subsystem. `group` is the subsystem once they are made."""

    def __init__(self, today: Calculation, group: Group, changes: Changes) -> None:
        self.changes, self._group, self._study = changes, group, today.study
        self._old, self._new = today.all_groups[group.row.id].row, group.row
        self._role = today.roles.get(group.row.id) or self._old.role or ""
        self._kept = self._names(self._old.channels[: self._new.voting.n])
        self._added = self._new.channels[self._old.voting.n :]
        self._has_tags = self._kept != [self._old.id] or self._old.id in self._old.tags
        self.label = listing(self._kept)
        self.is_valve = "valve" in self._noun(self._new.channels[0])

    @property
    def equipment(self) -> list[str]:
        """All that a test of the changed subsystem covers."""
        if not self._has_tags:
            return self._kept
        is_assembly = len(self._old.channels[0]) > 1
        names = [f"the {name} assembly" if is_assembly else name for name in self._kept]
        return [_with_new(listing(names), len(self._added))] if self._added else names

    def hardware(self) -> Iterator[str]:
        """A sentence for each replacement, and one for a change of voting."""
        yield from self._replacements()
        old, new = self._old.voting, self._new.voting
        if self._added:
            channels = [[x for x in channel if not self._is_common(x)] or channel for channel in self._added]
            devices = dict.fromkeys(", ".join(x.name for x in channel) for channel in channels)
            nouns = {self._noun(channel) for channel in channels}
            noun = nouns.pop() if len(nouns) == 1 else "channel"
            what = f"{_more(noun, old.n, new.n)} ({'; '.join(devices)})"
            if self._has_tags:
                yield f"Add {what} in {new} with {self.label}."
            else:
                yield f"Add {what} to the subsystem {self.label}, and vote it {new} (now {old})."
        elif new.n < old.n:
            gone = tags_taken_out(self._old, self._new)
            what = listing(gone) or f"{_NUMBERS.get(old.n - new.n, old.n - new.n)} of the {old.n} channels"
            yield f"Remove {what} from the SIF, and use {self.label} in {new} (now {old})."
        elif new != old:
            yield f"Change the voting of {self.label} from {old} to {new}."

    def provisos(self, upgrade: Upgrade) -> Iterator[Proviso]:
        """Its β, how new channels must be installed, and the response time of new devices."""
        group = self._group
        if group.is_redundant and self.changes.keys() & {"voting", "device", "beta"}:
            is_assumed = group.beta_assumed or (upgrade.at_beta and "beta" in self.changes)
            basis = "assumed" if is_assumed else "(Default beta)" if self._new.beta is None else "as entered"
            yield _beta(self.label, group.beta, basis, upgrade.beta_limits.get(self._old.id))
        if self._added:
            yield _separation(self._role)
        if "device" in self.changes and self._old.response_time is not None:
            yield Proviso(
                f"Response time of {self.label}", f"At most {plain(self._old.response_time)} s, as now"
            )

    def _replacements(self) -> Iterator[str]:
        places: dict[tuple[str, str], list[str]] = defaultdict(list)
        for number, (old, new) in enumerate(zip(self._old.channels, self._new.channels, strict=False), 1):
            gone = [x for x in old if all(x.name != y.name for y in new)]
            come = [y.name for y in new if all(x.name != y.name for x in old)]
            if gone or come:
                own = [x.tag for x in gone if x.tag] or self._names([old])
                is_unnamed = own == [self._old.id] and self._old.voting.n > 1
                places[listing(x.name for x in gone), listing(come)] += (
                    [f"channel {number} of {self._old.id}"] if is_unnamed else own
                )
        for (before, after), names in places.items():
            where = listing(dict.fromkeys(names))
            if before and after:
                yield f"Replace {before} by {after} at {where}."
            else:
                yield f"Remove {before} at {where}." if before else f"Add {after} in series at {where}."

    def _is_common(self, member: Member) -> bool:
        return bool(member.tag) and member in self._old.members()

    def _text(self, member: Member) -> str:
        device = self._study.devices.get(member.name)
        return f"{member.name} ; {(device and device.description) or ''}"

    def _main(self, channel: Sequence[Member]) -> Member:
        """The device by which a channel is known, such as the valve and not its solenoid."""
        ordered = channel[::-1] if self._role == "final" else channel
        pattern = MAIN.get(self._role)
        return next((x for x in ordered if pattern and pattern.search(self._text(x))), ordered[0])

    def _noun(self, channel: Sequence[Member]) -> str:
        main = self._main(channel)
        noun = _noun(self._role, self._text(main), main.tag or "")
        return f"{noun} assembly" if len(channel) > 1 and not noun.endswith("channel") else noun

    def _names(self, channels: Sequence[Sequence[Member]]) -> list[str]:
        """The main tag of each channel or, failing those, the subsystem's tags or its name."""
        tags = [self._main(x).tag or next((y.tag for y in x if y.tag), None) for x in channels]
        if all(tags) and len(set(tags)) == len(tags):
            return list(filter(None, tags))
        is_whole = len(channels) == self._old.voting.n and 0 < len(self._old.tags) <= 4
        return list(self._old.tags) if is_whole else [self._old.id]


class _Event:
    """The words for the changes to one basic event of a drawn tree."""

    is_valve = False

    def __init__(self, study: Study, name: str, changes: Changes) -> None:
        self.changes, self._study, self._event = changes, study, study.events[name]
        self.label = listing(self._event.tags) or name
        self._voting = str(changes["voting"].new) if "voting" in changes else "1oo1"
        self._channels = int(self._voting.partition("oo")[2])
        self.equipment = [_with_new(self.label, self._channels - 1) if self._channels > 1 else self.label]

    def hardware(self) -> Iterator[str]:
        """The sentence for a change of voting, if there is one."""
        event = self._event
        if self._channels > 1:
            noun = _noun(event.role or "", f"{event.device or ''} ; {event.description or ''}", self.label)
            what = f"{_more(noun, 1, self._channels)} ({event.device or 'same type'})"
            yield f"Add {what} in {self._voting} with {self.label}."

    def provisos(self, upgrade: Upgrade) -> Iterator[Proviso]:
        """The β of the new group, and how its channels must be installed."""
        if self._channels > 1:
            settings = self._study.settings
            basis = "assumed" if settings.default_beta is None else "(Default beta)"
            yield _beta(self.label, new_beta(settings), basis, upgrade.beta_limits.get(self._event.id))
            yield _separation(self._event.role or "")


def _noun(role: str, text: str, tag: str) -> str:
    """What a device is called: by its name and description, else by its tag, else by its role."""
    if role != "logic":
        for pattern in (x for name, x in _NOUNS.items() if role in (name, "")):
            if found := pattern.search(text):
                return found[1].lower()
        for (noun, pattern), own in zip(_BY_TAG.items(), _NOUNS, strict=True):
            if role in (own, "") and pattern.search(f"{tag} ; {text}"):
                return noun
    return _BY_ROLE.get(role, "channel")


def _with_new(existing: str, added: int) -> str:
    return f"{existing} with the new {'channel' if added == 1 else 'channels'}"


def _more(noun: str, old: int, new: int) -> str:
    """What takes `old` channels to `new`, such as "a second valve" or "two transmitters"."""
    if new == old + 1:
        return f"{_ORDINALS.get(new, 'another')} {noun}"
    plural = f"{noun[:-1]}ies" if noun.endswith("bly") else f"{noun}es" if noun.endswith("ch") else f"{noun}s"
    return f"{_NUMBERS.get(new - old, new - old)} {plural}"


def _tests(changes: Changes, is_valve: bool) -> Iterator[str]:
    """A sentence for each change to the tests, with {} for the equipment."""
    if change := changes.get("test_interval"):
        now = f" (now every {_interval(change.old)})" if change.old else ""
        yield f"Proof test {{}} every {_interval(change.new)}{now}."
    if change := changes.get("proof_test_coverage"):
        now = f" (now {percent(float(change.old))})" if change.old is not None else ""
        yield f"Use a proof test of {{}} with {percent(float(change.new))} coverage{now}."
    if change := changes.get("partial_test_interval"):
        coverage = changes.get("partial_test_coverage")
        test = f"{_partial(is_valve)} of {{}} every {_interval(change.new)}"
        test += f" with {percent(float(coverage.new))} coverage" if coverage else ""
        yield f"Run the {test} (now every {_interval(change.old)})." if change.old else f"Add a {test}."


def _coverages(changes: Changes, label: str, is_valve: bool) -> Iterator[Proviso]:
    for field, test in (("proof_test_coverage", "proof test"), ("partial_test_coverage", _partial(is_valve))):
        if change := changes.get(field):
            value = f"At least {percent(float(change.new))}; confirm from the safety manual"
            yield Proviso(f"{test.capitalize()} coverage of {label}", value)


def _partial(is_valve: bool) -> str:
    return "partial stroke test" if is_valve else "partial test"


def _interval(hours: str | float | None) -> str:
    return "12 months" if hours == YEAR else span(float(hours or 0)).removeprefix("1 ")


def _beta(label: str, beta: float, basis: str, limit: float | None) -> Proviso:
    most = f"; must not exceed {percent(limit)}" if limit is not None and limit < 1 else ""
    return Proviso(f"Common cause factor β of {label}", f"{percent(beta)} {basis}{most}")


def _separation(role: str) -> Proviso:
    name = {"sensor": "New sensors", "final": "New final elements"}.get(role, "New channels")
    return Proviso(name, _SEPARATION.get(role, "Own tag for each, and separate from the existing channels"))


def _merged(provisos: Iterable[Proviso]) -> tuple[Proviso, ...]:
    """Each proviso once, with those on β first."""
    return tuple(sorted(dict.fromkeys(provisos), key=lambda x: "β" not in x.name))
