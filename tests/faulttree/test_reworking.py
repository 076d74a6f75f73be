"""The rewritten logic and the searched orders of `riskflow tree`, against brute force."""

import random
from dataclasses import astuple

import pytest

from riskflow.faulttree import result, solve
from riskflow.faulttree.engine import arrays, modules, race, rewriting, table
from riskflow.faulttree.engine.budget import Budget, Meter
from riskflow.faulttree.engine.building import Attempt
from riskflow.faulttree.engine.logic import TRUE, Logic, Module
from riskflow.faulttree.engine.search import Search
from riskflow.faulttree.structure import numbered, structure_of
from riskflow.workflows import trees
from tests.faulttree.test_engine import tangle
from tests.oracles.brute_force import States, random_tree
from tests.support.trees import solver_of


def repetitive_tree(seed):
    """Few events under many gates, so that there is much to absorb and factor. An odd seed has negations."""
    rng = random.Random(seed)
    events = {f"E{i}": round(rng.uniform(0.001, 0.9), 4) for i in range(rng.randint(4, 10))}
    gates = {}

    def grow(depth, kind):
        if depth == 0 or (depth < 3 and rng.random() < 0.3):
            return rng.choice(list(gates if gates and rng.random() < 0.25 else events))
        below = "AND" if kind == "OR" else "OR"
        kind = rng.choice([kind] * 8 + [below, "ATLEAST"] + ["NOT", "NOT", "XOR"] * (seed % 2))
        size = {"NOT": 1, "XOR": 2}.get(kind) or rng.randint(2, 4)
        inputs = list(dict.fromkeys(grow(depth - 1, below) for _ in range(size)))
        if kind == "ATLEAST":
            kind += f" {rng.randint(1, len(inputs))}"
        gates[name := f"G{len(gates)}"] = kind, inputs
        if seed % 2 and rng.random() < 0.4:
            gates[f"not-{name}"] = "NOT", [name]
        return list(gates)[-1]

    grow(rng.randint(3, 4), rng.choice(["AND", "OR"]))
    return events, gates


def as_file_and_states(seed, events, gates):
    """The tree as Open-PSA, with two house events and a common cause put in, and its table of states."""
    rng, top = random.Random(seed), list(gates)[-1]
    gates = dict(gates)
    for house, idle in (("ON", "AND"), ("OFF", "OR")):
        name = rng.choice(list(gates))
        if gates[name][0] == idle or (gates[name][0] != "NOT" and rng.random() < 0.3):
            gates[name] = gates[name][0], [*gates[name][1], house]
    lines = []
    for name, (kind, inputs) in gates.items():
        tag, *least = kind.lower().split()
        formula = "".join(f'<event name="{item}"/>' for item in inputs)
        vote = f' min="{least[0]}"' if least else ""
        lines.append(f'<define-gate name="{name}"><{tag}{vote}>{formula}</{tag}></define-gate>')
    for name, value in (("ON", "true"), ("OFF", "false")):
        lines.append(f'<define-house-event name="{name}"><constant value="{value}"/></define-house-event>')
    for name, q in list(events.items())[2:]:
        lines.append(f'<define-basic-event name="{name}"><float value="{q}"/></define-basic-event>')
    lines.append(
        '<define-CCF-group name="Pair" model="beta-factor">'
        '<members><basic-event name="E0"/><basic-event name="E1"/></members>'
        '<distribution><float value="0.4"/></distribution><factor><float value="0.25"/></factor>'
        "</define-CCF-group>"
    )
    text = f'<opsa-mef><define-fault-tree name="T">{"".join(lines)}</define-fault-tree></opsa-mef>'

    common, either = "Pair: E0 + E1", {"E0": "any E0", "E1": "any E1"}
    written_out = {"NOT E0": ("NOT", ["E0"]), "ON": ("OR", ["E0", "NOT E0"]), "OFF": ("NOT", ["ON"])}
    written_out |= {whole: ("OR", [member, common]) for member, whole in either.items()}
    written_out |= {
        name: (kind, [either.get(x, x) for x in inputs]) for name, (kind, inputs) in gates.items()
    }
    return text, top, States(events | {"E0": 0.3, "E1": 0.3, common: 0.1}, written_out)


@pytest.fixture(params=["plain", "compiled", "plain search", "compiled search"])
def path(request, monkeypatch):
    """Small trees are put through what only large ones meet."""
    monkeypatch.setattr(arrays, "PLAIN_NODES", 0 if "compiled" in request.param else 10**9)
    monkeypatch.setattr(solve, "SMALL_TREE", 0)
    monkeypatch.setattr(modules, "SMALL", 1)
    if "search" in request.param:
        for name, value in {"_BEFORE_SEARCH": 0, "_HEAD_START": 1, "_FIRST_TRIALS": 2, "_BETTER": 1}.items():
            monkeypatch.setattr(race, name, value)
        monkeypatch.setattr(table, "_SWEEP_FROM", 0)


