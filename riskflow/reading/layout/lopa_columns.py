"""What the columns of a LOPA mean, where that turns on their values or on the columns around them."""

import re
from statistics import mean

from riskflow.reading.layout.column_names import ColumnMatch
from riskflow.reading.layout.hazop_columns import by_field, categories_by_letter
from riskflow.reading.layout.header import HeaderCell, Values, fits, is_inverse
from riskflow.reading.layout.layer_columns import find_layers
from riskflow.reading.layout.units import unit_in
from riskflow.sheets.cells import Cell
from riskflow.study.lists import SIF_TAG
from riskflow.study.own_results import CREDITED_PFD, MITIGATED, REQUIRED_PFD, REQUIRED_SIL
from riskflow.tables import CRITERIA, LOPA, SIFS
from riskflow.tables.column import GUESS, LOOSE, NAME
from riskflow.tables.values.basic import PROSE
from riskflow.tables.values.in_text import figures_in
from riskflow.tables.words import words_of

_TOLERABLE = LOPA["tolerable_frequency"]
_RANK = re.compile(r"[A-Z]?[1-9]|[A-F]")


def refine_lopa(
    headings: dict[int, ColumnMatch], titles: dict[int, HeaderCell], values: Values, taken: set[int]
) -> dict[int, str]:
    """Find the layers, and the columns that name the scenario. Returns the columns to set aside."""
    categories_by_letter(LOPA, headings, titles)
    _category_and_severity(headings, titles, values, taken)
    _figures_in_brackets(headings, titles, values, taken)
    find_layers(headings, titles, values, taken)
    _find_results(headings, titles, values, taken)
    _sif_by_its_tags(headings, titles.keys() - taken, values)
    at = by_field(headings)
    of_cause = [n for n in at["frequency"] if titles[n].words.has("cause")]
    for number in at["frequency"] if of_cause else ():
        if number not in of_cause and headings[number].rank >= NAME:
            del headings[number]
    _name_the_scenario(headings, titles, values)
    if not at["cause"] and any(found.layer_kind for found in headings.values()):
        _cause_by_its_code(headings, titles, values, taken)
    return {}


def _category_and_severity(
    headings: dict[int, ColumnMatch], titles: dict[int, HeaderCell], values: Values, taken: set[int]
) -> None:
    """A "Category" of letters such as P and E is no severity, and a "Consequence" of ranks is one."""
    category = LOPA["category"]
    for number in by_field(headings)["severity"]:
        cells = values.get(number, [])
        is_category = titles[number].words.has("category") and all(
            category.kind.accepts(x, "") for x in cells
        )
        if number not in taken and is_category and any(x.text.upper() not in "ABCDEF" for x in cells):
            headings[number] = ColumnMatch(category)
    if any(name.startswith("severity") for name in by_field(headings)):
        return
    ranked = [
        n
        for n, title in titles.items()
        if n not in taken
        and words_of(title.name).terms <= {"consequence", "effect"}
        and words_of(title.name).terms
        and values.get(n)
        and all(_RANK.fullmatch(cell.text) for cell in values[n])
    ]
    if len(ranked) == 1:
        headings[ranked[0]] = ColumnMatch(LOPA["severity"], rank=LOOSE)


def _sif_by_its_tags(headings: dict[int, ColumnMatch], numbers: set[int], values: Values) -> None:
    """Take the one column that holds nothing but SIFs' tags for the SIF, where no header names it."""
    tagged = [
        n
        for n in numbers - headings.keys()
        if values.get(n) and all(SIF_TAG.fullmatch(cell.text) for cell in values[n])
    ]
    if len(tagged) == 1 and not by_field(headings)["sif"]:
        headings[tagged[0]] = ColumnMatch(LOPA["sif"], rank=GUESS)


def _figures_in_brackets(
    headings: dict[int, ColumnMatch], titles: dict[int, HeaderCell], values: Values, taken: set[int]
) -> None:
    """Find the columns that give a cause with its frequency after it, or a consequence with its TMEL."""
    for number, title in titles.items():
        cells, words = values.get(number, []), title.words
        if (
            number in taken
            or not cells
            or 2 * sum(len(figures_in(cell.text)) == 1 for cell in cells) <= len(cells)
        ):
            continue
        others = {found.column.field for n, found in headings.items() if n != number}
        if words.has("cause") and "frequency" not in others:
            figure = ColumnMatch(LOPA["frequency"], unit_in(title.text, LOPA["frequency"]))
            headings[number] = ColumnMatch(LOPA["cause"], figure=figure)
        elif words.has("target") and words.has("consequence", "effect", "severity"):
            figure = ColumnMatch(_TOLERABLE, unit_in(title.text, _TOLERABLE))
            headings[number] = ColumnMatch(
                LOPA["severity" if words.has("severity") else "description"], figure=figure
            )


