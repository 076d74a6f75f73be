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
from riskflow.tables.own_results import OF_SIF
from riskflow.tables.requirements import WORDS
from riskflow.tables.values import basic
from riskflow.tables.values.basic import (
    FRACTION,
    FREQUENCY,
    HOURS,
    ID,
    INTERVAL,
    PFD,
    RATE,
    REMARK,
    SECONDS,
    YES_NO,
    OneOf,
    SeveralOf,
)
from riskflow.tables.words import words_of

LEVEL = basic.IntegrityLevel()
FAILURE_DATA = ("lambda_du", "lambda_dd", "lambda_d", "pfd")
ROLES = {"sensor": "Sensor", "logic": "Logic solver", "final": "Final element"}
_BESIDE_A_ROLE = {"subsystem", "group", "device", "id", "data"}


def role_of(text: str, *, is_strict: bool = False) -> str | None:
    """The one role that a subsystem's name gives. With `is_strict`, the name says nothing else."""
    words = words_of(text[:200])
    roles = [role for role in ROLES if words.has(role)]
    if len(roles) != 1 or (
        is_strict and (words.unknown or any(len(x) > 1 for x in words.terms - _BESIDE_A_ROLE - {*roles}))
    ):
        return None
    return roles[0]


# fmt: off
MODE = OneOf({
    "low": "low demand, faible, faible sollicitation, niedrig, niedrige Anforderungsrate, "
    "low demand mode, low demand (PFD), LD, baja, baja demanda, baixa, baixa demanda",
    "high": "high demand, forte, forte sollicitation, sollicitation élevée, hoch, hohe Anforderungsrate, "
    "high demand mode, high demand (PFH), HD, alta, alta demanda",
    "continuous": "continuous demand, continu, kontinuierlich, continuo, continua",
})
ROLE = OneOf({
    "sensor": "sensors, input, inputs, initiator, capteur, capteurs, Sensorik, Sensoren",
    "logic": "logic solver, solver, logique, unité logique, automate, Logik, Steuerung",
    "final": "final element, final elements, output, outputs, actuator, actionneur, actionneurs, "
    "élément final, Aktor, Aktorik, Stellglied",
    "supply": "power supply, air supply, power, utility, alimentation, Energieversorgung",
})

_OF_RATE = "lambda failure data device"
_SIF = Column("sif", "SIF", basic.SIF_NAME, "The function that it belongs to.",
              "SIF ID, SIF no, SIF tag, SIF ref, Safety function, FIS, Fonction de sécurité, Sicherheitsfunktion",
              loose="SIF name, Function, Loop, Loop no, Interlock", required=True,
              words="sif, function id|tag ~ id tag function")
_DEVICE = Column("id", "Device", ID, "The name that Subsystems and Events use.",
                 "Device ID, Device name, Dispositif, Appareil, Gerät",
                 loose="Component, Equipment, Instrument, Element, Model, Composant, Équipement, Komponente",
                 required=True, words="device ~ name id type description model make")
_MTTR = Column("mttr", "MTTR", HOURS, "Mean time to restore.",
               "Mean time to restore, Mean time to repair, Repair time, Temps de réparation, Reparaturzeit",
               words="mttr ~ device")
_RESPONSE = Column("response_time", "Response time", SECONDS, "Time that it takes to act.",
                   "Temps de réponse, Reaktionszeit, Ansprechzeit", words="response time ~ sif achieved")

_MISSION_TIME = Column("mission_time", "Mission time", INTERVAL, "As the key of the Study table.",
                       words="mission ~ time")
_CODE = Column("code", "Device code", ID, "A short name by which the rows of a SIL sheet refer to it.", "Data ref",
               words="id data|device|lambda, id ~ data device source type")
_PARTIAL_COVERAGE = Column("partial_coverage",
                           "Partial test coverage", FRACTION, "Share of λDU that a partial test finds.",
                           "Partial stroke coverage, Partial stroke test coverage, PST coverage, PVST coverage, "
                           "Couverture du test partiel, Teilhubtestabdeckung", words="partial|pst coverage|dc ~ test")

