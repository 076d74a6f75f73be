"""What each command does. Libraries load inside them, so that none pays for another's. Each returns its exit status."""

import math
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from riskflow.cli.progress import ticking
from riskflow.errors import refusal
from riskflow.notation import count, printable

if TYPE_CHECKING:
    from riskflow.report.options import Edition
    from riskflow.results.study import Results


def _out_folder(study: Path) -> Path:
    return study / "out" if study.is_dir() else study.with_name(f"{study.stem}-out")


def _is_large(study: Path) -> bool:
    try:
        return sum(x.stat().st_size for x in (study.iterdir() if study.is_dir() else [study])) > 150_000
    except OSError:  # reading will say why
        return False


def run(
    study: list[Path],
    out: Path | None,
    no_report: bool,
    no_inputs: bool,
    templates: Path | None,
    strict: bool,
    sif: list[str] | None,
    unit: list[str] | None,
    full: bool,
) -> int:
    """Assess one or more studies, and write their reports."""
    from riskflow.report.options import Edition

    edition = Edition(not no_inputs, tuple(sif or ()), tuple(unit or ()), full)
    if edition.subjects and (no_report or len(study) > 1):
        remedy = "Leave out it or --no-report." if no_report else "Leave it out, or give one study."
        raise refusal("--sif" if sif else "--unit", "it chooses what one study's report holds.", remedy)
    if len(study) > 1:
        from riskflow.cli import many

        folders = {path: _out_folder(path) for path in study}
        return many.run_all(folders, out, None if no_report else edition, templates, strict)
    from riskflow.runtime.workers import cores, warmed

    with ticking(), warmed("riskflow.assessment.sifs", cores() if cores() > 1 and _is_large(study[0]) else 0):
        from riskflow.assessment.workflow import assess
        from riskflow.cli import printing
        from riskflow.inbox.job import is_clean, styled
        from riskflow.reading.load import load

        results = styled(assess(load(study[0])), templates)
    printing.show_results(chosen := edition.of(results))
    folder = out or _out_folder(study[0])
    if edition.subjects:
        print(f"This is an extract. {edition.left_out(results, chosen)}", file=sys.stderr)
        name = re.sub(r"[^\w.-]+", "-", " ".join(["extract", *edition.subjects]))
        folder = out or folder / name[:60].rstrip(".")
    _write(results, folder, None if no_report else edition)
    return int(strict and not is_clean(chosen))


def _write(results: "Results", folder: Path, edition: "Edition | None") -> None:
    from riskflow.cli import printing
    from riskflow.report.outputs import write_with_warnings

    with ticking():
        written, warnings = write_with_warnings(results, folder, edition)
    printing.show_written(written, folder, warnings)


def optimize(
    study: Path,
    out: Path | None,
    no_report: bool,
    no_inputs: bool,
    templates: Path | None,
    sif: list[str] | None,
    **search: Any,
) -> int:
    """Search designs for safety, trips and cost, and choose among further measures."""
    from riskflow.assessment import workflow
    from riskflow.cli import printing
    from riskflow.inbox.job import styled
    from riskflow.reading.load import load
    from riskflow.report.options import Edition

    with ticking():
        results = styled(workflow.optimize(load(study), sif or (), **search), templates)
    printing.show_optimization(results)
    _write(results, out or _out_folder(study), None if no_report else Edition(not no_inputs))
    return 0


def verify(report: Path, study: Path | None, extract: Path | None) -> int:
    """Recompute a report from the inputs inside it, and compare."""
    from riskflow.cli.evidence import verification_lines
    from riskflow.evidence import verify as verifying
    from riskflow.evidence.attachments import hand_back, open_report

    if extract:
        carried = open_report(report)
        if not carried.inputs:
            raise refusal(report, "it carries no inputs to hand back.", "Ask its author for the study.")
        hand_back(carried.inputs, carried.style, extract)
        print(f"Wrote its inputs in {extract}", file=sys.stderr)
    with ticking():
        check = verifying.verify(report, study)
    print(*map(printable, verification_lines(check)), sep="\n", flush=True)
    return int(check.is_changed or bool(check.drift))


def diff(old: Path, new: Path, pdf: Path | None) -> int:
    """Compare two studies or two reports: the cells that changed, and what moved."""
    from riskflow.cli.evidence import comparison_lines
    from riskflow.evidence.diff import compare, render_pdf
    from riskflow.report.atomic_write import replace_all

    if pdf and (
        pdf.suffix.lower() != ".pdf"
        or pdf.name == "report.pdf"
        or pdf.resolve() in (old.resolve(), new.resolve())
    ):
        raise refusal(pdf, "the comparison cannot be written there.", "Choose a name such as changes.pdf.")
    with ticking():
        comparison = compare(old, new)
    print(*map(printable, comparison_lines(comparison)), sep="\n", flush=True)
    if pdf:
        with ticking():
            replace_all(pdf.parent, {pdf.name: render_pdf(comparison)})
        print(f"Wrote {pdf}", file=sys.stderr)
    return int(comparison.is_different)


