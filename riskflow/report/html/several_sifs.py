"""What each SIF leaves of a scenario whose causes have different ones."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from riskflow.lopa.scenarios import AFTER_SIF
from riskflow.notation import YEAR
from riskflow.results.lopa import ScenarioResult
from riskflow.results.sifs import SifResult


@dataclass(frozen=True)
class Share:
    """`exposure` is what the SIF's PFD or PFH is multiplied by. The causes with no SIF have a share too."""

    sif: SifResult | None
    exposure: float | None
    left: float | None


def shares(scenario: ScenarioResult, sifs: Mapping[str, SifResult]) -> Iterator[Share]:
    for name in dict.fromkeys(cause.sif for cause in scenario.causes):
        sif, causes = sifs[name] if name else None, [cause for cause in scenario.causes if cause.sif == name]
        if sif and sif.mode != "low":
            later = (
                math.prod(
                    x.pfd for x in cause.layers if x.kind in AFTER_SIF and x.counts_for(scenario.category)
                )
                for cause in causes
            )
            exposure: float | None = YEAR * max(later)
            measure = sif.pfh
        else:
            known = [x.mitigated_frequency for x in causes if x.mitigated_frequency is not None]
            exposure = math.fsum(known) if len(known) == len(causes) else None
            measure = sif.pfd if sif else 1.0
        yield Share(sif, exposure, None if exposure is None or measure is None else exposure * measure)
