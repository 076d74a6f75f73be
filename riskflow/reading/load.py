"""Files to a Study, or to every reason why they are not one."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from riskflow import tables
from riskflow.notation import listing
from riskflow.reading.assumptions import assumptions_in
from riskflow.reading.classify import Contents
from riskflow.reading.equipment_lists import with_equipment_lists
from riskflow.reading.front_matter import FrontMatter
from riskflow.reading.grids import read_grids
from riskflow.reading.library.devices import LibraryDevices
from riskflow.reading.library.entries import Library, stored
from riskflow.reading.library.layers import LibraryLayers
from riskflow.reading.library.workbook import entries_for
from riskflow.reading.log import Log
from riskflow.reading.loose_labels import with_loose_labels
from riskflow.reading.loose_settings import find_loose_settings, take_defaults
from riskflow.reading.ordinary import CAUSE_AND_EFFECT
from riskflow.reading.own_matrix import with_own_matrix
from riskflow.reading.record import ReadingError, reading_record
from riskflow.reading.restatements import find_restatements, stated_safety_times
from riskflow.reading.site.read import as_remarks, read_records
from riskflow.reading.stated_targets import stated_targets_in
from riskflow.reading.unread import account_for_the_rest
from riskflow.reading.validation.changes import with_changes
from riskflow.reading.validation.criteria import Criteria
from riskflow.reading.validation.design import read_choices
from riskflow.reading.validation.events import read_groups
from riskflow.reading.validation.flat_devices import name_listed_devices
from riskflow.reading.validation.flat_sil import FlatSheets
from riskflow.reading.validation.fmea import read_fmea
from riskflow.reading.validation.hazop import name_entries, read_hazop
from riskflow.reading.validation.index import Index
from riskflow.reading.validation.lopa import LopaReader
from riskflow.reading.validation.openpsa import OpenPsa
from riskflow.reading.validation.outcomes import read_consequences
from riskflow.reading.validation.own_results import own_results
from riskflow.reading.validation.register import sif_register
from riskflow.reading.validation.requirements import read_requirements, stated_targets, take_safety_times
from riskflow.reading.validation.settings import check_ranks, read_settings, with_loose_settings
from riskflow.reading.validation.sifs import note_absent_parts, read_sifs, take_absent_parts
from riskflow.reading.validation.trees import Trees
from riskflow.runtime.gc_tuning import reduced_gc
from riskflow.runtime.progress import stage
from riskflow.sheets.folder import Files, read_files
from riskflow.study.library import LIBRARY_ROWS
from riskflow.study.lists import tags_in
from riskflow.study.model import Remark, Study, Waiver
from riskflow.study.own_results import OwnResult


@reduced_gc()
def load(path: Path, mission_time: float | None = None, library: Path | None = None) -> Study:
    """The study in a folder or file. Raises ReadingError.

    `mission_time`, in hours, overrides its own. `library` is the one to use if it names none.
    """
    with stage("Reading"):
        return read_study(read_files(path, library), path, mission_time)[0]


@reduced_gc()
def read_study(files: Files, path: Path, mission_time: float | None = None) -> tuple[Study, Contents]:
    """The study, and the rows that it was made from. `path` only names it. Raises ReadingError."""
    log = Log(list(files.problems), names_missing=bool(files.problems))
    contents = Contents(files, log)
    study, sifs = _study(files, contents, path, mission_time, log)
    models = study.sheets[len(contents.uses) :]
    study = with_loose_labels(study, contents, sifs, log)
    study = with_own_matrix(study, contents, log)
    site, uses = read_records(study, contents.logs, contents.records[tables.STUDY], contents.recognised, log)
    contents.uses += uses
    front_matter = FrontMatter(contents, log.ledger)
    account_for_the_rest(contents, list(study.sifs), front_matter.sheets, log)
    if not contents.models:
        _require_table(path, contents, log)
    problems = log.distinct_problems()
    if not problems:
        paperwork = front_matter.read(study)
        study = replace(study, paperwork=paperwork, sheets=(*contents.uses, *models))
        study = with_equipment_lists(study, contents.recognised)
    remarks = tuple(
        _with_sifs_named(_with_protectors(remark, study), sifs) for remark in log.distinct_remarks()
    )
    reading = reading_record(files.sheets, contents, models, problems, (*remarks, *as_remarks(site)), log)
    if problems:
        error = ReadingError(problems)
        error.reading = reading
        raise error
    return replace(study, remarks=remarks, reading=reading, records=site), contents


def _study(
    files: Files, contents: Contents, path: Path, mission_time: float | None, log: Log
) -> tuple[Study, Index]:
    """The study as far as it can be made, and the index of its SIFs."""
    rows = contents.records
    absent = take_absent_parts(rows[tables.SUBSYSTEMS]) + take_absent_parts(rows[tables.SIL_SHEET])
    loose = find_loose_settings(contents)
    take_defaults([*rows[tables.SIL_SHEET], *rows[tables.SUBSYSTEMS]], loose.defaults, log)
    listed_devices = name_listed_devices(rows[tables.DEVICES], log)
    settings = read_settings(rows[tables.STUDY], log)
    library = Library(entries_for(files, settings, log), log)
    from_library = LibraryDevices(library, rows, listed_devices, log)
    layers = LibraryLayers(library, rows[tables.LAYERS], log)
    listed_devices += from_library.taken
    flat = FlatSheets(rows[tables.SIL_SHEET], listed_devices, log)
    subsystems = rows[tables.SUBSYSTEMS] + flat.subsystems
    settings = with_loose_settings(
        settings, loose.settings, [*rows[tables.SIL_SHEET], *rows[tables.SIFS]], log
    )
    if mission_time:
        settings = replace(settings, mission_time=mission_time)
    openpsa = OpenPsa(contents.models, settings.mission_time, log)
    matrix, sil_matrix, risk_graph = read_grids(contents, log)
    check_ranks(settings, matrix, log)
    name_entries(rows[tables.HAZOP], log)
    hazop = Index("HAZOP entry", rows[tables.HAZOP], log)
    devices = Index("device", listed_devices + flat.devices, log, others=("code",))
    from_library.complete(devices)
    gates = Index("gate", rows[tables.GATES] + openpsa.gates, log)
    fmea, failure_events = read_fmea(rows[tables.FMEA], log)
    events = Index("event", rows[tables.EVENTS] + failure_events + openpsa.events, log)
    users = subsystems + rows[tables.LOPA] + rows[tables.LOPA_SUMMARY]
    sif_index = sif_register(
        rows[tables.SIFS], users, [*flat.targets, *stated_targets(rows[tables.REQUIREMENTS])], log
    )
    note_absent_parts(absent, sif_index)
    take_safety_times(list(stated_safety_times(contents.recognised)), sif_index, subsystems, log)
    sifs = read_sifs(sif_index, subsystems, devices, gates, settings, log)
    trees = Trees(gates, events, sif_index, sifs, devices, settings, log)
    trees.events |= openpsa.events_for(trees.averaged(), trees.negated())
    read_groups(Index("CCF group", rows[tables.CCF_GROUPS], log), events, trees.events, log)
    criteria = Criteria(rows[tables.CRITERIA], matrix, log)
    is_by_cause = settings.criterion_basis == "cause"
    lopa = LopaReader(criteria, sil_matrix, risk_graph, hazop, sif_index, sifs, trees, is_by_cause, log)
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
        scenarios=layers.compared(
            lopa.read(rows[tables.LOPA], rows[tables.LAYERS], rows[tables.LOPA_SUMMARY])
        ),
        devices=from_library.read(devices),
        sifs=sifs,
        gates=trees.gates,
        events=trees.events,
        frequency_gates=trees.frequency_gates,
        files={name: content for name, content in files.contents.items() if name not in contents.set_aside},
        style=files.style,
        word_templates=files.word_templates,
        sheets=(*contents.uses, *openpsa.uses),
        passed_over=contents.passed_over,
        remarks=(),
        credits=tuple(lopa.credits),
        restatements=(*find_restatements(contents.recognised), *stated_targets_in(contents.recognised)),
        assumptions=tuple(x.text for x in assumptions_in(contents.recognised) if not tags_in(x.text)),
        own_results=(*lopa.own_results, *_own_results(contents, sif_index, log)),
    )
    study = _with_library_rows(study, library)
    if not log.problems:  # a change is checked against the row that it changes
        study = with_changes(study, rows[tables.CHANGES], devices, log)
    choices = read_choices(
        study, rows[tables.OPTIONS], rows[tables.COSTS], rows[tables.MEASURES], devices, log
    )
    consequences = read_consequences(study, rows, log)
    requirements = read_requirements(rows[tables.REQUIREMENTS], sif_index, log)
    return replace(study, choices=choices, consequences=consequences, requirements=requirements), sif_index


def _with_library_rows(study: Study, library: Library) -> Study:
    """The study with the library's rows that it uses as its last input file, so that its report carries them."""
    files = dict(study.files)
    kept = files.pop(LIBRARY_ROWS, None)
    if kept or library.used or study.settings.library:
        files[LIBRARY_ROWS] = kept or stored(library.used)
    return replace(study, files=files, library_rows=tuple(entry.row() for entry in library.used))


