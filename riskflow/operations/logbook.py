"""The site's records within the period that is assessed, by tag and by SIF. Times are in hours from its start."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import datetime, time, timedelta
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from dateutil.relativedelta import relativedelta

from riskflow.faulttree.events import Floats
from riskflow.notation import MONTH, listing
from riskflow.operations.equipment import PARTIAL, PROOF, Unit
from riskflow.operations.history import NEVER, Outages, Spans, Tests, merged, on_schedule
from riskflow.study.names import tag_key
from riskflow.study.records import FIELDS, SiteRecords

if TYPE_CHECKING:
    from pandas import DataFrame

_NONE: Floats = np.empty(0)
_ONE_TEST_APART = 1.5  # intervals, within which two tests leave no room for another that was due
_SMALLEST = 1e-6  # hours


class Noted(NamedTuple):
    """One failure, or one test or demand that is not known to have gone well: when it was, and its row."""

    time: float
    source: str
    is_dangerous: (
        bool  # a failure that is DU or has no class; a test or a demand that is known to have failed
    )


class Logbook:
    """Looks up what happened to a tag, by its key, or to a SIF.

    `gaps` says what is missing from the records as a whole. Without its two dates, the period is that of the
    tests, and `hours` may then be 0.
    """

    def __init__(self, records: SiteRecords) -> None:
        self.records, self.gaps = records, tuple(_gaps(records))
        tests, failures, demands = records.tests, records.failures, records.demands
        first, last = (tests["date"].iloc[n].to_pydatetime() if len(tests) else None for n in (0, -1))
        start, end = records.in_service_since or first, records.records_to or last
        self.start = start if start and end and start < end else None
        self.hours = (end - self.start) / timedelta(hours=1) if end and self.start else 0.0
        # What happened in the course of the last day belongs to the period.
        self._until = self.hours + (24 if end and end.time() == time() else _SMALLEST)

        self._passed = self._times(tests[tests["result"] == "pass"], "tag", tag_key, "kind")
        self._failed = self._times(tests[tests["result"] == "fail"], "tag", tag_key, "kind")
        not_passed, not_met = (
            tests[tests["result"] != "pass"],
            demands[demands["outcome"].isin(["failure", "unknown"])],
        )
        self.failed_tests = self._noted(not_passed, "tag", tag_key, not_passed["result"] == "fail")
        self.failed_demands = self._noted(not_met, "sif", str, not_met["outcome"] == "failure")
        self.failures = self._noted(
            failures, "tag", tag_key, failures["failure_class"].isin(["DU", "unclassed"])
        )
        self._demands = self._times(demands, "sif", str, "outcome")
        self._of_tag, self._of_sif, self.open_bypasses = self._bypasses(records.bypasses)
        self._credited: dict[tuple[str, str, float | None], Floats] = {}

    def day(self, hours: float) -> str | None:
        """The date of a time, as ISO text. None if there is no period."""
        return self.start and (self.start + timedelta(hours=hours)).date().isoformat()

    def due(self, last: float, interval: float) -> float:
        """When the next test is due. An interval of whole months may be taken by the calendar."""
        if self.start is None or interval % MONTH:
            return last + interval
        by_calendar = self.start + timedelta(hours=last) + relativedelta(months=int(interval // MONTH))
        return max(last + interval, (by_calendar - self.start) / timedelta(hours=1))

    def is_late(self, last: float, interval: float, now: float) -> bool:
        """Whether the day on which the next test was due has passed."""
        return now > last + interval and (self.day(now) or "") > (self.day(self.due(last, interval)) or "")

    def tested(self, key: str, kind: str, unit: Unit) -> Floats:
        """When a tag had a test of this kind that restores it. A proof test is a partial test too."""
        proof = self._restoring(key, PROOF, unit.interval)
        if kind == PROOF:
            return proof
        return np.union1d(proof, self._restoring(key, PARTIAL, unit.partial_interval))

    def passed(self, key: str, kind: str = PROOF) -> Floats:
        """When a tag passed a test of just this kind."""
        return self._passed.get((key, kind), _NONE)

    def tests(self) -> Tests:
        """The real test dates. The design's schedule stands in where no record could give them."""
        planned, is_kept = on_schedule(self.hours), "tests" in self.records.kept

        def tests(unit: Unit, kind: str) -> list[Floats]:
            if not (is_kept and unit.tags):
                return list(planned(unit, kind))
            return [self.tested(key, kind, unit) for key in unit.keys]

        return tests

    def outages(self, sif: str) -> Outages:
        """When a SIF and its units were in bypass."""
        return Outages(
            self._of_sif.get(sif, NEVER), lambda unit: merged(self._of_tag.get(x, NEVER) for x in unit.keys)
        )

    def demands(self, sif: str, *outcomes: str) -> int:
        """How many of a SIF's trips had these outcomes."""
        return sum(len(self._demands.get((sif, outcome), ())) for outcome in outcomes)

    def _restoring(self, key: str, kind: str, interval: float | None) -> Floats:
        """The passed tests, and the failed ones that stand for a test that was due.

        Any other failed test would make a SIF look better tested for having failed.
        """
        passed, failed = self.passed(key, kind), self._failed.get((key, kind), _NONE)
        if not (len(failed) and interval):
            return passed
        if (key, kind, interval) not in self._credited:
            gaps = np.diff(passed, prepend=0.0, append=self.hours)
            room = np.append(np.full(len(passed), _ONE_TEST_APART * interval), interval - 3 * 24)
            due = failed[(gaps > room)[np.searchsorted(passed, failed)]]
            self._credited[key, kind, interval] = np.union1d(passed, due)
        return self._credited[key, kind, interval]

    def _hours(self, dates: Any) -> Floats:
        """Dates as times. With no period, every one is at 0."""
        if self.start is None:
            return np.zeros(len(dates))
        times: Floats = (dates.to_numpy() - np.datetime64(self.start, "us")) / np.timedelta64(1, "h")
        return times

    def _within(self, log: "DataFrame") -> "DataFrame":
        times = self._hours(log["date"])
        return log.assign(time=times.clip(max=self.hours))[(times >= 0) & (times < self._until)]

    def _times(
        self, log: "DataFrame", owner: str, key: Callable[[str], str], kind: str
    ) -> dict[tuple[str, str], Floats]:
        log = self._within(log)
        times, owners = log["time"].to_numpy(), log[owner].map(key)
        groups: Any = log.groupby([owners, kind], sort=False).indices
        return {name: times[rows] for name, rows in groups.items()}

    def _noted(
        self, log: "DataFrame", owner: str, key: Callable[[str], str], is_dangerous: Any
    ) -> dict[str, list[Noted]]:
        log, found = self._within(log.assign(is_dangerous=is_dangerous)), defaultdict(list)
        for name, *cells in zip(*(log[x].tolist() for x in (owner, *Noted._fields)), strict=True):
            found[key(name)].append(Noted(*cells))
        return dict(found)

    def _bypasses(self, log: "DataFrame") -> tuple[dict[str, Spans], dict[str, Spans], set[str]]:
        """The spans by tag and by SIF, and the keys of the tags and SIFs that are in bypass at the end."""
        starts, ends = self._hours(log["start"]), np.nan_to_num(self._hours(log["end"]), nan=np.inf)
        spans = np.column_stack([starts, ends]).clip(0, self.hours)
        tags, sifs = log["tag"].map(tag_key).to_numpy(), log["sif"].to_numpy()
        owners: Any = log.groupby([tags, sifs], sort=False).indices if len(log) else {}
        by_tag: dict[str, list[Spans]] = defaultdict(list)
        by_sif: dict[str, list[Spans]] = defaultdict(list)
        for (tag, sif), rows in owners.items():
            (by_tag[tag] if tag else by_sif[sif]).append(spans[rows])
        is_open = (starts < self._until) & (ends >= self._until)
        return (
            {name: merged(own) for name, own in by_tag.items()},
            {name: merged(own) for name, own in by_sif.items()},
            {tag or tag_key(sif) for tag, sif in zip(tags[is_open], sifs[is_open], strict=True)},
        )


def no_records() -> SiteRecords:
    """Records with nothing in them, under which every figure is the design's."""
    import pandas as pd

    tests, failures, demands, bypasses = (pd.DataFrame(columns=list(x)) for x in FIELDS.values())
    return SiteRecords(None, None, None, None, tests, failures, demands, bypasses, frozenset())


def _gaps(records: SiteRecords) -> Iterator[str]:
    dates: dict[str, datetime | None] = {
        "In service since": records.in_service_since,
        "Records to": records.records_to,
    }
    if missing := [name for name, date in dates.items() if date is None]:
        yield f"The period of the records is not stated. Give {listing(missing)} in the Study table."
    elif records.records_to <= records.in_service_since:  # type: ignore[operator]
        yield "Records to is not after In service since. Correct the dates in the Study table."
    if absent := [name.capitalize() for name in FIELDS if name not in records.kept]:
        yield (
            f"The study has no {listing(absent, 'or')} table. Add the site's log or, if there was nothing to "
            "record, a table with only its header."
        )
