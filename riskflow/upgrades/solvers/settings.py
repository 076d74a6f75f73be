"""Which solver runs, and with what parameters."""

from dataclasses import dataclass

EXACT = "exact"
PARAMETERS: dict[str, dict[str, float]] = {
    EXACT: {},
    "nsga2": {"population": 150, "iterations": 200, "crossover": 0.8},
    "mrfo": {"population": 150, "iterations": 200, "archive": 100, "somersault": 2},
    "pso": {"population": 10, "iterations": 20, "inertia": 0.9, "pull": 2, "swarms": 10},
    "cross-entropy": {"population": 100, "iterations": 100, "elite": 10},
}
OBJECTIVES = ("pfd", "str", "cost")
SINGLE = {"pso": "str", "cross-entropy": "cost"}  # the solvers that have one objective, and their papers'


@dataclass(frozen=True)
class SolverSettings:
    """The user's choice of solver, seed and objective. A field that is None takes the solver's default."""

    solver: str = EXACT
    seed: int = 1
    objective: str | None = None
    population: int | None = None
    iterations: int | None = None

    @property
    def parameters(self) -> dict[str, float]:
        """The solver's parameters by name: its paper's, with any population and iterations given."""
        given = {"population": self.population, "iterations": self.iterations}
        return {name: given.get(name) or value for name, value in PARAMETERS[self.solver].items()}
