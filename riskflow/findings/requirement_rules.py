"""Doubts where a SIF's requirements or comments state another action, speed or upkeep than was calculated."""

import re
from collections.abc import Iterator
from functools import partial

from riskflow.findings import comments
from riskflow.findings.comments import contradicted, is_about
from riskflow.findings.context import SifContext
from riskflow.findings.doubts import Doubt, asking, retested, with_rows, with_sif
from riskflow.notation import plain
from riskflow.sil_bands import within
from riskflow.study.loops import equipment_in
from riskflow.study.model import Subsystem, changed
from riskflow.study.names import tag_key

_IN_TIME = re.compile(rf"(?i)\b(?:within|in (?:less than|under)|in <) ?{comments.TIME}( of| from| after)?")
_BY_OTHERS = re.compile(r"(?i)alarm|operator|reset|manual|repair|restor|secondary|start(?:s|ing)? to|begin")
_DELAY = re.compile(r"(?i)^(?!.*(?:start|inhibit|bypass|overrid)).*(?:delay|\bfor >? ?\d)")
_HIGH_DEMAND = re.compile(r"(?i)^(?!.*\blow\b).*\b(?:high[ -]demand|continuous(?: demand)?) mode")
_LEFT_BYPASSED = re.compile(
    r"(?i)\b(?:currently|permanently) (?:bypassed|overridden|inhibited|disabled|out of service)"
)
_IS_SIL = re.compile(r"(?i)(?:^|\()SIL ?([1-4])\b(?![ -]?(?:capab|certif|rated))")
_VERB = re.compile(r"(?i)\b(close|shut|open|stop|trip|start)s?\b")
_REPAIRED = re.compile(rf"(?i)\b(?:repair|restor)\w*(?: \w+){{0,2}} (?:within|in|takes?|of) {comments.TIME}")
_NO_PARTIAL_TEST = re.compile(
    r"(?i)\b(?:no|without) (?:partial[ -]stroke|PV?ST\b)(?!.*\b(?:fail|fault|problem))"
    r"|(?:partial[ -]stroke|\bPV?ST\b)\D{0,20} "
    r"(?:not (?:yet )?(?:fitted|installed|done|used|performed|possible)|disabled)"
)


def time_required(f: SifContext) -> Iterator[Doubt]:
    """A doubt where the requirements say "within 5 s", and the SIF or its final elements take longer."""
    calculation, sif = f.calculation, f.calculation.sif
    sheet = calculation.study.requirements.get(sif.id)
    stated = [(sif.description, sif.origin.of("description"))]
    stated += [(sheet.texts.get(x), sheet.origin.of(x)) for x in ("action", "safe_state") if sheet]
    finals = [x for x in sif.subsystems if calculation.roles.get(x.id) == "final"]
    for text, source in stated:
        for words in filter(None, map(_IN_TIME.search, comments.clauses([text]))):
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
    """A doubt where the Trip point has a delay that is longer than the sensors and the logic are given."""
    sif, time = f.calculation.sif, f.calculation.response_time
    strokes = [x.response_time or 0.0 for x in sif.subsystems if f.calculation.roles.get(x.id) == "final"]
    for text in comments.clauses([comments.required(f, "trip_point")]):
        words = re.search(comments.TIME, text, re.IGNORECASE) if _DELAY.search(text) else None
        delay = 3600 * comments.hours(words[1], words[2]) if words else 0.0
        if time and not (within(delay, time - max(strokes, default=0.0)) or _BY_OTHERS.search(text)):
            source = f.calculation.study.requirements[sif.id].origin.of("trip_point")
            reading = with_sif(sif.id, response_time=time + delay)
            yield contradicted(f, f"The response time is {plain(time)} s", text, source, reading)


def duty_in_words(f: SifContext) -> Iterator[Doubt]:
    """A doubt where the SIF's own words give it a higher SIL or demand than calculated, or leave it bypassed."""
    sif = f.calculation.sif
    for text in comments.clauses(comments.of_the_sif(f, "operating_modes")):
        if re.search(r"(?i)\bnot?\b", text):
            continue
        is_frequent = re.search(r"(?i)\bdemand", text) and (comments.how_often(text) or 0.0) > 1
        if sif.low_demand and (is_frequent or _HIGH_DEMAND.search(text)):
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


def action_differs(f: SifContext) -> Iterator[Doubt]:
    """A doubt where the cause and effect matrix opens a valve that the Output action closes, or the reverse."""
    entry = f.calculation.study.own_matrix.entries.get(f.calculation.sif.id)
    asked: dict[str, set[str]] = {}
    for sentence in comments.sentences([comments.required(f, "action")]) if entry else ():
        before, *parts = _VERB.split(sentence)
        # In "XV-1 closes and XV-2 opens", a tag's verb comes after it.
        for verb, text in zip(parts[::2], parts[1::2], strict=True) if not equipment_in(before) else ():
            for tag in equipment_in(re.split(r"(?i)\b(?:to|by|via|from)\b", text)[0]):
                asked.setdefault(tag_key(tag), set()).add(verb.lower().replace("shut", "close"))
    for output in entry.outputs if entry else ():
        marked, own = (output.action or "").lower(), asked.get(tag_key(output.name), set())
        if output.is_certain and len(own) == 1 and {marked, *own} == {"open", "close"}:
            message = (
                f"The cause and effect matrix {marked}s {output.name}, but the Output action {min(own)}s it."
            )
            yield Doubt(f.finding("stated-elsewhere", message, "Make them agree.", str(output.address)))


def repair_in_words(f: SifContext) -> Iterator[Doubt]:
    """A doubt where the Response to a fault, or a comment, allows a longer repair than the MTTR."""
    general = comments.sentences([comments.required(f, "on_fault")])
    for group in f.calculation.groups_under:
        row, times = group.row, [x.mttr for x in group.own_items() if x.waiting_dd]
        texts = (*comments.sentences(comments.of_row(row)), *(x for x in general if is_about(x, f, row)))
        for words in filter(None, map(_REPAIRED.search, texts)) if times else ():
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
        general = comments.clauses(comments.of_the_sif(f, "procedure"))
        texts = comments.clauses([*comments.of_row(row), *(x.description for x in tested)])
        texts += [x for x in general if is_about(x, f, row)]
        for text in filter(_NO_PARTIAL_TEST.search, texts) if tested else ():
            change = partial(retested, name="partial_coverage", change=partial(min, 0.0))
            what = f"{row.id} takes credit for a partial test"
            source = row.origin.of("partial_interval")
            yield contradicted(f, what, text, source, with_rows(group.sif, [row.id], change))


RULES = (time_required, delay_left_out, duty_in_words, action_differs, repair_in_words, partial_test_denied)
