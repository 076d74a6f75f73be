"""Gives each SIF, subsystem, device, event, cause and layer its rows in passed-over sheets, such as a valve list."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import replace

from riskflow.reading.assumptions import assumptions_in
from riskflow.reading.list_subjects import is_awarded, subject_of
from riskflow.reading.ordinary import table_start
from riskflow.reading.recognition import Recognised
from riskflow.reading.restatements import is_current
from riskflow.sheets.cells import Row, Sheet
from riskflow.sheets.folder import is_superseded
from riskflow.study import connections
from riskflow.study.further import DESIGN_PRESSURE, PROTECTS, Further, Subject, remarks_in
from riskflow.study.lists import (
    SIF_TAG,
    is_tag,
    sentences_on,
    split_list,
    split_tags,
    tags_in,
    without_those_apart,
)
from riskflow.study.loops import equipment_in
from riskflow.study.model import Cause, Layer, Scenario, Study, Subsystem, changed
from riskflow.study.names import is_one_tag, tag_key, without_area
from riskflow.study.trees import Event

_TAG_HEADER = re.compile(
    r"(?i)(?:(?:instrument|valve|equipment|device|psv|field|ipl)[ _])?tag(?:[ _]?(?:no\.?|number|name|id))?"
    r"|functional location"
)
_DEVICE_HEADER = re.compile(r"(?i)device(?: (?:name|id))?")
_PLACE_HEADER = re.compile(
    r"(?i)(?:equipment|vessel|tank|line)\b(?!.*(?:type|size)).*|(?:mounted|installed) on"
)
_OTHER_KEYS = {
    "sif": re.compile(r"(?i)(?:SIF|IPF)(?: (?:no\.?|number|id|ref|tag))?"),
    "scenario": re.compile(r"(?i)(?:LOPA )?scenario(?: (?:no\.?|number|id|ref))?|LOPA (?:ref|no\.?|id)"),
}
_TOP_ROWS = 20
_LONGEST_KEY = 80

# A row of a list, with its headers, the tag that it is for and what the list is about.
Listed = tuple[Row, Mapping[int, str], str, Subject]
Lists = Mapping[str, Sequence[Listed]]


def with_equipment_lists(study: Study, sheets: Sequence[Recognised]) -> Study:
    """The study with the cells of each listed row on whatever that row names."""
    study = _with_own_spellings(study)
    lists: dict[str, list[Listed]] = defaultdict(list)
    named: dict[str, dict[str, list[Listed]]] = {kind: defaultdict(list) for kind in _OTHER_KEYS}
    for item in sheets:
        is_read = item.is_study or item.has_trips or item.has_records
        if not is_read and is_current(item) and not is_superseded(item.sheet.file):
            for listed in _rows_of(item.sheet):
                key = tag_key(listed[2])
                for name in {key, re.sub(r"(?<=\d)-[a-h]$", "", key)}:  # PSV-1 stands for PSV-1A and B
                    lists[name].append(listed)
            for kind, name, listed in _rows_by_name(item.sheet):
                named[kind][tag_key(name)].append(listed)
    for cell in assumptions_in(sheets):
        for tag in tags_in(cell.text):
            note = Row(
                cell.address.row, {cell.address.column: cell._replace(value=sentences_on([tag], cell.text))}
            )
            lists[tag_key(tag)].append((note, {cell.address.column: "Note"}, tag, "unknown"))
    if not (lists or any(named.values())):
        return study
    neighbours = _on_one_connection(lists)
    for key, listed_as in _other_spellings(study, lists.keys()).items():
        lists[key] = lists[listed_as]
        neighbours[key] = neighbours.get(listed_as, [])
    sifs = {
        name: changed(
            sif,
            subsystems=tuple(_with_rows(x, lists, neighbours) for x in sif.subsystems),
            listed=_cells(named["sif"], [name]),
        )
        for name, sif in study.sifs.items()
    }
    devices = {name: changed(x, listed=_cells(lists, [name])) for name, x in study.devices.items()}
    scenarios = {
        name: _with_causes_listed(x, lists, named["scenario"]) for name, x in study.scenarios.items()
    }
    events = {name: _with_event_listed(x, lists) for name, x in study.events.items()}
    return replace(study, sifs=sifs, devices=devices, scenarios=scenarios, events=events)


def _with_event_listed(event: Event, lists: Lists) -> Event:
    cells = _cells(lists, event.tags or (event.id, *equipment_in(event.description or "")[:1]))
    return replace(event, listed=cells) if cells else event


def _with_own_spellings(study: Study) -> Study:
    """The study with its own spelling of a tag among the labels of each figure that is stated elsewhere."""
    listed = {key for x in study.restatements for key in x.name_keys}
    if not (listed and (own := {other: key for key, other in _other_spellings(study, listed).items()})):
        return study
    restatements = (
        replace(x, labels=(*x.labels, *(own[key] for key in sorted(x.name_keys) if key in own)))
        for x in study.restatements
    )
    return replace(study, restatements=tuple(restatements))


def _other_spellings(study: Study, listed: Set[str]) -> dict[str, str]:
    """The key in the lists of each tag that they have only with, or only without, an area. It must be unambiguous."""
    tags = [tag for sif in study.sifs.values() for row in sif.subsystems for tag in row.tags]
    layers = (x for scenario in study.scenarios.values() for cause in scenario.causes for x in cause.layers)
    tags += (tag for x in layers for tag in (*x.tags, *tags_in(x.name)))
    own = set(map(tag_key, tags))
    spellings: dict[str, set[str]] = defaultdict(set)
    for key in own | listed:
        spellings[without_area(key)].add(key)
    pairs = (x for bare, x in spellings.items() if len(x) == 2 and bare in x)
    return {key: other for pair in pairs for key in pair - listed for other in pair - own}


def _on_one_connection(lists: Lists) -> dict[str, list[Further]]:
    """For each tag, the cells that put it and any other tags on one nozzle or tapping."""
    groups: dict[object, dict[str, Further]] = defaultdict(dict)
    columns: dict[int, list[int]] = {}  # of each list, which its rows' one mapping of headers stands for
    for row, titles, tag, _ in (x for rows in lists.values() for x in rows):
        if id(titles) not in columns:
            columns[id(titles)] = [n for n, x in titles.items() if connections.HEADER.fullmatch(x)]
        for n in (n for n in columns[id(titles)] if n in row.cells and not row.cells[n].style.struck):
            cell = Further(titles[n], row.cells[n].text, row.cells[n].address._replace(row=row.number), tag)
            if name := connections.connection_in(cell):
                # Each vessel numbers its own nozzles.
                place = tuple(
                    x.text for m, x in row.cells.items() if _PLACE_HEADER.fullmatch(titles.get(m, ""))
                )
                groups[id(titles), name, place][tag_key(tag)] = cell
    return {key: list(cells.values()) for cells in groups.values() for key in cells}


def _with_rows(row: Subsystem, lists: Lists, neighbours: Mapping[str, Sequence[Further]]) -> Subsystem:
    own = set(map(tag_key, row.tags))
    near = (x for tag in row.tags for x in neighbours.get(tag_key(tag), ()))
    beside = (x for x in near if not any(is_one_tag(tag_key(x.tag), key) for key in own))
    return changed(row, listed=(*_cells(lists, row.tags), *dict.fromkeys(beside)))


def _rows_of(sheet: Sheet) -> Iterator[Listed]:
    """Each row of a list once for each tag in its key column, unless it is struck out, superseded or a lost bid."""
    rows = sheet.rows
    if not (key := _key_column(rows)):
        return
    start, column = key
    titles = {n: x.text for n, x in rows[start].cells.items() if n != column}
    subject = subject_of(sheet.name, titles.values())
    for row in rows[start + 1 :]:
        cell = row.cells.get(column)
        if not cell or cell.style.struck or len(cell.text) > _LONGEST_KEY:
            continue
        if subject == "bids" and not is_awarded(row, titles):
            continue
        if not any(x.text.lower() == "superseded" for x in row.cells.values()):
            yield from ((row, titles, tag, subject) for tag in split_tags(cell.text))


def _rows_by_name(sheet: Sheet) -> Iterator[tuple[str, str, Listed]]:
    """Each row of a table that names a SIF or a scenario in a column for those, after the kind and the name."""
    if (start := table_start(sheet.rows)) is None:
        return
    titles = {n: x.text for n, x in sheet.rows[start].cells.items()}
    subject = subject_of(sheet.name, titles.values())
    for kind, header in _OTHER_KEYS.items():
        column = next((n for n, x in titles.items() if header.fullmatch(x)), 0)
        for row in (x for x in sheet.rows[start + 1 :] if column in x.cells):
            if not row.cells[column].style.struck:
                yield from ((kind, x, (row, titles, "", subject)) for x in split_list(row.cells[column].text))


def _key_column(rows: Sequence[Row]) -> tuple[int, int] | None:
    """The position of a list's header row, and the column that says what each row is about."""
    for position, row in enumerate(rows[:_TOP_ROWS]):
        if column := next((n for n, x in row.own.items() if _TAG_HEADER.fullmatch(x.text)), None):
            return position, column
    if (start := table_start(rows)) is None:
        return None
    below = rows[start + 1 : start + _TOP_ROWS]
    for column, title in list(rows[start].own.items())[:3]:
        names = [row.cells[column].text for row in below if column in row.cells]
        if title.text.lower() in ("from", "to"):  # the row is for a line or a cable
            continue
        tags = [x for x in names if is_tag(x) and tags_in(x.upper()) and not SIF_TAG.match(x)]
        if 2 * len(tags) > len(names) or _DEVICE_HEADER.fullmatch(title.text):
            return start, column
    return None


