"""The tables of what follows a release."""

from dataclasses import replace

from riskflow.tables.column import DESCRIPTION, SOURCE, TAGS, Column, Table
from riskflow.tables.values import physical as p
from riskflow.tables.values.basic import (
    FRACTION,
    FREQUENCY,
    ID,
    NAMES,
    PROBABILITY,
    YES_NO,
    OneOf,
    SeveralOf,
    Unparsed,
)
from riskflow.tables.values.design import Several

# fmt: off
_START = Column("start", "Start", Unparsed("scenario, gate or per year", FREQUENCY),
                "A LOPA scenario, a gate or event that is a frequency, or a frequency.",
                "Starts from, Initiating event, Initiating frequency, Initiator", loose="Frequency")
_NET = Column("net", "Net", ID, "May be left out where there is one net.", "Petri net")
_OUTCOME = Column("outcome", "Outcome", ID, "The outcome that it belongs to.", "End state", loose="Scenario",
                  required=True)
_SEVERITY = Column("severity", "Severity", ID, "A class of the risk matrix or of Criteria.", "Gravité, Schwere",
                   loose="S")
_SOME_OUTCOMES = Column("outcomes", "Outcome", NAMES, "The outcomes that it is for. Empty: all.")
_EFFECT = Column("effect", "Effect", OneOf({
    "heat": "thermal, radiation, thermal radiation, heat radiation, heat flux, thermique",
    "overpressure": "blast, explosion, surpression",
    "concentration": "toxic, flammable, dispersion, toxique",
}), "Empty: by the threshold's unit.")
_THRESHOLD = Column("threshold", "Threshold", p.ThresholdType(), "With its unit.",
                    "Level of concern, LOC, Seuil, Schwelle",
                    loose="Level", required=True)
_RECEPTOR_KIND = OneOf({
    "unit": "plant, process unit", "building": "office, control room", "fence": "fence line, boundary, site boundary",
    "public": "off site, village, housing", "environment": "river, habitat, water",
})

EVENT_TREES = Table("Event trees", "a step at which an event tree forks", "Event tree, ETA, Arbre d'événements", (
    Column("tree", "Event tree", ID, "Rows with one name are one tree.", "Tree", required=True),
    replace(DESCRIPTION, meaning="Of the tree, on one of its rows."),
    replace(_START, meaning=f"{_START.meaning} Needed on one of its rows."),
    Column("id", "Step", ID, "The question, or the barrier.", "Branch, Question, Pivotal event, Functional event",
           required=True),
    Column("probability", "Probability", Unparsed("0 to 1, gate or SIF", PROBABILITY),
           'Of "yes", or of failure. A gate, an event or a SIF may give it.', "PFD", required=True),
    Column("yes", "If yes", ID, "The next step, or an outcome.", "Yes"),
    Column("no", "If no", ID, "The next step, or an outcome.", "No"),
    Column("fails", "If it fails", ID, "Or, for a barrier: what follows its failure.", "If fails, Failure, Fails"),
    Column("works", "If it works", ID, "For a barrier: what follows its success.", "If works, Success, Works"),
    replace(TAGS, meaning="The equipment of a barrier whose Probability is a number."),
    SOURCE,
), telling=("yes", "fails"), is_common_word=True)

NETS = Table("Nets", "a stochastic Petri net", "Petri nets, Net", (
    replace(_NET, meaning="Its name.", required=True),
    DESCRIPTION,
    replace(_START, meaning=f"{_START.meaning} Empty: its outcomes get probabilities only."),
    Column("simulate", "Simulate", YES_NO, "Even where it could be solved exactly."),
    Column("histories", "Histories", p.Count(100, 10**7), "To simulate, up to 10 million. Empty: 100,000."),
), telling=("start", "histories"), is_common_word=True)

PLACES = Table("Places", "a place of a net", "Place", (
    _NET,
    Column("id", "Place", ID, "Its name.", required=True),
    Column("tokens", "Tokens", p.Count(0, 10**6), "At the start. Empty: 0.", "Initial marking, Marking"),
    replace(_OUTCOME, meaning="What it means for a token to be here at the end.", loose="", required=False),
    DESCRIPTION,
), telling=("tokens",), is_common_word=True)

TRANSITIONS = Table("Transitions", "a transition of a net", "Transition", (
    _NET,
    Column("id", "Transition", ID, "Its name.", required=True),
    Column("kind", "Kind", OneOf({
        "immediate": "instant, instantaneous", "exponential": "exp, stochastic",
        "fixed": "fixed delay, deterministic, Dirac",
    }), "When it fires.", "Type", required=True),
    Column("rate", "Rate", p.FIRING_RATE, "Of an exponential one, whatever the number of tokens."),
    Column("delay", "Delay", p.DELAY, "Of a fixed one; or the mean, in place of a Rate.", "Mean delay, Mean time"),
    Column("weight", "Weight", p.WEIGHT, "Its share, among those that could fire at the same instant. Empty: 1.",
           "Probability"),
    Column("priority", "Priority", p.Count(1, 1000), "Of an immediate one: the highest fires first. Empty: 1."),
    DESCRIPTION,
    SOURCE,
), is_common_word=True)

ARCS = Table("Arcs", "an arc between a place and a transition", "Arc", (
    _NET,
    Column("from", "From", ID, "A place or a transition.", required=True),
    Column("to", "To", ID, "A transition or a place.", required=True),
    Column("weight", "Weight", p.Count(1, 10**6), "The tokens that it moves, or that inhibit. Empty: 1.",
           "Multiplicity"),
    Column("kind", "Kind", OneOf({"normal": "input, output", "inhibitor": "inhibit"}), "Empty: normal.", "Type"),
), telling=("net", "weight"), is_common_word=True)

