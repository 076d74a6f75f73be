"""Each SIF in full: its verdict, tree, upgrades and margins. A large study's are shared among the cores."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from riskflow.faulttree.engine.budget import size_limit
from riskflow.faulttree.result import for_report, with_importance
from riskflow.faulttree.solve import Solver
from riskflow.results.lopa import ScenarioResult
from riskflow.results.sifs import SifResult
from riskflow.results.study import ReadingRecord
from riskflow.results.trees import TreeResult
from riskflow.runtime.gc_tuning import rare_collection
from riskflow.runtime.workers import Workers, cores
from riskflow.sil import sensitivity
from riskflow.sil.calculation import Calculation
from riskflow.sil.checks import surely_meets
from riskflow.sil.curve import curve
from riskflow.sil.requirement import Requirement
from riskflow.sil.srs import clauses, proof_tests
from riskflow.sil.trees import Tree
from riskflow.sil.verification import verify
from riskflow.study.model import Study
from riskflow.upgrades.proposals import propose

_BATCH = 10  # SIFs
_WORTH_A_PROCESS = 40  # SIFs
_held: list[Study] = []  # in another process, the study that it works on


class Task(NamedTuple):
    sif: str
    required: Requirement
    scenarios: Sequence[ScenarioResult]


Done = tuple[SifResult, TreeResult | None]  # with its generated tree


@contextmanager
def begun(study: Study, tasks: Sequence[Task]) -> Iterator[Iterator[Done]]:
    """Other processes work on them while the caller goes on. A small study's are done when they are asked for."""
    if (count := min(cores(), len(tasks) // _WORTH_A_PROCESS)) < 2:
        yield (_done(study, task) for task in tasks)
        return
    needed = replace(
        study, hazop=(), scenarios={}, files={}, style={}, remarks=(), own_results=(), reading=ReadingRecord()
    )
    with Workers(count, partial(_hold, needed)) as workers:
        batches = [workers.submit(_batch, tasks[n : n + _BATCH]) for n in range(0, len(tasks), _BATCH)]
        yield (done for batch in batches for done in batch.result())


def _hold(study: Study) -> None:
    _held[:] = [study]
    gc.freeze()


@rare_collection()
def _batch(tasks: Sequence[Task]) -> list[Done]:
    return [_done(_held[0], task) for task in tasks]


def _done(study: Study, task: Task) -> Done:
    calculation = Calculation(study, sif := study.sifs[task.sif])
    return _sif(calculation, task), solved_tree(study, sif.id, calculation.solver) if sif.subsystems else None


def _sif(calculation: Calculation, task: Task) -> SifResult:
    required = task.required
    with size_limit(calculation.sif.id, calculation.sif.origin):
        result = verify(calculation, required)
    is_flattered = required.is_met(calculation.measure) and not surely_meets(calculation, required)
    if result.verdict == "fail" or is_flattered:
        upgrades, note, basis, rrf = propose(calculation, required)
        result = replace(result, upgrades=upgrades, upgrade_note=note, upgrade_basis=basis, layer_rrf=rrf)
    if calculation.measure is not None and len(calculation.solver.events) <= sensitivity.MOST_EVENTS:
        result = replace(
            result,
            curve=curve(calculation.solver) if calculation.sif.low_demand else None,
            sensitivities=sensitivity.sensitivities(calculation),
            margins=sensitivity.margins(calculation, required) if required.limit else (),
            uncertainty=sensitivity.uncertainty(calculation, required),
        )
    requirements = tuple(clauses(calculation, result, task.scenarios))
    return replace(result, requirements=requirements, tests=tuple(proof_tests(calculation, result)))


def solved_tree(study: Study, top: str, solver: Solver | None = None) -> TreeResult:
    with size_limit(top, (study.gates.get(top) or study.sifs[top]).origin):
        solver = solver or Tree(study, top).solver()
        return with_importance(for_report(solver, study.settings.method), solver)
