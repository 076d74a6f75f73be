"""Everything that can be calculated about one design of a SIF, each figure on first use."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

from riskflow.caching import cached_property
from riskflow.faulttree.events import Floats
from riskflow.faulttree.solve import Solver
from riskflow.methods import ANNEX_B, METHODS, TIME_DEPENDENT
from riskflow.results.sifs import Limit
from riskflow.sil import annex_b, closed_form, hardware
from riskflow.sil.groups import Group
from riskflow.sil.roles import role_of_event, role_of_row
from riskflow.sil.sif_model import SifModel
from riskflow.sil.spurious_trips import trip_rates
from riskflow.sil.tree_sif import TreeSif
from riskflow.sil.trees import Tree
from riskflow.study.model import Device, Sif, Study
from riskflow.study.trees import Event


class Calculation:
    """The figures of one design of a SIF. Its PFDavg comes from its closed form, if any, or else its tree."""

    def __init__(
        self, study: Study, sif: Sif, *, is_separate: bool | None = None, like: SifModel | None = None
    ) -> None:
        """`is_separate` saves the check for shared equipment, where the caller already knows the answer.

        `like` is the model of a design that this is a variant of, which saves work on the rows that they share.
        """
        self._like = like if isinstance(like, closed_form.ClosedFormSif) else None
        self.study = study
        self.sif = sif
        self.is_separate = closed_form.is_separate(sif.subsystems) if is_separate is None else is_separate
        self._equations: dict[str, float | None] = {}

    @cached_property
    def model(self) -> SifModel:
        """The failure logic behind the SIF's own figures."""
        return (
            closed_form.closed_form_of(self.study, self.sif, self._like) if self.is_separate else None
        ) or self._as_tree

    @cached_property
    def _as_tree(self) -> TreeSif:
        return TreeSif(self.study, self.sif)

    @property
    def tree(self) -> Tree:
        """Its fault tree, which every SIF has for its cut sets and its drawing."""
        return self._as_tree.tree

    @property
    def solver(self) -> Solver:
        """The solver of the SIF's fault tree."""
        return self._as_tree.solver

    @cached_property
    def groups(self) -> tuple[Group, ...]:
        """The voted groups that stand in series."""
        return self.model.groups

    @cached_property
    def all_groups(self) -> dict[str, Group]:
        """Its groups by their rows' names, the nested ones included."""
        return {group.row.id: group for outer in self.groups for group in outer.groups()}

    @cached_property
    def devices(self) -> list[Device]:
        """Each device that it relies on, once."""
        return [self.study.devices[name] for name in dict.fromkeys(self.model.device_names())]

    @property
    def drawn_events(self) -> Sequence[Event]:
        """The rows of the Events table that it relies on."""
        return self.model.drawn_events

    @property
    def groups_under(self) -> Sequence[Group]:
        """Every group, with those of other SIFs that a drawn tree holds."""
        return self.model.groups_under

    @property
    def is_complete(self) -> bool:
        """Whether no failure data or test interval is missing."""
        return self.model.is_complete

    @property
    def longest_interval(self) -> float:
        """The most hours between two tests of any undetected failure."""
        return max(
            (part.interval for model in self.model.event_models() for part in model.hidden), default=0.0
        )

    def profile(self) -> tuple[Floats, Floats]:
        """PFD(t) at each instant of the time average, and the instants' weights."""
        return self.model.profile()

    def node(self, group: Group) -> str:
        """The name of a group's gate in the tree."""
        return self._as_tree.node(group)

    @cached_property
    def is_additive(self) -> bool:
        """Whether the subsystems share nothing, so that their figures can be summed."""
        uses = Counter(key for group in self.groups for key in {item.key for item in group.items()})
        return bool(self.groups) and max(uses.values()) == 1

    @property
    def method(self) -> str:
        """The governing method: the study's, or time-dependent if Annex B has no equation for the SIF."""
        method = self.study.settings.method
        return TIME_DEPENDENT if method == ANNEX_B and not self._has_annex_b else method

    @cached_property
    def _has_annex_b(self) -> bool:
        return self.is_additive and any(map(annex_b.applies, self.groups))

    def _by_annex_b(self, group: Group) -> float | None:
        if group.row.id not in self._equations:
            self._equations[group.row.id] = annex_b.pfd(group) if annex_b.applies(group) else None
        return self._equations[group.row.id]

    def group_pfd(self, group: Group, method: str) -> float | None:
        """A group's PFDavg by one method. None if it lacks data, or Annex B has no equation for it."""
        if method == ANNEX_B:
            return self._by_annex_b(group)
        return (
            self._as_tree.probability(method, self.node(group))
            if self.solver.is_known(self.node(group))
            else None
        )

    def governing_group_pfd(self, group: Group) -> float | None:
        """A group's PFDavg by the governing method, or time-dependent where Annex B has no equation."""
        is_exception = self.method == ANNEX_B and not annex_b.applies(group)
        return self.group_pfd(group, TIME_DEPENDENT if is_exception else self.method)

    def lower_bound(self, method: str) -> float:
        """The PFD from the data that there are. Where none are missing, the PFD itself."""
        if method != ANNEX_B:
            return self.model.pfd(method)
        parts = (
            self._as_tree.probability(TIME_DEPENDENT, self.node(group))
            if (value := self._by_annex_b(group)) is None
            else value
            for group in self.groups
        )
        return min(1.0, math.fsum(parts))

    def pfd_by(self, method: str) -> float | None:
        """The SIF's PFDavg by one method. None if data are missing, or the method does not apply."""
        return (
            self.lower_bound(method)
            if self.is_complete and (method != ANNEX_B or self._has_annex_b)
            else None
        )

    @cached_property
    def methods(self) -> dict[str, float | None]:
        """The SIF's PFDavg by each method, with None where one gives no figure."""
        return {method: self.pfd_by(method) for method in METHODS}

    @cached_property
    def pfd(self) -> float | None:
        """The SIF's PFDavg by the governing method. None if data are missing."""
        return self.pfd_by(self.method)

    def group_pfh(self, group: Group) -> float | None:
        """A group's PFH, per hour, by Annex B or else from the tree. None if it lacks failure rates."""
        if annex_b.applies(group, for_pfh=True):
            return annex_b.pfh(group)
        if not self.solver.is_known(self.node(group)):
            return None
        return total([self.solver.failure_frequency(self.node(group)), *_switch_overs(group.groups())])

    @cached_property
    def pfh(self) -> float | None:
        """The SIF's PFH, per hour: the sum over independent groups, or else from the tree.

        None if a failure rate or other data that it needs are missing.
        """
        if self.is_additive:
            return total(map(self.group_pfh, self.groups))
        if not self.is_complete:
            return None
        return total([self.solver.failure_frequency(self.tree.top), *_switch_overs(self.groups_under)])

    @property
    def failure_measure(self) -> float | None:
        """The figure that the SIF is judged by: its PFDavg in low demand, and otherwise its PFH."""
        return self.pfd if self.sif.low_demand else self.pfh

    @property
    def conservative_failure_measure(self) -> float | None:
        """The PFH, or the higher of the PFDs by the study's method and by the exact one."""
        if self.failure_measure is None or not self.sif.low_demand or self.method == TIME_DEPENDENT:
            return self.failure_measure
        return max(self.failure_measure, self.lower_bound(TIME_DEPENDENT))

    @cached_property
    def trip_rates(self) -> dict[str, float | None]:
        """Each group's spurious trip rate, per hour, by its row's name. None where data are missing."""
        return trip_rates(self.groups)

    @cached_property
    def trip_rate(self) -> float | None:
        """The SIF's spurious trip rate, per hour. None for a drawn tree, or if a group has no rate."""
        return total(self.trip_rates[group.row.id] for group in self.groups) if self.groups else None

    @cached_property
    def roles(self) -> dict[str, str | None]:
        """The role of each subsystem and drawn event: sensor, logic, final or supply, stated or inferred."""
        rows = [group.row for group in self.groups_under] if self.sif.top_gate else self.sif.subsystems
        events = self.drawn_events if self.sif.top_gate else ()
        return {x.id: role_of_row(self.study, x) for x in rows} | {
            x.id: role_of_event(self.study, x) for x in events
        }

    @cached_property
    def limits(self) -> tuple[Limit, ...]:
        """The SIL that architecture and systematic capability allow each device, in subsystem order."""
        if not (self.groups or self.sif.top_gate):
            return ()
        order = {row.id: position for position, row in enumerate(self.sif.subsystems)}
        tolerances = self.model.fault_tolerances()
        inner = {row.id: row.inner_voting for row in self.sif.subsystems if row.inner_voting}
        tolerances = [
            (x, device, n + (inner[x].n - inner[x].k if x in inner else 0)) for x, device, n in tolerances
        ]
        found = hardware.limits(self.study, self.sif.low_demand, tolerances, self.roles)
        return tuple(sorted(found, key=lambda limit: order.get(limit.place, 0)))

    @cached_property
    def response_time(self) -> float | None:
        """The SIF's response time in seconds, or None if it is unknown.

        It is the sum along the slowest channel of each group, or the time stated for the SIF if that is
        longer.
        """

        def time(group: Group) -> float | None:
            inner = [total(time(m) for m in channel if isinstance(m, Group)) for channel in group.channels]
            is_timed = any(group.own_items()) and group.row.role != "supply"
            own = group.row.response_time if is_timed else group.row.response_time or 0.0
            return None if own is None or None in inner else own + max(filter(None, inner), default=0.0)

        times = list(map(time, self.groups))
        if self.sif.response_time is not None:
            return max(self.sif.response_time, sum(filter(None, times)))
        return total(times) if times else None


def _switch_overs(groups: Iterable[Group]) -> list[float]:
    """The rates at which 1oo2D groups fail to switch over, which the tree leaves out."""
    return [group.switch_over_rate for group in groups]


def total(parts: Iterable[float | None]) -> float | None:
    """A sum that is unknown if any part of it is."""
    every = list(parts)
    return None if None in every else math.fsum(filter(None, every))
