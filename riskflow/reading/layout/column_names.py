"""Which columns a header may name, by its spelling or its words, and those of the group above it."""

import re
from collections.abc import Container, Iterator, Sequence
from difflib import SequenceMatcher
from functools import lru_cache
from typing import NamedTuple

from riskflow.reading.layout.units import knows_unit, unit_in, unit_text
from riskflow.study.names import word_key
from riskflow.tables import CRITERIA, FMEA, HAZOP, LAYERS, LOPA, Column, Table
from riskflow.tables.column import CATEGORIES, GUESS, LOOSE, NAME, SPELLING
from riskflow.tables.values.basic import MEAN_TIME, PFD, TEXT, OneOf, Quantity, Unparsed
from riskflow.tables.values.footnotes import unmarked
from riskflow.tables.words import Words, words_of

RANKS = ("severity", "likelihood", "risk")
QUESTION = re.compile(r"(?i)(ipl ?\d*) ?(?:\?|\(?(?:y/n|yes/no|o/n|j/n)\)?\??| )+")
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\s*[*:]?", re.DOTALL)
_BRACKETS = re.compile(r"[(\[][^()\[\]]*[)\]]")
_NUMBERING = re.compile(r"^\(?\d{1,2}[.)] +")
_SYMBOL = re.compile(r", *[A-Z][A-Za-z]{1,4}(?= *[(\[]|$)")  # as in "Partial stroke interval, Tpst"
_MEAN_TIME = re.compile(r"(?i)MT[TB]F[ _(,-]*(DU|D)\b\)?,? *(.+)")
_JOINT = re.compile(r"[\s/,(]+")
_GAP = re.compile(r"[\s_,]+|(?=[/%])")
_LONGEST = 200  # characters
_MOST_UNKNOWN = 2  # words
# With one of these, a header is worth a guess though some of its words are unknown.
_TELLING = ("cause", "consequence", "deviation", "safeguard", "recommendation", "severity", "voting", "du", "dd", "su",
            "sd", "beta", "mttr", "intermediate", "mitigated", "effect")  # fmt: skip
# In brackets, these change what a header means. Other words there only explain it.
_TURNING = ("after", "before", "with", "without", "total", "mitigated", "unmitigated", "intermediate", "required",
            "achieved", "partial", "pst", *CATEGORIES)  # fmt: skip
_OWNERS = ("cause", "consequence", "safeguards", "recommendation")
_PLACES = ("id", "node", "parameter", "guide_word", "deviation")
# A cause or a consequence may be given by a guide word and a parameter of its own.
PARTS = {
    (owner, part): Column(f"{owner}_{part}", f"{HAZOP[owner].name}: {HAZOP[part].name.lower()}", TEXT, "")
    for owner in ("cause", "consequence")
    for part in ("parameter", "guide_word")
}
# Ranks that are no part of an entry's rating.
FORECAST = Column("forecast", "the rank that is expected after the recommendations", TEXT, "")
CATEGORY_RANK = Column("category_rank", "the team's rank for one category", TEXT, "")


class ColumnMatch(NamedTuple):
    """What a header means. A LOPA layer's heading has a `layer_kind`, and a column of its own."""

    column: Column
    unit: str = ""
    layer_kind: str = ""
    rank: int = NAME
    category: str | None = None  # the only one that its layer or its result is for
    figure: "ColumnMatch | None" = None  # what the number in brackets is, after the words in each cell


def heading(text: str, table: Table) -> ColumnMatch | None:
    """The likeliest meaning of a header that has no values to go by."""
    return next(iter(meanings(text, table)), None)


@lru_cache(maxsize=2**16)
def meanings(text: str, table: Table, group: str = "", carried: bool = False) -> tuple[ColumnMatch, ...]:
    """The columns of a table that a header may name, the likeliest first.

    `carried` says that the group's cell is only the nearest on this column's left.
    """
    if len(text) > _LONGEST:
        return ()
    text = bare_title(text)
    if group and len(group) <= _LONGEST:
        return tuple(_grouped(unmarked(group), text, table, carried))
    return tuple(_alone(text, table))


