"""Which of a SIF's doubts its verdict turns on. The corrected figure decides, and not a finding's level."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from riskflow.findings.doubts import Doubt
from riskflow.verdict.rework import TrialResult

Trial = Callable[[Sequence[Doubt]], TrialResult]  # the SIF with these doubts read unfavourably, in this order


class Weighed(NamedTuple):
    """The result of weighing a SIF's doubts: those on which its verdict turns, and the effect of the rest.

    Each that is `decisive` has the trial that shows it, or None if it cannot be put in figures.
    """

    decisive: dict[Doubt, TrialResult | None]
    outcome: TrialResult | None = None  # with all the others together


def weigh(doubts: Sequence[Doubt], trial: Trial, granted: Sequence[Doubt] = ()) -> Weighed:
    """The doubts that must be settled for the SIF to meet its requirement whatever becomes of the rest.

    It is known to meet it with the `granted` ones, which are read unfavourably throughout.
    """

    def tried(chosen: Sequence[Doubt]) -> TrialResult:
        every = [*granted, *chosen]
        main = [x for x in every if not x.is_two_way]
        outcomes = [trial(main), *(trial([*main, x]) for x in every if x.is_two_way)]
        return next((outcome for outcome in outcomes if not outcome.meets), outcomes[0])

    decisive: dict[Doubt, TrialResult | None] = {doubt: None for doubt in doubts if doubt.reading is None}
    rest = [doubt for doubt in doubts if doubt.reading]
    if not rest:
        return Weighed(decisive)
    if (outcome := tried(rest)).meets:
        return Weighed(decisive, outcome)
    alone = {doubt: tried([doubt]) if len(rest) > 1 else outcome for doubt in rest}
    decisive |= {doubt: own for doubt, own in alone.items() if not own.meets}
    rest = [doubt for doubt in rest if doubt not in decisive]
    while rest and not (outcome := tried(rest)).meets:
        gravest = max(rest, key=lambda doubt: alone[doubt].ratio)
        decisive[gravest] = outcome._replace(words=f"combined with the other findings, {outcome.words}")
        rest.remove(gravest)
    return Weighed(decisive, outcome if rest else None)
