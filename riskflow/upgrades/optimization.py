"""One SIF's search, as a result: its front, the designs to dwell on, and a heuristic's score."""

import math
from collections.abc import Iterator

import numpy as np

from riskflow.errors import study_error
from riskflow.notation import listing, money, scientific, sil_name
from riskflow.results.designs import Design, Marked, Score, Search, Setup
from riskflow.sil import checks
from riskflow.sil.calculation import Calculation
from riskflow.sil.requirement import Requirement
from riskflow.sil.verification import outline
from riskflow.study.changes import devices_in, written
from riskflow.upgrades.design_space import COST, EFFORT, HIGH, TRIPS, DesignSpace
from riskflow.upgrades.designs import Designs, Found
from riskflow.upgrades.evaluation import unmet_requirements
from riskflow.upgrades.options import Plan, summary
from riskflow.upgrades.pareto import TooManyError, hypervolume_share, knee
from riskflow.upgrades.solvers.settings import EXACT, SINGLE, SolverSettings

_MOST_IN_A_BLOCK = 20_000

_ROLES = {HIGH: "safest", TRIPS: "fewest trips", COST: "cheapest", EFFORT: "least change"}


def search(
    today: Calculation, required: Requirement, settings: SolverSettings
) -> tuple[Search, tuple[Design, ...]]:
    """One SIF's design search: its summary, and the designs on the Pareto front that meet every limit.

    A solver with one objective gives only its best design.
    """
    space = DesignSpace(today, required, _MOST_IN_A_BLOCK)
    if space.unpriced and space.study.choices.costs:
        raise study_error(
            today.sif.origin,
            f"Costs has no row for {listing(space.unpriced)}.",
            "Add one for each device allowed.",
        )
    designs = Designs(space)
    objective = _objective(designs, settings)
    try:
        exact: Found | None = designs.exact
    except TooManyError:
        if settings.solver == EXACT:
            message = f"{today.sif.id} has {space.size:,} designs, and too many of them cannot be ruled out."
            raise study_error(
                today.sif.origin, message, "Allow fewer in the Options table, or use --solver nsga2."
            ) from None
        exact = None
    found = designs.exact if settings.solver == EXACT else designs.by_heuristic(settings, objective)
    plans = [space.plan(picks) for picks in found[0].tolist()]
    results = tuple(
        _design(space, number, plan, figures[HIGH], figures[TRIPS], figures[COST])
        for number, (plan, figures) in enumerate(zip(plans, found[1].tolist(), strict=True), 1)
    )
    roles = {}
    if results and settings.solver in SINGLE:
        roles[_ROLES[objective]] = 0
    elif results:
        roles[_ROLES[list(designs.objectives.values())[-1]]] = 0
        roles |= {"knee": knee(designs.points(found))} if len(results) > 2 else {}
    marked = [_marked(space, "today", space.completed(()), None)]
    marked += [_marked(space, role, plans[row], results[row]) for role, row in roles.items()]
    names = [
        name
        for name, column in designs.objectives.items()
        if settings.solver not in SINGLE or column == objective
    ]
    score = _score(designs, found, exact, settings, objective) if exact and settings.solver != EXACT else None
    notes = tuple(_notes(space, bool(results), settings))
    limits = tuple(_limits(space))
    result = Search(
        today.sif.id,
        space.size,
        tuple(names),
        limits,
        settings.parameters,
        len(results),
        tuple(marked),
        score,
        notes,
    )
    return result, results


def _objective(designs: Designs, settings: SolverSettings) -> int:
    columns = designs.objectives | {"pfd": HIGH}
    if settings.objective and settings.objective not in columns:
        message = f"{designs.space.today.sif.id} lacks the data for the objective {settings.objective}."
        raise study_error(
            designs.space.today.sif.origin, message, "Give its devices safe failure rates, or Costs rows."
        )
    return columns.get(
        settings.objective or SINGLE.get(settings.solver, ""), [*designs.objectives.values()][-1]
    )


def _design(
    space: DesignSpace, number: int, plan: Plan, measure: float | None, trips: float | None, cost: float
) -> Design:
    sif, rows = space.today.sif, {option.old.id: option.new for option in plan}
    changes = tuple(change for option in plan for change in option.changes)
    return Design(
        sif=sif.id,
        number=number,
        pfd=measure if sif.low_demand else None,
        pfh=None if sif.low_demand else measure,
        spurious_trip_rate=None if trips is None or math.isnan(trips) else trips,
        cost=cost if space.has_costs else None,
        subsystems=tuple(
            Setup(row.id, str(row.voting), str(written(devices_in(row))), row.test_interval)
            for row in (rows[old.id] for old in sif.subsystems)
        ),
        changes=changes,
        summary=summary(changes) or "No change",
    )


def _marked(space: DesignSpace, role: str, plan: Plan, design: Design | None) -> Marked:
    variant = space.calculation(plan)
    parts = space.breakdown(plan, variant)
    design = design or _design(
        space, 0, plan, variant.failure_measure, variant.trip_rate, math.fsum(parts.values())
    )
    return Marked(
        role,
        design,
        not unmet_requirements(variant, space.today, space.required, design.cost),
        parts,
        outline(variant),
    )


def _score(
    designs: Designs, found: Found, exact: Found, settings: SolverSettings, objective: int
) -> Score | None:
    if not len(exact[0]):
        return None
    points, front = designs.points(found), designs.points(exact)
    on_front = sum(bool(np.isclose(front, point, rtol=1e-12, atol=0).all(axis=1).any()) for point in points)
    if settings.solver not in SINGLE:
        return Score(hypervolume_share(points, front), None, on_front)
    best, own = exact[1][:, objective].min(), found[1][:, objective].min(initial=math.inf)
    return Score(None, 0.0 if own == best else float(own / best - 1) if best else math.inf, on_front)


def _limits(space: DesignSpace) -> Iterator[str]:
    required, sif = space.required, space.today.sif
    if required.limit is not None:
        yield f"{required.term} ≤ {scientific(required.limit)}"
    if required.sil and len(space.unassessed) < 2 * len(space.options):
        yield f"architectural constraints and systematic capability for {sil_name(required.sil)}"
    if sif.trip_limit and space.today.trip_rate is not None:
        yield f"spurious trip rate ≤ {scientific(sif.trip_limit)} per year"
    if sif.budget is not None and space.has_costs:
        yield f"cost ≤ {money(sif.budget)}"


def _notes(space: DesignSpace, is_found: bool, settings: SolverSettings) -> Iterator[str]:
    required = space.required
    if required.limit is None:
        yield f"No target {required.term} was given, so these designs may be unsafe."
    elif unknown := [c.name.lower() for c in checks.checks(space.today, required) if c.status == "unknown"]:
        yield f"Not assessed for lack of data, and so no limit on these designs: {listing(unknown)}."
    if space.today.sif.budget is not None and not space.has_costs:
        yield "The Budget is not checked, for lack of costs."
    if not is_found:
        yield (
            "No design meets every limit."
            if settings.solver == EXACT
            else "It found no design within every limit."
        )
    if space.has_costs and space.trip_cost and space.today.trip_rate is None:
        yield "The cost leaves out the trips of devices that have no safe failure rates."
    if defaults := [
        name for name in space.options if (space.today.sif.id, name) not in space.study.choices.options
    ]:
        yield f"Options has no row for {listing(defaults)}, so the usual votings and shorter intervals were tried."
    if not space.is_whole:
        yield "Its nested or shared subsystems have too many combinations, so only the smaller changes were tried."
