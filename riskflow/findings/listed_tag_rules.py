"""Doubts where one row of a list joins a SIF's equipment to a cause's or a layer's.

A cell that holds only tags is taken to connect them to its row, unless its header is known to say otherwise.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from riskflow.findings.context import ScenarioContext, StudyContext
from riskflow.findings.credit_rules import OPERATORS, credited, is_loop
from riskflow.findings.doubts import Doubt, credited_at
from riskflow.findings.layer_column_rules import layer_doubt
from riskflow.findings.similar_tag_rules import shared_with, tags_of
from riskflow.results.findings import Finding
from riskflow.results.lopa import CauseResult, LayerResult
from riskflow.study.further import Further, further_in
from riskflow.study.lists import is_tag, split_tags, tags_in, without_those_apart
from riskflow.study.loops import equipment_in, loop_of
from riskflow.study.names import tag_key
from riskflow.trace.lookalikes import of_one_loop, same_as

_SENSOR = r"(?:transmitter|sensor|instrument|measurement|signal|device|element)"
_FED_BY = re.compile(
    rf"(?:(?:alarm|signal|pv) )?(?:(?:source|input|initiator|(?:initiating|measuring|field|sensing)(?= ))"
    rf"(?: {_SENSOR})?|transmitter|sensor"
    r"|(?:derived|fed|taken|driven|signal|input|pv|measurement) (?:from|by))(?: tag)?"
)
_CONTROLLER = re.compile(r"(?:controller|plc|cpu|processor)(?: (?:name|id|no|tag))?")
_NO_CONNECTION = re.compile(
    r"compar|deviat|discrep|cross|check|back-?up|spare|similar|same as|identical|duplicate|copy|independ|separate"
    r"|divers|relat|assoc|\bref|\bsee\b|other|next|previous|former|\bold\b|replac|adjacent|near|stream|\bfrom line"
    r"|parallel|trip|\bsi[fs]\b|\bipf|\besd|interlock|shutdown|protect|safeguard|\bipl|layer|pre-?alarm|cause"
    r"|initiating event|effect|demand|track|overrid|forced|permissive|suppress|bypass|isolat|block|\bp&id|drawing"
    r"|comment|note|remark|descr|service|location|verif|confirm|indicat|monitor|diagnos"
)


def _connected(cell: Further) -> list[str]:
    """The sensors, valves and controllers to which a cell connects its row."""
    if _FED_BY.fullmatch(cell.title):
        tags = equipment_in(without_those_apart(cell.text))
    elif (
        len(cell.text) > 60
        or _NO_CONNECTION.search(cell.title)
        or not all(map(is_tag, tags := split_tags(cell.text)))
    ):
        return []
    return [x for x in tags if len(loop_of(x).letters) > 1 and not loop_of(x).is_machine]


def _links(cells: Iterable[Further], others: Iterable[str]) -> Iterator[tuple[Further, list[str]]]:
    """Each cell that connects its row to some of these tags, with those."""
    others = list(others)
    for cell in cells:
        if tags := [y for x in _connected(cell) for y in same_as(x, others)]:
            yield cell, tags


def _finding(s: ScenarioContext, name: str, cell: Further, tags: list[str]) -> Finding:
    message = (
        f'"{name}" is treated as independent of {s.entered.sif}, but {cell.tag or "its row"} has "{cell}".'
    )
    remedy = "Give the SIF its own equipment, or correct that cell."
    return replace(s.finding("similar-tags", message, remedy, cell.address), tags=tuple(tags))


def cause_connected(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a list gives the loop whose failure is the cause a sensor or a valve of the SIF."""
    in_sif = a.tags.named_under(s.entered.sif).values() if s.entered.sif else ()
    for cause, result in zip(s.entered.causes, s.result.causes, strict=True):
        # What is among the cause's Tags is already in the joint tree.
        apart = (x for x in in_sif if not same_as(x, result.tags))
        for cell, tags in _links((x for x in cause.listed if x.tag), apart) if cause.listed else ():
            yield Doubt(_finding(s, cause.name, cell, tags), shared_with(s, cause.name, [result], tags))


