"""Cuts a long report into documents that can be laid out apart, since WeasyPrint keeps every page in memory."""

import re
from collections.abc import Iterator

PART = 200_000  # characters of HTML, which make some 30 pages
# Users' text is escaped, so a < always starts a tag.
_TAG = re.compile(r"<(/?)(section|table|thead|tr|div|figure|ol|ul|h2|h3)\b([^>]*)>")
_ID = re.compile(r'\sid="[^"]*"')
CONTENTS = '<section class="contents">'
_END = "</body></html>"


def head_of(html: str) -> str:
    """The HTML up to and including its `<body>` tag, or "" if it has no such start."""
    return html[: match.end()] if (match := re.search(r"</head>\s*<body\b[^>]*>", html)) else ""


def cut(html: str, size: int = PART) -> Iterator[str]:
    """The HTML as complete documents of about `size` characters each. A short one stays whole.

    A cut falls where a page ends anyway if it can, then before a heading, and else before a table row.
    """
    head = head_of(html)
    if not head or len(html) < 1.5 * size:
        yield html
        return
    start, opening = len(head), ""
    for position, reluctance, closing, reopening in _places(html, start):
        # The contents are laid out again once the pages are known, so they are a part by themselves.
        is_edge = html.startswith(CONTENTS, start) or html.startswith(CONTENTS, position)
        if (is_edge and html.find("<section", start, position) >= 0) or position - start > size * reluctance:
            yield f"{head}{opening}{html[start:position]}{closing}{_END}"
            start, opening = position, reopening
    yield f"{head}{opening}{html[start:]}"


def _places(html: str, start: int) -> Iterator[tuple[int, float, str, str]]:
    """Where a cut may fall, how many times `size` a part must be for that, and the tags to close and to open again."""
    stack: list[str] = []
    section = table = ""
    opened = 0  # where the last heading or table began
    may_part = has_content = False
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
            yield match.start(), 1.5 if "runs-on" in attributes else 1, "", ""
            section, has_content = _ID.sub("", match[0]), False
        elif stack == ["section"]:
            if name == "h3" and "sif" not in section and has_content:
                yield match.start(), 1.5, "</section>", section
            opened, table, may_part = match.start(), "", False
            has_content = has_content or name not in ("h2", "h3")
        elif stack == ["section", "table"] and name == "tr" and table:
            if may_part and "total" not in attributes:
                yield match.start(), 1.75, "</table></section>", section + table
            may_part = "group" not in attributes
        stack.append(name)