def bare_title(text: str) -> str:
    """A header without its numbering and its footnote marks."""
    return unmarked(_NUMBERING.sub("", text))


def has_special_form(text: str) -> bool:
    """Whether a header may name a column otherwise than by its words, or by a spelling that it begins with."""
    return bool(QUESTION.fullmatch(text) or _MEAN_TIME.fullmatch(text) or _SYMBOL.search(text))


def telling_words(text: str) -> Sequence[Words]:
    """The readings of a header's words that may name a column."""
    readings = _readings(text)
    return readings if readings[0].unknown <= _MOST_UNKNOWN else ()


@lru_cache(maxsize=2**14)
def _alone(text: str, table: Table) -> Sequence[ColumnMatch]:
    if table is LAYERS and QUESTION.fullmatch(text):
        text = "Credited"
    if "lambda_du" in table.by_field and (mean_time := _MEAN_TIME.fullmatch(text)):
        rate = ColumnMatch(
            table[f"lambda_{mean_time[1].lower()}"], MEAN_TIME + unit_text(mean_time[2]), rank=LOOSE
        )
        if knows_unit(rate.column, rate.unit):
            return [rate]
    if re.search(r"(?i)spurious|nuisance", text) and words_of(text).has("voting", "beta"):
        return []  # those for safe failures are not the ones that a PFD needs
    spelt, worded = _named(text, table), list(_by_words(text, table))
    symbol = _SYMBOL.search(text)
    if (
        spelt is None
        and symbol
        and words_of(symbol[0]).unknown
        and (bare := _named(_SYMBOL.sub("", text), table))
    ):
        return _in_order([bare, *worded])
    if spelt is None:
        return _in_order([*worded, *(_compound(text) if table is HAZOP else ())])
    is_plain = not spelt.unit or knows_unit(spelt.column, spelt.unit)
    return _in_order([spelt, *worded] if is_plain else [*worded, spelt])


def _in_order(found: list[ColumnMatch]) -> list[ColumnMatch]:
    """The matches with each column once, and a guess after whatever is surer."""
    first: dict[Column, ColumnMatch] = {}
    for item in sorted(found, key=lambda item: item.rank == GUESS):
        first.setdefault(item.column, item)
    return list(first.values())


def _named(text: str, table: Table) -> ColumnMatch | None:
    """The column that a header names by one of its spellings, with or without a unit after it."""
    whole = _spelt(text, table)
    if whole and "%" not in text:
        return whole
    bracketed = _BRACKETED.fullmatch(text)
    if bracketed and (found := _spelt(bracketed[1], table)):
        inner, unit = _spelt(bracketed[2], table), unit_text(bracketed[2])
        if words_of(bracketed[2]).has(*_TURNING):
            return None
        is_synonym = inner and inner.column is found.column and not knows_unit(found.column, unit)
        return found if is_synonym else found._replace(unit=unit)
    for gap in reversed(list(_GAP.finditer(text))):
        found = _spelt(text[: gap.start()], table)
        if found and knows_unit(found.column, unit := unit_text(text[gap.end() :])):
            return found._replace(unit=unit)
    return whole and whole._replace(unit="%")


@lru_cache(maxsize=2**14)
def _spelt(text: str, table: Table) -> ColumnMatch | None:
    """The column named by one spelling, or by two that agree.

    "Safeguard/Protection" and "Proof test interval T1" have two.
    """
    known, key = table.by_spelling, word_key(text)
    found = known.get(key)
    for gap in () if found else _JOINT.finditer(text):
        first = known.get(word_key(text[: gap.start()]))
        second = first and known.get(word_key(text[gap.end() :]))
        if first and second and first[0] is second[0]:
            found = first[0], max(SPELLING, min(first[1], second[1]))
    if not found and (stem := known.get(key.rstrip("0123456789"))) and stem[0].joins:  # Input 1, Input 2
        found = stem
    return found and ColumnMatch(found[0], pfd_unit(found[0], words_of(text)), rank=found[1])


