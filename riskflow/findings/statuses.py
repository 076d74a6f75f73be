"""What a status, a yes-or-no column or a fail action says.

Of installed equipment, whatever is not known to be sound is not. Elsewhere only plain words count.
"""

import re
from collections.abc import Collection, Iterator, Sequence

from riskflow.study.further import YES, Further
from riskflow.study.lists import NOTHING
from riskflow.study.loops import loop_of

IN_PLACE, PAPERWORK, INTENDED, IN_DOUBT = "in place", "paperwork", "intended", "in doubt"
PROCURED = "being procured"

_STATUS = re.compile(
    r"(?:(?:equipment|device|ipl|layer|safeguard|barrier|service|operating|operational|installation|implementation"
    r"|current|field|plant|site|valve|instrument|tag|psv|alarm|sif|loop|life ?cycle|commissioning) )*"
    r"(?:status|statut|estado)|(?:equipment|physical|current|service|operating) (?:state|condition)"
)
_STATE = re.compile(r"(?:(?:alarm|current|suppression|shelving) )*(?:state|condition|mode)")
_BY_DESIGN = re.compile(r"(?i)\b(?:when|while|if|during|on|at|by design)\b")
_THERE = (
    r"(?:installed|fitted|in[ -](?:service|place|use|operation)|commissioned|operational|available|implemented"
    r"|active|enabled|connected|existing)"
)
_IS_THERE = re.compile(rf"(?:is |currently )?{_THERE}")
_IS_GONE = re.compile(
    r"(?:is |currently )?(?:bypassed|overridden|inhibited|disabled|isolated|removed|out of service|decommissioned"
    r"|blanked|gagged|shelved|suppressed|forced)"
)
# In a list of tasks or documents, a status is theirs.
_OF_WORK = re.compile(
    r"(?:pm |maintenance )?(?:task|job|activity)\b.*|work order.*|wo(?: no)?|action|finding"
)
_WORDS = {
    IN_PLACE: rf"{_THERE}|as[ -]built|operating|operable|running|on[ -]?line|live|healthy|normal|good|armed|duty"
    r"|functional|functioning|serviceable|satisfactory|(?:locked|car[ -]sealed) open|en service|existante?"
    r"|in betrieb|vorhanden|en servicio|existente|em opera[cç][aã]o|instalad[oa]|install[ée]e?|a[ck]tiv[oa]?",
    PROCURED: r"(?:not (?:yet )?|to be )?(?:ordered|purchased|delivered|shipped|dispatched|received)|on order|awarded"
    r"|in (?:transit|manufactur\w+|production|fabrication|procurement)|(?:awaiting|ready for) (?:delivery|shipment|fat)"
    r"|(?:po|order|rfq|enquiry|requisition) (?:placed|issued|raised)|out (?:to|for) (?:bid|tender)|free issue",
    INTENDED: r"new|proposed|planned|(?:in |detail(?:ed)? )?design(?:ed)?|feed"
    r"|specified|to be (?:installed|fitted|built)|under construction|modified|upgraded?"
    r"|(?:as )?recommended|as (?:designed|planned|specified)",
    PAPERWORK: r"ok|okay|yes|y|true|approved|accepted|acceptable|agreed|confirmed|verified|validated|valid|checked"
    r"|reviewed|audited|certified|calibrated|tested|inspected|overhauled|replaced|credited|claimed|qualified"
    r"|adequate|effective|current|draft|preliminary|issued|released|final|revised|updated|unchanged|no change"
    r"|signed(?: off)?|closed(?:[ -]out)?|open|done|completed?|in progress|ongoing|pass(?:e[sd])?|me(?:t|ets)"
    r"|compliant|(?:(?:in|under|for|pending|awaiting) )+(?:review|approval|comments?|check|signature)"
    r"|for (?:construction|design|use|information)|[ia]f[acdr]|no (?:open )?actions?|actions?|up to date|green"
    r"|normally (?:open|closed|(?:de-?)?energi[sz]ed)",
}
_KNOWN = re.compile("|".join(rf"\b(?P<{x.replace(' ', '_')}>{words})\b" for x, words in _WORDS.items()))
_FILLER = re.compile(
    r"\b(?:rev\w*\.? ?\w+|\w*-?\d[\w./-]*|since|on|in|and|last|fully|item|ipl|a"
    r"|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|(?:jan|febr)uary|march|april|june|july|august"
    r"|(?:septem|octo|novem|decem)ber)\b"
)
_OUT = re.compile(
    r"(?i)(?<!not )(?<!never )\b(?:by-?passed|overridden|inhibited|disabled|defeated|forced|jumpered|isolated|removed"
    r"|blanked|blinded|spaded|gagged|shelved|suppressed|disconnected|decommissioned|demolished|mothballed|abandoned"
    r"|failed|faulty|defective|broken|seized|stuck|inoperable|inoperative|unserviceable|oos"
    r"|out of (?:service|order|use)"
    r"|(?:not|no longer) (?:yet )?(?:installed|fitted|connected|working|operational|in (?:service|use|place)))\b"
)
_BARRED = re.compile(
    r"(?i)\b(?:withdrawn|recalled|rejected|banned|prohibited|revoked|suspended|un(?:approved|qualified|suitable)"
    r"|(?:not|no longer) (?:yet )?(?:approved|accepted|qualified|permitted|suitable|for|to be used)|do not use)\b"
)
_SIGNED = re.compile(r"\b(approved|accepted|checked|reviewed|verified|confirmed|signed off) by [^,;(]*")
_SUPPLY = r"(?:(?:instrument )?air|power|supply|signal|utility|energy)(?: ?(?:/|or|and) ?\w+)?"
_FAIL_ACTION = re.compile(
    rf"(?:(?:valve|actuator) )?(?:(?:{_SUPPLY} )?fail(?:ure|s|[ -]?safe)? (?:position|pos|action|state|direction|to)"
    rf"|fail|f[oc] ?/ ?f[oc](?: ?/ ?fl)?|(?:de-?energi[sz]ed|unpowered|spring(?: return)?) (?:position|action)"
    rf"|(?:(?:fail(?:ure)? )?(?:action|position|state|behaviou?r|response) )?(?:(?:up)?on |at |after |to )?"
    rf"(?:loss of {_SUPPLY}|{_SUPPLY} (?:loss|fail(?:ure)?))(?: (?:action|position|state))?)"
)
_FAILS = {  # the first that matches holds
    "stays where it is": r"\b(?:last|as[ -]is|stay\w*|hold\w*|lock\w*|freez\w*|in[ -]place|fl[oc]?|fai|fip|drift\w*)\b",
    "opens": r"air[ -]to[ -]close|(?<!air to )(?<!air-to-)\bopen|\b(?:fo|atc|o)\b|ouvert|abiert|offen",
    "closes": r"air[ -]to[ -]open|\b(?:clos|shut)|\b(?:fc|ato|c)\b|ferm[ée]|cerrad|geschlossen|fechad",
    "": r"^(?:fails?[ -]?)?(?:safe|trip|spring|de-?energi|vent|exhaust|stop|off|yes)",
}


