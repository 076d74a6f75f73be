"""A header as a set of terms, so that its language, word order, plurals and abbreviations do not matter."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from riskflow.tables.lexicon import FILLERS, LEXICON

_SIGNS = tuple(
    (re.compile(sign), f" {word} ")
    for sign, word in (
        ("[λΛ]|\\b[ëл](?= ?_?[DS][DU]?\\b)", "lambda"),  # what a Greek λ becomes in other code pages
        ("β|\\bß", "beta"),
        ("τ", "interval"),
        ("(?i)#|№|\\bn\\.? ?[º°]", "id"),
        ("(?i)\\bw/o\\b", "without"),
        ("(?i)\\bw/", "with"),
        ("(?i)\\bp ?& ?ids?\\b", "drawing"),
        ("(?i)\\breq['’]d\\b", "required"),
        ("(?i)\\bnó\\b", "node"),
        ("(?i)\\((?:s|es)\\)(?<=[a-z]\\(s\\))|\\by(?:es)? ?/ ?no?\\b|\\bs ?/ ?n\\b", ""),
        ("(?<=[a-z]{2})(?=[A-Z][a-z])", ""),
    )
)
_PER_YEAR = re.compile(
    r"(?:/|\bper |\bpar |\bpro |\bpor ) ?(?:y|yr|year|annum|an|ano|a|jahr)\b|\b(?:yr|y|ano|an|a) ?-1"
)
_LETTERS = re.compile(r"[^\W\d_]+")
_LATER_DIGITS = re.compile(r"(?<=[0-9])[0-9]+")  # only the first of a number can matter, as in yr-1
_LONGEST_PHRASE = 5
_LEAST_CLIPPED = 4  # letters


class Words(NamedTuple):
    """A header reduced to the terms of the lexicon that its words stand for."""

    terms: frozenset[str]
    unknown: int  # how many of its words are not in the lexicon

    def has(self, *terms: str) -> bool:
        """Whether it has at least one of these terms."""
        return not self.terms.isdisjoint(terms)


class Pattern(NamedTuple):
    """The terms that a header must have to name a column, and those that it may have as well."""

    needs: tuple[frozenset[str], ...]  # one of each set
    allows: frozenset[str]

    def fits(self, words: Words) -> bool:
        """Whether a header has every term needed and, single letters aside, only those allowed."""
        if any(choices.isdisjoint(words.terms) for choices in self.needs):
            return False
        return all(len(term) == 1 or term in self.allows for term in words.terms)


def patterns(text: str) -> tuple[Pattern, ...]:
    """Patterns as a column declares them: "cause frequency|probability, frequency ~ scenario".

    Commas part the patterns, | the choices for one term, and ~ the terms that any of them allows.
    """
    needed, _, allowed = text.partition("~")
    found = []
    for pattern in filter(str.strip, needed.split(",")):
        needs = tuple(frozenset(slot.split("|")) for slot in pattern.split())
        found.append(Pattern(needs, frozenset(allowed.split()).union(*needs)))
    return tuple(found)


@lru_cache(maxsize=2**14)
def words_of(text: str) -> Words:
    """The terms that a header's words stand for.

    A single letter is its own term. Something counted per year is a frequency.

    >>> sorted(words_of("Frec. del suceso iniciador").terms), sorted(words_of("IEF (/yr)").terms)
    (['cause', 'frequency'], ['cause', 'frequency'])
    >>> words_of("Agitator speed")
    Words(terms=frozenset(), unknown=2)
    """
    return _words_of(_LATER_DIGITS.sub("", text))


@lru_cache(maxsize=2**13)  # a sheet's texts often differ only in their numbers
def _words_of(text: str) -> Words:
    for sign, word in _SIGNS:
        text = sign.sub(word, text)
    plain = text.casefold()
    if not plain.isascii():
        plain = "".join(x for x in unicodedata.normalize("NFKD", plain) if not unicodedata.combining(x))
        plain = re.sub("[−–]", "-", plain)
    meanings = list(_meanings(_LETTERS.findall(plain)))
    terms = frozenset().union(*filter(None, meanings))
    if _PER_YEAR.search(plain) and terms.isdisjoint(("lambda", "du", "dd", "su", "sd")):
        terms |= {"frequency"}
    return Words(terms, meanings.count(None))


def _meanings(tokens: list[str]) -> Iterator[frozenset[str] | None]:
    known, position = _known(), 0
    while position < len(tokens):
        for length in range(min(_LONGEST_PHRASE, len(tokens) - position), 0, -1):
            phrase = " ".join(tokens[position : position + length])
            forms = (phrase, phrase.removesuffix("s"), phrase.removesuffix("es"), _singular(phrase))
            found = next((known[x] for x in forms if x in known and (x == phrase or len(x) > 2)), None)
            if found is not None:
                break
        if found is None:
            found = frozenset({phrase}) if len(phrase) == 1 else _clipped().get(phrase)
        yield found
        position += length


def _singular(phrase: str) -> str:
    return f"{phrase[:-3]}y" if phrase.endswith("ies") else phrase


@cache
def _known() -> dict[str, frozenset[str]]:
    found = dict.fromkeys(FILLERS.split(), frozenset[str]())
    for line in LEXICON.strip().splitlines():
        terms, _, words = line.partition(":")
        found |= dict.fromkeys((word.strip() for word in words.split(",")), frozenset(terms.split()))
    return found


@cache
def _clipped() -> dict[str, frozenset[str]]:
    """The beginnings of words, where they can stand for only one term."""
    found: dict[str, set[frozenset[str]]] = {}
    for word, terms in _known().items():
        for length in range(_LEAST_CLIPPED, len(word) - 2) if " " not in word else ():
            found.setdefault(word[:length], set()).add(terms)
    return {start: terms.pop() for start, terms in found.items() if len(terms) == 1}
