"""The three methods by which an average probability of failure is calculated."""

from typing import Final, Literal

Method = Literal["time-dependent", "iec-61508-6", "mean-values"]
TIME_DEPENDENT: Final = "time-dependent"
ANNEX_B: Final = "iec-61508-6"
MEAN_VALUES: Final = "mean-values"
METHODS: Final = (TIME_DEPENDENT, ANNEX_B, MEAN_VALUES)
