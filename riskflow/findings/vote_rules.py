"""Doubts where a SIF's own words give it less redundancy than its Voting."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import combinations

from riskflow.findings import comments, texts
from riskflow.findings.comments import contradicted, is_about
from riskflow.findings.context import SifContext
from riskflow.findings.doubts import Doubt, failing_at, needing, with_device, with_rows
from riskflow.findings.final_element_rules import final_rows
from riskflow.findings.lopa_comment_rules import ABSENT
from riskflow.findings.quantities import HOW_MANY
from riskflow.findings.texts import words_of
from riskflow.sil.roles import role_by_words
from riskflow.study.further import VOTE_IN_THE_TITLE, Further, further_in
from riskflow.study.lists import tags_in
from riskflow.study.loops import equipment_in, loop_of
from riskflow.study.model import Subsystem
from riskflow.study.names import tag_key

_ABSENT = re.compile(rf"(?i)\b(?:{ABSENT})\b")
_ALL_NEEDED = re.compile(
    r"(?i)\b(?:both|all)\b[^.;]*\b(?:must|have to|need to|required to) (?:close|open|shut|stop)"
    r"|^(?!.*(?:vent|blow|open|dump|depress)).*\bparallel (?:\w+ )?(?:lines|feeds|trains|inlets|outlets|runs)\b"
)
_LINE = r"((?:flow|pipe)?line|riser|outlet|inlet|feed|train|branch|header|leg|pipe)"
_PLACED = re.compile(
    rf"(?i)\b(?:on|in|isolates|closes|shuts) (?:the )?((?:[\w-]+ ){{0,2}}?){_LINE}\b( [A-D1-4]\b)?"
)
_SEVERAL_LINES = re.compile(
    rf"(?i)\b(?:(?:one(?: valve)? (?:on|in|for) each|one(?: valve)? per|through either) (?:\w+ )?{_LINE}"
    rf"|(?:on|in) (?:two )?(?:separate|different) {_LINE}e?s|(?:are|valves|piped|installed) in parallel)\b"
)
_EVERY_LINE = re.compile(
    r"(?i)\b(?:shuts?|closes?|isolates?)(?: in| off)? (?:both|the two) (?:[a-z]+ )?"
    r"(?:riser|(?:flow|pipe)?line|inlet|outlet)s\b(?!')"
)
_FLUIDS = {
    "gas",
    "oil",
    "steam",
    "water",
    "hydrogen",
    "nitrogen",
    "oxygen",
    "condensate",
    "acid",
    "caustic",
    "diesel",
}
_STREAMS = _FLUIDS | {
    "flowline",
    "riser",
    "fuel",
    "feed",
    "burner",
    "supply",
    "stream",
    "train",
    "line",
    "branch",
}
_SERVES = re.compile(
    r"(?i)\d[A-Z]? (?:is )?(?:on|in|for|isolates|closes|shuts(?: off)?|cuts(?: off)?|stops|serves|\() ?([a-z][a-z ]*)"
)
_FILLERS = {"the", "a", "off", "also", "too", "only", "line", "valve"}
_UNITS = r"(?:pass|train|burner|tank|vessel|reactor|coil|cell|pump|compressor|bearing)"
_ONE_EACH = re.compile(
    rf"(?i)\b(?:one|a|1)(?: \w+)? (?:per|(?:on|in|for) each(?: of)?(?: the)?(?: \w+)?) {_UNITS}"
    rf"|\beach {_UNITS} has (?:one|a|its own)\b"
)
_ANY_ONE = re.compile(
    rf"(?i)\b(?:any(?: one)?|single|individual|either|just one) {_UNITS}(?:es|s)? (?:can|may)\b|\bindependently"
)
_ONE_PATH = re.compile(
    r"(?i)series|same (?:line|pipe)|(?:up|down)stream|suction|discharge|\bvent|blow-?down|\bBDV|\bopen|dump|depress"
    r"|solenoid|\bair\b|\bnot\b|either (?:one|valve)"
)
_IN_SERIES = re.compile(r"(?i)(?<!not )\bin series|same (?:line|pipe)|(?:up|down)stream|double block")
_LINE_NUMBER = re.compile(r"(?:process |pipe ?)?line(?: (?:no|number|id|ref|tag))?|pipe (?:no|number)")
_SERVICE = ("service", "service description", "description", "duty", "location")
_STREAM = re.compile(
    r"(?i)\bfrom .+?(?=$|[,(]| valve)|\b(?:train|line|run|pass|burner|pump) [A-D1-4]\b"
    r"|\b[EHKPRV]-\d+[A-D]\b(?!/)|\b(?:main|pilot)(?= (?:gas|fuel|burner))"
    r"|\b(?:left|right)(?=(?:[ -]hand)? (?:\w+ ){0,2}(?:inlet|feed|line|branch))"
)
_VESSEL = re.compile(
    r"(?:equipment|vessel|tank)(?: (?:no|number|tag))?|(?:mounted|installed) on|location|service"
)
_NEEDED = re.compile(
    r"(?:no|number|channels?)(?: of \w+)? (?:required|needed) (?:to|for) (?:trip|act|work|operate|close)"
)
_VOTE = re.compile(r"(?i)\b(\d) ?oo ?(\d)\b")
_VOTES = re.compile(r"(?i)\b(?:valves|final elements?)\b(?: \w+){0,2}:? \doo\d")
_OF_TRIPS = re.compile(r"(?i)spurious|nuisance|availab|\bopen|\bsafe fail")
_SEVERAL = re.compile(
    r"(?i)\b(?:both|two|three|all|pairs?|valves|double|dual|series|redundant|[2-9] ?[x×]|\doo[2-9])\b"
)
_DEGRADED = re.compile(r"(?i)degrad|fault|fail|bypass|revert|maintenance|alarm|reset|permissive")


def vote_in_words(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a comment implies less redundancy than the Voting, such as "both must close"."""
    sif = f.calculation.sif
    for row in (x for x in sif.subsystems if x.voting.k < x.voting.n):
        is_final, tags = f.calculation.roles.get(row.id) == "final", set(map(tag_key, row.tags))
        general = comments.sentences(words_of(texts.of_sif(f)))
        for text in (*comments.clauses(comments.of_row(row)), *(x for x in general if is_about(x, f, row))):
            named = tags & set(map(tag_key, tags_in(text)))
            votes = {(int(k), int(n)) for k, n in _VOTE.findall(text)}
            is_all = votes == {(row.voting.n, row.voting.n)} and (is_final or not _DEGRADED.search(text))
            is_its_vote = named or (is_final and _VOTES.search(text) and not _OF_TRIPS.search(text))
            if _ABSENT.search(text) and 0 < len(named) < len(tags):
                k = row.voting.k + 1
            elif (row.voting.k, row.voting.n) in votes:
                continue
            elif (is_final and _ALL_NEEDED.search(text)) or (is_its_vote and is_all):
                k = row.voting.n
            else:
                continue
            reading = with_rows(sif.id, [row.id], partial(needing, k))
            yield contradicted(
                f, f"{row.id} is calculated as {row.voting}", text, row.origin.of("voting"), reading
            )


