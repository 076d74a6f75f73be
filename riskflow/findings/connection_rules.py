"""Doubts where sensors that are calculated as independent are on one process connection."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from riskflow.findings import comments, plausible
from riskflow.findings.context import ScenarioContext, SifContext, StudyContext
from riskflow.findings.doubts import Doubt, credited_at, together, with_scenario
from riskflow.findings.final_element_rules import device_words
from riskflow.findings.sensor_rules import rows_of
from riskflow.findings.similar_tag_rules import shared_with, tags_of
from riskflow.notation import listing
from riskflow.results.lopa import CauseResult, LayerResult
from riskflow.study.connections import connection_in
from riskflow.study.lists import tags_in
from riskflow.study.loops import loop_of
from riskflow.study.model import Subsystem
from riskflow.trace.lookalikes import same_as

_CONNECTION = (
    r"(?:bridle|tapping|nozzle|impulse|sensing line|thermowell|standpipe|stilling well|chamber|manifold"
    r"|(?:isolation|root) valve|process connection)"
)
_NOT_APART = r"(?i)^(?!.*\b(?:no|not|own|separate|independent)\b)"
_SHARED = rf"\b(?:same|common|shares?|shared|sharing)\b(?: \w+){{0,3}} {_CONNECTION}"
_ONE_CONNECTION = re.compile(rf"{_NOT_APART}.*{_SHARED}")
_OF_THE_VOTE = re.compile(
    rf"{_NOT_APART}(?!.*\b(?:each|per|apiece|individual|different|dedicated|type|size|rating|design|spec\w*|material)\b)"
    rf".*(?:{_SHARED}|\b(?:one|single)(?: \w+)? {_CONNECTION}"
    rf"|{_CONNECTION}(?: \w+){{0,2}} (?:common|shared)\b(?![ -]cause))"
)
_ONLY_A_CONNECTION = re.compile(
    rf"(?i)(?!.*(?:transmitter|sensor|switch|thermocouple|rtd|element).*(?:with|and|in|\+) ).*{_CONNECTION}"
)
_ALLOWED_FOR = re.compile(r"(?i)\bbeta\b|β|\bCCF\b")


def connection_shared(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a comment puts the SIF's sensor on one process connection with a cause's or a layer's."""
    rows = a.study.sifs[s.entered.sif].subsystems if s.entered.sif else ()
    for row, text in ((x, y) for x in rows for y in comments.sentences(comments.of_row(x))):
        if not _ONE_CONNECTION.match(text):
            continue
        named, readings = tags_in(text), []
        tags = [x for x in row.tags if same_as(x, named)] or list(row.tags)
        for cause in s.result.causes:
            users: list[CauseResult | LayerResult] = [cause, *(x for x in cause.layers if x.pfd < 1)]
            if users := [x for x in users if any(same_as(tag, named) for tag in x.tags)]:
                readings.append(shared_with(s, cause.name, users, tags))
        if readings:
            message = f'{row.id} of {s.entered.sif} is treated as independent, but says "{text}".'
            remedy = "Give the SIF its own process connection, or correct the text."
            finding = s.finding("similar-tags", message, remedy, row.origin)
            yield Doubt(replace(finding, tags=tuple(tags)), together(*readings) if tags else None)


def connection_listed(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where an instrument index puts the SIF's sensor on one nozzle with a cause's or a layer's."""
    for row in (x for x in a.study.sifs[s.entered.sif].subsystems if x.listed) if s.entered.sif else ():
        cells = [(x, name) for x in row.listed if (name := connection_in(x))]
        for cell, name in (x for x in cells if not same_as(x[0].tag, row.tags)):
            tags = [tag for x, y in cells if y == name for tag in same_as(x.tag, row.tags)]
            readings = []
            for cause in s.result.causes if tags else ():
                users: list[CauseResult | LayerResult] = [cause, *(x for x in cause.layers if x.pfd < 1)]
                if users := [x for x in users if any(_is_fed_by(y, cell.tag) for y in tags_of(x))]:
                    readings.append(shared_with(s, cause.name, users, tags))
                if (
                    users and len(tags) > row.voting.n - row.voting.k
                ):  # one blockage blinds a layer and the SIF
                    names = {x.name for x in users if isinstance(x, LayerResult)}
                    blind = [x for own in s.entered.causes for x in own.layers if x.name in names]
                    readings.append(with_scenario(s.entered.id, credited_at(blind, 1.0, cause.name)))
            if readings:
                message = f'{cell.tag} is treated as independent of {listing(tags)}, but all have "{cell}".'
                remedy = "Give the SIF its own process connection, or correct the list."
                finding = s.finding("similar-tags", message, remedy, cell.address)
                yield Doubt(replace(finding, tags=tuple(tags)), together(*readings))


def _is_fed_by(tag: str, sensor: str) -> bool:
    """Whether a tag is this sensor, or a controller or an alarm of its loop."""
    first, second = loop_of(tag), loop_of(sensor)
    return not first.is_valve and first.letters[:1] == second.letters[:1] and first.is_numbered_as(second)


def vote_on_one_connection(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a comment or an instrument index puts voted sensors on one connection.

    It is tried as one more device in series, since a blockage there blinds them all.
    """
    rows = rows_of(f, "sensor")
    in_series = (x for x in rows if x.voting.k == x.voting.n)
    if any(_is_a_connection(f, x) for x in in_series):
        return
    for row in (x for x in rows if x.voting.k < x.voting.n):
        if words := next(_joining(row), None):
            yield comments.common_to_the_vote(
                f, row, "process connection", plausible.USUAL_BLOCKAGE_RATE, words
            )


def _is_a_connection(f: SifContext, row: Subsystem) -> bool:
    """Whether a subsystem is a process connection, as against another sensor with its own."""
    has_sensor = any(loop_of(x).is_sensor for x in row.tags)
    return not has_sensor and any(map(_ONLY_A_CONNECTION.match, (row.id, *device_words(f, row))))


def _joining(row: Subsystem) -> Iterator[str]:
    """The words that put more of a vote's sensors on one connection than it can spare."""
    spare, remarks = row.voting.n - row.voting.k, comments.of_row(row)
    if (row.beta or 0) >= plausible.BETA_WITH_ONE_CONNECTION and any(map(_ALLOWED_FOR.search, remarks)):
        return
    for text in filter(_OF_THE_VOTE.match, comments.sentences(remarks)):
        named = [x for x in tags_in(text) if loop_of(x).is_sensor]
        if not named or len([x for x in row.tags if same_as(x, named)]) > spare:
            yield text
    on: dict[str, set[str]] = defaultdict(set)
    for cell in row.listed:
        if name := connection_in(cell):
            on[name].update(same_as(cell.tag, row.tags))
    yield from (f"{listing(sorted(tags))} are on {name}" for name, tags in on.items() if len(tags) > spare)


RULES = (vote_on_one_connection,)
SCENARIO_RULES = (connection_shared, connection_listed)
