"""Study to Results: the whole workflow."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields, replace
from functools import cache
from hashlib import sha256
from typing import Any

from riskflow.assessment.outlook import with_outlook
from riskflow.assessment.sifs import Task, begun, solved_tree
from riskflow.consequences.analysis import Following, Upgraded
from riskflow.errors import Problem, StudyError, refusal
from riskflow.faulttree.engine.budget import size_limit
from riskflow.faulttree.result import top_only
from riskflow.findings.actions import actions
from riskflow.findings.context import Audit, Function, Lopa
from riskflow.findings.own_results import compare_own_results, with_risks
from riskflow.findings.review import grouped, in_order, review
from riskflow.hazards.fmea import failure_modes
from riskflow.hazards.ranking import Ranking
from riskflow.hazards.residual import hazards
from riskflow.lopa.demand import demand_rate, frequency_without
from riskflow.lopa.other_methods import other_methods
from riskflow.lopa.scenarios import analyse, with_sif
from riskflow.lopa.several_sifs import joined, parts_of
from riskflow.lopa.sums import stated_sums
from riskflow.results.designs import Optimization
from riskflow.results.lopa import ScenarioResult
from riskflow.results.sifs import SifResult
from riskflow.results.study import About, InputFile, Kept, Results
from riskflow.runtime.gc_tuning import rare_collection
from riskflow.runtime.progress import counted, stage
from riskflow.sil.calculation import MEAN_VALUES, TIME_DEPENDENT, Calculation
from riskflow.sil.closed_form import is_separate
from riskflow.sil.drawn_trees import tops_of
from riskflow.sil.requirement import requirement
from riskflow.sil.trees import Tree
from riskflow.sil.worked_steps import device_result
from riskflow.study.assemblies import assembled
from riskflow.study.model import Credit, Scenario, Study
from riskflow.study.origin import Origin
from riskflow.trace.dependence import dependence
from riskflow.trace.equipment import Tags
from riskflow.trace.graph import register, study_graph, traces
from riskflow.upgrades.applied import with_recommended
from riskflow.upgrades.measures import choose
from riskflow.upgrades.optimization import search as search_designs
from riskflow.upgrades.solvers.settings import EXACT, Settings
from riskflow.verdict.judgement import Judgement
from riskflow.version import __version__


@rare_collection()
@stage("Assessing")
def assess(study: Study) -> Results:
    tops = tops_of(study)
    drawn = [top for top in tops if top not in study.sifs or top in study.gates]
    trees = {top: solved_tree(study, top) for top in counted("Solving fault trees", drawn, len(drawn))}
    gates = {top: tree.frequency for top, tree in trees.items()}
    ranking, tags = Ranking(study, gates), Tags(study)
    hazop = {entry.id: ranking.entry(entry) for entry in study.hazop}
    entered = _parts(study, gates)
    parts = [tags.completed(_analyse(study, part, gates)) for part in entered]
    functions = _functions(study, entered, parts, gates)
    with begun(study, [Task(name, x.required, x.scenarios) for name, x in functions.items()]) as verified:
        lopas = [_completed(study, *pair, functions, tags) for pair in zip(entered, parts, strict=True)]
        scenarios = _wholes(study, lopas, gates, functions)
        left = tuple(hazards(ranking, list(hazop.values()), scenarios))
        matrix = ranking.matrix(list(hazop.values()), left)
        following = Following(study, ranking, tags, scenarios)
        outcomes = tuple(following.outcomes.values())
        after = following.trees(), following.nets(), outcomes
        audit = Audit(study, matrix, hazop, scenarios, functions, lopas, gates, tags, ranking, *after)
        compared = list(compare_own_results(audit))
        found = review(audit, compared)
        done = list(counted("Verifying safety functions", verified, len(functions)))
    figures = [_with_totals(x, functions[x.id], tags) for x, _ in done]
    judgement = Judgement(audit, found, figures, (item.comparison for item in compared))
    sifs = tuple(with_outlook(study, x, judgement) for x in judgement.sifs.values())
    findings = in_order(list(judgement.findings()))
    trees |= {tree.top: tree for _, tree in done if tree}
    upgraded = Upgraded(*with_recommended(study, sifs)) if outcomes else None
    settings = {field.name: getattr(study.settings, field.name) for field in fields(About)[1:]}
    name = next(iter(study.files)).rpartition(".")[0] if len(study.files) == 1 else "Untitled study"
    results = Results(
        version=__version__,
        study=About(name, **settings),
        inputs=tuple(InputFile(file, sha256(content).hexdigest()) for file, content in study.files.items()),
        passed_over={name: why for name, why in study.passed_over.items() if "!" in name},
        kept=tuple(Kept(name, text, str(o)) for o in _origins(study) for name, text in o.extra.items()),
        matrix=matrix,
        hazop=tuple(hazop.values()),
        trees=tuple(map(trees.__getitem__, tops)),
        scenarios=tuple(scenarios),
        devices=tuple(map(device_result, study.devices.values())),
        sifs=sifs,
        findings=tuple(grouped(findings)),
        fmea=failure_modes(study),
        hazards=left,
        currency=study.settings.economics.currency,
        event_trees=following.trees(upgraded),
        nets=following.nets(upgraded),
        outcomes=outcomes,
        reading=study.reading,
        own_results=tuple(with_risks(compared, findings)),
        files=dict(study.files),
        style=dict(study.style),
    )
    graph = study_graph(results)
    return replace(
        results,
        trace=tuple(traces(graph)),
        equipment=tuple(register(graph, results)),
        actions=actions(results),
    )


def optimize(study: Study, only: Sequence[str] = (), seed: int | None = None, **search: Any) -> Results:
    """The assessment, with a search for each SIF named or else each that has Options, and a choice of Measures."""
    settings = Settings(seed=study.settings.seed if seed is None else seed, **search)
    results = assess(study)
    gates = {tree.top: tree.frequency for tree in results.trees}
    entered, tags = _parts(study, gates), Tags(study)
    functions = _functions(
        study, entered, [tags.completed(_analyse(study, x, gates)) for x in entered], gates
    )
    ready = [
        name for name, f in functions.items() if f.calculation.groups and f.calculation.measure is not None
    ]
    names = list(
        only or dict.fromkeys(sif for sif, _ in study.choices.options) or ready * (not study.choices.measures)
    )
    remedy = "It takes Subsystems rows with all their data, or a Measures table."
    if unready := [name for name in names if name not in ready]:
        raise StudyError(
            Problem(study.name, f'there is no SIF "{name}" that can be optimised.', remedy)
            for name in unready
        )
    if not (names or study.choices.measures):
        raise refusal(study.name, "there is nothing to optimise.", remedy)
    chosen = counted("Searching designs", map(functions.__getitem__, names), len(names))
    found = [search_designs(_buildable(x.calculation), x.required, settings) for x in chosen]
    optimization = Optimization(
        solver=settings.solver,
        seed=None if settings.solver == EXACT else settings.seed,
        designs=tuple(design for _, designs in found for design in designs),
        searches=tuple(summary for summary, _ in found),
        measures=choose(study, results.scenarios, settings) if study.choices.measures else None,
        arguments={**vars(settings), "sifs": tuple(only)},
    )
    return replace(results, optimization=optimization)


def _buildable(calculation: Calculation) -> Calculation:
    """With each assembly as one subsystem."""
    whole = assembled(calculation.study, calculation.sif)
    return calculation if whole is calculation.sif else Calculation(calculation.study, whole)


def _analyse(study: Study, scenario: Scenario, gates: Mapping[str, float | None]) -> ScenarioResult:
    return analyse(scenario, gates, not scenario.sif or study.sifs[scenario.sif].low_demand)


def _parts(
    study: Study, gates: Mapping[str, float | None], scenarios: Iterable[Scenario] | None = None
) -> list[Scenario]:
    """These scenarios or else the study's, with each that has several SIFs taken apart."""

    @cache
    def achieved(name: str) -> float | None:
        return Calculation(study, study.sifs[name]).surest_measure

    wholes = study.scenarios.values() if scenarios is None else scenarios
    return [part for whole in wholes for part in parts_of(whole, study.sifs, gates, achieved)]


