"""How the words of some pages differ from those that they should have, wherever the lines and pages break."""

import difflib
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise, takewhile
from typing import Literal, NamedTuple

from riskflow.report.pdf.seen import Look, SeenPage

_TABLE_TEXT = 8  # points
_MOST_COMPARED = 30_000  # words at a time
_MARKER = re.compile(r"•|\d+\.")  # of a list, which is drawn after the rest of its page
_LEADER = re.compile(r"\.|\.{2,}\d*")  # in the contents, where each dot may be a word
_BEARS = re.compile(r"(?i)\b(pass(es)?|fails?|incomplete|met|meets?|not|open)\b")


class Token(NamedTuple):
    """One word on a page, with how it shows."""

    text: str
    page: int
    left: float
    right: float
    baseline: float
    size: float
    is_bold: bool
    is_label: bool
    look: Look
    is_marginal: bool  # in the page's header or footer


class Edit(NamedTuple):
    """Words that a page shows, in place of others. Either may be empty."""

    page: int
    shown: str
    right: str

    @property
    def sentence(self) -> str:
        """It, as a message."""
        shown, right = (f'"{x[:80]}"' for x in (self.shown, self.right))
        if self.shown and self.right:
            return f"Page {self.page} shows {shown} in place of {right}."
        return f"Page {self.page} " + (f"also shows {shown}." if self.shown else f"lacks {right}.")

    @property
    def is_of_a_result(self) -> bool:
        """Whether it changes a number or a word of a verdict."""
        numbers = [re.findall(r"\d+", x) for x in (self.shown, self.right)]
        verdicts = [_BEARS.findall(x.lower()) for x in (self.shown, self.right)]
        return numbers[0] != numbers[1] or verdicts[0] != verdicts[1]


def tokens_of(page: SeenPage) -> list[Token]:
    """A page's words, in the order in which they are drawn."""
    body = set(page.body)
    return [
        Token(
            *(x.text, x.page, x.left, x.right, x.baseline, x.size, x.is_bold, x.is_label, page.look(x)),
            is_marginal=x not in body,
        )
        for x in page.words
    ]


def aligned(
    shown: Sequence[Token], right: Sequence[Token], page: int
) -> tuple[list[tuple[Token, Token]], list[Edit]]:
    """The words that match, in pairs, and the edits. `page` is where `shown` would begin, if it is empty.

    What follows from where the pages break is left out: the margins, a table's head, and page numbers.
    """
    right_text = "".join(x.text for x in right)
    heads = {head for tokens in (shown, right) for head in _heads(tokens) if "".join(head) in right_text}
    shown, right = _body(shown, heads), _body(right, heads)
    pairs: list[tuple[Token, Token]] = []
    edits: list[Edit] = []
    for kind, a, b, c, d in _steps([x.text for x in shown], [x.text for x in right]):
        has, should = (" ".join(x.text for x in part) for part in (shown[a:b], right[c:d]))
        if kind == "equal":
            pairs += zip(shown[a:b], right[c:d], strict=True)
        elif has.replace(" ", "") != should.replace(" ", ""):  # and not one word that a line's end parts
            edits.append(Edit(shown[min(a, len(shown) - 1)].page if shown else page, has, should))
    added = Counter(word for x in edits for word in x.shown.split())
    removed = Counter(word for x in edits for word in x.right.split())
    is_reordered = added == removed and not any(x.is_of_a_result for x in edits)
    return pairs, [] if is_reordered else edits


def moved(pairs: Iterable[tuple[Token, Token]]) -> Iterator[Token]:
    """The words that do not stand where a reader would come to them next, although they are drawn in turn.

    `pairs` are words as they are shown, and as they should be.
    """
    for (before, right_before), (word, right_word) in pairwise(pairs):
        is_text = not (right_before.is_label or right_word.is_label) and (before.text + word.text).isascii()
        if is_text and before.page == word.page and right_before.page == right_word.page:
            step, right_step = _step(before, word), _step(right_before, right_word)
            is_parted = right_step == "space" and step not in ("space", "next line")
            # However its lines break, a cell begins neither left of the one before it nor below that one's end.
            if is_parted or (right_step == "next cell" and step in ("back", "lower")):
                yield word


