import math
import xml.etree.ElementTree as ET

import pytest

import riskflow
from riskflow.consequences.petri import reachability
from riskflow.consequences.petri.pnml import to_pnml
from tests.oracles import nets
from tests.oracles.nets import after, chances, now, rate, solved, tables
from tests.support.helpers import assess, codes, load, problems, settings


def refusal(*net):
    with pytest.raises(riskflow.StudyError) as caught:
        solved(*net)
    return str(caught.value)


def is_within(net, expected):
    """Twice a 95% interval, so that a fair run of many cases passes."""
    return all(abs(x.probability - expected[x.name]) <= x.interval[1] - x.interval[0] for x in net.endings)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_random_nets_agree_with_another_solver_and_with_simulation(seed):
    net = nets.random_net(seed)
    expected = nets.by_flow(*net)
    assert chances(solved(*net)) == pytest.approx(expected, abs=1e-11)
    assert is_within(solved(*net, Simulate="yes", Histories=4000), expected)


@pytest.mark.slow
def test_the_intervals_cover_the_exact_value_as_often_as_they_claim():
    net = tables(
        {"A": 1}, ("T", "A -> EndX", rate(1)), ("U", "A -> EndY", rate(4)), Simulate="yes", Histories=500
    )
    found = [assess(**net, study=settings(Seed=seed)).nets[0].endings[0].interval for seed in range(100)]
    assert 90 <= sum(low <= 0.2 <= high for low, high in found) < 100
    assert assess(**net).nets == assess(**net).nets


@pytest.mark.slow
@pytest.mark.parametrize(("number", "fire"), [(3, 0.05), (10, 0.05), (13, 0.05), (13, 1e-9)])
def test_small_narrow_and_wide_chains_agree_with_their_lumped_form(number, fire):
    net = solved(*nets.machines(number, fire))
    assert (net.solver, net.markings) == ("exact", 3 * 2**number - 1)
    assert chances(net)["EndFire"] == pytest.approx(nets.machines_fire(number, fire), rel=1e-8)


def test_a_long_walk_is_the_gamblers_ruin():
    net = solved(
        {"A": 400, "B": 1600},
        *(("Up", "B + A -> 2 A", rate(1)), ("Down", "A + B -> 2 B", rate(1))),
        *(("Won", "2000 A -> EndWon", now()), ("Lost", "2000 B -> EndLost", now())),
    )
    assert chances(net) == pytest.approx({"EndWon": 0.2, "EndLost": 0.8}, rel=1e-8)


def test_rates_may_differ_by_any_factor_in_a_small_net():
    net = solved(
        {"A": 1},
        *(("Go", "A -> B", rate(1e8)), ("Back", "B -> A", rate(1e8))),
        *(("X", "A -> EndX", rate(1e-12)), ("Y", "B -> EndY", rate(3e-12))),
    )
    assert chances(net) == pytest.approx({"EndX": 0.25, "EndY": 0.75}, rel=1e-12)


def test_a_fixed_delay_keeps_running_while_other_transitions_fire():
    net = solved(
        {"Gas": 1, "A": 1},
        *(("Ignite", "Gas -> EndFire", rate("1 /min")), ("Vent", "Gas -> EndSafe", after("90 s"))),
        *(("Tick", "A -> B", rate("5 /min")), ("Tock", "B -> A", after("7 s"))),
        Histories=20000,
    )
    assert net.solver == "simulation"
    assert is_within(net, {"EndSafe": math.exp(-1.5), "EndFire": 1 - math.exp(-1.5)})


def test_a_fixed_delay_starts_again_once_it_has_been_disabled():
    net = solved(
        {"A": 1},
        *(("Done", "A -> EndDone", after(1)), ("Upset", "A -> B", rate(1))),
        *(("Retry", "B -> A", now(1)), ("Give up", "B -> EndLost", now(1))),
    )
    done = math.exp(-1) / (1 - (1 - math.exp(-1)) / 2)
    assert is_within(net, {"EndDone": done, "EndLost": 1 - done})


def test_fixed_delays_that_fall_due_together_share_by_weight():
    net = solved(
        {"A": 1, "Prize": 1},
        *(("Two", "A -> B", after("2 s")), ("Three", "B + Prize -> EndX", {**after("3 s"), "Weight": 3})),
        ("Five", "Prize -> EndY", after("5 s")),
    )
    assert is_within(net, {"EndX": 0.75, "EndY": 0.25})


def test_a_fixed_delay_that_nothing_races_is_solved_exactly():
    net = solved(
        {"A": 1}, ("Wait", "A -> B", after(5)), ("X", "B -> EndX", now(1)), ("Y", "B -> EndY", now(3))
    )
    assert (net.solver, chances(net)) == ("exact", {"EndX": 0.25, "EndY": 0.75})


def test_an_outcome_can_escalate_or_come_with_another():
    net = solved(
        {"A": 1},
        *(("Burn", "A -> EndFire + Tank", rate(1)), ("Burst", "EndFire + Tank -> EndBleve", rate(1))),
        ("Drain", "Tank -> EndSpill", rate(3)),
    )
    assert chances(net) == {"EndBleve": 0.25, "EndFire and EndSpill": 0.75}


def test_dead_ends_and_dead_transitions_are_findings():
    results = assess(
        **tables(
            {"A": 1},
            ("X", "A -> EndX", rate(1)),
            ("Stuck", "A -> B", rate(1)),
            ("Never", "2 B -> EndY", now()),
        )
    )
    assert results.nets[0].dead_ends == ({"B": 1},)
    assert [x.probability for x in results.nets[0].endings] == [0.5, 0.5]
    assert {"dead-end", "dead-transition"} <= codes(results)


