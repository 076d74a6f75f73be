"""Doubts where a comment makes a final element slower, less redundant or less well tested than calculated."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from riskflow.findings import comments, figures, plausible, texts
from riskflow.findings.comments import contradicted, is_about
from riskflow.findings.context import SifContext
from riskflow.findings.doubts import (
    Doubt,
    retested,
    tested_every,
    together,
    with_mission_time,
    with_rows,
    with_sif,
)
from riskflow.findings.final_element_rules import device_words, final_rows, solenoid_rate
from riskflow.findings.plausible import ROUNDING
from riskflow.notation import listing, plain
from riskflow.study.loops import equipment_in, loop_of
from riskflow.study.model import Subsystem, changed

_SOLENOID = r"(?:solenoid|SOV|pilot valve|[UX]Z?Y-?\d+)"
_HAS_SOLENOID = re.compile(rf"(?i)\b{_SOLENOID}")
_SHARED = re.compile(
    rf"(?i)\b(?:common|shared?|shares|sharing|same) (?:(?!and |cause|mode)[\w/-]+ ){{0,2}}{_SOLENOID}\b"
    rf"|\b{_SOLENOID} (?:\w+ ){{0,2}}(?:common|shared)\b(?![ -](?:cause|mode))"
)
_JUST_ONE = re.compile(rf"(?i)\b(?:one|single|a|1) (?:[\w/-]+ )?{_SOLENOID}\b|^{_SOLENOID}\b")
_FOR_ALL = re.compile(r"(?i)\b(?:both|all|the (?:two|three|pair))\b")
_NOT_SHARED = re.compile(
    r"(?i)\b(?:no|not|never|cannot|neither|without|each|own|per|apiece|separate|dedicated|individual|model|make|type"
    r"|design|vendor|supplier|spares?|data|rate|beta|reset|test\w*)\b"
)
_PARTIAL = re.compile(r"(?i)\bpart(?:ial(?:ly)?)?[ -](?:strok|travel|clos)|\bPVST\b|\bPST (?:only|test)")
_KIND_OF_TEST = re.compile(r"(?i)(?:proof )?test (?:type|method|scope)|type of (?:proof )?test")
_JUST_PARTIAL = re.compile(r"(?i)partial[ -]stroke(?: test)?|PVST")
_NO_MORE = re.compile(r"(?i)\b(?:only|just|merely|limited to|no more than|nothing but)\b")
_FULL = r"(?:full(?:y)?[ -](?:strok|clos|shut|travel)\w*|(?:strok|clos|shut)\w* (?:fully|completely))"
_NEVER_FULL = re.compile(rf"(?i)\b(?:never|no|not|cannot|without) (?:\w+ ){{0,2}}{_FULL}")
_TESTED_FULLY = re.compile(rf"(?i){_FULL}|\bfull (?:proof )?test|\bbetween\b|in addition|as well")
_NO_CREDIT = re.compile(r"(?i)credit|diagnos|information|future|option|provision")
_PROOF_TEST = re.compile(r"(?i)\b(?:proof|annual|yearly|periodic|the) test|\btest(?:ed|ing)?\b")
_WORKED = (
    r"\b(?:strok(?:ed|ing)|(?:full )?stroke\b|exercis|cycled|closed|shut\b|operated|tripped|prove[dn]|test)"
)
_ONLY_THEN = re.compile(
    rf"(?i)\bonly (?:\w+ ){{0,3}}{_WORKED}|{_WORKED}\w* (?:\w+ ){{0,2}}only\b|{_WORKED}[^,;.]*\bonly$"
    rf"|\b(?:cannot|can't|not|no|never) (?:\w+ ){{0,2}}{_WORKED}\w* (?:\w+ ){{0,2}}"
    r"(?:on-?\s?line|on stream|in service|in operation|while|between|except|outside)"
    rf"|(?<!leak )\btest(?:ing)? (?:needs|requires) (?!no )(?:\w+ ){{0,4}}"
    r"(?:off-?\s?line|shut-? ?down|outage|turn-?around)"
)
_AT_A_STOP = re.compile(r"(?i)\b(?:turn-?around|shut-?down|outage|stop)s?\b(?! valve)|\bevery\b|\bonce in\b")
_OTHER_TEST = re.compile(r"(?i)partial|\bpv?st\b|leak|annual|(?<!\d[ -])yearly|(?:each|every|a) year|bypass")
_LONG_TIME = re.compile(rf"(?i){comments.COUNT}[ -]?(year|yr|month)")


def _as_a_statement(text: texts.Text) -> str:
    """A cell's words or, under a header such as "Test type", what they say of the proof test."""
    is_the_test = _KIND_OF_TEST.fullmatch(text.header) and _JUST_PARTIAL.fullmatch(text.words)
    return f"{text.header}: {text.words} only" if is_the_test else text.words


def _remarks(f: SifContext) -> Iterator[tuple[Subsystem, str]]:
    """Each subsystem of final elements, with each cell that speaks of it."""
    rows = final_rows(f)
    general = [x.words for x in texts.of_sif(f) if x.field not in ("description", "trip_point")]
    for row in rows:
        own = (_as_a_statement(x) for x in texts.of_subsystem(f, row) if not x.field)
        about = (x for x in general if (equipment_in(x) or len(rows) == 1) and is_about(x, f, row))
        yield from ((row, x) for x in dict.fromkeys((*own, *about)) if " " in x and not _is_of_others(x, row))


