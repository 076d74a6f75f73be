"""Cuts a document into parts that can be laid out apart: side by side, in little memory, and only when they change.

Where a cut falls depends on the text near it, and not on all that went before, so that an edit alters few parts.
"""

import re
import zlib
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from riskflow.report.pdf.fonts import house_fonts

# These are in characters of HTML, of which some 7,000 make a page.
_SCRAP = 5_000  # which is too little for a page of its own
_LONG_SECTION = 16_000  # which begins a page, and ends one, though it might run on
_BETWEEN_HEADINGS = 60_000  # a longer part is cut before a heading or a figure
_BETWEEN_ROWS = 160_000  # and one longer than this, within a table if need be
_SHORT = 300_000

# Users' text is escaped, so a < always starts a tag.
_TAG = re.compile(r"<(/?)(section|table|thead|tr|div|figure|ol|ul|h2|h3|h4)\b([^>]*)>")
_ID = re.compile(r'\sid="[^"]*"')
_HEAD = re.compile(r"</head>\s*<body\b[^>]*>(?:\s*<style>.*?</style>)*", re.DOTALL)
_OUTSIDE = re.compile(r"(?:^|</section>)\s*(?!\s|<section\b|</body>|$)")
# What a house style may do that depends on other sections, or on a page's place in the whole.
_ACROSS_SECTIONS = re.compile(
    rb"counter|break-before|string-set|running\(|: *fixed|@page[^{]*:|section[^{,]*[:+~][^{;]*\{|<style"
)
_END = "</body></html>"


class _Place(NamedTuple):
    """Where a cut may fall, with the tags to close there and to open again."""

    position: int
    kind: str  # "page", "section", "heading" or "row"
    closing: str = ""
    reopening: str = ""


def head_of(html: str) -> str:
    """The HTML up to its `<body>` tag and any styles that follow that, or "" if it has no such start."""
    return html[: match.end()] if (match := _HEAD.search(html)) else ""


def is_best_whole(html: str, style: Mapping[str, bytes]) -> bool:
    """Whether a document is short, and has a house style that might look otherwise in parts."""
    if not style or len(html) > _SHORT:
        return False
    texts = [content for name, content in style.items() if name.lower().endswith((".css", ".html"))]
    body = html[len(head_of(html)) :]
    return bool(house_fonts(style) or any(map(_ACROSS_SECTIONS.search, texts)) or _OUTSIDE.search(body))


def cut(html: str) -> list[str]:
    """The HTML as complete documents.

    A cut falls wherever a page ends anyway, and around a long section. What is still too long is halved.
    """
    head = head_of(html)
    places = [*_places(html, len(head))] if head else []
    if not places:
        return [html]
    places = [_Place(len(head), "page"), *places[1:], _Place(len(html), "page")]
    cuts = [
        place for a, b in pairwise(_between_sections(places)) for place in _halved(html, places[a : b + 1])
    ] + places[-1:]
    return [
        f"{head}{a.reopening}{html[a.position : b.position]}{b.closing}{_END * (b is not places[-1])}"
        for a, b in pairwise(cuts)
    ]


def _between_sections(places: list[_Place]) -> list[int]:
    """The places where a page ends, and those around a long section that leave no scrap."""

    def size(first: int, last: int) -> int:
        return places[last].position - places[first].position

    sections = [n for n, place in enumerate(places) if place.kind in ("page", "section")]
    pages = [n for n in sections if places[n].kind == "page"]
    edges = {n for pair in pairwise(sections) if size(*pair) > _LONG_SECTION for n in pair}
    found = [0]
    for start, end in pairwise(pages):
        for edge in sorted(edges.intersection(range(start + 1, end))):
            if min(size(found[-1], edge), size(edge, end)) > _SCRAP:
                found.append(edge)
        found.append(end)
    return found


def _halved(html: str, places: list[_Place]) -> list[_Place]:
    """Where the parts of a stretch begin. Near its middle, the place whose text has the lowest hash is chosen."""
    start, size = places[0].position, places[-1].position - places[0].position
    middle = [n for n, x in enumerate(places) if size / 4 < x.position - start < size * 3 / 4]
    choices = [n for n in middle if places[n].kind != "row"] if size > _BETWEEN_HEADINGS else []
    if size > _BETWEEN_ROWS:
        choices = choices or middle or list(range(1, len(places) - 1))
    if not choices:
        return places[:1]
    best = min(choices, key=lambda n: _hash(html[places[n].position : places[n].position + 200]))
    return _halved(html, places[: best + 1]) + _halved(html, places[best:])


def _hash(text: str) -> int:
    return zlib.crc32(text.encode(errors="replace"))


def _places(html: str, start: int) -> Iterator[_Place]:
    stack: list[str] = []
    section = table = previous = ""  # `previous` is the last thing that began in the section
    opened = 0  # where the last heading or table began
    may_part = has_content = is_wide = False
    for match in _TAG.finditer(html, start):
        is_end, name, attributes = match.groups()
        if is_end:
            if name in ("h2", "h3") and stack == ["section", name] and "data-section" not in section:
                title = re.sub("<[^>]*>", "", html[opened : match.start()]).replace('"', "&#34;")
                section = f'{section[:-1]} data-section="{title}">'
            elif name == "thead" and stack == ["section", "table", "thead"]:
                table = html[opened : match.end()]
            if stack and stack[-1] == name:
                stack.pop()
            continue
        if not stack and name == "section":
            yield _Place(match.start(), "section" if "runs-on" in attributes and not is_wide else "page")
            section, has_content, is_wide = _ID.sub("", match[0]), False, 'class="wide"' in attributes
        elif stack == ["section"]:
            is_start = (
                name == "h3" or (name == previous == "figure") or (name == "h4" and "id=" in attributes)
            )
            if is_start and has_content and previous != "h3" and 'class="sif' not in section:
                yield _Place(match.start(), "heading", "</section>", section)
            opened, table, may_part, previous = match.start(), "", False, name
            has_content = has_content or name not in ("h2", "h3", "h4")
        elif stack == ["section", "table"] and name == "tr" and table:
            if may_part and not re.search("total|sum|last", attributes):
                yield _Place(match.start(), "row", "</table></section>", section + table)
            may_part = not re.search("group|continued", attributes)
        stack.append(name)
