"""The unit that a header gives, wherever in it that stands."""

import re

from riskflow.tables import Column
from riskflow.tables.values.basic import FREQUENCY, TIMES_A, Quantity, ValueType
from riskflow.tables.values.quantities import BadValueError, period_named, plain_text
from riskflow.tables.words import words_of

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_START = re.compile(r"^|(?<=[\s(\[,_])|(?=[/%])")
_END = re.compile(r"$|(?=[\s)\],])")
_SHARE = re.compile(r"\(?\b(?!0|100)\d[\d.,]* ?%\)?")  # "90%" is a value, and no unit
_COUNTED = re.compile(
    r"(?:fr[eé][qc]u[eê]n|häufig|\b(?:tests|testes|pruebas|essais|prüfungen)\b).*(?:\b(?:per|par|por|pro|al) |/ ?)(\w+)"
)
_SCALE = re.compile(r"10\^|\de[-+]?\d|\be-\d|10-\d|million|billion")


def knows_unit(column: Column, unit: str) -> bool:
    """Whether a column's values can be given in this unit. A malformed unit gives False."""
    try:
        return column.kind.knows(unit)
    except BadValueError:
        return False


def figure_kind(column: Column) -> ValueType:
    """The kind of a column's figures. A frequency's cell may hold a name instead, so its own kind is wider."""
    return FREQUENCY if column.field == "frequency" else column.kind


def unit_text(text: str) -> str:
    """A unit as it is looked up: in lower case, without brackets or a leading "in"."""
    return re.sub(r"^(?:in|en|em) ", "", plain_text(text.replace("_", " ")).strip("[]() "))


def unit_in(text: str, column: Column, *, is_strict: bool = True) -> str:
    """The longest part of a header that is a unit of the column.

    With `is_strict`, brackets that look like a unit and are none are given back, for the caller to refuse.
    """
    if not any(knows_unit(column, unit) for unit in ("h", "/h", "%")):
        return ""
    plain = _SHARE.sub("", plain_text(text.replace("_", " ")))
    bracketed = [unit_text(part) for part in _BRACKETS.findall(plain)]
    spans = (
        unit_text(plain[start.start() : end.start()])
        for start in _START.finditer(plain)
        for end in _END.finditer(plain, start.start(), start.start() + 31)
    )
    # A letter alone may be a label, and "an" or "tag" a word.
    units = [
        x for x in spans if (x in bracketed or x in ("h", "%") or (len(x) > 1 and x not in _WORDS)) and x
    ]
    unit = max((x for x in units if x not in _NO_UNITS and knows_unit(column, x)), key=len, default="")
    if _SCALE.search(plain) and not _SCALE.search(unit) and unit not in ("fit", "fits", "fpmh"):
        return next(filter(_SCALE.search, bracketed), plain)
    counted = _COUNTED.search(plain)
    if counted and knows_unit(column, TIMES_A + counted[1]):
        return TIMES_A + counted[1]
    periods = filter(None, map(period_named, re.findall(r"[^\W\d_]+(?:-annual)?", plain)))
    if not unit and (period := next(periods, None)) and knows_unit(column, period) and period != "per 1 year":
        return period
    if unit or not (is_strict and isinstance(column.kind, Quantity)):
        return unit
    doubtful = (x for x in _BRACKETS.findall(text) if _looks_like_unit(x, column))
    return unit_text(next(doubtful, ""))


_WORDS = frozenset({"an", "tag", "pa", "min", "sec"})
_NO_UNITS = frozenset({"pfd", "pfdavg", "avg", "rrf", "credit", "credits", "fraction"})


def _looks_like_unit(text: str, column: Column) -> bool:
    words = words_of(text)
    explains = not words.unknown and (
        not words.terms or any(words.terms <= x.allows for x in column.patterns)
    )
    is_word = text.isalpha() and text.islower() and (not explains or len(text) == 1)
    return bool(is_word or re.match(r"/|per \b", text))
