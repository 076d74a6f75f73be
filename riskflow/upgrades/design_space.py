"""A SIF's design space, as blocks that share no equipment, each with the figures of its own options."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, islice, product

import networkx as nx
import numpy as np

from riskflow.caching import cached_property
from riskflow.faulttree.events import Floats
from riskflow.methods import ANNEX_B, MEAN_VALUES, TIME_DEPENDENT
from riskflow.sil import annex_b, hardware
from riskflow.sil.calculation import Calculation, total
from riskflow.sil.closed_form import is_separate
from riskflow.sil.groups import Group, resolve
from riskflow.sil.parameters import variant_of
from riskflow.sil.requirement import Requirement
from riskflow.sil.spurious_trips import trip_rates, what_trips_need
from riskflow.study.model import Sif, changed
from riskflow.upgrades import costs
from riskflow.upgrades.options import Option, Plan, options
from riskflow.upgrades.pareto import Goal, Picks

# The columns of a block's figures, which all add up over the blocks. The SIF's PFD or PFH lies between the
# sums of LOW and HIGH. NEW counts blocks with equipment to buy, and ASSUMED those that rest on an assumption.
LOW, HIGH, TRIPS, COST, NEW, EFFORT, ASSUMED = range(7)


class OptionGroup:
    """A block of a design space: subsystems that are nested or share equipment, and their plans.

    Each plan has an option for every subsystem, and plan 0 is today's. `figures` has a row for each plan.
    """

    def __init__(self, space: "DesignSpace", rows: Sequence[list[Option]], most: int) -> None:
        self._space = space
        self.size = math.prod(map(len, rows))
        self.plans = list(islice(_least_first(rows), most))
        self._efforts = [sum([option.effort for option in plan]) for plan in self.plans]
        self._is_separate = is_separate([found[0].old for found in rows])
        self._is_nested = any(member.nested for found in rows for member in found[0].old.members())
        self._limits: dict[object, bool] = {}
        self._rows: dict[int, list[float]] = {}
        self._trips: dict[object, float | None] = {}
        self._exact: dict[int, tuple[float, float, float]] = {}

    def sif(self, plan: Plan) -> Sif:
        """Today's SIF with only this block's subsystems, as the plan would change them."""
        return changed(self._space.today.sif, subsystems=tuple(option.new for option in plan))

    def groups(self, number: int) -> tuple[Group, ...]:
        """The voted groups of the numbered plan, resolved to their devices."""
        return resolve(self._space.study, self.sif(self.plans[number]))

    def _alone(self, plan: Plan) -> Calculation:
        return Calculation(self._space.study, self.sif(plan), is_separate=self._is_separate)

    @cached_property
    def figures(self) -> Floats:
        """The figures of every plan (rows), in the columns LOW to ASSUMED."""
        return self.figures_of(range(len(self.plans)))

    def figures_of(self, numbers: Iterable[int]) -> Floats:
        """The figures of the numbered plans only, each calculated on first use."""
        rows = []
        for number in numbers:
            if number not in self._rows:
                self._rows[number] = self._figures(number)
            rows.append(self._rows[number])
        return np.array(rows).reshape(-1, ASSUMED + 1)

    def _figures(self, number: int) -> list[float]:
        space, plan = self._space, self.plans[number]
        groups = self.groups(number) if space.has_costs else None
        # Where trips are not weighed, it matters only whether they are known.
        key = (
            number
            if space.weighs_trips or self._is_nested
            else tuple([what_trips_need(space.study, option.new) for option in plan])
        )
        if key not in self._trips:
            rates = trip_rates(found := groups or self.groups(number))
            self._trips[key] = total(rates[group.row.id] for group in found)
        trips, is_new, cost = self._trips[key], False, 0.0
        if groups:
            is_new, parts = space.equipment_costs(plan, groups)
            cost = math.fsum(parts.values()) + (trips or 0.0) * space.trip_cost
        effort, is_assumed = self._efforts[number], any(option.is_assumed for option in plan)
        return [*self._bounds(number), math.nan if trips is None else trips, cost, is_new, effort, is_assumed]

    def _bounds(self, number: int) -> tuple[float, float]:
        space = self._space
        if space.method == ANNEX_B and annex_b.applies(group := self.groups(number)[0]):
            return (value := annex_b.pfd(group)), value
        if space.method == TIME_DEPENDENT:
            return self.exact_bounds(number)
        if (found := self._alone(self.plans[number]).failure_measure) is None:
            return math.inf, math.inf
        if space.method == MEAN_VALUES:  # 1 − Π(1 − p) is a sum in these terms
            found = -math.log1p(-min(found, 1 - 1e-16))
        elif space.method == ANNEX_B and not space.is_sum:
            return self.exact_bounds(number)[0], found
        return (found * (1 - space.limit) if space.method == "overlap" else found), found

    def exact_bounds(self, number: int) -> tuple[float, float]:
        """Lower and upper bounds on what a plan adds to the SIF's PFDavg, by the time-dependent method.

        A block adds its own PFD, less the time in which another block is down too. The others are down for at
        most the limit's share of the time. At worst that is when this one's q peaks.
        """
        return self.exact_figures(number)[:2]

    def exact_figures(self, number: int) -> tuple[float, float, float]:
        """The `exact_bounds` of a plan, and the root mean square of its PFD(t)."""
        if number not in self._exact:
            alone, limit = self._alone(self.plans[number]), self._space.limit
            q, weights = alone.profile()
            weighted = q * weights
            pfd = float(weighted.sum()) if alone.is_complete else math.inf
            # Twice, since the peak falls between the instants that are sampled.
            least = max(0.0, pfd - limit * min(1.0, 2 * float(q.max())))
            self._exact[number] = least, pfd, math.sqrt(weighted @ q)
        return self._exact[number]

    @cached_property
    def shape(self) -> bytes:
        """Today's PFD(t), which tells apart blocks that have the same figures and are tested at other times."""
        return self._alone(self.plans[0]).profile()[0].tobytes()

    @cached_property
    def sound(self) -> np.ndarray:
        """The numbers of all the plans that `sound_within` accepts, however large the change."""
        return self.sound_within(math.inf)

    def sound_within(self, effort: float, without: Sequence[Option] = ()) -> np.ndarray:
        """The plans that miss no hardware or systematic limit, and leave nothing unknown that is known today."""
        near = [n for n, own in enumerate(self._efforts) if own <= effort]
        for other in without:
            near = [
                n for n in near if not any(x.old is other.old and x.includes(other) for x in self.plans[n])
            ]
        numbers = np.array([n for n in near if self._holds_limits(self.plans[n])], int)
        figures, has_no_trips = self.figures_of(numbers), np.isnan(self.figures_of([0])[0, TRIPS])
        found: np.ndarray = numbers[
            np.isfinite(figures[:, HIGH]) & (has_no_trips | ~np.isnan(figures[:, TRIPS]))
        ]
        return found

    def _holds_limits(self, plan: Plan) -> bool:
        if not (needed := self._space.required.sil):
            return True
        key = tuple([option.equipment for option in plan])
        if key not in self._limits:
            space, rows = self._space, [option.new for option in plan]
            if self._is_separate:
                today = space.today
                limits = hardware.limits(
                    space.study, today.sif.low_demand, hardware.tolerances_of(rows), today.roles
                )
            else:
                limits = self._alone(plan).limits
            levels = (
                (x.place, kind, getattr(x, kind))
                for x in limits
                for kind in ("sil_architecture", "sil_systematic")
            )
            self._limits[key] = all(
                (place, kind) in self._space.unassessed if level is None else level >= needed
                for place, kind, level in levels
            )
        return self._limits[key]


