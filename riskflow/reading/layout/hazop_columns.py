"""What the columns of a HAZOP or an FMEA mean, where that turns on the columns around them."""

import re
from collections import defaultdict

from riskflow.reading.layout.column_names import CATEGORY_RANK, FORECAST, RANKS, ColumnMatch
from riskflow.reading.layout.header import HeaderCell, Values, fits
from riskflow.study.names import word_key
from riskflow.tables import FMEA, HAZOP, Table
from riskflow.tables.column import LOOSE, NAME
from riskflow.tables.values.basic import YES_NO
from riskflow.tables.words import words_of

_LETTERS = {"p": "safety", "s": "safety", "e": "environment", "a": "asset", "f": "asset", "r": "reputation"}
_PAIRS = {"pe": "safety", "po": "community", "ma": "environment", "pr": "asset"}  # in Spanish and Portuguese
_TEXTS = ("deviation", "cause", "consequence", "safeguards", "recommendation")
_LIST_NUMBER = re.compile(r"[A-Z]{0,3}-?\d+(?:\.\d+)*\.?")


def by_field(headings: dict[int, ColumnMatch]) -> dict[str, list[int]]:
    """The column numbers that hold each field, left to right. A field with none gives an empty list."""
    found = defaultdict(list)
    for number in sorted(headings):
        found[headings[number].column.field].append(number)
    return found


def categories_by_letter(
    table: Table, headings: dict[int, ColumnMatch], titles: dict[int, HeaderCell]
) -> None:
    """Take columns side by side for severities by category, where a letter tells them apart.

    Examples are P, E, A and "Sev (S)", "Sev (E)". `headings` is changed in place.
    """
    runs: list[dict[int, str]] = [{}]
    for number, title in titles.items():
        letter = re.fullmatch(r"(?:(.*?)[ (\[-]+)?([A-Z])[)\]]?", title.name)
        found = headings.get(number)
        is_severity = letter and (not letter[1] or (found and found.column.field.startswith("severity")))
        category = (
            _LETTERS.get(letter[2].lower())
            if letter and is_severity and not (found and found.rank < NAME)
            else None
        )
        if words_of(title.group).has("severity", "consequence"):
            category = category or _PAIRS.get(title.name.lower())
        if runs[-1] and title.group != titles[max(runs[-1])].group:
            runs.append({})
        if category and category not in runs[-1].values() and not (found and found.category):
            runs[-1][number] = category
        elif runs[-1]:
            runs.append({})
    run = next((run for run in runs if len(run) > 1 and "environment" in run.values()), {})
    headings |= {number: ColumnMatch(table[f"severity_{category}"]) for number, category in run.items()}


def refine_hazop(
    headings: dict[int, ColumnMatch], titles: dict[int, HeaderCell], values: Values
) -> dict[int, str]:
    """Settle the ranks before and after the safeguards. Returns the columns to set aside."""
    categories_by_letter(HAZOP, headings, titles)
    _by_place(headings, titles, values)
    aside = {
        n: found.column.name for n, found in headings.items() if found.column in (FORECAST, CATEGORY_RANK)
    }
    for number in by_field(headings)["recommendation"]:
        cells = values.get(number, [])
        if (
            cells
            and titles[number].words.has("id")
            and all(_LIST_NUMBER.fullmatch(cell.text) for cell in cells)
        ):
            aside[number] = "the number of an action"
    for number in by_field(headings)["safeguards"]:
        cells = values.get(number, [])
        if cells and all(YES_NO.accepts(cell, "") for cell in cells) and titles[number].name.endswith("?"):
            aside[number] = "whether the safeguard is an IPL"
    aside |= _numbers_before_texts(headings, titles, values)
    for number in aside:
        del headings[number]
    for number in by_field(headings)["id"]:  # a scenario of several entries is none's ID
        texts = [cell.text for cell in values.get(number, [])]
        is_own = len(set(texts)) == len(texts) and all(len(text) < 20 for text in texts)
        if titles[number].words.has("scenario") and headings[number].rank >= NAME and not is_own:
            del headings[number]
    _consequence_of_ranks(headings, values)
    at = by_field(headings)
    for name in (
        *RANKS,
        *(field for field in list(at) if field.startswith("severity_") and field != "severity_after"),
    ):
        for earlier, number in zip(at[name], at[name][1:], strict=False):
            aside |= _second_rank(name, earlier, number, headings, titles)
    if not any(
        field in RANKS or (field.startswith("severity_") and field != "severity_after")
        for field in by_field(headings)
    ):
        for number, found in headings.items():  # the only ranks that it has
            if found.column.field.endswith("_after") and found.rank >= NAME:
                headings[number] = found._replace(column=HAZOP[found.column.field.removesuffix("_after")])
    return aside


