"""What shows that a condition is met, in the words of the checklist."""

from collections.abc import Iterator

from riskflow.findings.comments import uninterpreted
from riskflow.findings.context import SifContext
from riskflow.findings.sif_rules import PARTS
from riskflow.notation import count, listing
from riskflow.results import conditions
from riskflow.results.sifs import SifResult


def evidence_for(condition: str, function: SifContext, result: SifResult, agreeing: int) -> list[str]:
    """The sentences that show one condition for a pass to be met; empty if there are none.

    `agreeing` counts the team's own results for the SIF that riskflow reproduces.
    """
    calculation = function.calculation
    if condition == conditions.REQUIREMENT:
        own = [f"{count(agreeing, 'result')} of the team's own can be reproduced."] if agreeing else []
        needs = result.checks[0]
        return (
            [f"{needs.name} {needs.required}, set by {result.required_by}.", *own]
            if result.required_by
            else []
        )
    if condition == conditions.WHOLE:
        return list(_parts(function))
    if condition == conditions.READING:
        rows = listing(dict.fromkeys(map(str, uninterpreted(function))), most=4)
        comments = [f"Read the comments beside {rows}, which riskflow cannot judge in full."] if rows else []
        return ["No open question about the study's cells bears on it.", *comments]
    if condition == conditions.DATA:
        size = count(len(calculation.devices), "device") if calculation.devices else "its events"
        is_known = calculation.failure_measure is not None
        return (
            [f"The data of {size} are complete, and were held to the plausible ranges."] if is_known else []
        )
    if condition == conditions.INDEPENDENCE:
        return [_independence(function, result)]
    names = listing(x.name if x.name.isupper() else x.name.lower() for x in result.checks)
    return [f"{names} are met."] if all(check.status == "met" for check in result.checks) else []


def _parts(function: SifContext) -> Iterator[str]:
    calculation = function.calculation
    for role, name in (PARTS | {"supply": "supply"}).items():
        if own := [place for place, found in calculation.roles.items() if found == role]:
            # A subsystem that is only named for its role is better known by its tags or devices.
            rows = [
                row for row in calculation.sif.subsystems if row.id in own and row.id.lower().startswith(name)
            ]
            parts = (x for row in rows for x in row.tags or (member.name for member in row.members()))
            own = [*(x for x in own if all(x != row.id for row in rows)), *dict.fromkeys(parts)]
            yield f"{name.capitalize()}: {listing(own, most=6)}."
        elif role in calculation.sif.absent:
            yield f"The study states that it has no {name}."


def _independence(function: SifContext, result: SifResult) -> str:
    if not function.scenarios:
        return "No scenario has it as its own SIF."
    if any(scenario.dependence for scenario in function.scenarios):
        return "Its scenarios have shared equipment."
    if not result.tags:
        return "It has no tags, so shared equipment could not be looked for."
    return "Its tags were compared with those of its causes and layers."
