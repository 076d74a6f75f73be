"""The free text beside a study's figures, as clauses that state something."""

import re
from collections.abc import Iterable
from functools import lru_cache

from riskflow.findings.context import SifContext
from riskflow.notation import YEAR
from riskflow.study.model import Subsystem
from riskflow.study.origin import Origin

NUMBER = r"(\d+(?:\.\d+)?)"
TIME = rf"{NUMBER}[ -]?(s|secs?|seconds?|min|mins|minutes?|h|hrs?|hours?|days?|months?|y|yrs?|years?)\b"
_HOURS = {"s": 1 / 3600, "mi": 1 / 60, "h": 1.0, "d": 24.0, "mo": YEAR / 12, "y": YEAR}
_SENTENCE = re.compile(r"[;\n]|\.(?: |$)")
_CLAUSE = re.compile(r"(?i), |\b(?:but|while|whereas)\b")
# What might be, or once was, says nothing against a figure.
_NOT_A_FACT = re.compile(
    r"(?i)\b(?:if|unless|when|whether|could|would|might|may|was|were|previous\w*|former\w*|original\w*|option\w*"
    r"|alternativ\w*|sensitivity|never|no longer|now)\b"
)


@lru_cache(maxsize=2**12)
def _sentences(text: str) -> tuple[str, ...]:
    return tuple(x.strip() for x in _SENTENCE.split(text) if " " in x.strip() and not _NOT_A_FACT.search(x))


def sentences(texts: Iterable[str | None]) -> list[str]:
    """The sentences of these texts that have two words or more and state a fact.

    >>> sentences(["Not installed. It could be tested every 2 years; OK", None])
    ['Not installed']
    """
    return [sentence for text in texts if text for sentence in _sentences(text)]


def clauses(texts: Iterable[str | None]) -> list[str]:
    """The `sentences` of these texts, split further at commas and at "but", "while" and "whereas"."""
    return [clause.strip() for sentence in sentences(texts) for clause in _CLAUSE.split(sentence)]


def hours(number: str, unit: str) -> float:
    """A match of TIME, in hours."""
    return float(number) * next(x for start, x in _HOURS.items() if unit.lower().startswith(start))


def of_row(row: Subsystem) -> list[str]:
    """The texts in a subsystem's extra columns, which the calculation does not use."""
    return list(row.origin.extra.values())


def uninterpreted(f: SifContext) -> list[Origin]:
    """The rows of a SIF, its devices and its scenarios that have a sentence in an unused column."""
    calculation, study = f.calculation, f.calculation.study
    causes = (cause for scenario in f.scenarios for cause in study.scenarios[scenario.id].causes)
    origins = [calculation.sif.origin, *(x.origin for x in calculation.sif.subsystems)]
    origins += [*(x.origin for x in calculation.devices), *(x.origin for x in causes)]
    return [x for x in origins if any(text.count(" ") > 2 for text in x.extra.values())]
