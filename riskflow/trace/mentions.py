"""The equipment that a text speaks of."""

import re
from collections.abc import Iterator

from riskflow.study.lists import is_tag, tags_in, without_those_apart
from riskflow.study.model import Study, Subsystem
from riskflow.study.names import tag_key

_PARTS = re.compile(r"\d+|[^\W\d_]+")
_MOST_PARTS = 6
# A vessel or a machine in a text is mostly just where things happen.
_PLANT = re.compile(r"(?i)[\d-]*([a-z]|tk|hx|ex|pu|col|tank|pump)(?![a-z])")


class Mentions:
    """Finds the tags in a text: what looks like an instrument tag, and any listed tag in any spelling."""

    def __init__(self, study: Study) -> None:
        self._known = {tag_key(tag): tag for tag in _listed(study) if is_tag(tag) and not _PLANT.match(tag)}
        self._found: dict[str, tuple[str, ...]] = {}

    def __call__(self, text: str) -> tuple[str, ...]:
        if text not in self._found:
            meant = without_those_apart(text)
            self._found[text] = (*tags_in(meant), *self._known_in(meant))
        return self._found[text]

    def _known_in(self, text: str) -> Iterator[str]:
        parts = list(_PARTS.finditer(text))
        words = [part[0].casefold() for part in parts]
        for first, start in enumerate(parts):
            for last in reversed(range(first + 1, min(first + _MOST_PARTS, len(parts)))):
                tag = self._known.get("-".join(words[first : last + 1]))
                # LT-10 is not in LT-10-1, LT-10A or 2LT-10, and a tag does not run over a comma.
                if (
                    tag
                    and not re.match(r"\w|[-.]\d", text[parts[last].end() :])
                    and not text[start.start() - 1 : start.start()].isalnum()
                    and "," not in text[start.start() : parts[last].end()]
                ):
                    yield tag
                    break


def devices_named_by_tag(row: Subsystem) -> list[str]:
    """The devices of a subsystem whose names are themselves instrument tags, such as PT-101."""
    return [member.name for member in row.members() if tags_in(member.name) == (member.name,)]


def _listed(study: Study) -> Iterator[str]:
    for row in (row for sif in study.sifs.values() for row in sif.subsystems):
        yield from row.tags or devices_named_by_tag(row)
    for event in study.events.values():
        yield from event.tags
    for cause in (cause for scenario in study.scenarios.values() for cause in scenario.causes):
        yield from (*cause.tags, *(tag for layer in cause.layers for tag in layer.tags))
