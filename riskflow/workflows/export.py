"""`riskflow export`: fault trees as Open-PSA files, and Petri nets as PNML."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from riskflow.consequences.petri.pnml import to_pnml
from riskflow.errors import Problem, StudyError, study_error
from riskflow.faulttree import result
from riskflow.faulttree.engine.budget import TooLargeError
from riskflow.faulttree.openpsa import identifier, to_xml
from riskflow.faulttree.solve import Solver
from riskflow.methods import MEAN_VALUES, TIME_DEPENDENT
from riskflow.reading.load import load
from riskflow.report.atomic_write import replace_all
from riskflow.workflows.folders import default_output_folder
from riskflow.workflows.trees import Forest, open_forest, top_figure


class Exported(NamedTuple):
    """Where the files went, a line for each, and what was left out of the model."""

    folder: Path
    notes: list[str]
    warnings: Sequence[object] = ()


def export_models(
    study: Path,
    out: Path | None,
    tops: Sequence[str],
    *,
    time_dependent: bool,
    nets: bool,
    library: Path | None = None,
) -> Exported:
    """Write a file for each fault tree or, with `nets`, for each Petri net."""
    folder = out or default_output_folder(study) / ("pnml" if nets else "open-psa")
    if folder.resolve() == (study.parent if study.suffix.lower() == ".xml" else study).resolve():
        raise study_error(folder, "the files would land among the inputs.", "Choose another folder.")
    if nets:
        files = _nets(study, library)
        exported = Exported(folder, list(files))
    else:
        forest = open_forest([study], tops, None, library)
        files, notes = _trees(forest, time_dependent)
        exported = Exported(folder, notes, forest.warnings)
    replace_all(folder, files)
    return exported


def _trees(forest: Forest, time_dependent: bool) -> tuple[dict[str, bytes], list[str]]:
    """Each file's content by its name, and a line on what another tool should get from it."""
    files: dict[str, bytes] = {}
    notes, problems = [], []
    for top in forest.tops:
        solver = Solver(forest.tree(top), forest.mission_time, forest.budget)
        for name in sorted(solver.missing):
            message = f'the tree of "{top}" has no figure for "{name}".'
            problems.append(
                Problem(str(solver.events[name].source), message, "Complete its data, or choose a --top.")
            )
        if solver.missing:
            continue
        stem = _stem(top, files)
        files[f"{stem}.xml"] = to_xml(solver.tree, time_dependent=time_dependent)
        method = TIME_DEPENDENT if time_dependent else MEAN_VALUES
        over = f", averaged over {solver.timeline.span:g} h" if time_dependent else ""
        try:
            notes.append(f"{stem}.xml: by {method}{over}, the {top_figure(result.top_only(solver, method))}")
        except TooLargeError:
            notes.append(f"{stem}.xml")
    if problems:
        raise StudyError(problems)
    return files, notes


def _nets(path: Path, library: Path | None) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    for net in load(path, library=library).consequences.nets:
        files[f"{_stem(net.id, files)}.pnml"] = to_pnml(net)
    if not files:
        raise study_error(path, "it has no Petri net.", "Add Places, Transitions and Arcs.")
    return files


def _stem(name: str, taken: Iterable[str]) -> str:
    stem, stems = identifier(name)[:100], {file.rpartition(".")[0].lower() for file in taken}
    while stem.lower() in stems:
        stem += "_"
    return stem
