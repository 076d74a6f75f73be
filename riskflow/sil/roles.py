"""What part of a SIF a subsystem or an event is, where no Role says so."""

import re
from collections.abc import Iterable
from functools import lru_cache

from riskflow.study.model import Study, Subsystem
from riskflow.study.trees import Event
from riskflow.tables.sil import role_of

# The first that fits counts, so that a "valve position switch" is a sensor and a "relay output card" is logic.
_WORDS = {
    "supply": r"power suppl|\bpsu\b|\bups\b|batter|air (?:suppl|receiver|reservoir)|instrument air|accumulator"
    r"|hydraulic (?:power|suppl)|\bhpu\b|alimentation",
    "logic": r"\bs?plcs?\b|\bcpu\b|\bsis\b|\bpes\b|logic|logique|solver|processor|automate|trip amp|safety relay"
    r"|(?:in|out)put (?:card|module|channel)|\b(?:[ad][io]|i/o)\b|controller",
    "sensor": r"transmit|transmet|transmis|sensor|capteur|switch(?!gear)|detect|analy[sz]er|thermocouple|\brtd\b"
    r"|radar|meter\b|scanner|probe|gauge|push ?button|measur|vibrating fork",
    "final": r"valve|válvula|vanne|ventil\b|actuat|solenoid|\bsov\b|contactor|breaker|starter|\bmcc\b|damper"
    r"|shut-?off|isolation|(?:pump|motor|compressor) (?:trip|stop)|\bdrive\b|end device|^actions?$",
}
# By the letters of ISA 5.1.
_LETTERS = {
    "final": re.compile(r"(?:[A-Z]{1,3}V|[UX]Z?Y)[AB]?"),
    "sensor": re.compile(r"[ABFLPSTVZ]D?[IZS]{0,2}(?:[TE]|[SZ]?(?:HH?|LL?))|[FLPT]D?S"),
}
_VARIABLE = re.compile(r"(?i)(?:(?:high|low)[ -]){0,2}(?:level|pressure|temperature|flow|flame|gas)s?")


def role_of_row(study: Study, row: Subsystem) -> str | None:
    """A subsystem's role: its Role cell, or else what its name, its devices or its tags suggest."""
    names = [member.name for member in row.members() if not member.nested]
    return row.role or _first(row.id, [*_described(study, names), *row.tags])


def role_of_event(study: Study, event: Event) -> str | None:
    """An event's role: its Role cell, or else what its name, device, description or tags suggest."""
    devices = _described(study, filter(None, [event.device]))
    return event.role or _first(event.id, [*devices, event.description or "", *event.tags])


@lru_cache(maxsize=4096)
def role_by_words(text: str) -> str | None:
    """The role that a text's words suggest: supply, logic, sensor or final. None if they suggest none."""
    return next(
        (role for role, words in _WORDS.items() if re.search(words, text.lower().replace("_", " "))), None
    )


def _described(study: Study, devices: Iterable[str]) -> list[str]:
    return [text for name in devices for text in (name, study.devices[name].description or "")]


def _first(name: str, others: list[str]) -> str | None:
    found = next(filter(None, map(_suggested, (name, *others))), None)
    return found or ("sensor" if _VARIABLE.fullmatch(name) else None)


@lru_cache(maxsize=2**14)
def _suggested(text: str) -> str | None:
    if role := role_of(text, is_strict=True):
        return role
    letters = re.match(r"[\d-]*([A-Z]+)(?![a-z])", text)
    by_letters = (role for role, shape in _LETTERS.items() if letters and shape.fullmatch(letters[1]))
    return role_by_words(text) or role_of(text) or next(by_letters, None)
