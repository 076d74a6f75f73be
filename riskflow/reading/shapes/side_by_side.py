"""A SIF to a row, with a group of columns each for its sensors, its logic solver and its final elements."""

from collections.abc import Iterator
from dataclasses import replace

from riskflow.reading.layout.aliases import Vocabulary
from riskflow.reading.layout.blocks import TableBlock, block_under
from riskflow.reading.layout.column_names import ColumnMatch, heading
from riskflow.reading.layout.header import HeaderCell, is_placeholder_cell, values_in
from riskflow.reading.layout.header_row import HEADER_ROWS, header_of, layouts, with_lower_rows
from riskflow.reading.layout.labels import Labelled
from riskflow.reading.layout.sections import OF_A_SIF, Banner, Footer
from riskflow.reading.layout.sil_columns import are_votings
from riskflow.sheets.cells import Cell, Row, Sheet
from riskflow.study.lists import NONE, is_tag, split_tags
from riskflow.study.model import Voting
from riskflow.tables import SIL_SHEET
from riskflow.tables.sil import FAILURE_DATA, ROLES, role_of
from riskflow.tables.words import words_of

_LONGEST_ROLE = 4  # words

Roles = dict[
    str, tuple[Cell, dict[int, HeaderCell]]
]  # the cell that names each, and its titles without its name


def side_by_side(sheet: Sheet, vocabulary: Vocabulary) -> list[TableBlock]:
    """A block for each subsystem, all on the same rows. Empty if the sheet is not laid out so."""
    candidates = []
    for top, titles in layouts(sheet.rows[:HEADER_ROWS], vocabulary):
        if sum(role_of(title.text) is not None for title in titles.values()) > 1:
            below = [row for row in sheet.rows[: 2 * HEADER_ROWS] if row.number > top[-1].number]
            if roles := roles_among(titles, below):
                candidates.append(
                    (sum(len(own) for _, own in roles.values()), -len(top), top, titles, roles, below)
                )
    if not candidates:
        return []
    _, _, top, titles, roles, below = max(candidates, key=lambda candidate: candidate[:2])
    blocks = []
    for name, own in titles_by_role(titles, roles):
        header = with_lower_rows(
            header_of(SIL_SHEET, top, own, values_in(below, own), vocabulary), sheet.rows
        )
        block = block_under(sheet, replace(header, supplied=frozenset({"voting"})), vocabulary)
        blocks.append(
            for_role(block, name, titles.keys() - own.keys(), own.keys() - _common(titles, roles).keys())
        )
    return blocks


def roles_among(titles: dict[int, HeaderCell], rows: list[Row]) -> Roles:
    """The subsystems that a header has columns for, if at least two have a figure or a voting."""
    roles: Roles = {}
    role, values = None, values_in(rows, titles)
    for number, title in titles.items():
        named = role_of(title.group) or role_of(title.name)
        bare = _without_role(title)
        meaning = heading(bare.name, SIL_SHEET)
        is_general = (
            meaning.column.field in OF_A_SIF if meaning else not are_votings(values.get(number, []))
        ) or words_of(bare.name).has("total", "sif", "achieved")
        if (not named and (is_general or title.group)) or (
            named and title.carried and is_general and bare.name
        ):
            role = role if not meaning else None
            continue
        if not named and _names_every_column(roles, titles):
            continue  # it is for all of them
        role = named or role
        if role:
            cells = values.get(number, [])
            are_tags = all(is_tag(tag) for cell in cells for tag in split_tags(cell.text))
            are_tags = are_tags and bool(cells or "device" not in title.name.lower())
            bare = bare if bare.name else bare._replace(name="Tags" if are_tags else "Device")
            roles.setdefault(
                role, (title.cell._replace(value=title.group if role_of(title.group) else role), {})
            )[1][number] = bare
    fields = [
        {x.column.field for title in own.values() if (x := heading(title.name, SIL_SHEET))}
        for _, own in roles.values()
    ]
    rated = [own for own in fields if not own.isdisjoint(FAILURE_DATA)]
    has_design = any("voting" in own or not own.isdisjoint(FAILURE_DATA[:3]) for own in rated)
    return roles if len(rated) > 1 and has_design else {}


