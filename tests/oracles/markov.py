"""A multi-phase Markov model of one voted group, which shares no code or formula with riskflow.

Each channel has one state. Repairs take an exponential time, a common cause strikes each channel's own
state, and a test acts on one channel at a time. The second of two missions is averaged.
"""

from functools import cache
from itertools import pairwise, product

import numpy as np

WORKING, DETECTED, REPAIR, PARTIAL, PROOF, ESCAPED = range(6)


def solve(
    k,
    du,
    dd=0.0,
    beta=0.0,
    interval=8760,
    repair=8,
    coverage=1.0,
    mission=None,
    partial=None,
    staggered=False,
):
    """PFDavg and PFH. `du` has each channel's rate; `partial` is an interval and a coverage."""
    n, mission = len(du), mission or interval
    partial_interval, partial_coverage = partial or (None, 0.0)
    shares = {PARTIAL: partial_coverage, PROOF: coverage - partial_coverage, ESCAPED: 1 - coverage}
    kinds = [WORKING, DETECTED, REPAIR, *(kind for kind, share in shares.items() if share)]
    states = list(product(kinds, repeat=n))
    index = {state: number for number, state in enumerate(states)}
    down = np.array([state.count(WORKING) < k for state in states], float)

    def struck(state, channels, kind):  # of two faults, the one that is harder to find stays
        return tuple(max(own, kind) if i in channels else own for i, own in enumerate(state))

    generator, into_failure = np.zeros((len(states), len(states))), np.zeros(len(states))
    for state in states:
        moves = [(struck(state, range(n), DETECTED), beta / 2 * dd, False)]
        moves += [
            (struck(state, range(n), kind), beta * du[0] * share, True) for kind, share in shares.items()
        ]
        for i in range(n):
            moves.append((struck(state, [i], DETECTED), (1 - beta / 2) * dd, False))
            moves += [(struck(state, [i], kind), (1 - beta) * du[i] * s, True) for kind, s in shares.items()]
            if state[i] in (DETECTED, REPAIR):
                moves.append(((*state[:i], WORKING, *state[i + 1 :]), 1 / repair, False))
        for target, rate, unseen in moves:
            if rate and target != state:
                generator[index[state], index[target]] += rate
                into_failure[index[state]] += rate * unseen * (down[index[target]] > down[index[state]])
    generator -= np.diag(generator.sum(axis=1))

    @cache
    def phase(hours):
        """exp(Qt), with the time integrals of being down and of failing in its last two columns."""
        size = len(states)
        matrix = np.zeros((size + 2, size + 2))
        matrix[:size, :size], matrix[:size, size], matrix[:size, size + 1] = generator, down, into_failure
        step = matrix * hours / 2**22
        result = np.eye(size + 2) + step + step @ step / 2 + step @ step @ step / 6
        return np.linalg.matrix_power(result, 2**22)[:size]

    tests = {}
    for i in range(n):
        schedule = [(interval, i * interval / n if staggered else 0, PROOF)]
        schedule += [(mission, 0, ESCAPED)] if coverage < 1 else []
        for period, start, finds in schedule + ([(partial_interval, 0, PARTIAL)] if partial else []):
            for time in np.arange(start, mission, period):
                tests.setdefault(float(time), []).append((i, finds))
    p = np.eye(len(states))[0]
    for _ in range(2):
        totals = np.zeros(2)
        for start, end in pairwise([*sorted(tests), mission]):
            for i, finds in tests[start]:
                after = [(*s[:i], REPAIR, *s[i + 1 :]) if PARTIAL <= s[i] <= finds else s for s in states]
                p = np.bincount([index[state] for state in after], p, len(states))
            moved = p @ phase(end - start)
            p, totals = moved[:-2], totals + moved[-2:]
    return tuple(totals / mission)
