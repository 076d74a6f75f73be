import itertools
import math
import random

import pytest

import riskflow
from tests.oracles import nets
from tests.support.helpers import ROOT, assess, codes, problems, sif_tables

HEAD = "Event tree ¦ Start ¦ Step ¦ Probability ¦ If yes ¦ If no ¦ If it fails ¦ If it works ¦ Tags\n"
SIF = sif_tables(
    {"T": {"PFD": 0.02}, "V": {"PFD": 0.01}}, [{"Devices": "T", "Tags": "PT-1"}, {"Devices": "V"}]
)
PFD = 1 - 0.98 * 0.99
LOPA = "Scenario ¦ Cause ¦ Frequency ¦ Tags ¦ SIF ¦ Tolerable frequency\nS ¦ C ¦ 0.1 ¦ {} ¦ F ¦ 1"


def frequencies(model, case="with_sif"):
    return {ending.name: getattr(ending, case).frequency for ending in model.endings}


def tree(rows, **tables):
    return assess(event_trees=HEAD + rows, **tables).event_trees[0]


@pytest.mark.parametrize("seed", range(20))
def test_random_trees_over_shared_events_agree_with_enumeration(seed):
    generator = random.Random(seed)
    events = {name: generator.uniform(0.05, 0.6) for name in "abcde"}
    gates = {f"G{n}": (generator.choice(["AND", "OR"]), generator.sample(list(events), 2)) for n in range(5)}
    ways = {
        n: generator.sample([f"Q{n + 1}", generator.choice([*"XYZ", *(f"Q{k}" for k in range(n + 2, 5))])], 2)
        for n in range(1, 4)
    }
    ways[4] = ["X", "Y"]
    found = tree(
        "\n".join(f"T ¦ Top ¦ Q{n} ¦ G{n} ¦ {yes} ¦ {no}" for n, (yes, no) in ways.items()),
        events=[
            {"Event": "Start", "Frequency": 0.3},
            *({"Event": x, "Probability": p} for x, p in events.items()),
        ],
        gates=[{"Gate": x, "Type": kind, "Inputs": ", ".join(inputs)} for x, (kind, inputs) in gates.items()]
        + [{"Gate": "Top", "Type": "AND", "Inputs": "Start, G0"}],
    )
    expected = dict.fromkeys(frequencies(found), 0.0)
    for state in itertools.product([True, False], repeat=5):
        failed = dict(zip(events, state, strict=True))
        occurs = [(all if kind == "AND" else any)(map(failed.get, inputs)) for kind, inputs in gates.values()]
        at = "Q1"
        while at[0] == "Q":
            at = ways[int(at[1])][not occurs[int(at[1])]]
        expected[at] += 0.3 * occurs[0] * math.prod(p if failed[x] else 1 - p for x, p in events.items())
    assert frequencies(found) == pytest.approx(expected, abs=1e-14)
    assert sum(frequencies(found).values()) == pytest.approx(found.start.frequency.with_sif)


def test_an_event_tree_and_its_net_agree():
    net = nets.tables(
        {"Leak": 1},
        *(("Now", "Leak -> EndJet", nets.now(0.1)), ("Not now", "Leak -> Cloud", nets.now(0.9))),
        *(("Late", "Cloud -> EndBlast", nets.rate(1)), ("Never", "Cloud -> EndSafe", nets.rate(3))),
        Start="S",
    )
    rows = "T ¦ S ¦ Ignition ¦ 0.1 ¦ EndJet ¦ Late\n ¦ ¦ Late ¦ 25% ¦ EndBlast ¦ EndSafe"
    results = assess(event_trees=HEAD + rows, lopa=LOPA.format(""), **net, **SIF)
    for case, start in (("with_sif", 0.1 * PFD), ("without_sif", 0.1)):
        expected = {"EndJet": 0.1 * start, "EndBlast": 0.225 * start, "EndSafe": 0.675 * start}
        assert frequencies(results.event_trees[0], case) == pytest.approx(expected)
        assert frequencies(results.nets[0], case) == pytest.approx(expected)