def _step(before: Token, word: Token) -> Literal["space", "next line", "next cell", "back", "lower", "below"]:
    """How the eye gets from one word to the next."""
    size = max(before.size, word.size, 1)
    drop, gap = (before.baseline - word.baseline) / size, (word.left - before.right) / size
    if drop > 0.6:
        return "lower" if gap > 1 else "next line" if drop < 2.5 else "below"
    if word.left < before.left:
        return "back"
    return "space" if gap < 0.7 and drop > -0.6 else "next cell"


def marginal_edits(shown: Iterable[Token], right: Sequence[Token]) -> list[Edit]:
    """The words in headers and footers that are neither a page number nor anywhere in `right`."""
    known = {x.text for x in right if x.is_marginal or x.is_bold}
    odd = (x for x in shown if x.is_marginal and x.text not in known and not x.text.isdecimal())
    return [Edit(page, " ".join(x.text for x in words), "") for page, words in groupby(odd, lambda x: x.page)]


def _heads(tokens: Sequence[Token]) -> Iterable[tuple[str, ...]]:
    """The table heads with which pages begin."""
    for _, page in groupby((x for x in tokens if not x.is_marginal), lambda x: x.page):
        first, *rest = page

        def is_of_head(token: Token, first: Token = first) -> bool:
            is_alike = token.size == first.size and token.look.colours[1:] == first.look.colours[1:]
            return token.is_bold and token.size < _TABLE_TEXT and is_alike

        if head := tuple(x.text for x in takewhile(is_of_head, [first, *rest])):
            yield head


def _body(tokens: Sequence[Token], heads: set[tuple[str, ...]]) -> list[Token]:
    # A figure's labels are drawn after the rest of its page, so their turn depends on where that ends.
    tokens = sorted((x for x in tokens if not x.is_marginal), key=lambda x: x.is_label)
    texts, longest_first = [x.text for x in tokens], sorted(heads, key=len, reverse=True)
    body, index = [], 0
    while index < len(tokens):
        token = tokens[index]
        starting = (x for x in longest_first if token.is_bold and tuple(texts[index : index + len(x)]) == x)
        head = next(starting, ())
        is_page_number = token.text.isdecimal() and "".join(texts[max(0, index - 2) : index]).endswith("..")
        is_marker = _MARKER.fullmatch(token.text) and not (
            index and tokens[index - 1].baseline == token.baseline
        )
        if not (head or is_page_number or is_marker or _LEADER.fullmatch(token.text)):
            body.append(token)
        index += len(head) or 1
    return body


def _steps(shown: list[str], right: list[str]) -> Sequence[tuple[str, int, int, int, int]]:
    """difflib's opcodes, found piece by piece, since its time grows with the square of a piece's length."""
    steps: list[tuple[str, int, int, int, int]] = []
    a = c = 0
    while a < len(shown) or c < len(right):
        same = 0
        while a + same < len(shown) and c + same < len(right) and shown[a + same] == right[c + same]:
            same += 1
        steps.append(("equal", a, a + same, c, c + same))
        a, c = a + same, c + same
        found = _next_difference(shown[a : a + _MOST_COMPARED], right[c : c + _MOST_COMPARED])
        steps += ((kind, a + i, a + j, c + k, c + m) for kind, i, j, k, m in found)
        a, c = steps[-1][2], steps[-1][4]
    return steps


def _next_difference(shown: list[str], right: list[str]) -> Sequence[tuple[str, int, int, int, int]]:
    """The opcodes up to where the two agree again for twenty words."""
    for length in (300, 3000, _MOST_COMPARED):
        found = difflib.SequenceMatcher(
            None, shown[:length], right[:length], autojunk=length > 3000
        ).get_opcodes()
        for number, (kind, start, end, _, _) in enumerate(found):
            if kind == "equal" and end - start >= 20:
                return found[: number + 1]
        if max(len(shown), len(right)) <= length:
            break
    return found
