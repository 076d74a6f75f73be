import contextlib
import datetime
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.styles import Font

import riskflow
from riskflow import tables
from riskflow.reading.layout.column_names import heading
from riskflow.sheets.cells import Address, Cell, Style
from riskflow.tables.values import basic
from riskflow.tables.values.quantities import BadValueError
from tests.support.helpers import faults, load, problems, saved, sif_tables, workbook, write

HERE = Address("a", "b", 1, 1)
SOUND = sif_tables({"D": {"λDU": 1e-6}}, [{"Devices": "D"}])


def test_every_fault_is_reported_at_once_with_its_cell(tmp_path):
    book = workbook(
        Devices="Device ¦ λDU\n A ¦ 1e-6\n A ¦ 2e-6\n B ¦ #REF!\n C ¦ =B2*2",
        Subsystems="SIF ¦ Subsystem ¦ Voting ¦ Devices\n F ¦ S1 ¦ 3oo2 ¦ A\n F ¦ S2 ¦ 1oo1 ¦ Valve",
        Gates="Gate ¦ Type ¦ Inputs\n G1 ¦ OR ¦ G2, E\n G2 ¦ AND ¦ G3, G9\n G3 ¦ OR ¦ G1",
        Events="Event ¦ Probability\n E ¦ 1.5",
    )
    expected = {
        "Devices!A3": "duplicate ID",
        "Devices!B4": "#REF!",
        "Devices!B5": "no saved value",
        "Events!B2": "between 0 and 1",
        "Gates!C2": "G1 → G2 → G3 → G1",
        "Gates!C3": '"G9"',
        "Subsystems!C2": "3oo2",
        "Subsystems!D3": 'unknown device "Valve"',
    }
    found = faults(saved(book, tmp_path))
    assert [problem.source for problem in found] == [f"s.xlsx!{cell}" for cell in expected]
    for problem, words in zip(found, expected.values(), strict=True):
        assert words in problem.message
        assert problem.remedy


@pytest.mark.parametrize(
    ("kind", "text", "unit", "value"),
    [
        (basic.INTERVAL, "6 months", "", 4380),
        (basic.INTERVAL, "2", "years", 17520),
        (basic.INTERVAL, "730 h", "years", 730),
        (basic.INTERVAL, "8 760", "", 8760),
        (basic.HOURS, "0", "", 0),
        (basic.RATE, "120 FIT", "", 1.2e-7),
        (basic.RATE, "0.876 /yr", "fit", 1e-4),
        (basic.RATE, "2.5", "per 1e6 h", 2.5e-6),
        (basic.RATE, "1,5e-6", "", 1.5e-6),
        (basic.RATE, "1.5×10⁻⁶", "", 1.5e-6),
        (basic.FREQUENCY, "1e-5 per hour", "", 0.0876),
        (basic.FREQUENCY, "1/10", "", 0.1),
        (basic.FREQUENCY, "1 in 20 years", "", 0.05),
        (basic.FREQUENCY, "2/month", "", 24),
        (basic.FRACTION, "5 %", "", 0.05),
        (basic.FRACTION, "5", "%", 0.05),
        (basic.FRACTION, "0,125", "", 0.125),
        (basic.PFD, "100", "rrf", 0.01),
        (basic.PFD, "2", "credits", 0.01),
        (basic.SECONDS, "2 min", "", 120),
        (basic.INTERVAL, "2 ans", "", 17520),
        (basic.INTERVAL, "6 Monate", "", 4380),
        (basic.INTERVAL, "Annually", "months", 8760),
        (basic.INTERVAL, "6-monthly", "", 4380),
        (basic.INTERVAL, "every 3 years", "", 26280),
        (basic.INTERVAL, "twice a year", "", 4380),
        (basic.FREQUENCY, "once in 10 years", "", 0.1),
        (basic.FREQUENCY, "Once every 100 years", "", 0.01),
        (basic.FREQUENCY, "every 4 years", "", 0.25),
        (basic.FREQUENCY, "3 fois par an", "", 3),
        (basic.FREQUENCY, "0,1 pro Jahr", "", 0.1),
        (basic.FREQUENCY, "1E-3", "", 0.001),
        (basic.RATE, "1.5x10-6", "", 1.5e-6),
        (basic.RATE, "2", "x10-6/h", 2e-6),
        (basic.RATE, "2", "10^-9 h^-1", 2e-9),
        (basic.PFD, "RRF 100", "", 0.01),
        (basic.PFD, "1/100", "", 0.01),
        (basic.PFD, "1 in 1000", "", 0.001),
        (basic.PFD, "10%", "", 0.1),
    ],
)
def test_units(kind, text, unit, value):
    assert kind.parse(Cell(HERE, text), unit) == pytest.approx(value, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("kind", "value"),
    [
        (basic.INTERVAL, "8,760"),
        (basic.INTERVAL, "6 m"),
        (basic.INTERVAL, "0"),
        (basic.INTERVAL, "biannual"),
        (basic.INTERVAL, "2 j"),
        (basic.ID, "02-Jan"),
        (basic.INTERVAL, "1-2 years"),
        (basic.RATE, "120"),
        (basic.RATE, "-1e-6"),
        (basic.RATE, "nan"),
        (basic.RATE, "1e999"),
        (basic.RATE, "<1e-6"),
        (basic.FRACTION, "5"),
        (basic.FRACTION, True),
        (basic.FREQUENCY, "10 years"),
        (basic.FREQUENCY, datetime.datetime(2026, 1, 10)),
        (basic.ID, datetime.datetime(2026, 1, 2)),
    ],
)
def test_a_doubtful_value_is_refused(kind, value):
    with pytest.raises(BadValueError):
        kind.parse(Cell(HERE, value), "")