# "DU" and its like also catch "?DU", which is what a Windows CSV file makes of λDU.
DEVICES = Table("Devices", "a kind of device", "Device, Device data, Failure data, Dispositifs, Geräte", (
    _DEVICE,
    DESCRIPTION,
    Column("lambda_du", "λDU", RATE, "Dangerous undetected failure rate.",
           "DU, LDU, Dangerous undetected, Dangerous undetected failure rate", words=f"du ~ {_OF_RATE}"),
    Column("lambda_dd", "λDD", RATE, "Dangerous detected failure rate.",
           "DD, LDD, Dangerous detected, Dangerous detected failure rate", words=f"dd ~ {_OF_RATE}"),
    Column("lambda_su", "λSU", RATE, "Safe undetected failure rate.",
           "SU, LSU, Safe undetected, Safe undetected failure rate", words=f"su ~ {_OF_RATE}"),
    Column("lambda_sd", "λSD", RATE, "Safe detected failure rate.",
           "SD, LSD, Safe detected, Safe detected failure rate", words=f"sd ~ {_OF_RATE}"),
    Column("lambda_d", "λD", RATE, "Dangerous failure rate, in place of λDU and λDD.", "Dangerous failure rate",
           words=f"lambda d ~ {_OF_RATE} total"),
    Column("dc", "DC", FRACTION, "Share of λD that diagnostics detect.",
           "DCd, Diagnostic coverage, Couverture de diagnostic, Diagnosedeckungsgrad", words="dc"),
    Column("lambda_s", "λS", RATE, "Safe failure rate, in place of λSU and λSD.", "Safe failure rate",
           words=f"lambda s|safe ~ {_OF_RATE} total"),
    Column("dc_s", "DCs", FRACTION, "Share of λS that diagnostics detect."),
    Column("pfd", "PFD", PFD, "Average PFD, in place of the dangerous rates.", "PFDavg, PFDmoy, Device PFD",
           loose="RRF", words="pfd ~ device subsystem group certified make"),
    Column("pfd_interval", "PFD interval", INTERVAL,
           "The test interval at which PFD is stated. Empty: the PFD is a constant."),
    Column("type", "Type", OneOf({"A": "type A, Typ A", "B": "type B, Typ B"}), "Simple (A) or complex (B).",
           "Device type, Type A/B, Typ, Gerätetyp", words="type ~ device voting route", is_common_word=True),
    Column("sff", "SFF", FRACTION, "Safe failure fraction, where the rates do not give it.",
           "Safe failure fraction", words="sff ~ device", is_common_word=True),
    Column("sc", "SC", LEVEL, "Systematic capability.",
           "Systematic capability, Capabilité systématique, Systematische Eignung", words="sc ~ sil certified device",
           is_common_word=True),
    Column("certified_sil", "Certified SIL", LEVEL,
           "Its hardware limit with no fault tolerance. \"SIL 3 capable\" is the SC.",
           "SIL certifié, Zertifizierter SIL"),
    Column("prior_use", "Prior use", REMARK, "The record that justifies it by prior use, in place of an SC.",
           "Proven in use, Prior use justification, Prior use reference, Betriebsbewährung"),
    _MTTR,
    Column("safe_mttr", "Safe MTTR", HOURS, "The same after a safe failure. Empty: MTTR.", "MTTR SD"),
    Column("life", "Useful life", replace(INTERVAL, low=100, too_low='Write the unit, as in "15 years".'),
           "How long its rates hold.", "Life, Lifetime, Useful lifetime, Service life, Durée de vie, Lebensdauer",
           words="life ~ device time location"),
    Column("family", "Family", ID, "Devices of one family can replace each other in an upgrade."),
    Column("error_factor", "Error factor", basic.FACTOR,
           "95th percentile over median of its dangerous rates, for the Monte Carlo run.", "EF"),
    SOURCE,
), telling=FAILURE_DATA, also=(
    _CODE,
    Column("model", "Make and model", REMARK, "It names a device that has no other name.",
           words="model ~ make id type"),
    replace(COVERAGE, meaning="For the rows of Subsystems that leave theirs empty."),
    replace(_PARTIAL_COVERAGE,
            meaning="For the rows of Subsystems that have a Partial test interval and no coverage."),
    Column("beta", "Beta", FRACTION,
           "For the rows of Subsystems that leave theirs empty. A group of several devices takes the highest.",
           "ß", words="beta"),
))

