"""The tables that describe safety functions."""

from dataclasses import replace

from riskflow.tables.column import (
    COVERAGE,
    DESCRIPTION,
    PLANT_UNIT,
    SOURCE,
    TAGS,
    TEST_INTERVAL,
    Column,
    Table,
)
from riskflow.tables.values import basic
from riskflow.tables.values.basic import (
    FRACTION,
    FREQUENCY,
    HOURS,
    ID,
    INTERVAL,
    PFD,
    RATE,
    SECONDS,
    YES_NO,
    Choice,
)

LEVEL = basic.IntegrityLevel()
FAILURE_DATA = ("lambda_du", "lambda_dd", "lambda_d", "pfd")

# fmt: off
MODE = Choice({
    "low": "low demand, faible, faible sollicitation, niedrig, niedrige Anforderungsrate",
    "high": "high demand, forte, forte sollicitation, sollicitation élevée, hoch, hohe Anforderungsrate",
    "continuous": "continuous demand, continu, kontinuierlich",
})
ROLE = Choice({
    "sensor": "sensors, input, inputs, initiator, capteur, capteurs, Sensorik, Sensoren",
    "logic": "logic solver, solver, logique, unité logique, automate, Logik, Steuerung",
    "final": "final element, final elements, output, outputs, actuator, actionneur, actionneurs, "
    "élément final, Aktor, Aktorik, Stellglied",
})

_SIF = Column("sif", "SIF", ID, "The function that it belongs to.",
              "SIF ID, SIF no, SIF tag, SIF ref, Safety function, FIS, Fonction de sécurité, Sicherheitsfunktion",
              loose="SIF name, Function, Loop, Loop no, Interlock", required=True)
_DEVICE = Column("id", "Device", ID, "The name that Subsystems and Events use.",
                 "Device ID, Device name, Dispositif, Appareil, Gerät",
                 loose="Component, Equipment, Instrument, Element, Model, Composant, Équipement, Komponente",
                 required=True)
_MTTR = Column("mttr", "MTTR", HOURS, "Mean time to restore.",
               "Mean time to restore, Mean time to repair, Repair time, Temps de réparation, Reparaturzeit")
_RESPONSE = Column("response_time", "Response time", SECONDS, "Time that it takes to act.",
                   "Temps de réponse, Reaktionszeit, Ansprechzeit")

# "DU" and its like also catch "?DU", which is what a Windows CSV file makes of λDU.
DEVICES = Table("Devices", "a kind of device", "Device, Device data, Failure data, Dispositifs, Geräte", (
    _DEVICE,
    DESCRIPTION,
    Column("lambda_du", "λDU", RATE, "Dangerous undetected failure rate.",
           "DU, LDU, Dangerous undetected, Dangerous undetected failure rate"),
    Column("lambda_dd", "λDD", RATE, "Dangerous detected failure rate.",
           "DD, LDD, Dangerous detected, Dangerous detected failure rate"),
    Column("lambda_su", "λSU", RATE, "Safe undetected failure rate.",
           "SU, LSU, Safe undetected, Safe undetected failure rate"),
    Column("lambda_sd", "λSD", RATE, "Safe detected failure rate.",
           "SD, LSD, Safe detected, Safe detected failure rate"),
    Column("lambda_d", "λD", RATE, "Dangerous failure rate, in place of λDU and λDD.", "Dangerous failure rate"),
    Column("dc", "DC", FRACTION, "Share of λD that diagnostics detect.",
           "DCd, Diagnostic coverage, Couverture de diagnostic, Diagnosedeckungsgrad"),
    Column("lambda_s", "λS", RATE, "Safe failure rate, in place of λSU and λSD.", "Safe failure rate"),
    Column("dc_s", "DCs", FRACTION, "Share of λS that diagnostics detect."),
    Column("pfd", "PFD", PFD, "Average PFD, in place of the dangerous rates.", "PFDavg, PFDmoy, Device PFD",
           loose="RRF"),
    Column("pfd_interval", "PFD interval", INTERVAL,
           "The test interval at which PFD is stated. Empty: the PFD is a constant."),
    Column("type", "Type", Choice({"A": "type A, Typ A", "B": "type B, Typ B"}), "Simple (A) or complex (B).",
           "Device type, Type A/B, Typ, Gerätetyp"),
    Column("sff", "SFF", FRACTION, "Safe failure fraction, where the rates do not give it.",
           "Safe failure fraction"),
    Column("sc", "SC", LEVEL, "Systematic capability.",
           "Systematic capability, Capabilité systématique, Systematische Eignung"),
    Column("certified_sil", "Certified SIL", LEVEL, "Its hardware limit with no fault tolerance.",
           "SIL certifié, Zertifizierter SIL"),
    _MTTR,
    Column("safe_mttr", "Safe MTTR", HOURS, "The same after a safe failure. Empty: MTTR.", "MTTR SD"),
    Column("life", "Useful life", replace(INTERVAL, low=100, too_low='Write the unit, as in "15 years".'),
           "How long its rates hold.", "Life, Lifetime, Useful lifetime, Service life, Durée de vie, Lebensdauer"),
    Column("family", "Family", ID, "Devices of one family can replace each other in an upgrade."),
    Column("error_factor", "Error factor", basic.FACTOR,
           "95th percentile over median of its dangerous rates, for the Monte Carlo run.", "EF"),
    SOURCE,
), telling=FAILURE_DATA)