def test_a_thousands_mark_follows_the_files_own_convention():
    assert basic.INTERVAL.parse(Cell(HERE, "8,760", Style(decimal=".")), "") == 8760
    with pytest.raises(BadValueError, match=r"8760 or 8\.76"):
        basic.INTERVAL.parse(Cell(HERE, "8.760", Style(decimal=",")), "")


@pytest.mark.slow
@given(st.text("0123456789.,eE-+^x×/ %⁻³infperhoyFT()", max_size=14))
def test_any_text_is_read_or_refused(text):
    for table in tables.TABLES:
        found = heading(f"{table.columns[-2].name} ({text})", table)
        assert found is None or found.column in table.columns or found.layer_kind
        for column in table.columns:
            with contextlib.suppress(BadValueError):
                assert column.kind.parse(Cell(HERE, text), "") is not None


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Lambda DU", 1e-7),
        ("λDU (FIT)", 100),
        ("lambda_du_fit", 100),
        (" λ du [1/yr]", 8.76e-4),
        ("λD", 1e-7),
    ],
)
def test_header_spellings_and_units(header, cell):
    study = load(anything=[{header: cell, "DEVICE": "D"}])
    assert study.devices["D"].lambda_du == pytest.approx(1e-7, abs=0)


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"Test interval (moons)": 6}, "not a unit"),
        ({"Proof test coverge": 0.7}, "is close to"),
        ({"Beta": 0.1, "β": 0.2}, "could both be"),
        ({"Proof test coverage": 0.7}, "for how long"),
        ({"Partial test interval": 730}, "needs both"),
        ({"Partial test coverage": 0.6}, "needs both"),
        ({"Partial test interval": "soon", "Partial test coverage": 0.6}, "soon"),
        ({"Test interval": 700, "Partial test interval": 730, "Partial test coverage": 0.6}, "further apart"),
        ({"Test interval": 700, "Test duration": 350, "Voting": "1oo2"}, "whole interval"),
        ({"Devices": "D | D"}, "lists 2"),
        ({"Voting": "1oo2", "Tags": "PT-1, pt 1"}, "same tags"),
        ({"Role": "pump"}, "not one of the choices"),
        ({"Voting": None}, "is empty"),
    ],
)
def test_subsystem_faults(columns, words):
    row = {"SIF": "F", "Subsystem": "S", "Voting": "1oo1", "Devices": "D"} | columns
    (problem,) = problems(**SOUND | {"subsystems": [row]})
    assert words in problem.message


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"λDU": 1e-6, "PFD": 0.01}, "both"),
        ({"λDU": 1e-6, "λDD": 1e-6, "λD": 3e-6}, "not the sum"),
        ({"λDU": 1e-6, "λD": 2e-6, "DC": 0.9}, "coverage of 50.0%"),
    ],
)
def test_device_faults(data, words):
    (problem,) = problems(devices=[{"Device": "D", **data}])
    assert words in problem.message


@pytest.mark.parametrize("row", [{"Key": "Methode", "Value": "x"}, {"Key": "Mission time", "Value": 15}])
def test_a_setting_that_would_be_misread(row):
    (problem,) = problems(**SOUND | {"study": [row]})
    assert problem.source.startswith("study.csv")


def test_a_number_formats_percent_and_unit_are_part_of_the_value(tmp_path):
    row = {
        "SIF": "F",
        "Subsystem": "S",
        "Voting": "1oo2",
        "Devices": "D",
        "Test interval": 6,
        "Beta (%)": 0.05,
    }
    book = workbook(Devices=SOUND["devices"], Subsystems=[row])
    book["Subsystems"]["E2"].number_format = '0.0" months"'
    book["Subsystems"]["F2"].number_format = "0%"
    (subsystem,) = riskflow.load_study(saved(book, tmp_path)).sifs["F"].subsystems
    assert (subsystem.test_interval, subsystem.beta) == (4380, 0.05)