OUTCOMES = Table("Outcomes", "a way in which a release can end", "Outcome, End states", (
    Column("id", "Outcome", ID, "Its name. Each release needs names of its own.", "End state", required=True),
    DESCRIPTION,
    replace(_SEVERITY, meaning="The team's own. Empty: the one suggested."),
    Column("scenarios", "Scenario", NAMES, "LOPA scenarios that can end so, besides those that start its trees."),
    Column("hazop", "HAZOP", NAMES, "HAZOP entries, likewise."),
), telling=("severity",), is_common_word=True)

ZONES = Table("Threat zones", "a distance to a threshold, as ALOHA or PHAST give it", "Threat zone, Zones", (
    _OUTCOME,
    _EFFECT,
    _THRESHOLD,
    Column("distance", "Distance", p.Extent(), "From the release. With no unit: metres.", "Radius, Abstand",
           required=True),
    DESCRIPTION,
    SOURCE,
), is_common_word=True)

RELEASES = Table("Releases", "an outcome's effect, to be screened", "Release, Screening", (
    _OUTCOME,
    Column("model", "Model", OneOf({
        "plume": "Gaussian plume, dispersion", "pool fire": "", "jet fire": "",
        "explosion": "TNT, TNT equivalence, VCE, UVCE, blast",
    }), "The screening model.", required=True),
    Column("thresholds", "Thresholds", Several(p.ThresholdType()), "Besides those of the Severity rules."),
    Column("rate", "Release rate", p.MASS_RATE, "Empty: from the hole."),
    Column("phase", "Phase", OneOf({"liquid": "", "gas": "vapour, vapor"}), "At the hole."),
    Column("hole", "Hole diameter", replace(p.LENGTH, low=1e-5, high=5), "", "Hole, Hole size"),
    Column("pressure", "Pressure", p.PRESSURE, "Inside."),
    Column("head", "Liquid head", p.LENGTH, "Above the hole. Empty: 0."),
    Column("density", "Density", p.DENSITY, "Of a liquid.", "Liquid density"),
    Column("temperature", "Temperature", p.TEMPERATURE, "Of a gas."),
    Column("molar_mass", "Molar mass", p.MOLAR_MASS, "For a gas, and for a plume.", "Molecular weight, MW"),
    Column("ratio", "Heat capacity ratio", p.RATIO, "Of a gas.", "Cp/Cv, Gamma"),
    Column("discharge", "Discharge coefficient", replace(FRACTION, low=0.01), "Empty: 1.", "Cd"),
    Column("heat", "Heat of combustion", p.SPECIFIC_ENERGY, "For a fire or an explosion."),
    Column("radiant", "Radiant fraction", replace(FRACTION, low=0.01), "Of a fire's heat. Empty: 0.4."),
    Column("pool", "Pool diameter", replace(p.LENGTH, low=0.01), "Empty: the pool that burns the Release rate."),
    Column("burning", "Burning rate", p.BURNING_RATE, "Of a pool."),
    Column("mass", "Mass", p.MASS, "In the cloud that explodes. Empty: Release rate × Duration."),
    Column("duration", "Duration", p.DURATION, "Of the release."),
    Column("efficiency", "Yield", replace(FRACTION, low=1e-3), "Of an explosion. Empty: 10%.",
           "Efficiency, Explosion efficiency"),
    Column("wind", "Wind speed", p.SPEED, "For a plume. Empty: 1.5 m/s."),
    Column("stability", "Stability", OneOf(dict.fromkeys("ABCDEF", "")), "Pasquill class. Empty: F.",
           "Stability class"),
    Column("terrain", "Terrain", OneOf({"rural": "open country", "urban": ""}), "Empty: rural."),
    Column("height", "Release height", replace(p.LENGTH, high=500), "Of a plume. Empty: 0."),
    SOURCE,
), is_common_word=True)

RECEPTORS = Table("Receptors", "something that a release could reach", "Receptor", (
    Column("id", "Receptor", ID, "Its name.", required=True),
    Column("kind", "Kind", _RECEPTOR_KIND, "What it is.", "Type", required=True),
    Column("distance", "Distance", p.DISTANCE, "From the release to its nearest point. With no unit: metres.",
           required=True),
    Column("people", "People", p.PEOPLE, "How many are there. Empty: not known; 0 for a fence or the environment.",
           "Occupants, Occupancy, Population"),
    Column("bearing", "Bearing", p.BEARING, "Degrees from north. It only places it on the drawing."),
    _SOME_OUTCOMES,
    DESCRIPTION,
    SOURCE,
), is_common_word=True)

SEVERITY_RULES = Table("Severity rules", "an exposure, and the severity that it means", "Severity rule", (
    Column("category", "Category", OneOf({"safety": "people, personnel", "environment": "environmental"}),
           "Who is harmed.", required=True),
    _EFFECT,
    _THRESHOLD,
    Column("kinds", "Receptor kind", SeveralOf(_RECEPTOR_KIND), "Those that count. Empty: all.", "Receptor, Kind"),
    Column("people", "People", p.PEOPLE,
           "The fewest exposed, summed over the receptors. Empty: anyone; for the environment, or with a "
           "Receptor kind, any receptor.", "At least, Minimum people"),
    replace(_SEVERITY, required=True),
    _SOME_OUTCOMES,
    SOURCE,
), is_common_word=True)
# fmt: on

TABLES = (EVENT_TREES, NETS, PLACES, TRANSITIONS, ARCS, OUTCOMES, ZONES, RELEASES, RECEPTORS, SEVERITY_RULES)
