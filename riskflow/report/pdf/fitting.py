"""Sets a run of sections tighter or looser, so that it keeps to its pages and none of them is nearly empty."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from riskflow.report.pdf.parts import head_of

_SPARSE = 0.25  # of a page's height
_LONGEST = 12  # pages of a run that is worth laying out again
_SECTION = re.compile(r"<section\b")


@dataclass
class _Run:
    """Pages that follow one another with no forced break."""

    most_pages: float
    pages: list[Any] = field(default_factory=list)
    sections: list[list[int]] = field(default_factory=list)  # on each page, counted from 0
    fill: float = 1.0  # of its last page

    @property
    def is_long(self) -> bool:
        return len(self.pages) > self.most_pages

    @property
    def is_sparse(self) -> bool:
        return len(self.pages) > 1 and self.fill < _SPARSE


def fitted(html: str, render: Callable[[str], Any], *, is_numbered: bool) -> Any:
    """The WeasyPrint document that `render` makes of the HTML, with each run of sections fitted to its pages.

    A run is laid out again by itself if it ends on a nearly empty page, or has more pages than its first
    section's `data-pages`. If the pages carry their own numbers, the whole is then laid out once more.
    """
    document = render(html)
    runs, head = list(_runs(document)), head_of(html)
    starts = [match.start() for match in _SECTION.finditer(html)]
    settings: dict[int, str] = {}
    for run, following in zip(runs, [*runs[1:], None], strict=True):
        if head and run.sections[0] and (run.is_long or run.is_sparse) and len(run.pages) <= _LONGEST:
            first = run.sections[0][0]
            text = html[starts[first] : starts[following.sections[0][0]] if following else None]
            last = {number for page in run.sections[-2:] for number in page}
            setting, run.pages = _refitted(run, head + text, {n - first for n in last}, render)
            settings |= dict.fromkeys(last, setting)
    if not settings:
        return document
    if is_numbered:
        return render(_marked(html, settings))
    return document.copy([page for run in runs for page in run.pages])


def _refitted(
    run: _Run, html: str, sections: set[int], render: Callable[[str], Any]
) -> tuple[str, list[Any]]:
    """The first setting of a run's last sections with which it fits, or else the last, and its pages with it."""
    for setting in ("tight", "tighter") if run.is_long else ("tight", "loose", "tighter"):
        document = render(_marked(html, dict.fromkeys(sections, setting)))
        *_, run = _runs(document)
        if not (run.is_long or run.is_sparse):
            break
    return setting, document.pages


def _marked(html: str, settings: Mapping[int, str]) -> str:
    numbers = count()
    return _SECTION.sub(lambda _: f'<section data-fit="{settings.get(next(numbers), "")}"', html)


def _runs(document: Any) -> Iterator[_Run]:
    # WeasyPrint has no public way to what is on a page.
    roots = [page._page_box.children[0] for page in document.pages]
    numbers = {element: n for n, element in enumerate(roots[0].element.iter("section"))}
    run = None
    for page, root in zip(document.pages, roots, strict=True):
        boxes = [x for body in root.children for x in getattr(body, "children", ()) if x.element in numbers]
        own = [numbers[box.element] for box in boxes]
        if not run or (own and own[0] not in run.sections[-1] and boxes[0].style["break_before"] != "auto"):
            if run:
                yield run
            most = boxes[0].element.get("data-pages", "") if boxes else ""
            run = _Run(int(most) if most.isdecimal() else math.inf)
        run.pages.append(page)
        run.sections.append(own)
        last = boxes[-1] if boxes else root  # the root is stretched to the foot of every page but the last
        run.fill = (last.position_y + last.margin_height() - root.position_y) / page._page_box.height
    if run:
        yield run
