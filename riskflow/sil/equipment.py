"""A SIF's equipment as it stands in the plant: each instrument, and each valve or motor with what operates it."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from riskflow.sil.calculation import Calculation
from riskflow.sil.groups import Group
from riskflow.sil.items import Item, Testing
from riskflow.study.assemblies import ACCESSORIES, MAIN
from riskflow.study.lists import is_tag
from riskflow.study.loops import loop_of
from riskflow.study.model import Device, Subsystem
from riskflow.study.names import channel_letter, tag_key

_RELAY = re.compile(r"(?i)relay|relais|interpos")
_SWITCHGEAR = re.compile(r"(?i)contactor|breaker|starter|\bmcc|switchgear|\bv[sf]d\b|schütz")
_MOTOR = re.compile(r"(?i)pump|motor|compressor|drive|turbine|\bfan\b|blower|heater")
_MEASURES = {  # the first that fits counts
    "flame": r"flame|scanner|\b(?:uv|ir3)\b",
    "gas": r"\b(?:gas|h2s|toxic|lel) (?:\w+ )?(?:detect|sensor)",
    "switch": r"switch|\bfork\b|push ?button",
    "level": r"level|radar|displacer|niveau",
    "flow": r"flow|coriolis|vortex|débit",
    "temperature": r"temp|thermo|\brtd\b",
    "pressure": r"press|druck",
}
_VARIABLES = {"P": "pressure", "L": "level", "F": "flow", "T": "temperature"}


class Piece(NamedTuple):
    """One device in one place, with the tests that the calculation assumes of it."""

    tag: str | None
    name: str  # of its device, or else of its event
    words: str  # that say what it is
    role: str | None
    place: str  # its subsystem or its event
    row: Subsystem | None
    channel: int | None  # None where the tags cannot be matched to the channels
    testing: Testing
    source: str  # of its test interval
    life: float | None = None


@dataclass(frozen=True)
class Assembly:
    """What is tripped and tested as one. Its first piece is the main one, such as the valve."""

    pieces: tuple[Piece, ...]

    @property
    def main(self) -> Piece:
        """The piece that it is known by."""
        return self.pieces[0]

    @property
    def tag(self) -> str | None:
        """The main piece's tag, without words such as "actuator" after it."""
        return _bare(self.main.tag) if self.main.tag else None

    @property
    def tags(self) -> tuple[str, ...]:
        """The tags of all its pieces."""
        return tuple(dict.fromkeys(_bare(x.tag) for x in self.pieces if x.tag))

    @property
    def name(self) -> str:
        """Its tag or, with none, its subsystem and channel."""
        main = self.main
        is_voted = main.row and main.row.voting.n > 1 and main.channel is not None
        return self.tag or main.place + (f" {channel_letter(main.channel or 0)}" if is_voted else "")

    @property
    def is_accessory(self) -> bool:
        """Whether it only serves other equipment, as a solenoid common to two valves does."""
        return _is_accessory(self.main)

    @property
    def kind(self) -> str:
        """Pressure, level, flow, temperature, switch, flame, gas, logic, valve, motor or general."""
        return _kind(self.main.role, self.tag or "", self.main.words, self.main.place)


def assemblies(calculation: Calculation) -> list[Assembly]:
    """The equipment of a SIF, in the order of its subsystems and events."""
    pieces = [x for group in calculation.groups_under for x in _of_group(group, calculation)]
    pieces += _of_events(calculation)
    mains = [x for x in pieces if not _is_accessory(x)]
    found: dict[object, list[Piece]] = defaultdict(list)
    for piece in pieces:
        main = piece if not _is_accessory(piece) else _main_of(piece, mains, pieces)
        found[_key(main)].append(piece)
    return [
        Assembly(tuple(sorted(own, key=lambda x: (_is_accessory(x), not x.tag)))) for own in found.values()
    ]


def _bare(tag: str) -> str:
    first, _, rest = tag.partition(" ")
    return first if len(rest) > 1 and is_tag(first) and not any(map(str.isdigit, rest)) else tag


def _key(piece: Piece) -> object:
    if piece.tag:
        return tag_key(_bare(piece.tag))
    return piece.place, None if piece.role == "logic" else piece.channel


def _words(device: Device) -> str:
    return f"{device.id} ; {device.description or ''}"


