"""Each kind of upgrade, applied to a copy of its study and run again."""

import random
import subprocess
import sys

import pytest

import riskflow
from riskflow.cli import commands
from riskflow.workflows.apply import chosen, write_copy
from tests.oracles import designs
from tests.support.helpers import (
    SKIKDA,
    calculation,
    codes,
    faults,
    saved,
    settings,
    sif_tables,
    workbook,
    write,
)

SOUND = {"λDD": 1e-7, "λSU": 4e-6, "λSD": 0, "Type": "A", "SC": 3}


def applied(folder, tables, number=None):
    """The upgrade, and the SIF as its copy gives it."""
    study = riskflow.load_study(write(folder / "old", **tables))
    proposals = chosen(riskflow.assess(study), None, number)
    write_copy(study, proposals, folder / "new")
    (sif,) = riskflow.assess(riskflow.load_study(folder / "new")).sifs
    upgrade = proposals["F"]
    assert sif.pfd == pytest.approx(upgrade.pfd, rel=1e-9)
    assert (sif.spurious_trip_rate or 0) == pytest.approx(upgrade.spurious_trip_rate or 0, rel=1e-9, abs=0)
    assert (sif.verdict != "fail") == upgrade.meets
    return upgrade, sif


@pytest.mark.parametrize("seed", range(20))
def test_a_random_failing_sif_is_mended(tmp_path, seed):
    rng = random.Random(seed)
    devices = {
        name: SOUND | {"λDU": 10 ** rng.uniform(-7, -5.7), "Family": "f" * (seed % 2)} for name in "ABC"
    }
    rows = []
    for name in "AB":
        voting = rng.choice(["1oo1", "1oo1", "2oo2", "2oo3", "1oo2"])
        tags = ", ".join(f"{name}T-{n}" for n in range(int(voting[-1])))
        rows.append({"Devices": name, "Voting": voting, "Tags": rng.choice([tags, None])})
        rows[-1] |= {"Beta": rng.choice([None, 0.02, 0.15]), "Staggered": rng.choice(["yes", None])}
    study = {
        "Default_beta": rng.choice([None, 0.05]),
        "Method": rng.choice(["time-dependent", "mean-values", "iec-61508-6"]),
    }
    target = {"Target PFD": max(1.1e-4, calculation(devices, rows, **study).pfd / rng.uniform(1.5, 5))}
    assert applied(tmp_path, sif_tables(devices, rows, target, **study))[0].meets


def fields(upgrade):
    return {change.field: change.new for change in upgrade.changes}


def valve(target, row=None, options=None, **devices):
    devices = {"V": SOUND | {"λDU": 2e-6}} | {name: SOUND | data for name, data in devices.items()}
    tables = sif_tables(
        devices,
        [{"Devices": "V", "Role": "final"} | (row or {})],
        {"Target PFD": target},
        Mission_time="20 years",
    )
    return tables | {"options": options and [{"SIF": "F", "Subsystem": "S1"} | options]}


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        (valve(2e-3, options={"Allowed devices": "W"}, W={"λDU": 3e-7}), {"device": "W"}),
        (
            valve(5e-3, options={"Allowed partial intervals": "1 month", "Partial test coverage": "70%"}),
            {"partial_test_interval": 730, "partial_test_coverage": 0.7},
        ),
        (
            valve(0.02, {"Proof test coverage": 0.7}, {"Allowed coverages": "80%, 95%"}),
            {"proof_test_coverage": 0.95},
        ),
        (
            valve(
                5e-4,
                {"Voting": "1oo2", "Beta": 0.1},
                {"Allowed devices": "V | W", "Beta": 0.02},
                W={"λDU": 2e-6},
            ),
            {"device": "V | W", "beta": 0.02},
        ),
        (valve(2e-3, options={"Allowed votings": "1oo2", "Turnaround": "1 year"}), {"voting": "1oo2"}),
    ],
)
def test_each_kind_of_change(tmp_path, tables, expected):
    assert fields(applied(tmp_path, tables)[0]) == expected


def test_an_assumed_coverage_is_a_last_resort(tmp_path):
    poor = {"Proof test coverage": 0.6}
    assert "proof_test_coverage" not in fields(applied(tmp_path / "a", valve(0.02, poor))[0])
    upgrade, _ = applied(tmp_path / "b", valve(2e-3, poor))
    assert fields(upgrade)["proof_test_coverage"] == 0.99
    assert "assumed" in " ".join(upgrade.notes)


