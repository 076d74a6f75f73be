"""The figures that a team's result for a SIF, or for a part of one, may fairly equal."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from riskflow.methods import METHODS
from riskflow.sil import checks
from riskflow.sil.calculation import Calculation, total
from riskflow.sil.groups import PDS_FACTORS, Group
from riskflow.sil.items import Item
from riskflow.sil_bands import HIGHEST_SIL, band
from riskflow.study import own_results as own
from riskflow.study.own_results import OwnResult

_SIMPLIFIED = "the simplified equations"


class Figure(NamedTuple):
    """One value that a team's own result may equal, and the method that gives it."""

    value: float
    basis: str | None = None  # how it is reached, where that is not riskflow's own way


def sif_figures(calculation: Calculation, result: OwnResult) -> Iterator[Figure]:
    """The values that a team's PFD, PFH or SIL may fairly equal, with riskflow's own first.

    A result on a subsystem's row may also be that of one device or of the whole SIF.
    """
    if calculation.failure_measure is None:
        return
    groups = calculation.groups
    named = [x for x in calculation.all_groups.values() if x.row.id == result.part] or [
        x for x in groups if result.part and x.row.role == result.part
    ]
    if result.figure == own.ACHIEVED_SIL:
        yield from map(Figure, _levels(calculation))
    elif result.figure == own.ACHIEVED_PFH:
        parts = (total(map(calculation.group_pfh, named)) if named else None, calculation.pfh)
        yield from (Figure(value) for value in parts if value is not None)
    else:
        yield from _pfds(calculation, named) if named else ()
        yield from (
            Figure(x, None if m == calculation.method else f"the {m} method")
            for m in (calculation.method, *METHODS)
            if (x := calculation.pfd_by(m)) is not None
        )
        yield from _simplified(groups)
        for group in named or groups:  # a subtotal, or one device of several
            yield from _pfds(calculation, [x for x in groups if x.row.role == group.row.role])
            yield from _pfds(calculation, [group])
            for item in group.exposed_items() if named else ():
                yield from (
                    Figure(value, f"{_SIMPLIFIED}, for one device")
                    for value in _simplified_pfds(group, [item])
                )


def _levels(calculation: Calculation) -> list[int]:
    """The SILs that a sheet may fairly state: by the PFD alone, by the architecture or by all the limits."""
    limits = [sil for x in calculation.limits for sil in (x.sil_architecture, x.sil_systematic)]
    by_pfd = [
        min(HIGHEST_SIL, band(x * factor)) for x in calculation.methods.values() if x for factor in (0.9, 1.1)
    ]
    found = [checks.measure_sil(calculation), checks.achieved_sil(calculation)[0], *by_pfd, *limits]
    return [level for level in found if level is not None] + (
        list(range(HIGHEST_SIL + 1)) if None in limits else []
    )


def _pfds(calculation: Calculation, groups: Sequence[Group]) -> Iterator[Figure]:
    if (value := total(map(calculation.governing_group_pfd, groups))) is not None:
        yield Figure(value)
    for method in METHODS:
        if (value := total(calculation.group_pfd(group, method) for group in groups)) is not None:
            yield Figure(value, f"the {method} method")
    yield from _simplified(groups)


def _simplified(groups: Sequence[Group]) -> Iterator[Figure]:
    if groups and all(item.is_complete for group in groups for item in group.items()):
        variants = zip(*(_simplified_pfds(group, group.exposed_items()) for group in groups), strict=True)
        yield from (Figure(math.fsum(parts), _SIMPLIFIED) for parts in variants)


def _simplified_pfds(group: Group, items: Sequence[Item]) -> Iterator[float]:
    """C(N, M)·(λDU·T)^M / (M + 1) + β·λDU·T/2, with M = N − K + 1: as most spreadsheets have it.

    With and without the faults that escape a test, the time under repair, and the PDS factor on β.
    """
    k, n = group.voting.k, group.voting.n
    factor = PDS_FACTORS[n][k - 1] if n in PDS_FACTORS and k < n else 1.0
    tested = [item for item in items if item.du and item.testing.interval]
    constant = sum(item.constant for item in items)
    for is_perfect in (False, True):
        exposure = sum(
            x.du * ((x.testing.interval or 0.0) if is_perfect else x.testing.mean_interval) for x in tested
        )
        for repair in (0.0, sum(item.du * item.mrt + item.waiting_dd * item.mttr for item in items)):
            mean = exposure / 2 + repair + constant
            for beta in (group.beta, group.beta * factor):
                yield (
                    n * mean
                    if k == n
                    else math.comb(n, n - k + 1) * min(1.0, 2 * mean) ** (n - k + 1) / (n - k + 2)
                    + beta * mean
                )
