"""What a calculation needs of a SIF's failure logic, whether that is a fault tree or a closed form."""

from collections.abc import Sequence
from typing import Protocol

from riskflow.faulttree.events import Floats, Unavailability
from riskflow.sil.groups import Group
from riskflow.study.trees import Event


class SifModel(Protocol):
    """The failure logic of one SIF, from which its PFDavg and its fault tolerances are taken.

    `TreeSif` serves any SIF. `ClosedFormSif` gives the same figures faster, where no equipment is shared.
    """

    @property
    def groups(self) -> tuple[Group, ...]:
        """The SIF's own voted groups that stand in series."""

    @property
    def groups_under(self) -> Sequence[Group]:
        """Every group, with the nested ones and those of other SIFs that a drawn tree holds."""

    @property
    def drawn_events(self) -> Sequence[Event]:
        """The rows of the Events table that it relies on."""

    @property
    def is_complete(self) -> bool:
        """Whether every event has its data."""

    def device_names(self) -> list[str]:
        """The device of each item, repeats included."""

    def event_models(self) -> Sequence[Unavailability]:
        """How each basic event's probability varies with time."""

    def profile(self) -> tuple[Floats, Floats]:
        """The probability of failure at each instant of the time average, and the instants' weights."""

    def pfd(self, method: str) -> float:
        """The PFDavg by `time-dependent` or `mean-values`, from the data that there are."""

    def fault_tolerances(self) -> list[tuple[str, str | None, int]]:
        """The place, the device and the hardware fault tolerance of each item."""