def pfd_unit(column: Column, words: Words) -> str:
    """The unit in which a header says that PFDs are given: "rrf", "credits", or else ""."""
    is_pfd = column.figure or getattr(column.kind, "convert", None) is PFD.convert
    if not is_pfd or words.has("pfd"):
        return ""
    return "rrf" if words.has("rrf") else "credits" if words.has("credit") else ""


@lru_cache(maxsize=2**13)
def _readings(text: str) -> Sequence[Words]:
    """A header's words, and also without those in brackets if they only explain it."""
    words, bare = words_of(text), words_of(_BRACKETS.sub(" ", text))
    readings = [Words(words.terms, bare.unknown)]
    if bare.terms != words.terms and (words.terms - bare.terms).isdisjoint(_TURNING):
        readings.append(bare)
    return readings


def _by_words(text: str, table: Table, *, may_guess: bool = True) -> Iterator[ColumnMatch]:
    readings = _readings(text)
    for reading in readings if readings[0].unknown <= _MOST_UNKNOWN * may_guess else ():
        for column, closeness, category in fitting(reading, table):
            if reading.unknown and (
                (closeness < 2 and not reading.has(*_TELLING)) or near_miss(text, table, ())
            ):
                continue
            is_letter = all(len(term) == 1 for term in reading.terms)
            rank = GUESS if reading.unknown else LOOSE if is_letter and not category else SPELLING
            unit = pfd_unit(column, reading) or unit_in(text, column)
            yield ColumnMatch(column, unit, rank=rank, category=category)


@lru_cache(maxsize=2**14)
def fitting(words: Words, table: Table) -> tuple[tuple[Column, int, str | None], ...]:
    """The columns whose patterns fit, the closest first, each with its closeness and its category."""
    if not words.terms:
        return ()
    found = [(column, closeness, None) for column, closeness in _closest(words, table)]
    named = [category for category in CATEGORIES if words.has(category)]
    category = named[0] if len(named) == 1 and table in (HAZOP, LOPA, CRITERIA) else None
    rest = Words(words.terms - {category}, words.unknown)
    if table in (HAZOP, FMEA) and _is_later(rest, table):
        return (*_later_ranks(rest, table), *(x for x in found if x[0].joins and not words.has("after")))
    if category is None:
        return tuple(found)
    if (
        rest.terms <= {"consequence", "effect", "risk", "class", "assessment", "before", "safeguard"}
        and table is not CRITERIA
        and (rest.has("before") or not rest.has("safeguard"))
    ):
        rest = Words(frozenset({"severity"}), rest.unknown)
    elif rest.terms <= {"frequency"} and table is CRITERIA:
        rest = Words(frozenset({"target"}), rest.unknown)
    narrowed = (
        (
            table.by_field.get(
                f"{column.field}_{category}", CATEGORY_RANK if column.field == "risk" else column
            ),
            n,
        )
        for column, n in _closest(rest, table)
    )
    return (
        *(
            (x, n + 1, category)
            for x, n in narrowed
            if x.figure or x is CATEGORY_RANK or x.field.endswith(category)
        ),
        *found,
    )


def _closest(words: Words, table: Table) -> list[tuple[Column, int]]:
    scored = ((column, column.closeness(words)) for column in table.columns_with(words))
    return sorted((pair for pair in scored if pair[1]), key=lambda pair: -pair[1])


def _is_later(words: Words, table: Table) -> bool:
    """Whether it speaks of the state with the safeguards, or the actions, in place."""
    is_stated = words.has("after", "mitigated", "final") or (table is HAZOP and words.has("with"))
    return (is_stated or (table is FMEA and words.has("result"))) and not words.has("before", "without")


def _later_ranks(words: Words, table: Table) -> Iterator[tuple[Column, int, None]]:
    stage = {"after", "mitigated", "final", "with", "result", "recommendation", "action"}
    for column, closeness in _closest(Words(words.terms - stage, words.unknown), table):
        if table is HAZOP and column.field in RANKS and words.has("recommendation", "action"):
            yield FORECAST, closeness + 1, None
        elif later := table.by_field.get(
            f"{column.field}{' after the action' if column.figure else '_after'}"
        ):
            yield later, closeness + 1, None


