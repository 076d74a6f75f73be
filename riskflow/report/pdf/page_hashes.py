"""A hash of all that a page shows, which stays the same when the file is merely saved again."""

import hashlib
import zlib
from decimal import Decimal
from typing import Any

from pikepdf import Array, Dictionary, Name, Object, Pdf, Stream

MOST_BYTES = 2**29  # that one stream may unpack to
_DEEPEST_FIELD = 32
_PAGE = ("/Contents", "/Resources", "/MediaBox", "/CropBox", "/Rotate", "/UserUnit", "/Group")
_UNSEEN = {"/Length", "/Filter", "/Parent", "/P", "/Dest", "/ProcSet"}


def page_hashes(pdf: Pdf) -> list[str]:
    """A hash for each page, of its content, resources, size and annotations other than signature fields."""
    known: dict[tuple[int, int], bytes] = {}

    def seal(item: Any) -> bytes:
        if isinstance(item, int | Decimal):
            return f"{float(item):.3f};".encode()
        if not isinstance(item, Object):
            return repr(item).encode()
        if not isinstance(item, Array | Dictionary | Stream):
            return item.unparse(resolved=True)
        if item.is_indirect and item.objgen in known:
            return known[item.objgen]
        known[item.objgen] = b"loop"
        if isinstance(item, Array):
            pieces = [seal(element) for element in item.as_list()]
        else:
            pieces = [key.encode() + seal(item.get(key)) for key in sorted(item.keys() - _UNSEEN)]
            if isinstance(item, Stream):
                pieces += [
                    stream_data(item),
                    b"" if _is_flate(item) or "/Filter" not in item else seal(item.Filter),
                ]
        known[item.objgen] = found = hashlib.sha256(b"\0".join(pieces)).digest()
        return found

    seals = []
    for page in pdf.pages:
        notes = [note for note in page.obj.get("/Annots", Array()).as_list() if not is_signature_widget(note)]
        pieces = [seal(page.obj.get(key)) for key in _PAGE] + [seal(note) for note in notes]
        seals.append(hashlib.sha256(b"\0".join(pieces)).hexdigest()[:32])
    return seals


def is_signature_widget(annotation: Any) -> bool:
    """Whether an annotation belongs to a signature field, of any size and wherever it lies."""
    return (
        isinstance(annotation, Dictionary)
        and annotation.get("/Subtype") == Name.Widget
        and inherited(annotation, "/FT") == Name.Sig
    )


def inherited(field: Any, key: str) -> Any:
    """The value that a form field has for a key, or takes from its parents. None if there is none."""
    for _ in range(_DEEPEST_FIELD):
        if not isinstance(field, Dictionary):
            break
        if key in field:
            return field[key]
        field = field.get("/Parent")
    return None


def _is_flate(stream: Object) -> bool:
    return stream.get("/Filter") in (Name.FlateDecode, Array([Name.FlateDecode]))


def stream_data(stream: Object, most: int = MOST_BYTES) -> bytes:
    """The bytes of a PDF stream, decompressed. Raises ValueError past `most` bytes.

    Only Flate is decompressed, since riskflow writes nothing else but JPEG.
    """
    data = stream.read_raw_bytes()
    if _is_flate(stream):
        data = zlib.decompressobj().decompress(data, most + 1)
    if len(data) > most:
        raise ValueError(f"a part of it unpacks to more than {most >> 20} MB")
    return data
