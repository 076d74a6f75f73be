"""Each device's λDU, updated from the failures and the tested hours of all its tags."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from riskflow.faulttree.events import mean_unavailability
from riskflow.operations import statistics
from riskflow.operations.equipment import PROOF, Unit
from riskflow.operations.logbook import Logbook, Noted
from riskflow.results.operations import DeviceRecord
from riskflow.sil.items import undetected_rate
from riskflow.study.model import Study, changed

SAME_EVENT = 7 * 24.0  # hours, within which a Failures row is about a failed test or demand


def device_records(
    study: Study, units: Mapping[str, Sequence[Unit]], log: Logbook, *, at_worst: bool = False
) -> list[DeviceRecord]:
    """The record of each device that has tags. `units` has each SIF's equipment.

    With `at_worst`, a test or a demand with no result counts as failed.
    """
    pools: dict[str, dict[object, Unit]] = defaultdict(dict)
    users: dict[str, dict[str, None]] = defaultdict(dict)
    for sif, own in units.items():
        for unit in own:
            users[unit.device][sif] = None
            if unit.tags:
                pools[unit.device].setdefault(unit.key, unit)
    failures = Counter(_failed_devices(study, units, log, at_worst))
    found = []
    for name, pool in pools.items():
        hours = sum(_tested_hours(unit, log) for unit in pool.values())
        if design_rate(study, name) or failures[name]:
            found.append(_record(study, name, failures[name], hours, len(pool), tuple(users[name])))
    return found


def design_rate(study: Study, name: str) -> float:
    """The λDU of a device or of a drawn event, per hour. 0 if it is given by a probability, or not at all."""
    if name in study.devices:
        return undetected_rate(study.devices[name])
    return study.events[name].failure_rate or 0.0


def with_rates(study: Study, rates: Mapping[str, float]) -> Study:
    """The study with these as the λDU of its devices and drawn events."""
    devices, events = {}, {}
    for name, rate in rates.items():
        if rate == design_rate(study, name):
            continue
        if (device := study.devices.get(name)) is None:
            events[name] = replace(study.events[name], failure_rate=rate)
        elif device.pfd and device.pfd_interval:
            pfd = min(1 - 1e-9, mean_unavailability(rate, device.pfd_interval))
            devices[name] = changed(device, pfd=pfd)
        else:
            devices[name] = changed(device, lambda_du=rate)
    if devices:
        study = changed(study, devices={**study.devices, **devices})
    return changed(study, events={**study.events, **events}) if events else study


def _tested_hours(unit: Unit, log: Logbook) -> float:
    """The hours up to its last proof test. No test has yet shown what happened after that."""
    return float(min(log.tested(key, PROOF, unit).max(initial=0.0) for key in unit.keys))


def _failed_devices(
    study: Study, units: Mapping[str, Sequence[Unit]], log: Logbook, at_worst: bool
) -> Iterator[str]:
    """The device of each dangerous undetected failure, with each failure counted once."""

    def failed(events: Iterable[Noted]) -> list[Noted]:
        return [x for x in events if x.is_dangerous or at_worst]

    def likeliest(some: Iterable[Unit]) -> str:
        return max(
            some, key=lambda x: (design_rate(study, x.device) > 0, -x.spares, design_rate(study, x.device))
        ).device

    by_tag: dict[str, list[Unit]] = defaultdict(list)
    for unit in (unit for own in units.values() for unit in own):
        for key in unit.keys:
            by_tag[key].append(unit)
    for key, own in by_tag.items():
        rows = log.failures.get(key, [])
        unclassed = _unclassed(failed(log.failed_tests.get(key, [])), rows)
        if number := unclassed + sum(row.is_dangerous for row in rows):
            yield from [likeliest(own)] * number
    for sif, demands in log.failed_demands.items():
        if tagged := [unit for unit in units.get(sif, ()) if unit.tags]:
            keys = dict.fromkeys(key for unit in tagged for key in unit.keys)
            rows = sorted(row for key in keys for row in log.failures.get(key, ()))
            yield from [likeliest(tagged)] * _unclassed(failed(demands), rows)


def _unclassed(failed: Sequence[Noted], rows: Sequence[Noted]) -> int:
    """How many failed tests or demands have no Failures row of their own. Both are in order of time."""
    matched = position = 0
    for event in failed:
        while position < len(rows) and rows[position].time < event.time - SAME_EVENT:
            position += 1
        if position < len(rows) and rows[position].time <= event.time + SAME_EVENT:
            matched, position = matched + 1, position + 1
    return len(failed) - matched


def _record(
    study: Study, name: str, failures: int, hours: float, items: int, sifs: tuple[str, ...]
) -> DeviceRecord:
    design = design_rate(study, name) or None
    belief = statistics.posterior(design, failures, hours) if design else None
    return DeviceRecord(
        device=name,
        failures=failures,
        hours=hours,
        design_rate=design,
        rate=design and statistics.rate_to_use(design, failures, hours),
        rate_70=statistics.site_bound(failures, hours) if hours else None,
        site_rate=failures / hours if hours else None,
        posterior_mean=belief.mean if belief else None,
        posterior_70=belief.quantile(statistics.CONFIDENCE) if belief else None,
        chance=design and statistics.chance_of_at_least(failures, design * hours),
        items=items,
        sifs=sifs,
        source=str((study.devices.get(name) or study.events[name]).origin),
    )
