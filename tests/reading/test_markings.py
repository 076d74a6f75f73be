"""What a workbook says outside its values: notes on cells, struck headers, legends and sheets with no header."""

import shutil
import subprocess

import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font, PatternFill

import riskflow
from riskflow.sheets.folder import read_files
from tests.support.helpers import load, workbook
from tests.verdict.test_conditions import CCF, SOUND, drawn, edit, layer, study, tolerating

THREADED = "[Threaded comment]\n\nYour version of Excel allows you to read this.\n\nComment:\n    {}\nReply:\n    Noted"


def book(*edits):
    """The sound study, with a credited alarm in column G of the LOPA."""
    return workbook(**study(("lopa", 0, {"IPL 1 Alarm": 0.1}), tolerating(5e-6), *edits))


def verdict(folder, saved):
    saved.save(folder / "study.xlsx")
    return riskflow.assess(riskflow.load_study(folder)).sifs[0].verdict


def test_the_book_is_sound(tmp_path):
    assert verdict(tmp_path, book()) == "pass"


@pytest.mark.parametrize(
    ("sheet", "cell", "note", "author", "expected"),
    [
        ("subsystems", "C4", "Checker:\nOnly every 4 years", "Checker", "incomplete"),
        ("subsystems", "C4", THREADED.format("Only every 4 years"), "tc={1}", "incomplete"),
        ("subsystems", "C4", "It was every 4 years", "Checker", "pass"),
        ("subsystems", "C4", "Only every 4 years", "riskflow", "pass"),
        ("subsystems", "C1", "Only every 4 years", "Checker", "pass"),
        ("devices", "B4", "The vendor gives 4E-6 /h", "Checker", "incomplete"),
        ("lopa", "D2", "Blocked 4 times in the last 5 years", "Checker", "incomplete"),
    ],
)
def test_a_note_on_a_cell_is_a_comment(tmp_path, sheet, cell, note, author, expected):
    saved = book()
    saved[sheet][cell].comment = Comment(note, author)
    assert verdict(tmp_path, saved) == expected


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_each_format_keeps_its_notes(tmp_path, kind):
    saved = book()
    saved["lopa"]["D2"].comment = Comment("Checker:\nFrom the site's log", "Checker")
    saved.save(tmp_path / "study.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", tmp_path / kind]
    subprocess.run([*command, tmp_path / "study.xlsx"], check=True, capture_output=True)
    notes = {x.name: x.notes for x in read_files(tmp_path / kind).sheets if x.notes}
    assert notes == {"lopa": {(2, 4): "From the site's log"}}


def test_a_struck_header_is_asked_about(tmp_path):
    saved = book()
    saved["lopa"]["G1"].font = Font(strike=True)
    assert verdict(tmp_path, saved) == "incomplete"


@pytest.mark.parametrize(("heading", "expected"), [("Not credited", "incomplete"), ("Credited IPLs", "pass")])
def test_a_heading_over_a_layer(tmp_path, heading, expected):
    saved = book()
    saved["lopa"].insert_rows(1)
    saved["lopa"]["A1"], saved["lopa"]["G1"] = "Event", heading
    assert verdict(tmp_path, saved) == expected


@pytest.mark.parametrize(
    ("legend", "fill", "expected"),
    [
        ("Grey cell = no credit taken", "BFBFBF", "incomplete"),
        ("Yellow cells are proposed", "FFFF99", "incomplete"),
        ("Shaded cells are not installed", "DDEBF7", "incomplete"),
        ("Grey cell = no credit taken", "FFFF99", "pass"),
        ("Yellow = input; grey = not credited", "FFFF99", "pass"),
    ],
)
def test_a_colour_that_a_legend_explains(tmp_path, legend, fill, expected):
    saved = book()
    saved["lopa"]["A5"] = legend
    saved["lopa"]["G2"].fill = PatternFill("solid", fgColor=fill)
    assert verdict(tmp_path, saved) == expected


