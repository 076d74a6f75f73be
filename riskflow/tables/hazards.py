"""The tables of hazard identification."""

from dataclasses import replace

from riskflow.tables.column import PLANT_UNIT, SOURCE, TAGS, TEST_INTERVAL, Column, Table, by_category
from riskflow.tables.lopa import CATEGORY
from riskflow.tables.own_results import OF_FMEA
from riskflow.tables.values.basic import (
    FRACTION,
    FREQUENCY,
    ID,
    PHRASES,
    PROBABILITY,
    PROSE,
    RANK,
    RATE,
    REMARK,
    TEXT,
    WHOLE,
    Unparsed,
)

_OF_RANK = "class category risk assessment before without with safeguard mitigation rrf unmitigated layer"
_LIKELIHOOD = Unparsed("class, per year, or gate", FREQUENCY)

# fmt: off
_SEVERITY = Column("severity", "Severity", RANK, "A class of the risk matrix. Of several, the worst counts.",
                   "Sev, Severity class, Severity level, Severity rating, Gravité, Sévérité, Schwere, "
                   "Schweregrad, Schadensausmaß", loose="S, G, C",
                   words=f"severity|s|g, consequence|effect class|category, consequence risk ~ {_OF_RANK} consequence")

HAZOP = Table("HAZOP", "a cause of a deviation", "HAZOP worksheet, PAAG", (
    Column("id", "ID", ID, "Empty: numbered in order.",
           "Ref, Ref no, HAZOP ID, HAZOP ref, HAZOP no, HAZOP case, Item no, Entry",
           loose="No, Number, Item, Reference, S/N, Sr no, Sl no, Numéro, Nr, Lfd. Nr, Nummer",
           words="id, scenario ~ hazop scenario hazard"),
    Column("node", "Node", TEXT, "The part of the plant.", "HAZOP node, Study node, Node name, Nœud, Noeud, Knoten",
           loose="Node description, Node no, Section, System, Anlagenteil", words="node ~ name hazop"),
    Column("parameter", "Parameter", TEXT, "Flow, level, pressure and so on.", "Process parameter, Paramètre",
           loose="Property, Variable", words="parameter"),
    Column("guide_word", "Guide word", TEXT, "No, more, less and so on.",
           "Keyword, GW, Mot-guide, Mot-clé, Leitwort", words="guideword ~ hazop"),
    Column("deviation", "Deviation", TEXT, "Empty: the guide word and the parameter.",
           "Process deviation, Dérive, Écart, Abweichung", loose="Störung, Hazard, Top event",
           words="deviation, guideword parameter ~ description guideword parameter hazard"),
    Column("cause", "Cause", PROSE, "What brings the deviation about.",
           "Possible cause, Potential cause, Credible cause, Initiating cause, Cause possible, "
           "Causes possibles, Ursache, Ursachen, Mögliche Ursache, Mögliche Ursachen",
           loose="Initiating event, Threat", required=True, words="cause ~ description deviation failure"),
    Column("consequence", "Consequence", PROSE, "What follows.",
           "Possible consequence, Potential consequence, Conséquences possibles, Auswirkung, Auswirkungen, "
           "Mögliche Auswirkungen, Konsequenz, Konsequenzen, Folge, Folgen",
           loose="Effect, Possible effect, Impact, Outcome, Effet", required=True,
           words="consequence|effect ~ effect description hazard unmitigated without safeguard scenario"),
    Column("safeguards", "Safeguards", PHRASES, "What stands in the way. Several columns are joined.",
           "Existing safeguards, Protection, Protective systems, Protective measures, Barriers, Controls, "
           "Existing controls, Control measures, Existing barriers, Existing protection, Preventive safeguards, "
           "Mitigating safeguards, Prevention, Mitigation, Detection / alarms, "
           "Barrières, Barrières de sécurité, "
           "Barrières existantes, Sécurités existantes, Mesures existantes, Moyens de protection, "
           "Moyens de prévention, Schutzmaßnahme, Schutzmaßnahmen, Gegenmaßnahmen, Sicherheitsmaßnahmen, "
           "Vorhandene Maßnahmen, Vorhandene Schutzmaßnahmen, Schutzeinrichtungen",
           loose="Maßnahmen, Safety measures", joins=True,
           words="safeguard|mitigation|layer ~ description mitigation safeguard layer detection mode location "
           "safety without sif"),
    _SEVERITY,
    Column("likelihood", "Likelihood", _LIKELIHOOD,
           "A class of the risk matrix, a frequency, or a gate whose result is a frequency.",
           "Frequency, Probability, Freq, Prob, Likelihood class, Likelihood rating, Probabilité, Fréquence, "
           "Vraisemblance, Wahrscheinlichkeit, Eintrittswahrscheinlichkeit, Häufigkeit", loose="L, P, F, W",
           words=f"frequency|probability|occurrence|l|f|p ~ {_OF_RANK} frequency probability"),
    Column("risk", "Risk", REMARK, "The team's rank, which is checked against the matrix.",
           "RR, Risk rank, Risk ranking, Risk rating, Risk level, Risk class, Risque, Niveau de risque, "
           "Criticité, Risiko, Risikoklasse", loose="R, Rank", words=f"risk|r ~ {_OF_RANK}"),
    Column("recommendation", "Recommendation", REMARK, "What the team asks for. Several columns are joined.",
           "Action, Action required, Actions required, Recommended action, Action item, Recommandation, "
           "Empfehlung, Empfehlungen, Aktion, Aktionen, Erforderliche Maßnahmen", joins=True,
           words="recommendation|action ~ action recommendation required comment description hazop other safeguard"),
    Column("severity_after", "Residual severity", RANK, "The severity with the safeguards in place."),
    Column("likelihood_after", "Residual likelihood", _LIKELIHOOD, "The likelihood with them in place."),
    Column("risk_after", "Residual risk", REMARK, "The team's rank with them in place.", "Restrisiko"),
    PLANT_UNIT,
    *by_category(_SEVERITY, "S", "Gravité", "Schwere"),
), also=(
    Column("category", "Category", CATEGORY, "Where an entry has a row for each category of consequence.", "CAT",
           words="category ~ consequence type risk", is_common_word=True),
))

