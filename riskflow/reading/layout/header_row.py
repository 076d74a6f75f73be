"""Where a sheet's header is, which table it heads, and which column each of its cells is."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise, takewhile
from typing import NamedTuple

from riskflow.reading.layout import layer_columns
from riskflow.reading.layout.aliases import Vocabulary
from riskflow.reading.layout.column_names import (
    RANKS,
    Heading,
    heading,
    knows_unit,
    possible_tables,
    unit_text,
)
from riskflow.sheets.cells import Cell, Row
from riskflow.study.names import word_key
from riskflow.tables import HAZOP, LAYERS, LOPA, SIL_SHEET, SUBSYSTEMS, TABLES, Column, Table
from riskflow.tables.column import LOOSE
from riskflow.tables.values.basic import PFD, RATE, Quantity, Unparsed

HEADER_ROWS = 50  # how far down a header is looked for
_UNITS = re.compile(r"(?i)\b(units?|unités?|einheit|uom)$")


class Title(NamedTuple):
    """A column's header, with the group above it."""

    cell: Cell
    name: str
    group: str = ""
    carried: bool = False

    @property
    def text(self) -> str:
        return f"{self.group} {self.name}".strip()


@dataclass(frozen=True)
class Header:
    table: Table
    rows: tuple[Row, ...]
    titles: dict[int, Title]
    headings: dict[int, Heading]
    ignored: frozenset[int] = frozenset()  # by the Columns table
    spares: dict[int, Heading] = field(default_factory=dict)  # those that gave way to a surer header
    clashes: dict[int, int] = field(default_factory=dict)  # a column, and an earlier one that may be the same

    @property
    def units(self) -> dict[int, list[int]]:
        """Each column of units, and the columns of figures just before it that it may be for."""
        found = {}
        for number, title in self.titles.items():
            if number not in self.headings and number not in self.ignored and _UNITS.search(title.name):
                before = [self.headings.get(n) for n in self.titles if n < number][::-1]
                kind = before[0].column.kind if before and before[0] else None
                if kind and any(map(kind.knows, ("h", "/h", "m", "psi"))):
                    run = (
                        takewhile(lambda h: h and h.column.kind is RATE, before)
                        if kind is RATE
                        else before[:1]
                    )
                    found[number] = [n for n in self.titles if n < number][-len(list(run)) :]
        return found

    @property
    def columns(self) -> set[Column]:
        return {found.column for found in self.headings.values()}

    @property
    def fields(self) -> set[str]:
        return {found.column.field for found in self.headings.values()}

    @property
    def missing(self) -> list[Column]:
        fields = self.fields
        return [column for column in self.table.columns if column.required and column.field not in fields]

    @property
    def is_telling(self) -> bool:
        """Whether it has a column that a mere list of names would not."""
        sure = {found.column.field for found in self.headings.values() if found.rank < LOOSE}
        if self.table.telling and (sure if self.table.is_common_word else self.fields).isdisjoint(
            self.table.telling
        ):
            return False
        return any(found.column.required and found.rank < LOOSE for found in self.headings.values()) or (
            not self.missing and len(self.headings) > 2
        )

    @property
    def weight(self) -> float:
        return sum({h.column.field: 0.6 if h.rank == LOOSE else 1.0 for h in self.headings.values()}.values())


def find_header(
    name: str, rows: Sequence[Row], vocabulary: Vocabulary, reach: int = HEADER_ROWS
) -> Header | None:
    """The header that the sheet's name points to, or else the one that fits best."""
    layouts = list(_layouts(rows[:reach]))
    if not layouts:
        return None
    every = frozenset((*TABLES, SIL_SHEET))
    sieves = [
        frozenset().union(
            *(
                every if x in vocabulary else possible_tables(x)
                for t in titles.values()
                for x in (t.name, t.text)
            )
        )
        for _, titles in layouts
    ]
    headers = {
        table: _best(
            table,
            [x for x, sieve in zip(layouts, sieves, strict=True) if table in sieve or x is layouts[0]],
            vocabulary,
        )
        for table in (*TABLES, SIL_SHEET)
    }
    flat = headers.pop(SIL_SHEET)
    if flat.is_telling and not flat.missing:
        headers[SUBSYSTEMS] = flat
    named = next((header for table, header in headers.items() if word_key(name) in table.names), None)
    telling = [header for header in headers.values() if header.is_telling and len(header.headings) > 1]
    best = max(telling, key=lambda header: (header.weight, not header.missing), default=None)
    if named and not named.missing:
        found: Header | None = (
            best if best is flat else named
        )  # a flat sheet may be named for any of its parts
    else:
        found = best if best and not best.missing else named or best
    return found and _with_units(found, rows)


