"""The Criteria, LOPA and Layers tables."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from riskflow.notation import listing
from riskflow.reading.layout.records import Record, parse
from riskflow.reading.log import Log
from riskflow.reading.validation.criteria import Criteria
from riskflow.reading.validation.index import Index
from riskflow.reading.validation.trees import Trees
from riskflow.study.layer_kinds import kind_by_words
from riskflow.study.model import Cause, Layer, Scenario, Sif, SilTable
from riskflow.study.names import id_key, word_key
from riskflow.study.trees import Event
from riskflow.tables import LOPA
from riskflow.tables.column import CATEGORIES
from riskflow.tables.values.basic import FREQUENCY
from riskflow.tables.values.matrix_classes import find_class

_SCENARIO_WIDE = (
    *(
        column.field
        for column in LOPA.columns
        if column.field.startswith(("severity", "tolerable_frequency"))
    ),
    *("sif", "loss", "category", "demand_class", "graph_path"),
)
_ALL = frozenset({"all", "allcauses", "any", "tous", "toutes", "alle"})


@dataclass
class LopaReader:
    criteria: Criteria
    sil_matrix: SilTable | None
    risk_graph: SilTable | None
    hazop: Index
    sif_index: Index
    sifs: Mapping[str, Sif]
    trees: Trees
    log: Log

    def read(self, rows: list[Record], layer_rows: list[Record]) -> dict[str, Scenario]:
        self._check_credited(layer_rows, "credited", "pfd")
        parts = [part for row in rows for part in (row, *row.further)]
        for field in {heading.column.field for row in parts for heading in row.layers}:
            self._check_credited(parts, f"{field}:credited", field)
        groups: dict[str, list[Record]] = defaultdict(list)
        for row in rows:
            if row["scenario"]:
                groups[id_key(row["scenario"])].append(row)
        index = Index("scenario", (group[0] for group in groups.values()), self.log, "scenario")
        layers: dict[str, list[Record]] = defaultdict(list)
        for row in layer_rows:
            if row["scenario"] and index.resolve(row["scenario"], row.at("scenario"), "LOPA"):
                layers[id_key(row["scenario"])].append(row)
        return {group[0]["scenario"]: self._scenario(group, layers[key]) for key, group in groups.items()}

    def _check_credited(self, rows: list[Record], field: str, figure: str) -> None:
        """Where some layers are ticked, one that is not may be no layer at all."""
        for row in rows if any(row.given(field) for row in rows) else ():
            if not row.given(field) and (row[figure] or 1) < 1:
                self.log.error(
                    row.at(field), "this row does not say whether its layer is credited.", "Enter yes or no."
                )

    def _scenario(self, rows: list[Record], layer_rows: list[Record]) -> Scenario:
        name = rows[0]["scenario"]
        index = Index("cause", rows, self.log, "cause")
        self._resolve_causes(layer_rows, index)
        stated = {field: row for field in _SCENARIO_WIDE if (row := self._stating(rows, field))}
        values = {field: row[field] for field, row in stated.items()}
        sif = values.get("sif") and self.sif_index.resolve(values["sif"], stated["sif"].at("sif"), "SIFs")
        criteria = self.criteria.of(stated, "", values.get("category"))
        criteria += [item for name in CATEGORIES for item in self.criteria.of(stated, f"_{name}", name)]
        causes = tuple(self._cause(row, layer_rows, sif) for row in index)
        return Scenario(
            id=name,
            description="; ".join(dict.fromkeys(filter(None, (row["description"] for row in rows)))) or None,
            hazop=tuple(dict.fromkeys(entry for cause in causes for entry in cause.hazop)),
            severity=values.get("severity") and self.criteria.code(values["severity"]),
            severities={
                c: self.criteria.code(values[f]) for c in CATEGORIES if (f := f"severity_{c}") in values
            },
            criteria=tuple(criteria),
            sif=sif,
            causes=causes,
            demand_class=self._demand_class(stated.get("demand_class")),
            graph_path=self._graph_path(stated.get("graph_path")),
            origin=rows[0].origin,
            loss=values.get("loss"),
        )

    def _demand_class(self, row: Record | None) -> str | None:
        if not (row and self.sil_matrix):
            return None
        found = find_class(self.sil_matrix.demands, row["demand_class"])
        if found is None:
            remedy = f"Enter {listing((item.code for item in self.sil_matrix.demands), 'or')}."
            self.log.error(row.at("demand_class"), "this is not a class of the SIL matrix.", remedy)
        return found.code if found else None

    def _graph_path(self, row: Record | None) -> dict[int, str]:
        graph, path = self.risk_graph, dict[int, str]()
        if not (row and graph):
            return path
        parameters = [
            *zip(*(item.classes for item in graph.paths), strict=True),
            [[d.code for d in graph.demands]],
        ]
        known = {
            id_key(code): (place, code)
            for place, part in enumerate(parameters)
            for codes in part
            for code in codes
        }
        for name in (word for item in row["graph_path"] for word in re.split(r"[ /-]+", item) if word):
            place, code = known.get(id_key(name), (None, name))
            if place is None or path.setdefault(place, code) != code:
                remedy = (
                    f"Enter one class for each parameter, from "
                    f"{listing((code for _, code in known.values()), most=20)}."
                )
                self.log.error(
                    row.at("graph_path"), f'"{name}" has no place on this path of the risk graph.', remedy
                )
        return path

    def _resolve_causes(self, layer_rows: list[Record], causes: Index) -> None:
        above = None
        for layer in layer_rows:
            if (name := layer["cause"]) and word_key(name) in _ALL and not causes.get(name):
                del layer.values["cause"]
            elif name:
                causes.resolve(name, layer.at("cause"), "LOPA")
            elif above and "scenario" in layer.filled and "cause" not in layer.declined and len(causes) > 1:
                self.log.error(
                    layer.at("cause"),
                    f'this row leaves out its scenario, so its empty Cause could mean "{above}" or every cause.',
                    'Enter the cause, or "all".',
                )
            above = layer["cause"]
            if word_key(layer["layer"] or "") in ("yes", "no", "y", "n"):
                message = f'a layer cannot be called "{layer["layer"]}".'
                self.log.error(layer.at("layer"), message, 'Rename this column "Credited".')

    def _entries(self, row: Record) -> Iterator[str]:
        for name in row["hazop"] or ():
            if not self.hazop:
                yield name
            elif self.hazop.resolve(name, row.at("hazop"), "HAZOP") and (entry := self.hazop.get(name)):
                yield from (record["id"] for record in (entry, *(entry["same_id"] or ())))

    def _stating(self, rows: list[Record], field: str) -> Record | None:
        """The row with a value of the whole scenario, which any of its rows may state and none may contradict."""

        def comparable(row: Record) -> object:
            value = (
                row[field] and self.criteria.code(row[field]) if field.startswith("severity") else row[field]
            )
            return id_key(value) if isinstance(value, str) else value

        stating = [row for row in rows if field in row.values or (field == "sif" and field in row.declined)]
        for row in stating[1:]:
            if row[field] != stating[0][field] and comparable(row) != comparable(stating[0]):
                label = LOPA[field].name
                self.log.error(
                    row.at(field),
                    f'the scenario "{row["scenario"]}" has another {label} at {stating[0].at(field)}.',
                    f"A scenario has one {label}. Make them agree, or split the scenario.",
                )
        return stating[0] if stating else None

    def _cause(self, row: Record, layer_rows: list[Record], sif: str | None) -> Cause:
        frequency, gate, event = self._frequency(row) if row["frequency"] else (None, None, None)
        if gate and sif and self.trees.relies_on(gate, self.sifs[sif]):
            self.log.error(
                row.at("frequency"),
                f'the tree of "{gate}" already takes credit for {sif}, the SIF of this scenario.',
                "Name the gate for the demand on the SIF, or the SIF would be credited twice.",
            )
        layers = [layer for part in (row, *row.further) for layer in self._column_layers(part)]
        layers += [
            Layer(
                item["layer"],
                item["kind"] or "other",
                1.0 if item["credited"] is False else item["pfd"],
                item["tags"] or (),
                item["reference"],
                item.at("pfd"),
                item["barrier"],
                item["applies_to"] or (),
                item["time_available"],
                None if item["kind"] else kind_by_words(item["layer"]),
            )
            for item in layer_rows
            if item["layer"] and (not item["cause"] or id_key(item["cause"]) == id_key(row["cause"]))
        ]
        credited: dict[str, Layer] = {}
        for layer in layers:
            if layer.pfd != 1 and (first := credited.setdefault(id_key(layer.name), layer)) is not layer:
                self.log.error(
                    layer.address,
                    f'the layer "{layer.name}" is credited twice against "{row["cause"]}": also at {first.address}.',
                    "Delete one of them.",
                )
        return Cause(
            name=row["cause"],
            frequency=frequency,
            gate=gate,
            tags=row["tags"] or (),
            layers=tuple(layers),
            origin=row.origin,
            kind=row["cause_type"],
            event=event.id if event else None,
            hazop=tuple(self._entries(row)),
            reference=row["reference"] or (event.reference if event else None),
        )

    def _frequency(self, row: Record) -> tuple[float | None, str | None, Event | None]:
        cell, unit = row["frequency"]
        is_gate = isinstance(cell.value, str) and self.trees.has(cell.text)
        if is_gate and re.fullmatch(r"[\d.,]+", cell.text):
            self.log.error(
                cell.address,
                f'"{cell.text}" is both a number and the name of a gate.',
                f'Write "{cell.text}/yr" for the number, or start the gate\'s name with a letter.',
            )
        elif is_gate or not FREQUENCY.could_be(cell):
            if event := self.trees.initiating_event(cell.text, cell.address):
                return event.frequency, None, event
            return None, self.trees.frequency_gate(cell.text, cell.address), None
        return parse("Frequency", FREQUENCY, cell, unit, self.log), None, None

    def _column_layers(self, row: Record) -> Iterator[Layer]:
        rated = [heading for heading in row.layers if row[heading.column.field] is not None]
        for heading in rated:
            field = heading.column.field
            name, kind = row[f"{field}:name"], heading.layer_kind
            others = [row[h.column.field] for h in rated if h is not heading and h.layer_kind != "modifier"]
            is_summary = field in ("layer:ipl", "layer:ipls") and heading.unit and not name
            if is_summary and row[field] < 1 and math.isclose(row[field], math.prod(others)):
                self.log.error(
                    row.at(field),
                    "this figure equals the product of the other layers, so it may be their total.",
                    'Put "total" in its header if it is, and the name of its layer if it is not.',
                )
            kind = row[f"{field}:kind"] or (kind_by_words(name) if name and kind == "other" else None) or kind
            pfd = 1.0 if row[f"{field}:credited"] is False else row[field]
            tags, reference = row[f"{field}:tags"] or (), row[f"{field}:reference"]
            yield Layer(
                name or heading.column.name,
                kind,
                pfd,
                tags,
                reference or row["reference"],
                row.at(field),
                is_named=bool(name),
            )
