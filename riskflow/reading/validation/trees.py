"""The Gates table, and the soundness of the trees that they make."""

from collections import Counter
from collections.abc import Mapping

import networkx as nx

from riskflow.notation import count, listing
from riskflow.reading.layout.records import Record
from riskflow.reading.log import Log
from riskflow.reading.validation.events import read_event
from riskflow.reading.validation.index import Index
from riskflow.study.model import Settings, Sif
from riskflow.study.names import suggest
from riskflow.study.trees import Event, Gate


class Trees:
    """The drawn trees. Other tables ask it for the gates that they name."""

    def __init__(
        self,
        gates: Index,
        events: Index,
        sif_index: Index,
        sifs: Mapping[str, Sif],
        devices: Index,
        settings: Settings,
        log: Log,
    ) -> None:
        self._log = log
        self._gate_index = gates
        self._indexes = (gates, events, sif_index)
        self._check_names(sifs)
        leaves = [read_event(record, devices, settings, log) for record in events]
        self.events = {leaf.id: leaf for leaf in leaves if isinstance(leaf, Event)}
        self.gates = {record["id"]: self._gate(record) for record in gates}
        self.gates |= {leaf.id: leaf for leaf in leaves if isinstance(leaf, Gate)}
        self._sif_tops = [sif.top_gate for sif in sifs.values() if sif.top_gate]
        self._graph: nx.DiGraph[str] = nx.DiGraph()
        self._graph.add_nodes_from(self.gates)
        self._graph.add_edges_from((gate.id, name) for gate in self.gates.values() for name in gate.inputs)
        self._graph.add_edges_from(
            (sif.id, sif.top_gate)
            for sif in sifs.values()
            if sif.top_gate not in (None, sif.id) and sif.top_gate
        )
        self._sound = self._check_cycles()
        self.frequency_gates = self._frequency_gates() if self._sound else frozenset()
        for sif in sifs.values():
            if sif.top_gate in self.frequency_gates:
                log.error(
                    sif.origin.of("top_gate"),
                    f'the gate "{sif.top_gate}" gives a frequency, and a SIF\'s tree gives a probability.',
                    "Take the initiating events out of the SIF's tree.",
                )

    def has(self, name: str) -> bool:
        """Whether a gate has this name. Events and SIFs do not count."""
        return self._gate_index.get(name) is not None

    def initiating_event(self, name: str, source: object) -> Event | None:
        """The event of this name, if there is one. It must have a frequency."""
        record = self._indexes[1].get(name)
        if record and not record.given("frequency"):
            message = f'"{record["id"]}" gives a probability, and a frequency is needed here.'
            self._log.error(source, message, "Give it a Frequency.")
        return self.events.get(record["id"]) if record else None

    def frequency_gate(self, name: str, source: object) -> str | None:
        """The gate's name as Gates spells it. One that is unknown, or no frequency, is logged as an error."""
        gate = self._gate_index.resolve(name, source, "Gates")
        if gate and self._sound and gate not in self.frequency_gates:
            self._log.error(
                source,
                f'the gate "{gate}" gives a probability, and a frequency is needed here.',
                "Give the tree's initiating events a Frequency in the Events table.",
            )
        return gate

    def averaged(self) -> set[str]:
        """The names of the SIFs' top gates and the frequency gates, and of all that stands under them."""
        return self._under({*self._sif_tops, *self.frequency_gates} & self.gates.keys())

    def negated(self) -> set[str]:
        """The names of the NOT and XOR gates, and of all that stands under them."""
        return self._under({name for name, gate in self.gates.items() if gate.kind in ("not", "xor")})

    def _under(self, gates: set[str]) -> set[str]:
        return {name for layer in nx.bfs_layers(self._graph, list(gates)) for name in layer}

    def relies_on(self, gate: str, sif: Sif) -> bool:
        """Whether the gate's tree includes the SIF, by its name or by its top gate."""
        below = {gate} | nx.descendants(self._graph, gate)
        return sif.id in below or sif.top_gate in below

    def _check_names(self, sifs: Mapping[str, Sif]) -> None:
        gates, events, functions = self._indexes
        for index, other in ((events, gates), (functions, gates), (functions, events)):
            for record in index:
                twin = other.get(record["id"])
                is_own_top = index is functions and twin and sifs[record["id"]].top_gate == twin["id"]
                if twin and not is_own_top:
                    self._log.error(
                        record.at("id"),
                        f'duplicate ID: "{record["id"]}" is also the {other.noun} at {twin.at("id")}.',
                        "Gates, events and SIFs can all be inputs, so each needs its own name.",
                    )

    def _gate(self, record: Record) -> Gate:
        name, source = record["id"], record.at("inputs")
        kind, at_least, stated = record["type"] or ("or", None, None)
        typed = [part for item in record["inputs"] or () for part in self._parted(item)]
        inputs = [found for item in typed if (found := self._input(item, source))]
        if repeated := {item for item, times in Counter(inputs).items() if times > 1}:
            self._log.error(
                source, f'"{name}" lists {listing(sorted(repeated))} twice.', "List each input once."
            )
        exactly = 1 if kind == "not" else stated
        if typed and (
            (exactly and len(typed) != exactly) or (at_least is not None and not 1 <= at_least <= len(typed))
        ):
            self._log.error(
                record.at("type"),
                f'the type of "{name}" does not fit its {count(len(typed), "input")}.',
                "NOT takes one input, KooN takes N, and ATLEAST k takes k or more, with k at least 1.",
            )
        if kind == "xor" and len(typed) > 2:
            self._log.remark(
                "xor-parity",
                name,
                record.at("type"),
                f"The XOR gate {name} has {len(typed)} inputs. It occurs when an odd number of them occur.",
                'If "exactly one" is meant, build it from AND, NOT and ATLEAST 2.',
            )
        return Gate(name, kind, at_least, tuple(inputs), record["description"], record.origin)

    def _parted(self, item: str) -> list[str]:
        """Names with only spaces between them, unless together they are one name."""

        def is_known(name: str) -> bool:
            return any(index.get(name) for index in self._indexes)

        return item.split() if not is_known(item) and all(map(is_known, item.split())) else [item]

    def _input(self, name: str, source: object) -> str | None:
        found = next(filter(None, (index.find(name) for index in self._indexes)), None)
        if found is None and not self._log.names_missing:
            known = (item for index in self._indexes for item in index.names)
            self._log.error(
                source,
                f'unknown gate, event or SIF "{name}".',
                f"{suggest(name, known)}Correct the name, or add it to Gates or Events.",
            )
        return found

    def _check_cycles(self) -> bool:
        knots = [
            part
            for part in nx.strongly_connected_components(self._graph)
            if len(part) > 1 or any(self._graph.has_edge(node, node) for node in part)
        ]
        for part in knots:
            start = next(name for name in self.gates if name in part)
            inside = nx.DiGraph([edge for edge in self._graph.edges if part.issuperset(edge)])
            routes = (nx.shortest_path(inside, child, start) for child in inside.successors(start))
            self._log.error(
                self.gates[start].origin.of("inputs"),
                f"these gates form a cycle: {' → '.join([start, *min(routes, key=len)])}.",
                "A gate cannot depend on itself. Remove one of these inputs.",
            )
        return not knots

    def _frequency_gates(self) -> frozenset[str]:
        """The gates whose result is per year. A gate that mixes units wrongly is an error."""
        per_year = {record["id"] for record in self._indexes[1] if record.given("frequency")}
        for name in reversed(list(nx.topological_sort(self._graph))):
            gate = self.gates.get(name)
            frequencies = [item for item in gate.inputs if item in per_year] if gate else []
            if not (gate and frequencies):
                continue
            per_year.add(name)
            others = [item for item in gate.inputs if item not in per_year]
            if gate.kind == "and" and len(frequencies) > 1:
                fault = f"multiplies the frequencies {listing(frequencies)}"
                remedy = "Keep one as the initiating event, and give the others as probabilities."
            elif gate.kind == "or" and others:
                fault = f"adds a frequency ({frequencies[0]}) to a probability ({others[0]})"
                remedy = "The inputs of an OR must all be frequencies, or all probabilities."
            elif gate.kind not in ("and", "or"):
                fault = f"has the frequency {frequencies[0]} as an input"
                remedy = "Only AND and OR gates take a frequency."
            else:
                continue
            self._log.error(
                gate.origin.of("inputs"), f'the {gate.kind.upper()} gate "{name}" {fault}.', remedy
            )
        return frozenset(per_year & self.gates.keys())
