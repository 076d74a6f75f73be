"""The Event trees table, and the start of an event tree or a net."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from difflib import get_close_matches

import networkx as nx

from riskflow.notation import listing
from riskflow.reading.layout.records import Record, parse
from riskflow.reading.log import Log
from riskflow.reading.validation.index import Index
from riskflow.study.consequences import EventTree, Start, Step
from riskflow.study.model import Study
from riskflow.study.names import id_key, suggest
from riskflow.tables.values.basic import FREQUENCY, PROBABILITY

MOST_SEQUENCES = 1024
_FAILURE = re.compile(r"(?i)fail|unavail|\bnot\b|\bno\b|\blost\b|\bloss\b|défaill|échec|versag|ausfall")
_SUCCESS = re.compile(
    r"(?i)\bwork|succe|operates|\bcloses|\bopens|\bavailable|isolate[sd]|\btrips|respond|detect(s|ed)|\bstops|\bholds"
)


@dataclass
class StepNames:
    """What a Start or a Probability may name. A name wins over a number, since a scenario may be called 1."""

    study: Study
    log: Log

    def __post_init__(self) -> None:
        study = self.study
        self._scenarios = {id_key(name): name for name in study.scenarios}
        self._nodes = {id_key(name): name for name in (*study.gates, *study.events, *study.sifs)}

    def _is_frequency(self, name: str) -> bool:
        event = self.study.events.get(name)
        return name in self.study.frequency_gates or bool(event and event.frequency)

    def start(self, record: Record) -> Start | None:
        """The scenario, gate or frequency in a row's Start; None if the cell is empty."""
        if not record["start"]:
            return None
        cell, unit = record["start"]
        source, key = str(cell.address), id_key(cell.text)
        scenario, node = self._scenarios.get(key), self._nodes.get(key)
        if scenario and node and self._is_frequency(node):
            self.log.error(source, f'"{cell.text}" is both a scenario and a gate.', "Rename one of them.")
        elif scenario and FREQUENCY.could_be(cell):
            message = f'The Start "{cell.text}" was taken for the scenario, and not for a frequency.'
            self.log.remark("start-name", scenario, source, message, 'For a frequency, add "/yr".')
        elif node and not scenario and not self._is_frequency(node):
            message = f'"{node}" gives a probability, and a Start is a frequency.'
            self.log.error(source, message, "Give its tree an initiating event, or make it a Step.")
        if scenario or node:
            return Start(scenario, None if scenario else node, None, source)
        if cell.fault or FREQUENCY.could_be(cell):
            return Start(None, None, parse("Start", FREQUENCY, cell, unit, self.log), source)
        self._unknown("scenario or gate", cell.text, source)
        return Start(None, None, None, source)

    def chance(self, record: Record) -> tuple[float | None, str | None]:
        """A step's probability, or else the name of the gate, event or SIF that gives it."""
        if not record["probability"]:
            return None, None
        cell, unit = record["probability"]
        node = self._nodes.get(id_key(cell.text))
        if cell.fault or (PROBABILITY.could_be(cell) and not (node and re.search("[a-df-z]", id_key(node)))):
            if node:
                self.log.error(
                    cell.address, f'"{node}" is both a number and a name.', "Rename the gate or event."
                )
            return parse("Probability", PROBABILITY, cell, unit, self.log), None
        if node is None:
            self._unknown("gate, event or SIF", cell.text, cell.address)
        elif self._is_frequency(node) or (node in self.study.sifs and not self.study.sifs[node].low_demand):
            message = f'"{node}" gives a frequency, and a step needs a probability.'
            self.log.error(cell.address, message, "Start the tree from it, or from its scenario.")
        return None, node

    def _unknown(self, noun: str, name: str, source: object) -> None:
        if not self.log.names_missing:
            known = (*self._scenarios.values(), *self._nodes.values())
            self.log.error(source, f'unknown {noun} "{name}".', f"{suggest(name, known)}Correct the name.")


def read_event_trees(
    records: list[Record], names: StepNames, outcome: Callable[[str, Record, str], str]
) -> Iterator[EventTree]:
    """The event trees that the rows describe. `outcome` resolves the name in a record's field."""
    trees: dict[str, list[Record]] = defaultdict(list)
    for record in records:
        if record["tree"] and record["id"]:
            trees[id_key(record["tree"])].append(record)
    log = names.log
    for rows in trees.values():
        name, index = rows[0]["tree"], Index("step", rows, log)
        steps = {row["id"]: _step(row, index, names, outcome) for row in index}
        stating = [row for row in rows if row["start"]]
        for row in stating[1:]:
            if id_key(row["start"][0].text) != id_key(stating[0]["start"][0].text):
                message = f'the event tree "{name}" has another Start at {stating[0].at("start")}.'
                log.error(row.at("start"), message, "State it once, or give this tree another name.")
        if not any(row.given("start") for row in rows):
            remedy = "Enter a scenario, a gate or a frequency."
            log.error(rows[0].at("start"), f'the event tree "{name}" has no Start.', remedy)
        if stating and (start := names.start(stating[0])):
            description = next(filter(None, (row["description"] for row in rows)), None)
            yield EventTree(name, description, start, _in_order(steps, log), rows[0].origin)


