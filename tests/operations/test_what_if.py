"""One bypass or one late test."""

import math
from dataclasses import replace

import pytest
from pytest import approx

from riskflow import StudyError
from riskflow.workflows.temporary_change import hours_of, what_if
from tests.oracles.history import average_pfd
from tests.support.helpers import load, sif_tables
from tests.support.site_records import YEAR, on_time, records
from tests.support.sound_study import DATA, SOUND, changed, first


def valves(**row):
    rows = [{"Devices": "XV", "Tags": "XV-1", **row}]
    return load(**sif_tables({"XV": {"λDU": 1e-6, "MTTR": 0, **DATA}}, rows, {"Target PFD": 0.02}))


@pytest.mark.parametrize("tag", ["F", "xv 1"])
def test_a_whole_bypass(tag):
    change = what_if(valves(), "bypass", [tag], 72)
    (sif,) = change.sifs
    assert (sif.during, sif.after - sif.before) == approx((1, 8.2e-3), rel=3e-3)
    assert (change.verdict, change.longest) == ("pass", approx(YEAR * (0.02 - sif.before), rel=0.01))
    assert [what_if(valves(), "bypass", [tag], change.longest + x).verdict for x in (0, 1)] == [
        "pass",
        "fail",
    ]


def test_one_channel_in_bypass():
    change = what_if(valves(Voting="2oo3", Beta=0.1, Tags="XV-1, XV-2, XV-3"), "bypass", ["XV-2"], 480)
    group = {"k": 2, "rate": 1e-6, "beta": 0.1, "proof": {x: [] for x in "ABC"}, "bypass": {"B": [(0, YEAR)]}}
    assert change.sifs[0].during == approx(average_pfd([group], YEAR), rel=1e-3)
    assert (change.sifs[0].voting, change.longest) == (("S1: 2oo3 becomes 2oo2",), math.inf)


def test_a_yearly_test_put_off_by_three_months():
    (sif,) = what_if(valves(), "defer", ["XV-1"], YEAR / 4).sifs
    assert (sif.before, sif.after, sif.during) == approx((4.38e-3, 5.48e-3, 9.86e-3), rel=6e-3)
    assert sif.longest == approx(2 * 0.02 / 1e-6 - YEAR, rel=0.02)


@pytest.mark.parametrize("months", [1, 6, 18])
def test_other_equipment_does_not_hide_a_late_test(months):
    rows = [{"Devices": "XV", "Tags": "XV-1"}, {"Devices": "PT", "Tags": "PT-1"}]
    devices = {"XV": {"λDU": 1e-7, **DATA}, "PT": {"λDU": 2e-6, **DATA}}
    (sif,) = what_if(
        load(**sif_tables(devices, rows, {"Target SIL": 1})), "defer", ["XV-1"], 730 * months
    ).sifs
    assert sif.after - sif.before == approx(1e-7 * 730 * months / 2, rel=0.02)


def test_the_scenario_and_its_ipl():
    study = load(**SOUND)
    (scenario,) = what_if(study, "bypass", ["XV-1"], 24).scenarios
    assert (scenario.during, scenario.added) == approx((0.01, 0.01 * 24 / YEAR), rel=5e-3)
    alarm = what_if(study, "bypass", ["LT-2"], 24)
    assert (alarm.sifs, alarm.scenarios[0].during) == ((), approx(10 * scenario.before))
    assert (scenario.verdict, alarm.verdict) == ("fail", "pass")


def test_the_records_use_up_the_margin():
    def longest(*bypasses):
        study = replace(valves(), records=records(on_time("XV-1"), bypasses=bypasses))
        return what_if(study, "bypass", ["F"], 1).longest

    assert longest() - longest(("", "F", 4.5 * YEAR, 4.5 * YEAR + 50)) == approx(50, abs=1)


def test_a_bypass_that_is_still_on_counts():
    logs = records(on_time("XV-1", "XV-2"), bypasses=[("XV-1", "", 5 * YEAR - 5, None)])
    study = replace(valves(Voting="1oo2", Beta=0.1, Tags="XV-1, XV-2"), records=logs)
    assert what_if(study, "bypass", ["XV-2"], 1).sifs[0].voting == ("S1: 1oo2 cannot trip",)


def test_a_sif_that_does_not_pass_gets_no_time():
    change = what_if(load(**changed(first("devices", SC=None))), "bypass", ["XV-1"], 1)
    assert (change.verdict, change.longest) == ("incomplete", 0)


def test_bad_input():
    assert [hours_of(x, "--for") for x in ("72h", "20 days", "3 months")] == [72, 480, 2190]
    for text in ("72", "soon", "0 h", "-3 days"):
        with pytest.raises(StudyError, match="--for"):
            hours_of(text, "--for")
    with pytest.raises(StudyError, match='Did you mean "XV-1"'):
        what_if(valves(), "defer", ["XV-11"], 1)
