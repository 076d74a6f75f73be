"""The tables of a layers of protection analysis."""

from dataclasses import replace

from riskflow.tables.column import DESCRIPTION, SOURCE, TAGS, Column, Table, by_category
from riskflow.tables.values.basic import (
    FREQUENCY,
    ID,
    MINUTES,
    MONEY,
    NAMES,
    PFD,
    YES_NO,
    Choice,
    Choices,
    Unparsed,
)

# fmt: off
LAYER_KIND = Choice({
    "bpcs": "control, control system, control loop, DCS, régulation, SNCC, Regelung, PLS",
    "alarm": "alarms, alarm and operator, alarme",
    "operator": "operator action, operator response, procedure, opérateur, Bediener",
    "relief": "PSV, PRV, relief valve, relief device, rupture disc, soupape, Sicherheitsventil",
    "passive": "dike, bund, passif, passiv",
    "other": "autre, sonstige",
    "modifier": "conditional modifier, modificateur",
    "enabling": "enabling condition, enabling event",
})
CATEGORY = Choice({
    "safety": "people, personnel, sécurité, personnes, Sicherheit, Personen",
    "environment": "environmental, environnement, Umwelt",
    "asset": "assets, economic, financial, commercial, biens, matériel, Sachschaden",
})

_SEVERITY = Column("severity", "Severity", ID, "A severity class.",
                   "Severity level, Severity class, Sev, Gravité, Schwere, Schweregrad, Schadensausmaß",
                   loose="S")
_TOLERABLE = Column("tolerable_frequency", "Tolerable frequency", FREQUENCY,
                    "The most that is tolerated for one scenario.",
                    "TMEL, TEF, Target frequency, Tolerable event frequency, Tolerable risk, "
                    "Target mitigated event likelihood, Risk tolerance criteria, Fréquence tolérable, "
                    "Fréquence cible, Fréquence acceptable, Tolerierbare Häufigkeit, Zulässige Häufigkeit")
_CATEGORY = Column("category", "Category", CATEGORY, "", "Consequence category, Catégorie, Kategorie")
_SCENARIO = Column("scenario", "Scenario", ID, "Rows with one name are summed.",
                   "Scenario ID, Scenario no, Scenario ref, Scenario number, Szenario", required=True)
_CAUSE = Column("cause", "Cause", ID, "The initiating event.",
                "Initiating cause, Initiating event, Possible cause, Cause description, "
                "Initiating event description, IE, Événement initiateur, Cause initiatrice, Ursache, "
                "Auslösendes Ereignis")

CRITERIA = Table("Criteria", "a severity's tolerable frequency", "Risk criteria, Tolerability, Critères, Kriterien", (
    replace(_SEVERITY, required=True),
    replace(_TOLERABLE, required=True),
    Column("acceptable_frequency", "Acceptable frequency", FREQUENCY,
           "At or below it, the risk is broadly acceptable. Between the two it is ALARP.",
           "Broadly acceptable frequency"),
    replace(_CATEGORY, meaning="Each category is assessed by itself, and the most demanding governs."),
    SOURCE,
))

LOPA = Table("LOPA", "a cause of a scenario", "LOPA worksheet, Scenarios, Szenarien", (
    _SCENARIO,
    replace(DESCRIPTION, meaning="The consequence.",
            spellings="Impact event, Impact event description, Scenario description, Consequence, "
            "Hazardous event, Événement redouté, Beschreibung, Auswirkung", loose="Effect, Hazard"),
    Column("hazop", "HAZOP", NAMES, "IDs of the HAZOP entries behind it.",
           "HAZOP ID, HAZOP ref, HAZOP no, HAZOP reference, Réf. HAZOP, HAZOP-Nr", joins=True),
    replace(_SEVERITY, meaning="Picks the tolerable frequency from Criteria."),
    replace(_TOLERABLE, meaning="Empty: from Criteria."),
    replace(_CAUSE, required=True),
    Column("frequency", "Frequency", Unparsed("per year, or gate", FREQUENCY),
           "How often the cause occurs: a number, or a gate, event or failure mode that is a frequency.",
           "Initiating frequency, Initiating event frequency, Initiating cause frequency, Cause frequency, "
           "Initiation likelihood, Initiating likelihood, IE frequency, IEF, ICL, Freq, Fréquence, "
           "Fréquence d'occurrence, Fréquence de l'événement initiateur, Häufigkeit, Eintrittshäufigkeit",
           loose="Likelihood", required=True),
    replace(TAGS, meaning="The equipment whose failure is the cause."),
    Column("sif", "SIF", ID, "The function that protects the whole scenario.",
           "SIF ID, SIF no, SIF tag, SIF ref, SIF name, Safety function, FIS, Fonction de sécurité, "
           "Sicherheitsfunktion"),
    SOURCE,
    Column("cause_type", "Cause type", Choice({
        "bpcs": "control, control loop, DCS, BPCS failure", "human": "operator, human error, operator error",
        "equipment": "mechanical, equipment failure", "external": "external event", "other": "utility",
    }), "Empty: a control loop is recognised by the cause's words and tags."),
    replace(_CATEGORY, meaning="The one category that Severity or Tolerable frequency is for. Empty: all."),
    *by_category(_SEVERITY, "S", "Gravité", "Schwere"),
    *by_category(_TOLERABLE, "TMEL"),
    Column("loss", "Loss", MONEY, "What one such event would cost, for weighing Measures."),
    Column("demand_class", "Demand class", ID, "A class of the SIL matrix. Empty: from the demand rate.",
           "Demand category, Demand rate category"),
    Column("graph_path", "Risk graph", NAMES, 'Its classes on the risk graph, such as "C3, F1, P2, W2".'),
))

LAYERS = Table("Layers", "a layer credited", "IPL, IPLs, Protection layers, Couches, Barrières, Schutzebenen", (
    replace(_SCENARIO, meaning="A scenario of the LOPA table."),
    replace(_CAUSE, meaning='One of its causes. Empty, or "all": all of them.'),
    Column("layer", "Layer", ID, "The layer's name.",
           "IPL, Protection layer, Layer name, IPL name, Couche, Couche de protection, Schutzebene",
           loose="Safeguard, Barrier, IPL description, Barrière, Schutzmaßnahme", required=True),
    Column("kind", "Kind", LAYER_KIND,
           "Empty: other, though the findings then go by its words.", "Type, IPL type, Layer type, Art, Typ"),
    Column("pfd", "PFD", PFD, "Its probability of failure, or its RRF or credits under such a header.",
           "PFDavg, IPL PFD", loose="RRF, Risk reduction factor, Credits, IPL credits, Probability",
           required=True),
    Column("barrier", "Class", Choice({
        "technical": "physical, technique, technisch", "human": "organisational, organizational, operational",
        "fundamental": "",
    }), "Empty: human for an alarm or an operator, and technical for bpcs, relief and passive.", "Barrier class"),
    Column("applies_to", "Applies to", Choices(CATEGORY), "The categories that it is credited for. Empty: all."),
    Column("time_available", "Time to respond", MINUTES, "The time that an operator has, from the alarm.",
           "Time available, Available time, Response time"),
    Column("credited", "Credited", YES_NO, 'With "no", it is listed and takes no credit.',
           "Is IPL, Valid IPL, Credit taken, Retenue, Angerechnet", loose="Valid, Independent"),
    TAGS,
    SOURCE,
))
# fmt: on
