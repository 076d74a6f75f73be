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
    from riskflow.cli.evidence import verification_lines
    from riskflow.evidence.verify import verify

    check = verify(report)
    lines = list(verification_lines(check))
    if check.is_changed or check.drift:
        return Statement(NOT_VERIFIED, lines)
    is_whole = check.is_redrawn and not any(line.startswith(IN_PART) for line in lines)
    return Statement(VERIFIED if is_whole else IN_PART, lines)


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
