"""What the marks and the headings of a cause and effect matrix mean."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Literal

from riskflow.sheets.cells import Cell, Row
from riskflow.study.lists import NOTHING
from riskflow.study.loops import equipment_in, loop_of

Meaning = Literal["trip", "secondary", "signal"]  # a signal is an alarm, a status, a reset or a permissive

_VERBS = (
    r"close[ds]?|open|trip|stop|start|shut ?down|shut|isolate|vent|de-?energi[sz]e|energi[sz]e|activate"
    r"|fermer|ouvrir|arrêter|schließen|öffnen|cerrar|abrir|parar|fechar|desligar"
)
COMMAND = re.compile(rf"(?i)\b(?:{_VERBS})\b")
_MARK = re.compile(
    rf"(?i)[(\[]?(?:[a-z]{{1,2}}\d?|1|[^\w\s]{{1,2}}|yes|true|alarm|reset|permissive|secondary|{_VERBS})[)\]]?"
    r"(?: ?\*+|[¹²³]| ?\(.{1,30}\)| ?[/,+] ?[a-z]{1,2}| note ?\d+|[ =:]*\d+(?:[.,]\d+)? ?(?:s|sec|min))?"
    r"|\d+ ?(?:s|sec|min)|td ?\d+"
)
_NO_MARK = NOTHING | {"0", "n", "no", "false", ".", "·", "_", "☐", "□"}
_SIGNAL_MARK = re.compile(
    r"(?i)(?:al?|alarm(?: only)?|r|reset|p|perm(?:issive)?|status)(?: ?[\d*]| ?\(.*\))?"
)
_SECONDARY = re.compile(
    r"(?i)secondary|housekeep|non[- ]?(?:sif|sil|safety|critical)"
    r"|\bnot (?:part of|credited|required|needed|safety)|\b(?:via|by|in|through) (?:the )?(?:dcs|bpcs)\b"
    r"|^(?:dcs|bpcs)(?: actions?)?$"
)
_SIGNAL = re.compile(
    r"(?i)\b(?:alarms?|alarme|horns?|beacons?|lamps?|sirens?|sounders?|strobes?|hooters?|klaxons?|buzzers?|status"
    r"|annunciat\w+|indicat\w+|dcs|bpcs|hmi|scada|soe|first[- ]out|(?:warning|flashing) lights?|resets?"
    r"|permissives?|hupe|sirena)\b"
)
_ACTS = re.compile(
    r"(?im)\b(?:closes?|opens?|stops?|shuts?|isolates?)\b(?! (?:status|indicat|lamp|alarm))"
    r"|^(?:trip|de-?energi[sz]e)$|\btrips? (?:and|&|\+|\S*\d|the |pump|motor|compressor)"
)
_SIGNAL_LETTERS = re.compile(r"[UXY][ALI]|[A-Z]D?A(?:HH?|LL?)|[FLPT]A|ZS[OCHL]?|ZL[OCHL]?")
_VALVE = re.compile(r"(?i)\b(?:valves?|dampers?|vanne|ventil|válvula)\b")
_MACHINE = re.compile(r"(?i)\b(?:pumps?|motors?|compressors?|fans?|blowers?|contactors?|breakers?)\b")
_NUMBERED = re.compile(r"(?i)(?:\((\d\d?)\)|note (\d\d?))[:. –-]*(\w.+)")
_MANUAL = re.compile(r"(?i)manual(?:ly)?(?:$| (?:action|operat|only))|(?:by )?(?:the )?operator action")
_KEY = re.compile(r"(?:^|(?<=[\s,;:]))[\"']?([^\s,;:=\"']{1,4})[\"']? ?(?:=|:| [-–] ) ?")


@lru_cache(maxsize=2**12)
def is_mark(text: str) -> bool:
    """Whether a text can stand where a cause meets an effect, for an action or for none."""
    return text.lower() in _NO_MARK or bool(_MARK.fullmatch(text) or _SIGNAL_MARK.fullmatch(text))


def words_for(cell: Cell, legend: Mapping[str, str]) -> str | None:
    """What the legend says of a mark, or of the note that the mark refers to."""
    text, note = cell.text.casefold(), re.search(r"(?i)\((\d\d?)\)$|note ?(\d\d?)\)?$", cell.text)
    if text in legend:
        return legend[text]
    if note:
        return legend.get(f"note {note[1] or note[2]}")
    return legend.get("*") if text.endswith("*") else None


def meaning_of(cell: Cell, legend: Mapping[str, str]) -> Meaning | None:
    """What a mark says. None for no action. One that is not known is a trip, which is the safe reading."""
    text = cell.text.casefold()
    if cell.style.struck or text in _NO_MARK:
        return None
    words = words_for(cell, legend)
    # A numbered note says more about a trip, and takes it away only in so many words.
    if words and (text in legend or text.endswith("*") or _SECONDARY.search(words) or _MANUAL.match(words)):
        return _explained(words)
    return "secondary" if _SECONDARY.search(text) else "signal" if _SIGNAL_MARK.fullmatch(text) else "trip"


def legend_in(rows: Iterable[Row], grid: set[object]) -> dict[str, str]:
    """The words for each mark that a sheet explains, as "S = secondary action", "(1) delayed" or in two cells.

    `grid` has the cells to skip.
    """
    found: dict[str, str] = {}
    for row in rows:
        texts = [x.text for x in row.own.values() if x.address not in grid]
        pairs = [(a, b) for a, b in pairwise(texts) if len(a) < 4 < len(b) and len(texts) < 4]
        for parts in map(_KEY.split, texts):
            pairs += zip(parts[1::2], parts[2::2], strict=True)
        for mark, words in pairs:
            if is_mark(mark):
                found.setdefault(mark.casefold(), words)
        for note in filter(None, map(_NUMBERED.match, [" ".join(texts)])):
            found.setdefault(f"note {note[1] or note[2]}", note[3])
    return found


def _explained(words: str) -> Meaning:
    first = re.split(r"[;\n]|\. ", words.strip(" ="))[0].strip(" ,.")
    if re.match(r"(?i)(?:primary|safety|required|needed)", first) or re.search(
        r"(?i)\bunless|\bexcept", first
    ):
        return "trip"
    if _SECONDARY.search(first):
        return "secondary"
    if _MANUAL.match(first):
        return "signal"
    return "signal" if _SIGNAL.match(first) and not _ACTS.search(first) and " trip" not in first else "trip"


def kind_of_effect(texts: Sequence[str], tags: Sequence[str]) -> Meaning:
    """Whether an effect's headings make it a final element, a secondary action or only a signal."""
    words = "\n".join(texts)
    if tags and all(_SIGNAL_LETTERS.fullmatch(loop_of(x).letters) or loop_of(x).is_sensor for x in tags):
        return "signal"
    if _SIGNAL.search(words) and not _ACTS.search(words):
        is_valve = any(loop_of(x).is_valve and x in texts for x in tags)
        if not is_valve or re.search(r"(?i)status|indicat|reset|permissive", words):
            return "signal"
    return "secondary" if any(map(_SECONDARY.search, texts)) else "trip"


