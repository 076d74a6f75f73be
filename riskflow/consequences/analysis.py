"""A study's event trees, nets and outcomes, each outcome with its frequencies and its places on the matrix."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from riskflow.consequences.sequences import SolvedSequences, solve
from riskflow.consequences.severity import assess_outcome
from riskflow.errors import Problem, StudyError
from riskflow.faulttree.engine.budget import size_limit
from riskflow.hazards.ranking import Ranking
from riskflow.results import consequences as r
from riskflow.results.lopa import ScenarioResult
from riskflow.sil.calculation import total
from riskflow.study.consequences import EventTree, Net, Start, Step
from riskflow.study.model import Rating, Study
from riskflow.trace.equipment import Tags

DEAD_END = "Dead end, with no outcome"


class UpgradedStudy(NamedTuple):
    """The study with the recommended upgrades of these SIFs in place."""

    study: Study
    sifs: frozenset[str]


class _Cases(NamedTuple):
    without_sif: SolvedSequences
    with_sif: SolvedSequences
    upgraded: SolvedSequences | None


class ConsequenceAnalysis:
    """The solver of a study's event trees and Petri nets, with its assessed `outcomes`.

    The SIFs' upgrades are known only after the findings, which need the rest. So `trees` and `nets` run
    twice.
    """

    def __init__(
        self, study: Study, ranking: Ranking, tags: Tags, scenarios: Sequence[ScenarioResult]
    ) -> None:
        self._study, self._ranking, self._tags = study, ranking, tags
        self._scenarios = {scenario.id: scenario for scenario in scenarios}
        self._today: dict[object, tuple[SolvedSequences, SolvedSequences]] = {}
        self._nets = []
        problems: list[Problem] = []
        for net in study.consequences.nets:
            from riskflow.consequences.petri.analysis import analyse  # scipy is slow to load

            try:
                self._nets.append((net, *analyse(net, study.settings.seed)))
            except StudyError as error:
                problems += error.problems
        if problems:
            raise StudyError(problems)
        self.outcomes = {x.id: x for x in self._outcomes()}

    def _outcomes(self) -> Iterable[r.OutcomeResult]:
        study = self._study
        starts: dict[str, list[Start]] = {name: [] for name in study.consequences.outcomes}
        for tree in study.consequences.event_trees:
            for name in {
                way for step in tree.steps.values() for way in (step.then, step.otherwise)
            } & starts.keys():
                starts[name].append(tree.start)
        for net, result, chances in self._nets:
            reached = {x.outcome for x in result.places if x.outcome and x.most_tokens != 0}.union(*chances)
            for name in reached & starts.keys():
                starts[name] += [net.start] if net.start else []
        for outcome in study.consequences.outcomes.values():
            gates = {start.gate for start in starts[outcome.id] if start.gate}
            hazop = [*outcome.hazop, *(x.id for x in study.hazop if gates & {x.rating.gate, x.residual.gate})]
            scenarios = [
                *outcome.scenarios,
                *(start.scenario for start in starts[outcome.id] if start.scenario),
            ]
            for scenario in study.scenarios.values() if hazop or gates else ():
                if {*scenario.hazop} & {*hazop} or any(gates & {c.gate, c.event} for c in scenario.causes):
                    scenarios.append(scenario.id)
            hazop += [entry for name in scenarios for entry in study.scenarios[name].hazop]
            yield assess_outcome(outcome, self._ranking, [*dict.fromkeys(scenarios)], [*dict.fromkeys(hazop)])

    def trees(self, upgraded: UpgradedStudy | None = None) -> tuple[r.EventTreeResult, ...]:
        """Each event tree's result, with its endings' frequencies without SIFs, with them, and upgraded."""
        return tuple(self._tree(tree, upgraded) for tree in self._study.consequences.event_trees)

    def nets(self, upgraded: UpgradedStudy | None = None) -> tuple[r.NetResult, ...]:
        """Each Petri net's result, with its endings' frequencies without SIFs, with them, and upgraded."""
        results = []
        for net, result, chances in self._nets:
            start, cases = self._cases(net, net.start, {}, upgraded) if net.start else (None, None)
            rates = [case and case.frequency for case in cases or (None, None, None)]
            endings = tuple(
                self._ending(
                    names, share, interval, [None if x is None else x * share for x in rates], rates, start
                )
                for names, (share, interval) in chances.items()
            )
            results.append(replace(result, start=start, endings=endings))
        return tuple(results)

    def _cases(
        self, owner: EventTree | Net, start: Start, steps: Mapping[str, Step], upgraded: UpgradedStudy | None
    ) -> tuple[r.Initiator, _Cases]:
        study, scenario, key = self._study, self._scenarios.get(start.scenario or ""), (type(owner), owner.id)
        with size_limit(owner.id, owner.origin):
            if key not in self._today:
                today = solve(study, self._tags, start, scenario, steps)
                bare = (
                    solve(study, self._tags, start, scenario, steps, with_sifs=False) if today.sifs else today
                )
                self._today[key] = bare, today
            bare, today = self._today[key]
            changed = tuple(name for name in today.sifs if upgraded and name in upgraded.sifs)
            after = (
                solve(upgraded.study, Tags(upgraded.study), start, scenario, steps)
                if upgraded and changed
                else None
            )
        kind = "scenario" if start.scenario else "gate" if start.gate else "frequency"
        frequency = r.Frequencies(bare.frequency, today.frequency, after.frequency if after else None)
        notes = tuple(dict.fromkeys(today.assumptions))
        name = start.scenario or start.gate
        initiator = r.Initiator(name, kind, frequency, today.sifs, changed, today.method, notes, start.source)
        return initiator, _Cases(bare, today, after)

    def _tree(self, tree: EventTree, upgraded: UpgradedStudy | None) -> r.EventTreeResult:
        start, cases = self._cases(tree, tree.start, tree.steps, upgraded)
        endings = []
        for name in dict.fromkeys(sequence.outcome for sequence in cases.with_sif.sequences):
            sums = [
                case and total(x.frequency for x in case.sequences if x.outcome == name) for case in cases
            ]
            whole = cases.with_sif.frequency
            share = sums[1] / whole if whole and sums[1] is not None else None
            endings.append(self._ending((name,), share, None, sums, [], start))
        steps = tuple(
            r.StepResult(x.id, x.probability, x.gate, x.is_barrier, x.reference, x.origin.of("probability"))
            for x in tree.steps.values()
        )
        return r.EventTreeResult(
            tree.id,
            tree.description,
            start,
            steps,
            cases.with_sif.sequences,
            tuple(endings),
            str(tree.origin),
        )

    def _ending(
        self,
        names: tuple[str, ...],
        share: float | None,
        interval: tuple[float, float] | None,
        frequencies: Sequence[float | None],
        starts: Sequence[float | None],
        start: r.Initiator | None,
    ) -> r.Ending:
        """An ending with its severity, placed on the risk matrix for each case.

        A rare outcome may be missed by every history, so a simulated one is ranked at the top of its
        interval.
        """
        severity = self._ranking.gravest(self.outcomes[name].severity for name in names)
        ranked = [x and x * interval[1] for x in starts] if interval else frequencies
        placings = []
        for frequency, value in zip(frequencies, ranked, strict=True):
            _, likelihood, _, risk = self._ranking.place(Rating(severity, frequency=value or None))
            below = value if interval and not share else None
            placings.append(
                r.Placing(frequency, likelihood, risk, self._ranking.regions.get(risk or ""), below)
            )
        after = placings[2] if start and start.upgraded else None
        return r.Ending(
            " and ".join(names) or DEAD_END, names, share, interval, severity, placings[0], placings[1], after
        )
