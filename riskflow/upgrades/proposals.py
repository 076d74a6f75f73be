"""Upgrades for a SIF that falls short: those that meet the requirement, and the obvious ones that do not."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from riskflow.notation import listing, money, percent
from riskflow.results.sifs import Upgrade
from riskflow.sil.calculation import Calculation
from riskflow.sil.checks import meets_by_time_dependent
from riskflow.sil.parameters import BETA, parameters_of
from riskflow.sil.requirement import Requirement
from riskflow.sil.sensitivity import MOST_EVENTS, margin
from riskflow.sil.verification import outline
from riskflow.study.assemblies import assembled
from riskflow.study.changes import tags_taken_out
from riskflow.study.model import Voting
from riskflow.upgrades.blockers import blockers, layer_needed
from riskflow.upgrades.candidates import Candidates
from riskflow.upgrades.design_space import HIGH, DesignSpace
from riskflow.upgrades.drawn_trees import DrawnSearch
from riskflow.upgrades.evaluation import evaluate_upgrade
from riskflow.upgrades.options import CHANGE, Option, Plan
from riskflow.upgrades.ordinary_beta import ORDINARY_BETA, at_ordinary_beta, too_low, upgraded, with_its_betas
from riskflow.upgrades.recommendations import with_recommendation

MOST_LISTED = 6  # of those that the search finds
_MOST_TRIED, _MOST_LOOKED_AT, _MOST_IN_A_BLOCK = 200, 3000, 400


class Proposals(NamedTuple):
    """The upgrades proposed for one SIF. `layer_rrf` is the RRF that another IPL would need instead."""

    upgrades: tuple[Upgrade, ...] = ()
    note: str | None = None  # where they are not the whole answer
    basis: str | None = None  # how they were found and ranked
    layer_rrf: float | None = None


def propose(today: Calculation, required: Requirement) -> Proposals:
    """The ranked upgrades for a SIF that falls short, the recommended one first, or a note on why none do."""
    if today.failure_measure is None:
        return Proposals(note="Upgrades can be proposed once the missing data are entered.")
    if today.sif.top_gate:
        design, found = today, _for_tree(today, required)
    else:
        whole = assembled(today.study, today.sif)
        design = today if whole is today.sif else Calculation(today.study, whole)
        found = _with_ordinary_beta(_Search(design, required).proposals(), design, required)
    upgrades = tuple(with_recommendation(upgrade, design) for upgrade in found.upgrades)
    return found._replace(upgrades=upgrades, layer_rrf=layer_needed(today, required))


def _with_ordinary_beta(found: Proposals, today: Calculation, required: Requirement) -> Proposals:
    """Beside a recommendation that holds only at a beta that no plant achieves, one that holds at an ordinary one."""
    best = next((upgrade for upgrade in found.upgrades if upgrade.recommended), None)
    if (
        best is None
        or not too_low(design := upgraded(today, best))
        or meets_by_time_dependent(at_ordinary_beta(design), required)
    ):
        return found
    search = _Search(at_ordinary_beta(today), required).proposals()
    other = next((upgrade for upgrade in search.upgrades if upgrade.recommended), None)
    if other is None:
        note = f"No design that was evaluated meets the target with a typical β of {percent(ORDINARY_BETA)}."
        return found._replace(note=note)
    return found._replace(upgrades=(best, with_its_betas(other, today), *found.upgrades[1:]))


def _for_tree(today: Calculation, required: Requirement) -> Proposals:
    if len(today.solver.events) > 4 * MOST_EVENTS:
        return Proposals(
            note="The fault tree is too large to search for upgrades. Start from the importance measures."
        )
    search = DrawnSearch(today, required)
    if not (found := search.upgrades()[:MOST_LISTED]):
        return Proposals(note=blockers(today, search.best, required, search.shortfall))
    basis = (
        "Smallest change first. Only the dominant basic events were varied, so a smaller change may exist."
    )
    return Proposals((replace(found[0], recommended=True), *found[1:]), basis=basis)


class _Search:
    """The search for upgrades of a SIF that is given as subsystems.

    Sums of each block's figures point to the plans that could do. Each is then calculated in full.
    """

    def __init__(self, today: Calculation, required: Requirement) -> None:
        self._today, self._required = today, required
        self._space = DesignSpace(today, required, _MOST_IN_A_BLOCK, weighs_trips=bool(today.sif.trip_limit))
        self._tried: dict[object, tuple[Plan, Upgrade]] = {}
        self._is_proved = self._space.is_whole

    def proposals(self) -> Proposals:
        # Where the least change comes first, the larger ones need calculating only if no two changes are enough.
        enough: list[Plan] = []
        for changes in (math.inf,) if self._space.has_costs else (1, 2, math.inf):
            if len(enough) < (MOST_LISTED if changes == 2 else 1):
                self._is_proved = self._space.is_whole
                enough = self._enough((changes + 0.5) * CHANGE, enough)
        if not enough:
            wider = DesignSpace(
                self._today,
                self._required,
                _MOST_IN_A_BLOCK,
                assume=True,
                weighs_trips=self._space.weighs_trips,
            )
            if wider.size > self._space.size:
                self._space, self._is_proved = wider, False
                enough = self._enough(math.inf, [])
        listed = {id(pair): pair for pair in map(self._attempt, (*enough, *self._obvious()))}
        ranked = sorted(listed.values(), key=lambda pair: (not pair[1].meets, self._rank(*pair)))
        upgrades = [self._with_margins(plan, upgrade) for plan, upgrade in ranked]
        if upgrades and upgrades[0].meets:
            after = outline(self._space.calculation(ranked[0][0]))
            upgrades[0] = replace(upgrades[0], recommended=True, subsystems=after)
            return Proposals(tuple(upgrades), basis=self._basis(True))
        if (budget := self._today.sif.budget) is not None and self._space.has_costs:
            free = _Search(
                Calculation(self._today.study, replace(self._today.sif, budget=None)), self._required
            )
            if best := next((item for item in free.proposals().upgrades if item.recommended), None):
                best = with_recommendation(best, self._today)
                note = (
                    f"No upgrade is within the budget of {money(budget)}. The cheapest that meets all other "
                    f"requirements has a life-cycle cost of {money(best.cost)}. {' '.join(best.recommendation)}"
                )
                return Proposals(tuple(upgrades), note, self._basis(False))
        plan, safest = self._attempt(self._safest())
        note = blockers(self._today, self._space.calculation(plan), self._required, safest.reason)
        return Proposals(tuple(upgrades), note, self._basis(False))

    def _basis(self, is_met: bool) -> str:
        space = self._space
        order, word = (
            ("Cheapest first, by life-cycle cost.", "cheaper")
            if space.has_costs
            else ("Smallest change first.", "smaller")
        )
        if space.unpriced and space.study.choices.costs:
            order += f" They are not ranked by cost, since Costs has no row for {listing(space.unpriced)}."
        if not self._is_proved:
            return f"{order} Not every combination was evaluated."
        return f"{order} Of the {space.size:,} designs allowed, no {f'{word} ' * is_met}one meets all requirements."

    def _rank(self, plan: Plan, upgrade: Upgrade) -> tuple[float, ...]:
        assumed = sum(option.is_assumed for option in plan)
        return assumed, round(upgrade.cost or 0.0, 4), round(sum(option.effort for option in plan), 4)

    def _enough(self, effort: float, known: list[Plan]) -> list[Plan]:
        enough = list(known)
        candidates = Candidates(self._space, effort, [plan[0] for plan in known if len(plan) == 1])
        if not self._try(candidates, candidates.possible(), enough, _MOST_TRIED) and not enough:
            self._is_proved = False
            self._try(candidates, candidates.certain(), enough, MOST_LISTED)
        return enough

    def _try(
        self, candidates: Candidates, plans: Iterator[Plan | None], enough: list[Plan], most: int
    ) -> bool:
        """Add to `enough` the plans that meet the requirements. Returns whether all were looked at."""
        before = len(self._tried)
        for number, plan in enumerate(plans):
            if plan is None:
                self._is_proved &= bool(enough)
            elif any(_includes(plan, smaller) for smaller in enough):
                pass
            elif self._attempt(plan)[1].meets:
                enough.append(plan)
            else:
                candidates.rule_out_latest()
            if len(enough) == MOST_LISTED or len(self._tried) - before > most or number >= _MOST_LOOKED_AT:
                return False
        return True

    def _safest(self) -> Plan:
        def lowest(figures: np.ndarray, sound: np.ndarray) -> int:
            rows = sound if len(sound) else np.arange(len(figures))
            return int(rows[figures[rows, HIGH].argmin()])

        return self._space.plan([lowest(block.figures, block.sound) for block in self._space.blocks])

    def _attempt(self, plan: Plan) -> tuple[Plan, Upgrade]:
        plan = tuple(option for option in plan if option.edits)
        changes = tuple(change for option in plan for change in option.changes)
        key = frozenset(changes), sum(o.allowed.extra_cost + o.allowed.extra_test_cost for o in plan)
        if key not in self._tried:
            space, variant = self._space, self._space.calculation(plan)
            cost = math.fsum(space.breakdown(plan, variant).values()) if space.has_costs else None
            upgrade = evaluate_upgrade(
                variant, self._today, self._required, changes, list(_notes(variant, plan)), cost
            )
            if cost is not None:
                upgrade = replace(
                    upgrade, extra_cost=cost - math.fsum(space.breakdown((), self._today).values())
                )
            self._tried[key] = plan, upgrade
        return self._tried[key]

    def _with_margins(self, plan: Plan, upgrade: Upgrade) -> Upgrade:
        """The upgrade with the highest beta that each rebuilt subsystem may have.

        New redundancy is only as good as its beta, which nobody has estimated yet.
        """
        rebuilt = {
            option.old.id for option in plan if not option.edits.keys().isdisjoint({"voting", "device"})
        }
        if not (upgrade.meets and rebuilt and self._required.limit):
            return upgrade
        turned = (
            k
            for k in parameters_of(self._space.calculation(plan))
            if k.parameter == BETA and k.subject in rebuilt
        )
        return replace(upgrade, beta_limits={str(k.subject): margin(k, self._required).limit for k in turned})

    def _obvious(self) -> Iterator[Plan]:
        """What an engineer would try first: 1oo2 or 2oo3 on the weakest subsystem, and twice the testing."""
        today, choices = self._today, self._space.options
        measure = today.governing_group_pfd if today.sif.low_demand else today.group_pfh
        weakest = max(today.groups, key=lambda group: measure(group) or 0.0).row.id

        def pick(name: str, voting: Voting | None, halved: bool) -> Option | None:
            old = choices[name][0].old
            wanted = (
                voting or old.voting,
                old.test_interval / 2 if halved and old.test_interval else old.test_interval,
            )
            plain = (
                o for o in choices[name] if o.edits and o.edits.keys() <= {"voting", "test_interval", "beta"}
            )
            return next((o for o in plain if (o.new.voting, o.new.test_interval) == wanted), None)

        for voting in (None, Voting(1, 2), Voting(2, 3)):
            for halved in ({}, {weakest}, choices) if voting != Voting(1, 2) else ({},):
                picks = (pick(name, voting if name == weakest else None, name in halved) for name in choices)
                if plan := tuple(filter(None, picks)):
                    yield plan


def _includes(plan: Plan, smaller: Plan) -> bool:
    mine = {option.old.id: option for option in plan}
    return all(mine[option.old.id].includes(option) for option in smaller)


def _notes(variant: Calculation, plan: Plan) -> Iterator[str]:
    for option in plan:
        group, name = variant.all_groups[option.old.id], option.old.id
        was_estimated = option.old.voting.k < option.old.voting.n and option.old.beta is not None
        if "voting" in option.edits and group.is_redundant and not (was_estimated or "beta" in option.edits):
            basis = "as entered" if option.new.beta is not None else "the Default beta"
            basis = "assumed" if group.beta_assumed else basis
            yield f"{name} is calculated with β = {percent(group.beta)} ({basis})."
        if gone := tags_taken_out(option.old, option.new):
            yield f"The upgrade removes {listing(gone)} from {name}."
        if option.is_assumed:
            yield f"The test coverage of {name} is assumed. Confirm it from the safety manual."
        if "device" in option.edits and option.old.response_time is not None:
            yield f"The response time of {name} is assumed to be unchanged."
