"""One SIF's verification, as a result."""

import math

from riskflow.methods import METHODS
from riskflow.notation import YEAR
from riskflow.results.conditions import LIMITS, NAMES, verdict_of
from riskflow.results.sifs import Condition, DiagramBlock, SifResult, SubsystemResult
from riskflow.sil import assumptions, checks, worked_steps
from riskflow.sil.calculation import Calculation, total
from riskflow.sil.groups import Group
from riskflow.sil.hardware import block_rule
from riskflow.sil.requirement import Requirement
from riskflow.sil.spurious_trips import probability_of_failing_safely


def verify(calculation: Calculation, required: Requirement) -> SifResult:
    """A SIF's figures and checks. No condition is marked as met until its doubts have been weighed."""
    sif, limits, pfd = calculation.sif, calculation.limits, calculation.pfd
    found = checks.checks(calculation, required)
    gaps = assumptions.gaps(calculation, required)
    is_missed = any(check.status == "missed" for check in found)
    conditions = tuple(
        Condition(key, name, "missed" if key == LIMITS and is_missed else "unknown", gaps.get(key, ()))
        for key, name in NAMES.items()
    )
    value = calculation.failure_measure
    achieved, limited_by = checks.achieved_sil(calculation)
    mttfs, pfs = _trip_figures(calculation, calculation.trip_rate)
    is_tested = any(event.model and event.model.jumps() for event in calculation.solver.events.values())
    has_rule = calculation.groups and calculation.is_complete and sif.low_demand
    return SifResult(
        id=sif.id,
        description=sif.description,
        mode=sif.mode,
        scenarios=required.scenarios,
        required_pfd=None if required.per_hour else required.limit,
        required_pfh=required.limit if required.per_hour else None,
        required_sil=required.sil,
        required_by=required.set_by,
        pfd=pfd,
        pfh=calculation.pfh,
        rrf=None if pfd is None else 1 / pfd if pfd else math.inf,
        method=calculation.method,
        methods=calculation.methods,
        averaged_over=calculation.study.settings.mission_time
        or (calculation.solver.timeline.span if is_tested else None),
        spurious_trip_rate=calculation.trip_rate,
        mttfs=mttfs,
        pfs=pfs,
        sil_pfd=checks.measure_sil(calculation),
        sil_architecture=checks.lowest_level([limit.sil_architecture for limit in limits]),
        sil_systematic=checks.lowest_level([limit.sil_systematic for limit in limits]),
        sil_block_rule=block_rule(calculation.groups) if has_rule else None,
        achieved_sil=achieved,
        limited_by=limited_by,
        verdict=verdict_of(conditions),
        conditions=conditions,
        checks=found,
        gaps=tuple(gap for sentences in gaps.values() for gap in sentences),
        assumptions=assumptions.assumptions(calculation),
        limits=limits,
        subsystems=tuple(_subsystem(calculation, calculation.all_groups[row.id]) for row in sif.subsystems),
        tree=calculation.tree.top if sif.subsystems or sif.top_gate else None,
        source=str(sif.origin),
        unit=sif.unit,
        margin=None
        if required.limit is None or value is None
        else required.limit / value
        if value
        else math.inf,
    )


def outline(calculation: Calculation) -> tuple[SubsystemResult, ...]:
    """The subsystems without their working, for a block diagram."""
    groups = (calculation.all_groups[row.id] for row in calculation.sif.subsystems)
    return tuple(_subsystem(calculation, group, is_brief=True) for group in groups)


def _subsystem(calculation: Calculation, group: Group, *, is_brief: bool = False) -> SubsystemResult:
    row = group.row
    nested = all(group.row is not outer.row for outer in calculation.groups)
    measure = calculation.governing_group_pfd if calculation.sif.low_demand else calculation.group_pfh
    own, whole = measure(group), total(map(measure, calculation.groups))
    rate = calculation.trip_rates[row.id]
    mttfs, pfs = _trip_figures(calculation, rate)
    return SubsystemResult(
        id=row.id,
        role=row.role,
        voting=str(row.inner_voting or row.voting),
        nested=nested,
        channels=tuple(
            tuple(DiagramBlock(m.name, m.tag, m.nested) for m in channel) for channel in row.channels
        ),
        tags=row.tags,
        test_interval=row.test_interval,
        pfd=calculation.governing_group_pfd(group),
        pfh=calculation.group_pfh(group),
        share=own / whole if own is not None and whole and not nested else None,
        methods={method: calculation.group_pfd(group, method) for method in METHODS},
        spurious_trip_rate=rate,
        mttfs=mttfs,
        pfs=pfs,
        data=() if is_brief else tuple(worked_steps.inputs(group, calculation.study.settings)),
        working=() if is_brief else worked_steps.working(calculation, group),
        source=str(row.origin),
    )


def _trip_figures(calculation: Calculation, rate: float | None) -> tuple[float | None, float | None]:
    """The mean time to a spurious trip in years, and the PFS."""
    if rate is None:
        return None, None
    pfs = probability_of_failing_safely(rate, calculation.study.settings.shutdown_time)
    return 1 / (rate * YEAR) if rate else math.inf, pfs
