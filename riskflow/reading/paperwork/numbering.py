"""Parts the text of a cell into its recommendations, each with the team's number for it."""

import re
from collections.abc import Collection
from typing import NamedTuple

from riskflow.study.lists import NOTHING
from riskflow.study.names import tag_key

_WORD = r"(?i:(?:recommendations?|recs?|actions?|empfehlung|maßnahme|recommandation)\b\.? ?(?:no\.?|nr\.?|n°|#)? ?)"
# R-101 is more likely a reactor.
_CODE = r"(?![RA]-[1-9]\d\d)(?:(?:HAZOP|LOPA|PHA|FMEA)-)?(?:REC|ACT|AI|[HL]?R|A)[-. ]?\d+(?:[.-]\d+)*"
_PLAIN = r"\d{1,4}(?:\.\d+)*"
_NUMBERED = re.compile(
    rf"{_WORD}?[(\[]?(?P<code>{_CODE})(?:[.:)\]]+\s*|\s+[-–]\s+|\s+(?=[^\W\d]))"
    rf"|{_WORD}?[(\[#]?(?P<plain>{_PLAIN})(?:[.:)\]]+(?:\s+|(?=[^\W\d]))|\s+[-–]\s+|(?<=\.\d)\s+(?=[A-Z][a-z]))"
)
_BULLET = re.compile(r"(?:[•·▪●►➢\uf0b7]\s*|[-–*]\s+|\(?[a-z]\)\s+)")
_REFERRAL = re.compile(rf"(?i:see|refer to|as per|as|same as|siehe|voir|ver)?\s*{_WORD}?(.*?)\.?")
_NO_ACTION = re.compile(
    r"(?i)\W*(?:(?:no|none|not|nil)(?: (?:further|additional|new|other|specific))?(?: (?:action|recommendation)s?)?"
    r"(?: (?:is|are|was|were))?(?: (?:required|needed|necessary|identified|made|raised|proposed))?"
    r"|keine(?: weiteren?)?(?: (?:maßnahme|empfehlung)e?n?)?(?: erforderlich)?|ras"
    r"|(?:aucune|pas d[e'’]) ?(?:action|recommandation)s?(?: requise)?"
    r"|(?:as|see|same as) above|same|ditto|dito|idem)?\W*"
)


class Item(NamedTuple):
    """One recommendation. With no text, the cell only refers to it by its number."""

    number: str | None
    text: str | None


def is_none(text: str) -> bool:
    """Whether a text says that nothing is recommended, or nothing new."""
    return text.lower() in NOTHING or _NO_ACTION.fullmatch(text) is not None


def items_in(text: str, listed: Collection[str] = ()) -> list[Item]:
    """The recommendations in a cell. `listed` has the `tag_key` of each number in the team's action lists.

    >>> [tuple(x) for x in items_in("7. Add an alarm\\non V-1. 8. Test it\\nR9: Paint it")]
    [('7', 'Add an alarm\\non V-1.'), ('8', 'Test it'), ('R9', 'Paint it')]
    >>> items_in("No further action required."), items_in("See R3"), items_in("2.5 bar is too low")
    ([], [Item(number='R3', text=None)], [Item(number=None, text='2.5 bar is too low')])
    """
    if is_none(text):
        return []
    if numbers := _referred_to(text, listed):
        return [Item(number, None) for number in numbers]
    items: list[Item] = []
    is_bulleted = _BULLET.match(text) is not None  # under a sentence, bullets are its parts
    for line in filter(None, map(str.strip, text.splitlines())):
        item = _numbered(line, listed)
        is_part = items and (items[-1].text or "").endswith(":")
        if item.number and not (is_part and items[-1].number):
            items += _in_sequence(item)
        elif is_bulleted and (bullet := _BULLET.match(line)):
            items.append(Item(None, line[bullet.end() :]))
        elif items:
            items[-1:] = _in_sequence(items[-1]._replace(text=f"{items[-1].text}\n{line}"))
        else:
            items.append(Item(None, line))
    return [item for item in items if not is_none(item.text or "")]


def _referred_to(text: str, listed: Collection[str]) -> list[str]:
    match = _REFERRAL.fullmatch(text.replace("\n", ","))
    parts = [x.strip() for x in re.split(r"[,;&]| and ", match[1])] if match else []
    is_named = re.search(_WORD, text) is not None
    are_numbers = all(
        tag_key(x) in listed or re.fullmatch(_CODE, x) or (is_named and re.fullmatch(_PLAIN, x))
        for x in parts
    )
    return parts if are_numbers else []


def _numbered(line: str, listed: Collection[str]) -> Item:
    if match := _NUMBERED.match(line):
        return Item(match["code"] or match["plain"], line[match.end() :])
    first, _, rest = line.partition(" ")
    if rest and not first[0].isdigit() and tag_key(first) in listed:
        return Item(first.strip("()[].:"), rest.lstrip(":-– "))
    return Item(None, line)


def _in_sequence(item: Item) -> list[Item]:
    """An item, and those with the next numbers that follow it on its line."""
    items = [item]
    while counted := re.fullmatch(r"(.*?)(\d+)", items[-1].number or ""):
        following = f"{counted[1]}{int(counted[2]) + 1:0{len(counted[2])}}"
        # Not "to SIL 2. Then", nor "(see note 2) and".
        mark = rf"(?<=[.;])\s+\(?{re.escape(following)}[.:)]\s+|\s+\({following}\)\s+(?=[A-Z])"
        mark += rf"|\s+{re.escape(following)}[:)]\s+(?=[A-Z])"
        parts = re.split(mark, items[-1].text or "", maxsplit=1)
        if len(parts) == 1:
            break
        items[-1:] = [items[-1]._replace(text=parts[0].rstrip(";")), Item(following, parts[1])]
    return items