SIFS = Table("SIFs", "a safety function", "SIF, SIF list, Safety functions, FIS, Sicherheitsfunktionen", (
    replace(_SIF, field="id", meaning="The function's name.", loose="SIF name"),
    replace(DESCRIPTION, spellings=f"SIF description, {DESCRIPTION.spellings}", kind=basic.PROSE,
            words="description|function, sif name ~ sif function name location"),
    Column("mode", "Mode", MODE, "Demand mode. Empty: low.",
           "Demand mode, Mode of operation, Mode de sollicitation, Betriebsart", words="demand mode, mode ~ sif"),
    Column("target_sil", "Target SIL", LEVEL, "A requirement beside the LOPA's. The stricter governs.",
           "Required SIL, SIL target, SIL required, SIL requis, SIL cible, Ziel-SIL, Geforderter SIL, "
           "Erforderlicher SIL", loose="SIL", words="target|required sil, sil lopa ~ sif lopa class required target"),
    Column("target_pfd", "Target PFD", replace(PFD, is_limit=True), "A requirement beside the LOPA's, in low demand.",
           "Required PFD, PFD target, Target PFDavg, Required PFDavg, PFD requise, PFD cible, Ziel-PFD",
           loose="Target RRF, Required RRF", words="target|required pfd|rrf ~ sif lopa required target"),
    Column("target_pfh", "Target PFH", replace(RATE, zero="Enter a rate per hour, such as 1E-7.", is_limit=True),
           "A requirement beside the LOPA's, in high demand or continuous mode.",
           "Required PFH, PFH cible, Ziel-PFH",
           words="target|required pfh ~ sif"),
    Column("top_gate", "Top gate", ID, "The top of its drawn fault tree, in place of Subsystems rows."),
    Column("absent", "Has no", SeveralOf(ROLE), "The parts that it does without, such as a logic solver.",
           "Parts absent"),
    Column("trip_limit", "Spurious trip limit", FREQUENCY, "The most spurious trips allowed.",
           "STR limit, Max STR"),
    PLANT_UNIT,
    Column("budget", "Budget", basic.MONEY, "The most that an upgrade or a design may cost, over its life."),
    Column("process_safety_time", "Process safety time", SECONDS, "Time from the demand to the hazard.",
           "Temps de sécurité du procédé, Prozesssicherheitszeit", words="safety time, pst ~ pst"),
    replace(_RESPONSE, meaning="The whole function's. Empty: the sum over its subsystems."),
), also=(
    Column("scenarios", "LOPA scenarios", basic.NAMES, "It protects those of them that name no SIF themselves.",
           words="lopa|scenario ~ id scenario lopa sif"),
    Column("listed_voting", "Voting", basic.Vote(), "Of its sensors. It is checked against its Subsystems rows.",
           words="voting ~ sensor", is_common_word=True),
    replace(TEST_INTERVAL, field="listed_interval", meaning="Checked likewise.", is_common_word=True),
    _MISSION_TIME,
    *(replace(column, meaning="As in Requirements.") for column in WORDS if column.words or column.spellings),
    *OF_SIF,
))

REQUIREMENTS = Table("Requirements", "what a SIF's requirements sheet says in words", "SRS, Safety requirements", (
    Column("sif", "SIF", ID, "The function.", required=True),
    *WORDS,
), telling=("safe_state", "trip_point"), is_common_word=True, also=tuple(
    replace(SIFS[name], meaning="As in SIFs.") for name in ("target_sil", "target_pfd", "target_pfh")
))

