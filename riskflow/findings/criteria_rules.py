"""Doubts about the tolerable frequencies that the scenarios are held to."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

from riskflow.findings import figures, plausible
from riskflow.findings.context import StudyContext
from riskflow.findings.doubts import Doubt, Variant, together, tolerating, with_scenario
from riskflow.lopa.scenarios import analyse
from riskflow.lopa.sums import one_consequence, summed
from riskflow.notation import instead_of, scientific
from riskflow.results.finding_codes import new_finding
from riskflow.sil_bands import within
from riskflow.study.further import HEAD_COUNT
from riskflow.study.model import Criterion, Scenario
from riskflow.study.names import id_key, tag_key

_FATAL = re.compile(
    r"(?i)(?<!no )(?<!non-)(?<!not )\b(?:fatal|death|loss of life|(?<=(?:tor|ker|son|ple|ver) )killed)"
)
_HARMS = {
    "several fatalities": re.compile(
        r"(?i)(?<!no )\b(?:multiple|several|many) (?:on-?site )?(?:fatal|death)"
    ),
    "a fatality": _FATAL,
}
_INJURY = re.compile(r"(?i)injur|first aid|lost time|medical|disab")
_PUBLIC = re.compile(r"(?i)public|off-?site|third party|community")
_GRADES = tuple(
    re.compile(rf"(?i)\b(?:{x})\b")
    for x in ("negligible|slight|minor", "moderate", "serious|major|severe", "catastrophic|disastrous")
)
_UNLIKELY = re.compile(r"(?i)unlikely|not (?:credible|expected|likely)")
_ROUNDING = 1.02

Use = tuple[Scenario, Criterion]


def _uses(a: StudyContext) -> Iterator[Use]:
    return (
        (scenario, criterion) for scenario in a.study.scenarios.values() for criterion in scenario.criteria
    )


def _doubt(code: str, uses: list[Use], limit: float | None, message: str, remedy: str) -> Doubt:
    """One doubt for a criterion's cell, however many scenarios are held to it.

    With no `limit` to try in its place, it is an error that cannot be weighed.
    """
    (scenario, criterion), sifs = uses[0], (sif for own, _ in uses for sif in own.protectors)
    subject = scenario.id if len(uses) == 1 else criterion.severity or scenario.id
    level = "warning" if limit else "error"
    finding = new_finding(
        code, subject, message, remedy, criterion.source, tuple(dict.fromkeys(sifs)), level=level
    )
    if limit is None:
        return Doubt(finding)
    return Doubt(finding, together(*(with_scenario(x.id, tolerating(limit, y.category)) for x, y in uses)))


def implausible_criterion(a: StudyContext) -> Iterator[Doubt]:
    """A doubt for each tolerable frequency that is unusually high, or above that of a milder severity."""
    milder = _milder_limits(a) | _milder_by_words(a)
    faults: dict[tuple[str, float | None, str], list[Use]] = defaultdict(list)
    for scenario, criterion in _uses(a):
        tolerable = criterion.tolerable_frequency
        is_fatal = criterion.category in (None, "safety") and _FATAL.search(
            f"{criterion.severity}; {scenario.description}"
        )
        if tolerable > plausible.IMPOSSIBLE_TOLERABLE:
            limit, reason = None, "which is no effective limit. Its exponent may have lost its minus sign"
        elif is_fatal and not within(tolerable, plausible.MOST_TOLERABLE_FATAL):
            limit = plausible.USUAL_TOLERABLE_FATAL
            reason = (
                f"and more than {scientific(plausible.MOST_TOLERABLE_FATAL, against=tolerable)} is unusual "
                "for a fatality"
            )
        elif limit := milder.get(criterion.source):
            reason = f"but a lower severity has a TMEL of {scientific(limit, against=tolerable)}"
        elif not within(tolerable, plausible.MOST_TOLERABLE):
            limit, reason = (
                plausible.MOST_TOLERABLE,
                f"and more than {scientific(plausible.MOST_TOLERABLE, against=tolerable)} is unusual",
            )
        else:
            continue
        message = f"The TMEL is {scientific(tolerable, against=limit)} per year, {reason}."
        faults[criterion.source, limit, message].append((scenario, criterion))
    for (_, limit, message), uses in faults.items():
        yield _doubt(
            "implausible-criterion",
            uses,
            limit,
            message,
            "Correct the Tolerable frequency, or have a waiver approved.",
        )


def _milder_limits(a: StudyContext) -> dict[str, float]:
    """The next milder severity's limit, by cell, for each row of Criteria that tolerates more than it.

    Severities are ordered by their numbers.
    """
    by_category: dict[str | None, list[tuple[int, Criterion]]] = defaultdict(list)
    for row in a.study.criteria:
        if number := re.match(r"\D{0,9}(\d)\b", row.severity or ""):
            by_category[row.category].append((int(number[1]), row))
    found = {}
    for numbered in (x for x in by_category.values() if len(x) > 2):
        rows = [row for _, row in sorted(numbered, key=lambda pair: pair[0])]
        steps = [math.log(b.tolerable_frequency / a.tolerable_frequency) for a, b in pairwise(rows)]
        if sum(step > 0 for step in steps) > sum(step < 0 for step in steps):  # class 1 is the gravest
            rows.reverse()
        for milder, row in pairwise(rows):
            if not within(row.tolerable_frequency, milder.tolerable_frequency):
                found[row.source] = milder.tolerable_frequency
    return found


def _milder_by_words(a: StudyContext) -> dict[str, float]:
    """The strictest limit of a milder severity, by cell, where the words for the severities show their order."""
    labels = {id_key(x.code): x.label for x in a.study.matrix.severities} if a.study.matrix else {}
    scales: dict[tuple[str, str], list[tuple[float, Criterion]]] = defaultdict(list)
    for row in a.study.criteria:
        words = "; ".join(
            filter(None, (row.severity, row.description, labels.get(id_key(row.severity or ""))))
        )
        category = row.category or "safety"
        if _PUBLIC.search(words):  # is held to stricter limits than the workforce
            continue
        if category == "safety" and (_FATAL.search(words) or _INJURY.search(words)):
            scales[category, "deaths"].append((_most_deaths(words), row))
        elif len(grades := [n for n, x in enumerate(_GRADES) if x.search(words)]) == 1:
            scales[category, "grades"].append((grades[0], row))
    found = {}
    for scale in scales.values():
        for harm, row in scale:
            limit = min((x.tolerable_frequency for other, x in scale if other < harm), default=math.inf)
            if row.tolerable_frequency > limit * _ROUNDING:
                found[row.source] = limit
    return found


def _most_deaths(meaning: str) -> float:
    """The most deaths that a severity class is meant for, by its words."""
    if re.search(
        r"(?i)\b(?:(?:multiple|several|many)(?! (?:\w+ )?injur)|more|over|at least)\b|[>≥]|\d\+", meaning
    ) and _FATAL.search(meaning):
        return math.inf
    if deaths := figures.deaths_in(meaning):
        return deaths
    if not _FATAL.search(meaning):
        return 0
    return math.inf if re.search(r"(?i)fatalities|deaths|\(i?e?s\)", meaning) else 1


def _deaths_counted(scenario: Scenario) -> list[str]:
    """The deaths in a column such as "Potential fatalities", in words."""
    cells = (x for cause in scenario.causes for x in cause.origin.extra.items())
    counts = (text for header, text in cells if (words := HEAD_COUNT.fullmatch(header)) and words[1])
    return [f"{x} fatalities" for x in counts if x.isdecimal() and int(x)]


def fatality_ranked_lower(a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a consequence speaks of deaths, and has a severity class meant for lesser harm."""
    labels = {id_key(x.code): x.label for x in a.study.matrix.severities} if a.study.matrix else {}
    rows = [x for x in a.study.criteria if x.severity and x.category in (None, "safety")]
    meanings = {x.source: (x.severity, x.description, labels.get(id_key(x.severity or ""))) for x in rows}
    most = {source: max(map(_most_deaths, filter(None, own))) for source, own in meanings.items()}
    codes = {id_key(x.severity or "") for x in rows}
    classes = {}  # the mildest for each harm
    for name, words in _HARMS.items():
        if own := [x for x in rows if any(words.search(text or "") for text in meanings[x.source])]:
            classes[name] = max(own, key=lambda x: x.tolerable_frequency)
    for scenario, criterion in _uses(a):
        # An entry that several scenarios share may have the consequences of them all.
        entries = (a.hazop[x].consequence for x in scenario.hazop if x in a.hazop and a.citations[x] == 1)
        texts = [scenario.description or "", *(x for x in entries if not _UNLIKELY.search(x))]
        texts += _deaths_counted(scenario)
        # A scenario may have the figure for its severity typed on its own row.
        is_retyped = criterion.category in (None, "safety") and id_key(criterion.severity or "") in codes
        if not (criterion.source in meanings or is_retyped):
            continue
        stated = [(x, row, y) for x, row in classes.items() for y in texts if _HARMS[x].search(y)][:1]
        for text in texts:
            deaths = figures.deaths_in(text)
            if deaths > 1 and (own := [x for x in rows if most[x.source] >= deaths]):
                mildest = max(own, key=lambda x: x.tolerable_frequency)
                stated.append((f"{deaths:g} fatalities", mildest, text))
        if not stated:
            continue
        harm, row, text = min(stated, key=lambda x: x[1].tolerable_frequency)
        limit = row.tolerable_frequency
        is_rated_so = id_key(row.severity or "") == id_key(criterion.severity or "")
        if not (is_rated_so or within(criterion.tolerable_frequency, limit)):
            where = "" if text in (texts[0], *_deaths_counted(scenario)) else " in the HAZOP"
            message = (
                f"The consequence{where} mentions {harm}, which is severity {row.severity}, but it is rated "
                f"{criterion.severity}."
            )
            remedy = "Correct the severity, or the description."
            source = scenario.origin.of("severity")
            finding = new_finding("low-severity", scenario.id, message, remedy, source, scenario.protectors)
            yield Doubt(finding, with_scenario(scenario.id, tolerating(limit, criterion.category)))


