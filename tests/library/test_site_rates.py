"""Updated site rates, written out as a library."""

import pytest

import riskflow
from riskflow.workflows.library import write_site_rates
from tests.support.helpers import command, write
from tests.support.libraries import assessed, library, study
from tests.support.sound_study import SOUND, changed, setting

DATES = setting("In service since", "2020-01-01"), setting("Records to", "2021-06-30")
RECORDS = {
    "tests": [
        {"Tag": "LT-101", "Date": "2020-12-14", "Result": "pass"},
        {"Tag": "XV-1", "Date": "2020-12-14", "Result": "fail"},
    ],
    "failures": "Tag ¦ Date ¦ Class",
    "demands": "SIF ¦ Date ¦ Outcome",
    "bypasses": "SIF ¦ Start ¦ End",
}


@pytest.mark.slow
def test_another_study_can_use_the_updated_rates(tmp_path):
    path = library(tmp_path, XV={"MTTR": "2 days", "Useful life": "20 years", "Date": "2020-03-14"})
    site = study(tmp_path, *DATES, named=None, name="site", **RECORDS)
    run = command("export", site, "--library", path, "--site-rates", tmp_path / "rates.xlsx")
    assert run.returncode == 0, run.stderr
    other = riskflow.load_study(study(tmp_path, ("layers", 0, {"PFD": 0.1}), named="../rates.xlsx"))
    valve, hours = other.devices["XV"], 348 * 24
    assert valve.lambda_du == pytest.approx(2 / (1 / 5e-7 + hours), rel=1e-3)  # the posterior mean
    assert (other.devices["LT"].lambda_du, valve.mttr, valve.life, valve.sc) == (2e-7, 48, 20 * 8760, 3)
    assert "1 failure in 8,3" in valve.reference
    assert command("what-if", site, "--library", path, "--bypass", "F", "--for", "1 h").returncode == 0


def test_a_generic_device_is_not_written_and_does_not_pass_as_operated(tmp_path):
    generic = ("subsystems", 0, {"Devices": "Generic level transmitter"})
    whole = ("devices", 0, {"Device": "Generic level transmitter", "λDU": None, "λDD": None, "SFF": 0.95})
    passed = {"tests": [row | {"Result": "pass"} for row in RECORDS["tests"]]}
    site = write(tmp_path / "site", **changed(*DATES, generic, whole) | RECORDS | passed)
    assert write_site_rates(site, tmp_path / "rates.xlsx") == (["XV"], ["Generic level transmitter"])
    assert assessed(site).operations.sifs[0].verdict == "incomplete"


@pytest.mark.parametrize(
    ("name", "records", "words"),
    [
        ("a.xlsx", {}, "no site records"),
        ("site/a.xlsx", RECORDS, "among the inputs"),
        ("approved.xlsx", RECORDS, "exists"),
    ],
)
def test_nothing_is_written_without_records_or_over_other_work(tmp_path, name, records, words):
    before = library(tmp_path).read_bytes()
    site = write(tmp_path / "site", **(changed(*DATES) | records if records else SOUND))
    with pytest.raises(riskflow.StudyError, match=words):
        write_site_rates(site, tmp_path / name)
    assert (tmp_path / "approved.xlsx").read_bytes() == before
