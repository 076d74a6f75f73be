"""PFD, PFH and trips against closed forms and brute force."""

import math
import random

import numpy as np
import pytest

from tests.support.helpers import assess, calculation, codes, sif_tables, verified
from tests.support.reference_cases import assessed, folder

T = 8760
DEVICE = {"D": {"λDU": 1e-8}}
LT = 1e-8 * T


def close(value, rel=1e-3):
    return pytest.approx(value, rel=rel, abs=0)


def vote_fails(k, n, q):
    return sum(math.comb(n, j) * q**j * (1 - q) ** (n - j) for j in range(n - k + 1, n + 1))


def group(voting="1oo1", **columns):
    return {"Voting": voting, "Devices": "D", "Beta": 0, "MTTR": 0} | columns


@pytest.mark.parametrize("seed", range(25))
def test_any_koon_with_beta_against_brute_force(seed):
    rng = random.Random(seed)
    n = rng.randint(2, 7)
    k, beta, rate = rng.randint(1, n), rng.choice([0, 0.02, 0.3]), 10 ** rng.uniform(-7, -3)
    methods = calculation({"D": {"λDU": rate}}, [group(f"{k}oo{n}", Beta=beta)]).methods
    t = (np.arange(200_000) + 0.5) * T / 200_000
    own, common = -np.expm1(-(1 - beta) * rate * t), -np.expm1(-beta * rate * t)

    def fails(own, common):
        return common + (1 - common) * vote_fails(k, n, own)

    assert methods["time-dependent"] == close(fails(own, common).mean(), 1e-6)
    assert methods["mean-values"] == close(fails(own.mean(), common.mean()), 1e-6)
    assert methods["iec-61508-6"] <= 1


@pytest.mark.parametrize(("first", "second"), [(4380, 8760), (2920, 4380), (8118, 7245), (1000.5, 8760)])
def test_different_intervals_against_brute_force(first, second):
    rows = [group(**{"Test interval": first}), group(**{"Test interval": second})]
    rows.append({"Voting": "1oo2", "Devices": "S1 | S2", "Beta": 0, "Test interval": None})
    span = math.lcm(int(2 * first), 2 * second) / 2
    t = (np.arange(3_000_017) + 0.5) * span / 3_000_017
    expected = (np.expm1(-1e-5 * (t % first)) * np.expm1(-1e-5 * (t % second))).mean()
    assert calculation({"D": {"λDU": 1e-5}}, rows).pfd == close(expected, 2e-3)


def test_a_mission_that_ends_between_tests():
    assert calculation(DEVICE, [group()], Mission_time="18 months").pfd == close(LT * (0.5 + 0.125) / 1.5)


def test_a_device_tested_at_its_stated_interval_has_its_stated_pfd():
    device = {"D": {"PFD": 0.02, "PFD interval": "2 years"}}
    assert calculation(device, [{"Devices": "D", "Test interval": "2 years"}]).pfd == close(0.02, 1e-10)
    assert calculation(device, [{"Devices": "D"}]).pfd == close(0.01007, 1e-3)
    assert calculation({"D": {"PFD": 0.02}}, [{"Devices": "D"}]).pfd == close(0.02, 1e-12)


def test_mttr_comes_from_the_row_then_the_device_then_8_hours():
    rates = {"λDU": 1e-9, "λDD": 1e-7}
    for device, row, hours in ((None, None, 8), (48, None, 48), (48, 0, 0)):
        found = calculation({"D": rates | {"MTTR": device}}, [{"Devices": "D", "MTTR": row}])
        assert found.pfd == close(1e-9 * (T / 2 + hours) + 1e-7 * hours, 1e-4)


def test_detected_failures_wait_or_trip():
    device = {"D": {"λDU": 1e-8, "λDD": 1e-6, "λSU": 2e-7}}
    waits, trips = (
        calculation(device, [group(MTTR=72, MRT=0, **{"Detected failures": w})]) for w in ("wait", "trip")
    )
    assert (waits.pfd, waits.trip_rate, waits.pfh) == (close(LT / 2 + 72e-6), close(2e-7), close(1.01e-6))
    assert (trips.pfd, trips.trip_rate, trips.pfh) == (close(LT / 2), close(1.2e-6), close(1e-8))


