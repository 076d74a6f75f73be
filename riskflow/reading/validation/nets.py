"""The Nets, Places, Transitions and Arcs tables."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence

from riskflow.notation import listing, sci
from riskflow.reading.layout.records import Record
from riskflow.reading.log import Log
from riskflow.reading.validation.event_trees import StepNames
from riskflow.reading.validation.index import Index
from riskflow.study.consequences import EXPONENTIAL, FIXED, IMMEDIATE, Net, Place, Transition
from riskflow.study.names import id_key
from riskflow.tables import Table
from riskflow.tables.consequences import ARCS, NETS, PLACES, TRANSITIONS

HISTORIES = 100_000
MOST_NODES = 500  # places, and as many transitions
_TAKES = {IMMEDIATE: {"weight", "priority"}, EXPONENTIAL: {"rate", "delay"}, FIXED: {"delay", "weight"}}
Arcs = dict[tuple[str, str], dict[str, int]]  # by transition and role, and then by place


def read_nets(
    rows: Mapping[Table, list[Record]], names: StepNames, outcome: Callable[[str, Record, str], str]
) -> Iterator[Net]:
    """The Petri nets that the tables describe. `outcome` resolves the name in a record's field."""
    log = names.log
    parts = [(table, record) for table in (PLACES, TRANSITIONS, ARCS) for record in rows[table]]
    implied = {id_key(r["net"]): r for _, r in reversed(parts) if r["net"]}
    unnamed = [Record(r.address, {"net": "Net"}) for _, r in parts[:1]]
    nets = Index("net", rows[NETS] or list(implied.values())[::-1] or unnamed, log, "net")
    own: dict[tuple[str | None, Table], list[Record]] = defaultdict(list)
    for table, record in parts:
        if record["net"]:
            own[nets.resolve(record["net"], record.at("net"), "Nets"), table].append(record)
        elif len(nets) == 1:
            own[next(nets.names), table].append(record)
        else:
            log.error(
                record.at("net"), "the study has several nets, and this row names none.", "Enter its Net."
            )
    for record in nets:
        name = record["net"]
        if max(len(own[name, PLACES]), len(own[name, TRANSITIONS])) > MOST_NODES:
            message = f'the net "{name}" passes the limit of {MOST_NODES} places, or as many transitions.'
            log.error(record.address, message, "Split it.")
            continue
        nodes = Index("place or transition", own[name, PLACES] + own[name, TRANSITIONS], log)
        places = tuple(
            Place(r["id"], r["tokens"] or 0, r["outcome"] and outcome(r["outcome"], r, "outcome"), r.origin)
            for r in own[name, PLACES]
        )
        arcs = _arcs(own[name, ARCS], nodes, {place.id for place in places}, log)
        transitions = [_transition(r, arcs, log) for r in own[name, TRANSITIONS]]
        if not (places and transitions and own[name, ARCS]) and not log.names_missing:
            message = f'the net "{name}" lacks places, transitions or arcs.'
            log.error(
                record.address, message, 'Enter them on sheets named "Places", "Transitions" and "Arcs".'
            )
        _check_weights(own[name, TRANSITIONS], transitions, log)
        _check_units(name, own[name, TRANSITIONS], log)
        description = record["description"] if rows[NETS] else None
        how = bool(record["simulate"]), record["histories"] or HISTORIES
        yield Net(name, description, names.start(record), places, tuple(transitions), *how, record.origin)


def _arcs(records: Sequence[Record], nodes: Index, places: set[str], log: Log) -> Arcs:
    arcs: Arcs = defaultdict(dict)
    for r in records:
        tail, head = (
            r[end] and nodes.resolve(r[end], r.at(end), "Places or Transitions") for end in ("from", "to")
        )
        if not (tail and head):
            continue
        inhibits = r["kind"] == "inhibitor"
        if (tail in places) == (head in places) or (inhibits and head in places):
            remedy = "An arc joins a place and a transition. An inhibitor runs from the place."
            log.error(r.at("from"), f'there can be no such arc from "{tail}" to "{head}".', remedy)
            continue
        place, key = (
            (head, (tail, "out")) if head in places else (tail, (head, "inhibitor" if inhibits else "in"))
        )
        if place in arcs[key]:
            log.error(r.at("from"), "this arc is listed twice.", "Keep one, with a Weight.")
        arcs[key][place] = r["weight"] or 1
    return arcs


def _transition(r: Record, arcs: Arcs, log: Log) -> Transition:
    name, kind = r["id"], r["kind"]
    given = [field for field in ("rate", "delay", "weight", "priority") if r.given(field)]
    for field in given if kind else ():
        if field not in _TAKES[kind]:
            remedy = "Clear the cell, or change its Kind. Timed transitions compete by their times alone."
            log.error(r.at(field), f"a transition that is {kind} takes no {TRANSITIONS[field].name}.", remedy)
    if kind in (EXPONENTIAL, FIXED) and len(_TAKES[kind].intersection(given) - {"weight"}) != 1:
        needed = "a Delay" if kind == FIXED else "a Rate or a mean Delay, and not both"
        log.error(r.at("delay"), f'"{name}" needs {needed}.', 'Enter it with its unit, as in "30 s".')
    delay = 1 / r["rate"] if r["rate"] else r["delay"]
    weight = 1.0 if r["weight"] is None else r["weight"]
    ends = arcs[name, "in"], arcs[name, "out"], arcs[name, "inhibitor"]
    return Transition(name, kind, delay, weight, r["priority"] or 1, *ends, r["reference"], r.origin)


def _check_weights(records: Sequence[Record], transitions: Sequence[Transition], log: Log) -> None:
    """Check the weights of competing transitions. They are only shares, but get taken for probabilities."""
    weighed = {r["id"] for r in records if r.given("weight")}
    rivals: dict[object, list[Transition]] = defaultdict(list)
    for item in transitions:
        for place in item.inputs if item.kind == IMMEDIATE else ():
            rivals[place, item.priority].append(item)
    for group in {tuple(item.id for item in group): group for group in rivals.values()}.values():
        names, total = listing(f'"{item.id}"' for item in group), math.fsum(item.weight for item in group)
        source, blank = group[0].origin.of("weight"), [item for item in group if item.id not in weighed]
        if blank and len(blank) < len(group):
            message = f"{names} compete for a token, and only some have a Weight."
            log.error(blank[0].origin.of("weight"), message, "Give each its own, such as 0.1 and 0.9.")
        elif not total:
            log.error(source, f"all that could take this token have a Weight of 0: {names}.", "Raise one.")
        elif max(item.weight for item in group) < 1 and abs(total - 1) > 1e-6 and _is_choice(group):
            message = f"The weights of {names} add up to {sci(total)}, and were scaled to add up to 1."
            remedy = "If they are probabilities, add a transition for the rest."
            log.remark("net-weights", group[0].id, source, message, remedy)


def _is_choice(group: Sequence[Transition]) -> bool:
    return all((x.inputs, x.inhibitors) == (group[0].inputs, group[0].inhibitors) for x in group)


def _check_units(name: str, records: Sequence[Record], log: Log) -> None:
    timed = [(r, field) for r in records for field in ("rate", "delay") if r[field]]
    bare = [r.at(field) for r, field in timed if field in r.unitless]
    if bare and len(bare) < len(timed):
        message = "Some of its times have a unit and some have none. Those were taken as hours, or per hour."
        log.remark("net-units", name, bare[0], message, "Write the unit of each.")
