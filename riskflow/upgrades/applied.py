"""A study with its recommended upgrades in place."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from riskflow.results.sifs import Change, SifResult, Upgrade
from riskflow.study.assemblies import assembled
from riskflow.study.changes import revised, with_event
from riskflow.study.model import Study, Voting


def with_recommended(study: Study, sifs: Iterable[SifResult]) -> tuple[Study, frozenset[str]]:
    """The study with every recommended upgrade in place, and the IDs of the SIFs that have one.

    Where two drawn trees would change one event, the first does.
    """
    changed, done = set[str](), set[str]()
    for sif, upgrade in [(item, x) for item in sifs for x in item.upgrades if x.recommended]:
        is_drawn = not study.sifs[sif.id].subsystems
        changes = tuple(x for x in upgrade.changes if not (is_drawn and x.subsystem in done))
        study = with_upgrade(study, sif.id, replace(upgrade, changes=changes))
        done.update(x.subsystem for x in changes if is_drawn)
        changed.add(sif.id)
    return study, frozenset(changed)


def with_upgrade(study: Study, name: str, upgrade: Upgrade) -> Study:
    """The study with one upgrade of one SIF in place."""
    edits: dict[str, dict[str, Any]] = defaultdict(dict)
    for change in upgrade.changes:
        edits[change.subsystem][change.field] = _value(change)
    sif = assembled(study, study.sifs[name], edits.keys())
    rows = tuple(revised(x, edits[x.id], study.settings) if x.id in edits else x for x in sif.subsystems)
    study = replace(study, sifs={**study.sifs, name: replace(sif, subsystems=rows)})
    for event in () if rows else edits:
        study = with_event(study, event, edits[event])
    return study


def _value(change: Change) -> Any:
    text = str(change.new)
    if change.field == "voting":
        k, n = map(int, text.rstrip("D").split("oo"))
        return Voting(k, n, text.endswith("D"))
    return (
        tuple(tuple(part.split(", ")) for part in text.split(" | "))
        if change.field == "device"
        else change.new
    )
