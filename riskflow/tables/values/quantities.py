"""Numbers and their units, as people type them."""

import math
import re
import unicodedata

from riskflow.notation import MONTH, YEAR


class BadValueError(Exception):
    """A cell's value cannot be used. The arguments are what is wrong with it, and the remedy."""


_HOURS = {
    **dict.fromkeys(["ms", "millisecond", "milliseconds"], 1 / 3_600_000),
    **dict.fromkeys(
        ["s", "sec", "secs", "second", "seconds", "seconde", "secondes", "sekunden", "seg", "segundos"],
        1 / 3600,
    ),
    **dict.fromkeys(["min", "mins", "minute", "minutes", "minuten", "minutos"], 1 / 60),
    **dict.fromkeys(
        ["h", "hr", "hrs", "hour", "hours", "heure", "heures", "std", "stunde", "stunden", "hora", "horas"],
        1.0,
    ),
    **dict.fromkeys(
        ["d", "day", "days", "jour", "jours", "tag", "tage", "tagen", "día", "días", "dia", "dias"], 24.0
    ),
    **dict.fromkeys(
        ["wk", "wks", "week", "weeks", "semaine", "semaines", "woche", "wochen", "semana", "semanas"], 168.0
    ),
    **dict.fromkeys(
        [
            "mo",
            "mos",
            "mth",
            "mths",
            "month",
            "months",
            "mois",
            "monat",
            "monate",
            "monaten",
            "mes",
            "mês",
            "meses",
        ],
        MONTH,
    ),
    **dict.fromkeys(["quarter", "quarters", "trimestre", "trimestres", "quartal"], YEAR / 4),
    **dict.fromkeys(["decade", "decades"], 10 * YEAR),
    "century": 100 * YEAR,
    **dict.fromkeys(["a", "y", "yr", "yrs", "year", "years", "annum"], YEAR),
    **dict.fromkeys(
        ["an", "ans", "année", "années", "jahr", "jahre", "jahren", "año", "años", "ano", "anos"], YEAR
    ),
}
EVERY = "every "
_PERIODS = {
    **dict.fromkeys(["annual", "annually", "yearly", "annuel", "annuelle", "jährlich", "anual"], "1 year"),
    **dict.fromkeys(
        ["semi-annual", "semi-annually", "half-yearly", "semestriel", "semestral", "halbjährlich"], "6 months"
    ),
    **dict.fromkeys(["quarterly", "trimestriel", "trimestral", "vierteljährlich"], "3 months"),
    **dict.fromkeys(["monthly", "mensuel", "mensuelle", "mensual", "mensal", "monatlich"], "1 month"),
    **dict.fromkeys(["weekly", "hebdomadaire", "wöchentlich"], "1 week"),
}
# Wordings, and what they are in the forms that _QUANTITY takes.
_WORDINGS = tuple(
    (re.compile(wording), form)
    for wording, form in (
        (r"^(?:once|une fois|einmal|1x)\b", "1"),
        (r"^twice\b", "2"),
        (r" (?:times?|fois|mal)\b", ""),
        (r"(?<=\d) (?:a|an|par|pro|je|por|al) (?=[a-z]{2})", " per "),
        (r"(?<=\d) (?:every|tous les|alle|en|sur|par|pro|cada|em) (?=\d)", " in "),
        (r"(?<=\d) every (?=[a-z])", " per "),
        (r"(?<=\d)[ -]?(month|year|week)ly$", r" \1s"),
        (r"(?<=\d)-(?=month|year|week)", " "),
        (r"^(rrf|pfd) ?[=:]? ?(.+)", r"\2 \1"),
        (r"(?<=[x×*·]) ?10(?=-\d)", "10^"),
        (r"(?<=\d) ?e\^", "e"),
        (r"(?<=\d)e (?=[-+]?\d)|(?<=\d) e(?=[-+]\d)", "e"),
    )
)
_NAMED_RATES = {"fit": 1e-9, "fits": 1e-9, "fpmh": 1e-6, "pa": 1 / YEAR, "p.a": 1 / YEAR}
_SUPERSCRIPT = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_DIGITS = r"\d{1,3}(?:[ ']\d{3})+(?:[.,]\d+)?(?!\d)|\d+(?:[.,]\d+)*\.?|[.,]\d+"
NUMBER = rf"(?:10\^[-+]?\d+|(?:{_DIGITS})(?:e[-+]?\d+| ?[x×*·] ?10\^[-+]?\d+)?)"
_QUANTITY = re.compile(rf"([-+]?{NUMBER})(?: ?(?:/|in(?= )|per(?= )) ?({NUMBER}))? ?(.*)", re.DOTALL)
_PER = re.compile(
    rf"(?:[x×]? ?({NUMBER}) ?)?(?:failures?|f|events?|eventos?|fallos|falhas|occ|trips?)? ?(?:/|per |par |pro "
    rf"|por ) ?({NUMBER})? ?([a-zéñê]+)"
)


