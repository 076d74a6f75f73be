"""Required against achieved, one requirement at a time."""

from collections.abc import Sequence

from riskflow.faulttree.graph import node_of
from riskflow.faulttree.model import GateNode
from riskflow.methods import TIME_DEPENDENT
from riskflow.notation import UNKNOWN, YEAR, plain, scientific, sil_name
from riskflow.results.sifs import Check, Status
from riskflow.sil.calculation import Calculation
from riskflow.sil.requirement import Requirement
from riskflow.sil_bands import HIGHEST_SIL, band, within

HARDWARE, SYSTEMATIC = "Hardware fault tolerance", "Systematic capability"
TRIPS, RESPONSE = "Spurious trips", "Response time"
_TERMS = {"PFD": "PFDavg", "PFH": "PFH", HARDWARE: "architectural constraints", TRIPS: "spurious trip rate"}


def checks(calculation: Calculation, required: Requirement) -> tuple[Check, ...]:
    """A SIF's checks: PFD or PFH first, then HFT, SC and, where stated, spurious trips and response time."""
    limits = calculation.limits
    found = [
        _measure(calculation, required),
        _level(HARDWARE, [limit.sil_architecture for limit in limits], required.sil),
        _level(SYSTEMATIC, [limit.sil_systematic for limit in limits], required.sil),
        _trips(calculation),
        _response(calculation),
    ]
    return tuple(filter(None, found))


def term(check: Check) -> str:
    """What a check is called within a sentence. Its `name` is a key that programs match on."""
    return _TERMS.get(check.name, check.name.lower())


def shortfall(check: Check) -> str:
    """A check that is not met, as a sentence."""
    name = term(check)
    return f"{name[0].upper()}{name[1:]}: {check.achieved}; required {check.required}."


def meets_by_time_dependent(calculation: Calculation, required: Requirement) -> bool:
    """Whether the failure measure is met by the study's method and, for a PFD, by the exact one too."""
    if not required.is_met(calculation.failure_measure):
        return False
    if required.per_hour:
        return True
    exact = calculation.pfd if calculation.method == TIME_DEPENDENT else calculation.pfd_by(TIME_DEPENDENT)
    return (required.exact or required).is_met(exact)


def holds(calculation: Calculation, required: Requirement) -> bool:
    """Whether the failure measure is surely met, and the spurious trip limit is not missed."""
    trips = _trips(calculation)
    return meets_by_time_dependent(calculation, required) and not (trips and trips.status == "missed")


def measure_sil(calculation: Calculation) -> int | None:
    """The SIL band of the PFDavg or PFH alone, at most 4. None if there is no figure."""
    value = calculation.failure_measure
    return None if value is None else min(HIGHEST_SIL, band(value, per_hour=not calculation.sif.low_demand))


def achieved_sil(calculation: Calculation) -> tuple[int | None, tuple[str, ...]]:
    """The SIL achieved, as the lowest of the limits that could be assessed, and the limits that set it."""
    from_measure = measure_sil(calculation)
    if from_measure is None:
        return None, ()
    levels = [(from_measure, "PFD" if calculation.sif.low_demand else "PFH")]
    for limit in calculation.limits:
        for sil, name in ((limit.sil_architecture, HARDWARE), (limit.sil_systematic, SYSTEMATIC)):
            if sil is not None:
                levels.append((sil, name.lower()))
    lowest = min(sil for sil, _ in levels)
    return lowest, tuple(dict.fromkeys(name for sil, name in levels if sil == lowest))


def lowest_level(levels: Sequence[int | None]) -> int | None:
    """The lowest of these SILs. None if there are none, or any is unknown."""
    known = [level for level in levels if level is not None]
    return min(known) if levels and len(known) == len(levels) else None


def _measure(calculation: Calculation, required: Requirement) -> Check:
    unit = " /h" if required.per_hour else ""
    value = calculation.failure_measure
    figure = scientific(value, against=required.limit)
    achieved = UNKNOWN if value is None else f"{figure}{unit} ({sil_name(measure_sil(calculation))})"
    if required.limit is None:
        return Check(required.measure, "not stated", achieved, "unknown")
    status: Status = "unknown" if value is None else "met" if required.is_met(value) else "missed"
    if value is None and (bound := _lower_bound(calculation)) and not required.is_met(bound):
        status, achieved = "missed", f"at least {scientific(bound, against=required.limit)}{unit}"
    if (required.sil or 0) > HIGHEST_SIL:
        status = "missed"
    sign = "≤" if required.in_band(required.limit) or (required.sil or 0) > HIGHEST_SIL else "<"
    limit = scientific(required.limit, against=value)
    return Check(required.measure, f"{sign} {limit}{unit} ({sil_name(required.sil)})", achieved, status)


def _lower_bound(calculation: Calculation) -> float | None:
    """The least that the PFDavg or PFH can be, from the data that there are. None if they set no bound."""
    if not calculation.sif.low_demand:
        return (
            sum(filter(None, map(calculation.group_pfh, calculation.groups)))
            if calculation.is_additive
            else None
        )
    nodes = (node_of(calculation.tree.graph, name) for name in calculation.tree.graph)
    if any(isinstance(node, GateNode) and node.kind in ("not", "xor") for node in nodes):
        return None
    return calculation.lower_bound(calculation.method)


def _level(name: str, levels: Sequence[int | None], required: int | None) -> Check:
    known = [level for level in levels if level is not None]
    complete = lowest_level(levels) is not None
    achieved = (
        UNKNOWN if not known else sil_name(min(known)) if complete else f"at most {sil_name(min(known))}"
    )
    if required is None:
        return Check(name, "not stated", achieved, "unknown")
    if required == 0:
        return Check(name, "no SIL", achieved, "met")
    status: Status = "missed" if known and min(known) < required else "met" if complete else "unknown"
    return Check(name, sil_name(required), achieved, status)


def _trips(calculation: Calculation) -> Check | None:
    if (limit := calculation.sif.trip_limit) is None:
        return None
    if (rate := calculation.trip_rate) is None:
        return Check(TRIPS, f"≤ {scientific(limit)} per year", UNKNOWN, "unknown")
    status: Status = "met" if within(rate * YEAR, limit) else "missed"
    most, achieved = scientific(limit, against=rate * YEAR), scientific(rate * YEAR, against=limit)
    return Check(TRIPS, f"≤ {most} per year", f"{achieved} per year", status)


def _response(calculation: Calculation) -> Check | None:
    sif, time = calculation.sif, calculation.response_time
    stated = [row.response_time for row in sif.subsystems if row.response_time is not None]
    if sif.process_safety_time is None and sif.response_time is None and not stated:
        return None
    achieved = UNKNOWN if time is None else f"{plain(time)} s"
    if sif.process_safety_time is None:
        return Check(RESPONSE, "not stated", achieved, "unknown")
    least = time if time is not None else sum(group.row.response_time or 0.0 for group in calculation.groups)
    too_slow = within(sif.process_safety_time, least)
    status: Status = "missed" if too_slow else "unknown" if time is None else "met"
    return Check(RESPONSE, f"< {plain(sif.process_safety_time)} s", achieved, status)
