"""The reference studies that once got a wrong verdict, each held to its result and to the reason for it."""

import pytest
from pytest import approx

from tests.support.reference_cases import assessed, folder

# The verdict of each SIF, and the codes that must be among the first one's questions.
EXPECTED = {
    "1oo2d-switch-over": ("fail", ""),
    "2h-type-b-no-diagnostics": ("fail", ""),
    "bare-365": ("incomplete", "short-interval"),
    "bpcs-rate": ("incomplete", "bpcs-rate"),
    "bpcs-three-times": ("incomplete", "bpcs-count"),
    "certified-contradicted": ("fail", ""),
    "constant-pfd": ("incomplete", "unused-test"),
    "cumulative": ("incomplete", "split-consequence"),
    "default-beta-zero": ("incomplete", "no-common-cause"),
    "drawn-tree-no-ccf": ("incomplete", "no-common-cause"),
    "false-high-demand": ("pass", ""),
    "false-incomplete-no-sil": ("pass", ""),
    "high-demand-blank-detected": ("incomplete", "empty-cell"),
    "like-pair-in-diverse-2oo3": ("fail", ""),
    "loop-number": ("incomplete", "similar-tags"),
    "modifiers-stacked": ("incomplete", "stacked-modifiers credited-twice"),
    "no-final-element": ("incomplete", "missing-role"),
    "no-logic-solver": ("incomplete", "missing-role"),
    "partial-test-100": ("incomplete", "implausible-coverage"),
    "relief-1e-5": ("incomplete", "implausible-credit"),
    "sensor-only-no-role": ("incomplete", "missing-role"),
    "sif-as-layer": ("incomplete fail", "other-sif"),
    "sil4-single-channel": ("fail", "sil-4-review"),
    "test-past-useful-life": ("incomplete", "past-useful-life"),
    "tolerable-5e5": ("incomplete", "implausible-criterion"),
    "tolerable-overrides-criteria": ("incomplete", "criterion-differs"),
    "two-sifs-one-valve": ("incomplete incomplete", "shared-equipment"),
    "upgrade-splits-valve": ("fail", ""),
    "waived-optimistic-method": ("incomplete", "optimistic-method"),
    "waiver-no-approver": ("incomplete", "shared-equipment"),
    "wording-splits-sum": ("incomplete", "split-consequence"),
    "zero-lookup": ("incomplete", "zero-rate"),
    "zero-rate-valve": ("incomplete", "zero-rate"),
}


def case(name):
    return assessed(folder(name, "verdicts"))


@pytest.mark.parametrize("name", EXPECTED)
def test_a_case_gets_its_verdict_for_its_reason(name):
    verdicts, codes = EXPECTED[name]
    sifs = case(name).sifs
    assert [sif.verdict for sif in sifs] == verdicts.split()
    assert set(codes.split()) <= {question.code for question in sifs[0].questions}


def test_the_figures_of_the_cases():
    assert case("1oo2d-switch-over").sifs[0].pfh == approx(2.06e-7, rel=0.005)
    assert case("like-pair-in-diverse-2oo3").sifs[0].pfd == approx(1.21e-3, rel=0.005)
    assert case("false-high-demand").sifs[0].demand_rate == approx(0.6)
    assert case("cumulative").sifs[0].residual_frequency == approx(4.3e-4, rel=0.01)
    assert case("sif-as-layer").sifs[1].required_pfd == approx(1e-3)
    assert case("two-sifs-one-valve").scenarios[0].dependence.frequency_with_sif == approx(2.7e-4, rel=0.02)
    assert "5.26E-06" in case("high-demand-blank-detected").sifs[0].questions[0].reason


def test_an_actuator_and_its_valve_are_voted_together():
    upgrades = case("upgrade-splits-valve").sifs[0].upgrades
    assert {change.subsystem for x in upgrades for change in x.changes} <= {
        "Valve assembly",
        "XV-1 assembly",
        "Sensor",
    }
    (doubled,) = [x for x in upgrades if [(y.field, y.new) for y in x.changes] == [("voting", "1oo2")]]
    assert (doubled.pfd, doubled.meets) == (approx(4.92e-3, rel=0.005), False)