SUBSYSTEMS = Table("Subsystems", "a voted group; a SIF's rows are in series", "Subsystem, Sous-systèmes, Teilsysteme", (
    _SIF,
    Column("id", "Subsystem", ID, "The group's name.", "Subsystem name, Sous-système, Teilsystem",
           loose="Group, Voting group", required=True, words="subsystem ~ name sif type device"),
    Column("role", "Role", ROLE, "Its place in the function.", "Rolle"),
    Column("voting", "Voting", basic.Vote(), "K of N channels must work. Also 1oo2D.",
           "Architecture, Configuration, Config, Safety voting, Voting (safety), "
           "Voting logic, Voting arrangement, MooN, KooN, Vote, "
           "Architektur, Konfiguration, Auswahl", loose="Redundancy, Redondance", required=True,
           words="voting ~ group logic subsystem"),
    replace(_DEVICE, field="devices", name="Devices", kind=basic.ChannelList(),
            meaning="The devices in series in one channel. Where channels differ, list each, with | between them.",
            spellings=f"Geräte, {_DEVICE.spellings}"),
    replace(TAGS, meaning="One tag for each channel, or one for each device, channel by channel.", joins=False),
    TEST_INTERVAL,
    Column("beta", "Beta", FRACTION, "Share of undetected failures that strike all channels.",
           "Beta factor, CCF, CCF factor, Common cause, Common cause factor, ß, Facteur bêta, Beta-Faktor",
           words="beta ~ du failure"),
    Column("beta_d", "Beta D", FRACTION, "The same for detected failures. Empty: half of Beta.", "ßD",
           words="beta d|dd"),
    replace(_MTTR, meaning="Time to restore a detected failure. Empty: the device's, else 8."),
    Column("mrt", "MRT", HOURS, "Time to repair a failure that a test finds. Empty: MTTR.", "Mean repair time",
           words="mrt"),
    replace(COVERAGE, loose="Coverage"),
    Column("partial_interval", "Partial test interval", INTERVAL, "Time between partial-stroke tests.",
           "Partial stroke interval, Partial stroke test interval, PST interval, PVST interval, "
           "Intervalle de test partiel, Teilhubtestintervall", words="partial|pst interval|frequency ~ test"),
    _PARTIAL_COVERAGE,
    Column("staggered", "Staggered", YES_NO, "The channels' tests are spread evenly over the interval.",
           "Staggered tests"),
    Column("test_offset", "Test offset", HOURS, "Shifts this row's tests against the other rows'."),
    Column("test_duration", "Test duration", HOURS, "Time in bypass for each proof test.",
           "Bypass time, Bypass time per test, Override time per test, Durée du test, Prüfdauer"),
    Column("bypass", "Bypass", OneOf({"all": "group", "channel": "one at a time"}),
           "What a test bypasses: the whole group, or one channel at a time. Empty: all."),
    Column("detected", "Detected failures", OneOf({"repair": "wait, alarm", "trip": "trips"}),
           "What a detected dangerous failure leads to. Empty: repair; in high demand, both are tried."),
    Column("switch_over", "Switch-over", FRACTION, "K of a 1oo2D: how often its switch-over works. Empty: 98%.",
           "Switchover, Switch-over K, K factor"),
    _RESPONSE,
), also=OF_SIF)
# fmt: on

# Subsystems, Devices and SIFs in one flat sheet.
SIL_SHEET = Table(
    "SIL sheet",
    "a device, with its rates, voting and test interval",
    "",
    (
        *(
            replace(
                column, required=column.field == "voting", loose="" if column.field == "id" else column.loose
            )
            for column in SUBSYSTEMS.columns
        ),
        Column(
            "group",
            "Group",
            ID,
            "Rows with one Subsystem and one Group are one vote, or one assembly.",
            "Voting group, Assembly",
            words="group ~ id name voting",
        ),
        Column(
            "quantity",
            "Quantity",
            basic.WHOLE,
            "Checked against the N of the Voting.",
            "Qty, No off, Quantité, Anzahl",
            words="quantity ~ device",
            is_common_word=True,
        ),
        *(column for column in DEVICES.columns if column.field not in ("id", "mttr")),
        *(
            replace(c, loose="") if c.field == "target_sil" else c
            for c in SIFS.columns
            if c.field not in ("id", "description", "response_time", "top_gate")
        ),
    ),
    telling=(*FAILURE_DATA, "mode", "target_sil", "target_pfd", "target_pfh"),
    also=(
        replace(_CODE, words="id data|device|lambda ~ data device source type", loose="Code, Código"),
        DEVICES["model"],
        Column(
            "sif_description",
            "SIF description",
            basic.PROSE,
            "",
            words="sif|function description|name, function",
        ),
        _MISSION_TIME,
        *OF_SIF,
    ),
)
