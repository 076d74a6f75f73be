"""The layers that take their credit from the library, or are compared with it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from riskflow.reading.layout.records import Record
from riskflow.reading.library.entries import Library
from riskflow.reading.log import Log
from riskflow.sheets.cells import Address
from riskflow.study.library import ApprovedCredit
from riskflow.study.model import Layer, Scenario
from riskflow.study.names import suggest
from riskflow.tables.library import IPL_CREDITS


class LibraryLayers:
    """Fills the empty cells of the Layers table from the library, and reports a PFD that is still empty."""

    def __init__(self, library: Library, rows: Sequence[Record], log: Log) -> None:
        self._library, self._log = library, log
        self._entries: dict[tuple[Address, str], str] = {}  # by the layer's cell and name
        for row in rows:
            self._complete(row)

    def _listed(self, name: str | None) -> Record | None:
        entry = self._library.find(IPL_CREDITS, name)
        record = entry.record(self._log) if entry else None
        if record and record["credited"] is False:
            record.values["pfd"] = 1.0
        return record

    def _complete(self, row: Record) -> None:
        listed = self._listed(row["entry"] or row["layer"])
        lacks_pfd = not row.given("pfd") and row["credited"] is not False
        if listed:
            # A dash says that the layer has no credit, and is no request for the library's.
            is_asked = lacks_pfd and "pfd" not in row.marked_empty
            for field in ("kind", "barrier", *(("pfd", "applies_to", "reference") if is_asked else ())):
                if listed.given(field) and not row.given(field):
                    row.copy_from(listed, field)
            lacks_pfd &= not is_asked
            self._entries[row.at("pfd"), row["layer"]] = listed["layer"]
        elif row["entry"]:
            self._report_unknown(row)
        if lacks_pfd:
            row.failed |= {"pfd"}
        if lacks_pfd and (listed or not (row["entry"] or self._log.names_missing)):
            remedy = "Fill it in, or delete the row."
            remedy += " Or name one of the library's IPL credits." if self._library.entries else ""
            self._log.error(row.at("pfd"), "PFD is empty, and every row of Layers needs one.", remedy)

    def _report_unknown(self, row: Record) -> None:
        if not self._log.names_missing:
            names = [x.name for x in self._library.entries if x.table is IPL_CREDITS]
            hint = suggest(row["entry"], names).replace("The study has", "The library has")
            remedy = f"{hint}Correct the name, or check that the study names the right Library."
            self._log.error(row.at("entry"), f'no library has the IPL credit "{row["entry"]}".', remedy)

    def compared(self, scenarios: Mapping[str, Scenario]) -> Mapping[str, Scenario]:
        """The scenarios, with the library's credit beside each layer that names one."""
        if not self._library.entries:
            return scenarios
        return {
            name: replace(
                scenario,
                causes=tuple(
                    replace(x, layers=tuple(map(self._approved, x.layers))) for x in scenario.causes
                ),
            )
            for name, scenario in scenarios.items()
        }

    def _approved(self, layer: Layer) -> Layer:
        listed = self._listed(self._entries.get((layer.address, layer.name), layer.name))
        if listed is None or listed["pfd"] is None:
            return layer
        credit = ApprovedCredit(
            listed["layer"], listed["pfd"], listed["applies_to"] or (), str(listed.at("pfd"))
        )
        return replace(layer, approved=credit)
