"""Doubts that a SIF's own words raise about its calculation: comments, notes and its requirements sheet."""

import math
import re
from collections.abc import Iterator
from functools import partial

from riskflow.findings import comments, texts
from riskflow.findings.comments import contradicted, is_about
from riskflow.findings.context import SifContext
from riskflow.findings.doubts import Doubt, adding, retested, tested_every, with_rows
from riskflow.findings.final_element_rules import device_words, final_rows
from riskflow.findings.texts import words_of
from riskflow.sil.roles import role_by_words
from riskflow.study.lists import SIF_TAG, tags_in
from riskflow.study.model import changed
from riskflow.study.restatements import TURNAROUND

_DEMANDS = re.compile(r"(?i)^demands?\b.*(?:/ ?|per )(?:yr|year)")
_TESTED = re.compile(
    r"(?i)(?:\btest(?:ed|s|ing)?\b|full stroke|carried out|performed)(?:\D|(?<=[A-Z])-?\d+)*?"
    rf"\b(?:every|each|(?:at|during|in) (?:the|a)|interval(?: of| is|:| =)?|(?=\d+[ -]\w+ interval)) ?{comments.TIME}"
)
_TEST_HEADER = re.compile(
    r"(?i)(?:proof )?test(?:ing|s)?(?: (?:procedure|requirements?|notes?|regime|method))?$"
)
_OF_EVERY_TEST = re.compile(
    r"(?i)(?!.*\b(?:unless|except|default|at least|maximum|SIF-?\d))"
    r"(?:all (?:SIFs are |proof )?test|(?:proof )?test(?:s|ing) (?:is|are|will|can)\b.*\bonly\b)"
)
_IN_FIGURES = {"other": 2, "second": 2, "two": 2, "three": 3, "four": 4, "five": 5, "six": 6, "ten": 10}
_SPELT = re.compile(rf"(?i)\b({'|'.join(_IN_FIGURES)})(?=[ -](?:year|month))")
_STOP = r"(?:turn-?around|shutdown|outage)s?\b(?! valve)"
_OFF_LINE = re.compile(
    rf"(?i)\btest\w* (?:\w+ ){{0,3}}(?:at|during|in) (?:\w+ ){{0,2}}{_STOP}"
    rf"|\bcan only be (?:fully )?(?:closed|stroked|shut) (?:at|during|in) (?:\w+ ){{0,2}}{_STOP}"
    rf"|\bfull (?:closure|stroke) (?:needs|requires) (?:\w+ ){{0,2}}{_STOP}"
    r"|\b(?:cannot|can't|not) be (?:\w+ )?tested on-?\s?line"
)
_ALSO_ON_LINE = re.compile(r"(?i)\b(?:also|again|and|or|annual\w*|yearly|(?:each|every|a) year|last|next)\b")
_NO_PROOF_TEST = re.compile(
    r"(?i)partial|\bpst\b|overhaul|replac|leak|diagnos|self-test|mission|assess|audit|review|train|inspect"
    r"|revised|reissued|updated"
)
_YEARLY = re.compile(r"(?i)\b(\d+)[ -]yearly|\bevery (\d+) years")
_OTHER_WORK = re.compile(r"(?i)overhaul|replac|renew|refurb|rebuil|chang|life")
_TEST_FINDS = re.compile(
    r"(?i)(?!.*(?:partial|\bpv?st\b|diagnos|\bDC\b|\bif\b|would|\bSFF\b))(?=.*\btest).*"
    rf"\b(?:allows|gives|credits|finds|reveals|detects|covers) (?:[a-z]+ ){{0,3}}{comments.NUMBER} ?%"
    r"(?! (?:leak|of (?:the )?(?:flow|span)))"
)
_COVERAGE = re.compile(
    rf"(?i)(?!.*(?:partial|\bpv?st\b|diagnos|\bDC\b)).*?(?:(?:coverage|\bPTC\b)\D{{0,12}}{comments.NUMBER} ?%"
    rf"|\b{comments.NUMBER} ?% (?:proof test )?coverage)"
)
_NOT_WORKED = re.compile(
    r"(?i)\b(?:not|never) (?:\w+ly )?(?:opened|closed|stroked|operated|moved|tripped|tested|exercised)\b"
    r"|\b(?:without|not) (?:open|clos|strok|operat|mov|tripp?|exercis)(?:e|ing)? the\b|\bexcluded from the\b"
)
_TESTED_OTHERWISE = re.compile(
    rf"(?i)partial|\bpst\b|on-?line|separate|month|quarter|annual|year|\bfull|\buntil|\bif\b|bypass valve|{_STOP}"
)
_BYPASS = re.compile(r"(?i)by-?pass|overrid|inhibit|\bmos\b|out of service|defeat")
_NO_HAZARD = re.compile(
    r"(?i)\b(?:while|with) the \w+ (?:is )?(?:shut down|off-?line|empty|cold|gas[ -]free|depressuri[sz]ed)"
    r"|\bduring the (?:\w+ )?(?:turn-?around|outage)"
)


