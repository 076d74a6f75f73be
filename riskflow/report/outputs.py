"""Writing a run's output files: the results, the report, the SRS, the proof tests and the cause and effect matrix."""

from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING

from riskflow.errors import MachineError, study_error
from riskflow.report.excel.action_register import render_actions
from riskflow.report.excel.cause_effect import render_matrix
from riskflow.report.excel.proof_test_sheets import render_sheets
from riskflow.report.excel.workbook import render_schedule, results_under_way
from riskflow.report.json_file import attached_json, content_of, render_json
from riskflow.report.options import ReportOptions, WordOptions
from riskflow.report.superseded import replace_outputs
from riskflow.results.study import Results
from riskflow.runtime import pango
from riskflow.runtime.gc_tuning import reduced_gc
from riskflow.runtime.notices import give_notice
from riskflow.runtime.progress import stage
from riskflow.sheets.package import is_output
from riskflow.sheets.record import LIBRARY_ROWS

if TYPE_CHECKING:
    from docx.document import Document

NAMES = (
    "report.pdf",
    "report.html",
    "results.xlsx",
    "results.json",
    "srs.pdf",
    "proof-tests.xlsx",
    "proof-test-sheets.xlsx",
    "cause-and-effect.xlsx",
    "actions.xlsx",
)
WORD_COPY = "report.docx"
EVERY_NAME = (*NAMES, WORD_COPY)  # with what is written only on request
_REGISTER = "actions.xlsx"
_MOVE_IT = f"Move it into the study's folder as {_REGISTER}, where its entries will be read."


def write_outputs(
    results: Results, folder: Path, options: ReportOptions | None, word: WordOptions | None = None
) -> list[Path]:
    """Write a run's files and return their paths. With `options` None, only results.json and results.xlsx.

    If Pango is missing, raises MachineError after writing all but the PDFs.
    """
    template = _word_template(results, word) if options and word else None
    with stage("Writing results"), reduced_gc(), results_under_way(results) as workbook:
        content = content_of(results)
        digest = content["digest"]
        saved = workbook(digest)
        files = {"results.json": render_json(content)}
        is_private = options and not options.has_inputs
        attached = attached_json(content, has_inputs=False) if is_private else files["results.json"]
        del content
        files["results.xlsx"] = saved()
    if options:
        files |= _documents(results, digest, options, attached)
    if template:
        from riskflow.report.word.render import render_docx

        with stage("Writing the Word copy"):
            files[WORD_COPY] = render_docx(files["report.html"].decode(), results, digest, template)
    names = _names_to_write(files, folder, results)
    kept = replace_outputs(folder, {name: files[name] for name in names})
    if _REGISTER in kept and _has_unread_entries(kept[_REGISTER], results):
        give_notice(f"{kept[_REGISTER]} is not read. {_MOVE_IT}")
    if options and "report.pdf" not in files:
        stale = " The report.pdf there is from an earlier run." if (folder / "report.pdf").exists() else ""
        raise MachineError(f"The other outputs are in {folder}.{stale} {pango.advice()}")
    return [folder / name for name in names]


def _word_template(results: Results, word: WordOptions) -> "Document":
    from riskflow.report.word.template import open_template

    return open_template([word.template] if word.template else [*map(Path, results.word_templates)])


def _names_to_write(files: Collection[str], folder: Path, results: Results) -> list[str]:
    """The names of the outputs, in order, without an action register that the study reads from this folder.

    Raises StudyError if another output has the name of an input, since inputs are not even moved.
    """
    names = [name for name in EVERY_NAME if name in files]
    inputs = [name for name in names if name.endswith(".xlsx") and _is_input(folder / name, results)]
    for name in inputs:
        if name != _REGISTER:
            message = "this workbook is among the study's inputs, and riskflow will not replace it."
            raise study_error(folder / name, message, "Rename it, or choose another output folder.")
        give_notice(f"{folder / name} is among the study's inputs, so no new register was written.")
    return [name for name in names if name not in inputs]


def _is_input(path: Path, results: Results) -> bool:
    """Whether a workbook belongs to the study, as it can when the outputs go into the study's own folder."""
    if any("/" in name and path.absolute().as_posix().endswith(f"/{name}") for name in results.files):
        return True
    try:
        if not all((path.parent / name).exists() for name in results.files.keys() - {LIBRARY_ROWS}):
            return False
        content = path.read_bytes()
    except OSError:  # it is absent, or writing will say what is wrong
        return False
    return not is_output(content) or content in results.files.values()


def _has_unread_entries(register: Path, results: Results) -> bool:
    """Whether someone has saved this action register, and the study has no copy of it."""
    content = register.read_bytes()
    return not is_output(content) and content not in results.files.values()


def _documents(results: Results, digest: str, options: ReportOptions, attached: bytes) -> dict[str, bytes]:
    """The report, the SRS and the workbooks. The workbooks are written while other processes lay out pages."""
    from riskflow.report.html.document import render_html

    def drawn(name: str) -> str:
        with stage("Drawing the report"), reduced_gc():
            return render_html(results, digest, options, name, uses_cache=True)

    chosen = options.of(results)
    if not pango.load_weasyprint():
        page = drawn("report.html").encode(errors="replace")
        return {"report.html": page} | _workbooks(results, chosen, digest)
    from riskflow.report.pdf import render

    with render.typesetter_for(results.style, uses_cache=True) as typesetter, reduced_gc():
        srs_html = drawn("srs.html") if chosen.sifs else ""  # first, as the quicker way to occupy them
        srs = render.begin_document(srs_html, typesetter) if chosen.sifs else None
        html = drawn("report.html")
        report = render.begin_document(html, typesetter)
        files = {"report.html": html.encode(errors="replace")}
        files |= _workbooks(results, chosen, digest)
        if srs:
            files["srs.pdf"] = render.srs_bytes(srs(), srs_html, chosen)
        book = render.report_pages(html, results, digest, options, report())
    return files | {"report.pdf": render.sealed_report(book, results, digest, options, attached)}


def _workbooks(results: Results, chosen: Results, digest: str) -> dict[str, bytes]:
    with stage("Writing workbooks"), reduced_gc():
        files = {}
        if any(sif.tests for sif in chosen.sifs):
            files["proof-tests.xlsx"] = render_schedule(chosen, digest)
        if chosen.proof_test_sheets:
            files["proof-test-sheets.xlsx"] = render_sheets(chosen, digest)
        if any(row.effects for row in chosen.cause_and_effect):
            files["cause-and-effect.xlsx"] = render_matrix(chosen, digest)
        if results.actions:  # whole even in an extract, since it may replace the study's Actions table
            files[_REGISTER] = render_actions(results)
    return files