def _wholes(
    study: Study, lopas: Sequence[Lopa], gates: Mapping[str, float | None], functions: Mapping[str, Function]
) -> list[ScenarioResult]:
    parts: dict[str, list[ScenarioResult]] = defaultdict(list)
    for lopa in lopas:
        parts[lopa.result.id].append(lopa.result)
    return [
        joined(
            study.scenarios[name], own, study.sifs, gates, lambda x: functions[x].calculation.surest_measure
        )
        if len(own) > 1
        else own[0]
        for name, own in parts.items()
    ]


def _functions(
    study: Study,
    entered: Sequence[Scenario],
    scenarios: Sequence[ScenarioResult],
    gates: Mapping[str, float | None],
) -> dict[str, Function]:
    protected, called_on, sums = (defaultdict[str | None, list[ScenarioResult]](list) for _ in range(3))
    for part, scenario in zip(entered, scenarios, strict=True):
        protected[scenario.sif].append(scenario)
        for name in {part.sif, *part.layer_sifs}:
            called_on[name].append(scenario)
    for part in _parts(study, gates, stated_sums(study)):
        sums[part.sif].append(_analyse(study, part, gates))
    credits: dict[str, list[Credit]] = defaultdict(list)
    for credit in study.credits:
        credits[credit.sif].append(credit)
    functions = {}
    for name, sif in study.sifs.items():
        required = requirement(sif, protected[name], credits[name], sums[name])
        tops = {cause.gate for item in protected[name] for cause in item.causes if cause.gate}
        if tops and study.settings.method == MEAN_VALUES:  # which flatters the causes' trees too
            exact = {top: top_only(Tree(study, top).solver(), TIME_DEPENDENT).frequency for top in tops}
            again = [_analyse(study, item, exact) for item in entered if item.sif == name]
            required = replace(required, exact=requirement(sif, again, credits[name], sums[name]))
        calculation = Calculation(study, sif, is_separate=is_separate(sif.subsystems))
        functions[name] = Function(calculation, required, protected[name], demand_rate(name, called_on[name]))
    return functions


