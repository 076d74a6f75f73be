"""Sets a run of sections tighter or looser, so that it keeps to its pages and none of them is nearly empty."""

import re
from collections.abc import Callable, Iterator, Mapping
from itertools import count
from typing import Any, NamedTuple

_SPARSE = 0.25  # of a page's height
_SECTION = re.compile(r"<section\b")


class _Run(NamedTuple):
    """Pages that follow one another with no forced break."""

    sections: list[set[int]]  # on each page, counted from 0
    fills: list[float]  # how full each page is
    most_pages: float


def fitted(html: str, render: Callable[[str], Any]) -> Any:
    """The WeasyPrint document that `render` makes of the HTML, laid out up to twice more where it must be.

    Where a run ends on a nearly empty page, or has more pages than its `data-pages`, its last sections are set
    tighter. If it is still too long, they are set tighter again. If it still ends nearly empty, looser instead.
    """
    document = render(html)
    settings: dict[int, str] = {}
    for if_long, if_sparse in (("tight", "tight"), ("tighter", "loose")):
        changes = {
            number: if_long if len(run.fills) > run.most_pages else if_sparse
            for run in _runs(document)
            if len(run.fills) > run.most_pages or (len(run.fills) > 1 and run.fills[-1] < _SPARSE)
            for number in set().union(*run.sections[-2:])
        }
        if not changes:
            break
        settings |= changes
        document = render(_marked(html, settings))
    return document


def _marked(html: str, settings: Mapping[int, str]) -> str:
    numbers = count()
    return _SECTION.sub(lambda _: f'<section data-fit="{settings.get(next(numbers), "")}"', html)


def _runs(document: Any) -> Iterator[_Run]:
    pages = [page._page_box for page in document.pages]  # WeasyPrint has no public way to a page's content
    numbers = {element: n for n, element in enumerate(pages[0].children[0].element.iter("section"))}
    run = None
    for page in pages:
        root = page.children[0]
        boxes = [x for body in root.children for x in getattr(body, "children", ()) if x.element in numbers]
        if not boxes:
            continue
        if not run or (
            numbers[boxes[0].element] not in run.sections[-1] and boxes[0].style["break_before"] != "auto"
        ):
            if run:
                yield run
            most = boxes[0].element.get("data-pages", "")
            run = _Run([], [], int(most) if most.isdecimal() else float("inf"))
        run.sections.append({numbers[box.element] for box in boxes})
        run.fills.append(root.height / page.height)
    if run:
        yield run
