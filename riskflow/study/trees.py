"""The drawn fault trees of a study, or of Open-PSA files."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from riskflow.notation import count, sci
from riskflow.study.further import Further
from riskflow.study.origin import Origin

HOUSE_KINDS = ("true", "false")
MOST_MEMBERS = 12  # each combination of them is an event


@dataclass(frozen=True)
class Gate:
    """A gate of a fault tree, or a house event. Its inputs are names of gates, events or SIFs."""

    id: str
    kind: str  # and, or, not, xor, atleast; or one of HOUSE_KINDS, with no inputs
    at_least: int | None
    inputs: tuple[str, ...]
    description: str | None
    origin: Origin


@dataclass(frozen=True)
class CcfGroup:
    """A common cause failure group: like events that may fail together.

    The `factors` of MGL start with beta, and those of the other models with level 1.
    """

    id: str
    model: str  # beta, MGL, alpha or phi
    members: tuple[str, ...]
    factors: tuple[float, ...]
    origin: Origin

    def fault(self, *, complete: bool) -> tuple[str, str] | None:
        """What is wrong with the group, and the remedy; None if it is sound.

        Unless they must be `complete`, factors left off the end are 0.
        """
        n, given = len(self.members), len(self.factors)
        needed = 1 if self.model == "beta" else n - 1 if self.model == "MGL" else n
        if len(set(self.members)) < max(n, 2):
            return "needs two or more different members", "List each event once."
        if n > MOST_MEMBERS and self.model != "beta":
            return f"has {n} members, and the limit is {MOST_MEMBERS}", "Use the beta model."
        if not (needed if complete else 1) <= given <= needed:
            return f"has {count(given, 'factor')}", f"The {self.model} model takes {needed} for {n} members."
        if self.model in ("alpha", "phi") and not math.isclose(sum(self.factors), 1, abs_tol=0.01):
            return f"has factors that add up to {sci(sum(self.factors))}", "They must add up to 1."
        return None


@dataclass(frozen=True)
class Event:
    """A basic or initiating event of a fault tree.

    One of `probability`, `frequency`, `device` and `failure_rate` is set. A rate with no test is repairable.
    """

    id: str
    origin: Origin
    description: str | None = None
    probability: float | None = None
    frequency: float | None = None
    device: str | None = None
    failure_rate: float | None = None
    test_interval: float | None = None
    test_offset: float = 0.0
    mttr: float | None = None
    coverage: float | None = None
    repairable: bool = False  # said to be, and not merely without a test
    common_cause: bool = False
    tags: tuple[str, ...] = ()
    reference: str | None = None
    formula: str | None = None  # of an Open-PSA event
    group: CcfGroup | None = None
    role: str | None = None
    listed: tuple[Further, ...] = field(default=(), compare=False)  # its tags' cells in equipment lists


def top_gates(gates: Mapping[str, Gate]) -> list[str]:
    """The names of the gates that are no other gate's input, without the house events."""
    inputs = {name for gate in gates.values() for name in gate.inputs}
    return [name for name, gate in gates.items() if name not in inputs and gate.kind not in HOUSE_KINDS]
