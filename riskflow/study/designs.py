"""What may be changed in a study, and what that costs."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from riskflow.study.origin import Origin

Devices = tuple[tuple[str, ...], ...]  # one channel, or each of several unlike ones


@dataclass(frozen=True)
class Allowed:
    """One row of the Options table. Every combination of its values is a design for the subsystem."""

    votings: tuple[tuple[int, int, bool], ...] = ()
    devices: tuple[Devices, ...] = ()
    intervals: tuple[float, ...] = ()
    coverages: tuple[float, ...] = ()
    partial_intervals: tuple[float, ...] = ()
    partial_coverage: float | None = None
    beta: float | None = None
    extra_cost: float = 0.0
    extra_test_cost: float = 0.0
    source: str | None = None


@dataclass(frozen=True)
class DeviceCost:
    """What one item of a device costs to buy, run, test and remove. `maintenance_interval` is in hours."""

    source: str
    price: float = 0.0
    delivery: float = 0.0
    design: float = 0.0
    installation: float = 0.0
    power: float = 0.0  # W
    maintenance: float = 0.0
    maintenance_interval: float = 8760.0
    test: float = 0.0
    partial_test: float = 0.0
    repair: float = 0.0
    warranty: float = 0.0  # years
    decommissioning: float | None = None


@dataclass(frozen=True)
class Economics:
    """The study's settings for life-cycle cost.

    Installation and start-up times are in hours, `production_loss` is per hour of downtime, and
    `energy_price` is per kWh.
    """

    currency: str | None = None
    life: float | None = None  # years
    discount_rate: float = 0.0
    is_installed: bool = True
    production_loss: float = 0.0
    energy_price: float = 0.0
    design: float = 0.0
    training: float = 0.0
    people: float = 1.0
    installation_time: float = 0.0
    other: float = 0.0
    start_up_time: float = 0.0
    start_up_loss: float = 1.0
    start_up: float = 0.0
    measures_budget: float | None = None


@dataclass(frozen=True)
class Measure:
    """A possible further risk reduction measure: its cost over its life, and the causes that it acts on."""

    id: str
    description: str | None
    cost: float
    group: str | None
    effects: Mapping[tuple[str, str], float]  # its PFD, by scenario and cause
    origin: Origin


@dataclass(frozen=True)
class DesignChoices:
    """The Options, Costs and Measures tables: what a design search may choose from, and at what cost."""

    options: Mapping[tuple[str, str], tuple[Allowed, ...]] = field(
        default_factory=dict
    )  # by SIF and subsystem
    costs: Mapping[str, DeviceCost] = field(default_factory=dict)
    measures: tuple[Measure, ...] = ()
