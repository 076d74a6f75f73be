"""Two studies or reports side by side, for management of change."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from riskflow.assessment import workflow
from riskflow.errors import Problem, StudyError, study_error
from riskflow.evidence.cell_diff import CellRow, Edit, edits, rows_of
from riskflow.evidence.result_diff import ChangedResult, changed_results
from riskflow.reading.load import read_study
from riskflow.report.json_file import content_of, digest_of
from riskflow.sheets.folder import Files, read_contents, read_files
from riskflow.version import __version__


@dataclass(frozen=True)
class Side:
    """One of the two studies or reports that are compared: its results and its input rows."""

    name: str
    content: dict[str, Any]  # as in results.json
    rows: list[CellRow] | None  # None for a report without its inputs


@dataclass(frozen=True)
class StudyDiff:
    """The comparison of two studies or reports: `edits` to the inputs, and `moves` in the results."""

    old: Side
    new: Side
    edits: list[Edit]
    moves: list[ChangedResult]
    notes: list[str]
    is_different: bool


def compare(old_path: Path, new_path: Path, library: Path | None = None) -> StudyDiff:
    """The changed cells and results between two paths, each a study or a report.pdf.

    `library` is for a study that names none. A report has its own rows.
    """
    sides, problems = [], []
    for path in (old_path, new_path):
        try:
            sides.append(_report(path) if path.suffix.lower() == ".pdf" else _study(path, library))
        except StudyError as error:
            problems += [
                Problem(f"{path}: {x.source}".replace(f"{path}: {path}", str(path)), x.message, x.remedy)
                for x in error.problems
            ]
    if problems:
        raise StudyError(problems)
    old, new = sides
    notes, changed, renamed = [], list[Edit](), dict[str, str]()
    if old.rows is None or new.rows is None:
        notes.append(
            "Cells were not compared, since a report was written without its inputs. Compare the studies."
        )
    else:
        changed, renamed = edits(old.rows, new.rows)
    moved = changed_results(old.content, new.content, renamed)
    is_unseen = bool(notes) and old.content["digest"] != new.content["digest"]
    if is_unseen and not moved:
        notes.append("The results digests differ, so something else does.")
    if old.content["version"] != new.content["version"]:
        notes.append(
            f"They are from riskflow {old.content['version']} and {new.content['version']}, which may move a figure."
        )
    for side, other in ((old, new), (new, old)):
        unread = [
            x
            for x, why in side.content["passed_over"].items()
            if why != "empty" and x not in other.content["passed_over"]
        ]
        notes += [f"{name} in {side.name} is not read, and was not compared." for name in unread]
    return StudyDiff(old, new, changed, moved, notes, bool(changed or moved or is_unseen))


def _study(path: Path, library: Path | None) -> Side:
    files = read_files(path, library)
    study, contents = read_study(files, path)
    rows = rows_of(study, contents, files)
    return Side(path.resolve().name, content_of(workflow.assess(study)), rows)


def _report(path: Path) -> Side:
    """A report.pdf as one side of a comparison. Its figures are those that were signed, not recomputed."""
    from riskflow.evidence.attachments import DAMAGE, open_report
    from riskflow.report.manifest import sha256

    attachments = open_report(path)
    content, manifest = attachments.results, attachments.manifest
    hashes = {name: sha256(file) for name, file in attachments.inputs.items()}
    try:
        is_whole = (
            content and digest_of(content) == manifest["digest"] and not changed_results(content, content)
        )
    except DAMAGE:
        is_whole = False
    if not (content and is_whole) or (attachments.options.has_inputs and hashes != manifest["inputs"]):
        raise study_error(path, "its attachments were changed.", 'Run "riskflow verify" on it.')
    name = f"{path.resolve().parent.name}/{path.name}"
    if not attachments.options.has_inputs:
        return Side(name, content, None)
    files: Files = read_contents(attachments.inputs, {}, attachments.set_aside)
    return Side(name, content, rows_of(*read_study(files, path), files))


def render_pdf(comparison: StudyDiff) -> bytes:
    """The comparison as a PDF file, on the new study's paper size."""
    from riskflow.report.html.templating import render
    from riskflow.report.pdf.render import pdf_document_of

    about = comparison.new.content["study"]
    sides = [
        (side.name, side.content["study"], side.content["digest"])
        for side in (comparison.old, comparison.new)
    ]
    paper = {
        "paper_size": about.get("paper_size", "A4"),
        "day": None,
        "document_number": None,
        "revision": None,
    }
    context = {**vars(comparison), "sides": sides, "title": about["title"] or about["name"], "study": paper}
    return pdf_document_of(
        render("diff.html", context | {"version": __version__, "digest": None}), {}
    ).saved()
