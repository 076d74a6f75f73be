"""All that goes wrong while reading, gathered so that the user hears it together, and each cause once."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace

from riskflow.errors import Choice, Problem
from riskflow.notation import count, listing
from riskflow.reading.ledger import Ledger
from riskflow.results.finding_codes import CODES
from riskflow.study.model import Level, Remark

_PLACE = re.compile(r"(?s)([^!]*)(.*)[!:]([A-Z]*)(\d+)")
_PARTICULARS = re.compile(r'"[^"]*"|\d[\d.,]*(?:e-?\d+)?')
_MOST_APART = 2  # faults that differ only in their values


@dataclass
class Log:
    """The problems that stop a reading, the remarks that do not, and the ledger of its cells."""

    problems: list[Problem] = field(default_factory=list)
    remarks: list[Remark] = field(default_factory=list)
    ledger: Ledger = field(default_factory=Ledger)
    # A file or a key column could not be read, so a name that seems unknown may well exist.
    names_missing: bool = False

    def error(self, source: object, message: str, remedy: str, choices: tuple[Choice, ...] = ()) -> None:
        """Note a problem at `source` that makes the study unusable. Reading goes on, to find the others."""
        self.problems.append(Problem(str(source), message, remedy, choices))

    def remark(
        self,
        code: str,
        subject: str,
        source: object,
        message: str,
        remedy: str,
        *,
        level: Level | None = None,
        sifs: tuple[str, ...] | None = None,
        scenarios: tuple[str, ...] = (),
        choices: tuple[Choice, ...] = (),
    ) -> None:
        """Note something that does not stop the reading. Its level is its code's, unless another is given."""
        level = level or CODES[code].level
        self.remarks.append(
            Remark(code, level, subject, message, remedy, str(source), sifs, choices, scenarios)
        )

    def distinct_problems(self) -> list[Problem]:
        """The problems in reading order, with one message for a fault that recurs down a column."""
        alike: dict[tuple[str, ...], list[Problem]] = defaultdict(list)
        for problem in sorted(dict.fromkeys(self.problems), key=_reading_order):
            place = _PLACE.fullmatch(problem.source)
            column = (place[1], place[3]) if place and place[3] else (problem.source,)
            alike[(*column, _PARTICULARS.sub("", problem.message))].append(problem)
        found: list[Problem] = []
        for problems in alike.values():
            by_message: dict[str, list[Problem]] = defaultdict(list)
            for problem in problems:
                by_message[problem.message].append(problem)
            found += map(_as_one, [problems] if len(by_message) > _MOST_APART else by_message.values())
        return sorted(found, key=_reading_order)

    def distinct_remarks(self) -> tuple[Remark, ...]:
        """The remarks, merged into one where sheets of one pattern all give the same."""
        first: dict[tuple[str, ...], Remark] = {}
        for remark in self.remarks:
            subject = "" if remark.choices else remark.subject
            key = (remark.code, remark.level, subject, remark.message, str(remark.choices))
            other = first.setdefault(key, remark)
            sifs = None if other.sifs is None or remark.sifs is None else (*other.sifs, *remark.sifs)
            scenarios = tuple(dict.fromkeys((*other.scenarios, *remark.scenarios)))
            first[key] = replace(other, sifs=sifs and tuple(dict.fromkeys(sifs)), scenarios=scenarios)
        return tuple(first.values())


def _as_one(problems: list[Problem]) -> Problem:
    first, *others = problems
    if not others:
        return first
    sheet = first.source.rpartition("!")[0]
    cells = (
        x.source.removeprefix(f"{sheet}!") if x.source.startswith(f"{sheet}!") else x.source.partition("!")[2]
        for x in others
    )
    message = f"{first.message} Likewise in {count(len(others), 'more cell')}: {listing(cells, most=8)}."
    return replace(first, message=message, others=tuple(problem.source for problem in others))


def _reading_order(problem: Problem) -> tuple[str, int, int, str]:
    place = _PLACE.fullmatch(problem.source)
    return (
        (place[1] + place[2], int(place[4]), len(place[3]), place[3]) if place else (problem.source, 0, 0, "")
    )
