"""A SIF solved as a fault tree."""

from collections.abc import Sequence
from functools import cached_property

from riskflow.faulttree.events import Floats, Unavailability
from riskflow.sil.groups import Group
from riskflow.sil.trees import Tree
from riskflow.study.model import Sif, Study
from riskflow.study.trees import Event


class TreeSif:
    """The `SifModel` of any SIF. It also gives each group's own probability."""

    def __init__(self, study: Study, sif: Sif) -> None:
        self._study, self._sif = study, sif
        self.tree = Tree(study, sif.id, sif)
        self.solver = self.tree.solver()
        self._solved: dict[str, dict[str, float]] = {}

    @cached_property
    def groups(self) -> tuple[Group, ...]:
        return self.tree.groups.get(self._sif.id, ())

    @property
    def groups_under(self) -> Sequence[Group]:
        return self.tree.all_groups()

    @property
    def drawn_events(self) -> Sequence[Event]:
        return [self._study.events[name] for name in self.solver.events if name in self._study.events]

    @property
    def is_complete(self) -> bool:
        return not self.solver.missing

    def device_names(self) -> list[str]:
        return [event.device for event in self.solver.events.values() if event.device]

    def event_models(self) -> Sequence[Unavailability]:
        return self.solver.models

    def profile(self) -> tuple[Floats, Floats]:
        return self.solver.profile()

    def pfd(self, method: str) -> float:
        return self.probability(method, self.tree.top)

    def fault_tolerances(self) -> list[tuple[str, str | None, int]]:
        events = self.solver.events
        return [
            (events[x].place or x, events[x].device, n) for x, n in self.solver.fault_tolerances().items()
        ]

    def node(self, group: Group) -> str:
        """The name of a group's gate in the tree."""
        return self.tree.nodes[self._sif.id, group.row.id]

    def probability(self, method: str, node: str) -> float:
        """The average probability of the top or of a group's gate. All are solved in one pass."""
        if method not in self._solved:
            gates = (self.node(group) for outer in self.groups for group in outer.groups())
            self._solved[method] = self.solver.probabilities(method, [self.tree.top, *gates])
        return self._solved[method][node]
