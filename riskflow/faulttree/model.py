"""A fault tree as the solver takes it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from riskflow.faulttree.events import Unavailability

Role = Literal["equipment", "common-cause", "bypass"]


@dataclass(frozen=True)
class GateNode:
    """A gate or a house event. `at_least` is k of a voting gate, and `per_year` marks a frequency."""

    kind: str  # and, or, not, xor, atleast; or true or false, for a house event
    at_least: int | None = None
    label: str | None = None
    source: str | None = None
    per_year: bool = False


@dataclass(frozen=True)
class EventNode:
    """A basic event, with an unavailability `model`, or an initiating event, with a `frequency` per year.

    With neither, its data are missing.
    """

    model: Unavailability | None = None
    frequency: float | None = None
    label: str | None = None
    source: str | None = None
    role: Role = "equipment"
    device: str | None = None
    place: str | None = None  # its subsystem
    formula: str | None = None  # how its figure came about, where the model does not show that


Node = GateNode | EventNode


@dataclass(frozen=True)
class FaultTree:
    """A top event and all the gates and events under it, by name.

    `nodes` start with the top. `gates` has each gate's inputs, and lists a gate after those below it.
    """

    top: str
    nodes: Mapping[str, Node]
    gates: Mapping[str, tuple[str, ...]]
    events: Mapping[str, EventNode]

    @property
    def is_coherent(self) -> bool:
        """Whether it has no NOT or XOR gate."""
        return not any(
            isinstance(node, GateNode) and node.kind in ("not", "xor") for node in self.nodes.values()
        )

    def under(self, name: str) -> set[str]:
        """A node and all below it."""
        found, stack = {name}, [name]
        while stack:
            stack += (fresh := set(self.gates.get(stack.pop(), ())) - found)
            found |= fresh
        return found

    def is_per_year(self, name: str) -> bool:
        """Whether a node's figure is a frequency per year, and not a probability."""
        node = self.nodes[name]
        return node.per_year if isinstance(node, GateNode) else node.frequency is not None


def fault_tree(top: str, look_up: Callable[[str], tuple[Node, Iterable[str]]]) -> FaultTree:
    """All that is under `top`, given each name's node and inputs."""
    nodes: dict[str, Node] = {}
    gates: dict[str, tuple[str, ...]] = {}
    stack: list[tuple[str, tuple[str, ...] | None]] = [(top, None)]
    while stack:
        name, inputs = stack.pop()
        if inputs is not None:
            gates[name] = inputs
        elif name not in nodes:
            nodes[name], below = look_up(name)
            if isinstance(nodes[name], GateNode):
                items = tuple(below)
                stack += [(name, items), *((item, None) for item in reversed(items))]
    return FaultTree(top, nodes, gates, {n: node for n, node in nodes.items() if isinstance(node, EventNode)})
