import itertools
import random

import pytest

from tests.comparisons import SKIKDA_DEVICES, skikda_design
from tests.support.helpers import calculation, verified

DEVICE = {"λDD": 1e-6, "λSU": 3e-6, "Type": "A", "SC": 4}


def applied(rows, upgrade):
    rows = [dict(row) for row in rows]
    for change in upgrade.changes:
        column = {"voting": "Voting", "test_interval": "Test interval"}[change.field]
        rows[int(change.subsystem[1:]) - 1][column] = change.new
    return rows


def failing_sif(seed):
    rng = random.Random(seed)
    devices = {name: DEVICE | {"λDU": 10 ** rng.uniform(-7, -5.7)} for name in "AB"}
    rows = [{"Devices": name, "Voting": rng.choice(["1oo1", "1oo1", "2oo2", "2oo3"])} for name in devices]
    study = {"Default_beta": 0.05, "Method": rng.choice(["time-dependent", "mean-values", "iec-61508-6"])}
    return (
        devices,
        rows,
        {"Target PFD": calculation(devices, rows, **study).pfd / rng.uniform(1.2, 5)},
        study,
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_an_applied_upgrade_does_what_it_said(seed):
    devices, rows, target, study = failing_sif(seed)
    upgrades = verified(devices, rows, target, **study).upgrades
    for upgrade in upgrades:
        assert calculation(devices, applied(rows, upgrade), **study).pfd == pytest.approx(
            upgrade.pfd, rel=1e-9
        )
    meeting = [upgrade for upgrade in upgrades if upgrade.meets]
    assert [upgrade.recommended for upgrade in upgrades] == [True] + [False] * (len(upgrades) - 1)
    assert list(upgrades[: len(meeting)]) == sorted(meeting, key=lambda upgrade: len(upgrade.changes))
    after = verified(devices, applied(rows, upgrades[0]), target, **study)
    assert after.verdict == (
        "incomplete" if any("does not resolve" in x for x in upgrades[0].notes) else "pass"
    )


@pytest.mark.parametrize("seed", range(4))
def test_no_smaller_set_of_changes_would_do(seed):
    devices, rows, target, study = failing_sif(seed)
    sif = verified(devices, rows, target, **study)
    changes = [(i, "Voting", voting) for i in (0, 1) for voting in ("1oo2", "2oo3", "1oo3", "2oo4")]
    changes += [(i, "Test interval", 730) for i in (0, 1)]
    for size in range(len(sif.upgrades[0].changes)):
        for chosen in itertools.combinations(changes, size):
            variant = [
                row | {column: value for j, column, value in chosen if j == i} for i, row in enumerate(rows)
            ]
            found = calculation(devices, variant, **study)
            hardware = min(limit.sil_architecture for limit in found.limits)
            assert (
                max(found.pfd, found.methods["time-dependent"]) > sif.required_pfd
                or hardware < sif.required_sil
            )


def test_one_that_meets_it_by_mean_values_only_is_never_recommended():
    sif = verified(
        SKIKDA_DEVICES, skikda_design(), {"Target PFD": 7e-5}, Method="mean-values", Default_beta=0
    )
    (flattered,) = [u for u in sif.upgrades if [change.new for change in u.changes] == ["1oo2"]]
    assert flattered.pfd < 7e-5 < flattered.methods["time-dependent"]
    assert (flattered.meets, flattered.recommended) == (False, False)
    assert "mean-values method only" in flattered.reason


@pytest.mark.parametrize(
    ("default", "pfd", "words"), [(None, 7.51e-4, "10% (assumed)"), (0.02, 2.1608e-4, "2%")]
)
def test_added_redundancy_takes_the_default_beta_or_ten_per_cent(default, pfd, words):
    sif = verified(SKIKDA_DEVICES, skikda_design(), {"Target PFD": 1.4643e-4}, Default_beta=default)
    (voted,) = [u for u in sif.upgrades if [change.new for change in u.changes] == ["1oo2"]]
    assert voted.pfd == pytest.approx(pfd, rel=1e-4)
    assert words in voted.notes[0]


def test_more_testing_does_not_mend_a_hardware_limit():
    sif = verified({"D": DEVICE | {"λDU": 1e-7, "Type": "B"}}, [{"Devices": "D"}], {"Target SIL": 3})
    assert [change.new for change in sif.upgrades[0].changes] == ["1oo2"]
    tested = next(upgrade for upgrade in sif.upgrades if upgrade.changes[0].field == "test_interval")
    assert not tested.meets
    assert "Architectural constraints: SIL 2; required SIL 3" in tested.reason


def test_a_trip_limit_prefers_2oo3_to_1oo2():
    target = {"Target SIL": 3, "Spurious trip limit": 0.03}
    sif = verified({"D": DEVICE | {"λDU": 1e-6}}, [{"Devices": "D"}], target, Default_beta=0.02)
    assert [change.new for change in sif.upgrades[0].changes] == ["2oo3"]


def test_says_so_when_nothing_will_do():
    weak = verified({"D": DEVICE | {"λDU": 1e-7, "SC": 1}}, [{"Devices": "D"}], {"Target SIL": 2})
    assert "systematic capability" in weak.upgrade_note
    constant = verified({"D": {"PFD": 0.05}}, [{"Devices": "D"}], {"Target SIL": 3})
    assert "An additional IPL would need an RRF of 50" in constant.upgrade_note
    assert not any(upgrade.meets for upgrade in weak.upgrades + constant.upgrades)
