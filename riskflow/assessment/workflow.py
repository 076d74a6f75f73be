"""The steps of an assessment, in order, from a Study to its Results."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, replace
from hashlib import sha256
from typing import NamedTuple

from riskflow.assessment.cause_effect import cause_and_effect
from riskflow.assessment.outlook import with_outlook
from riskflow.assessment.parallel import verify_in_parallel
from riskflow.assessment.proof_test_sheets import proof_test_sheets
from riskflow.assessment.requirements import SifRequirements, derive_requirements
from riskflow.assessment.scenarios import complete_scenarios, whole_scenarios
from riskflow.assessment.sifs import solved_tree, with_totals
from riskflow.consequences.analysis import ConsequenceAnalysis, UpgradedStudy
from riskflow.findings.actions import actions
from riskflow.findings.context import StudyContext
from riskflow.findings.own_results import compare_own_results, with_risks
from riskflow.findings.review import grouped, in_order, review
from riskflow.hazards.fmea import failure_modes
from riskflow.hazards.ranking import Ranking
from riskflow.hazards.residual import hazards
from riskflow.operations.site import Site
from riskflow.results.findings import Comparison, Finding
from riskflow.results.lopa import RiskCriterion
from riskflow.results.sifs import SifResult
from riskflow.results.study import About, InputFile, Kept, Reference, Results, Revision
from riskflow.results.trees import TreeResult
from riskflow.runtime.gc_tuning import reduced_gc
from riskflow.runtime.progress import counted, stage
from riskflow.sil.closed_form import group_cache
from riskflow.sil.drawn_trees import tops_of
from riskflow.sil.worked_steps import device_result
from riskflow.study.library import LIBRARY_ROWS
from riskflow.study.model import Study
from riskflow.study.origin import Origin
from riskflow.tables.general import ANSWERS_FILE
from riskflow.trace.graph import register, study_graph, traces
from riskflow.upgrades.applied import with_recommended
from riskflow.verdict.judgement import Judgement
from riskflow.version import __version__


class Assessed(NamedTuple):
    """A study's results, with what it takes to try a SIF again. With no site records, `site` is None."""

    results: Results
    context: StudyContext
    judgement: Judgement
    site: Site | None


def assess(study: Study) -> Results:
    """Every figure, finding and verdict of a study.

    Raises StudyError for a tree or a net that cannot be solved.
    """
    return assess_in_full(study).results


@reduced_gc()
@group_cache()
@stage("Assessing")
def assess_in_full(study: Study) -> Assessed:
    """The results that `assess` gives, with the calculations behind them."""
    drawn = _solve_drawn_trees(study)
    requirements = derive_requirements(study, {top: tree.frequency for top, tree in drawn.items()})
    with verify_in_parallel(study, requirements.sifs) as pending:
        context, consequences = _analyse_scenarios(study, requirements)
        compared = list(compare_own_results(context))
        doubts = review(context, compared)
        verified = list(counted("Verifying safety functions", pending, len(study.sifs)))
    figures = [with_totals(x.result, context.sifs[x.result.id], context.tags) for x in verified]
    judgement = Judgement(context, doubts, figures, [item.comparison for item in compared])
    sifs = tuple(with_outlook(study, x, judgement) for x in judgement.sifs.values())
    findings = in_order(list(judgement.findings()))
    site = Site(context, judgement, study.records) if study.records and study.sifs else None
    trees = drawn | {x.tree.top: x.tree for x in verified if x.tree}
    results = _results(context, consequences, trees, sifs, findings, tuple(with_risks(compared, findings)))
    results = replace(results, operations=site.operations() if site else None)
    return Assessed(_with_traceability(results, study), context, judgement, site)


def _solve_drawn_trees(study: Study) -> dict[str, TreeResult]:
    tops = [top for top in tops_of(study) if top not in study.sifs or top in study.gates]
    return {top: solved_tree(study, top) for top in counted("Solving fault trees", tops, len(tops))}


