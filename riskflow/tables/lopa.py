"""The tables of a layers of protection analysis."""

import re
from dataclasses import replace

from riskflow.study.layer_kinds import kind_by_words
from riskflow.tables.column import CATEGORIES, DESCRIPTION, SOURCE, TAGS, Column, Table, by_category
from riskflow.tables.own_results import OF_LOPA
from riskflow.tables.values.basic import (
    FACTOR,
    FREQUENCY,
    ID,
    MINUTES,
    MONEY,
    NAMES,
    PFD,
    PROSE,
    RANK,
    SIF_NAME,
    TOLERABLE_FREQUENCY,
    YES_NO,
    OneOf,
    OpenChoice,
    SeveralOf,
    Unparsed,
)
from riskflow.tables.words import words_of

_KINDS = ("modifier", "enabling", "alarm", "bpcs", "relief", "passive")


NO_IPL = "not an IPL"  # as a layer's kind
_NO_IPL = re.compile(r"(?i)(?:not(?: an?)?|non)[ -]IPL|safeguard only|no credit|not credited")


def layer_kind_of(text: str) -> str | None:
    """The kind of layer that a header or a type names, in any of the languages."""
    words = words_of(text)
    stated = next((kind for kind in _KINDS[:2] if words.has(kind)), None)
    by_terms = (
        "modifier" if words.has("exposure") else next((kind for kind in _KINDS if words.has(kind)), None)
    )
    return stated or kind_by_words(text) or by_terms


def category_of(text: str) -> str | None:
    """The one category of consequence that a header or a label names."""
    named = [category for category in CATEGORIES if words_of(text).has(category)]
    return named[0] if len(named) == 1 else None


# fmt: off
LAYER_KIND = OpenChoice({
    "bpcs": "control, control system, control loop, DCS, régulation, SNCC, Regelung, PLS",
    "alarm": "alarms, alarm and operator, alarme",
    "operator": "operator action, operator response, procedure, opérateur, Bediener",
    "relief": "PSV, PRV, relief valve, relief device, rupture disc, soupape, Sicherheitsventil",
    "passive": "dike, bund, passif, passiv, physical, physical protection",
    "other": "autre, sonstige",
    "modifier": "conditional modifier, modificateur",
    "enabling": "enabling condition, enabling event",
}, lambda text: NO_IPL if _NO_IPL.fullmatch(text) else layer_kind_of(text))
CATEGORY = OneOf({
    "safety": "people, personnel, sécurité, personnes, Sicherheit, Personen, S, P, SAF, H&S, health, "
    "health and safety, "
    "personnel safety, personas, seguridad, pessoas, segurança",
    "environment": "environmental, environnement, Umwelt, E, ENV, medio ambiente, meio ambiente, ambiental",
    "asset": "assets, economic, financial, commercial, biens, matériel, Sachschaden, A, F, B, AST, FIN, ECO, business, "
    "production, operability, OP, asset damage, activos, económica, patrimônio",
    "reputation": "R, REP, image, imagen, imagem",
    "community": "public, COM, PUB",
})

_SEVERITY = Column("severity", "Severity", RANK, "A severity class.",
                   "Severity level, Severity class, Sev, Gravité, Schwere, Schweregrad, Schadensausmaß",
                   loose="S",
                   words="severity|s, consequence|effect class|category, category ~ consequence class category "
                   "id effect")
_TOLERABLE = Column("tolerable_frequency", "Tolerable frequency", TOLERABLE_FREQUENCY,
                    "The most that is tolerated for one scenario.",
                    "TMEL, TEF, Target frequency, Tolerable event frequency, Tolerable risk, "
                    "Target mitigated event likelihood, Risk tolerance criteria, Fréquence tolérable, "
                    "Fréquence cible, Fréquence acceptable, Tolerierbare Häufigkeit, Zulässige Häufigkeit",
                    words="target frequency|risk|probability, target, acceptable frequency ~ mitigated risk "
                    "scenario consequence "
                    "category frequency class hazard total")
_CATEGORY = Column("category", "Category", CATEGORY, "", "Consequence category, Catégorie, Kategorie",
                   words="category, consequence|risk type ~ consequence total risk severity", is_common_word=True)
_SCENARIO = Column("scenario", "Scenario", ID, "Rows with one name are summed.",
                   "Scenario ID, Scenario no, Scenario ref, Scenario number, Szenario", required=True,
                   words="scenario, lopa id ~ id lopa name hazard")
_CAUSE = Column("cause", "Cause", ID, "The initiating event.",
                "Initiating cause, Initiating event, Possible cause, Cause description, "
                "Initiating event description, IE, Événement initiateur, Cause initiatrice, Ursache, "
                "Auslösendes Ereignis", words="cause ~ description name failure scenario")

CRITERIA = Table("Criteria", "a severity's tolerable frequency", "Risk criteria, Tolerability, Critères, Kriterien", (
    # A matrix's corner cell names both of its axes.
    replace(_SEVERITY, required=True, words=f"severity|consequence frequency|probability, {_SEVERITY.words}"),
    replace(_TOLERABLE, required=True),
    Column("acceptable_frequency", "Acceptable frequency", FREQUENCY,
           "At or below it, the risk is broadly acceptable. Between the two it is ALARP.",
           "Broadly acceptable frequency", words="acceptable frequency ~ risk"),
    replace(_CATEGORY, meaning="Each category is assessed by itself, and the most demanding governs."),
    SOURCE,
), also=(*by_category(_TOLERABLE, "TMEL"), replace(DESCRIPTION, words="description|consequence ~ consequence name")))

