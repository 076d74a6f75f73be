"""Files to a Study, or to every reason why they are not one."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from riskflow import tables
from riskflow.errors import Problem, StudyError
from riskflow.notation import listing
from riskflow.reading.classify import RISK_GRAPH, RISK_MATRIX, SIL_MATRIX, Contents
from riskflow.reading.log import Log
from riskflow.reading.validation.changes import with_changes
from riskflow.reading.validation.criteria import Criteria
from riskflow.reading.validation.design import read_choices
from riskflow.reading.validation.devices import read_devices
from riskflow.reading.validation.events import read_groups
from riskflow.reading.validation.flat_sil import FlatSheets, add_targets
from riskflow.reading.validation.fmea import read_fmea
from riskflow.reading.validation.hazop import name_entries, read_hazop
from riskflow.reading.validation.index import Index
from riskflow.reading.validation.lopa import LopaReader
from riskflow.reading.validation.matrix import read_matrix
from riskflow.reading.validation.openpsa import OpenPsa
from riskflow.reading.validation.outcomes import read_consequences
from riskflow.reading.validation.requirements import read_requirements
from riskflow.reading.validation.settings import check_ranks, read_settings
from riskflow.reading.validation.sifs import implied_sifs, read_sifs
from riskflow.reading.validation.sil_tables import read_risk_graph, read_sil_matrix
from riskflow.reading.validation.trees import Trees
from riskflow.runtime.gc_tuning import rare_collection
from riskflow.runtime.progress import stage
from riskflow.sheets.cells import Sheet
from riskflow.sheets.folder import Files, read_files
from riskflow.study.model import RiskMatrix, SheetUse, SilTable, Study, Waiver


@rare_collection()
def load(path: Path, mission_time: float | None = None) -> Study:
    """`mission_time` overrides the study's own."""
    with stage("Reading"):
        return read_study(read_files(path), path, mission_time)[0]


@rare_collection()
def read_study(files: Files, path: Path, mission_time: float | None = None) -> tuple[Study, Contents]:
    """The study, and the rows that it was made from. `path` only names it."""
    log = Log(list(files.problems), names_missing=bool(files.problems))
    contents = Contents(files.sheets, files.passed_over, log)
    rows = contents.records
    if not files.models:
        _require_table(path, contents, log)
    flat = FlatSheets(rows[tables.SIL_SHEET], rows[tables.DEVICES], log)
    subsystems = rows[tables.SUBSYSTEMS] + flat.subsystems
    settings = read_settings(rows[tables.STUDY], log)
    if mission_time:
        settings = replace(settings, mission_time=mission_time)
    openpsa = OpenPsa(files.models, settings.mission_time, log)
    matrix = _matrix(contents, log)
    check_ranks(settings, matrix, log)
    name_entries(rows[tables.HAZOP], log)
    hazop = Index("HAZOP entry", rows[tables.HAZOP], log)
    devices = Index("device", rows[tables.DEVICES] + flat.devices, log)
    gates = Index("gate", rows[tables.GATES] + openpsa.gates, log)
    fmea, failure_events = read_fmea(rows[tables.FMEA], log)
    events = Index("event", rows[tables.EVENTS] + failure_events + openpsa.events, log)
    sif_index = Index("SIF", rows[tables.SIFS] or implied_sifs(subsystems + rows[tables.LOPA], log), log)
    for targets in flat.targets.values():
        if record := sif_index.get(targets["id"]):
            add_targets(record, targets, log)
    sifs = read_sifs(sif_index, subsystems, devices, gates, settings, log)
    trees = Trees(gates, events, sif_index, sifs, devices, settings, log)
    trees.events |= openpsa.events_for(trees.averaged(), trees.negated())
    read_groups(Index("CCF group", rows[tables.CCF_GROUPS], log), events, trees.events, log)
    criteria = Criteria(rows[tables.CRITERIA], matrix, log)
    sil_matrix = _sil_table(contents, SIL_MATRIX, read_sil_matrix, log)
    risk_graph = _sil_table(contents, RISK_GRAPH, read_risk_graph, log)
    lopa = LopaReader(criteria, sil_matrix, risk_graph, hazop, sif_index, sifs, trees, log)
    study = Study(
        name=path.resolve().name if path.is_dir() else path.stem,
        settings=settings,
        matrix=matrix,
        sil_matrix=sil_matrix,
        risk_graph=risk_graph,
        criteria=criteria.rows,
        fmea=fmea,
        waivers=tuple(
            Waiver(row["code"], row["subject"], row["reason"], row["approved_by"], row.origin)
            for row in rows[tables.WAIVERS]
        ),
        hazop=read_hazop(hazop, matrix, trees, log),
        scenarios=lopa.read(rows[tables.LOPA], rows[tables.LAYERS]),
        devices=read_devices(devices, log),
        sifs=sifs,
        gates=trees.gates,
        events=trees.events,
        frequency_gates=trees.frequency_gates,
        files=files.contents,
        style=files.style,
        sheets=(*contents.uses, *openpsa.uses),
        passed_over=contents.passed_over,
        remarks=(),
    )
    if not log.problems:  # a change is checked against the row that it changes
        study = with_changes(study, rows[tables.CHANGES], devices, log)
    choices = read_choices(
        study, rows[tables.OPTIONS], rows[tables.COSTS], rows[tables.MEASURES], devices, log
    )
    consequences = read_consequences(study, rows, log)
    requirements = read_requirements(rows[tables.REQUIREMENTS], sif_index, log)
    if log.problems:
        raise StudyError(sorted(log.problems, key=_reading_order))
    remarks = tuple(dict.fromkeys(log.remarks))
    study = replace(study, choices=choices, consequences=consequences, requirements=requirements)
    return replace(study, remarks=remarks), contents


