"""A report's HTML to the bytes of report.docx."""

import io
from datetime import datetime

from docx.document import Document
from lxml import etree

from riskflow.report.word.body import Chapter, Converter
from riskflow.report.word.markup import Paragraph, legal, run
from riskflow.report.word.pages import Pages
from riskflow.report.word.styles import Styles
from riskflow.report.word.template import unzipped, zipped
from riskflow.results.study import NO_DAY, Results
from riskflow.sheets.package import OUTPUT_MARK

_MOST_IN_PROPERTY = 255  # characters


def render_docx(html: str, results: Results, digest: str, document: Document) -> bytes:
    """The bytes of report.docx: the HTML written into `document`, which `open_template` gives."""
    parser = etree.HTMLParser(encoding="utf-8", huge_tree=True)
    page = etree.fromstring(legal(html).encode(), parser)
    body = page.find("body") if page.find("body") is not None else etree.Element("body")
    styles = Styles(document)
    pages = Pages(document, styles, results.study.paper_size)
    pages.label(
        body.get("data-title", ""),
        body.get("data-footer", ""),
        f"Editable copy. The record is report.pdf, with digest {digest[:16]}.",
    )
    rooms = {is_wide: pages.room(is_wide) for is_wide in (False, True)}
    chapters = Converter(document, styles, rooms).chapters(body) or [Chapter(False, [])]
    notice = [
        run("This is an editable copy. ", "<w:b/>"),
        run(f"The record is report.pdf, with the results digest {digest}. Where they differ, the PDF holds."),
    ]
    chapters[0].blocks.insert(0, Paragraph(styles["Report Notice"], notice))
    text = pages.text_with(chapters)
    _describe(document, page.findtext(".//title") or results.study.heading, results, digest)
    file = io.BytesIO()
    document.save(file)
    return zipped(unzipped(file.getvalue()) | {document.part.partname.membername: text})


def _describe(document: Document, title: str, results: Results, digest: str) -> None:
    """Set the file's properties from the study, and none from the clock."""
    properties = document.core_properties
    properties.title = legal(title)[:_MOST_IN_PROPERTY]
    properties.author = legal(results.study.prepared_by or "")[:_MOST_IN_PROPERTY]
    properties.last_modified_by = "riskflow"
    properties.keywords = OUTPUT_MARK
    properties.identifier = digest
    properties.revision = 1
    properties.created = properties.modified = datetime.fromisoformat(str(results.study.day or NO_DAY))