def _compound(text: str) -> list[ColumnMatch]:
    """The HAZOP column for a header that joins a group and a name, as "Cause Guideword" does."""
    for gap in reversed(list(re.finditer(r"[\s_:.-]+", text))):
        group, name = text[: gap.start()], text[gap.end() :]
        owner = _spelt(group, HAZOP)
        field = owner.column.field if owner else "risk" if words_of(group).has("risk") else ""
        found = _grouped(group, name, HAZOP, False)[:1] if field and field not in ("id", "severity") else []
        if found and (found[0].rank < LOOSE or field == "risk" or found[0].column.field == field):
            return [found[0]._replace(rank=max(SPELLING, found[0].rank))] if found[0].rank < GUESS else []
    return []


def _grouped(group: str, text: str, table: Table, carried: bool) -> list[ColumnMatch]:
    whole = f"{group} {text}"
    alone = _alone(text, table)
    together = [*filter(None, [_spelt_with_unit(whole, table)]), *_by_words(whole, table, may_guess=False)]
    if not (alone or together):
        return []
    own, upper = words_of(text), heading(group, table)
    if table in (HAZOP, FMEA):  # "Risk" over "S" is the severity, and not the risk
        fields = {x.column.field.removesuffix("_after") for x in alone}
        together.sort(key=lambda x: x.column.field.removesuffix("_after") not in fields)
    if own.terms and alone and all(len(term) == 1 for term in own.terms) and table is not FMEA:
        together = [x for x in together if not x.column.field.startswith("risk") or own.has("r") or not alone]
    if table is HAZOP and alone and own.terms and all(len(term) == 1 for term in own.terms):
        together = [x for x in together if not x.column.joins]  # a letter names a rank
    if table is FMEA and (own.terms == {"c"} or not alone):
        return _in_order(together)
    if carried and alone and not own.terms <= {"description", "name", "id", "type", "sil", "rrf", "pfd"}:
        together = [
            x for x in together if x.column.field.startswith(alone[0].column.field) or x.column.figure
        ]
    under = (_under(found, upper, group, table, carried) for found in alone)
    return _in_order([*together, *filter(None, under)])


def _spelt_with_unit(text: str, table: Table) -> ColumnMatch | None:
    found = _spelt(text, table)
    return found._replace(unit="%") if found and "%" in text else found


def _under(
    found: ColumnMatch, upper: ColumnMatch | None, group: str, table: Table, carried: bool
) -> ColumnMatch | None:
    """What a header means by itself, as far as the group above it allows."""
    field, words = found.column.field, words_of(group)
    if table is HAZOP:
        if upper and upper.column.field in _OWNERS and field in _PLACES:
            return ColumnMatch(part) if (part := PARTS.get((upper.column.field, field))) else None
        if field in RANKS and _is_later(words, table):
            return found._replace(
                column=FORECAST if words.has("recommendation", "action") else HAZOP[f"{field}_after"]
            )
        return found
    is_figure = isinstance(found.column.kind, Quantity | Unparsed)
    is_within = is_figure and not carried and upper and upper.column is not found.column
    if is_within and upper and (upper.column.figure or upper.column.field == "pfd"):
        return None  # a step in the team's working
    if is_figure and not found.unit and (not carried or knows_unit(found.column, "fit")):
        return found._replace(unit=unit_in(group, found.column, is_strict=False))
    return found


def near_miss(text: str, table: Table, present: Container[Column]) -> Column | None:
    """The absent column that an unknown header seems meant for, where its default would change a figure."""
    key = word_key(match[1] if (match := _BRACKETED.fullmatch(text)) else text)
    if (
        key.startswith("lambda") or not words_of(text).unknown
    ):  # λNE is one letter from λSU, and means another thing
        return None
    for spelling, (column, rank) in table.by_spelling.items():
        if (
            rank == LOOSE
            or column in present
            or column in table.also
            or not isinstance(column.kind, Quantity | OneOf)
        ):
            continue
        matcher = SequenceMatcher(None, key, spelling)
        if len(spelling) > 5 and matcher.real_quick_ratio() > 0.85 and matcher.ratio() > 0.85:
            return column
    return None
