"""The part of the results that concerns some SIFs or units. No figure changes: the whole study was assessed."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from riskflow.errors import Problem, StudyError
from riskflow.notation import count, listing
from riskflow.results.findings import Finding
from riskflow.results.hazards import Matrix
from riskflow.results.study import Results


def extract(results: Results, names: Sequence[str], units: Sequence[str]) -> Results:
    _check(results, names, units)
    keys, named = set(map(_key, units)), {name.casefold() for name in names}
    entries = {x.id for x in results.hazop if keys & (_keys(x.unit) | _keys(x.node))}
    chosen = {sif.id for sif in results.sifs if sif.id.casefold() in named or keys & _keys(sif.unit)}
    chosen |= {sif for x in results.scenarios if entries.intersection(x.hazop) for sif in x.sifs}
    sifs = tuple(sif for sif in results.sifs if sif.id in chosen)
    scenarios = tuple(
        x for x in results.scenarios if chosen.intersection(x.sifs) or entries.intersection(x.hazop)
    )
    entries.update(entry for scenario in scenarios for entry in scenario.hazop)
    hazop, ids = tuple(x for x in results.hazop if x.id in entries), {x.id for x in scenarios}
    tops = {x.tree for x in sifs} | {x.gate for x in hazop} | {c.gate for x in scenarios for c in x.causes}
    used = {b.name for sif in sifs for row in sif.subsystems for channel in row.channels for b in channel}
    used.update(limit.device or "" for sif in sifs for limit in sif.limits)
    outcomes = tuple(
        x for x in results.outcomes if ids.intersection(x.scenarios) or entries.intersection(x.hazop)
    )
    ends = {outcome.id for outcome in outcomes}
    kept = chosen | entries | ids | used | ends
    others = {
        x.id for group in (results.sifs, results.scenarios, results.hazop, results.devices) for x in group
    } - kept
    findings = tuple(_findings(results.findings, chosen, others))
    sources = (
        {x.source for x in sifs}
        | {x.source for x in hazop}
        | {x.source for x in results.findings if _concerns(x, chosen, others)}
    )
    return replace(
        results,
        sifs=sifs,
        scenarios=scenarios,
        hazop=hazop,
        matrix=results.matrix and _matrix(results.matrix, entries, entries | ids),
        trees=tuple(tree for tree in results.trees if tree.top in tops),
        devices=tuple(device for device in results.devices if device.id in used),
        findings=findings,
        fmea=tuple(x for x in results.fmea if (ids | tops).intersection(x.feeds)),
        hazards=tuple(x for x in results.hazards if x.id in (ids if x.kind == "scenario" else entries)),
        trace=tuple(x for x in results.trace if x.scenario in ids or (not x.scenario and x.hazop in entries)),
        equipment=tuple(
            x for x in results.equipment if chosen.intersection(x.sifs) or ids.intersection(x.scenarios)
        ),
        actions=tuple(x for x in results.actions if x.source in sources),
        event_trees=tuple(
            x for x in results.event_trees if any(ends.intersection(e.outcomes) for e in x.endings)
        ),
        nets=tuple(x for x in results.nets if any(ends.intersection(e.outcomes) for e in x.endings)),
        outcomes=outcomes,
        own_results=tuple(x for x in results.own_results if x.subject in kept),
    )


def left_out(whole: Results, part: Results, *, by_unit: bool) -> str:
    """So that an extract in which all is well is not taken for the whole."""
    kept = {sif.id for sif in part.sifs}
    if not (others := [sif for sif in whole.sifs if sif.id not in kept]):
        return "It leaves out no safety function."
    text = f"It leaves out {count(len(others), 'safety function')}."
    if short := [sif.id for sif in others if sif.verdict != "pass"]:
        text += f" Left out, and not passing: {listing(short)}."
    entries = {x.id for x in whole.hazop if x.unit or x.node}
    placed = {sif for x in whole.scenarios if entries.intersection(x.hazop) for sif in x.sifs}
    if by_unit and (stray := [sif.id for sif in others if not sif.unit and sif.id not in placed]):
        text += f" Left out, since nothing gives their unit: {listing(stray)}."
    return text


def _key(unit: str) -> str:
    """Whatever its case and separators."""
    return " ".join(re.findall(r"[^\W_]+", unit.casefold()))


def _keys(cell: str | None) -> set[str]:
    """A cell may list several units."""
    return set(map(_key, (cell, *re.split(r"[,;\n]", cell)))) - {""} if cell else set()


def _check(results: Results, names: Sequence[str], units: Sequence[str]) -> None:
    sifs = {sif.id.casefold(): sif.id for sif in results.sifs}
    remedy = f"It has {listing(sifs.values()) or 'none'}."
    problems = [
        Problem("--sif", f'the study has no SIF "{x}".', remedy) for x in names if x.casefold() not in sifs
    ]
    cells = [
        *(x.unit for x in results.sifs),
        *(x.unit for x in results.hazop),
        *(x.node for x in results.hazop),
    ]
    known = dict.fromkeys(filter(None, cells))
    keys = {key for cell in known for key in _keys(cell)}
    remedy = f"It has {listing(known)}." if known else 'Give its SIFs or its HAZOP a "Plant unit" column.'
    problems += [
        Problem("--unit", f'the study has no unit or node "{x}".', remedy)
        for x in units
        if _key(x) not in keys
    ]
    if problems:
        raise StudyError(problems)


def _concerns(finding: Finding, chosen: set[str], others: set[str]) -> bool:
    """A finding is left out only where it is surely about something else."""
    if finding.sifs:
        return not chosen.isdisjoint(finding.sifs)
    return any(not _is_other(case.subject, others) for case in finding.cases)


def _is_other(subject: str, others: set[str]) -> bool:
    return subject in others or subject.partition(" / ")[0] in others


def _findings(findings: Sequence[Finding], chosen: set[str], others: set[str]) -> Iterator[Finding]:
    for finding in findings:
        if _concerns(finding, chosen, others):
            cases = tuple(x for x in finding.cases if not _is_other(x.subject, others)) or finding.cases
            if cases != finding.cases:
                subject = listing(dict.fromkeys(case.subject for case in cases), most=6)
                finding = replace(finding, subject=subject, message=cases[0].message, source=cases[0].source)
            yield replace(finding, cases=cases)


def _matrix(matrix: Matrix, entries: set[str], hazards: set[str]) -> Matrix:
    squares = (
        replace(
            square,
            entries=tuple(filter(entries.__contains__, square.entries)),
            before=tuple(filter(hazards.__contains__, square.before)),
            after=tuple(filter(hazards.__contains__, square.after)),
        )
        for square in matrix.squares
    )
    return replace(matrix, squares=tuple(squares))
