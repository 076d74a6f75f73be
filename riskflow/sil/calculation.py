"""Everything that can be calculated about one design of a SIF, each figure on first use."""

import math
from collections import Counter
from collections.abc import Iterable
from functools import cached_property

from riskflow.faulttree.events import Floats
from riskflow.faulttree.solve import Solver
from riskflow.results.sifs import Limit
from riskflow.sil import annex_b, hardware
from riskflow.sil.closed_form import is_separate, series_of
from riskflow.sil.groups import Group, resolve
from riskflow.sil.roles import role_of_event, role_of_row
from riskflow.sil.spurious_trips import trip_rates
from riskflow.sil.trees import Tree
from riskflow.study.model import Device, Sif, Study
from riskflow.study.trees import Event

TIME_DEPENDENT, ANNEX_B, MEAN_VALUES = METHODS = ("time-dependent", "iec-61508-6", "mean-values")


class Calculation:
    def __init__(self, study: Study, sif: Sif, *, is_separate: bool = False) -> None:
        """`is_separate` vouches that no equipment is shared, so that a variant can do without its tree."""
        self.study = study
        self.sif = sif
        self._series = series_of(study, sif, sif.subsystems) if is_separate else None
        self._equations: dict[str, float | None] = {}
        self._solved: dict[str, dict[str, float]] = {}

    @cached_property
    def tree(self) -> Tree:
        return Tree(self.study, self.sif.id, self.sif)

    @cached_property
    def solver(self) -> Solver:
        return self.tree.solver()

    @cached_property
    def groups(self) -> tuple[Group, ...]:
        return resolve(self.study, self.sif) if self._series else self.tree.groups.get(self.sif.id, ())

    @cached_property
    def all_groups(self) -> dict[str, Group]:
        return {group.row.id: group for outer in self.groups for group in outer.groups()}

    @cached_property
    def is_separate(self) -> bool:
        return bool(self._series) or (not self.sif.top_gate and is_separate(self.sif.subsystems))

    @cached_property
    def devices(self) -> list[Device]:
        if self._series:
            names = [member.name for row in self.sif.subsystems for member in row.members()]
        else:
            names = [event.device for event in self.solver.events.values() if event.device]
        return [self.study.devices[name] for name in dict.fromkeys(names)]

    @property
    def drawn_events(self) -> list[Event]:
        return [] if self._series else [*filter(None, map(self.study.events.get, self.solver.events))]

    @property
    def groups_under(self) -> list[Group]:
        """Also those of other SIFs, which a drawn tree may hold."""
        return list(self.groups) if self._series else self.tree.all_groups()

    @property
    def is_complete(self) -> bool:
        return bool(self._series) or not self.solver.missing

    @property
    def longest_interval(self) -> float:
        """Between two tests of any hidden failure."""
        models = self._series.models() if self._series else self.solver.models
        return max((part.interval for model in models for part in model.hidden), default=0.0)

    def profile(self) -> tuple[Floats, Floats]:
        return (self._series or self.solver).profile()

    def node(self, group: Group) -> str:
        return self.tree.nodes[self.sif.id, group.row.id]

    def _exact(self, method: str, node: str) -> float:
        if method not in self._solved:
            names = [self.tree.top, *map(self.node, self.all_groups.values())]
            self._solved[method] = self.solver.probabilities(method, names)
        return self._solved[method][node]

    @cached_property
    def is_additive(self) -> bool:
        """Whether the subsystems share nothing, so that their figures can be summed."""
        uses = Counter(key for group in self.groups for key in {item.key for item in group.items()})
        return bool(self.groups) and max(uses.values()) == 1

    @property
    def method(self) -> str:
        """The study's method, unless Annex B has no equation for this SIF."""
        method = self.study.settings.method
        return TIME_DEPENDENT if method == ANNEX_B and not self._has_annex_b else method

    @cached_property
    def _has_annex_b(self) -> bool:
        return self.is_additive and any(map(annex_b.applies, self.groups))

    def _by_annex_b(self, group: Group) -> float | None:
        if group.row.id not in self._equations:
            self._equations[group.row.id] = annex_b.pfd(group)[0] if annex_b.applies(group) else None
        return self._equations[group.row.id]

    def group_pfd(self, group: Group, method: str) -> float | None:
        if method == ANNEX_B:
            return self._by_annex_b(group)
        return self._exact(method, self.node(group)) if self.solver.is_known(self.node(group)) else None

    def governing_group_pfd(self, group: Group) -> float | None:
        is_exception = self.method == ANNEX_B and not annex_b.applies(group)
        return self.group_pfd(group, TIME_DEPENDENT if is_exception else self.method)

    def lower_bound(self, method: str) -> float:
        """The PFD from the data that there are. Where none are missing, the PFD itself."""
        if method != ANNEX_B and self._series:
            return self._series.pfd(at_means=method == MEAN_VALUES)
        if method != ANNEX_B:
            return self._exact(method, self.tree.top)
        parts = (
            self._exact(TIME_DEPENDENT, self.node(group))
            if (value := self._by_annex_b(group)) is None
            else value
            for group in self.groups
        )
        return min(1.0, math.fsum(parts))

    def pfd_by(self, method: str) -> float | None:
        return (
            self.lower_bound(method)
            if self.is_complete and (method != ANNEX_B or self._has_annex_b)
            else None
        )

    @cached_property
    def methods(self) -> dict[str, float | None]:
        return {method: self.pfd_by(method) for method in METHODS}

    @cached_property
    def pfd(self) -> float | None:
        return self.pfd_by(self.method)

    def group_pfh(self, group: Group) -> float | None:
        if annex_b.applies(group, for_pfh=True):
            return annex_b.pfh(group)[0]
        if not self.solver.is_known(self.node(group)):
            return None
        return total([self.solver.failure_frequency(self.node(group)), *_switch_overs(group.groups())])

    @cached_property
    def pfh(self) -> float | None:
        if self.is_additive:
            return total(map(self.group_pfh, self.groups))
        if not self.is_complete:
            return None
        return total([self.solver.failure_frequency(self.tree.top), *_switch_overs(self.groups_under)])

    @property
    def measure(self) -> float | None:
        """The figure that the SIF's mode is judged by."""
        return self.pfd if self.sif.low_demand else self.pfh

    @property
    def surest_measure(self) -> float | None:
        """The PFH, or the higher of the PFDs by the study's method and by the exact one."""
        if self.measure is None or not self.sif.low_demand or self.method == TIME_DEPENDENT:
            return self.measure
        return max(self.measure, self.lower_bound(TIME_DEPENDENT))

    @cached_property
    def trip_rates(self) -> dict[str, float | None]:
        return trip_rates(self.groups)

    @cached_property
    def trip_rate(self) -> float | None:
        return total(self.trip_rates[group.row.id] for group in self.groups) if self.groups else None

    @cached_property
    def roles(self) -> dict[str, str | None]:
        """Of each subsystem and each drawn event: sensor, logic, final or supply, as stated or as its words show."""
        rows = [group.row for group in self.groups_under] if self.sif.top_gate else self.sif.subsystems
        events = self.drawn_events if self.sif.top_gate else ()
        return {x.id: role_of_row(self.study, x) for x in rows} | {
            x.id: role_of_event(self.study, x) for x in events
        }

    @cached_property
    def limits(self) -> tuple[Limit, ...]:
        if not (self.groups or self.sif.top_gate):
            return ()
        order = {row.id: position for position, row in enumerate(self.sif.subsystems)}
        if self._series:
            tolerances = hardware.tolerances_of(self.sif.subsystems)
        else:
            events = self.solver.events
            tolerances = [
                (events[x].place or x, events[x].device, n) for x, n in self.solver.fault_tolerances().items()
            ]
        inner = {row.id: row.inner_voting for row in self.sif.subsystems if row.inner_voting}
        tolerances = [
            (x, device, n + (inner[x].n - inner[x].k if x in inner else 0)) for x, device, n in tolerances
        ]
        found = hardware.limits(self.study, self.sif.low_demand, tolerances, self.roles)
        return tuple(sorted(found, key=lambda limit: order.get(limit.place, 0)))

    @cached_property
    def response_time(self) -> float | None:
        """In seconds: along the slowest channel of each group, and the longer of that and the SIF's own."""

        def time(group: Group) -> float | None:
            inner = [total(time(m) for m in channel if isinstance(m, Group)) for channel in group.channels]
            own = group.row.response_time if any(group.own_items()) else group.row.response_time or 0.0
            return None if own is None or None in inner else own + max(filter(None, inner), default=0.0)

        times = list(map(time, self.groups))
        if self.sif.response_time is not None:
            return max(self.sif.response_time, sum(filter(None, times)))
        return total(times) if times else None


def _switch_overs(groups: Iterable[Group]) -> list[float]:
    """The rates at which they fail to switch over, which the tree leaves out."""
    return [group.switch_over_rate for group in groups]


def total(parts: Iterable[float | None]) -> float | None:
    """A sum that is unknown if any part of it is."""
    every = list(parts)
    return None if None in every else math.fsum(filter(None, every))
