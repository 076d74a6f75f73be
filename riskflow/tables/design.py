"""The tables of what may be changed, what it costs, and what has been changed."""

from dataclasses import replace

from riskflow.tables.column import DESCRIPTION, SOURCE, Column, Table
from riskflow.tables.values import basic
from riskflow.tables.values import design as own
from riskflow.tables.values.basic import FRACTION, HOURS, ID, INTERVAL, MONEY, PFD, OneOf

# What a change may set: its name in results.json, and its kind.
CHANGEABLE = {
    "voting": basic.Vote(),
    "device": own.Channels(),
    "test_interval": INTERVAL,
    "beta": FRACTION,
    "proof_test_coverage": FRACTION,
    "partial_test_interval": INTERVAL,
    "partial_test_coverage": FRACTION,
}
_SIF = Column("sif", "SIF", ID, "The function.", required=True)

# fmt: off
OPTIONS = Table("Options", "a set of designs allowed for a subsystem", "Design options", (
    _SIF,
    Column("subsystem", "Subsystem", ID, "One of its subsystems.", required=True),
    Column("votings", "Allowed votings", own.Several(basic.Vote()), "Such as 1oo2, 2oo3.", loose="Votings"),
    Column("channels", "Allowed channels", own.Counts(), 'Or: every KooN with this N, such as "3" or "1 to 5".',
           loose="Channels, N"),
    Column("devices", "Allowed devices", own.Several(own.Channels()),
           'Alternatives. "SOV + XV" is in series, and "PT | PS" is diverse channels.', loose="Devices"),
    Column("intervals", "Allowed intervals", own.Several(INTERVAL, ranges=True),
           'Test intervals, or a range such as "6 months to 2 years by 3 months".', loose="Test intervals"),
    Column("turnaround", "Turnaround", INTERVAL,
           "It can be tested only at turnarounds, which are this far apart.", "Turnaround interval"),
    Column("coverages", "Allowed coverages", own.Several(FRACTION), "Proof test coverages."),
    Column("partial_intervals", "Allowed partial intervals", own.Several(INTERVAL, ranges=True),
           "Times between partial-stroke tests."),
    Column("partial_coverage", "Partial test coverage", FRACTION, "Of those tests. Empty: the subsystem's own."),
    Column("beta", "Beta", FRACTION, "For this row's designs with more than one channel."),
    Column("extra_cost", "Extra cost", MONEY, "Paid once for each channel, by this row's designs."),
    Column("extra_test_cost", "Extra test cost", MONEY, "Added to each channel's proof test, likewise."),
), telling=("votings", "channels", "devices", "intervals", "coverages", "partial_intervals"), is_common_word=True)

COSTS = Table("Costs", "what one item of a device costs; an empty cell is 0", "Device costs", (
    Column("id", "Device", ID, "A device of the Devices table.", required=True),
    Column("price", "Price", MONEY, "To buy it.", "Purchase cost, Purchase price, Prix, Preis"),
    Column("delivery", "Delivery cost", MONEY, "Transport and taxes."),
    Column("design", "Design cost", MONEY, "Its own engineering."),
    Column("installation", "Installation cost", MONEY, "To install and commission it.", "Installation"),
    Column("power", "Power", replace(basic.WHOLE, hint="W"), "What it draws.", "Power (W)"),
    Column("maintenance", "Maintenance cost", MONEY, "Each preventive visit.", "Maintenance"),
    Column("maintenance_interval", "Maintenance interval", replace(INTERVAL, low=100, too_low="Write the unit."),
           "Between those visits. Empty: 1 year."),
    Column("test", "Test cost", MONEY, "Each proof test."),
    Column("partial_test", "Partial test cost", MONEY, "Each partial test."),
    Column("repair", "Repair cost", MONEY, "Each repair, once the warranty is over."),
    Column("warranty", "Warranty", own.YEARS, "For a new item. Empty: none."),
    Column("decommissioning", "Decommissioning cost", MONEY, "To take it out. Empty: its Installation cost."),
    SOURCE,
), telling=("price", "installation", "test"), is_common_word=True)

MEASURES = Table("Measures", "what a possible further measure does for one cause", "Safety measures", (
    Column("id", "Measure", ID, "Rows with one name are one measure.", required=True),
    DESCRIPTION,
    Column("cost", "Cost", MONEY, "Over its life. Needed on one of its rows."),
    Column("scenario", "Scenario", ID, "A scenario of the LOPA table.", required=True),
    Column("cause", "Cause", ID, "One of its causes. Empty: all of them."),
    Column("pfd", "PFD", PFD, "The share of that cause's frequency that it leaves.", loose="RRF", required=True),
    Column("group", "Group", ID, "At most one measure of a group can be taken."),
    SOURCE,
), telling=("cost",), is_common_word=True)

CHANGES = Table("Changes", "a change laid over the other tables", "Design changes", (
    _SIF,
    Column("subject", "Subsystem", ID, "One of its subsystems, or an event of its tree.", required=True),
    Column("field", "Field", OneOf(dict.fromkeys(CHANGEABLE, "")), "What changes.", required=True),
    Column("old", "From", basic.Unparsed("as the field"), "Its value before. A mismatch is an error."),
    Column("new", "To", basic.Unparsed("as the field"), "Its new value.", required=True),
), telling=("field",), is_common_word=True)

COST_SETTINGS = (
    Column("currency", "Currency", basic.TEXT, "Printed beside costs."),
    Column("life", "Service life", replace(own.YEARS, low=1, high=100), "Over which costs run. Needed for costs."),
    Column("discount_rate", "Discount rate", FRACTION, "A year. Empty: 0."),
    Column("is_installed", "Existing plant", basic.YES_NO, "Today's equipment is paid for. Empty: yes."),
    Column("production_loss", "Production loss", MONEY, "For each hour that the plant is down."),
    Column("energy_price", "Energy price", MONEY, "For a kWh."),
    Column("design", "Design cost", MONEY, "Once for a SIF that gets new equipment, as are the next three."),
    Column("training", "Training cost", MONEY, "For each person trained."),
    Column("installation_time", "Installation time", HOURS, "For which the plant is down."),
    Column("other", "Other cost", MONEY, "Anything else."),
    Column("people", "People trained", basic.WHOLE, "Empty: 1."),
    Column("start_up_time", "Start-up time", HOURS, "To reach full production, after an installation or a trip."),
    Column("start_up_loss", "Start-up loss", FRACTION, "Share of production lost in that time. Empty: all of it."),
    Column("start_up", "Start-up cost", MONEY, "Other costs of each start."),
    Column("measures_budget", "Measures budget", MONEY, "The most to be spent on Measures."),
)
# fmt: on
