"""References between tables, and further cells on votes, tests and approvals, beside sound twins that pass."""

import pytest

from tests.support.helpers import assess, codes, load
from tests.verdict.test_conditions import (
    COVERED,
    DATA,
    TRACED,
    TWO_VALVES,
    VALVE,
    edit,
    entry,
    layer,
    result,
    study,
    tolerating,
    waiver,
)
from tests.verdict.test_consistency import YEARLY_TEST, second_sif
from tests.verdict.twins import cases, check

SHUTS = edit("lopa", Cause="Outlet valve HV-215 fails closed", Tags="HV-215")
VOTED = [*TWO_VALVES, tolerating(1.2e-5)]
OTHER = [*second_sif(), edit("sifs", 1, Target_SIL=1)]


def mode(name, failure, frequency):
    cells = {"Component": "Outlet valve", "Tags": "HV-215", "Effect": "Pressure rises"}
    return "fmea", None, {"ID": name, "Failure mode": failure, "Frequency": frequency, **cells}


def cited(name):
    return [
        SHUTS,
        edit("lopa", Frequency=name),
        mode("FM-1", "Fails closed", 0.15),
        mode("FM-2", "Leaks", 0.01),
    ]


def given_to_another(scenarios):
    """The second SIF has the scenario, and the first is too weak for it."""
    first = [
        edit("sifs", Target_SIL=1, LOPA_scenarios=scenarios),
        edit("subsystems", VALVE, Test_interval="3 years"),
    ]
    return [*second_sif(), edit("lopa", SIF="SIF-2"), *first]


def named_by_its_valve(safeguards):
    return [*given_to_another(""), TRACED, entry("1", Safeguards=safeguards)]


def referred_to(scenario):
    more = entry("2", Safeguards="As 1", Frequency=0.3, **{"LOPA ref": scenario})
    return [TRACED, entry("1"), more]


def channels(devices):
    solenoid = ("devices", None, {"Device": "Solenoid", "λDU": 1e-7, **DATA})
    return [solenoid, *VOTED, edit("subsystems", VALVE, Devices=devices, Tags="XV-101, XV-102")]


def planned(interval):
    partial = {"Partial_test_interval": "1 month", "Partial_test_coverage": 0.6, "Test_interval": "3 years"}
    task = {"Tag": "XV-101", "Task": "Partial stroke test", "Interval": interval}
    return [edit("subsystems", VALVE, **partial), ("plan", None, task)]


def overhauled(years):
    lives = [("devices", n, {"Mission time (years)": x}) for n, x in enumerate((12, 12, years))]
    return [*COVERED, edit("subsystems", VALVE, Proof_test_coverage=0.95), *lives]


def on_the_valve(header, *more):
    return lambda value: [*more, ("devices", VALVE, {header: value})]