def _own_results(contents: Contents, sifs: Index, log: Log) -> Iterator[OwnResult]:
    """The team's own results for the SIFs and the failure modes."""
    for table, name, part in (
        (tables.SIFS, "id", ""),
        (tables.SUBSYSTEMS, "sif", "id"),
        (tables.SIL_SHEET, "sif", "name"),
    ):
        for row in contents.records[table]:
            if row.own and (sif := sifs.find(row[name] or "")):
                yield from own_results(row, sif, row[part], log)
    for row in contents.records[tables.FMEA]:
        yield from own_results(row, row["id"], None, log)


def _with_protectors(remark: Remark, study: Study) -> Remark:
    """The remark, with the SIFs of its scenarios among its own. One that the study lacks could have any."""
    if remark.sifs is None or not remark.scenarios:
        return remark
    if not study.scenarios.keys() >= set(remark.scenarios):
        return replace(remark, sifs=None)
    scenarios = (study.scenarios[name] for name in remark.scenarios)
    theirs = (sif for x in scenarios for sif in (*x.sifs, *x.layer_sifs))
    return replace(remark, sifs=tuple(dict.fromkeys((*remark.sifs, *theirs))))


def _with_sifs_named(remark: Remark, sifs: Index) -> Remark:
    """The remark, with its SIFs named as the study's list has them.

    An error about a SIF that the list lacks could be about any.
    """
    names = [sifs.find(name) for name in remark.sifs or ()]
    if remark.sifs is None or None in names:
        return replace(remark, sifs=tuple(sifs.names) if remark.level == "error" else ())
    return replace(remark, sifs=tuple(filter(None, names)) if remark.level == "error" else ())


