"""The Options, Costs and Measures tables."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields

from riskflow.notation import YEAR, listing
from riskflow.reading.layout.records import Record
from riskflow.reading.log import Log
from riskflow.reading.validation.index import Index
from riskflow.study.designs import Allowed, DesignChoices, DeviceCost, Devices, Measure
from riskflow.study.model import Scenario, Study, Subsystem
from riskflow.study.names import id_key, suggest

_LONGEST = 10 * YEAR  # of the intervals that a Turnaround alone allows


def read_choices(
    study: Study, options: list[Record], costs: list[Record], measures: list[Record], devices: Index, log: Log
) -> DesignChoices:
    """The allowed designs, device costs and further measures, checked against the rest of the study."""
    allowed: dict[tuple[str, str], tuple[Allowed, ...]] = defaultdict(tuple)
    for record in options:
        sif = named(record, "sif", study.sifs, "SIF", log)
        rows = {row.id: row for row in study.sifs[sif].subsystems} if sif else {}
        if sif and (name := named(record, "subsystem", rows, "subsystem", log)):
            allowed[sif, name] += (_allowed(record, rows[name], devices, log),)
    if costs and "life" not in study.settings.sources:
        remedy = 'Add the key "Service life" to the Study table, such as "15 years".'
        if options:
            log.error(
                costs[0].address, "the study has costs, and does not say over how long they run.", remedy
            )
        else:
            message = "The costs were not used, since the study does not say over how long they run."
            log.remark("no-price", "Costs", costs[0].address, message, remedy, level="note")
            costs = []
    if not options and (strays := [r for r in costs if r["id"] and not devices.find(r["id"])]):
        message = f"The study has no device {listing(r['id'] for r in strays)}, so those costs were not used."
        log.remark("no-price", "Costs", strays[0].at("id"), message, "Correct the name, or delete the row.")
        costs = [r for r in costs if devices.find(r["id"] or "")]
    if (unpriced := [r for r in costs if r["id"] and not r.given("price")]) and len(unpriced) < len(costs):
        message = f"There is no Price for {listing(r['id'] for r in unpriced)}, so each is taken to be free."
        log.remark("no-price", "Costs", unpriced[0].at("price"), message, "Enter it, or 0.")
    prices = {
        name: DeviceCost(
            str(record.address),
            **{f.name: record[f.name] for f in fields(DeviceCost) if f.name in record.values},
        )
        for record in Index("device", costs, log)
        if (name := devices.resolve(record["id"], record.at("id"), "Devices"))
    }
    return DesignChoices(dict(allowed), prices, _measures(measures, study.scenarios, log))


def named(record: Record, field: str, known: Iterable[str], noun: str, log: Log) -> str | None:
    """The name in this field, as its own table spells it."""
    text = record[field]
    found = text and next((name for name in known if id_key(name) == id_key(text)), None)
    if text and not found and not log.names_missing:
        log.error(record.at(field), f'unknown {noun} "{text}".', f"{suggest(text, known)}Correct the name.")
    return found or None


def known_devices(channels: Devices, source: object, devices: Index) -> Devices:
    """The channels with each name as the Devices table spells it. An unknown one is logged and kept."""
    return tuple(
        tuple(devices.resolve(name, source, "Devices") or name for name in names) for names in channels
    )


def _allowed(record: Record, row: Subsystem, devices: Index, log: Log) -> Allowed:
    votings = [(v.k, v.n, v.diagnostic) for v in record["votings"] or ()]
    votings += [(k, n, False) for n in record["channels"] or () for k in range(1, n + 1)]
    intervals = record["intervals"] or ()
    if step := record["turnaround"]:
        if step < 100 and "turnaround" in record.unitless:
            log.error(
                record.at("turnaround"), "with no unit, this would be hours.", 'Write the unit: "4 years".'
            )
        elif any(abs(value / step - round(value / step)) > 1e-9 for value in intervals):
            log.error(
                record.at("intervals"), "some of these fall between turnarounds.", "Enter multiples of it."
            )
        else:
            intervals = intervals or tuple(step * n for n in range(1, max(1, int(_LONGEST / step)) + 1))
    if record["partial_intervals"] and not (record["partial_coverage"] or row.partial_coverage):
        log.error(
            record.at("partial_coverage"), "the partial tests have no coverage.", "Enter it, such as 60%."
        )
    return Allowed(
        votings=tuple(dict.fromkeys(votings)),
        devices=tuple(known_devices(item, record.at("devices"), devices) for item in record["devices"] or ()),
        intervals=intervals,
        coverages=record["coverages"] or (),
        partial_intervals=record["partial_intervals"] or (),
        partial_coverage=record["partial_coverage"],
        beta=record["beta"],
        extra_cost=record["extra_cost"] or 0.0,
        extra_test_cost=record["extra_test_cost"] or 0.0,
        source=str(record.address),
    )


def _measures(records: Sequence[Record], scenarios: Mapping[str, Scenario], log: Log) -> tuple[Measure, ...]:
    alike: dict[str, list[Record]] = defaultdict(list)
    for record in records:
        if record["id"]:
            alike[id_key(record["id"])].append(record)
    return tuple(_measure(rows, scenarios, log) for rows in alike.values())


def _measure(rows: list[Record], scenarios: Mapping[str, Scenario], log: Log) -> Measure:
    name, effects = rows[0]["id"], {}
    stated = {
        field: [row for row in rows if field in row.values] for field in ("cost", "group", "description")
    }
    for field in ("cost", "group"):
        for row in stated[field][1:]:
            if row[field] != stated[field][0][field]:
                message = f'the measure "{name}" has another {field} at {stated[field][0].at(field)}.'
                log.error(row.at(field), message, "State it once, for the whole measure.")
    if not any(row.given("cost") for row in rows):
        log.error(rows[0].at("cost"), f'the measure "{name}" has no Cost.', "Enter it, or 0 if it is free.")
    for row in rows:
        if scenario := named(row, "scenario", scenarios, "scenario", log):
            causes = [cause.name for cause in scenarios[scenario].causes]
            for cause in filter(
                None, [named(row, "cause", causes, "cause", log)] if row["cause"] else causes
            ):
                if (scenario, cause) in effects:
                    log.error(
                        row.address, f'"{name}" is credited twice against "{cause}".', "Delete one row."
                    )
                effects[scenario, cause] = row["pfd"]
    cost, group, description = (found[0][field] if found else None for field, found in stated.items())
    return Measure(name, description, cost or 0.0, group and id_key(group), effects, rows[0].origin)
