"""Which column a header names, by its own words and those of the group above it."""

import re
from collections.abc import Container
from difflib import SequenceMatcher
from functools import cache, lru_cache
from typing import NamedTuple

from riskflow.reading.layout import layer_columns
from riskflow.study.names import word_key
from riskflow.tables import HAZOP, LAYERS, LOPA, SIL_SHEET, TABLES, Column, Table
from riskflow.tables.column import LOOSE, NAME, SPELLING
from riskflow.tables.values.basic import PFD, RATE, TEXT, Choice, Quantity
from riskflow.tables.values.quantities import BadValueError, plain_text

RANKS = ("severity", "likelihood", "risk")
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\s*[*:]?", re.DOTALL)
_NUMBERING = re.compile(r"^\(?\d{1,2}[.)] +")
_JOINT = re.compile(r"[\s/,(]+")
_GAP = re.compile(r"[\s_,]+|(?=[/%])")
_SAFEGUARDS = (
    r"(?: (?:the |existing )?(?:safeguards?|mitigations?|controls?|barri[eè]res?|barriers?|\w*massnahmen))?"
)
_AFTER = re.compile(
    rf"\b(?:after|post|with|apr[eè]s|avec|nach|mit)\b{_SAFEGUARDS}"
    r"|\b(?:residual|mitigated|final|net|r[ée]siduel(?:le)?)\b|\brest(?=risiko)"
)
_BEFORE = re.compile(
    rf"\b(?:before|pre|without|avant|sans|vor|ohne)\b{_SAFEGUARDS}"
    r"|\b(?:initiale?|inherent|unmitigated|raw|brute?)\b"
)
_IN_WORDS = frozenset({"description", "text", "details", "beschreibung", "libelle"})
_OWNERS = ("cause", "consequence", "safeguards", "recommendation")
_PLACES = ("id", "node", "parameter", "guide_word", "deviation")
# A cause or a consequence may be given by a guide word and a parameter of its own.
PARTS = {
    (owner, part): Column(f"{owner}_{part}", f"{HAZOP[owner].name}: {HAZOP[part].name.lower()}", TEXT, "")
    for owner in ("cause", "consequence")
    for part in ("parameter", "guide_word")
}


class Heading(NamedTuple):
    """What a header means. A LOPA layer's heading has a `layer_kind`, and a column of its own."""

    column: Column
    unit: str = ""
    layer_kind: str = ""
    rank: int = NAME


@lru_cache(maxsize=2**14)
def heading(text: str, table: Table, group: str = "", carried: bool = False) -> Heading | None:
    """`carried` says that the group's cell does not reach this column, and is only the nearest on its left."""
    if len(text) > 200:
        return None
    if group and len(group) <= 200:
        return _grouped(group, text, table, carried)
    if found := _named(text, table):
        return found
    if table is LOPA:
        return _layer(text)
    return _staged(text) or _compound(text) if table is HAZOP else None


@lru_cache(maxsize=2**14)
def possible_tables(text: str) -> frozenset[Table]:
    """A quick sieve, since every table is tried on many rows: a header begins with one of its table's spellings.

    Those of the HAZOP, the LOPA and its layers are freer, and always pass.
    """
    keys = {word_key(text[:200]), word_key(_NUMBERING.sub("", text[:200]))}
    starts = (key[:length] for key in keys for length in range(1, min(len(key), 60) + 1))
    return frozenset((HAZOP, LOPA, LAYERS)).union(*filter(None, map(_tables_by_spelling().get, starts)))


@cache
def _tables_by_spelling() -> dict[str, list[Table]]:
    found: dict[str, list[Table]] = {}
    for table in (*TABLES, SIL_SHEET):
        for spelling in table.by_spelling:
            found.setdefault(spelling, []).append(table)
    return found


def knows_unit(column: Column, unit: str) -> bool:
    try:
        return column.kind.knows(unit)
    except BadValueError:
        return False


def unit_text(text: str) -> str:
    return re.sub(r"^(?:in|en) ", "", plain_text(text.replace("_", " ")).strip("[]() "))


@lru_cache(maxsize=2**12)
def _named(text: str, table: Table) -> Heading | None:
    text = _NUMBERING.sub("", text)
    if table is LAYERS and layer_columns.QUESTION.fullmatch(text):
        text = "Credited"
    whole = _spelt(text, table)
    if whole and "%" not in text:
        return whole
    bracketed = _BRACKETED.fullmatch(text)
    if bracketed and (found := _spelt(bracketed[1], table)):
        inner, unit = _spelt(bracketed[2], table), unit_text(bracketed[2])
        if table is HAZOP and found.column.field in RANKS and _AFTER.search(unit):
            return _after(found)
        is_synonym = inner and inner.column is found.column and not knows_unit(found.column, unit)
        return found if is_synonym else found._replace(unit=unit)
    for gap in reversed(list(_GAP.finditer(text))):
        found = _spelt(text[: gap.start()], table)
        if found and knows_unit(found.column, unit := unit_text(text[gap.end() :])):
            return found._replace(unit=unit)
    return whole and whole._replace(unit="%")


