"""What shows that a condition is met, in the words of the checklist."""

from collections import defaultdict
from collections.abc import Iterator

from riskflow.findings.context import SifContext
from riskflow.findings.sif_rules import PARTS
from riskflow.notation import count, listing, ratio
from riskflow.results import conditions
from riskflow.results.sifs import SifResult
from riskflow.sil.checks import term


def evidence_for(condition: str, function: SifContext, result: SifResult, agreeing: int) -> list[str]:
    """The sentences that show one condition for a pass to be met; empty if there are none.

    `agreeing` counts the team's own results for the SIF that riskflow reproduces.
    """
    calculation = function.calculation
    if condition == conditions.REQUIREMENT:
        own = [f"{count(agreeing, 'result')} in the study reproduced."] if agreeing else []
        needs = result.checks[0]
        rrf = (
            f", RRF {ratio(1 / result.required_pfd)}" if result.mode == "low" and result.required_pfd else ""
        )
        return (
            [f"Target {term(needs)} {needs.required}{rrf}, set by {result.required_by}.", *own]
            if result.required_by
            else []
        )
    if condition == conditions.WHOLE:
        return list(_parts(function))
    if condition == conditions.READING:
        rows = listing(_commented_rows(function), most=8)
        comments = [f"Comments at {rows} need a manual check."] if rows else []
        listed = listing(_listed_rows(function), most=8)
        lists = [f"Its equipment is also listed at {listed}, which needs a manual check."] if listed else []
        return ["No open query on the input data.", *comments, *lists]
    if condition == conditions.DATA:
        size = count(len(calculation.devices), "device") if calculation.devices else "the basic events"
        is_known = calculation.failure_measure is not None
        return [f"Data for {size} are complete and range-checked."] if is_known else []
    if condition == conditions.INDEPENDENCE:
        return [_independence(function, result)]
    names = listing(map(term, result.checks))
    return [f"{names} are met."] if all(check.status == "met" for check in result.checks) else []


def _commented_rows(function: SifContext) -> list[str]:
    """The rows behind a SIF that have a sentence in an unused column, which only a person can fully understand."""
    calculation, study = function.calculation, function.calculation.study
    causes = [cause for scenario in function.scenarios for cause in study.scenarios[scenario.id].causes]
    sheet = study.requirements.get(calculation.sif.id)
    origins = [calculation.sif.origin, *([sheet.origin] if sheet else [])]
    origins += [x.origin for x in calculation.sif.subsystems] + [x.origin for x in calculation.devices]
    origins += (x.origin for x in causes)
    rows = [
        (str(x), tuple(y for name, y in x.extra.items() if name.lower() != "description")) for x in origins
    ]
    layers = [
        (str(x.address), tuple(y.text for y in x.further if not y.tag))
        for cause in causes
        for x in cause.layers
    ]
    return list(dict.fromkeys(row for row, texts in (*rows, *layers) if any(x.count(" ") > 2 for x in texts)))


def _listed_rows(function: SifContext) -> list[str]:
    """The rows of equipment lists that are about a SIF's equipment or its credited layers, sheet by sheet."""
    calculation, study = function.calculation, function.calculation.study
    causes = (cause for scenario in function.scenarios for cause in study.scenarios[scenario.id].causes)
    cells = [x for row in calculation.sif.subsystems for x in row.listed]
    cells += (x for device in calculation.devices for x in device.listed)
    cells += (
        x for cause in causes for layer in cause.layers if layer.pfd < 1 for x in layer.further if x.tag
    )
    sheets: dict[str, set[int]] = defaultdict(set)
    for cell in cells:
        sheets[f"{cell.address.file}!{cell.address.sheet}"].add(cell.address.row)
    return [
        f"{sheet} (row{'s' * (len(rows) > 1)} {listing(map(str, sorted(rows)), most=12)})"
        for sheet, rows in sheets.items()
    ]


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
            yield f"The study states that the SIF has no {name}."


def _independence(function: SifContext, result: SifResult) -> str:
    if not function.scenarios:
        return "Not the SIF of any LOPA scenario."
    if any(scenario.dependence for scenario in function.scenarios):
        return "Shared equipment was found and assessed."
    if not result.tags:
        return "No tags are given, so shared equipment was not checked."
    return "Tags checked against the initiating events and IPLs."