def is_certain(name: str, header: Header) -> bool:
    """Whether the sheet is surely meant as this table, so that a missing column is a fault in it."""
    if header.table.is_common_word and len(header.headings) < 2:
        return False
    if not header.missing or any(word_key(name).startswith(spelling) for spelling in header.table.names):
        return True
    return header.weight >= max(3, len(header.titles) / 2)


def _layouts(rows: Sequence[Row]) -> Iterator[tuple[tuple[Row, ...], dict[int, Title]]]:
    """Each row as a header by itself, and with the row above it."""
    for position, row in enumerate(rows):
        if row.is_banner:
            continue
        titles = {number: Title(cell, " ".join(cell.text.split())) for number, cell in row.cells.items()}
        yield (row,), titles
        if position and row.number - rows[position - 1].number <= 2:
            upper = rows[position - 1]
            is_title = len(upper.own) == 1 and min(upper.cells) <= min(row.cells)
            if not is_title:
                yield (upper, row), _stacked(upper, titles)


def _stacked(upper: Row, lower: dict[int, Title]) -> dict[int, Title]:
    # A group that is not merged over its columns runs on to the next one.
    runs_on = len({cell.address for cell in upper.cells.values()}) == len(upper.cells)
    titles, group = {}, ""
    for number in sorted(upper.cells.keys() | lower.keys()):
        above, title = upper.cells.get(number), lower.get(number)
        if above and (title is None or title.cell is above):
            titles[number], group = Title(above, " ".join(above.text.split())), ""
        elif title:
            group = " ".join(above.text.split()) if above else group if runs_on else ""
            titles[number] = title._replace(group=group, carried=above is None)
    return titles


def _best(
    table: Table, layouts: Sequence[tuple[tuple[Row, ...], dict[int, Title]]], vocabulary: Vocabulary
) -> Header:
    def merit(header: Header) -> tuple[float, ...]:
        units = sum(knows_unit(found.column, found.unit) for found in header.headings.values() if found.unit)
        return not header.missing, header.weight, -len(header.clashes), units, -len(header.rows)

    return max((_header(table, rows, titles, vocabulary) for rows, titles in layouts), key=merit)


def _header(table: Table, rows: tuple[Row, ...], titles: dict[int, Title], vocabulary: Vocabulary) -> Header:
    headings, ignored = {}, set()
    for number, title in titles.items():
        mapping = None
        for text in (title.text, title.name):
            if mapping is None and text in vocabulary:
                mapping = vocabulary.find(text, table, {t for o in titles.values() for t in (o.text, o.name)})
        if mapping:
            found = mapping.meanings[table]
        else:
            is_words = isinstance(title.cell.value, str) and not title.name.isdigit()
            is_possible = is_words and (
                table in possible_tables(title.name) or table in possible_tables(title.text)
            )
            found = heading(title.name, table, title.group, title.carried) if is_possible else None
        if found:
            headings[number] = found
        elif mapping:
            ignored.add(number)
    if table is HAZOP:
        _stage_ranks(headings, titles)
    elif table is LOPA:
        _pair_layers(headings, titles)
    spares, clashes = _settle(headings, titles)
    return Header(table, rows, titles, headings, frozenset(ignored), spares, clashes)


def _by_field(headings: dict[int, Heading]) -> dict[str, list[int]]:
    found = defaultdict(list)
    for number in sorted(headings):
        found[headings[number].column.field].append(number)
    return found


