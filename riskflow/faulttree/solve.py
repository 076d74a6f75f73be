"""A tree's exact probabilities and frequencies."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from riskflow.faulttree.compile import SMALL_TREE, Compiled, compile_reworked, compile_tree
from riskflow.faulttree.engine.budget import Budget
from riskflow.faulttree.engine.cutsets import CutSets
from riskflow.faulttree.engine.diagram import Diagram, NodePlace
from riskflow.faulttree.events import Floats, Unavailability
from riskflow.faulttree.model import FaultTree
from riskflow.faulttree.timeline import Timeline, timeline
from riskflow.methods import MEAN_VALUES, TIME_DEPENDENT

Cases = Iterator[
    tuple[Floats, Floats]
]  # the events' probabilities (rows) in each case, and the cases' weights


class Solver:
    """The exact solver of one fault tree, by its binary decision diagram.

    An event whose data are missing counts as never occurring, and is named in `missing`.

    With `is_reworked`, a large tree gets a smaller diagram. A report must not use that: the diagram decides
    which of equally likely cut sets are listed, and `verify` has to list those of an old report again.
    """

    def __init__(
        self, tree: FaultTree, mission_time: float | None, budget: Budget, *, is_reworked: bool = False
    ) -> None:
        self.tree, self.top, self.events, self.budget = tree, tree.top, tree.events, budget
        self._mission_time, self._is_reworked = mission_time, is_reworked
        self.models = [event.model or Unavailability() for event in self.events.values()]
        self.initiators = {
            n: event.frequency for n, event in enumerate(self.events.values()) if event.frequency
        }
        self.missing = {
            name for name, event in self.events.items() if not event.model and event.frequency is None
        }

    @cached_property
    def _main(self) -> Compiled:
        is_small = len(self.tree.nodes) <= SMALL_TREE
        if self._is_reworked and not is_small:
            return compile_reworked(self.tree, self.budget)
        return compile_tree(self.tree, self.budget, list(self.tree.nodes) if is_small else ())

    @property
    def diagram(self) -> Diagram:
        """The top event's binary decision diagram, built on first use."""
        return self._main.diagram

    def compiled(self, names: Sequence[str]) -> tuple[Diagram, list[NodePlace]]:
        """A diagram that holds these nodes, and their places in it.

        A new one is built if the main diagram lacks any of them.
        """
        found = self._main
        if not all(map(found.places.__contains__, names)):
            found = compile_tree(self.tree, self.budget, names)
        return found.diagram, [found.places[name] for name in names]

    @cached_property
    def timeline(self) -> Timeline:
        """The instants and weights of the time average, from the test schedules and the mission time."""
        return timeline(self.models, self._mission_time)

    @cached_property
    def _unknown(self) -> set[str]:
        found = set(self.missing)
        for name, inputs in self.tree.gates.items() if found else ():
            if not found.isdisjoint(inputs):
                found.add(name)
        return found

    def is_known(self, name: str) -> bool:
        """Whether every event at or under this node has its data."""
        return name not in self._unknown

    def _at(self, times: Floats) -> Floats:
        exposures: dict[tuple[float, ...], Floats] = {}
        curves = {model: model.at(times, exposures) for model in set(self.models)}
        return np.array([curves[model] for model in self.models]).reshape(-1, len(times))

    def cases(self, method: str) -> Cases:
        """The cases that the method averages over, in chunks of event probabilities and weights.

        Each case is a column. There is one case for mean values, and one for each instant if the
        probabilities vary with time.
        """
        if method == MEAN_VALUES or not any(model.hidden or model.outage for model in self.models):
            yield np.array([model.mean() for model in self.models]).reshape(-1, 1), np.ones(1)
        elif self._only_case:
            yield self._only_case[0].copy(), self._only_case[1]
        else:
            for times, weights in self.timeline.chunks():
                yield self._at(times), weights

    @cached_property
    def _only_case(self) -> tuple[Floats, Floats] | None:
        """All the time-dependent cases in one chunk, kept since a small tree is asked for many figures.

        None for a large tree or a long timeline.
        """
        is_small = len(self.timeline.edges) <= 200 and len(self.models) <= SMALL_TREE
        return (self._at(self.timeline.instants[0]), self.timeline.instants[1]) if is_small else None

    def starts(self, method: str) -> Iterator[tuple[int, Floats, Floats]]:
        """The `cases` with each initiating event in turn having occurred, weighted by its frequency.

        Each comes with that event's position.
        """
        for q, weights in self.cases(method):
            for position, frequency in self.initiators.items():
                q[position] = 1.0
                yield position, q, frequency * weights
                q[position] = 0.0

    def average(
        self, diagram: Diagram, places: Sequence[NodePlace], method: str, per_year: bool
    ) -> list[float]:
        """The average probability at each place or, with `per_year`, its frequency.

        A frequency is the sum over initiating events of their frequency × P(node | that event).
        """
        total = np.zeros(len(places))
        for *_, q, weights in self.starts(method) if per_year else self.cases(method):
            total += (diagram.evaluate(q, places) * weights).sum(axis=1)
        values: list[float] = np.clip(total, 0, None if per_year else 1).tolist()
        return values

    def probabilities(self, method: str, names: Sequence[str]) -> dict[str, float]:
        """The average probability of each named node, by this method."""
        return dict(zip(names, self.average(*self.compiled(names), method, False), strict=True))

    def frequencies(self, method: str, names: Sequence[str]) -> dict[str, float]:
        """The frequency per year of each named node, by this method."""
        return dict(zip(names, self.average(*self.compiled(names), method, True), strict=True))

    def criticalities(self, name: str) -> dict[str, tuple[float, float]] | None:
        """For each event under a node: its rate, and the share of time in which it would bring the node about.

        That share is the average of (1 − q)·[P(node | event) − P(node | no event)]. None if a rate is missing.
        """
        below = self.tree.under(name)
        rates = {n: self.models[n].rate for n, event in enumerate(self.events) if event in below}
        if None in rates.values():
            return None
        diagram, places = self.compiled([name])
        shares = dict.fromkeys(rates, 0.0)
        for q, weights in self.cases(TIME_DEPENDENT):
            for position in rates:
                cases = np.hstack([q, q])
                cases[position] = np.repeat([1.0, 0.0], len(weights))
                with_it, without = diagram.evaluate(cases, places).reshape(2, -1)
                shares[position] += float(
                    ((1 - q[position]) * np.maximum(with_it - without, 0) * weights).sum()
                )
        names = list(self.events)
        return {names[n]: (rates[n] or 0.0, share) for n, share in shares.items()}

    def failure_frequency(self, name: str) -> float | None:
        """The average rate at which a node occurs, per hour. None if an event under it has no rate."""
        parts = self.criticalities(name)
        return None if parts is None else sum(rate * share for rate, share in parts.values())

    def profile(self) -> tuple[Floats, Floats]:
        """The top's probability at each instant of the time average, and the instants' weights."""
        diagram, places = self.compiled([self.top])
        parts = ((diagram.evaluate(q, places)[0], weights) for q, weights in self.cases(TIME_DEPENDENT))
        values, weights = map(np.concatenate, zip(*parts, strict=True))
        return values, weights

    def curve(self, times: Floats) -> Floats:
        """The top event's probability at these instants."""
        diagram, places = self.compiled([self.top])
        parts = np.array_split(times, len(times) // 2500 + 1)
        return np.concatenate([diagram.evaluate(self._at(part), places)[0] for part in parts])

    def fault_tolerances(self) -> dict[str, int]:
        """For each piece of equipment that matters, how many other faults it takes to fail the top with it."""
        absent = frozenset(name for name, event in self.events.items() if event.role != "equipment")
        orders = CutSets(compile_tree(self.tree, self.budget, absent=absent).diagram).smallest_orders()
        return {name: orders[n] - 1 for n, name in enumerate(self.events) if n in orders}
