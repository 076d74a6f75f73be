"""The labelled values round a SIL calculation that no table has taken, such as those at the head of a form.

A requirement is read, a figure that the calculation also has is compared with it, and a failure rate is asked about.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from riskflow.reading.assumptions import is_of_assumptions
from riskflow.reading.classify import Contents
from riskflow.reading.layout.column_names import heading
from riskflow.reading.layout.records import Record
from riskflow.reading.ledger import not_understood, used
from riskflow.reading.log import Log
from riskflow.reading.recognition import Recognised
from riskflow.reading.restatements import restated_in
from riskflow.reading.validation.index import Index
from riskflow.sheets.cells import Cell, Row
from riskflow.study.lists import NOTHING
from riskflow.study.model import Requirements, Study
from riskflow.study.origin import Origin
from riskflow.study.restatements import Restatement
from riskflow.tables import REQUIREMENTS, SIL_SHEET
from riskflow.tables.column import LOOSE
from riskflow.tables.values.rounding import number_in
from riskflow.tables.words import words_of

_LONGEST_LABEL = 70
_MOST_ROWS = 5000
_NOT_IN_WORDS = ("sif", "target_sil", "target_pfd", "target_pfh")


class _Loose(NamedTuple):
    """A value that was not read, its label, and the SIF that it stands with."""

    label: Cell
    value: Cell
    sif: str

    @property
    def title(self) -> str:
        return " ".join(self.label.text.split()).rstrip(":= ")


def with_loose_labels(study: Study, contents: Contents, sifs: Index, log: Log) -> Study:
    """The study with the requirements and the restated figures that its SIL sheets give outside their tables."""
    requirements, restatements = dict(study.requirements), list(study.restatements)
    for item in contents.recognised:
        for loose in _loose_values(item, contents.records[SIL_SHEET], log):
            if not (sif := sifs.find(loose.sif)):
                continue
            if item.is_study and (field := _requirement(loose)):
                requirements[sif] = _with_text(requirements.get(sif), field, loose)
                log.ledger.mark_cells((loose.label, loose.value), used(REQUIREMENTS[field].name))
            elif item.is_study and _is_a_rate(loose):
                _ask_about(loose, sif, log)
            else:  # a general assumption is only a default for the rows
                restatements += (x for x in _restated(loose, sif) if item.is_study or x.role)
    return replace(study, requirements=requirements, restatements=tuple(restatements))


def _loose_values(item: Recognised, records: Sequence[Record], log: Log) -> Iterator[_Loose]:
    sheet = item.sheet
    if len(sheet.rows) > _MOST_ROWS or not (SIL_SHEET in item.tables or is_of_assumptions(item)):
        return
    own = [x for x in records if x["sif"] and x.address.file == sheet.file]
    if not item.is_study:
        names = dict.fromkeys(x["sif"] for x in own)
        pairs = (_with_unit(list(row.own.values())) for row in sheet.rows if len(row.own) > 1)
        yield from (_Loose(label, value, name) for label, value in pairs for name in names)
        return
    own = [x for x in own if x.address.sheet == sheet.name]
    inside = {row.number for x in item.blocks if not x.is_shaped for row in x.rows}
    heads = [row for x in item.blocks for row in x.header.rows]
    for row in log.ledger.unmarked(sheet, (x for x in sheet.rows if x.number in inside)):
        for cell in row.cells.values():
            titles = (x.cells[cell.address.column] for x in heads[::-1] if cell.address.column in x.cells)
            if label := next(titles, None):
                yield from (_Loose(label, cell, x) for x in _sifs_at(cell, own, is_inside=True))
    inside |= {row.number for row in heads}
    for row in (x for x in sheet.rows if x.number not in inside and len(x.own) > 1) if own else ():
        label, *values = row.own.values()
        if isinstance(label.value, str) and len(label.value) < _LONGEST_LABEL:
            for cell in (
                x for x in values if log.ledger.is_unread(x.address) and x.text.lower() not in NOTHING
            ):
                value = _with_unit([label, *values])[1] if cell is values[0] else cell
                yield from (_Loose(label, value, x) for x in _sifs_at(cell, own, is_inside=False))


def _with_unit(cells: list[Cell]) -> tuple[Cell, Cell]:
    """A row's label and its first value, with the unit that follows that."""
    label, value, *rest = cells
    has_unit = rest and number_in(value) is not None and number_in(rest[0]) is None and len(rest[0].text) < 8
    return label, value._replace(value=f"{value.text} {rest[0].text}") if has_unit else value


def _sifs_at(cell: Cell, records: Sequence[Record], *, is_inside: bool) -> list[str]:
    """The SIF of a cell's row or column or, failing that, the last that is named above it."""
    if is_inside:
        return [x["sif"] for x in records if x.address.row == cell.address.row][:1]
    places = {x.at("sif"): x["sif"] for x in records}
    if len({x.column for x in places}) > 1 and len({x.row for x in places}) == 1:
        return [name for place, name in places.items() if place.column == cell.address.column]
    is_named_in_rows = any(x.at("sif").row == x.address.row and "sif" not in x.inherited for x in records)
    if len(set(places.values())) > 1 and is_named_in_rows:
        return []  # it stands above or below a table of several SIFs
    above = [x for x in places if x.row <= cell.address.row]
    return [places[max(above, key=lambda x: x.row) if above else min(places, key=lambda x: x.row)]]


def _requirement(loose: _Loose) -> str | None:
    """The field of the requirements that a label gives in words."""
    match = heading(loose.title, REQUIREMENTS)
    is_sure = match and match.rank < LOOSE and match.column.field not in _NOT_IN_WORDS
    return match.column.field if match and is_sure and isinstance(loose.value.value, str) else None


def _with_text(sheet: Requirements | None, field: str, loose: _Loose) -> Requirements:
    """A SIF's requirements with one more text. If they already have that field, it is kept as a comment."""
    sheet = sheet or Requirements({}, Origin(loose.value.address))
    origin, text = sheet.origin, loose.value.text
    if field not in sheet.texts:
        cells = {**origin.cells, field: loose.value.address}
        return Requirements({**sheet.texts, field: text}, replace(origin, cells=cells))
    extra = {} if sheet.texts[field] == text else {f"{loose.title} in {loose.value.address.sheet}": text}
    return replace(sheet, origin=replace(origin, extra={**origin.extra, **extra}))


def _is_a_rate(loose: _Loose) -> bool:
    """Whether it is a λDU that was typed, and is no sum or step in the team's working."""
    words = words_of(loose.title)
    is_typed = bool(number_in(loose.value)) and not loose.value.formula
    return (
        is_typed
        and words.has("du")
        and not words.has("total", "result", "working", "achieved", "beta", "pfd")
    )


def _ask_about(loose: _Loose, sif: str, log: Log) -> None:
    log.ledger.mark(loose.value.address, not_understood("a failure rate of no subsystem"))
    log.remark(
        "not-understood",
        loose.title,
        loose.value.address,
        f'The figure for "{loose.title}" belongs to no subsystem, and takes no part in the calculation.',
        "Give its device a row or a section of its own, or take the figure off the sheet.",
        sifs=(sif,),
    )


def _restated(loose: _Loose, sif: str) -> Iterator[Restatement]:
    row = Row(loose.value.address.row, {1: loose.value})
    return (replace(x, labels=(sif,)) for x in restated_in({1: loose.title}, [row]))
