"""The verification of one SIF: its figures and limits, its upgrades, its margins and its tree."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from riskflow.faulttree.engine.budget import size_limit
from riskflow.faulttree.result import for_report, with_importance
from riskflow.faulttree.solve import Solver
from riskflow.findings.context import SifContext
from riskflow.lopa.demand import frequency_without
from riskflow.results.lopa import ScenarioResult
from riskflow.results.sifs import SifResult
from riskflow.results.trees import TreeResult
from riskflow.sil import sensitivity
from riskflow.sil.calculation import Calculation
from riskflow.sil.checks import meets_by_time_dependent
from riskflow.sil.curve import curve
from riskflow.sil.requirement import Requirement
from riskflow.sil.srs import clauses, proof_tests
from riskflow.sil.trees import Tree
from riskflow.sil.verification import verify
from riskflow.study.model import Study
from riskflow.trace.equipment import Tags
from riskflow.upgrades.proposals import propose


class VerifiedSif(NamedTuple):
    """A SIF's result before its doubts are weighed, with the tree that was generated from its subsystems."""

    result: SifResult
    tree: TreeResult | None


def verify_sif(
    calculation: Calculation, required: Requirement, scenarios: Sequence[ScenarioResult]
) -> VerifiedSif:
    """One SIF's figures, upgrades, sensitivities, requirements sheet and tree, which need no other SIF."""
    sif = calculation.sif
    with size_limit(sif.id, sif.origin):
        result = verify(calculation, required)
    result = _with_upgrades(result, calculation, required)
    result = _with_sensitivity(result, calculation, required)
    result = replace(
        result,
        requirements=tuple(clauses(calculation, result, scenarios)),
        tests=tuple(proof_tests(calculation, result)),
    )
    return VerifiedSif(
        result, solved_tree(calculation.study, sif.id, calculation.solver) if sif.subsystems else None
    )


def _with_upgrades(result: SifResult, calculation: Calculation, required: Requirement) -> SifResult:
    passes_only_by_method = required.is_met(calculation.failure_measure) and not meets_by_time_dependent(
        calculation, required
    )
    if result.verdict != "fail" and not passes_only_by_method:
        return result
    upgrades, note, basis, rrf = propose(calculation, required)
    return replace(result, upgrades=upgrades, upgrade_note=note, upgrade_basis=basis, layer_rrf=rrf)


def _with_sensitivity(result: SifResult, calculation: Calculation, required: Requirement) -> SifResult:
    if calculation.failure_measure is None or len(calculation.solver.events) > sensitivity.MOST_EVENTS:
        return result
    return replace(
        result,
        curve=curve(calculation.solver) if calculation.sif.low_demand else None,
        sensitivities=sensitivity.sensitivities(calculation),
        margins=sensitivity.margins(calculation, required) if required.limit else (),
        uncertainty=sensitivity.uncertainty(calculation, required),
    )


def with_totals(result: SifResult, function: SifContext, tags: Tags) -> SifResult:
    """The result with its tags, and its demand and risk summed over its scenarios."""
    without = frequency_without(function.scenarios)
    left = None if without is None or result.pfd is None or result.mode != "low" else without * result.pfd
    return replace(
        result,
        tags=tuple(tags.under(result.id).values()),
        demand_rate=function.demand_rate,
        residual_frequency=left,
    )


def solved_tree(study: Study, top: str, solver: Solver | None = None) -> TreeResult:
    """The tree of a gate or a SIF, with its cut sets and importance."""
    with size_limit(top, (study.gates.get(top) or study.sifs[top]).origin):
        solver = solver or Tree(study, top).solver()
        return with_importance(for_report(solver, study.settings.method), solver)
