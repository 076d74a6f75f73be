"""A what-if on one SIF's design: the Changes rows that give it, its figures at once, and its verdict in full.

The rows go through the reader's own code, so what is tried is what a run reads once they are kept.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from riskflow.assessment.workflow import assess
from riskflow.errors import Problem, StudyError
from riskflow.faulttree.engine.budget import size_limit
from riskflow.notation import MONTH, span
from riskflow.reading.classify import Contents
from riskflow.reading.layout.records import Record
from riskflow.reading.library.generic import GENERIC_DEVICES
from riskflow.reading.load import read_study
from riskflow.reading.log import Log
from riskflow.reading.validation.changes import with_changes
from riskflow.reading.validation.index import Index
from riskflow.results.sifs import SifResult, Upgrade
from riskflow.runtime.progress import stage
from riskflow.sheets.cells import Address, Cell
from riskflow.sheets.folder import Files, read_files, read_sheets
from riskflow.sil import sensitivity
from riskflow.sil.calculation import Calculation
from riskflow.sil.curve import curve
from riskflow.sil.requirement import Requirement
from riskflow.sil.trees import Tree
from riskflow.sil.verification import verify
from riskflow.study.assemblies import assembled
from riskflow.study.changes import can_be_voted, devices_in, value_of, written
from riskflow.study.designs import DesignChoices
from riskflow.study.model import Device, Study, Subsystem, Voting
from riskflow.tables import CHANGES
from riskflow.tables.design import CHANGEABLE
from riskflow.tables.general import ANSWERS_FILE
from riskflow.tables.values.quantities import BadValueError
from riskflow.workflows.answers import Answer, Answers, read_answers

MOST_EVENTS = 240  # of a drawn tree. A larger one may take too long to solve at each change
Edits = Mapping[tuple[str, str], str]  # the new value as typed, by subsystem and field
OWN, LIBRARY, GENERIC = "own", "library", "generic"  # where a device is from


class Part(NamedTuple):
    """A subsystem or a drawn event, with today's value of each field that may change, as text."""

    name: str
    role: str | None
    tags: tuple[str, ...]
    today: Mapping[str, str]
    devices: tuple[
        tuple[str, str], ...
    ] = ()  # other values of its device field, and where each new one is from


class Verdicts(NamedTuple):
    """A whole assessment with a what-if in place: the SIF's result, and the verdicts of every SIF."""

    sif: SifResult
    every: Mapping[str, str]
    operated: Mapping[str, str]  # empty with no site records


def parts_of(study: Study, name: str) -> list[Part]:
    """What a what-if may change in a SIF. Empty if it has no design, or is too large a drawn tree."""
    sif = assembled(study, study.sifs[name])
    if sif.subsystems or not sif.top_gate:
        return [_subsystem(study, row) for row in sif.subsystems]
    events = [study.events[node] for node in Tree(study, name).graph if node in study.events]
    parts = []
    for event in events if len(events) <= MOST_EVENTS else ():
        today = {"voting": str(Voting(1, 1)), "beta": ""} if can_be_voted(event) else {}
        if event.test_interval:
            today["test_interval"] = as_cell("test_interval", event.test_interval)
        parts += [Part(event.id, None, event.tags, today)] if today else []
    return parts


def _subsystem(study: Study, row: Subsystem) -> Part:
    today = {field: as_cell(field, written(value_of(row, field))) for field in CHANGEABLE}
    if any(member.nested for member in row.members()):
        today = {field: today[field] for field in ("voting", "test_interval", "beta")}
    elif row.inner_voting:
        today = {field: text for field, text in today.items() if field not in ("voting", "device", "beta")}
    return Part(row.id, row.role, row.tags, today, _other_devices(study, row) if "device" in today else ())


def _other_devices(study: Study, row: Subsystem) -> tuple[tuple[str, str], ...]:
    """The subsystem's devices with one of them replaced, by any that is not known to serve another role."""
    roles: dict[str, set[str | None]] = {x.name: {x.role} for x in GENERIC_DEVICES}
    for other in (x for sif in study.sifs.values() for x in sif.subsystems):
        for member in other.members():
            roles.setdefault(member.name, set()).add(other.role)
    channels = devices_in(row)
    own = dict.fromkeys(name for channel in channels for name in channel)
    return tuple(
        (
            str(written(tuple(tuple(new if x == old else x for x in names) for names in channels))),
            _kind(device),
        )
        for old in own
        for new, device in study.devices.items()
        if new not in own and (row.role is None or roles.get(new, {None}) & {row.role, None})
    )


def _kind(device: Device) -> str:
    is_listed = device.approved and device.approved.origin == device.origin
    return GENERIC if device.is_generic else LIBRARY if is_listed else OWN


def generic_devices(study: Study, name: str, changes: Answer | None) -> list[str]:
    """The generic devices in a SIF's subsystems, once any changes are made. It cannot pass with one."""
    changed = _with(study, changes) if changes else study
    rows = assembled(changed, changed.sifs[name]).subsystems
    names = dict.fromkeys(member.name for row in rows for member in row.members())
    return [x for x in names if x in study.devices and study.devices[x].is_generic]


