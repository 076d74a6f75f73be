"""One list of what is to be done, from the verdicts, the findings and the team's recommendations."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from riskflow.findings.follow_up import followed_up
from riskflow.findings.operating_actions import operating_actions
from riskflow.findings.recommendations import derived_id, recommendations
from riskflow.notation import listing, spare
from riskflow.results.finding_codes import EMPTY_CELL
from riskflow.results.findings import Action
from riskflow.results.sifs import Question
from riskflow.results.study import Results
from riskflow.study.model import Study

_BEFORE_SIGNING, _TO_REVIEW = 1, 2
_THIN = "thin margin"


def actions(results: Results, study: Study) -> tuple[Action, ...]:
    """The action register, numbered by priority: upgrades and errors, warnings, then recommendations."""
    names = _Names(study)
    raised = [*_for_sifs(results), *_for_questions(results, names), *_for_findings(results, names)]
    raised += operating_actions(results.operations) if results.operations else ()
    items = [*_merged(sorted(raised, key=lambda x: x.priority)), *recommendations(study.paperwork)]
    register = followed_up(list(_told_apart(items)), study.paperwork.tracked)
    return tuple(replace(action, number=number) for number, action in enumerate(register, 1))


class _Names:
    """Gives the IDs of findings' actions. A row that has only its position for an ID is known by its words."""

    def __init__(self, study: Study) -> None:
        rows = [(x.id, x.origin, f"{x.deviation} {x.cause} {x.consequence}") for x in study.hazop]
        rows += [(x.id, x.origin, f"{x.component} {x.mode}") for x in study.fmea]
        self._words = {
            (name, str(origin).rpartition("!")[0]): words
            for name, origin, words in rows
            if "id" not in origin.cells or name.endswith(")")
        }

    def of(self, code: str, subject: str, source: str) -> str:
        return derived_id(code, self._words.get((subject, source.rpartition("!")[0]), subject))


def _for_sifs(results: Results) -> Iterator[Action]:
    for sif in results.sifs:
        texts = {}
        if sif.advised:
            texts["upgrade"] = sif.advised.words
        elif sif.verdict == "fail":
            texts["upgrade"] = sif.upgrade_note or "Redesign it to meet its requirement."
        asked = {f"{x.reason} {x.remedy}" for x in sif.questions}
        if gaps := [gap for gap in sif.gaps if gap not in asked]:
            texts["missing data"] = " ".join(gaps)
        for origin, text in texts.items():
            yield Action(0, _BEFORE_SIGNING, origin, sif.id, text, sif.source, derived_id(origin, sif.id))
        if sif.has_thin_margin:
            text = (
                f"It meets its target with {spare(sif.margin or 1.0)} to spare. Let none of its tests fall late, "
                "and review its design or shorten a test interval."
            )
            yield Action(0, _TO_REVIEW, _THIN, sif.id, text, sif.source, derived_id(_THIN, sif.id))


def _for_questions(results: Results, names: _Names) -> Iterator[Action]:
    """An action for each open question, however many SIFs wait for its answer."""
    asked: dict[tuple[str, str], list[tuple[str, Question]]] = defaultdict(list)
    for sif in results.sifs:
        for question in sif.questions:
            asked[question.code, question.subject].append((sif.id, question))
    for (code, subject), own in asked.items():
        sifs, first = tuple(dict.fromkeys(sif for sif, _ in own)), own[0][1]
        sentences = list(dict.fromkeys(x for _, question in own for x in _to_do(question)))
        origin = "missing data" if code == EMPTY_CELL else code
        name = names.of(code, subject, first.source)
        yield Action(
            0,
            _BEFORE_SIGNING,
            origin,
            listing(sifs, most=6),
            " ".join(sentences),
            first.source,
            name,
            subjects=sifs,
        )


def _to_do(question: Question) -> list[str]:
    if question.code == EMPTY_CELL:  # only its reason says which cell
        return [f"{question.fact} {question.remedy}"]
    return [question.question, question.fact, question.remedy]


def _for_findings(results: Results, names: _Names) -> Iterator[Action]:
    asked = {(x.code, x.subject, x.source) for sif in results.sifs for x in sif.questions}
    for x in results.findings:
        is_listed = x.code == "band-only"  # as its upgrade
        is_asked = all((x.code, case.subject, case.source) in asked for case in x.cases or (x,))
        if x.level != "note" and not (x.waived or is_listed or is_asked):
            priority = _BEFORE_SIGNING if x.level == "error" else _TO_REVIEW
            name = derived_id(x.code) if len(x.cases) > 1 else names.of(x.code, x.subject, x.source)
            yield Action(0, priority, x.code, x.subject, f"{x.message} {x.remedy}", x.source, name)


def _told_apart(items: Sequence[Action]) -> Iterator[Action]:
    """The actions, with another ID for one whose ID came out the same as an earlier one's by chance."""
    taken: set[str] = set()
    for action in items:
        name = action.id
        while name in taken:
            name = derived_id(name, action.origin)
        taken.add(name)
        yield replace(action, id=name)


def _merged(raised: Sequence[Action]) -> Iterator[Action]:
    """One action for all the findings of one code about one subject, since only their order tells them apart."""
    alike: dict[tuple[str, str], list[Action]] = defaultdict(list)
    for action in raised:
        alike[action.id, action.origin].append(action)
    for own in alike.values():
        subject = listing(dict.fromkeys(x.subject for x in own))
        yield replace(own[0], subject=subject, action="\n".join(dict.fromkeys(x.action for x in own)))
