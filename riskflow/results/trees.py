"""Solved fault trees."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CutSet:
    """One minimal cut set, with its probability or, if it has an initiating event, its frequency per year."""

    events: tuple[str, ...]
    probability: float | None
    frequency: float | None


@dataclass(frozen=True)
class OrderCount:
    """How many minimal cut sets a tree has of one order, which is their number of events."""

    order: int
    count: int


@dataclass(frozen=True)
class Importance:
    """The importance measures of one basic event.

    The ratios are None where the top cannot occur, and RAW for an initiating event.
    """

    event: str
    birnbaum: float
    fussell_vesely: float | None
    criticality: float | None
    raw: float | None
    rrw: float | None


@dataclass(frozen=True)
class Bounds:
    """The bounds on the top event's figure, for a tree that was truncated at `cut_off`."""

    cut_off: float
    lower: float
    upper: float


@dataclass(frozen=True)
class TreeNode:
    """One gate or basic event of a solved fault tree, with its probability or its frequency per year."""

    id: str
    kind: str
    at_least: int | None
    inputs: tuple[str, ...]
    label: str | None
    probability: float | None
    frequency: float | None
    data: str | None
    source: str | None


@dataclass(frozen=True)
class TreeResult:
    """One solved fault tree: its top's probability or frequency per year, its cut sets and importance."""

    top: str
    method: str
    probability: float | None
    frequency: float | None
    coherent: bool
    cut_set_count: int | None = None
    cut_sets_by_order: tuple[OrderCount, ...] = ()
    single_points: tuple[str, ...] = ()
    cut_sets: tuple[CutSet, ...] = ()
    importance: tuple[Importance, ...] = ()
    approximate: Bounds | None = None
    nodes: tuple[TreeNode, ...] = ()  # the top comes first
