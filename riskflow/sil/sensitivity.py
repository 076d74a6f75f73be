"""How far a SIF's result can be relied on: sensitivities, margins and a Monte Carlo interval."""

import math
import random
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from riskflow.notation import MONTH
from riskflow.results.sifs import Margin, Sensitivity, Uncertainty
from riskflow.sil import parameters
from riskflow.sil.calculation import Calculation
from riskflow.sil.checks import holds
from riskflow.sil.parameters import Parameter
from riskflow.sil.requirement import Requirement

MOST_EVENTS = 60  # past this, a drawn tree is too large to solve again for every input
_NORMAL = NormalDist()


def sensitivities(calculation: Calculation) -> tuple[Sensitivity, ...]:
    """The PFDavg or PFH with each input halved and doubled, the widest swing first."""
    found = []
    for parameter in parameters.parameters_of(calculation):
        if parameter.subject is not None:
            low, high = (min(max(value, parameter.least), parameter.most) for value in _swing(parameter))
            at_low, at_high = (
                parameter.with_value(low).failure_measure,
                parameter.with_value(high).failure_measure,
            )
            if at_low is not None and at_high is not None:
                found.append(
                    Sensitivity(
                        parameter.subject,
                        parameter.parameter,
                        parameter.show(low),
                        parameter.show(high),
                        at_low,
                        at_high,
                    )
                )
    # As a share of the largest figure, since a swing of nothing differs between libraries in its noise.
    largest = max((max(item.at_high, item.at_low) for item in found), default=0.0) or 1.0
    return tuple(sorted(found, key=lambda item: -round(abs(item.at_high - item.at_low) / largest, 9)))


def _swing(parameter: Parameter) -> tuple[float, float]:
    if parameter.parameter in (
        parameters.COVERAGE,
        parameters.PARTIAL,
    ):  # it is the share missed that is halved and doubled
        missed = 1 - parameter.value
        return (1 - 2 * missed, 1 - missed / 2) if missed else (0.9, 1.0)
    return (parameter.value / 2, parameter.value * 2) if parameter.value else (0.0, 0.1)


def margins(calculation: Calculation, required: Requirement) -> tuple[Margin, ...]:
    """How far each test interval and each β can rise with the requirement still met."""
    turnable = (
        parameter
        for parameter in parameters.parameters_of(calculation)
        if parameter.parameter in (parameters.INTERVAL, parameters.BETA)
    )
    return tuple(margin(parameter, required) for parameter in turnable)


def margin(parameter: Parameter, required: Requirement) -> Margin:
    """The longest test interval, or the largest β, that still meets the failure measure and trip limit."""
    values = _steps(parameter.parameter, parameter.value, parameter.least, parameter.most)
    limit = _last_that_holds(values, values.index(parameter.value), parameter, required)
    return Margin(parameter.subject, parameter.parameter, parameter.value, limit, limit == values[-1])


@lru_cache(maxsize=256)
def _steps(parameter: str, now: float, least: float, most: float) -> list[float]:
    if parameter == parameters.INTERVAL:
        steps = [168.0, 336.0, *(MONTH * months for months in range(1, int(most / MONTH) + 1))]
    else:
        steps = [thousandths / 1000 for thousandths in range(1001)]
    return sorted({now, *(step for step in steps if step >= least)})


def _last_that_holds(
    values: Sequence[float], start: int, parameter: Parameter, required: Requirement
) -> float | None:
    """The highest of `values` that meets the requirement, or None if none is found.

    The search goes upwards from a value that holds. Time in bypass can make the shortest intervals fail too.

    The figure is nearly a straight line, so each step aims at where that meets the limit, or else bisects.
    """
    low, high = start, len(values)
    tried: list[tuple[float, float]] = []

    def meets(position: int) -> bool:
        variant = parameter.with_value(values[position])
        tried.append((values[position], variant.failure_measure or 0.0))
        return holds(variant, required)

    while not meets(low):
        if low == 0:
            return None
        low, high = 0 if parameter.parameter == parameters.BETA else low // 2, low
    while high - low > 1:
        middle = (low + high) // 2
        if len(tried) == 1:
            middle = bisect_left(values, 2 * values[low])
        elif len(tried) < 8 and required.limit:
            (x0, y0), (x1, y1) = tried[-2:]
            if (y1 - y0) * (x1 - x0) > 0:
                middle = bisect_right(values, x1 + (required.limit - y1) * (x1 - x0) / (y1 - y0)) - 1
        middle = min(max(middle, low + 1), high - 1)
        low, high = (middle, high) if meets(middle) else (low, middle)
    return values[low]


def uncertainty(calculation: Calculation, required: Requirement) -> Uncertainty | None:
    """The spread of the PFDavg or PFH by Monte Carlo. None if no device has an error factor.

    It takes Latin hypercube samples of lognormal rates, whose medians are the stated rates.

    One draw serves every item of a device, since they share the data and its error.
    """
    devices = sorted(calculation.devices, key=lambda device: device.id)
    uncertain = [device for device in devices if (device.error_factor or 1) > 1]
    if not uncertain:
        return None
    settings = calculation.study.settings
    draws = [
        _factors(device.error_factor or 1, settings.samples, f"{settings.seed}/{device.id}")
        for device in uncertain
    ]
    values = [
        parameters.variant_of(
            calculation,
            {
                device.id: parameters.scaled(device, factor, factor)
                for device, factor in zip(uncertain, sample, strict=True)
            },
        ).failure_measure
        or 0.0
        for sample in zip(*draws, strict=True)
    ]
    p05, p50, p95 = np.quantile(values, [0.05, 0.5, 0.95]).tolist()
    return Uncertainty(
        seed=settings.seed,
        samples=settings.samples,
        mean=math.fsum(values) / len(values),
        p05=p05,
        p50=p50,
        p95=p95,
        chance_of_meeting=None if required.limit is None else sum(map(required.is_met, values)) / len(values),
        fixed_devices=tuple(device.id for device in devices if device not in uncertain),
    )


def _factors(error_factor: float, samples: int, seed: str) -> list[float]:
    # Only random() is promised to give the same stream in every version of Python.
    generator = random.Random(seed)
    order = sorted(range(samples), key=lambda _: generator.random())
    sigma = math.log(error_factor) / _NORMAL.inv_cdf(0.95)
    return [math.exp(sigma * _NORMAL.inv_cdf((stratum + 0.5) / samples)) for stratum in order]
