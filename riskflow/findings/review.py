"""Runs every rule, applies the waivers and groups the repeats. No finding changes a figure."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from riskflow.findings import consequence_rules, lopa_rules, sif_rules, study_rules, tag_rules
from riskflow.findings.context import Audit
from riskflow.findings.own_results import differences
from riskflow.notation import listing
from riskflow.results.findings import Case, Comparison, Finding
from riskflow.study.lists import split_list
from riskflow.study.model import Waiver
from riskflow.study.names import tag_key, word_key

_LEVELS = ("error", "warning", "note")
MOST_APART = 10  # more of one kind become one finding


def review(audit: Audit, own_results: Sequence[Comparison]) -> list[Finding]:
    """Every finding by itself, the gravest first."""
    found = [x for rule in sif_rules.RULES for function in audit.functions.values() for x in rule(function)]
    found += [x for rule in lopa_rules.RULES for lopa in audit.lopas for x in rule(lopa, audit)]
    found += [
        x for rule in (*tag_rules.RULES, *consequence_rules.RULES, *study_rules.RULES) for x in rule(audit)
    ]
    found += differences(own_results)
    judged = _waived(list(dict.fromkeys(found)), audit.study.waivers)
    return sorted(judged, key=lambda finding: (finding.waived, _LEVELS.index(finding.level)))


def _waived(findings: Sequence[Finding], waivers: Sequence[Waiver]) -> Iterator[Finding]:
    by_key: dict[tuple[str, str], int] = {}
    for number, waiver in enumerate(waivers):
        for subject in (waiver.subject, *split_list(waiver.subject)):
            by_key.setdefault((word_key(waiver.code), "all" if subject == "*" else tag_key(subject)), number)
    used = set()
    for finding in findings:
        # A waiver for one SIF must not clear an error that concerns others too.
        subjects = (finding.subject, *finding.tags, *(finding.sifs if len(finding.sifs) == 1 else ()), "all")
        keys = [(word_key(finding.code), tag_key(subject)) for subject in subjects] if by_key else []
        if numbers := [by_key[key] for key in keys if key in by_key]:
            used.update(numbers)
            waiver = waivers[numbers[0]]
            finding = replace(
                finding, waived=True, waiver_reason=waiver.reason, waiver_approved_by=waiver.approved_by
            )
        yield finding
    for number, waiver in enumerate(waivers):
        if number not in used:
            message = f'No finding has the code "{waiver.code}" and this subject.'
            remedy = "Copy both from the list of findings, or delete the waiver."
            yield Finding(
                "unused-waiver", "warning", waiver.subject, message, remedy, waiver.origin.of("code")
            )


def grouped(findings: Sequence[Finding]) -> Iterator[Finding]:
    kinds: dict[tuple[object, ...], list[Finding]] = defaultdict(list)
    for x in findings:
        kinds[x.code, x.level, x.remedy, x.waiver_reason, x.waiver_approved_by].append(x)
    for alike in kinds.values():
        cases = tuple(Case(x.subject, x.message, x.source) for x in alike)
        if len(alike) <= MOST_APART:
            yield from (replace(x, cases=(case,)) for x, case in zip(alike, cases, strict=True))
            continue
        yield replace(
            alike[0],
            subject=listing(dict.fromkeys(x.subject for x in alike), most=6),
            message=f"{len(alike):,} cases. The first, {alike[0].subject}: {alike[0].message}",
            sifs=tuple(dict.fromkeys(sif for x in alike for sif in x.sifs)),
            tags=tuple(dict.fromkeys(tag for x in alike for tag in x.tags)),
            cases=cases,
        )
