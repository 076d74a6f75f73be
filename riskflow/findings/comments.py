"""The free text beside a study's figures, as clauses that state something."""

import re
from collections.abc import Iterable
from functools import lru_cache

from riskflow.findings.context import SifContext
from riskflow.findings.doubts import Doubt, Reading, adding
from riskflow.notation import YEAR
from riskflow.sil.roles import role_by_words
from riskflow.study.further import YES, Further, further_in, remarks_in
from riskflow.study.lists import tags_in
from riskflow.study.model import Subsystem
from riskflow.trace.lookalikes import same_as

NUMBER = r"(\d+(?:\.\d+)?)"
TIME = (
    rf"{NUMBER}[ -]?(s|secs?|seconds?|min|mins|minutes?|h|hrs?|hours?|days?|weeks?|months?|y|yrs?|years?)\b"
)
_HOURS = {"s": 1 / 3600, "mi": 1 / 60, "h": 1.0, "d": 24.0, "w": 168.0, "mo": YEAR / 12, "y": YEAR}
PERIODS = {
    "year": YEAR,
    "yr": YEAR,
    "quarter": YEAR / 4,
    "month": YEAR / 12,
    "week": 168,
    "day": 24,
    "shift": 12,
}
_EACH = rf" ?(?:a |per |each |every |/ ?)({'|'.join(PERIODS)})"
_REGULAR_TIME = re.compile(rf"(?i){TIME}{_EACH}")
_PART_OF_A_TIME = re.compile(rf"(?i){TIME} (?:of|in|out of|per) (?:(?:each|every|an?|the) )?{TIME}")
_SOME_SHIFTS = re.compile(r"(?i)\b(?:day|night) shift|week|month|campaign|\bonly\b|\bonce\b|\btwice\b")
_COUNTS = {
    "once": 1,
    "twice": 2,
    "one": 1,
    "two": 2,
    "three": 3,
    "four": 4,
    "five": 5,
    "six": 6,
    "seven": 7,
    "eight": 8,
    "nine": 9,
    "ten": 10,
    "twelve": 12,
    "twenty": 20,
    "several": 3,
}
COUNT = rf"\b(\d+(?:\.\d+)?|{'|'.join(_COUNTS)})"
_SPELT_TIME = re.compile(rf"(?i){COUNT}(?= (?:hour|day|week|month))")
_REGULAR_EVENT = re.compile(rf"(?i){COUNT}(?:(?<=ce)| times){_EACH}")
_ONCE_IN = re.compile(rf"(?i)\b(?:once (?:in|every)|every) {TIME}")
# Anything else that is counted may be a task, such as a delivery.
_EVENTS = (
    "event|failure|time|incident|occurrence|occasion|case|demand|trip|blockage|leak|spill|upset|excursion|overfill"
    "|overflow|stoppage|breakdown|outage|error|mistake|fault|release|surge|slug|misse|losse"
)
_RECORD = re.compile(
    rf"(?i)(?<![\w.-]){COUNT}(?:(?<=ce)|(?: [a-z-]+)? (?:{_EVENTS})s\b)(?: [a-z]+(?:-\d+[a-z]?)?){{0,2}}? "
    rf"(?:(?:in|over|during|within) (?:the )?(?:(?:last|past) )?{COUNT} |(?:(?:in|over|during) the )?(?:last|past) )"
    r"(y(?:ears?|rs?)?|winters?|summers?|seasons?|months?)\b"
)
_EVENTS_EACH = re.compile(rf"(?i)(?<![\w.-]){COUNT} (?:{_EVENTS})s?{_EACH}\b")
_YEARS = re.compile(r"(?i)\b(?:between|from|in|over) ((?:19|20)\d\d)(?: and | to | ?[-–] ?)((?:19|20)\d\d)\b")
_UPKEEP = re.compile(
    r"(?i)\b(?:test|inspect|calibrat|check|clean|servic|review|audit|flush|us|fill|operat)ed $"
)
_SPELL = re.compile(rf"(?i)(?<!per )(?<!each )(?<!every )(?<![\d.]){TIME}")
_DAILY = re.compile(
    r"(?i)\b(?:daily|(?:every|each) (?:day|night)|7 days a week|(?:out of|in(?: every)?) 24)\b"
)
_SOMEONE = re.compile(
    r"(?i)\b(?:operator|technician|fitter|driver|attendant|crew|person|people|staff|worker|contractor|some(?:one|body)"
    r"|works?\b|manned|occup|attended|present)"
)
_IN_PASSING = re.compile(
    r"(?i)visit|\bround|patrol|brief|\bonce|twice|occasion|part of|\bun(?:manned|occupied|attended)|empty|away|absent"
    r"|elsewhere|outside|\bout of the|clear of|indoors|office|workshop"
)
_HALF = re.compile(
    r"(?i)(?<!than )(?<!under )\b(?:half|most) (?:of )?(?:the|each|every) (?:time|day|year)\b"
    r"|\b(?:throughout|all|whole|entire)(?: of)?(?: the| each| every)? (?:day|night)(?: ?shift)?\b"
)
# How often something is done is not how often it goes wrong.
A_TASK = re.compile(
    r"(?i)test|inspect|calibrat|check(?! valve)|clean|servic|maint|review|audit|\btrain|drill|replac|renew|during|while"
    r"|error|operator|manual|left |wrong|omit|forg[eo]t|done|perform|carried|opportun|less than|fewer than|<"
    r"|\b(?:transfer|batch|fill|(?:un|off)?load|deliver)"
)
SENTENCE = re.compile(r"[;\n]|\.(?: |$)")
_CLAUSE = re.compile(r"(?i), |\b(?:but|while|whereas)\b")
# What might be, or once was, says nothing against a figure.
_NOT_A_FACT = re.compile(
    r"(?i)\b(?:if|unless|when|whether|could|would|might|(?<!since )(?<!until )(?<!\bin )may|was|were|previous\w*"
    r"|former\w*|original\w*|option\w*|alternativ\w*|sensitivity|never|no longer|now)\b"
)


