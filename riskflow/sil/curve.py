"""PFD(t): the sawtooth, and the share of time that it spends in each SIL."""

import math

import numpy as np

from riskflow.faulttree.solve import Solver
from riskflow.results.sifs import Curve
from riskflow.sil_bands import HIGHEST_SIL, pfd_limit

_MOST_STRETCHES = 400  # drawn; more would be a solid block on paper
_SAMPLES = 600


def curve(solver: Solver) -> Curve | None:
    """PFD(t) as points to draw, with its peak and its time in each SIL. None if nothing is tested."""
    edges = solver.timeline.edges
    periods = [period for event in solver.events.values() if event.model for period, _ in event.model.jumps()]
    if not periods:
        return None
    lengths = np.diff(edges)
    steps = max(8, _SAMPLES // len(lengths))
    within = np.linspace(0, 1, steps + 1) * (1 - 2e-9) + 1e-9  # the curve jumps at the edges
    samples = solver.curve((edges[:-1, None] + lengths[:, None] * within).ravel()).reshape(-1, steps + 1)
    # Between two samples it is taken to be straight.
    low, rise = np.minimum(samples[:, :-1], samples[:, 1:]), np.maximum(abs(np.diff(samples)), 1e-300)
    below = [
        (np.clip(pfd_limit(sil) - low, 0, rise) / rise).mean(axis=1) for sil in range(1, HIGHEST_SIL + 1)
    ]
    shares = abs(np.diff([1, *((share * lengths).sum() / edges[-1] for share in below), 0]))

    shown = edges[: _MOST_STRETCHES + 1]
    if solver.timeline.tapered:
        shown = shown[shown <= 5 * max(periods)]
    elif len(edges) < 20 and edges[-1] <= 3 * 8760 and all(edges[-1] % period == 0 for period in periods):
        shown = np.concatenate(
            [edges[:-1], edges[:-1] + edges[-1], edges + 2 * edges[-1]]
        )  # show that it repeats
    shown = shown[np.diff(shown, prepend=-1.0) > 1e-3]
    # On a logarithmic scale the curve bends most just after a test, so the points crowd there.
    points = np.linspace(0, 1, min(24, max(3, math.ceil(900 / len(shown))))) ** 2
    times = (shown[:-1, None] + 1e-4 + (np.diff(shown)[:, None] - 2e-4) * points).ravel()
    values = solver.curve(times)
    return Curve(
        times=tuple(np.round(times, 1).tolist()),
        values=tuple(values.astype(np.float32).tolist()),
        peak=float(f"{max(values.max(), samples.max()):.3e}"),
        time_in_sil=tuple(np.round(shares, 3).tolist()),
    )
