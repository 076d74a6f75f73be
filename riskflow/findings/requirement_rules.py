"""Doubts where a SIF's requirements or comments state another duty, speed or upkeep than was calculated."""

import re
from collections.abc import Iterator
from functools import partial

from riskflow.findings import comments, texts
from riskflow.findings.comments import contradicted, is_about
from riskflow.findings.context import SifContext
from riskflow.findings.doubts import Doubt, asking, retested, with_rows, with_sif
from riskflow.notation import plain
from riskflow.sil_bands import within
from riskflow.study.loops import equipment_in
from riskflow.study.model import Subsystem, changed

_IN_TIME = re.compile(rf"(?i)\b(?:within|in (?:less than|under)|in <) ?{comments.TIME}( of| from| after)?")
_MUST_ACT = re.compile(r"(?i)\b(?:must|shall|to) (?:close|open|shut|stop|trip|act)\b")
_BY_OTHERS = re.compile(r"(?i)alarm|operator|reset|manual|repair|restor|secondary|start(?:s|ing)? to|begin")
_DELAY = re.compile(
    rf"(?i)(?:delay(?:ed)?|\bTD|timer)(?: \w+)?[ :=]*{comments.TIME}|{comments.TIME} (?:\w+[ -])?(?:delay|timer)"
)
_PERSISTS = re.compile(rf"{_DELAY.pattern}|delay|\bfor >? ?\d")
_DELAY_HEADER = re.compile(r"(?i)(?:(?:time |trip )?delay(?: time)?|TD|timer)(?: ?\(\w+\))?")
_NO_TRIP_DELAY = re.compile(
    r"(?i)start|inhibit|bypass|overrid|\btest|deliver|\b(?:days?|weeks?|months?|years?)\b|\binclude[sd]\b|\bno delay"
)
_HIGH_DEMAND = re.compile(r"(?i)^(?!.*\blow\b).*\b(?:high[ -]demand|continuous(?: demand)?) mode")
_USED_AS_CONTROL = re.compile(
    r"(?i)^(?!.*\btest).*\b(?:routinely|normally|always|usually)\b.*\b(?:until|stopped by|ended by) the (?:trip|sif)\b"
)
_LEFT_BYPASSED = re.compile(
    r"(?i)\b(?:currently|permanently) (?:bypassed|overridden|inhibited|disabled|out of service)"
)
_IS_SIL = re.compile(r"(?i)(?:^|\()SIL ?([1-4])\b(?![ -]?(?:capab|certif|rated))")
_REPAIRED = re.compile(rf"(?i)\b(?:repair|restor)\w*(?: \w+){{0,2}} (?:within|in|takes?|of) {comments.TIME}")
_NO_PARTIAL_TEST = re.compile(
    r"(?i)\b(?:no|without) (?:\w+ or )?(?:partial[ -]stroke|PV?ST\b)(?!.*\b(?:fail|fault|problem))"
    r"|(?:partial[ -]stroke|\bPV?ST\b)\D{0,20} "
    r"(?:not (?:yet )?(?:fitted|installed|done|used|performed|possible)|disabled)"
)


def time_required(f: SifContext) -> Iterator[Doubt]:
    """A doubt where the requirements say "within 5 s", and the SIF or its final elements take longer."""
    calculation, sif = f.calculation, f.calculation.sif
    finals = [x for x in sif.subsystems if calculation.roles.get(x.id) == "final"]
    for text, source, field, _ in texts.of_sif(f):
        for words in filter(None, map(_IN_TIME.search, comments.clauses([text]))):
            if field not in ("description", "action", "safe_state") and not _MUST_ACT.search(words.string):
                continue
            # "Within 5 s" may be the stroke alone, but "within 5 s of the demand" is the whole response.
            rows = [x for x in finals if is_about(words.string, f, x)]
            is_all_named = len(rows) == 1 or bool(equipment_in(words.string))
            strokes = [x.response_time for x in rows if x.response_time]
            time = (
                calculation.response_time
                if words[3]
                else (max if is_all_named else min)(strokes, default=None)
            )
            limit = 3600 * comments.hours(words[1], words[2])
            if time and not within(time, limit) and not _BY_OTHERS.search(words.string):
                what = f"The {'SIF' if words[3] else 'final element'} takes {plain(time)} s"
                yield contradicted(f, what, words.string, source, None)


def delay_left_out(f: SifContext) -> Iterator[Doubt]:
    """A doubt where the study gives the trip a delay that is longer than the sensors and the logic are given."""
    sif, time = f.calculation.sif, f.calculation.response_time or 0.0
    strokes = [x.response_time or 0.0 for x in sif.subsystems if f.calculation.roles.get(x.id) == "final"]
    delay, text, source = max(_delays(f), default=(0.0, "", ""))
    if (time or sif.process_safety_time) and delay and not within(delay, time - max(strokes, default=0.0)):
        what = f"The response time is {plain(time)} s" if time else "No response time is given"
        yield contradicted(f, what, text, source, with_sif(sif.id, response_time=time + delay))


