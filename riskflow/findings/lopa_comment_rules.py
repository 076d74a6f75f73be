"""Doubts that a scenario's own words raise about its figures."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from riskflow.findings import comments, figures, texts
from riskflow.findings.context import ScenarioContext, StudyContext
from riskflow.findings.credit_rules import OPERATORS, credited
from riskflow.findings.doubts import Doubt, asking, at_least, credited_at
from riskflow.findings.safeguards import is_among, lacking
from riskflow.findings.similar_tag_rules import shared_with
from riskflow.findings.texts import words_of
from riskflow.notation import scientific
from riskflow.study.further import further_in
from riskflow.study.layer_kinds import kind_by_words
from riskflow.study.lists import tags_in, without_those_apart
from riskflow.study.model import Cause, Layer
from riskflow.trace.lookalikes import same_as

# What a device is replaced with must be known to do its job.
REPLACED = (
    r"replaced(?! (?:with|by) (?!(?:(?!gate|ball|block|manual|isolation|blind|blank|spool)[\w-]+ ){0,4}"
    r"(?:valve|psv|prv|dis[ck]|alarm|transmitter|one|spare)\b))"
)
ABSENT = (
    r"to be (?:install|fitt|add|provid|implement)ed|not (?:yet )?(?:been )?(?:installed|fitted|in place|in service)"
    r"|(?<!be )(?<!not )(?:removed|withdrawn|decommissioned|out of service|bypassed|disabled|inhibited"
    r"|shelved(?= since| until|$))"
    rf"(?! and (?:then )?(?:re-?fitted|re-?installed|(?:bench[ -])?tested (?:every|each)|{REPLACED}))"
)
_ABSENT_BY_NAME = re.compile(rf"(?i)\b(?:proposed|planned(?! maint)|future|recommended|{ABSENT})\b")
_ABSENT = re.compile(rf"(?i)\b(?:{ABSENT}|is (?:only )?(?:proposed|planned))\b")
STATUS = rf"(?:{ABSENT}|proposed|planned|future|recommended|not working|broken|faulty|defective|unavailable)"
# The word stands by itself, and not as in "vapour removed to flare" or "inhibited monomer".
IS_ABSENT = re.compile(
    rf"(?i)(?:^|[(\[,:–-] ?|\d[A-Z]? |\b(?:is|are|been|currently|alarm|trip) ){STATUS}"
    r"(?= ?(?:$|[)\],:–-])| (?:since|until|pending|in \d))|^(?:proposed|future) "
)
NO_CREDIT = re.compile(
    r"(?i)\b(?:no credit|(?:can)?not (?:be )?(?:credit|reli)ed"
    r"|not (?:sized|effective|independent|an ipl|tested|adequate)"
    r"|undersized|ineffective|inadequate|too small|sized (?:only\b|for .*(?<!not )\bonly\b)"
    r"|does not (?:protect|cover|prevent))"
)
_ALWAYS_THERE = re.compile(
    r"(?i)\b(?:always|continuously|permanently) (?:at|present|in|manned|occupied|attended)"
    r"|\b(?:manned|occupied|attended|staffed|present) (?:24/7|a?round the clock|at all times|continuously|permanently)"
    r"|\b(?:operator|driver|attendant|crew|personnel|staff|people|worker|technician)s? (?:\w+ ){0,2}"
    r"(?:present|attends?|stands?|stays?|remains?|in attendance|stationed|supervises?|watch(?:es)?)\b.*"
    r"\b(?:throughout|at all times|the (?:whole|entire|duration)|(?:during|for) (?:every|each|all))\b"
)
_OF_PEOPLE = re.compile(r"(?i)\b(?:manned|occupied|attended|staffed|present|occupancy|in the area)\b")
_ELSEWHERE = re.compile(r"(?i)control room|\bCCR\b|panel|console|gate ?house|\bsite is|\b(?:not|no)\b")
_GOES_ON = re.compile(
    r"(?i)\b(?:takes? place|lasts?|runs?|operates?|in (?:operation|use|service|progress)|at risk)\b"
)
_WHOLE_PLANT = re.compile(r"(?i)\b(?:plant|site|unit) (?:runs|operates|is)\b|manned|staffed")
_SELF_IGNITES = re.compile(
    r"(?i)(?<!not )\babove (?:its |the )?(?:auto-? ?ignition|AIT\b)|(?<!not )(?<!non-)\bpyrophoric(?! (?:iron|scale))"
    r"|(?<!no )\bignition (?:is )?(?:(?:almost|virtually|taken as|assumed) )?"
    r"(?:certain|inevitable|guaranteed|unavoidable)"
    r"|(?<!not )\b(?:certain to|bound to|will(?: always| certainly)?|always) ignite"
    r"|(?<!not )\bignites (?:immediately|at once|spontaneously|on (?:contact|release))"
)
_CALLED_IN = re.compile(
    r"(?i)(?=.*\b(?:alarm|upset))(?!.*\b(?:no|not|nobody|away|muster|evacuat\w*|leaves?|includ\w*|allow\w*"
    r"|after the trip"
    r"|safe|shelter|remote\w*)\b).*\b(?:(?:sent|sends \w+ \w+|called|goes|go|walks|dispatched) (?:out )?(?:in)?to"
    r"|brings \w+ \w+ to)\b"
)
_NOBODY_THERE = re.compile(
    r"(?i)(?=.*(?:control room|\bCCR\b|panel|console))"
    r"(?:.*(?<!not )\b(?:un|not (?:normally |always )?)(?:manned|attended|staffed)"
    r"|.*\bno(?:body| one| operator) (?:is )?(?:in|at)\b)"
)
_STILL_HEARD = re.compile(
    r"(?i)relay|repeat|forward|rout|\bpage|radio|phone|call|remote|central|\bmain\b|\balso|\bonly|\blocal|24"
    r"|shut down|stopped|not (?:run|operat)"
)
_HAPPENS = re.compile(r"(?i)\b(?:happen|occur|fail|trip|seen|experienc)")
_FROM_THE_SIF = re.compile(
    r"(?i)(?<!separate )(?<!independent )(?<!different )(?<!not )\b(?:from|on|off|via|uses|shares) the "
    r"(?:trip|sif|sis|esd)(?:'s)? (?:\w+ )?(?:transmitter|sensor|valve)"
)
_TAKES_FROM = re.compile(
    r"(?i)(?<!not )\b(?:derived from|taken from|comes from|driven by|uses|shares|shared with|fed (?:from|by)"
    r"|(?:takes|gets) (?:\w+ ){0,3}from)\b(.*)"
)
_ALLOWED_FOR = re.compile(
    r"(?i)(?:[\w ]+: )?(?:(?:the |this )?\w+ )?(?:includes|allows for) (?:the )?(?:time|hours|days)\b"
    r"|.*\bfails\b.*\bor is\b"
)
_ONE_CASE = re.compile(r"(?i)(?<!not )(?<!not the )\b(fire|thermal)(?: (?:case|relief|expansion))+ only\b")
_IS_OF_CASE = {
    "fire": re.compile(r"(?i)fire"),
    "thermal": re.compile(r"(?i)thermal|solar|expan|block|trapped"),
}
_ANOTHER = re.compile(r"(?i)\b(?:second|other|another|further|additional|extra|more than|beyond|twice)\b")
_OF_A_SPARE = re.compile(
    r"(?i)(?:(?:a|the|one|its) )?spare\b(?!(?: \S+)? (?:and|n?or)\b)(?!.*\b(?:but|while|whereas|duty|main|both)\b)"
)
_UNCLASSED = re.compile(
    r"(?i)\bcredit\b.*\bfor (?:the |a )?(?:check|non-?return) valve|^(?:check|non-?return) valve"
)
_ASKS_SIL = re.compile(r"(?i)(?<!not )\b(?:requires?|mandates?|minimum(?: of)?) SIL ?([1-4])\b")
_SIL_CHOSEN = re.compile(
    r"(?i)(?=.*\bSIL\b.*:).*\b(?:selected|agreed|assigned|chosen|adopted)\b.*: (?:SIL ?)?([1-4])"
)
_ROUGHLY = 1.3  # by which a share of time in words may exceed its figure, as 3 hours a day does 0.1
_REMEDY = "Correct the credit, or the comment."


def speaks_of(clause: str, layer: Layer) -> bool:
    """Whether a clause on the cause's row is about this layer: by tag or, with no tags, by kind."""
    theirs, own = tags_in(clause), (*layer.tags, *tags_in(layer.name))
    if theirs and own:
        return any(same_as(x, own) for x in theirs)
    kind = kind_by_words(clause)
    return kind is not None and kind in (layer.kind, layer.seems) and not _ANOTHER.search(clause)