def test_a_device_with_no_data_is_no_way_round_a_limit(tmp_path):
    tables = valve(5e-3, options={"Allowed devices": "W"}, W={"λDU": 1e-8, "SC": None})
    (sif,) = riskflow.assess(riskflow.load_study(write(tmp_path, **tables))).sifs
    assert sif.verdict == "fail" and not any(upgrade.meets for upgrade in sif.upgrades)


def test_the_layer_that_it_asks_for_is_just_enough(tmp_path):
    def sif(target):
        return riskflow.assess(
            riskflow.load_study(write(tmp_path, **valve(target, options={"Beta": 0.1})))
        ).sifs[0]

    factor = sif(1e-4).layer_rrf
    assert [sif(1e-4 * x).verdict == "fail" for x in (factor, factor * 0.98)] == [False, True]


def test_the_largest_beta_is_where_it_stops_meeting():
    devices, target = {"D": SOUND | {"λDU": 1e-6}}, {"Target PFD": 6e-4}
    tables = sif_tables(devices, [{"Devices": "D"}], target, Default_beta=0.02)
    upgrade = riskflow.assess(designs.load(**tables)).sifs[0].upgrades[0]
    row, beta = {"Devices": "D", "Voting": fields(upgrade)["voting"]}, upgrade.beta_limits["S1"]
    assert (
        calculation(devices, [row | {"Beta": beta}]).pfd
        <= 6e-4
        < calculation(devices, [row | {"Beta": beta + 0.001}]).pfd
    )


@pytest.mark.parametrize(("beta", "verdict"), [(0.05, "pass"), (None, "incomplete")])
def test_a_drawn_tree_gets_voted_groups(tmp_path, beta, verdict):
    tables = {
        "study": settings(Default_beta=beta),
        "devices": [{"Device": "D", "λDU": 1e-6} | SOUND, {"Device": "L", "λDU": 1e-9} | SOUND],
        "sifs": "SIF ¦ Top gate ¦ Target PFD\n F ¦ G ¦ 8e-4",
        "gates": "Gate ¦ Type ¦ Inputs\n G ¦ OR ¦ PT, PLC, XV",
        "events": "Event ¦ Device ¦ Test interval\n PT ¦ D ¦ 1 year\n PLC ¦ L ¦ 1 year\n XV ¦ D ¦ 1 year",
    }
    upgrade, sif = applied(tmp_path, tables)
    assert {change.subsystem for change in upgrade.changes if change.field == "voting"} == {"PT", "XV"}
    assert sif.verdict == verdict


@pytest.mark.slow
def test_skikda_twice_over_and_its_inputs_untouched(tmp_path):
    before = {path.name: path.read_bytes() for path in SKIKDA.glob("*.xlsx")}
    command = [sys.executable, "-m", "riskflow", "apply", SKIKDA, "--out", tmp_path / "a"]
    assert subprocess.run(command, capture_output=True).returncode == 0
    assert subprocess.run(command, capture_output=True).returncode == 2
    assert all(
        (folder / name).read_bytes() == content
        for name, content in before.items()
        for folder in (SKIKDA, tmp_path / "a")
    )
    results = riskflow.assess(riskflow.load_study(tmp_path / "a"))
    assert results.sifs[0].pfd <= results.sifs[0].required_pfd and "changed" in codes(results)
    assert any(
        "changes-01.xlsx" in (d.source or "") for part in results.sifs[0].subsystems for d in part.data
    )


def test_a_change_never_overrides_a_later_edit(tmp_path):
    tables = valve(5e-3)
    applied(tmp_path, tables)
    write(tmp_path / "new", subsystems=[tables["subsystems"][0] | {"Voting": "2oo2", "Test interval": 9000}])
    assert "is now" in faults(tmp_path / "new")[0].message


def test_a_design_of_the_front_can_be_applied(tmp_path):
    folder = write(tmp_path / "s", **designs.random_tables(1, "time-dependent"))
    design = riskflow.optimize(riskflow.load_study(folder)).optimization.designs[1]
    commands.apply(folder, None, None, None, design.number)
    (sif,) = riskflow.assess(riskflow.load_study(tmp_path / "s-upgraded")).sifs
    assert (sif.pfd, sif.spurious_trip_rate) == pytest.approx(
        (design.pfd, design.spurious_trip_rate), rel=1e-9
    )


