"""The team's recommendations as actions, each once, however many sheets and rows mention it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher
from hashlib import sha256

from riskflow.notation import listing
from riskflow.results.findings import Action
from riskflow.study.names import tag_key, word_key
from riskflow.study.paperwork import Paperwork, Recommendation

TEAM = 3  # the priority of its recommendations
_WORKSHEETS = ("HAZOP", "LOPA", "FMEA")


def derived_id(*causes: str) -> str:
    """The ID of an action that has no number of the team's, from what raised it.

    >>> derived_id("upgrade", "SIF-202") == derived_id("upgrade", "sif 202") != derived_id("upgrade", "SIF-2")
    True
    """
    return "RF-" + sha256("|".join(map(tag_key, causes)).encode()).hexdigest()[:6].upper()


def number_key(number: str) -> str:
    """The key for comparing the numbers of actions, by which R-01 is R1."""
    return "-".join(part.lstrip("0") or "0" for part in tag_key(number).split("-"))


def is_reworded(first: str, second: str) -> bool:
    """Whether two texts are near enough to be wordings of one action."""
    words = [tag_key(text[:500]).split("-") for text in (first, second)]
    shared = sum(block.size for block in SequenceMatcher(None, words[0], words[1]).get_matching_blocks())
    return 2 * shared > min(map(len, words))


@dataclass
class _Mentions:
    """All the mentions of one action, those in an action list first."""

    number: str | None
    text: str | None
    all: list[Recommendation] = field(default_factory=list)

    def first(self, name: str) -> str | None:
        return next(filter(None, (getattr(mention, name) for mention in self.all)), None)


def recommendations(paperwork: Paperwork) -> list[Action]:
    """An action for each of the team's recommendations, those that a worksheet makes first."""
    mentions = [*_without_counting(paperwork.listed), *_without_counting(paperwork.recommended)]
    actions = [_action(group) for group in _grouped(mentions)]
    actions.sort(key=lambda x: _WORKSHEETS.index(x.origin) if x.origin in _WORKSHEETS else len(_WORKSHEETS))
    return list(_with_distinct_ids(actions))


def _without_counting(mentions: Sequence[Recommendation]) -> Iterator[Recommendation]:
    """The mentions, without the numbers of a sheet on which they start afresh in each cell or node."""
    texts: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
    restarted = set()
    for x in mentions:
        if x.number and x.number.isdecimal() and x.text:
            earlier = texts[_sheet(x)].setdefault(x.number, x.text)
            if x.number == "1" and word_key(earlier) != word_key(x.text):
                restarted.add(_sheet(x))
    for x in mentions:
        is_counted = _sheet(x) in restarted and x.text and (x.number or "").isdecimal()
        yield replace(x, number=None) if is_counted else x


def _sheet(mention: Recommendation) -> tuple[str, str]:
    return mention.source.rpartition("!")[0], mention.origin


def _grouped(mentions: Iterable[Recommendation]) -> list[_Mentions]:
    groups: list[_Mentions] = []
    by_text: dict[str, list[_Mentions]] = defaultdict(list)
    by_number: dict[str, list[_Mentions]] = defaultdict(list)
    for mention in sorted(mentions, key=lambda x: not x.text):
        number, text = number_key(mention.number or ""), word_key(mention.text or "")
        alike = [x for x in by_text[text] if text and _may_share_number(x, mention)]
        numbered = [x for x in by_number[number] if mention.number and _is_same_action(x, mention)]
        numbered.sort(key=lambda x: (x not in alike, not _is_in_file(x, mention)))
        group = next(iter(numbered + alike), None)
        if group is None:
            groups.append(group := _Mentions(None, mention.text))
        if mention.number and not group.number:
            group.number = mention.number
            by_number[number].append(group)
        if not alike:
            by_text[text].append(group)
        group.all.append(mention)
    return groups


def _is_in_file(group: _Mentions, mention: Recommendation) -> bool:
    return any(x.source.partition("!")[0] == mention.source.partition("!")[0] for x in group.all)


def _may_share_number(group: _Mentions, mention: Recommendation) -> bool:
    """Whether a mention in the same words is the same action. Under two numbers of one sheet, it is not."""
    rivals = (x.number for x in group.all if x.number and _sheet(x) == _sheet(mention))
    return not mention.number or all(number_key(x) == number_key(mention.number) for x in rivals)


def _is_same_action(group: _Mentions, mention: Recommendation) -> bool:
    """Whether a mention with the same number is the same action. Two lists may each have a number 1."""
    if not (group.text and mention.text) or word_key(group.text) == word_key(mention.text):
        return True
    if any(_sheet(x) == _sheet(mention) for x in group.all):
        return False
    is_coded = not (mention.number or "")[0].isdigit()
    is_listed = group.all[0].origin not in _WORKSHEETS and mention.origin in _WORKSHEETS
    return is_listed and ((is_coded and _is_in_file(group, mention)) or is_reworded(group.text, mention.text))


def _action(group: _Mentions) -> Action:
    rows = [x for x in group.all if x.origin in _WORKSHEETS] or group.all
    subjects = tuple(dict.fromkeys(x.subject for x in rows if x.subject))
    owner, due, status = map(group.first, ("owner", "due", "status"))
    return Action(
        number=0,
        priority=TEAM,
        origin=rows[0].origin,
        subject=listing(subjects),
        action=group.text or f"See the team's recommendation {group.number}.",
        source=rows[0].source,
        id=group.number or derived_id("recommendation", group.text or ""),
        owner=owner,
        due=due,
        status=status,
        subjects=subjects,
        copied=tuple(filter(None, (owner, due, status))),
    )


def _with_distinct_ids(actions: Iterable[Action]) -> Iterator[Action]:
    """The actions, with its origin put before a number that an earlier one has too."""
    taken: set[str] = set()
    for action in actions:
        names = [action.id, f"{action.origin}-{action.id}"] if action.origin in _WORKSHEETS else [action.id]
        derived = derived_id("recommendation", action.action, action.id, action.subject)
        name = next((x for x in names if number_key(x) not in taken), derived)
        taken.add(number_key(name))
        yield replace(action, id=name)
