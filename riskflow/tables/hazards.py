"""The tables of hazard identification."""

from dataclasses import replace

from riskflow.tables.column import PLANT_UNIT, SOURCE, TAGS, TEST_INTERVAL, Column, Table, by_category
from riskflow.tables.values.basic import (
    FRACTION,
    FREQUENCY,
    ID,
    PHRASES,
    PROBABILITY,
    RATE,
    REMARK,
    TEXT,
    WHOLE,
    Unparsed,
)

_LIKELIHOOD = Unparsed("class, per year, or gate", FREQUENCY)

# fmt: off
_SEVERITY = Column("severity", "Severity", ID, "A class of the risk matrix. Of several, the worst counts.",
                   "Sev, Severity class, Severity level, Severity rating, Gravité, Sévérité, Schwere, "
                   "Schweregrad, Schadensausmaß", loose="S, G, C")

HAZOP = Table("HAZOP", "a cause of a deviation", "HAZOP worksheet, PAAG", (
    Column("id", "ID", ID, "Empty: numbered in order.",
           "Ref, Ref no, HAZOP ID, HAZOP ref, HAZOP no, HAZOP case, Item no, Entry",
           loose="No, Number, Item, Reference, S/N, Sr no, Sl no, Numéro, Nr, Lfd. Nr, Nummer"),
    Column("node", "Node", TEXT, "The part of the plant.", "HAZOP node, Study node, Node name, Nœud, Noeud, Knoten",
           loose="Node description, Node no, Section, System, Anlagenteil"),
    Column("parameter", "Parameter", TEXT, "Flow, level, pressure and so on.", "Process parameter, Paramètre",
           loose="Property, Variable"),
    Column("guide_word", "Guide word", TEXT, "No, more, less and so on.",
           "Keyword, GW, Mot-guide, Mot-clé, Leitwort"),
    Column("deviation", "Deviation", TEXT, "Empty: the guide word and the parameter.",
           "Process deviation, Dérive, Écart, Abweichung", loose="Störung"),
    Column("cause", "Cause", TEXT, "What brings the deviation about.",
           "Possible cause, Potential cause, Credible cause, Initiating cause, Cause possible, "
           "Causes possibles, Ursache, Ursachen, Mögliche Ursache, Mögliche Ursachen",
           loose="Initiating event, Threat", required=True),
    Column("consequence", "Consequence", TEXT, "What follows.",
           "Possible consequence, Potential consequence, Conséquences possibles, Auswirkung, Auswirkungen, "
           "Mögliche Auswirkungen, Konsequenz, Konsequenzen, Folge, Folgen",
           loose="Effect, Possible effect, Impact, Outcome, Effet", required=True),
    Column("safeguards", "Safeguards", PHRASES, "What stands in the way. Several columns are joined.",
           "Existing safeguards, Protection, Protective systems, Protective measures, Barriers, Controls, "
           "Existing controls, Control measures, Existing barriers, Existing protection, Preventive safeguards, "
           "Mitigating safeguards, Prevention, Mitigation, Barrières, Barrières de sécurité, "
           "Barrières existantes, Sécurités existantes, Mesures existantes, Moyens de protection, "
           "Moyens de prévention, Schutzmaßnahme, Schutzmaßnahmen, Gegenmaßnahmen, Sicherheitsmaßnahmen, "
           "Vorhandene Maßnahmen, Vorhandene Schutzmaßnahmen, Schutzeinrichtungen",
           loose="Maßnahmen", joins=True),
    _SEVERITY,
    Column("likelihood", "Likelihood", _LIKELIHOOD,
           "A class of the risk matrix, a frequency, or a gate whose result is a frequency.",
           "Frequency, Probability, Freq, Prob, Likelihood class, Likelihood rating, Probabilité, Fréquence, "
           "Vraisemblance, Wahrscheinlichkeit, Eintrittswahrscheinlichkeit, Häufigkeit", loose="L, P, F, W"),
    Column("risk", "Risk", REMARK, "The team's rank, which is checked against the matrix.",
           "RR, Risk rank, Risk ranking, Risk rating, Risk level, Risk class, Risque, Niveau de risque, "
           "Criticité, Risiko, Risikoklasse", loose="R, Rank"),
    Column("recommendation", "Recommendation", REMARK, "What the team asks for. Several columns are joined.",
           "Action, Action required, Actions required, Recommended action, Action item, Recommandation, "
           "Empfehlung, Empfehlungen, Aktion, Aktionen, Erforderliche Maßnahmen", joins=True),
    Column("severity_after", "Residual severity", ID, "The severity with the safeguards in place."),
    Column("likelihood_after", "Residual likelihood", _LIKELIHOOD, "The likelihood with them in place."),
    Column("risk_after", "Residual risk", REMARK, "The team's rank with them in place.", "Restrisiko"),
    PLANT_UNIT,
    *by_category(_SEVERITY, "S", "Gravité", "Schwere"),
))

_SCORE = replace(WHOLE, hint="1 to 10", low=1, high=10)
FMEA = Table("FMEA", "a failure mode", "FMECA, AMDEC, Failure modes", (
    Column("id", "ID", ID, "The name by which a LOPA Frequency or a gate's Inputs can use it.",
           "Ref, FMEA ID, Failure mode ID", loose="No, Nr"),
    Column("component", "Component", TEXT, "The item that fails.",
           "Equipment, Element, Composant, Komponente", loose="Item, Device", required=True),
    replace(TAGS, meaning="Its equipment tags."),
    Column("mode", "Failure mode", TEXT, "How it fails.",
           "Potential failure mode, Mode de défaillance, Fehlerart, Ausfallart", required=True),
    Column("cause", "Cause", REMARK, "Why.", "Failure cause, Potential cause, Ursache, Fehlerursache"),
    Column("effect", "Effect", REMARK, "What follows.",
           "Failure effect, Potential effect, Effet, Auswirkung, Fehlerfolge", loose="Consequence"),
    Column("safeguards", "Safeguards", PHRASES, "What finds it or stands in its way.",
           "Controls, Current controls, Detection method, Safety measures", joins=True),
    Column("severity", "Severity", ID, "A class, or a score from 1 to 10.", "Gravité, Bedeutung", loose="S"),
    Column("occurrence", "Occurrence", _SCORE, "A score. The three scores multiply to the RPN.", "Auftreten",
           loose="O"),
    Column("detection", "Detection", REMARK, "A score, or words.", "Detectability, Entdeckung", loose="D"),
    Column("frequency", "Frequency", FREQUENCY, "How often it occurs.", "Fréquence, Häufigkeit"),
    Column("probability", "Probability", PROBABILITY, "Or: a constant probability.", "PFD"),
    Column("failure_rate", "Failure rate", RATE,
           "Or: a rate. With a Test interval it is a hidden failure, and with none a frequency.",
           "λ, Taux de défaillance, Ausfallrate"),
    Column("share", "Mode share", FRACTION, "This mode's share of that figure. Empty: all of it.",
           "Failure mode ratio, Mode ratio"),
    TEST_INTERVAL,
    Column("recommendation", "Recommendation", REMARK, "What the team asks for.",
           "Action, Recommended action", joins=True),
    SOURCE,
))
# fmt: on
