import itertools
import math
from collections import Counter

import pytest

from riskflow import StudyError
from riskflow.report.figures.trees import tree_figures
from tests.comparisons import solved_tree
from tests.oracles.brute_force import States, random_tree
from tests.support.helpers import assess, codes, problems, settings


@pytest.mark.parametrize("seed", range(30))
def test_random_tree_matches_its_truth_table(seed):
    events, gates = random_tree(seed)
    states = States(events, gates)
    probability, cut_sets = states.probability(), states.cut_sets
    tree = solved_tree(events, gates)
    assert tree.probability == pytest.approx(probability, rel=1e-10, abs=1e-15)
    assert tree.cut_set_count == len(cut_sets)
    assert {frozenset(cut_set.events) for cut_set in tree.cut_sets} == cut_sets
    products = [math.prod(events[name] for name in cut_set.events) for cut_set in tree.cut_sets]
    assert [cut_set.probability for cut_set in tree.cut_sets] == pytest.approx(products)
    assert products == pytest.approx(sorted(products, reverse=True))


@pytest.mark.slow
def test_a_chain_of_thousands_of_gates():
    events = {f"E{i}": 1e-5 for i in range(3000)}
    gates = {f"G{i}": ("OR", [f"E{i}", f"G{i - 1}" if i > 1 else "E0"]) for i in range(1, 3000)}
    tree = solved_tree(events, gates)
    assert tree.probability == pytest.approx(1 - (1 - 1e-5) ** 3000)
    assert tree.cut_set_count == 3000


def test_cut_sets_are_counted_without_being_listed():
    events = {f"E{i}": 0.01 * (1 + i % 3) for i in range(60)}
    gates = {f"G{i}": ("OR", [f"E{3 * i + j}" for j in range(3)]) for i in range(20)}
    tree = solved_tree(events, gates | {"TOP": ("AND", list(gates))})
    assert tree.cut_set_count == 3**20
    assert len(tree.cut_sets) == 5000
    assert tree.cut_sets[0].probability == pytest.approx(0.03**20, abs=0)


def test_a_tree_past_the_node_budget_is_refused_by_name():
    events = [{"Event": f"E{i}", "Probability": 0.1} for i in range(12)]
    gates = [{"Gate": "BIG", "Type": "ATLEAST 6", "Inputs": ", ".join(row["Event"] for row in events)}]
    with pytest.raises(StudyError, match=r'gates.csv!gates!A2: the tree of "BIG" .* budget of 20 nodes'):
        assess(study=settings(**{"Node budget": 20}), events=events, gates=gates)


EVENTS = """
    Event ¦ Frequency ¦ Probability
    F1    ¦ 2         ¦
    F2    ¦ 0.5       ¦
    A     ¦           ¦ 0.1
    B     ¦           ¦ 0.2
"""


def test_top_frequency_counts_a_repeated_enabler_once():
    gates = """
        Gate ¦ Type ¦ Inputs
        TOP  ¦ OR   ¦ G1, G2
        G1   ¦ AND  ¦ ANY, A
        G2   ¦ AND  ¦ F1, A, B
        ANY  ¦ OR   ¦ F1, F2
    """
    (tree,) = assess(events=EVENTS, gates=gates).trees
    assert (tree.frequency, tree.probability) == (pytest.approx(2.5 * 0.1), None)
    assert [(item.events, item.frequency) for item in tree.cut_sets] == [
        (("A", "F1"), pytest.approx(0.2)),
        (("A", "F2"), pytest.approx(0.05)),
    ]


@pytest.mark.parametrize(
    ("kind", "inputs", "words"),
    [
        ("AND", "F1, F2", "multiplies"),
        ("OR", "F1, A", "adds a frequency"),
        ("NOT", "F1", "has the frequency"),
    ],
)
def test_units_cannot_be_mixed(kind, inputs, words):
    (problem,) = problems(events=EVENTS, gates=[{"Gate": "TOP", "Type": kind, "Inputs": inputs}])
    assert words in problem.message
    assert '"TOP"' in problem.message


@pytest.mark.parametrize(("method", "factor"), [("time-dependent", 1 / 3), ("mean-values", 1 / 4)])
def test_tested_events_follow_the_studys_method(method, factor):
    events = [{"Event": name, "Failure rate": "1 FIT", "Test interval": "1 year"} for name in "AB"]
    gates = [{"Gate": "TOP", "Type": "AND", "Inputs": "A, B"}]
    (tree,) = assess(study=settings(Method=method), events=events, gates=gates).trees
    assert tree.probability == pytest.approx(factor * 8.76e-6**2, rel=1e-4, abs=0)
    assert tree.cut_sets[0].probability == pytest.approx(tree.probability, abs=0)


