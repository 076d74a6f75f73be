"""A tree's logic, simplified and split into modules that share no event.

A literal is a node's number, negative for its negation. Every gate is "at least k of these literals", turned
so that it is false when no event has occurred. That lets a module stand for an event, in cut sets too.
"""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, count

TRUE, FALSE = 1, -1
FIRST_EVENT = 2
NumberedGate = tuple[int, tuple[int, ...]]


class Logic:
    """A tree's Boolean logic as numbered k-out-of-n gates, which are simplified as they are added."""

    def __init__(self, events: int) -> None:
        self.gates: dict[int, NumberedGate] = {}
        self._numbers = count(FIRST_EVENT + events)
        self._known: dict[NumberedGate, int] = {}

    def at_least(self, k: int, inputs: Sequence[int]) -> int:
        """The literal of this gate. Constants, repeats and gates of one input vanish, and equal gates are one."""
        k -= inputs.count(TRUE)
        if TRUE in inputs or FALSE in inputs:
            inputs = [item for item in inputs if abs(item) != TRUE]
        if k <= 0 or k > len(inputs):
            return TRUE if k <= 0 else FALSE
        if k in (1, len(inputs)):
            distinct = dict.fromkeys(inputs)
            if min(inputs) < 0 and any(-item in distinct for item in distinct):
                return TRUE if k == 1 else FALSE
            k, inputs = min(k, len(distinct)), list(distinct)
        if len(inputs) == 1:
            return inputs[0]
        sign = 1
        if min(inputs) < 0 and sum(item < 0 for item in inputs) >= k:
            sign, k, inputs = -1, len(inputs) - k + 1, [-item for item in inputs]
        key = k, tuple(sorted(inputs))
        if key not in self._known:
            self._known[key] = number = next(self._numbers)
            self.gates[number] = k, tuple(inputs)
        return sign * self._known[key]

    def xor(self, inputs: Sequence[int]) -> int:
        """The literal that is true when an odd number of the inputs are, built of AND and OR gates."""
        odd = FALSE
        for item in inputs:
            odd = self.at_least(1, [self.at_least(2, [odd, -item]), self.at_least(2, [-odd, item])])
        return odd

    def under(self, roots: Iterable[int]) -> list[int]:
        """The gates under these literals, inputs first."""
        return postorder(self.gates, map(abs, roots))

    def uses(self, gates: Iterable[int]) -> Counter[int]:
        """How often each event and gate is an input of these gates."""
        return Counter(map(abs, chain.from_iterable([self.gates[gate][1] for gate in gates])))

    def renewed(self, top: int) -> list[int]:
        """The gates under the top, inputs first. From now on, only these are found again by `at_least`."""
        order = self.under([top])
        self._known = {(self.gates[gate][0], tuple(sorted(self.gates[gate][1]))): gate for gate in order}
        return order

    def merge(self, kept: Iterable[int]) -> None:
        """Take an AND into the AND above it, and an OR into the OR, unless it is needed elsewhere."""
        kept = {abs(item) for item in kept}
        order = self.under(kept)
        uses = self.uses(order)
        # The literals that a gate of each sense can take in.
        loose: dict[int, set[int]] = {1: set(), -1: set(), 0: set()}
        for gate in order:
            if uses[gate] == 1 and gate not in kept:
                loose[sense := sense_of(self.gates[gate])].add(gate)
                loose[-sense].add(-gate)
        for gate in reversed(order):
            if gate not in self.gates or not (sense := sense_of(self.gates[gate])):
                continue
            if loose[sense].isdisjoint(self.gates[gate][1]):
                continue
            inputs: dict[int, None] = {}
            waiting = list(reversed(self.gates[gate][1]))
            while waiting:
                if (item := waiting.pop()) in loose[sense]:
                    parts = self.gates.pop(abs(item))[1][::-1]
                    waiting += parts if item > 0 else [-part for part in parts]
                else:
                    inputs[item] = None
            self.gates[gate] = 1 if sense > 0 else len(inputs), tuple(inputs)

    def gather(self, kept: Iterable[int]) -> None:
        """Inputs that always come together, in ORs or in ANDs, become one gate."""
        kept = {abs(item) for item in kept}
        users: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for gate in self.under(kept):
            sense = sense_of(self.gates[gate])
            for item in self.gates[gate][1]:
                users[abs(item)].append((gate, sense if item > 0 else -sense))
        alike: dict[tuple[tuple[int, int], ...], list[int]] = defaultdict(list)
        for number, places in users.items():
            if len(places) > 1 and places[0][1] and len({sense for _, sense in places}) == 1:
                alike[tuple(places)].append(number)
        for key, numbers in alike.items():
            if len(numbers) > 1:
                whole = next(self._numbers)
                self.gates[whole] = 1 if key[0][1] > 0 else len(numbers), tuple(numbers)
                for gate, sense in key:
                    sign = sense * sense_of(self.gates[gate])
                    self._replace(gate, {sign * number for number in numbers}, sign * whole)

    def _replace(self, gate: int, parts: set[int], whole: int) -> None:
        k, old = self.gates[gate]
        inputs = tuple(dict.fromkeys(whole if item in parts else item for item in old))
        self.gates[gate] = min(k, len(inputs)), inputs

    def modules(self, roots: Sequence[int]) -> set[int]:
        """The gates whose events appear nowhere else, by the visit dates of Dutuit and Rauzy (1996).

        Where only some inputs of an AND or OR are so, they get a gate of their own.
        """
        first: dict[int, int] = {}
        last: dict[int, int] = {}
        left: dict[int, int] = {}
        stack, date = [abs(root) for root in roots], 0
        while stack:
            date += 1
            if (number := stack.pop()) < 0:
                left[-number] = last[-number] = date
                continue
            last[number] = date
            if first.setdefault(number, date) == date and number in self.gates:
                stack += [-number, *map(abs, self.gates[number][1])]
        found = set()
        for gate, end in left.items():  # from here on, `first` and `last` cover all that is under a node
            start, inputs = first[gate], self.gates[gate][1]
            runs: list[tuple[int, int, list[int]]] = []  # inputs whose dates overlap
            for low, high, item in sorted([(first[abs(item)], last[abs(item)], item) for item in inputs]):
                if runs and low <= runs[-1][1]:
                    runs[-1][2].append(item)
                    runs[-1] = runs[-1][0], max(high, runs[-1][1]), runs[-1][2]
                else:
                    runs.append((low, high, [item]))
            first[gate], last[gate] = min(start, runs[0][0]), max(last[gate], runs[-1][1])
            own = [items for low, high, items in runs if start < low and high < end]
            if len(own) == len(runs):
                found.add(gate)
            if len(runs) > 1 and sense_of(self.gates[gate]):
                parts = [self._part(gate, items, found) for items in own]
                if len(own) < len(runs) and parts:
                    self._part(gate, parts, found)
        return found

    def _part(self, gate: int, items: list[int], modules: set[int]) -> int:
        if len(items) == 1:
            return items[0]
        k, sign = 1 if self.gates[gate][0] == 1 else len(items), 1
        if sum(item < 0 for item in items) >= k:
            k, sign = len(items) - k + 1, -1
        modules.add(number := next(self._numbers))
        chosen = set(items)
        self.gates[number] = k, tuple(sign * item for item in self.gates[gate][1] if item in chosen)
        self._replace(gate, chosen, sign * number)
        return sign * number


