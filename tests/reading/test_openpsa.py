"""Open-PSA in and out, beside SCRAM."""

import json
import math
import subprocess
import sys
from xml.etree import ElementTree

import pytest

import riskflow
from riskflow.faulttree.openpsa import to_xml
from riskflow.workflows import trees
from tests.oracles.brute_force import States, random_tree
from tests.support.helpers import HIPPS, SKIKDA, faults, program, write
from tests.support.trees import solver_of

TIME = "<system-mission-time/>"


def call(tag, *arguments):
    parts = (item if isinstance(item, str) else f'<float value="{item}"/>' for item in arguments)
    return f"<{tag}>{''.join(parts)}</{tag.split()[0]}>"


def define(kind, name, *content):
    return call(f'define-{kind} name="{name}"', *content) + "\n"


def saved(folder, gates, data="", name="model.xml", head=""):
    tree = define("fault-tree", name.removesuffix(".xml"), "\n", gates) if gates else ""
    (folder / name).write_text(f"{head}<opsa-mef>\n{tree}<model-data>\n{data}</model-data></opsa-mef>")
    return folder / name


def solved(*paths, mission_time=None):
    forest = trees.open_forest(paths, (), mission_time)
    return {top: trees.solve(forest, top, True, None) for top in forest.tops}


def scram(*arguments):
    command = [program("scram"), "--bdd", "--probability", "true", "--ccf", "true", *map(str, arguments)]
    return ElementTree.fromstring(subprocess.run(command, capture_output=True, check=True).stdout)


def by_scram(*arguments):
    return {x.get("name"): float(x.get("probability")) for x in scram(*arguments).iter("sum-of-products")}


def command(*arguments):
    return subprocess.run([sys.executable, "-m", "riskflow", *arguments], capture_output=True, text=True)


A, B, C = (f'<basic-event name="{name}"/>' for name in "abc")
DATA = define("basic-event", "a", 0.1) + define("basic-event", "b", 0.2) + define("basic-event", "c", 0.3)
EXPRESSIONS = [
    call("exponential", '<parameter name="rate"/>', TIME),
    call("GLM", 0.02, 1e-3, 2e-4, TIME),
    call("Weibull", 2e4, 1.7, 100, TIME),
    call("periodic-test", 1e-5, 720, 300, TIME),
    call("periodic-test", 1e-5, 730, 730, TIME),
    call("periodic-test", 1e-5, 720, 9000, TIME),
    call("periodic-test", 1e-3, 0.02, 720, 100, TIME),
    call("periodic-test", 1e-3, 2e-4, 720, 100, TIME),
    call("periodic-test", 1e-3, 1e-3, 720, 100, TIME),
    call("div", call("sub", call("pow", 2, 3), 1, call("abs", call("neg", 2))), call("mul", "<pi/>", 4), 2),
    call("mean", call("min", 0.3, 0.2), call("max", 0.1, call("sqrt", 0.04)), call("log10", 2)),
    call("ite", call("gt", TIME, 5000), call("exp", -3), call("div", call("mod", 7, 4), 10)),
    call("switch", call("case", '<bool value="false"/>', 0.1), call("case", call("df", 1, 2), 0.2), 0.3),
    call("uniform-deviate", 0.1, 0.3),
    call("normal-deviate", 0.3, 0.01),
    call("lognormal-deviate", 1e-3, 3, 0.95),
    call("lognormal-deviate", -7, 0.5),
    call("gamma-deviate", 2, 0.001),
    call("beta-deviate", 2, 80),
    call("histogram", 0, call("bin", 0.1, 3), call("bin", 0.5, 1)),
]


