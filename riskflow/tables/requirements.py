"""What a safety requirements sheet needs, and no calculation does."""

from riskflow.tables.column import Column
from riskflow.tables.values.basic import REMARK

# fmt: off
WORDS = (
    Column("safe_state", "Safe state", REMARK, "Of the process, once the function has acted.",
           words="safe state, state ~ action"),
    Column("trip_point", "Trip point", REMARK, "The measurement's range, and where it trips.",
           "Set point, Trip setting, Trip set point, Trip value", words="setpoint ~ sif sensor"),
    Column("action", "Output action", REMARK, "What the final elements do, and what counts as success.",
           "Trip action", loose="Action", words="action ~ sif final"),
    Column("energy", "Trip principle", REMARK, "De-energise to trip, or energise to trip.",
           "Trip philosophy, DTT/ETT"),
    Column("manual", "Manual shutdown", REMARK, "How an operator trips it.", "Manual trip"),
    Column("reset", "Reset", REMARK, "How it is reset after a trip.", words="reset ~ type"),
    Column("overrides", "Overrides", REMARK, "Who may bypass it, for how long, and with what cover.",
           loose="Bypass"),
    Column("on_fault", "Response to a fault", REMARK, "What is done when a fault is detected.", "Fault response"),
    Column("operating_modes", "Operating modes", REMARK, "What it must do in start-up, shutdown and maintenance."),
    Column("interfaces", "Interfaces", REMARK, "With the control system and the operator."),
    Column("environment", "Environment", REMARK, "The extremes that it must stand."),
    Column("procedure", "Test procedure", REMARK, "The document by which it is proof tested."),
)
# fmt: on
