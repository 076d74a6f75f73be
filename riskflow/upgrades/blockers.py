"""Why no upgrade will do, and what another layer would have to give."""

import math

from riskflow.methods import TIME_DEPENDENT
from riskflow.notation import listing, percent, ratio, scientific
from riskflow.sil import checks
from riskflow.sil.calculation import Calculation, total
from riskflow.sil.requirement import Requirement
from riskflow.sil_bands import HIGHEST_SIL, pfd_limit, pfh_limit


def layer_needed(design: Calculation, required: Requirement) -> float | None:
    """The risk reduction factor that would bring the requirement within this design's reach, limits included."""
    if required.limit is None or design.failure_measure is None:
        return None
    value = max(design.failure_measure, 0.0 if required.per_hour else design.pfd_by(TIME_DEPENDENT) or 0.0)
    levels = [sil for x in design.limits for sil in (x.sil_architecture, x.sil_systematic) if sil is not None]
    floor = (pfh_limit if required.per_hour else pfd_limit)(min([HIGHEST_SIL, *levels]) + 1)
    factor = max(value, floor) / required.limit
    digit = 10 ** (math.floor(math.log10(factor)) - 2)
    return (
        math.ceil(factor / digit - 1e-9) * digit if factor > 1 + 1e-12 else None
    )  # rounded up, so that it is enough


def blockers(today: Calculation, best: Calculation, required: Requirement, shortfall: str) -> str:
    """Sentences on why no design meets the requirements, and what RRF another layer would need.

    `best` is the design with the lowest PFD or PFH that was found, and `shortfall` what that one misses.
    """
    found = ["No design that was evaluated meets all requirements."]
    if (required.sil or 0) > HIGHEST_SIL:
        found = ["No single SIF may be credited beyond SIL 4."]
    elif not required.is_met(best.failure_measure):
        lowest = scientific(best.failure_measure, against=required.limit)
        found.append(f"The lowest {required.term} is {lowest}{_largest_part(best)}.")
    else:
        found.append(f"The design with the lowest {required.term} still falls short. {shortfall}")
    missed = {check.name for check in checks.checks(best, required) if check.status == "missed"}
    if checks.SYSTEMATIC in missed and (required.sil or 0) <= HIGHEST_SIL:
        weak = {
            x.device or "": None
            for x in best.limits
            if (x.sil_systematic or 0) < (required.sil or 0) and x.sil_systematic is not None
        }
        found.append(
            f"Redundancy does not raise systematic capability: replace {listing(weak)} with SC "
            f"{required.sil} or better."
        )
    if checks.RESPONSE in missed:
        found.append("Faster equipment is needed to meet the response time.")
    now, at_best = layer_needed(today, required), layer_needed(best, required)
    if now and at_best:
        found.append(
            f"An additional IPL would need an RRF of {ratio(now)} with the existing design"
            + (f", or {ratio(at_best)} with the best design found." if at_best < now else ".")
        )
    return " ".join(found)


def _largest_part(design: Calculation) -> str:
    measure = design.governing_group_pfd if design.sif.low_demand else design.group_pfh
    if not (whole := total(map(measure, design.groups))):
        return ""
    group = max(design.groups, key=lambda group: measure(group) or 0.0)
    cause = f" (β = {percent(group.beta)})" if group.is_redundant else ""
    return (
        f", of which {group.row.id}{cause} contributes {percent(round((measure(group) or 0.0) / whole, 2))}"
    )
