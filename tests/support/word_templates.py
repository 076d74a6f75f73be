"""An illustrative client's Word template, as a German Word would save it."""

import io
import re

import docx
from docx.oxml.ns import nsdecls
from docx.oxml.parser import parse_xml
from docx.shared import Mm, RGBColor
from PIL import Image

from riskflow.report.word.template import unzipped, zipped

GERMAN = {
    b"Heading1": b"berschrift1",
    b"Heading2": b"berschrift2",
    b"Title": b"Titel",
    b"Normal": b"Standard",
}


def picture(kind="PNG", size=(240, 60)):
    file = io.BytesIO()
    Image.new("RGB", size, "#c05000").save(file, kind)
    return file.getvalue()


def client_document(marker=("{{re", "port}}"), after="Client's closing words"):
    """A cover, a logo, footers, numbered headings and Letter paper. It lacks Heading 3 and Caption."""
    document = docx.Document()
    section = document.sections[0]
    section.left_margin = section.right_margin = Mm(24)
    section.different_first_page_header_footer = True
    section.header.paragraphs[0].add_run().add_picture(io.BytesIO(picture()), width=Mm(30))
    section.footer.paragraphs[0].text = "Acme Refining, confidential"
    heading = document.styles["Heading 1"]
    heading.font.color.rgb = RGBColor(0xC0, 0x50, 0)
    heading.element.pPr._insert_numPr(parse_xml(f'<w:numPr {nsdecls("w")}><w:numId w:val="5"/></w:numPr>'))
    for name in ("Heading 3", "Caption"):
        document.styles[name].delete()
    document.add_paragraph("Acme cover sheet", "Title")
    if marker:
        paragraph = document.add_paragraph()
        for piece in marker:
            paragraph.add_run(piece)
    if after:
        document.add_paragraph(after)
    return document


def save_template(path, document=None):
    file = io.BytesIO()
    (document or client_document()).save(file)
    parts = unzipped(file.getvalue())
    for name in (x for x in parts if x.endswith(".xml")):
        for english, german in GERMAN.items():
            parts[name] = re.sub(
                rb'(?<!<w:name )(w:val|w:styleId)="%s"' % english, rb'\1="%s"' % german, parts[name]
            )
    kinds = {".dotx": b"wordprocessingml.template.main", ".docm": b"ms-word.document.macroEnabled.main"}
    if kind := kinds.get(path.suffix):
        types = parts["[Content_Types].xml"]
        parts["[Content_Types].xml"] = types.replace(b"wordprocessingml.document.main", kind)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(zipped(parts))
    return path
