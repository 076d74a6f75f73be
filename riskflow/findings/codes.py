"""For each finding that can keep a SIF from passing: the condition that it bears on, and the question it raises."""

from riskflow.sil.conditions import DATA, INDEPENDENCE, LIMITS, READING, REQUIREMENT, WHOLE

EMPTY_CELL = "empty-cell"  # listed among a SIF's gaps, and not among the findings
# What these say is so, whoever accepts it.
NEVER_WAIVED = frozenset(
    {"band-only", "optimistic-method", "missing-role", "no-supply", "void-waiver", EMPTY_CELL}
)

_QUESTIONS = {
    REQUIREMENT: {
        "beyond-sil-4": "How is the risk to be brought within reach of a SIF?",
        "bpcs-credit": "Can the control system be credited with more than a factor of 10?",
        "bpcs-rate": "How often does this control loop fail?",
        "criterion-differs": "Which tolerable frequency holds for this severity?",
        "frequency-differs": "Which frequency is right: the HAZOP's, or the LOPA's?",
        "fundamental-credit": "Does this measure stop the event by itself?",
        "high-demand": "Is the function in high demand?",
        "implausible-credit": "What supports this credit?",
        "implausible-criterion": "What is the tolerable frequency?",
        "implausible-frequency": "Is this frequency per year, and what supports it?",
        "low-severity": "How severe is the consequence?",
        "methods-differ": "Which method sets the SIL?",
        "modifier-mismatch": "Which categories does this modifier apply to?",
        "no-criterion": "What frequency is tolerable for this category?",
        "no-lopa": "What does this HAZOP entry ask of the SIF?",
        "no-sif": "What closes the gap of this scenario?",
        "not-in-place": "Is this layer in place?",
        "operator-credit": "Can an operator be credited with more than a factor of 10?",
        "operator-time": "Has the operator time to respond?",
        "own-result-differs": "Which is right: the team's result, or its inputs?",
        "scenario-total": "What brings the scenario's total within its limit?",
        "severity-differs": "Which severity is right?",
        "sil-4-review": "Has the need for SIL 4 been reviewed?",
        "split-consequence": "Is the tolerable frequency for each consequence, or for each cause?",
        "stacked-modifiers": "What supports these modifiers together?",
    },
    WHOLE: {
        "missing-role": "What are the function's other parts?",
        "no-supply": "Which supply does the function need in order to trip?",
        "output-left-out": "Does the safe state need this output?",
    },
    READING: {"comment-differs": "Which is right: the figure, or the words beside it?"},
    DATA: {
        "assumed-beta": "What is the beta of the new vote?",
        "conflicting-tag": "Which device is installed under this tag?",
        "device-differs": "Which data hold for this device?",
        EMPTY_CELL: "What belongs in the empty cell?",
        "implausible-coverage": "What supports this coverage?",
        "implausible-rate": "What is the failure rate, and in which unit?",
        "instant-repair": "How long does a repair take?",
        "no-common-cause": "What is the beta of this redundancy?",
        "past-useful-life": "Is the device replaced within its useful life?",
        "register-differs": "Which is right: the SIF register, or the calculation?",
        "short-interval": "In which unit is this interval?",
        "short-mission": "How long is it until the equipment is overhauled?",
        "untested-rate": "Do this event's failures show at once?",
        "unused-test": "At which test interval is this PFD stated?",
        "zero-rate": "What is the failure rate?",
    },
    INDEPENDENCE: {
        "bpcs-count": "Are these layers independent of the control system?",
        "credited-twice": "Are these two different things?",
        "operator-twice": "Do these layers rely on different people?",
        "other-sif": "Does the other SIF meet its own requirement?",
        "shared-equipment": "Can the shared equipment be separated?",
        "similar-tags": "Are these one piece of equipment?",
        "untagged-sifs": "Do the two SIFs share equipment?",
    },
    LIMITS: {
        "band-only": "How is the function to be improved?",
        "low-diagnostics": "Is this device type B, or programmable?",
        "optimistic-method": "How is the function to meet its requirement by the time-dependent method?",
    },
}
_BY_CODE = {code: (name, question) for name, own in _QUESTIONS.items() for code, question in own.items()}


def condition_of(code: str) -> str:
    """The condition that an open finding bears on. Those of the reading record have no entry."""
    return _BY_CODE[code][0] if code in _BY_CODE else READING


def question_of(code: str) -> str:
    """The question that settles an open finding."""
    return _BY_CODE[code][1] if code in _BY_CODE else "What does this part of the study mean?"
