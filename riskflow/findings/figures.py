"""The figures in a remark, known by their units and not by the words around them."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache

from riskflow.findings import comments
from riskflow.notation import YEAR

_FIGURE = r"(?<![\w.,/-])(\d{1,3}(?:,\d{3})+|\d+(?:[.,]\d+)?)(?:(?:e| ?[x×] ?10\^?)([-−]\d{1,2}))?"
_PERIOD = "|".join(comments.PERIODS)
_EACH = r" ?(?:a |an |per |each |every |/ ?)"
# A figure that is history, or that the remark itself sets aside.
_SET_ASIDE = re.compile(
    r"(?i)\b(?:supersed|previous|former|original|obsolete|withdrawn|replac|correct(?:ed|s) from|compar|sensitivity)"
    r"|\b(?:no longer|now|before|until|prior to|old|earlier|instead of|rather than|was \d|since then|none since"
    r"|(?:reduced|down|changed|revised) from|not (?:used|applicable|required|needed|relevant)|do(?:es)? not apply)\b"
)
_SUPPOSED = re.compile(r"(?i)\b(?:if|unless|would|could|might|option\w*|alternativ\w*)\b")
_RATE = re.compile(
    rf"(?i){_FIGURE}(?: ?(FITs?)\b|(?: failures)?{_EACH}(h|hr|hour|y|yr|year)\b|(?= ?(?:$|[,)])| (?:for|in|with)\b))"
)
_PER_MILLION = re.compile(
    r"(?i)(?<=\d)(?: failures)? ?(?:per |/ ?)(?:10\^6|10⁶|1e6|million) ?h(?:rs?|ours)?\b"
)
_OTHER_RATE = re.compile(
    r"(?i)(?:\b|λ)(?:DD|SU|SD|PF[DH]\w*)\b|λ[SD]\b|\b(?:safe|spurious|detected|total|overall|all modes|probab\w*"
    r"|demand\w*|target|tolerable|test\w*|cycles?|strok(?:ed|es))\b"
)
_FREQUENCY = re.compile(rf"(?i)(?<!\d to )(?<!– ){_FIGURE}{_EACH}(?:year|yr|y)\b")
_OTHER_FREQUENCY = re.compile(
    r"(?i)[$£€]|cost|price|total|\bsum|\ball\b|demand|range|limit|generic|typical|\bx\b|×|\b(?:not?|of which)\b"
)
_APPENDED = re.compile(
    r"(?i)(.*[a-z]{3}.*?)(?:[,:]| [-–]| ?\() ?(?:(?:about|approx\w*\.?|around|roughly|typically) |~ ?)?"
    r"((?:[\d.]+(?:e-?\d+)?|once|twice|\w+ times)[\w /]{1,20})\)?\.?"
)
_BLAME = re.compile(r"(?i)error|operator|manual\w*|left |wrong|omit|forg[eo]t")
_AN_OCCASION = re.compile(
    r"(?i)\b(?:after|before|when|each|every|task|operation|sampl|draining|of which|total)"
)
_PER_TASK = re.compile(
    rf"(?i)(?:{_FIGURE} ?(%)?(?: [a-z]+)? ?|\bis |^)(?:per |/ ?|(?<=% )of |(?:for|on) each )"
    rf"(?!(?:{_PERIOD}|y|h|hr|hour|annum)\b)[a-z]"
)
_ONE_IN = re.compile(r"(?i)\b(?:1|one)(?: [a-z]+)? in (\d+) (?!y|month)[a-z]")
_TASKS = re.compile(
    rf"(?i){comments.COUNT}(?! (?:h|hrs?|hours?|min\w*|days?|weeks?|months?)\b)(?: [a-z-]+){{0,3}}?{_EACH}({_PERIOD})\b"
)
_LEVEL = re.compile(r"(?i)\bSIL ?([1-4])\b")
_TIED = re.compile(r"(?i)\b(?:only|requir\w+|needs?|must|(?:at|with|for|if|when) (?:an? )?HFT)\b|\(HFT")
_TOLERANCE = re.compile(
    r"(?i)\b(?:HFT|fault tolerance)(?: of)? ?[=≥>:]* ?(\d)|\b(\d)oo(\d)"
    r"|\b(single|simplex|alone|non-redundant|without redundancy)\b|\b(?:redundan|duplex|dual\b|in pairs)"
)
_AS_BUILT = re.compile(
    r"(?i)\b(?:supplied|installed|fitted|delivered|purchased|bought|as[ -]built|ours|we have|here)\b"
)
_SEVERAL = re.compile(r"(?i)\b(?:not|two|three|both|pair|each|per|together|total|combined|[2-9] ?[x×])\b")
_DEAD = r"(?:fatalities|deaths|dead(?![ -](?:leg|head|end|band))|killed|lives|die)\b"
_PEOPLE = r"(?:people|persons|operators|workers|staff|men)"
_BETWEEN = rf"(?:(?:{_PEOPLE}|or more|on-?site|off-?site|potential|possible|are|be|could|may) )*"
_FROM = r"(?:\w+(?: to | or | ?[-–] ?))?"
_DEATHS = re.compile(
    rf"(?i)(?<![\w.-])(?:\d+-)?{comments.COUNT}\+? {_BETWEEN}{_DEAD}"
    rf"|\b(?:kill(?:s|ing)?|deaths? of|fatalities:) (?:up to |about )?{_FROM}{comments.COUNT}"
    rf"(?: {_PEOPLE}| ?(?:$|[,.;)]))"
)
_FLOW = re.compile(
    rf"(?i){_FIGURE} ?(kg|te?|tonnes?|lb|[ns]?m[3³]|l|(?=gpm|mmscfd))"
    r"(?: ?/ ?| per |(?=gpm|mmscfd))(h|s|min|d|gpm|mmscfd)"
)
_IN_KG = {"kg": 1.0, "t": 1e3, "te": 1e3, "tonne": 1e3, "tonnes": 1e3, "lb": 0.4536}
_AN_HOUR = {"s": 3600, "min": 60, "d": 1 / 24}
_PHRASE = re.compile(r"(?i), |\(|\b(?:but|while|whereas|and|against|versus|vs|with)\b")
_LOAD = re.compile(r"(?i)requir|\bneed|\bload|demand|inflow|\b(?:pump|compressor|blower|feed|well)s?\b")
_CAPACITY = re.compile(
    r"(?i)capacity|\b(?:rated|rating|sized|certified|pass(?:es)?|relieves?|handles?|good for)\b"
)
_ARISES = re.compile(
    r"(?i)\brate\b|flow|blow-?(?:by|through)|\bcase\b|generat|\bgives?\b|deliver|relie|scenario"
)
_NO_LOAD = re.compile(
    r"(?i)\b(?:normal|design flow|throughput|flare|header|other|another|separate\w*|covered|not)\b"
)
_SECONDS = re.compile(rf"(?i)(?<![\w.-]){comments.NUMBER} ?(s|secs?|seconds?|min|mins|minutes?)\b")
_STROKE = re.compile(
    r"(?i)\b(?:strok\w+|clos(?:ing|ure)|travel|valve response) (?:time|test|speed|took|takes|measured|\d)"
    r"|\bto (?:close|shut|stroke)\b"
    r"|\b(?:clos|shut|strok)\w* (?:\w+ )?in (?!less|under)|\btimed at"
)
_NO_STROKE = re.compile(
    r"(?i)limit|allow|\bmax|requir|accept|must|shall|within|[<≤]|safety time|\bPST\b|partial|open|reset|delay"
    r"|alarm|operator|manual|hand|margin|spec|target|criteri|budget|\bSRS\b|available|overall|total"
)


def _value(words: re.Match[str]) -> float:
    digits = re.sub(r"(?<!^0),(?=\d{3}\b)", "", words[1]).replace(",", ".")
    return float(f"{digits}e{(words[2] or '0').replace('−', '-')}")


@lru_cache(maxsize=2**12)
def standing(text: str) -> tuple[str, ...]:
    """The sentences of a remark whose figures still hold. Unlike `comments.sentences`, they may tell of the past.

    >>> standing("There were 3 leaks in 2 years. It could be 4"), standing("3 leaks in 2 years; now relined")
    (('There were 3 leaks in 2 years',), ())
    """
    if " " not in text or _SET_ASIDE.search(text):
        return ()
    return tuple(x.strip() for x in comments.SENTENCE.split(text) if x.strip() and not _SUPPOSED.search(x))


@lru_cache(maxsize=2**12)
def rates_in(text: str) -> tuple[tuple[float, str], ...]:
    """The failure rates per hour in a remark that may be a λDU, each with its sentence.

    >>> [rate for rate, _ in rates_in("Dirty duty: 3E-6 /h. 500 FIT with a seal. Safe failures 9E-6 /h")]
    [3e-06, 5e-07]
    """
    found = []
    for sentence in standing(text):
        for clause in (x for x in sentence.split(", ") if not _OTHER_RATE.search(x)):
            for words in _RATE.finditer(_PER_MILLION.sub("e-6 /h", clause)):
                is_yearly = (words[4] or "").lower().startswith("y")
                rate = _value(words) / (1e9 if words[3] else YEAR if is_yearly else 1)
                if rate < 1e-4:  # a larger number is no failure rate
                    found.append((rate, sentence))
    return tuple(found)


def frequency_in(sentence: str) -> float | None:
    """The frequency per year that a sentence on a cause gives, as a record of events or as a plain figure.

    >>> frequency_in("Six blockages in three winters"), frequency_in("The site log gives 1.5 /yr")
    (2.0, 1.5)
    """
    words = _FREQUENCY.search(sentence)
    is_remark = words and re.search(r"[A-Za-z]{3}", sentence[: words.start()])
    if words and is_remark and not (_OTHER_FREQUENCY.search(sentence) or comments.A_TASK.search(sentence)):
        return _value(words)
    return comments.on_record(sentence)


def frequency_appended(cause: str) -> float | None:
    """The frequency per year that follows a cause, after a comma or in brackets, unless it may be a task's.

    >>> frequency_appended("Operator opens the drain, twice a year"), frequency_appended("Error in loading (9/yr)")
    (2.0, None)
    """
    words = _APPENDED.fullmatch(cause.strip())
    if not words or comments.A_TASK.search(_BLAME.sub("", words[1])) or _AN_OCCASION.search(words[1]):
        return None
    figure = _FREQUENCY.fullmatch(words[2])
    return _value(figure) if figure else comments.how_often(words[2])


@lru_cache(maxsize=2**12)
def frequencies_listed(text: str) -> tuple[float, ...]:
    """The frequencies of the causes that one cell lists, each with its own.

    >>> frequencies_listed("Loop fails (0.1/yr) or drain left open (0.3/yr)")
    (0.1, 0.3)
    """
    parts = re.split(r"[;\n]|(?<=\))(?:,? or|,| \+|(?= [A-Z\d])) ", text)
    if len(parts) < 2 or _SET_ASIDE.search(text):
        return ()
    return tuple(filter(None, map(frequency_appended, parts)))


def tasks_a_year(sentences: Sequence[str], entered: float) -> float | None:
    """How often a task is done, where these sentences give the entered figure as a chance for each task.

    >>> tasks_a_year(["0.01 per batch", "20 batches a month"], 0.01), tasks_a_year(["0.01 per batch", "20 a year"], 0.2)
    (240.0, None)
    """
    chances = [
        _value(x) / (100 if x[3] else 1) if x[1] else entered
        for text in sentences
        for x in _PER_TASK.finditer(text)
        if x[1]
        or re.search(r"(?i)per (?:task|operation|opportunity|batch|deliver|transfer|fill|start)", text)
    ]
    chances += [1 / int(x) for text in sentences for x in _ONE_IN.findall(text) if int(x)]
    if not any(math.isclose(x, entered) for x in chances):
        return None
    counts = (
        comments.count(x[1]) * YEAR / comments.PERIODS[x[2].lower()]
        for text in sentences
        for x in _TASKS.finditer(text)
        if not re.search(r"(?i)test|inspect|audit|train", text)
    )
    return max(counts, default=None)


@lru_cache(maxsize=2**12)
def sil_at(text: str, hft: int) -> int | None:
    """The SIL that a remark allows at a fault tolerance. None unless it ties a SIL to one.

    >>> [sil_at("SIL 2 alone, SIL 3 as 1oo2", x) for x in (0, 1)], sil_at("SIL 3 needs HFT 1", 0), sil_at("SIL 3", 0)
    ([2, 3], 2, None)
    """
    allowed = []
    for sentence in standing(text):
        levels = [int(x) for x in _LEVEL.findall(sentence)]
        needed = [
            int(x[1]) if x[1] else int(x[3]) - int(x[2]) if x[2] else int(not x[4])
            for x in _TOLERANCE.finditer(sentence)
        ]
        needed = list(dict.fromkeys(needed))
        # "Redundant PLC, SIL 3" tells what a device is, and sets no condition.
        is_tied = len(levels) > 1 or needed == [0] or _TIED.search(sentence)
        if not is_tied or re.search(r"(?i)\bnot? (?:redundan|need|requir)|internal", sentence):
            continue
        if needed == [0] and len(levels) == 1 and _AS_BUILT.search(sentence) and not _SEVERAL.search(text):
            allowed += levels  # the plant has the single one, whatever the Voting says
        elif len(levels) == len(needed):
            allowed += [level + hft - need for level, need in zip(levels, needed, strict=True)]
        elif levels and needed:
            allowed.append(max(levels) + hft - max(needed))
    return max(0, *allowed) if allowed else None


@lru_cache(maxsize=2**12)
def deaths_in(text: str) -> float:
    """The most deaths that a text counts, or 0. An open range counts as its least.

    >>> deaths_in("2-4 fatalities"), deaths_in("Kills 3"), deaths_in("2 or more deaths"), deaths_in("Cat 4 fatality")
    (4.0, 3.0, 2.0, 0.0)
    """
    counts = (comments.count(x[1] or x[2]) for x in _DEATHS.finditer(text))
    return max(counts, default=0.0)


@lru_cache(maxsize=2**12)
def is_overloaded(text: str) -> bool:
    """Whether a remark on a relief device gives it a capacity below the flow that it must pass.

    >>> is_overloaded("Rated 9000 kg/h; load 11 t/h"), is_overloaded("Required capacity 9 t/h, rated 11 t/h")
    (True, False)
    """
    if len(_FLOW.findall(text)) < 2 or _SEVERAL.search(text):
        return False
    capacities: dict[str, float] = {}
    loads = []
    for phrase in (x for sentence in standing(text) for x in _PHRASE.split(sentence)):
        if len(flows := list(_FLOW.finditer(phrase))) != 1 or _NO_LOAD.search(phrase):
            continue
        amount, period = flows[0][3].lower().replace("³", "3"), flows[0][4].lower()
        unit = "kg" if amount in _IN_KG else amount or period
        flow = _value(flows[0]) * _IN_KG.get(amount, 1.0) * _AN_HOUR.get(period, 1)
        if _CAPACITY.search(phrase) and not _LOAD.search(phrase):
            capacities[unit] = capacities.get(unit, 0.0) + flow
        elif _LOAD.search(phrase) or _ARISES.search(phrase):
            loads.append((unit, flow))
    return any(flow > 1.001 * capacities.get(unit, math.inf) for unit, flow in loads)


@lru_cache(maxsize=2**12)
def stroke_time(text: str) -> float | None:
    """The seconds that a remark says a valve takes. A limit is not that, and of several times the best counts.

    >>> stroke_time("Took 1 min to close, limit 20 s"), stroke_time("Closing time must be below 20 s")
    (60.0, None)
    """
    if not _SECONDS.search(text):
        return None
    said = standing(
        re.sub(r"(?i)\bwas (?=\d)", "is ", text) if re.search(r"(?i)\bla(?:te)?st\b", text) else text
    )
    phrases = [y for x in said for y in _PHRASE.split(x) if not _NO_STROKE.search(y)]
    if not any(_STROKE.search(x) and _SECONDS.search(x) for x in phrases):
        return None
    return min(round(3600 * comments.hours(*x), 3) for phrase in phrases for x in _SECONDS.findall(phrase))
