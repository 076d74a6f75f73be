"""What a pass needs. A SIF passes only once each of these has its evidence."""

from collections.abc import Iterable

from riskflow.results.sifs import Condition, Verdict

REQUIREMENT, WHOLE, READING, DATA, INDEPENDENCE, LIMITS = (
    "requirement",
    "whole",
    "reading",
    "data",
    "independence",
    "limits",
)
NAMES = {
    REQUIREMENT: "The target is established",
    WHOLE: "The SIF is completely defined",
    READING: "The inputs are unambiguous",
    DATA: "The failure data are credible",
    INDEPENDENCE: "The SIF is independent",
    LIMITS: "The SIF meets its requirements",
}


def verdict_of(conditions: Iterable[Condition]) -> Verdict:
    """Fail if one is missed, pass if every one is met, and otherwise incomplete."""
    statuses = {condition.id: condition.status for condition in conditions}
    if "missed" in statuses.values():
        return "fail"
    return "pass" if all(statuses.get(name) == "met" for name in NAMES) else "incomplete"
