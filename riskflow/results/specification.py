"""The cause and effect matrix and the proof test sheets that follow from the verification."""

from dataclasses import dataclass
from typing import Literal

from riskflow.results.sifs import Verdict

EffectStatus = Literal["calculated", "not marked", "not calculated", "secondary"]


@dataclass(frozen=True)
class Effect:
    """One output of a SIF. Its `status` says how the calculation and the study's own matrix differ on it."""

    output: str
    action: str | None
    voting: str | None
    status: EffectStatus
    source: str | None  # of its mark in the study's own matrix


@dataclass(frozen=True)
class CauseAndEffect:
    """One SIF's row of the cause and effect matrix. The rows of one `block` are printed together."""

    sif: str
    description: str | None
    initiators: tuple[str, ...]  # for each group of sensors, its tags and its voting
    trip_point: str | None
    required_sil: int | None
    verdict: Verdict
    effects: tuple[Effect, ...]
    comparison: (
        str | None
    )  # with the study's own matrix: agrees, differs or not compared. None if it has none
    block: int = 1


@dataclass(frozen=True)
class DeviceTest:
    """The strictest tests that any SIF assumes of one device. Times are in hours."""

    tag: str | None
    device: str
    interval: float | None
    coverage: float
    partial_interval: float | None
    partial_coverage: float | None
    life: float | None  # where it ends before the Mission time
    source: str


@dataclass(frozen=True)
class Duty:
    """What one SIF asks of the equipment on a proof test sheet. Times are in seconds."""

    sif: str
    description: str | None
    verdict: Verdict
    on_waiver: bool
    trip_point: str | None
    action: str | None
    response_time: float | None  # of this equipment's subsystem
    sif_response_time: float | None
    procedure: str | None


@dataclass(frozen=True)
class ProofTestSheet:
    """The proof test of one tag or assembly, at the shortest interval and the highest coverage of its devices."""

    name: str
    tags: tuple[str, ...]
    kind: str  # pressure, level, flow, temperature, switch, flame, gas, logic, valve, motor or general
    interval: float | None  # hours
    coverage: float
    devices: tuple[DeviceTest, ...]
    duties: tuple[Duty, ...]
    is_staggered: bool = False
    bypass: float | None = None  # the most hours that a test may take