def plain_text(text: str) -> str:
    """Lower case, with superscripts and typographic minus signs spelt out."""
    text = _SUPERSCRIPT.sub(lambda match: "^" + match[0], text)
    text = re.sub("[−–‐‑]", "-", unicodedata.normalize("NFKC", text))
    return " ".join(text.casefold().split())


def split_quantity(text: str, decimal: str = "") -> tuple[float, str]:
    """A number, and the unit after it.

    >>> split_quantity("6 months"), split_quantity("1,5×10⁻³"), split_quantity("1 in 10 years")
    ((6.0, 'months'), (0.0015, ''), (0.1, '/years'))
    """
    text = plain_text(text) if len(text) < 200 else ""
    text = EVERY + _PERIODS[text] if text in _PERIODS else text
    if period := re.fullmatch(r"(?:every|tous les|alle) (.+)", text):
        value, unit = split_quantity(period[1] if period[1][0].isdigit() else f"1 {period[1]}", decimal)
        return value, EVERY + unit
    for wording, form in () if text.replace(".", "").isdigit() else _WORDINGS:
        text = wording.sub(form, text)
    match = _QUANTITY.fullmatch(text)
    if not match:
        raise BadValueError("is not a number", "Enter a number, such as 0.001 or 1E-3.")
    value, unit = to_number(match[1], decimal), re.sub("^per (?=[a-zñ]+$)", "/", match[3])
    if match[2]:
        divisor = to_number(match[2], decimal)
        if divisor == 0:
            raise BadValueError("divides by zero", "Enter a number.")
        value, unit = value / divisor, f"/{unit}" if unit else ""
    if not math.isfinite(value):
        raise BadValueError("is too large a number", "Check the exponent.")
    return value, unit


def to_number(text: str, decimal: str = "") -> float:
    """The value of text that matches NUMBER, with either decimal mark."""
    text = re.sub(r" ?[x×*·] ?10\^", "e", re.sub(r"^([-+]?)10\^", r"\g<1>1e", text))
    digits, _, exponent = re.sub("[ ']", "", text).partition("e")
    marks = re.findall("[.,]", digits)
    grouped = re.fullmatch(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", digits)
    if len(marks) > 1 and not grouped:
        raise BadValueError("is not a number", "Enter a number, such as 0.001 or 1E-3.")
    if grouped and (len(marks) > 1 or not exponent):
        mark = grouped[1]
        if len(marks) > 1 or (mark, decimal) == (",", "."):
            digits = digits.replace(mark, "")
        elif mark != (decimal or ".") or (not decimal and digits.endswith("0")):
            raise BadValueError(
                f"could mean {digits.replace(mark, '')} or {float(digits.replace(',', '.')):g}",
                "Write it with no thousands separator, or in E notation.",
            )
    return float(f"{digits.replace(',', '.')}e{exponent[:6] or 0}")


def hours_in(unit: str) -> float | None:
    """The hours in one unit of time, such as 24 for "day"; None for any other unit."""
    return _HOURS.get(unit.rstrip("."))


def period_named(word: str) -> str | None:
    """The unit of rate that a word such as "monthly" stands for; None for any other word.

    >>> period_named("mensal"), period_named("daily")
    ('per 1 month', 'per 1 day')
    """
    period = _PERIODS.get(word) or {"daily": "1 day", "hourly": "1 hour"}.get(word)
    return period and f"per {period}"


def per_hour(unit: str) -> float | None:
    """One unit of rate as a rate per hour; None for any other unit.

    >>> per_hour("fit"), per_hour("per 1e6 h"), per_hour("1e-6/h"), per_hour("h^-1")
    (1e-09, 1e-06, 1e-06, 1.0)
    """
    unit = (
        re.sub(r"([a-zñ]{1,9})\^?-1$", r"/\1", unit.rstrip("."))
        .replace("million", "1e6")
        .replace("billion", "1e9")
    )
    unit = re.sub(r"^([x×]? ?)(?:10|e)(-\d)", r"\g<1>1e\2", unit)
    if unit in _NAMED_RATES:
        return _NAMED_RATES[unit]
    match = _PER.fullmatch(unit)
    if not match or match[3] not in _HOURS:
        return None
    times, per = (to_number(number or "1") for number in (match[1], match[2]))
    return times / (per * _HOURS[match[3]]) if 0 < per < math.inf and 0 < times < math.inf else None