def _by_place(headings: dict[int, ColumnMatch], titles: dict[int, HeaderCell], values: Values) -> None:
    """Recognise columns by their position, whatever they are called.

    Every HAZOP has its consequences between its causes and its safeguards.
    """
    at = by_field(headings)
    for number, title in titles.items():
        if number in headings:
            continue
        is_prose = any(len(cell.text.split()) > 2 for cell in values.get(number, []))
        is_between = number - 1 in at["cause"] and number + 1 in at["safeguards"]
        if is_between and is_prose and not at["consequence"] and not title.words.terms:
            headings[number] = ColumnMatch(HAZOP["consequence"], rank=LOOSE)
        elif title.name == "K" and number + 1 in at["severity"] and titles[number + 1].name == "S":
            # In the Nordic languages, S stands for the likelihood.
            headings[number] = ColumnMatch(HAZOP["severity"], rank=LOOSE)
            headings[number + 1] = ColumnMatch(HAZOP["likelihood"], rank=LOOSE)


def _numbers_before_texts(
    headings: dict[int, ColumnMatch], titles: dict[int, HeaderCell], values: Values
) -> dict[int, str]:
    """The columns of item numbers to set aside, where one header covers them and their texts."""
    aside = {}
    for number, found in list(headings.items()):
        cells, beside = values.get(number, []), values.get(number + 1, [])
        is_shared = number + 1 not in titles or titles[number + 1].cell is titles[number].cell
        are_numbers = cells and all(_LIST_NUMBER.fullmatch(cell.text) for cell in cells)
        if (
            found.column.field in _TEXTS
            and is_shared
            and are_numbers
            and beside
            and fits(ColumnMatch(HAZOP["cause"]), beside)
        ):
            headings[number + 1], titles[number + 1] = found, titles[number]
            aside[number] = "item numbers"
    return aside


def _second_rank(
    name: str, earlier: int, number: int, headings: dict[int, ColumnMatch], titles: dict[int, HeaderCell]
) -> dict[int, str]:
    """Take a rank that recurs to the right of the safeguards or the actions for the rank after them.

    Returns the column to set aside, if any.
    """
    at = by_field(headings)
    is_parted = any(earlier < n < number for n in at["safeguards"] + at["recommendation"])
    is_alike = word_key(titles[earlier].name) == word_key(titles[number].name) or titles[earlier].words.has(
        "before", "without", "unmitigated"
    )
    is_stated = titles[earlier].words.has("before", "unmitigated") and not titles[number].words.has(
        "before", "unmitigated"
    )
    if not ((is_parted and is_alike) or is_stated) or headings[number].rank < NAME:
        return {}
    if name in RANKS and not at[f"{name}_after"]:
        headings[number] = headings[number]._replace(column=HAZOP[f"{name}_after"])
        return {}
    del headings[number]
    return {number: FORECAST.name if name in RANKS else "the residual severity for one category"}


def _consequence_of_ranks(headings: dict[int, ColumnMatch], values: Values) -> None:
    """Beside an Effect in words, a Consequence that holds only ranks is the severity."""
    at = by_field(headings)
    ranked = [n for n in at["consequence"] if not fits(headings[n], values.get(n, []))]
    if len(ranked) < len(at["consequence"]):
        for number in ranked:
            headings[number] = ColumnMatch(HAZOP["severity"], rank=LOOSE)


def refine_fmea(
    headings: dict[int, ColumnMatch], titles: dict[int, HeaderCell], values: Values
) -> dict[int, str]:
    """Take scores that recur to the right of the actions for those after them. Sets no column aside."""
    at = by_field(headings)
    for name in ("severity", "occurrence", "detection", "own:RPN"):
        later = FMEA.by_field.get(f"{name}_after") or FMEA[f"{name} after the action"]
        for number in at[name][1:]:
            if not at[later.field] and any(at[name][0] < n < number for n in at["recommendation"]):
                headings[number] = headings[number]._replace(column=later)
    scores = [
        n for n in by_field(headings)["detection"] if fits(ColumnMatch(FMEA["occurrence"]), values.get(n, []))
    ]
    for number in by_field(headings)["detection"] if scores else ():
        if number not in scores:  # how it is detected, beside its score
            headings[number] = ColumnMatch(FMEA["safeguards"])
    for number in at["component"][1:]:
        headings[number] = headings[number]._replace(rank=max(LOOSE, headings[number].rank))
    return {}
