"""Section numbers, the contents and cross-references, from the headings that a page really has.

They are filled in after rendering, so that they stay true when a house style adds or drops a section.
"""

import re
from dataclasses import dataclass, field
from string import ascii_uppercase

# Users' text is escaped, so a < always starts a tag.
_HEADING = re.compile(r"<section\b([^>]*)>|<(h[23])\b([^>]*)>(.*?)</\2>", re.DOTALL)
_REFERENCE = re.compile(r'<a class="ref" href="#([^"]*)">(.*?)</a>')
_CONTENTS = '<ol class="outline"></ol>'


@dataclass
class _Entry:
    anchor: str
    number: str
    title: str
    parts: list["_Entry"] = field(default_factory=list)

    @property
    def heading(self) -> str:
        return f'<span class="no">{self.number}</span> {self.title}' if self.number else self.title


def with_outline(html: str) -> str:
    """The page with its headings numbered, its contents listed and its references named.

    An h2 of class `numbered` or `appendix` gets a number or a letter. An h3 of class `numbered` is a part
    of the h2 above it. An h3 with `data-chapter` is a part of that chapter, whose h2 is added before the
    first of them. `<a class="ref">` takes the number of its target.
    """
    outline = _Outline()
    html = _HEADING.sub(outline.numbered, html)
    names = {x.anchor: x.number for top in outline.entries for x in (top, *top.parts) if x.number}

    def reference(match: re.Match[str]) -> str:
        if not (number := names.get(match[1])):
            return match[2]
        name = number if number.startswith("Appendix") else f"Section {number}"
        return f'<a href="#{match[1]}">{name}</a>'

    return _REFERENCE.sub(reference, html).replace(_CONTENTS, _listed(outline.entries), 1)


class _Outline:
    def __init__(self) -> None:
        self.entries: list[_Entry] = []
        self._section = ""  # the id of the section that has had no heading yet
        self._chapters = self._appendices = 0

    def numbered(self, match: re.Match[str]) -> str:
        """A heading with its number, once it is entered in the outline."""
        if not match[2]:
            self._section = _attribute(match[1], "id")
            return match[0]
        tag, attributes, title = match[2], match[3], match[4]
        anchor, self._section = _attribute(attributes, "id") or self._section, ""
        classes, chapter = _attribute(attributes, "class").split(), _attribute(attributes, "data-chapter")
        if not anchor or (tag == "h3" and not chapter and not ("numbered" in classes and self.entries)):
            return match[0]
        if tag == "h2":
            self.entries.append(entry := _Entry(anchor, self._next(classes), title))
            return f"<h2{attributes}>{entry.heading}</h2>"
        opening = ""
        if chapter and not (self.entries and self.entries[-1].title == chapter):
            self.entries.append(_Entry(anchor, self._next(["numbered"]), chapter))
            opening = f"<h2>{self.entries[-1].heading}</h2>"
        above = self.entries[-1]
        number = above.number and f"{above.number.split()[-1]}.{len(above.parts) + 1}"
        heading = _Entry(anchor, number, title).heading
        above.parts.append(_Entry(anchor, number, title + _attribute(attributes, "data-remark")))
        return f"{opening}<h3{attributes}>{heading}</h3>"

    def _next(self, classes: list[str]) -> str:
        if "appendix" in classes:
            self._appendices += 1
            return f"Appendix {ascii_uppercase[(self._appendices - 1) % 26]}"
        if "numbered" in classes:
            self._chapters += 1
            return str(self._chapters)
        return ""


def _attribute(attributes: str, name: str) -> str:
    return match[1] if (match := re.search(rf'\s{name}="([^"]*)"', attributes)) else ""


def _listed(entries: list[_Entry]) -> str:
    items = (f'<li><a href="#{x.anchor}">{x.heading}</a>{_listed(x.parts)}</li>\n' for x in entries)
    return f"<ol>{''.join(items)}</ol>" if entries else ""
