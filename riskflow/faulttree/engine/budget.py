"""How much work and memory a tree may take."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from riskflow.errors import study_error

MOST_NODES = 100_000_000
MOST_MEMORY = 3000  # MB


@dataclass(frozen=True)
class Budget:
    """The limits on solving one tree: diagram nodes, and memory in MB.

    `nodes` counts each one worked out, whether it is kept or not. So it bounds the time, alike on any
    machine.
    """

    nodes: int = MOST_NODES
    memory: float = MOST_MEMORY
    progress: Callable[[int], None] | None = field(default=None, compare=False)  # hears the nodes so far


class TooLargeError(Exception):
    """A diagram exceeded its budget: of memory if `memory`, and else of nodes. Its text is the limit."""

    def __init__(self, budget: Budget, *, memory: bool) -> None:
        self.memory = memory
        super().__init__(f"{budget.memory:,.0f} MB" if memory else f"{budget.nodes:,} nodes")


@contextmanager
def size_limit(name: str, source: object) -> Iterator[None]:
    """Turns a spent budget into a message about a study's tree."""
    try:
        yield
    except TooLargeError as error:
        message = f'the tree of "{name}" cannot be solved exactly within the budget of {error}.'
        remedy = (
            f'Raise the "{"Memory" if error.memory else "Node"} budget" in the Study table. '
            '"riskflow tree --cut-off 1e-4" gives approximate cut sets and bounds.'
        )
        raise study_error(source, message, remedy) from None


@dataclass
class Meter:
    """What one diagram has used of its budget."""

    budget: Budget
    nodes: int = 0
    bytes: int = 0
    is_large: bool = False  # known to be, before the nodes show it

    def spend(self, nodes: int) -> None:
        """Count more nodes and report the progress. Raises TooLargeError past the node budget."""
        self.nodes += nodes
        if self.nodes > self.budget.nodes:
            raise TooLargeError(self.budget, memory=False)
        if self.budget.progress:
            self.budget.progress(self.nodes)

    def has_room(self, more: int) -> bool:
        """Whether `more` bytes would still fit in the memory budget."""
        return self.bytes + more <= self.budget.memory * 1e6