def sense_of(gate: NumberedGate) -> int:
    """1 for OR, -1 for AND, and 0 for any other vote."""
    return 1 if gate[0] == 1 else -1 if gate[0] == len(gate[1]) else 0


def postorder(
    gates: Mapping[int, NumberedGate], roots: Iterable[int], ends: Container[int] = ()
) -> list[int]:
    """The gates under the roots, each after its inputs. It stops at `ends`, unless they are roots."""
    order, seen = [], set()
    for root in roots:
        if root in seen or root not in gates:
            continue
        seen.add(root)
        stack = [(root, map(abs, gates[root][1]))]
        while stack:
            for number in stack[-1][1]:
                if number in gates and number not in seen and number not in ends:
                    seen.add(number)
                    stack.append((number, map(abs, gates[number][1])))
                    break
            else:
                order.append(stack.pop()[0])
    return order


@dataclass(frozen=True)
class Module:
    """A subtree that shares no event with the rest. `gates` lists each gate after its inputs.

    An input that is not among them is a variable: an event or another module.
    """

    root: int
    gates: dict[int, NumberedGate]

    @cached_property
    def variables(self) -> list[int]:
        """The numbers of the events and lower modules that its gates take as inputs, each once."""
        found = [abs(item) for _, inputs in self.gates.values() for item in inputs]
        return [number for number in dict.fromkeys(found) if number not in self.gates]

    @property
    def repeats(self) -> int:
        """How many inputs of its gates are a further use of a variable or gate."""
        return sum(len(inputs) - 1 for _, inputs in self.gates.values()) - len(self.variables) + 1
