"""The engine against brute force and closed forms, by each of its paths."""

import math
import random
import subprocess
import sys
from collections import Counter
from dataclasses import astuple

import pytest

from riskflow.faulttree import compile as compiling
from riskflow.faulttree import result, solve
from riskflow.faulttree.engine import arrays, kernels, modules, native, race, search, table
from riskflow.faulttree.engine.budget import TooLargeError
from riskflow.runtime.cache import Cache
from tests.oracles.brute_force import States, random_tree
from tests.support.helpers import SKIKDA, reference_file
from tests.support.trees import solver_of

METHOD = "mean-values"


def solved(events, gates, **budget):
    solver = solver_of(events, gates, **budget)
    return result.with_importance(result.for_report(solver, METHOD), solver)


@pytest.fixture(
    params=[f"{how}{what}" for how in ("plain", "compiled") for what in ("", " modules", " race")]
)
def path(request, monkeypatch):
    """Small trees are put through what only large ones meet."""
    monkeypatch.setattr(arrays, "PLAIN_NODES", 0 if "compiled" in request.param else 10**9)
    monkeypatch.setattr(compiling, "SMALL_TREE", 0)
    if " " in request.param:
        monkeypatch.setattr(modules, "SMALL", 1)
        monkeypatch.setattr(solve, "SMALL_TREE", 0)
    if "race" in request.param:
        monkeypatch.setattr(race, "_HEAD_START", 1)
        monkeypatch.setattr(table, "_SWEEP_FROM", 0)
        monkeypatch.setattr(table, "_TURN", 3)


def check(seed, most=14):
    events, gates = random_tree(seed, most)
    tree, states = solved(events, gates), States(events, gates)
    assert tree.probability == pytest.approx(states.probability(), rel=1e-10, abs=1e-15)
    for node in tree.nodes:
        assert node.probability == pytest.approx(states.probability(node.id), abs=1e-12)
    assert sorted(map(sorted, states.cut_sets)) == sorted(list(item.events) for item in tree.cut_sets)
    assert dict(map(astuple, tree.cut_sets_by_order)) == Counter(map(len, states.cut_sets))
    assert set(tree.single_points) == {name for name in events if {name} in states.cut_sets}
    for row in tree.importance if tree.probability else ():
        assert astuple(row)[1:] == pytest.approx(states.importance(row.event), rel=1e-9, abs=1e-9)
    products = sorted((math.prod(map(events.get, members)) for members in states.cut_sets), reverse=True)
    few = result.with_cut_sets(tree, solver_of(events, gates), most=3).cut_sets
    assert [item.probability for item in few] == pytest.approx(products[:3])


@pytest.mark.slow
@pytest.mark.parametrize("first", range(0, 120, 30))
def test_random_trees_match_brute_force(path, first):
    for seed in range(first, first + 30):
        check(seed)


@pytest.mark.parametrize("cut_off", [0.3, 0.03, 1e-9])
def test_truncation_keeps_every_likely_cut_set_and_brackets_the_top(path, cut_off):
    gaps = []
    for seed in range(50):
        events, gates = random_tree(seed)
        events = {name: q / 2 for name, q in events.items()}
        tree, states = result.truncated(solver_of(events, gates), METHOD, cut_off), States(events, gates)
        assert tree.probability is None
        assert tree.approximate.lower - 1e-12 <= states.probability() <= tree.approximate.upper + 1e-12
        likely = {members for members in states.cut_sets if math.prod(map(events.get, members)) >= cut_off}
        assert {frozenset(item.events) for item in tree.cut_sets} == likely
        gaps.append(tree.approximate.upper - tree.approximate.lower)
    assert max(gaps) < 1e-4 or cut_off > 1e-9


