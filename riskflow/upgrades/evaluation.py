"""A changed SIF, calculated in full and held against its requirements."""

from collections.abc import Iterator, Sequence

from riskflow.methods import TIME_DEPENDENT
from riskflow.notation import listing, money, ratio, scientific, sil_name
from riskflow.results.sifs import Change, Check, Proviso, Upgrade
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

    def is_lost(check: Check) -> bool:
        return any(x.name == check.name and x.status != "unknown" for x in checks.checks(today, required))

    found = [
        checks.shortfall(check)
        for check in checks.checks(variant, required)[1:]
        if check.status == "missed" or (check.status == "unknown" and is_lost(check))
    ]
    if required.limit is not None and not checks.meets_by_time_dependent(variant, required):
        found.insert(0, _shortfall(variant, required))
    if cost is not None and (budget := today.sif.budget) is not None and not within(cost, budget):
        found.append(f"The life-cycle cost of {money(cost)} exceeds the budget of {money(budget)}.")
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
    unknown = [checks.term(check) for check in checks.checks(variant, required) if check.status == "unknown"]
    both = not required.per_hour and variant.method != TIME_DEPENDENT
    met = f"Meets the target {required.term}{f' by the {variant.method} and {TIME_DEPENDENT} methods' if both else ''}."
    provisos = [] if missed else list(_left_open(variant, today, required, unknown, cost))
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
        reason=" ".join(missed)
        or (met if required.limit is not None else "Meets the requirements that could be assessed."),
        notes=(*notes, *(f"{x.name}: {x.value}." for x in provisos)),
        provisos=tuple(provisos),
        cost=cost,
    )


def _left_open(
    variant: Calculation,
    today: Calculation,
    required: Requirement,
    unknown: Sequence[str],
    cost: float | None,
) -> Iterator[Proviso]:
    """What could not be checked of a design that misses no requirement."""
    # Only where there are gaps today, since they cost a tree to find.
    if left := not unknown and assumptions.gaps(today, required) and assumptions.gaps(variant, required):
        yield Proviso("Verdict would be incomplete", next(iter(left.values()))[0].removesuffix("."))
    if cost is None and today.sif.budget is not None:
        yield Proviso("Budget", "Not checked, as cost data are missing")
    if unknown:
        yield Proviso("Still not assessed", listing(unknown))


def _is_band_only(variant: Calculation, required: Requirement) -> bool:
    value = variant.failure_measure
    return value is not None and required.in_band(value) and not required.is_met(value)


def _shortfall(variant: Calculation, required: Requirement) -> str:
    value, limit = variant.failure_measure, required.limit or 1.0
    target = f"the target {required.term} of {scientific(limit, against=value)}"
    if value is None:
        return f"The {required.term} cannot be assessed."
    if required.is_met(value):
        exact = scientific(variant.pfd_by(TIME_DEPENDENT), against=limit)
        return (
            f"Meets {target} by the {variant.method} method only: the {TIME_DEPENDENT} method gives {exact}."
        )
    if _is_band_only(variant, required) and required.sil:
        return f"Within the {sil_name(required.sil)} band, but does not meet {target}."
    return f"Exceeds {target} by a factor of {ratio(value / limit, against=1)}."