@pytest.mark.slow
@pytest.mark.parametrize("make", [repetitive_tree, random_tree])
def test_random_trees_match_brute_force(path, make, tmp_path):
    for seed in range(150):
        text, top, states = as_file_and_states(seed, *make(seed))
        (file := tmp_path / "tree.xml").write_text(text)
        forest = trees.open_forest([file], [top], None)
        alone, tree = (trees.solve(forest, top, cut_sets, None) for cut_sets in (False, True))
        expected = pytest.approx(states.probability(), rel=1e-10, abs=1e-15)
        assert (alone.probability, tree.probability, alone.coherent) == (expected, expected, tree.coherent)
        assert sorted(map(sorted, states.cut_sets)) == sorted(list(item.events) for item in tree.cut_sets)
        assert tree.cut_set_count == len(states.cut_sets)
        for row in tree.importance if tree.probability else ():
            assert astuple(row)[1:] == pytest.approx(states.importance(row.event), rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("rewrite", [rewriting.absorbed, rewriting.factored])
def test_each_rewrite_alone_keeps_the_truth_table(rewrite):
    changed = 0
    for seed in range(400):
        events, gates = repetitive_tree(seed)
        tree, states = solver_of(events, gates).tree, States(events, gates)
        logic, literals = numbered(structure_of(tree), list(events))
        top = rewrite(logic, literals[tree.top])
        true = {literals[name]: states.true[name] for name in events} | {TRUE: states.numbers >= 0}
        for gate in logic.under([top]):
            least, inputs = logic.gates[gate]
            true[gate] = sum(true[abs(item)] == (item > 0) for item in inputs) >= least
        assert ((true[abs(top)] == (top > 0)) == states.true[tree.top]).all()
        changed += top != literals[tree.top]
    assert changed > 100


A, B, C, D = range(2, 6)


@pytest.mark.parametrize("dual", [False, True])
@pytest.mark.parametrize(
    ("before", "after"),
    [
        (lambda o, a: o(A, a(A, B)), lambda o, a: A),
        (lambda o, a: o(A, a(B, o(A, C))), lambda o, a: o(A, a(B, C))),
        (lambda o, a: o(A, a(-A, B)), lambda o, a: o(A, B)),
        (lambda o, a: o(a(A, B), a(A, C), D), lambda o, a: o(a(A, o(B, C)), D)),
        (lambda o, a: o(a(A, B), a(A, B, C), D), lambda o, a: o(a(A, B), D)),
    ],
)
def test_a_repeat_is_rewritten_away(before, after, dual):
    logic = Logic(4)
    kinds = [lambda *items: logic.at_least(1, items), lambda *items: logic.at_least(len(items), items)]
    kinds = kinds[::-1] if dual else kinds
    assert rewriting.rewritten(logic, before(*kinds)) == after(*kinds)


def test_a_negated_and_is_a_term_of_an_and_and_a_negated_or_is_not():
    logic = Logic(4)
    gate = logic.at_least
    top = gate(3, [D, -gate(2, [A, B]), -gate(2, [A, C])])
    assert rewriting.factored(logic, top) == gate(2, [D, -gate(2, [A, gate(1, [B, C])])])
    top = gate(3, [D, -gate(1, [A, B]), -gate(1, [A, C])])
    assert rewriting.factored(logic, top) == top


def pairs(count):
    """a₁b₁ + a₂b₂ + …, and its worst order: every a before every b."""
    gates = {100 + n: (2, (2 + n, 2 + count + n)) for n in range(count)}
    return Module(99, gates | {99: (1, tuple(gates))}), list(range(2, 2 + 2 * count))


def test_the_search_mends_the_worst_order_alike_in_python_and_in_machine_code(monkeypatch):
    (module, worst), found = pairs(10), []
    for plain_nodes in (10**9, 0):
        monkeypatch.setattr(arrays, "PLAIN_NODES", plain_nodes)
        search = Search(module, worst, Meter(Budget()))
        found.append((search.run(2500), search.order))
    estimate, order = found[0]
    assert found[1] == found[0]
    assert sorted(order) == worst
    assert Search(module, order, Meter(Budget())).run(1) == estimate  # as if worked out afresh

    def size(order):
        attempt = Attempt([module], order, {module.root}, Meter(Budget()))
        attempt.run()
        return len(attempt.finish().nodes) // 3

    assert size(worst) > 2000
    assert size(order) < 40


def top_of(tree, **budget):
    return trees.solve(trees.Forest([tree.top], lambda _: tree, Budget(**budget)), tree.top, False, None)


@pytest.mark.slow
@pytest.mark.parametrize("budget", [{}, {"memory": 2}, {"nodes": 150_000}])
def test_a_tree_that_needs_the_search_gives_the_figure_of_a_report(budget):
    solver = solver_of(*tangle(28))
    expected = result.top_only(solver, "mean-values").probability
    assert top_of(solver.tree, **budget).probability == pytest.approx(expected, rel=1e-12)


@pytest.mark.slow
def test_a_long_chain_and_a_wide_gate_are_rewritten_without_recursion():
    events = {f"E{i}": 0.001 for i in range(3000)}
    chain = {"G0": ("OR", ["E0", "E1"])}
    chain |= {f"G{i}": (["OR", "AND"][i % 2], [f"G{i - 1}", f"E{i}", "E0"]) for i in range(1, 3000)}
    nested = {f"G{i}": ("AND", [*list(events)[:i], f"E{2000 + i}"]) for i in range(1, 400)}
    for gates in (chain, nested | {"TOP": ("OR", list(nested))}):
        solver = solver_of(events, gates)
        expected = result.top_only(solver, "mean-values").probability
        assert top_of(solver.tree).probability == pytest.approx(expected, rel=1e-12)


def test_a_report_lists_the_same_of_equally_likely_cut_sets_as_released_reports_do():
    """`verify` lists them again, so the diagram of a report's tree must never change."""
    rng = random.Random(5)
    events = {f"E{i}": 0.1 for i in range(24)}
    gates = {f"G{i}": ("AND", [f"E{int(rng.random() * 8) + 8 * n}" for n in range(3)]) for i in range(140)}
    solver = solver_of(events, gates | {"TOP": ("OR", list(gates))})
    listed = [" ".join(item.events) for item in result.for_report(solver, "mean-values", 3).cut_sets]
    assert listed == ["E1 E17 E8", "E17 E4 E8", "E17 E6 E8"]
