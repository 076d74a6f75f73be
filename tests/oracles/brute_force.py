"""Random fault trees, and all their figures from the full table of states. Shares no code with riskflow."""

import random
from functools import cached_property

import numpy as np


def random_tree(seed, most=14):
    """Events with probabilities, and gates in an order in which inputs come first. The last is the top."""
    rng = random.Random(seed)
    events = {f"E{i}": round(rng.uniform(0.001, 0.9), 4) for i in range(rng.randint(2, most))}
    kinds = ["AND", "OR", "OR", "ATLEAST"] + ["NOT", "XOR"] * (seed % 2)
    gates, unused, fresh = {}, list(events), rng.choice([0.5, 0.7, 0.9])
    while len(unused) > 1 or len(gates) < 2:
        kind = rng.choice(kinds)
        size = {"NOT": 1, "XOR": 2}.get(kind) or rng.randint(1, 5)
        rng.shuffle(unused)
        inputs = [
            unused.pop() if unused and rng.random() < fresh else rng.choice([*events, *gates])
            for _ in range(size)
        ]
        inputs = list(dict.fromkeys(inputs))
        name = f"G{len(gates)}"
        gates[name] = (f"ATLEAST {rng.randint(1, len(inputs))}" if kind == "ATLEAST" else kind, inputs)
        unused.append(name)
    return events, gates


class States:
    """Bit i of a state's number says whether event i has occurred."""

    def __init__(self, events, gates):
        self.events = events
        self.numbers = np.arange(2 ** len(events))
        self.true = {name: self.numbers >> i & 1 == 1 for i, name in enumerate(events)}
        for name, (kind, inputs) in gates.items():
            n = sum(self.true[item].astype(int) for item in inputs)
            rules = {"AND": n == len(inputs), "OR": n > 0, "NOT": n == 0, "XOR": n % 2 == 1}
            self.true[name] = rules[kind] if kind in rules else n >= int(kind.split()[1])
        self.top = list(gates)[-1]

    def probability(self, name=None, **given):
        weights = np.ones(1)
        for q in (self.events | given).values():
            weights = np.concatenate([weights * (1 - q), weights * q])
        return weights[self.true[name or self.top]].sum()

    @cached_property
    def cut_sets(self):
        top = self.true[self.top]
        covered, by_smaller = top.copy(), np.zeros_like(top)
        for i, name in enumerate(self.events):
            covered |= self.true[name] & covered[self.numbers ^ 1 << i]
        for i, name in enumerate(self.events):
            by_smaller |= self.true[name] & covered[self.numbers ^ 1 << i]
        return {
            frozenset(e for e in self.events if self.true[e][n]) for n in np.flatnonzero(top & ~by_smaller)
        }

    def importance(self, event):
        """Birnbaum, Fussell-Vesely, criticality, RAW and RRW, of a top that can occur."""
        p, on, off = self.probability(), self.probability(**{event: 1}), self.probability(**{event: 0})
        return (
            on - off,
            (p - off) / p,
            (on - off) * self.events[event] / p,
            on / p,
            p / off if off else np.inf,
        )