def _analyse_scenarios(
    study: Study, requirements: SifRequirements
) -> tuple[StudyContext, ConsequenceAnalysis]:
    """The HAZOP ranked, each scenario with its SIFs in place, and what follows a release."""
    ranking, tags = Ranking(study, requirements.gates), requirements.tags
    hazop = {entry.id: ranking.entry(entry) for entry in study.hazop}
    parts = complete_scenarios(study, requirements)
    scenarios = whole_scenarios(study, parts, requirements)
    residual = tuple(hazards(ranking, list(hazop.values()), scenarios))
    consequences = ConsequenceAnalysis(study, ranking, tags, scenarios)
    context = StudyContext(
        study=study,
        matrix=ranking.matrix(list(hazop.values()), residual),
        hazop=hazop,
        hazards=residual,
        scenarios=scenarios,
        sifs=requirements.sifs,
        scenario_parts=parts,
        gates=requirements.gates,
        tags=tags,
        ranking=ranking,
        event_trees=consequences.trees(),
        nets=consequences.nets(),
        outcomes=tuple(consequences.outcomes.values()),
    )
    return context, consequences


def _results(
    context: StudyContext,
    consequences: ConsequenceAnalysis,
    trees: Mapping[str, TreeResult],
    sifs: tuple[SifResult, ...],
    findings: Sequence[Finding],
    own_results: tuple[Comparison, ...],
) -> Results:
    study = context.study
    upgraded = UpgradedStudy(*with_recommended(study, sifs)) if context.outcomes else None
    return Results(
        version=__version__,
        study=_about(study),
        inputs=tuple(InputFile(file, sha256(content).hexdigest()) for file, content in study.files.items()),
        passed_over={name: why for name, why in study.passed_over.items() if "!" in name},
        kept=tuple(Kept(name, text, str(o)) for o in _origins(study) for name, text in o.extra.items()),
        matrix=context.matrix,
        hazop=tuple(context.hazop.values()),
        trees=tuple(trees[top] for top in tops_of(study)),
        scenarios=tuple(context.scenarios),
        devices=tuple(map(device_result, study.devices.values())),
        sifs=sifs,
        findings=tuple(grouped(findings)),
        criteria=tuple(
            RiskCriterion(x.severity, x.category, x.tolerable_frequency, x.source) for x in study.criteria
        ),
        fmea=failure_modes(study),
        hazards=tuple(context.hazards),
        currency=study.settings.economics.currency,
        event_trees=consequences.trees(upgraded),
        nets=consequences.nets(upgraded),
        outcomes=tuple(context.outcomes),
        reading=study.reading,
        own_results=own_results,
        files=dict(study.files),
        style=dict(study.style),
        word_templates=study.word_templates,
        cause_and_effect=cause_and_effect(context, sifs, findings),
        proof_test_sheets=proof_test_sheets(context, sifs),
    )


def _about(study: Study) -> About:
    paperwork = study.paperwork
    settings = {
        x.name: getattr(study.settings, x.name) for x in fields(About) if hasattr(study.settings, x.name)
    }
    # A cover's values are only printed. Its date is not the one by which waivers expire.
    settings |= {
        **paperwork.cover,
        "scope": paperwork.scope,
        "references": tuple(Reference(**vars(x)) for x in paperwork.references),
        "revisions": tuple(Revision(**vars(x)) for x in paperwork.revisions),
    }
    files = [
        file for file in study.files if file not in ("actions.xlsx", ANSWERS_FILE, LIBRARY_ROWS)
    ] or list(study.files)
    name = files[0].rpartition(".")[0] if len(files) == 1 else paperwork.banner or "Untitled study"
    return About(name, **settings)


def _with_traceability(results: Results, study: Study) -> Results:
    graph = study_graph(results)
    return replace(
        results,
        trace=tuple(traces(graph)),
        equipment=tuple(register(graph, results)),
        actions=actions(results, study),
    )


def _origins(study: Study) -> Iterator[Origin]:
    yield from (cause.origin for scenario in study.scenarios.values() for cause in scenario.causes)
    yield from (row.origin for sif in study.sifs.values() for row in sif.subsystems)
    for records in (study.devices, study.sifs, study.gates, study.events):
        yield from (record.origin for record in records.values())
    yield from (record.origin for record in study.hazop)
    yield from (record.origin for record in study.criteria)
    yield from (record.origin for record in study.fmea)
    yield from study.consequences.origins()
