"""The Outcomes table, with the zones, releases, receptors and severity rules of each."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from riskflow.notation import listing
from riskflow.reading.layout.records import Record
from riskflow.reading.log import Log
from riskflow.reading.validation.event_trees import StepNames, read_event_trees
from riskflow.reading.validation.index import Index
from riskflow.reading.validation.nets import read_nets
from riskflow.reading.validation.releases import read_release
from riskflow.study.consequences import Consequences, Outcome, Receptor, SeverityRule, Threshold, Zone
from riskflow.study.model import Study
from riskflow.study.names import id_key, suggest
from riskflow.tables import Table
from riskflow.tables import consequences as tables
from riskflow.tables.values.matrix_classes import find_class, matrix_class
from riskflow.tables.values.physical import DISTANCE


def read_consequences(study: Study, rows: Mapping[Table, list[Record]], log: Log) -> Consequences:
    """The study's event trees, nets and outcomes; empty if it has none of their tables."""
    if not any(rows[table] for table in tables.TABLES):
        return Consequences()
    outcomes, names = _Outcomes(study, rows[tables.OUTCOMES], log), StepNames(study, log)
    trees = tuple(read_event_trees(rows[tables.EVENT_TREES], names, outcomes.named))
    nets = tuple(read_nets(rows, names, outcomes.named))
    outcomes.is_closed |= bool(trees or nets)
    for step in (step for tree in trees for step in tree.steps.values()):
        if rows[tables.OUTCOMES] and id_key(step.id) in outcomes.declared:
            log.error(
                step.origin.of("id"), f'"{step.id}" is both a step and an outcome.', "Rename one of them."
            )
    outcomes.add_zones(rows[tables.ZONES])
    for record in rows[tables.RELEASES]:
        if record["outcome"] and (release := read_release(record, log)):
            outcomes.add([outcomes.named(record["outcome"], record, "outcome")], "releases", release)
    outcomes.add_receptors(rows[tables.RECEPTORS])
    outcomes.add_rules(rows[tables.SEVERITY_RULES])
    _check_units(rows[tables.ZONES], rows[tables.RECEPTORS], log)
    return Consequences(trees, nets, outcomes.whole())


