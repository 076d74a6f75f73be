"""What a report's pages show, against what they should."""

import difflib
import html
import io
import logging
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import pikepdf
import pypdf

from riskflow.notation import listing, sci, scientific
from riskflow.report.pdf.page_hashes import area_of, is_signature

_MOST_PAGES = 10  # that are described
_FIGURE = re.compile(
    r"(?<![\w.])(?:\d(?:\.\d+)?(?:e-|E[+-])\d+|0\.\d{3,}|SIL [0-4]|PASS|FAIL|INCOMPLETE)(?![\w]|\.\d)"
)
_ACTIVE = {"/OCProperties": "layers that can be hidden", "/OpenAction": "an action", "/AA": "an action"}


class PdfText:
    """A PDF's words, read only when they are needed."""

    def __init__(self, source: Path | bytes) -> None:
        self._source = source

    @cached_property
    def _reader(self) -> pypdf.PdfReader:
        logging.getLogger("pypdf").setLevel(logging.CRITICAL)
        return pypdf.PdfReader(io.BytesIO(self._source) if isinstance(self._source, bytes) else self._source)

    def words(self, page: int) -> list[str]:
        """The words on a page, counted from 0. Empty if the page cannot be read."""
        try:
            return re.sub(r"(?<=\d[eE]-)\n", "", self._reader.pages[page].extract_text()).split()
        except Exception:  # damage surfaces as whatever the parser raises; the hashes have caught it
            return []


def additions(pdf: pikepdf.Pdf) -> Iterator[str]:
    """A message for each feature that could change how a page looks: layers, actions, scripts or forms."""
    root: Any = pdf.Root
    found = [
        words for key, words in _ACTIVE.items() if key in root and not isinstance(root[key], pikepdf.Array)
    ]
    found += (["a script"] if "/JavaScript" in root.get("/Names", {}) else []) + (
        ["a form"] if "/XFA" in root.get("/AcroForm", {}) else []
    )
    yield from (f"The file has {words}, which riskflow does not write." for words in found)


def signed_pages(pdf: pikepdf.Pdf) -> list[int]:
    """The numbers, from 1, of the pages with a visible signature field."""
    notes = (
        (n, x)
        for n, page in enumerate(pdf.pages, 1)
        for x in page.obj.get("/Annots", pikepdf.Array()).as_list()
    )
    return list(dict.fromkeys(number for number, note in notes if is_signature(note) and area_of(note)))


def unlike(
    hashes: Sequence[str], expected: Sequence[str], texts: tuple[PdfText, PdfText] | None = None
) -> Iterator[str]:
    """Messages about the pages whose hashes are not the expected ones.

    `texts` are the report's and the expected one's, to say what changed.
    """
    if len(hashes) != len(expected):
        yield f"It has {len(hashes)} pages, and should have {len(expected)}."
        if gone := [str(n) for n, seal in enumerate(expected, 1) if seal not in {*hashes}]:
            yield f"Missing or changed: page {listing(gone)}."
        return
    changed = [page for page, pair in enumerate(zip(hashes, expected, strict=True)) if pair[0] != pair[1]]
    for page in changed[:_MOST_PAGES]:
        how = texts and _edits(texts[0].words(page), texts[1].words(page))
        yield f"Page {page + 1} {how or 'was changed' + ': its drawing, its fonts or a note on it' * bool(texts)}."
    if len(changed) > _MOST_PAGES:
        yield f"So were {len(changed) - _MOST_PAGES} more pages."


def _edits(shown: list[str], right: list[str]) -> str:
    edits = []
    for kind, a, b, c, d in difflib.SequenceMatcher(None, shown, right, autojunk=False).get_opcodes():
        has, should = " ".join(shown[a:b])[:80], " ".join(right[c:d])[:80]
        if kind == "replace":
            edits.append(f'shows "{has}" in place of "{should}"')
        elif kind != "equal":
            edits.append(f'also shows "{has}"' if has else f'lacks "{should}"')
    return listing(edits, most=4)


def figures_in(page: str) -> Counter[str]:
    """How often an HTML page shows each figure, SIL and verdict.

    Those in a heading count without limit, since they may be repeated in any page's margin.
    """
    body = page.rpartition("</style>")[2]

    def found(markup: str) -> list[str]:
        return _FIGURE.findall(" ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split()))

    headings = " ".join(re.findall(r"<h[12]\b.*?</h[12]>", body) + re.findall(r'data-footer="[^"]*', body))
    return Counter(found(body)) + Counter(dict.fromkeys(found(headings), 10**9))


def roundings(value: Any) -> Iterator[str]:
    """Every way in which a number among the results can be printed."""
    if isinstance(value, float):
        yield from (write(value, digits) for write in (sci, scientific) for digits in range(1, 8))
    elif isinstance(value, str):
        yield from _FIGURE.findall(value)
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from roundings(item)


def shown_figures(pages: Iterable[list[str]]) -> dict[str, list[int]]:
    """Each figure and verdict, with a page number for each time that it is shown."""
    places: dict[str, list[int]] = {}
    for number, words in enumerate(pages, 1):
        for figure in _FIGURE.findall(" ".join(words)):
            places.setdefault(figure, []).append(number)
    return places


def foreign(shown: dict[str, list[int]], allowed: Counter[str]) -> Iterator[str]:
    """A message for each figure that the pages show more often than `allowed`, up to ten."""
    for figure in [x for x, places in shown.items() if len(places) > allowed[x]][:_MOST_PAGES]:
        how = "more often than the results give it" if allowed[figure] else "which is not among the results"
        yield f'Page {listing(map(str, dict.fromkeys(shown[figure])), "or")} shows "{figure}", {how}.'


def lacking(shown: dict[str, list[int]], wanted: Iterable[str], share: float) -> Iterator[str]:
    """A message naming the `wanted` figures that no page shows, if they are more than `share` of them.

    A share may be lacking, since a narrow column can break a figure in two.
    """
    wanted = [figure for figure in dict.fromkeys(wanted) if _FIGURE.fullmatch(figure)]
    if len(gone := [figure for figure in wanted if figure not in shown]) > share * len(wanted):
        yield f"No page shows {listing(gone, 'or')}."
