"""An assessment with a search of designs and of further measures."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from riskflow.assessment.requirements import derive_requirements
from riskflow.assessment.workflow import assess
from riskflow.errors import Problem, StudyError, study_error
from riskflow.findings.context import SifContext
from riskflow.results.designs import Optimization
from riskflow.results.study import Results
from riskflow.runtime.progress import counted
from riskflow.sil.calculation import Calculation
from riskflow.sil.closed_form import group_cache
from riskflow.study.assemblies import assembled
from riskflow.study.model import Study
from riskflow.upgrades.measures import choose
from riskflow.upgrades.optimization import search as search_designs
from riskflow.upgrades.solvers.settings import EXACT, SolverSettings


@group_cache()
def optimize(study: Study, only: Sequence[str] = (), seed: int | None = None, **search: Any) -> Results:
    """The assessment, with a choice of Measures and a search of designs.

    The search is for each SIF in `only`, or else each that has Options. With no Options and no Measures, it
    is for every SIF whose subsystems have all their data.
    """
    settings = SolverSettings(seed=study.settings.seed if seed is None else seed, **search)
    results = assess(study)
    sifs = derive_requirements(study, {tree.top: tree.frequency for tree in results.trees}).sifs
    names = _sifs_to_search(study, sifs, only)
    found = [
        search_designs(_buildable(sifs[name].calculation), sifs[name].required, settings)
        for name in counted("Searching designs", names, len(names))
    ]
    optimization = Optimization(
        solver=settings.solver,
        seed=None if settings.solver == EXACT else settings.seed,
        designs=tuple(design for _, designs in found for design in designs),
        searches=tuple(summary for summary, _ in found),
        measures=choose(study, results.scenarios, settings) if study.choices.measures else None,
        arguments={**vars(settings), "sifs": tuple(only)},
    )
    return replace(results, optimization=optimization)


def _sifs_to_search(study: Study, sifs: Mapping[str, SifContext], only: Sequence[str]) -> list[str]:
    ready = [
        name for name, x in sifs.items() if x.calculation.groups and x.calculation.failure_measure is not None
    ]
    names = list(only or dict.fromkeys(sif for sif, _ in study.choices.options))
    if not (names or study.choices.measures):
        names = ready
    remedy = "It takes Subsystems rows with all their data, or a Measures table."
    if unready := [name for name in names if name not in ready]:
        raise StudyError(
            Problem(study.name, f'there is no SIF "{name}" that can be optimised.', remedy)
            for name in unready
        )
    if not (names or study.choices.measures):
        raise study_error(study.name, "there is nothing to optimise.", remedy)
    return names


def _buildable(calculation: Calculation) -> Calculation:
    """The SIF's calculation with each assembly as one subsystem."""
    whole = assembled(calculation.study, calculation.sif)
    return calculation if whole is calculation.sif else Calculation(calculation.study, whole)