def valves_on_other_lines(f: SifContext) -> Iterator[Doubt]:
    """A doubt where valves are voted as if any one isolates, and a comment puts them on different lines."""
    sif = f.calculation.sif
    for row in (x for x in sif.subsystems if x.voting.k < x.voting.n):
        if f.calculation.roles.get(row.id) != "final":
            continue
        general = (x for x in words_of(texts.of_sif(f)) if tags_in(x) and is_about(x, f, row))
        duty = " ".join((row.id, *row.tags, comments.required(f, "action")))
        said = [*comments.of_row(row), *general]
        apart = [(x, row.origin.of("voting")) for x in said if _are_apart(x)]
        if row.voting.n == 2 and len(final_rows(f)) == 1:
            whole = words_of(texts.of_sif(f))
            if not any(map(_IN_SERIES.search, (*said, *whole))):
                apart += (
                    (x, row.origin.of("voting")) for x in comments.sentences(whole) if _EVERY_LINE.search(x)
                )
        if not any(map(_IN_SERIES.search, said)) and (cells := _listed_apart(row)):
            apart.append((_quoted(cells), str(cells[0].address)))
        for text, source in () if re.search(r"(?i)\bopen|\bvent|blow-?down|\bBDV", duty) else apart:
            reading = with_rows(sif.id, [row.id], partial(needing, row.voting.n))
            yield contradicted(f, f"{row.id} is calculated as {row.voting}", text, source, reading)


def _quoted(cells: list[Further]) -> str:
    return "; ".join(f"{x.tag} {x}".strip() for x in cells)


def _serial(line: str) -> str:
    """The number that a line keeps where its size or its class changes: the longest, and first after the fluid's code.

    >>> _serial("200-HS-701"), _serial("DN150-P-104-300"), _serial("2040-P-8")
    ('701', '104', '2040')
    """
    size, *rest = re.split(r"(?i)(?<![a-z])(?!DN|NPS|mm|in\b)[a-z]+", line, maxsplit=1)
    numbers: list[str] = re.findall(r"\d+", " ".join((*rest, size)))
    return max(numbers, key=len)


