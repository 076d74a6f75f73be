"""Generic devices start a study, and never support a pass."""

import pytest

from riskflow.reading.library.generic import GENERIC_DEVICES
from tests.support.helpers import assess, reference_rows
from tests.support.libraries import having
from tests.support.sound_study import DATA, SOUND, changed, first

VALVE = "Generic air-operated valve"
USING = ("subsystems", 1, {"Devices": VALVE})
WHOLE = ("devices", None, {"Device": VALVE, **DATA, "λDD": None, "SFF": 0.95})
WAIVER = ("waivers", None, {"Code": "generic-data", "Subject": VALVE, "Reason": "Late", "Approved by": "TA"})


def test_each_rate_is_its_sources():
    rows = {row["source_id"]: row for row in reference_rows("generic-rates.csv")}
    for device in GENERIC_DEVICES:
        row = rows[device.code]
        assert (float(row["mean"]), row["unit"]) == (device.rate, "per hour")
        assert row["source_document"].replace(",", "").startswith(device.source.replace(",", ""))


@pytest.mark.parametrize(
    "edits",
    [[], [WHOLE], [WHOLE, WAIVER], [("devices", None, {"Device": VALVE, "λDU": 1.75e-7, **DATA})]],
    ids=["alone", "with a source", "with a waiver", "copied"],
)
def test_a_generic_device_gives_figures_and_no_pass(edits):
    results = assess(**changed(USING, *edits))
    (sif,), (finding,) = results.sifs, having(results, "generic-data")
    assert sif.pfd < sif.required_pfd
    assert (sif.verdict, finding.level, finding.waived) == ("incomplete", "error", False)


def test_a_device_with_its_own_data_may_have_a_generic_name():
    own = ("devices", None, {"Device": VALVE, "λDU": 5e-7, **DATA})
    assert assess(**changed(USING, own)).sifs[0].verdict == "pass"


def test_a_generic_device_in_a_causes_tree_stops_the_pass():
    tables = changed(first("lopa", Frequency="Top")) | {
        "gates": [{"Gate": "Top", "Type": "and", "Inputs": "Upset, Stuck"}],
        "events": [
            {"Event": "Upset", "Frequency": 1},
            {"Event": "Stuck", "Device": VALVE, "Test interval": 8760},
        ],
    }
    results = assess(**tables)
    assert (results.sifs[0].verdict, having(results, "generic-data")[0].sifs) == ("incomplete", ("F",))


@pytest.mark.parametrize(("name", "rate", "is_proposed"), [(VALVE, None, False), ("Better", 1.75e-7, True)])
@pytest.mark.parametrize("options", [True, False])
def test_no_upgrade_proposes_a_generic_device(name, rate, is_proposed, options):
    other = WHOLE[2] | {"Device": name, "λDU": rate, "Family": "valves"}
    tables = changed(("devices", 1, {"λDU": 2e-6, "Family": "valves"}), ("devices", None, other))
    tables["options"] = [{"SIF": "F", "Subsystem": "Valve", "Devices": name}] * options
    upgrades = assess(**tables).sifs[0].upgrades
    assert any(name in str(change.new) for x in upgrades for change in x.changes) == is_proposed


def test_a_study_with_none_lists_none():
    assert [x.id for x in assess(**SOUND).devices] == ["LT", "XV"]
