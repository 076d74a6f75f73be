"""The columns in which a team writes what it has worked out. They are compared with riskflow's figures."""

from riskflow.study import own_results as own
from riskflow.tables.column import Column
from riskflow.tables.values.basic import OWN_FIGURE

_OF_FREQUENCY = (
    "consequence scenario cause total result hazard probability risk layer safeguard achieved description"
)
_OF_TARGET = "sif other total function lopa result class risk mitigation"
_OF_SIF = "achieved total result sif function subsystem group device sensor logic final working"


def _column(figure: str, name: str, meaning: str, words: str) -> Column:
    return Column(f"own:{figure}", name, OWN_FIGURE, meaning, words=words, figure=figure)


# fmt: off
OF_LOPA = (
    _column(own.UNMITIGATED, "Unmitigated frequency", "The cause's frequency with its modifiers, before the layers.",
            f"unmitigated frequency|probability, before frequency, demand frequency, frequency without "
            "layer|safeguard, "
            f"enabling cause frequency ~ {_OF_FREQUENCY} sif"),
    _column(own.INTERMEDIATE, "Intermediate frequency", "The frequency with every layer but the SIF.",
            f"intermediate, frequency without|before sif ~ {_OF_FREQUENCY} frequency mitigated after with without sif "
            "unmitigated"),
    _column(own.MITIGATED, "Mitigated frequency", "The same, or the frequency with the SIF too.",
            f"mitigated|after|final|total|achieved|result|with frequency, mitigated, frequency "
            "consequence|scenario|hazard "
            f"~ {_OF_FREQUENCY} sif with after final mitigated recommendation"),
    _column(own.LAYERS_PFD, "Total PFD of the layers", "The product of the layers' PFDs, or of the modifiers.",
            "total layer|modifier|credit|safeguard, total pfd ~ pfd rrf credit probability credited layer without sif "
            "enabling modifier achieved"),
    _column(own.REQUIRED_PFD, "Required PFD", "Or the required RRF.",
            f"required|target pfd|rrf, lopa working, required lopa|result, rrf result|lopa|sif ~ {_OF_TARGET} required "
            "target intermediate frequency mitigated sil"),
    _column(own.REQUIRED_SIL, "Required SIL", "",
           f"sil, required|target sil lopa|result ~ {_OF_TARGET} required target"),
    _column(own.CREDITED_PFD, "SIF PFD", "The PFD that the LOPA takes for the SIF.",
            "sif pfd|rrf|sil|credit, achieved pfd|rrf ~ layer achieved sif recommendation credited required"),
)

OF_SIF = (
    _column(own.ACHIEVED_PFD, "Achieved PFD", "Or the achieved RRF: of the SIF, or of this row's part of it.",
            f"pfd|rrf ~ {_OF_SIF} voting"),
    _column(own.ACHIEVED_PFH, "Achieved PFH", "", f"pfh ~ {_OF_SIF}"),
    _column(own.ACHIEVED_SIL, "Achieved SIL", "",
            f"sil achieved|pfd|pfh|working|voting|route|result ~ {_OF_SIF} pfd pfh voting route sc owner"),
)

OF_FMEA = (
    _column(own.RPN, "RPN", "Severity × occurrence × detection.", "rpn, risk ~ before id class assessment"),
    _column(own.RPN_AFTER, "RPN after", "The same once the action is taken.",
            "rpn|risk after|result ~ id class action recommendation assessment"),
)
# fmt: on
