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
    question: str = "How should this part of the study be read?"
    is_doubt: bool = False  # the SIF is calculated again, and the result decides its level
    can_be_waived: bool = True


# fmt: off
_LOPA = (
    FindingCode("shared-equipment", "error",
        "A tag is shared between an initiating event, its IPLs and the SIF, an IPL is named for the "
        "SIF, or the logic solver "
        "is the BPCS.",
        INDEPENDENCE, "Can the shared equipment be separated?", is_doubt=True),
    FindingCode("operator-twice", "error",
        "More than one alarm or operator IPL is credited against an initiating event.",
        INDEPENDENCE, "Do these IPLs rely on different people?", is_doubt=True),
    FindingCode("bpcs-credit", "error",
        "A BPCS IPL is credited with a PFD below 0.1.",
        REQUIREMENT, "What justifies an RRF above 10 for the BPCS?", is_doubt=True),
    FindingCode("operator-credit", "error",
        "An alarm or operator IPL is credited with a PFD below 0.1.",
        REQUIREMENT, "What justifies an RRF above 10 for an operator response?", is_doubt=True),
    FindingCode("operator-time", "warning",
        "An operator IPL's Time to respond is below the study's Operator response time.",
        REQUIREMENT, "Does the operator have enough time to respond?", is_doubt=True),
    FindingCode("implausible-criterion", "warning",
        "A TMEL or a Target PFH is outside its [plausible range](verdicts.md#plausible-ranges).",
        REQUIREMENT, "What is the correct TMEL?", is_doubt=True),
    FindingCode("implausible-frequency", "warning",
        "An initiating event frequency is below its plausible range.",
        REQUIREMENT, "Is this frequency per year, and what supports it?", is_doubt=True),
    FindingCode("implausible-credit", "warning",
        "An IPL's PFD is below its plausible range.",
        REQUIREMENT, "What supports this credit?", is_doubt=True),
    FindingCode("better-credit-than-library", "warning",
        "An IPL has a lower PFD than the [library](libraries.md) gives it, or is credited for more categories.",
        REQUIREMENT, "What supports more credit than the library allows?", is_doubt=True),
    FindingCode("stacked-modifiers", "warning",
        "The product of an initiating event's conditional modifiers is below its plausible range.",
        REQUIREMENT, "What supports the combined credit for these conditional modifiers?", is_doubt=True),
    FindingCode("criterion-differs", "warning",
        "A scenario's TMEL is higher than Criteria, or another scenario, gives for its severity.",
        REQUIREMENT, "Which TMEL applies to this severity?", is_doubt=True),
    FindingCode("credited-twice", "warning",
        "Two IPLs or conditional modifiers appear to be the same one under different names.",
        INDEPENDENCE, "Are these two separate credits?", is_doubt=True),
    FindingCode("not-in-place", "warning",
        "An IPL's name, a comment or the HAZOP says that it is proposed, removed or out of service, or the HAZOP only "
        "recommends it or has it on another vessel; or its status is not known to mean that it is in place.",
        REQUIREMENT, "Is this IPL in place?", is_doubt=True),
    FindingCode("frequency-differs", "warning",
        "A HAZOP entry's own frequency is higher than that of the initiating events traced to it, or another "
        "scenario gives the same cause a higher one.",
        REQUIREMENT, "Which frequency is right?", is_doubt=True),
    FindingCode("comment-differs", "warning",
        "A [comment beside a figure](verdicts.md#comments), a further column or an equipment list contradicts it.",
        READING, "Which is right: the figure, or the comment beside it?", is_doubt=True),
    FindingCode("other-sif", "note",
        "The scenario relies on another SIF, which does not pass.",
        INDEPENDENCE, "Does the other SIF meet its own target?", is_doubt=True),
    FindingCode("untagged-sifs", "warning",
        "Two SIFs that are credited together have one kind of device, and no tags to tell them apart.",
        INDEPENDENCE, "Do the two SIFs share equipment?", is_doubt=True),
    FindingCode("bpcs-count", "error",
        "More than two BPCS loops and alarms count against an initiating event, its own loop included.",
        INDEPENDENCE, "Are these IPLs independent of the BPCS?", is_doubt=True),
    FindingCode("bpcs-rate", "warning",
        "The failure rate of a BPCS loop is below 1.00E-05 per hour.",
        REQUIREMENT, "How often does this BPCS loop fail?", is_doubt=True),
    FindingCode("modifier-mismatch", "error",
        "A modifier about people lowers what an environment or asset criterion needs, or ignition is credited "
        "against a toxic release.",
        REQUIREMENT, "Which categories does this modifier apply to?", is_doubt=True),
    FindingCode("split-consequence", "warning",
        "Scenarios appear to have the same consequence, and their sum gives a stricter target.",
        REQUIREMENT, "Does the TMEL apply to each consequence, or to each initiating event?", is_doubt=True),
    FindingCode("scenario-total", "error",
        "A scenario's initiating events do not all have the same SIF, and its total frequency exceeds "
        "its TMEL or cannot be "
        "calculated. The error concerns each of those SIFs.",
        REQUIREMENT, "How will the scenario's total frequency be brought within its TMEL?"),
    FindingCode("no-sif", "error",
        "A scenario exceeds its TMEL and has no SIF.",
        REQUIREMENT, "How will this scenario's risk gap be closed?"),
    FindingCode("beyond-sil-4", "error",
        "A scenario needs more than SIL 4.",
        REQUIREMENT, "How will the required risk reduction be lowered to what a SIF can provide?"),
    FindingCode("no-criterion", "error",
        "A category has a severity and no TMEL. A note if the SIL matrix or risk graph rates it.",
        REQUIREMENT, "What is the TMEL for this category?"),
    FindingCode("similar-tags", "warning",
        "A tag differs from one of the SIF's by a last letter alone or belongs to the same loop, or two redundant "
        "events have one tag.",
        INDEPENDENCE, "Are these the same equipment?", is_doubt=True),
    FindingCode("no-lopa", "warning",
        "A HAZOP entry with an intolerable rank has not been taken to LOPA. An error for a SIF among its safeguards. "
        "A doubt if it is as severe as that SIF's scenario, unless the matrix ranks it and it is no more frequent.",
        REQUIREMENT, "What risk reduction does this HAZOP entry require of the SIF?"),
    FindingCode("sif-differs", "warning",
        "A HAZOP entry relies on one SIF, and its scenario on another. The first is tried at the scenario's target.",
        REQUIREMENT, "Which SIF protects against this scenario?", is_doubt=True),
    FindingCode("unknown-entry", "warning",
        "A scenario's HAZOP reference matches no entry, so it is not traced to one."),
    FindingCode("not-a-safeguard", "warning",
        "An IPL matches none of its HAZOP entry's safeguards, by tag, kind or words. "
        "Only a warning, unless it is an alarm or a relief device with no name, tag or Source.",
        REQUIREMENT, "Is this IPL in place?", is_doubt=True),
    FindingCode("severity-differs", "warning",
        "The HAZOP and the LOPA disagree, or the HAZOP rates a category that the LOPA leaves out. "
        "Only a warning if the HAZOP's severity gives no stricter target.",
        REQUIREMENT, "Which severity is right?", is_doubt=True),
    FindingCode("methods-differ", "warning",
        "The SIL matrix or risk graph gives a higher SIL than the LOPA. A note if it gives a lower one.",
        REQUIREMENT, "Which method sets the SIL?", is_doubt=True),
    FindingCode("fundamental-credit", "warning",
        "A fundamental barrier, such as training, is credited as an IPL.",
        REQUIREMENT, "Does this measure stop the event by itself?", is_doubt=True),
)
_SIFS = (
    FindingCode("band-only", "error",
        "The PFDavg or PFH is in the target SIL band, but does not meet the numerical target.",
        LIMITS, "How will the SIF be improved?", can_be_waived=False),
    FindingCode("optimistic-method", "error",
        "The target is met by the study's method, but not by `time-dependent`.",
        LIMITS, "How will the SIF meet its target by the time-dependent method?", can_be_waived=False),
    FindingCode("high-demand", "error",
        "A low demand SIF has more than one demand per year.",
        REQUIREMENT, "Does the SIF operate in high demand mode?"),
    FindingCode("short-interval", "warning",
        "An interval has no unit, was read as hours, and could be days, months or years.",
        DATA, "In which unit is this interval?", is_doubt=True),
    FindingCode("short-mission", "warning",
        "The Mission time ends before a test is due, or so soon that a test's coverage has no effect.",
        DATA, "How long is it until the equipment is overhauled?", is_doubt=True),
    FindingCode("untested-rate", "error",
        "An event has a rate and an MTTR, and neither a Test interval nor Repairable. A warning if no SIF relies "
        "on it.",
        DATA, "Are this event's failures detected immediately?"),
    FindingCode("assumed-beta", "error",
        "The Changes table makes an event a voted group, and no β is given for that group.",
        DATA, "What is the common cause factor β of the new voted group?"),
    FindingCode("conflicting-tag", "warning",
        "Another SIF has other Devices under one of this SIF's tags. Drawn trees, and tags that name a whole "
        "group, are not compared.",
        DATA, "Which device is installed under this tag?", is_doubt=True),
    FindingCode("register-differs", "error",
        "The calculation uses a better voting or a shorter test interval than the SIF register has, or its subsystems"
        " are slower than its Response time. A warning for"
        " another difference in voting, or where two sheets give different targets and the stricter is used.",
        DATA, "Which is right: the SIF register, or the calculation?"),
    FindingCode("stated-elsewhere", "warning",
        "An [unused column or sheet](verdicts.md#figures-stated-elsewhere) gives a worse figure than the calculation, "
        "or two cells disagree on a device's rate or a valve's action.",
        DATA, "Which of the two figures is right?", is_doubt=True),
    FindingCode("better-than-library", "warning",
        "A device or a subsystem has a better figure than the [library](libraries.md) gives the device.",
        DATA, "What supports a better figure than the library's?", is_doubt=True),
    FindingCode("generic-data", "error",
        "A SIF, or the tree of one of its causes, has a [generic device](libraries.md#generic-devices). A warning "
        "if no SIF rests on it.",
        DATA, "What are the failure data of the device that will be installed?", can_be_waived=False),
    FindingCode("device-differs", "error",
        "A row of a SIL sheet has other data than the list of devices, and the row's are used. A warning if they "
        "are only a higher dangerous rate or PFD. A doubt if a subsystem has a better coverage, β or MTTR than "
        "its device.",
        DATA, "Which data apply to this device?"),
    FindingCode("tests-differ", "warning",
        "Two SIFs give one tag different test intervals. Each is calculated with its own interval, and tried at "
        "the longer. Likewise for coverages, and for a drawn common cause against its channels.",
        DATA, "How often is this equipment tested?", is_doubt=True),
    FindingCode("no-price", "warning",
        "Some rows of Costs have a Price, and others none. Or a cost could not be used."),
    FindingCode("old-response-time", "warning",
        "The Changes table replaces a device, and its row still has the Response time of the old one."),
    FindingCode("unset-house", "warning",
        "An Open-PSA house event has no value, and is treated as false."),
    FindingCode("event-tree-left-out", "warning",
        "An Open-PSA file has an event tree. Only its fault trees are solved."),
    FindingCode("betas-differ", "note",
        "The rows of a voted group have different values of β, and the highest is used."),
    FindingCode("changed", "note",
        "The Changes table overrides a row."),
    FindingCode("implausible-rate", "warning",
        "λDU is below its [plausible range](verdicts.md#plausible-ranges). A warning above 1.00E-04 per hour.",
        DATA, "What is the failure rate, and in which unit?", is_doubt=True),
    FindingCode("no-requirement", "warning",
        "A SIF has no scenario and no target."),
    FindingCode("target-below-lopa", "warning",
        "A stated target is less strict than the LOPA, which governs."),
    FindingCode("no-common-cause", "warning",
        "A redundant group has a β below its plausible range, or redundancy in a drawn tree has no "
        "credible common cause failure.",
        DATA, "What is the common cause factor β of this redundant group?", is_doubt=True),
    FindingCode("missing-role", "error",
        "A SIF has no sensor, logic solver or final element, and `Has no` does not say so.",
        WHOLE, "What are the other subsystems of the SIF?", can_be_waived=False),
    FindingCode("no-supply", "error",
        "A SIF or a final element is energised to trip, or a valve does not fail to the safe state, and no "
        "subsystem has the Role `supply`.",
        WHOLE, "Which supply does the SIF need in order to trip?", can_be_waived=False),
    FindingCode("output-left-out", "warning",
        "The calculation lacks an output that the cause and effect matrix marks, or that the requirements or the "
        "description name, a solenoid that has a tag, or the valve that a solenoid operates.",
        WHOLE, "Does the safe state need this equipment?", is_doubt=True),
    FindingCode("output-not-marked", "warning",
        "The calculation credits a final element that the study's cause and effect matrix does not mark for the SIF.",
        WHOLE, "Does the SIF act on this final element?", is_doubt=True),
    FindingCode("sensor-differs", "warning",
        "The cause and effect matrix or the requirements trip the SIF [from another sensor](verdicts.md#the-sensors), "
        "on another variable or in the other direction than the calculation has; or it is credited against "
        "a deviation in the other direction; or its trip point is outside the sensor's range.",
        WHOLE, "Which sensor trips the SIF, and on what?", is_doubt=True),
    FindingCode("wrong-device", "warning",
        "A tag has the data of another kind of device, as a pressure transmitter with those of a level radar "
        "or a PLC.",
        DATA, "Which device is installed under this tag?", is_doubt=True),
    FindingCode("matrix-not-compared", "note",
        "The study's cause and effect matrix has no row for a SIF. A warning if several rows could be the SIF's."),
    FindingCode("parts-in-parallel", "error",
        "By its drawn tree, a SIF still works when all its sensors, all its logic or all its final elements have "
        "failed; or subsystems with different roles are voted together. Where a gate's description or inputs show "
        "that one failure is enough, it is tried as an OR gate.",
        WHOLE, "Is the fault tree logic correct?"),
    FindingCode("unconnected-event", "warning",
        "An event appears to be part of a SIF, and is in no SIF's tree.",
        WHOLE, "Which SIF relies on this equipment?", is_doubt=True),
    FindingCode("sil-4-review", "error",
        "A SIF needs SIL 4. A waiver records the review.",
        REQUIREMENT, "Has the need for SIL 4 been reviewed?"),
    FindingCode("low-diagnostics", "error",
        "On Route 2H or 61511, a device with a diagnostic coverage below 60% may be of a kind that needs it.",
        LIMITS, "Is this device type B, or programmable?"),
    FindingCode("implausible-coverage", "warning",
        "A valve's diagnostic coverage, or a partial test coverage, is implausibly high.",
        DATA, "What supports this coverage?", is_doubt=True),
    FindingCode("unused-test", "warning",
        "A PFD has no stated test interval, so the tests entered beside it had no effect.",
        DATA, "At which test interval is this PFD stated?", is_doubt=True),
    FindingCode("instant-repair", "warning",
        "Detected failures are repaired on line with an MTTR of zero.",
        DATA, "What is the MTTR?", is_doubt=True),
    FindingCode("empty-cell", "note",
        "An [empty cell](verdicts.md#empty-cells) could change the verdict. It is among the SIF's "
        "questions, and not among the "
        "findings.",
        DATA, "What belongs in the empty cell?", is_doubt=True, can_be_waived=False),
    FindingCode("certificate-differs", "warning",
        "A device's failure data support a lower SIL than its Certified SIL, and were used."),
    FindingCode("void-waiver", "warning",
        "A waiver has no approver, reason or named subject, has been rejected or has expired, or is for a finding "
        "that cannot be waived.",
        can_be_waived=False),
    FindingCode("unused-waiver", "warning",
        "A waiver matches no finding."),
    FindingCode("past-useful-life", "warning",
        "The Mission time exceeds a device's Useful life. An error if its test interval is.",
        DATA, "Is the device replaced within its useful life?"),
    FindingCode("method-range", "warning",
        "λDU·T is above 0.1, where Annex B overstates. A note unless Annex B governs."),
    FindingCode("zero-rate", "error",
        "A device's λDU, or an event's figure, is zero.",
        DATA, "What is the failure rate?"),
    FindingCode("xor-parity", "warning",
        "An XOR gate has more than two inputs."),
    FindingCode("perfect-proof-test", "note",
        "A proof test coverage of 100% is assumed."),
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
        "A severity rule for a higher class could not be judged."),
    FindingCode("unlinked-outcome", "warning",
        "An outcome has a suggested severity, and names no scenario or HAZOP entry to check it against."),
    FindingCode("screening-range", "warning",
        "A screening model is outside its range, or ignored an input."),
    FindingCode("outcome-risk", "warning",
        "An outcome's rank is intolerable."),
    FindingCode("no-frequency", "warning",
        "An outcome has no frequency, since data are missing."),
    FindingCode("swapped-branch", "warning",
        "The most severe outcome is more frequent with the SIF than without it."),
    FindingCode("likely-failure", "warning",
        "A barrier fails more often than it works."),
    FindingCode("near-step", "warning",
        "An outcome has nearly the same name as a step."),
    FindingCode("start-name", "warning",
        "A Start that reads as a number was read as the name of a scenario."),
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
        "warning if no verdict depends on it.",
        REQUIREMENT, "Which is right: the team's result, or its inputs?", is_doubt=True),
    FindingCode("not-understood", "error",
        "An unknown column could hold a rate, a test, a β, a multiplier of the frequency or the only PFD of the"
        " layers, or says that something is not in place; or a scenario has a SIF and no causes or frequency to "
        "assess. A warning for other unknown figures that could be factors."),
    FindingCode("unread-sheet", "error",
        "A sheet or file was left out, and could hold a requirement: it names a SIF and gives a figure, or it is "
        "hidden or in a subfolder. A warning for an unknown table, or where it holds only a HAZOP, an FMEA, "
        "layers, devices or waivers."),
    FindingCode("skipped-row", "error",
        "Rows outside a table name a SIF and give a figure. A warning for other rows that belong to no entry, "
        "and for a change that is marked as rejected."),
    FindingCode("stray-setting", "error",
        "A sheet states a less favourable Mission time, Default beta or Hardware route than the Study table, whose"
        " value is used. A warning for any other disagreement on a setting."),
    FindingCode("struck-row", "error",
        "A struck-through row was used. In the HAZOP, a warning."),
    FindingCode("stated-unit", "error",
        "Text above a table names a unit that its headers do not."),
    FindingCode("unranked", "warning",
        "A HAZOP entry cannot be ranked on the risk matrix."),
    FindingCode("rank-differs", "warning",
        "The team's risk rank is not the one that the matrix gives."),
    FindingCode("matrix-axes", "warning",
        "The study does not state which axis of the matrix is severity."),
    FindingCode("matrix-regions", "warning",
        "The study does not state which ranks are intolerable. A note if their positions on the matrix show it."),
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
