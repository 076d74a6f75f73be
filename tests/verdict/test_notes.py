"""Notes under a table and on a sheet of their own count as comments on what they are about."""

import pytest

import riskflow
from tests.support.helpers import workbook
from tests.verdict.test_conditions import RADAR, VALVE, edit, setting, study
from tests.verdict.test_listed import relief

SELDOM = "cannot be tested on line; its proof test is every 96 months."


def verdict(folder, sheet, notes, *edits):
    book = workbook(**study(*edits))
    page = book[sheet] if sheet in book else book.create_sheet(sheet)
    for note in ((None,), *notes):
        page.append([note] if isinstance(note, str) else note)
    book.save(folder / "study.xlsx")
    return riskflow.assess(riskflow.load_study(folder)).sifs[0].verdict


@pytest.mark.parametrize(
    ("reference", "label"),
    [("See note 1", "Note 1: "), ("Notes 3 and 1", "1. "), ("Yearly (1)", "(1) "), ("Yearly*", "* ")],
)
def test_a_row_has_the_note_that_it_refers_to(tmp_path, reference, label):
    notes = [f"{label}This item {SELDOM}", "Note 2: This item is painted red."]
    assert (
        verdict(tmp_path, "subsystems", notes, edit("subsystems", VALVE, Remarks=reference)) == "incomplete"
    )
    assert verdict(tmp_path, "subsystems", notes, edit("subsystems", VALVE, Remarks="See note 2")) == "pass"


@pytest.mark.parametrize("sheet", ["subsystems", "Assumptions"])
@pytest.mark.parametrize(("tag", "expected"), [("XV-101", "incomplete"), ("XV-900", "pass")])
def test_a_note_is_about_the_tag_that_it_names(tmp_path, sheet, tag, expected):
    assert verdict(tmp_path, sheet, [f"Note: LT-101 is new. {tag} {SELDOM}"]) == expected


@pytest.mark.parametrize("sheet", ["layers", "Notes"])
@pytest.mark.parametrize(("state", "expected"), [("not yet installed", "incomplete"), ("installed", "pass")])
def test_a_note_on_a_layer(tmp_path, sheet, state, expected):
    assert verdict(tmp_path, sheet, [f"Note: PSV-140 is {state} on the drum."], *relief()) == expected


@pytest.mark.parametrize(
    ("sheet", "expected"), [("Assumptions", "incomplete"), ("Assumptions (old)", "pass")]
)
def test_an_assumption_is_a_note_on_the_whole_study(tmp_path, sheet, expected):
    imperfect = (edit("subsystems", x, Proof_test_coverage=0.95) for x in range(RADAR, VALVE + 1))
    words = "Shutdown valves are not overhauled or replaced during the 40 year design life."
    assert verdict(tmp_path, sheet, [words], *imperfect, setting("Mission time", "10 years")) == expected


@pytest.mark.parametrize("sheet", ["sifs", "subsystems", "lopa"])
def test_a_footer_in_several_cells_is_no_entry(tmp_path, sheet):
    assert verdict(tmp_path, sheet, [("Project 2291", "Issued for use", "Rev B", "Sheet 1 of 1")]) == "pass"
