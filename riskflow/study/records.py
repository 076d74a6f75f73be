"""A site's records of tests, failures, demands and bypasses."""

from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Literal

from riskflow.errors import Choice

if TYPE_CHECKING:
    from pandas import DataFrame

LogName = Literal["tests", "failures", "demands", "bypasses"]
FIELDS: dict[LogName, tuple[str, ...]] = {
    "tests": ("tag", "date", "kind", "result", "notes", "source"),
    "failures": ("tag", "date", "failure_class", "found_by", "notes", "source"),
    "demands": ("sif", "date", "outcome", "cause", "source"),
    "bypasses": ("tag", "sif", "start", "end", "reason", "source"),
}


@dataclass(frozen=True)
class RecordProblem:
    """Something in the records that could not be read, or that was read in the least favourable way.

    `is_lost` says that a record which could count against a SIF is missing from the tables. It concerns
    the `tags` and `sifs`, as the design spells them. If both are empty, it could concern any SIF.
    """

    code: str
    message: str
    remedy: str
    source: str
    log: LogName | None  # None if it concerns all four
    tags: tuple[str, ...] = ()
    sifs: tuple[str, ...] = ()
    is_lost: bool = False
    choices: tuple[Choice, ...] = ()


@dataclass(frozen=True, eq=False)
class SiteRecords:
    """The four logs, each in order of date, with the columns of `FIELDS`. Do not change the tables.

    Tags and SIFs are spelt as the design spells them, `source` is the row's address, and empty text is "".
    Dates are `datetime64[us]` with no time zone, and only a bypass's `end` can be NaT.

    - tests: `kind` is proof or partial, and `result` is pass, fail or unknown.
    - failures: `failure_class` is DU, DD, S, none or unclassed.
    - demands: `outcome` is success, failure, spurious, test or unknown.
    - bypasses: a row has a `tag`, or else the `sif` that was bypassed whole. With no `end`, it is still on.

    `kept` names the logs that the study has at all, even with no rows.
    """

    in_service_since: datetime | None
    in_service_since_source: str | None
    records_to: datetime | None
    records_to_source: str | None
    tests: "DataFrame"
    failures: "DataFrame"
    demands: "DataFrame"
    bypasses: "DataFrame"
    kept: frozenset[LogName]
    problems: tuple[RecordProblem, ...] = ()
