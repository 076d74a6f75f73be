"""The Criteria table, and the criteria that a scenario is held to."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from riskflow.reading.layout.records import Record
from riskflow.reading.log import Log
from riskflow.reading.validation.index import Index
from riskflow.study.model import Criterion, RiskMatrix
from riskflow.study.names import id_key, suggest
from riskflow.tables.column import CATEGORIES
from riskflow.tables.values.matrix_classes import find_class, matrix_class


def _by_category(record: Record, log: Log) -> Iterator[Record]:
    """A row of Criteria as a record for each tolerable frequency: the general one, and each category's."""
    named = [category for category in CATEGORIES if record.given(f"tolerable_frequency_{category}")]
    if record.given("tolerable_frequency"):
        yield record
    elif not named and not any(name.startswith("tolerable") for name in record.marked_empty):
        message = "Tolerable frequency is empty, and every row of Criteria needs one."
        log.error(record.at("tolerable_frequency"), message, "Fill it in, or delete the row.")
    for category in named:
        part = Record(
            record.address, {"category": category}, extra=record.extra if category == named[0] else {}
        )
        part.copy_from(record, "severity")
        part.copy_from(record, "description")
        part.copy_from(record, f"tolerable_frequency_{category}", "tolerable_frequency")
        yield part


def _without_copies(records: list[Record]) -> list[Record]:
    """The rows without those that another sheet repeats, as each workbook of a job may do."""
    first: dict[tuple[object, ...], Record] = {}
    keys = ((x["category"], id_key(x["severity"] or ""), x["tolerable_frequency"]) for x in records)
    return [
        x
        for x, key in zip(records, keys, strict=True)
        if first.setdefault(key, x).address[:2] == x.address[:2]
    ]


class Criteria:
    """The study's tolerable frequencies, checked, and looked up by severity and category."""

    def __init__(self, records: list[Record], matrix: RiskMatrix | None, log: Log) -> None:
        self._matrix, self._log = matrix, log
        records = _without_copies([part for record in records for part in _by_category(record, log)])
        for category in dict.fromkeys(record["category"] for record in records):
            Index(
                "severity", (record for record in records if record["category"] == category), log, "severity"
            )
        self.rows = tuple(self._row(record) for record in records if record["severity"])
        self._by_severity: dict[str, list[Criterion]] = defaultdict(list)
        for row in self.rows:
            self._by_severity[id_key(self.code(row.severity or ""))].append(row)

    def _row(self, record: Record) -> Criterion:
        tolerable, acceptable = record["tolerable_frequency"], record["acceptable_frequency"]
        if tolerable and acceptable and acceptable > tolerable:
            message = "the acceptable frequency is above the tolerable one."
            self._log.error(record.at("acceptable_frequency"), message, "Check whether they are swapped.")
        source = str(record.at("tolerable_frequency"))
        return Criterion(
            record["severity"],
            tolerable,
            acceptable,
            record["category"],
            record.origin,
            source,
            record["description"],
        )

    def code(self, severity: str) -> str:
        """The code of the class that a severity's text names, by the risk matrix where it is on that."""
        found = find_class(self._matrix.severities, severity) if self._matrix else None
        # One class of the matrix may be "S4 / E4", which the criteria tell apart.
        return (found if found and "/" not in found.code else matrix_class(severity)).code

    def _check_one_class(self, row: Record, field: str, found: list[Criterion]) -> None:
        """Ask about a severity such as "C4 (C5 offsite)", whose further words are a stricter class."""
        limit = min((x.tolerable_frequency for x in found), default=0.0)
        for code in re.findall(r"\b[A-Z]{1,2}\d\b", row[field])[1:]:
            if any(x.tolerable_frequency < limit for x in self._by_severity.get(id_key(code), ())):
                self._log.remark(
                    "not-understood",
                    row[field],
                    row.at(field),
                    f'The severity "{row[field]}" was taken as {self.code(row[field])}, and also names {code}.',
                    "Give one class, or a column for each category.",
                    sifs=(),
                    scenarios=(row["scenario"],),
                )

    def of(self, stated: Mapping[str, Record], field: str, category: str | None) -> list[Criterion]:
        """The criteria that a scenario is held to: its own tolerable frequency, or its severity's.

        `stated` has the row that states each of a scenario's own fields. `field` ends their names.
        """
        row, own = stated.get(f"severity{field}"), stated.get(f"tolerable_frequency{field}")
        severity = row[f"severity{field}"] if row else ""
        if own:
            name = f"tolerable_frequency{field}"
            return [Criterion(severity or None, own[name], None, category, own.origin, str(own.at(name)))]
        if row is None:
            return []
        found = self._by_severity.get(id_key(self.code(severity)), [])
        if category:
            found = [c for c in found if c.category == category] or [c for c in found if c.category is None]
        elif not field:  # a category with a severity or a limit of its own is not held to the general one
            apart = {name.rpartition("_")[2] for name in stated}
            if found and all(item.category in apart for item in found):
                return []
            found = [item for item in found if item.category not in apart]
        self._check_one_class(row, f"severity{field}", found)
        expected = [item for item in self.rows if not field or item.category == category]
        if expected and not found and not self._log.names_missing:
            self._log.error(
                row.at(f"severity{field}"),
                f'the severity "{severity}" has no tolerable frequency in '
                f"Criteria{f' for {category}' if category else ''}.",
                f"{suggest(severity, (item.severity or '' for item in expected))}Correct it, or add it there.",
            )
        return [replace(item, category=item.category or category) for item in found]