@pytest.mark.parametrize(
    ("value", "note", "expected"),
    [
        ("3*", "* years", "incomplete"),
        (3, "Valve test intervals in years", "incomplete"),
        (3, "Note: test intervals in months", "pass"),
        (3, "Note: mission time in years", "pass"),
    ],
)
def test_a_note_that_gives_another_unit(tmp_path, value, note, expected):
    saved = book(*(edit("subsystems", n, Test_interval=x) for n, x in enumerate((12, 12, value))))
    saved["subsystems"]["C1"], saved["subsystems"]["A6"] = "Test interval (months)", note
    assert verdict(tmp_path, saved) == expected


@pytest.mark.parametrize(("unit", "expected"), [("per month", "incomplete"), ("per year", "pass")])
def test_a_unit_under_no_header(tmp_path, unit, expected):
    saved = book()
    saved["lopa"].insert_cols(5)
    saved["lopa"]["E2"] = unit
    assert verdict(tmp_path, saved) == expected


@pytest.mark.parametrize("table", ["lopa", "subsystems"])
def test_a_sheet_that_goes_on_with_no_header(tmp_path, table):
    saved = book()
    saved.create_sheet("Page 2").append([*SOUND[table][-1].values()][:-1])
    assert verdict(tmp_path, saved) == "incomplete"


@pytest.mark.parametrize(
    ("table", "header", "slip"), [("layers", "Use (1/0)", 0), ("devices", "Service factor", 3)]
)
def test_a_figure_that_switches_or_scales_its_row(tmp_path, table, header, slip):
    assert [verdict(tmp_path, book((table, 0, {header: x}))) for x in (slip, 1)] == ["incomplete", "pass"]


@pytest.mark.parametrize(("sil", "expected"), [(3, "incomplete"), (2, "pass")])
def test_a_target_in_a_title(tmp_path, sil, expected):
    saved = book()
    saved["subsystems"].insert_rows(1, 2)
    saved["subsystems"]["A1"] = f"SIF-1 target: SIL {sil}"
    assert verdict(tmp_path, saved) == expected


def test_a_column_of_ditto_marks_keeps_its_credit(tmp_path):
    more = [("lopa", None, SOUND["lopa"][0] | {"Cause": x, "IPL 1 Alarm": '"'}) for x in ("Hydrates", "Ice")]
    book(*more, edit("lopa", Tolerable_frequency=5e-5)).save(tmp_path / "study.xlsx")
    causes = riskflow.load_study(tmp_path).scenarios["A"].causes
    assert [[x.pfd for x in cause.layers] for cause in causes] == [[0.1, 0.1]] * 3


@pytest.mark.parametrize(
    ("meaning", "expected"), [("Not credited", "incomplete"), ("Changed in rev B", "pass")]
)
def test_a_legend_of_several_rows(tmp_path, meaning, expected):
    saved = book()
    saved["lopa"]["A4"], saved["lopa"]["B5"] = "Legend", meaning
    for cell in ("A5", "G2"):
        saved["lopa"][cell].fill = PatternFill("solid", fgColor="DDEBF7")
    assert verdict(tmp_path, saved) == expected


def test_a_footnote_on_a_figure_is_about_that_figure(tmp_path):
    saved = book(edit("subsystems", 2, Test_interval="12 months*"))
    saved["subsystems"]["A6"] = "* 60 months from 2026"
    assert verdict(tmp_path, saved) == "incomplete"


def test_a_heading_among_the_events_is_no_event(tmp_path):
    saved = workbook(**study(*drawn(CCF)))
    for name in ("events", "gates"):
        saved[name].insert_rows(3)
        saved[name]["A3"] = "The valves"
    assert verdict(tmp_path, saved) == "pass"