def tags_of_effect(texts: Sequence[str]) -> tuple[str, ...]:
    """The tags that an effect acts on, from its headings in the order in which they are to be trusted.

    In "V-101 inlet valve", the tag is only where the valve is.
    """
    listed = [tags for tags in map(equipment_in, texts) if tags]
    for tags in listed:
        if valves := tuple(x for x in tags if loop_of(x).is_valve or loop_of(x).is_solenoid):
            machines = (x for x in tags if loop_of(x).is_machine and _stops(x, texts))
            return (*valves, *machines)
    if not listed or (len(loop_of(listed[0][0]).letters) < 2 and any(map(_VALVE.search, texts))):
        return ()
    return tuple(x for x in listed[0] if loop_of(x).is_machine) or tuple(
        x for x in listed[0] if loop_of(x).letters == loop_of(listed[0][0]).letters
    )


def _stops(tag: str, texts: Sequence[str]) -> bool:
    return any(re.search(rf"(?i)\b(?:stop|trip)s? (?:\w+ )?{re.escape(tag)}", text) for text in texts)


@lru_cache(maxsize=2**12)
def names_output(text: str) -> bool:
    """Whether a heading plainly names a final element, or an action on something."""
    if len(text) > 120 or is_mark(text) or re.match(r"(?i)open (?:action|item|point|comment|issue)s\b", text):
        return False
    loops = [loop_of(tag) for tag in equipment_in(text)]
    is_tagged = any(x.is_valve or x.is_solenoid or x.is_machine for x in loops)
    return is_tagged or bool(COMMAND.match(text) or _VALVE.search(text) or _MACHINE.search(text))
