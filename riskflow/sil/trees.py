"""Fault trees from a study: drawn ones from Gates and Events, and generated ones from Subsystems."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import networkx as nx

from riskflow.faulttree.events import Unavailability
from riskflow.faulttree.graph import Graph, add_event, add_gate
from riskflow.faulttree.model import EventNode, GateNode
from riskflow.faulttree.solve import Solver
from riskflow.notation import percent
from riskflow.sil.basic_events import (
    bypass_of,
    common_cause_items,
    common_cause_model,
    item_model,
    like_cause_model,
)
from riskflow.sil.drawn_trees import drawing, solver_for
from riskflow.sil.groups import Group, resolve
from riskflow.sil.items import Item
from riskflow.study.model import Sif, Study
from riskflow.study.names import channel_letter, tag_key


class Makeup(NamedTuple):
    """What a generated event is made of: a share of the λDU of these items, in these channels of a group."""

    group: Group
    channels: Sequence[int]
    items: Sequence[Item]
    share: float


class Tree:
    """The graph under one top. Equipment that appears anywhere in it twice is one event.

    `groups` holds each SIF's groups, and `nodes` the node of each subsystem, by SIF and subsystem.
    """

    def __init__(self, study: Study, top: str, sif: Sif | None = None, others: Sequence[str] = ()) -> None:
        """`sif` stands in for the study's SIF of that name, to try a variant. `others` are further tops."""
        self.graph: Graph = nx.DiGraph()
        self.groups: dict[str, tuple[Group, ...]] = {}
        self.nodes: dict[tuple[str, str], str] = {}
        self.makeup: dict[str, Makeup] = {}  # by event
        self._study = study
        self._sif = sif
        self._names: dict[Hashable, str] = {}
        self.drawn: dict[str, list[str]] = defaultdict(list)  # events by tag
        self._drawing = drawing(study)
        self.top = self._target(top)
        functions = self._add_drawn([*map(self.root, others), self.top])
        self.groups = {function.id: resolve(study, function) for function in functions}
        self._uses: dict[Hashable, list[tuple[Group, int, Item]]] = defaultdict(list)
        self._causes = {(group.sif, group.row.id): self._common_cause(group) for group in self.all_groups()}
        self._like: dict[tuple[str, str, int], list[str]] = defaultdict(list)  # common causes, by channel
        for group in self.all_groups():
            self._add_like_causes(group)
            for number, channel in enumerate(group.channels):
                for item in channel:
                    if isinstance(item, Item):
                        self._uses[item.key].append((group, number, item))
        for function in functions:
            self._add_sif(function)

    def solver(self) -> Solver:
        """A new solver for the top event, with the study's mission time and size limits."""
        return solver_for(self._study, self.graph, self.top)

    def root(self, name: str) -> str:
        """The node for a gate, an event or a SIF."""
        return self._target(self._drawing.whole(name))

    def all_groups(self) -> list[Group]:
        """The voted groups of every SIF in the tree, nested ones included."""
        return [inner for groups in self.groups.values() for outer in groups for inner in outer.groups()]

    def equipment(self, key: str) -> list[str]:
        """The nodes that stand for a tag: its events, or a group whose tags name no one device."""
        found = [*self.drawn.get(key, ())]
        for group in self.all_groups():
            own = [
                self._names[item.key] for item in group.own_items() if item.tag and tag_key(item.tag) == key
            ]
            names = group.row.tags or [item.device.id for item in group.own_items()]
            stem = key.rpartition("-")[0] if len(names) == 1 < group.voting.n and key[-1:].isalpha() else key
            is_listed = not {key, stem}.isdisjoint(map(tag_key, names))
            found += own or ([self.nodes[group.sif, group.row.id]] if is_listed else [])
        return list(dict.fromkeys(found))

    def common_causes(self, key: str) -> list[str]:
        """The common cause events of the groups that hold the tag with this key."""
        groups = (g for g in self.all_groups() if any(i.tag and tag_key(i.tag) == key for i in g.items()))
        return list(filter(None, (self._causes[group.sif, group.row.id] for group in groups)))

    def _function(self, name: str) -> Sif:
        return self._sif if self._sif and self._sif.id == name else self._study.sifs[name]

    def _target(self, name: str) -> str:
        if name in self._drawing:
            return name
        return self._function(name).top_gate or name

    def _add_drawn(self, stack: list[str]) -> list[Sif]:
        """Add the gates and events, and return the SIFs whose trees are still to be generated."""
        study, functions = self._study, []
        seen = set()
        while stack:
            if (name := stack.pop()) in seen:
                continue
            seen.add(name)
            if name not in self._drawing:
                self.graph.add_node(name)
                functions.append(self._function(name))
                continue
            node, inputs = self._drawing.look_up(name)
            if isinstance(node, GateNode):
                self._gate(name, node, [self._target(item) for item in inputs])
                stack += map(self._target, reversed(inputs))
            else:
                add_event(self.graph, name, node)
            if event := study.events.get(name):
                for tag in (name, *event.tags):
                    self.drawn[tag_key(tag)].append(self._drawing.whole(name))
        return functions

    def _gate(self, name: str, node: GateNode, inputs: list[str]) -> str:
        """Add a gate and return its name.

        A graph has one edge between two nodes, so an input that comes twice gets a gate of its own.
        """
        if node.kind not in ("xor", "atleast"):
            return add_gate(self.graph, name, node, inputs)
        distinct: list[str] = []
        for position, item in enumerate(inputs):
            if item in distinct:
                item = add_gate(self.graph, self._name((name, position), item, name), GateNode("or"), [item])
            distinct.append(item)
        return add_gate(self.graph, name, node, distinct)

    def _name(self, key: Hashable, wanted: str, owner: str) -> str:
        if key not in self._names:
            name = f"{wanted} ({owner})" if wanted in self.graph else wanted
            while name in self.graph:
                name += "′"
            self._names[key] = name
            self.graph.add_node(name)
        return self._names[key]

    def _either(self, key: Hashable, wanted: str, group: Group, label: str, inputs: list[str]) -> str:
        if len(inputs) == 1:
            return inputs[0]
        name = self._name(key, wanted, group.sif)
        return self._gate(name, GateNode("or", None, label, group.source), inputs)

    def _add_sif(self, sif: Sif) -> None:
        if not sif.subsystems:
            add_event(self.graph, sif.id, EventNode(label=sif.description, source=str(sif.origin)))
            return
        inputs = [self._group(group) for group in self.groups[sif.id]]
        self._gate(sif.id, GateNode("or", None, "fails on demand", str(sif.origin)), inputs)

    def _group(self, group: Group) -> str:
        row, voting, key = group.row, group.voting, (group.sif, group.row.id)
        if key in self.nodes:
            return self.nodes[key]
        extras = [name for name in (self._causes[key], self._bypass(group, None)) if name]
        channels = []
        for number, channel in enumerate(group.channels):
            inputs = [self._group(m) if isinstance(m, Group) else self._item(group, m) for m in channel]
            inputs += filter(None, [*self._like[*key, number], self._bypass(group, number)])
            name = f"{row.id} {channel_letter(number)}" if voting.n > 1 else row.id
            channels.append(self._either((key, number), name, group, "channel fails", inputs))
        vote = channels[0]
        if voting.n > 1:
            failures = voting.n - voting.k + 1
            kind = "or" if failures == 1 else "and" if voting.k == 1 else "atleast"
            label = f"{voting}: {failures} of {voting.n} channels fail{'s' if failures == 1 else ''}"
            vote = self._name((key, "vote"), f"{row.id} vote" if extras else row.id, group.sif)
            self._gate(
                vote,
                GateNode(kind, failures if kind == "atleast" else None, label, group.source),
                channels,
            )
        self.nodes[key] = self._either(
            (key, "group"), row.id, group, f"{voting} group fails", [vote, *extras]
        )
        return self.nodes[key]

    def _item(self, group: Group, item: Item) -> str:
        uses = self._uses[item.key]
        is_new = item.key not in self._names
        name = self._name(item.key, item.name, group.sif)
        if is_new:
            # Rows that share equipment may disagree on its tests; the least favourable one holds.
            shares = [user.independent_fractions_of(own) for user, _, own in uses]
            # A row's common cause stands for a share of this item only if all rows treat the item alike.
            treatments = ((u.testing, u.mttr, u.mrt, u.detected, user.row.staggered) for user, _, u in uses)
            if len(uses) > 1 and len(set(treatments)) == 1:
                shares = [min(shares)] * len(uses)
            models = [item_model(*use, *share) for use, share in zip(uses, shares, strict=True)]
            model = models[0]
            if len(models) > 1:
                model = max(filter(None, models), key=Unavailability.mean) if all(models) else None
            worst = models.index(model)
            user, number, own = uses[worst]
            self.makeup[name] = Makeup(user, [number], [own], shares[worst][0])
            label = item.device.description or item.device.id
            node = EventNode(model, None, label, group.source, "equipment", item.device.id, group.row.id)
            add_event(self.graph, name, node)
        if len(uses) == 1 and not (item.tag and self.drawn.get(tag_key(item.tag))):
            return name
        # Whatever fails this equipment elsewhere in the tree fails it here too.
        others = {
            self._causes[user.sif, user.row.id] for user, _, _ in uses if item.key not in user.common_keys
        }
        others.discard(self._causes[group.sif, group.row.id])
        others.update(
            x for user, n, _ in uses if user is not group for x in self._like[user.sif, user.row.id, n]
        )
        if item.tag:
            others.update(self.drawn.get(tag_key(item.tag), ()))
        inputs = [name, *sorted(filter(None, others))]
        return self._either((item.key, *inputs), f"{item.name} shared", group, "fails from any cause", inputs)

    def _common_cause(self, group: Group) -> str | None:
        if not (items := common_cause_items(group)):
            return None
        model = common_cause_model(group, items)
        # Two rows that vote the same equipment suffer one common cause, not two.
        key = ("common cause", frozenset(item.key for item in group.items()))
        is_new = key not in self._names
        name = self._name(key, f"{group.row.id} CCF", group.sif)
        if is_new or _is_worse(model, self.graph.nodes[name]["node"].model):
            share = group.common_cause_fractions[0]
            self.makeup[name] = Makeup(group, range(group.voting.n), items, share)
            label = f"common cause, β {percent(share)}"
            add_event(
                self.graph, name, EventNode(model, None, label, group.row.origin.of("beta"), "common-cause")
            )
        return name

    def _add_like_causes(self, group: Group) -> None:
        for like in group.like_channels:
            if model := like_cause_model(like):
                key = (group.sif, group.row.id)
                name = self._name((key, like.numbers), f"{like.items[0].device.id} CCF", group.sif)
                self.makeup[name] = Makeup(group, like.numbers, like.items, like.share)
                label = f"common cause of the identical channels, up to β {percent(group.beta)}"
                add_event(
                    self.graph,
                    name,
                    EventNode(model, None, label, group.row.origin.of("beta"), "common-cause"),
                )
                for number in like.numbers:
                    self._like[*key, number].append(name)

    def _bypass(self, group: Group, channel: int | None) -> str | None:
        """The test bypass of one channel, or with None of the whole group."""
        if (outage := bypass_of(group, channel)) is None:
            return None
        row = group.row
        wanted = f"{row.id} {'' if channel is None else channel_letter(channel) + ' '}bypass"
        name = self._name((group.sif, row.id, "bypass", channel), wanted, group.sif)
        model = Unavailability(outage=outage, rate=0.0)
        return add_event(
            self.graph,
            name,
            EventNode(model, None, "in bypass for a test", row.origin.of("test_duration"), "bypass"),
        )


def _is_worse(model: Unavailability | None, other: Unavailability | None) -> bool:
    return other is not None and (model is None or model.mean() > other.mean())