def test_pfh_by_berrahs_equation_6_where_detected_failures_wait():
    row = group("1oo2", Beta=0.1, MTTR=8, **{"Detected failures": "repair"})
    independent, down = 0.9e-6 + 0.95 * 9e-6, 0.1 * (T / 2 + 8) + 0.9 * 8
    expected = 2 * independent**2 * down + 0.1e-6 + 0.05 * 9e-6
    assert calculation({"D": {"λD": 1e-5, "DC": 0.9}}, [row]).pfh == close(expected, 1e-9)


def test_staggering_two_channels_gives_five_twenty_fourths():
    expected = close(5 / 24 * LT**2)
    assert calculation(DEVICE, [group("1oo2", Staggered="yes")]).pfd == expected
    rows = [
        group(),
        group(**{"Test offset": "6 months"}),
        {"Voting": "1oo2", "Devices": "S1 | S2", "Beta": 0},
    ]
    assert calculation(DEVICE, rows).pfd == expected


@pytest.mark.parametrize(
    ("voting", "bypass", "expected"),
    [
        ("1oo1", None, LT / 2 + 4 / T),
        ("1oo2", "all", LT**2 / 3 + 4 / T),
        ("2oo2", "channel", LT + 8 / T),
        ("1oo2", "channel", LT**2 / 3 + 8 / T * LT),
    ],
)
def test_time_in_bypass(voting, bypass, expected):
    methods = calculation(DEVICE, [group(voting, Bypass=bypass, **{"Test duration": 4})]).methods
    assert methods["time-dependent"] == close(expected, 3e-3)
    assert methods["iec-61508-6"] == close(expected, 3e-3)


def test_1oo2_of_two_2oo3_groups():
    rows = [group("2oo3"), group("2oo3"), {"Voting": "1oo2", "Devices": "S1 | S2", "Beta": 0}]
    nested = calculation(DEVICE, rows)
    assert nested.pfd == close(9 * LT**4 / 5)
    assert {limit.hft for limit in nested.limits} == {3}
    rows[2]["Beta"] = 0.02
    assert calculation(DEVICE, rows).pfd == close(0.02 * 1e-8 * T / 2)


def test_common_cause_of_diverse_channels_acts_on_their_geometric_mean():
    devices = {"A": {"λDU": 1e-9}, "B": {"λDU": 4e-9}}
    assert calculation(devices, [group("1oo2", Devices="A | B", Beta=0.1)]).pfd == close(0.1 * 2e-9 * T / 2)
    devices["B"] = {"PFD": 2e-9 * T}
    assert calculation(devices, [group("1oo2", Devices="A | B", Beta=0.1)]).pfd == close(0.1 * 2e-9 * T / 2)


def test_equipment_in_two_subsystems_counts_once():
    devices = {"D": {"λDU": 1e-8, "λSU": 1e-6}, "E": {"λDU": 3e-8, "λSU": 0}}
    rows = [group(Tags="PLC-1"), group(Devices="D, E", Tags="plc 1, XV-1")]
    for method in ("time-dependent", "iec-61508-6"):
        shared = calculation(devices, rows, Method=method)
        assert (shared.pfd, shared.pfh, shared.trip_rate) == (close(4 * LT / 2), close(4e-8), close(1e-6))


def test_a_solenoid_shared_by_both_channels_is_a_single_point():
    devices = {"SOV": {"λDU": 1e-8}, "XV": {"λDU": 1e-7}}
    shared = calculation(devices, [group("1oo2", Devices="SOV, XV", Tags="XY-1, XV-1, XY-1, XV-2", Beta=0.1)])
    assert shared.pfd == close((1e-8 + 0.1 * 1e-7) * T / 2 + (0.9e-7 * T) ** 2 / 3)
    assert {limit.device: limit.hft for limit in shared.limits} == {"SOV": 0, "XV": 1}


