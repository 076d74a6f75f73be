"""Finds the cause and effect matrices on a sheet, with the causes down the side or across the top."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from riskflow.reading.shapes.trip_marks import (
    COMMAND,
    Meaning,
    is_mark,
    kind_of_effect,
    legend_in,
    meaning_of,
    names_output,
    tags_of_effect,
)
from riskflow.sheets.cells import Cell, Row, Sheet
from riskflow.study.lists import SIF_TAG
from riskflow.study.loops import equipment_in, loop_of

_MOST_HEADINGS = 12  # lines above the first cause
_CODE = re.compile(r"(?i)(?!xx|cl|op|tr|st)[a-z]{2}")
_OF_AN_EFFECT = re.compile(r"(?i)(?:time )?delay(?: ?\(\w+\))?|[DE]TT ?/ ?[DE]TT|trip principle")
_TITLES = {  # the first that fits counts
    "sif": r"(?:sif|ipf|fis|safety (?:instrumented )?function|function|interlock)(?: (?:no|id|tag|ref|number|name))?",
    "trip_point": r"(?:trip )?(?:set ?point|setting|sp)(?: value)?|trip (?:point|value|level|limit)|consigna",
    "safe_state": r"(?:action )?(?:process )?safe state",
    "action": r"(?:(?:output|trip|executive) )?actions?",
    "reset": r"reset(?: type)?",
    "tag": r"(?:(?:cause|input|initiator|initiating|sensor|instrument|effect|output) )?tags?(?: (?:no|number|s))?"
    r"|initiators?|sensors?|inputs?|instruments?",
    "reference": r"p ?ids?(?: no| ref)?|drawing(?: no)?|dwg|(?:lopa|hazop) ref|ref|fail(?:ure)? (?:position|action)"
    r"|(?:notes?|remarks?|comments?)",
    "other": r"(?:(?:cause|effect|sif|trip|service) )?(?:description|name)|causes?|effects?|causes? effects?|service"
    r"|voting|vote|no|item|id|rev|(?:target )?sil|units?|type|signal|range|(?:time )?delay|outputs?|equipment"
    r"|final elements?|location|area"
    r"|(?:bypass|override|mos)(?: (?:fitted|allowed|permitted|provided|available))?",
}


class Effect(NamedTuple):
    """One effect of a matrix, with the cells that head it."""

    tags: tuple[str, ...]
    name: str
    action: str | None
    kind: Meaning
    cells: tuple[Cell, ...]
    notes: tuple[tuple[str, Cell], ...] = ()  # its cells in lines with a title of their own, after that title


class Trip(NamedTuple):
    """One cause of a matrix. Its labels and marks are by column, as if the causes ran down the side."""

    labels: dict[int, Cell]
    marks: dict[int, Cell]


@dataclass(frozen=True)
class Chart:
    """One cause and effect matrix. `titles` head the causes' labels, and `fields` says what each means."""

    titles: Mapping[int, Cell]
    fields: Mapping[int, str]
    effects: Mapping[int, Effect]
    trips: Sequence[Trip]
    legend: dict[str, str]

    def labels(self, trip: Trip, field: str) -> list[Cell]:
        """A cause's cells under the titles that have this meaning."""
        return [cell for n, cell in trip.labels.items() if self.fields.get(n) == field]

    def initiators(self, trip: Trip) -> list[str]:
        """A cause's tags: those under a title such as "Tag", or else the sensors that its words mention."""
        if stated := [tag for cell in self.labels(trip, "tag") for tag in equipment_in(cell.text)]:
            return stated
        cells = (cell for n, cell in trip.labels.items() if self.fields.get(n, "other") in ("other", "sif"))
        return [tag for cell in cells for tag in equipment_in(cell.text) if loop_of(tag).is_sensor]

    def grid(self) -> Iterator[Cell]:
        """The cells of its effects: their headings and their marks."""
        yield from (cell for effect in self.effects.values() for cell in effect.cells)
        yield from (cell for trip in self.trips for cell in trip.marks.values())


Line = dict[int, Cell]


def find_charts(sheet: Sheet, *, is_named: bool) -> list[Chart]:
    """The matrices on a sheet.

    Where its name does not say that it holds one, there must be a grid of marks, mostly under plain outputs.
    """
    down = [row.cells for row in sheet.rows if not row.is_banner]
    if not any(is_mark(cell.text) for line in down[:200] for cell in line.values()):
        return []
    across: dict[int, Line] = defaultdict(dict)
    for row in sheet.rows:
        for column, cell in row.cells.items():
            across[column][row.number] = cell
    ways = [
        [x for x in _charts(lines) if _causes(x) and (is_named or (_has_outputs(x) and _is_grid(x)))]
        for lines in (down, [across[n] for n in sorted(across)])
    ]
    charts = max(ways, key=lambda found: (any(map(_has_outputs, found)), sum(len(_causes(x)) for x in found)))
    if charts:
        taken: set[object] = {cell.address for chart in charts for cell in chart.grid()}
        taken.update(
            x.address for chart in charts for trip in chart.trips if trip.marks for x in trip.labels.values()
        )
        legend = legend_in(sheet.rows, taken)
        for chart in charts:
            chart.legend.update(legend)
    return charts