def _spelt(text: str, table: Table) -> Heading | None:
    """By one spelling, or by two that agree, as in "Safeguard/Protection" or "Proof test interval T1"."""
    known, key = table.by_spelling, word_key(text)
    found = known.get(key)
    for gap in () if found else _JOINT.finditer(text):
        first = known.get(word_key(text[: gap.start()]))
        second = first and known.get(word_key(text[gap.end() :]))
        if first and second and first[0] is second[0]:
            found = first[0], max(SPELLING, min(first[1], second[1]))
    if not found and (stem := known.get(key.rstrip("0123456789"))) and stem[0].joins:  # Input 1, Input 2
        found = stem
    if not found:
        return None
    unit = ""
    if found[0].kind is PFD:
        unit = "rrf" if "rrf" in key or "riskreduction" in key else "credits" if "credit" in key else ""
    return Heading(found[0], unit, rank=found[1])


def _after(found: Heading) -> Heading:
    return found._replace(column=HAZOP[f"{found.column.field}_after"])


def _staged(text: str) -> Heading | None:
    """A rank before or after the safeguards."""
    plain = plain_text(re.sub("[-_]", " ", text))
    for stage in (_BEFORE, _AFTER):
        rest, stated = stage.subn(" ", plain)
        found = _named(re.sub(r"[(\[]\s*[)\]]", "", rest).strip(), HAZOP) if stated else None
        if found and found.column.field in RANKS:
            return _after(found) if stage is _AFTER else found
    return None


def _compound(text: str) -> Heading | None:
    """A group and a name on one row, as in "Cause Description"."""
    for gap in reversed(list(re.finditer(r"[\s_:.-]+", text))):
        group, name = text[: gap.start()], text[gap.end() :]
        owner = _spelt(group, HAZOP) or _staged(group)
        field = (
            owner.column.field if owner else "risk" if word_key(group) in ("riskgraph", "riskmatrix") else ""
        )
        found = _grouped(group, name, HAZOP, False) if field and field not in ("id", "severity") else None
        if found and (found.rank < LOOSE or field.startswith("risk") or found.column.field == field):
            return found._replace(rank=max(SPELLING, found.rank))
    return None


def _grouped(group: str, text: str, table: Table, carried: bool) -> Heading | None:
    if found := _spelt(f"{group} {text}", table):
        return found
    owner, found = _named(group, table), _named(text, table)
    if (
        owner and owner.unit and (divided := _spelt(f"{owner.column.name} {text}", table))
    ):  # TMEL (/yr) over Safety
        return divided._replace(unit=owner.unit)
    if table is LOPA and (layer := layer_columns.under(group, text, carried, is_column=found is not None)):
        return Heading(*layer)
    if whole := _named(f"{group} {text}", table) if _BRACKETED.fullmatch(text) or not found else None:
        return whole
    if owner and word_key(text) in _IN_WORDS and (table is HAZOP or owner.column.field == "cause"):
        return owner
    found = found or heading(text, table)
    if not found:
        return None
    field = found.column.field
    if table is HAZOP:
        if owner and owner.column.field in _OWNERS and field in _PLACES:
            return Heading(part) if (part := PARTS.get((owner.column.field, field))) else None
        stage = plain_text(group.replace("-", " "))
        return (
            _after(found) if field in RANKS and _AFTER.search(stage) and not _BEFORE.search(stage) else found
        )
    if field in ("frequency", "pfd") and not owner and layer_columns.RESULT.search(plain_text(group)):
        return None
    if not found.unit and (not carried or found.column.kind is RATE):
        units = [unit_text(group[gap.end() :]) for gap in re.finditer(r"^|[\s(\[]+", group)]
        return found._replace(unit=next((u for u in units if knows_unit(found.column, u)), ""))
    return found


def _layer(text: str) -> Heading | None:
    found = layer_columns.named(text)
    return found and Heading(*found)


def near_miss(text: str, table: Table, present: Container[Column]) -> Column | None:
    """The absent column that an unknown header seems meant for, where its default would change a figure."""
    key = word_key(match[1] if (match := _BRACKETED.fullmatch(text)) else text)
    if key.startswith("lambda"):  # λNE and its like are one letter from λSU, and mean something else
        return None
    for spelling, (column, rank) in table.by_spelling.items():
        if rank == LOOSE or column in present or not isinstance(column.kind, Quantity | Choice):
            continue
        if len(spelling) > 8 and key.startswith(spelling):
            return column
        if len(spelling) > 5 and SequenceMatcher(None, key, spelling).ratio() > 0.85:
            return column
    return None