def _is_of_others(text: str, row: Subsystem) -> bool:
    """Whether a text names valves, and none has the number of a tag of this subsystem."""
    named = {x.number for x in map(loop_of, equipment_in(text)) if x.is_valve}
    return bool(named and row.tags) and named.isdisjoint(loop_of(x).number for x in row.tags)


def _is_shared(sentence: str) -> bool:
    is_one = _SHARED.search(sentence) or (_JUST_ONE.search(sentence) and _FOR_ALL.search(sentence))
    return bool(is_one) and not _NOT_SHARED.search(sentence)


def _common_solenoid(f: SifContext, row: Subsystem, text: str) -> Iterator[Doubt]:
    """The doubt that redundant valves have one solenoid. It is tried as one more device in series."""
    if row.voting.k == row.voting.n or not _HAS_SOLENOID.search(text):
        return
    words = next(filter(_is_shared, comments.sentences([text])), None)
    is_calculated = any(
        x.voting.k == x.voting.n
        and all(loop_of(tag).is_solenoid for tag in x.tags)
        and any(map(_HAS_SOLENOID.search, (x.id, *x.tags, *device_words(f, x))))
        for x in f.calculation.sif.subsystems
    )
    if words and not is_calculated:
        yield comments.common_to_the_vote(f, row, "solenoid", solenoid_rate(f), words)


def _slower(f: SifContext, row: Subsystem, text: str) -> Iterator[Doubt]:
    """The doubt that a final element takes longer to act than its Response time."""
    seconds, calculation = figures.stroke_time(text), f.calculation
    if not seconds or seconds <= ROUNDING * (row.response_time or calculation.response_time or 0.0):
        return
    reading = with_rows(calculation.sif.id, [row.id], partial(changed, response_time=seconds))
    if calculation.response_time is None:
        reading = with_sif(calculation.sif.id, response_time=seconds)
    what = f"{row.id} is calculated as faster than {plain(seconds)} s"
    doubt = contradicted(f, what, text, row.origin.of("response_time"), reading)
    yield Doubt(doubt.finding, reading, is_quiet=not row.response_time)


def _partly_tested(f: SifContext, row: Subsystem, text: str) -> Iterator[Doubt]:
    """The doubt that a valve's proof test is a partial stroke. It is tried at the usual coverage of one."""
    most = plausible.USUAL_PARTIAL_COVERAGE
    if not (row.test_interval and _PARTIAL.search(text)) or (row.coverage or 1) <= most:
        return
    if _TESTED_FULLY.search(_NEVER_FULL.sub("", text)) or _NO_CREDIT.search(text):
        return
    # Where a partial test is calculated too, the words may be about that one.
    is_apart = any(row.of_member(x, "partial_interval") for x in row.members())
    for words in (x for x in figures.standing(text) if _PARTIAL.search(x)):
        is_all = _NEVER_FULL.search(text) or (_NO_MORE.search(words) and _PROOF_TEST.search(words))
        is_other = re.search(r"(?i)monthly|quarterly|weekly", words) or is_apart
        if is_all and (not is_other or re.search(r"(?i)\bnever\b|proof test is", text)):
            reading = with_rows(f.calculation.sif.id, [row.id], partial(_covering, most))
            if not f.calculation.study.settings.mission_time:
                reading = together(reading, with_mission_time(plausible.USUAL_MISSION))
            what = f"{row.id} is calculated with a full proof test"
            yield contradicted(f, what, words, row.origin.of("coverage"), reading)
            return


def _covering(most: float, row: Subsystem) -> Subsystem:
    return retested(changed(row, coverage=row.coverage or most), "coverage", partial(min, most))


def _seldom_worked(f: SifContext, row: Subsystem, text: str) -> Iterator[Doubt]:
    """The doubt that a final element can be operated only at stops, which are further apart than its tests."""
    if not (row.test_interval and _LONG_TIME.search(text)) or _OTHER_TEST.search(text):
        return
    said = figures.standing(text)
    if any(map(_ONLY_THEN.search, said)) and _AT_A_STOP.search(text):
        spans = (comments.count(n) * comments.hours("1", x) for y in said for n, x in _LONG_TIME.findall(y))
        if (interval := min(spans, default=0.0)) > ROUNDING * row.test_interval:
            reading = with_rows(f.calculation.sif.id, [row.id], partial(tested_every, hours=interval))
            what = f"{row.id} is calculated with a shorter test interval"
            yield contradicted(f, what, text, row.origin.of("test_interval"), reading)


def solenoid_listed_twice(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a valve list gives the valves of a vote one solenoid."""
    for row in (x for x in final_rows(f) if x.listed):
        valves: dict[str, set[str]] = defaultdict(set)
        for cell in (x for x in row.listed if _HAS_SOLENOID.search(x.header) and not x.is_of_a_pilot):
            if len(named := equipment_in(cell.text)) == 1 and loop_of(named[0]).is_solenoid:
                valves[named[0]].add(cell.tag)
        for solenoid, own in valves.items():
            if len(own) > row.voting.n - row.voting.k:
                yield from _common_solenoid(f, row, f"{listing(sorted(own))} share the solenoid {solenoid}")


def final_element_in_words(f: SifContext) -> Iterator[Doubt]:
    """A doubt for each comment against a final element's redundancy, speed or proof test."""
    for row, text in _remarks(f):
        for rule in (_common_solenoid, _slower, _partly_tested, _seldom_worked):
            yield from rule(f, row, text)


RULES = (final_element_in_words, solenoid_listed_twice)
