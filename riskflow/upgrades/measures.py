"""Further measures across a study: the cheapest set that is enough, the best within a budget, and each one's worth."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from riskflow.faulttree.events import Floats
from riskflow.lopa.scenarios import analyse, with_sif
from riskflow.notation import listing
from riskflow.results.designs import MeasureChoice, MeasureOutcome, Selection, Worth
from riskflow.results.lopa import ScenarioResult
from riskflow.sil.calculation import Calculation
from riskflow.sil_bands import within
from riskflow.study.model import Study
from riskflow.trace.dependence import dependence
from riskflow.trace.equipment import Tags
from riskflow.upgrades.costs import annuity
from riskflow.upgrades.knapsack import Answer, Chosen, Knapsack
from riskflow.upgrades.solvers.cross_entropy import cross_entropy
from riskflow.upgrades.solvers.settings import SolverSettings


class _Sum(NamedTuple):
    """A scenario under one criterion. A term of several causes is cut only by a measure against them all."""

    scenario: ScenarioResult
    category: str | None
    limit: float | None
    terms: dict[tuple[str, ...], float]

    @property
    def governs(self) -> bool:
        return self.category == (self.scenario.dependence or self.scenario).category


def _sums(study: Study, scenario: ScenarioResult) -> Iterator[_Sum]:
    """A scenario's frequency as a sum of terms, for each of its criteria, with today's SIF in place.

    A SIF that has no figure gets no credit.
    """
    without, left, joint = scenario.frequency_without_sif, scenario.frequency_with_sif, scenario.dependence
    is_rate = scenario.sif and left is not None and not study.sifs[scenario.sif].low_demand
    limits = {c.category: c.tolerable_frequency for c in scenario.criteria[::-1]} | {
        scenario.category: scenario.tolerable_frequency
    }
    for category, limit in limits.items():
        terms: dict[tuple[str, ...], float] = {}
        if is_rate and left is not None:
            share = next(
                (c.mitigation for c in scenario.criteria if c.category == category), scenario.mitigation
            )
            terms[tuple(cause.name for cause in scenario.causes)] = left * share / scenario.mitigation
        for number, cause in enumerate(() if is_rate else scenario.causes):
            credit = math.prod(layer.pfd for layer in cause.layers if layer.counts_for(category))
            term = (cause.frequency or 0.0) * credit * (left / without if without and left is not None else 1)
            if joint and (category or "") in joint.by_cause:
                term = max(term, joint.by_cause[category or ""][number])
            terms[cause.name,] = term
        yield _Sum(scenario, category, limit, terms)


def _joined_sums(study: Study, scenario: ScenarioResult, tags: Tags) -> Iterator[_Sum]:
    """The sums of a scenario whose causes have different SIFs, each cause credited with its own."""
    parts = [x for part in _parts(study, scenario, tags) for x in _sums(study, part)]
    for whole in _sums(study, scenario):
        own = (part.terms for part in parts if part.category == whole.category)
        yield whole._replace(terms={causes: term for terms in own for causes, term in terms.items()})


def _parts(study: Study, scenario: ScenarioResult, tags: Tags) -> Iterator[ScenarioResult]:
    entered = study.scenarios[scenario.id]
    gates = {cause.gate: cause.frequency for cause in scenario.causes if cause.gate}
    for name in dict.fromkeys(cause.sif for cause in entered.causes):
        own = replace(entered, sif=name, causes=tuple(x for x in entered.causes if x.sif == name))
        low_demand = not name or study.sifs[name].low_demand
        part = tags.completed(analyse(own, gates, low_demand))
        if name:
            part = with_sif(
                part, Calculation(study, study.sifs[name]).conservative_failure_measure, low_demand
            )
        sharings = tags.sharings(part)
        yield replace(part, dependence=dependence(study, part, sharings, tags)) if sharings else part


class _Chooser:
    def __init__(self, study: Study, scenarios: Sequence[ScenarioResult]) -> None:
        self._study, self._measures = study, study.choices.measures
        tags = Tags(study)
        self.sums = [
            item
            for x in scenarios
            for item in (_joined_sums(study, x, tags) if x.sifs and not x.sif else _sums(study, x))
        ]
        losses = [study.scenarios[scenario.id].loss for scenario in scenarios]
        self.in_money = None not in losses
        places = [(n, item, causes) for n, item in enumerate(self.sums) for causes in item.terms]
        self._members = np.arange(len(self.sums))[:, None] == np.array([n for n, _, _ in places], int)
        self._counted = np.array([item.governs for _, item, _ in places], float)
        inverse = np.array([1 / item.limit if item.limit else 0.0 for item in self.sums])
        weights = [
            study.scenarios[item.scenario.id].loss if self.in_money else inverse[n] for n, item, _ in places
        ]
        groups = list(dict.fromkeys(measure.group for measure in self._measures if measure.group))
        effects = [
            [
                -math.log(max(m.effects.get((item.scenario.id, name), 1.0) for name in causes))
                for _, item, causes in places
            ]
            for m in self._measures
        ]
        self.knapsack = Knapsack(
            costs=np.array([measure.cost for measure in self._measures]),
            effects=np.array(effects).reshape(len(effects), len(places)),
            terms=np.array([item.terms[causes] for _, item, causes in places]),
            shares=self._members * inverse[:, None],
            weights=np.array(weights, float) * self._counted,
            groups=np.array([[m.group == group for m in self._measures] for group in groups], float).reshape(
                -1, len(effects)
            ),
        )

    def risk(self, chosen: Chosen) -> float:
        return float(self.knapsack.weights @ self.knapsack.left(chosen))

    def selection(self, answer: Answer) -> Selection | None:
        if (chosen := answer.chosen) is None:
            return None
        before, after = (self._members @ terms for terms in (self.knapsack.terms, self.knapsack.left(chosen)))
        outcomes = tuple(
            MeasureOutcome(
                item.scenario.id,
                item.category,
                item.limit,
                old,
                new,
                within(new, item.limit) if item.limit else None,
            )
            for item, old, new in zip(self.sums, before.tolist(), after.tolist(), strict=True)
        )
        names = tuple(measure.id for measure, taken in zip(self._measures, chosen, strict=True) if taken)
        cost, meets = (
            float(self.knapsack.costs @ chosen),
            all(item.tolerable is not False for item in outcomes),
        )
        return Selection(names, cost, self.risk(chosen), outcomes, meets, answer.solver, answer.is_proved)

    def by_cross_entropy(self, settings: SolverSettings, exact: Answer) -> Answer:
        sack = self.knapsack

        def evaluate(genes: Floats) -> tuple[Floats, Floats]:
            excess = np.log(np.maximum(1, sack.left(genes) @ sack.shares.T / (1 + 1e-12))).sum(axis=1)
            return (genes @ sack.costs)[:, None], excess + 100 * np.maximum(0, genes @ sack.groups.T - 1).sum(
                axis=1
            )

        chosen = cross_entropy(evaluate, [2] * len(sack.costs), settings.seed, **settings.parameters)[0] > 0
        if not (sack.meets(chosen) and sack.is_allowed(chosen)):
            return Answer(None, settings.solver, is_proved=False)
        is_best = (
            exact.chosen is not None
            and exact.is_proved
            and within(float(sack.costs @ chosen), float(sack.costs @ exact.chosen))
        )
        return Answer(chosen, settings.solver, is_best)

    def worth(self, base: Chosen) -> Iterator[Worth]:
        money, sack = self._study.settings.economics, self.knapsack
        for number, measure in enumerate(self._measures):
            without = base & ~(
                sack.groups[sack.groups[:, number] > 0].any(axis=0)
            )  # it would replace its rival
            without[number] = False
            gain = sack.left(without) * -np.expm1(-sack.effects[number])
            events, loss = float(self._counted @ gain), float(sack.weights @ gain)
            per_event = _ratio(measure.cost, events * money.life) if money.life else None
            benefit = (
                loss * annuity(money.discount_rate, money.life) if money.life and self.in_money else None
            )
            factor = None if benefit is None else _ratio(measure.cost, benefit)
            source = str(measure.origin)
            yield Worth(
                measure.id,
                measure.description,
                measure.cost,
                bool(base[number]),
                events,
                per_event,
                factor,
                source,
            )


def _ratio(cost: float, gain: float) -> float:
    return cost / gain if gain else math.inf


def choose(study: Study, scenarios: Sequence[ScenarioResult], settings: SolverSettings) -> MeasureChoice:
    """The cheapest set of measures that meets every limit, the best within budget, and each one's worth."""
    known = [scenario for scenario in scenarios if scenario.frequency_without_sif is not None]
    chooser, budget = _Chooser(study, known), study.settings.economics.measures_budget
    sack, notes = chooser.knapsack, []
    exact = answer = sack.cheapest()
    if settings.solver == "cross-entropy":
        answer = chooser.by_cross_entropy(settings, exact)
        if exact.chosen is not None and not answer.is_proved:
            notes.append(f"The exact answer costs {sack.costs @ exact.chosen:,.0f}.")
    if exact.chosen is None:
        everything = sack.shares @ sack.left(np.ones(len(sack.costs)))
        beyond = dict.fromkeys(
            item.scenario.id
            for item, share in zip(chooser.sums, everything, strict=True)
            if not within(share, 1)
        )
        notes.append(
            "No set of these measures meets every limit."
            if exact.is_proved
            else "The search stopped with no set found."
        )
        notes += [f"Even with all of them, the TMEL is not met for {listing(beyond)}."] if beyond else []
    if unjudged := [
        s.id for s in scenarios if s.frequency_without_sif is None or s.tolerable_frequency is None
    ]:
        notes.append(f"No limit could be applied to {listing(unjudged)}, for lack of data.")
    nothing = np.zeros(len(sack.costs), bool)
    return MeasureChoice(
        risk_unit="loss a year" if chooser.in_money else "times the tolerable frequency, summed",
        risk=chooser.risk(nothing),
        budget=budget,
        cheapest=chooser.selection(answer),
        within_budget=None if budget is None else chooser.selection(sack.safest(budget)),
        worth=tuple(chooser.worth(nothing if answer.chosen is None else answer.chosen)),
        notes=tuple(notes),
    )