def test_koon_is_a_gate_only_where_both_readings_agree():
    events = {"A": 0.1, "B": 0.1, "C": 0.1}
    assert solved_tree(events, {"TOP": ("2oo3", list(events))}).probability == pytest.approx(0.028)
    (problem,) = problems(events=EVENTS, gates=[{"Gate": "TOP", "Type": "1oo2", "Inputs": "A, B"}])
    assert "ATLEAST 1" in problem.remedy
    assert "ATLEAST 2" in problem.remedy


def test_xor_of_three_says_what_it_means():
    events = [{"Event": name, "Probability": 0.1} for name in "ABC"]
    results = assess(events=events, gates=[{"Gate": "TOP", "Type": "XOR", "Inputs": "A, B, C"}])
    assert results.trees[0].probability == pytest.approx(3 * 0.1 * 0.81 + 0.001)
    assert "xor-parity" in codes(results)


def test_two_sifs_in_one_tree_share_their_tagged_equipment():
    results = assess(
        devices="Device ¦ PFD\n PT ¦ 0.1\n XV ¦ 0.01",
        subsystems="""
            SIF ¦ Subsystem ¦ Voting ¦ Devices ¦ Tags
            X   ¦ in        ¦ 1oo1   ¦ PT      ¦ PT-1
            X   ¦ out       ¦ 1oo1   ¦ XV      ¦ XV-9
            Y   ¦ in        ¦ 1oo1   ¦ PT      ¦
            Y   ¦ out       ¦ 1oo1   ¦ XV      ¦ xv 9
        """,
        gates="Gate ¦ Type ¦ Inputs\n BOTH ¦ AND ¦ X, Y",
    )
    assert results.trees[0].top == "BOTH"
    assert results.trees[0].probability == pytest.approx(0.01 + 0.99 * 0.1 * 0.1)


def test_a_sif_with_no_design_leaves_its_tree_unknown():
    results = assess(
        sifs="SIF ¦ Mode\n X ¦ low", events=EVENTS, gates="Gate ¦ Type ¦ Inputs\n TOP ¦ AND ¦ F1, X"
    )
    assert results.trees[0].frequency is None


def top(kind, inputs):
    return [{"Gate": "TOP", "Type": kind, "Inputs": inputs}]


@pytest.mark.parametrize(("state", "expected", "sets"), [("TRUE", 0.28, 2), ("false", 0.2, 1)])
def test_a_house_event_switches_a_branch(state, expected, sets):
    (tree,) = assess(
        events=f"Event ¦ Probability ¦ House\n A ¦ 0.1 ¦\n B ¦ 0.2 ¦\n H ¦ ¦ {state}\n SPARE ¦ ¦ true",
        gates="Gate ¦ Type ¦ Inputs\n TOP ¦ OR ¦ G, ONLY\n G ¦ AND ¦ A, H\n ONLY ¦ AND ¦ B",
    ).trees
    assert (tree.probability, tree.cut_set_count) == (pytest.approx(expected), sets)
    assert len(tree.single_points) == sets


def test_a_repairable_event_is_down_for_its_mttr():
    event = {"Event": "A", "Failure rate": 1e-3, "MTTR": "2 days"}
    said, unsaid = (
        assess(events=[event | more], gates=top("OR", "A")) for more in ({"Repairable": "yes"}, {})
    )
    assert said.trees[0].probability == unsaid.trees[0].probability == pytest.approx(48 / (1000 + 48))
    assert "untested-rate" in codes(unsaid) - codes(said)
    assert "Repairable" in problems(events=[event | {"Repairable": "no"}], gates=top("OR", "A"))[0].remedy


@pytest.mark.parametrize("role", ["top", "cause"])
def test_a_forgotten_test_interval_is_an_error_for_its_sif(role):
    results = assess(
        events="Event ¦ Failure rate ¦ MTTR ¦ Frequency\n A ¦ 1e-6 ¦ 8 ¦\n I ¦ ¦ ¦ 1",
        gates=top("OR", "A") if role == "top" else top("AND", "A, I"),
        sifs=[{"SIF": "F", "Top gate": "TOP" if role == "top" else None}],
        lopa=[{"Scenario": "S", "Cause": "C", "Frequency": 1 if role == "top" else "TOP", "SIF": "F"}],
    )
    assert [(x.level, x.sifs) for x in results.findings if x.code == "untested-rate"] == [("error", ("F",))]