def test_rrw_is_infinite_only_for_an_event_in_every_cut_set(path):
    events = {"A": 0.3, "B": 0.7, "C": 0.1, "D": 1e-18}
    gates = {"G": ("OR", ["B", "D"]), "H": ("OR", ["C", "B"]), "TOP": ("AND", ["G", "A", "H"])}
    rrw = {row.event: row.rrw for row in solved(events, gates).importance}
    assert (rrw["A"], rrw["B"]) == (math.inf, pytest.approx(7e18))


@pytest.mark.slow
@pytest.mark.parametrize("shared", [False, True])
def test_a_chain_of_ten_thousand_gates(shared):
    events = {f"E{i}": 0.3 if i % 2 else 0.9 for i in range(10_001)} | {"S": 1.0}
    gates, expected = {}, 0.9
    for i in range(1, 10_001):
        below = [f"G{i - 1}" if i > 1 else "E0", f"E{i}"]
        gates[f"G{i}"] = ("OR", below) if i % 2 else ("AND", below + ["S"] * shared)
        expected = 1 - (1 - expected) * 0.7 if i % 2 else expected * 0.9
    solver = solver_of(events, gates)
    tree = result.with_cut_sets(result.top_only(solver, METHOD), solver, most=5)
    assert (tree.probability, tree.cut_set_count) == (pytest.approx(expected), 5001)


def test_counts_are_exact_beyond_64_bits():
    events = {f"E{i}": 0.5 for i in range(120)}
    tree = solved(events, {"TOP": ("ATLEAST 60", list(events))})
    assert tree.cut_set_count == math.comb(120, 60)
    assert tree.probability == pytest.approx(0.5 + math.comb(120, 60) / 2**121)


def tangle(size):
    rng = random.Random(1)
    events = {f"E{i}": 0.1 for i in range(size)}
    gates = {f"G{i}": ("AND", rng.sample(list(events), 3)) for i in range(2 * size)}
    return events, gates | {"TOP": ("OR", list(gates))}


@pytest.mark.parametrize(("budget", "words"), [({"nodes": 5000}, "5,000 nodes"), ({"memory": 1}, "1 MB")])
def test_a_budget_ends_the_work(budget, words):
    with pytest.raises(TooLargeError, match=words):
        solved(*tangle(60), **budget)


def test_a_tight_memory_budget_changes_no_figure():
    free, tight = (result.top_only(solver_of(*tangle(33), memory=mb), METHOD) for mb in (3000, 2))
    assert tight.probability == pytest.approx(free.probability, rel=1e-12)


def test_damaged_machine_code_is_compiled_again(tmp_path, monkeypatch):
    monkeypatch.setenv("RISKFLOW_CACHE", str(tmp_path))
    native.compiled.__wrapped__(kernels.sweep)
    (path,) = tmp_path.glob("engine/*")
    path.write_bytes(path.read_bytes()[:-9])
    assert Cache("engine").get(path.name) is None
    native.compiled.__wrapped__(kernels.sweep)
    assert Cache("engine").get(path.name)


@pytest.mark.slow
@pytest.mark.parametrize(
    "kernel",
    [kernels.rehash, kernels.sweep, kernels.evaluate, kernels.apply, kernels.minimal, search.improve],
)
def test_every_kernel_can_be_kept_without_numba(kernel):
    assert native._object_code(native._compile(kernel), "name")


def libraries_after(*arguments):
    code = "import sys\nfrom riskflow.cli import main\ntry: main()\nfinally: print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True, check=True)
    return {"numba", "llvmlite", "networkx", "numpy"} & set(run.stdout.split())


@pytest.mark.slow
def test_a_small_study_never_imports_numba(tmp_path):
    assert libraries_after("run", SKIKDA, "--no-report", "--out", tmp_path) == {"networkx", "numpy"}


def test_an_easy_tree_needs_no_library():
    assert libraries_after("tree", reference_file("aralia/das9201.xml"), "--json") == set()


def test_a_large_tree_needs_numba_only_once():
    path = reference_file("aralia/elf9601.xml")
    libraries_after("tree", path)
    assert libraries_after("tree", path) == {"llvmlite"}
