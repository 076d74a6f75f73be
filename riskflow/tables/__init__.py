"""Every table and column, declared once. The reader, the starter workbook and the manual derive from it."""

from riskflow.tables import consequences
from riskflow.tables.column import Column, Table
from riskflow.tables.design import CHANGES, COSTS, MEASURES, OPTIONS
from riskflow.tables.general import COLUMNS, SETTINGS, SHEETS, STUDY, WAIVERS
from riskflow.tables.hazards import FMEA, HAZOP
from riskflow.tables.lopa import CRITERIA, LAYERS, LOPA, LOPA_SUMMARY
from riskflow.tables.sil import DEVICES, REQUIREMENTS, SIFS, SIL_SHEET, SUBSYSTEMS
from riskflow.tables.trees import CCF_GROUPS, EVENTS, GATES

TABLES = (
    STUDY,
    CRITERIA,
    HAZOP,
    LOPA,
    LAYERS,
    DEVICES,
    SIFS,
    SUBSYSTEMS,
    REQUIREMENTS,
    GATES,
    EVENTS,
    CCF_GROUPS,
    FMEA,
    *consequences.TABLES,
    OPTIONS,
    COSTS,
    MEASURES,
    CHANGES,
    WAIVERS,
    COLUMNS,
    SHEETS,
)

__all__ = [
    "CCF_GROUPS",
    "CHANGES",
    "COLUMNS",
    "COSTS",
    "CRITERIA",
    "DEVICES",
    "EVENTS",
    "FMEA",
    "GATES",
    "HAZOP",
    "LAYERS",
    "LOPA",
    "LOPA_SUMMARY",
    "MEASURES",
    "OPTIONS",
    "REQUIREMENTS",
    "SETTINGS",
    "SHEETS",
    "SIFS",
    "SIL_SHEET",
    "STUDY",
    "SUBSYSTEMS",
    "TABLES",
    "WAIVERS",
    "Column",
    "Table",
]
