"""A study that takes its figures from a library, or has better ones of its own."""

import openpyxl
import pytest
from openpyxl.styles import Font

import riskflow
from riskflow.report.json_file import content_of
from riskflow.sheets.folder import read_files
from riskflow.workflows.library import offered_devices
from tests.support.helpers import assess, faults, write
from tests.support.libraries import CREDITS, DEVICES, assessed, having, library, study
from tests.support.sound_study import DATA, SOUND, changed, first, layer, setting

FLAT = [
    {"SIF": "F", "Subsystem": role, "Device": device, "Tags": tag, "Voting": "1oo1", "Test interval": 8760}
    | {"Proof test coverage": 0.99, "Target SIL": 2}
    for role, device, tag in (("Sensor", "LT", "LT-101"), ("Final element", "XV", "XV-1"))
]


def digest(path, **options):
    return content_of(assessed(path, **options))["digest"]


def test_figures_and_sources_come_from_the_library(tmp_path):
    library(tmp_path)
    results, own = assessed(study(tmp_path)), assess(**SOUND)
    (sif,) = results.sifs
    assert (sif.verdict, sif.pfd, sif.required_pfd) == ("pass", own.sifs[0].pfd, own.sifs[0].required_pfd)
    assert not results.findings
    assert [x.data[0].source for x in results.devices] == [
        "approved.xlsx (library)!Devices!B2",
        "approved.xlsx (library)!Devices!B3",
    ]
    assert results.scenarios[0].causes[0].layers[0].source == "approved.xlsx (library)!IPL credits!C2"


def test_the_study_key_comes_before_the_option(tmp_path):
    path = library(tmp_path)
    (tmp_path / "other").mkdir()
    other = library(tmp_path / "other", XV={"λDU": 9e-6})
    assert assessed(study(tmp_path, named=None), library=other).sifs[0].verdict == "fail"
    for named in (f'"{path}"', "..\\approved.xlsx"):
        assert assessed(study(tmp_path, named=named), library=other).sifs[0].verdict == "pass"


def test_a_library_that_is_not_used_leaves_no_trace(tmp_path):
    path, own = library(tmp_path, DEVICES[2:], CREDITS[1:]), write(tmp_path / "own", **SOUND)
    assert digest(own, library=path) == digest(own)


def test_words_under_the_key_stay_a_note():
    assert assess(**changed(setting("Library", "OREDA 2015"))).study.notes == ("Library: OREDA 2015",)


@pytest.mark.parametrize("cells", [{"λDU": 9e-7}, {"λDU": "ask the vendor"}, {"Device": None}])
def test_a_change_to_an_unused_row_changes_nothing(tmp_path, cells):
    library(tmp_path)
    before = digest(study(tmp_path))
    library(tmp_path, [*DEVICES, {"Device": "New", "λDU": 1e-6}], Secret=cells)
    assert digest(tmp_path / "study") == before


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda path: path.unlink(), "the library was not found"),
        (lambda path: path.write_bytes(path.read_bytes()[:900]), "damaged"),
        (lambda path: openpyxl.Workbook().save(path), "no devices and no IPL credits"),
        (lambda path: library(path.parent, XV={"λDU": "low"}), 'λDU "low"'),
        (lambda path: library(path.parent, XV={"Status": "Withdrawn"}), "is not approved"),
        (lambda path: library(path.parent, XV={"Proof test coverge": 0.6}), "coverge"),
        (lambda path: library(path.parent, [*DEVICES, DEVICES[1]]), 'has "XV" twice'),
        (lambda path: library(path.parent, credits=CREDITS[1:]), "PFD is empty"),
    ],
)
def test_a_library_that_cannot_be_used_gives_one_clear_error(tmp_path, spoil, words):
    spoil(library(tmp_path))
    (problem,) = faults(study(tmp_path))
    assert words in problem.message


def test_a_struck_row_is_not_approved(tmp_path):
    book = openpyxl.load_workbook(path := library(tmp_path))
    book["Devices"]["A3"].font = Font(strike=True)
    book.save(path)
    (problem,) = faults(study(tmp_path))
    assert (problem.source, "struck through" in problem.message) == (
        "approved.xlsx (library)!Devices!A3",
        True,
    )