def _names_every_column(roles: Roles, titles: dict[int, HeaderCell]) -> bool:
    """Whether the header has so far put its subsystem's name into each title, for several subsystems."""
    numbers = [number for _, own in roles.values() for number in own]
    return 1 < len(roles) < len(numbers) and all(role_of(titles[number].name) for number in numbers)


def _without_role(title: HeaderCell) -> HeaderCell:
    """A title as it would be in a table of devices: "Sensor voting" is "Voting"."""
    if role_of(title.group):
        return HeaderCell(title.cell, title.name, _stripped(title.group))
    return title._replace(name=_stripped(title.name))


def _stripped(text: str) -> str:
    words = text.replace("_", " ").split()
    for length in range(min(_LONGEST_ROLE, len(words)), 0, -1):
        for start in range(len(words) - length + 1):
            part = " ".join(words[start : start + length])
            is_whole = all(
                words_of(x).terms and not set("([") & set(x) for x in words[start : start + length]
            )
            if is_whole and role_of(part, is_strict=True) and not words_of(part).has("id", "data", "group"):
                return " ".join(words[:start] + words[start + length :]).strip(" -:")
    return text


def _common(titles: dict[int, HeaderCell], roles: Roles) -> dict[int, HeaderCell]:
    return {n: title for n, title in titles.items() if not any(n in own for _, own in roles.values())}


def titles_by_role(
    titles: dict[int, HeaderCell], roles: Roles
) -> Iterator[tuple[Cell, dict[int, HeaderCell]]]:
    """Each subsystem's titles, with those that all share. The SIF's own results go with the first."""
    common = _common(titles, roles)
    for name, own in roles.values():
        fields = {x.column.field for title in own.values() if (x := heading(title.name, SIL_SHEET))}
        shared = {}
        for number, title in common.items():
            meaning = heading(title.name, SIL_SHEET)
            if meaning and meaning.column.field == "pfd":  # beside the subsystems' own, it is their total
                title = title._replace(name=f"Total {title.name}")
            elif meaning and meaning.column.field == "sc":  # no one device's, so it is the team's result
                title = HeaderCell(title.cell, "Achieved SIL by SC")
            elif meaning and meaning.column.field == "description":
                title = title._replace(name="SIF description")
            elif meaning and meaning.column.field in fields:
                continue
            shared[number] = title
        yield name, dict(sorted((shared | own).items()))
        common = {
            n: x
            for n, x in common.items()
            if (y := heading(x.name, SIL_SHEET)) and not y.column.figure and y.column.field != "pfd"
        }


def for_role(block: TableBlock, name: Cell, others: set[int], own: set[int]) -> TableBlock:
    """The block without the other subsystems' columns, and with this one's name."""
    named = Labelled(
        name, ColumnMatch(SIL_SHEET["id"]), (name._replace(value=ROLES.get(name.text, name.text)),)
    )
    sif = block.header.number_of("sif")
    body: list[Row | Banner | Footer] = [Banner(name, None, (named,))]
    for item in block.body:
        if isinstance(item, Banner):
            body.append(item._replace(values=(*item.values, named)))
        elif not isinstance(item, Row):
            body.append(item)
        else:
            cells = [cell for n, cell in (item.cells if block.is_shaped else item.own).items() if n in own]
            is_none = any(cell.text.lower() in NONE for cell in cells)
            if is_none or not all(map(is_placeholder_cell, cells)) or (not cells and sif in item.own):
                body.append(
                    item._replace(cells={n: cell for n, cell in item.cells.items() if n not in others})
                )
    facts: dict[str, object] = {"is_group_pfd": True}
    if block.header.number_of("voting") is None and role_of(name.text) == "logic":
        facts["voting"] = Voting(1, 1)  # its data are those of the whole unit
    return replace(block, body=body, facts=facts)
