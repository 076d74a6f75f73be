"""The part of the results that concerns some SIFs or units. No figure changes: the whole study was assessed."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields, replace
from typing import Any, NamedTuple

from riskflow.errors import Problem, StudyError
from riskflow.notation import count, listing
from riskflow.results.findings import Finding
from riskflow.results.hazards import Matrix
from riskflow.results.operations import Operations
from riskflow.results.sifs import SifResult
from riskflow.results.study import Results


class _Scope(NamedTuple):
    """The names of what an extract covers."""

    sifs: set[str]
    scenarios: set[str]
    entries: set[str]  # of the HAZOP
    tops: set[str | None]
    devices: set[str]
    outcomes: set[str]
    others: set[str]  # the SIFs, scenarios, entries and devices that are left out

    @property
    def subjects(self) -> tuple[set[str], ...]:
        """The sets of names that a finding or a result can be about."""
        return self.sifs, self.entries, self.scenarios, self.devices, self.outcomes


Filter = Callable[[Any, _Scope], bool]

# Each field of Results is in one of these three. A field that is in none stops every extract.
_OF_THE_WHOLE_STUDY = (
    "version", "study", "inputs", "passed_over", "kept", "currency", "optimization", "reading", "files", "style",
    "criteria",
    "word_templates",
)  # fmt: skip
_REBUILT = ("matrix", "findings", "actions", "operations")
_FILTERS: dict[str, Filter] = {
    "sifs": lambda sif, scope: sif.id in scope.sifs,
    "scenarios": lambda scenario, scope: scenario.id in scope.scenarios,
    "hazop": lambda entry, scope: entry.id in scope.entries,
    "trees": lambda tree, scope: tree.top in scope.tops,
    "devices": lambda device, scope: device.id in scope.devices,
    "outcomes": lambda outcome, scope: outcome.id in scope.outcomes,
    "fmea": lambda mode, scope: any(x in scope.scenarios or x in scope.tops for x in mode.feeds),
    "hazards": lambda x, scope: x.id in (scope.scenarios if x.kind == "scenario" else scope.entries),
    "trace": lambda x, scope: x.scenario in scope.scenarios if x.scenario else x.hazop in scope.entries,
    "equipment": lambda x, scope: (
        not (scope.sifs.isdisjoint(x.sifs) and scope.scenarios.isdisjoint(x.scenarios))
    ),
    "cause_and_effect": lambda row, scope: row.sif in scope.sifs,
    "proof_test_sheets": lambda sheet, scope: any(x.sif in scope.sifs for x in sheet.duties),
    "event_trees": lambda tree, scope: any(scope.outcomes.intersection(x.outcomes) for x in tree.endings),
    "nets": lambda net, scope: any(scope.outcomes.intersection(x.outcomes) for x in net.endings),
    "own_results": lambda result, scope: any(result.subject in names for names in scope.subjects),
}


def extract(results: Results, names: Sequence[str], units: Sequence[str]) -> Results:
    """The results that concern these SIFs, and these plant units or HAZOP nodes."""
    _check(results, names, units)
    scope = _scope(results, names, units)
    filtered: dict[str, Any] = {
        field.name: tuple(x for x in getattr(results, field.name) if _FILTERS[field.name](x, scope))
        for field in fields(results)
        if field.name not in (*_OF_THE_WHOLE_STUDY, *_REBUILT)
    }
    sources = {x.source for x in (*filtered["sifs"], *filtered["hazop"])}
    sources |= {x.source for x in results.findings if _concerns(x, scope.sifs, scope.others)}
    subjects = scope.sifs | scope.scenarios | scope.entries
    return replace(
        results,
        **filtered,
        matrix=results.matrix and _matrix(results.matrix, scope.entries, scope.entries | scope.scenarios),
        operations=results.operations and _operations(results.operations, scope.sifs),
        findings=tuple(_findings(results.findings, scope.sifs, scope.others)),
        actions=tuple(x for x in results.actions if x.source in sources or subjects.intersection(x.subjects)),
    )


def _operations(operations: Operations, sifs: set[str]) -> Operations | None:
    if not sifs:
        return None
    return replace(
        operations,
        sifs=tuple(x for x in operations.sifs if x.id in sifs),
        devices=tuple(x for x in operations.devices if sifs.intersection(x.sifs)),
        overdue=tuple(x for x in operations.overdue if sifs.intersection(x.sifs)),
        intervals=tuple(x for x in operations.intervals if x.sif in sifs),
    )


def _scope(results: Results, names: Sequence[str], units: Sequence[str]) -> _Scope:
    sifs, entries = _asked_for(results, names, units)
    scenarios = [x for x in results.scenarios if sifs.intersection(x.sifs) or entries.intersection(x.hazop)]
    entries.update(entry for scenario in scenarios for entry in scenario.hazop)
    ids = {scenario.id for scenario in scenarios}
    chosen = [sif for sif in results.sifs if sif.id in sifs]
    tops = {sif.tree for sif in chosen} | {x.gate for x in results.hazop if x.id in entries}
    tops.update(cause.gate for scenario in scenarios for cause in scenario.causes)
    outcomes = {
        x.id for x in results.outcomes if ids.intersection(x.scenarios) or entries.intersection(x.hazop)
    }
    scope = _Scope(sifs, ids, entries, tops, _devices_of(chosen), outcomes, set())
    every = {
        x.id for group in (results.sifs, results.scenarios, results.hazop, results.devices) for x in group
    }
    return scope._replace(others=every.difference(*scope.subjects))


def _asked_for(results: Results, names: Sequence[str], units: Sequence[str]) -> tuple[set[str], set[str]]:
    """The SIFs that are named or belong to the units, and the HAZOP entries of those units."""
    keys, named = set(map(_key, units)), {name.casefold() for name in names}
    entries = {x.id for x in results.hazop if keys & (_keys(x.unit) | _keys(x.node))}
    sifs = {sif.id for sif in results.sifs if sif.id.casefold() in named or keys & _keys(sif.unit)}
    sifs.update(sif for x in results.scenarios if entries.intersection(x.hazop) for sif in x.sifs)
    return sifs, entries


def _devices_of(sifs: Sequence[SifResult]) -> set[str]:
    channels = (channel for sif in sifs for row in sif.subsystems for channel in row.channels)
    names = {block.name for channel in channels for block in channel}
    return names | {limit.device or "" for sif in sifs for limit in sif.limits}


def left_out(whole: Results, part: Results, *, by_unit: bool) -> str:
    """Sentences that say how many SIFs an extract leaves out, and which of those do not pass.

    They keep an extract in which all is well from being taken for the whole study.
    """
    kept = {sif.id for sif in part.sifs}
    if not (others := [sif for sif in whole.sifs if sif.id not in kept]):
        return "It leaves out no safety function."
    text = f"It leaves out {count(len(others), 'safety function')}."
    if short := [sif.id for sif in others if sif.verdict != "pass"]:
        text += f" Left out, and not passing: {listing(short)}."
    operated = whole.operations.sifs if whole.operations else ()
    if short := [sif.id for sif in operated if sif.id not in kept and sif.verdict != "pass"]:
        text += f" Left out, and not passing on their records: {listing(short)}."
    entries = {x.id for x in whole.hazop if x.unit or x.node}
    placed = {sif for x in whole.scenarios if entries.intersection(x.hazop) for sif in x.sifs}
    if by_unit and (stray := [sif.id for sif in others if not sif.unit and sif.id not in placed]):
        text += f" Left out, since nothing gives their unit: {listing(stray)}."
    return text


def _key(unit: str) -> str:
    """A unit's name in a form for matching, without regard to case and separators."""
    return " ".join(re.findall(r"[^\W_]+", unit.casefold()))


def _keys(cell: str | None) -> set[str]:
    """The matching keys of a cell: of its whole text, and of each unit that it lists."""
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
    """Whether a finding belongs in the extract. It is left out only if it is surely about something else."""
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
