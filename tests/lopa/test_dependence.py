"""Dependence, the other ways to a SIL, traceability, residual risk, the FMEA and the LOPA draft."""

import subprocess
import sys

import networkx as nx
import openpyxl
import pytest

import riskflow
from riskflow.trace.joint_solver import JointSolver
from tests.benchmarks.growth import write_causes
from tests.oracles import joint
from tests.support.helpers import assess, codes, faults, settings, write
from tests.support.sound_study import SOUND, changed, entry, first

ROW = {"Scenario": "S", "Cause": "C", "Frequency": 0.1, "Tolerable frequency": 1e-5}


def test_skikda(skikda):
    (scenario,) = skikda.scenarios
    assert [(m.method, m.required_sil) for m in scenario.other_methods] == [("SIL matrix", 3)]
    (finding,) = [x for x in skikda.findings if x.code == "shared-equipment"]
    assert (finding.level, finding.tags) == ("error", ("LT-2255",))
    assert "1.34E-04 instead of 1.46E-04" in finding.message
    assert scenario.dependence.required_pfd == pytest.approx(1e-5 / (6.7746e-3 + 2.126e-5 + 6.7593e-2))


@pytest.mark.parametrize("seed", range(40))
def test_joint_frequencies_match_enumeration(seed):
    case = joint.random_scenario(seed)
    assert joint.by_riskflow(*case) == pytest.approx(joint.enumerated(*case), rel=1e-9)


VOTED = {
    "devices": "Device ¦ PFD\n PT ¦ 0.01",
    "subsystems": "SIF ¦ Subsystem ¦ Voting ¦ Devices ¦ Tags ¦ Beta\n F ¦ P ¦ 2oo3 ¦ PT ¦ PT-1, PT-2, PT-3 ¦ 0",
}


def test_a_cause_that_fails_one_channel_leaves_the_others():
    (scenario,) = assess(lopa=[ROW | {"Tags": "pt2", "SIF": "F"}], **VOTED).scenarios
    assert scenario.dependence.frequency_with_sif == pytest.approx(0.1 * (1 - 0.99**2))


def test_a_causes_tree_may_share_with_the_sif():
    (scenario,) = assess(
        lopa=[ROW | {"Frequency": "G", "SIF": "F"}],
        gates="Gate ¦ Type ¦ Inputs\n G ¦ OR ¦ A, B",
        events="Event ¦ Frequency ¦ Tags\n A ¦ 0.1 ¦ PT-1\n B ¦ 0.2 ¦",
        **VOTED,
    ).scenarios
    sound = 3 * 0.01**2 - 2 * 0.01**3
    assert scenario.dependence.frequency_with_sif == pytest.approx(0.1 * (1 - 0.99**2) + 0.2 * sound)


def test_shared_equipment_with_no_data_is_taken_at_its_worst():
    layers = "Scenario ¦ Layer ¦ PFD ¦ Tags\n S ¦ a ¦ 0.1 ¦ X-1\n S ¦ b ¦ 0.01 ¦ X-1"
    (scenario,) = assess(lopa=[ROW], layers=layers).scenarios
    assert scenario.dependence.frequency_without_sif == pytest.approx(0.1 * 0.01)
    assert "the worst case of 1.00E-02" in scenario.dependence.assumptions[0]


def test_each_category_takes_its_own_layers_and_the_strictest_governs():
    (scenario,) = assess(
        lopa="Scenario ¦ Cause ¦ Frequency ¦ Severity (safety) ¦ Severity (environment)\n S ¦ C ¦ 0.1 ¦ 4 ¦ 3",
        layers="Scenario ¦ Layer ¦ Kind ¦ PFD ¦ Applies to\n S ¦ Occupancy ¦ modifier ¦ 0.01 ¦ safety",
        criteria="""
            Severity ¦ Tolerable frequency ¦ Category
            4 ¦ 1e-5 ¦ safety
            3 ¦ 1e-3 ¦ safety
            4 ¦ 1e-6 ¦ environment
            3 ¦ 2e-4 ¦ environment
        """,
    ).scenarios
    assert {c.category: c.required_pfd for c in scenario.criteria} == pytest.approx(
        {"safety": 0.01, "environment": 2e-3}
    )
    assert (scenario.category, scenario.required_pfd) == ("environment", pytest.approx(2e-3))


SIL_MATRIX = """
    Severity ¦ D1: > 20 years ¦ D2: 4 to 20 years ¦ D3: < 4 years
    S2 ¦ - ¦ a ¦ 1
    S3 ¦ 1 ¦ 2 ¦ SIL 3
    S4 ¦ 3 ¦ 4 ¦ X
"""
RISK_GRAPH = """
    Consequence ¦ Occupancy ¦ Avoidance ¦ W3: > 1 ¦ W2: 0.1 to 1 ¦ W1: < 0.1
    C1 ¦    ¦    ¦ a ¦ - ¦ -
    C2 ¦ F1 ¦ P1 ¦ 1 ¦ a ¦ -
       ¦    ¦ P2 ¦ 2 ¦ 1 ¦ a
       ¦ F2 ¦ P1 ¦ 2 ¦ 1 ¦ a
       ¦    ¦ P2 ¦ 3 ¦ 2 ¦ 1
"""


