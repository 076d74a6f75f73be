"""Which rows of a LOPA make one scenario, and what each cause is called."""

import re
from collections import defaultdict
from collections.abc import Sequence

from riskflow.reading.layout.records import Record
from riskflow.reading.ledger import set_aside
from riskflow.reading.log import Log
from riskflow.study.lists import leading_name
from riskflow.study.names import id_key, tag_key

_LIMITS = ("tolerable_frequency", "severity")
_CONTINUED = re.compile(
    r"(?i)[ ,–-]+\(?(?:cont(?:['’]?d|inued)?\.?|(?:page|sheet) \d+|suite|forts(?:etzung|\.))\)?$"
)


def scenario_key(name: str) -> str:
    """A scenario's number, whatever words stand around it."""
    bare = re.sub(r"(?i)^(?:lopa )?(?:scenario|escenario|cen[aá]rio)s?:? (?:no\.? ?)?", "", name)
    return tag_key(leading_name(bare)) or name


def without_summaries(rows: Sequence[Record], log: Log) -> tuple[list[Record], list[Record]]:
    """The worksheets' rows, and those of sheets that only list the same scenarios with their results."""
    by_sheet: dict[tuple[str, str], list[Record]] = defaultdict(list)
    for row in rows:
        by_sheet[row.address[:2]].append(row)
    worked = {scenario_key(row["scenario"]) for row in rows if row.layers and row["scenario"]}
    lists = {
        sheet
        for sheet, own in by_sheet.items()
        if all(not row.layers and row["scenario"] and scenario_key(row["scenario"]) in worked for row in own)
        and any(row.own for row in own)
    }
    summaries = [row for row in rows if row.address[:2] in lists]
    for address in (row.at(name) for row in summaries for name in ("cause", "frequency")):
        log.ledger.mark(address, set_aside("a summary of the worksheets"))
    return [row for row in rows if row.address[:2] not in lists], summaries


def scenarios_of(rows: Sequence[Record], is_by_cause: bool) -> dict[str, list[Record]]:
    """The rows of each scenario, by the key of its name."""
    groups: dict[str, list[Record]] = defaultdict(list)
    limits: dict[str, dict[tuple[object, ...], str]] = defaultdict(dict)
    for row in rows:
        if row["scenario"] and id_key(first := _CONTINUED.sub("", row["scenario"])) in groups:
            row.values["scenario"] = first
        if not row.given("scenario"):
            _name_by_contents(row)
        if row["scenario"] and row["is_described"]:
            _part_by_limit(row, limits[id_key(row["scenario"])])
        if is_by_cause and row["is_described"] and row["scenario"] and id_key(row["scenario"]) in groups:
            _set_apart(row, groups[id_key(row["scenario"])][0])
        if row["scenario"]:
            groups[id_key(row["scenario"])].append(row)
    for group in groups.values():
        _by_category(group)
        _name_causes_apart(group)
    return groups


def _name_by_contents(row: Record) -> None:
    is_form = "tolerable_frequency" in row.inherited or "severity" in row.inherited
    field = next((name for name in ("description", "number", "sif") if row[name]), None)
    row.values["scenario"] = (
        " ".join(row[field].split())
        if field
        else row.address.sheet
        if is_form
        else f"{row.address.sheet} row {row.address.row}"
    )
    row.values["is_described"] = True
    row.cells["scenario"] = row.at(field or "cause")


def _set_apart(row: Record, first: Record) -> None:
    """Make a row a scenario of its own, with what it left to the first row of its consequence."""
    row.values["scenario"] = f"{row['scenario']} (row {row.address.row})"
    for name in first.values:
        if (
            name.startswith((*_LIMITS, "category", "sif"))
            and not row.given(name)
            and name not in row.marked_empty
        ):
            row.copy_from(first, name)


def _part_by_limit(row: Record, names: dict[tuple[object, ...], str]) -> None:
    """Rename a row's scenario if it shares its words with others, but is held to another limit."""
    limit = tuple(row[name] for name in (*_LIMITS, "category"))
    if not any(limit) and names:
        row.values["scenario"] = list(names.values())[-1]
    elif list(names) == [(None,) * len(limit)]:  # the first rows left it to this one
        names[limit] = names.pop((None,) * len(limit))
    else:
        label = row["category"] or row["severity"] or f"row {row.address.row}"
        wanted = f"{row['scenario']} ({label})" if names else row["scenario"]
        wanted = f"{row['scenario']} (row {row.address.row})" if wanted in names.values() else wanted
        row.values["scenario"] = names.setdefault(limit, wanted)


def _by_category(rows: list[Record]) -> None:
    """Where a scenario has a row for each category, each severity and limit is that category's."""
    parts = [(row, part) for row in rows for part in (row, *row.further) if part["category"]]
    if len({part["category"] for _, part in parts}) < 2:
        return
    for row, part in parts:
        for name in _LIMITS:
            if part[name] is not None:
                row.copy_from(part, name, f"{name}_{part['category']}")
    for _, part in parts:
        part.values["row_category"] = part.values.pop("category")
        for name in _LIMITS:
            part.values.pop(name, None)


def _name_causes_apart(rows: list[Record]) -> None:
    """Add a label to each of the rows that have one cause, where something else tells them apart."""
    alike: dict[str, list[Record]] = defaultdict(list)
    for row in rows:
        if row["cause"]:
            alike[id_key(row["cause"])].append(row)
    for twins in (twins for twins in alike.values() if len(twins) > 1):
        titles = dict.fromkeys(title for row in twins for title in row.extra)
        labels = [
            *([f"{title} {row.extra.get(title, 'empty')}" for row in twins] for title in titles),
            *([str(row[name]) for row in twins] for name in ("number", "sif")),
            [row["entry"]["id"] if row["entry"] else "" for row in twins],
        ]
        telling = next((x for x in labels if len(set(x)) == len(twins) and max(map(len, x)) < 60), None)
        for row, label in zip(twins, telling or (), strict=False):
            row.values["cause"] = f"{row['cause']} ({label})"
