"""Doubts where the study's words give a SIF another action than the automatic trip that was calculated."""

import re
from collections import defaultdict
from collections.abc import Iterator

from riskflow.findings import comments, plausible
from riskflow.findings.context import SifContext
from riskflow.findings.doubts import Doubt, adding
from riskflow.findings.final_element_rules import device_words, final_rows
from riskflow.findings.sensor_rules import rows_of
from riskflow.findings.texts import Text, of_sif
from riskflow.study.further import Further, cells_about
from riskflow.study.loops import equipment_in, loop_of
from riskflow.study.names import tag_key

_NAMES = {"action": "Output action", "description": "description", "safe_state": "Safe state"}
_VERB = re.compile(r"(?i)\b(close|shut|open|stop|trip|start)s?\b")
_ELSEWHERE = re.compile(r"(?i)\b(?:to|by|via|from|of|on|around|between)\b")
_STATE = re.compile(r"(?i)(\S+) (?:is )?(?:fully )?(close|shut|open)(?:e?d)?")
_ACT = r"(?:clos|shut|open|stop|trip|isolat|de-?energi[sz])\w*"
_ACTS = re.compile(rf"(?i)\b{_ACT}")
_BY_HAND = re.compile(
    rf"(?i)\boperators? (?:(?:then|must|shall|will|to|has to|manually) )*{_ACT}|\bmanually {_ACT}"
    rf"|\b{_ACT} (?:(?!and )\S+ ){{0,3}}(?:by hand|manually|by (?:the |an )?operator)"
)
_NO_TRIP = re.compile(
    r"(?i)(?:(?:it|this|the sif) (?:is|has|gives) (?:an )?)?"
    r"(?:alarms? only|no (?:automatic|executive) (?:action|trip|shutdown)|operator action only)"
)
_BESIDES = re.compile(
    r"(?i)\b(?:can|also|not?|back-?up|reset|restart|test\w*|maintenance|afterwards|error)\b"
)
_CONTROL = r"(?:the )?(?:DCS|BPCS|PCS|SCADA|(?:process )?control system)\b"
_IS_CONTROL = re.compile(rf"(?i)\b{_CONTROL}")
_CONTROL_ACTS = re.compile(
    rf"(?i)\b{_CONTROL}(?:,? (?:which|that|then|output|in turn))* (?:driv|operat|command|{_ACT})\w*(.*)"
)
_FROM_CONTROL = re.compile(
    rf"(?i)(.*)\b(?:driven|wired|operated|commanded|switched|{_ACT}) (?:from|by|via|through) (?:an? )?{_CONTROL}"
)
_THROUGH_CONTROL = re.compile(rf"(?i)\b(?:trip|shutdown|command)\b.*\b(?:via|through|relayed by) {_CONTROL}")
_READ_FROM_CONTROL = re.compile(
    r"(?i)(?:the |its )?(?:trip |sensor |transmitter |input |process )?(?:signal|measurement|value|input|reading|pv) "
    rf"(?:(?!not? |also )\w+ ){{0,3}}(?:from|via|through) {_CONTROL}"
    r"(?!.*\b(?:only|compar|deviation|indicat|display|hmi|histor))"
)
_THE_LOGIC = (
    r"(?:(?:the|this|its|trip|shutdown|safety|sif|voting) )*"
    r"(?:logic(?: solver)?|trip|function|interlock|sif|voting)"
)
_HOSTED = r"(?:configured|implemented|programmed|executed|hosted|solved|performed|done|built|runs?|resides|sits|lives)"
_LOGIC_IN_CONTROL = re.compile(
    rf"(?i)(?:{_THE_LOGIC} (?:is (?:\w+ly )?(?:{_HOSTED} )?|{_HOSTED} )?|{_HOSTED} )"
    r"(?:in|on|by|within|inside|part of) "
    rf"(?:an? )?(?:the \w+ )?{_CONTROL}(?! (?:cabinet|room|rack room))"
    rf"|{_CONTROL}(?: \w+)? (?:runs|executes|hosts|solves|performs|implements|holds|does) {_THE_LOGIC}\b"
)
_BESIDE_THE_TRIP = re.compile(
    r"(?i)\b(?:also|not?|can|status|reset|alarm\w*|indicat\w*|report\w*|log(?:ged|s)?|display\w*|bypass\w*|overrid\w*"
    r"|secondary|back-?up|test\w*|normal\w*|manual\w*|addition\w*|repeat\w*|monitor\w*|annunciat\w*|feedback|position)\b"
)
_HOST = re.compile(
    r"(?:(?:i/?o|host|control|target|destination) )?(?:system|controller|cabinet|panel|rack|plc)"
    r"(?: (?:type|name|id|no))?"
    r"|(?:wired|connected|terminated|signal|routed) (?:to|in|at)|(?:driven|wired) (?:by|from)|host|destination"
    r"|logic solver|i/?o (?:location|type|card)|(?:dcs|bpcs) ?/ ?(?:sis|esd)|(?:sis|esd) ?/ ?(?:dcs|bpcs)"
)
_IS_SAFETY = re.compile(
    r"(?i)\b(?:SIS|ESD|PSD|SSD|IPS|BMS|HIPPS|SGS|safety|triconex|prosafe|hima|S7[ -]?\d+FH?\b|F-CPU)"
)
# A maker may sell a safety system under the same name.
_MAKE_OF_CONTROL = re.compile(
    r"(?i)\b(?:delta ?v|experion|centum|pcs ?7|800xa|ovation|foxboro|plantpax|valmet dna)\b"
)
_INDICATION = re.compile(r"(?i)feedback|limit switch|indicat\w+ only|repeat|\bsoft|serial|modbus|\bOPC\b")
_OF_A_PERSON = re.compile(r"(?i)operator|human|push ?button|hand ?switch|\bHS\b")


