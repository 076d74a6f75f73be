"""The cause and effect matrix and the proof test sheets, as workbooks and in the SRS."""

import io

import openpyxl
import pytest

from riskflow.assessment.cause_effect import MOST_OUTPUTS
from riskflow.report.excel.cause_effect import render_matrix
from riskflow.report.excel.proof_test_sheets import RECORD, render_sheets
from riskflow.report.extract import extract
from riskflow.report.html.document import render_html
from tests.support.helpers import assess, settings

HEAD = "SIF ¦ Subsystem ¦ Role ¦ Voting ¦ Devices ¦ Tags ¦ Test interval ¦ Proof test coverage ¦ Beta"
ROWS = """
    A ¦ Pressure ¦ sensor ¦ 1oo2 ¦ Transmitter ¦ PT-1A/B ¦ 2 years ¦ 95% ¦ 5%
    A ¦ Valves ¦ final ¦ 1oo2 ¦ Solenoid, Ball valve ¦ XY-110A, XV-110A, XY-110B, XV-110B ¦ 1 year ¦ 80% ¦ 10%
    B ¦ Pressure ¦ sensor ¦ 1oo1 ¦ Transmitter ¦ PT-1A ¦ 1 year ¦ 90% ¦
    B ¦ Relay ¦ final ¦ 1oo1 ¦ Relay ¦ XR-7 ¦ 1 year ¦ 90% ¦
    B ¦ Motor ¦ final ¦ 1oo1 ¦ Contactor ¦ KM-201 ¦ 1 year ¦ 90% ¦"""
DEVICES = ("Transmitter", "Solenoid", "Ball valve", "Relay", "Contactor")


def assessed(rows=ROWS, sifs="AB", **tables):
    return assess(
        study=settings(**{"Mission time": "10 years", "Paper size": "Letter", "Title": "R&D"}),
        devices=[{"Device": x, "λDU": 1e-7, "Certified SIL": 3, "SC": 3} for x in DEVICES],
        sifs=[
            {"SIF": x, "Description": "<b>", "Target SIL": 1, "Has no": "logic", "Trip point": "9 bar"}
            for x in sifs
        ],
        subsystems=HEAD + rows,
        **tables,
    )


@pytest.fixture(scope="module")
def results():
    return assessed(trips="SIF ¦ XV-110A ¦ XV-110B ¦ K-201 ¦ XV-5\n A ¦ X ¦ ¦ ¦\n B ¦ ¦ ¦ X ¦ X")


def opened(content):
    return openpyxl.load_workbook(io.BytesIO(content))


def test_one_sheet_for_each_tag_or_assembly(results):
    assert [(x.tags, x.kind) for x in results.proof_test_sheets] == [
        (("PT-1A",), "pressure"),
        (("PT-1B",), "pressure"),
        (("XV-110A", "XY-110A"), "valve"),
        (("XV-110B", "XY-110B"), "valve"),
        (("KM-201", "XR-7"), "motor"),
    ]


def test_shared_equipment_takes_the_strictest_of_each(results):
    shared, own = results.proof_test_sheets[:2]
    assert (shared.interval, shared.coverage, [x.sif for x in shared.duties]) == (8760, 0.95, ["A", "B"])
    assert own.interval == 17520
    assert [x.name for x in extract(results, ["B"], []).proof_test_sheets] == ["PT-1A", "KM-201"]


def test_the_record_is_at_fixed_places(results):
    content = render_sheets(results, "0")
    book = opened(content)
    assert book.sheetnames == ["Index", "PT-1A", "PT-1B", "XV-110A", "XV-110B", "KM-201"]
    for sheet in book.worksheets[1:]:
        assert {sheet[x].offset(0, -1).value: x for x in RECORD.values()} == RECORD
        assert sheet[RECORD["Tag"]].value == sheet.title and sheet.page_setup.paperSize == 1
        assert {str(x.sqref): x.formula1 for x in sheet.data_validations.dataValidation}[
            "B7"
        ] == '"pass,fail"'
    assert "Trip set point: 9 bar" in str(list(book["PT-1A"].values))
    assert content == render_sheets(results, "0")


def test_untagged_equipment_and_awkward_names():
    rows = "\n=A/1 ¦ Valves ¦ final ¦ 1oo2 ¦ Solenoid, Ball valve ¦ ¦ 1 year ¦ 80% ¦ 10%"
    book = opened(render_sheets(assessed(rows, ["=A/1"]), "0"))
    assert book.sheetnames == ["Index", "_A_1 Valves A", "_A_1 Valves B"]
    assert not any(x.data_type == "f" for sheet in book for row in sheet for x in row)


def test_differences_are_marked_by_symbols(results):
    book = opened(render_matrix(results, "0"))
    head, first, second = (row[7:] for row in list(book["Matrix"].values)[3:6])
    assert (
        head == ("XV-110A", "XV-110B", "KM-201", "XV-5") and book["Matrix"]["H4"].alignment.textRotation == 90
    )
    assert (first, second) == (("X", "X?", None, None), (None, None, "X", "!"))
    assert [row[:2] for row in book["Differences"].values][4:] == [("A", "XV-110B"), ("B", "XV-5")]
    html = render_html(results, "0", name="srs.html")
    assert ">X?</td>" in html and ">!</td>" in html and "&lt;b&gt;" in html


def test_a_large_matrix_keeps_together_the_sifs_that_share_outputs():
    names = [f"S{n}" for n in range(24)]
    rows = "".join(
        f"\n{x} ¦ V{k} ¦ final ¦ 1oo1 ¦ Ball valve ¦ XV-{n % 12}{k} ¦ 1 year ¦ 90% ¦"
        for n, x in enumerate(names)
        for k in range(3)
    )
    results = assessed(rows, names)
    blocks = {}
    for row in results.cause_and_effect:
        blocks.setdefault(row.block, set()).update(x.output for x in row.effects)
    assert sum(map(len, blocks.values())) == 36 and max(map(len, blocks.values())) <= MOST_OUTPUTS
    assert opened(render_matrix(results, "0")).sheetnames == ["Index", "Matrix 1", "Matrix 2"]