class DesignSpace:
    """Every design that the options allow for one SIF, as one plan from each independent block.

    `most` bounds the plans of a block of several rows, the least changes being kept.
    """

    def __init__(
        self,
        today: Calculation,
        required: Requirement,
        most: int,
        *,
        assume: bool = False,
        weighs_trips: bool = True,
    ) -> None:
        self.today, self.study, self.required = today, today.study, required
        self.limit = min(1.0, required.limit or 1.0)
        uses = Counter(
            key for group in today.all_groups.values() for key in {i.key for i in group.own_items()}
        )
        self.options: dict[str, list[Option]] = {}
        for name, group in today.all_groups.items():
            is_shared = any(uses[item.key] > 1 for item in group.own_items())
            self.options[name] = options(
                self.study, group, required.relied_on, is_shared=is_shared, assume=assume
            )
        self.blocks = [
            OptionGroup(self, [self.options[name] for name in names], most if len(names) > 1 else 10**9)
            for names in _blocks(today)
        ]
        self.unassessed = {
            (limit.place, kind)
            for limit in today.limits
            for kind in ("sil_architecture", "sil_systematic")
            if getattr(limit, kind) is None
        }
        named = (name for found in self.options.values() for option in found for name in option.devices())
        self.unpriced = [name for name in dict.fromkeys(named) if name not in self.study.choices.costs]
        self.has_costs = not self.unpriced
        self.weighs_trips = weighs_trips or self.has_costs
        self.trip_cost = costs.trip_cost(self.study)
        self.project_cost = math.fsum(costs.project_costs(self.study.settings.economics).values())

    @property
    def size(self) -> int:
        """The number of designs that the options allow, counting those that `most` cut off."""
        return math.prod(block.size for block in self.blocks)

    @property
    def is_whole(self) -> bool:
        """Whether every block lists all its plans, so that a search can be exhaustive."""
        return all(len(block.plans) == block.size for block in self.blocks)

    @cached_property
    def method(self) -> str:
        """How the blocks' figures combine."""
        if not self.today.sif.low_demand:
            return "sum" if self.today.is_additive else "overlap"
        method = self.study.settings.method
        return TIME_DEPENDENT if method == ANNEX_B and not self.today.is_additive else method

    @cached_property
    def is_sum(self) -> bool:
        """Whether Annex B applies to every plan of some block, so that every design's PFD is a plain sum.

        Annex B gives way to the time-dependent method for a design in which it has no equation at all.
        """
        return any(
            all(annex_b.applies(block.groups(n)[0]) for n in range(len(block.plans))) for block in self.blocks
        )

    @property
    def allowance(self) -> float:
        """The limit, in the terms of LOW and HIGH."""
        if self.required.limit is None or self.limit == 1:
            return math.inf
        return (-math.log1p(-self.limit) if self.method == MEAN_VALUES else self.limit) * (1 + 1e-9)

    def with_time_dependent(
        self, tables: list[Floats], sound: Sequence[Picks], goal: Goal
    ) -> tuple[list[Floats], Goal]:
        """The sound plans' figures with two more columns, since the limit must be met by that method too."""
        low = tables[0].shape[1]
        bounds = (
            np.array([block.exact_bounds(n) for n in numbers]).reshape(-1, 2)
            for block, numbers in zip(self.blocks, sound, strict=True)
        )
        wider = Goal([*goal.worst, low + 1], [*goal.best, low], goal.caps | {low: self.limit * (1 + 1e-9)})
        return [np.hstack(pair) for pair in zip(tables, bounds, strict=True)], wider

    def sums(self, picks: Picks) -> Floats:
        """The figures of whole designs, each given by a plan of every block."""
        sums: Floats = np.sum(
            [block.figures[rows] for block, rows in zip(self.blocks, picks.T, strict=True)], axis=0
        )
        sums[:, COST] += self.project_cost * (sums[:, NEW] > 0)
        return sums

    def measure_of(self, summed: Floats) -> Floats:
        """The PFD or PFH, at most 1, that a sum of the blocks' LOW or HIGH figures stands for."""
        return -np.expm1(-summed) if self.method == MEAN_VALUES else np.minimum(summed, 1.0)

    def plan(self, picks: Sequence[int]) -> Plan:
        """The options of a whole design, given the number of a plan in each block."""
        return tuple(option for block, n in zip(self.blocks, picks, strict=True) for option in block.plans[n])

    def completed(self, plan: Plan) -> Plan:
        """The plan with an option for every subsystem: no change, for those that it leaves out."""
        chosen = {option.old.id: option for option in plan}
        return tuple(chosen.get(name, found[0]) for name, found in self.options.items())

    def calculation(self, plan: Plan) -> Calculation:
        """The full calculation of the SIF with this plan's changes made."""
        return variant_of(self.today, rows={option.old.id: option.new for option in plan})

    def equipment_costs(self, plan: Plan, groups: Sequence[Group]) -> tuple[bool, costs.Costs]:
        """Whether anything must be bought, and the costs by heading."""
        rows = {inner.row.id: inner for group in groups for inner in group.groups()}
        found, is_new = dict.fromkeys(costs.HEADINGS, 0.0), False
        counted: set[object] = set()
        for option in plan:
            group = rows[option.old.id]
            is_new |= bool(costs.new_items(self.study, group, option.old))
            for heading, value in costs.row_costs(
                self.study, group, option.old, option.allowed, counted
            ).items():
                found[heading] += value
        return is_new, found

    def breakdown(self, plan: Plan, calculation: Calculation) -> costs.Costs:
        """The whole life-cycle cost of a design by heading, or nothing where a device has no costs."""
        if not self.has_costs:
            return {}
        is_new, found = self.equipment_costs(self.completed(plan), calculation.groups)
        for heading, value in costs.project_costs(self.study.settings.economics).items():
            found[heading] += is_new * value
        return found | {
            "spurious trips": math.fsum(
                filter(None, (calculation.trip_rates[g.row.id] for g in calculation.groups))
            )
            * self.trip_cost
        }


def _blocks(today: Calculation) -> list[list[str]]:
    links: nx.Graph[object] = nx.Graph()
    for group in today.groups:
        links.add_edges_from((group.row.id, inner.row.id) for inner in group.groups())
        links.add_edges_from((group.row.id, item.key) for item in group.items())
    return [[name for name in today.all_groups if name in part] for part in nx.connected_components(links)]


def _least_first(rows: Sequence[list[Option]]) -> Iterator[Plan]:
    """Every combination once: no change, each row alone, like changes to several rows, and then the rest."""
    if len(rows) == 1:
        yield from zip(rows[0])
        return
    today = tuple(found[0] for found in rows)
    alike: dict[object, dict[int, Option]] = {}
    for place, found in enumerate(rows):
        for option in found[1:]:
            alike.setdefault(tuple(option.edits.items()), {})[place] = option
    together = {
        tuple(chosen.get(n, option) for n, option in enumerate(today)): None
        for chosen in alike.values()
        if len(chosen) > 1
    }
    for size in range(len(rows) + 1):
        yield from together if size == 2 else ()
        for places in combinations(range(len(rows)), size):
            for chosen in product(*(found[1:] if n in places else found[:1] for n, found in enumerate(rows))):
                if chosen not in together:
                    yield chosen
