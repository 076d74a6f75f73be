"""A table's records by identifier: duplicates are caught here, and references are resolved here."""

import re
from collections.abc import Callable, Iterable, Iterator

from riskflow.reading.layout.records import Record
from riskflow.reading.log import Log
from riskflow.study.names import id_key, suggest


class Index:
    """A table's records by identifier, in any case or spacing. A duplicate is logged as an error."""

    def __init__(
        self,
        noun: str,
        records: Iterable[Record],
        log: Log,
        field: str = "id",
        *,
        alias: Callable[[str], str] | None = None,
        others: Iterable[str] = (),
    ) -> None:
        """A name that no record has may still find one: by its `alias`, or in one of the `others` fields."""
        self.noun = noun
        self._field = field
        self._log = log
        self._records: dict[str, Record] = {}
        for record in records:
            if record[field] is None:
                continue
            first = self._records.setdefault(id_key(record[field]), record)
            if first is not record:
                log.error(
                    record.at(field),
                    f'duplicate ID: the {noun} "{record[field]}" is also at {first.at(field)}.',
                    "Give each its own name, or delete one of the rows." + _zero_hint(record[field]),
                )
        self._alias = alias or id_key
        self._aliases: dict[str, Record | None] = {}
        for record in self if alias or others else ():
            for key in {self._alias(record[name]) for name in (field, *others) if record[name]}:
                self._aliases[key] = None if key in self._aliases else record

    def __iter__(self) -> Iterator[Record]:
        return iter(self._records.values())

    def __len__(self) -> int:
        return len(self._records)

    @property
    def names(self) -> Iterator[str]:
        """The identifiers as the table spells them, in its order."""
        return (record[self._field] for record in self)

    def get(self, name: str) -> Record | None:
        """The record with this identifier, or else the only one with this alias; None if there is none."""
        return self._records.get(id_key(name)) or (
            self._aliases.get(self._alias(name)) if self._aliases else None
        )

    def find(self, name: str) -> str | None:
        """The identifier as its own table spells it."""
        record = self.get(name)
        return None if record is None else str(record[self._field])

    def resolve(self, name: str, source: object, table: str) -> str | None:
        """Like `find`, but an unknown name is an error at `source`."""
        found = self.find(name)
        if found is None and not self._log.names_missing:
            self._log.error(
                source,
                f'unknown {self.noun} "{name}".',
                f"{suggest(name, self.names)}Correct the name, or add it to the {table} table.",
            )
        return found


def _zero_hint(name: str) -> str:
    if re.fullmatch(r"\d+\.\d", name):
        return f" Excel turns {name}0 into {name}: if that was typed, format the column as Text and type it again."
    return ""
