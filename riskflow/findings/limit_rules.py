"""Doubts where a SIF's demand mode, trip limit or safety time is stated outside its own column."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from riskflow.findings import texts
from riskflow.findings.comments import contradicted_by
from riskflow.findings.context import SifContext
from riskflow.findings.doubts import (
    Doubt,
    asking,
    together,
    undiagnosed,
    with_device,
    with_rows,
    with_sif,
)
from riskflow.findings.plausible import ROUNDING
from riskflow.findings.quantities import figure_in
from riskflow.notation import YEAR, plain
from riskflow.study.further import Further, cells_about
from riskflow.study.model import changed
from riskflow.study.names import tag_key
from riskflow.study.restatements import RESPONSE_LIMIT
from riskflow.tables.values.basic import FACTOR, FREQUENCY, INTERVAL, SECONDS

_MOST = r"(?:max(?:imum)?|allow\w+|tolerable|target|required)"
_TRIP_LIMIT = re.compile(
    rf"{_MOST} (?:spurious trip(?: rate|s)?|str)|(?:spurious trip(?: rate)?|str) (?:limit|target)"
)
_LEAST_MTTFS = re.compile(r"(?:min(?:imum)?|required|target) mttf ?s(?:purious)?")
_SAFETY_TIME = re.compile(r"process safety time|pst")
_RESPONSE_LIMIT = re.compile(rf"{_MOST} (?:sif )?response time")
_DEMAND_RATE = re.compile(r"(?:(?:expected|estimated|actual|sif) )?demand (?:rate|frequency)")
_BETWEEN_DEMANDS = re.compile(r"(?:mean |average )?time between demands|demand (?:interval|period)|mtbd")
_MARGIN = re.compile(r"(?:required|min(?:imum)?) (?:design |safety )?margin(?: on (?:rrf|pfd|pfh|[/ ])+)?")
_ON_A_FAULT = re.compile(
    r"(?:action|response) (?:on|to) (?:a )?(?:detected )?(?:fault|failure)s?|fault action"
)
_DIAGNOSED = re.compile(r"diagnostics?(?: test)? (?:interval|period|cycle)")


def _cells(f: SifContext) -> list[Further]:
    """The further cells of a SIF and of its causes, and the keys of the Study table that riskflow does not know."""
    study, sif = f.calculation.study, f.calculation.sif
    causes = (y for x in f.scenarios for y in study.scenarios[x.id].causes if y.sif in (None, sif.id))
    theirs = (y for x in causes if x.origin.extra or x.listed for y in cells_about(x))
    own = (*texts.cells_of_sif(f), *sif.listed, *study.settings.further, *(x for x in theirs if not x.tag))
    cells = list(dict.fromkeys(own))
    restated = (x for x in study.restatements if x.field in ("mode", RESPONSE_LIMIT)) if cells else ()
    compared = {(x.header, x.text) for x in restated if tag_key(sif.id) in x.name_keys}
    return [x for x in cells if (x.header.replace("_", " "), x.text) not in compared]


def _is_frequent(cell: Further) -> bool:
    """Whether a cell gives high demand, or more than one demand a year."""
    if cell.title in ("demand mode", "mode of operation"):
        return bool(re.fullmatch(r"(?i)(?:high|continuous)(?: demand)?(?: mode)?", cell.text))
    if _BETWEEN_DEMANDS.fullmatch(cell.title):
        return (figure_in(cell, INTERVAL, needs_unit=True) or YEAR) < YEAR
    return bool(_DEMAND_RATE.fullmatch(cell.title)) and (figure_in(cell, FREQUENCY) or 0.0) > 1


def _trip_limit(cell: Further) -> float | None:
    if _LEAST_MTTFS.fullmatch(cell.title) and (hours := figure_in(cell, INTERVAL, needs_unit=True)):
        return YEAR / hours
    return figure_in(cell, FREQUENCY) if _TRIP_LIMIT.fullmatch(cell.title) else None


def _time_allowed(cell: Further, safety_time: float | None) -> float | None:
    if _SAFETY_TIME.fullmatch(cell.title):
        return figure_in(cell, SECONDS, needs_unit=True)
    if not _RESPONSE_LIMIT.fullmatch(cell.title):
        return None
    share = re.match(r"(?i)[<≤ ]*(?:(\d+) ?%|half)(?: of)?(?: the)? (?:process safety time|PST)", cell.text)
    return safety_time * int(share[1] or 50) / 100 if share and safety_time else None


def limits_elsewhere(f: SifContext) -> Iterator[Doubt]:
    """A doubt for each further cell with a higher demand or margin, or a lower trip limit or time allowed."""
    sif, limit = f.calculation.sif, f.required.limit
    for cell in _cells(f):
        if sif.low_demand and _is_frequent(cell):
            yield contradicted_by(f, "The SIF is calculated in low demand mode", cell, None)
        elif (trips := _trip_limit(cell)) and trips * ROUNDING < (sif.trip_limit or float("inf")):
            doubt = contradicted_by(
                f, "The SIF is allowed more spurious trips", cell, with_sif(sif.id, trip_limit=trips)
            )
            yield replace(doubt, is_quiet=True)
        elif (time := _time_allowed(cell, sif.process_safety_time)) and time < (
            f.calculation.response_time or 0
        ):
            yield contradicted_by(
                f, f"The response time is {plain(f.calculation.response_time or 0.0)} s", cell, None
            )
        elif (
            limit
            and _MARGIN.fullmatch(cell.title)
            and "%" not in cell.header
            and (factor := figure_in(cell, FACTOR))
        ):
            reading = asking(pfh=limit / factor) if f.required.per_hour else asking(limit=limit / factor)
            yield replace(contradicted_by(f, "The SIF is held to no margin", cell, reading), is_quiet=True)


def diagnostics_too_late(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a detected failure is taken to trip, and a cell has it only alarm or be found too late."""
    sif = f.calculation.sif
    for row in (x for x in sif.subsystems if x.detected == "trip"):
        for cell in (*texts.cells_of(f, row), *f.calculation.study.settings.further):
            if _ON_A_FAULT.fullmatch(cell.title) and re.fullmatch(
                r"(?i)alarm(?: only| and repair)?(?: \(no .*)?", cell.text
            ):
                reading = with_rows(sif.id, [row.id], partial(changed, detected="repair"))
                yield contradicted_by(f, f"A detected failure of {row.id} is taken to trip", cell, reading)
            # IEC 61508-2, 7.4.4.1.4: with no redundancy, they must act within the process safety time.
            is_alone = sif.mode == "continuous" and row.voting.k == row.voting.n and sif.process_safety_time
            time = (
                figure_in(cell, SECONDS, needs_unit=True)
                if is_alone and _DIAGNOSED.fullmatch(cell.title)
                else None
            )
            if time and time > (sif.process_safety_time or 0.0):
                readings = (with_device(x.name, undiagnosed) for x in row.members() if not x.nested)
                yield contradicted_by(
                    f, f"{row.id} takes credit for its diagnostics", cell, together(*readings)
                )


RULES = (limits_elsewhere, diagnostics_too_late)
