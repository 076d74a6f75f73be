"""What a tag says of its equipment, by the letters of ISA 5.1, and when two tags belong to one loop."""

import re
from functools import lru_cache
from typing import NamedTuple

from riskflow.study.lists import split_tags

_DASH = "[-–‑_]"
_CLUSTER = re.compile(
    rf"(?<!\w)(?:\d+{_DASH}?)?(?!(?i:SI[FLS]|PID|DWG|REV|NOTE|TD|IPF|FIS|ESD|PSD|DN|CO|SO|NO)(?![A-Za-z]))"
    rf"(?:[A-Za-z]{{1,5}}{_DASH}\d{{1,6}}|[A-Z]{{1,5}}\d{{2,6}}|[A-Z]{{2,5}} \d{{2,6}}|[A-Z]{{1,3}}[VT]\d)"
    r"(?:-\d{1,5})?(?:[A-Za-z]|[ -][A-H](?= ?[/,&]|$))?(?:-[B-H])?\b"
    r"(?:(?: ?[/,&] ?| and )[A-H]\b(?!-)|/\d+[A-Z]?\b(?!-))*"
)
_PARTS = re.compile(r"(?:(\d+)\W?)?(?:[A-Z]+\W)*?([A-Z]+)[\W_]?(\d+(?:-\d+)?)[\W_]?([A-Z]?)\b")
_SOLENOID = re.compile(r"[A-Z]{1,3}Y|SOV|[A-Z]?SV")
_SENSOR = re.compile(r"[ABFGLPSTVWZ]D?[IZSA]{0,2}(?:[TE]|HH?|LL?)|[BFLPT]D?Z?S|[FG]D")
_MACHINE = re.compile(r"[PKCB]M?|M|G[AB]")


class Loop(NamedTuple):
    """A tag in its parts: 10-XV-101A has the area 10, the letters XV, the number 101 and the suffix A."""

    area: str
    letters: str
    number: str
    suffix: str

    @property
    def is_solenoid(self) -> bool:
        """Whether it is the solenoid or the relay that operates a valve."""
        return _SOLENOID.fullmatch(self.letters) is not None

    @property
    def is_valve(self) -> bool:
        """Whether it is a valve in the process line. V alone is a vessel."""
        return len(self.letters) > 1 and self.letters.endswith("V") and not self.is_solenoid

    @property
    def is_sensor(self) -> bool:
        """Whether it is a transmitter, a switch or a detector, or the trip that one of them gives."""
        return _SENSOR.fullmatch(self.letters) is not None

    @property
    def is_machine(self) -> bool:
        """Whether it is a pump, a compressor, a blower or their motor."""
        return _MACHINE.fullmatch(self.letters) is not None

    def is_numbered_as(self, other: "Loop") -> bool:
        """Whether the numbers agree, and so do the areas and the suffixes where both have them."""
        pairs = ((self.area, other.area), (self.suffix, other.suffix))
        return self.number == other.number and all(a == b or not (a and b) for a, b in pairs)


@lru_cache(maxsize=2**14)
def loop_of(tag: str) -> Loop:
    """The parts of a tag. A text that is no tag has only a number, which is the text.

    >>> tuple(loop_of("10-XV-101A")), tuple(loop_of("MCC-K201"))
    (('10', 'XV', '101', 'A'), ('', 'K', '201', ''))
    """
    parts = _PARTS.match(tag.upper())
    if parts is None:
        return Loop("", "", tag.upper(), "")
    return Loop(parts[1] or "", parts[2], parts[3].lstrip("0"), parts[4])


@lru_cache(maxsize=2**14)
def equipment_in(text: str) -> tuple[str, ...]:
    """The tags of instruments and of plant that a text mentions, with short forms written out.

    >>> equipment_in("SIF-1 closes XV-110A/B and trips K-201 (SIL 2)")
    ('XV-110A', 'XV-110B', 'K-201')
    """
    return tuple(dict.fromkeys(tag for found in _CLUSTER.findall(text[:400]) for tag in split_tags(found)))