def _listed_apart(row: Subsystem) -> list[Further]:
    """The cells that give a subsystem's valves different lines or, with no line numbers, different streams."""
    cells = [
        *further_in(row.origin),
        *(x for x in row.listed if loop_of(x.tag).letters.endswith("V") and not x.is_of_a_pilot),
    ]
    lines = {
        _serial(x.text): x for x in cells if _LINE_NUMBER.fullmatch(x.title) and re.search(r"\d", x.text)
    }
    if lines:
        return list(lines.values()) if len(lines) > 1 else []
    services = list(
        {x.tag: x for x in cells if x.tag and (x.title in _SERVICE or x.title == "line")}.values()
    )
    streams = {words[0].lower() for x in services if (words := _STREAM.search(x.text))}
    return services if len(streams) > 1 else []


def _are_apart(text: str) -> bool:
    """Whether a text puts valves on two lines of one kind. An inlet and an outlet may well be in series.

    >>> _are_apart("XV-11 on the east feed, XV-12 on the west feed")
    True
    >>> _are_apart("XV-11 on the inlet, XV-12 on the outlet")
    False
    """
    said = "; ".join(comments.sentences([text]))
    lines = {
        x for x in _PLACED.findall(said.lower()) if not re.search("inlet|outlet", x[0]) and (x[0] or x[2])
    }
    valves = [x for x in tags_in(said) if loop_of(x).is_valve]
    is_placed = len(valves) > 1 and (len({kind for _, kind, _ in lines}) < len(lines) or _serve_two(said))
    return bool(is_placed or _SEVERAL_LINES.search(said)) and not _ONE_PATH.search(text)


def _serve_two(text: str) -> bool:
    """Whether the words after the valves' tags name two streams, such as "main gas" and "pilot gas"."""
    places = [
        set(re.split(r"(?i)\b(?:and|at|near|to|from|of)\b", x)[0].lower().split()) - _FILLERS
        for x in _SERVES.findall(text)
    ]
    for first, second in combinations(places, 2):
        own, other = first - second, second - first
        if not (own and other) or (own | other) & {"inlet", "outlet", "header", "skid", "manifold"}:
            continue
        is_alike = first & second & _STREAMS and not (own | other) & (_STREAMS - _FLUIDS)
        if is_alike or (own & _FLUIDS and other & _FLUIDS) or ("pilot" in own) != ("pilot" in other):
            return True
    return False


def sensors_on_other_units(f: SifContext) -> Iterator[Doubt]:
    """A doubt where voted sensors each watch their own pass or vessel, and one of those can be upset alone."""
    sif = f.calculation.sif
    for row in (x for x in sif.subsystems if x.voting.k < x.voting.n):
        for text in comments.of_row(row) if f.calculation.roles.get(row.id) == "sensor" else ():
            if (
                _ONE_EACH.search(text)
                and _ANY_ONE.search(text)
                and not re.search(r"(?i)\b(?:can)?not?\b", text)
            ):
                reading = with_rows(sif.id, [row.id], partial(needing, row.voting.n))
                what = f"{row.id} is calculated as {row.voting}"
                yield contradicted(f, what, text, row.origin.of("voting"), reading)


def levels_of_other_vessels(f: SifContext) -> Iterator[Doubt]:
    """A doubt where an equipment list puts voted level sensors on different vessels."""
    sif = f.calculation.sif
    for row in (x for x in sif.subsystems if x.voting.k < x.voting.n and x.listed):
        cells = (x for x in row.listed if loop_of(x.tag).letters[:1] == "L" and _VESSEL.fullmatch(x.title))
        places = {
            x.tag: (own[0], x) for x in cells if len(own := equipment_in(x.text)) == 1 and not tags_in(x.text)
        }
        if f.calculation.roles.get(row.id) == "sensor" and len({tag_key(x) for x, _ in places.values()}) > 1:
            quoted = [x for _, x in places.values()]
            reading = with_rows(sif.id, [row.id], partial(needing, row.voting.n))
            what = f"{row.id} is calculated as {row.voting}"
            yield contradicted(f, what, _quoted(quoted), quoted[0].address, reading)


