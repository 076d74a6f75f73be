"""What would still stand between a SIF and a pass, once its recommended upgrade is in place."""

from dataclasses import replace

from riskflow.results.sifs import SifResult, Upgrade
from riskflow.study.model import Study
from riskflow.upgrades.applied import with_upgrade
from riskflow.verdict.judgement import Judgement


def with_outlook(study: Study, result: SifResult, judgement: Judgement) -> SifResult:
    """The result, with a note on each recommended upgrade for the questions that it would leave open."""

    def noted(upgrade: Upgrade) -> Upgrade:
        if not (upgrade.recommended or upgrade.at_beta):
            return upgrade
        questions = judgement.left_open(result.id, with_upgrade(study, result.id, upgrade))
        notes = dict.fromkeys(f"It would leave this open. {x.reason}" for x in questions)
        return replace(upgrade, notes=(*upgrade.notes, *notes))

    return replace(result, upgrades=tuple(map(noted, result.upgrades))) if result.upgrades else result
