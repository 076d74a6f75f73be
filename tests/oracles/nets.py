"""Petri nets written in a line each, and a solver that shares no code with riskflow."""

import random
import re
from fractions import Fraction

from tests.support.helpers import assess


def tables(marked, *transitions, **net):
    """A transition is (name, "A + 2 B + !C -> D", its cells). A place whose name starts with End is an outcome."""
    places, rows, arcs = dict(marked), [], []
    for name, rule, cells in transitions:
        rows.append({"Transition": name, **cells})
        for side, text in enumerate(rule.split("->")):
            for inhibits, weight, place in re.findall(r"(!?)(?:(\d+) )?([A-Za-z]\w*)", text):
                places.setdefault(place, 0)
                ends = {"From": name, "To": place} if side else {"From": place, "To": name}
                arcs.append({**ends, "Weight": weight, "Kind": "inhibitor" * bool(inhibits)})
    return {
        "nets": [{"Net": "N", "Description": "A net", **net}],
        "places": [{"Place": x, "Tokens": n, "Outcome": x * x.startswith("End")} for x, n in places.items()],
        "transitions": rows,
        "arcs": arcs,
    }


def now(weight=None, priority=None):
    return {"Kind": "immediate", "Weight": weight, "Priority": priority}


def rate(value):
    return {"Kind": "exponential", "Rate": value}


def after(delay):
    return {"Kind": "fixed", "Delay": delay}


def solved(marked, *transitions, **net):
    return assess(**tables(marked, *transitions, **net)).nets[0]


def chances(net):
    return {ending.name: ending.probability for ending in net.endings}


def machines(number, fire=0.05):
    """Like machines that fail and are mended, each in places of its own: 2^number markings before the end."""
    transitions = [("Shutdown", "Live -> EndSafe", rate(0.3))]
    for n in range(number):
        transitions += [
            (f"Fail{n}", f"Live + Up{n} -> Live + Down{n}", rate(0.2)),
            (f"Mend{n}", f"Live + Down{n} -> Live + Up{n}", rate(1)),
            (f"Fire{n}", f"Live + Down{n} -> EndFire + Down{n}", rate(fire)),
        ]
    return {"Live": 1, **{f"Up{n}": 1 for n in range(number)}}, *transitions


def machines_fire(number, fire=0.05):
    """The same, by the number that are down, in fractions."""
    ratio, offset = [], []
    for down in range(number, -1, -1):  # p(down) = ratio · p(down − 1) + offset
        up, back, burn = (number - down) * Fraction(2, 10), Fraction(down), down * Fraction(fire)
        total = up + back + burn + Fraction(3, 10) - (up * ratio[-1] if ratio else 0)
        offset.append((burn + (up * offset[-1] if offset else 0)) / total)
        ratio.append(back / total)
    return float(offset[-1])


def random_net(seed):
    """Tokens are conserved, and immediate transitions only move them onward."""
    generator, places = random.Random(seed), ["A", "B", "C", "D"]
    transitions = [
        (f"Stop{end}", f"Live + {generator.choice(places)} -> End{end}", rate(0.5)) for end in "XY"
    ]
    transitions.append(("StopZ", "Live -> EndZ", rate(0.1)))
    for n in range(6):
        tail, head, guard = generator.sample(places, 3)
        weight = generator.choice([1, 1, 2])
        rule = f"{weight} {tail} + Live{f' + !{generator.randint(1, 2)} {guard}' * (n % 2)} -> {weight} {head} + Live"
        is_immediate = tail < head and n < 3
        cells = (
            now(generator.randint(1, 4), generator.randint(1, 2))
            if is_immediate
            else rate(generator.randint(1, 5))
        )
        transitions.append((f"T{n}", rule, cells))
    return {"Live": 1, "A": 2, "B": 1}, *transitions


def by_flow(marked, *transitions):
    """Pushes probability through the net, a firing at a time, until nearly none is left."""

    def arcs(text):
        return [
            (bool(x), int(n or 1), name) for x, n, name in re.findall(r"(!?)(?:(\d+) )?([A-Za-z]\w*)", text)
        ]

    rules = [(*map(arcs, rule.split("->")), cells) for _, rule, cells in transitions]
    moves, mass, found = {}, {frozenset(marked.items()): 1.0}, {}
    while sum(mass.values()) > 1e-13:
        mass, before = {}, mass
        for key, share in before.items():
            if key not in moves:
                tokens = dict(key)
                able = [r for r in rules if all((tokens.get(name, 0) >= n) != x for x, n, name in r[0])]
                top = max((r[2].get("Priority", 0) for r in able), default=0)
                moves[key] = []
                for inputs, outputs, cells in (r for r in able if r[2].get("Priority", 0) == top):
                    new = dict(key)
                    for sign, side in ((-1, inputs), (1, outputs)):
                        for x, n, name in side:
                            new[name] = new.get(name, 0) + sign * n * (not x)
                    state = frozenset(item for item in new.items() if item[1])
                    moves[key].append((state, cells.get("Rate") or cells["Weight"]))
            for state, strength in moves[key]:
                mass[state] = mass.get(state, 0) + share * strength / sum(s for _, s in moves[key])
            if not moves[key]:
                name = next(name for name, _ in key if name.startswith("End"))
                found[name] = found.get(name, 0) + share
    return found