def _find_results(
    headings: dict[int, ColumnMatch], titles: dict[int, HeaderCell], values: Values, taken: set[int]
) -> None:
    """Find the team's results under headers too short to say so, such as "Total", "RRF" or "SIF"."""
    for number, title in titles.items():
        found, words, cells = headings.get(number), title.words, values.get(number, [])
        if found:
            is_sil = (
                found.column.field == f"own:{CREDITED_PFD}" and words.has("sil") and not words.has("achieved")
            )
            if is_sil and fits(ColumnMatch(SIFS["target_sil"]), cells):
                headings[number] = ColumnMatch(LOPA[f"own:{REQUIRED_SIL}"])
        elif number in taken:
            continue
        elif words.terms and words.terms <= {"total", "result"} and not words.unknown:
            headings[number] = ColumnMatch(LOPA[f"own:{MITIGATED}"], rank=GUESS)
        elif words.terms == {"rrf"} and not words.unknown:
            follows_a_layer = number - 1 in headings and headings[number - 1].layer_kind
            if not is_inverse(cells, values.get(number - 1, []) if follows_a_layer else []):
                headings[number] = ColumnMatch(LOPA[f"own:{REQUIRED_PFD}"], "rrf", rank=GUESS)
        elif words_of(title.name).terms == {"sif"}:
            headings[number] = ColumnMatch(LOPA[f"own:{CREDITED_PFD}"])


def _cause_by_its_code(
    headings: dict[int, ColumnMatch], titles: dict[int, HeaderCell], values: Values, taken: set[int]
) -> None:
    for number, title in titles.items():
        is_free = number not in taken and not (
            number in headings and headings[number].column.field == "frequency"
        )
        if (
            is_free
            and title.words.has("cause")
            and fits(ColumnMatch(LOPA["description"]), values.get(number, []))
        ):
            headings[number] = ColumnMatch(LOPA["cause"], rank=LOOSE)
            return


def _one_scenario_column(
    headings: dict[int, ColumnMatch], titles: dict[int, HeaderCell], values: Values
) -> None:
    """Of several columns that could name the scenario, keep the number. A title beside it describes it."""
    columns = by_field(headings)["scenario"]
    if any(words_of(titles[n].name).has("id", "scenario") for n in columns):
        for number in columns:  # a letter under the group "Scenario" does not name it
            if len(titles[number].name) == 1 and titles[number].name.isalpha():
                del headings[number]
    columns = by_field(headings)["scenario"]
    if all(headings[n].rank >= NAME for n in columns):
        for number in sorted(columns, key=lambda n: _length(values.get(n, [])))[1:]:
            headings[number] = ColumnMatch(LOPA["description"], rank=LOOSE)


def _best_description(
    headings: dict[int, ColumnMatch], titles: dict[int, HeaderCell], columns: list[int]
) -> int:
    """The column that best describes the scenario.

    The consequence itself comes before a title or a service, which are ranked down.
    """
    best = min(columns, key=lambda n: (headings[n].rank >= NAME, not titles[n].words.has("consequence")))
    for number in columns:
        rank = min(headings[number].rank, NAME) if number == best else GUESS
        headings[number] = headings[number]._replace(rank=rank)
    return best


def _name_the_scenario(
    headings: dict[int, ColumnMatch], titles: dict[int, HeaderCell], values: Values
) -> None:
    _one_scenario_column(headings, titles, values)
    at = by_field(headings)
    if len(at["description"]) > 1:
        at["description"] = [_best_description(headings, titles, at["description"])]
    figures = {x.figure.column.field for x in headings.values() if x.figure}
    is_lopa = any(
        name.startswith(("tolerable", "layer:")) for name in {*figures, *(k for k, v in at.items() if v)}
    )
    if at["scenario"] or not (is_lopa or (at["sif"] and at["severity"])):
        return
    numbers = [cell.text for n in at["number"][:1] for cell in values.get(n, [])]
    causes = [cell for n in at["cause"][:1] for cell in values.get(n, [])]
    is_shared = len(set(numbers)) < len(causes) and bool(numbers)  # one number for several causes
    is_named = bool(at["number"]) and not titles[at["number"][0]].words.terms <= {"id"}
    if at["number"] and (is_shared or is_named or not at["description"]):
        headings[at["number"][0]] = ColumnMatch(LOPA["scenario"], rank=LOOSE)
    elif at["description"] and not headings[at["description"][0]].figure:  # as in the IEC 61511-3 worksheet
        headings[at["description"][0]] = ColumnMatch(LOPA["scenario"], rank=GUESS)


def _length(cells: list[Cell]) -> float:
    return mean(len(cell.text) for cell in cells) if cells else 1000


def refine_criteria(
    headings: dict[int, ColumnMatch], titles: dict[int, HeaderCell], values: Values
) -> dict[int, str]:
    """Of several columns that could be the severity, keep that with its codes.

    Returns the columns to set aside.
    """
    first = min(titles)
    is_class = titles[first].words.terms in ({"consequence"}, {"class"}, {"effect"})
    if is_class and not by_field(headings)["severity"]:
        headings[first] = ColumnMatch(CRITERIA["severity"], rank=LOOSE)
    at = by_field(headings)
    aside = {}
    for number in sorted(at["severity"], key=lambda n: _length(values.get(n, [])))[1:]:
        if headings[number].rank >= NAME:
            aside[number] = "the severity in words"
    for number, found in headings.items():
        if found.column.kind is CRITERIA["tolerable_frequency"].kind and found.category:
            cells = values.get(number, [])
            if any(PROSE.accepts(cell, "") and not found.column.kind.accepts(cell, "") for cell in cells[:1]):
                aside[number] = "what the severity means"
    for number in aside:
        del headings[number]
    return aside
