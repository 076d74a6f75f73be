"""Monte Carlo simulation of a net's endings, with many histories played side by side."""

from collections import Counter

import numpy as np
from scipy.special import betaincinv

from riskflow.consequences.petri.reachability import Reachability
from riskflow.consequences.petri.rules import Flags, Rules, keys
from riskflow.faulttree.events import Floats
from riskflow.notation import listing

_MOST_FIRINGS, _MOST_ON_AVERAGE = 100_000, 2_000
_FIRST_BATCH = 100  # small, so that a net that never ends is found out soon


def simulate(rules: Rules, graph: Reachability | None, histories: int, seed: int) -> Counter[tuple[str, ...]]:
    """How many histories had each ending."""
    generator, counts = np.random.default_rng(seed), Counter[tuple[str, ...]]()
    idling = set(keys(graph.markings[graph.final & (graph.exits() > 0)])) if graph else set()
    batch = max(_FIRST_BATCH, 400_000 // sum(rules.change.shape))
    while left := histories - counts.total():
        counts += _play(rules, idling, min(left, batch if counts else _FIRST_BATCH), generator)
    return counts


def interval(hits: int, histories: int) -> tuple[float, float]:
    """Clopper and Pearson's 95% interval, which holds even for no hit at all.

    >>> [round(end, 4) for end in interval(0, 100)]
    [0.0, 0.0362]
    """
    low = betaincinv(hits, histories - hits + 1, 0.025) if hits else 0.0
    high = betaincinv(hits + 1, histories - hits, 0.975) if hits < histories else 1.0
    return float(low), float(high)


def _play(
    rules: Rules, idling: set[bytes], size: int, generator: np.random.Generator
) -> Counter[tuple[str, ...]]:
    """How many of `size` simulated histories had each ending.

    A fixed delay runs while its transition's arcs allow it, and starts again from nothing once they do not.
    """
    markings, fixed = np.repeat(rules.initial, size, axis=0), rules.fixed
    delays = rules.delay[fixed]
    clocks = np.tile(delays, (size, 1))  # the time left
    ended, work = [], 0
    recent = np.zeros(len(fixed), bool)
    for firings in range(_MOST_FIRINGS):
        ready = rules.ready(markings)
        going = ready.any(axis=1)
        if idling:
            going &= ~np.array([key in idling for key in keys(markings)])
        ended.append(markings[~going])
        markings, ready, clocks = markings[going], ready[going], clocks[going]
        if not len(markings):
            endings, which = rules.endings(np.vstack(ended))
            return Counter(dict(zip(endings, np.bincount(which).tolist(), strict=True)))
        if (work := work + len(markings)) > _MOST_ON_AVERAGE * size:
            break
        clocks = np.where(ready[:, fixed], clocks, delays)
        fired, elapsed = _next(rules, rules.enabled(ready), clocks, generator)
        clocks = np.where(
            np.flatnonzero(fixed) == fired[:, None], delays, clocks - elapsed[:, None] * ready[:, fixed]
        )
        markings = markings + rules.change[fired]
        recent[fired] |= firings > _MOST_ON_AVERAGE // 2
    names = listing(rules.net.transitions[n].id for n in np.flatnonzero(recent))
    raise rules.fault(
        f"does not end within {_MOST_ON_AVERAGE:,} firings a history, so it cannot be simulated: {names} keep firing",
        "Look for a loop of immediate transitions, an unbounded place, or a cycle that an inhibitor arc should stop.",
    )


def _next(
    rules: Rules, enabled: Flags, clocks: Floats, generator: np.random.Generator
) -> tuple[np.typing.NDArray[np.intp], Floats]:
    """The transition that fires in each history, and how long that takes."""
    fixed, (for_time, for_choice) = rules.fixed, generator.random((2, len(enabled)))
    strengths = np.where(enabled & ~fixed, rules.strength, 0.0)
    left = np.where(enabled[:, fixed], clocks, np.inf)
    due, total = left.min(axis=1, initial=np.inf), strengths.sum(axis=1)
    waits = np.divide(-np.log1p(-for_time), total, out=np.full(len(total), np.inf), where=total > 0)
    waits[enabled[:, rules.immediate].any(axis=1)] = 0.0
    is_due = due < waits
    strengths[is_due] = 0.0
    ties = is_due[:, None] & (left <= due[:, None] + 1e-9 * rules.delay[fixed])  # 2 s + 3 s is 5 s
    strengths[:, fixed] = ties * rules.strength[fixed]
    sums = strengths.cumsum(axis=1)
    return (sums > (for_choice * sums[:, -1])[:, None]).argmax(axis=1), np.maximum(
        np.minimum(due, waits), 0.0
    )
