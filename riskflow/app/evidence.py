"""Verifying a report and comparing two, as tasks whose values the pages show."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from riskflow.errors import StudyError
from riskflow.evidence.cell_diff import Edit
from riskflow.evidence.result_diff import ChangedResult
from riskflow.report.html.sif_page import SifPage
from riskflow.results.sifs import SifResult
from riskflow.runtime import pango
from riskflow.runtime.progress import stage

VERIFIED, IN_PART, NOT_VERIFIED = "Verified", "Verified in part", "Not verified"


class Statement(NamedTuple):
    """What a verification found: one of the three headlines, and the lines of `riskflow verify`."""

    headline: str
    lines: list[str]


class Differences(NamedTuple):
    """What a comparison found and, once it has been drawn, its PDF."""

    edits: list[Edit]
    moves: list[ChangedResult]
    notes: list[str]
    is_different: bool
    pdf: bytes | None = None


def statement_on(report: Path) -> Statement:
    """The verification of a report, in the words of `riskflow verify`."""
    from riskflow.evidence.statement import verification_lines
    from riskflow.evidence.verify import verify

    check = verify(report)
    headline = VERIFIED if check.is_verified_in_full else IN_PART if check.is_verified else NOT_VERIFIED
    return Statement(headline, list(verification_lines(check, _sif_line)))


def _sif_line(sif: SifResult) -> str:
    page = SifPage(sif)
    figures = (
        f"{page.measure} {page.long(page.value, page.limit)}, target {page.long(page.limit, page.value)}"
    )
    return f"{sif.id}: {sif.verdict}. {figures}. {sif.waiver_note or ''}".strip()


def verify_report(folder: Path, report: Path) -> Iterator[Statement]:
    """The statement on a report, as the one value of a task. Messages name it from `folder`."""
    with _named_from(folder), stage("Verifying"):
        yield statement_on(report)


def compare_two(folder: Path, old: Path, new: Path) -> Iterator[Differences]:
    """The differences between two reports or studies, and then the same with their PDF."""
    from riskflow.evidence.diff import compare, render_pdf

    with _named_from(folder), stage("Comparing"):
        found = compare(old, new)
    yield (differences := Differences(found.edits, found.moves, found.notes, found.is_different))
    if pango.load_weasyprint():
        with stage("Drawing the comparison"):
            yield differences._replace(pdf=render_pdf(found))


@contextmanager
def _named_from(folder: Path) -> Iterator[None]:
    """Take the path of a temporary folder, which means nothing to the user, out of the block's messages."""
    try:
        yield
    except StudyError as error:
        prefix = f"{folder}{os.sep}"
        raise StudyError(
            replace(x, source=x.source.replace(prefix, ""), remedy=x.remedy.replace(prefix, ""))
            for x in error.problems
        ) from None
