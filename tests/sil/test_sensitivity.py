import math
from statistics import NormalDist

import pytest

from tests.support.helpers import verified

T = 8760
ROW = {"Devices": "D", "MTTR": 0}


def test_sensitivities_follow_the_closed_form():
    row = ROW | {"Voting": "1oo2", "Beta": 0.1, "Proof test coverage": 0.9}
    sif = verified({"D": {"λDU": 1e-10}}, [row], Mission_time="10 years")
    ratios = {s.parameter: (s.at_low / sif.pfd, s.at_high / sif.pfd) for s in sif.sensitivities}
    assert ratios == {
        "λDU": pytest.approx((0.5, 2), rel=1e-3),
        "beta": pytest.approx((0.5, 2), rel=1e-3),
        "test interval": pytest.approx((1.45 / 1.9, 2.8 / 1.9), rel=1e-3),
        "proof test coverage": pytest.approx((2.8 / 1.9, 1.45 / 1.9), rel=1e-3),
    }


def test_longest_interval_and_largest_beta():
    row = ROW | {"Voting": "1oo2", "Beta": 0.05}
    sif = verified({"D": {"λDU": 2e-8}}, [row], {"Target PFD": 2e-8 * 0.05 * T / 2 * 2.61})
    assert {margin.parameter: margin.limit for margin in sif.margins} == {
        "test interval": 31 * 730,
        "beta": 0.13,
    }


def test_margins_of_a_failing_sif_lie_below_its_present_values():
    sif = verified({"D": {"λDU": 1e-7}}, [ROW], {"Target PFD": 1e-7 * T / 2 * 0.45})
    assert [margin.limit for margin in sif.margins] == [5 * 730]
    hopeless = verified({"D": {"λDU": 1e-5}}, [ROW], {"Target PFD": 2e-5})
    assert [margin.limit for margin in hopeless.margins] == [None]


def test_monte_carlo_against_the_lognormal_distribution():
    def spread(seed):
        devices = {"D": {"λDU": 1e-8, "Error factor": 3}, "E": {"λDU": 0}}
        rows = [ROW, {"Devices": "E"}]
        return verified(devices, rows, {"Target PFD": 2 * nominal}, Seed=seed, Samples=400).uncertainty

    nominal, sigma = 1e-8 * T / 2, math.log(3) / 1.644854
    found = spread(7)
    assert (found.p05, found.p50, found.p95) == pytest.approx((nominal / 3, nominal, nominal * 3), rel=0.01)
    assert found.mean == pytest.approx(nominal * math.exp(sigma**2 / 2), rel=0.01)
    assert found.chance_of_meeting == pytest.approx(NormalDist().cdf(math.log(2) / sigma), abs=0.005)
    assert found.fixed_devices == ("E",)


def test_monte_carlo_draws_devices_independently_and_follows_its_seed():
    def spread(seed):
        devices = {name: {"λDU": 1e-8, "Error factor": 3} for name in "DE"}
        row = ROW | {"Voting": "1oo2", "Devices": "D | E", "Beta": 0}
        return verified(devices, [row], Seed=seed, Samples=300).uncertainty

    first = spread(1)
    assert first == spread(1)
    assert first.p95 != spread(2).p95
    assert math.log(first.p95 / first.p05) == pytest.approx(2 * math.sqrt(2) * math.log(3), rel=0.12)


def test_time_in_each_band():
    curve = verified({"D": {"λDU": 2e-6}}, [ROW]).curve
    crossings = [-math.log1p(-limit) / 2e-6 / T for limit in (1e-4, 1e-3, 1e-2)]
    expected = [0, 1 - crossings[2], crossings[2] - crossings[1], crossings[1] - crossings[0], crossings[0]]
    assert curve.time_in_sil == pytest.approx(expected, abs=1e-3)
    assert curve.peak == pytest.approx(-math.expm1(-2e-6 * T), rel=1e-3)
