"""The zip archive that holds an xlsx, xlsb or ods workbook."""

import io
import posixpath
import zipfile
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Literal
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser, XMLPullParser

from riskflow.sheets.limits import MOST_UNPACKED_BYTES, check_bytes

AUTHOR = "riskflow"  # of the notes that it attaches to cells
OUTPUT_MARK = "riskflow results"  # in the keywords of the workbooks that riskflow writes
# An action register is marked in its archive's comment, which no spreadsheet program keeps when it saves.
BLANK_REGISTER, FILLED_REGISTER = b"riskflow action register", b"riskflow action register, with entries"
_CHUNK = 2**16
_TEXT_PARTS = (
    *("xl/sharedStrings.xml", "xl/sharedStrings.bin", "content.xml"),
    *("xl/worksheets/sheet1.xml", "xl/worksheets/sheet2.xml"),
)


@cache
def local(tag: str) -> str:
    """A name without its namespace, which differs between the dialects of each format."""
    return tag.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    """An element's attributes, by their names without namespaces."""
    return {local(name): value for name, value in element.items()}


def children(element: Element, name: str) -> list[Element]:
    """An element's direct children of this name, in any namespace."""
    return [child for child in element if local(child.tag) == name]


def events(chunks: Iterable[bytes], *kinds: Literal["start", "end"]) -> Iterator[tuple[str, Element]]:
    """The start or end events of XML that is parsed chunk by chunk, each with its element."""
    parser: XMLPullParser[Element] = XMLPullParser(kinds)
    for chunk in chunks:
        parser.feed(chunk)
        yield from parser.read_events()  # type: ignore[misc]
    parser.close()
    yield from parser.read_events()  # type: ignore[misc]


def items(chunks: Iterable[bytes], holder: str = "") -> Iterator[Element]:
    """The root's children, and in place of the one named `holder` its own. Each is dropped once it is read.

    The parser builds them without a call into Python for each element, which is what `events` costs.
    """
    builder = TreeBuilder()
    document = builder.start("document", {})
    parser = XMLParser(target=builder)

    def finished(parent: Element, is_open: bool) -> Iterator[Element]:
        last = len(parent) - is_open  # the parser may still be in the last child
        for position, child in enumerate(parent):
            if local(child.tag) == holder:
                yield from finished(child, position == last)
            elif position < last:
                yield child
        del parent[: max(0, last)]

    for chunk in chunks:
        parser.feed(chunk)
        yield from finished(document[0], True) if len(document) else ()
    builder.end("document")
    parser.close()
    yield from finished(document[0], False)


class Package:
    """A workbook's zip archive, whose parts are named in any case. Its unpacked size is limited."""

    def __init__(self, content: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        self._parts = {part.filename.replace("\\", "/").lower(): part for part in self._archive.infolist()}
        size = sum(part.file_size for part in self._archive.infolist())
        check_bytes(size, MOST_UNPACKED_BYTES, "unpacked, the workbook is")

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._parts

    def size(self, name: str) -> int:
        """A part's unpacked size, in bytes."""
        return self._parts[name.lower()].file_size

    def read(self, name: str) -> bytes:
        """The whole of a part, unpacked."""
        return self._archive.read(self._parts[name.lower()])

    def chunks(self, name: str) -> Iterator[bytes]:
        """An XML part, unpacked 64 KiB at a time. Raises ValueError if it begins with a DTD."""
        with self._archive.open(self._parts[name.lower()]) as part:
            chunk = part.read(_CHUNK)
            if b"<!DOCTYPE" in chunk:
                raise ValueError("no spreadsheet program writes a DTD")
            while chunk:
                yield chunk
                chunk = part.read(_CHUNK)

    def root(self, name: str) -> Element:
        """The root element of an XML part, parsed whole."""
        *_, (_, last) = events(self.chunks(name), "end")
        return last

    def relationships(self, name: str) -> dict[str, tuple[str, str]]:
        """The kind and the name of each part that this one points to, by ID."""
        folder, base = posixpath.split(name)
        return {
            item.attrib["Id"]: (
                item.attrib["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join("/", folder, item.attrib["Target"])).lstrip("/"),
            )
            for item in self.root(posixpath.join(folder, "_rels", f"{base}.rels"))
        }

    def parts_of(self, name: str, kind: str) -> list[str]:
        """The parts of one kind that this one points to, if it points to any."""
        folder, base = posixpath.split(name)
        found = self.relationships(name) if posixpath.join(folder, "_rels", f"{base}.rels") in self else {}
        return [part for own, part in found.values() if own == kind and part in self]

    @property
    def is_output(self) -> bool:
        """Whether its document properties carry the mark of a workbook that riskflow wrote."""
        return any(
            name in self and OUTPUT_MARK.encode() in self.read(name)
            for name in ("docProps/core.xml", "meta.xml")
        )


def is_output(content: bytes) -> bool:
    """Whether a file is a workbook that riskflow wrote. False for anything that cannot be opened as one."""
    try:
        return content.endswith((BLANK_REGISTER, FILLED_REGISTER)) or Package(content).is_output
    except Exception:  # whatever it is, riskflow did not write it
        return False


def has_text(content: bytes, text: str) -> bool:
    """Whether a workbook's strings or its first sheets have a text, which is found without reading cells."""
    package = Package(content)
    parts = (name for name in _TEXT_PARTS if name in package)
    return any(text.encode("utf-16-le" if x.endswith(".bin") else "utf-8") in package.read(x) for x in parts)
