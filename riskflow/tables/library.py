"""The table that only a company's library has. Its devices are in an ordinary Devices table."""

from dataclasses import replace

from riskflow.tables.column import DESCRIPTION, SOURCE, Table
from riskflow.tables.lopa import LAYERS

# fmt: off
IPL_CREDITS = Table("IPL credits", "a kind of layer, with the credit that the company allows it",
                    "IPL, IPLs, Layers, Credits, Protection layers", (
    replace(LAYERS["layer"], meaning="The name by which a study refers to it."),
    DESCRIPTION,
    LAYERS["kind"],
    LAYERS["pfd"],
    LAYERS["barrier"],
    LAYERS["applies_to"],
    LAYERS["credited"],
    SOURCE,
))
# fmt: on