SIFS = Table("SIFs", "a safety function", "SIF, SIF list, Safety functions, FIS, Sicherheitsfunktionen", (
    replace(_SIF, field="id", meaning="The function's name.", loose="SIF name"),
    replace(DESCRIPTION, spellings=f"SIF description, {DESCRIPTION.spellings}"),
    Column("mode", "Mode", MODE, "Demand mode. Empty: low.",
           "Demand mode, Mode of operation, Mode de sollicitation, Betriebsart"),
    Column("target_sil", "Target SIL", LEVEL, "A requirement beside the LOPA's. The stricter governs.",
           "Required SIL, SIL target, SIL required, SIL requis, SIL cible, Ziel-SIL, Geforderter SIL, "
           "Erforderlicher SIL"),
    Column("target_pfd", "Target PFD", PFD, "Likewise, in low demand.",
           "Required PFD, PFD target, Target PFDavg, Required PFDavg, PFD requise, PFD cible, Ziel-PFD",
           loose="Target RRF, Required RRF"),
    Column("target_pfh", "Target PFH", replace(RATE, zero="Enter a rate per hour, such as 1E-7."),
           "Likewise, in high demand or continuous mode.", "Required PFH, PFH cible, Ziel-PFH"),
    Column("top_gate", "Top gate", ID, "The top of its drawn fault tree, in place of Subsystems rows."),
    Column("trip_limit", "Spurious trip limit", FREQUENCY, "The most spurious trips allowed.",
           "STR limit, Max STR"),
    PLANT_UNIT,
    Column("budget", "Budget", basic.MONEY, "The most that an upgrade or a design may cost, over its life."),
    Column("process_safety_time", "Process safety time", SECONDS, "Time from the demand to the hazard.",
           "Temps de sécurité du procédé, Prozesssicherheitszeit"),
    replace(_RESPONSE, meaning="The whole function's. Empty: the sum over its subsystems."),
))

SUBSYSTEMS = Table("Subsystems", "a voted group; a SIF's rows are in series", "Subsystem, Sous-systèmes, Teilsysteme", (
    _SIF,
    Column("id", "Subsystem", ID, "The group's name.", "Subsystem name, Sous-système, Teilsystem",
           loose="Group, Voting group", required=True),
    Column("role", "Role", ROLE, "Its place in the function.", "Rolle"),
    Column("voting", "Voting", basic.Vote(), "K of N channels must work. Also 1oo2D.",
           "Architecture, Configuration, Config, Voting logic, Voting arrangement, MooN, KooN, Vote, "
           "Architektur, Konfiguration, Auswahl", loose="Redundancy, Redondance", required=True),
    replace(_DEVICE, field="devices", name="Devices", kind=basic.ChannelList(),
            meaning="The devices in series in one channel. Where channels differ, list each, with | between them.",
            spellings=f"Geräte, {_DEVICE.spellings}"),
    replace(TAGS, meaning="One tag for each channel, or one for each device, channel by channel.", joins=False),
    TEST_INTERVAL,
    Column("beta", "Beta", FRACTION, "Share of undetected failures that strike all channels.",
           "Beta factor, CCF, CCF factor, Common cause, Common cause factor, ß, Facteur bêta, Beta-Faktor"),
    Column("beta_d", "Beta D", FRACTION, "The same for detected failures. Empty: half of Beta.", "ßD"),
    replace(_MTTR, meaning="Time to restore a detected failure. Empty: the device's, else 8."),
    Column("mrt", "MRT", HOURS, "Time to repair a failure that a test finds. Empty: MTTR.", "Mean repair time"),
    replace(COVERAGE, loose="Coverage"),
    Column("partial_interval", "Partial test interval", INTERVAL, "Time between partial-stroke tests.",
           "Partial stroke interval, Partial stroke test interval, PST interval, PVST interval, "
           "Intervalle de test partiel, Teilhubtestintervall"),
    Column("partial_coverage", "Partial test coverage", FRACTION, "Share of λDU that a partial test finds.",
           "Partial stroke coverage, Partial stroke test coverage, PST coverage, PVST coverage, "
           "Couverture du test partiel, Teilhubtestabdeckung"),
    Column("staggered", "Staggered", YES_NO, "The channels' tests are spread evenly over the interval.",
           "Staggered tests"),
    Column("test_offset", "Test offset", HOURS, "Shifts this row's tests against the other rows'."),
    Column("test_duration", "Test duration", HOURS, "Time in bypass for each proof test.",
           "Bypass time, Durée du test, Prüfdauer"),
    Column("bypass", "Bypass", Choice({"all": "group", "channel": "one at a time"}),
           "What a test bypasses: the whole group, or one channel at a time. Empty: all."),
    Column("detected", "Detected failures", Choice({"repair": "wait, alarm", "trip": "trips"}),
           "What a detected dangerous failure leads to. Empty: repair, except in the PFH."),
    _RESPONSE,
))
# fmt: on

# Subsystems, Devices and SIFs in one flat sheet.
SIL_SHEET = Table(
    "SIL sheet",
    "a device, with its rates, voting and test interval",
    "",
    (
        *(replace(column, required=column.field == "voting") for column in SUBSYSTEMS.columns),
        Column(
            "quantity",
            "Quantity",
            basic.WHOLE,
            "Checked against the N of the Voting.",
            "Qty, Quantité, Anzahl",
        ),
        *(column for column in DEVICES.columns if column.field not in ("id", "mttr")),
        *(c for c in SIFS.columns if c.field not in ("id", "description", "response_time", "top_gate")),
    ),
    telling=(*FAILURE_DATA, "mode", "target_sil", "target_pfd", "target_pfh"),
)
