"""Tags that differ and may still be the same equipment. A tag with no area is taken to be in any."""

import re
from collections.abc import Iterable, Mapping

from riskflow.study.names import is_one_tag, tag_key

# A loop's controller or alarm, and the field devices that usually serve it. A Z or an S marks a trip's own.
_OF_LOOP = re.compile(r"((?:\d+-)?)([aflpt]d?)(?:[ir]?c|i|i?a[hl]?)-(\d+(?:-\d+)*)(?:-[a-z])?")
OF_TRIP = re.compile(r"((?:\d+-)?)([aflpt]d?)[asz](?:hh|ll)-(\d+(?:-\d+)*)")
_IN_FIELD = re.compile(r"((?:\d+-)?)([aflpt]d?)(?:i?t|e|c?v)-(\d+(?:-\d+)*)(?:-[a-z])?")


def same_as(tag: str, others: Iterable[str]) -> list[str]:
    """Those of the others that are this tag, with or without its area."""
    return [x for x in others if is_one_tag(tag_key(tag), tag_key(x))]


def lookalikes(tag: str, in_sif: Mapping[str, str]) -> list[str]:
    """The tags of a SIF, given by their keys, that another tag may stand for or rely on.

    >>> [lookalikes(x, {"20-lt-9": "20-LT-9"}) for x in ("LT-9", "LIC-9", "30-LIC-9")]
    [['20-LT-9'], ['20-LT-9'], []]
    """
    key = tag_key(tag)
    if key in in_sif:
        return []
    number = re.sub(r"(?<=\d)-[a-z]$", "", key)
    serial = number.rpartition("-")[2]
    near = {other: own for other, own in in_sif.items() if serial in other}
    for spelling in (key, f"{key}-a", number) if near else ():
        if alike := [own for other, own in near.items() if is_one_tag(spelling, other)]:
            return alike[:1]
    loop = near and (_OF_LOOP.fullmatch(key) or OF_TRIP.fullmatch(key))
    return [own for other, own in near.items() if loop and _is_in(loop, _IN_FIELD, other)]


def of_one_loop(tag: str, others: list[str]) -> list[str]:
    """The tags of a cause that are a layer's but for the area, or in the loop of its alarm or controller."""
    if tag_key(tag) in map(tag_key, others):
        return []
    loop = _OF_LOOP.fullmatch(tag_key(tag))
    measuring = (x for x in others if not re.search(r"v-\d", tag_key(x)))  # a valve's failure blinds no alarm
    return same_as(tag, others) or [
        x for x in measuring if loop and any(_is_in(loop, y, tag_key(x)) for y in (_OF_LOOP, _IN_FIELD))
    ]


def _is_in(loop: re.Match[str], shape: re.Pattern[str], key: str) -> bool:
    other = shape.fullmatch(key)
    if not other or other.group(2, 3) != loop.group(2, 3):
        return False
    return other[1] == loop[1] or not (other[1] and loop[1])
