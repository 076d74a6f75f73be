"""A report written afresh from the inputs inside another."""

from dataclasses import replace
from pathlib import Path

from riskflow.errors import study_error
from riskflow.evidence.verify import Verification
from riskflow.report.atomic_write import create_all
from riskflow.report.html.document import render_html
from riskflow.report.html.templating import overrides
from riskflow.report.json_file import attached_json, content_of
from riskflow.report.pdf.render import report_pages, sealed_report


def check_target(target: Path) -> None:
    """Raise StudyError unless this is the name of a new PDF."""
    if target.suffix.lower() != ".pdf" or target.exists():
        problem = "it exists already." if target.exists() else "it is not the name of a PDF."
        raise study_error(target, problem, "Give --redraw a new name that ends in .pdf.")


def redraw(check: Verification, target: Path) -> None:
    """Write the recomputed report to a new file. It keeps the logo and the fonts, and no house template."""
    if check.recomputed is None:
        raise study_error(target, "the report's inputs cannot be used.", "Ask its author for the study.")
    style, options = check.recomputed.style, check.attachments.options
    results = replace(check.recomputed, style={x: style[x] for x in style if x not in overrides(style)})
    content = content_of(results)
    html = render_html(results, content["digest"], options)
    book = report_pages(html, results, content["digest"], options)
    pdf = sealed_report(book, results, content["digest"], options, attached_json(content, options.has_inputs))
    create_all(target.parent, {target.name: pdf})
