"""When two spellings are one name."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache
from itertools import islice

from riskflow.notation import listing

_SIGNS = str.maketrans({"λ": "lambda", "β": "beta", "#": "no", "°": "o"})
_DASHES = str.maketrans(dict.fromkeys("‐‑‒–—―−", "-"))
_NOT_ALNUM = re.compile(r"[\W_]+")
_MOST_COMPARED = 300  # comparing a name with each of thousands is slow


@lru_cache(maxsize=2**15)
def word_key(text: str) -> str:
    """The key for comparing headers and choices, which ignores case, accents, spacing and punctuation.

    >>> word_key("λ_DU"), word_key("Lambda DU"), word_key("Gravité")
    ('lambdadu', 'lambdadu', 'gravite')
    """
    return _NOT_ALNUM.sub("", unicodedata.normalize("NFKD", text.casefold()).translate(_SIGNS))


def spellings_in(text: str) -> list[str]:
    """The items of a comma-separated list of spellings, trimmed."""
    return [spelling.strip() for spelling in text.split(",") if spelling.strip()]


def id_key(text: str) -> str:
    """The key for comparing identifiers, which ignores case, extra spaces and the kind of dash."""
    return " ".join((text if text.isascii() else text.translate(_DASHES)).casefold().split())


@lru_cache(maxsize=2**16)
def tag_key(tag: str) -> str:
    """The key for comparing equipment tags, which ignores case and separators.

    >>> tag_key("LT-101") == tag_key("lt 101") != tag_key("LT-1010"), tag_key("P-1-11") == tag_key("P-11-1")
    (True, False)
    """
    return "-".join(re.findall(r"\d+|[^\W\d_]+", tag.casefold()))


@lru_cache(maxsize=2**16)
def without_area(key: str) -> str:
    """An instrument's tag key without the number of its area. The 52 of 52-K-1 is a breaker, and stays."""
    return re.sub(r"^\d+-(?=[a-z]{2,5}-\d)", "", key)


def is_one_tag(first: str, second: str) -> bool:
    """Whether two tag keys are equal, or differ only in that one has no area.

    >>> is_one_tag("20-lt-9", "lt-9"), is_one_tag("20-lt-9", "30-lt-9")
    (True, False)
    """
    return first in (second, without_area(second)) or without_area(first) == second


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that points to the name that was probably meant, or lists those there are."""
    names = {id_key(candidate): candidate for candidate in islice(known, _MOST_COMPARED + 1)}
    if len(names) > _MOST_COMPARED:
        return ""
    if close := get_close_matches(id_key(name), names, n=1):
        return f'Did you mean "{names[close[0]]}"? '
    return f"The study has {listing(names.values())}. " if names else ""


def channel_letter(number: int) -> str:
    """The letter of a channel counted from 0: A to Z, and then AA."""
    return chr(65 + number) if number < 26 else channel_letter(number // 26 - 1) + channel_letter(number % 26)
