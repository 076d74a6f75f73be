"""LOPA scenarios."""

from dataclasses import dataclass

from riskflow.results.trees import TreeResult


@dataclass(frozen=True)
class LayerResult:
    name: str
    kind: str
    pfd: float
    tags: tuple[str, ...]
    reference: str | None
    source: str
    barrier: str | None
    applies_to: tuple[str, ...]
    shares: bool = False  # equipment, with its cause, another layer or the SIF
    sif: str | None = None  # the other SIF of the study that it is

    def counts_for(self, category: str | None) -> bool:
        """A criterion of no category is taken for safety."""
        return not self.applies_to or (category or "safety") in self.applies_to


@dataclass(frozen=True)
class CauseResult:
    name: str
    frequency: float | None
    gate: str | None
    tags: tuple[str, ...]
    layers: tuple[LayerResult, ...]
    mitigated_frequency: float | None
    source: str
    event: str | None
    hazop: tuple[str, ...]
    sif: str | None = None  # where the scenario's causes do not all have the same one


@dataclass(frozen=True)
class CriterionResult:
    """The scenario under one criterion, with the layers that apply to it."""

    category: str | None
    severity: str | None
    tolerable_frequency: float
    acceptable_frequency: float | None
    frequency_without_sif: float | None
    mitigation: float
    required_pfd: float | None
    required_pfh: float | None
    required_sil: int | None
    source: str


@dataclass(frozen=True)
class OtherMethod:
    """The required SIL by the SIL matrix or the risk graph. Where there is none, `basis` says why."""

    method: str
    required_sil: int | None
    basis: str
    source: str | None


@dataclass(frozen=True)
class Dependence:
    """A scenario's figures from its joint fault tree, in which shared equipment fails once for all its users."""

    tags: tuple[str, ...]
    category: str | None
    tolerable_frequency: float | None
    frequency_without_sif: float | None
    required_pfd: float | None
    required_sil: int | None
    frequency_with_sif: float | None
    tolerable: bool | None
    assumptions: tuple[str, ...]
    tree: TreeResult
    by_cause: dict[str, tuple[float, ...]]  # with all protection in place, by category; "" for none


@dataclass(frozen=True)
class Share:
    """What one SIF leaves of a scenario. `exposure` is what its PFD or PFH is multiplied by."""

    sif: str | None  # None for the causes that have none
    exposure: float | None
    left: float | None


@dataclass(frozen=True)
class ScenarioResult:
    id: str
    description: str | None
    hazop: tuple[str, ...]
    severity: str | None
    sif: str | None
    causes: tuple[CauseResult, ...]
    frequency_without_sif: float | None
    demand_rate: float | None
    mitigation: float
    tolerable_frequency: float | None
    tolerable_source: str | None
    required_pfd: float | None
    required_pfh: float | None
    required_rrf: float | None
    required_sil: int | None
    frequency_with_sif: float | None
    tolerable: bool | None
    source: str
    category: str | None = None  # of the criterion that governs
    criteria: tuple[CriterionResult, ...] = ()
    other_methods: tuple[OtherMethod, ...] = ()
    dependence: Dependence | None = None
    sifs: tuple[str, ...] = ()  # with `sif`, that one; without it, those of its causes
    shares: tuple[Share, ...] = ()  # where its causes have different SIFs
