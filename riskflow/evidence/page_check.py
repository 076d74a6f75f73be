"""What the check of a report's pages finds, and the checks that need no picture of them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import pikepdf

from riskflow.notation import listing
from riskflow.report.pdf.page_hashes import is_signature_widget

_ACTIVE = {"/OCProperties": "layers that can be hidden", "/OpenAction": "an action", "/AA": "an action"}


@dataclass
class PageFindings:
    """Sentences on what was changed, and on what could not be checked."""

    faults: list[str] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)


def named(pages: Iterable[int], word: str = "and") -> str:
    """Page numbers in words.

    >>> named([4, 2, 4])
    'pages 2 and 4'
    """
    numbers = sorted(set(pages))
    return (
        f"{'pages' if len(numbers) > 1 and word == 'and' else 'page'} {listing(map(str, numbers), word, 12)}"
    )


def additions(pdf: pikepdf.Pdf) -> Iterator[str]:
    """A message for each thing that a viewer could draw over a page: notes, fields, layers and scripts.

    Links and signature fields are left out.
    """
    root: Any = pdf.Root
    found = [
        words for key, words in _ACTIVE.items() if key in root and not isinstance(root[key], pikepdf.Array)
    ]
    if "/JavaScript" in root.get("/Names", {}):
        found.append("a script")
    if "/XFA" in root.get("/AcroForm", {}):
        found.append("a form")
    yield from (f"The file has {words}, which riskflow does not write." for words in found)
    marked = [
        number
        for number, page in enumerate(pdf.pages, 1)
        if "/AA" in page.obj or any(map(_is_mark, page.obj.get("/Annots", pikepdf.Array()).as_list()))
    ]
    if marked:
        yield f"A note, stamp or form field was added on {named(marked)}."


def _is_mark(note: Any) -> bool:
    if is_signature_widget(note):
        return "/AA" in note or "/A" in note
    is_bare = not {"/AP", "/BS", "/AA"} & note.keys() and list(note.get("/Border", ())) == [0, 0, 0]
    return not (note.get("/Subtype") == pikepdf.Name.Link and is_bare)


def unsealed(hashes: Sequence[str], recorded: Sequence[str]) -> Iterator[str]:
    """Messages about the pages whose hashes are not those in the manifest."""
    if len(hashes) != len(recorded):
        yield f"It has {len(hashes)} pages, and was written with {len(recorded)}."
        if gone := [n for n, seal in enumerate(recorded, 1) if seal not in {*hashes}]:
            yield f"Missing or changed: {named(gone)}."
    elif changed := [n for n, (x, y) in enumerate(zip(hashes, recorded, strict=True), 1) if x != y]:
        yield f"The hash in the manifest does not match {named(changed)}."