@pytest.mark.parametrize(("stored", "rate"), [("<v>2e-6</v>", 2e-6), ("<v>0</v>", None)])
def test_a_formulas_saved_value_is_used_unless_it_is_a_placeholder(tmp_path, stored, rate):
    source = saved(workbook(Devices="Device ¦ λDU\n D ¦ =2*0.000001"), tmp_path)
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(tmp_path / "t.xlsx", "w") as new:
        for name in old.namelist():
            content = old.read(name).replace(b"<v></v>", b"<v />").replace(b"<v/>", b"<v />")
            new.writestr(name, content.replace(b"<v />", stored.encode()))
    if rate:
        assert riskflow.load_study(tmp_path / "t.xlsx").devices["D"].lambda_du == rate
    else:
        assert "no saved value" in faults(tmp_path / "t.xlsx")[0].message


def test_struck_and_hidden_rows_are_reported(tmp_path):
    book = workbook(Devices=SOUND["devices"], Subsystems=SOUND["subsystems"])
    book["Subsystems"]["A2"].font = Font(strike=True)
    book["Devices"].row_dimensions[2].hidden = True
    remarks = riskflow.load_study(saved(book, tmp_path)).remarks
    assert {(remark.code, remark.level) for remark in remarks} == {
        ("struck-row", "error"),
        ("hidden-row", "warning"),
    }


@pytest.mark.parametrize(
    "content",
    [
        "Device;Description;PFD\r\nD;vanne de sécurité à boisseau sphérique, 2 pouces;0,01\r\n".encode(
            "cp1252"
        ),
        "Device\tDescription\tPFD\nD\tvanne de sécurité à boisseau sphérique, 2 pouces\t0.01\n".encode(
            "utf-16"
        ),
        'Title\n\nDevice,Description,PFD\n,,\nD,"vanne de sécurité à boisseau sphérique, 2 pouces",1E-2'.encode(
            "utf-8-sig"
        ),
    ],
)
def test_csv_as_spreadsheets_save_it(tmp_path, content):
    (tmp_path / "devices.csv").write_bytes(content)
    device = riskflow.load_study(tmp_path).devices["D"]
    assert (device.description, device.pfd) == ("vanne de sécurité à boisseau sphérique, 2 pouces", 0.01)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.xlsx", b"", "empty"),
        ("a.xlsx", b"PK\x03\x04 cut short", "damaged"),
        ("a.xlsx", b"\xd0\xcf\x11\xe0....", "damaged"),
        ("a.xlsx", b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        ("a.csv", b"\x00\x01\x02", "not text"),
        ("a.csv", b'Device,PFD\n"D,0.1\nE,0.2\n', "not valid CSV"),
        ("a.csv", b"Device,\xce\xbbDU\nD,0,000001\n", "more cells than the header"),
    ],
)
def test_a_file_that_cannot_be_read(tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content)
    (problem,) = faults(tmp_path)
    assert problem.source.startswith(name)
    assert words in problem.message


def test_a_table_may_be_spread_over_sheets_and_keeps_unknown_columns(tmp_path):
    write(tmp_path, node1="Cause ¦ Consequence ¦ Owner\n a ¦ b ¦ Ops", node2="consequence ¦ CAUSE\n d ¦ c")
    write(tmp_path, readme="Some words ¦ about it", _old="Cause ¦ Consequence\n x ¦ y")
    (tmp_path / "~$lock.xlsx").write_bytes(b"lock")
    study = riskflow.load_study(tmp_path)
    assert [entry.cause for entry in study.hazop] == ["a", "c"]
    assert set(study.passed_over) == {"readme.csv!readme", "_old.csv!_old", "~$lock.xlsx"}
    assert [(kept.column, kept.value) for kept in riskflow.assess(study).kept] == [("Owner", "Ops")]


def test_part_of_a_table_is_not_dropped_for_one_bad_header():
    (problem,) = problems(unit2="Scenario ¦ Cause ¦ How often ¦ SIF\n S ¦ C ¦ 0.1 ¦ F")
    assert 'no column "Frequency"' in problem.message


def test_no_study_is_an_error(tmp_path):
    assert "no study table" in faults(tmp_path)[0].message
    assert "no such folder" in faults(tmp_path / "absent")[0].message


def test_two_spellings_of_a_sif_do_not_make_two_functions():
    rows = "SIF ¦ Subsystem ¦ Voting ¦ Devices\n SIF-1 ¦ A ¦ 1oo1 ¦ D\n SIF1 ¦ B ¦ 1oo1 ¦ D"
    (problem,) = problems(devices=SOUND["devices"], subsystems=rows)
    assert "would be two functions" in problem.message