@pytest.mark.parametrize("hours", [None, 1000])
def test_expressions_match_scram(tmp_path, hours):
    gates = "".join(define("gate", f"g{n}", f'<event name="e{n}"/>') for n in range(len(EXPRESSIONS)))
    data = "".join(define("basic-event", f"e{n}", text) for n, text in enumerate(EXPRESSIONS))
    paths = saved(tmp_path, gates), saved(tmp_path, "", data + define("parameter", "rate", 1e-5), "data.xml")
    ours = {top: tree.probability for top, tree in solved(*paths, mission_time=hours).items()}
    assert ours == pytest.approx(by_scram("--mission-time", hours or 8760, *paths), rel=1e-5)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (call("nand", A, B), 0.98),
        (call("nor", A, B, A), 0.72),
        (call("iff", A, B), 0.74),
        (call("imply", A, B), 0.92),
        (call('cardinality min="1" max="2"', A, B, C), 1 - 0.504 - 0.006),
        (call('cardinality min="0" max="0"', A, B, C), 0.504),
        (call('cardinality min="0" max="3"', A, B, C), 1),
        (call("and", call("or", A, B), call("not", call("and", A, C))), 0.28 - 0.03),
        (call("or", A, '<constant value="true"/>'), 1),
        ('<constant value="true"/>', 1),
        (call("and", A, '<house-event name="h"/>'), 0),
        ("<not>" * 5000 + A + "</not>" * 5000, 0.1),
    ],
    ids=lambda value: str(value)[:24],
)
def test_formulas(tmp_path, formula, expected):
    path = saved(tmp_path, define("gate", "top", formula), DATA + define("house-event", "h"))
    assert solved(path)["top"].probability == pytest.approx(expected)
    assert riskflow.assess(riskflow.load_study(path)).trees[0].probability == pytest.approx(expected)


def test_private_names_belong_to_their_component(tmp_path):
    parts = (
        call(
            f'define-component name="{name}" role="private"',
            define("gate", "g", A),
            define("basic-event", "a", q),
        )
        for name, q in (("left", 0.5), ("right", 0.4))
    )
    top = define("gate", "top", call("and", '<gate name="left.g"/>', '<gate name="model.right.g"/>', A))
    assert solved(saved(tmp_path, top + "".join(parts), DATA))["top"].probability == pytest.approx(0.02)


@pytest.mark.parametrize(
    ("model", "first", "factors"),
    [
        ("beta-factor", 4, [0.1]),
        ("MGL", 2, [0.1, 0.3, 0.5]),
        ("MGL", 2, [0.1, 0.3]),
        ("alpha-factor", 1, [0.9, 0.05, 0.03, 0.02]),
        ("phi-factor", 1, [0.8, 0.1, 0.06, 0.04]),
    ],
)
def test_ccf_groups_match_scram(tmp_path, model, first, factors):
    members = A, B, C, '<basic-event name="d"/>'
    group = call(
        f'define-CCF-group name="pumps" model="{model}"',
        call("members", *members),
        call("distribution", call("exponential", 1e-5, TIME)),
        call("factors", *(call(f'factor level="{level}"', x) for level, x in enumerate(factors, first))),
    )
    path = saved(tmp_path, define("gate", "top", call('atleast min="3"', *members)) + group)
    tree, theirs = solved(path)["top"], next(scram(path).iter("sum-of-products"))
    assert tree.probability == pytest.approx(float(theirs.get("probability")), rel=1e-5)
    assert tree.cut_set_count == int(theirs.get("products"))
    assert riskflow.assess(riskflow.load_study(tmp_path)).trees[0].probability == pytest.approx(
        tree.probability
    )


