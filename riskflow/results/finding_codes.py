"""Every finding's code, declared once. `python -m tests.manual` writes docs/findings.md from this file."""

from dataclasses import dataclass
from typing import Literal

from riskflow.results.conditions import DATA, INDEPENDENCE, LIMITS, READING, REQUIREMENT, WHOLE
from riskflow.results.findings import Finding

EMPTY_CELL = "empty-cell"


@dataclass(frozen=True)
class FindingCode:
    """One kind of finding. A rule may raise it at another level in the cases that its meaning names."""

    name: str
    level: Literal["error", "warning", "note"]  # of a doubt, where it cannot be weighed
    meaning: str
    condition: str = READING  # the condition for a pass that it keeps open
    question: str = "What does this part of the study mean?"
    is_doubt: bool = False  # the SIF is calculated again, and the result decides its level
    can_be_waived: bool = True


# fmt: off
_LOPA = (
    FindingCode("shared-equipment", "error",
        "One tag serves two of a cause, its layers and the SIF, a layer is named for the SIF, or its logic solver "
        "is the control system.",
        INDEPENDENCE, "Can the shared equipment be separated?", is_doubt=True),
    FindingCode("operator-twice", "error",
        "More than one alarm or operator layer is credited against a cause.",
        INDEPENDENCE, "Do these layers rely on different people?", is_doubt=True),
    FindingCode("bpcs-credit", "error",
        "A control system layer claims a PFD below 0.1.",
        REQUIREMENT, "Can the control system be credited with more than a factor of 10?", is_doubt=True),
    FindingCode("operator-credit", "error",
        "An alarm or operator layer claims a PFD below 0.1.",
        REQUIREMENT, "Can an operator be credited with more than a factor of 10?", is_doubt=True),
    FindingCode("operator-time", "warning",
        "An operator layer's Time to respond is below the study's Operator response time.",
        REQUIREMENT, "Has the operator time to respond?", is_doubt=True),
    FindingCode("implausible-criterion", "warning",
        "A tolerable frequency or a Target PFH is outside its [plausible range](verdicts.md#plausible-ranges).",
        REQUIREMENT, "What is the tolerable frequency?", is_doubt=True),
    FindingCode("implausible-frequency", "warning",
        "A cause's frequency is below its plausible range.",
        REQUIREMENT, "Is this frequency per year, and what supports it?", is_doubt=True),
    FindingCode("implausible-credit", "warning",
        "A layer's PFD is below its plausible range.",
        REQUIREMENT, "What supports this credit?", is_doubt=True),
    FindingCode("stacked-modifiers", "warning",
        "The product of a cause's modifiers is below its plausible range.",
        REQUIREMENT, "What supports these modifiers together?", is_doubt=True),
    FindingCode("criterion-differs", "warning",
        "A scenario tolerates more than Criteria, or another scenario, gives its severity.",
        REQUIREMENT, "Which tolerable frequency holds for this severity?", is_doubt=True),
    FindingCode("credited-twice", "warning",
        "Two layers or modifiers seem to be one thing in two wordings.",
        INDEPENDENCE, "Are these two different things?", is_doubt=True),
    FindingCode("not-in-place", "warning",
        "A layer's name or a comment says that it is proposed, removed or out of service, or the HAZOP only "
        "recommends it.",
        REQUIREMENT, "Is this layer in place?", is_doubt=True),
    FindingCode("frequency-differs", "warning",
        "A HAZOP entry's own frequency is higher than that of the causes traced to it.",
        REQUIREMENT, "Which frequency is right: the HAZOP's, or the LOPA's?", is_doubt=True),
    FindingCode("comment-differs", "warning",
        "[Words beside a figure](verdicts.md#comments) contradict it.",
        READING, "Which is right: the figure, or the words beside it?", is_doubt=True),
    FindingCode("other-sif", "note",
        "The scenario relies on another SIF, which does not pass.",
        INDEPENDENCE, "Does the other SIF meet its own requirement?", is_doubt=True),
    FindingCode("untagged-sifs", "warning",
        "Two SIFs that are credited together have one kind of device, and no tags to tell them apart.",
        INDEPENDENCE, "Do the two SIFs share equipment?", is_doubt=True),
    FindingCode("bpcs-count", "error",
        "More than two control loops and control system alarms count against a cause, its own loop included.",
        INDEPENDENCE, "Are these layers independent of the control system?", is_doubt=True),
    FindingCode("bpcs-rate", "warning",
        "A control loop is taken to fail less often than 1e-5 per hour.",
        REQUIREMENT, "How often does this control loop fail?", is_doubt=True),
    FindingCode("modifier-mismatch", "error",
        "A modifier about people lowers what an environment or asset criterion needs, or ignition is credited "
        "against a toxic release.",
        REQUIREMENT, "Which categories does this modifier apply to?", is_doubt=True),
    FindingCode("split-consequence", "warning",
        "Scenarios seem to have one consequence, and their sum needs more.",
        REQUIREMENT, "Is the tolerable frequency for each consequence, or for each cause?", is_doubt=True),
    FindingCode("scenario-total", "error",
        "A scenario's causes do not all have the same SIF, and its total frequency exceeds its limit or cannot be "
        "calculated. The error concerns each of those SIFs.",
        REQUIREMENT, "What brings the scenario's total within its limit?"),
    FindingCode("no-sif", "error",
        "A scenario exceeds its tolerable frequency and has no SIF.",
        REQUIREMENT, "What closes the gap of this scenario?"),
    FindingCode("beyond-sil-4", "error",
        "A scenario needs more than SIL 4.",
        REQUIREMENT, "How is the risk to be brought within reach of a SIF?"),
    FindingCode("no-criterion", "error",
        "A category has a severity and no tolerable frequency. A note if the SIL matrix or risk graph rates it.",
        REQUIREMENT, "What frequency is tolerable for this category?"),
    FindingCode("similar-tags", "warning",
        "A tag differs from one of the SIF's by a last letter alone or belongs to the same loop, or two redundant "
        "events have one tag.",
        INDEPENDENCE, "Are these one piece of equipment?", is_doubt=True),
    FindingCode("no-lopa", "warning",
        "A HAZOP entry with an unacceptable rank reaches no scenario. An error for a SIF among its safeguards. "
        "With no matrix, a doubt if it is as grave as that SIF's scenario.",
        REQUIREMENT, "What does this HAZOP entry ask of the SIF?"),
    FindingCode("unknown-entry", "warning",
        "A scenario's HAZOP reference matches no entry, so it is not traced to one."),
    FindingCode("not-a-safeguard", "warning",
        "A layer matches none of its HAZOP entry's safeguards, by tag, kind or words."),
    FindingCode("severity-differs", "warning",
        "The HAZOP and the LOPA disagree. Only a warning if the HAZOP's severity asks no more.",
        REQUIREMENT, "Which severity is right?", is_doubt=True),
    FindingCode("methods-differ", "warning",
        "The SIL matrix or risk graph asks more than the LOPA. A note if it asks less.",
        REQUIREMENT, "Which method sets the SIL?", is_doubt=True),
    FindingCode("fundamental-credit", "warning",
        "A fundamental barrier, such as training, takes credit.",
        REQUIREMENT, "Does this measure stop the event by itself?", is_doubt=True),
)
_SIFS = (
    FindingCode("band-only", "error",
        "The PFD or PFH is in the required SIL's band, and above the required figure.",
        LIMITS, "How is the function to be improved?", can_be_waived=False),
    FindingCode("optimistic-method", "error",
        "The requirement is met by the study's method and missed by `time-dependent`.",
        LIMITS, "How is the function to meet its requirement by the time-dependent method?", can_be_waived=False),
    FindingCode("high-demand", "error",
        "A low-demand SIF is called on more than once a year.",
        REQUIREMENT, "Is the function in high demand?"),
    FindingCode("short-interval", "warning",
        "An interval has no unit, was read as hours, and could be days, months or years.",
        DATA, "In which unit is this interval?", is_doubt=True),
    FindingCode("short-mission", "warning",
        "The Mission time ends before a test is due, or so soon that a test's coverage takes no effect.",
        DATA, "How long is it until the equipment is overhauled?", is_doubt=True),
    FindingCode("untested-rate", "error",
        "An event has a rate and an MTTR, and neither a Test interval nor Repairable. A warning if no SIF relies "
        "on it.",
        DATA, "Do this event's failures show at once?"),
    FindingCode("assumed-beta", "error",
        "The Changes table makes an event a voted group, and nothing gives the beta of that group.",
        DATA, "What is the beta of the new vote?"),
    FindingCode("conflicting-tag", "warning",
        "Another SIF has other Devices under one of this SIF's tags. Drawn trees, and tags that name a whole "
        "group, are not compared.",
        DATA, "Which device is installed under this tag?", is_doubt=True),
    FindingCode("register-differs", "error",
        "The calculation takes a better voting or a shorter test interval than the SIF register has, or its subsystems"
        " are slower than its Response time. A warning for"
        " another difference in voting, or where two sheets give different targets and the stricter is used.",
        DATA, "Which is right: the SIF register, or the calculation?"),
    FindingCode("stated-elsewhere", "warning",
        "An [unused column or sheet](verdicts.md#figures-stated-elsewhere) gives a worse figure than the calculation.",
        DATA, "Which of the two figures is right?", is_doubt=True),
    FindingCode("device-differs", "error",
        "A row of a SIL sheet has other data than the list of devices, and the row's are used. A warning if they "
        "are only a higher dangerous rate or PFD. A doubt if a subsystem has a better coverage, beta or MTTR than "
        "its device.",
        DATA, "Which data hold for this device?"),
    FindingCode("tests-differ", "warning",
        "Two SIFs give one tag different test intervals. Each is calculated with its own interval, and tried at "
        "the longer.",
        DATA, "How often is this equipment tested?", is_doubt=True),
    FindingCode("no-price", "warning",
        "Some rows of Costs have a Price, and others none."),
    FindingCode("old-response-time", "warning",
        "The Changes table replaces a device, and its row still has the Response time of the old one."),
    FindingCode("unset-house", "warning",
        "An Open-PSA house event has no value, and is taken for false."),
    FindingCode("event-tree-left-out", "warning",
        "An Open-PSA file has an event tree. Only its fault trees are solved."),
    FindingCode("betas-differ", "note",
        "The rows of a voted group have different betas, and the highest is used."),
    FindingCode("changed", "note",
        "The Changes table overrides a row."),
    FindingCode("implausible-rate", "warning",
        "λDU is below its [plausible range](verdicts.md#plausible-ranges). A warning above 1e-4 per hour.",
        DATA, "What is the failure rate, and in which unit?", is_doubt=True),
    FindingCode("no-requirement", "warning",
        "A SIF has no scenario and no target."),
    FindingCode("target-below-lopa", "warning",
        "A stated target asks less than the LOPA, which governs."),
    FindingCode("no-common-cause", "warning",
        "A redundant group has a beta below its plausible range, or a drawn vote has no credible common cause.",
        DATA, "What is the beta of this redundancy?", is_doubt=True),
    FindingCode("missing-role", "error",
        "A SIF has no sensor, logic solver or final element, and `Has no` does not say so.",
        WHOLE, "What are the function's other parts?", can_be_waived=False),
    FindingCode("no-supply", "error",
        "A SIF is energised to trip or has a valve that does not fail to the safe state, and has no subsystem with "
        "the Role `supply`.",
        WHOLE, "Which supply does the function need in order to trip?", can_be_waived=False),
    FindingCode("output-left-out", "warning",
        "The calculation lacks an output that the Output action or the Safe state names, a solenoid that has a tag, "
        "or the valve that a solenoid operates.",
        WHOLE, "Does the safe state need this equipment?", is_doubt=True),
    FindingCode("parts-in-parallel", "error",
        "By its drawn tree, a SIF still works when all its sensors, all its logic or all its final elements have "
        "failed.",
        WHOLE, "Is the logic of its tree right?"),
    FindingCode("unconnected-event", "warning",
        "An event seems to be part of a SIF, and is in no SIF's tree.",
        WHOLE, "Which SIF relies on this equipment?", is_doubt=True),
    FindingCode("sil-4-review", "error",
        "A SIF needs SIL 4. A waiver records the review.",
        REQUIREMENT, "Has the need for SIL 4 been reviewed?"),
    FindingCode("low-diagnostics", "error",
        "On route 2H or 61511, a device with a diagnostic coverage below 60% may be of a kind that needs it.",
        LIMITS, "Is this device type B, or programmable?"),
    FindingCode("implausible-coverage", "warning",
        "A valve's diagnostics, or a partial test, find more than is plausible.",
        DATA, "What supports this coverage?", is_doubt=True),
    FindingCode("unused-test", "warning",
        "A PFD is stated at no interval, so the tests typed beside it took no effect.",
        DATA, "At which test interval is this PFD stated?", is_doubt=True),
    FindingCode("instant-repair", "warning",
        "Detected failures wait for a repair that takes no time.",
        DATA, "How long does a repair take?", is_doubt=True),
    FindingCode("empty-cell", "note",
        "An [empty cell](verdicts.md#empty-cells) decides. It is among the SIF's questions, and not among the "
        "findings.",
        DATA, "What belongs in the empty cell?", is_doubt=True, can_be_waived=False),
    FindingCode("certificate-differs", "warning",
        "A device's own data allow less than its Certified SIL, and were used."),
    FindingCode("void-waiver", "warning",
        "A waiver has no approver, reason or named subject, has been rejected or has expired, or is for a finding "
        "that cannot be waived.",
        can_be_waived=False),
    FindingCode("unused-waiver", "warning",
        "A waiver matches no finding."),
    FindingCode("past-useful-life", "warning",
        "The Mission time is past a device's Useful life. An error if its test interval is.",
        DATA, "Is the device replaced within its useful life?"),
    FindingCode("method-range", "warning",
        "λDU·T is above 0.1, where Annex B overstates. A note unless Annex B governs."),
    FindingCode("zero-rate", "error",
        "A device's λDU, or an event's figure, is zero.",
        DATA, "What is the failure rate?"),
    FindingCode("xor-parity", "warning",
        "An XOR gate has more than two inputs."),
    FindingCode("perfect-proof-test", "note",
        "Proof tests are taken to find every fault."),
    FindingCode("no-source", "note",
        "Figures have no Source."),
    FindingCode("unmatched-tags", "note",
        "A subsystem's tags cannot be matched to its devices. A doubt if there are more tags of one kind than "
        "channels, and an error if the valves have tags and no data.",
        WHOLE, "Which equipment does this subsystem have?"),
)
_CONSEQUENCES = (
    FindingCode("low-severity", "warning",
        "A scenario's severity is below that of its outcome, or of a fatality that it describes. A warning for a "
        "HAZOP entry, or for the outcome's own.",
        REQUIREMENT, "How severe is the consequence?", is_doubt=True),
    FindingCode("unsure-severity", "warning",
        "A severity rule for a graver class could not be judged."),
    FindingCode("unlinked-outcome", "warning",
        "An outcome has a suggested severity, and names no scenario or HAZOP entry to check it against."),
    FindingCode("screening-range", "warning",
        "A screening model is outside its range, or ignored an input."),
    FindingCode("outcome-risk", "warning",
        "An outcome's rank is unacceptable."),
    FindingCode("no-frequency", "warning",
        "An outcome has no frequency, since data are missing."),
    FindingCode("swapped-branch", "warning",
        "The gravest outcome is more frequent with the SIF than without it."),
    FindingCode("likely-failure", "warning",
        "A barrier fails more often than it works."),
    FindingCode("near-step", "warning",
        "An outcome has nearly the same name as a step."),
    FindingCode("start-name", "warning",
        "A Start that reads as a number was taken for the name of a scenario."),
    FindingCode("dead-end", "warning",
        "A Petri net can end with no outcome."),
    FindingCode("dead-transition", "warning",
        "A transition of a Petri net can never fire."),
    FindingCode("immediate-loop", "warning",
        "Immediate transitions form a loop, which has a way out."),
    FindingCode("large-net", "warning",
        "A Petri net has too many markings to list."),
    FindingCode("net-weights", "warning",
        "Weights that look like probabilities do not add up to 1."),
    FindingCode("net-units", "warning",
        "Only some of the times in a Petri net have units."),
)
_READING = (
    FindingCode("own-result-differs", "warning",
        "A result in the team's sheet is not what its inputs give. It is tried at the team's figure, and is a "
        "warning if no verdict turns on it.",
        REQUIREMENT, "Which is right: the team's result, or its inputs?", is_doubt=True),
    FindingCode("not-understood", "error",
        "An unknown column could hold a rate, a test, a beta, a multiplier of the frequency or the only PFD of the"
        " layers, or says that something is not in place; or a scenario has a SIF and no causes or frequency to "
        "assess. A warning for other unknown figures that could be factors."),
    FindingCode("unread-sheet", "error",
        "A sheet or file was left out, and could hold a requirement: it names a SIF and gives a figure, or it is "
        "hidden or in a subfolder. A warning for an unknown table, or where it holds only a HAZOP, an FMEA, "
        "layers, devices or waivers."),
    FindingCode("skipped-row", "error",
        "Rows outside a table name a SIF and give a figure. A warning for other rows that belong to no entry."),
    FindingCode("stray-setting", "error",
        "A sheet states a less favourable Mission time, Default beta or Hardware route than the Study table, whose"
        " value is used. A warning for any other disagreement on a setting."),
    FindingCode("struck-row", "error",
        "A struck-through row was used. In the HAZOP, a warning."),
    FindingCode("stated-unit", "error",
        "Text above a table names a unit that its headers do not."),
    FindingCode("unranked", "warning",
        "A HAZOP entry has no place on the risk matrix."),
    FindingCode("rank-differs", "warning",
        "The team's risk rank is not the one that the matrix gives."),
    FindingCode("matrix-axes", "warning",
        "Nothing says which axis of the matrix is severity."),
    FindingCode("matrix-regions", "warning",
        "Nothing says which ranks are unacceptable. A note if their places on the matrix show it."),
    FindingCode("hidden-row", "warning",
        "Hidden rows or a hidden sheet were used."),
    FindingCode("hidden-column", "warning",
        "Hidden columns were used."),
    FindingCode("no-header", "warning",
        "Cells under no header were not used. An error if they could be a SIF's figures."),
    FindingCode("incomplete-entry", "warning",
        "A HAZOP entry lacks its cause or its consequence."),
    FindingCode("unnamed-sif", "warning",
        "A SIL sheet has no SIF column."),
    FindingCode("unknown-column", "note",
        "A column is kept in the results, and used in no calculation. Columns of paperwork, such as comments, get "
        "no note."),
    FindingCode("unknown-setting", "note",
        "A key of the Study table is kept, and used in no calculation."),
    FindingCode("restarted-ids", "note",
        "HAZOP numbers start again, so they were given a prefix."),
)
# fmt: on

SECTIONS = {
    "LOPA": _LOPA,
    "SIFs and data": _SIFS,
    "Consequences": _CONSEQUENCES,
    "HAZOP and reading": _READING,
}
CODES = {code.name: code for codes in SECTIONS.values() for code in codes}


def new_finding(
    code: str,
    subject: str,
    message: str,
    remedy: str,
    source: str,
    sifs: tuple[str, ...] = (),
    *,
    level: str | None = None,
) -> Finding:
    """A finding at its code's declared level, unless another is given. An undeclared code is a KeyError."""
    declared = CODES[code]
    return Finding(code, level or declared.level, subject, message, remedy, source, sifs)
