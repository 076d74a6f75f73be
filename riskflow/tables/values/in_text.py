"""Figures that are typed in one cell with the words that they belong to."""

import re
from collections.abc import Sequence
from functools import lru_cache

_FIGURE = r"(?:\d[\d.,]*(?: ?[eE][-+]?\d+| ?[x×] ?10\S+)?|1 ?(?:/|in) ?\d+)(?: ?%| ?(?:/|per )\w+| credits?)?"
_LABEL = r"(?:(?i:pfd(?:avg)?|p|f|ief|tmel|(?P<{}>rrf)) ?[=:]? ?)"
_ITEM = re.compile(
    rf"(?P<name>.*?)[\s,]*(?:[(\[]{_LABEL.format('inverse')}?(?P<bracketed>{_FIGURE})[)\]]"
    rf"|(?:[:=–-] +|[:=]|\b(?=(?i:pfd|rrf))){_LABEL.format('factor')}?(?P<after>{_FIGURE}))\.?",
    re.DOTALL,
)
_BULLET = re.compile(r"^(?:[-–•*]|\d{1,2}[.)]) +")


def figures_in(text: str) -> list[tuple[str, str | None]]:
    """Each name in a list, with the text of its figure. Empty if none has a figure.

    >>> figures_in("Alarm (15 min) (0.1); Rounds; PSV-1: RRF 100")
    [('Alarm (15 min)', '0.1'), ('Rounds', None), ('PSV-1', '100 rrf')]
    >>> figures_in("LAH-1\\nPFD = 0.1"), figures_in("Trip at 5 bar")
    ([('LAH-1', '0.1')], [])
    """
    return list(_figures_in(text[:2000]))


@lru_cache(maxsize=2**12)
def _figures_in(text: str) -> Sequence[tuple[str, str | None]]:
    found: list[tuple[str, str | None]] = []
    for item in filter(None, (_BULLET.sub("", part.strip()) for part in re.split(r"[;\n]", text))):
        match = _ITEM.fullmatch(item)
        if match is None:
            found.append((item, None))
            continue
        figure = (match["bracketed"] or match["after"]) + (
            " rrf" if match["inverse"] or match["factor"] else ""
        )
        name = match["name"].strip(" ,-–:")
        if not name and found and found[-1][1] is None:
            name = found.pop()[0]
        found.append((name, figure))
    return found if any(name and figure for name, figure in found) else []