@lru_cache(maxsize=2**12)
def _sentences(text: str) -> tuple[str, ...]:
    return tuple(x.strip() for x in SENTENCE.split(text) if " " in x.strip() and not _NOT_A_FACT.search(x))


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


def share_of_time(text: str) -> float | None:
    """The share of all time that a text states.

    >>> share_of_time("Bypassed 6 hours a day"), share_of_time("Manned 30% of the time"), share_of_time("6 hours")
    (0.25, 0.3, None)
    """
    if words := _REGULAR_TIME.search(_SPELT_TIME.sub(lambda x: f"{count(x[1]):g}", text)):
        return min(1.0, hours(words[1], words[2]) / PERIODS[words[3].lower()])
    if (words := _PART_OF_A_TIME.search(text)) and float(words[3]) and not _SOME_SHIFTS.search(text):
        return min(1.0, hours(words[1], words[2]) / hours(words[3], words[4]))
    words = re.search(rf"(?i){NUMBER} ?% of the (?:time|year|day)", text)
    return min(1.0, float(words[1]) / 100) if words else None


def time_present(sentence: str) -> float | None:
    """The share of all time that a sentence on an occupancy gives, however its hours and its period are joined.

    >>> time_present("A fitter works a 12 h shift there, every day"), time_present("One visit in a 12 h shift, daily")
    (0.5, None)
    """
    if _IN_PASSING.search(sentence) or not _SOMEONE.search(sentence):
        return None
    spells = [hours(*x) for x in _SPELL.findall(sentence)]
    if spells:
        return min(spells) / 24 if min(spells) <= 24 and _DAILY.search(sentence) else None
    if words := re.search(rf"(?i)(?:occup|manned|presen)\w*(?: \w+){{0,2}}:? {NUMBER} ?%(?! of)", sentence):
        return min(1.0, float(words[1]) / 100)
    return 0.5 if _HALF.search(sentence) else None