class _Outcomes:
    """Gathers the outcomes and their parts.

    With no Outcomes table, the trees and nets say which there are, or else the zones do.
    """

    def __init__(self, study: Study, records: list[Record], log: Log) -> None:
        self._study, self._log = study, log
        self.is_closed = bool(records)
        self._parts: dict[str, dict[str, list[object]]] = defaultdict(lambda: defaultdict(list))
        self._known = {
            field: {id_key(name): name for name in names}
            for field, names in (("scenarios", study.scenarios), ("hazop", (x.id for x in study.hazop)))
        }
        self._outcomes = {
            id_key(r["id"]): Outcome(
                r["id"],
                r["description"],
                self._severity(r),
                self._links(r, "scenarios"),
                self._links(r, "hazop"),
                r.origin,
            )
            for r in Index("outcome", records, log)
        }
        self.declared = frozenset(self._outcomes)

    def whole(self) -> dict[str, Outcome]:
        return {
            x.id: replace(x, **{name: tuple(items) for name, items in self._parts[x.id].items()})  # type: ignore[arg-type]
            for x in self._outcomes.values()
        }

    def named(self, name: str, record: Record, field: str) -> str:
        if id_key(name) not in self._outcomes:
            if self.is_closed or field == "outcomes":
                known = (outcome.id for outcome in self._outcomes.values())
                remedy = f"{suggest(name, known)}Correct the name, or add it to the Outcomes table."
                if not self._log.names_missing:
                    self._log.error(record.at(field), f'unknown outcome "{name}".', remedy)
                return name
            origin = replace(record.origin, address=record.at(field), cells={}, extra={})
            self._outcomes[id_key(name)] = Outcome(name, None, None, (), (), origin)
        return self._outcomes[id_key(name)].id

    def add(self, names: Sequence[str], part: str, item: object) -> None:
        for name in names:
            self._parts[name][part].append(item)

    def _some(self, record: Record) -> list[str]:
        listed = [self.named(name, record, "outcomes") for name in record["outcomes"] or ()]
        return list(dict.fromkeys(listed)) or [outcome.id for outcome in self._outcomes.values()]

    def _links(self, record: Record, field: str) -> tuple[str, ...]:
        known, noun = self._known[field], "scenario" if field == "scenarios" else "HAZOP entry"
        for name in record[field] or ():
            if id_key(name) not in known and not self._log.names_missing:
                remedy = f"{suggest(name, known.values())}Correct the name."
                self._log.error(record.at(field), f'unknown {noun} "{name}".', remedy)
        return tuple(known.get(id_key(name), name) for name in record[field] or ())

    def _severity(self, record: Record) -> str | None:
        text, study = record["severity"], self._study
        classes = (
            study.matrix.severities
            if study.matrix
            else list({(c := matrix_class(x.severity or "")).code: c for x in study.criteria}.values())
        )
        found = text and find_class(classes, text)
        if text and classes and not found:
            remedy = f"Enter {listing((item.code for item in classes), 'or')}."
            self._log.error(record.at("severity"), f'the study has no severity "{text}".', remedy)
        return found.code if found else text and matrix_class(text).code

    def _threshold(self, record: Record) -> Threshold | None:
        threshold: Threshold | None = record["threshold"]
        if threshold and record["effect"] not in (None, threshold.effect):
            message = (
                f"{threshold.text} is a level of {threshold.effect}, and the Effect is {record['effect']}."
            )
            self._log.error(record.at("threshold"), message, "Correct one of them.")
        return threshold

    def add_zones(self, records: list[Record]) -> None:
        alike: dict[tuple[str, str], list[Zone]] = defaultdict(list)
        for r in records:
            if (threshold := self._threshold(r)) and r["outcome"] and r["distance"]:
                name = self.named(r["outcome"], r, "outcome")
                zone = Zone(threshold, r["distance"].metres, r["description"], r["reference"], r.origin)
                self.add([name], "zones", zone)
                alike[name, threshold.unit].append(zone)
        for zones in alike.values():
            for low, high in pairwise(sorted(zones, key=lambda zone: zone.threshold.value)):
                source, other = high.origin.of("distance"), low.origin.of("distance")
                if low.threshold.value == high.threshold.value:
                    remedy = "Keep the farther one, or give each weather an outcome of its own."
                    self._log.error(source, f"this outcome has the same threshold at {other}.", remedy)
                elif high.distance > low.distance:
                    message = (
                        f"{high.threshold.text} reaches farther than {low.threshold.text} does, at {other}."
                    )
                    self._log.error(source, message, "Check both rows, and their units.")

    def add_receptors(self, records: list[Record]) -> None:
        seen: dict[tuple[str, str], Record] = {}
        for r in records:
            people = 0.0 if r["people"] is None and r["kind"] in ("fence", "environment") else r["people"]
            names = self._some(r)
            item = Receptor(r["id"], r["kind"], r["distance"], people, r["bearing"], r["reference"], r.origin)
            self.add(names, "receptors", item)
            for name in names if r["id"] else ():
                if (first := seen.setdefault((name, id_key(r["id"])), r)) is not r:
                    message = f'the receptor "{r["id"]}" is also at {first.at("id")}.'
                    self._log.error(r.at("id"), message, "Say in each row which outcomes it is for.")

    def add_rules(self, records: list[Record]) -> None:
        if records and not (self._study.matrix or self._study.criteria or self._log.names_missing):
            message = "the study has severity rules, and nothing says which severity is the graver."
            self._log.error(records[0].at("severity"), message, "Add a Risk matrix, or Criteria.")
        for r in records:
            if (threshold := self._threshold(r)) and (severity := self._severity(r)):
                rule = SeverityRule(
                    r["category"],
                    threshold,
                    r["kinds"] or (),
                    r["people"],
                    severity,
                    r.origin,
                    bool(r["outcomes"]),
                )
                self.add(self._some(r), "rules", rule)


def _check_units(zones: list[Record], receptors: list[Record], log: Log) -> None:
    """Log an error for a distance with no unit where others are not in metres, as it may not be either."""
    units = {r["distance"].unit for r in zones if r["distance"]}
    bare = [r for r in zones if r["distance"] and r["distance"].unit is None]
    bare += [r for r in receptors if "distance" in r.unitless]
    if others := sorted(unit for unit in units if unit and DISTANCE.convert(1, unit) != 1):
        for record in bare:
            message = f"this distance has no unit, and others are in {listing(others)}."
            log.error(record.at("distance"), message, "Type its unit, or put that in brackets in the header.")
