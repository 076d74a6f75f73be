"""Finds scenarios that describe one consequence in different words, and sums them as one scenario."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import networkx as nx

from riskflow.notation import listing
from riskflow.study.model import Cause, Criterion, Scenario, Study
from riskflow.study.names import tag_key, word_key

_CAUSED = re.compile(
    r"(?is)\b(?:due to|caused by|because|owing to|following|as a result of|after|upon|when)\b.*"
)
_LEADS = re.compile(r"(?is).*?\b(?:leads? to|leading to|results? in|resulting in|causes|causing)\b")
_EQUIPMENT = re.compile(r"(?<![\w-])(?!H2|CO2|NH3|SO2|Cl2|N2|O2)(?:\d+-?)?[A-Z]{1,4}-?\d+(?:-\d+)?[A-Z]?\b")
_EVENTS = {
    "rupture": r"ruptur|burst|over-?pressur|rotura|catastrophic fail|fails catastroph",
    "overfill": r"over-?f[il]|overtop|débord|sobrellen|transbord",
    "explosion": r"explo[sd]|\bvce\b|deflagrat|bleve",
    "runaway": r"runaway|decomposit",
}
_OUTCOMES = {
    "release": r"releas|leak|spill|loss of (?:primary )?containment|\blop?c\b",
    "fire": r"fire\b|ignit|incend",
}
_IDLE = frozenset(
    {"scen", "lopa", "case", "item", "and", "the", "with", "then", "pote", "poss", "coul", "into", "from"}
    | {"this", "that", "for", "its", "lead", "caus", "resu", "fata", "inju", "mult", "sing", "pers", "oper"}
)
_STEM = 4  # letters
_ALIKE, _ALIKE_ACROSS_SIFS = 0.5, 0.6  # the share of their words that two texts have in common


class _Wording(NamedTuple):
    equipment: frozenset[str]
    events: frozenset[str]
    words: frozenset[str]
    labels: frozenset[str]  # lone letters and numbers, as in "Tank A"


def one_consequence(study: Study) -> list[tuple[str, ...]]:
    """The sets of scenarios whose words suggest one consequence, within a SIF, a node or one vessel."""
    texts = {entry.id: entry.consequence for entry in study.hazop}
    wordings = {x.id: _wordings(x, texts) for x in study.scenarios.values() if x.criteria}
    nodes = {entry.id: entry.node for entry in study.hazop}
    near: dict[tuple[str, str], list[Scenario]] = defaultdict(list)
    for name, found in wordings.items():
        scenario = study.scenarios[name]
        places = {("SIF", sif) for sif in scenario.sifs} | {
            ("tag", x) for own in found for x in own.equipment
        }
        places |= {("node", node) for entry in scenario.hazop if (node := nodes.get(entry))}
        for place in places:
            near[place].append(scenario)
    graph: nx.Graph[str] = nx.Graph()
    for (kind, _), scenarios in near.items():
        for first, second in combinations(scenarios, 2):
            pairs = [(a, b) for a in wordings[first.id] for b in wordings[second.id]]
            limits = _common_criteria([first, second])
            is_same_limit = any(len({x.tolerable_frequency for x in own}) == 1 for own in limits)
            if limits and any(_is_alike(*pair, is_same_limit, kind) for pair in pairs):
                graph.add_edge(first.id, second.id)
    order = {name: number for number, name in enumerate(study.scenarios)}
    sets = (tuple(sorted(names, key=order.__getitem__)) for names in nx.connected_components(graph))
    return sorted(
        (x for x in sets if any(study.scenarios[name].sifs for name in x)), key=lambda x: order[x[0]]
    )


def _wordings(scenario: Scenario, consequences: dict[str, str]) -> list[_Wording]:
    """The wordings of a scenario's Description or, with none, of its name and its HAZOP consequences."""
    others = [scenario.id, *map(consequences.get, scenario.hazop)]
    return [
        _wording(x) for x in dict.fromkeys([scenario.description] if scenario.description else others) if x
    ]


def _wording(text: str) -> _Wording:
    text = _CAUSED.sub("", text).strip() or text
    equipment = frozenset(
        map(tag_key, _EQUIPMENT.findall(_LEADS.sub("", text, count=1)) or _EQUIPMENT.findall(text))
    )
    rest = _EQUIPMENT.sub(" ", _LEADS.sub("", text, count=1).strip() or text)
    labels = frozenset(re.findall(r"\b(?:[A-Z]|\d+)\b", rest))
    rest, meanings = rest.lower(), set()
    for meaning, words in (_EVENTS | _OUTCOMES).items():
        rest, found = re.subn(rf"\w*(?:{words})\w*", " ", rest)
        meanings |= {meaning} if found else set()
    stems = {word[:_STEM] for word in re.findall(r"[^\W\d_]{3,}", rest)} - _IDLE
    return _Wording(equipment, frozenset(meanings & _EVENTS.keys()), frozenset(stems | meanings), labels)


def _is_alike(first: _Wording, second: _Wording, is_same_limit: bool, common: str) -> bool:
    """Whether two wordings seem to describe one consequence.

    `common` is what else their scenarios have in common: a SIF, a tag or a node.
    """
    is_elsewhere = first.equipment and second.equipment and first.equipment.isdisjoint(second.equipment)
    if is_elsewhere or not (first.words and second.words):
        return False
    if first.words == second.words:
        is_apart = first.labels and second.labels and first.labels != second.labels
        return not is_apart and (common == "SIF" or is_same_limit)
    share = len(first.words & second.words) / len(first.words | second.words)
    is_one_event = not first.events.isdisjoint(second.events)
    if common == "SIF":
        is_within = first.words <= second.words or second.words <= first.words
        return is_same_limit and (is_one_event or is_within or share >= _ALIKE)
    return is_same_limit and ((is_one_event and common == "tag") or share >= _ALIKE_ACROSS_SIFS)


def _common_criteria(scenarios: Sequence[Scenario]) -> list[list[Criterion]]:
    """For each category that they all have, the criterion of each."""
    by_category = [{x.category or "safety": x for x in scenario.criteria} for scenario in scenarios]
    return [
        [own[name] for own in by_category] for name in by_category[0] if all(name in x for x in by_category)
    ]


def summed(scenarios: Sequence[Scenario]) -> Scenario:
    """One scenario with all their causes, each counted once, and their highest tolerable frequency."""
    worst: dict[object, Cause] = {}
    for scenario, cause in ((x, cause) for x in scenarios for cause in x.causes):
        own = replace(cause, name=f"{scenario.id}: {cause.name}", sif=cause.sif or scenario.sif)
        key = word_key(cause.name), cause.frequency, cause.gate, own.sif
        worst[key] = max(worst.get(key, own), own, key=lambda x: math.prod(layer.pfd for layer in x.layers))
    sifs = dict.fromkeys(cause.sif for cause in worst.values())
    return replace(
        scenarios[0],
        id=listing(scenario.id for scenario in scenarios),
        criteria=tuple(max(own, key=lambda x: x.tolerable_frequency) for own in _common_criteria(scenarios)),
        sif=next(iter(sifs)) if len(sifs) == 1 else None,
        sifs=tuple(filter(None, sifs)),
        causes=tuple(worst.values()),
        members=tuple(scenario.id for scenario in scenarios),
    )


def stated_sums(study: Study) -> Iterator[Scenario]:
    """The sums that the study asks for, by saying that its criterion is for each consequence."""
    for names in one_consequence(study) if study.settings.criterion_basis == "consequence" else ():
        yield summed([study.scenarios[name] for name in names])
