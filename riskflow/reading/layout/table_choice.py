"""Which table a header heads, of those that have some of its columns."""

import re
from dataclasses import replace

from riskflow.reading.layout.header import HeaderRow
from riskflow.study.names import word_key
from riskflow.tables import DEVICES, HAZOP, LAYERS, LOPA, LOPA_SUMMARY, SIFS, SIL_SHEET, SUBSYSTEMS, Table
from riskflow.tables.sil import FAILURE_DATA

_RATES = frozenset(FAILURE_DATA[:3])
_OF_RELIEF = re.compile(r"(?i)(?:(?:relie\w+|rated|required) )?(?:load|capacity)\b")  # a list of relief cases
_OF_A_REGISTER = {
    "mode",
    "target_sil",
    "target_pfd",
    "target_pfh",
    "top_gate",
    "trip_limit",
    "process_safety_time",
}


def choose_table(name: str, headers: dict[Table, HeaderRow]) -> HeaderRow | None:
    """The header that fits best, of those that the sheet would have as each table; None if none does.

    The contents decide. The sheet's name settles it only where the table of that name has all that it needs.
    """
    headers = dict(headers)
    if (flat := headers.pop(SIL_SHEET, None)) and _is_flat(flat):
        headers[SUBSYSTEMS] = flat
        headers.pop(DEVICES, None)
    if (lopa := headers.get(LOPA)) and _is_summary(lopa, headers.get(SIFS)):
        headers[LOPA] = replace(lopa, table=LOPA_SUMMARY)
        headers.pop(SIFS, None)
    named = next((header for table, header in headers.items() if word_key(name) in table.names), None)
    telling = [header for header in headers.values() if _is_telling(header)]
    best = max(telling, key=lambda header: (header.weight, not header.missing), default=None)
    whole = max((header for header in telling if not header.missing), key=lambda x: x.weight, default=None)
    if named and not named.missing:
        return flat if best is flat and flat else named  # a flat sheet may be named for any of its parts
    if best and best.table is HAZOP and lopa and not lopa.missing and lopa.has_layers:
        return lopa
    if whole and best and whole.weight >= best.weight - 2 * len(best.missing):
        return whole
    return named or best


def _is_flat(header: HeaderRow) -> bool:
    """Whether it has a row for each device, and is no mere register that gives each SIF's voting."""
    fields = header.fields
    has_parts = not fields.isdisjoint({"id", "devices", "code", "role", *_RATES})
    identifies_table = header.identifies_table or (has_parts and not fields.isdisjoint({"code", "model"}))
    return identifies_table and not header.missing and has_parts


def _is_summary(lopa: HeaderRow, register: HeaderRow | None) -> bool:
    """Whether it lists scenarios with their results, and not how they were reached."""
    scenario = lopa.number_of("scenario")
    if scenario is None or not lopa.has_results or lopa.has_layers or "frequency" in lopa.fields:
        return False
    if "sif" not in lopa.fields and any(_OF_RELIEF.match(x.text) for x in lopa.titles.values()):
        return False
    sif = register and register.number_of("id")
    return not sif or scenario < sif


def _is_telling(header: HeaderRow) -> bool:
    if header.table is SIFS:  # a list of actions or of trips names SIFs too
        return not header.missing and (
            header.has_results
            or not header.fields.isdisjoint(_OF_A_REGISTER)
            or (header.weight > 0.7 * len(header.titles) and len(header.headings) > 1)
        )
    return header.identifies_table and len(header.headings) > 1


def is_certain(name: str, header: HeaderRow) -> bool:
    """Whether the sheet is surely meant as this table, so that a missing column is a fault in it."""
    if header.table.is_common_word and len(header.headings) < 2:
        return False
    if not header.missing:
        return True
    # A list of usual layers or causes, to look figures up in, names no scenario.
    if (
        header.table in (LAYERS, LOPA)
        and "scenario" not in header.fields
        and word_key(name) != word_key(header.table.name)
    ):
        return False
    if word_key(name) in header.table.names or word_key(name).startswith(word_key(header.table.name)):
        return header.weight >= 0.5 * len(header.titles) or word_key(name) == word_key(header.table.name)
    return header.weight >= max(3, 0.7 * len(header.titles))