def without_effects(sheet: Sheet, charts: Sequence[Chart]) -> Sheet:
    """The sheet with only what is said about the causes, which may be a table in its own right."""
    gone = {cell.address for chart in charts for cell in chart.grid()}
    rows = (
        Row(x.number, {n: c for n, c in x.cells.items() if c.address not in gone}, x.hidden)
        for x in sheet.rows
    )
    kept = tuple(row for row in rows if row.cells)
    return Sheet(sheet.file, sheet.name, kept, sheet.hidden, sheet.delimited, sheet.hidden_columns)


@lru_cache(maxsize=2**12)
def _field(text: str) -> str | None:
    words = " ".join(re.findall(r"[^\W_]+", re.sub(r"\(.*\)|\[.*\]", "", text[:80]).lower()))
    return next((field for field, pattern in _TITLES.items() if re.fullmatch(pattern, words)), None)


def _is_title(cell: Cell) -> bool:
    return not is_mark(cell.text) and _field(cell.text) is not None


def _is_heading(cell: Cell) -> bool:
    """Whether a cell could head an effect."""
    return not _is_title(cell) and (names_output(cell.text) or bool(equipment_in(cell.text)))


def _causes(chart: Chart) -> list[Trip]:
    """Its causes that name a SIF or a sensor."""
    # Where SIFs head the effects, the title "SIF" is theirs, and says nothing of the labels under it.
    is_titled = not any(SIF_TAG.fullmatch(x.text) for effect in chart.effects.values() for x in effect.cells)
    return [
        trip
        for trip in chart.trips
        if trip.marks and not _is_an_effect(trip)
        if (is_titled and chart.labels(trip, "sif"))
        or any(loop_of(tag).is_sensor for tag in chart.initiators(trip))
        or any(SIF_TAG.search(cell.text) for cell in trip.labels.values())
    ]


def _is_an_effect(trip: Trip) -> bool:
    """Whether what was taken for a cause has no sensor or SIF, and names an output: the sheet runs the other way."""
    texts = [cell.text for cell in trip.labels.values()]
    is_cause = any(SIF_TAG.search(x) or any(loop_of(y).is_sensor for y in equipment_in(x)) for x in texts)
    return not is_cause and any(names_output(x) and (len(x.split()) == 1 or COMMAND.match(x)) for x in texts)


def _is_grid(chart: Chart) -> bool:
    """Whether its SIFs and sensors meet its effects in marks that call for an action.

    A list of valves or signals has short codes too, but in other lines than those that name a SIF.
    """
    filled = [
        (cell.text, chart.effects[n])
        for trip in _causes(chart)
        for n, cell in trip.marks.items()
        if n in chart.effects and meaning_of(cell, {})
    ]
    marks = [(text, effect) for text, effect in filled if is_mark(text) and _field(text) is None]
    # "BV" under "Valve type" is no mark.
    is_sure = any(x.tags or x.action or not _CODE.fullmatch(text) for text, x in marks)
    return is_sure and 2 * len(marks) >= len(filled)


def _has_outputs(chart: Chart) -> bool:
    effects = [x for x in chart.effects.values() if x.kind != "signal"]
    plain = sum(bool(x.action) or any(names_output(cell.text) for cell in x.cells) for x in effects)
    return 2 * plain > len(effects)


def _charts(lines: Sequence[Line]) -> Iterator[Chart]:
    """The matrices in these lines, where a new line of effects starts another."""
    head: list[Line] = []
    body: list[Line] = []
    first = 0  # the place of the first mark
    for line in lines:
        if not body:
            first = _first_mark(line, head)
            head, body = (head, [line]) if first else ([*head, line][-_MOST_HEADINGS:], [])
        elif _starts_again(line, head, body[0]):
            yield from _chart(head, body)
            titled = [] if any(map(_is_title, line.values())) else _titles_only(head, first)
            head, body = [*titled, line], []
        else:
            body.append(line)
    yield from _chart(head, body) if body else ()


def _titles_only(head: Sequence[Line], first: int) -> list[Line]:
    """The titles of a matrix, for a further one below it that does not repeat them."""
    return [{n: x for n, x in line.items() if n < first and _is_title(x)} for line in head]


