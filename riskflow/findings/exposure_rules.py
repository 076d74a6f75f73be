"""Doubts where a further column or a list gives more events, or more time at risk, than a scenario takes."""

import re
from collections.abc import Iterator

from riskflow.findings import comments
from riskflow.findings.context import ScenarioContext, StudyContext
from riskflow.findings.credit_rules import credited
from riskflow.findings.doubts import Doubt, at_least
from riskflow.findings.layer_column_rules import layer_doubt
from riskflow.findings.quantities import amounts_in
from riskflow.notation import scientific
from riskflow.study.further import Further, further_in
from riskflow.study.model import Cause
from riskflow.study.names import word_key

# Each finds both the name of a modifier or an enabling condition, and the header of a time that it stands for.
_IN_USE, _OCCUPIED = (
    re.compile(
        r"(?i)(?!(?:plant|site|unit)\b.*\b(?:hours|days)\b)"
        r".*\b(?:operat(?:ing|ion|es)|run(?:ning|s)?|in (?:use|service)|on-?line|at risk)\b"
    ),
    re.compile(
        r"(?i)(?!.*(?:control room|ccr|plant|site|\bnot\b))"
        r".*\b(?:occup|mann(?:ed|ing)|presen[ct]|attend|staffed|in the area)"
    ),
)
_TIME = r"\b(h|hrs?|hours|min|minutes|days|weeks)\b"
_TIME_IN_A_PERIOD = re.compile(rf"(?i){_TIME}.*?\b(shift|day|week|month|year|yr|y|annum)\b|annual.*{_TIME}")
_EVENTS = re.compile(
    r"(?:(?:number|no) of |recorded |observed )?(?:events|failures|occurrences|incidents)"
    r"(?: (?:recorded|observed|seen))?"
)
_YEARS = re.compile(r"(?:(?:loop|operating|equipment)[ -])?years(?: (?:observed|of \w+|in service))?")
_POPULATION = re.compile(
    r"population|(?:number|no) of (?!events|failures|occurrences|incidents)|loops|items|fleet"
)
_ROUGHLY = 1.3


def _share(cell: Further) -> float | None:
    """The share of all time in a cell under a header such as "Hours occupied per day"."""
    words, amounts = _TIME_IN_A_PERIOD.search(cell.header), amounts_in(cell.text)
    if not (words and amounts):
        return None
    period = comments.PERIODS.get((words[2] or "").lower(), comments.PERIODS["year"])
    return min(1.0, comments.hours(str(amounts[0].value), words[1] or words[3]) / period)


def _cells_of(s: ScenarioContext, a: StudyContext, cause: Cause) -> list[Further]:
    """A cause's further cells. Where there are several causes, a row for the scenario must name this one."""
    rows = {x.address[:3] for x in cause.listed if x.tag or word_key(x.text) == word_key(cause.name)}
    is_alone = len(a.study.scenarios[s.entered.id].causes) == 1
    return [*further_in(cause.origin), *(x for x in cause.listed if is_alone or x.address[:3] in rows)]


def longer_at_risk(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a column gives more time in use, or with people present, than is credited for it."""
    for cause in s.entered.causes:
        # In a production plan, it is the reactor that is occupied.
        plans = {x.address[:2] for x in cause.listed if "batch" in x.title}
        shared = [
            *further_in(cause.origin),
            *(x for x in cause.listed if not (x.tag or x.address[:2] in plans)),
        ]
        for layer in credited(cause, "enabling", "modifier"):
            for kind in (
                x for x in (_IN_USE, _OCCUPIED) if (shared or layer.further) and x.match(layer.name)
            ):
                for cell in (x for x in (*shared, *layer.further) if kind.match(x.header)):
                    if (share := _share(cell)) and share > layer.pfd * _ROUGHLY:
                        # Occupancy may differ from cause to cause. The time in use does not.
                        only = cause.name if kind is _OCCUPIED else None
                        yield layer_doubt(s, a, "comment-differs", layer, cell, pfd=share, cause=only)


def more_on_record(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a count of events and a count of years give more than twice a cause's frequency."""
    for cause in (x for x in s.entered.causes if x.frequency and (x.listed or x.origin.extra)):
        cells = _cells_of(s, a, cause)
        for events in (x for x in cells if _EVENTS.fullmatch(x.title) and x.text.isdecimal()):
            beside = [x for x in cells if x.address[:3] == events.address[:3]]
            years = [
                (y.value, x) for x in beside if _YEARS.fullmatch(x.title) for y in amounts_in(x.text)[:1]
            ]
            if not years or any(_POPULATION.match(x.title) and x.text != "1" for x in beside):
                continue
            frequency = int(events.text) / max(1.0, max(years)[0])
            if int(events.text) > 1 and frequency > 2 * (cause.frequency or 0.0):  # a record is rough
                message = (
                    f'The frequency of "{cause.name}" is {scientific(cause.frequency or 0.0)} per year, but the '
                    f'study says "{events}; {max(years)[1]}".'
                )
                finding = s.finding("comment-differs", message, "Correct whichever is wrong.", events.address)
                yield s.doubt(finding, at_least({cause.name: frequency}), a.gates)


RULES = (longer_at_risk, more_on_record)
