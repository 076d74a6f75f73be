"""NSGA-II with Berrah's settings, and particle swarms with Boukrouma's."""

from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.config import Config
from pymoo.core.problem import Problem as Base
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling
from pymoo.optimize import minimize

from riskflow.faulttree.events import Floats
from riskflow.upgrades.solvers.problem import SearchProblem

Config.warnings["not_compiled"] = False


class _Adapter(Base):  # type: ignore[misc]
    def __init__(self, problem: SearchProblem, *, is_whole: bool) -> None:
        self._problem = problem
        upper = problem.sizes - 1.0 if is_whole else problem.sizes - 1e-9
        super().__init__(
            n_var=len(upper), n_obj=len(problem.objectives), n_ieq_constr=1, xl=0 * upper, xu=upper
        )

    def _evaluate(self, x: Floats, out: dict[str, Any], *args: object, **kwargs: object) -> None:
        objectives, out["G"] = self._problem.evaluate(x)
        out["F"] = np.log(np.maximum(objectives, 1e-300))  # they span decades


def nsga2(
    problem: SearchProblem, seed: int, population: float, iterations: float, crossover: float
) -> Floats:
    """The genes of NSGA-II's last population, a row for each design. `crossover` is a probability."""
    algorithm = NSGA2(
        pop_size=int(population),
        sampling=IntegerRandomSampling(),
        crossover=TwoPointCrossover(prob=crossover),
        mutation=PM(prob=1.0, eta=3.0, vtype=float, repair=RoundingRepair()),
    )
    result = minimize(_Adapter(problem, is_whole=True), algorithm, ("n_gen", int(iterations)), seed=seed)
    return np.array(result.pop.get("X"), float)


def pso(
    problem: SearchProblem,
    seed: int,
    population: float,
    iterations: float,
    inertia: float,
    pull: float,
    swarms: float,
) -> Floats:
    """The genes of the best positions found by several independent particle swarms, a row for each.

    The paper flies one swarm for each subsystem, which a limit on their sum rules out.
    """
    adapter, found = _Adapter(problem, is_whole=False), []
    for own in np.random.SeedSequence(seed).generate_state(int(swarms)).tolist():
        algorithm = PSO(pop_size=int(population), w=inertia, c1=pull, c2=pull, adaptive=False)
        found.append(minimize(adapter, algorithm, ("n_gen", int(iterations)), seed=own).pop.get("X"))
    return np.vstack(found)