def _first_mark(line: Line, head: Sequence[Line]) -> int:
    """The place of the first mark, if the line is a cause with a mark under an effect. Otherwise 0."""
    for place in (n for n, cell in line.items() if is_mark(cell.text)):
        above = [x[place] for x in head if place in x]
        if any(map(_is_heading, above)) and not _is_title(above[-1]):
            labels = [cell for n, cell in line.items() if n < place and not is_mark(cell.text)]
            labels = labels or [
                x for n, x in line.items() if any(n in y and _field(y[n].text) == "sif" for y in head)
            ]
            is_named = any(SIF_TAG.search(x.text) or equipment_in(x.text) for x in labels)
            is_titled = bool(labels) and (_is_title(labels[-1]) or sum(map(_is_title, labels)) > 1)
            return place if labels and not is_titled and (is_named or not _is_title(labels[0])) else 0
    return 0


def _starts_again(line: Line, head: Sequence[Line], cause: Line) -> bool:
    """Whether a line among the causes is the heading of other effects."""
    labelled = {n for n, cell in cause.items() if not is_mark(cell.text)}
    places = {n for x in head for n, cell in x.items() if n not in labelled and _is_heading(cell)}
    cells = [line[n] for n in places if n in line]
    labels = [x for n, x in line.items() if n in labelled]
    is_cause = any(SIF_TAG.search(x.text) or equipment_in(x.text) for x in labels)
    return not is_cause and 2 * sum(map(_is_heading, cells)) > len(cells)


def _chart(head: list[Line], body: list[Line]) -> Iterator[Chart]:
    columns: dict[int, list[Cell]] = defaultdict(list)
    for line in body:
        for place, cell in line.items() if len(line) > 1 else ():
            columns[place].append(cell)
    above = {n: [x[n] for x in head if n in x] for n in sorted({n for line in head for n in line})}
    marked = [
        n
        for n, cells in above.items()
        if not _is_title(cells[-1]) and 2 * sum(is_mark(x.text) for x in columns[n]) >= len(columns[n])
    ]
    start = next((n for n in marked if columns[n] and any(map(_is_heading, above[n]))), None)
    if start is None:
        return
    places = [n for n in marked if n >= start or (not columns[n] and _is_heading(above[n][-1]))]
    while _is_unseen_cause(head[-1], places):
        head, body = head[:-1], [head[-1], *body]
    titles = {n: line[n] for line in head for n in line if n not in places}
    fields = {n: field for n, cell in titles.items() if (field := _field(cell.text))}
    trips = [
        Trip({n: x for n, x in line.items() if n not in places}, {n: line[n] for n in places if n in line})
        for line in body
    ]
    effects = {n: effect for n in places if (effect := _effect(n, head, places))}
    yield Chart(titles, fields, effects, [x for x in trips if x.labels], {})


def _is_unseen_cause(line: Line, places: Sequence[int]) -> bool:
    """Whether the last line of the headings is really a first cause, with no mark or only those of alarms."""
    marks = [line[n].text for n in places if n in line]
    is_marks = all(is_mark(x) and not COMMAND.match(x) for x in marks) and len(marks) < len(places)
    return is_marks and len(line) > len(marks) and not any(map(_is_title, line.values()))


def _effect(place: int, head: Sequence[Line], places: Sequence[int]) -> Effect | None:
    ranked = []
    for line in (x for x in head if place in x):
        before = [cell for n, cell in line.items() if n < places[0]]
        is_own = (
            sum(map(_is_title, before)) == 1
        )  # the line has a title of its own, and not those of the causes
        field = _field(before[-1].text) if is_own else None
        cell = line[place]
        if field != "reference" and not (before and before[-1].address == cell.address):
            is_shared = any(line.get(n) == cell for n in (place - 1, place + 1))
            is_bare = len(cell.text.split()) == 1
            ranked.append(((is_shared, not (is_bare and field == "tag"), not is_bare), cell))
    texts = [cell.text for _, cell in sorted(ranked, key=lambda pair: pair[0]) if not _is_title(cell)]
    if not texts:
        return None
    tags = tags_of_effect(texts)
    actions = (x[0].capitalize() for text in sorted(texts, key=len) if (x := COMMAND.match(text)))
    name = next((x for x in texts if not is_mark(x) and not x.isdigit()), texts[0])
    cells = tuple(line[place] for line in head if place in line)
    titled = (
        (line.get(max((n for n in line if n < places[0]), default=0)), line.get(place)) for line in head
    )
    notes = tuple(
        (title.text, cell) for title, cell in titled if title and cell and _OF_AN_EFFECT.fullmatch(title.text)
    )
    return Effect(tags, name, next(actions, None), kind_of_effect(texts, tags), cells, notes)