def test_a_sif_that_is_a_step_counts_once():
    found = tree("T ¦ S ¦ Trip ¦ F ¦ ¦ ¦ Release ¦ Safe", lopa=LOPA.format(""), **SIF)
    assert frequencies(found) == pytest.approx({"Release": 0.1 * PFD, "Safe": 0.1 * (1 - PFD)})
    assert frequencies(found, "without_sif") == {"Release": 0.1, "Safe": 0}


def test_a_cause_that_fails_the_sifs_sensor_takes_the_failing_branch():
    found = tree("T ¦ S ¦ Trip ¦ F ¦ ¦ ¦ Release ¦ Safe", lopa=LOPA.format("PT-1"), **SIF)
    assert frequencies(found) == pytest.approx({"Release": 0.1, "Safe": 0})


@pytest.mark.parametrize(
    "step", ["Deluge ¦ 0.1 ¦ ¦ ¦ Fire ¦ Wet ¦ PT-1", "Deluge from PT-1 ¦ 0.1 ¦ ¦ ¦ Fire ¦ Wet"]
)
def test_a_barrier_fails_with_the_sensor_that_it_shares(step):
    name = step.partition(" ¦")[0]
    found = tree(f"T ¦ 1 ¦ Trip ¦ F ¦ ¦ ¦ {name} ¦ Safe\nT ¦ ¦ {step}", **SIF)
    assert frequencies(found)["Fire"] == pytest.approx(0.02 + 0.98 * 0.01 * (0.1 - 0.02) / 0.98)


def test_two_events_with_one_tag_fail_together():
    events = "Event ¦ Probability ¦ Tags\nA ¦ 0.1 ¦ P-1X\nB ¦ 0.1 ¦ P-1X"
    found = tree("T ¦ 1 ¦ One ¦ A ¦ ¦ ¦ Two ¦ Safe\nT ¦ ¦ Two ¦ B ¦ ¦ ¦ Fire ¦ Safe", events=events)
    assert frequencies(found)["Fire"] >= 0.1


def test_a_modifier_or_a_layer_that_is_a_step_is_not_credited_twice():
    layers = "Scenario ¦ Layer ¦ Kind ¦ PFD\nS ¦ Ignition ¦ modifier ¦ 0.1\n"
    layers += "S ¦ Bund ¦ passive ¦ 0.01\nS ¦ PSV ¦ relief ¦ 0.5"
    found = tree("T ¦ S ¦ Bund ¦ 0.01 ¦ ¦ ¦ Spill ¦ Held", lopa=LOPA.format(""), layers=layers, **SIF)
    assert frequencies(found)["Spill"] == pytest.approx(0.1 * 0.5 * PFD * 0.01)


def test_missing_data_give_no_frequency():
    sif = sif_tables({"T": {"λDU": 1e-6}}, [{"Devices": "T", "Test interval": None}])
    results = assess(
        event_trees=HEAD + "T ¦ 1 ¦ Early ¦ 0.1 ¦ Jet ¦ Trip\nT ¦ ¦ Trip ¦ F ¦ ¦ ¦ Fire ¦ Safe", **sif
    )
    assert frequencies(results.event_trees[0]) == {"Jet": 0.1, "Safe": None, "Fire": None}
    assert "no-frequency" in codes(results)


def test_a_high_demand_scenario_starts_from_its_sifs_failures():
    sif = sif_tables({"T": {"λDU": 1e-7}}, [{"Devices": "T"}], {"Mode": "high"})
    found = tree("T ¦ S ¦ Ignition ¦ 0.1 ¦ Fire ¦ Safe", lopa=LOPA.format(""), **sif)
    assert frequencies(found)["Fire"] == pytest.approx(1e-7 * 8760 * 0.1)


