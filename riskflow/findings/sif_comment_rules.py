"""Doubts that a SIF's own words raise about its calculation: comments, notes and its requirements sheet."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from riskflow.findings import comments
from riskflow.findings.comments import contradicted, is_about, of_the_sif
from riskflow.findings.context import SifContext
from riskflow.findings.doubts import Doubt, adding, retested, tested_every, with_device, with_rows
from riskflow.findings.lopa_comment_rules import ABSENT
from riskflow.sil.roles import role_by_words
from riskflow.study.lists import SIF_TAG, tags_in
from riskflow.study.model import Device, Subsystem, changed
from riskflow.study.names import tag_key
from riskflow.study.restatements import TURNAROUND

_ABSENT = re.compile(rf"(?i)\b(?:{ABSENT})\b")
_ALL_NEEDED = re.compile(
    r"(?i)\b(?:both|all)\b[^.;]*\b(?:must|have to|need to|required to) (?:close|open|shut|stop)"
    r"|^(?!.*(?:vent|blow|open|dump|depress)).*\bparallel (?:\w+ )?(?:lines|feeds|trains|inlets|outlets|runs)\b"
)
_VOTE = re.compile(r"(?i)\b(\d) ?oo ?(\d)\b")
_DEGRADED = re.compile(r"(?i)degrad|fault|fail|bypass|revert|maintenance|alarm|reset|permissive")
_DEMANDS = re.compile(r"(?i)^demands?\b.*(?:/ ?|per )(?:yr|year)")
_TESTED = re.compile(
    r"(?i)(?:\btest(?:ed|s|ing)?\b|full stroke|carried out|performed)\D*"
    rf"\b(?:every|each|(?:at|during|in) (?:the|a)) {comments.TIME}"
)
_STOP = r"(?:turn-?around|shutdown|outage)s?\b(?! valve)"
_OFF_LINE = re.compile(
    rf"(?i)\btest\w* (?:\w+ ){{0,3}}(?:at|during|in) (?:\w+ ){{0,2}}{_STOP}"
    r"|\b(?:cannot|can't|not) be (?:\w+ )?tested on-?\s?line"
)
_ALSO_ON_LINE = re.compile(r"(?i)\b(?:also|again|and|or|annual\w*|yearly|(?:each|every|a) year|last|next)\b")
_NO_PROOF_TEST = re.compile(
    r"(?i)partial|\bpst\b|overhaul|replac|leak|diagnos|self-test|mission|assess|audit|review|train|inspect"
)
_COVERAGE = re.compile(
    rf"(?i)(?!.*(?:partial|\bpv?st\b|diagnos|\bDC\b)).*?(?:(?:coverage|\bPTC\b)\D{{0,12}}{comments.NUMBER} ?%"
    rf"|\b{comments.NUMBER} ?% (?:proof test )?coverage)"
)
_BYPASS = re.compile(r"(?i)by-?pass|overrid|inhibit|\bmos\b|out of service|defeat")
_NO_DIAGNOSTICS = re.compile(r"(?i)\b(?:no|without) (?:[\w ]+ (?:or|nor) )?(?:on-?line )?diagnostics")
_CAPABILITY = re.compile(
    r"(?i)\bSIL ?\d(?: only|[ -]capab)|\b(?:capable of|up to|limited to) SIL ?\d|\bSC ?\d\b"
)
_TYPE_B = re.compile(r"(?i)(?<!not )(?<!no )\b(?:type B (?:device|element|component)|type B$|microprocessor)")
_LEVELS = re.compile(r"(?i)\b(?:SIL|SC) ?([1-4])(?: ?(?:/|or|and|to) ?([1-4]))?\b")


def vote_in_words(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a comment implies less redundancy than the Voting, such as "both must close"."""
    sif = f.calculation.sif
    for row in (x for x in sif.subsystems if x.voting.k < x.voting.n):
        is_final, tags = f.calculation.roles.get(row.id) == "final", set(map(tag_key, row.tags))
        general = comments.sentences(of_the_sif(f, "action", "trip_point"))
        for text in (*comments.clauses(comments.of_row(row)), *(x for x in general if is_about(x, f, row))):
            named = tags & set(map(tag_key, tags_in(text)))
            votes = {(int(k), int(n)) for k, n in _VOTE.findall(text)}
            is_all = votes == {(row.voting.n, row.voting.n)} and (is_final or not _DEGRADED.search(text))
            if _ABSENT.search(text) and 0 < len(named) < len(tags):
                k = row.voting.k + 1
            elif (row.voting.k, row.voting.n) in votes:
                continue
            elif (is_final and _ALL_NEEDED.search(text)) or (named and is_all):
                k = row.voting.n
            else:
                continue
            reading = with_rows(sif.id, [row.id], partial(_needing, k))
            yield contradicted(
                f, f"{row.id} is calculated as {row.voting}", text, row.origin.of("voting"), reading
            )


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
    for role, texts in (
        ("sensor", [comments.required(f, "trip_point"), *described]),
        ("final", [comments.required(f, "action")]),
    ):
        rows = [x for x in sif.subsystems if f.calculation.roles.get(x.id) == role]
        calculated = {(x.k, x.n) for row in rows for x in (row.voting, row.inner_voting) if x}
        stated = {
            (int(k), int(n)): text
            for text in comments.sentences(texts)
            for k, n in _VOTE.findall(text)
            if k <= n
            and not _DEGRADED.search(text)
            and (role == "sensor" or role_by_words(text) in (None, role))
        }
        for (k, n), text in stated.items() if calculated.isdisjoint(stated) else ():
            for row in (x for x in rows if x.voting.n - x.voting.k > n - k):
                if not tags_in(text) or is_about(text, f, row):
                    reading = with_rows(sif.id, [row.id], partial(_needing, row.voting.n - (n - k)))
                    what = f"{row.id} is calculated as {row.voting}"
                    yield contradicted(f, what, text, row.origin.of("voting"), reading)