def _delays(f: SifContext) -> Iterator[tuple[float, str, str]]:
    """Each delay in the SIF's texts and in its marks in the matrix: its seconds, its words and its cell."""
    stated = []
    rows = (x for row in f.calculation.sif.subsystems for x in texts.of_subsystem(f, row))
    for x in (*texts.of_sif(f), *rows):
        is_bare = _DELAY_HEADER.fullmatch(x.header) and re.match(r"\d", x.words)
        unit = re.search(r"\((\w+)\)", x.header)
        said = [f"Delay {x.words} {unit[1] if unit else 's'}"] if is_bare else comments.clauses([x.words])
        pattern = _PERSISTS if x.field == "trip_point" else _DELAY
        stated += [(y, x.source) for y in said if pattern.search(y) and not _NO_TRIP_DELAY.search(y)]
    entry = f.calculation.study.own_matrix.entries.get(f.calculation.sif.id)
    stated += [
        (x.mark, str(x.address))
        for x in (entry.outputs if entry else ())
        if x.is_certain and not x.is_secondary
    ]
    for text, source in stated:
        plain_text = re.sub(r"(?i)^td ?(\d+)$", r"\1 s", text).replace(",", ".")
        if (words := re.search(comments.TIME, plain_text, re.IGNORECASE)) and not _BY_OTHERS.search(text):
            yield 3600 * comments.hours(words[1], words[2]), text, source


def duty_in_words(f: SifContext) -> Iterator[Doubt]:
    """A doubt where the SIF's own words give it a higher SIL or demand than calculated, or leave it bypassed."""
    sif = f.calculation.sif
    for text in comments.clauses(texts.words_of(texts.of_sif(f, "overrides"))):
        if re.search(r"(?i)\bnot?\b", text):
            continue
        is_frequent = (
            re.search(r"(?i)\bdemand|\b(?:on (?:an? )?)(?:real|genuine)\b", text)
            and (comments.how_often(text) or 0.0) > 1
        )
        if sif.low_demand and (is_frequent or _HIGH_DEMAND.search(text) or _USED_AS_CONTROL.search(text)):
            yield contradicted(
                f, "The SIF is calculated in low demand mode", text, sif.origin.of("mode"), None
            )
        elif _LEFT_BYPASSED.search(text):
            yield contradicted(f, "The SIF is calculated as in service", text, sif.origin, None)
    words = _IS_SIL.search(sif.description or "")
    if words and int(words[1]) > (f.required.sil or 0):
        source = sif.origin.of("description")
        yield contradicted(
            f, "The SIF is held to a lower SIL", words.string, source, asking(sil=int(words[1]))
        )


def repair_in_words(f: SifContext) -> Iterator[Doubt]:
    """A doubt where the requirements or a comment allow a longer repair than the MTTR."""
    general = comments.sentences(texts.words_of(texts.of_sif(f, "on_fault")))
    for group in f.calculation.groups_under:
        row, times = group.row, [x.mttr for x in group.own_items() if x.waiting_dd]
        said = (*comments.sentences(comments.of_row(row)), *(x for x in general if is_about(x, f, row)))
        for words in filter(None, map(_REPAIRED.search, said)) if times else ():
            hours = comments.hours(words[1], words[2])
            if not within(hours, max(times)):
                reading = with_rows(group.sif, [row.id], partial(_repaired_in, hours))
                what = f"{row.id} is calculated with a shorter MTTR"
                yield contradicted(f, what, words.string, row.origin.of("mttr"), reading)


def _repaired_in(hours: float, row: Subsystem) -> Subsystem:
    return retested(changed(row, mttr=row.mttr or hours), "mttr", partial(max, hours))


def partial_test_denied(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a partial test is credited, and a comment says that there is none."""
    for group in f.calculation.groups_under:
        row, tested = group.row, [x.device for x in group.own_items() if x.testing.partial_interval]
        general = comments.clauses(texts.words_of(texts.of_sif(f)))
        said = comments.clauses([*comments.of_row(row), *(x.description for x in tested)])
        said += [x for x in general if is_about(x, f, row)]
        for text in filter(_NO_PARTIAL_TEST.search, said) if tested else ():
            change = partial(retested, name="partial_coverage", change=partial(min, 0.0))
            what = f"{row.id} takes credit for a partial test"
            source = row.origin.of("partial_interval")
            yield contradicted(f, what, text, source, with_rows(group.sif, [row.id], change))


RULES = (time_required, delay_left_out, duty_in_words, repair_in_words, partial_test_denied)
