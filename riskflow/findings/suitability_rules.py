"""Doubts where a SIF would not act on a cause that it is credited against."""

import re
from collections.abc import Iterator, Sequence

from riskflow.findings import comments, texts
from riskflow.findings.context import ScenarioContext, SifContext, StudyContext
from riskflow.findings.doubts import Doubt
from riskflow.findings.final_element_rules import final_rows
from riskflow.findings.sensor_rules import sole_trip
from riskflow.findings.texts import Text
from riskflow.study.loops import equipment_in, loop_of
from riskflow.study.names import tag_key

_WAYS = {"high": r"(?:more|high(?:er)?)", "low": r"(?:less|low(?:er)?|no|loss of)"}
_OF_LEVEL = {"high": r"over-?(?:flow|fill)", "low": r"blow-?(?:by|through)|runs? dry"}
_MITIGATES = re.compile(r"(?i)leak|rupture|break|burst")  # a low pressure trip may follow an overpressure
_MODES = (
    r"(?:re)?start[- ]?up",
    r"shut[- ]?down",
    "maintenance",
    "cleaning",
    "regeneration",
    "pigging",
    "filling",
)
_SWITCHED_OFF = re.compile(
    r"(?i)(?<!not )(?<!not be )\b(?:by-?passed|overridden|inhibited|disabled|defeated|inactive"
    r"|not (?:active|armed|in service))\b|^start[- ]?up (?:override|bypass|inhibit)$"
)
_BYPASS = re.compile(r"(?i)\bby-?pass")
_A_VALVE = r"(?:(?:the )?(?:[a-z]+ )?valves?(?: [\w-]*\d\w*)?|[\w-]*\d[\w/]*)"
_VALVES = (
    rf"{_A_VALVE}(?:(?:,| and| &| as well as)(?: also)? {_A_VALVE}"
    r"(?! (?:still|closes|shuts|isolates|stops|trips|remains|is (?!left|open))))*"
)
_GOES_ROUND = re.compile(
    rf"(?i)\b(?:a?round|across|past|spans|by-?passes|defeats|in parallel with) (?:both )?({_VALVES})"
    rf"|({_VALVES}) (?:is|are) (?:also |both )?(?:by-?passed|inside the by-?pass)"
)
_TRIP_VALVE = re.compile(r"(?i)\b(?:trip|shutdown|esd|sif|sis) valve")
_BRIEFLY = re.compile(r"(?i)\d ?(?:s|secs?|seconds?)\b|timer|\btimed\b|\balarm|\bone (?:channel|transmitter)")


def trips_the_other_way(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a low trip is credited against a high deviation of the same variable, or the reverse."""
    f = a.sifs.get(s.entered.sif or "")
    if not (f and (trip := sole_trip(f))):
        return
    (way, variable), description = trip, f.calculation.sif.description or ""
    if trip == ("low", "pressure") and _MITIGATES.search(description):
        return
    for cause in s.entered.causes:
        said = [
            x
            for x in texts.of_cause(s, a, cause)
            if x.field in ("deviation", "cause", "consequence", "description")
        ]
        nodes = [x.node or "" for x in texts.entries_of(s, a, cause)]
        own, theirs = _vessels([description]), _vessels([*nodes, *texts.words_of(said)])
        if (own and theirs and own.isdisjoint(theirs)) or _telling_of(way, variable, said):
            continue
        # Only a deviation is sure to be about what the SIF must sense. A level has plain consequences too.
        sure = [x for x in said if x.field == "deviation" or (variable == "level" and x.field != "cause")]
        if text := _telling_of("low" if way == "high" else "high", variable, sure):
            message = f'{s.entered.sif} trips on {way} {variable}, but is credited against "{text.words}".'
            remedy = "Credit the SIF that detects this deviation, or correct whichever is wrong."
            yield Doubt(s.finding("sensor-differs", message, remedy, text.source))
            return


def _vessels(said: Sequence[str]) -> set[tuple[str, str]]:
    loops = (loop_of(tag) for text in said for tag in equipment_in(text))
    return {(x.letters, x.number) for x in loops if x.letters in ("V", "T", "TK", "D", "R", "S")}


def _telling_of(way: str, variable: str, said: Sequence[Text]) -> Text | None:
    """The first text that tells of a deviation of this variable in this direction."""
    pattern = rf"\b{_WAYS[way]}(?: ?/ ?\w+| of)? {variable}\b|\b{variable}\W+{_WAYS[way]}$"
    pattern += rf"|\b(?:{_OF_LEVEL[way]})" if variable == "level" else ""
    return next((x for x in said if re.search(pattern, x.words, re.IGNORECASE)), None)


def off_when_needed(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where the SIF is bypassed in a mode of operation, such as start-up, in which a cause arises."""
    f = a.sifs.get(s.entered.sif or "")
    of_sif = texts.of_sif(f, *texts.ASIDES) if f else []
    off = [(y, x.source) for x in of_sif for y in comments.sentences([x.words]) if not _BRIEFLY.search(y)]
    for words, source in (
        (y, source) for x, source in off for y in comments.clauses([x]) if _SWITCHED_OFF.search(y)
    ):
        for mode in (
            x for x in _MODES if re.search(rf"(?i)(?:^|\b(?:during|at|in|on|for|and|or) (?:\w+ )?){x}", words)
        ):
            arises = re.compile(
                rf"(?i)(?<!not )\b(?:during|at|in|on) (?:\w+ )?{mode}\b(?! valve)|^{mode} (?:with|error)"
            )
            for cause in s.entered.causes:
                said = (x.words for x in texts.of_cause(s, a, cause) if x.field != "safeguards")
                clauses = (
                    x for x in comments.clauses(said) if not re.search(r"(?i)test|inspect|by-?passed", x)
                )
                if when := next(filter(arises.search, clauses), None):
                    message = f'{s.entered.sif} is credited against "{when}", but the study says "{words}".'
                    remedy = "Protect that cause in another way, or correct whichever is wrong."
                    yield Doubt(s.finding("comment-differs", message, remedy, source))
                    return


def valve_bypassed(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a cause is an open bypass, and that bypass goes round the SIF's own valve."""
    f = a.sifs.get(s.entered.sif or "")
    for cause in s.entered.causes if f else ():
        named = (cause.name, *(x.cause or "" for x in texts.entries_of(s, a, cause)))
        if not (f and any(map(_BYPASS.search, named))):
            continue
        for text in (x for x in texts.of_cause(s, a, cause) if x.field != "safeguards"):
            for words in comments.sentences([text.words]):
                if _is_round_the_trip(words, f):
                    message = (
                        f'{s.entered.sif} is credited against "{cause.name}", but the study says "{words}".'
                    )
                    remedy = "Protect that cause in another way, or correct whichever is wrong."
                    yield Doubt(s.finding("comment-differs", message, remedy, text.source))
                    return


def _is_round_the_trip(sentence: str, f: SifContext) -> bool:
    """Whether a sentence takes the flow round more of a vote's valves than it can spare."""
    if re.search(r"(?i)\b(?:no|not|cannot|locked|sealed|blinded|spaded|removed|test\w*)\b", sentence):
        return False
    passed = " ".join(x or y for x, y in _GOES_ROUND.findall(sentence))
    keys = set(map(tag_key, equipment_in(passed)))
    return bool(_TRIP_VALVE.search(passed)) or any(
        sum(tag_key(x) in keys for x in row.tags) > row.voting.n - row.voting.k for row in final_rows(f)
    )


RULES = (trips_the_other_way, off_when_needed, valve_bypassed)
