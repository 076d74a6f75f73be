"""The study's own cause and effect matrix: which of its rows is which SIF's, and what each marks."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from riskflow.reading.classify import Contents
from riskflow.reading.ledger import set_aside, used
from riskflow.reading.log import Log
from riskflow.reading.recognition import Recognised
from riskflow.reading.restatements import restated_in
from riskflow.reading.shapes.cause_effect import Chart, Trip
from riskflow.reading.shapes.trip_marks import COMMAND, meaning_of, words_for
from riskflow.reading.validation.requirements import with_fallback
from riskflow.sheets.cells import Address, Row
from riskflow.sheets.folder import is_superseded
from riskflow.sil.roles import role_of_event, role_of_row
from riskflow.study.cause_effect import MarkedOutput, MatrixEntry, OwnMatrix
from riskflow.study.lists import SIF_TAG, leading_name, split_tags
from riskflow.study.loops import loop_of
from riskflow.study.model import SheetUse, Sif, Study
from riskflow.study.names import tag_key
from riskflow.study.restatements import Restatement

NAME = "Cause and effect matrix"
_FALLBACKS = {
    "trip_point": "Trip point",
    "safe_state": "Safe state",
    "action": "Output action",
    "reset": "Reset",
}
_MEANINGS = {"sif": "SIF", "tag": "Initiator", **_FALLBACKS}
_DIRECTIONS = {
    "high": re.compile(
        r"(?i:\bhi(?:gh)?\b|\bhihi\b|over-?(?:press|fill|temp|speed))|HH|\b[A-Z]D?[ASZ]H\b|\bH\b(?!-)|[>≥]"
    ),
    "low": re.compile(
        r"(?i:\blow?\b|\blolo\b|under-?press)|(?<![AEIOU])LL\b|\b[A-Z]D?[ASZ]LL?\b|\bL\b(?!-)|[<≤]"
    ),
}
_LETTERS = {"c": "Close", "o": "Open", "t": "Trip"}


class _Cause(NamedTuple):
    """A row of a matrix, with the outputs that it marks."""

    chart: Chart
    trip: Trip
    outputs: tuple[MarkedOutput, ...]
    tags: list[str]

    @property
    def address(self) -> Address:
        return next(iter(self.trip.labels.values())).address

    @property
    def direction(self) -> str | None:
        labels = (x for n, x in self.trip.labels.items() if self.chart.fields.get(n) != "reference")
        return _direction([cell.text for cell in labels])


def with_own_matrix(study: Study, contents: Contents, log: Log) -> Study:
    """The study with what its matrices say of its SIFs. One that concerns no SIF is left to be set aside."""
    sheets = [x for x in contents.recognised if x.charts and not is_superseded(x.sheet.name)]
    sheets = [x for x in sheets if not x.sheet.hidden] or sheets
    if not sheets or log.problems:  # a study with problems may lack the devices that give the roles
        return study
    causes = [
        _Cause(chart, trip, tuple(_outputs(chart, trip)), chart.initiators(trip))
        for item in sheets
        for chart in item.charts
        for trip in chart.trips
        if not next(iter(trip.labels.values())).style.struck
    ]
    found = _Matching(study, causes)
    taken = {x.address for rows in (*found.own.values(), *found.possible.values()) for x in rows}
    uses = [use for item in sheets for use in _account_for(item, taken, log)]
    contents.uses += uses
    if not taken:  # so that the report says that it was not compared
        return replace(study, own_matrix=OwnMatrix(address=causes[0].address)) if causes else study
    tags = (
        tag for item in sheets for x in item.charts for effect in x.effects.values() for tag in effect.tags
    )
    matrix = OwnMatrix(
        {sif: entry for sif in study.sifs if (entry := found.entry(sif))},
        {sif: rows[0].address for sif, rows in found.possible.items()},
        tuple(dict.fromkeys(tags)),
        next(x.address for x in causes if x.address in taken),
    )
    requirements = dict(study.requirements)
    for sif, rows in found.own.items():
        for field in _FALLBACKS:
            if cells := [cell for row in rows for cell in row.chart.labels(row.trip, field)]:
                text = "; ".join(dict.fromkeys(cell.text for cell in cells))
                requirements[sif] = with_fallback(requirements.get(sif), field, text, cells[0].address)
    return replace(
        study,
        own_matrix=matrix,
        sheets=(*study.sheets, *uses),
        requirements=requirements,
        restatements=(*study.restatements, *(x for pair in found.own.items() for x in _restated(*pair))),
    )


def _outputs(chart: Chart, trip: Trip) -> Iterator[MarkedOutput]:
    for place, cell in trip.marks.items():
        effect, meaning = chart.effects.get(place), meaning_of(cell, chart.legend)
        if effect and meaning and "signal" not in (meaning, effect.kind):
            verb = COMMAND.match(cell.text)
            action = verb[0].capitalize() if verb else effect.action or _LETTERS.get(cell.text.lower())
            is_secondary = "secondary" in (meaning, effect.kind)
            for tag in effect.tags or (None,):
                yield MarkedOutput(
                    tag, tag or effect.name, action, is_secondary, cell.address, mark=cell.text
                )


def _direction(texts: Sequence[str | None]) -> str | None:
    """Whether these words are of a high trip or of a low one. None if they say neither, or both."""
    words = " ".join(filter(None, texts)).replace("_", " ")
    words = re.sub(r"(?i)\b(?:high|low)[- ]pressure (?=separator|drum|steam|header|flare|vessel)", "", words)
    found = [name for name, pattern in _DIRECTIONS.items() if pattern.search(words)]
    return found[0] if len(found) == 1 else None


def _sensor_tags(study: Study, sif: Sif) -> list[str]:
    tags = [x for row in sif.subsystems if role_of_row(study, row) == "sensor" for x in row.tags]
    seen, names = set(), [sif.top_gate] if sif.top_gate else []
    while names:
        if (name := names.pop()) not in seen:
            seen.add(name)
            names += study.gates[name].inputs if name in study.gates else ()
            if (event := study.events.get(name)) and role_of_event(study, event) == "sensor":
                tags += event.tags or (event.id,)
    return tags


class _Matching:
    """Each SIF's `own` rows, by its name or its sensors, and the `possible` ones that cannot be told apart."""

    def __init__(self, study: Study, causes: Sequence[_Cause]) -> None:
        self._study = study
        self._names = {tag_key(name): name for name in study.sifs}
        self.own: dict[str, list[_Cause]] = defaultdict(list)
        self.possible: dict[str, list[_Cause]] = defaultdict(list)
        self._common: dict[str, list[MarkedOutput]] = defaultdict(list)
        self._unnamed: dict[str, list[tuple[str, _Cause]]] = defaultdict(list)  # by loop number
        for cause in causes:
            names = self._named(cause)
            for name in names or ():
                self.own[name].append(cause)
            for tag in cause.tags if names == [] else ():
                self._unnamed[loop_of(tag).number].append((tag, cause))
        users: dict[str, list[str]] = defaultdict(list)
        wanted = [
            (x.id, tag)
            for x in study.sifs.values()
            for tag in _sensor_tags(study, x)
            if self._lacks(x.id, tag)
        ]
        for sif, tag in dict.fromkeys(wanted):
            users[tag_key(tag)].append(sif)
        for sif, tag in wanted:
            self._by_sensor(sif, tag, users[tag_key(tag)])

    def _named(self, cause: _Cause) -> list[str] | None:
        """The SIFs that a row names. None if it names one that the study does not have."""
        stated = [cell.text for cell in cause.chart.labels(cause.trip, "sif")]
        others = [x.text for n, x in cause.trip.labels.items() if cause.chart.fields.get(n) != "reference"]
        for texts in (stated, [x for x in others if not x.isdigit()]):
            names = (y for x in texts for y in (x, leading_name(x), *split_tags(x), *SIF_TAG.findall(x)))
            keys = [
                key
                for x in names
                for key in (tag_key(x), tag_key(f"SIF {x}"))
                if texts is stated or not x.isdigit()
            ]
            if found := [self._names[key] for key in keys if key in self._names]:
                return list(dict.fromkeys(found))
            if texts is stated and any(map(SIF_TAG.search, stated)):
                return None
        return []

    def _lacks(self, sif: str, tag: str) -> bool:
        """Whether no row that names the SIF stands for this sensor."""
        rows = self.own.get(sif, ())
        return all(
            row.tags and not any(loop_of(x).is_numbered_as(loop_of(tag)) for x in row.tags) for row in rows
        )

    def _direction_of(self, sif: str) -> str | None:
        sheet, own = self._study.requirements.get(sif), self._study.sifs[sif]
        stated = _direction([sheet.texts.get("trip_point")]) if sheet else None
        return stated or _direction([own.id, own.description])

    def _by_sensor(self, sif: str, tag: str, users: Sequence[str]) -> None:
        loop, way = loop_of(tag), self._direction_of(sif)
        near = [
            (loop_of(x).letters, row)
            for x, row in self._unnamed.get(loop.number, ())
            if loop.is_numbered_as(loop_of(x)) and loop_of(x).letters[:1] == loop.letters[:1]
        ]
        rows = [row for letters, row in near if letters == loop.letters] or [row for _, row in near]
        charts: dict[int, dict[Address, _Cause]] = defaultdict(dict)
        for row in rows:
            if way is None or row.direction in (way, None):
                charts[id(row.chart)][row.address] = row
        rivals = [x for x in users if way is None or self._direction_of(x) in (way, None)]
        for chart in charts.values():
            rows = [x for x in chart.values() if x.outputs] or list(chart.values())[:1]  # not its pre-alarm
            is_told = way is not None and rows[0].direction == way and len(rivals) == 1
            if len(rows) == 1 and (len(users) == 1 or is_told):
                self.own[sif] += [x for x in rows if all(x is not y for y in self.own[sif])]
                continue
            self.possible[sif] += rows
            if len(rows) >= len(rivals):  # one of them is its own, so what they all mark is certain
                names = set.intersection(*({x.name for x in row.outputs} for row in rows))
                self._common[sif] += (
                    replace(x, is_certain=x.name in names) for row in rows for x in row.outputs
                )

    def entry(self, sif: str) -> MatrixEntry | None:
        """What the matrix marks for a SIF. None if it has no row that must be the SIF's."""
        rows = self.own.get(sif) or (self.possible[sif] if self._common.get(sif) else None)
        if not rows:
            return None
        outputs = [*(x for row in self.own.get(sif, ()) for x in row.outputs), *self._common.get(sif, ())]
        outputs += (replace(x, is_certain=False) for row in self.possible.get(sif, ()) for x in row.outputs)
        distinct: dict[str, MarkedOutput] = {}
        for output in sorted(outputs, key=lambda x: (not x.is_certain, x.is_secondary)):
            distinct.setdefault(tag_key(output.name), output)
        initiators = dict.fromkeys(tag for row in rows for tag in row.tags)
        points = dict.fromkeys(x.text for row in rows for x in row.chart.labels(row.trip, "trip_point"))
        notes = tuple(
            (row.chart.titles[n].text if n in row.chart.titles else "", cell.text, cell.address)
            for row in self.own.get(sif, ())
            for n, cell in row.trip.labels.items()
        )
        notes += tuple(x for row in self.own.get(sif, ()) for x in _said_of_outputs(row))
        return MatrixEntry(
            tuple(distinct.values()), rows[0].address, tuple(initiators), "; ".join(points), notes
        )