KINDS = {
    "failure mode": (lambda x: [*cited(x), tolerating(4e-5 if x == "FM-2" else 5e-5)], ["FM-2"], ["FM-1"]),
    "source": (lambda x: [edit("lopa", Source="FMEA FM-1"), mode("FM-1", "Sticks", x)], [2], [0.1]),
    "register": (given_to_another, ["A"], [""]),
    "trip": (named_by_its_valve, ["Bund; trip closes XV-101"], ["Bund; trip closes XV-201"]),
    "LOPA ref": (referred_to, ["A"], [""]),
    "loop": (
        lambda x: [*OTHER, layer(x, "other", 1e-3), tolerating(5e-8)],
        ["High level trip LSHH-201"],
        ["High level trip LSHH-301"],
    ),
    "pilot": (channels, ["Solenoid | Ball valve"], ["Ball valve | Ball valve"]),
    "needed": (lambda x: [*VOTED, ("subsystems", VALVE, {"No. required to trip": x})], [2], [1]),
    "future": (
        lambda x: [*VOTED, edit("subsystems", VALVE, Tags=f"XV-101, XV-102 ({x})")],
        ["future"],
        ["downstream"],
    ),
    "partial test": (planned, ["30 months"], ["1 month"]),
    "overhaul": (overhauled, [40], [12]),
    "test type": (lambda x: [edit("subsystems", VALVE, Test_type=x)], ["Partial stroke"], ["Full stroke"]),
    "prior use": (
        on_the_valve("Prior use accepted", edit("devices", VALVE, SC=None, Prior_use="PU-14")),
        ["No"],
        ["Yes"],
    ),
    "no record": (
        on_the_valve("Prior use", edit("devices", VALVE, SC=None)),
        ["Insufficient data"],
        ["PU-14"],
    ),
    "capped": (on_the_valve("Max SIL"), [1], [2]),
    "in a vote": (
        on_the_valve("Certified at HFT", edit("devices", VALVE, λSU=None, λSD=None, Certified_SIL=2)),
        [1],
        [0],
    ),
    "waiver": (
        lambda x: [
            layer("Alarm LAH-205", "alarm", 0.1, **{"Time to respond": "8 min"}),
            tolerating(5e-6),
            waiver("operator-time", "A", **{"Accepted (Y/N)": x}),
        ],
        ["N"],
        ["Y"],
    ),
    "not only": (
        lambda x: [layer("PSV-7", "relief", 0.1, Comment=x), tolerating(5e-6)],
        ["Sized for the fire case only"],
        ["Sized for blow-by and not only for the fire case", "Includes time out of service for maintenance"],
    ),
    "margin": (lambda x: [edit("sifs", Achieved_RRF=317, RRF_margin=x)], [], [1.6]),
}


@cases(KINDS)
def test_a_slip_holds_the_sif_up_and_its_twin_passes(kind, value, is_a_slip):
    edits = KINDS[kind][0](value)
    if kind == "no record" and is_a_slip:  # missing data is a gap, and no question
        assert result(*edits).verdict == "incomplete"
    else:
        check(edits, is_a_slip)


@pytest.mark.parametrize(
    ("header", "text", "verdict"),
    [
        ("Status", "Not funded", "fail"),
        ("Approved (Y/N)", "N", "fail"),
        ("Status", "Planned for May", "pass"),
    ],
)
def test_a_change_counts_only_with_a_status_in_its_favour(header, text, verdict):
    edits = [
        edit("subsystems", VALVE, Test_interval="3 years"),
        ("changes", None, YEARLY_TEST | {header: text}),
    ]
    assert result(*edits).verdict == verdict


@pytest.mark.parametrize(("header", "target"), [("Allocated PFD", 8e-3), ("Target PFD", 1e-3)])
def test_the_shares_of_a_target_are_added(header, target):
    shares = [("subsystems", n, {header: x}) for n, x in enumerate((2e-3, 1e-3, 5e-3))]
    assert load(**study(*shares)).sifs["SIF-1"].target_pfd == pytest.approx(target)


def test_a_sif_in_the_words_of_another_is_asked_about():
    words = ["High level in T-1", "High level in T-2"]
    register = [edit("sifs", n, Description=x) for n, x in enumerate(words)]
    for said, is_swapped in ((words, False), (words[::-1], True)):
        rows = [edit("subsystems", n, SIF_description=said[n // 3], Target_SIL=1) for n in range(6)]
        assert ("register-differs" in codes(assess(**study(*OTHER, *register, *rows)))) == is_swapped


def test_criteria_with_further_columns_are_no_risk_matrix():
    rows = [
        {
            "Severity": f"C{n}",
            "Tolerable frequency": 10.0**-n,
            "Return period (years)": 10**n,
            "Source": "STD 4",
        }
        for n in (2, 3, 4)
    ]
    assert load(**study(), criteria=rows).matrix is None


@pytest.mark.parametrize(
    ("header", "verdict"),
    [
        ("Relief credit taken?", "fail"),
        ("BPCS credit taken?", "pass"),
        ("Independent of BPCS?", "incomplete"),
    ],
)
def test_a_no_is_about_the_layer_that_it_names(header, verdict):
    assert result(("lopa", 0, {"Relief PFD": 0.1, header: "No"}), tolerating(5e-6)).verdict == verdict
