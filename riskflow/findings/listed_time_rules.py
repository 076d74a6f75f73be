"""Doubts about the times in further columns and lists. Unless it is known to be something else, a time counts."""

import math
import re
from collections.abc import Iterator
from functools import partial

from riskflow.findings import comments, texts
from riskflow.findings.context import ScenarioContext, SifContext, StudyContext
from riskflow.findings.credit_rules import OPERATORS, credited
from riskflow.findings.doubts import Doubt, credited_at, with_rows
from riskflow.findings.quantities import seconds_in
from riskflow.notation import plain
from riskflow.study.further import Further
from riskflow.study.model import Subsystem, changed

_HARM = r"(?:consequence|hazard|harm|event|overflow|overfill|rupture|burst|runaway|design|mawp|lel|lfl)"
_TO_HARM = re.compile(
    rf"time (?:(?:from|after) (?:the )?(\w+) )?(?:to|until|before) (?:\w+ ){{0,2}}{_HARM}\b.*"
)
_TO_ACT = re.compile(
    r"(?:max\w* )?time (?:available|to respond)\b.*|(?:available|allow\w+|max\w*) (?:operator )?(?:response )?time"
)
_NEEDED = re.compile(
    r"(?:operator|actual|measured|estimated) (?:response|action) time|time (?:required|needed|taken)\b.*"
)
_SLOWS = re.compile(
    r"\b(?:lag|delay|damp\w*|filter\w*|dead time|time constant|t\d\d|cycle time|coast\w*|run[ -]?down|stroke|travel"
    r"|clos\w+|shut\w*|response)\b"
)
# These times do not stand between the hazard and the safe state.
_APART = re.compile(
    r"open(?! to clos)|reset|return|restart|start|run[ -]?up|accel|pv?st\b|partial|test|calib|bypass|overrid|inhibit"
    r"|mos\b|purge|warm|power[ -]?up|autonom|hold|ride|alarm|\boff[ -]delay|discrep|deviation|mismatch|watchdog"
    r"|time-?out|fire|diagnos|repair|stall|withstand|locked rotor|overload|charg|retention|residence|histor|\blog"
    r"|display|hmi|hart|sync|max|\bmin(?:imum)?\b|limit|allow|requir|spec|target|accept|safety time|margin|avail"
    r"|\bair\b|spare|operator|time (?:to|from)|duration|interval|integral|derivative"
    r"|\bt[id]\b|toleran|\bblow-? ?down|depress|ouvert|öffn|a[pb]ertura"
)


def slower_elsewhere(a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a time beside a SIF's equipment, such as a damping, is longer than its response time.

    Any time in seconds counts. One in minutes counts only under a header that speaks of a delay.
    """
    compared = {(x.header, x.text) for x in a.study.restatements}
    for f in a.sifs.values():
        for row in (x for x in f.calculation.sif.subsystems if f.calculation.sif.process_safety_time):
            cells = (
                x for x in texts.cells_of(f, row) if (x.header.replace("_", " "), x.text) not in compared
            )
            seconds, cell = max(((_delay(x), x) for x in cells), default=(0.0, None))
            if cell and seconds > 1.05 * (row.response_time or 0.0):
                yield from _slower(f, row, seconds, cell)


def _delay(cell: Further) -> float:
    """The seconds for which a cell may hold the trip up, or 0."""
    if cell.subject == "alarms" or not (time := seconds_in(cell)) or _APART.search(cell.title):
        return 0.0
    return time.value if time.unit == "s" or _SLOWS.search(cell.title) else 0.0


def _slower(f: SifContext, row: Subsystem, seconds: float, cell: Further) -> Iterator[Doubt]:
    sif, what = f.calculation.sif, f"{cell.tag or row.id} is calculated with a shorter response time"
    total = (f.calculation.response_time or 0.0) - (row.response_time or 0.0) + seconds
    if total > (sif.process_safety_time or 0.0):
        reading = with_rows(sif.id, [row.id], partial(changed, response_time=seconds))
        yield comments.contradicted_by(f, what, cell, reading if row.response_time else None)


def harm_sooner_elsewhere(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a list gives a SIF less time from its trip to the harm than it takes to respond."""
    time = f.calculation.response_time
    for cell in (*texts.cells_of_sif(f), *f.calculation.sif.listed) if time else ():
        if _TO_HARM.fullmatch(cell.title) and (left := seconds_in(cell)) and left.value < (time or 0.0):
            what = f"The response time is {plain(time or 0.0)} s"
            yield comments.contradicted_by(f, what, cell, None)
            return


def operator_too_late_elsewhere(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a list leaves a credited operator less time than the study asks, or than the response takes."""
    least = 60 * a.study.settings.operator_time
    for layer in dict.fromkeys(x for cause in s.entered.causes for x in credited(cause, *OPERATORS)):
        times = [(time.value, x) for x in layer.further if (time := seconds_in(x))]
        left = [x for x in times if _is_time_left(x[1])]
        needed = [x for x in times if _NEEDED.fullmatch(x[1].title)]
        entered = [60 * layer.time_available] if layer.time_available else []
        # A sensor may raise other alarms too, so the row with the most time counts.
        left = [x for x in left if x[1].address[:3] == max(left)[1].address[:3]]
        available = min([x for x, _ in left] or entered, default=math.inf)
        against = [x for seconds, x in left if seconds < least]
        against += (x for seconds, x in sorted(needed)[:1] if seconds > available)
        for cell in against[:1]:
            message = f'"{layer.name}" is credited, but "{cell}" leaves the operator too little time.'
            finding = s.finding(
                "operator-time", message, "Remove the credit, or correct that cell.", cell.address
            )
            yield s.doubt(finding, credited_at([layer], 1), a.gates)


def _is_time_left(cell: Further) -> bool:
    words = _TO_HARM.fullmatch(cell.title)
    return bool((words and words[1] in (None, "alarm")) or _TO_ACT.fullmatch(cell.title))


RULES = (harm_sooner_elsewhere,)
SCENARIO_RULES = (operator_too_late_elsewhere,)
STUDY_RULES = (slower_elsewhere,)