@pytest.mark.parametrize(
    ("table", "cells", "sil"),
    [
        ("sil matrix", {"Severity": "S3", "Frequency": 0.01}, 1),
        ("sil matrix", {"Severity": "S3", "Frequency": 0.1}, 2),
        ("sil matrix", {"Severity": "S3", "Frequency": 0.3}, 3),
        ("sil matrix", {"Severity": "S2", "Demand class": "D3"}, 1),
        ("sil matrix", {"Severity": "S4", "Frequency": 0.5}, 5),
        ("sil matrix", {}, None),
        ("risk graph", {"Risk graph": "C2, F1, P2, W3"}, 2),
        ("risk graph", {"Risk graph": "C2, F2, P1", "Frequency": 0.5}, 1),
        ("risk graph", {"Severity": "C2", "Frequency": 2}, 3),
        ("risk graph", {"Risk graph": "C1, W3"}, 0),
    ],
)
def test_other_ways_to_the_required_sil(table, cells, sil):
    results = assess(lopa=[ROW | cells], **{table: SIL_MATRIX if table == "sil matrix" else RISK_GRAPH})
    (scenario,) = results.scenarios
    assert [method.required_sil for method in scenario.other_methods] == [sil]
    assert ("methods-differ" in codes(results)) == (sil not in (None, scenario.required_sil))


def test_the_trace_runs_both_ways():
    results = assess(**changed(entry("S3")))
    assert [(t.hazop, t.scenario, t.sif) for t in results.trace] == [("H1", "S", "F"), ("H2", None, None)]
    assert results.trace[0].tags == ("P-1", "LT-2", "LT-101", "XV-1")
    valve = next(item for item in results.equipment if item.tag == "XV-1")
    assert (valve.sifs, valve.scenarios, valve.hazop, valve.causes) == (("F",), ("S",), ("H1",), ())
    graph = riskflow.study_graph(results)
    below = {graph.nodes[node]["name"] for node in nx.descendants(graph, ("hazop", "H1"))}
    assert below == {"S", "Pump runs on", "Alarm LAH-2", "F", "P-1", "LT-2", "LT-101", "XV-1"}


@pytest.mark.parametrize(
    ("frequency", "region", "rank"),
    [(0.01, "acceptable", "Medium"), (0.1, "alarp", "Medium"), (5, "unacceptable", "High")],
)
def test_residual_risk(frequency, region, rank):
    tables = changed(first("lopa", Frequency=frequency), first("criteria", Acceptable_frequency=1e-5))
    tables["risk matrix"] = SOUND["risk matrix"].replace("L1", "L1: < 1e-3").replace("L2", "L2: > 1e-3")
    (hazard,) = assess(**tables).hazards
    assert (hazard.frequency_before, hazard.risk_before) == (frequency, "High")
    assert (hazard.risk_after, hazard.region) == (rank, region)


def test_one_action_list():
    edits = first("hazop", Recommendation="Fit a bund"), first("lopa", Frequency=0.2), entry("S4")
    actions = assess(**changed(*edits)).actions
    assert [(a.priority, a.origin, a.subject) for a in actions] == [
        (1, "upgrade", "F"),
        (2, "no-lopa", "H2"),
        (3, "HAZOP", "H1"),
    ]


def test_failure_modes_feed_causes_and_events():
    results = assess(
        fmea="""
            ID ¦ Component ¦ Failure mode ¦ Severity ¦ Occurrence ¦ Detection ¦ Failure rate ¦ Mode share ¦ Probability
            M1 ¦ Pump      ¦ runs on      ¦ 8        ¦ 3          ¦ 5         ¦ 1e-5         ¦ 40%        ¦
            M2 ¦ Valve     ¦ sticks       ¦          ¦            ¦           ¦              ¦            ¦ 0.02
        """,
        gates="Gate ¦ Type ¦ Inputs\n G ¦ AND ¦ M1, M2",
        lopa=[ROW | {"Frequency": "M1"}, ROW | {"Cause": "D", "Frequency": "G"}],
    )
    assert results.scenarios[0].frequency_without_sif == pytest.approx(1e-5 * 8760 * 0.4 * 1.02)
    assert [(mode.rpn, mode.feeds) for mode in results.fmea] == [(120, ("S", "G")), (None, ("G",))]


def test_a_drawn_tree_with_no_common_cause():
    def study(inputs):
        return assess(
            sifs="SIF ¦ Top gate ¦ Target SIL\n F ¦ G ¦ 1",
            gates=f"Gate ¦ Type ¦ Inputs\n G ¦ OR ¦ {inputs}\n BOTH ¦ AND ¦ A, B",
            events="Event ¦ Probability ¦ Common cause\n A ¦ 0.01 ¦\n B ¦ 0.01 ¦\n C ¦ 1e-3 ¦ yes\n D ¦ 1e-3 ¦",
        )

    assert "no-common-cause" in codes(study("BOTH, D"))
    assert "no-common-cause" not in codes(study("BOTH, C"))


