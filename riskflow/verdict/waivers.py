"""Which findings the Waivers table accepts."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from riskflow.results.finding_codes import CODES, new_finding
from riskflow.results.findings import Finding
from riskflow.study.approvals import held_back_by
from riskflow.study.dates import possible_days
from riskflow.study.lists import is_stated, split_list
from riskflow.study.model import Waiver
from riskflow.study.names import tag_key, word_key

_EVERYTHING = frozenset({"", "all", "any", "everything", "allsifs", "tous", "alle"})
_NEVER = frozenset(word_key(name) for name, code in CODES.items() if not code.can_be_waived)
_NOT_IN_FORCE = re.compile(
    r"(?i)(?:rejected|refused|withdrawn|revoked|expired|lapsed|superseded|cancel+ed|not approved|draft|pending)\b"
)
_EXPIRY = re.compile(r"(?i)expir|\buntil\b|valid to|end date")


class Waivers:
    """The waivers that hold, by the findings that they name."""

    def __init__(self, waivers: Sequence[Waiver], date: str | None) -> None:
        self._date = date or ""  # of the study
        self._waivers, self._used = waivers, set[int]()
        self._by_key: dict[tuple[str, str], list[int]] = {}
        for number, waiver in enumerate(waivers):
            for subject in (
                () if _fault_in(waiver, self._date) else (waiver.subject, *split_list(waiver.subject))
            ):
                self._by_key.setdefault((word_key(waiver.code), tag_key(subject)), []).append(number)

    def applied(self, finding: Finding) -> Finding:
        """The finding, marked as waived if it is."""
        # A waiver for one SIF must not clear an error that concerns others too.
        subjects = (finding.subject, *finding.tags, *(finding.sifs if len(finding.sifs) == 1 else ()))
        keys = [(word_key(finding.code), tag_key(subject)) for subject in subjects] if self._by_key else []
        numbers = [number for key in keys for number in self._by_key.get(key, ())]
        if not numbers:
            return finding
        self._used.update(numbers)
        waiver = self._waivers[numbers[0]]
        return replace(
            finding, waived=True, waiver_reason=waiver.reason, waiver_approved_by=waiver.approved_by
        )

    def idle(self) -> Iterator[Finding]:
        """A finding for each waiver that is void, or that has matched nothing."""
        for number, waiver in enumerate(self._waivers):
            if fault := _fault_in(waiver, self._date):
                field, reason, remedy = fault
                message = f'The waiver of "{waiver.code}" is void: {reason}.'
                yield new_finding("void-waiver", waiver.subject, message, remedy, waiver.origin.of(field))
            elif number not in self._used:
                message = f'No finding has the code "{waiver.code}" and this subject.'
                remedy = "Copy both from the list of findings, or delete the waiver."
                yield new_finding("unused-waiver", waiver.subject, message, remedy, waiver.origin.of("code"))


def _fault_in(waiver: Waiver, date: str) -> tuple[str, str, str] | None:
    """The field that makes a waiver void, why, and the remedy. None if the waiver holds."""
    if word_key(waiver.code) in _NEVER:
        return (
            "code",
            "this finding cannot be waived",
            "Resolve the finding, and delete the waiver.",
        )
    if any(word_key(subject) in _EVERYTHING for subject in (waiver.subject, *split_list(waiver.subject))):
        return "subject", "it names no subject", "List the SIFs, scenarios or tags that it is for."
    if not is_stated(waiver.approved_by):
        return "approved_by", "it has no approver", "Fill in Approved by."
    for header, text in waiver.origin.extra.items():
        expiry = possible_days(text) if _EXPIRY.search(header) else []
        today = possible_days(date) if expiry else []
        if _NOT_IN_FORCE.match(text) or (today and expiry[0] < today[-1]):
            return "code", f'its {header} is "{text}"', "Have it approved again, or delete it."
        if expiry and not today:
            reason = f'its {header} is "{text}", and the study has no Date to compare that with'
            return "code", reason, 'Add the key "Date" to the Study table.'
    if said := held_back_by(waiver.origin.extra, is_a_change=False):
        return "code", f'its {said[0]} is "{said[1]}"', "Have it approved, or delete it."
    if not is_stated(waiver.reason):
        return "reason", "it gives no reason", "Say why the finding is accepted."
    return None
