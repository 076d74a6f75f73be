"""The verdicts as operated that a PDF's pages show. Each is a SIF's ID and then words such as "fails as operated"."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from riskflow.notation import listing
from riskflow.report.pdf.seen import SeenPage, Word
from riskflow.results.operations import AS_OPERATED, Operations

SMALLEST = 5  # points, of a verdict that can be read at a glance
_LONGEST_ID = 30  # words, or pieces of a word that was broken over lines
_PHRASES = {verdict: words.split() for verdict, words in AS_OPERATED.items()}
_IN_HTML = re.compile(rf'class="operated \w+">\s*({"|".join(AS_OPERATED.values())})\s*<')


class _Statement(NamedTuple):
    page: int
    sifs: Sequence[str]  # whose it may be
    verdict: str
    is_clear: bool
    is_green: bool


class ShownOperated:
    """Gathers the verdicts as operated on a document's pages, to hold them against those of `operations`."""

    def __init__(self, operations: Operations | None) -> None:
        self._verdicts = {sif.id: sif.verdict for sif in operations.sifs} if operations else {}
        self._by_key: dict[str, list[str]] = defaultdict(list)
        for name in self._verdicts:
            self._by_key[name_key(name).casefold()].append(name)
        self._found: list[_Statement] = []

    def read(self, page: SeenPage) -> None:
        """Take in one page."""
        if "operated" not in page.text.casefold():
            return
        texts = [word.text.casefold().rstrip(".,;") for word in page.words]
        for end in (n + 1 for n, text in enumerate(texts) if text == "operated"):
            for verdict, phrase in _PHRASES.items():
                if texts[max(0, start := end - len(phrase)) : end] == phrase:
                    sifs, length = self._named(page.words[max(0, start - _LONGEST_ID) : start])
                    words = page.words[start:end]
                    is_clear = all(page.look(x).is_clear and x.size >= SMALLEST for x in words) and all(
                        page.look(x).is_whole
                        for x in page.words[start - length : start]
                        if x.text.isascii() and x.has_own_font
                    )
                    green = any(map(is_green, page.look(words[0]).colours))
                    self._found.append(_Statement(page.number, sifs, verdict, is_clear, green))

    def contradictions(self) -> Iterator[str]:
        """A message for each verdict that is the wrong one, or that is coloured as a pass and is not one."""
        for x in self._found:
            shows = f'Page {x.page} shows "{AS_OPERATED[x.verdict]}"'
            if x.sifs and all(self._verdicts[name] != x.verdict for name in x.sifs):
                yield f"{shows} for {x.sifs[0]}, which {AS_OPERATED[self._verdicts[x.sifs[0]]]}."
            elif not x.sifs and x.verdict == "pass" and set(self._verdicts.values()) != {"pass"}:
                yield f"{shows}, which the results do not say of every SIF."
            elif x.is_green and x.verdict != "pass":
                yield f"{shows} in the green of a pass."

    def absent(self) -> list[str]:
        """The SIFs whose verdict no page shows clearly."""
        shown = {(name, x.verdict) for x in self._found if x.is_clear for name in x.sifs}
        return [name for name, verdict in self._verdicts.items() if (name, verdict) not in shown]

    def hidden(self, html: str) -> str | None:
        """A message if the pages do not show clearly every verdict that their HTML has."""
        shown = Counter(AS_OPERATED[x.verdict] for x in self._found if x.is_clear and x.sifs)
        hidden = listing(f'"{words}"' for words in Counter(_IN_HTML.findall(html)) - shown)
        return f"{hidden} is left out, covered, faint or too small." if hidden else None

    def _named(self, before: Sequence[Word]) -> tuple[Sequence[str], int]:
        """The SIFs with the longest ID that these words end in, and how many words that is."""
        text, found = "", (list[str](), 0)
        for length, word in enumerate(reversed(before), 1):
            text = name_key(word.text).casefold() + text
            if text in self._by_key:
                found = self._by_key[text], length
        return found


def name_key(text: str) -> str:
    """A name without its spaces, and without the letters that a font may lack or reshape."""
    return re.sub(r"[^!-~]", "?", "".join(text.split()))


def is_green(colour: tuple[int, ...]) -> bool:
    """Whether red, green and blue make a colour that a reader would take for a pass."""
    red, green, blue = colour
    return green > red + 40 and green > blue + 15
