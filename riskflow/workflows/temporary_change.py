"""`riskflow what-if`: the effect of one bypass or one late test, and the form on which it is approved."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from riskflow.assessment.temporary_change import assess_change
from riskflow.assessment.workflow import assess_in_full
from riskflow.errors import MachineError, StudyError, study_error
from riskflow.reading.load import load
from riskflow.report.json_file import content_of
from riskflow.results.what_if import Kind, WhatIf
from riskflow.runtime import pango
from riskflow.runtime.progress import stage
from riskflow.sheets.cells import Address, Cell
from riskflow.study.model import Study
from riskflow.tables.values.basic import HOURS
from riskflow.tables.values.quantities import BadValueError
from riskflow.version import __version__


class Proposal(NamedTuple):
    """A bypass of these tags or SIFs, or their late test, for so many hours."""

    kind: Kind
    tags: tuple[str, ...]
    hours: float

    @property
    def id(self) -> str:
        """A short name that is the same for the same proposal."""
        return sha256(repr(self).encode()).hexdigest()[:16]


class Outcome(NamedTuple):
    """The effect of a proposal and, once it has been drawn, its form."""

    change: WhatIf
    pdf: bytes | None = None


def hours_of(text: str, flag: str) -> float:
    """The hours in a time such as "72 h" or "3 months". Raises StudyError, about `flag`, for anything else."""
    remedy = 'Give a time with its unit, such as "72 h", "20 days" or "3 months".'
    if not any(map(str.isalpha, text)):  # hours or days?
        raise study_error(flag, f'"{text}" has no unit.', remedy)
    try:
        hours = HOURS.parse(Cell(Address("", "", 1, 1), text.strip()), "")
    except BadValueError:
        raise study_error(flag, f'"{text}" is not a length of time.', remedy) from None
    if not hours > 0:
        raise study_error(flag, "the time must be above zero.", remedy)
    return float(hours)


def what_if(study: Study, kind: Kind, tags: Sequence[str], hours: float) -> WhatIf:
    """The effect of a bypass of these tags or SIFs, or of putting off their proof test, for so many hours.

    It starts from the study's records if there are any. Raises StudyError for a tag that the study lacks.
    """
    assessed = assess_in_full(study)
    return replace(assess_change(assessed, kind, tags, hours), digest=content_of(assessed.results)["digest"])


def render_form(change: WhatIf) -> bytes:
    """The form to sign, as a PDF file. Raises MachineError if Pango is missing."""
    from riskflow.report.html.templating import render
    from riskflow.report.pdf.render import pdf_document_of

    if not pango.load_weasyprint():
        raise MachineError(pango.advice())
    context = {"change": change, "study": change.study, "title": change.study.heading}
    html = render("temporary_change.html", context | {"version": __version__, "digest": change.digest})
    return pdf_document_of(html, {}).saved()


def try_proposal(path: Path, proposal: Proposal) -> Iterator[Outcome]:
    """The effect of a proposal on a study, and then the same with its form, as the values of a task."""
    study = load(path)
    try:
        change = what_if(study, *proposal)
    except StudyError as error:  # a page has no flags
        flag = f"--{proposal.kind}"
        raise StudyError(
            replace(x, source="Tags") if x.source == flag else x for x in error.problems
        ) from None
    yield Outcome(change)
    with stage("Drawing the form"):
        yield Outcome(change, render_form(change))
