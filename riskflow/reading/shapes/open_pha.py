"""An Open-PHA file (.opha) as rows of the HAZOP, the LOPA, its layers and the SIFs."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from riskflow.reading.layout.column_names import ColumnMatch
from riskflow.reading.layout.records import OwnCell, Record
from riskflow.reading.log import Log
from riskflow.sheets.cells import Address, Cell, tidy
from riskflow.sheets.record import OWN_RESULT, SET_ASIDE, USED, Cells, SheetRecord, TableRecord
from riskflow.study.model import MatrixCell, MatrixClass, RiskMatrix
from riskflow.study.own_results import CREDITED_PFD, MITIGATED, REQUIRED_PFD
from riskflow.tables import HAZOP, LAYERS, LOPA, SIFS, Table
from riskflow.tables.lopa import category_of

_KNOWN = {"Ds_Rev": "39", "Analysis_Mode": "CauseConsequence", "Lopa_Mode": "Explicit"}
_UNSET = ("", "null", "empty", None)
_RESULTS = {"Mel": (MITIGATED, ""), "Rrf": (REQUIRED_PFD, "rrf")}
_STAGES = {"Consequence_Severity_ID": "severity", "Likelihood_ID": "likelihood", "Risk_Rank_ID": "risk"}


class JsonPlace(Address):
    """A record of the file, by its number and its field: "study.opha!1.2.1!Frequency"."""

    def __str__(self) -> str:
        return f"{self.file}!{self.sheet}"


class _Item:
    """One of the file's records. It notes which of its values are taken."""

    def __init__(self, content: Any, file: str, name: str, taken: dict[tuple[int, str], str]) -> None:
        self.content: dict[str, Any] = content if isinstance(content, dict) else {}
        self.file, self.name, self._taken = file, name, taken

    def cell(self, key: str, state: str = USED) -> Cell | None:
        value = self.content.get(key)
        if value in _UNSET or isinstance(value, dict | list) or not tidy(str(value)):
            return None
        self._taken[id(self.content), key] = state
        text = str(value).lower() if isinstance(value, bool) else tidy(str(value))
        return Cell(JsonPlace(self.file, f"{self.name}!{key}", 0, 0), text)

    def text(self, key: str) -> str | None:
        cell = self.cell(key)
        return cell.text if cell else None

    def part(self, key: str) -> "_Item":
        return _Item(self.content.get(key), self.file, key, self._taken)

    def items(self, key: str, prefix: str = "") -> Iterator["_Item"]:
        """The records listed under a key, numbered by position, without placeholders and disabled ones."""
        listed = self.content.get(key)
        real = (
            x
            for x in (listed if isinstance(listed, list) else ())
            if isinstance(x, dict) and x.get("ID") != "empty"
        )
        for number, content in enumerate(real, 1):
            if str(content.get("Disabled")).lower() != "true":
                yield _Item(content, self.file, f"{prefix}{number}", self._taken)

    def by_id(self, key: str, prefix: str) -> dict[str | None, "_Item"]:
        return {item.text("ID"): item for item in self.items(key, f"{prefix} ")}

    def named(self, key: str, known: dict[str | None, "_Item"]) -> list["_Item"]:
        return [known[name] for item in self.items(key) if (name := item.text("ID")) in known]