_OF_SCORE = "class category before risk assessment"
_SCORE = replace(WHOLE, hint="1 to 10", low=1, high=10)
FMEA = Table("FMEA", "a failure mode", "FMECA, AMDEC, Failure modes", (
    Column("id", "ID", ID, "The name by which a LOPA Frequency or a gate's Inputs can use it.",
           "Ref, FMEA ID, Failure mode ID", loose="No, Nr", words="id ~ failure mode"),
    Column("component", "Component", TEXT, "The item that fails.",
           "Equipment, Element, Composant, Komponente", loose="Item, Device", required=True,
           words="device|subsystem|step|function|location ~ name description id device function subsystem step"),
    replace(TAGS, meaning="Its equipment tags."),
    Column("mode", "Failure mode", TEXT, "How it fails.",
           "Potential failure mode, Mode de défaillance, Fehlerart, Ausfallart", required=True,
           words="failure mode, failure description ~ description"),
    Column("cause", "Cause", REMARK, "Why.", "Failure cause, Potential cause, Ursache, Fehlerursache", joins=True,
           words="cause ~ failure description"),
    Column("effect", "Effect", REMARK, "What follows.",
           "Failure effect, Potential effect, Effet, Auswirkung, Fehlerfolge", joins=True,
           words="effect|consequence ~ failure description total location class final other safety device subsystem"),
    Column("safeguards", "Safeguards", PHRASES, "What finds it or stands in its way.",
           "Controls, Current controls, Detection method, Safety measures", joins=True,
           words="safeguard|mitigation ~ detection design safeguard description"),
    Column("severity", "Severity", RANK, "A class, or a score from 1 to 10.", "Gravité, Bedeutung", loose="S, G",
           words=f"severity|s|g ~ {_OF_SCORE}"),
    Column("occurrence", "Occurrence", _SCORE, "A score. The three scores multiply to the RPN.", "Auftreten",
           loose="O, F", words=f"occurrence|frequency|probability|o|f ~ {_OF_SCORE}", is_common_word=True),
    Column("detection", "Detection", REMARK, "A score, or words.", "Detectability, Entdeckung", loose="D",
           words=f"detection|d ~ {_OF_SCORE} failure method mode"),
    Column("frequency", "Frequency", FREQUENCY, "How often it occurs.", "Fréquence, Häufigkeit",
           words="frequency ~ failure",
           is_common_word=True),
    Column("probability", "Probability", PROBABILITY, "Or: a constant probability.", "PFD", is_common_word=True),
    Column("failure_rate", "Failure rate", RATE,
           "Or: a rate. With a Test interval it is a hidden failure, and with none a frequency.",
           "λ, Taux de défaillance, Ausfallrate", words="lambda ~ mode failure", is_common_word=True),
    Column("share", "Mode share", FRACTION, "This mode's share of that figure. Empty: all of it.",
           "Failure mode ratio, Mode ratio"),
    TEST_INTERVAL,
    Column("recommendation", "Recommendation", REMARK, "What the team asks for.",
           "Action, Recommended action", joins=True, words="recommendation|action ~ action recommendation required"),
    SOURCE,
), also=(
    Column("likelihood", "Likelihood class", RANK, "A class, in place of a score for the occurrence.",
           words="occurrence|frequency|probability ~ class category"),
    *(Column(f"{name}_after", f"Residual {name}", _SCORE, "The score once the action is taken.",
             is_common_word=True) for name in ("severity", "occurrence", "detection")),
    *OF_FMEA,
))
# fmt: on