def _require_table(path: Path, contents: Contents, log: Log) -> None:
    general = (tables.STUDY, tables.COLUMNS, tables.SHEETS, tables.WAIVERS)
    if (
        log.problems
        or any(contents.grids.values())
        or any(r for table, r in contents.records.items() if table not in general)
    ):
        return
    if trips := next((name for name, why in contents.passed_over.items() if why == CAUSE_AND_EFFECT), None):
        message = "It is a cause and effect matrix, and the study has no SIF to compare it with."
        log.remark(
            "unread-sheet",
            trips.rpartition("!")[2],
            trips,
            message,
            "Add the HAZOP, the LOPA or the SIL calculation.",
            level="warning",
        )
        return
    for remark in log.remarks:
        if remark.code == "unread-sheet":
            log.error(
                remark.source, remark.message[0].lower() + remark.message[1:], remark.remedy, remark.choices
            )
    if any(remark.code == "unread-sheet" and remark.level == "error" for remark in log.remarks):
        return  # its tables wait for an answer
    kinds = listing(
        dict.fromkeys(
            why for name, why in contents.passed_over.items() if "!" in name and why.startswith(("a ", "an "))
        )
    )
    log.error(
        path,
        f"no study table with rows in it was found{f', only {kinds}' if kinds else ''}.",
        "Add a HAZOP, a LOPA or a SIL calculation, say what each sheet is in a Sheets table, or start from "
        '"riskflow init".',
    )
