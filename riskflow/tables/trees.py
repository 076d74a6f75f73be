"""The tables of drawn fault trees."""

from dataclasses import replace

from riskflow.tables.column import COVERAGE, DESCRIPTION, SOURCE, TAGS, TEST_INTERVAL, Column, Table
from riskflow.tables.sil import ROLE
from riskflow.tables.values import basic
from riskflow.tables.values.basic import FREQUENCY, HOURS, ID, NAMES, RATE, YES_NO

HOUSE = basic.OneOf(
    {"true": "on, 1, vrai, wahr", "false": "off, 0, faux, falsch"}, {"true": True, "false": False}
)
CCF_MODEL = basic.OneOf({"beta": "beta factor", "MGL": "multiple Greek letter", "alpha": "alpha factor"})

# fmt: off
GATES = Table("Gates", "a gate", "Gate, Fault tree, Fault trees, Portes, Gatter", (
    Column("id", "Gate", ID, "The gate's name.", "Gate ID, Gate name, Porte, Gatter", required=True),
    Column("type", "Type", basic.GateType(), "Its logic. 2oo3 is taken as ATLEAST 2.",
           "Gate type, Logic, Operator, Typ", required=True),
    Column("inputs", "Inputs", NAMES, "Gates, events or SIFs. Several columns are joined.",
           "Children, Entrées, Eingänge", required=True, joins=True),
    DESCRIPTION,
))

EVENTS = Table("Events", "a basic event", "Event, Basic events, Événements, Ereignisse", (
    Column("id", "Event", ID, "The event's name.",
           "Event ID, Event name, Basic event, Événement, Événement de base, Ereignis, Basisereignis",
           required=True),
    DESCRIPTION,
    Column("probability", "Probability", basic.PROBABILITY, "A constant probability.",
           "PFD, Unavailability, Probabilité, Wahrscheinlichkeit", words="probability|pfd ~ failure"),
    Column("frequency", "Frequency", FREQUENCY, "Or: how often an initiating event occurs.",
           "Fréquence, Häufigkeit", words="frequency ~ cause"),
    Column("device", "Device", ID, "Or: the device that has failed.", "Dispositif, Gerät"),
    Column("failure_rate", "Failure rate", RATE, "Or: a rate, with a Test interval or, if repairable, an MTTR.",
           "λ, λDU, Taux de défaillance, Ausfallrate"),
    Column("house", "House", HOUSE, "Or: a switch, which is fixed and is in no cut set.", "House event"),
    TEST_INTERVAL,
    Column("repairable", "Repairable", YES_NO, "Its failures show at once, and last for the MTTR."),
    Column("mttr", "MTTR", HOURS, "Time to restore. Empty: as for a subsystem; 0 with Failure rate."),
    COVERAGE,
    Column("common_cause", "Common cause", YES_NO,
           "It stands for a common cause, and is left out of the fault tolerance.", "CCF"),
    Column("role", "Role", ROLE, "Its place in a SIF that is drawn as a tree.", is_common_word=True),
    replace(TAGS, meaning="The equipment that has failed. The event's name counts as a tag too."),
    SOURCE,
), telling=("probability", "frequency", "device", "failure_rate", "house"))

CCF_GROUPS = Table("CCF groups", "a set of like events that may fail together", "Common cause groups", (
    Column("id", "Group", ID, "The group's name.", "CCF group", required=True),
    Column("model", "Model", CCF_MODEL, "How the factors share out each member's figure.", "CCF model",
           required=True),
    Column("members", "Members", NAMES, "Events with the same data.", "Events", required=True),
    Column("factors", "Factors", basic.FractionList(),
           "beta: β. MGL: β, γ, δ and so on, one fewer than the members. alpha: α1, α2 and so on, one for each.",
           required=True),
))
# fmt: on
