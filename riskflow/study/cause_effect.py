"""What the study's own cause and effect matrix says of each SIF."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from riskflow.sheets.cells import Address
from riskflow.study.names import tag_key


@dataclass(frozen=True)
class MarkedOutput:
    """An output on which the matrix says that a SIF acts. Alarms, lamps and resets are not among them."""

    tag: str | None
    name: str  # its tag or, with none, its heading
    action: str | None  # such as "Close"
    is_secondary: bool  # the matrix says that the safe state does not need it
    address: Address  # of the mark
    is_certain: bool = True  # and not on only some of the rows that could be the SIF's


@dataclass(frozen=True)
class MatrixEntry:
    """The outputs on a SIF's rows of the matrix, and the first cell of those rows."""

    outputs: tuple[MarkedOutput, ...]
    address: Address
    initiators: tuple[str, ...] = ()  # the tags of those rows' causes
    trip_point: str = ""


@dataclass(frozen=True)
class OwnMatrix:
    """The study's cause and effect matrices as one. `address` is None if it has none."""

    entries: Mapping[str, MatrixEntry] = field(default_factory=dict)  # by SIF
    unclear: Mapping[str, Address] = field(default_factory=dict)  # the SIFs whose row cannot be told
    tags: tuple[str, ...] = ()  # of all its effects
    address: Address | None = None

    @cached_property
    def keys(self) -> frozenset[str]:
        """The keys of its effects' tags."""
        return frozenset(map(tag_key, self.tags))