def standing(text: str) -> str:
    """What a status says of its equipment.

    >>> [standing(x) for x in ("In service since 2019", "Issued for review", "On order", "Installed, spaded")]
    ['in place', 'paperwork', 'being procured', 'in doubt']
    """
    words = _SIGNED.sub(r"\1", text.lower().strip())
    if words not in NOTHING and re.search(r"[^\W\d_]", _FILLER.sub("", _KNOWN.sub("", words))):
        return IN_DOUBT
    found = {(x.lastgroup or "").replace("_", " ") for x in _KNOWN.finditer(words)}
    return next((x for x in (IN_PLACE, INTENDED, PROCURED) if x in found), PAPERWORK)


def is_affirmed(text: str) -> bool:
    """Whether the answer to a question such as "Fitted?" is yes, a date, or a status that says as much."""
    return bool(YES.match(text)) or (text != "0" and standing(text) in (IN_PLACE, PAPERWORK))


def _is_of_a_signal(cell: Further) -> bool:
    """Whether a cell says that a signal is active high or low, or has an isolator."""
    is_wired = cell.is_of_a_pilot or loop_of(cell.tag).is_sensor
    return (cell.title == "isolated" and is_wired) or (
        cell.title == "active" and cell.text.lower() in ("high", "low")
    )


def _standing_of(cell: Further, *, is_of_a_type: bool) -> str:
    """What a status cell says of the installed equipment, given what its row is about."""
    said = standing(cell.text)
    if _OUT.search(cell.text) and said == IN_DOUBT:
        return said
    if cell.subject != "equipment" and cell.title in ("status", "statut", "estado", "current status"):
        if cell.subject == "unknown" and said != IN_DOUBT:
            return said
        has_arrived = re.match(r"(?i)delivered|received", cell.text)
        return said if cell.subject == "orders" and said == PROCURED and not has_arrived else PAPERWORK
    is_a_phase = is_of_a_type and said == IN_DOUBT and not _BARRED.search(cell.text)
    return PAPERWORK if is_a_phase else said


def statuses(cells: Sequence[Further], of_types: Collection[Further] = ()) -> Iterator[tuple[Further, str]]:
    """Each of these cells that says whether its equipment is in place, with what it says.

    Those in `of_types` are about a product, and not about one installed item.
    """
    tasks = {x.address[:3] for x in cells if x.tag and _OF_WORK.fullmatch(x.title)}
    for cell in cells:
        if _STATUS.fullmatch(cell.title) and not (cell.title == "status" and cell.address[:3] in tasks):
            yield cell, _standing_of(cell, is_of_a_type=cell in of_types)
        elif _STATE.fullmatch(cell.title) and cell.subject != "alarms":
            # A state may be anything, such as a position, so only plain words count.
            if _OUT.match(cell.text) and not _BY_DESIGN.search(cell.text):
                yield cell, IN_DOUBT
        elif _is_of_a_signal(cell):
            continue
        elif _IS_THERE.fullmatch(cell.title) and not is_affirmed(cell.text):
            is_to_come = cell.title == "existing" or standing(cell.text) in (INTENDED, PROCURED)
            yield cell, INTENDED if is_to_come else IN_DOUBT
        elif _IS_GONE.fullmatch(cell.title) and YES.match(cell.text):
            yield cell, IN_DOUBT


def fail_action(cell: Further) -> str | None:
    """What a valve does without its supply, if the cell gives that and does not just call it safe."""
    words = cell.text.lower()
    if not _FAIL_ACTION.fullmatch(cell.title) or words in NOTHING:
        return None
    words = re.sub(r"(?<!de-)(?<!de)energi[sz]ed? to", "air to", words)
    does = next((x for x, y in _FAILS.items() if re.search(y, words)), None)
    return f'is given as "{cell.text}"' if does is None else does or None
