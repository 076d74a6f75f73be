"""What the columns of a SIL sheet, a SIF register or a device list mean, where that turns on the others."""

import re

from riskflow.reading.layout.column_names import ColumnMatch
from riskflow.reading.layout.hazop_columns import by_field
from riskflow.reading.layout.header import HeaderCell, Values, is_inverse
from riskflow.sheets.cells import Cell
from riskflow.study.lists import is_tag, tags_in
from riskflow.study.own_results import ACHIEVED_PFD
from riskflow.tables import DEVICES, SIFS, SIL_SHEET
from riskflow.tables.column import GUESS, LOOSE, NAME
from riskflow.tables.sil import FAILURE_DATA, LEVEL, role_of
from riskflow.tables.values.rounding import number_in

_KOON = re.compile(r"(?i)\d{1,2}oo\d{1,2}d?")


def are_roles(cells: list[Cell]) -> bool:
    """Whether a column says sensor, logic solver and final element."""
    roles = [role_of(cell.text, is_strict=True) for cell in cells]
    return len(set(roles) - {None}) > 1 and 2 * roles.count(None) < len(roles)


def are_votings(cells: list[Cell]) -> bool:
    """Whether a column has cells, and each is a voting written as KooN."""
    return bool(cells) and all(_KOON.fullmatch(cell.text) for cell in cells)


def refine_sil_sheet(
    headings: dict[int, ColumnMatch], titles: dict[int, HeaderCell], values: Values
) -> dict[int, str]:
    """Find the Subsystem by its values, and tell the device from its model. Sets no column aside."""
    at = by_field(headings)
    if not at["id"] and not at["role"]:
        free = (
            n
            for n in values
            if n not in headings or headings[n].column.field in ("devices", "description", "group")
        )
        number = next((n for n in sorted(free) if are_roles(values[n])), None)
        if number is not None and (number not in headings or headings[number].rank >= NAME):
            titles.setdefault(number, HeaderCell(values[number][0], ""))
            headings[number] = ColumnMatch(SIL_SHEET["id"], rank=LOOSE)
        elif at["group"]:
            headings[at["group"][0]] = ColumnMatch(SIL_SHEET["id"], rank=LOOSE)
    _voting_and_tags(headings, titles, values)
    _type_by_its_letters(headings, titles, values)
    _device_and_model(headings, "devices")
    return {}


def _voting_and_tags(headings: dict[int, ColumnMatch], titles: dict[int, HeaderCell], values: Values) -> None:
    """Where no header names them, a column of nothing but votings is the Voting, and one of tags the Tags."""
    at = by_field(headings)
    if not any(at[name] for name in FAILURE_DATA):
        return
    free = {n: cells for n, cells in values.items() if cells and n in titles and n not in headings}
    votes = [n for n, cells in free.items() if are_votings(cells)]
    tags = [n for n, cells in free.items() if all(tags_in(x.text) and len(x.text) < 30 for x in cells)]
    for name, numbers in (("voting", votes), ("tags", tags)):
        if len(numbers) == 1 and not at[name]:
            headings[numbers[0]] = ColumnMatch(SIL_SHEET[name], rank=LOOSE)


def _type_by_its_letters(
    headings: dict[int, ColumnMatch], titles: dict[int, HeaderCell], values: Values
) -> None:
    """Any header with the word "type" over nothing but A and B is the Type."""
    lettered = [
        n
        for n, title in titles.items()
        if title.words.has("type") and values.get(n) and all(x.text in ("A", "B") for x in values[n])
    ]
    if len(lettered) == 1 and not by_field(headings)["type"]:
        headings[lettered[0]] = ColumnMatch(DEVICES["type"])


def refine_devices(
    headings: dict[int, ColumnMatch], titles: dict[int, HeaderCell], values: Values
) -> dict[int, str]:
    """Settle a device list's columns. Sets none aside.

    A list with no Device column names its devices by their codes, models or descriptions.
    """
    _type_by_its_letters(headings, titles, values)
    _device_and_model(headings, "id")
    at = by_field(headings)
    others = [*at["code"], *at["description"]]
    if not at["id"] and others and (at["lambda_du"] or at["lambda_d"]):
        headings[others[0]] = ColumnMatch(DEVICES["id"], rank=LOOSE)
    return {}


def _device_and_model(headings: dict[int, ColumnMatch], name: str) -> None:
    """A Model names the device only where nothing else does."""
    at = by_field(headings)
    if not at[name] and at["model"]:
        headings[at["model"][0]] = ColumnMatch(
            (SIL_SHEET if name == "devices" else DEVICES)[name], rank=LOOSE
        )


def refine_register(
    headings: dict[int, ColumnMatch], titles: dict[int, HeaderCell], values: Values
) -> dict[int, str]:
    """Settle a SIF register's columns. Returns those to set aside.

    A bare RRF is the target, unless the register has another target or results beside it.
    """
    first = min(titles)
    is_tagged = all(is_tag(cell.text) for cell in values.get(first, []))
    if is_tagged and titles[first].words.terms == {"function"} and not by_field(headings)["id"]:
        headings[first] = ColumnMatch(SIFS["id"])  # "Loop" or "Interlock"
    at = by_field(headings)
    results = at[f"own:{ACHIEVED_PFD}"]
    if not at["target_pfd"] and len(results) == 1:
        terms, sils = titles[results[0]].words.terms, [x for n in at["target_sil"] for x in values.get(n, [])]
        if terms == {"rrf"} or (terms == {"rrf", "total"} and _in_bands(values.get(results[0], []), sils)):
            headings[results[0]] = ColumnMatch(SIFS["target_pfd"], "rrf", rank=LOOSE)
    for number in at["description"][1:]:
        headings[number] = headings[number]._replace(rank=GUESS if headings[number].rank >= NAME else NAME)
    repeats = {
        number: f'the inverse of "{titles[target].text}"'
        for target in at["target_pfd"]
        for number in results
        if titles[number].words.terms == {"rrf"}
        and is_inverse(values.get(number, []), values.get(target, []))
    }
    for number in repeats:
        del headings[number]
    return repeats


def _in_bands(factors: list[Cell], sils: list[Cell]) -> bool:
    """Whether each risk reduction factor lies in the band of the SIL beside it."""
    levels = {cell.address.row: LEVEL.parse(cell, "") for cell in sils if LEVEL.accepts(cell, "")}
    pairs = [(number_in(cell), levels.get(cell.address.row)) for cell in factors]
    return bool(pairs) and all(
        rrf and sil is not None and 10**sil <= rrf <= 10 ** (sil + 1) for rrf, sil in pairs
    )
