"""The closed form for variants, against the fault tree; and a large study on one core and on two."""

import random

import pytest

import riskflow
from riskflow.methods import METHODS
from riskflow.report.json_file import content_of
from riskflow.sil.calculation import Calculation
from riskflow.sil.closed_form import ClosedFormSif, closed_form_group, group_cache
from riskflow.sil.parameters import variant_of
from riskflow.sil.tree_sif import TreeSif
from tests.benchmarks.site import site_tables
from tests.support.helpers import calculation, load

DIVERSE = {
    "1": [],
    "2": ["A | B", "K | C"],
    "3": ["A | B | A", "A, C | B, C | A, K", "K | A | K"],
    "4": ["A | B | A | B", "A, C | B, C | A | B"],
    "5": ["A | A | A | B | B"],
}


def random_design(rng):
    devices = {
        name: {
            "λDU": 10 ** rng.uniform(-8, -5),
            "λDD": rng.choice([0, 5e-6]),
            "λSD": 1e-6,
            "SC": 2,
            "Type": "B",
        }
        for name in "ABC"
    }
    devices["K"] = rng.choice([{"PFD": 0.003}, {"PFD": 0.003, "PFD interval": 8760}])
    rows = []
    for _ in range(rng.randint(1, 3)):
        voting = rng.choice(["1oo1", "1oo2", "2oo2", "2oo3", "1oo3", "2oo4", "3oo5", "1oo2D"])
        row = {
            "Voting": voting,
            "Devices": rng.choice(["A", "B, C", "K", "A, K", *DIVERSE[voting[3]]]),
            "Test interval": rng.choice([4380, 8760, 7245, 26280]),
            "Beta": rng.choice([0, 0.05, None]),
            "MRT": rng.choice([None, 100]),
            "Proof test coverage": rng.choice([None, 0.8]),
            "Staggered": rng.choice(["yes", None]),
            "Test offset": rng.choice([None, 1000]),
            "Test duration": rng.choice([None, None, 6]),
            "Bypass": rng.choice(["all", "channel"]),
            "Detected failures": rng.choice([None, "trip"]),
        }
        rows.append(row | rng.choice([{}, {"Partial test interval": 2190, "Partial test coverage": 0.5}]))
    return calculation(
        devices, rows, **{"Mission time": "12 years", "Common cause model": rng.choice(["beta", "pds"])}
    )


@pytest.mark.parametrize("seed", range(60))
def test_the_closed_form_equals_the_tree(seed):
    quick = random_design(random.Random(seed))
    tree = Calculation(quick.study, quick.sif, is_separate=False)
    for method in METHODS[::2]:
        assert quick.pfd_by(method) == pytest.approx(tree.pfd_by(method), rel=1e-10)
    assert (set(quick.limits), quick.longest_interval) == (set(tree.limits), tree.longest_interval)
    assert (type(quick.model), type(tree.model)) == (ClosedFormSif, TreeSif)


@pytest.mark.parametrize("tags", [("T-1, P-1, T-2, P-1", "V-1"), ("T-1, P-1, T-2, P-2", "t 1")])
def test_shared_equipment_always_takes_the_tree(tags):
    rows = [{"Voting": "1oo2", "Devices": "D, E", "Tags": tags[0]}, {"Devices": "D", "Tags": tags[1]}]
    variant = variant_of(calculation({"D": {"λDU": 1e-6}, "E": {"λDU": 1e-7}}, rows))
    assert variant.pfd == Calculation(variant.study, variant.sif, is_separate=False).pfd
    assert isinstance(variant.model, TreeSif)


def test_a_recurring_group_is_not_confused_between_settings_or_runs():
    rows = [{"Voting": "1oo2", "Devices": "D"}]
    designs = [calculation({"D": {"λDU": 1e-6}}, rows, **{"Default beta": beta}) for beta in (0.02, 0.1)]
    with group_cache():
        assert [x.pfd for x in designs] == pytest.approx([1.12e-4, 4.59e-4], rel=0.01)  # λ²T²/3 + βλT/2
        first, again = (
            closed_form_group(designs[0].study, "F", designs[0].sif.subsystems[0]) for _ in range(2)
        )
    assert first is again and first is not closed_form_group(
        designs[0].study, "F", designs[0].sif.subsystems[0]
    )


@pytest.mark.slow
def test_a_site_has_the_same_results_on_one_core_and_on_two(monkeypatch):
    study, found = load(**site_tables(0.16)), []
    for jobs in "12":
        monkeypatch.setenv("RISKFLOW_JOBS", jobs)
        found.append(content_of(riskflow.assess(study)))
    assert found[0] == found[1]
    assert 0.15 <= sum(sif["verdict"] == "fail" for sif in found[0]["sifs"]) / 80 <= 0.25