def test_the_upgraded_frequency_follows_the_recommended_upgrade():
    results = riskflow.assess(riskflow.load_study(ROOT / "studies" / "gas-leak"))
    best = next(upgrade for upgrade in results.sifs[0].upgrades if upgrade.recommended)
    assert frequencies(results.event_trees[0], "upgraded")["Jet fire"] == pytest.approx(0.02 * best.pfd * 0.1)


def test_swapped_ways_are_a_finding():
    tables = {
        "criteria": "Severity ¦ Tolerable frequency\nA ¦ 1e-5\nB ¦ 1e-2",
        "outcomes": "Outcome ¦ Severity\nFire ¦ A\nSafe ¦ B",
    }
    for ways, is_swapped in (("Safe ¦ Fire", True), ("Fire ¦ Safe", False)):
        results = assess(event_trees=f"{HEAD}T ¦ 1 ¦ Trip ¦ F ¦ ¦ ¦ {ways}", **tables, **SIF)
        assert ("swapped-branch" in codes(results)) is is_swapped


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("T ¦ 1 ¦ Trip works ¦ F ¦ Safe ¦ Fire", "may mean success"),
        ("T ¦ 1 ¦ A ¦ 0.1 ¦ X", "exactly two ways"),
        ("T ¦ ¦ A ¦ 0.1 ¦ X ¦ Y", "no Start"),
        ("T ¦ F ¦ A ¦ 0.1 ¦ X ¦ Y", "a Start is a frequency"),
        ("T ¦ 1 ¦ A ¦ 10 ¦ X ¦ Y", "between 0 and 1"),
        ("T ¦ 1 ¦ A ¦ Nobody ¦ X ¦ Y", "unknown gate"),
        ("T ¦ 1 ¦ A ¦ 0.1 ¦ B ¦ Y\nT ¦ ¦ B ¦ 0.1 ¦ A ¦ Y", "A → B → A"),
        ("T ¦ 1 ¦ A ¦ 0.1 ¦ Lat ¦ Y\nT ¦ ¦ Late ¦ 0.1 ¦ X ¦ Y", "no step leads to “Late”"),
        ("T ¦ 1 ¦ A ¦ 0.1 ¦ B ¦ Y\nT ¦ 2 ¦ B ¦ 0.1 ¦ X ¦ Y", "another Start"),
        ("\n".join(f"T ¦ 1 ¦ Q{n} ¦ 0.1 ¦ Q{n + 1} ¦ Q{n + 1}" for n in range(40)), "limit of 1,024"),
    ],
)
def test_faults_in_the_table(rows, words):
    assert any(words in problem.message for problem in problems(event_trees=HEAD + rows, **SIF))


@pytest.mark.parametrize(
    ("step", "tags", "expected"),
    [("Dike fails", "", 1e-3 * PFD), ("Bund", "DK-1", 1e-3 * PFD), ("F", "", 1e-5), ("Foam", "", 1e-5 * PFD)],
)
def test_a_layer_or_a_sif_that_is_also_a_step_is_credited_once(step, tags, expected):
    layers = "Scenario ¦ Layer ¦ Kind ¦ PFD ¦ Tags\nS ¦ Dike ¦ passive ¦ 0.01 ¦ DK-1"
    found = tree(f"T ¦ S ¦ {step} ¦ 0.01 ¦ ¦ ¦ Bad ¦ Ok ¦ {tags}", lopa=LOPA.format(""), layers=layers, **SIF)
    assert frequencies(found)["Bad"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        ("T ¦ 1 ¦ Large ¦ 0.1 ¦ Ignition ¦ Igniton\nT ¦ ¦ Ignition ¦ 0.1 ¦ Fire ¦ No ignition", "near-step"),
        ("T ¦ 1 ¦ Deluge works? ¦ 0.01 ¦ Ok ¦ Bad", "likely-failure"),
    ],
)
def test_a_likely_slip_in_a_step_gets_one_warning(rows, code):
    assert [x.code for x in assess(event_trees=HEAD + rows).findings] == [code]
