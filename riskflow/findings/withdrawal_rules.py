"""Doubts where the study records that a credited layer has been taken away, valved off or found wanting."""

import re
from collections.abc import Iterator, Sequence

from riskflow.findings import comments, texts
from riskflow.findings.context import ScenarioContext, StudyContext
from riskflow.findings.doubts import Doubt, credited_at
from riskflow.findings.lopa_comment_rules import IS_ABSENT, NO_CREDIT, REPLACED, speaks_of
from riskflow.study.further import Further
from riskflow.study.lists import tags_in
from riskflow.study.model import Cause, Layer
from riskflow.trace.lookalikes import same_as

_VALVE_IN_LINE = re.compile(
    r"(?:(?:inlet|outlet|upstream|downstream|discharge|isolation|isolating|block|root|stop) ?/? ?)+"
    r"(?:valves?)?(?: ?(?:position|status|state))?"
)
_SHUT = re.compile(
    r"(?i)(?:(?:locked|car[ -]sealed|normally|chained) )?(?:closed|shut)|LC|CSC|blinded|spaded"
)
_TAG = r"(?-i:[\dA-Z-]*[A-Z][- ]?\d[\w/-]*)"
_SUBJECT = (
    rf"(?:(?:the|this) )?(?:{_TAG}|(?:(?:high|low|level|pressure|flow|temperature|relief|safety|rupture|bursting) )*"
    rf"(?:alarm|valve|psv|prv|dis[ck]|trip|interlock)(?: {_TAG})?|it)"
)
_TAKEN_AWAY = re.compile(
    rf"(?i){_SUBJECT} (?:(?:was|is|has|been|now|since|permanently) )*(?:removed|deleted|taken (?:out|off|away)"
    r"|decommissioned|dismantled|demolished|disconnected|disabled|blinded|blanked|spaded|gagged|valved off)\b"
)
_FOUND_FAILED = re.compile(
    rf"(?i){_SUBJECT} (?:(?:was|is|has|been|often|repeatedly) )*found (?:plugged|blocked|stuck|seized|failed)\b"
    r"(?=.*\b(?:each|every|again|repeatedly|last (?:two|three|four|five|[2-9])))"
)
_FOR_UPKEEP = re.compile(
    r"(?i)\b(?:for|during|at|every|each) (?:\w+ ){0,2}(?:overhaul|test|calibrat|inspect|maint|turnar)"
)
_STILL_OUT = re.compile(r"(?i)\b(?:blind|blank|spade|still|(?:not|never) (?:yet )?(?:been )?(?:re|put back))")
_PUT_BACK = re.compile(
    r"(?i)(?<!not )(?<!never )(?<!yet )(?<!not been )(?<!be )(?<!no longer )"
    r"\b(?:re-?(?:fitted|installed|instated|connected|enabled)|restored"
    rf"|returned|{REPLACED}|put back|back in|in service|reject\w*|cancell?ed)\b"
)
_NOT_OF_THE_PLANT = re.compile(
    r"(?i)\b(?:if|when|whenever|while|only|spare|old"
    r"|from (?:the )?(?:\w+ )?(?:list|sheet|lopa|scenario|hazop|row|drawing))\b"
)
_STATED_OF_A_TAG = re.compile(
    rf"(?i)(?:the )?(?:existing )?(?:relief valve |alarm )?({_TAG}) (?:is|are|has|does|cannot)\b"
)


def _equipment(s: ScenarioContext) -> Iterator[tuple[Cause, Layer]]:
    """The layers that take credit for equipment other than a SIF, each after its cause."""
    for cause in s.entered.causes:
        layers = (x for x in cause.layers if x.pfd < 1 and not x.sif)
        yield from ((cause, x) for x in layers if x.kind not in ("modifier", "enabling"))


def _shut_in(layer: Layer) -> Iterator[Further]:
    """The cells that give a valve in a relief device's own line as shut, unless an installed spare is open."""
    cells = [x for x in layer.further if _VALVE_IN_LINE.fullmatch(x.title)]
    shut = [x for x in cells if _SHUT.fullmatch(x.text)]
    if "relief" in (layer.kind, layer.seems) and {x.tag for x in cells} == {x.tag for x in shut}:
        yield from shut


def _taken_away(layer: Layer, on_row: Sequence[str]) -> Iterator[str]:
    """The comments that tell of a layer's removal or repeated failure, where none tells of its return."""
    own = (*layer.tags, *tags_in(layer.name))
    for text in (*layer.comments, *on_row):
        for words in (x.strip() for x in comments.SENTENCE.split(text)):
            if not (
                said := _TAKEN_AWAY.match(words) or _FOUND_FAILED.match(words)
            ) or _NOT_OF_THE_PLANT.search(words):
                continue
            noun = words.lower().removeprefix("the ").split()[0]
            is_named = noun != "valve" and noun in layer.name.lower().split()
            if text not in layer.comments and not (speaks_of(words, layer) or is_named):
                continue
            is_routine = said.re is _TAKEN_AWAY and _FOR_UPKEEP.search(words) and not _STILL_OUT.search(text)
            is_back = any(
                map(_PUT_BACK.search, (text, *(x.text for x in layer.further if x.title == "status")))
            )
            if not (is_routine or is_back) and all(same_as(x, own) for x in tags_in(said[0])):
                yield words


def layer_withdrawn(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a column has a credited relief device valved off, or a comment has a layer taken away."""
    for cause, layer in _equipment(s):
        on_row = texts.words_of(texts.comments_on(s, a, cause))
        for words in [*map(str, _shut_in(layer)), *_taken_away(layer, on_row)][:1]:
            source = next((x.address for x in layer.further if words in str(x)), layer.address)
            message = f'"{layer.name}" is credited, but the study says "{words}".'
            finding = s.finding("not-in-place", message, "Correct the credit, or that cell.", source)
            yield s.doubt(finding, credited_at([layer], 1), a.gates)


def layer_found_wanting(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where an open recommendation on a cause states that a credited layer is absent or inadequate."""
    for cause, layer in _equipment(s):
        subjects = (s.entered.id, *(cause.hazop or s.entered.hazop))
        for action in (x for name in subjects for x in a.open_recommendations.get(name, ())):
            for words in comments.clauses([action.action]):
                stated = _STATED_OF_A_TAG.match(words)
                if not (stated and same_as(stated[1], (*layer.tags, *tags_in(layer.name)))):
                    continue
                if IS_ABSENT.search(words) or NO_CREDIT.search(words):
                    message = f'"{layer.name}" is credited, but an open recommendation says "{words}".'
                    remedy = "Remove the credit or, if the work is done, give the recommendation the status Closed."
                    finding = s.finding("comment-differs", message, remedy, action.source)
                    yield s.doubt(finding, credited_at([layer], 1, cause.name), a.gates)


RULES = (layer_withdrawn, layer_found_wanting)