def vote_required(f: SifContext) -> Iterator[Doubt]:
    """A doubt where the requirements or the description give a vote that tolerates fewer faults."""
    sif = f.calculation.sif
    # A vote in the description is the sensors', unless another part has it or is named beside it.
    others = [f"{x.voting.k}oo{x.voting.n}" for x in sif.subsystems]
    described = [
        x
        for x in comments.sentences([sif.description])
        if role_by_words(x) in (None, "sensor") and not any(vote in x.lower() for vote in others)
    ]
    for role, said in (
        ("sensor", [comments.required(f, "trip_point"), *described]),
        ("final", [comments.required(f, "action")]),
    ):
        rows = [x for x in sif.subsystems if f.calculation.roles.get(x.id) == role]
        calculated = {(x.k, x.n) for row in rows for x in (row.voting, row.inner_voting) if x}
        stated = {
            (int(k), int(n)): text
            for text in comments.sentences(said)
            for k, n in _VOTE.findall(text)
            if k <= n
            and not _DEGRADED.search(text)
            and (role == "sensor" or role_by_words(text) in (None, role))
        }
        for (k, n), text in stated.items() if calculated.isdisjoint(stated) else ():
            for row in (x for x in rows if x.voting.n - x.voting.k > n - k):
                if not tags_in(text) or is_about(text, f, row):
                    reading = with_rows(sif.id, [row.id], partial(needing, row.voting.n - (n - k)))
                    what = f"{row.id} is calculated as {row.voting}"
                    yield contradicted(f, what, text, row.origin.of("voting"), reading)


def one_valve_named(f: SifContext) -> Iterator[Doubt]:
    """A doubt where redundant valves have one tag, and the requirements too name that valve alone."""
    sif, before = f.calculation.sif, f.calculation.study.before_changes
    action = " ".join(comments.required(f, x) for x in ("action", "safe_state")).strip()
    if not action or (before and before.sifs.get(sif.id) != sif):  # an added valve has no tag yet
        return
    for row in (x for x in final_rows(f) if x.voting.k < x.voting.n):
        own, named = (
            [tag_key(x) for x in tags if loop_of(x).is_valve] for tags in (row.tags, equipment_in(action))
        )
        said = (action, sif.description or "", *comments.of_row(row))
        is_counted = any(HOW_MANY.fullmatch(x.title) for x in further_in(row.origin))
        if len(own) == 1 and named == own and not (is_counted or any(map(_SEVERAL.search, said))):
            message = f'{row.id} is calculated as {row.voting}, but its tags and "{action}" name one valve.'
            remedy = "Give each valve its tag, or correct the Voting."
            finding = f.finding("unmatched-tags", message, remedy, row.origin.of("tags"))
            yield Doubt(finding, with_rows(sif.id, [row.id], partial(needing, row.voting.n)))


def vote_in_other_cells(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a subsystem's name, title, HFT or Quantity shows less fault tolerance than its Voting."""
    for row in f.calculation.sif.subsystems:
        k, n = row.voting.k, row.voting.n
        named = filter(None, map(_VOTE.search, (row.id, row.origin.extra.get(VOTE_IN_THE_TITLE, ""))))
        stated = {x.string: int(x[1]) for x in named if int(x[2]) == n}
        tolerances = ((x, y) for x, y in row.origin.extra.items() if x.upper() == "HFT" and y.isdecimal())
        stated |= {f"{header} {text}": n - int(text) for header, text in tolerances}
        if len(row.tags) < n:  # with a tag for each channel, a quantity is for one of them
            counts = (x for x in further_in(row.origin) if HOW_MANY.fullmatch(x.title) and x.text.isdecimal())
            stated |= {str(x): min(n, k + n - int(x.text)) for x in counts}
        wanted = (x for x in further_in(row.origin) if _NEEDED.fullmatch(x.title) and x.text.isdecimal())
        stated |= {str(x): int(x.text) for x in wanted if k < n}
        for words, needed in stated.items():
            if needed > k:
                reading = with_rows(f.calculation.sif.id, [row.id], partial(needing, needed))
                yield contradicted(
                    f, f"{row.id} is calculated as {row.voting}", words, row.origin.of("voting"), reading
                )


def several_in_one_name(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a 1oo1 has a device named as "3 x Ball valve". It is tried at that many in series."""
    for row in (x for x in f.calculation.sif.subsystems if x.voting.n == 1):
        for device in (f.calculation.study.devices[x.name] for x in row.members() if not x.nested):
            if (words := re.match(r"([2-9]) ?[x×] [^\W\d]", device.id)) and device.lambda_du:
                reading = with_device(device.id, partial(failing_at, int(words[1]) * device.lambda_du))
                yield contradicted(f, f"{row.id} is calculated with one", device.id, row.origin, reading)


RULES = (
    several_in_one_name,
    vote_in_words,
    valves_on_other_lines,
    sensors_on_other_units,
    levels_of_other_vessels,
    vote_required,
    one_valve_named,
    vote_in_other_cells,
)
