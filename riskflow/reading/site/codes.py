"""The Codes table: what a site's own codes mean."""

from collections import defaultdict
from collections.abc import Iterable

from riskflow.reading.site.headers import LogBlock
from riskflow.reading.site.problems import BAD_MEANING, Problems
from riskflow.study.lists import split_list
from riskflow.study.names import word_key
from riskflow.tables.records import MEANINGS, STATUS, Terms


def _key(code: str) -> str:
    key = word_key(code)
    return str(int(key)) if key.isdecimal() and len(key) < 20 else key or code  # Excel makes 0010 into 10


class Codes:
    """The meanings of codes. What the site says of a code overrules riskflow's own words."""

    def __init__(self, blocks: Iterable[LogBlock], problems: Problems) -> None:
        self._stated: dict[tuple[str, str], list[str]] = defaultdict(list)  # by header and code
        self._known: dict[tuple[Terms, str, str], str | None] = {}
        for block in blocks:
            for row in block.rows:
                code, means = block.text(row, "code"), block.text(row, "means")
                words = split_list(means)
                if code and words and all(any(x.meaning(word) for x in MEANINGS) for word in words):
                    self._stated[word_key(block.text(row, "under")), _key(code)] += words
                else:
                    problems.add(BAD_MEANING, None, next(iter(row.cells.values())).address, means)

    def stated(self, header: str, *spellings: str) -> list[str]:
        """What the site says of the first of these spellings of a code that it has listed."""
        keys = ((under, _key(code)) for code in spellings if code for under in (word_key(header), ""))
        return next((self._stated[key] for key in keys if key in self._stated), [])

    def meaning(self, terms: Terms, header: str, text: str) -> str | None:
        """The option that a cell's text means, or None."""
        key = terms, header, text
        if key not in self._known:
            found = worst(terms, self.stated(header, text)) or terms.meaning(text)
            if terms is STATUS and not found:
                found = self._of_several(header, text.split())
            self._known[key] = found
        return self._known[key]

    def _of_several(self, header: str, words: list[str]) -> str | None:
        """SAP gives all the statuses of a notification in one cell, as in "NOCO ORAS DLFL"."""
        if not all(len(x) <= 4 and x.isupper() and x not in ("NO", "NOT") for x in words):
            return None
        return worst(STATUS, [x for word in words for x in self.stated(header, word) or [word] if x != "CAN"])


def worst(terms: Terms, words: Iterable[str]) -> str | None:
    """The least favourable of the options that some words mean, or None if they mean none."""
    meant = {terms.meaning(word) for word in words}
    return next((option for option in terms.options if option in meant), None)