def _said_of_outputs(row: _Cause) -> Iterator[tuple[str, str, Address]]:
    """The heading, the words and the cell of what the legend and the headings say of a row's trips."""
    tripped = {x.address for x in row.outputs if not x.is_secondary}
    for place, mark in (x for x in row.trip.marks.items() if x[1].address in tripped):
        effect = row.chart.effects[place]
        if words := words_for(mark, row.chart.legend):
            yield "Legend", words, mark.address
        for title, cell in effect.notes:
            yield (
                title,
                cell.text if cell.text[0].isdigit() else f"{effect.name} is {cell.text}",
                cell.address,
            )


def _restated(sif: str, rows: Sequence[_Cause]) -> Iterator[Restatement]:
    """The figures, such as the voting, that a SIF's rows give."""
    for row in rows:
        titles = {n: cell.text for n, cell in row.chart.titles.items()}
        for item in restated_in(titles, [Row(0, row.trip.labels)]):
            yield replace(
                item, labels=(sif, *row.tags) if item.field == "voting" and len(rows) > 1 else (sif,)
            )


def _account_for(item: Recognised, taken: set[Address], log: Log) -> Iterator[SheetUse]:
    """Mark a sheet's cells in the ledger, and give the record of each matrix that has a SIF's row."""
    for chart in item.charts:
        trips = [x for x in chart.trips if next(iter(x.labels.values())).address in taken]
        if not trips and not item.is_study:
            continue
        log.ledger.mark_cells(chart.grid(), set_aside("causes that are no SIF of the study"))
        cells = [cell for effect in chart.effects.values() for cell in effect.cells]
        cells += (cell for trip in trips for cell in trip.marks.values())
        if not item.is_study:  # or else a table has read the labels
            others = (cell for trip in chart.trips if trip.marks for cell in trip.labels.values())
            log.ledger.mark_cells(others, set_aside("causes that are no SIF of the study"))
            cells += (*chart.titles.values(), *(cell for trip in trips for cell in trip.labels.values()))
            item.has_trips = True
        log.ledger.mark_cells(cells, used(NAME))
        columns = [
            (x.address.cell, x.text, _MEANINGS.get(chart.fields.get(n, ""), "Cause"))
            for n, x in chart.titles.items()
        ]
        columns += (
            (x.cells[0].address.cell, ", ".join(x.tags) or x.name, f"Effect ({x.kind})")
            for x in chart.effects.values()
        )
        yield SheetUse(str(item.sheet), NAME, len(trips), tuple(columns))
