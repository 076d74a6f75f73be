"""Doubts where a short answer in a further column or a list tells against a layer or a final element."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from riskflow.findings import comments, texts
from riskflow.findings.context import ScenarioContext, SifContext, StudyContext
from riskflow.findings.credit_rules import OPERATORS, credited
from riskflow.findings.doubts import Doubt, tested_every, with_device, with_rows
from riskflow.findings.final_element_rules import final_rows
from riskflow.findings.layer_column_rules import layer_doubt
from riskflow.study.further import Further, cells_about, further_in
from riskflow.study.layer_kinds import kind_by_words
from riskflow.study.model import changed
from riskflow.study.restatements import TURNAROUND


class Answer(NamedTuple):
    """Patterns for a whole header, in lower case, and for the start of a cell under it.

    `unless` finds, in another cell about the same tag, what makes the answer harmless.
    """

    header: str
    text: str
    unless: str = ""

    def among(self, cells: Iterable[Further]) -> Iterator[Further]:
        """The cells that give this answer."""
        cells = list(cells)
        for cell in (x for x in cells if re.fullmatch(self.header, x.title)):
            beside = (x.text for x in cells if self.unless and x.tag == cell.tag)
            if re.match(self.text, cell.text, re.I) and not any(
                re.search(self.unless, x, re.I) for x in beside
            ):
                yield cell

    def is_unanimous(self, cells: Sequence[Further]) -> bool:
        """Whether no cell under its header gives another answer."""
        return len(list(self.among(cells))) == sum(bool(re.fullmatch(self.header, x.title)) for x in cells)


_FAILED = Answer(
    r"(?:(?:last|latest|pop|proof|function|bench|test|inspection) )*(?:result|outcome|pass ?/ ?fail)",
    r"fail|unsat|reject|not ok|nok\b|did not",
    r"\b(?:repaired|replaced|overhauled|re-?set|re-?tested|recalibrated|pass(?:ed)?)\b",
)
_TAKEN_OUT = Answer(
    r"(?:type of )?(?:change|modification)(?: type)?|disposition|(?:rationali[sz]ation )?(?:decision|outcome)",
    r"(?:remove|delete|decommission)d?$|decommissioned$|removal$",
    r"^(?:rejected|cancell?ed|withdrawn|re-?instated|re-?installed)\b",
)
_UNHEARD = Answer(
    r"(?:(?:alarm|new|current|configured|rationali[sz]ed) )?(?:priority|class)",
    r"journal|log(?:ged|ging)?\b|event\b|no[ -]?(?:alarm|action)|not? annunciated|silent|disabled",
)
_UNANSWERED = Answer(
    r"(?:operator|corrective|required) (?:action|response)", r"none|no action|for information"
)
_BYPASSED = Answer(
    r"by-?pass(?: valve| line)?(?: normal)? (?:position|state|status)",
    r"(?:(?:normally|locked|car[ -]sealed) )?open|LO$|CSO$",
)
_BY_HAND = Answer(r"actuator(?: type)?|actuation|operat(?:or|ion)", r"(?:hand ?wheel|manual|lever)$")
_UNPROVEN = Answer(
    r"(?:prior|proven in) use (?:accepted|approved|justified|status|valid)", r"no?\b|not|reject|pend"
)
_IN_A_VOTE = Answer(
    r"(?:certified|certificate|sil)(?: valid)? (?:at|for|with) hft|hft (?:of|on) certificate", r"[12]$"
)
_NOT_CREDITED = Answer(r"[\w ]+ (?:credited|claimed|credit taken|effective)", r"no?$")
_AT_MOST = Answer(r"max(?:imum)? sil", r"(?:SIL ?)?[1-3]$")
_AT_TURNAROUNDS = (
    Answer(r".*\btest\w*\b.*", r"(?:(?:at|during|only|plant|unit) )*(?:turn-?around|TAR)s?(?: only)?$"),
    Answer(r"test(?:ed|able)? on-?\s?line|on-?\s?line test\w*(?: possible)?", r"no?$", r"annual|yearly"),
)


def layer_answers(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a credited layer failed its last test or was taken out, or is an alarm that nobody answers."""
    for cause in s.entered.causes:
        for layer in (x for x in cause.layers if x.further and x.pfd < 1 and not x.sif):
            answers = [_FAILED, _TAKEN_OUT]
            if layer in credited(cause, *OPERATORS):  # its sensor may raise other alarms too
                answers += (x for x in (_UNHEARD, _UNANSWERED) if x.is_unanimous(layer.further))
            for cell in [x for answer in answers for x in answer.among(layer.further)][:1]:
                yield layer_doubt(s, a, "comment-differs", layer, cell)


def credit_denied(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a cause's row says "PSV credited: No", and the Layers table credits that kind for it."""
    for cause in (x for x in s.entered.causes if x.origin.extra):
        for cell in _NOT_CREDITED.among(further_in(cause.origin)):
            for layer in credited(cause, kind_by_words(cell.header) or ""):
                if layer.address[:3] != cause.origin.address[:3]:
                    yield layer_doubt(s, a, "comment-differs", layer, cell, cause=cause.name)


def valve_answers(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a final element is given as worked by hand, or the bypass round it as open."""
    for row in final_rows(f):
        cells = texts.cells_of(f, row)
        for cell in (*_BYPASSED.among(cells), *_BY_HAND.among(cells)):
            what = f"{cell.tag or row.id} is calculated as stopping the flow by itself"
            yield comments.contradicted_by(f, what, cell, None)


def tested_at_turnarounds(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a column has equipment tested only at turnarounds, which are further apart than its tests."""
    sif = f.calculation.sif
    for row in (x for x in sif.subsystems if x.test_interval):
        cells = [x for x in texts.cells_of(f, row) if not re.search("leak|seat|overhaul|next|last", x.title)]
        for cell in [x for answer in _AT_TURNAROUNDS for x in answer.among(cells)][:1] if cells else ():
            stated = (x for x in f.calculation.study.restatements if x.field == TURNAROUND)
            turnaround = min(stated, key=lambda x: x.value, default=None)
            if turnaround and turnaround.value > 1.05 * (row.test_interval or 0.0):
                reading = with_rows(sif.id, [row.id], partial(tested_every, hours=turnaround.value))
                what = (
                    f"{row.id} is calculated as tested between turnarounds, which are {turnaround.text} apart"
                )
                yield comments.contradicted_by(f, what, cell, reading)


def approval_answers(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a device's prior use was not accepted, or its SIL is capped or needs a redundant channel."""
    for device in f.calculation.devices:
        cells = cells_about(device)
        for cell in _UNPROVEN.among(cells) if device.prior_use else ():
            reading = with_device(device.id, partial(changed, prior_use=None))
            yield comments.contradicted_by(f, f"{device.id} relies on prior use", cell, reading)
        for cell in (x for x in _AT_MOST.among(cells) if int(x.text[-1]) < (device.sc or 0)):
            reading = with_device(device.id, partial(changed, sc=int(cell.text[-1])))
            yield comments.contradicted_by(f, f"{device.id} has SC {device.sc}", cell, reading)
        for cell in _IN_A_VOTE.among(cells) if device.certified_sil else ():
            alone = max(0, (device.certified_sil or 0) - int(cell.text))
            reading = with_device(device.id, partial(changed, certified_sil=alone))
            what = f"The Certified SIL of {device.id} is taken to be for an HFT of 0"
            yield comments.contradicted_by(f, what, cell, reading)


RULES = (approval_answers, valve_answers, tested_at_turnarounds)
SCENARIO_RULES = (layer_answers, credit_denied)
