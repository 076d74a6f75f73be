"""Doubts where a further column, or a row of an equipment list, contradicts a layer's credit."""

import re
from collections.abc import Iterable, Iterator, Sequence

from riskflow.findings import comments, statuses, texts
from riskflow.findings.context import ScenarioContext, StudyContext
from riskflow.findings.credit_rules import OPERATORS, credited
from riskflow.findings.doubts import Doubt, credited_at
from riskflow.findings.quantities import HOW_MANY, Amount, amounts_in, ranges_among, unit_among, unit_of
from riskflow.findings.safeguards import is_among
from riskflow.findings.sensor_rules import sole_trip
from riskflow.study.further import DESIGN_PRESSURE, PROTECTS, Further, further_in
from riskflow.study.lists import tags_in, without_those_apart
from riskflow.study.loops import equipment_in, loop_of
from riskflow.study.model import Cause, Layer
from riskflow.study.names import tag_key, word_key
from riskflow.trace.lookalikes import of_one_loop, same_as

_FLOW = r"(?:(?:relie\w+|mass) )*(?:capacity|flow(?: ?rate)?|rate|load|(?:orifice )?area)"
_CAPACITY = re.compile(
    rf"(?:rated|certified|actual|installed|available|selected|valve|psv) {_FLOW}|(?:relie\w+ )?capacity|orifice area"
)
_LOAD = re.compile(
    rf"(?:required|req'?d|calculated|governing|scenario|case) {_FLOW}|{_FLOW} (?:required|needed)|(?:relie\w+ )?load"
    r"|relie\w+ rate"
)
_SIZE = r"((?:(?:orifice|disc|disk|nominal|vent) )?(?:diameter|dia|size|bore))"
_SIZE_NEEDED = re.compile(rf"(?:required|req'?d|calculated|min(?:imum)?) {_SIZE}|{_SIZE} (?:required|needed)")
_FITTED = r"(?:installed|selected|actual|fitted)"
_SET_AT = re.compile(r"(?:set|burst\w*) (?:pressure|point)|setpoint")
_ALARM_AT = re.compile(r"(?:alarm )?(?:set ?point|setting)|alarm (?:limit|value|point)")
_RESPONSE = re.compile(
    r"(?:(?:operator|corrective|required) )*(?:action|response)(?: required)?|final element|acts on"
)
_OPERATOR_ACTS = re.compile(r"(?i)\boperators? (?:\w+ ){0,2}(?:clos|shut|open|isolat)")
_BY_OTHER_MEANS = re.compile(
    r"(?i)\b(?:not|if|before|or|stops?|(?:manual|block|hand|isolation) valve|check|confirm|verif)"
)
_ON_A_MEASUREMENT = re.compile(
    r"(?i)(?!.*\b(?:no|not|independent|separate|deviation|discrepancy|compar\w+|differ\w*)\b)"
    r".*\b(?:on|from|off|uses|shares) (?:the )?([\w-]+(?: [\w-]+)??)(?:'s)? "
    r"(?:measurement|reading|signal|PV|transmitter)\b"
)
_A_CASE = re.compile(r"\b(?:case|scenario|cover(?:s|ed)|considered|sized for)\b")
_A_FLOW = re.compile(r"\b(?:(?:required|relie\w+|case|mass) )*(?:load|flow(?: ?rate)?|rate|case)\b")
_LEFT_OUT = re.compile(
    r"(?i)no|excluded|not (?:covered|considered|included|sized|assessed|evaluated)(?: for)?"
)
_ACCUMULATION = 1.1  # a further valve may be set a little above the design pressure
_REMEDY = "Correct the credit, or that cell."


def layer_doubt(
    s: ScenarioContext,
    a: StudyContext,
    code: str,
    layer: Layer,
    *cells: Further,
    pfd: float = 1,
    cause: str | None = None,
) -> Doubt:
    """The doubt that these cells raise about a layer. It is tried at `pfd`, under one cause or all."""
    message = f'"{layer.name}" is credited, but the study says "{"; ".join(map(str, cells))}".'
    return s.doubt(
        s.finding(code, message, _REMEDY, cells[0].address), credited_at([layer], pfd, cause), a.gates
    )