def action_differs(f: SifContext) -> Iterator[Doubt]:
    """A doubt where one of the requirements, the description and the matrix opens a valve that another closes."""
    said = {x.field: x for x in of_sif(f)}
    stated = [
        (name, tag, move, said[field].source)
        for field, name in _NAMES.items()
        if field in said
        for tag, move in _moves(said[field].words).items()
    ]
    if entry := f.calculation.study.own_matrix.entries.get(f.calculation.sif.id):
        marked = (x for x in entry.outputs if x.is_certain and x.action)
        stated += [("cause and effect matrix", x.name, str(x.action).lower(), str(x.address)) for x in marked]
    first: dict[str, tuple[str, str]] = {}
    for name, tag, move, source in stated:
        other, its_move = first.setdefault(tag_key(tag), (name, move))
        if {move, its_move} == {"open", "close"}:
            message = f"The {name} {move}s {tag}, but the {other} {its_move}s it."
            yield Doubt(f.finding("stated-elsewhere", message, "Make them agree.", source))


def _moves(text: str) -> dict[str, str]:
    """What a text does to each tag, where that is one thing.

    >>> _moves("Shut XV-1 and open XV-2; XV-3 closed")
    {'XV-1': 'close', 'XV-2': 'open', 'XV-3': 'close'}
    """
    pairs: list[tuple[str, str]] = []
    for sentence in comments.sentences([text]):
        before, *parts = _VERB.split(sentence)
        # In "XV-1 closes and XV-2 opens", a tag's verb comes after it.
        if not any(map(_is_output, equipment_in(before))):
            pairs += zip(parts[::2], (_ELSEWHERE.split(x)[0] for x in parts[1::2]), strict=True)
        states = map(_STATE.fullmatch, re.split(r", | and ", sentence))
        pairs += [(x[2], x[1]) for x in states if x]
    moves: dict[str, set[str]] = defaultdict(set)
    for verb, words in pairs:
        for tag in equipment_in(words):
            moves[tag].add(verb.lower().replace("shut", "close"))
    return {tag: min(own) for tag, own in moves.items() if len(own) == 1}


def _is_output(tag: str) -> bool:
    loop = loop_of(tag)
    return loop.is_valve or loop.is_solenoid or loop.is_machine


def left_to_the_operator(f: SifContext) -> Iterator[Doubt]:
    """A doubt where the SIF only gives an alarm, or an operator works its final element, and none is calculated."""
    rows = f.calculation.sif.subsystems
    if any(_OF_A_PERSON.search(x) for row in rows for x in (row.id, *row.tags, *device_words(f, row))):
        return
    finals = {tag_key(tag) for row in final_rows(f) for tag in row.tags}
    for text in of_sif(f):
        if words := _by_hand(text, finals):
            yield comments.contradicted(f, "The SIF is calculated as automatic", words, text.source, None)
            return


def _by_hand(text: Text, finals: set[str]) -> str | None:
    """The words by which a text leaves the trip to a person. What a person does beside the trip is not that."""
    if text.field in ("procedure", "operating_modes"):
        return None
    clauses = [x for x in comments.clauses([text.words]) if not _BESIDES.search(x) or _NO_TRIP.fullmatch(x)]
    parts = [part for x in clauses for part in x.split(" and ")]
    automatic = [x for x in parts if _ACTS.search(x) and not (_BY_HAND.search(x) or _NO_TRIP.fullmatch(x))]
    left = finals - {tag_key(tag) for x in automatic for tag in equipment_in(x)}
    is_of_an_alarm = text.field in _NAMES and re.search(r"(?i)\balarm", text.words)
    is_all = not automatic and (text.field == "action" or is_of_an_alarm)
    for clause in clauses:
        is_of_a_final = not left.isdisjoint(map(tag_key, equipment_in(clause)))
        if _BY_HAND.search(clause) and (is_all or is_of_a_final):
            return clause
        if _NO_TRIP.fullmatch(clause) and clause == clauses[0] and not automatic:
            return clause
    is_bare = re.fullmatch(r"(?i)(?:raise |sound )?(?:an )?alarm(?: (?:in|to|at|on) [a-z ]+)?\.?", text.words)
    return text.words if is_bare and is_all and not _ACTS.search(text.words) else None


