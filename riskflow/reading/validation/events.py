"""The Events and CCF groups tables."""

from collections.abc import Iterable
from dataclasses import replace

from riskflow.notation import listing
from riskflow.reading.layout.records import Record
from riskflow.reading.log import Log
from riskflow.reading.validation.index import Index
from riskflow.reading.validation.sifs import check_coverage
from riskflow.study.model import Settings
from riskflow.study.trees import CcfGroup, Event, Gate

_DATA = {
    "probability": "Probability",
    "frequency": "Frequency",
    "device": "Device",
    "failure_rate": "Failure rate",
    "house": "House",
}
_FIGURES = ("probability", "frequency", "failure_rate", "test_interval", "mttr", "coverage")


def read_event(record: Record, devices: Index, settings: Settings, log: Log) -> Event | Gate:
    """The basic event in a row of Events or, for a house event, a gate with no inputs."""
    name = record["id"]
    given = [field for field in _DATA if record.given(field)]
    if len(given) != 1:
        log.error(
            record.at(given[-1] if given else "probability"),
            f'the event "{name}" has {listing(_DATA[field] for field in given) or "no data"}.',
            f"Enter one of {listing(_DATA.values(), 'or')}.",
        )
    if given == ["house"]:
        return Gate(
            name, "true" if record["house"] else "false", None, (), record["description"], record.origin
        )
    device = record["device"] and devices.resolve(record["device"], record.at("device"), "Devices")
    _check_upkeep(record, devices.get(device) if device else None, log)
    check_coverage(record, settings, log)
    return Event(
        id=name,
        origin=record.origin,
        description=record["description"],
        device=device,
        repairable=bool(record["repairable"]),
        common_cause=bool(record["common_cause"]),
        tags=record["tags"] or (),
        reference=record["reference"],
        role=record["role"],
        **{field: record[field] for field in _FIGURES},
    )


def _check_upkeep(record: Record, device: Record | None, log: Log) -> None:
    is_mended = record.given("failure_rate") and record.given("mttr") and record["mttr"] != 0
    has_rate = record.given("failure_rate") or (
        device and (device.given("pfd_interval") or not device.given("pfd"))
    )
    if record["repairable"] and (record.given("test_interval") or not is_mended):
        log.error(
            record.at("repairable"),
            f'the event "{record["id"]}" is repairable, so its failures show at once.',
            "Give it a Failure rate, an MTTR above 0, and no Test interval.",
        )
    elif (
        has_rate
        and not record.given("test_interval")
        and not (is_mended and record["repairable"] is not False)
    ):
        log.error(
            record.at("test_interval"),
            f'the event "{record["id"]}" has a failure rate and no Test interval.',
            'Enter the time between its proof tests, such as "1 year". If its failures show at once, '
            "give an MTTR and set Repairable to yes.",
        )


def read_groups(records: Iterable[Record], index: Index, events: dict[str, Event], log: Log) -> None:
    """Check each row of CCF groups, and give its members in `events` their group."""
    for record in records:
        source = record.at("members")
        members = [index.resolve(name, source, "Events") for name in record["members"] or ()]
        if not (all(members) and members and record["model"] and record["factors"]):
            continue
        group = CcfGroup(
            record["id"], record["model"], tuple(map(str, members)), record["factors"], record.origin
        )
        found = [events[name] for name in group.members if name in events and not events[name].frequency]
        fault = group.fault(complete=True)
        if len(found) < len(members):
            fault = "holds an initiating or house event", "Its members must be probabilities."
        elif other := next((event for event in found if event.group), None):
            fault = f'shares "{other.id}" with another group', "An event may be in one group."
        elif len({(event.device, *(getattr(event, field) for field in _FIGURES)) for event in found}) > 1:
            fault = (
                "has members whose data differ",
                "The models are for like events. Give them the same data.",
            )
        if fault:
            log.error(source, f'the CCF group "{group.id}" {fault[0]}.', fault[1])
        else:
            events.update({event.id: replace(event, group=group) for event in found})
