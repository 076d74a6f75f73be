"""The proof test intervals that must be shortened, and those that the record allows to be lengthened."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

from riskflow.findings.doubts import retested
from riskflow.notation import MONTH
from riskflow.operations.figures import Operated
from riskflow.results.operations import DeviceRecord, IntervalAdvice
from riskflow.sil.calculation import Calculation
from riskflow.study.model import Study, Subsystem, changed
from riskflow.study.names import tag_key

_SHORTER = (3 / 4, 1 / 2, 1 / 3, 1 / 4)
_LONGER = (2.0, 1.5, 1.25)
Holds = Callable[[str, Study], bool]  # whether a SIF of this version of the study still passes as operated


def to_shorten(sif: Operated) -> list[IntervalAdvice]:
    """The least shortening, of one subsystem or else of all, that meets the target with the updated rates.

    Late tests and bypasses are left out, since the remedy for those is to stop them.
    """
    if sif.rated is None or sif.required.limit is None or sif.required.is_met(sif.rated):
        return []
    rows = [row for row in sif.sif.subsystems if row.test_interval]
    for chosen in ([[row] for row in rows], [rows] if rows[1:] else []):
        for factor in _SHORTER:
            for some in chosen:
                study = _with_intervals(sif, some, factor)
                if sif.required.is_met(_figure(study, sif)):
                    return [_advice(sif, row, factor) for row in some]
    return []


def to_lengthen(
    sifs: Mapping[str, Operated], passing: Sequence[str], devices: Mapping[str, DeviceRecord], holds: Holds
) -> Iterator[IntervalAdvice]:
    """The intervals that may all be lengthened together, by at most a factor of two.

    Every device of the subsystem must have earned a lower rate, and every SIF that uses its tags must still pass.
    """
    proposed = {name: _longest(sifs[name], devices, holds) for name in passing}
    allowed: dict[str, float] = {}
    for name, sif in sifs.items():
        rows, factor = proposed.get(name, ([], 1.0))
        places = {row.id for row in rows}
        for unit in sif.history.units:
            for key in unit.keys:
                allowed[key] = min(allowed.get(key, factor), factor if unit.place in places else 1.0)
    for name, (rows, factor) in proposed.items():
        for row in rows:
            least = min([factor, *(allowed.get(tag_key(tag), factor) for tag in row.tags)])
            if (advice := _advice(sifs[name], row, least)).proposed > advice.interval:
                yield advice


def _longest(
    sif: Operated, devices: Mapping[str, DeviceRecord], holds: Holds
) -> tuple[list[Subsystem], float]:
    def has_earned(row: Subsystem) -> bool:
        records = [devices.get(member.name) for member in row.members()]
        return all(x and x.rate and x.design_rate and x.rate < x.design_rate for x in records)

    rows = [row for row in sif.sif.subsystems if row.test_interval and has_earned(row)]
    mission_time = sif.calculation.study.settings.mission_time or float("inf")
    lives = [mission_time, *(x.life for x in sif.calculation.devices if x.life)]
    for factor in _LONGER if rows else ():
        is_in_life = all(factor * (row.test_interval or 0.0) <= min(lives) for row in rows)
        study = _with_intervals(sif, rows, factor)
        # What late tests add grows with the interval.
        added = max(0.0, sif.from_test_dates) * factor + sif.from_bypasses
        if is_in_life and sif.required.is_met(_figure(study, sif) + added) and holds(sif.sif.id, study):
            return rows, factor
    return [], 1.0


def _scaled(factor: float, interval: float) -> float:
    """An interval times a factor, rounded down to whole months if it is that long."""
    return interval * factor // MONTH * MONTH or interval * factor


def _with_intervals(sif: Operated, rows: Sequence[Subsystem], factor: float) -> Study:
    names, study = {row.id for row in rows}, sif.calculation.study
    subsystems = tuple(
        retested(row, "test_interval", partial(_scaled, factor)) if row.id in names else row
        for row in sif.sif.subsystems
    )
    return changed(study, sifs={**study.sifs, sif.sif.id: changed(sif.sif, subsystems=subsystems)})


def _figure(study: Study, sif: Operated) -> float:
    figure = Calculation(study, study.sifs[sif.sif.id]).conservative_failure_measure
    return 1.0 if figure is None else figure


def _advice(sif: Operated, row: Subsystem, factor: float) -> IntervalAdvice:
    interval = row.test_interval or 0.0
    return IntervalAdvice(
        sif.sif.id, row.id, interval, _scaled(factor, interval), row.origin.of("test_interval")
    )
