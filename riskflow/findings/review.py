"""Runs every rule, and groups the repeats. No finding changes a figure."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from riskflow.findings import (
    answer_rules,
    cause_tree_rules,
    column_rules,
    connection_rules,
    consequence_rules,
    consistency_rules,
    credit_rules,
    criteria_rules,
    device_rules,
    empty_cells,
    event_rules,
    exposure_rules,
    failed_layer_rules,
    final_element_rules,
    gate_rules,
    hazop_rules,
    independence_rules,
    layer_column_rules,
    library_rules,
    limit_rules,
    link_rules,
    listed_tag_rules,
    listed_time_rules,
    lopa_comment_rules,
    lopa_rules,
    matrix_rules,
    rate_rules,
    requirement_rules,
    restatement_rules,
    sensor_rules,
    sif_comment_rules,
    sif_rules,
    study_rules,
    suitability_rules,
    supply_rules,
    tag_rules,
    target_rules,
    testing_rules,
    timing_rules,
    tree_rules,
    trip_action_rules,
    valve_comment_rules,
    vote_rules,
    withdrawal_rules,
)
from riskflow.findings.context import StudyContext
from riskflow.findings.doubts import Doubt, together
from riskflow.findings.own_results import Compared, differences
from riskflow.notation import listing
from riskflow.results.findings import Case, Finding

MOST_APART = 10  # more of one kind become one finding
_LEVELS = ("error", "warning", "note")
_OF_SIFS = (
    *sif_rules.RULES,
    *final_element_rules.RULES,
    *supply_rules.RULES,
    *matrix_rules.RULES,
    *rate_rules.RULES,
    *testing_rules.RULES,
    *empty_cells.RULES,
    *vote_rules.RULES,
    *sif_comment_rules.RULES,
    *valve_comment_rules.RULES,
    *device_rules.RULES,
    *column_rules.RULES,
    *answer_rules.RULES,
    *listed_time_rules.RULES,
    *requirement_rules.RULES,
    *target_rules.RULES,
    *limit_rules.RULES,
    *trip_action_rules.RULES,
    *sensor_rules.RULES,
    *connection_rules.RULES,
    *tree_rules.RULES,
    *gate_rules.RULES,
    *event_rules.RULES,
    *library_rules.RULES,
)
_OF_SCENARIOS = (
    *independence_rules.RULES,
    *connection_rules.SCENARIO_RULES,
    *failed_layer_rules.RULES,
    *lopa_rules.RULES,
    *credit_rules.RULES,
    *consistency_rules.RULES,
    *lopa_comment_rules.RULES,
    *layer_column_rules.RULES,
    *answer_rules.SCENARIO_RULES,
    *exposure_rules.RULES,
    *listed_tag_rules.RULES,
    *listed_time_rules.SCENARIO_RULES,
    *withdrawal_rules.RULES,
    *timing_rules.RULES,
    *hazop_rules.RULES,
    *suitability_rules.RULES,
    *library_rules.SCENARIO_RULES,
    *cause_tree_rules.RULES,
    *target_rules.SCENARIO_RULES,
)
_OF_THE_STUDY = (
    *criteria_rules.RULES,
    *target_rules.STUDY_RULES,
    *tag_rules.RULES,
    *consistency_rules.STUDY_RULES,
    *consequence_rules.RULES,
    *testing_rules.STUDY_RULES,
    *rate_rules.STUDY_RULES,
    *device_rules.STUDY_RULES,
    *library_rules.STUDY_RULES,
    *restatement_rules.RULES,
    *listed_time_rules.STUDY_RULES,
    *tree_rules.STUDY_RULES,
    *cause_tree_rules.STUDY_RULES,
    *link_rules.STUDY_RULES,
    *matrix_rules.STUDY_RULES,
    *study_rules.RULES,
)


def review(context: StudyContext, own_results: Sequence[Compared]) -> list[Finding | Doubt]:
    """The findings and doubts of every rule, without duplicates.

    An error that concerns a SIF becomes a doubt, even if it has no reading to try.
    """
    found: list[Finding | Doubt] = []
    found += [x for rule in _OF_SIFS for function in context.sifs.values() for x in rule(function)]
    found += [x for rule in _OF_SCENARIOS for lopa in context.scenario_parts for x in rule(lopa, context)]
    found += [x for rule in _OF_THE_STUDY for x in rule(context)]
    found += differences(own_results)
    distinct: dict[Finding, Finding | Doubt] = {}
    for item in found:
        if isinstance(item, Finding):
            distinct.setdefault(item, Doubt(item) if item.level == "error" and item.sifs else item)
        elif isinstance(first := distinct.setdefault(item.finding, item), Doubt) and first is not item:
            both = together(first.reading, item.reading) if first.reading and item.reading else None
            distinct[item.finding] = replace(first, reading=both)
    return list(distinct.values())


def in_order(findings: Sequence[Finding]) -> list[Finding]:
    """The findings sorted by level, errors first, with the waived ones last."""
    return sorted(findings, key=lambda finding: (finding.waived, _LEVELS.index(finding.level)))


def grouped(findings: Sequence[Finding]) -> Iterator[Finding]:
    """The findings with their cases. More than MOST_APART of one kind are merged into one."""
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
