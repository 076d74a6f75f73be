"""The Pareto front of one SIF's designs, exactly or by a heuristic."""

import math
from functools import cached_property
from importlib.util import find_spec

import numpy as np

from riskflow.errors import MachineError
from riskflow.faulttree.events import Floats
from riskflow.methods import TIME_DEPENDENT
from riskflow.notation import YEAR
from riskflow.sil import checks
from riskflow.upgrades.design_space import COST, EFFORT, HIGH, LOW, NEW, TRIPS, DesignSpace
from riskflow.upgrades.pareto import Goal, Picks, TooManyError, combined, undominated
from riskflow.upgrades.solvers.problem import SearchProblem
from riskflow.upgrades.solvers.settings import SINGLE, SolverSettings

# For each design, a plan of each block, and its figures with HIGH the exact measure.
Found = tuple[Picks, Floats]


class Designs:
    """The search of a design space. `objectives` gives each objective's column among the figures."""

    def __init__(self, space: DesignSpace) -> None:
        self.space, sif = space, space.today.sif
        has_trips = space.today.trip_rate is not None
        self.objectives = {"pfd" if sif.low_demand else "pfh": HIGH}
        self.objectives |= {"str": TRIPS} if has_trips else {}
        self.objectives |= {"cost": COST} if space.has_costs else {} if has_trips else {"change": EFFORT}
        self._caps = {TRIPS: sif.trip_limit / YEAR * (1 + 1e-12)} if sif.trip_limit and has_trips else {}
        if sif.budget is not None and space.has_costs:
            self._caps[COST] = sif.budget * (1 + 1e-12)
        self._checks_twice = sif.low_demand and space.method != TIME_DEPENDENT and space.allowance < math.inf
        self._full: dict[tuple[int, ...], tuple[float, bool]] = {}
        missed = {
            check.name for check in checks.checks(space.today, space.required) if check.status == "missed"
        }
        self._is_hopeless = checks.RESPONSE in missed or (space.required.sil or 0) > 4

    def points(self, found: Found) -> Floats:
        """The objectives' values (columns) for each design that was found (rows)."""
        return found[1][:, list(self.objectives.values())]

    @cached_property
    def exact(self) -> Found:
        """The exact Pareto front of the designs that meet every requirement.

        Raises TooManyError where the space is not fully listed, or the pruning leaves too many designs.
        """
        if not self.space.is_whole:
            raise TooManyError
        picks = self._candidates(with_second=False)
        found = self._settled(picks)
        # One that fell out may have hidden others, which the second method then has to keep in the running.
        if self._checks_twice and len(found[0]) < len(self._within_caps(picks)[0]):
            found = self._settled(self._candidates(with_second=True))
        return self._front(found)

    def by_heuristic(self, settings: SolverSettings, objective: int) -> Found:
        """The front that a heuristic finds or, for a solver with one objective, its best by that column."""
        is_single = settings.solver in SINGLE
        goals = [objective] if is_single else list(self.objectives.values())
        problem = SearchProblem(self.space, goals, {HIGH: self.space.allowance, **self._caps})
        picks = np.unique(problem.picks(_run(problem, settings)), axis=0)
        found = self._front(self._settled(picks[(picks >= 0).all(axis=1)]))
        return self.best(found, objective) if is_single else found

    @staticmethod
    def best(found: Found, objective: int) -> Found:
        """Only the design that is lowest in the `objective` column, if any was found."""
        rows = found[1][:, objective].argsort(kind="stable")[:1]
        return found[0][rows], found[1][rows]

    def _candidates(self, *, with_second: bool) -> Picks:
        space = self.space
        tables = [block.figures[block.sound] for block in space.blocks]
        others = [column for column in self.objectives.values() if column != HIGH]
        others += (
            [NEW]
            if space.has_costs and space.project_cost and space.study.settings.economics.is_installed
            else []
        )
        goal = Goal([*others, HIGH], [*others, LOW], {LOW: space.allowance, **self._caps})
        if with_second:
            tables, goal = space.with_time_dependent(tables, [block.sound for block in space.blocks], goal)
        picks, _ = combined(tables, goal)
        return np.array(
            [block.sound[rows] for block, rows in zip(space.blocks, picks.T, strict=False)], np.intp
        ).T.reshape(-1, len(tables))

    def _within_caps(self, picks: Picks) -> Found:
        sums = self.space.sums(picks)
        keep = np.full(len(picks), not self._is_hopeless)
        for column, cap in self._caps.items():
            keep &= sums[:, column] <= cap
        return picks[keep], sums[keep]

    def _settled(self, picks: Picks) -> Found:
        """Those that meet every requirement. The whole SIF is calculated wherever the sums leave any doubt."""
        space, (picks, sums) = self.space, self._within_caps(picks)
        is_known, required = sums[:, LOW] == sums[:, HIGH], space.required
        sums[:, HIGH] = space.measure_of(sums[:, HIGH])
        keep = np.ones(len(picks), bool)
        for row, chosen in enumerate(map(tuple, picks.tolist())):
            if not (is_known[row] and self._is_clear(chosen, sums[row, HIGH])):
                if chosen not in self._full:
                    variant = space.calculation(space.plan(chosen))
                    holds = required.limit is None or checks.meets_by_time_dependent(variant, required)
                    self._full[chosen] = variant.failure_measure or 0.0, holds
                sums[row, HIGH], keep[row] = self._full[chosen]
        return picks[keep], sums[keep]

    def _is_clear(self, chosen: tuple[int, ...], measure: float) -> bool:
        space, required = self.space, self.space.required
        if required.limit is None:
            return True
        if not self._checks_twice:
            return required.is_met(measure)
        most = sum(block.exact_bounds(n)[1] for block, n in zip(space.blocks, chosen, strict=True))
        return required.is_met(measure) and (required.exact or required).is_met(most * (1 + 1e-4))

    def _front(self, found: Found) -> Found:
        """The non-dominated designs, in order of the last objective: the cheapest first, if priced."""
        rows = undominated(self.points(found)[:, ::-1])
        return found[0][rows], found[1][rows]


def _run(problem: SearchProblem, settings: SolverSettings) -> Floats:
    if settings.solver == "cross-entropy":
        from riskflow.upgrades.solvers.cross_entropy import cross_entropy

        return cross_entropy(problem.evaluate, problem.sizes.tolist(), settings.seed, **settings.parameters)
    if find_spec("pymoo") is None:  # it also measures the front that mrfo finds
        raise MachineError(
            f"The {settings.solver} solver needs the pymoo library, which is not installed: it has no build for "
            "Windows on ARM. Use the exact or the cross-entropy solver, or riskflow's portable folder."
        )
    if settings.solver == "mrfo":
        from riskflow.upgrades.solvers.mrfo import mrfo

        return mrfo(problem, settings.seed, **settings.parameters)
    from riskflow.upgrades.solvers import by_pymoo

    return (by_pymoo.nsga2 if settings.solver == "nsga2" else by_pymoo.pso)(
        problem, settings.seed, **settings.parameters
    )
