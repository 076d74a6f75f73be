"""The report's drawings and images as Word pictures. A drawing is SVG, with a PNG for older programs."""

import base64
import io
import re
from hashlib import sha256
from urllib.parse import unquote_to_bytes

from docx.document import Document
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from lxml import etree
from PIL import Image

from riskflow.report.word.markup import TWIPS_PER_MM, Element, classes, escaped, legal
from riskflow.report.word.raster import png_of, view_box

_SVG = "http://www.w3.org/2000/svg"
_EMU_PER_TWIP, _TWIPS_PER_PIXEL = 635, 15
_DOTS_PER_INCH = 160
_LOGO = (60 * TWIPS_PER_MM, 22 * TWIPS_PER_MM)
_FONT = "Verdana, DejaVu Sans, sans-serif"  # Windows has the first, whose widths are close to the second's
_MIXED_CASE = {"viewbox": "viewBox", "preserveaspectratio": "preserveAspectRatio"}
_PLAIN_NAME = re.compile(r"[a-z][\w-]*")
_SVG_BLIP = (
    '<a:extLst><a:ext uri="{{96DAC541-7B7A-43D3-8B79-37D633B846F1}}"><asvg:svgBlip r:embed="{}" '
    'xmlns:asvg="http://schemas.microsoft.com/office/drawing/2016/SVG/main"/></a:ext></a:extLst>'
)


class Pictures:
    """Adds pictures to a document. Each distinct one is drawn and stored once."""

    def __init__(self, document: Document, first_id: int) -> None:
        self._part, self._id = document.part, first_id
        self._blips: dict[str, str] = {}  # by the hash of the content

    def run(self, element: Element, width: float, height: float) -> str:
        """The run that shows an `svg` or an `img`, in at most this many twips. Raises ValueError if it cannot."""
        if element.tag == "svg":
            return self._vector(_standalone(element), element.get("aria-label", ""), width, height)
        if "logo" in classes(element):
            width, height = min(width, _LOGO[0]), min(height, _LOGO[1])
        content, label = _data(element.get("src", "")), element.get("alt", "")
        try:
            if b"<svg" in content[:2000]:
                return self._vector(_parsed(content), label, width, height)
            with Image.open(io.BytesIO(content), formats=["PNG", "JPEG"]) as picture:
                size, kind = picture.size, "png" if picture.format == "PNG" else "jpeg"
        except (OSError, TypeError, etree.XMLSyntaxError, Image.DecompressionBombError) as error:
            raise ValueError(error) from None
        key = sha256(content).hexdigest()
        if key not in self._blips:
            self._blips[key] = f'<a:blip r:embed="{self._store(key, kind, content)}"/>'
        scale = min(width / size[0], height / size[1], _TWIPS_PER_PIXEL)
        return self._inline(self._blips[key], label, scale * size[0], scale * size[1])

    def _vector(self, svg: Element, label: str, width: float, height: float) -> str:
        box = view_box(svg)
        scale = min(width / box[2], height / box[3])
        svg.set("viewBox", " ".join(f"{x:g}" for x in box))
        svg.set("width", f"{box[2]:g}")
        svg.set("height", f"{box[3]:g}")
        content = etree.tostring(svg, encoding="UTF-8", xml_declaration=True)
        key = sha256(content).hexdigest()
        if key not in self._blips:
            fallback = png_of(svg, max(1, round(scale * box[2] / 1440 * _DOTS_PER_INCH)))
            extension = _SVG_BLIP.format(self._store(key, "svg", content))
            self._blips[key] = f'<a:blip r:embed="{self._store(key, "png", fallback)}">{extension}</a:blip>'
        return self._inline(self._blips[key], label, scale * box[2], scale * box[3])

    def _store(self, key: str, kind: str, content: bytes) -> str:
        # python-docx's own way searches all earlier pictures for each new one.
        name, identifier = PackURI(f"/word/media/{key[:16]}.{kind}"), f"rId{kind}{key[:16]}"
        part = Part(name, "image/svg+xml" if kind == "svg" else f"image/{kind}", content, self._part.package)
        self._part.rels.add_relationship(RELATIONSHIP_TYPE.IMAGE, part, identifier)
        return identifier

    def _inline(self, blip: str, label: str, width: float, height: float) -> str:
        self._id += 1
        size = f'cx="{round(width * _EMU_PER_TWIP)}" cy="{round(height * _EMU_PER_TWIP)}"'
        names = f'id="{self._id}" name="Picture {self._id}" descr="{escaped(label)}"'
        return (
            f'<w:r><w:drawing><wp:inline distT="0" distB="0" distL="0" distR="0"><wp:extent {size}/>'
            f'<wp:docPr {names}/><wp:cNvGraphicFramePr><a:graphicFrameLocks noChangeAspect="1"/>'
            "</wp:cNvGraphicFramePr><a:graphic>"
            '<a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/picture"><pic:pic>'
            f"<pic:nvPicPr><pic:cNvPr {names}/><pic:cNvPicPr/></pic:nvPicPr>"
            f"<pic:blipFill>{blip}<a:stretch><a:fillRect/></a:stretch></pic:blipFill>"
            f'<pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext {size}/></a:xfrm>'
            '<a:prstGeom prst="rect"><a:avLst/></a:prstGeom></pic:spPr>'
            "</pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r>"
        )


def _data(url: str) -> bytes:
    heading, _, content = url.partition(",")
    if not heading.startswith("data:"):
        raise ValueError("a report fetches nothing")
    return base64.b64decode(content) if heading.endswith(";base64") else unquote_to_bytes(content)


def _standalone(inline: Element) -> Element:
    """An inline drawing as a file of its own: the HTML parser leaves out its namespace and its capitals."""

    def copy(source: Element, target: Element) -> None:
        for name, value in source.items():
            if name != "xmlns" and _PLAIN_NAME.fullmatch(name):
                target.set(_MIXED_CASE.get(name, name), legal(value))
        target.text = legal(source.text or "")
        for child in source.iterchildren("*"):
            own = etree.SubElement(target, f"{{{_SVG}}}{child.tag}")
            own.tail = legal(child.tail or "")
            copy(child, own)

    svg = etree.Element(f"{{{_SVG}}}svg", nsmap={None: _SVG})
    copy(inline, svg)
    svg.set("font-family", _FONT)
    return _inert(svg)


def _parsed(content: bytes) -> Element:
    svg = etree.fromstring(content, etree.XMLParser(resolve_entities=False, remove_comments=True))
    etree.strip_tags(svg, etree.Entity)
    return _inert(svg)


def _inert(svg: Element) -> Element:
    """The drawing without its scripts, or links to other files."""
    etree.strip_elements(svg, "{*}script", "{*}foreignObject", with_tail=False)
    for element in svg.iter("*"):
        for name, value in element.items():
            if name.startswith("on") or (name.endswith("href") and not value.startswith(("#", "data:"))):
                del element.attrib[name]
    return svg
