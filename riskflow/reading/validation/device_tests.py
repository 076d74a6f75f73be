"""The tests and repairs of each device in a voted group, where they are not the same for all."""

from riskflow.reading.layout.records import Record
from riskflow.reading.log import Log
from riskflow.reading.validation.index import Index
from riskflow.study.model import OWN_TESTS, Member, OwnTests
from riskflow.study.origin import Origin
from riskflow.study.proof_tests import faults_in_tests

MemberChannels = tuple[tuple[Member, ...], ...]
_WORST = {
    "test_interval": max,
    "coverage": min,
    "partial_interval": max,
    "partial_coverage": min,
    "mttr": max,
}


def with_own_tests(row: Record, channels: MemberChannels, devices: Index, log: Log) -> MemberChannels:
    """The channels, with each device's own values. The row is left with the least favourable of each."""
    members = {(i, j): x for i, channel in enumerate(channels) for j, x in enumerate(channel) if not x.nested}
    listed = {place: devices.get(member.name) for place, member in members.items()}
    betas = [device for device in listed.values() if device and device["beta"] is not None]
    if betas and not row.given("beta") and len(channels) > 1:
        row.copy_from(max(betas, key=lambda device: device["beta"]), "beta")
    sources = {place: _stated(row, (row["rows_at"] or {}).get(place), listed[place]) for place in members}
    for name, worst in _WORST.items():
        stating = [
            own
            for own in sources.values()
            if own[name] is not None and (own[name] or name != "partial_coverage")
        ]
        if stating and (row["rows_at"] or len(stating) == len(sources) or name == "partial_coverage"):
            row.copy_from(worst(stating, key=lambda own: own[name]), name)
    own = {place: _own(source, row, log) for place, source in sources.items()}
    return tuple(
        tuple(member._replace(own=own.get((i, j))) for j, member in enumerate(channel))
        for i, channel in enumerate(channels)
    )


def _stated(group: Record, row: Record | None, device: Record | None) -> Record:
    """What a device's row says of its tests, and then what the list of devices says."""
    found = Record((row or group).address)
    for name in OWN_TESTS:
        found.copy_from(row or group, name)
    if device and found["coverage"] is None and device["coverage"] is not None:
        found.copy_from(device, "coverage")
    if (
        device
        and group["partial_interval"]
        and found["partial_coverage"] is None
        and device["partial_coverage"] is not None
    ):
        found.copy_from(device, "partial_coverage")
    # A row that has its own coverage and none for a partial test is not reached by that test.
    is_spelt_out = (
        row
        and (
            "partial_coverage" in row.marked_empty
            or (row["coverage"] is not None and "coverage" not in row.inherited)
        )
    ) or (not row and group["partial_coverage"] is None)
    if group["partial_interval"] and found["partial_coverage"] is None and is_spelt_out:
        found.values["partial_coverage"] = 0.0
    return found


def _own(source: Record, row: Record, log: Log) -> OwnTests | None:
    values = {name: source[name] for name in OWN_TESTS if source[name] not in (None, row[name])}
    if values.get("partial_coverage") == 0 and row["partial_coverage"] is None:
        del values["partial_coverage"]
    if not values:
        return None
    held = {name: values.get(name, row[name]) for name in OWN_TESTS}
    for column, message, remedy in faults_in_tests(
        interval=held["test_interval"],
        coverage=held["coverage"],
        partial_interval=held["partial_interval"] if held["partial_coverage"] else None,
        partial_coverage=held["partial_coverage"],
        time_in_test=0,
    ):
        log.error(source.at(column), f"{message}.", remedy)
    return OwnTests(
        Origin(source.address, source.cells, source.unitless, bare_hours=source.bare_hours), **values
    )
