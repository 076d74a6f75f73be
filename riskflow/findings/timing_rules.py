"""Doubts where a scenario's words leave the operator or the SIF too little time."""

import re
from collections.abc import Iterator

from riskflow.findings import comments, texts
from riskflow.findings.context import ScenarioContext, StudyContext
from riskflow.findings.credit_rules import OPERATORS, credited
from riskflow.findings.doubts import Doubt, credited_at
from riskflow.notation import plain
from riskflow.sil_bands import within
from riskflow.study.layer_kinds import kind_by_words
from riskflow.study.lists import tags_in
from riskflow.study.model import Cause, Layer
from riskflow.study.names import tag_key

_HARM = r"(?:rupture|burst|overflow|overfill|explo|overpressur)(?!\w* dis[ck])\w*"
_HARM_WITHIN = re.compile(rf"(?i){_HARM}(?:[^,]*? within|(?: \w+)? in) {comments.TIME}( of| after| from)?")
_TIME_LEFT = re.compile(rf"(?i){comments.TIME} (?:to|before|until|available)\b")
_WORD = re.compile(r"\b(?!operator|alarm|time|with|from)[a-z]{4,}")
_TIME_NEEDED = re.compile(r"(?i)take|need|respond|act\b|close|stop")
_RESPONSE = r"(?:\w+ ){0,2}(?:operator|manual|human|alarm|respon[ds]|react\b|interven|act\b)"
_TOO_FAST = re.compile(
    rf"(?i)(?<!not )\btoo (?:fast|quick|rapid|sudden|soon|short)\w* (?:for|to) {_RESPONSE}"
    rf"|\b(?:no|insufficient|not enough|too little) time (?:for|to) {_RESPONSE}"
    r"|\boperators? (?:cannot|can't|can not|(?:is |are )?unable to) (?:respond|react|intervene|\w+ in time)"
    r"|\b(?:alarm|response) (?:is|comes) too (?:late|slow)|\bfaster than (?:the |an )?operator"
)


def operator_too_late(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where the LOPA's or the HAZOP's words leave a credited operator too little time to respond."""
    least = a.study.settings.operator_time
    for cause in s.entered.causes:
        for layer in credited(cause, *OPERATORS):
            said = comments.clauses(texts.words_of(texts.of_cause(s, a, cause)))
            own = comments.clauses((layer.name, layer.reference, *layer.comments))
            for words in (*own, *said):
                if _is_too_soon(words, layer, least) and (
                    words in own
                    or not (_is_of_another_alarm(words, layer) or _is_of_another_cause(words, s, a, cause))
                ):
                    message = f'"{layer.name}" is credited, but the study says "{words}".'
                    remedy = "Remove the credit, or correct the text and enter the Time to respond."
                    finding = s.finding("operator-time", message, remedy, layer.address)
                    yield s.doubt(finding, credited_at([layer], 1, cause.name), a.gates)
                    break


def _is_of_another_cause(clause: str, s: ScenarioContext, a: StudyContext, cause: Cause) -> bool:
    """Whether a remark that several causes share names one of them that takes no credit for the operator."""
    words = set(_WORD.findall(clause.lower())) - set(_WORD.findall(cause.name.lower()))
    return any(
        not words.isdisjoint(_WORD.findall(x.name.lower()))
        and any(clause in text.words for text in texts.comments_on(s, a, x))
        for x in s.entered.causes
        if not credited(x, *OPERATORS)
    )


def _is_of_another_alarm(clause: str, layer: Layer) -> bool:
    alarms = {tag_key(x) for x in tags_in(clause) if kind_by_words(x) == "alarm"}
    own = set(map(tag_key, tags_in(layer.name)))
    return bool(alarms and own) and alarms.isdisjoint(own)


def _is_too_soon(clause: str, layer: Layer, least: float) -> bool:
    """Whether a clause says that the operator is too late, or leaves less than `least` minutes."""
    words = _HARM_WITHIN.search(clause)
    if not words or words[3]:  # "within 1 minute of the trip point" is not the time from the alarm
        is_open = layer.time_available is None and not _TIME_NEEDED.search(clause)
        words = _TIME_LEFT.search(clause) if is_open else None
    is_short = words is not None and not within(least, 60 * comments.hours(words[1], words[2]))
    return is_short or bool(_TOO_FAST.search(clause))


def harm_too_soon(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a consequence, by the study's words, comes before the SIF has acted."""
    time = a.sifs[s.entered.sif].calculation.response_time if s.entered.sif else None
    if not time:
        return
    said = [x for cause in s.entered.causes for x in texts.of_cause(s, a, cause)]
    for text in (*said, *texts.of_sif(a.sifs[s.entered.sif or ""])):
        for words in filter(None, map(_HARM_WITHIN.search, comments.sentences([text.words]))):
            is_of_the_trip = text not in said and re.search(r"(?i)clos|shut|stop|trip|open", words.string)
            if time > 3600 * comments.hours(words[1], words[2]) and not is_of_the_trip:
                message = f'{s.entered.sif} responds in {plain(time)} s, but the study says "{words.string}".'
                remedy = "Make the SIF faster, or correct the consequence."
                yield Doubt(s.finding("comment-differs", message, remedy, text.source))
                return


RULES = (operator_too_late, harm_too_soon)
