"""HTML to a PDF document, and a report to its PDF with the manifest and attachments."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from riskflow.notation import listing
from riskflow.report.html import templating
from riskflow.report.html.document import render_html
from riskflow.report.manifest import MANIFEST, RESULTS, render_manifest
from riskflow.report.options import ReportOptions
from riskflow.report.pdf.binding import Attachment, PdfDocument
from riskflow.report.pdf.fonts import MISSING, house_fonts, missing_characters
from riskflow.report.pdf.layout import Typesetter
from riskflow.report.pdf.page_hashes import page_hashes
from riskflow.results.study import NO_DAY, Results
from riskflow.runtime.cache import Cache
from riskflow.runtime.notices import give_notice
from riskflow.runtime.progress import stage
from riskflow.sheets.house_style import FOLDER
from riskflow.sheets.record import LIBRARY_ROWS

if TYPE_CHECKING:
    from riskflow.report.pdf.shown_verdicts import ShownVerdicts


def typesetter_for(style: Mapping[str, bytes], *, uses_cache: bool = False) -> Typesetter:
    """A typesetter for a house style. What is drawn as evidence, as by `verify`, never uses the cache."""
    return Typesetter(style, 5 * templating.SECONDS, Cache("pages") if uses_cache else None)


def begin_document(html: str, typesetter: Typesetter) -> Callable[[], PdfDocument]:
    """Start to typeset the HTML, and return the function that finishes it as one PDF document.

    A character that no font has is replaced, with a notice.
    """
    if missing := missing_characters(html, typesetter.fonts):
        words = re.search(rf"[^<>\n]{{0,20}}{missing[0]}[^<>\n]{{0,20}}", html)
        give_notice(
            f"The PDF's fonts lack {listing(f'{x} (U+{ord(x):04X})' for x in missing)}, as in "
            f'"{words and words[0].strip()}". It shows {MISSING} for each; the other outputs are whole. '
            f"To print them, put a font that has them in {FOLDER}/fonts."
        )
        html = html.translate(dict.fromkeys(map(ord, missing), MISSING))
    laid_out = typesetter.begin(html)

    def bound() -> PdfDocument:
        pages = laid_out()
        with stage("Binding pages"):
            return PdfDocument(pages)

    return bound


def pdf_document_of(html: str, style: Mapping[str, bytes]) -> PdfDocument:
    """The HTML typeset afresh as one PDF document."""
    with typesetter_for(style) as typesetter:
        return begin_document(html, typesetter)()


def report_pages(
    html: str, results: Results, digest: str, options: ReportOptions, book: PdfDocument | None = None
) -> PdfDocument:
    """The report typeset, with a last page of verdicts if its house templates leave one out.

    `book` is the HTML, if that has been typeset. Raises StudyError if the house style alters or hides a verdict.
    """
    book = book or pdf_document_of(html, results.style)
    if shown := _house_verdicts(book, html, options.of(results)):
        absences = shown.absences([x for x in shown.sightings if x.is_clear])
        if any(place != "count" for place, _ in absences):
            bare = replace(results, style=house_fonts(results.style))
            book.append(pdf_document_of(render_html(bare, digest, options, "verdicts.html"), bare.style))
    return book


def srs_bytes(book: PdfDocument, html: str, results: Results) -> bytes:
    """The bytes of srs.pdf, from its typeset HTML. Raises StudyError if the house style alters or hides a verdict."""
    _house_verdicts(book, html, results)
    return book.saved()


def _house_verdicts(book: PdfDocument, html: str, results: Results) -> "ShownVerdicts | None":
    if not (results.sifs and templating.overrides(results.style)):
        return None
    from riskflow.report.pdf.house_check import checked_verdicts

    return checked_verdicts(book.saved(), html, results)


def sealed_report(
    book: PdfDocument, results: Results, digest: str, options: ReportOptions, attached: bytes
) -> bytes:
    """The bytes of report.pdf: its pages, with its manifest, results, house style and (if wanted) inputs attached.

    `attached` is its results.json.
    """
    with stage("Sealing the report"):
        manifest = render_manifest(results, digest, options, attached, page_hashes(book.pdf))
        # The library's rows go in even without the study's files, since those may outlive the library.
        inputs = {name: x for name, x in results.files.items() if options.has_inputs or name == LIBRARY_ROWS}
        attachments = [
            Attachment(MANIFEST, manifest, "Supplement", "Hashes, versions, methods and seeds"),
            Attachment(RESULTS, attached, "Data", "Every result"),
            *(Attachment(name, content, "Source", "Input") for name, content in inputs.items()),
            *(
                Attachment(f"{FOLDER}/{name}", x, "Source", "House style")
                for name, x in results.style.items()
            ),
        ]
        book.attach(attachments, results.study.day or NO_DAY)
        return book.saved()