def _require_table(path: Path, contents: Contents, log: Log) -> None:
    general = (tables.STUDY, tables.COLUMNS, tables.WAIVERS)
    if (
        log.problems
        or contents.grids
        or any(r for table, r in contents.records.items() if table not in general)
    ):
        return
    for remark in log.remarks:
        if remark.code == "unread-sheet":
            log.error(remark.source, remark.message[0].lower() + remark.message[1:], remark.remedy)
    log.error(
        path,
        "no study table with rows in it was found.",
        f"Name each sheet or CSV file for its table ({listing((t.name for t in tables.TABLES), 'or', 30)}), "
        'or start from "riskflow init".',
    )


def _matrix(contents: Contents, log: Log) -> RiskMatrix | None:
    if (sheet := contents.grids.get(RISK_MATRIX)) is None:
        return None
    used = [
        record["severity"]
        for table in (tables.HAZOP, tables.LOPA, tables.CRITERIA)
        for record in contents.records[table]
        if record["severity"]
    ]
    matrix = read_matrix(sheet, used, log)
    if matrix:
        axes = (("severities", matrix.severities), ("likelihoods", matrix.likelihoods))
        columns = tuple(("", listing(item.code for item in classes), name) for name, classes in axes)
        contents.uses.append(SheetUse(str(sheet), RISK_MATRIX, len(matrix.severities), columns))
    return matrix


def _sil_table(
    contents: Contents, name: str, read: Callable[[Sheet, Log], SilTable | None], log: Log
) -> SilTable | None:
    table = read(contents.grids[name], log) if name in contents.grids else None
    if table:
        demands = ("", listing(item.code for item in table.demands), "demand classes")
        contents.uses.append(SheetUse(str(contents.grids[name]), name, len(table.paths), (demands,)))
    return table


def _reading_order(problem: Problem) -> tuple[str, int, int, str]:
    match = re.fullmatch(r"(.*)[!:]([A-Z]*)(\d+)", problem.source)
    return (match[1], int(match[3]), len(match[2]), match[2]) if match else (problem.source, 0, 0, "")