def test_what_another_sif_relies_on_is_not_weakened():
    tables = valve(
        0.5, {"Tags": "XV-1"}, {"Allowed devices": "W", "Allowed intervals": "4380, 35040"}, W={"λDU": 1e-7}
    )
    sizes = [riskflow.optimize(designs.load(**tables)).optimization.searches[0].space]
    tables["sifs"].append({"SIF": "G"})
    tables["subsystems"].append(tables["subsystems"][0] | {"SIF": "G", "Tags": "xv 1"})
    sizes.append(riskflow.optimize(designs.load(**tables)).optimization.searches[0].space)
    assert sizes == [6, 2]


def test_an_event_of_two_trees_is_changed_once(tmp_path):
    write(
        tmp_path / "s",
        study=settings(Default_beta=0.02),
        sifs="SIF ¦ Top gate ¦ Target PFD\n F ¦ A ¦ 2e-3\n G ¦ B ¦ 2e-3",
        gates="Gate ¦ Type ¦ Inputs\n A ¦ OR ¦ E\n B ¦ OR ¦ E",
        events="Event ¦ Probability\n E ¦ 0.01",
    )
    commands.apply(tmp_path / "s", None, None, None, None)
    after = riskflow.assess(riskflow.load_study(tmp_path / "s-upgraded"))
    assert [sif.pfd for sif in after.sifs] == pytest.approx([1 - (1 - 0.0098**2) * (1 - 2e-4)] * 2)


def test_a_budget_that_blocks_gives_the_cost_needed_and_one_without_costs_says_so():
    tables = valve(2e-3, options={"Allowed votings": "1oo2, 2oo3"})
    tables["sifs"][0]["Budget"] = 100
    assert "Budget: Not checked" in " ".join(
        riskflow.assess(designs.load(**tables)).sifs[0].upgrades[0].notes
    )
    tables |= {"costs": [{"Device": "V", "Price": 700}], "study": settings(Service_life=10)}
    assert "life-cycle cost of 700." in riskflow.assess(designs.load(**tables)).sifs[0].upgrade_note


@pytest.mark.parametrize(("typed", "verdict"), [(6, "incomplete"), ("6", "incomplete"), ("6 h", "pass")])
def test_a_changed_interval_with_no_unit_is_not_quietly_hours(tmp_path, typed, verdict):
    change = {"SIF": "F", "Subsystem": "S1", "Field": "test_interval", "From": 8760, "To": typed}
    write(tmp_path, **valve(2e-3, {"Proof test coverage": 1}))
    saved(workbook(Changes=[change]), tmp_path)
    assert riskflow.assess(riskflow.load_study(tmp_path)).sifs[0].verdict == verdict


def test_nor_is_an_allowed_one(tmp_path):
    write(tmp_path, **valve(2e-3))
    saved(workbook(Options=[{"SIF": "F", "Subsystem": "S1", "Allowed intervals": 6}]), tmp_path)
    assert "6 hours" in faults(tmp_path)[0].message


@pytest.mark.parametrize(("relied_on", "is_offered"), [("XV-41", True), ("XV-42", False)])
def test_fewer_channels_name_the_tag_that_goes_and_clear_no_error(tmp_path, relied_on, is_offered):
    tables = valve(1e-2, {"Voting": "2oo2", "Tags": "XV-41, XV-42"}, {"Allowed votings": "1oo1"})
    cause = {"Scenario": "S", "Cause": f"{relied_on} sticks", "Frequency": 0.1, "SIF": "F"}
    tables["lopa"] = [cause | {"Tolerable frequency": 1e-3}]
    (today,) = riskflow.assess(riskflow.load_study(write(tmp_path / "today", **tables))).sifs
    assert (today.verdict, bool(today.upgrades)) == ("fail", is_offered)
    if is_offered:
        upgrade, sif = applied(tmp_path, tables)
        assert "The upgrade removes XV-42 from S1." in upgrade.notes
        assert (sif.verdict, len(sif.errors)) == ("incomplete", 1)


@pytest.mark.parametrize("duration", [None, "4 h"])
def test_an_upgrade_says_when_missing_data_would_still_keep_it_from_passing(tmp_path, duration):
    row = {"Proof test coverage": 1, "Test duration": duration}
    tables = valve(None, row, {"Allowed devices": "W"}, W={"λDU": 3e-7})
    tables["sifs"] = [{"SIF": "F", "Mode": "high", "Target PFH": 5e-7, "Has no": "sensor, logic solver"}]
    upgrade, sif = applied(tmp_path, tables)
    assert sif.verdict == ("incomplete" if duration else "pass")
    assert upgrade.notes == tuple(f"Verdict would be incomplete: {gap}" for gap in sif.gaps)
