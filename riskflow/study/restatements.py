"""Figures that the team's other columns and sheets give for what the calculation also has."""

from dataclasses import dataclass
from functools import cached_property

from riskflow.sheets.cells import Address
from riskflow.study.lists import tags_in
from riskflow.study.names import tag_key

RESPONSE_LIMIT, FAIL_POSITION, SUBSYSTEM = "response_limit", "fail_position", "subsystem"
REPLACEMENT, TURNAROUND = "replacement", "turnaround"  # intervals
TARGET_SIL, TOLERABLE = "target_sil", "tolerable"


@dataclass(frozen=True)
class Restatement:
    """One such figure, in the unit of its field. It is compared with the calculation, and never used in it."""

    field: str  # of a SIF, a subsystem, a device or a layer, or one of those above
    value: float  # for a voting, its fault tolerance; for a mode, 0 if it is low demand
    header: str
    text: str
    labels: tuple[str, ...]  # the short texts of its row, which say what it is about
    address: Address
    role: str | None = None  # the only one that its header is about
    device: str | None = None  # whose row of Devices it stands in

    @cached_property
    def name_keys(self) -> frozenset[str]:
        """The tag keys of its labels, and of the tags within them."""
        return frozenset(tag_key(name) for label in self.labels for name in (label, *tags_in(label)))
