"""An upgrade in words: what to buy, build or test, and on which conditions."""

from dataclasses import replace

import pytest

import riskflow
from riskflow.results.sifs import Change, Proviso
from riskflow.sil.calculation import Calculation
from riskflow.upgrades.recommendations import with_recommendation
from tests.support.helpers import ROOT, assess, load
from tests.support.sound_study import DATA, changed, first

VALVE = (
    ("devices", None, {"Device": "Solenoid", "λDU": 1e-7, **DATA}),
    ("devices", None, {"Device": "Ball {valve}", "λDU": 2e-6, **DATA}),
    ("subsystems", 1, {"Devices": "Solenoid, Ball {valve}", "Tags": "XY-1, XV-1"}),
)
VOTED = first("subsystems", Voting="2oo3", Tags="LT-1A, LT-1B, LT-1C", Beta=0.05)


@pytest.fixture(scope="module")
def upgrade():
    return replace(assess(**changed(*VALVE)).sifs[0].upgrades[0], provisos=(), beta_limits={})


def worded(upgrade, edits, *changes):
    study = load(**changed(*edits))
    own = replace(upgrade, changes=tuple(Change(*change) for change in changes))
    return with_recommendation(own, Calculation(study, study.sifs["F"]))


@pytest.mark.parametrize(
    ("edits", "changes", "sentences"),
    [
        (VALVE, [("Valve", "voting", "1oo1", "1oo2")],
         ["Add a second valve assembly (Solenoid, Ball {valve}) in 1oo2 with XV-1."]),
        ((), [("Level", "voting", "1oo1", "2oo3"), ("Level", "test_interval", 8760.0, 730.0)],
         ["Add two transmitters (LT) in 2oo3 with LT-101.",
          "Proof test LT-101 with the new channels every month (now every 12 months)."]),
        ([first("subsystems", Tags=None)], [("Level", "voting", "1oo1", "1oo2")],
         ["Add a second transmitter (LT) to the subsystem Level, and vote it 1oo2 (now 1oo1)."]),
        (VALVE, [("Level", "test_interval", 8760.0, 4380.0), ("Valve", "test_interval", 8760.0, 4380.0)],
         ["Proof test LT-101 and the XV-1 assembly every 6 months (now every 12 months)."]),
        ((), [("Valve", "partial_test_interval", None, 2190.0), ("Valve", "partial_test_coverage", None, 0.6)],
         ["Add a partial stroke test of XV-1 every 3 months with 60% coverage."]),
        ((), [("Valve", "proof_test_coverage", 0.99, 1.0)],
         ["Use a proof test of XV-1 with 100% coverage (now 99%)."]),
        (VALVE, [("Valve", "device", "Solenoid, Ball {valve}", "Solenoid, XV")],
         ["Replace Ball {valve} by XV at XV-1."]),
        ([VOTED], [("Level", "voting", "2oo3", "1oo3")],
         ["Change the voting of LT-1A, LT-1B and LT-1C from 2oo3 to 1oo3."]),
        ([VOTED], [("Level", "voting", "2oo3", "1oo2")],
         ["Remove LT-1C from the SIF, and use LT-1A and LT-1B in 1oo2 (now 2oo3)."]),
    ],
)  # fmt: skip
def test_each_change_is_one_sentence_that_names_its_equipment(upgrade, edits, changes, sentences):
    assert list(worded(upgrade, edits, *changes).recommendation) == sentences


def test_new_redundancy_states_its_beta_once_with_the_limit(upgrade):
    found = worded(replace(upgrade, beta_limits={"Valve": 0.142}), VALVE, ("Valve", "voting", "1oo1", "1oo2"))
    assert found.provisos[0] == Proviso("Common cause factor β of XV-1", "10% assumed; must not exceed 14.2%")
    assert [x.name for x in found.provisos[1:]] == ["New final elements"]


def test_a_drawn_tree_gets_recommendations_too():
    event = {"Event": "E", "Failure rate": 1e-5, "Test interval": 8760, "Tags": "PT-7"}
    sif = assess(
        sifs=[{"SIF": "F", "Top gate": "G", "Target PFD": 8e-3}],
        gates=[{"Gate": "G", "Type": "OR", "Inputs": "E, L"}],
        events=[event, {"Event": "L", "Probability": 1e-5}],
    ).sifs[0]
    assert sif.upgrades[0].recommendation == ("Add a second transmitter (same type) in 1oo2 with PT-7.",)
    assert sif.upgrades[0].provisos[0].value.startswith("10% assumed; must not exceed")


def test_every_upgrade_of_a_study_has_a_recommendation_and_keeps_what_is_open():
    upgrades = riskflow.assess(riskflow.load_study(ROOT / "studies" / "skikda-v62")).sifs[0].upgrades
    assert all(x.recommendation and len(set(x.provisos)) == len(x.provisos) for x in upgrades)
    names = [x.name for x in upgrades[0].provisos]
    assert {"Still not assessed", "To settle before ordering (S1)"} <= set(names)