@pytest.mark.parametrize("seed", range(12))
def test_a_random_tree_goes_out_and_comes_back(tmp_path, seed):
    events, gates = random_tree(seed)
    path = tmp_path / "tree.xml"
    path.write_bytes(to_xml(solver_of(events, gates).tree, time_dependent=False))
    (tree,) = solved(path).values()
    assert tree.probability == pytest.approx(States(events, gates).probability(), abs=1e-14)
    assert by_scram(path) == pytest.approx({tree.top: tree.probability}, rel=1e-5)
    for row in (
        scram("--importance", "true", path).iterfind(".//importance/basic-event") if tree.coherent else ()
    ):
        ours = next(item for item in tree.importance if item.event == row.get("name"))
        theirs = [float(row.get(name)) for name in ("MIF", "CIF", "RAW")]
        assert [ours.birnbaum, ours.criticality, ours.raw] == pytest.approx(theirs, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("study", [SKIKDA, HIPPS], ids=lambda path: path.name)
def test_the_example_studies_give_the_same_in_scram(tmp_path, study):
    results = riskflow.assess(riskflow.load_study(study))
    assert command("export", study, "--out", tmp_path).returncode == 0
    assert len(list(tmp_path.iterdir())) == len(results.trees)
    for sif in results.sifs:
        (theirs,) = by_scram(tmp_path / f"{sif.id}.xml").values()
        (again,) = solved(tmp_path / f"{sif.id}.xml").values()
        assert theirs == pytest.approx(again.probability, rel=1e-5)
        if sif.mode == "low":
            assert theirs == pytest.approx(sif.methods["mean-values"], rel=1e-5)
    for tree in (tree for tree in results.trees if tree.frequency):
        (theirs,) = by_scram(next(tmp_path.glob(f"{tree.top[:3]}*"))).values()
        assert theirs * 8760 == pytest.approx(tree.frequency, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("study", [SKIKDA, HIPPS], ids=lambda path: path.name)
def test_scram_finds_the_same_average_over_time(tmp_path, study):
    sif = riskflow.assess(riskflow.load_study(study)).sifs[0]
    line = command("export", study, "--out", tmp_path, "--top", sif.id, "--time-dependent").stdout
    hours = line.split("over ")[1].split()[0]
    report = scram("--sil", "true", "--time-step", 1, "--mission-time", hours, "-l", 0, *tmp_path.iterdir())
    theirs = float(next(report.iter("safety-integrity-levels")).get("PFD-avg"))
    assert theirs == pytest.approx(sif.methods["time-dependent"], rel=2e-3)


TOP = define("gate", "top", call("or", A, B))


def event(expression):
    return define("basic-event", "a", expression) + define("basic-event", "b", 0.1)


@pytest.mark.parametrize(
    ("gates", "data", "line", "words"),
    [
        (define("gate", "top", call("majority", A, B)), DATA, 3, "<majority> is not supported"),
        (define("gate", "top", call("or", A, '<gate name="g"/>')), DATA, 3, '"g"'),
        (define("gate", "top", '<gate name="a"/>'), DATA, 3, "is defined as a basic-event"),
        (define("gate", "top", call('atleast min="3"', A, B)), DATA, 3, "min of 3"),
        (define("gate", "top", call("xor", A, A)), DATA, 3, "twice"),
        (define("gate", "top", call("not", A, B)), DATA, 3, "holds 2 elements"),
        (define("gate", "top", call('or negated="true"', A, B)), DATA, 3, '"negated"'),
        (define("gate", "top", call("or", A, '<gate name="top"/>')), DATA, 3, "top → top"),
        (define("gate", "top", call('or min="2"', A, B)), DATA, 3, '"min"'),
        (TOP, event(call("histogram", 1, call("bin", 0.5, 1))), 6, "no distribution"),
        (TOP + TOP, DATA, 4, "also defined at"),
        (TOP + "<oops>", DATA, 4, "not well formed"),
        (TOP, event(1.5), 6, "comes to 1.5"),
        (TOP, event(""), 6, "has no probability"),
        (TOP, event(math.nan), 6, "gives no number"),
        (TOP, event(call("div", 1, 0)), 6, "<div> gives no number"),
        (TOP, event(call("exponential", -1, -1)), 6, "negative"),
        (TOP, event(call("periodic-test", *[1] * 11)), 6, "<periodic-test> holds 11"),
        (TOP, event(call("extern-function", 1)), 6, "<extern-function> is not supported"),
        (TOP, event(P := '<parameter name="p"/>') + define("parameter", "p", P), 8, "p → p"),
        (TOP, event(P) + call('define-parameter name="p" unit="fit"', 0.5), 8, '"fit"'),
    ],
    ids=lambda value: str(value)[:20] if "<d" not in str(value) else "",
)
def test_a_fault_is_refused_by_name_and_line(tmp_path, gates, data, line, words):
    path = saved(tmp_path, gates, data)
    with pytest.raises(riskflow.StudyError) as caught:
        solved(path)
    for found in (caught.value.problems, faults(tmp_path)):
        assert [
            problem.source.endswith(f"model.xml:{line}") and words in problem.message for problem in found
        ] == [True]


@pytest.mark.parametrize(
    "doctype", ['[<!ENTITY x "y">]', 'SYSTEM "other.dtd"', '[<!ENTITY x SYSTEM "other.txt">]']
)
def test_entities_are_never_followed(tmp_path, doctype):
    saved(tmp_path, TOP, DATA, head=f"<!DOCTYPE opsa-mef {doctype}>")
    assert "DOCTYPE" in faults(tmp_path)[0].message


def test_sheets_and_files_name_each_other(tmp_path):
    saved(tmp_path, define("gate", "trip", call("and", A, '<event name="pump"/>')), DATA)
    (tmp_path / "settings.xml").write_text("<settings/>")
    write(
        tmp_path,
        events="Event ¦ Probability ¦ Frequency\n pump ¦ 0.5 ¦\n leak ¦ ¦ 2",
        gates="Gate ¦ Type ¦ Inputs\n fire ¦ AND ¦ leak, trip, b",
    )
    results = riskflow.assess(riskflow.load_study(tmp_path))
    assert [(tree.top, tree.frequency) for tree in results.trees] == [("fire", pytest.approx(0.02))]
    assert [item.file for item in results.inputs] == ["events.csv", "gates.csv", "model.xml"]


def test_a_sif_never_rests_on_the_instant_after_a_test(tmp_path):
    write(tmp_path, sifs="SIF ¦ Top gate\n F ¦ top")
    saved(tmp_path, define("gate", "top", A), event(call("periodic-test", 1e-7, 8759, 8759, TIME)))
    assert riskflow.assess(riskflow.load_study(tmp_path)).sifs[0].pfd == pytest.approx(8759e-7 / 2, rel=1e-3)
    saved(
        tmp_path,
        define("gate", "top", A),
        event(call("mul", 1, call("periodic-test", 1e-7, 8759, 8759, TIME))),
    )
    assert "flatter" in faults(tmp_path)[0].message


@pytest.mark.parametrize(
    ("formula", "expression"),
    [(A, call("periodic-test", 1e-6, 720, 8760, TIME)), (call("not", A), call("exponential", 1e-4, TIME))],
)
def test_a_late_first_test_or_a_negated_rise_is_refused_under_a_sif(tmp_path, formula, expression):
    write(tmp_path, sifs="SIF ¦ Top gate\n F ¦ top")
    saved(tmp_path, define("gate", "top", formula), event(expression))
    assert "flatter" in faults(tmp_path)[0].message


def test_staggered_periodic_tests_keep_their_offsets(tmp_path):
    write(tmp_path, sifs="SIF ¦ Top gate\n F ¦ top")
    data = (
        define("basic-event", n, call("periodic-test", 1e-8, 1000, at, TIME))
        for n, at in (("a", 1000), ("b", 500))
    )
    saved(tmp_path, define("gate", "top", call("and", A, B)), "".join(data))
    assert riskflow.assess(riskflow.load_study(tmp_path)).sifs[0].pfd == pytest.approx(
        5 / 24 * 1e-10, rel=1e-4, abs=0
    )


def test_the_cut_off_of_a_frequency_tree_is_per_year(tmp_path):
    write(
        tmp_path,
        gates="Gate ¦ Type ¦ Inputs\n T ¦ AND ¦ I, A",
        events="Event ¦ Frequency ¦ Probability\n I ¦ 100 ¦\n A ¦ ¦ 1e-4",
    )
    forest = trees.open_forest([tmp_path], (), None)
    assert [len(trees.solve(forest, "T", True, cut_off).cut_sets) for cut_off in (1e-3, 0.1)] == [1, 0]


@pytest.mark.slow
def test_the_tree_command(tmp_path):
    path = saved(
        tmp_path, define("gate", "top", call("and", A, call("or", B, C))) + define("gate", "other", B), DATA
    )
    first, second = json.loads(command("tree", path, "--json").stdout)["trees"]
    assert (first["probability"], first["cut_set_count"], first["importance"]) == (
        pytest.approx(0.044),
        None,
        [],
    )
    assert second["top"] == "other"
    (tree,) = json.loads(command("tree", path, "--json", "--cut-sets", "--top", "top").stdout)["trees"]
    assert [item["events"] for item in tree["cut_sets"]] == [["a", "c"], ["a", "b"]]
    assert tree["importance"][0]["rrw"] == "inf"
    assert "APPROXIMATE" in command("tree", path, "--cut-off", "0.025").stdout
    refused = command("tree", path, "--max-nodes", "1")
    assert (refused.returncode, refused.stdout) == (2, "")
    assert "--max-nodes" in refused.stderr and "--cut-off" in refused.stderr
    assert "I-2259: probability 6.79" in command("tree", SKIKDA).stdout


def test_a_house_event_with_no_value_is_flagged_in_a_study(tmp_path):
    (tmp_path / "m.xml").write_text(
        '<opsa-mef><define-gate name="G"><and><house-event name="H"/><basic-event name="E"/></and></define-gate>'
        '<define-house-event name="H"/><define-basic-event name="E"><float value="0.1"/></define-basic-event>'
        "</opsa-mef>"
    )
    results = riskflow.assess(riskflow.load_study(tmp_path))
    assert (results.trees[0].probability, [x.code for x in results.findings]) == (0, ["unset-house"])
