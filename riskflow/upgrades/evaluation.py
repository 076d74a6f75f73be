"""A changed SIF, calculated in full and held against its requirements."""

from collections.abc import Sequence

from riskflow.methods import TIME_DEPENDENT
from riskflow.notation import listing, money, plain, sci, sil_name
from riskflow.results.sifs import Change, Upgrade
from riskflow.sil import assumptions, checks
from riskflow.sil.calculation import Calculation
from riskflow.sil.requirement import Requirement
from riskflow.sil_bands import within
from riskflow.upgrades.options import summary


def unmet_requirements(
    variant: Calculation, today: Calculation, required: Requirement, cost: float | None
) -> list[str]:
    """A sentence for each requirement that a changed design misses, the budget included.

    A requirement that can be assessed today is not met by leaving it unknown.
    """
    assessed = {check.name for check in checks.checks(today, required) if check.status != "unknown"}
    found = [
        f"{check.name}: {check.achieved}, and {check.required} is required."
        for check in checks.checks(variant, required)[1:]
        if check.status == "missed" or (check.status == "unknown" and check.name in assessed)
    ]
    if required.limit is not None and not checks.meets_by_time_dependent(variant, required):
        found.insert(0, _shortfall(variant, required))
    if cost is not None and (budget := today.sif.budget) is not None and not within(cost, budget):
        found.append(f"It costs {money(cost)}, and the budget is {money(budget)}.")
    return found


def evaluate_upgrade(
    variant: Calculation,
    today: Calculation,
    required: Requirement,
    changes: Sequence[Change],
    notes: Sequence[str],
    cost: float | None = None,
) -> Upgrade:
    """A changed design as an `Upgrade`: its figures, whether it meets every requirement, and why."""
    missed = unmet_requirements(variant, today, required, cost)
    unknown = [check.name.lower() for check in checks.checks(variant, required) if check.status == "unknown"]
    both = not required.per_hour and variant.method != TIME_DEPENDENT
    met = f"Meets the required {required.measure}{f' by {variant.method} and by {TIME_DEPENDENT}' if both else ''}."
    if not missed:
        # Only where there are gaps today, since they cost a tree to find.
        left = not unknown and assumptions.gaps(today, required) and assumptions.gaps(variant, required)
        notes = [*notes, *([f"It would be incomplete. {next(iter(left.values()))[0]}"] if left else [])]
        notes += (
            ["The Budget is not checked, for lack of costs."]
            if cost is None and today.sif.budget is not None
            else []
        )
    return Upgrade(
        changes=tuple(changes),
        summary=summary(changes),
        pfd=variant.pfd,
        pfh=None if variant.sif.low_demand else variant.pfh,
        methods=variant.methods,
        spurious_trip_rate=variant.trip_rate,
        achieved_sil=checks.achieved_sil(variant)[0],
        meets=not missed,
        recommended=False,
        band_only=_is_band_only(variant, required),
        reason=" ".join(missed) or (met if required.limit is not None else "Meets what could be assessed."),
        notes=(*notes, *([f"Still not assessed: {listing(unknown)}."] if unknown and not missed else [])),
        cost=cost,
    )


def _is_band_only(variant: Calculation, required: Requirement) -> bool:
    value = variant.failure_measure
    return value is not None and required.in_band(value) and not required.is_met(value)


def _shortfall(variant: Calculation, required: Requirement) -> str:
    value, limit = variant.failure_measure, required.limit or 1.0
    target = f"the required {required.measure} of {sci(limit)}"
    if value is None:
        return f"Its {required.measure} cannot be assessed."
    if required.is_met(value):
        exact = sci(variant.pfd_by(TIME_DEPENDENT))
        return f"Meets it by {variant.method} only: {TIME_DEPENDENT} gives {exact}, short of {target}."
    if _is_band_only(variant, required) and required.sil:
        return f"Inside the {sil_name(required.sil)} band, but short of {target}."
    return f"{plain(value / limit)} times {target}."