def as_cell(field: str, value: Any) -> str:
    """A field's value as text that reads back as exactly that value.

    >>> as_cell("test_interval", 4380.0), as_cell("test_interval", 100.5), as_cell("beta", 0.05)
    ('6 months', '100.5 h', '5%')
    """
    if value is None or isinstance(value, str):
        return value or ""
    if "interval" in field:
        return span(value) if value and value % MONTH == 0 else f"{value!r} h".replace(".0 h", " h")
    text = f"{value * 100:.12g}%"
    return text if _parsed(field, text) == value else repr(value)


def _parsed(field: str, text: str) -> Any:
    with suppress(BadValueError):
        return CHANGEABLE[field].parse(Cell(Address("", "", 1, 1), text), "") if text else None
    return text  # the reader will say what is wrong with it


def edits_of(upgrade: Upgrade) -> Edits:
    """The edits that give a proposed upgrade."""
    return {(x.subsystem, x.field): as_cell(x.field, x.new) for x in upgrade.changes}


def changes_for(name: str, parts: Sequence[Part], edits: Edits) -> Answer:
    """The rows of the Changes table for the edits that differ from today's design."""
    today = {(part.name, field): text for part in parts for field, text in part.today.items()}
    rows, problems = [], []
    for (subject, field), text in edits.items():
        if (subject, field) not in today:
            problems.append(Problem(subject, f"its {field} cannot be changed.", "Reset the what-if."))
        elif "interval" in field and text.replace(".", "").replace(",", "").isdecimal():
            remedy = f'Give its unit, as in "{text} months".'
            problems.append(Problem(subject, f'the interval "{text}" has no unit.', remedy))
        elif text and _parsed(field, text) != _parsed(field, old := today[subject, field]):
            rows.append({"SIF": name, "Subsystem": subject, "Field": field, "From": old, "To": text})
    if problems:
        raise StudyError(problems)
    return Answer(CHANGES.name, tuple(rows))


def figures(study: Study, today: SifResult, changes: Answer) -> SifResult:
    """The SIF's figures and checks with the changes, against today's target. No doubt is weighed in them."""
    changed = _with(study, changes)
    sif = changed.sifs[today.id]
    limit = today.required_pfd if sif.low_demand else today.required_pfh
    required = Requirement(
        limit, today.required_sil, not sif.low_demand, today.required_by, today.scenarios, ()
    )
    with size_limit(sif.id, sif.origin):
        calculation = Calculation(changed, sif)
        result = verify(calculation, required)
        is_small = len(calculation.solver.events) <= sensitivity.MOST_EVENTS
        has_curve = sif.low_demand and calculation.failure_measure is not None and is_small
        return replace(result, curve=curve(calculation.solver)) if has_curve else result


def _with(study: Study, changes: Answer) -> Study:
    log, nowhere = Log(), Address(ANSWERS_FILE, "", 1, 1)
    contents = Contents(Files(read_sheets(ANSWERS_FILE, Answers([changes]).workbook())), log)
    devices = Index("device", [Record(nowhere, {"id": name}) for name in study.devices], log)
    # The reader lays the changes over a study that has no Options yet.
    changed = with_changes(replace(study, choices=DesignChoices()), contents.records[CHANGES], devices, log)
    if log.problems:
        raise StudyError(_in_the_forms_words(problem, changes) for problem in log.problems)
    return changed


def _in_the_forms_words(problem: Problem, changes: Answer) -> Problem:
    """A problem in a row of the Changes table, as one of the subsystem that the row names."""
    row = changes.rows[int(problem.source.rpartition("!")[2][1:]) - 2]
    message = problem.message.removeprefix(f"{row['Subsystem']} cannot be changed so: ").removeprefix("To ")
    remedy = problem.remedy.replace("Correct these rows.", "Choose other values.")
    return Problem(row["Subsystem"], message, remedy)


def judge(path: Path, name: str, changes: Answer) -> Iterator[Verdicts]:
    """The verdicts that a run would give once the changes are kept, as the one value of a task."""
    with stage("Reading"):
        answers, files = read_answers(path), read_files(path)
        answers.add(changes)
        files.contents[ANSWERS_FILE] = content = answers.workbook()
        sheets = [*(x for x in files.sheets if x.file != ANSWERS_FILE), *read_sheets(ANSWERS_FILE, content)]
        files.sheets = sorted(sheets, key=lambda sheet: sheet.file.split("/"))
        study = read_study(files, path)[0]
    results = assess(study)
    sifs = {sif.id: sif for sif in results.sifs}
    operated = {sif.id: sif.verdict for sif in (results.operations.sifs if results.operations else ())}
    yield Verdicts(sifs[name], {sif.id: sif.verdict for sif in sifs.values()}, operated)
