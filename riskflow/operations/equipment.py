"""A SIF's basic events, each with the tagged equipment whose tests and bypasses bear on it."""

from collections.abc import Hashable, Iterator
from typing import NamedTuple

from riskflow.faulttree.events import Unavailability
from riskflow.faulttree.model import EventNode
from riskflow.sil.calculation import Calculation
from riskflow.sil.groups import Group
from riskflow.sil.items import Item
from riskflow.sil.trees import Makeup
from riskflow.study.lists import is_tag
from riskflow.study.names import tag_key
from riskflow.study.trees import Event

PROOF, PARTIAL, OVERHAUL = "proof", "partial", "overhaul"


class Unit(NamedTuple):
    """One piece of equipment, with the tests that the design assumes. Times are in hours.

    It has several `tags` where the study does not say which is its own. It then counts as tested once they all
    are, and as bypassed while any is.
    """

    key: Hashable
    tags: tuple[str, ...]
    device: str  # or the drawn event that has no device
    place: str  # its subsystem or its event
    interval: float | None
    partial_interval: float | None
    first_test: float  # in the design's schedule
    spares: int  # channels that its vote can lose
    source: str

    @property
    def keys(self) -> list[str]:
        """The keys of its tags."""
        return [tag_key(tag) for tag in self.tags]


class Hidden(NamedTuple):
    """Failures that stay until a kind of test has restored `needed` of the channels."""

    rate: float
    test: str
    repair: float
    channels: tuple[tuple[Unit, ...], ...]
    needed: int = 1


class TaggedEvent(NamedTuple):
    """A basic event: what no test date changes, its hidden failures, and the unit whose bypass it stands for."""

    steady: Unavailability
    hidden: tuple[Hidden, ...]
    unit: Unit | None


def tagged_events(calculation: Calculation) -> list[TaggedEvent]:
    """The events of a SIF's tree, in its solver's order."""
    tree, drawn = calculation.tree, calculation.study.events
    found = []
    for name, node in calculation.solver.events.items():
        model = node.model or Unavailability()
        steady = model._replace(hidden=())
        if makeup := tree.makeup.get(name):
            hidden = tuple(_hidden(makeup)) if node.model else ()
            is_item = node.role == "equipment"
            unit = _unit(makeup.group, makeup.channels[0], makeup.items[0]) if is_item else None
            found.append(TaggedEvent(steady, hidden, unit))
        elif name in drawn:
            unit = _drawn_unit(drawn[name], node)
            found.append(TaggedEvent(steady, _drawn_hidden(model, (unit,)), unit))
        else:  # a drawn common cause, a test's outage, or a SIF with no design
            beside = (x for gate in tree.graph.predecessors(name) for x in tree.graph.successors(gate))
            members = [x for x in dict.fromkeys(beside) if x in drawn] if model.hidden else []
            units = tuple(_drawn_unit(drawn[x], calculation.solver.events[x]) for x in members)
            found.append(TaggedEvent(steady, _drawn_hidden(model, units), None))
    return found


def _hidden(makeup: Makeup) -> Iterator[Hidden]:
    group = makeup.group
    for item in makeup.items:
        if not item.du * makeup.share:
            continue
        channels = tuple(tuple(_struck(makeup, number, item)) for number in makeup.channels)
        # A common cause of the whole group ends once K channels work.
        needed = group.voting.k if len(channels) == group.voting.n else len(channels)
        for test, (share, interval) in item.testing.shares().items():
            kind = PROOF if test == OVERHAUL and interval == item.testing.interval else test
            yield Hidden(item.du * makeup.share * share, kind, item.mrt, channels, needed)


def _struck(makeup: Makeup, number: int, item: Item) -> Iterator[Unit]:
    """The units of one channel that an item of an event stands for."""
    group = makeup.group
    if len(makeup.channels) == 1:
        yield _unit(group, number, item)
        return
    is_stand_in = not group.is_uniform and len(makeup.channels) == group.voting.n
    for member in group.channels[number]:
        if isinstance(member, Item):
            if is_stand_in or member.device.id == item.device.id:
                yield _unit(group, number, member)
        elif is_stand_in:
            for inner in member.groups():
                for position, channel in enumerate(inner.channels):
                    yield from (_unit(inner, position, x) for x in channel if isinstance(x, Item))


def _unit(group: Group, number: int, item: Item) -> Unit:
    row, testing = group.row, item.testing
    tags = (item.tag,) if item.tag else _spare_tags(group, item)
    stagger = number * (row.test_interval or 0.0) / group.voting.n if row.staggered else 0.0
    return Unit(
        key=item.key if item.tag or not tags else (tuple(map(tag_key, tags)), item.device.id, number),
        tags=tags,
        device=item.device.id,
        place=row.id,
        interval=testing.interval,
        partial_interval=testing.partial_interval if testing.partial_coverage else None,
        first_test=testing.offset + stagger,
        spares=group.voting.n - group.voting.k,
        source=row.origin.of("test_interval"),
    )


def _spare_tags(group: Group, item: Item) -> tuple[str, ...]:
    """The tags of an item that has none of its own: its device's in the whole group, or else its row's."""
    row, devices = group.row, list(dict.fromkeys(x.device.id for x in group.own_items()))
    if row.tags_name_group and len(row.tags) == len(devices):
        return (row.tags[devices.index(item.device.id)],)
    return row.tags


def _drawn_unit(event: Event, node: EventNode) -> Unit:
    parts = node.model.hidden if node.model else ()
    return Unit(
        key=event.id,
        tags=event.tags or ((event.id,) if is_tag(event.id) else ()),
        device=event.device or event.id,
        place=event.id,
        interval=event.test_interval or min((part.interval for part in parts), default=None),
        partial_interval=None,
        first_test=event.test_offset,
        spares=0,
        source=event.origin.of("test_interval"),
    )


def _drawn_hidden(model: Unavailability, units: tuple[Unit, ...]) -> tuple[Hidden, ...]:
    longest = max((unit.interval or 0.0 for unit in units), default=0.0)
    return tuple(
        Hidden(part.rate, PROOF if part.interval <= longest else OVERHAUL, part.repair, (units,))
        for part in model.hidden
    )