def _stage_ranks(headings: dict[int, Heading], titles: dict[int, Title]) -> None:
    """The same rank again, to the right of the safeguards or actions, is the rank after them."""
    at = _by_field(headings)
    for name in RANKS:
        if len(at[name]) == 2 and not at[f"{name}_after"]:
            first, second = at[name]
            is_parted = any(first < number < second for number in at["safeguards"] + at["recommendation"])
            if is_parted and word_key(titles[first].name) == word_key(titles[second].name):
                headings[second] = headings[second]._replace(column=HAZOP[f"{name}_after"])
    if not any(at[name] for name in RANKS):  # the only ranks that it has
        for name in RANKS:
            for number in at[f"{name}_after"]:
                headings[number] = headings[number]._replace(column=HAZOP[name])


def _pair_layers(headings: dict[int, Heading], titles: dict[int, Title]) -> None:
    """Where "IPL 1" is followed by "PFD" or "IPL 1 PFD", the first names the layer and the second rates it."""
    for number, following in pairwise(titles):
        layer, after = headings.get(number), headings.get(following)
        if not layer or not layer.column.field.startswith("layer:") or layer.unit:
            continue
        bare = None if after else heading(titles[following].name, LAYERS)
        rated = heading(layer.column.name.rpartition(": ")[0], LOPA) if not layer.layer_kind else layer
        if rated and bare and bare.column.kind is PFD:
            after = headings[following] = rated._replace(unit=bare.unit or "pfd")
        if layer.layer_kind and after and after.unit and after.column.field == layer.column.field:
            headings[number] = Heading(layer_columns.companion(layer.column, "name"))
    at = _by_field(headings)
    is_lopa = at["tolerable_frequency"] or any(found.layer_kind for found in headings.values())
    if is_lopa and not at["scenario"] and len(at["description"]) == 1:  # as in the IEC 61511-3 worksheet
        headings[at["description"][0]] = Heading(LOPA["scenario"], rank=LOOSE)


def _settle(
    headings: dict[int, Heading], titles: dict[int, Title]
) -> tuple[dict[int, Heading], dict[int, int]]:
    """Of several headers for one column, words go to the surest. Figures are never chosen between."""
    spares: dict[int, Heading] = {}
    clashes: dict[int, int] = {}
    for numbers in _by_field(headings).values():
        column = headings[numbers[0]].column
        surest = min(headings[number].rank for number in numbers)
        if column.joins:
            surest = max(surest, LOOSE - 1)
        elif isinstance(column.kind, Quantity | Unparsed) or column.field == "voting":
            surest = surest if surest < 0 else max(surest, LOOSE - 1)
        for number in numbers:
            if headings[number].rank > surest:
                spares[number] = headings.pop(number)
        first, *others = (number for number in numbers if number in headings)
        # One header merged over two columns is settled row by row.
        clashes |= {n: first for n in others if not column.joins and titles[n].cell is not titles[first].cell}
    return spares, clashes


def _with_units(header: Header, rows: Sequence[Row]) -> Header:
    """With the row of units that may stand under it."""
    below = next((row for row in rows if row.number > header.rows[-1].number), None)
    if below is None:
        return header
    cells = {n: unit_text(cell.text) for n, cell in below.own.items() if n in header.headings}
    units = {n: unit for n, unit in cells.items() if unit.strip("-–")}
    known = [n for n, unit in units.items() if knows_unit(header.headings[n].column, unit)]
    others = (below.cells[n].text for n in units if n not in known)
    if not units or not all(
        text[0] + text[-1] in ("()", "[]") or text.lower() in ("unit", "units") for text in others
    ):
        return header
    headings, titles = dict(header.headings), dict(header.titles)
    for number in units:
        if number in known or isinstance(headings[number].column.kind, Quantity):
            headings[number] = headings[number]._replace(unit=units[number])
            titles[number] = titles[number]._replace(name=f"{titles[number].name} {below.cells[number].text}")
    return replace(header, rows=(*header.rows, below), headings=headings, titles=titles)