def _step(row: Record, steps: Index, names: StepNames, outcome: Callable[[str, Record, str], str]) -> Step:
    log, name = names.log, row["id"]
    probability, gate = names.chance(row)
    given = tuple(field for field in ("yes", "no", "fails", "works") if row.given(field))
    is_barrier = given == ("fails", "works")
    if not is_barrier and given != ("yes", "no"):
        remedy = 'Fill in "If yes" and "If no", or else "If it fails" and "If it works".'
        log.error(row.at("id"), f'the step "{name}" needs exactly two ways on.', remedy)
    elif (
        not is_barrier
        and not _FAILURE.search(name)
        and (gate in names.study.sifs or (gate and _SUCCESS.search(name)))
    ):
        message = f'"{gate}" gives the probability of a failure, and "yes" to "{name}" may mean success.'
        log.error(row.at("yes"), message, 'Use the columns "If it fails" and "If it works" for this step.')
    elif is_barrier and 0.5 < (probability or 0) < 1:
        message = f'"{name}" is taken to fail with a probability of {probability:g}.'
        remedy = "If that is how often it works, enter 1 minus it."
        log.remark("likely-failure", name, row.at("probability"), message, remedy)
    elif (
        not is_barrier
        and 0 < (probability or 0) <= 0.1
        and _SUCCESS.search(name)
        and not _FAILURE.search(name)
    ):
        message = f'"{name}" is taken to be true with a probability of only {probability:g}.'
        remedy = 'If that is a PFD, use the columns "If it fails" and "If it works".'
        log.remark("likely-failure", name, row.at("probability"), message, remedy)
    for field in (field for field in given if row[field] and not steps.find(row[field])):
        others = {id_key(other): other for other in steps.names if other != name}
        if close := get_close_matches(id_key(row[field]), others, 1, 0.87):
            message = (
                f'"{row[field]}" is taken for an outcome, and is much like the step "{others[close[0]]}".'
            )
            log.remark("near-step", row[field], row.at(field), message, "Correct it, or rename it.")
    if row["tags"] and (gate or not is_barrier):
        remedy = 'Use "If it fails" and "If it works", with a number. A gate or a SIF has its own tags.'
        log.error(row.at("tags"), "only a barrier whose Probability is a number takes Tags.", remedy)
    ways = [steps.find(row[field]) or outcome(row[field], row, field) for field in given if row[field]]
    then, otherwise = [*ways, "", ""][:2]
    return Step(
        name, probability, gate, then, otherwise, is_barrier, row["tags"] or (), row["reference"], row.origin
    )


def _in_order(steps: dict[str, Step], log: Log) -> dict[str, Step]:
    graph: nx.MultiDiGraph[str] = nx.MultiDiGraph()
    graph.add_nodes_from(steps)
    graph.add_edges_from((s.id, way) for s in steps.values() for way in (s.then, s.otherwise) if way in steps)
    if not nx.is_directed_acyclic_graph(graph):
        cycle = [edge[0] for edge in nx.find_cycle(graph)]
        message = f"these steps form a cycle: {' → '.join([*cycle, cycle[0]])}."
        log.error(steps[cycle[0]].origin, message, "An event tree cannot go back. A Petri net can.")
        return steps
    first, *others = (name for name in steps if not graph.in_degree(name))
    if others:
        message = (
            f"no step leads to {listing(f'“{name}”' for name in others)}, and the tree begins at “{first}”."
        )
        log.error(steps[others[0]].origin.of("id"), message, "Correct the spelling where it should follow.")
    rows = {name: number for number, name in enumerate(steps)}
    order = list(nx.lexicographical_topological_sort(graph, key=rows.__getitem__))
    sequences: dict[str, int] = {}
    for name in reversed(order):
        sequences[name] = sequences.get(steps[name].then, 1) + sequences.get(steps[name].otherwise, 1)
    if sequences[first] > MOST_SEQUENCES:
        message = f"the event tree has more than the limit of {MOST_SEQUENCES:,} sequences."
        log.error(
            steps[first].origin, message, "Join barriers in a fault tree, and use its gate as one step."
        )
    return {name: steps[name] for name in order}