def layer_status(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a credited layer has a status that is not known to mean that it is in place."""
    for layer in (x for cause in s.entered.causes for x in cause.layers if x.further and x.pfd < 1):
        if layer.kind in ("modifier", "enabling") or layer.sif:
            continue
        said = list(statuses.statuses(layer.further))
        working = {loop_of(x.tag)._replace(suffix="") for x, y in said if y == statuses.IN_PLACE and x.tag}
        for cell in (x for x, y in said if y not in (statuses.IN_PLACE, statuses.PAPERWORK)):
            is_twin = loop_of(cell.tag)._replace(suffix="") in working
            is_twin = is_twin or ("standby" in word_key(layer.name) and word_key(cell.text) == "standby")
            if not (is_twin and re.search(r"(?i)spare|stand-?by", cell.text)):
                yield layer_doubt(s, a, "not-in-place", layer, cell)
                break


def _figures(header: re.Pattern[str], cells: Sequence[Further]) -> list[tuple[Amount, Further]]:
    return _amounts(x for x in cells if header.fullmatch(x.title))


def _amounts(cells: Iterable[Further]) -> list[tuple[Amount, Further]]:
    return [(y, x) for x in cells for y in amounts_in(x.text, unit_of(x))[:1]]


def _how_many(cells: Sequence[Further]) -> float:
    return max((x.value for x, _ in _figures(HOW_MANY, cells)), default=1.0)


def _overloaded(
    cells: Sequence[Further], loads: list[tuple[Amount, Further]]
) -> Iterator[tuple[Further, ...]]:
    """The cells by which a layer's relief devices together pass less than one of these loads."""
    for load, stated in loads:
        # A device may have a row, with its own capacity, for each case. The load's own row comes last, and counts.
        rated = sorted(_figures(_CAPACITY, cells), key=lambda x: x[1].address[:3] == stated.address[:3])
        each = {x.tag: (y.value, x) for y, x in rated if y.unit == load.unit}
        if each and load.value > 1.001 * _how_many(cells) * sum(value for value, _ in each.values()):
            yield *(x for _, x in each.values()), stated


def _too_small(cells: Sequence[Further]) -> Iterator[tuple[Further, ...]]:
    """The cells by which a layer's relief devices together pass less than the load, or open too late."""
    yield from _overloaded(cells, _figures(_LOAD, cells))
    sizes = [x for x in cells if not re.search(r"\d ?[/x×] ?\d", x.text)]  # 1 1/2 and 3x4 are not one figure
    for needed, stated in _figures(_SIZE_NEEDED, sizes):
        noun = re.sub(r"\b(?:required|req'?d|calculated|min(?:imum)?|needed)\b", "", stated.title).strip()
        fitted = re.compile(rf"(?:{_FITTED} )?{noun}|{noun} {_FITTED}")
        each = {x.tag: (y.value, x) for y, x in _figures(fitted, sizes) if y.unit == needed.unit}
        if each and needed.value**2 > 1.001 * _how_many(cells) * sum(value**2 for value, _ in each.values()):
            yield *(x for _, x in each.values()), stated
    for limit, stated in _figures(DESIGN_PRESSURE, cells):
        settings = [(y.value, x) for y, x in _figures(_SET_AT, cells) if y.unit == limit.unit]
        if settings and min(settings)[0] > _ACCUMULATION * limit.value > 0:
            yield min(settings)[1], stated


def _plant_in(said: Iterable[str]) -> set[tuple[str, str]]:
    loops = (loop_of(tag) for text in said for tag in equipment_in(text))
    return {(x.letters, x.number) for x in loops if len(x.letters) == 1 or x.letters == "TK"}


def relief_unequal(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a credited relief device is too small, is set too high, or is on other equipment."""
    for cause in s.entered.causes:
        for layer in (x for x in credited(cause, "relief") if x.further):
            if cells := next(_too_small(layer.further), None):
                yield layer_doubt(s, a, "comment-differs", layer, *cells)
            places = [x for x in layer.further if PROTECTS.fullmatch(x.title)]
            if theirs := _plant_in(x.text for x in places):
                nodes = (x.node or "" for x in texts.entries_of(s, a, cause))
                own = _plant_in([*nodes, *texts.words_of(texts.of_cause(s, a, cause))])
                if own.isdisjoint(theirs) and {x for x, _ in own} & {x for x, _ in theirs}:
                    yield layer_doubt(s, a, "comment-differs", layer, places[0])


def _is_its_case(words: str, s: ScenarioContext, a: StudyContext, cause: Cause) -> bool:
    """Whether these words of a header name the relief case that a cause gives rise to."""
    case = word_key(words)
    # A fire among the consequences is not the fire case.
    fields = ("cause",) if "fire" in case else ("cause", "deviation", "description", "consequence")
    said = (x.words for x in texts.of_cause(s, a, cause) if x.field in fields)
    return len(case) > 3 and any(case in word_key(x) for x in said)


def case_not_covered(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a column for this scenario's relief case says that a credited device does not cover it."""
    for cause in s.entered.causes:
        for layer in (x for x in credited(cause, "relief") if x.further):
            for cell in (x for x in layer.further if _LEFT_OUT.fullmatch(x.text) and _A_CASE.search(x.title)):
                if _is_its_case(_A_CASE.sub("", cell.title), s, a, cause):
                    yield layer_doubt(s, a, "comment-differs", layer, cell, cause=cause.name)


def case_too_large(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a column for this scenario's relief case has more flow than a credited device passes."""
    for cause in s.entered.causes:
        for layer in (x for x in credited(cause, "relief") if x.further):
            flows = ((x, _A_FLOW.sub("", x.title)) for x in layer.further if _A_FLOW.search(x.title))
            loads = [
                x for x, case in flows if not _LOAD.fullmatch(x.title) and _is_its_case(case, s, a, cause)
            ]
            if cells := next(_overloaded(layer.further, _amounts(loads)), None):
                yield layer_doubt(s, a, "comment-differs", layer, *cells, cause=cause.name)


def fed_by_the_cause(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a comment puts a credited alarm or loop on the measurement whose failure is the cause."""
    for cause, result in zip(s.entered.causes, s.result.causes, strict=True):
        layers = credited(cause, "bpcs", *OPERATORS)
        for layer in layers:
            # The cause's own row may speak of the layer by its tag.
            own = (*layer.tags, *tags_in(layer.name))
            on_row = (x for x in further_in(cause.origin) if any(same_as(y, own) for y in tags_in(x.text)))
            for cell in (*layer.further, *on_row):
                for words in filter(None, map(_ON_A_MEASUREMENT.match, comments.clauses([cell.text]))):
                    tags = tags_in(words[1])
                    is_tagged = any(same_as(x, result.tags) or of_one_loop(x, [*result.tags]) for x in tags)
                    if is_tagged or (
                        not tags and " " in words[1] and cause.name.lower().startswith(words[1].lower())
                    ):
                        yield layer_doubt(s, a, "similar-tags", layer, cell, cause=cause.name)


def alarm_out_of_range(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a credited alarm is set outside the range that is stated for its sensor."""
    for layer in dict.fromkeys(
        x for cause in s.entered.causes for x in credited(cause, *OPERATORS) if x.further
    ):
        for setting in (x for x in layer.further if _ALARM_AT.fullmatch(x.title)):
            for cell, low, high in ranges_among(layer.further):
                values = amounts_in(setting.text, unit_among(setting, layer.further))[:1]
                if any(x.unit == high.unit and not low.value <= x.value <= high.value for x in values):
                    yield layer_doubt(s, a, "comment-differs", layer, setting, cell)


def alarm_after_the_trip(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a credited alarm on the SIF's own variable is set beyond its Trip point."""
    layers = dict.fromkeys(x for cause in s.entered.causes for x in credited(cause, *OPERATORS) if x.further)
    f = a.sifs.get(s.entered.sif or "")
    if not (layers and f and (trip := sole_trip(f))):
        return
    way, variable = trip
    points = [x for x in amounts_in(comments.required(f, "trip_point")) if x.unit][:1]
    for layer in layers:
        alarms = [loop_of(x).letters for x in (*layer.tags, *tags_in(layer.name))]
        if not any(re.fullmatch(f"{variable[0]}I?A{way[0]}+", x, re.I) for x in alarms):
            continue
        for setting in (x for x in layer.further if _ALARM_AT.fullmatch(x.title)):
            for own, point in zip(
                amounts_in(setting.text, unit_among(setting, layer.further)), points, strict=False
            ):
                if own.unit == point.unit and (
                    own.value > point.value if way == "high" else own.value < point.value
                ):
                    yield layer_doubt(s, a, "comment-differs", layer, setting)


def acts_through_the_sif(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where all that a credited operator is said to operate is the SIF's own final elements."""
    in_sif = a.tags.named_under(s.entered.sif).values() if s.entered.sif else ()
    for layer in dict.fromkeys(
        x for cause in s.entered.causes for x in credited(cause, *OPERATORS) if x.further
    ):
        for cell in (
            x for x in layer.further if _RESPONSE.fullmatch(x.title) or _OPERATOR_ACTS.search(x.text)
        ):
            named = equipment_in(without_those_apart(cell.text))
            worked = [x for x in named if loop_of(x).is_valve or loop_of(x).is_machine]
            # One that is among its Tags is already in the joint tree.
            is_own = all(same_as(x, in_sif) and not same_as(x, layer.tags) for x in worked)
            if worked and is_own and not _BY_OTHER_MEANS.search(cell.text):
                yield layer_doubt(s, a, "similar-tags", layer, cell)


def layer_of_another_node(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where the HAZOP has a credited relief device, alarm or loop only under the node of another vessel."""
    for cause in s.entered.causes:
        entries = texts.entries_of(s, a, cause)
        listed = [x for entry in entries for x in entry.safeguards]
        for layer in (
            x for x in credited(cause, "relief", "alarm", "bpcs") if entries and not is_among(x, listed)
        ):
            others = [
                x for tag in (*layer.tags, *tags_in(layer.name)) for x in a.safeguarded.get(tag_key(tag), ())
            ]
            theirs = _plant_in(x.node or "" for x in others)
            own = _plant_in([*(x.node or "" for x in entries), *texts.words_of(texts.of_cause(s, a, cause))])
            if own and theirs and own.isdisjoint(theirs):
                message = f'"{layer.name}" is credited, but the HAZOP has it only under "{others[0].node}".'
                remedy = "Correct the tag, or add it to the safeguards of this scenario's HAZOP entry."
                finding = s.finding("not-in-place", message, remedy, layer.address)
                yield s.doubt(finding, credited_at([layer], 1, cause.name), a.gates)


RULES = (
    layer_status,
    relief_unequal,
    case_not_covered,
    case_too_large,
    fed_by_the_cause,
    alarm_out_of_range,
    alarm_after_the_trip,
    acts_through_the_sif,
    layer_of_another_node,
)
