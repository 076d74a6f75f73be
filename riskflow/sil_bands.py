"""The SIL bands, and comparisons with a limit that floating-point error cannot change."""

import math
from functools import cache

HIGHEST_SIL = 4
BEYOND_SIL_4 = 5


def round_for_comparison(value: float) -> float:
    """Round to 12 significant digits, so that a figure on a limit stays on it.

    >>> round_for_comparison(1e-5 / (0.1 * 0.1 * 0.1))
    0.01
    """
    return float(f"{value:.11e}")


@cache
def pfd_limit(sil: int) -> float:
    """The PFD that SIL `sil` must stay below."""
    return float(f"1e-{sil}")


@cache
def pfh_limit(sil: int) -> float:
    """The PFH, per hour, that SIL `sil` must stay below."""
    return float(f"1e-{sil + 4}")


def band(value: float, *, per_hour: bool = False) -> int:
    """The band of a PFD, or of a PFH: 0 is below SIL 1, and 5 is beyond SIL 4.

    SIL n covers 10^-(n+1) ≤ PFD < 10^-n, and 10^-(n+5) ≤ PFH < 10^-(n+4).

    >>> band(0.01), band(0.0099), band(0.1), band(9e-6), band(5e-8, per_hour=True)
    (1, 2, 0, 5, 3)
    """
    limit = pfh_limit if per_hour else pfd_limit
    value = round_for_comparison(value)
    return sum(value < limit(sil) for sil in range(1, BEYOND_SIL_4 + 1))


def within(value: float, limit: float) -> bool:
    """Whether `value` is at most `limit`, once both are rounded to 12 significant digits."""
    return value <= limit or (
        math.isclose(value, limit) and round_for_comparison(value) <= round_for_comparison(limit)
    )
