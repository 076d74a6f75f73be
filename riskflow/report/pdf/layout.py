"""A whole document's pages: its parts typeset side by side, with true page numbers in its footers and contents."""

import re
from collections.abc import Callable, Mapping
from concurrent.futures import Future, as_completed
from itertools import accumulate
from typing import NamedTuple

from riskflow.report.pdf.parts import CONTENTS, cut, head_of
from riskflow.report.pdf.typesetting import PagePlace, TypesetPart, typeset
from riskflow.runtime.progress import counted, stage
from riskflow.runtime.workers import Workers, cores

# A part knows neither its own page numbers nor the others'.
_IN_PARTS = """@page { @bottom-right { content: none !important } }
section[data-section] { string-set: section attr(data-section) }
.contents a::after { content: leader(".") attr(data-page) !important }"""
_MARGINS = [f"{side}-{end}" for side in ("top", "bottom") for end in ("left", "center", "right")][:-1]
_FOLIOS = (
    f"@page {{ background: none !important; {' '.join(f'@{box} {{ content: none !important }}' for box in _MARGINS)}"
    '@bottom-right { font-family: "Folio" !important } } html, body { background: none !important }'
)
_CONTENTS = re.compile(f"{CONTENTS}.*?</section>", re.DOTALL)
_LINK = re.compile(r'<a href="#([^"]*)"')


class Pages(NamedTuple):
    """A laid-out document: its typeset parts in order and, where there are several, its page numbers."""

    parts: list[TypesetPart]
    page_numbers: TypesetPart | None  # blank pages with their numbers, to lay over the parts'


def anchors_of(parts: list[TypesetPart]) -> dict[str, PagePlace]:
    """The place of each anchor, with pages counted from 0 through the whole document."""
    anchors: dict[str, PagePlace] = {}
    for part, first in zip(parts, first_pages(parts), strict=True):
        for name, place in part.anchors.items():
            anchors.setdefault(name, place._replace(page=first + place.page))
    return anchors


def first_pages(parts: list[TypesetPart]) -> list[int]:
    """The page of the whole document, counted from 0, on which each part begins."""
    return list(accumulate((len(part.is_wide) for part in parts[:-1]), initial=0))


def lay_out(html: str, fonts: Mapping[str, bytes], seconds: float | None = None) -> Pages:
    """The pages of an HTML document. A long one is cut into parts, which are typeset in parallel.

    With `seconds`, for a house style, each part is set in another process, and may take that long.
    """
    texts = list(cut(html))
    with Workers(min(cores(), len(texts))) as workers:

        def begin(text: str, css: str) -> Future[TypesetPart]:
            if seconds or (len(texts) > 1 and cores() > 1):
                return workers.submit(typeset, text, fonts, css, seconds=seconds)
            done: Future[TypesetPart] = Future()
            done.set_result(typeset(text, fonts, css))
            return done

        if len(texts) == 1:
            with stage("Laying out pages"):
                return Pages([begin(html, "").result()], None)
        return _in_parts(texts, begin)


def _in_parts(texts: list[str], begin: Callable[[str, str], Future[TypesetPart]]) -> Pages:
    started = [
        begin(_numbered(text, {}), _IN_PARTS) for text in counted("Laying out parts", texts, len(texts))
    ]
    for done in counted("Laying out parts", as_completed(started), len(texts)):
        done.result()
    parts = [future.result() for future in started]
    with stage("Numbering pages"):
        for _ in range(5):  # a number can wrap a line of the contents, and so move every page
            shapes, anchors = [wide for part in parts for wide in part.is_wide], anchors_of(parts)
            blanks = "".join(f'<section class="{"wide" * wide}">&nbsp;</section>' for wide in shapes)
            page_numbers = begin(head_of(texts[0]) + blanks, _FOLIOS)
            again = {
                n: begin(_numbered(x, anchors), _IN_PARTS) for n, x in enumerate(texts) if _CONTENTS.search(x)
            }
            parts = [again[number].result() if number in again else part for number, part in enumerate(parts)]
            if shapes == [wide for part in parts for wide in part.is_wide]:
                break
        return Pages(parts, page_numbers.result())


def _numbered(html: str, anchors: Mapping[str, PagePlace]) -> str:
    def link(match: re.Match[str]) -> str:
        return f'{match[0]} data-page="{anchors[match[1]].page + 1 if match[1] in anchors else "000"}"'

    return _CONTENTS.sub(lambda contents: _LINK.sub(link, contents[0]), html)