def test_mean_values_flatters_a_causes_tree_too():
    def study(pfd):
        return assess(
            study=settings(Method="mean-values"),
            lopa=[ROW | {"Frequency": "G", "SIF": "F", "Tolerable frequency": 1e-6}],
            gates="Gate ¦ Type ¦ Inputs\n G ¦ AND ¦ I, A, B",
            events="Event ¦ Frequency ¦ Failure rate ¦ Test interval\n I ¦ 1 ¦ ¦\n"
            "A ¦ ¦ 2e-6 ¦ 10000\n B ¦ ¦ 2e-6 ¦ 10000",
            devices=f"Device ¦ PFD\n D ¦ {pfd}",
            subsystems="SIF ¦ Subsystem ¦ Voting ¦ Devices\n F ¦ P ¦ 1oo1 ¦ D",
        )

    assert "optimistic-method" in codes(study(9e-3))  # 1e-2 would do by mean values, and 7.6e-3 in truth
    assert "optimistic-method" not in codes(study(7e-3))


@pytest.mark.slow
def test_the_lopa_draft_invents_no_number_and_runs_once_filled(tmp_path):
    tables = changed(entry("S4"), first("hazop", Safeguards="Alarm LAH-2; =PSV-7 relief valve"))
    tables["hazop"][1]["Safeguards"] = "Bund"
    tables["hazop"].append(tables["hazop"][1] | {"ID": "H3", "Severity": "S3"})
    write(tmp_path, **(tables | {"lopa": None, "layers": None}))
    path = tmp_path / "draft.xlsx"
    command = [sys.executable, "-m", "riskflow", "lopa", tmp_path, "--out", path]
    subprocess.run(command, check=True, capture_output=True)
    book = openpyxl.load_workbook(path)
    assert {c.data_type for sheet in book for row in sheet.rows for c in row if c.value is not None} == {"s"}
    assert [1 + len(x.others) for x in faults(tmp_path)] == [2, 3]  # the frequencies and the PFDs
    for sheet, header in (("LOPA", "Frequency"), ("Layers", "PFD")):
        column = next(cell.column for cell in book[sheet][1] if cell.value.startswith(header))
        for row in book[sheet].iter_rows(min_row=2):
            if row[0].value:
                row[column - 1].value = 0.1
    book.save(path)
    results = riskflow.assess(riskflow.load_study(tmp_path))
    (scenario,) = results.scenarios
    assert (scenario.hazop, scenario.frequency_without_sif) == (("H1", "H2"), pytest.approx(1e-3 + 1e-2))
    assert not codes(results) & {"no-lopa", "not-a-safeguard"}
    filled = path.read_bytes()
    assert subprocess.run([*command, "--all"], capture_output=True).returncode == 2
    assert path.read_bytes() == filled


def test_sharing_can_make_another_category_govern():
    (scenario,) = assess(
        criteria="Severity ¦ Tolerable frequency ¦ Category\n S4 ¦ 1e-5 ¦ safety\n S4 ¦ 2e-5 ¦ asset",
        lopa=[{"Scenario": "S", "Severity": "S4", "Cause": "C", "Frequency": 0.1, "Tags": "LT-1"}],
        layers="Scenario ¦ Layer ¦ PFD ¦ Tags ¦ Applies to\n S ¦ A ¦ 0.01 ¦ ¦ safety\n S ¦ B ¦ 0.01 ¦ LT-1 ¦ asset",
    ).scenarios
    assert (scenario.category, scenario.required_pfd) == ("safety", pytest.approx(0.01))
    assert (scenario.dependence.category, scenario.dependence.required_pfd) == (
        "asset",
        pytest.approx(2e-4),
    )


def test_many_causes_in_one_pass_give_what_a_pass_for_each_does(tmp_path, monkeypatch):
    study = riskflow.load_study(write_causes(tmp_path, 30))

    def frequencies():
        joint = riskflow.assess(study).scenarios[0].dependence
        return [joint.frequency_without_sif, *(x.frequency for x in joint.tree.nodes if x.frequency)]

    at_once = frequencies()
    monkeypatch.delattr(JointSolver, "average")
    assert len(at_once) > 90 and at_once == pytest.approx(frequencies(), rel=1e-12, abs=0)


def test_sixty_causes_that_all_fail_the_sifs_valve_give_what_two_do():
    def left(count):
        tables = changed()
        (cause,), valve = tables["lopa"], tables["subsystems"][-1]["Tags"]
        share = {"Frequency": 0.06 / count, "Tags": valve}
        tables["lopa"] = [cause | share | {"Cause": f"Pump P-{n} trips"} for n in range(count)]
        tables["study"] += settings(**{"Node budget": 2e6})
        joint = assess(**tables).scenarios[0].dependence
        assert joint.frequency_with_sif == pytest.approx(joint.frequency_without_sif)
        return joint.frequency_with_sif

    assert left(60) == pytest.approx(left(2))
