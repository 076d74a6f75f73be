"""Upgrades for a drawn tree: an event tested more often, or replaced by a voted group."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import reduce

from riskflow.faulttree.importance import importance
from riskflow.methods import TIME_DEPENDENT
from riskflow.notation import MONTH, percent
from riskflow.results.sifs import Change, Upgrade
from riskflow.sil.calculation import Calculation
from riskflow.sil.parameters import BETA, Parameter
from riskflow.sil.requirement import Requirement
from riskflow.sil.sensitivity import margin
from riskflow.study.changes import Edits, can_be_voted, new_beta, with_event
from riskflow.study.model import Voting
from riskflow.upgrades.evaluation import evaluate_upgrade
from riskflow.upgrades.options import VOTINGS

TreePlan = Mapping[str, Edits]  # by event
_TRIED_EVENTS, _MOST_ROUNDS = 3, 8


class DrawnSearch:
    """The search for upgrades of a SIF that is given as a drawn fault tree.

    It is greedy, and so not exhaustive: each round takes the change that does most, until one is enough.
    """

    def __init__(self, today: Calculation, required: Requirement) -> None:
        self._today, self._required = today, required
        self.best = today
        self.shortfall = self._judged({}).reason

    def upgrades(self) -> list[Upgrade]:
        """The upgrades found that meet every requirement, the least change first.

        If there are none, `best` is the nearest design, and `shortfall` says what it misses.
        """
        plan: TreePlan = {}
        for _ in range(_MOST_ROUNDS):
            trials = [{**plan, name: edits} for name in self._suspects(plan) for edits in self._edits(name)]
            if not trials:
                break
            if enough := [self._trimmed(trial) for trial in trials if self._judged(trial).meets]:
                ranked = sorted(
                    {repr(sorted(trial.items())): trial for trial in enough}.values(), key=_effort
                )
                return [self._with_margins(trial) for trial in ranked]
            plan = min(trials, key=lambda trial: self._distance(self._variant(trial)))
            self.best, self.shortfall = self._variant(plan), self._judged(plan).reason
        return []

    def _variant(self, plan: TreePlan) -> Calculation:
        study = reduce(lambda study, name: with_event(study, name, plan[name]), plan, self._today.study)
        return Calculation(study, self._today.sif)

    def _weak(self, variant: Calculation) -> list[str]:
        needed = self._required.sil or 0
        return [
            x.place for x in variant.limits if x.sil_architecture is not None and x.sil_architecture < needed
        ]

    def _distance(self, variant: Calculation) -> tuple[int, float]:
        return len(
            {name.partition(" channel ")[0] for name in self._weak(variant)}
        ), variant.failure_measure or 0.0

    def _suspects(self, plan: TreePlan) -> list[str]:
        variant = self._variant(plan)
        names = dict.fromkeys(
            [*self._weak(variant), *(row.event for row in importance(variant.solver, TIME_DEPENDENT))]
        )
        events = self._today.study.events
        return [name for name in names if name in events and name not in plan and any(self._edits(name))][
            :_TRIED_EVENTS
        ]

    def _edits(self, name: str) -> Iterator[Edits]:
        event = self._today.study.events[name]
        interval = 0.0 if event.group else event.test_interval or 0.0
        tests: list[Edits] = [{"test_interval": interval / n} for n in (2, 4) if interval / n >= MONTH]
        yield from tests
        for voting in VOTINGS[:3] if can_be_voted(event) else ():
            yield from ({"voting": voting, **edits} for edits in ({}, *tests))

    def _trimmed(self, plan: TreePlan) -> TreePlan:
        """The plan with each change made as mild as will still do, or dropped.

        Earlier rounds took the strongest change, where a milder one or none may do.
        """
        for name in list(plan):
            rest = {key: edits for key, edits in plan.items() if key != name}
            trials = sorted([rest, *({**plan, name: edits} for edits in self._edits(name))], key=_effort)
            plan = next(trial for trial in trials if self._judged(trial).meets)
        return plan

    def _judged(self, plan: TreePlan) -> Upgrade:
        study, changes, notes = self._today.study, [], []
        for name, edits in plan.items():
            if "voting" in edits:
                changes.append(Change(name, "voting", "1oo1", str(edits["voting"])))
                notes.append(f"{name} is calculated with β = {percent(new_beta(study.settings))}.")
            if "test_interval" in edits:
                changes.append(
                    Change(name, "test_interval", study.events[name].test_interval, edits["test_interval"])
                )
        return evaluate_upgrade(self._variant(plan), self._today, self._required, changes, notes)

    def _with_margins(self, plan: TreePlan) -> Upgrade:
        def limit(name: str) -> float | None:
            def with_value(beta: float) -> Calculation:
                return self._variant({**plan, name: {**plan[name], "beta": beta}})

            return margin(
                Parameter(name, BETA, new_beta(self._today.study.settings), with_value, percent),
                self._required,
            ).limit

        voted = [name for name, edits in plan.items() if "voting" in edits and self._required.limit]
        return replace(self._judged(plan), beta_limits={name: limit(name) for name in voted})


def _effort(plan: TreePlan) -> tuple[float, ...]:
    channels = sum(edits.get("voting", Voting(1, 1)).n - 1 for edits in plan.values())
    return (
        sum(map(len, plan.values())),
        channels,
        sum(1 / edits.get("test_interval", 1e9) for edits in plan.values()),
    )
