"""results.xlsx and proof-tests.xlsx."""

import math
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from functools import partial
from typing import Any

from riskflow.notation import MONTH, YEAR, span
from riskflow.report.excel import xlsx
from riskflow.report.tables import TABLES
from riskflow.results.sifs import ProofTest, SifResult
from riskflow.results.study import NO_DAY, Results
from riskflow.runtime.workers import Workers, cores, prestarted, quick_turns

_TESTS = (
    "sif verdict subject tags test interval hours coverage bypass_hours longest_interval procedure source "
    "last_done next_due waiver_note"
)
_CALENDAR = 5 * YEAR
_WORTH_A_PROCESS = 160  # SIFs
_Book = tuple[list[xlsx.OutputSheet], str, date]  # with its creator and its day


def render_results(results: Results, digest: str) -> bytes:
    """The bytes of results.xlsx: a sheet for each result table that has rows, and an "about" sheet."""
    return xlsx.render(*_results_book(results, digest))


@contextmanager
def results_under_way(results: Results) -> Iterator[Callable[[str], Callable[[], bytes]]]:
    """A function that takes the digest, and returns one that waits for what `render_results` gives.

    Another process fills and saves a large workbook, while the caller works out the digest and goes on.
    """
    if cores() < 2 or len(results.sifs) < _WORTH_A_PROCESS:
        yield lambda digest: partial(render_results, results, digest)
        return
    stand_in = secrets.token_hex(32)  # as long as a digest, and in no cell of the user's
    with quick_turns(), prestarted(xlsx.__name__, 1), Workers(1) as workers:
        filling = workers.submit(xlsx.hold, *_results_book(results, stand_in))

        def finish(digest: str) -> Callable[[], bytes]:
            saving = workers.submit(xlsx.release, stand_in, digest)
            return lambda: filling.result() or saving.result()  # the first may have raised

        yield finish


def _results_book(results: Results, digest: str) -> _Book:
    sheets = [
        xlsx.OutputSheet(table.name, table.columns, rows) for table in TABLES if (rows := table.rows(results))
    ]
    notes = {
        "method": results.study.method,
        "units": "intervals in hours; pfh and str per hour; frequencies per year; mttfs in years; distances in metres",
        "empty cell": "not assessed, or does not apply",
    }
    return _book(results, digest, sheets, notes)


def render_schedule(results: Results, digest: str) -> bytes:
    """The bytes of proof-tests.xlsx: the tests that the verification assumes, and a five-year calendar."""
    tests = [(sif, test) for sif in results.sifs for test in sif.tests]
    rows = [_test_row(sif, test, number) for number, (sif, test) in enumerate(tests, 2)]
    start = results.study.day
    due = [
        [
            math.ceil(hours / MONTH - 1e-9),
            _after(start, hours),
            sif.id,
            test.subject,
            "; ".join(test.tags),
            test.kind,
        ]
        for hours, _, sif, test in sorted(
            (hours, number, sif, test) for number, (sif, test) in enumerate(tests) for hours in _due(test)
        )
    ]
    sheets = [
        xlsx.OutputSheet("tests", _TESTS.split(), rows),
        xlsx.OutputSheet("calendar", ["month", "due_by", "sif", "subject", "tags", "test"], due),
    ]
    notes = {
        "tests": "What the verification assumes of today's design. Enter last_done, and next_due follows.",
        "verdict": "Keeping to this schedule does not make a SIF that fails, or is incomplete, good enough.",
        "longest_interval": "That meets the PFD or PFH, with all else unchanged. No two can be taken together.",
        "calendar": "The first five years, if everything was tested on "
        + (
            f"the study's Date, {start}."
            if start
            else "day 0. For dates, give the study a Date such as 2026-05-31."
        )
        + " Tests less than four weeks apart are left out.",
    }
    return xlsx.render(*_book(results, digest, sheets, notes))


def _test_row(sif: SifResult, test: ProofTest, number: int) -> list[Any]:
    procedure = next(clause.value for clause in sif.requirements if clause.name == "Test procedure")
    formula = f'IF(ISNUMBER(M{number}),M{number}+INT(G{number}/24),"")'
    return [
        *(sif.id, sif.verdict, test.subject, "; ".join(test.tags), test.kind),
        *(
            span(test.interval) if test.interval else "missing",
            test.interval,
            test.coverage,
            test.bypass or None,
        ),
        *(test.longest and span(test.longest), procedure or "missing", test.source),
        *(xlsx.DateCell(), test.interval and xlsx.DateCell(formula), sif.waiver_note),
    ]


def _due(test: ProofTest) -> Iterator[float]:
    if test.interval and test.interval >= 28 * 24:
        first = test.offset % test.interval or test.interval
        yield from (first + n * test.interval for n in range(int((_CALENDAR - first) // test.interval) + 1))


def _after(start: date | None, hours: float) -> date | None:
    return start and start + timedelta(hours // 24)


def _book(results: Results, digest: str, sheets: list[xlsx.OutputSheet], notes: dict[str, str]) -> _Book:
    about = results.study
    facts = {
        "title": about.heading,
        "document number": about.document_number,
        "revision": about.revision,
        "digest": digest,
        "riskflow": results.version,
        **notes,
    }
    sheets = [*sheets, xlsx.OutputSheet("about", ["key", "value"], list(facts.items()))]
    return sheets, f"riskflow {results.version}", about.day or NO_DAY
