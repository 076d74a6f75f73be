"""What a SIF must achieve: the strictest of its scenarios and its stated targets."""

from collections.abc import Sequence
from dataclasses import dataclass

from riskflow.results.lopa import ScenarioResult
from riskflow.sil_bands import band, pfd_limit, pfh_limit, within
from riskflow.study.model import Credit, Sif
from riskflow.study.names import tag_key


@dataclass(frozen=True)
class Requirement:
    """The PFDavg or PFH and the SIL that a SIF must achieve, what sets them, and what is missing."""

    limit: float | None  # a PFD in low demand, and otherwise a PFH
    sil: int | None
    per_hour: bool
    set_by: str | None
    scenarios: tuple[str, ...]
    gaps: tuple[str, ...]
    exact: "Requirement | None" = None  # with the causes' trees solved by time-dependent, where that differs
    relied_on: frozenset[str] = frozenset()  # the keys of the tags of its scenarios' causes and layers

    @property
    def measure(self) -> str:
        """The name of the failure measure that the limit is on: "PFD" or "PFH"."""
        return "PFH" if self.per_hour else "PFD"

    @property
    def term(self) -> str:
        """The failure measure as a sentence names it: "PFDavg" or "PFH"."""
        return "PFH" if self.per_hour else "PFDavg"

    def in_band(self, value: float) -> bool:
        """Whether a PFDavg or PFH lies in the required SIL band or a better one."""
        return self.sil is not None and min(4, band(value, per_hour=self.per_hour)) >= self.sil

    def is_met(self, value: float | None) -> bool:
        """Whether a PFDavg or PFH meets both the required figure and the required SIL band."""
        return (
            value is not None and self.limit is not None and within(value, self.limit) and self.in_band(value)
        )


def requirement(
    sif: Sif,
    scenarios: Sequence[ScenarioResult],
    credits: Sequence[Credit] = (),
    sums: Sequence[ScenarioResult] = (),
) -> Requirement:
    """A SIF's requirement: the strictest of its scenarios, their sums, its credits and its targets."""
    per_hour = not sif.low_demand
    demands: list[tuple[float, int, str]] = []
    gaps = []
    for scenario in scenarios:
        limit = scenario.required_pfh if per_hour else scenario.required_pfd
        if limit is None:
            lacking = "Tolerable frequency (TMEL)" if scenario.tolerable_frequency is None else "frequency"
            gaps.append(f"Scenario {scenario.id} has no {lacking}, so the target may be stricter than shown.")
        else:
            demands.append((limit, band(limit, per_hour=per_hour), f"scenario {scenario.id}"))
    for total in sums:
        if limit := total.required_pfh if per_hour else total.required_pfd:
            demands.append((limit, band(limit, per_hour=per_hour), f"the sum of the scenarios {total.id}"))
    for credit in credits:
        if per_hour:
            gaps.append(
                f"Scenario {credit.scenario} credits the SIF with a PFD, which applies only in low demand mode."
            )
        else:
            demands.append((credit.pfd, band(credit.pfd), f"its credit in scenario {credit.scenario}"))
    if target := sif.target_pfh if per_hour else sif.target_pfd:
        demands.append((target, band(target, per_hour=per_hour), "its stated target"))
    if sif.target_sil:
        demands.append(
            ((pfh_limit if per_hour else pfd_limit)(sif.target_sil), sif.target_sil, "its Target SIL")
        )
    names = tuple(scenario.id for scenario in scenarios)
    if not demands:
        gaps = gaps or ["The SIF has no target: name it in a LOPA scenario, or enter its Target SIL."]
        return Requirement(None, None, per_hour, None, names, tuple(gaps))
    limit, _, set_by = min(demands, key=lambda demand: demand[0])
    causes = [cause for scenario in scenarios for cause in scenario.causes]
    tags = [tag for cause in causes for own in (cause.tags, *(x.tags for x in cause.layers)) for tag in own]
    sil = max(sil for _, sil, _ in demands)
    return Requirement(
        limit, sil, per_hour, set_by, names, tuple(gaps), relied_on=frozenset(map(tag_key, tags))
    )
