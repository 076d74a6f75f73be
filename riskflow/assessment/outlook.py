"""What would still stand between a SIF and a pass, once its recommended upgrade is in place."""

from dataclasses import replace

from riskflow.results.sifs import UNRESOLVED, Proviso, Question, SifResult, Upgrade
from riskflow.study.model import Study
from riskflow.upgrades.applied import with_upgrade
from riskflow.verdict.judgement import Judgement


def with_outlook(study: Study, result: SifResult, judgement: Judgement) -> SifResult:
    """The result, with a note on each recommended upgrade for the questions that it would leave open."""

    def noted(upgrade: Upgrade) -> Upgrade:
        if not (upgrade.recommended or upgrade.at_beta):
            return upgrade
        questions = judgement.left_open(result.id, with_upgrade(study, result.id, upgrade))
        notes = dict.fromkeys(f"The upgrade does not resolve this finding: {x.reason}" for x in questions)
        provisos = dict.fromkeys(map(_proviso, questions))
        return replace(upgrade, notes=(*upgrade.notes, *notes), provisos=(*upgrade.provisos, *provisos))

    return replace(result, upgrades=tuple(map(noted, result.upgrades))) if result.upgrades else result


def _proviso(question: Question) -> Proviso:
    return Proviso(f"{UNRESOLVED} ({question.subject})", f"{question.reason} {question.remedy}")