def test_a_library_among_the_inputs_is_refused(tmp_path):
    library(study(tmp_path, named="approved.xlsx"))
    assert any("among the study's own files" in x.message for x in faults(tmp_path / "study"))


@pytest.mark.parametrize(
    ("cells", "level"),
    [
        ({"λDU": 6e-7}, "note"),
        ({"λDU": 2e-6}, "error"),
        ({"SC": 1}, "error"),
        ({"SC": 2}, "note"),
        ({"λSU": 1e-9}, "error"),
        ({"λDU": None, "λDD": None, "PFD": 0.02}, "error"),
        ({"Proof test coverage": 0.5}, "error"),
        ({"λDU": 5.02e-7}, None),
        ({"λDU": 1e-7}, None),
    ],
)
def test_a_better_figure_than_the_librarys_is_a_doubt(tmp_path, cells, level):
    library(tmp_path, XV=cells)
    own = [SOUND["devices"][1] | {"Proof test coverage": 0.99}]
    results = assessed(study(tmp_path, devices=own))
    assert [x.level for x in having(results, "better-than-library")] == [level] * bool(level)
    assert results.sifs[0].verdict == ("incomplete" if level == "error" else "pass")


def test_an_own_row_is_completed_from_the_library(tmp_path):
    library(tmp_path)
    results = assessed(study(tmp_path, devices=[{"Device": "XV", "λDU": 6e-7, "Source": "Site"}]))
    sources = {x.name: x.source for x in results.devices[0].data}
    assert (sources["λDU"], sources["SC"]) == ("devices.csv!devices!B2", "approved.xlsx (library)!Devices!G3")
    assert results.sifs[0].verdict == "pass"


def test_a_flat_sheet_takes_devices_and_is_compared(tmp_path):
    library(tmp_path, XV={"λDU": 2e-6, "Make and model": "Acme V1"})
    assert assessed(study(tmp_path, subsystems=FLAT)).sifs[0].verdict == "fail"
    own = FLAT[1] | {"Device": "Inlet valve", "Make and model": "Acme V1", "λDU": 5e-7, **DATA}
    results = assessed(study(tmp_path, subsystems=[FLAT[0], own]))
    assert [x.level for x in having(results, "better-than-library")] == ["error"]


@pytest.mark.parametrize(("pfd", "levels"), [(None, []), (0.1, []), (0.01, []), (0.005, ["error"])])
def test_a_better_credit_than_the_librarys_is_a_doubt(tmp_path, pfd, levels):
    library(tmp_path)
    relief = layer("PSV-7", None, pfd, **{"Library entry": "Spring relief valve"})
    results = assessed(
        study(tmp_path, relief, first("lopa", Frequency=0.1), first("criteria", Tolerable_frequency=3e-7))
    )
    assert results.scenarios[0].causes[0].layers[1].pfd == (pfd or 0.01)
    assert [x.level for x in having(results, "better-credit-than-library")] == levels


def test_a_layer_in_the_lopas_own_columns_is_compared(tmp_path):
    library(tmp_path)
    columns = first("lopa", **{"IPL 1": "Spring relief valve", "IPL 1 PFD": 0.001})
    assert having(assessed(study(tmp_path, columns)), "better-credit-than-library")


@pytest.mark.parametrize(
    ("cells", "words"),
    [({"Library entry": "Spring relief"}, "no library has"), ({"PFD": "-"}, "PFD is empty")],
)
def test_a_layer_takes_no_credit_that_it_did_not_ask_for(tmp_path, cells, words):
    library(tmp_path)
    (problem,) = faults(study(tmp_path, ("layers", 0, cells)))
    assert words in problem.message


def test_a_changes_row_can_name_every_device_on_offer(tmp_path):
    library(tmp_path, Secret={"Status": "Withdrawn"})
    path = study(tmp_path)
    offered = offered_devices(read_files(path), riskflow.load_study(path).settings)
    assert [x.name for x in offered if not x.is_generic] == ["LT", "XV", "Ball valve 4 inch actuator"]
    assert sum(x.is_generic for x in offered) > 12
    for device in (x for x in offered if x.name != "XV"):
        row = {"SIF": "F", "Subsystem": "Valve", "Field": "device", "From": "XV", "To": device.name}
        results = assessed(study(tmp_path, changes=[row]))
        assert device.name in [x.id for x in results.devices]
        assert bool(having(results, "generic-data")) == device.is_generic