def sif_connected(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where the row of a SIF's sensor or valve connects it to the loop of a cause or a credited layer."""
    for row in a.study.sifs[s.entered.sif].subsystems if s.entered.sif else ():
        cells = (*further_in(row.origin), *(x for x in row.listed if same_as(x.tag, row.tags)))
        for cell, named in ((x, y) for x in cells if (y := _connected(x))):
            tags = same_as(cell.tag, row.tags) or list(row.tags)
            named = [x for x in named if not same_as(x, a.tags.named_under(s.entered.sif or "").values())]
            for cause in s.result.causes if tags and named else ():
                layers = (
                    x for x in cause.layers if x.pfd < 1 and not x.sif and x.kind in ("bpcs", *OPERATORS)
                )
                users: list[CauseResult | LayerResult] = [cause, *layers]
                for user in users:
                    if _overlap(tags_of(user), named):
                        reading = shared_with(s, cause.name, [user], tags)
                        yield Doubt(_finding(s, user.name, cell, tags), reading)


def _overlap(own: list[str], named: list[str]) -> bool:
    """Whether two lists of tags have one in common, or one has the sensor of the other's controller or alarm."""
    return any(same_as(x, named) or of_one_loop(x, named) for x in own) or any(
        of_one_loop(x, own) for x in named
    )


def layer_connected(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a column connects a credited alarm or loop to the SIF's equipment, or to the cause's sensor."""
    in_sif = a.tags.named_under(s.entered.sif).values() if s.entered.sif else ()
    for cause, result in zip(s.entered.causes, s.result.causes, strict=True):
        for layer in (x for x in credited(cause, "bpcs", *OPERATORS) if x.further):
            for cell in layer.further:
                # One that is among its Tags is already in the joint tree.
                tags = [x for x in _connected(cell) if not same_as(x, layer.tags)]
                sensors = [x for x in tags if loop_of(x).is_sensor]
                if any(same_as(x, in_sif) for x in tags) or _overlap(list(result.tags), sensors):
                    yield layer_doubt(s, a, "similar-tags", layer, cell, cause=cause.name)


def cause_feeds_a_layer(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where the row of the sensor whose loop is the cause connects it to a credited alarm or loop."""
    for cause in (x for x in s.entered.causes if x.listed):
        cells = [x for x in cause.listed if loop_of(x.tag).is_sensor and x.tag]
        for layer in credited(cause, "bpcs", *OPERATORS):
            own = (*layer.tags, *tags_in(layer.name))
            for cell, tags in (x for x in _links(cells, own) if not same_as(x[0].tag, own)):
                message = f'"{layer.name}" is treated as independent of {cell.tag}, which has "{cell}".'
                finding = s.finding(
                    "similar-tags", message, "Correct the credit, or that cell.", cell.address
                )
                yield s.doubt(
                    replace(finding, tags=tuple(tags)), credited_at([layer], 1, cause.name), a.gates
                )


def _controllers(cells: Iterable[Further]) -> dict[str, Further]:
    """The cells that name the controller to which a signal is wired, by its key."""
    named = (x for x in cells if x.tag and x.subject != "alarms" and _CONTROLLER.fullmatch(x.title))
    return {tag_key(x.text): x for x in named if re.search(r"[A-Za-z].*\d", x.text)}


def on_one_controller(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a list wires a part of the SIF to the controller of the loop whose failure is the cause."""
    rows = a.study.sifs[s.entered.sif].subsystems if s.entered.sif else ()
    for cause, result in zip(s.entered.causes, s.result.causes, strict=True):
        theirs = _controllers(cause.listed) if cause.listed and is_loop(cause) else {}
        for row in rows if theirs else ():
            hosts = {tag: _controllers(x for x in row.listed if same_as(x.tag, [tag])) for tag in row.tags}
            # A signal that also goes to another controller may only be repeated to this one.
            tags = [tag for tag, own in hosts.items() if own and own.keys() <= theirs.keys()]
            if tags and not all(same_as(x, result.tags) for x in tags):
                cell = next(iter(hosts[tags[0]].values()))
                yield Doubt(_finding(s, cause.name, cell, tags), shared_with(s, cause.name, [result], tags))


RULES = (cause_connected, sif_connected, layer_connected, cause_feeds_a_layer, on_one_controller)
