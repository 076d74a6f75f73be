"""LOPA scenarios."""

from dataclasses import dataclass

from riskflow.results.trees import TreeResult


@dataclass(frozen=True)
class LayerResult:
    """One protection layer, modifier or enabling condition against a cause. A PFD of 1 is no credit."""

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
        """Whether the layer applies to this category of harm. No category is taken for safety."""
        return not self.applies_to or (category or "safety") in self.applies_to


@dataclass(frozen=True)
class CauseResult:
    """One initiating event of a scenario, with its layers.

    Frequencies are per year. `mitigated_frequency` has the layers in place, and not the SIF.
    """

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
class RiskCriterion:
    """One of the study's risk criteria: the TMEL, per year, for a severity and a category."""

    severity: str | None
    category: str | None
    tolerable_frequency: float
    source: str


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
    """A scenario's figures from its joint fault tree, where shared equipment fails once for all users."""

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
    """The LOPA of one scenario: its frequency without and with its SIF, and what it requires of that SIF.

    The figures are those of the governing criterion. Frequencies are per year, and `required_pfh` is per
    hour. `mitigation` is the product of the PFDs of the layers after the SIF, for the cause where that is
    highest.
    """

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
