"""Keeps a run of sections from ending on a page that is nearly empty, by setting it tighter or looser."""

import re
from collections.abc import Callable, Mapping
from itertools import count
from typing import Any

_SPARSE = 0.24  # of a page's height
_SECTION = re.compile(r"<section\b")


def fitted(html: str, render: Callable[[str], Any]) -> Any:
    """The WeasyPrint document that `render` makes of the HTML, laid out again if a page is nearly empty.

    The sections that lead to such a page are set tighter. If it is still there, they are set looser, so that
    it takes more of their text.
    """
    document = render(html)
    settings: dict[int, str] = {}
    for setting in ("tight", "loose"):
        if not (sections := _before_sparse_pages(document)):
            break
        settings |= dict.fromkeys(sections, setting)
        document = render(_marked(html, settings))
    return document


def _marked(html: str, settings: Mapping[int, str]) -> str:
    numbers = count()
    return _SECTION.sub(lambda _: f'<section data-fit="{settings.get(next(numbers), "")}"', html)


def _before_sparse_pages(document: Any) -> set[int]:
    """The sections, counted from 0, of each run of several pages whose last one is nearly empty."""
    boxes = [page._page_box for page in document.pages]  # WeasyPrint has no public way to a page's content
    numbers = {element: n for n, element in enumerate(boxes[0].children[0].element.iter("section"))}
    runs: list[list[tuple[set[int], float]]] = []
    for page in boxes:
        root = page.children[0]
        sections = [box for body in root.children for box in body.children if box.element in numbers]
        own = {numbers[box.element] for box in sections}
        runs_on = sections and sections[0].style["break_before"] == "auto"
        if not (runs and (own & runs[-1][-1][0] or runs_on)):
            runs.append([])
        runs[-1].append((own, root.height / page.height))
    return {n for run in runs if len(run) > 1 and run[-1][1] < _SPARSE for own, _ in run for n in own}
