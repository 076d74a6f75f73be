"""A design with an ordinary beta wherever the study has one that a plant would hardly achieve."""

from dataclasses import replace

from riskflow.results.sifs import Change, Upgrade
from riskflow.sil.calculation import Calculation
from riskflow.study.model import changed
from riskflow.upgrades.applied import with_upgrade
from riskflow.upgrades.options import summary

ORDINARY_BETA = 0.05
_LEAST, _LEAST_FOR_LOGIC = 0.02, 0.005


def too_low(design: Calculation) -> list[str]:
    """The redundant subsystems whose beta is below the least that is ordinary."""
    return [
        name
        for name, group in design.all_groups.items()
        if group.is_redundant
        and group.beta < (_LEAST_FOR_LOGIC if design.roles.get(name) == "logic" else _LEAST)
    ]


def at_ordinary_beta(design: Calculation) -> Calculation:
    """The design with those betas raised, and the Default beta too."""
    settings, low = design.study.settings, too_low(design)
    if settings.default_beta is not None and settings.default_beta < _LEAST:
        settings = replace(settings, default_beta=ORDINARY_BETA)
    rows = tuple(replace(x, beta=ORDINARY_BETA) if x.id in low else x for x in design.sif.subsystems)
    return Calculation(replace(design.study, settings=settings), replace(design.sif, subsystems=rows))


def upgraded(today: Calculation, upgrade: Upgrade) -> Calculation:
    """Today's design with an upgrade in place."""
    study = with_upgrade(changed(today.study, sifs={today.sif.id: today.sif}), today.sif.id, upgrade)
    return Calculation(today.study, study.sifs[today.sif.id])


def with_its_betas(upgrade: Upgrade, today: Calculation) -> Upgrade:
    """An upgrade that was found at the ordinary beta, with the changes that put that beta into the study."""
    stated = {change.subsystem for change in upgrade.changes if change.field == "beta"}
    names = [name for name in too_low(upgraded(today, upgrade)) if name not in stated]
    betas = (Change(name, "beta", today.all_groups[name].row.beta, ORDINARY_BETA) for name in names)
    notes = tuple(note for note in upgrade.notes if "is calculated with β" not in note)
    changes = (*upgrade.changes, *betas)
    return replace(
        upgrade,
        changes=changes,
        summary=summary(changes),
        recommended=False,
        at_beta=ORDINARY_BETA,
        notes=notes,
    )
