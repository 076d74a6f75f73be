"""What a name in a record stands for: tags or SIFs of the study, or other equipment."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from riskflow.reading.site.headers import LogBlock
from riskflow.reading.site.problems import BAD_PLACE, Problems
from riskflow.study.lists import is_tag, leading_name, split_tags
from riskflow.study.model import Sif, Study
from riskflow.study.names import id_key, tag_key
from riskflow.tables.records import SKIP

SURE, LIKELY, NEAR, OTHER, STRANGE = range(5)  # how well a name is known
_STEM = re.compile(r"(?:^|-)([^\W\d_]+)-0*(\d+)(?:-[^\W\d_]+|-\d)?$")


class Subject(NamedTuple):
    """What one name stands for. A NEAR name only resembles its tags, and a LIKELY one ends in them."""

    name: str
    certainty: int
    tags: tuple[str, ...] = ()
    sifs: tuple[str, ...] = ()


class Subjects:
    """The study's tags and SIFs, and the Locations table, looked up by any spelling."""

    def __init__(self, study: Study, blocks: Iterable[LogBlock], problems: Problems) -> None:
        self.users: dict[str, list[str]] = defaultdict(list)  # the SIFs of each tag
        self._tags: dict[str, str] = {}
        for sif in study.sifs.values():
            for tag in dict.fromkeys(_tags_of(sif, study)):
                self.users[self._tags.setdefault(tag_key(tag), tag)].append(sif.id)
        self._stems: dict[tuple[str, ...], list[str]] = defaultdict(list)
        for key, tag in list(self._tags.items()):
            self._tags.setdefault(tag_key(leading_name(tag)), tag)  # as in "XV-1 actuator"
            self._stems[_stem(key)].append(tag)
        self._stems.pop((), None)
        self._sifs = {tag_key(leading_name(x)): x for x in study.sifs if is_tag(leading_name(x))}
        self._sifs |= {tag_key(x): x for x in study.sifs}
        causes = [cause for scenario in study.scenarios.values() for cause in scenario.causes]
        self._others = {tag_key(tag) for cause in causes for tag in cause.tags}
        self._others |= {tag_key(tag) for cause in causes for layer in cause.layers for tag in layer.tags}
        self._misplaced: set[str] = set()  # mapped to a tag that the study lacks, which may be a slip
        self._places: dict[str, list[str]] = defaultdict(list)
        self._patterns: list[tuple[str, str, str]] = []  # what is before and after the *, and the Tag
        self._known: dict[str, tuple[Subject, ...]] = {}
        self._ignores_the_rest = False
        for block in blocks:
            for row in block.rows:
                if not self._add(block.text(row, "location"), tag := block.text(row, "tag")):
                    problems.add(BAD_PLACE, None, next(iter(row.cells.values())).address, tag)
        self._patterns.sort(key=lambda x: -len(x[0] + x[1]))

    def _add(self, location: str, tag: str) -> bool:
        before, star, after = id_key(location).partition("*")
        if not location or not (SKIP.meaning(tag) or (star and "*" in tag) or self._listed(tag)):
            self._misplaced.add(tag_key(location))
            return False
        if not star:
            self._places[tag_key(location)].append(tag)
        elif SKIP.meaning(tag) and not (before or after):
            self._ignores_the_rest = True
        else:
            self._patterns.append((before, after, tag))
        return True

    def of(self, text: str) -> tuple[Subject, ...]:
        """What each name in a cell stands for."""
        if text not in self._known:
            whole = self._one(text)
            parts = [self._one(x) for x in split_tags(text)] if whole.certainty != SURE else []
            is_list = whole.certainty != OTHER or not self._is_mapped(text)
            is_list = (
                is_list and any(x.certainty == SURE for x in parts) and all(is_tag(x.name) for x in parts)
            )
            self._known[text] = tuple(parts) if is_list else (whole,)
        return self._known[text]

    def is_named(self, text: str) -> bool:
        """Whether a text is a tag or a SIF of the study, or ends in one."""
        return self.of(text)[0].certainty <= LIKELY

    def _is_mapped(self, name: str) -> bool:
        return tag_key(name) in self._places or self._by_pattern(name) is not None

    def _exact(self, name: str, key: str, certainty: int = SURE) -> Subject | None:
        tag, sif = self._tags.get(key), self._sifs.get(key)
        return Subject(name, certainty, (tag,) if tag else (), (sif,) if sif else ()) if tag or sif else None

    def _listed(self, text: str) -> list[Subject]:
        """The tags and SIFs that a cell of the Locations table lists, if all are the study's."""
        if whole := self._exact(text, tag_key(text)):
            return [whole]
        found = [self._exact(x, tag_key(x)) for x in split_tags(text)]
        return list(filter(None, found)) if all(found) else []

    def _by_pattern(self, name: str) -> str | None:
        key = id_key(name)
        for before, after, tag in self._patterns:
            if key.startswith(before) and key[len(before) :].endswith(after):
                return tag.replace("*", key[len(before) : len(key) - len(after)])
        return None

    def _one(self, name: str) -> Subject:
        key = tag_key(name)
        stated = self._places.get(key)
        if not stated and (exact := self._exact(name, key)):
            return exact
        if not stated and (mapped := self._by_pattern(name)) is not None:
            stated, key = [mapped], tag_key(mapped)
        if listed := [x for text in stated or () for x in self._listed(text)]:
            tags = dict.fromkeys(tag for x in listed for tag in x.tags)
            return Subject(
                name, SURE, tuple(tags), tuple(dict.fromkeys(sif for x in listed for sif in x.sifs))
            )
        if (stated and SKIP.meaning(stated[0])) or key in self._others:
            return Subject(name, OTHER)
        parts = key.split("-")
        for start in range(1, len(parts) - 1):
            if ending := self._exact(name, "-".join(parts[start:]), LIKELY):
                return ending
        if near := self._stems.get(_stem(key)):
            return Subject(name, NEAR, tuple(near))
        if first := self._exact(name, tag_key(leading_name(name)), NEAR):  # as in "PT-101 impulse line"
            return first._replace(certainty=NEAR if first.tags else SURE)
        is_other = (stated or self._ignores_the_rest) and tag_key(name) not in self._misplaced
        return Subject(name, OTHER if is_other else STRANGE)


def _stem(key: str) -> tuple[str, ...]:
    """The letters and the number of a tag, without its area, its channel or leading zeros."""
    match = _STEM.search(key)
    return match.groups() if match else ()


def _tags_of(sif: Sif, study: Study) -> Iterator[str]:
    for row in sif.subsystems:
        yield from row.tags
        yield from (member.tag for member in row.members() if member.tag)
    waiting, seen = [sif.top_gate] if sif.top_gate else [], set()
    while waiting:
        name = waiting.pop()
        if name in seen:
            continue
        seen.add(name)
        if name in study.gates:
            waiting += study.gates[name].inputs
        elif name in study.events:
            yield from study.events[name].tags or ([name] if is_tag(name) else [])
