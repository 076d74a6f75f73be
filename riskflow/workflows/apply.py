"""`riskflow apply`: a copy of a study, with a Changes table that puts proposals in place."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from riskflow import tables
from riskflow.assessment.optimization import optimize
from riskflow.assessment.workflow import assess
from riskflow.errors import study_error
from riskflow.notation import listing
from riskflow.reading.load import load
from riskflow.report.atomic_write import write_study
from riskflow.results.designs import Design
from riskflow.results.sifs import Change, Upgrade
from riskflow.results.study import Results
from riskflow.sheets.house_style import read_word_templates
from riskflow.study.model import Study
from riskflow.workflows.input_workbooks import bytes_of, new_book, table_sheet

Proposal = Upgrade | Design


def apply_proposals(
    path: Path,
    out: Path | None,
    sif: str | None,
    upgrade: int | None,
    design: int | None,
    library: Path | None = None,
    **search: Any,
) -> tuple[dict[str, Proposal], Path]:
    """The proposals that were put into a copy of the study, by SIF, and the copy's Changes workbook."""
    study = load(path, library=library)
    results = optimize(study, [sif] if sif else (), **search) if design else assess(study)
    proposals = chosen(results, sif, design or upgrade)
    folder = out or path.resolve().with_name(f"{study.name}-upgraded")
    return proposals, write_copy(study, proposals, folder)


def chosen(results: Results, sif: str | None, number: int | None) -> dict[str, Proposal]:
    """By SIF: the numbered upgrade or design of one, or else the recommended upgrade of each."""
    title = results.study.heading
    listed: dict[str, Sequence[Proposal]] = {item.id: item.upgrades for item in results.sifs}
    if found := results.optimization:
        listed = {name: [design for design in found.designs if design.sif == name] for name in listed}
    if sif and sif not in listed:
        raise study_error(title, f'it has no SIF "{sif}".', f"It has {listing(listed) or 'none'}.")
    listed = {name: items for name, items in listed.items() if items and sif in (None, name)}
    if number is None:
        return dict(_each_event_once(results, _recommended(title, listed)))
    if len(listed) > 1:
        remedy = f"Choose one with --sif: {listing(listed, 'or')}."
        raise study_error(title, "several SIFs have proposals.", remedy)
    items = next(iter(listed.values()), ())
    if number > len(items):
        raise study_error(title, f"there is no proposal {number}.", "Take its number from the report.")
    return dict.fromkeys(listed, items[number - 1])


def _recommended(title: str, listed: Mapping[str, Sequence[Proposal]]) -> dict[str, Upgrade]:
    best = {n: x for n, items in listed.items() for x in items if isinstance(x, Upgrade) and x.recommended}
    if not best:
        raise study_error(
            title, "no upgrade is recommended.", "The report says why, under each SIF that fails."
        )
    return best


def _each_event_once(results: Results, best: Mapping[str, Upgrade]) -> Iterator[tuple[str, Upgrade]]:
    """Each SIF's upgrade, without the changes to drawn events that an earlier upgrade already makes.

    Drawn trees may share an event, and a change to it reaches them all. Raises StudyError if two upgrades
    change it in different ways.
    """
    drawn = {sif.id for sif in results.sifs if not sif.subsystems}
    done: dict[str, list[Change]] = {}
    for name, upgrade in best.items():
        kept = []
        for change in upgrade.changes:
            own = [other for other in upgrade.changes if other.subsystem == change.subsystem]
            if name not in drawn or change.subsystem not in done:
                kept.append(change)
            elif done[change.subsystem] != own:
                message = f'two upgrades change the event "{change.subsystem}" in different ways.'
                raise study_error(
                    results.study.heading, message, "Apply one with --sif, and then run its copy."
                )
        if name in drawn:
            done |= {c.subsystem: [x for x in kept if x.subsystem == c.subsystem] for c in kept}
        yield name, replace(upgrade, changes=tuple(kept))


def write_copy(study: Study, proposals: Mapping[str, Proposal], folder: Path) -> Path:
    """Copy a study's files to a new folder, add a Changes workbook of the proposals, and return its path.

    The files are copied as they are, so no formula or layout can be harmed.
    """
    rows = [
        {
            "SIF": sif,
            "Subsystem": change.subsystem,
            "Field": change.field,
            "From": change.old,
            "To": change.new,
        }
        for sif, proposal in proposals.items()
        for change in proposal.changes
    ]
    book = new_book()
    table_sheet(book, tables.CHANGES.name, tables.CHANGES.columns, rows)
    taken = {name.casefold() for name in study.files}
    names = (f"changes-{number:02}.xlsx" for number in count(1))
    name = next(name for name in names if name not in taken)
    style = {**study.style, **read_word_templates(study.word_templates)}
    write_study(folder, {**study.files, name: bytes_of(book)}, style)
    return folder / name