def _of_group(group: Group, calculation: Calculation) -> Iterator[Piece]:
    row, role = group.row, calculation.roles.get(group.row.id)

    def piece(item: Item, tag: str | None, channel: int | None) -> Piece:
        own = next((x.own.origin for x in row.members() if x.own and x.name == item.device.id), row.origin)
        device, source = item.device, own.of("test_interval")
        return Piece(
            tag, device.id, _words(device), role, row.id, row, channel, item.testing, source, device.life
        )

    placed = [(n, x) for n, channel in enumerate(group.channels) for x in channel if isinstance(x, Item)]
    if any(item.tag for _, item in placed) or not row.tags:
        yield from (piece(item, item.tag, n) for n, item in placed)
        return
    items = list({item.device.id: item for _, item in placed}.values())
    if row.tags_name_group and len(row.tags) == len(items):
        yield from (piece(item, tag, None) for item, tag in zip(items, row.tags, strict=True))
        return
    for tag in row.tags:
        is_solenoid = loop_of(tag).is_solenoid
        own = [x for x in items if is_solenoid and ACCESSORIES["final"].search(_words(x.device))]
        yield from (piece(item, tag, 0 if row.voting.n == 1 else None) for item in own[:1] or items)


def _of_events(calculation: Calculation) -> Iterator[Piece]:
    study = calculation.study
    for event in calculation.drawn_events:
        device = study.devices.get(event.device or "")
        interval = event.test_interval or (device.pfd_interval if device else None)
        testing = Testing(
            interval, 1.0 if event.coverage is None else event.coverage, offset=event.test_offset
        )
        words = f"{_words(device) if device else event.id} ; {event.description or ''}"
        role, source = calculation.roles.get(event.id), event.origin.of("test_interval")
        if interval or event.tags or device:
            for tag in event.tags or (event.id if is_tag(event.id) else None,):
                yield Piece(
                    tag, device.id if device else event.id, words, role, event.id, None, None, testing, source
                )


def _is_accessory(piece: Piece) -> bool:
    return _serves(piece.role, piece.words)


@lru_cache(maxsize=2**12)
def _serves(role: str | None, words: str) -> bool:
    """Whether a device only serves another, as a solenoid, a relay or a barrier does."""
    if role not in ACCESSORIES or MAIN[role].search(words) or _SWITCHGEAR.search(words):
        return False
    return bool(ACCESSORIES[role].search(words) or (role == "final" and _RELAY.search(words)))


def _main_of(piece: Piece, mains: Sequence[Piece], pieces: Sequence[Piece]) -> Piece:
    """The one main piece that an accessory serves, by its tag or its channel. With several, itself."""
    mains = [x for x in mains if x.role == piece.role]
    places = {(x.place, x.channel) for x in pieces if _key(x) == _key(piece)}
    loop = loop_of(piece.tag or "")
    for found in (
        [x for x in mains if piece.tag and _key(x) == _key(piece)],
        [
            x
            for x in mains
            if piece.tag and x.tag and loop_of(x.tag)[2:] == loop[2:] and (x.place, x.channel) in places
        ],
        [x for x in mains if (x.place, x.channel) in places],
        [x for x in mains if piece.tag and x.tag and loop_of(x.tag).is_numbered_as(loop)],
        mains if piece.row and piece.row.voting.n == 1 else [],
    ):
        if found:
            return found[0] if len({_key(x) for x in found}) == 1 else piece
    return piece


@lru_cache(maxsize=2**14)
def _kind(role: str | None, tag: str, words: str, place: str) -> str:
    loop = loop_of(tag)
    if role == "logic":
        return "logic"
    if role == "final":
        if _SWITCHGEAR.search(words) or (_RELAY.search(words) and not loop.is_valve):
            return "motor"
        if (
            loop.is_valve
            or loop.is_solenoid
            or MAIN["final"].search(words)
            or ACCESSORIES["final"].search(words)
        ):
            return "valve"
        if MAIN["final"].search(place):
            return "valve"
        return "motor" if loop.is_machine or _MOTOR.search(f"{words} {place}") else "general"
    if role != "sensor":
        return "general"
    said = next(
        (x for text in (words, place) for x, y in _MEASURES.items() if re.search(y, text.lower())), None
    )
    if said in ("flame", "gas", "switch") or not loop.is_sensor:
        return said or "general"
    if loop.letters[0] in "BG" or loop.letters == "FD":
        return "gas" if loop.letters[0] == "G" else "flame"
    if re.fullmatch(r".D?Z?S[HL]*", loop.letters) and "transmit" not in words.lower():
        return "switch"
    return _VARIABLES.get(loop.letters[0]) or said or "general"
