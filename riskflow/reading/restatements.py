"""Finds figures in unused columns and sheets, such as a maintenance plan, that the calculation also has."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from riskflow.reading.layout.column_names import heading
from riskflow.reading.ordinary import LOG, kind_by_name, kind_of, table_start
from riskflow.reading.recognition import Recognised
from riskflow.sheets.cells import Row
from riskflow.sheets.folder import is_superseded
from riskflow.study.restatements import RESPONSE_LIMIT, Restatement
from riskflow.tables import DEVICES, REQUIREMENTS, SIFS, SIL_SHEET, SUBSYSTEMS
from riskflow.tables.column import GUESS
from riskflow.tables.values.basic import Quantity
from riskflow.tables.values.quantities import BadValueError

_FIELDS = ("test_interval", "beta", "coverage", "mttr", "lambda_du", "response_time")
_UNITLESS = ("beta", "coverage", "lambda_du", "response_time", "mttr")  # a bare interval could be in any unit
_LONGEST_LABEL = 60
_AS_IT_IS = re.compile(r"(?i)\b(?:resulting|calculated|assessed|actual|planned|scheduled|measured)\b")
_LIMIT = re.compile(
    r"(?i)\b(?:max(?:imum|\.)?|required|allowed|allowable) ?(?=response)|(?<=time) (?:limit|requirement)"
)
_MOVING = re.compile(r"(?i)\b(?:closing|closure|opening|stroke|stroking|travel) time")
_TEST = re.compile(r"(?i)\btest|\bproof|\bP?TI\b")
_OTHER_WORK = re.compile(
    r"(?i)partial|\bpv?st\b|overhaul|replac|leak|option|alternativ|sensitivity|propos|previous|former"
)


def find_restatements(sheets: Sequence[Recognised]) -> Iterator[Restatement]:
    """The figures in the unused columns of the SIFs' own tables, and in tables that were set aside."""
    for item in sheets:
        for block in item.blocks:
            header = block.header
            if header.table in (SIFS, SUBSYSTEMS, SIL_SHEET, DEVICES, REQUIREMENTS):
                unused = header.titles.keys() - header.headings.keys() - header.aside.keys()
                yield from _in_rows({n: header.titles[n].text for n in sorted(unused)}, block.rows)
        rows = item.sheet.rows
        if not item.is_study and _is_current(item) and (start := table_start(rows)) is not None:
            yield from _in_rows({n: x.text for n, x in rows[start].own.items()}, rows[start + 1 :])


def _is_current(item: Recognised) -> bool:
    """Whether a sheet says how things are, as against how they were or might be."""
    name = item.sheet.name
    is_other = kind_by_name(name) or is_superseded(name) or _OTHER_WORK.search(name)
    return not is_other and kind_of(item.sheet.rows) != LOG


def _in_rows(titles: Mapping[int, str], rows: Sequence[Row]) -> Iterator[Restatement]:
    for number, title in titles.items():
        plain = _MOVING.sub("response time", _AS_IT_IS.sub("", _LIMIT.sub("", title))).strip()
        match = heading(plain, SUBSYSTEMS) or heading(plain, DEVICES)
        if not match or match.rank == GUESS or match.column.field not in _FIELDS:
            continue
        field, kind = match.column.field, match.column.kind
        for row in rows:
            cell = row.cells.get(number)
            if cell is None or not isinstance(kind, Quantity):
                continue
            labels = tuple(
                x.text
                for x in row.cells.values()
                if isinstance(x.value, str) and len(x.text) < _LONGEST_LABEL
            )
            if field == "test_interval" and not _is_proof_test(title, labels):
                continue
            with suppress(BadValueError):  # the cell is not part of the study, so it may hold anything
                if field in _UNITLESS or kind.split(cell, match.unit)[1]:
                    yield Restatement(
                        RESPONSE_LIMIT if _LIMIT.search(title) else field,
                        kind.parse(cell, match.unit),
                        f"{title}: {cell.text}",
                        labels,
                        cell.address,
                    )


def _is_proof_test(title: str, labels: Sequence[str]) -> bool:
    return any(map(_TEST.search, (title, *labels))) and not any(map(_OTHER_WORK.search, labels))