def vote_in_other_cells(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a subsystem's name or an HFT column shows less fault tolerance than its Voting."""
    for row in f.calculation.sif.subsystems:
        k, n = row.voting.k, row.voting.n
        named = _VOTE.search(row.id)
        stated = {row.id: int(named[1])} if named and int(named[2]) == n else {}
        tolerances = ((x, y) for x, y in row.origin.extra.items() if x.upper() == "HFT" and y.isdecimal())
        stated |= {f"{header} {text}": n - int(text) for header, text in tolerances}
        for words, needed in stated.items():
            if needed > k:
                reading = with_rows(f.calculation.sif.id, [row.id], partial(_needing, needed))
                yield contradicted(
                    f, f"{row.id} is calculated as {row.voting}", words, row.origin.of("voting"), reading
                )


def demand_rate_in_other_cells(f: SifContext) -> Iterator[Doubt]:
    """A doubt where an extra column gives a low demand SIF more than one demand a year."""
    sif = f.calculation.sif
    sheet = f.calculation.study.requirements.get(sif.id)
    origins = [sif.origin, *(row.origin for row in sif.subsystems), *([sheet.origin] if sheet else [])]
    for origin in origins if sif.low_demand else ():
        for header, text in origin.extra.items():
            if _DEMANDS.search(header) and re.fullmatch(comments.NUMBER, text) and float(text) > 1:
                yield contradicted(
                    f,
                    "The SIF is calculated in low demand mode",
                    f"{header} {text}",
                    sif.origin.of("mode"),
                    None,
                )


def fault_response_in_words(f: SifContext) -> Iterator[Doubt]:
    """A doubt where detected failures are taken to trip, and the requirements sheet has only an alarm."""
    sif = f.calculation.sif
    sheet = f.calculation.study.requirements.get(sif.id)
    names = [row.id for row in sif.subsystems if row.detected == "trip"]
    words = sheet.texts.get("on_fault", "") if sheet and names else ""
    if (
        sheet
        and re.search(r"(?i)alarm|repair", words)
        and not re.search(r"(?i)trip|shut|safe state|vote", words)
    ):
        reading = with_rows(sif.id, names, partial(changed, detected="repair"))
        yield contradicted(
            f,
            "Detected failures are assumed to trip the process",
            words,
            sheet.origin.of("on_fault"),
            reading,
        )


def _needing(k: int, row: Subsystem) -> Subsystem:
    return changed(
        row, voting=replace(row.voting, k=min(row.voting.n, max(k, row.voting.k)), diagnostic=False)
    )


def interval_in_words(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a comment or note states a longer proof test interval than the one calculated."""
    sif, study = f.calculation.sif, f.calculation.study
    notes = [x for x in study.settings.notes if len(study.sifs) == 1 or sif.id in SIF_TAG.findall(x)]
    general = comments.sentences([*of_the_sif(f, "procedure"), *notes])
    for row in (x for x in sif.subsystems if x.test_interval):
        is_logic = f.calculation.roles.get(row.id) == "logic"
        for text in (
            *comments.sentences(comments.of_row(row)),
            *(x for x in general if is_about(x, f, row)),
        ):
            interval = _interval_in(text, f)
            if (
                not interval
                or _NO_PROOF_TEST.search(text)
                or (is_logic and text in general and not role_by_words(text))
            ):
                continue
            if interval > 1.02 * (row.test_interval or 0.0):
                reading = with_rows(sif.id, [row.id], partial(tested_every, hours=interval))
                what = f"{row.id} is calculated with a shorter test interval"
                yield contradicted(f, what, text, row.origin.of("test_interval"), reading)


def _interval_in(text: str, f: SifContext) -> float | None:
    """The hours between the tests that a sentence speaks of, by its own figure or by the study's turnarounds."""
    if words := _TESTED.search(text.replace("yearly", "year").replace("monthly", "month")):
        return comments.hours(words[1], words[2])
    if not _OFF_LINE.search(text) or _ALSO_ON_LINE.search(text):
        return None
    if words := re.search(rf"(?i){comments.NUMBER}[ -]?(years?|months?)", text):
        return comments.hours(words[1], words[2])
    return min((x.value for x in f.calculation.study.restatements if x.field == TURNAROUND), default=None)


def coverage_in_words(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a comment gives a lower proof test coverage than the one calculated."""
    sif, study = f.calculation.sif, f.calculation.study
    general = comments.sentences(of_the_sif(f, "procedure"))
    for row in (x for x in sif.subsystems if x.coverage and study.settings.mission_time):
        is_final = f.calculation.roles.get(row.id) == "final"
        about = [x for x in general if is_about(x, f, row) and (is_final or role_by_words(x))]
        texts = (*comments.sentences(comments.of_row(row)), *about)
        stated = {float(x[1] or x[2]) / 100: x.string for x in map(_COVERAGE.match, texts) if x}
        if stated and (best := max(stated)) < (row.coverage or 0.0) - 0.01:
            reading = with_rows(
                sif.id, [row.id], partial(retested, name="coverage", change=partial(min, best))
            )
            what = f"{row.id} is calculated with a higher proof test coverage"
            yield contradicted(f, what, stated[best], row.origin.of("coverage"), reading)


def bypass_in_words(f: SifContext) -> Iterator[Doubt]:
    """A doubt where the study gives a regular time in bypass that the PFDavg leaves out."""
    sif = f.calculation.sif
    if not sif.low_demand or any(row.test_duration for row in sif.subsystems):
        return
    sheet = f.calculation.study.requirements.get(sif.id)
    stated = (
        [(x, sheet.origin.of("overrides")) for x in comments.sentences([sheet.texts.get("overrides")])]
        if sheet
        else []
    )
    for origin in (sif.origin, *(row.origin for row in sif.subsystems)):
        texts = (_with_unit(header, text) for header, text in origin.extra.items())
        stated += [(x, str(origin)) for x in comments.sentences(texts) if _BYPASS.search(x)]
    for text, source in stated:
        if share := comments.share_of_time(text):
            reading = adding(f"bypass {source}", share)
            yield contradicted(f, "The calculation includes no time in bypass", text, source, reading)


def _with_unit(header: str, text: str) -> str:
    """An extra cell as a statement, with the time a year that its header gives a bare number.

    >>> _with_unit("Bypass hours per year", "100"), _with_unit("Overrides", "Two a year")
    ('Bypass hours per year: 100 hours a year', 'Overrides: Two a year')
    """
    unit = re.search(r"(?i)\b(h|hrs?|hours|days)\b", header)
    is_bare = (
        unit and re.fullmatch(comments.NUMBER, text) and re.search(r"(?i)\b(?:y|yr|year|annual)", header)
    )
    return f"{header}: {text} {unit[1]} a year" if unit and is_bare else f"{header}: {text}"


def device_in_words(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a comment denies a device the diagnostics, the type or the systematic capability credited."""
    for device in f.calculation.devices:
        rows = [x for x in f.calculation.sif.subsystems if device.id in (m.name for m in x.members())]
        texts = [device.description, device.reference, *device.origin.extra.values()]
        for text in comments.clauses([*texts, *(x for row in rows for x in comments.of_row(row))]):
            if _NO_DIAGNOSTICS.search(text) and device.lambda_dd and device.lambda_du is not None:
                what = f"{device.id} takes credit for detected failures"
                yield contradicted(
                    f, what, text, device.origin.of("lambda_dd"), with_device(device.id, _undiagnosed)
                )
        alone = [row for row in rows if len({m.name for m in row.members()}) == 1]
        claims = comments.sentences([*texts, *(x for row in alone for x in comments.of_row(row))])
        best = max(
            (int(x) for text in claims for pair in _LEVELS.findall(text) for x in pair if x), default=4
        )
        is_complex = device.type == "A" and not any(re.search(r"(?i)\btype A\b", x) for x in claims)
        for text in filter(_TYPE_B.search, claims) if is_complex else ():
            reading = with_device(device.id, partial(changed, type="B"))
            yield contradicted(f, f"{device.id} is type A", text, device.origin.of("type"), reading)
        for text in filter(_CAPABILITY.search, claims) if best < (device.sc or 0) else ():
            reading = with_device(device.id, partial(changed, sc=best))
            yield contradicted(f, f"{device.id} has SC {device.sc}", text, device.origin.of("sc"), reading)


def _undiagnosed(device: Device) -> Device:
    return changed(device, lambda_du=(device.lambda_du or 0.0) + (device.lambda_dd or 0.0), lambda_dd=0.0)


RULES = (
    vote_in_words,
    vote_required,
    vote_in_other_cells,
    demand_rate_in_other_cells,
    fault_response_in_words,
    interval_in_words,
    coverage_in_words,
    bypass_in_words,
    device_in_words,
)