def test_the_same_group_listed_twice_has_one_common_cause():
    row = group("1oo2", Beta=0.1, Tags="A-1, A-2")
    assert calculation(DEVICE, [row, row]).pfd == close(calculation(DEVICE, [row]).pfd, 1e-9)


@pytest.mark.parametrize(("voting", "factor"), [("1oo2", 1), ("2oo3", 2), ("1oo3", 0.5), ("2oo4", 1.1)])
def test_pds_factors(voting, factor):
    methods = calculation({"D": {"λDU": 1e-10}}, [group(voting, Beta=0.1)], Common_cause_model="PDS").methods
    assert list(methods.values()) == [close(factor * 0.1 * 1e-10 * T / 2)] * 3


def test_1oo2d_loses_a_channel_to_any_detected_fault():
    device = {"D": {"λD": 5e-6, "DC": 0.9, "λS": 5e-6, "DCs": 0.9}}
    methods = calculation(device, [group("1oo2D", MTTR=8, MRT=0)]).methods
    hidden, detected = 5e-7 * T, 9e-6 * 8
    assert methods["time-dependent"] == close(hidden**2 / 3 + hidden * detected, 5e-3)


def test_out_of_range_annex_b_warns_and_stays_a_probability():
    results = assess(**sif_tables({"D": {"λDU": 1e-3}}, [group(), group()], Method="iec-61508-6"))
    assert results.sifs[0].pfd == 1
    assert results.sifs[0].methods["time-dependent"] == close(1 - 1 / (2e-3 * T), 1e-6)
    assert "method-range" in codes(results)


@pytest.mark.parametrize(
    ("voting", "expected"),
    [("1oo1", 1e-6), ("1oo2", 1.9e-6), ("2oo3", 6 * 0.9e-6**2 * (T / 2 + 8) + 1e-7)],
)
def test_spurious_trips(voting, expected):
    sif = verified({"D": {"λDU": 1e-7, "λSU": 1e-6}}, [group(voting, Beta=0.1, MTTR=8)], Shutdown_time=10)
    assert (sif.spurious_trip_rate, sif.pfs, sif.mttfs) == (
        close(expected, 1e-9),
        close(expected * 10, 1e-9),
        close(1 / (expected * T), 1e-9),
    )
    assert sif.subsystems[0].spurious_trip_rate == sif.spurious_trip_rate


def test_the_written_equations_give_their_results_on_a_calculator():
    device = {"D": {"λD": 5e-6, "DC": 0.6, "λS": 2e-6, "DCs": 0.5}}
    tests = {"Proof test coverage": 0.9, "Test duration": 2, "Bypass": "channel", "Beta": 0.05, "MTTR": 12}
    rows = [group(voting, **tests) for voting in ("1oo1", "2oo2", "2oo3", "1oo3", "1oo2D")]
    symbols = str.maketrans({"×": "*", "[": "(", "]": ")", "²": "**2", "³": "**3"})
    for mode in ("low", "high"):
        sif = verified(device, rows, {"Mode": mode}, Mission_time="10 years", Method="iec-61508-6")
        for subsystem in sif.subsystems:
            for step in subsystem.working:
                assert eval(step.numbers.translate(symbols)) == close(float(step.value.split()[0]))
            assert float(step.value.split()[0]) == close(subsystem.pfd if mode == "low" else subsystem.pfh)


def test_the_working_shows_how_devices_with_their_own_tests_make_one_channel():
    sif = assessed(folder("lopa-in-rows", "client-job")).sifs[5]
    steps = sif.subsystems[-1].working  # a solenoid, an actuator and a valve, each with its own coverages
    assert [step.symbol for step in steps] == ["λDU", "T", "T", "T", "T", "t1", "PFD"]
    for step in steps:
        numbers = step.numbers.translate(str.maketrans("×[]", "*()"))
        assert eval(numbers) == close(float(step.value.split()[0]))
    assert all(step.value.split()[0] in steps[4].numbers for step in steps[1:4])
    assert f"({steps[4].value.split()[0]}/2" in steps[5].numbers