@pytest.mark.parametrize(
    ("title", "expected"),
    [
        ("Cause: Outlet blocked", "fail"),
        ("Outlet blocked", "fail"),
        ("Proposed layers", "incomplete"),
        ("Both", "pass"),
    ],
)
def test_a_title_among_the_layers(tmp_path, title, expected):
    second = SOUND["lopa"][0] | {"Cause": "Hydrates", "Frequency": 0.05}
    saved = workbook(**study(("lopa", None, second)))
    saved["layers"].insert_rows(2)
    saved["layers"]["A2"] = title
    saved["layers"].merge_cells("A2:D2")
    assert verdict(tmp_path, saved) == expected


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"Description": "Jet fire at the compressor", "Tolerable frequency": 5e-7}, "incomplete"),
        ({"Operating mode": "Regeneration"}, "incomplete"),
        ({"Description": "and its contents burn"}, "pass"),
    ],
)
def test_a_further_row_that_is_another_case(tmp_path, cells, expected):
    first = {"Operating mode": "Normal", "IPL": "Alarm LAH-7", "IPL PFD": 0.1}
    edits = [("lopa", 0, first), tolerating(5e-7), ("lopa", None, {"IPL": "PSV-7", "IPL PFD": 0.1} | cells)]
    assert verdict(tmp_path, workbook(**study(*edits))) == expected


@pytest.mark.parametrize("name", ["All", "SIF-101/102"])
def test_a_row_for_several_sifs_is_refused(name):
    tables = study(("subsystems", None, SOUND["subsystems"][1] | {"SIF": name}), ("sifs", 0, None))
    with pytest.raises(riskflow.StudyError, match="stands for several SIFs"):
        load(**tables)


@pytest.mark.parametrize(("months", "expected"), [(48, "incomplete"), (12, "pass")])
def test_a_subsystem_s_title_is_a_comment_on_it(tmp_path, months, expected):
    rows = [
        x | y | {"Subsystem": x["Role"]} for x, y in zip(SOUND["subsystems"], SOUND["devices"], strict=True)
    ]
    rows = [{key: value for key, value in x.items() if key not in ("Devices", "Role")} for x in rows]
    saved = workbook(calc=rows, lopa=SOUND["lopa"], layers=SOUND["layers"])
    saved["calc"].insert_rows(4)
    saved["calc"]["A4"] = f"Final elements - proof test interval {months} months"
    saved["calc"].merge_cells("A4:F4")
    assert verdict(tmp_path, saved) == expected


@pytest.mark.parametrize(("name", "expected"), [("Alarm LAH-7", "incomplete"), ("SIF-1", "pass")])
def test_a_sif_among_the_layers_of_one_cause_only(tmp_path, name, expected):
    first = {"SIF": None, "IPL": "SIF-1", "IPL PFD": 4e-3, "Frequency": 0.05}
    second = (
        SOUND["lopa"][0]
        | first
        | {"Cause": "Hydrates", "IPL": name, "IPL PFD": 0.1 if "LAH" in name else 4e-3}
    )
    assert verdict(tmp_path, workbook(**study(("lopa", 0, first), ("lopa", None, second)))) == expected


def test_a_layer_that_takes_no_credit_may_be_grey(tmp_path):
    saved = book(edit("layers", Credited="yes"), layer("Alarm LAH-7", "alarm", 0.1, Credited="no"))
    saved["layers"]["D3"].fill = PatternFill("solid", fgColor="BFBFBF")
    saved["layers"]["A5"] = "Grey = not credited"
    assert verdict(tmp_path, saved) == "pass"


def test_criteria_beside_a_matrix_end_above_its_legend(tmp_path):
    saved = book()
    sheet = saved.create_sheet("Risk matrix")
    head = ["Severity \\ Likelihood", "L1: < 1e-3", "L2: 1e-3 to 1", "L3: > 1", "TMEL (/yr)"]
    rows = [["S3", "M", "H", "H", 1e-5], ["S2", "L", "M", "H", 1e-4], ["S1", "L", "L", "M", 1e-3]]
    for row in (head, *rows, [], ["H", "Intolerable"], ["M", "ALARP"], ["L", "Broadly acceptable"]):
        sheet.append(row)
    saved.save(tmp_path / "study.xlsx")
    assert [x.severity for x in riskflow.load_study(tmp_path).criteria] == ["S3", "S2", "S1"]
