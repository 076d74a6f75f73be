"""The document that the report is written into: the client's template, checked, or else a blank one."""

import io
import re
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path

import docx
from docx.document import Document
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.oxml.ns import nsdecls, qn

from riskflow.errors import StudyError, study_error
from riskflow.notation import listing
from riskflow.report.word.markup import Element
from riskflow.sheets.limits import MOST_FILE_BYTES, MOST_UNPACKED_BYTES
from riskflow.sheets.package import is_output

MARKER = re.compile(r"\{\{\s*report\s*\}\}", re.IGNORECASE)
_TYPES = "[Content_Types].xml"
_SAVE_AGAIN = "Open it in Word, and save it as a Word Document (.docx) or a Word Template (.dotx)."
_OPC = "http://schemas.openxmlformats.org/package/2006"
_BLANK = {
    _TYPES: f'<Types xmlns="{_OPC}/content-types">'
    f'<Default Extension="rels" ContentType="{CONTENT_TYPE.OPC_RELATIONSHIPS}"/>'
    f'<Override PartName="/word/document.xml" ContentType="{CONTENT_TYPE.WML_DOCUMENT_MAIN}"/>'
    f'<Override PartName="/word/styles.xml" ContentType="{CONTENT_TYPE.WML_STYLES}"/>'
    f'<Override PartName="/word/settings.xml" ContentType="{CONTENT_TYPE.WML_SETTINGS}"/></Types>',
    "_rels/.rels": f'<Relationships xmlns="{_OPC}/relationships">'
    f'<Relationship Id="rId1" Type="{RELATIONSHIP_TYPE.OFFICE_DOCUMENT}" Target="word/document.xml"/>'
    "</Relationships>",
    "word/_rels/document.xml.rels": f'<Relationships xmlns="{_OPC}/relationships">'
    f'<Relationship Id="rId1" Type="{RELATIONSHIP_TYPE.STYLES}" Target="styles.xml"/>'
    f'<Relationship Id="rId2" Type="{RELATIONSHIP_TYPE.SETTINGS}" Target="settings.xml"/></Relationships>',
    "word/document.xml": f"<w:document {nsdecls('w', 'r')}><w:body/></w:document>",
    "word/styles.xml": f"<w:styles {nsdecls('w')}><w:docDefaults><w:rPrDefault><w:rPr>"
    '<w:rFonts w:ascii="Arial" w:hAnsi="Arial" w:cs="Arial"/><w:sz w:val="18"/><w:szCs w:val="18"/>'
    '<w:lang w:val="en-GB"/></w:rPr></w:rPrDefault><w:pPrDefault/></w:docDefaults></w:styles>',
    "word/settings.xml": f"<w:settings {nsdecls('w')}><w:compat>"
    '<w:compatSetting w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word" w:val="15"/>'
    "</w:compat></w:settings>",
}


def zipped(parts: Mapping[str, bytes]) -> bytes:
    """A zip archive of these parts, which is the same whenever and wherever it is made."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name in sorted(parts, key=lambda name: (name != _TYPES, name)):
            entry = zipfile.ZipInfo(name)  # dated 1980
            entry.create_system = 0
            archive.writestr(entry, parts[name], zipfile.ZIP_DEFLATED)
    return file.getvalue()


def unzipped(content: bytes) -> dict[str, bytes]:
    """The parts of a zip archive, by name."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def open_template(paths: Sequence[Path]) -> Document:
    """The one template among these as a document, or a blank document if there is none.

    Raises StudyError if there are several, or if it cannot be used.
    """
    if not paths:
        return docx.Document(io.BytesIO(zipped({name: xml.encode() for name, xml in _BLANK.items()})))
    if len(paths) > 1:
        message = f"it has {len(paths)} Word templates: {listing(path.name for path in paths)}."
        raise study_error(paths[0].parent, message, "Keep one there, or choose one with --docx-template.")
    path = paths[0]
    content = _read(path)
    try:
        document = _opened(path, content)
    except (StudyError, MemoryError):
        raise
    except Exception:  # damage surfaces as whatever the zip or XML layer raises
        raise study_error(path, "this Word template is damaged, or is not one.", _SAVE_AGAIN) from None
    found = MARKER.findall(text_of(document.element.body))
    if len(found) != (marker_of(document) is not None):
        raise study_error(
            path,
            "it does not show one place for the report.",
            "Type {{report}} once, alone in its paragraph, and not in a table or a text box.",
        )
    return document


