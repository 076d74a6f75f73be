"""The Criteria, LOPA and Layers tables."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from riskflow.notation import listing
from riskflow.reading.layout.records import Record, parse
from riskflow.reading.ledger import not_understood
from riskflow.reading.log import Log
from riskflow.reading.validation.cause_layers import layers_of
from riskflow.reading.validation.criteria import Criteria
from riskflow.reading.validation.hazop_links import HazopLinks
from riskflow.reading.validation.index import Index
from riskflow.reading.validation.own_results import own_results
from riskflow.reading.validation.repeats import without_repeats
from riskflow.reading.validation.scenario_rows import scenario_key, scenarios_of, without_summaries
from riskflow.reading.validation.sif_layers import (
    ask_about_later_causes,
    own_sif_among,
    take_sifs_from_layers,
    with_sifs,
)
from riskflow.reading.validation.summaries import check_summary
from riskflow.reading.validation.trees import Trees
from riskflow.study.lists import SIF_TAG
from riskflow.study.model import Cause, Credit, Scenario, Sif, SilTable
from riskflow.study.names import id_key, word_key
from riskflow.study.own_results import OwnResult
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
    *("loss", "category", "demand_class", "graph_path"),
)
_ALL = frozenset({"all", "allcauses", "any", "tous", "toutes", "alle"})


@dataclass
class LopaReader:
    """Builds the scenarios from the LOPA and Layers rows, and gathers `credits` and `own_results`."""

    criteria: Criteria
    sil_matrix: SilTable | None
    risk_graph: SilTable | None
    hazop: Index
    sif_index: Index
    sifs: Mapping[str, Sif]
    trees: Trees
    is_by_cause: bool  # the criterion is for each cause, so that rows are not summed for their words alone
    log: Log
    credits: list[Credit] = field(default_factory=list)
    own_results: list[OwnResult] = field(default_factory=list)

    def read(
        self, rows: list[Record], layer_rows: list[Record], summaries: list[Record]
    ) -> dict[str, Scenario]:
        """The scenarios by name. `summaries` list them again, with the team's results."""
        self._links = HazopLinks(self.hazop, self.log)
        rows, listed = without_summaries(rows, self.log)
        asked = [x for x in layer_rows if "credited" in x.cells]  # another sheet may have no such column
        self._check_credited(asked, "credited", "pfd")
        parts = [part for row in rows for part in (row, *row.further)]
        for name in {heading.column.field for row in parts for heading in row.layers}:
            self._check_credited(parts, f"{name}:credited", name)
        take_sifs_from_layers(rows, self.sif_index, self.log)
        groups = scenarios_of(rows, self.is_by_cause)
        for group in groups.values():
            ask_about_later_causes(group, self.log)
        index = Index(
            "scenario",
            (group[0] for group in groups.values()),
            self.log,
            "scenario",
            alias=scenario_key,
            others=("number",),
        )
        layers: dict[str, list[Record]] = defaultdict(list)
        for row in layer_rows:
            if not groups and not self.log.names_missing:
                names = listing(dict.fromkeys(x["scenario"] for x in layer_rows if x["scenario"]))
                self.log.error(
                    row.at("scenario"),
                    f"there is no LOPA table for the layers of {names}.",
                    "Add one, with each scenario's causes and their frequencies.",
                )
                break
            if row["scenario"] and (own := index.resolve(row["scenario"], row.at("scenario"), "LOPA")):
                layers[id_key(own)].append(row)
        summarised = [(row, self._take_summary(row, index, groups)) for row in (*summaries, *listed)]
        for sif in self.sif_index:
            for name in filter(None, map(index.find, sif["scenarios"] or ())):
                _protect(groups[id_key(name)], sif, "id")
        for group in groups.values():
            if self.sif_index.find(group[0]["titled_sif"] or "") and "sif" not in group[0].cells:
                _protect(group, group[0], "titled_sif")
        scenarios = {
            group[0]["scenario"]: self._scenario(group, layers[key]) for key, group in groups.items()
        }
        for row, name in summarised:
            if name in scenarios:
                check_summary(row, scenarios[name], self.criteria.rows, self.sif_index, self.log)
        return scenarios

    def _take_summary(self, row: Record, index: Index, groups: Mapping[str, list[Record]]) -> str:
        """Take a summary's results. Returns the name of its scenario, which is empty if there is none."""
        by_number = (
            own["scenario"] for group in groups.values() for own in group if own["number"] == row["scenario"]
        )
        name = row["scenario"] and (index.find(row["scenario"]) or next(by_number, None))
        if name:
            _protect(groups[id_key(name)], row, "sif")
            self.own_results += own_results(row, name, None, self.log)
        elif row["scenario"] and not self.log.names_missing:
            for cell in (*row.cells.values(), *(item.cell.address for item in row.own)):
                self.log.ledger.mark(cell, not_understood("a scenario with no worksheet"))
            self.log.remark(
                "not-understood",
                row["scenario"],
                row.at("scenario"),
                "This scenario has results here, and no worksheet with its causes and layers was found.",
                "Add the worksheet, or enter what it requires as the SIF's target and delete this row.",
                sifs=(row["sif"],) if row["sif"] else (),
                level="error" if row["sif"] else "warning",
            )
        return name or ""

    def _check_credited(self, rows: list[Record], field: str, figure: str) -> None:
        """Log an error for a layer that does not say whether it is credited, where others do.

        It may be no layer at all.
        """
        for row in rows if any(row.given(field) for row in rows) else ():
            if not (row.given(field) or row["needs_no_answer"]) and (row[figure] or 1) < 1:
                self.log.error(
                    row.at(field), "this row does not say whether its layer is credited.", "Enter yes or no."
                )

    def _scenario(self, rows: list[Record], layer_rows: list[Record]) -> Scenario:
        name = rows[0]["scenario"]
        index = Index("cause", rows, self.log, "cause")
        self._resolve_causes(layer_rows, index)
        layer_rows = without_repeats(layer_rows, self.log)
        stated = {field: row for field in _SCENARIO_WIDE if (row := self._stating(rows, field))}
        values = {field: row[field] for field, row in stated.items()}
        sifs = self._sifs(rows)
        named = tuple(dict.fromkeys(filter(None, sifs.values())))
        sif = named[0] if len(set(sifs.values())) == 1 and named else None
        criteria = self.criteria.of(stated, "", values.get("category"))
        criteria += [item for name in CATEGORIES for item in self.criteria.of(stated, f"_{name}", name)]
        causes = tuple(self._cause(row, layer_rows, sifs[id(row)], is_apart=not sif) for row in index)
        self.own_results += (x for row in index for x in own_results(row, name, row["cause"], self.log))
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
            sifs=named,
        )

    def _sifs(self, rows: list[Record]) -> dict[int, str | None]:
        """Each row's SIF. An empty cell has the scenario's one SIF, or none if the other rows differ."""
        found = {id(row): self._sif(row) for row in rows if row["sif"] or "sif" in row.marked_empty}
        only = set(found.values())
        return {id(row): found.get(id(row), next(iter(only)) if len(only) == 1 else None) for row in rows}

    def _sif(self, row: Record) -> str | None:
        tags = set(SIF_TAG.findall(row["sif"] or ""))
        if len(tags) > 1:
            message = f"this cause has {len(tags)} SIFs, and riskflow cannot tell what is asked of each."
            remedy = (
                "Name the one that closes the gap, and enter each other as a layer with the PFD taken for it."
            )
            self.log.error(row.at("sif"), message, remedy)
            return None
        return self.sif_index.resolve(row["sif"], row.at("sif"), "SIFs") if row["sif"] else None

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
            _take_cause_from_subheading(layer, causes)
            if (name := layer["cause"]) and word_key(name) in _ALL and not causes.get(name):
                del layer.values["cause"]
            elif name:
                causes.resolve(name, layer.at("cause"), "LOPA")
            elif (
                above and "scenario" in layer.filled and "cause" not in layer.marked_empty and len(causes) > 1
            ):
                self.log.error(
                    layer.at("cause"),
                    f'this row leaves out its scenario, so its empty Cause could mean "{above}" or every cause.',
                    'Enter the cause, or "all".',
                )
            above = layer["cause"]
            if word_key(layer["layer"] or "") in ("yes", "no", "y", "n"):
                message = f'a layer cannot be called "{layer["layer"]}".'
                self.log.error(layer.at("layer"), message, 'Rename this column "Credited".')

    def _stating(self, rows: list[Record], field: str) -> Record | None:
        """The row that states a value for the whole scenario. Any row may, and none may contradict it."""

        def comparable(row: Record) -> object:
            value = (
                row[field] and self.criteria.code(row[field]) if field.startswith("severity") else row[field]
            )
            return id_key(value) if isinstance(value, str) else value

        stating = [row for row in rows if field in row.values]
        for row in stating[1:]:
            if row[field] != stating[0][field] and comparable(row) != comparable(stating[0]):
                label = LOPA[field].name
                self.log.error(
                    row.at(field),
                    f'the scenario "{row["scenario"]}" has another {label} at {stating[0].at(field)}.',
                    f"A scenario has one {label}. Make them agree, or split the scenario.",
                )
        return stating[0] if stating else None

    def _cause(self, row: Record, layer_rows: list[Record], sif: str | None, *, is_apart: bool) -> Cause:
        frequency, gate, event = self._frequency(row) if row["frequency"] else (None, None, None)
        if row["multiplier"] and gate:
            self.log.error(
                row.at("multiplier"),
                "a gate's frequency cannot be multiplied here.",
                "Put the factor in the tree.",
            )
        frequency = frequency and frequency * (row["multiplier"] or 1.0)
        if gate and sif and self.trees.relies_on(gate, self.sifs[sif]):
            self.log.error(
                row.at("frequency"),
                f'the tree of "{gate}" already takes credit for {sif}, the SIF of this scenario.',
                "Name the gate for the demand on the SIF, or the SIF would be credited twice.",
            )
        layer_rows = [x for x in layer_rows if not x["cause"] or id_key(x["cause"]) == id_key(row["cause"])]
        itself = own_sif_among(layer_rows, sif, self.sif_index, self.log)
        layer_rows = [x for x in layer_rows if x not in itself]
        layers = with_sifs(layers_of(row, frequency, layer_rows, self.log), sif, self.sif_index)
        taken = [(x.sif, x.pfd) for x in layers] + [(sif, row["sif_credit"])]
        taken += [(sif, x["pfd"]) for x in itself]
        self.credits += (
            Credit(name, pfd, row["scenario"]) for name, pfd in taken if name and pfd and pfd < 1
        )
        return Cause(
            name=row["cause"],
            frequency=frequency,
            gate=gate,
            tags=row["tags"] or (),
            layers=layers,
            origin=row.origin,
            kind=row["cause_type"],
            event=event.id if event else None,
            hazop=self._links.entries(row),
            reference=row["reference"] or (event.reference if event else None),
            sif=sif if is_apart else None,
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


def _protect(rows: list[Record], source: Record, name: str) -> None:
    """Give a scenario whose worksheet names no SIF the one that a summary or a register gives it."""
    if source[name] and not any(row["sif"] or "sif" in row.marked_empty for row in rows):
        rows[0].copy_from(source, name, "sif")


def _take_cause_from_subheading(layer: Record, causes: Index) -> None:
    """Give a layer with no Cause the one that the title above it names."""
    words = re.fullmatch(r"(?is)((?:initiating )?(?:cause|event) ?\d*: ?)?(.+)", layer["subheading"] or "")
    if words and not layer["cause"] and (words[1] or causes.get(words[2])):
        layer.values["cause"], layer.cells["cause"] = words[2], layer.at("subheading")
