"""Random scenarios with shared equipment, and their frequencies by enumeration of every state."""

import itertools
import math
import random

from tests.support.helpers import assess


def random_scenario(seed):
    """Each tag has a probability. A layer's PFD is that of its tags, and of a part of its own."""
    rng = random.Random(seed)
    tags = {f"T-{n}": rng.uniform(0.01, 0.2) for n in range(1, 6)}
    causes = [
        (rng.uniform(0.01, 0.3), rng.sample(list(tags), rng.randint(0, 2))) for _ in range(rng.randint(1, 3))
    ]
    layers = [
        (rng.uniform(0.01, 0.2), rng.sample(list(tags), rng.randint(0, 2))) for _ in range(rng.randint(1, 3))
    ]
    sensors = rng.sample(list(tags), 3)
    causes[0][1].append(rng.choice([tag for tag in sensors if tag not in causes[0][1]]))
    return tags, causes, layers, (sensors, rng.randint(1, 3))


def enumerated(tags, causes, layers, sif):
    chances = tags | {n: own for n, (own, _) in enumerate(layers)}
    without = with_sif = 0.0
    for states in itertools.product([False, True], repeat=len(chances)):
        weight = math.prod(q if state else 1 - q for q, state in zip(chances.values(), states, strict=True))
        for frequency, broken in causes:
            failed = {*itertools.compress(chances, states), *broken}
            if all(n in failed or failed & set(used) for n, (_, used) in enumerate(layers)):
                without += frequency * weight
                with_sif += frequency * weight * (len(failed & set(sif[0])) >= sif[1])
    return without, with_sif


def by_riskflow(tags, causes, layers, sif):
    def pfd(own, used):
        return 1 - (1 - own) * math.prod(1 - tags[tag] for tag in used)

    common = {"Scenario": "S", "Tolerable frequency": 1e-5, "SIF": "F"}
    (scenario,) = assess(
        lopa=[
            common | {"Cause": "c" * n, "Frequency": f, "Tags": ", ".join(t)}
            for n, (f, t) in enumerate(causes, 1)
        ],
        layers=[
            {"Scenario": "S", "Layer": "l" * n, "PFD": pfd(own, used), "Tags": ", ".join(used).lower()}
            for n, (own, used) in enumerate(layers, 1)
        ],
        sifs="SIF ¦ Top gate\n F ¦ G",
        gates=[{"Gate": "G", "Type": f"ATLEAST {sif[1]}", "Inputs": ", ".join(sif[0])}],
        events=[{"Event": tag, "Probability": q} for tag, q in tags.items()],
    ).scenarios
    return scenario.dependence.frequency_without_sif, scenario.dependence.frequency_with_sif