def _with_totals(result: SifResult, function: Function, tags: Tags) -> SifResult:
    """With its tags, and its demand and risk summed over its scenarios."""
    without = frequency_without(function.scenarios)
    left = None if without is None or result.pfd is None or result.mode != "low" else without * result.pfd
    return replace(
        result,
        tags=tuple(tags.under(result.id).values()),
        demand_rate=function.demand_rate,
        residual_frequency=left,
    )


def _completed(
    study: Study, entered: Scenario, scenario: ScenarioResult, functions: Mapping[str, Function], tags: Tags
) -> Lopa:
    sharings = tags.sharings(scenario)
    if scenario.sif:
        calculation = functions[scenario.sif].calculation
        scenario = with_sif(scenario, calculation.measure, calculation.sif.low_demand)
    with size_limit(scenario.id, entered.origin):
        joint = dependence(study, scenario, sharings, tags) if sharings else None
    result = replace(scenario, dependence=joint, other_methods=tuple(other_methods(study, entered, scenario)))
    return Lopa(entered, result, sharings)


def _origins(study: Study) -> Iterator[Origin]:
    yield from (cause.origin for scenario in study.scenarios.values() for cause in scenario.causes)
    yield from (row.origin for sif in study.sifs.values() for row in sif.subsystems)
    for records in (study.devices, study.sifs, study.gates, study.events):
        yield from (record.origin for record in records.values())
    yield from (record.origin for record in study.hazop)
    yield from (record.origin for record in study.criteria)
    yield from (record.origin for record in study.fmea)
    yield from study.consequences.origins()
