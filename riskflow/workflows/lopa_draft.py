"""The workbook that `riskflow lopa` writes: HAZOP entries as LOPA rows, with every figure left to the team."""

from collections.abc import Sequence
from itertools import count
from pathlib import Path

from riskflow import tables
from riskflow.results.hazards import HazopResult
from riskflow.results.study import Results
from riskflow.study.layer_kinds import kind_by_words
from riskflow.study.lists import tags_in
from riskflow.study.names import id_key, word_key
from riskflow.trace.equipment import is_sif
from riskflow.workflows.input_workbooks import new_book, save_new, table_sheet

_LOPA = (
    "scenario",
    "description",
    "hazop",
    "severity",
    "tolerable_frequency",
    "cause",
    "frequency",
    "tags",
    "sif",
)
_LAYERS = ("scenario", "cause", "layer", "kind", "credited", "pfd", "tags")
DraftRow = dict[str, object]


def needing_lopa(results: Results, every: bool) -> list[HazopResult]:
    """The entries that reach no scenario and, unless `every`, are not known to be tolerable."""
    reached = {name for scenario in results.scenarios for name in scenario.hazop}
    regions = results.matrix.regions if results.matrix else {}
    return [
        entry
        for entry in results.hazop
        if entry.id not in reached
        and (every or regions.get(entry.risk or "", "unacceptable") == "unacceptable")
    ]


def write_draft(results: Results, entries: Sequence[HazopResult], path: Path) -> Path:
    """Write a new workbook of LOPA and Layers rows for these HAZOP entries, and return its path."""
    # The causes of one consequence are one scenario, since LOPA adds them.
    alike: dict[object, dict[str, list[HazopResult]]] = {}
    for entry in entries:
        causes = alike.setdefault((entry.node, word_key(entry.consequence) or entry.id, entry.severity), {})
        causes.setdefault(id_key(entry.cause), []).append(entry)
    taken = {id_key(scenario.id) for scenario in results.scenarios}
    names = (name for number in count(1) if id_key(name := f"S{number}") not in taken)
    lopa: list[DraftRow] = []
    layers: list[DraftRow] = []
    for name, causes in zip(names, alike.values(), strict=False):
        for rows in causes.values():
            _add_cause(name, rows, results, lopa, layers)
    book = new_book()
    for table, fields, found in ((tables.LOPA, _LOPA, lopa), (tables.LAYERS, _LAYERS, layers)):
        table_sheet(book, table.name, [table[field] for field in (*fields, "reference")], found)
    return save_new(book, path)


def _add_cause(
    scenario: str, entries: list[HazopResult], results: Results, lopa: list[DraftRow], layers: list[DraftRow]
) -> None:
    first, sif = entries[0], None
    place: DraftRow = {"Scenario": scenario, "Cause": first.cause or None}
    for text in {id_key(text): text for entry in entries for text in entry.safeguards}.values():
        if not sif and (sif := next((item.id for item in results.sifs if is_sif(text, (), item.id)), None)):
            continue
        layers.append(
            place | {"Layer": text, "Kind": kind_by_words(text), "Tags": ", ".join(tags_in(text)) or None}
        )
    lopa.append(
        place
        | {
            "Description": first.consequence or None,
            "HAZOP": ", ".join(entry.id for entry in entries),
            "Severity": first.severity,
            "Tags": ", ".join(tags_in(first.cause)) or None,
            "SIF": sif,
        }
    )
