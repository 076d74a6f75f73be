"""`riskflow tree` and `riskflow export`. An Open-PSA file is solved without loading the study's machinery."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from riskflow.errors import Problem, StudyError, refusal
from riskflow.faulttree import result
from riskflow.faulttree.drawn import Drawn
from riskflow.faulttree.engine.budget import Budget, TooLargeError
from riskflow.faulttree.model import FaultTree, fault_tree
from riskflow.faulttree.solve import Solver
from riskflow.notation import count, listing, sci
from riskflow.reading.openpsa.reader import read_model
from riskflow.results.trees import TreeResult
from riskflow.sheets.limits import MOST_FILE_BYTES
from riskflow.study.trees import top_gates

_SHOWN = 10
_QUIET_SECONDS = 2.0


@dataclass(frozen=True)
class Forest:
    """The trees of a model, each made when it is asked for."""

    tops: Sequence[str]
    tree: Callable[[str], FaultTree]
    budget: Budget
    method: str = "mean-values"
    mission_time: float | None = None


def open_forest(paths: Sequence[Path], tops: Sequence[str], mission_time: float | None) -> Forest:
    if all(path.suffix.lower() == ".xml" for path in paths):
        model = read_model({str(path): _content(path) for path in paths}, mission_time)
        for warning in model.left_out:
            print(warning, file=sys.stderr)
        drawn, known = Drawn(model.gates, model.events), {*model.gates}
        forest = Forest(top_gates(model.gates), lambda top: fault_tree(top, drawn.look_up), Budget())
    elif len(paths) > 1:
        raise refusal(
            paths[1], "only Open-PSA files can be given several at a time.", "Put them in one folder."
        )
    else:
        from riskflow.reading.load import load
        from riskflow.sil.drawn_trees import budget_of, tops_of
        from riskflow.sil.trees import Tree

        study = load(paths[0], mission_time)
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
            raise refusal(
                paths[0], f'it has no gate or SIF "{top}".', f"Its tops are {listing(forest.tops)}."
            )
    if not (tops or forest.tops):
        raise refusal(
            paths[0],
            "it has no fault tree.",
            "Add Gates and Events, Subsystems, or an Open-PSA file. For nets, export with --pnml.",
        )
    return replace(forest, tops=tops or forest.tops)


def _content(path: Path) -> bytes:
    try:
        if path.stat().st_size > MOST_FILE_BYTES:
            raise refusal(path, f"it is above {MOST_FILE_BYTES >> 20} MB.", "Split it into several files.")
        return path.read_bytes()
    except OSError as error:
        raise refusal(
            path, f"it cannot be opened ({error.strerror}).", "Check the spelling, and your access."
        ) from None


def solve(forest: Forest, top: str, cut_sets: bool, cut_off: float | None) -> TreeResult:
    tree, found = forest.tree(top), None
    try:
        with _progress(top, forest.budget) as budget:
            solver = Solver(tree, forest.mission_time, budget)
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
    exact = f" Its exact {_figure(found)}." if found else ""
    return Problem(str(tree.nodes[tree.top].source), message + exact, remedy)


@contextmanager
def _progress(top: str, budget: Budget) -> Iterator[Budget]:
    """One line that is rewritten on a terminal, and a line now and then in a log."""
    is_terminal, start = sys.stderr.isatty(), time.monotonic()
    due = first = start + _QUIET_SECONDS

    def show(nodes: int) -> None:
        nonlocal due
        if (now := time.monotonic()) >= due:
            due = now + (0.2 if is_terminal else 5)
            text = f"{top}: {now - start:.0f} s, {nodes:,} nodes, {nodes / budget.nodes:.0%} of the budget"
            print(
                f"\r{text:<79}" if is_terminal else text,
                end="" if is_terminal else "\n",
                file=sys.stderr,
                flush=True,
            )

    try:
        yield replace(budget, progress=show)
    finally:
        if is_terminal and due != first:
            print(file=sys.stderr)


def _figure(tree: TreeResult) -> str:
    if tree.frequency is not None:
        return f"frequency is {sci(tree.frequency, 6)} per year"
    return f"probability is {sci(tree.probability, 6)}"


def lines(tree: TreeResult) -> Iterator[str]:
    if bounds := tree.approximate:
        yield f"{tree.top}: APPROXIMATE. The top lies between {sci(bounds.lower, 6)} and {sci(bounds.upper, 6)}."
        yield f"  Cut sets below {sci(bounds.cut_off)} are left out."
    else:
        yield f"{tree.top}: {_figure(tree).replace(' is ', ' ')}"
    if tree.cut_set_count is not None:
        orders = listing(
            (f"{item.count:,} of order {item.order}" for item in tree.cut_sets_by_order), most=30
        )
        yield f"  {count(tree.cut_set_count, 'minimal cut set')}{': ' + orders if orders else ''}"
        yield f"  Single points of failure: {listing(tree.single_points, most=30) or 'none'}"
    if tree.cut_sets and not tree.coherent:
        yield "  The tree has NOT or XOR gates. Each set brings the top about when no other event occurs."
    for item in tree.cut_sets[:_SHOWN]:
        value = item.probability if item.frequency is None else item.frequency
        yield f"  {sci(value):>12}  {', '.join(item.events) or 'no event is needed'}"
    if tree.importance:
        yield "  " + "".join(
            f"{title:>15}" for title in ("Birnbaum", "Fussell-Vesely", "Criticality", "RAW", "RRW")
        )
    for row in tree.importance[:_SHOWN]:
        values = (row.birnbaum, row.fussell_vesely, row.criticality, row.raw, row.rrw)
        yield "  " + "".join(f"{'-' if x is None else sci(x):>15}" for x in values) + f"  {row.event}"


def exported(forest: Forest, time_dependent: bool) -> tuple[dict[str, bytes], list[str]]:
    """Each file's content by its name, and a line on what another tool should get from it."""
    from riskflow.faulttree.openpsa import to_xml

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
        method = "time-dependent" if time_dependent else "mean-values"
        over = f", averaged over {solver.timeline.span:g} h" if time_dependent else ""
        try:
            notes.append(f"{stem}.xml: by {method}{over}, the {_figure(result.top_only(solver, method))}")
        except TooLargeError:
            notes.append(f"{stem}.xml")
    if problems:
        raise StudyError(problems)
    return files, notes


def exported_nets(path: Path) -> dict[str, bytes]:
    from riskflow.consequences.petri.pnml import to_pnml
    from riskflow.reading.load import load

    files: dict[str, bytes] = {}
    for net in load(path).consequences.nets:
        files[f"{_stem(net.id, files)}.pnml"] = to_pnml(net)
    if not files:
        raise refusal(path, "it has no Petri net.", "Add Places, Transitions and Arcs.")
    return files


def _stem(name: str, taken: Iterable[str]) -> str:
    from riskflow.faulttree.openpsa import identifier

    stem, stems = identifier(name)[:100], {file.rpartition(".")[0].lower() for file in taken}
    while stem.lower() in stems:
        stem += "_"
    return stem
