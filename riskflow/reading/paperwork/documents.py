"""The documents that a study cites in running text, such as the drawings of a node."""

import re
from collections.abc import Iterable, Iterator, Sequence

from riskflow.reading.paperwork.lists import is_filled
from riskflow.sheets.cells import Cell, Row
from riskflow.study.names import tag_key
from riskflow.study.paperwork import Document
from riskflow.tables.paperwork import DRAWINGS

_NUMBER = r"(?=[\w./-]*\d)[A-Z0-9]+(?:[-_/.][A-Z0-9]+)+|[A-Z]*\d{3,}[A-Z]?"
_REVISION = r"[ ,]*\(?\b(?i:rev(?:ision)?)\b\.? ?(\w{1,3})\b\)?"
_DRAWING = re.compile(rf"(?<![\w-])({_NUMBER})(?![\w-])(?:{_REVISION})?")
_CITATION = re.compile(
    rf"((?:(?:IEC|ISO|EN|API|ISA|NFPA|DIN|BS|VDI) )*(?:{_NUMBER})(?::\d{{4}})?)(?:$|[ ,:–-]+)(.*)", re.S
)


def cited(text: str, source: str) -> Document:
    """A reference that is written as one line, with its number and revision where those are plain.

    >>> cited("[2] 100-PID-011 Rev 4, Crude heater", "A1")
    Document(number='100-PID-011', title='Crude heater', revision='4', source='A1')
    """
    text = re.sub(r"^(?:\[\d+\]|\d{1,2}[.)]?(?= )|[-–•·*])\s*", "", text)
    revision = re.search(_REVISION, text)
    rest = re.sub(_REVISION, "", text, count=1)
    match = _CITATION.fullmatch(rest)
    if not match:
        return Document(None, text, None, source)
    return Document(match[1], match[2].strip() or None, revision[1] if revision else None, source)


def drawings_in(cell: Cell) -> list[Document]:
    """The drawings whose numbers a cell lists."""
    found = _DRAWING.findall(cell.text) if is_filled(cell) else []
    return [Document(number, None, revision or None, str(cell.address)) for number, revision in found]


def labelled_drawings(rows: Iterable[Row]) -> Iterator[Cell]:
    """The cells that list drawings after a label, as a node's header does, cut down to the list."""
    for row in rows:
        cells = list(row.own.values())
        for cell, beside in zip(cells, [*cells[1:], None], strict=False):
            if beside and DRAWINGS.meaning(cell.text):
                yield beside
            for label, _, rest in (line.partition(":") for line in cell.text.splitlines()):
                if rest and DRAWINGS.meaning(label):
                    yield cell._replace(value=rest)


def distinct(documents: Sequence[Document]) -> tuple[Document, ...]:
    """The documents, each once. One that is cited at two revisions is listed at both."""
    kept: dict[str, list[Document]] = {}
    for new in documents:
        alike = kept.setdefault(tag_key(new.number or new.title or ""), [])
        for position, old in enumerate(alike):
            if _agree(old.revision, new.revision) and _agree(old.title, new.title):
                title, revision = old.title or new.title, old.revision or new.revision
                alike[position] = Document(old.number, title, revision, old.source)
                break
        else:
            alike.append(new)
    return tuple(document for alike in kept.values() for document in alike)


def _agree(first: str | None, second: str | None) -> bool:
    return not (first and second) or tag_key(first) == tag_key(second)
