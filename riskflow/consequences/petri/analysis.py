"""One net, solved exactly where that can be done and by simulation otherwise."""

import numpy as np

from riskflow.consequences.petri import exact
from riskflow.consequences.petri.reachability import explore
from riskflow.consequences.petri.rules import Rules
from riskflow.consequences.petri.simulation import interval, simulate
from riskflow.results.consequences import NetResult, PlaceResult, TransitionResult
from riskflow.study.consequences import Net

Chances = dict[tuple[str, ...], tuple[float, tuple[float, float] | None]]  # by ending, with any interval


def analyse(net: Net, seed: int) -> tuple[NetResult, Chances]:
    """A net's structural results, and the probability of each ending, exact or simulated.

    The result has no start and no endings yet.
    """
    rules = Rules(net)
    graph = explore(rules)
    loop = graph.immediate_loop() if graph else ()
    if graph:
        graph.check_settles()
    solved, why = None, None
    if graph is None:
        why = "it has too many markings to list, and may be unbounded"
    elif net.simulate:
        why = "the Nets table specifies it"
    elif not exact.is_markovian(graph):
        why = "a fixed delay competes with other transitions"
    elif (solved := exact.solve(graph)) is None:
        why = "its rates differ too widely for so large a chain"
    chances: Chances = {ending: (probability, None) for ending, probability in (solved or {}).items()}
    if why:
        counts = simulate(rules, graph, net.histories, seed)
        possible = (
            rules.endings(graph.markings[graph.final])[0] if graph else [(name,) for name in rules.outcomes]
        )
        chances = {
            x: (counts[x] / net.histories, interval(counts[x], net.histories)) for x in (*possible, *counts)
        }
    order = {name: number for number, name in enumerate(rules.outcomes)}
    chances = {
        x: chances[x] for x in sorted(chances, key=lambda x: (not x, len(x), [order[name] for name in x]))
    }
    most = graph.markings.max(axis=0).tolist() if graph else [None] * len(net.places)
    fired = set(np.unique(graph.fired).tolist()) if graph else None
    final = graph.markings[graph.final] if graph else rules.initial[:0]
    is_outcome = np.array([bool(place.outcome) for place in net.places])
    result = NetResult(
        id=net.id,
        description=net.description,
        start=None,
        places=tuple(
            PlaceResult(x.id, x.tokens, x.outcome, most[n], str(x.origin)) for n, x in enumerate(net.places)
        ),
        transitions=tuple(
            TransitionResult(
                *(x.id, x.kind, x.delay, x.weight, x.priority),
                *(dict(x.inputs), dict(x.outputs), dict(x.inhibitors)),
                can_fire=None if fired is None else n in fired,
                reference=x.reference,
                source=str(x.origin),
            )
            for n, x in enumerate(net.transitions)
        ),
        markings=len(graph.markings) if graph else None,
        timed_markings=int((graph.exits(rules.immediate) == 0).sum()) if graph else None,
        dead_markings=int((graph.exits() == 0).sum()) if graph else None,
        dead_ends=tuple(map(rules.tokens, final[~final[:, is_outcome].any(axis=1)][:5])),
        immediate_loop=loop,
        solver="simulation" if why else "exact",
        why_simulated=why,
        histories=net.histories if why else None,
        seed=seed if why else None,
        endings=(),
        source=str(net.origin),
    )
    return result, chances
