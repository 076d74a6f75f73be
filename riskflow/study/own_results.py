"""The figures that the team worked out in its own sheets, which are only compared with riskflow's."""

from dataclasses import dataclass

# Of a cause or a scenario.
UNMITIGATED, INTERMEDIATE, MITIGATED = (
    "unmitigated frequency",
    "frequency without the SIF",
    "mitigated frequency",
)
LAYERS_PFD, CREDITED_PFD = "PFD of the layers", "PFD credited to the SIF"
REQUIRED_PFD, REQUIRED_SIL = "required PFD", "required SIL"
# Of a device, a subsystem or a SIF.
ACHIEVED_PFD, ACHIEVED_PFH, ACHIEVED_SIL = "PFDavg", "PFH", "achieved SIL"
# Of a failure mode.
RPN, RPN_AFTER = "RPN", "RPN after the action"


@dataclass(frozen=True)
class OwnResult:
    """One figure that the team worked out, to be compared with riskflow's.

    A risk reduction factor is held as its inverse, the PFD. `low` and `high` bound what rounds to `value`.
    """

    figure: str
    value: float
    low: float
    high: float
    text: str  # as the cell has it
    header: str
    source: str
    subject: str  # a scenario, a SIF or a failure mode
    part: str | None = None  # a cause, a subsystem or a role
    category: str | None = None
    is_rrf: bool = False