def _cells(lists: Lists, names: Iterable[str]) -> tuple[Further, ...]:
    found = (
        Further(titles[n], cell.text, cell.address._replace(row=row.number), tag, subject)
        for name in names
        for row, titles, tag, subject in lists.get(tag_key(name), ())
        for n, cell in row.cells.items()
        if n in titles and not cell.style.struck
    )
    return tuple(dict.fromkeys(found))


def _with_causes_listed(scenario: Scenario, lists: Lists, by_scenario: Lists) -> Scenario:
    shared = _cells(by_scenario, [scenario.id])
    causes = (
        replace(
            x,
            layers=tuple(_listed(y, lists) for y in x.layers),
            listed=(*_cells(lists, _loop_tags(x)), *shared),
        )
        for x in scenario.causes
    )
    return replace(scenario, causes=tuple(causes))


def _loop_tags(cause: Cause) -> list[str]:
    """A cause's tags, with the transmitter of each controller among them."""
    tags = [*cause.tags, *tags_in(without_those_apart(cause.name))]
    return [*tags, *(re.sub(r"(?<=[AFLPT])I?C(?=\W?\d)", "T", x) for x in tags)]


def _listed(layer: Layer, lists: Lists) -> Layer:
    is_equipment = layer.kind not in ("modifier", "enabling") and not layer.sif
    if not (is_equipment and (cells := _cells(lists, (*layer.tags, *tags_in(layer.name))))):
        return layer
    # An alarm list is the list of installed equipment for a layer, unless that is a loop which needs no alarm.
    if layer.kind == "bpcs" and not re.search(r"(?i)alarm", layer.name):
        cells = tuple(x for x in cells if x.subject != "alarms")
    cells = tuple(x._replace(subject="equipment") if x.subject == "alarms" else x for x in cells)
    further = (*layer.further, *cells)
    vessels = (tag for x in further if PROTECTS.fullmatch(x.title) for tag in equipment_in(x.text))
    limits = (x for x in _cells(lists, vessels) if DESIGN_PRESSURE.fullmatch(x.title))
    return replace(layer, further=(*further, *limits), comments=(*layer.comments, *remarks_in(cells)))
