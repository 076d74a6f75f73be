"""Writing a run's output files: the results, the report, the SRS, the proof tests and the cause and effect matrix."""

from pathlib import Path
from typing import TYPE_CHECKING

from riskflow.errors import MachineError
from riskflow.report.atomic_write import replace_all
from riskflow.report.excel.action_register import render_actions
from riskflow.report.excel.cause_effect import render_matrix
from riskflow.report.excel.proof_test_sheets import render_sheets
from riskflow.report.excel.workbook import render_results, render_schedule
from riskflow.report.json_file import content_of, render_json
from riskflow.report.options import ReportOptions, WordOptions
from riskflow.results.study import Results
from riskflow.runtime import pango
from riskflow.runtime.gc_tuning import reduced_gc
from riskflow.runtime.notices import give_notice
from riskflow.runtime.progress import stage
from riskflow.sheets.package import is_output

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
_MOVE_IT = "Move it into the study's folder, where its entries will be read"


def write_outputs(
    results: Results, folder: Path, options: ReportOptions | None, word: WordOptions | None = None
) -> list[Path]:
    """Write a run's files and return their paths. With `options` None, only results.json and results.xlsx.

    If Pango is missing, raises MachineError after writing all but the PDFs.
    """
    template = _word_template(results, word) if options and word else None
    with stage("Writing results"), reduced_gc():
        content = content_of(results)
        digest = content["digest"]
        files = {"results.json": render_json(content)}
        # Columns that riskflow ignores are on no page, so they stay as private as the inputs.
        attached = (
            render_json(content | {"kept": []})
            if options and not options.has_inputs
            else files["results.json"]
        )
        del content
        files["results.xlsx"] = render_results(results, digest)
    if options:
        files |= _documents(results, digest, options, attached)
    if template:
        from riskflow.report.word.render import render_docx

        with stage("Writing the Word copy"):
            files[WORD_COPY] = render_docx(files["report.html"].decode(), results, digest, template)
    if "actions.xlsx" in files and _must_be_kept(folder / "actions.xlsx", results):
        del files["actions.xlsx"]
    names = [name for name in EVERY_NAME if name in files]
    replace_all(folder, {name: files[name] for name in names})
    if options and "report.pdf" not in files:
        stale = " The report.pdf there is from an earlier run." if (folder / "report.pdf").exists() else ""
        raise MachineError(f"The other outputs are in {folder}.{stale} {pango.advice()}")
    return [folder / name for name in names]


def _word_template(results: Results, word: WordOptions) -> "Document":
    from riskflow.report.word.template import open_template

    return open_template([word.template] if word.template else [*map(Path, results.word_templates)])


def _must_be_kept(register: Path, results: Results) -> bool:
    """Whether the actions.xlsx in the output folder is an input, or has entries that would be lost."""
    try:
        content = register.read_bytes()
    except OSError:  # it is absent, or writing will say what is wrong
        return False
    if register.name in results.files and all((register.parent / name).exists() for name in results.files):
        return True  # the outputs go into the study's own folder
    if is_output(content):
        return False
    remedy = "Delete it, since the study has a copy" if content in results.files.values() else _MOVE_IT
    give_notice(f"{register} has been edited, so it was not replaced. {remedy}.")
    return True


def _documents(results: Results, digest: str, options: ReportOptions, attached: bytes) -> dict[str, bytes]:
    from riskflow.report.html.document import render_html

    with stage("Drawing the report"):
        html = render_html(results, digest, options)
    files, chosen = {}, options.of(results)
    if any(sif.tests for sif in chosen.sifs):
        files["proof-tests.xlsx"] = render_schedule(chosen, digest)
    if chosen.proof_test_sheets:
        with stage("Writing proof test sheets"), reduced_gc():
            files["proof-test-sheets.xlsx"] = render_sheets(chosen, digest)
    if any(row.effects for row in chosen.cause_and_effect):
        files["cause-and-effect.xlsx"] = render_matrix(chosen, digest)
    if results.actions:  # whole even in an extract, since it may replace the study's Actions table
        files["actions.xlsx"] = render_actions(results)
    if pango.load_weasyprint():
        from riskflow.report.pdf.render import pdf_document_of, render_report

        if chosen.sifs:
            files["srs.pdf"] = pdf_document_of(
                render_html(results, digest, options, "srs.html"), results.style
            ).saved()
        files["report.pdf"] = render_report(html, results, digest, options, attached)
    return files | {"report.html": html.encode(errors="replace")}