def layer_comments(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a comment contradicts a layer's credit, as by calling it absent or not independent."""
    in_sif = a.tags.named_under(s.entered.sif) if s.entered.sif else {}
    for cause in s.entered.causes:
        on_row = comments.clauses(words_of(texts.comments_on(s, a, cause)))
        for layer in (x for x in cause.layers if x.pfd < 1 and not x.sif):
            source = None if layer.reference == cause.reference else layer.reference
            said = comments.sentences((source, *layer.comments))
            said = [x for x in said if "spare" in layer.name.lower() or not _OF_A_SPARE.match(x)]
            own = [x for x in comments.clauses(said) if not _ANOTHER.search(x)]
            if layer.kind in ("modifier", "enabling"):
                yield from _condition_comments(s, a, cause, layer, own)
                continue
            if layer.is_denied:
                found = [("not-in-place", "None")]
            else:
                found = list(_against(layer, [*own, *(x for x in on_row if speaks_of(x, layer))], in_sif))
                found += [("comment-differs", x) for x in _unequal_to_it(layer, cause)]
            for code, words in found[:1]:
                message = f'"{layer.name}" is credited, but the study says "{words}".'
                cell = next((x.address for x in layer.further if x.tag and words in x.text), layer.address)
                finding = s.finding(code, message, _REMEDY, cell, level="warning")
                yield s.doubt(finding, credited_at([layer], 1), a.gates)


def _unequal_to_it(layer: Layer, cause: Cause) -> Iterator[str]:
    """The comments by which a relief device is too small for its load, or nobody is there to hear an alarm."""
    if "relief" in (layer.kind, layer.seems):
        said = [layer.name, layer.reference or "", *layer.comments]
        yield from filter(figures.is_overloaded, (*said, "; ".join(layer.comments)))
        cases = filter(None, map(_ONE_CASE.search, comments.sentences(layer.comments)))
        yield from (x.string for x in cases if not _IS_OF_CASE[x[1].lower()].search(cause.name))
    elif layer.comments and layer in credited(cause, *OPERATORS):
        heard = any(map(_STILL_HEARD.search, layer.comments))
        yield from () if heard else filter(_NOBODY_THERE.match, comments.sentences(layer.comments))


def _is_called_in(text: str) -> bool:
    """Whether a comment on an occupancy says that the upset itself brings someone to the spot."""
    return any(_CALLED_IN.match(x) and not _ELSEWHERE.search(x) for x in figures.standing(text))


def _condition_comments(
    s: ScenarioContext, a: StudyContext, cause: Cause, layer: Layer, own: Sequence[str]
) -> Iterator[Doubt]:
    """A doubt where the study's words make a modifier or an enabling condition likelier than was entered."""
    others = comments.clauses(words_of(texts.of_cause(s, a, cause)))
    stated: dict[str, float | None] = {}
    if re.search(r"(?i)occupan|presen|manned", layer.name):
        said = [x for x in (*own, *others) if not _ELSEWHERE.search(x)]
        about = [x for x in said if _OF_PEOPLE.search(x) or (x in own and not _GOES_ON.search(x))]
        stated = {x: comments.share_of_time(x) for x in (layer.name, *about)}
        whole = (x for x in comments.sentences(layer.comments) if not _ELSEWHERE.search(x))
        for text in (x for x in (*about, *whole) if not (_GOES_ON.search(x) or comments.share_of_time(x))):
            stated[text] = comments.time_present(text)
        stated |= dict.fromkeys(filter(_ALWAYS_THERE.search, said), 1.0)
        stated |= dict.fromkeys(
            filter(_is_called_in, (*layer.comments, *words_of(texts.comments_on(s, a, cause)))), 1.0
        )
    elif re.search(r"(?i)\bignit", layer.name) and "delayed" not in layer.name.lower():
        stated = dict.fromkeys(filter(_SELF_IGNITES.search, (*own, *others)), 1.0)
    elif layer.kind == "enabling":
        # Words on the cause's row are about its one enabling condition, unless that says what it is.
        is_plain = not layer.is_named and len(credited(cause, "enabling")) == 1
        about = [x for x in others if is_plain and _GOES_ON.search(x)]
        stated = {
            x: comments.share_of_time(x) for x in (layer.name, *own, *about) if not _WHOLE_PLANT.search(x)
        }
    words = max(stated, key=lambda x: stated[x] or 0.0, default="")
    if (share := stated.get(words)) and share > layer.pfd * _ROUGHLY:
        message = f'"{layer.name}" is credited, but the study says "{words}".'
        finding = s.finding("comment-differs", message, _REMEDY, layer.address)
        yield s.doubt(finding, credited_at([layer], share), a.gates)


def _against(layer: Layer, clauses: Sequence[str], in_sif: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """The clauses that speak against a layer's credit, each after the code of the finding it raises."""
    of_name = comments.sentences([layer.name])
    # A name may run on into a comment, and either may speak of another kind of layer.
    named = (None, kind_by_words(of_name[0]) if of_name else None)
    own = [x for x in of_name if kind_by_words(x) in named]
    for clause in (*own, *(x for x in clauses if kind_by_words(x) in (*named, layer.kind, layer.seems))):
        taken = None if clause in of_name else _TAKES_FROM.search(without_those_apart(clause))
        is_absent = (_ABSENT_BY_NAME if clause in of_name else _ABSENT).search(clause)
        if _ALLOWED_FOR.match(clause):
            continue
        if is_absent or (tags_in(clause) and IS_ABSENT.search(clause)):
            yield "not-in-place", clause
        elif NO_CREDIT.search(clause) and not _is_of_other_equipment(clause, layer):
            yield "comment-differs", clause
        elif _FROM_THE_SIF.search(clause) or (
            taken and any(same_as(x, in_sif.values()) for x in tags_in(taken[1]))
        ):
            yield "similar-tags", clause


def _is_of_other_equipment(clause: str, layer: Layer) -> bool:
    """Whether a clause names equipment of no kind of its own, and the layer is plainly something else."""
    is_known = kind_by_words(layer.name) is not None and not _UNCLASSED.search(layer.name)
    return is_known and kind_by_words(clause) is None and bool(_UNCLASSED.search(clause))


def cause_fed_from_the_sif(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a comment gives the loop whose failure is the cause a sensor of the SIF."""
    in_sif = a.tags.named_under(s.entered.sif).values() if s.entered.sif else ()
    for cause, result in zip(s.entered.causes, s.result.causes, strict=True):
        for clause in comments.clauses(words_of(texts.comments_on(s, a, cause))):
            taken = _TAKES_FROM.search(without_those_apart(clause))
            subjects = tags_in(clause[: taken.start()]) if taken else ()
            if not (taken and any(same_as(x, result.tags) for x in subjects)):
                continue
            if tags := [
                y for x in tags_in(taken[1]) for y in same_as(x, in_sif) if not same_as(y, result.tags)
            ]:
                message = f'"{cause.name}" is treated as independent of {s.entered.sif}, but says "{clause}".'
                remedy = "Give the SIF its own sensor, or correct the comment."
                finding = replace(s.finding("similar-tags", message, remedy, cause.origin), tags=tuple(tags))
                yield Doubt(finding, shared_with(s, cause.name, [result], tags))


def layer_lacking(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where the study says "no relief valve", and credits one that the HAZOP does not list."""
    for cause in s.entered.causes:
        listed = [x for entry in texts.entries_of(s, a, cause) for x in entry.safeguards]
        # A cause or a consequence is told as if there were no safeguards.
        said = (x for x in texts.of_cause(s, a, cause) if x.field in ("", "safeguards", "reference"))
        clauses = comments.clauses(words_of(said))
        for layer in (x for x in cause.layers if x.pfd < 1 and not x.sif):
            words = next(
                (x for x in (*clauses, *comments.clauses(layer.comments)) if lacking(x, layer)), None
            )
            if words and not is_among(layer, listed):
                message = f'"{layer.name}" is credited, but the study says "{words}".'
                finding = s.finding("not-in-place", message, _REMEDY, layer.address)
                yield s.doubt(finding, credited_at([layer], 1, cause.name), a.gates)


def frequency_in_words(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a comment implies more than twice the initiating event frequency that was entered."""
    users = Counter(name for x in s.entered.causes for name in set(x.hazop or s.entered.hazop))
    for cause in (x for x in s.entered.causes if x.frequency):
        entered = cause.frequency or 0.0
        own = comments.sentences((cause.name, cause.reference, *cause.origin.extra.values()))
        # A record in the HAZOP is this cause's only if no other shares the entry.
        entries = (x for x in texts.entries_of(s, a, cause) if users[x.id] == 1)
        stated = {
            text: comments.how_often(text)
            if text in own and (text in cause.name or _HAPPENS.search(text))
            else comments.on_record(text)
            for text in (
                *own,
                *comments.sentences(x for entry in entries for x in entry.origin.extra.values()),
            )
        }
        remarks = [
            y for x in (cause.reference, *cause.origin.extra.values()) for y in figures.standing(x or "")
        ]
        stated |= {x: figures.frequency_in(x) for x in remarks if not stated.get(x)}
        if tasks := figures.tasks_a_year([cause.name, *remarks], entered):
            stated["; ".join(remarks) or cause.name] = entered * tasks
        for text, frequency in stated.items():
            if frequency and frequency > 2 * entered:  # a record is rough
                message = (
                    f'The frequency of "{cause.name}" is {scientific(entered)} per year, but the study says '
                    f'"{text}".'
                )
                remedy = "Correct the frequency, or the comment."
                finding = s.finding("comment-differs", message, remedy, cause.origin.of("frequency"))
                yield s.doubt(finding, at_least({cause.name: frequency}), a.gates)


def causes_in_one_cell(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a cell lists causes with their own frequencies, and the LOPA has only one of those."""
    for cause in s.entered.causes:
        if not (cause.frequency and len(listed := figures.frequencies_listed(cause.name)) > 1):
            continue
        total = math.fsum(listed)
        rows = [
            x for x in a.study.scenarios[s.entered.id].causes if figures.frequencies_listed(x.name) == listed
        ]
        if len(rows) == 1 and any(math.isclose(x, cause.frequency) for x in listed):
            message = (
                f'"{cause.name}" lists causes that add up to {scientific(total)} per year, but its frequency '
                f"is {scientific(cause.frequency)}."
            )
            remedy = "Give each cause its own row, or enter their sum."
            finding = s.finding("frequency-differs", message, remedy, cause.origin.of("frequency"))
            yield s.doubt(finding, at_least({cause.name: total}), a.gates)


def sil_in_words(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a comment on a scenario calls for a higher SIL than its SIF is held to."""
    sil = (a.sifs[s.entered.sif].required.sil or 0) if s.entered.sif else None
    for cause in s.entered.causes if sil is not None else ():
        asked = map(_ASKS_SIL.search, comments.clauses(words_of(texts.comments_on(s, a, cause))))
        chosen = (_SIL_CHOSEN.fullmatch(str(x)) for x in further_in(cause.origin))
        for words in filter(None, (*asked, *chosen)):
            if int(words[1]) > (sil or 0):
                message = f'The study says "{words.string}", which is stricter than the LOPA result.'
                remedy = "Enter it as the Target SIL, or correct the comment."
                finding = s.finding("comment-differs", message, remedy, cause.origin)
                yield Doubt(finding, asking(sil=int(words[1])))


RULES = (
    layer_comments,
    cause_fed_from_the_sif,
    layer_lacking,
    frequency_in_words,
    causes_in_one_cell,
    sil_in_words,
)