def watch(
    inbox: Path, out: Path | None, no_inputs: bool, templates: Path | None, settle: float, once: bool
) -> int:
    """Run each workbook or folder that is dropped into a folder, and again when it changes."""
    from riskflow.cli import many
    from riskflow.report.options import Edition
    from riskflow.sheets.house_style import FOLDER, read_style

    if templates:
        read_style(templates)  # so that a slip shows now, and not in every study
    elif (inbox / FOLDER).is_dir():
        templates = inbox / FOLDER
    return many.watch(inbox, out or inbox / "out", Edition(not no_inputs), templates, settle, once)


def apply(
    study: Path,
    out: Path | None,
    sif: str | None,
    upgrade: int | None,
    design: int | None,
    **search: Any,
) -> int:
    """Write a copy of a study with proposals in it: by default, every recommended upgrade."""
    from riskflow import api
    from riskflow.assessment import workflow
    from riskflow.workflows import apply

    with ticking():
        loaded = api.load_study(study)
        results = workflow.optimize(loaded, [sif] if sif else (), **search) if design else api.assess(loaded)
    proposals = apply.chosen(results, sif, design or upgrade)
    folder = out or study.resolve().with_name(f"{loaded.name}-upgraded")
    path = apply.write_copy(loaded, proposals, folder)
    for name, proposal in proposals.items():
        print(f"{name}: {proposal.summary}", flush=True)
        for note in getattr(proposal, "notes", ()):
            print(f"  {note}", file=sys.stderr, flush=True)
    print(f'Wrote a copy, with the changes in {path.name}. Next: riskflow run "{folder}"', file=sys.stderr)
    return 0


def check(study: Path, json: bool) -> int:
    """Validate a study, and show how each sheet was read."""
    from riskflow.cli import reading
    from riskflow.reading.load import load
    from riskflow.reading.record import ReadingError

    try:
        with ticking():
            loaded = load(study)
    except ReadingError as error:
        print(reading.as_json(error.reading, ()) if json else reading.as_text(error.reading, {}), flush=True)
        raise
    others = {name: why for name, why in loaded.passed_over.items() if "!" not in name}
    print(
        reading.as_json(loaded.reading, loaded.remarks) if json else reading.as_text(loaded.reading, others),
        flush=True,
    )
    reading.show_remarks(loaded.remarks)
    return 0


def init(folder: Path) -> int:
    """Write a starter workbook that runs as it is."""
    from riskflow.workflows.starter import write_starter

    path = write_starter(folder)
    print(
        f'Wrote {path}. Replace its example with your own study, then: riskflow run "{folder}"',
        file=sys.stderr,
    )
    return 0


def lopa(study: Path, out: Path | None, every: bool) -> int:
    """Draft a LOPA workbook from the HAZOP entries that need one."""
    from riskflow import api
    from riskflow.workflows.lopa_draft import needing_lopa, write_draft

    with ticking():
        results = api.assess(api.load_study(study))
    if not (entries := needing_lopa(results, every)):
        print("No HAZOP entry needs a LOPA that it does not have. Nothing was written.", file=sys.stderr)
        return 0
    path = out if out and out.suffix == ".xlsx" else (out or _out_folder(study)) / "lopa-draft.xlsx"
    write_draft(results, entries, path)
    print(
        f"Wrote {path}, from {count(len(entries), 'HAZOP entry', 'HAZOP entries')}. Enter each Frequency. Set "
        "each layer's Credited to no, or to yes with a PFD. Then move it into the study's folder.",
        file=sys.stderr,
    )
    return 0


def tree(
    model: list[Path],
    as_json: bool,
    cut_sets: bool,
    top: list[str] | None,
    mission_time: float | None,
    cut_off: float | None,
    max_nodes: float | None,
    max_memory: float | None,
) -> int:
    """Solve fault trees exactly."""
    from dataclasses import replace

    from riskflow.cli import trees

    forest = trees.open_forest(model, top or (), mission_time)
    nodes, memory = math.ceil(max_nodes or forest.budget.nodes), max_memory or forest.budget.memory
    forest = replace(forest, budget=replace(forest.budget, nodes=nodes, memory=memory))
    solved = (trees.solve(forest, name, cut_sets, cut_off) for name in forest.tops)
    if as_json:
        from riskflow.report.json_file import render_trees

        print(render_trees(solved))
    else:
        for result in solved:
            print(*trees.lines(result), sep="\n", flush=True)
    return 0


def export(study: Path, out: Path | None, top: list[str] | None, time_dependent: bool, pnml: bool) -> int:
    """Write each fault tree, every SIF's included, as an Open-PSA file, or each Petri net as PNML."""
    from riskflow.cli import trees
    from riskflow.report.atomic_write import replace_all

    folder = out or _out_folder(study) / ("pnml" if pnml else "open-psa")
    if folder.resolve() == (study.parent if study.suffix.lower() == ".xml" else study).resolve():
        raise refusal(folder, "the files would land among the inputs.", "Choose another folder.")
    if pnml:
        files = trees.exported_nets(study)
        notes = list(files)
    else:
        files, notes = trees.exported(trees.open_forest([study], top or (), None), time_dependent)
    replace_all(folder, files)
    print(*notes, sep="\n", flush=True)
    print(f"Wrote {count(len(files), 'file')} in {folder}", file=sys.stderr)
    return 0
