"""A study with its recommended upgrades in place."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from riskflow.results.sifs import Change, SifResult
from riskflow.study.changes import revised, with_event
from riskflow.study.model import Study, Voting


def with_recommended(study: Study, sifs: Iterable[SifResult]) -> tuple[Study, frozenset[str]]:
    """And the SIFs that have one. Where two drawn trees would change one event, the first does."""
    changed, done = set(), set()
    for sif, upgrade in [(item, x) for item in sifs for x in item.upgrades if x.recommended]:
        edits: dict[str, dict[str, Any]] = defaultdict(dict)
        for change in upgrade.changes:
            edits[change.subsystem][change.field] = _value(change)
        own = study.sifs[sif.id]
        rows = tuple(revised(x, edits[x.id], study.settings) if x.id in edits else x for x in own.subsystems)
        study = replace(study, sifs={**study.sifs, sif.id: replace(own, subsystems=rows)})
        for name in () if rows else [name for name in edits if name not in done]:
            study = with_event(study, name, edits[name])
            done.add(name)
        changed.add(sif.id)
    return study, frozenset(changed)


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