def text_of(element: Element) -> str:
    """The text in a part of a document. Word splits what is typed into runs at will."""
    return "".join(x.text or "" for x in element.iter(qn("w:t")))


def marker_of(document: Document) -> Element | None:
    """The paragraph, or the content control, that says {{report}}."""
    for block in document.element.body.iterchildren(qn("w:p"), qn("w:sdt")):
        if MARKER.fullmatch(text_of(block).strip()) and next(block.iter(qn("w:txbxContent")), None) is None:
            return block
    return None


def _read(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise study_error(path, "there is no such Word template.", "Check the spelling.")
        if path.stat().st_size > MOST_FILE_BYTES:
            raise _too_large(path)
        return path.read_bytes()
    except OSError as error:
        remedy = "Close it in other programs, and check your access."
        raise study_error(path, f"it cannot be opened ({error.strerror}).", remedy) from None


def _too_large(path: Path) -> StudyError:
    limits = f"{MOST_FILE_BYTES >> 20} MB, and {MOST_UNPACKED_BYTES >> 20} MB unpacked"
    return study_error(path, f"a Word template may have {limits}.", "Use smaller pictures in it.")


def _opened(path: Path, content: bytes) -> Document:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        message = "this Word template has a password, or is in the format of Word 97-2003."
        raise study_error(path, message, f"{_SAVE_AGAIN} Give it no password.")
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_BYTES:
            raise _too_large(path)
    parts = unzipped(content)
    has_code = any(name.lower().endswith("vbaproject.bin") for name in parts)
    if has_code or re.search(rb"macroEnabled(Template)?\.main|vbaProject", parts[_TYPES]):
        raise study_error(path, "this Word template can hold macros, which a report must not.", _SAVE_AGAIN)
    if b"purl.oclc.org/ooxml" in parts["_rels/.rels"]:
        raise study_error(path, "this Word template is in the Strict Open XML format.", _SAVE_AGAIN)
    if is_output(content):
        message = "this is a report that riskflow wrote, and it names that report's digest."
        raise study_error(path, message, "Make the template from your company's document, or a blank one.")
    parts[_TYPES] = parts[_TYPES].replace(
        b"wordprocessingml.template.main", b"wordprocessingml.document.main"
    )
    document = docx.Document(io.BytesIO(zipped(parts)))
    _check_measures(document)
    _detach(document)
    return document


def _check_measures(document: Document) -> None:
    """Make the pages' measures whole numbers. Raises ValueError if the pages cannot take a report."""
    for element in document.element.body.iter(qn("w:pgSz"), qn("w:pgMar")):
        for name, value in element.items():
            if re.fullmatch(r"-?\d+\.\d*", value):  # as Google Docs writes them
                element.set(name, str(round(float(value))))
    for section in document.sections:
        width, height = section.page_width, section.page_height
        across = sum(x or 0 for x in (section.left_margin, section.right_margin, section.gutter))
        down = sum(abs(x or 0) for x in (section.top_margin, section.bottom_margin))
        down = max(down, section.header_distance or 0, section.footer_distance or 0)
        if width is not None and height is not None and min(width - across, height - down) <= 0:
            raise ValueError("the margins fill the page")
    for reference in document.element.body.iter(qn("w:headerReference"), qn("w:footerReference")):
        if not hasattr(document.part.related_parts[reference.get(qn("r:id"))], "element"):
            raise ValueError("a header is not one")


def _detach(document: Document) -> None:
    """Drop what would be wrong in the report: Word 2010's second copy of the styles, and an attached template.

    Word would fetch the attached template, with any macros in it.
    """
    for key, link in list(document.part.rels.items()):
        if link.reltype.endswith("/stylesWithEffects"):
            del document.part.rels[key]
    for link in document.settings.element.findall(qn("w:attachedTemplate")):
        link.getparent().remove(link)
        document.part.part_related_by(RELATIONSHIP_TYPE.SETTINGS).rels.pop(link.get(qn("r:id")), None)
