"""PFD(t) of voted groups in series through real test dates and bypasses, hour by hour and with no fault tree."""

import math
from itertools import product

import numpy as np


def _since(tests, hours, repair):
    """For each hour, the time since the last test whose repair is over."""
    last = np.zeros(len(hours))
    for test in sorted(tests):
        last[hours > test + repair] = test
    return hours - last


def _exposure(tag, group, hours):
    """The time in which a failure could have struck and stayed, for each share of the failures."""
    proof, repair = group["proof"][tag], group.get("repair", 0)
    partial = [*proof, *group.get("partial", {}).get(tag, ())]
    return np.array([_since(partial, hours, repair), _since(proof, hours, repair), hours])


def group_pfd(group, hours):
    """`group` has k, rate, proof (dates by tag), and perhaps beta, coverage, partial, stroke, repair and bypass."""
    coverage, stroke, beta = group.get("coverage", 1), group.get("stroke", 0), group.get("beta", 0)
    rates = group["rate"] * np.array([[stroke], [coverage - stroke], [1 - coverage]])
    tags, k = list(group["proof"]), group["k"]
    exposures = np.array([_exposure(tag, group, hours) for tag in tags])
    working = np.exp(-(1 - beta) * (rates * exposures).sum(axis=1))
    for row, tag in zip(working, tags, strict=True):
        for start, end in group.get("bypass", {}).get(tag, ()):
            row[(start < hours) & (hours < end)] = 0
    enough = sum(
        math.prod(row if works else 1 - row for row, works in zip(working, state, strict=True))
        for state in product((0, 1), repeat=len(tags))
        if sum(state) >= k
    )
    no_common_cause = np.exp(-beta * (rates * np.sort(exposures, axis=0)[k - 1]).sum(axis=0))
    return 1 - enough * no_common_cause


def average_pfd(groups, end, bypassed=()):
    hours = np.arange(0.5, end)
    pfd = 1 - math.prod(1 - group_pfd(group, hours) for group in groups)
    for start, stop in bypassed:
        pfd[(start < hours) & (hours < stop)] = 1
    return pfd.mean()