def demand_rate_in_other_cells(f: SifContext) -> Iterator[Doubt]:
    """A doubt where an extra column gives a low demand SIF more than one demand a year."""
    sif = f.calculation.sif
    sheet = f.calculation.study.requirements.get(sif.id)
    origins = [sif.origin, *(row.origin for row in sif.subsystems), *([sheet.origin] if sheet else [])]
    for origin in origins if sif.low_demand else ():
        for header, text in origin.extra.items():
            if _DEMANDS.search(header) and re.fullmatch(comments.NUMBER, text) and float(text) > 1:
                yield contradicted(
                    f,
                    "The SIF is calculated in low demand mode",
                    f"{header} {text}",
                    sif.origin.of("mode"),
                    None,
                )


def fault_response_in_words(f: SifContext) -> Iterator[Doubt]:
    """A doubt where detected failures are taken to trip, and the requirements sheet has only an alarm."""
    sif = f.calculation.sif
    sheet = f.calculation.study.requirements.get(sif.id)
    names = [row.id for row in sif.subsystems if row.detected == "trip"]
    words = sheet.texts.get("on_fault", "") if sheet and names else ""
    if (
        sheet
        and re.search(r"(?i)alarm|repair", words)
        and not re.search(r"(?i)trip|shut|safe state|vote", words)
    ):
        reading = with_rows(sif.id, names, partial(changed, detected="repair"))
        yield contradicted(
            f,
            "Detected failures are assumed to trip the process",
            words,
            sheet.origin.of("on_fault"),
            reading,
        )


