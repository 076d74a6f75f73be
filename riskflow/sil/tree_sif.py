"""A SIF solved as a fault tree."""

from collections.abc import Sequence

from riskflow.caching import cached_property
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
        """The SIF's own voted groups that stand in series; none if its tree is drawn."""
        return self.tree.groups.get(self._sif.id, ())

    @property
    def groups_under(self) -> Sequence[Group]:
        """Every group in the tree, with the nested ones and those of other SIFs."""
        return self.tree.all_groups()

    @property
    def drawn_events(self) -> Sequence[Event]:
        """The rows of the Events table that are in the tree."""
        return [self._study.events[name] for name in self.solver.events if name in self._study.events]

    @property
    def is_complete(self) -> bool:
        """Whether every basic event has its data."""
        return not self.solver.missing

    def device_names(self) -> list[str]:
        """The device of each basic event that has one, repeats included."""
        return [event.device for event in self.solver.events.values() if event.device]

    def event_models(self) -> Sequence[Unavailability]:
        """How each basic event's probability varies with time."""
        return self.solver.models

    def profile(self) -> tuple[Floats, Floats]:
        """PFD(t) at each instant of the time average, and the instants' weights."""
        return self.solver.profile()

    def pfd(self, method: str) -> float:
        """The top event's average probability by this method, from the data that there are."""
        return self.probability(method, self.tree.top)

    def fault_tolerances(self) -> list[tuple[str, str | None, int]]:
        """The place, the device and the hardware fault tolerance of each item, from the tree's logic."""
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