def through_the_control_system(f: SifContext) -> Iterator[Doubt]:
    """A doubt where the trip runs in or passes through the control system, which the calculation does not include."""
    sif = f.calculation.sif
    said = of_sif(f, "interfaces")
    said += [Text(x, str(row.origin)) for row in sif.subsystems for x in comments.of_row(row)]
    said = [x for x in said if _IS_CONTROL.search(x.words)]
    if not said or _has_control_system(f):
        return
    of_logic = comments.sentences(x for row in rows_of(f, "logic") for x in comments.of_row(row))
    of_sensors = comments.sentences(x for row in rows_of(f, "sensor") for x in comments.of_row(row))
    finals = {loop_of(tag).number for row in final_rows(f) for tag in row.tags}
    for text, source in ((y, x.source) for x in said for y in comments.sentences([x.words])):
        acts = _CONTROL_ACTS.search(text) or _FROM_CONTROL.search(text)
        named = [loop_of(x) for x in equipment_in(acts[1] if acts else text) if _is_output(x)]
        # A control valve often has the number of the trip valve beside it.
        is_own = any(x.number in finals and not re.fullmatch("[FLPT]C?[VY]", x.letters) for x in named)
        is_on_the_way = (acts and is_own) or (_THROUGH_CONTROL.search(text) and (is_own or not named))
        is_its_logic = any(
            _LOGIC_IN_CONTROL.match(x)
            and not _BESIDE_THE_TRIP.search(x)
            # With no subject, the words are about whatever their row is.
            and (text in of_logic or not re.match(rf"(?i){_HOSTED}", x))
            for x in comments.clauses([text])[:1]
        )
        is_its_input = text in of_sensors and _READ_FROM_CONTROL.match(text)
        if is_its_logic or is_its_input or (is_on_the_way and not _BESIDE_THE_TRIP.search(text)):
            yield _without_control_system(f, text, source)


def wired_to_the_control_system(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a column, or the logic solver's tag, puts a part of the SIF in the control system."""
    sif = f.calculation.sif
    roles = f.calculation.roles
    hosts = {x.id: _hosts(cells_about(x), is_final=roles.get(x.id) == "final") for x in sif.subsystems}
    of_safety = {x.address[:2] for cells in hosts.values() for x in cells if _IS_SAFETY.search(x.text)}
    for row in sif.subsystems:
        role, cells = roles.get(row.id), hosts[row.id]
        # A signal that goes to the safety system may be repeated on the same sheet, or on one of the DCS alone.
        safe = {(x.tag, x.address[:2]) for x in cells if _IS_SAFETY.search(x.text)}
        repeated = {(tag, x.address[:2]) for tag, _ in safe for x in cells if x.address[:2] not in of_safety}
        own = (x for x in cells if (x.tag, x.address[:2]) not in safe | repeated)
        said = [(f"{x.tag} {x}".strip(), str(x.address)) for x in own]
        said += [(x, row.origin.of("tags")) for x in row.tags if role == "logic" and not _IS_SAFETY.search(x)]
        by_make = [x for x in said if of_safety and _MAKE_OF_CONTROL.search(x[0])]
        for words, source in [*(x for x in said if _IS_CONTROL.search(x[0].replace("_", " "))), *by_make][:1]:
            if not _has_control_system(f):
                yield _without_control_system(f, words, source)


def _hosts(cells: list[Further], *, is_final: bool) -> list[Further]:
    """The cells that say which system a signal is wired to, unless its row is only an indication or an alarm."""
    aside = {
        x.address[:3]
        for x in cells
        if x.subject not in ("equipment", "unknown")
        or (x.tag and (_INDICATION.search(x.text) or (is_final and x.text.upper() in ("DI", "AI"))))
    }
    return [x for x in cells if _HOST.fullmatch(x.title) and x.address[:3] not in aside]


def _has_control_system(f: SifContext) -> bool:
    rows = f.calculation.sif.subsystems
    return any(_IS_CONTROL.search(x) for row in rows for x in (row.id, *device_words(f, row)))


def _without_control_system(f: SifContext, words: str, source: str) -> Doubt:
    figure = plausible.BEST_CREDIT if f.calculation.sif.low_demand else plausible.LEAST_LOOP_RATE
    what = "The calculation does not include the control system"
    return comments.contradicted(f, what, words, source, adding("the control system", figure))


RULES = (action_differs, left_to_the_operator, through_the_control_system, wired_to_the_control_system)