def criterion_differs(a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a scenario tolerates more than Criteria, or else other scenarios, give its severity."""
    strictest: dict[tuple[str, str], tuple[float, str]] = {}
    for scenario, criterion in _uses(a):
        key, own = _class_of(scenario, criterion), (criterion.tolerable_frequency, f"scenario {scenario.id}")
        strictest[key] = min(own, strictest.get(key, own))
    stated = {row.source for row in a.study.criteria}
    categories = {row.category or "safety" for row in a.study.criteria}
    for scenario, criterion in _uses(a):
        severity, category = key = _class_of(scenario, criterion)
        if not severity or criterion.source in stated:
            continue
        limit = a.ranking.tolerable(severity, category) if category in categories else None
        limit, basis = (limit, "Criteria") if limit else strictest[key]
        if not within(criterion.tolerable_frequency, limit * _ROUNDING):
            message = (
                f"The TMEL is {scientific(criterion.tolerable_frequency, against=limit)} per year, "
                f"against {scientific(limit, against=criterion.tolerable_frequency)} in {basis} "
                "for the same severity."
            )
            remedy = "Correct the Tolerable frequency. If it is for another category, give its Category."
            yield _doubt("criterion-differs", [(scenario, criterion)], limit, message, remedy)


def _class_of(scenario: Scenario, criterion: Criterion) -> tuple[str, str]:
    severity = scenario.severities.get(criterion.category or "") or scenario.severity
    return id_key(severity or ""), criterion.category or "safety"


def split_consequence(a: StudyContext) -> Iterator[Doubt]:
    """A doubt where several scenarios seem to have one consequence, and may need to be summed.

    A tolerable frequency is usually for a consequence, however many scenarios it is written as.
    """
    for names in one_consequence(a.study) if a.study.settings.criterion_basis is None else ():
        whole = summed([a.study.scenarios[name] for name in names])
        if not whole.criteria or len(whole.causes) < 2:
            continue
        result, parts = analyse(whole, a.gates, True), [a.results[name] for name in names]
        message = f"The scenarios {whole.id} appear to have the same consequence."
        left = [part.frequency_with_sif if part.sifs else part.frequency_without_sif for part in parts]
        if None not in left:
            total, tmel = math.fsum(filter(None, left)), result.tolerable_frequency
            message += (
                f" Their total mitigated frequency is {scientific(total, against=tmel)} per year, "
                f"against a TMEL of {scientific(tmel, against=total)}."
            )
        limit = a.sifs[whole.sif].required.limit if whole.sif else None
        is_stricter = bool(
            whole.sif and limit and result.required_pfd and not within(limit, result.required_pfd)
        )
        if is_stricter and a.study.sifs[whole.sif or ""].low_demand:
            message += f" Summed, they give a target PFDavg of {instead_of(result.required_pfd, limit)}."
        remedy = (
            'Set the Study key "Criterion applies to" to "consequence" or "cause", or describe how their '
            "consequences differ."
        )
        finding = new_finding(
            "split-consequence", whole.sifs[0], message, remedy, parts[1].source, whole.sifs
        )
        if len(set(map(tag_key, names))) < len(names) and not all(part.sifs for part in parts):
            # "S 1" beside "S1" is a further cause that has lost its scenario, and with it its SIF.
            yield Doubt(replace(finding, remedy="If they are one scenario, use the same name on each row."))
            continue
        yield Doubt(finding, partial(_summing, names), is_quiet=bool(whole.sif) and not is_stricter)


def _summing(names: tuple[str, ...], variant: Variant) -> Variant:
    return replace(variant, summed=(*variant.summed, names))


RULES = (implausible_criterion, fatality_ranked_lower, criterion_differs, split_consequence)