@pytest.mark.parametrize(
    "growth",
    [
        [("Drip", "-> Pool", rate(1))],
        [("Drip", "A -> A + Pool", rate(1)), ("Dry", "Pool ->", rate(5))],
        [("Drip", "A -> B + Pool", now()), ("Again", "B -> A", after(1)), ("Odd", "Pool + Z -> EndY", now())],
    ],
)
def test_an_unbounded_net_is_refused(growth):
    message = refusal({"A": 1}, ("X", "A -> EndX", rate(1)), *growth)
    assert "is unbounded: tokens pile up in Pool" in message
    assert "transitions.csv" in message


@pytest.mark.parametrize("cap", [("Full", "A + 900 Pool -> EndY", now()), None])
def test_a_place_that_an_inhibitor_or_a_priority_caps_is_bounded(cap):
    drip = ("Drip", f"A{'' if cap else ' + !900 Pool'} -> A + Pool", rate(1))
    net = solved({"A": 1}, drip, ("X", "A -> EndX", rate(0.001)), *filter(None, [cap]))
    assert chances(net)["EndX"] == pytest.approx(1 - 1.001**-900 if cap else 1)


def test_a_loop_of_immediate_transitions_is_refused_unless_it_has_a_way_out():
    loop = ("Go", "A -> B", now()), ("Back", "B -> A", now())
    assert "time never passes: Go and Back" in refusal({"A": 1}, *loop, ("X", "B -> EndX", rate(1)))
    results = assess(**tables({"A": 1}, *loop, ("X", "B -> EndX", now())))
    assert (chances(results.nets[0]), codes(results)) == ({"EndX": 1}, {"immediate-loop"})


def test_a_net_that_never_settles_is_refused():
    assert "EndX comes and goes" in refusal(
        {"A": 1}, ("X", "A -> EndX", rate(1)), ("Back", "EndX -> A", rate(1))
    )
    race = ("Quick", "A -> A", after(1)), ("Slow", "A + B -> EndX", rate(1e-9))
    assert "Quick keep firing" in refusal({"A": 1, "B": 1}, *race)


def test_a_net_with_too_many_markings_is_simulated(monkeypatch):
    monkeypatch.setattr(reachability, "MOST_MARKINGS", 100)
    results = assess(**tables(*nets.machines(8), Histories=5000))
    fire = nets.machines_fire(8)
    assert is_within(results.nets[0], {"EndFire": fire, "EndSafe": 1 - fire})
    assert codes(results) == {"large-net"}


def test_an_outcome_that_no_history_met_is_ranked_at_the_top_of_its_interval():
    net = tables(
        {"A": 1}, ("X", "A -> EndX", rate(1e-9)), ("Y", "A -> EndY", after(1)), Start=1, Histories=1000
    )
    matrix = "S \\ L ¦ 1: < 1e-3 ¦ 2: > 1e-3\nS2: major ¦ M ¦ H\nS1: minor ¦ L ¦ M"
    ending = (
        assess(**net, matrix=matrix, outcomes="Outcome ¦ Severity\nEndX ¦ S2\nEndY ¦ S1").nets[0].endings[0]
    )
    assert (ending.probability, ending.with_sif.risk) == (0, "H")


@pytest.mark.parametrize(
    ("transitions", "words"),
    [
        ([("X", "A -> EndX", now(0.1)), ("Y", "A -> EndY", now())], "only some have a Weight"),
        ([("X", "A -> EndX", {**rate(1), "Weight": 0.1})], "takes no Weight"),
        ([("X", "A -> EndX", {"Kind": "fixed"})], "needs a Delay"),
        ([("X", "A -> EndX", {**rate(1), "Delay": 1})], "not both"),
        ([("X", "A + A -> EndX", rate(1))], "listed twice"),
        ([("X", "A -> !EndX", rate(1))], "no such arc"),
        ([("A", "A -> EndX", rate(1))], "duplicate ID"),
    ],
)
def test_faults_in_the_tables(transitions, words):
    assert any(words in problem.message for problem in problems(**tables({"A": 1}, *transitions)))


def test_probabilities_that_do_not_add_up_and_mixed_units_are_pointed_out():
    net = (
        ("X", "A -> EndX", now(0.1)),
        ("Y", "A -> B", now(0.3)),
        ("Z", "B -> C", rate(1)),
        ("W", "C -> EndY", after("5 s")),
    )
    assert codes(assess(**tables({"A": 1}, *net))) == {"net-weights", "net-units"}


def test_pnml_holds_the_whole_net():
    net = tables({"A": 2}, ("<T>", "2 A + !3 B -> B", rate("1 /min")), ("U", "B -> EndX", after("30 min")))
    root = ET.fromstring(to_pnml(load(**net).consequences.nets[0]))
    names = {x.get("id"): x.findtext("{*}name/{*}text") for x in root.iterfind(".//*[@id]")}
    arcs = {
        (names[x.get("source")], names[x.get("target")], *(text.text for text in x.iterfind(".//{*}text")))
        for x in root.iterfind(".//{*}arc")
    }
    assert arcs == {
        ("A", "<T>", "2"),
        ("<T>", "B", "1"),
        ("B", "<T>", "3", "inhibitor"),
        ("B", "U", "1"),
        ("U", "EndX", "1"),
    }
    assert root.findtext(".//{*}initialMarking/{*}text") == "2"
    assert [x.text for x in root.iterfind(".//*[@key='distributionParameters']")] == ["60", "0.5"]
