"""Parts to one PDF/A-3b file, with its links, bookmarks and attachments."""

import io
from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from pathlib import PurePath
from typing import NamedTuple

import pikepdf
from pikepdf import Array, Dictionary, Name, Pdf

from riskflow.report.pdf.contents import with_numbers
from riskflow.report.pdf.layout import Pages
from riskflow.report.pdf.shared_fonts import SharedFonts
from riskflow.report.pdf.stamps import printed
from riskflow.report.pdf.typeset_part import PagePlace

# The system's own table of types differs between computers.
_TYPES = {
    ".json": "application/json",
    ".csv": "text/csv",
    ".xml": "application/xml",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".xls": "application/vnd.ms-excel",
    ".ods": "application/vnd.oasis.opendocument.spreadsheet",
}
_MOST_OPEN = 150  # bookmarks, past which only the top level shows


class Attachment(NamedTuple):
    """A file to embed in the PDF, with its PDF/A-3 relationship to the document."""

    name: str
    content: bytes
    relationship: str  # Source, Data or Supplement
    description: str


class PdfDocument:
    """Typeset parts joined into one PDF, with page numbers, internal links and bookmarks."""

    def __init__(self, pages: Pages) -> None:
        self._sources = [Pdf.open(io.BytesIO(part.pdf)) for part in pages.parts]  # read until it is saved
        self.pdf = self._sources[0]  # which brings the PDF/A metadata and colour profile
        for source in self._sources[1:]:
            self.pdf.pages.extend(source.pages)
        self._pages = [page.obj for page in self.pdf.pages]
        for page in self._pages:  # each part brings its own copy of the colour profile
            page.Resources.ColorSpace = self._pages[0].Resources.ColorSpace
        if len(pages.parts) > 1:
            self._complete(pages)
        self._link(pages)
        self._bookmark(pages)

    def _complete(self, pages: Pages) -> None:
        """Add what the parts leave out: their stamps, the page numbers in the contents, and the bundled fonts."""
        fonts, stamped = SharedFonts(), defaultdict[int, str](str)
        for part, first in zip(pages.parts, pages.first_pages, strict=True):
            fonts.add(part.glyphs)
            for stamp in part.stamps:
                number = first + stamp.page
                stamped[number] += printed(stamp, number + 1, len(self._pages), pages.digest, fonts)
        anchors = pages.anchors
        for number, page in enumerate(self._pages):
            drawing = with_numbers(page.Contents.read_bytes(), anchors, fonts)
            page.Contents.write(b"q\n%s\nQ q 0.75 0 0 0.75 0 0 cm\n%sQ" % (drawing, stamped[number].encode()))
        embedded = fonts.embedded(self.pdf)
        for part, first in zip(pages.parts, pages.first_pages, strict=True):
            for name, weight in ({x: x for x in embedded} | part.fonts).items():
                self._pages[first].Resources.Font[f"/{name}"] = embedded[weight]  # which its pages share

    def _destination(self, place: PagePlace, first: int = 0) -> pikepdf.Object:
        return Array([self._pages[first + place.page], Name.XYZ, place.x, place.y, 0])

    def _link(self, pages: Pages) -> None:
        anchors = pages.anchors
        for part, first in zip(pages.parts, pages.first_pages, strict=True):
            for number, target, rectangle in part.links:
                if target in anchors:
                    link = Dictionary(
                        Type=Name.Annot, Subtype=Name.Link, Rect=rectangle, Border=[0, 0, 0], F=4
                    )
                    link.Dest = self._destination(anchors[target])
                    page = self._pages[first + number]
                    if Name.Annots not in page:
                        page.Annots = Array()
                    page.Annots.append(self.pdf.make_indirect(link))

    def _bookmark(self, pages: Pages) -> None:
        is_long = sum(len(part.bookmarks) for part in pages.parts) > _MOST_OPEN
        with self.pdf.open_outline() as outline:
            above = [(0, outline.root)]
            for part, first in zip(pages.parts, pages.first_pages, strict=True):
                for level, title, place in part.bookmarks:
                    item = pikepdf.OutlineItem(title, self._destination(place, first))  # type: ignore[arg-type]
                    item.is_closed = is_long
                    above = [entry for entry in above if entry[0] < level]
                    above[-1][1].append(item)
                    above.append((level, item.children))

    def append(self, other: "PdfDocument") -> None:
        """Add another document's pages at the end."""
        self._sources += other._sources
        self.pdf.pages.extend(other.pdf.pages)

    def attach(self, attachments: Iterable[Attachment], day: date) -> None:
        """Embed these files as the PDF's associated files, each dated `day`."""
        stamp, specifications = f"D:{day:%Y%m%d}000000Z", []
        for item in attachments:
            specification = pikepdf.AttachedFileSpec(
                self.pdf,
                item.content,
                description=item.description,
                filename=item.name,
                mime_type=_TYPES.get(PurePath(item.name).suffix.lower(), "application/octet-stream"),
                creation_date=stamp,
                mod_date=stamp,
            )
            specification.obj.AFRelationship = Name(f"/{item.relationship}")
            self.pdf.attachments[item.name] = specification
            specifications.append(specification.obj)
        self.pdf.Root.AF = Array(specifications)

    def saved(self) -> bytes:
        """The bytes of the PDF file. Its ID comes from its content, and not from the time."""
        buffer = io.BytesIO()
        self.pdf.save(
            buffer,
            deterministic_id=True,
            fix_metadata_version=False,
            object_stream_mode=pikepdf.ObjectStreamMode.generate,
        )
        return buffer.getvalue()