def interval_in_words(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a comment or note states a longer proof test interval than the one calculated."""
    sif, study = f.calculation.sif, f.calculation.study
    notes = [x for x in study.notes if sif.id in SIF_TAG.findall(x)]
    notes += study.settings.notes if len(study.sifs) == 1 else ()
    notes += filter(_OF_EVERY_TEST.match, comments.sentences(study.notes))
    general = comments.sentences([*words_of(texts.of_sif(f)), *dict.fromkeys(notes)])
    of_the_test = comments.sentences(
        x.words for x in texts.of_sif(f) if x.field == "procedure" or _TEST_HEADER.match(x.header)
    )
    for row in (x for x in sif.subsystems if x.test_interval):
        is_logic = f.calculation.roles.get(row.id) == "logic"
        for text in (
            *comments.sentences(comments.of_row(row)),
            *(x for x in general if is_about(x, f, row)),
        ):
            interval = _interval_in(f"Test: {text}" if text in of_the_test else text, f)
            if (
                not interval
                or _NO_PROOF_TEST.search(text)
                or (is_logic and text in general and not role_by_words(text))
            ):
                continue
            if interval > 1.02 * (row.test_interval or 0.0):
                reading = with_rows(sif.id, [row.id], partial(tested_every, hours=interval))
                what = f"{row.id} is calculated with a shorter test interval"
                yield contradicted(f, what, text, row.origin.of("test_interval"), reading)


def interval_in_years(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a comment gives in years the very number that the Test interval has in months."""
    for row in (x for x in f.calculation.sif.subsystems if x.test_interval):
        for words in filter(None, map(_YEARLY.search, comments.sentences(comments.of_row(row)))):
            interval = comments.hours(words[1] or words[2], "years")
            if math.isclose(interval, 12 * (row.test_interval or 0.0)) and not _OTHER_WORK.search(
                words.string
            ):
                reading = with_rows(f.calculation.sif.id, [row.id], partial(tested_every, hours=interval))
                what = f"{row.id} is calculated with a shorter test interval"
                yield contradicted(f, what, words.string, row.origin.of("test_interval"), reading)


def _interval_in(text: str, f: SifContext) -> float | None:
    """The hours between the tests that a sentence speaks of, by its own figure or by the study's turnarounds."""
    text = _SPELT.sub(lambda x: str(_IN_FIGURES[x[1].lower()]), text)
    if "except" in text and len(times := re.findall(rf"(?i)every {comments.TIME}", text)) > 1:
        return min(comments.hours(*x) for x in times)  # either may be this subsystem's
    if words := _TESTED.search(re.sub(r"(?<=\d[ -])(year|month)ly", r"\1 interval", text)):
        return comments.hours(words[1], words[2])
    if not _OFF_LINE.search(text) or _ALSO_ON_LINE.search(text):
        return None
    if words := re.search(rf"(?i){comments.NUMBER}[ -]?(years?|months?)", text):
        return comments.hours(words[1], words[2])
    return min((x.value for x in f.calculation.study.restatements if x.field == TURNAROUND), default=None)


def left_out_of_the_test(f: SifContext) -> Iterator[Doubt]:
    """A doubt where the test procedure does not operate a final element. It is tried as never tested."""
    sif, mission = f.calculation.sif, f.calculation.study.settings.mission_time
    procedure = comments.required(f, "procedure")
    if not _NOT_WORKED.search(procedure) or _TESTED_OTHERWISE.search(procedure):
        return
    for text in filter(_NOT_WORKED.search, re.split(r"[;,:]|\. ", procedure)):
        for row in (x for x in final_rows(f) if x.test_interval):
            kinds = set(re.findall("valve|breaker|contactor|damper", text.lower()))
            own = " ".join((row.id, *device_words(f, row))).lower()
            if is_about(text, f, row) if tags_in(text) else any(x in own for x in kinds):
                reading = (
                    with_rows(sif.id, [row.id], partial(tested_every, hours=mission)) if mission else None
                )
                what = f"{row.id} is calculated as proof tested"
                yield contradicted(f, what, text.strip(), row.origin.of("test_interval"), reading)


def coverage_in_words(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a comment gives a lower proof test coverage than the one calculated."""
    sif, study = f.calculation.sif, f.calculation.study
    general = comments.sentences(words_of(texts.of_sif(f)))
    for row in (x for x in sif.subsystems if x.coverage and study.settings.mission_time):
        is_final = f.calculation.roles.get(row.id) == "final"
        about = [x for x in general if is_about(x, f, row) and (is_final or role_by_words(x))]
        own = comments.of_row(row)
        if len(names := {x.name for x in row.members() if not x.nested}) == 1 or is_final:
            own = [*own, *(study.devices[x].reference or "" for x in sorted(names))]
        said = (*comments.sentences(own), *about)
        stated = {float(x[1] or x[2]) / 100: x.string for x in map(_COVERAGE.match, said) if x}
        stated |= {float(x[1]) / 100: x.string for x in map(_TEST_FINDS.match, own) if x}
        if stated and (best := max(stated)) < (row.coverage or 0.0) - 0.01:
            reading = with_rows(
                sif.id, [row.id], partial(retested, name="coverage", change=partial(min, best))
            )
            what = f"{row.id} is calculated with a higher proof test coverage"
            yield contradicted(f, what, stated[best], row.origin.of("coverage"), reading)


def bypass_in_words(f: SifContext) -> Iterator[Doubt]:
    """A doubt where the study gives a regular time in bypass that the PFDavg leaves out."""
    sif = f.calculation.sif
    if not sif.low_demand or any(row.test_duration for row in sif.subsystems):
        return
    said = [
        *texts.of_sif(f, *texts.ASIDES),
        *(x for row in sif.subsystems for x in texts.of_subsystem(f, row)),
    ]
    stated = [
        (text, x.source)
        for x in said
        for text in comments.sentences([_with_unit(x.header, x.words) if x.header else x.words])
        if x.field == "overrides" or _BYPASS.search(text)
    ]
    for text, source in stated:
        if (share := comments.share_of_time(text)) and not _NO_HAZARD.search(text):
            reading = adding(f"bypass {source}", share)
            yield contradicted(f, "The calculation includes no time in bypass", text, source, reading)


def _with_unit(header: str, text: str) -> str:
    """An extra cell as a statement, with the time a year that its header gives a bare number.

    >>> _with_unit("Bypass hours per year", "100"), _with_unit("Overrides", "Two a year")
    ('Bypass hours per year: 100 hours a year', 'Overrides: Two a year')
    """
    unit = re.search(r"(?i)\b(h|hrs?|hours|days)\b", header)
    is_bare = (
        unit and re.fullmatch(comments.NUMBER, text) and re.search(r"(?i)\b(?:y|yr|year|annual)", header)
    )
    return f"{header}: {text} {unit[1]} a year" if unit and is_bare else f"{header}: {text}"


RULES = (
    demand_rate_in_other_cells,
    fault_response_in_words,
    interval_in_words,
    interval_in_years,
    left_out_of_the_test,
    coverage_in_words,
    bypass_in_words,
)
