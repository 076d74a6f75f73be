"""The HAZOP entries that a row of the LOPA comes from."""

import re
from collections import defaultdict
from collections.abc import Iterator

from riskflow.reading.layout.records import Record
from riskflow.reading.log import Log
from riskflow.reading.validation.index import Index
from riskflow.study.names import id_key

_NUMBER = re.compile(r"(?<![\w.-])[A-Z]{0,3}-?\d+(?:[.-]\d+)+(?![\w-])")
_IN_NOTES = re.compile(
    r"(?i)\b(?:HAZOP|PHA)(?: (?:ref\w*|no|items?|entry|entries))?\W{1,3}((?:[\w.-]*\d[\w.-]*(?:, | and | & )?)+)"
)


class HazopLinks:
    """Traces rows of the LOPA to the HAZOP entries that they come from."""

    def __init__(self, hazop: Index, log: Log) -> None:
        self._hazop, self._log = hazop, log
        self._below: dict[str, list[Record]] = defaultdict(list)
        self._by_cause: dict[str, list[Record]] = defaultdict(list)
        self._is_indexed = False

    def entries(self, row: Record) -> tuple[str, ...]:
        """The IDs of the HAZOP entries behind a LOPA row.

        They are found by its HAZOP column, by a note that names them, or by being on their row or having
        their cause.
        """
        if row["entry"]:
            return (row["entry"]["id"],)
        if not self._hazop:
            return tuple(row["hazop"] or ())
        self._index()
        found = [entry for name in row["hazop"] or () for entry in self._named(name, row)]
        if "hazop" not in row.cells:
            notes = (
                match[1]
                for text in (*row.extra.values(), row["reference"] or "")
                for match in _IN_NOTES.finditer(text)
            )
            found = [
                entry
                for text in notes
                for name in re.split(r", | and | & ", text)
                for entry in self._find(name.rstrip("."))
            ]
            found = found or self._by_cause.get(id_key(row["cause"] or ""), [])
        return tuple(
            dict.fromkeys(record["id"] for entry in found for record in (entry, *(entry["same_id"] or ())))
        )

    def _index(self) -> None:
        """Index the entries by outline number and cause, on first use: a large HAZOP may have no LOPA."""
        for entry in () if self._is_indexed else self._hazop:
            parts = entry["id"].split(".")
            for length in range(2, len(parts)):
                self._below[id_key(".".join(parts[:length]))].append(entry)
            self._by_cause[id_key(entry["cause"] or "")].append(entry)
        self._is_indexed = True

    def _find(self, name: str) -> list[Record]:
        """The entry of that ID. In an outline, a number also names those under it, or the one above it."""
        found = self._hazop.get(name) or self._hazop.get(name.rstrip("."))
        above = self._hazop.get(name.rpartition(".")[0]) if name.count(".") > 1 else None
        return (
            [found]
            if found
            else self._below.get(id_key(name)) or ([above] if above and above["is_outlined"] else [])
        )

    def _named(self, name: str, row: Record) -> Iterator[Record]:
        found = self._find(name) or [
            entry for number in _NUMBER.findall(name) for entry in self._find(number)
        ]
        if found:
            yield from found
        elif " " in name or not all(
            "id" in entry.cells and not entry["is_outlined"] for entry in self._hazop
        ):
            message = f'"{name}" is not the ID of a HAZOP entry, so the scenario is not traced to one.'
            self._log.remark(
                "unknown-entry",
                "LOPA",
                row.at("hazop"),
                message,
                "Enter the entry's ID as the report prints it.",
            )
        else:
            self._hazop.resolve(name, row.at("hazop"), "HAZOP")
