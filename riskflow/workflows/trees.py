"""`riskflow tree`. An Open-PSA file is solved without loading the study's machinery."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from riskflow.errors import Problem, StudyError, study_error
from riskflow.faulttree.constant import constant_top
from riskflow.faulttree.drawn import DrawnTrees
from riskflow.faulttree.engine.budget import Budget, TooLargeError
from riskflow.faulttree.model import FaultTree, fault_tree
from riskflow.methods import MEAN_VALUES
from riskflow.notation import listing, sci
from riskflow.reading.openpsa.reader import read_model
from riskflow.results.trees import TreeResult
from riskflow.runtime.progress import stage
from riskflow.sheets.limits import MOST_FILE_BYTES
from riskflow.study.trees import top_gates


@dataclass(frozen=True)
class Forest:
    """The trees of a model, each made when it is asked for."""

    tops: Sequence[str]
    tree: Callable[[str], FaultTree]
    budget: Budget
    method: str = MEAN_VALUES
    mission_time: float | None = None
    warnings: Sequence[object] = ()  # about the parts of a model that were left out

    def with_budget(self, nodes: float | None, memory: float | None) -> "Forest":
        """The same trees, with whichever of these limits is given."""
        budget = replace(
            self.budget, nodes=math.ceil(nodes or self.budget.nodes), memory=memory or self.budget.memory
        )
        return replace(self, budget=budget)


def open_forest(
    paths: Sequence[Path], tops: Sequence[str], mission_time: float | None, library: Path | None = None
) -> Forest:
    """The trees of Open-PSA files or of a study: those of `tops`, or else all."""
    if all(path.suffix.lower() == ".xml" for path in paths):
        model = read_model({str(path): _content(path) for path in paths}, mission_time)
        drawn, known = DrawnTrees(model.gates, model.events), {*model.gates}
        forest = Forest(
            top_gates(model.gates),
            lambda top: fault_tree(top, drawn.look_up),
            Budget(),
            warnings=model.left_out,
        )
    elif len(paths) > 1:
        raise study_error(
            paths[1], "only Open-PSA files can be given several at a time.", "Put them in one folder."
        )
    else:
        from riskflow.reading.load import load
        from riskflow.sil.drawn_trees import budget_of, tops_of
        from riskflow.sil.trees import Tree

        study = load(paths[0], mission_time, library)
        known, settings = {*study.gates, *study.sifs}, study.settings
        forest = Forest(
            tops_of(study),
            lambda top: Tree(study, top).solver().tree,
            budget_of(study),
            settings.method,
            settings.mission_time,
        )
    for top in tops:
        if top not in known:
            raise study_error(
                paths[0], f'it has no gate or SIF "{top}".', f"Its tops are {listing(forest.tops)}."
            )
    if not (tops or forest.tops):
        raise study_error(
            paths[0],
            "it has no fault tree.",
            "Add Gates and Events, Subsystems, or an Open-PSA file. For nets, export with --pnml.",
        )
    return replace(forest, tops=tops or forest.tops)


def _content(path: Path) -> bytes:
    try:
        if path.stat().st_size > MOST_FILE_BYTES:
            raise study_error(
                path, f"it is above {MOST_FILE_BYTES >> 20} MB.", "Split it into several files."
            )
        return path.read_bytes()
    except OSError as error:
        raise study_error(
            path, f"it cannot be opened ({error.strerror}).", "Check the spelling, and your access."
        ) from None


def solve(forest: Forest, top: str, cut_sets: bool, cut_off: float | None) -> TreeResult:
    """One tree's exact figure, with its cut sets if asked. With a cut-off, bounds in its place."""
    tree, found = forest.tree(top), None

    def count_nodes(nodes: int) -> None:
        current.name = f"{top}: {nodes:,} nodes, {nodes / forest.budget.nodes:.0%} of the budget"

    try:
        with stage(top) as current:
            budget = replace(forest.budget, progress=count_nodes)
            if not (cut_sets or cut_off) and (found := constant_top(tree, forest.method, budget)):
                return found

            from riskflow.faulttree import result
            from riskflow.faulttree.solve import Solver

            solver = Solver(tree, forest.mission_time, budget, is_reworked=True)
            if cut_off:
                return result.truncated(solver, forest.method, cut_off)
            found = result.top_only(solver, forest.method)
            return result.with_importance(result.with_cut_sets(found, solver), solver) if cut_sets else found
    except TooLargeError as error:
        raise StudyError([_too_large(tree, error, found, cut_off)]) from None


def _too_large(
    tree: FaultTree, error: TooLargeError, found: TreeResult | None, cut_off: float | None
) -> Problem:
    what = "the cut sets of" if found else "the tree of"
    message = f'{what} "{tree.top}" cannot be solved within the budget of {error}.'
    remedy = f"Raise {'--max-memory' if error.memory else '--max-nodes'}. Or "
    remedy += (
        "raise --cut-off."
        if cut_off
        else "get approximate cut sets and bounds, with --cut-off 1e-4 and then lower ones."
    )
    exact = f" Its exact {top_figure(found)}." if found else ""
    return Problem(str(tree.nodes[tree.top].source), message + exact, remedy)


def top_figure(tree: TreeResult) -> str:
    """The probability or the frequency of its top event, as a clause."""
    if tree.frequency is not None:
        return f"frequency is {sci(tree.frequency, 6)} per year"
    return f"probability is {sci(tree.probability, 6)}"