def grouped(model, factors, members="A, B, C", kind="ATLEAST 2", **data):
    return {
        "events": [{"Event": name} | (data or {"Probability": 0.1}) for name in "ABC"],
        "gates": top(kind, "A, B, C"),
        "CCF groups": [{"Group": "G", "Model": model, "Members": members, "Factors": factors}],
    }


@pytest.mark.parametrize(
    ("model", "factors", "one", "two", "three"),
    [
        ("beta", "10%", 0.09, 0, 0.01),
        ("MGL", "0.1, 0.3", 0.09, 0.0035, 0.003),
        ("alpha factor", "0.9; 0.08; 0.02", 0.09 / 1.12, 0.008 / 1.12, 0.006 / 1.12),
    ],
)
def test_ccf_groups_against_the_closed_form(model, factors, one, two, three):
    (tree,) = assess(**grouped(model, factors)).trees
    survives = (1 - 3 * one**2 + 2 * one**3) * (1 - two) ** 3 * (1 - three)
    assert tree.probability == pytest.approx(1 - survives)
    assert "G: A + B + C" in tree.single_points


def test_a_ccf_group_of_tested_events_splits_their_rate():
    (tree,) = assess(
        **grouped("beta", 0.1, kind="AND", **{"Failure rate": 1e-8, "Test interval": 1000})
    ).trees
    assert tree.probability == pytest.approx(0.1 * 1e-5 / 2, rel=1e-5)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (grouped("MGL", 0.1), "has 1 factor"),
        (grouped("alpha", "0.5, 0.1, 0.1"), "add up to 0.7"),
        (grouped("beta", 0.1, "A, A"), "different members"),
        (grouped("beta", 0.1, "A, Z"), 'unknown event "Z"'),
        (grouped("beta", 0.1, kind="OR", Frequency=1), "initiating"),
        (grouped("beta", 0.1) | {"events": "Event ¦ Probability\n A ¦ 0.1\n B ¦ 0.2\n C ¦ 0.1"}, "differ"),
    ],
)
def test_a_faulty_ccf_group_is_named(tables, words):
    (problem,) = problems(**tables)
    assert words in problem.message


def test_importance_in_a_frequency_tree():
    gates = "Gate ¦ Type ¦ Inputs\n TOP ¦ OR ¦ G1, G2\n G1 ¦ AND ¦ F1, A\n G2 ¦ AND ¦ F2, A, B"
    rows = {row.event: row for row in assess(events=EVENTS, gates=gates).trees[0].importance}
    measures = {name: (row.birnbaum, row.criticality, row.raw, row.rrw) for name, row in rows.items()}
    assert measures["A"] == pytest.approx((2.1, 1, 10, math.inf))  # the top is 2·0.1 + 0.5·0.1·0.2 = 0.21
    assert measures["B"] == pytest.approx((0.05, 1 / 21, 25 / 21, 21 / 20))
    assert measures["F1"] == pytest.approx((0.1, 20 / 21, None, 21))


def test_importance_is_averaged_over_time():
    events = [{"Event": name, "Failure rate": 1e-9, "Test interval": 1000} for name in "AB"]
    row = assess(events=events, gates=top("AND", "A, B")).trees[0].importance[0]
    assert (row.birnbaum, row.criticality, row.raw) == pytest.approx((5e-7, 1, 1.5e6), rel=1e-5)


def test_every_gate_of_a_large_tree_is_drawn_within_the_page():
    events, gates = next(tree for seed in range(99) if len((tree := random_tree(seed, 50))[0]) > 45)
    tree = solved_tree(events, gates | {"WIDE": ("OR", [*list(gates)[-20:], *list(events)[:45]])})
    figures, is_whole, _ = tree_figures(tree, ())
    texts = Counter(text for figure in figures for tag, _, text in figure.shapes if tag == "text")
    assert is_whole and len(figures) > 5
    assert {node.id for node in tree.nodes} <= texts.keys()
    for figure in figures:
        boxes = [shape for tag, shape, _ in figure.shapes if tag == "rect"]
        assert all(0 <= box["x"] <= figure.width - box["width"] for box in boxes) and figure.height < 700
        for a, b in itertools.combinations(boxes, 2):
            assert a["y"] != b["y"] or a["x"] + a["width"] < b["x"] or b["x"] + b["width"] < a["x"]