class OpenPha:
    """One Open-PHA file. `records` has its rows by table, and `sheet` its part of the reading record."""

    def __init__(self, file: str, content: bytes, log: Log) -> None:
        self.records: dict[Table, list[Record]] = defaultdict(list)
        self.matrix: RiskMatrix | None = None
        self._log, self._taken = log, dict[tuple[int, str], str]()
        self._root = _Item(self._parsed(file, content), file, "", self._taken)
        if self._root.content and self._is_known():
            self._read()
        tables = tuple(TableRecord(table.name, len(rows), ()) for table, rows in self.records.items())
        self.sheet = SheetRecord(file, "", False, "an Open-PHA study", tables, self._account())

    def _parsed(self, file: str, content: bytes) -> Any:
        try:
            found = json.loads(content)
        except (ValueError, RecursionError):
            found = None
        if not (isinstance(found, dict) and isinstance(found.get("Settings"), dict)):
            self._refuse(
                file,
                "this is not an Open-PHA file, or it is encrypted or damaged.",
                "Save it again from Open-PHA, with no password.",
            )
            return None
        return found

    def _refuse(self, source: object, message: str, remedy: str) -> None:
        self._log.error(source, message, remedy)
        self._log.names_missing = True

    def _is_known(self) -> bool:
        settings, faults = self._root.part("Settings"), len(self._log.problems)
        if settings.text("Encrypt") == "true":
            self._refuse(
                settings.file, "the study is encrypted.", "Save it again from Open-PHA, with no password."
            )
        for key, known in _KNOWN.items():
            if (value := settings.text(key)) != known:
                message = f'its {key} is "{value or ""}", and riskflow knows only "{known}".'
                self._refuse(
                    settings.file,
                    message,
                    "Export the worksheets from Open-PHA to Excel, and use that workbook.",
                )
        return len(self._log.problems) == faults

    def _read(self) -> None:
        root, criteria = self._root, self._root.part("Risk_Criteria")
        self._safeguards = root.by_id("Safeguards", "Safeguard")
        self._actions = {
            key: root.by_id(f"{key}s", "Recommendation")
            for key in ("Pha_Recommendation", "Lopa_Recommendation")
        }
        lists = {"severity": "Severities", "likelihood": "Likelihoods", "risk": "Risk_Rankings"}
        self._classes = {name: criteria.by_id(key, name.capitalize()) for name, key in lists.items()}
        self._sifs: dict[str, Record] = {}
        self.matrix = self._matrix(criteria)
        for node in root.items("Nodes"):
            for deviation in node.items("Deviations", f"{node.name}."):
                for cause in deviation.items("Causes", f"{deviation.name}."):
                    for consequence in list(cause.items("Consequences", f"{cause.name}.")) or [cause]:
                        self._entry(node, deviation, cause, consequence)
        self.records[SIFS] += self._sifs.values()

    def _record(self, table: Table, item: _Item, **cells: Cell | str | None) -> Record:
        record = Record(JsonPlace(item.file, item.name, 0, 0))
        for name, cell in cells.items():
            if cell:
                record.take(
                    ColumnMatch(table[name]),
                    cell if isinstance(cell, Cell) else Cell(record.address, cell),
                    self._log,
                )
        return record

    def _entry(self, node: _Item, deviation: _Item, cause: _Item, item: _Item) -> None:
        if not (cause.text("Cause") or item.text("Consequence")):
            return
        before, now = (
            {
                name: found.cell("Code")
                for key, name in _STAGES.items()
                if (found := self._classes[name].get(item.text(key + stage)))
            }
            for stage in ("_Before_Safeguards", "")
        )
        ranks = before | {f"{name}_after": cell for name, cell in now.items()} if before else now
        record = self._record(
            HAZOP, item, id=item.name, node=node.cell("Node_Description"), deviation=deviation.cell("Deviation"),
            guide_word=deviation.cell("Guide_Word"), parameter=deviation.cell("Parameter"), cause=cause.cell("Cause"),
            consequence=item.cell("Consequence"), **ranks,
        )  # fmt: skip
        safeguards = item.named("Safeguard_IDs", self._safeguards)
        record.values["safeguards"] = tuple(filter(None, (x.text("Safeguard") for x in safeguards)))
        actions = (
            x.text(key) for key, known in self._actions.items() for x in item.named(f"{key}_IDs", known)
        )
        record.values["recommendation"] = "\n".join(filter(None, actions)) or None
        self.records[HAZOP].append(record)
        is_wanted = item.text("Lopa_Required")
        if is_wanted == "true" or (is_wanted != "false" and cause.cell("Frequency") and item.cell("Tmel")):
            self._scenario(cause, item, safeguards)

    def _scenario(self, cause: _Item, item: _Item, safeguards: list[_Item]) -> None:
        sifs = [x for x in safeguards if (x.text("Selected_Sil") or "").startswith("Sil")]
        names = tuple(map(self._sif, sifs))
        if not cause.cell("Frequency"):
            message = "It is marked for a LOPA, and its cause has no frequency."
            self._log.remark(
                "not-understood",
                item.name,
                JsonPlace(item.file, item.name, 0, 0),
                message,
                "Enter the frequency in Open-PHA.",
                sifs=names,
            )
            return
        names_of = (item.text(f"Consequence_Severity_ID{stage}") for stage in ("_Before_Safeguards", ""))
        severity = next(filter(None, map(self._classes["severity"].get, names_of)), item.part("Severity"))
        record = self._record(
            LOPA, item, scenario=item.name, description=item.cell("Consequence"), hazop=item.name,
            cause=cause.cell("Cause") or f"Cause {cause.name}", frequency=cause.cell("Frequency"),
            cause_type=cause.cell("Cause_Type"), sif=names[0] if names else None,
            tolerable_frequency=item.cell("Tmel") or (severity.cell("RM_Tmel")),
            severity=severity.cell("Code"), category=category_of(severity.text("Severity_Type") or ""),
        )  # fmt: skip
        results = [
            (key, figure, unit, item.cell(key, OWN_RESULT)) for key, (figure, unit) in _RESULTS.items()
        ]
        results += [("Pfd", CREDITED_PFD, "", sif.cell("Pfd", OWN_RESULT)) for sif in sifs[:1]]
        record.own = tuple(
            OwnCell(ColumnMatch(LOPA[f"own:{x}"], unit), key, cell) for key, x, unit, cell in results if cell
        )
        self.records[LOPA].append(record)
        factors = [
            ("EE", "enabling", x) for x in cause.items("Enabling_Events", f"{cause.name} enabling event ")
        ]
        factors += [
            ("CM", "modifier", x) for x in item.items("Conditional_Modifiers", f"{item.name} modifier ")
        ]
        for key, kind, factor in factors:
            if figure := factor.cell(f"{key}_Probability"):
                name = factor.cell(f"{key}_Description") or factor.name
                self.records[LAYERS].append(
                    self._record(
                        LAYERS, factor, scenario=item.name, layer=name, kind=kind, pfd=figure, credited="yes"
                    )
                )
        for layer in (x for x in safeguards if x not in sifs[:1]):
            figure = layer.cell("Pfd") if layer.text("Is_Ipl") == "true" else None
            self.records[LAYERS].append(self._record(
                LAYERS, layer, scenario=item.name, layer=layer.cell("Safeguard") or layer.name, pfd=figure,
                kind=layer.cell("Safeguard_Type"), tags=layer.cell("Ipl_Tag"), credited="yes" if figure else "no",
            ))  # fmt: skip

    def _sif(self, item: _Item) -> str:
        name = item.text("Ipl_Tag") or item.text("Safeguard") or item.name
        record = self._record(
            SIFS, item, id=name, description=item.cell("Safeguard"), target_sil=item.cell("Selected_Sil")
        )
        return str(self._sifs.setdefault(name, record)["id"] or name)

    def _matrix(self, criteria: _Item) -> RiskMatrix | None:
        """One risk matrix for all kinds of severity.

        None where they would differ: the team's own ranks are then kept without one.
        """
        cells: dict[tuple[str, str], MatrixCell] = {}
        for crossing in criteria.items("Intersections", "Intersection "):
            keys = zip(self._classes.values(), ("Severity_ID", "Likelihood_ID", "Risk_Rank_ID"), strict=True)
            severity, likelihood, rank = (known.get(crossing.text(key)) for known, key in keys)
            if severity and likelihood and rank and (code := rank.cell("Code")):
                cell = MatrixCell(code.text, "", code.address)
                if (
                    cells.setdefault((severity.text("Code") or "", likelihood.text("Code") or ""), cell).rank
                    != cell.rank
                ):
                    return None
        severities, likelihoods = (
            tuple(
                MatrixClass(x, "", x)
                for x in dict.fromkeys(item.text("Code") or "" for item in self._classes[name].values())
            )
            for name in ("severity", "likelihood")
        )
        if not cells or len(cells) < len(severities) * len(likelihoods):
            return None
        legend = {
            x.text("Code") or "": x.text("RM_Description") or "" for x in self._classes["risk"].values()
        }
        return RiskMatrix(
            severities, likelihoods, cells, legend, JsonPlace(criteria.file, criteria.name, 0, 0)
        )

    def _account(self) -> tuple[Cells, ...]:
        """Every value that is set, by its field."""
        fields: dict[str, Counter[str]] = {USED: Counter(), OWN_RESULT: Counter(), SET_ASIDE: Counter()}
        waiting: list[Any] = [self._root.content]
        while waiting:
            content = waiting.pop()
            for key, value in content.items() if isinstance(content, dict) else enumerate(content):
                if isinstance(value, dict | list):
                    waiting.append(value)
                elif value not in _UNSET:
                    fields[self._taken.get((id(content), str(key)), SET_ASIDE)][str(key)] += 1
        reasons = {
            USED: "the study",
            OWN_RESULT: "Open-PHA's results",
            SET_ASIDE: "fields that bear on no figure, and disabled records",
        }
        return tuple(
            Cells(state, reasons[state], keys.total(), tuple(sorted(keys)))
            for state, keys in fields.items()
            if keys
        )
