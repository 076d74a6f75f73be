"""What is wrong with the records, gathered so that each cause is reported once."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from riskflow.errors import Choice
from riskflow.notation import count, listing
from riskflow.study.records import LogName, RecordProblem
from riskflow.tables.records import CLASS, DAY_FIRST, KIND, MONTH_FIRST, OUTCOME, RESULT


class Cause(NamedTuple):
    """One thing that can be wrong with a record. `answers` gives the choices for the first such value."""

    code: str
    what: str
    remedy: str
    answers: Callable[[str], Iterable[Choice]] | None = None


def _meanings(*options: str) -> Callable[[str], Iterable[Choice]]:
    return lambda code: (Choice(f'"{code}" means {x}', "Codes", {"Code": code, "Means": x}) for x in options)


def _places(name: str) -> Iterable[Choice]:
    yield Choice(f'"{name}" is part of no SIF', "Locations", {"Location": name, "Tag": "ignore"})
    yield Choice("Nor is any other unknown name", "Locations", {"Location": "*", "Tag": "ignore"})


def _orders(_: str) -> Iterable[Choice]:
    for order in (DAY_FIRST, MONTH_FIRST):
        yield Choice(f"The {order.replace(' ', ' comes ')}", "Study", {"Key": "Date order", "Value": order})


_RETYPE = "Type it as in 2024-03-25, or as an Excel date."
_CODE = "Correct the cell, or say what the code means in a Codes table."
_MAP = "Correct the name, or give its tag or SIF in a Locations table."
_ORDER = 'Set "Date order" in the Study table.'
_PERIOD = 'Check the date, and "In service since" and "Records to". If all are right, take the row out.'
_TWICE = "If it is one record, take out the repeat."

# fmt: off
NO_NAME = Cause("record-unreadable", "A record with no tag or SIF was left out", "Fill it in on every row.")
UNKNOWN_NAME = Cause("record-unknown-tag", "A record of something that no SIF has was left out", _MAP, _places)
LIKELY_NAME = Cause("record-unknown-tag", "A name only ends in a tag or SIF of the study. Its records count against "
                    "the SIF, and its passed tests do not count", f"{_MAP} A * there stands for any text.")
WHOLE_SIF = Cause("record-unknown-tag", "A bypassed tag is not one of its SIF's, so the whole SIF counts as bypassed",
                  _MAP)
NO_DATE = Cause("record-unreadable", "A record whose date is missing or cannot be read was left out", _RETYPE)
BACKWARDS = Cause("record-unreadable", "A bypass that ends before it starts was left out", "Correct its dates.")
NO_START = Cause("record-unreadable", "A bypass is removed in the journal, and was never applied there",
                 "Export the journal from an earlier date, or move the bypass to a Bypasses table.")
SWAPPABLE = Cause("record-date-order", "A day and a month could be swapped", _ORDER, _orders)
MIXED = Cause("record-date-order", "A day and a month could be swapped, since the column has dates in two forms",
              "Excel may have converted some wrongly. Check them against their source, and give them all one form.")
NO_TIME = Cause("record-assumed", "A bypass that ends on its first day, at no stated time, counts until midnight",
                "Add the times of day.")
NO_CLASS = Cause("record-unclassed", "A failure has no class", _CODE, _meanings(*CLASS.options))
NO_WORK_CLASS = NO_CLASS._replace(answers=_meanings(*CLASS.options, *KIND.options, "ignore"))
NO_RESULT = Cause("record-unclassed", "A test has no result, and is not taken as passed", _CODE,
                  _meanings(*RESULT.options))
NO_KIND = Cause("record-assumed", "A test of no known kind counts as partial", _CODE, _meanings(*KIND.options))
NO_OUTCOME = Cause("record-unclassed", "A demand has no outcome", _CODE, _meanings(*OUTCOME.options))
JOURNAL_TRIP = Cause("record-unclassed", "A trip in the journal has no outcome",
                     "Add it to a Demands table, with its date and outcome.")
NO_STATUS = Cause("record-assumed", "A test whose status does not say that it was done was left out", _CODE,
                  _meanings("done", "open", "deleted"))
NO_EVENT = Cause("record-unclassed", "An event of the journal was not understood", _CODE,
                 _meanings("trip", "bypass on", "bypass off", "ignore"))
STRUCK = Cause("record-assumed", "A row is struck through. It counts against its SIF, and never for it",
               "Delete the row, or remove the strike-through.")
NO_END = Cause("record-assumed", "The table has no End column, so every bypass counts as still applied",
               "Add the column, or say which it is in a Columns table.")
ALL_OTHERS = Cause("record-unknown-tag", "An export names nothing that a SIF has, and does not count as a log",
                   "Give the tags of its names in a Locations table. If nothing happened, add an empty table.")
OUTSIDE = Cause("record-outside-period", "A record outside the period was left out", _PERIOD)
REPEATED = Cause("record-duplicate", "A record is there twice, and counts once", _TWICE)
ALIKE = Cause("record-duplicate", "Two records are alike, and both count, since they could be two events", _TWICE)
CONTRADICTED = Cause("record-duplicate", "A passed test has the date of one that did not pass, and was left out",
                     "Keep the result as found. Give a repeated test its time of day.")
OVERLAP = Cause("record-overlap", "Bypasses of one tag or SIF overlap, and count as one from the first start to the "
                "last end", "Check their tags and dates.")
BAD_MEANING = Cause("record-unreadable", "A row of the Codes table has no known meaning, and was left out",
                    "Enter one of the meanings in the manual.")
BAD_PLACE = Cause("record-unreadable", "A row of the Locations table names nothing that a SIF has, and was left out",
                  'Enter a tag or a SIF of the study, * or "ignore".')
BAD_SETTING = Cause("record-period", "A setting cannot be read, and was left out", _RETYPE)
BAD_ORDER = Cause("record-period", "The Date order cannot be read", f'Enter "{DAY_FIRST}" or "{MONTH_FIRST}".')
SET_TWICE = Cause("record-period", "A setting has two values, and both were left out", "Keep one row.")
NO_PERIOD = Cause("record-period", '"Records to" is not after "In service since", and both were left out',
                  "Correct them.")
# fmt: on


@dataclass
class _Cases:
    sources: dict[str, None] = field(default_factory=dict)
    values: dict[str, None] = field(default_factory=dict)
    tags: dict[str, None] = field(default_factory=dict)
    sifs: dict[str, None] = field(default_factory=dict)


class Problems:
    """The cases of each cause, log by log."""

    def __init__(self) -> None:
        self._cases: dict[tuple[Cause, LogName | None, bool, bool], _Cases] = {}

    def add(
        self,
        cause: Cause,
        log: LogName | None,
        source: object,
        value: str = "",
        tags: Iterable[str] = (),
        sifs: Iterable[str] = (),
        *,
        is_lost: bool = False,
    ) -> None:
        """Note one case. `value` is the text at fault. With no tag and no SIF, it could concern any."""
        own_tags, own_sifs = dict.fromkeys(filter(None, tags)), dict.fromkeys(filter(None, sifs))
        key = cause, log, is_lost, is_lost and not (own_tags or own_sifs)
        cases = self._cases.get(key) or self._cases.setdefault(key, _Cases())
        cases.sources[str(source)] = None
        cases.tags |= own_tags
        cases.sifs |= own_sifs
        if value:
            cases.values[value] = None

    def distinct(self) -> tuple[RecordProblem, ...]:
        """One problem for each cause, at its first case."""
        return tuple(_problem(cause, log, is_lost, x) for (cause, log, is_lost, _), x in self._cases.items())


def _problem(cause: Cause, log: LogName | None, is_lost: bool, cases: _Cases) -> RecordProblem:
    first, *others = cases.sources
    values = listing((f'"{x[:60]}"' for x in cases.values), most=8)
    message = f"{cause.what}: {values}." if values else f"{cause.what}."
    if others:
        sheet = first.rpartition("!")[0] + "!"
        cells = listing((x.removeprefix(sheet) for x in others), most=6)
        message += f" Likewise in {count(len(others), 'more row')}: {cells}."
    choices = tuple(cause.answers(next(iter(cases.values)))) if cause.answers and cases.values else ()
    tags, sifs = tuple(cases.tags), tuple(cases.sifs)
    return RecordProblem(cause.code, message, cause.remedy, first, log, tags, sifs, is_lost, choices)
