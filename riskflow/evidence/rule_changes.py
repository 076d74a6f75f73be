"""The rules that changed between versions of riskflow, to say why an earlier report has another verdict."""

import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from riskflow.evidence.result_diff import is_same
from riskflow.results.finding_codes import CODES
from riskflow.results.sifs import SifResult
from riskflow.results.study import Results

_LINK = re.compile(r"\[([^]]*)\]\([^)]*\)")


class RuleChange(NamedTuple):
    """A change that can move a verdict. `bears_on` takes a SIF as the report has it, and as it is now."""

    version: tuple[int, int]
    rule: str
    bears_on: Callable[[dict[str, Any], SifResult], bool]


def _differs(old: dict[str, Any], new: SifResult, *keys: str) -> bool:
    return not all(is_same(old.get(key), getattr(new, key)) for key in keys)


def _is_held_up(old: dict[str, Any], new: SifResult) -> bool:
    return old["verdict"] != new.verdict == "incomplete" and bool(new.questions or new.gaps)


CHANGES = (
    RuleChange(
        (0, 2),
        "a pass needs evidence for each of six conditions, and must hold with every doubtful input at its worst",
        _is_held_up,
    ),
    RuleChange(
        (0, 2),
        "an error stops a pass only if the SIF misses its target with the corrected figure",
        lambda old, new: (old["verdict"], new.verdict) == ("incomplete", "pass"),
    ),
    RuleChange(
        (0, 2),
        "a SIF's credit as a protection layer, and a target on its requirements sheet, are targets for it",
        lambda old, new: (
            _differs(old, new, "required_pfd", "required_pfh")
            and bool(re.search("credit|stated", new.required_by or ""))
        ),
    ),
    RuleChange(
        (0, 2),
        "like channels in a diverse vote have their own common cause, and a 1oo2D PFH includes the switch-over",
        lambda old, new: (
            _differs(old, new, "pfd", "pfh")
            and any(x.voting.endswith("D") or len({*map(repr, x.channels)}) > 1 for x in new.subsystems)
        ),
    ),
    RuleChange(
        (0, 2),
        "in high demand, diagnostics are credited only where a detected failure trips",
        lambda old, new: new.mode != "low" and _differs(old, new, "pfh"),
    ),
    RuleChange(
        (0, 2),
        "a Certified SIL must agree with the device's data, and type B devices need diagnostics on routes 2H and 61511",
        lambda old, new: _differs(old, new, "sil_architecture", "sil_systematic"),
    ),
    RuleChange(
        (0, 3),
        "a SIF is held against all that the study says of it, in the HAZOP, the requirements and the matrix too",
        lambda old, new: _is_held_up(old, new) and "conditions" in old,
    ),
    RuleChange(
        (0, 3),
        "the team's own results may be those of the design before the Changes table",
        lambda old, new: (
            new.verdict == "pass" and any(x["code"] == "own-result-differs" for x in old.get("questions", ()))
        ),
    ),
)


def explanations(attached: dict[str, Any], results: Results, version: str) -> Iterator[str]:
    """For each SIF whose verdict or figures differ from the attached ones, the rules changed since `version`."""
    since = tuple(int(x) for x in re.findall(r"\d{1,6}", version)[:2])
    earlier = {x["id"]: x for x in attached["sifs"]}
    for sif in results.sifs:
        if (old := earlier.get(sif.id)) is None:
            continue
        is_moved = old["verdict"] != sif.verdict
        changes = [x for x in CHANGES if x.version > since and x.bears_on(old, sif)]
        if is_moved and not changes:
            yield f"{sif.id}: no rule that is known to have changed since {version} explains its verdict."
        for change in changes:
            yield f"{sif.id}: since riskflow {change.version[0]}.{change.version[1]}, {change.rule}."
        for code in dict.fromkeys(x.code for x in sif.questions if is_moved and changes and x.code in CODES):
            yield f"{sif.id}: it is held up by the rule {code}. " + _LINK.sub(r"\1", CODES[code].meaning)
