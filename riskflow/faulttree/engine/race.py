"""A module's diagram, by a race between variable orders.

Turns are counted in nodes and not in time, so the same order always wins.
"""

from collections.abc import Collection

from riskflow.faulttree.engine.budget import Meter, TooLargeError
from riskflow.faulttree.engine.building import Attempt, DiagramPart, Truncation
from riskflow.faulttree.engine.logic import Module
from riskflow.faulttree.engine.orders import (
    candidates,
    deepest_first,
    fewest_new,
    late_candidates,
    pulled_together,
)
from riskflow.faulttree.engine.search import Search

_HEAD_START = 30  # nodes for each line of the program; the other orders take about as long to prepare
_LATE = 2**18  # nodes, which few modules need, after which the late candidates join
_HANDICAP = 4  # the leader's turns for each of an equal rival's
_BEFORE_SEARCH = 50  # nodes for each line, before the search's first round
_FIRST_TRIALS = 4000
_BETTER = 0.7  # an order joins the race if its estimate is below this share of the last entrant's
_RIVAL_ROUNDS = 3, 5  # in which the other candidate orders join, in case the estimate misleads
_MOST_RUNNING = 3
_TANGLED = 64  # repeats, past which a module nearly always needs the machine code


def race(module: Module, wanted: Collection[int], meter: Meter, truncation: Truncation | None) -> DiagramPart:
    """The diagram under whichever of the candidate orders finishes first.

    Reports use this one, so a change to its winner would keep old reports from verifying.
    """
    entrants = (Attempt([module], order, wanted, meter, truncation) for order in candidates(module))
    field = [next(entrants)]
    late = (Attempt([module], order, wanted, meter, truncation) for order in late_candidates(module))
    turn, start = _HEAD_START * field[0].lines, meter.nodes
    while not (part := _take_turn(field, turn)):
        field += entrants
        if meter.nodes - start > _LATE:
            field += late
    return part


def race_with_search(module: Module, wanted: Collection[int], meter: Meter) -> DiagramPart:
    """The diagram by a race that better orders join as the search finds them.

    Each round of searching is followed by one of building, at first for about as long. The building doubles
    every round, and the searching only after a round that paid.
    """
    field: list[Attempt] = []

    def enter(order: list[int]) -> None:
        if len(field) == _MOST_RUNNING:
            _drop_last(field)
        field.append(Attempt([module], order, wanted, meter, is_lean=True))

    meter.is_large |= module.repeats > _TANGLED
    enter(start := deepest_first(module))
    lines = field[0].lines
    if part := _take_turn(field, _BEFORE_SEARCH * lines):
        return part
    search = Search(module, start, meter)
    trials = min(_FIRST_TRIALS, 1 + meter.budget.nodes // 20 // search.trial_nodes)  # a small share of it
    entered, first_round, rounds = search.run(1), trials * search.trial_nodes, 0
    while True:
        if (estimate := search.run(trials)) < _BETTER * entered:
            entered, trials = estimate, 2 * trials
            enter(search.order)
        if rounds in _RIVAL_ROUNDS:
            enter(fewest_new(module) if rounds == _RIVAL_ROUNDS[0] else pulled_together(module, start))
        end = meter.nodes + (first_round << rounds)
        while meter.nodes < end:
            if part := _take_turn(field, _HEAD_START * lines):
                return part
        rounds += 1


def _take_turn(field: list[Attempt], least: int) -> DiagramPart | None:
    """Run the attempt whose turn it is for `least` nodes or more, and give its diagram if that is complete."""
    leader = max(field, key=_progress)
    runner = min(field, key=lambda attempt: _claim(attempt, leader))
    try:
        if not runner.run(max(least, runner.table.steps // 8)):
            return None
    except TooLargeError as error:
        if not (error.memory and len(field) > 1):
            raise
        _drop_last(field)
        return None
    for attempt in field:
        attempt.table.release()
    return runner.finish()


def _drop_last(field: list[Attempt]) -> None:
    last = min(field, key=_progress)
    field.remove(last)
    last.table.release()


def _progress(attempt: Attempt) -> tuple[int, int]:
    return attempt.table.line, -attempt.table.steps


def _claim(attempt: Attempt, leader: Attempt) -> float:
    """An attempt's rank for the next turn: the lowest runs.

    An early lead may not last, so the others get turns too, and fewer the slower they are.
    """
    line, steps = attempt.history[-1]
    if attempt is leader:
        return steps
    needed = next((cost for far, cost in leader.history if far > line), leader.table.steps)
    return steps * _HANDICAP * min(4, max(0.5, steps / (needed + 1)))