LOPA = Table("LOPA", "a cause of a scenario", "LOPA worksheet, Scenarios, Szenarien", (
    _SCENARIO,
    replace(DESCRIPTION, meaning="The consequence.", kind=PROSE,
            spellings="Impact event, Impact event description, Scenario description, Consequence, "
            "Hazardous event, Événement redouté, Beschreibung, Auswirkung", loose="Effect, Hazard",
            words="consequence|effect|hazard, scenario description|name, description "
            "~ description scenario name hazard effect category unmitigated"),
    Column("hazop", "HAZOP", NAMES, "IDs of the HAZOP entries behind it.",
           "HAZOP ID, HAZOP ref, HAZOP no, HAZOP reference, Réf. HAZOP, HAZOP-Nr", joins=True,
           words="hazop ~ id scenario node cause source"),
    replace(_SEVERITY, meaning="Picks the tolerable frequency from Criteria."),
    replace(_TOLERABLE, meaning="Empty: from Criteria."),
    replace(_CAUSE, required=True),
    Column("frequency", "Frequency", Unparsed("per year, or gate", FREQUENCY),
           "How often the cause occurs: a number, or a gate, event or failure mode that is a frequency.",
           "Initiating frequency, Initiating event frequency, Initiating cause frequency, Cause frequency, "
           "Initiation likelihood, Initiating likelihood, IE frequency, IEF, ICL, Freq, Fréquence, "
           "Fréquence d'occurrence, Fréquence de l'événement initiateur, Häufigkeit, Eintrittshäufigkeit",
           loose="Likelihood", required=True,
           words="cause frequency|probability|lambda, frequency ~ occurrence"),
    replace(TAGS, meaning="The equipment whose failure is the cause.", words=f"{TAGS.words} cause"),
    Column("sif", "SIF", SIF_NAME, "The function that protects against the cause. Empty: the scenario's one SIF.",
           "SIF ID, SIF no, SIF tag, SIF ref, SIF name, Safety function, FIS, Fonction de sécurité, "
           "Sicherheitsfunktion", words="sif ~ id tag name required lopa result layer recommendation function"),
    SOURCE,
    Column("cause_type", "Cause type", OpenChoice({
        "bpcs": "control, control loop, DCS, BPCS failure", "human": "operator, human error, operator error",
        "equipment": "mechanical, equipment failure", "external": "external event", "other": "utility",
    }, lambda text: "bpcs" if words_of(text).has("bpcs") else None),
           "Empty: a control loop is recognised by the cause's words and tags.", words="cause type|category"),
    replace(_CATEGORY, meaning="The one category that Severity or Tolerable frequency is for. Empty: all."),
    *by_category(_SEVERITY, "S", "Gravité", "Schwere"),
    *by_category(_TOLERABLE, "TMEL"),
    Column("loss", "Loss", MONEY, "What one such event would cost, for weighing Measures."),
    Column("demand_class", "Demand class", ID, "A class of the SIL matrix. Empty: from the demand rate.",
           "Demand category, Demand rate category"),
    Column("graph_path", "Risk graph", NAMES, 'Its classes on the risk graph, such as "C3, F1, P2, W2".'),
), also=(
    Column("number", "Row number", ID, "With no Scenario, Description or SIF, it names the scenario.",
           loose="No, Ref, Item, ID, Nr", words="id"),
    Column("multiplier", "Frequency multiplier", replace(FACTOR, hint="number", low=1e-9, high=1e9),
           "What the Frequency is multiplied by, such as the number of tanks or of transfers in a year.", "Multiplier"),
    *OF_LOPA,
))

# A list of the scenarios with their results, beside the worksheets.
LOPA_SUMMARY = Table("LOPA summary", "a scenario's results", "", (_SCENARIO,),
                     also=tuple(replace(x, required=False) for x in LOPA.by_field.values() if x is not _SCENARIO))

LAYERS = Table("Layers", "a layer credited", "IPL, IPLs, Protection layers, Couches, Barrières, Schutzebenen", (
    replace(_SCENARIO, meaning="A scenario of the LOPA table."),
    replace(_CAUSE, meaning='One of its causes. Empty, or "all": all of them.'),
    Column("layer", "Layer", ID, "The layer's name.",
           "IPL, Protection layer, Layer name, IPL name, Couche, Couche de protection, Schutzebene",
           loose="Safeguard, Barrier, IPL description, Barrière, Schutzmaßnahme", required=True,
           words="layer|safeguard ~ name description credited"),
    Column("kind", "Kind", LAYER_KIND,
           "Empty: other, though the findings then go by its words.", "Type, IPL type, Layer type, Art, Typ",
           words="type, layer|safeguard category ~ layer safeguard"),
    Column("pfd", "PFD", PFD, "Its probability of failure, or its RRF or credits under such a header.",
           "PFDavg, IPL PFD", loose="RRF, Risk reduction factor, Credits, IPL credits, Probability",
           required=True, words="pfd ~ layer safeguard credited"),
    Column("barrier", "Class", OneOf({
        "technical": "physical, technique, technisch", "human": "organisational, organizational, operational",
        "fundamental": "",
    }), "Empty: human for an alarm or an operator, and technical for bpcs, relief and passive.", "Barrier class",
           words="safeguard class", is_common_word=True),
    Column("applies_to", "Applies to", SeveralOf(CATEGORY), "The categories that it is credited for. Empty: all."),
    Column("time_available", "Time to respond", MINUTES, "The time that an operator has, from the alarm.",
           "Time available, Available time, Response time"),
    Column("credited", "Credited", YES_NO, 'With "no", it is listed and takes no credit.',
           "Is IPL, Valid IPL, Credit taken, Retenue, Angerechnet", loose="Valid, Independent",
           words="credited ~ layer credit"),
    TAGS,
    SOURCE,
), also=(
    Column("entry", "Library entry", ID,
           "The library's IPL credit that fills an empty PFD. Empty: the one with the layer's own name."),
))
# fmt: on
