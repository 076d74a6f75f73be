"""Drawn gates and events as nodes, with each common-cause group written out as events."""

import math
from collections.abc import Callable, Container, Mapping
from dataclasses import replace
from itertools import combinations

from riskflow.faulttree.events import Unavailability
from riskflow.faulttree.model import EventNode, GateNode, Node, Role
from riskflow.notation import percent
from riskflow.study.trees import CcfGroup, Event, Gate


def shares(group: CcfGroup) -> dict[int, float]:
    """For each k, the share of one member's failures in which it fails with k − 1 particular others.

    beta:  1 − β alone, and β for all
    MGL:   ρ₂···ρₖ·(1 − ρₖ₊₁) / C(n−1, k−1)
    alpha: k·αₖ / Σ j·αⱼ / C(n−1, k−1), for tests that are not staggered
    phi:   φₖ
    """
    n, factors = len(group.members), group.factors
    if group.model == "beta":
        return {1: 1 - factors[0], n: factors[0]}
    if group.model == "phi":
        return dict(enumerate(factors, 1))
    if group.model == "MGL":
        totals = [math.prod(factors[:k]) * (1 - rho) for k, rho in enumerate((*factors, 0.0))]
    else:
        weighted = [k * alpha for k, alpha in enumerate(factors, 1)]
        totals = [weight / sum(weighted) for weight in weighted]
    return {k: total / math.comb(n - 1, k - 1) for k, total in enumerate(totals, 1)}


def constant_event(event: Event) -> EventNode:
    """An event's node, from its stated probability or frequency alone, with no dependence on time."""
    model = None if event.probability is None else Unavailability(event.probability)
    role: Role = "common-cause" if event.common_cause else "equipment"
    return EventNode(
        model,
        event.frequency,
        event.description,
        str(event.origin),
        role,
        event.device,
        event.id,
        event.formula,
    )


class DrawnTrees:
    """The nodes of the user's own gates and events, with common-cause groups expanded on demand.

    A member of a group keeps its name for failing alone. Gates take an OR of that and its common causes.
    """

    def __init__(
        self,
        gates: Mapping[str, Gate],
        events: Mapping[str, Event],
        per_year: Container[str] = (),
        event_node: Callable[[Event], EventNode] = constant_event,
    ) -> None:
        self._gates, self._events, self._per_year, self._event_node = gates, events, per_year, event_node
        self._made: dict[str, tuple[Node, tuple[str, ...]]] = {}
        self._wholes: dict[str, str] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._gates or name in self._events or name in self._made

    def whole(self, name: str) -> str:
        """The name of the node for failure from any cause: a group member's OR gate, or else `name`."""
        if name not in self._wholes and (event := self._events.get(name)) and event.group:
            self._write_out(event.group)
        return self._wholes.get(name, name)

    def look_up(self, name: str) -> tuple[Node, tuple[str, ...]]:
        """The node of this name and the names of its inputs, as `fault_tree` asks for them."""
        if name in self._made:
            return self._made[name]
        if gate := self._gates.get(name):
            node = GateNode(
                gate.kind, gate.at_least, gate.description, str(gate.origin), name in self._per_year
            )
            return node, tuple(map(self.whole, gate.inputs))
        return self._event_node(self._events[name]), ()

    def _write_out(self, group: CcfGroup) -> None:
        by_size, source = shares(group), str(group.origin)
        members = {name: self._event_node(self._events[name]) for name in group.members}
        models = [node.model for node in members.values() if node.model]
        # Members differ only while a sensitivity run turns one of them.
        worst = max(models, key=Unavailability.mean) if len(models) == len(members) else None
        causes: dict[str, list[str]] = {name: [] for name in members}
        for size, share in by_size.items():
            for some in combinations(members, size) if size > 1 and share else ():
                label = f"common cause, {group.model} model: {percent(share)}"
                node = EventNode(worst and worst.scaled(share), None, label, source, "common-cause")
                cause = self._add(f"{group.id}: {' + '.join(some)}", node, ())
                for name in some:
                    causes[name].append(cause)
        for name, node in members.items():
            formula = (
                f"{percent(by_size[1])} of {node.formula or 'its own figure'}, the rest being in {group.id}"
            )
            self._made[name] = (
                replace(node, model=node.model and node.model.scaled(by_size[1]), formula=formula),
                (),
            )
            gate = GateNode("or", None, "alone, or by a common cause", source)
            self._wholes[name] = self._add(f"{name} (any cause)", gate, (name, *causes[name]))

    def _add(self, name: str, node: Node, inputs: tuple[str, ...]) -> str:
        while name in self:
            name += "′"
        self._made[name] = node, inputs
        return name