def on_record(text: str) -> float | None:
    """The frequency per year that a text's record of events gives.

    >>> on_record("Failed 4 times in the last 5 years"), on_record("Tripped twice in 10 years")
    (0.8, 0.2)
    """
    if (words := _EVENTS_EACH.search(text)) and not (A_TASK.search(text) or "time" in words[0].lower()):
        return count(words[1]) * YEAR / PERIODS[words[2].lower()]
    text = _YEARS.sub(lambda x: f"in {int(x[2]) - int(x[1]) + 1} years", text)
    text = re.sub(r"(?<=times )in (?:19|20)\d\d\b", "in 1 year", text)
    words = _RECORD.search(text)
    if not words or _UPKEEP.search(text[: words.start()]):
        return None
    years = count(words[2] or "1") / (12 if words[3].lower().startswith("m") else 1)
    return count(words[1]) / max(1.0, years)


def how_often(text: str) -> float | None:
    """The frequency per year that a text gives an event. None if it may be that of a task.

    >>> how_often("Slug, twice a year"), how_often("Once in 4 years"), how_often("Tested twice a year")
    (2.0, 0.25, None)
    """
    if A_TASK.search(text):
        return on_record(text)
    if words := _REGULAR_EVENT.search(text):
        return count(words[1]) * YEAR / PERIODS[words[2].lower()]
    if (words := _ONCE_IN.search(text)) and float(words[1]):
        return YEAR / hours(words[1], words[2])
    return on_record(text)


def count(word: str) -> float:
    """A match of COUNT, as a number."""
    return float(_COUNTS.get(word.lower(), word))


def required(f: SifContext, field: str) -> str:
    """What a field of the SIF's requirements sheet says. Empty if it says nothing."""
    sheet = f.calculation.study.requirements.get(f.calculation.sif.id)
    return sheet.texts.get(field, "") if sheet else ""


def is_about(text: str, f: SifContext, row: Subsystem) -> bool:
    """Whether a sentence on the whole SIF can be about this subsystem, by its tags or else its words."""
    if tags := tags_in(text):
        return any(same_as(tag, row.tags) for tag in tags)
    return role_by_words(text) in (None, f.calculation.roles.get(row.id))


def contradicted(f: SifContext, what: str, words: str, source: object, reading: Reading | None) -> Doubt:
    """The doubt that `words` raise about `what` the calculation has."""
    message = f'{what}, but the study says "{words}".'
    remedy = "Correct the calculation, or the comment."
    listed = (x for row in f.calculation.sif.subsystems for x in row.listed)
    source = next((x.address for x in listed if words in x.text), source)
    return Doubt(f.finding("comment-differs", message, remedy, str(source)), reading)


def contradicted_by(f: SifContext, what: str, cell: Further, reading: Reading | None) -> Doubt:
    """The doubt that a further cell raises about `what` the calculation has."""
    return contradicted(f, what, str(cell), cell.address, reading)


def common_to_the_vote(f: SifContext, row: Subsystem, part: str, rate: float, words: str) -> Doubt:
    """The doubt that `words` give a vote's channels one `part`. It is tried as a device in series, of this λDU."""
    figure = rate * (row.test_interval or YEAR) / 2 if f.calculation.sif.low_demand else rate
    what = f"{row.id} is calculated as {row.voting}"
    return contradicted(f, what, words, row.origin.of("voting"), adding(f"the {part} of {row.id}", figure))


def of_row(row: Subsystem) -> list[str]:
    """The texts in a subsystem's extra columns, and the remarks on its tags in equipment lists."""
    if not (row.origin.extra or row.listed):
        return []
    ticked = (x for x in further_in(row.origin) if YES.fullmatch(x.text))
    return [*row.origin.extra.values(), *dict.fromkeys(remarks_in((*ticked, *row.listed)))]
