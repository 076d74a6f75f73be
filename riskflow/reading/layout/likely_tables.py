"""The tables in which a row's texts could be headers, found without trying each text in every table.

Any of a sheet's first rows may be its header, and few of their texts mean anything in any table.
"""

import re
from collections.abc import Collection
from functools import cache, lru_cache

from riskflow.reading.layout.aliases import Vocabulary
from riskflow.reading.layout.column_names import (
    bare_title,
    fitting,
    has_special_form,
    meanings,
    telling_words,
)
from riskflow.reading.layout.header import HeaderCell
from riskflow.study.names import word_key
from riskflow.tables import HAZOP, SIL_SHEET, TABLES, Table
from riskflow.tables.values.footnotes import unmarked
from riskflow.tables.words import Words

EVERY_TABLE = (*TABLES, SIL_SHEET)
_GAP = re.compile(r"[\s/,(\[_%]")  # where a spelling may end, and a unit or another spelling begin
_LONGEST = 400  # characters, past which `meanings` is quicker to refuse a text


def known_titles(
    titles: Collection[HeaderCell], vocabulary: Vocabulary, only: Table | None
) -> dict[Table, int]:
    """For each table, or for the `only` one, how many of the titles may name a column of it."""
    others = [x for x in titles if x.name not in vocabulary]
    mapped = len(titles) - len(others)
    if only:
        return {only: mapped + sum(bool(meanings(x.name, only, x.group, x.carried)) for x in others)}
    known = dict.fromkeys(EVERY_TABLE, mapped)
    for title in others:
        for table in tables_with(title.name, title.group, title.carried):
            known[table] += 1
    return known


@lru_cache(maxsize=2**13)
def tables_with(text: str, group: str, carried: bool) -> frozenset[Table]:
    """The tables in which a header has `meanings`."""
    own = bare_title(text)
    tables = _worth_trying(own) | (_worth_trying(f"{unmarked(group)} {own}") if group else set())
    return frozenset(table for table in tables if meanings(text, table, group, carried))


@lru_cache(maxsize=2**13)
def _worth_trying(text: str) -> frozenset[Table]:
    """The tables with a spelling that the text begins with, or a column that its words fit."""
    if len(text) > _LONGEST or has_special_form(text):
        return frozenset(EVERY_TABLE)
    keys = {word_key(text[:end]) for end in (len(text), *(gap.start() for gap in _GAP.finditer(text)))}
    keys.update([key.rstrip("0123456789") for key in keys])
    spelt = [table for key in keys for table in _by_spelling().get(key, ())]
    worded = [table for words in telling_words(text) for table in _fitted(words)]
    return frozenset([*spelt, *worded, HAZOP])  # which also has headers that join a group and a name


@cache
def _by_spelling() -> dict[str, list[Table]]:
    found: dict[str, list[Table]] = {}
    for table in EVERY_TABLE:
        for key in table.by_spelling:
            found.setdefault(key, []).append(table)
    return found


@lru_cache(maxsize=2**12)
def _fitted(words: Words) -> list[Table]:
    return [table for table in EVERY_TABLE if fitting(words, table)]
