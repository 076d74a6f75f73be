import networkx as nx
import pytest

import riskflow
from tests.support.helpers import assess, codes, problems

ROW = {"Scenario": "S", "Cause": "C", "Frequency": 0.1, "Tolerable frequency": 1e-5}


def test_causes_are_summed_with_layers_from_columns_and_from_their_table():
    results = assess(
        lopa="""
            Scenario ¦ Severity ¦ Cause ¦ Frequency ¦ BPCS ¦ IPL 1 (RRF) ¦ Modifier: ignition ¦ SIF
            S        ¦ 4        ¦ A     ¦ 0.1       ¦ 0.1  ¦ 100         ¦ 50%                ¦ F
            S        ¦          ¦ B     ¦ 1 in 5 y  ¦ -    ¦             ¦ 0.5                ¦
        """,
        layers="""
            Scenario ¦ Cause ¦ Layer ¦ Kind    ¦ PFD
            S        ¦       ¦ Bund  ¦ passive ¦ 0.3
            S        ¦ b     ¦ Alarm ¦ alarm   ¦ 0.1
        """,
        criteria="Severity ¦ Tolerable frequency ¦ Category\n 4 ¦ 1e-4 ¦ asset\n 4 ¦ 1e-5 ¦ safety",
    )
    (scenario,) = results.scenarios
    total = 0.1 * 0.1 * 0.01 * 0.5 * 0.3 + 0.2 * 0.5 * 0.3 * 0.1
    assert scenario.frequency_without_sif == pytest.approx(total)
    assert scenario.required_pfd == pytest.approx(1e-5 / total)
    assert (scenario.required_rrf, scenario.required_sil) == (pytest.approx(total / 1e-5), 2)
    graph = riskflow.lopa_chains(results)["S"]
    path = nx.shortest_path(graph, "cause: B", "consequence")
    assert [graph.nodes[node]["name"] for node in path] == [
        "B",
        "Modifier: ignition",
        "Bund",
        "Alarm",
        "F",
        "S",
    ]


@pytest.mark.parametrize(
    ("frequency", "pfd", "sil"),
    [(0.1, 0.01, 1), (1, 1e-3, 2), (1.0001, 1e-3 / 1.0001, 3), (0.01, 0.1, 0), (1e-5, 1, 0), (100, 1e-5, 4)],
)
def test_a_requirement_on_a_band_edge_stays_on_it(frequency, pfd, sil):
    (scenario,) = assess(lopa=[ROW | {"Frequency": frequency, "IPL1": 0.1, "IPL2": 0.1}]).scenarios
    assert (scenario.required_pfd, scenario.required_sil) == (pytest.approx(pfd), sil)


def test_past_sil_4_is_said_and_cannot_pass():
    results = assess(
        lopa=[ROW | {"Frequency": 1, "Tolerable frequency": 1e-6, "SIF": "F"}],
        devices="Device ¦ PFD ¦ Certified SIL ¦ SC\n D ¦ 1e-8 ¦ 4 ¦ 4",
        subsystems="SIF ¦ Subsystem ¦ Voting ¦ Devices\n F ¦ S ¦ 1oo1 ¦ D",
    )
    assert (results.sifs[0].required_sil, results.sifs[0].verdict) == (5, "fail")
    assert "beyond-sil-4" in codes(results)


def test_a_sif_takes_its_most_demanding_scenario_or_target():
    lopa = [ROW | {"SIF": "F"}, ROW | {"Scenario": "T", "Frequency": 0.02, "SIF": "F"}]
    assert assess(lopa=lopa).sifs[0].required_pfd == pytest.approx(1e-4)
    assert assess(lopa=lopa, sifs=[{"SIF": "F", "Target SIL": 1}]).sifs[0].required_sil == 3
    assert assess(lopa=lopa, sifs=[{"SIF": "F", "Target PFD": 5e-5}]).sifs[0].required_sil == 4


def test_high_demand_takes_its_pfh_from_the_tolerable_frequency():
    row = ROW | {"Frequency": 20, "Tolerable frequency": 1e-4, "Alarms": 0.1, "Modifier": 0.5, "SIF": "F"}
    (sif,) = assess(lopa=[row], sifs=[{"SIF": "F", "Mode": "high"}]).sifs
    assert (sif.required_pfh, sif.required_pfd) == (pytest.approx(1e-4 / 0.5 / 8760), None)
    assert sif.required_sil == 3


@pytest.mark.parametrize(
    ("layer", "flagged"), [({"Alarms": 0.1}, False), ({"Modifier": 0.1}, True), ({"BPCS": 1}, True)]
)
def test_demand_rate_counts_only_layers_before_the_sif(layer, flagged):
    lopa = [ROW | {"Cause": name, "Frequency": 0.6, "SIF": "F"} | layer for name in "AB"]
    assert ("high-demand" in codes(assess(lopa=lopa))) == flagged


def test_a_gap_with_no_sif_is_a_finding():
    assert "no-sif" in codes(assess(lopa=[ROW]))
    assert "no-sif" not in codes(assess(lopa=[ROW | {"Frequency": 1e-5}]))


@pytest.mark.parametrize(("tag", "flagged"), [("lt 101", True), ("LT-1010", False)])
def test_shared_equipment(tag, flagged):
    layers = [{"Scenario": "S", "Layer": "Alarm", "PFD": 0.1, "Tags": tag}]
    assert ("shared-equipment" in codes(assess(lopa=[ROW | {"Tags": "LT-101"}], layers=layers))) == flagged


def test_the_sif_cannot_also_be_one_of_the_layers():
    assert "shared-equipment" in codes(assess(lopa=[ROW | {"SIF": "SIF-7", "IPL trip SIF-7": 0.01}]))


TREE = {
    "events": "Event ¦ Frequency ¦ Probability\n START ¦ 0.4 ¦\n MISS ¦ ¦ 0.25",
    "gates": "Gate ¦ Type ¦ Inputs\n DEMAND ¦ AND ¦ START, MISS\n ODDS ¦ OR ¦ MISS\n LOSS ¦ AND ¦ DEMAND, F",
    "sifs": "SIF ¦ Mode\n F ¦ low",
}


def test_a_frequency_from_a_gate():
    (scenario,) = assess(lopa=[ROW | {"Frequency": "DEMAND"}], **TREE).scenarios
    assert scenario.frequency_without_sif == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([{"Frequency": "ODDS"}], "gives a probability"),
        ([{"Frequency": "LOSS", "SIF": "F"}], "already takes credit"),
        ([{"Frequency": "DEMND"}], 'unknown gate "DEMND"'),
        ([{"SIF": "G"}], 'unknown SIF "G"'),
        ([{"Frequency": 0}], "cannot be zero"),
        ([{"IPL": 0}], "cannot be zero"),
        ([{}, {}], "duplicate ID"),
        ([{}, {"Cause": "D", "Tolerable frequency": 1e-4}], "another Tolerable frequency"),
    ],
)
def test_faults(rows, words):
    (problem,) = problems(lopa=[ROW | row for row in rows], **TREE)
    assert words in problem.message


def test_a_layer_cannot_be_credited_twice():
    layer = {"Scenario": "S", "Layer": "PSV", "PFD": 0.01}
    (problem,) = problems(lopa=[ROW], layers=[layer, layer | {"Cause": "C"}])
    assert "credited twice" in problem.message
