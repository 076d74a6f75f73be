import copy
import random

import pypdf
import pytest

from riskflow.evidence.diff import compare
from tests.support import disturbances as d
from tests.support.helpers import SKIKDA, command, reported, small_study, write
from tests.support.sound_study import SOUND, changed, first, layer


def compared(tmp_path, old, new):
    return compare(write(tmp_path / "old", **old), write(tmp_path / "new", **new))


def brief(comparison):
    return [edit[:5] for edit in comparison.edits]


def test_a_cell_and_what_it_moves(tmp_path):
    found = compared(tmp_path, SOUND, changed(("subsystems", 1, {"Test interval": "3 years"})))
    assert found.edits == [
        ("Subsystems", "F / Valve", "Test interval", "8760", "3 years", "subsystems.csv!subsystems!C3")
    ]
    assert found.moves[0] == ("SIF F", "verdict", "pass", "fail")
    assert {move.subject for move in found.moves} == {
        "SIF F",
        "Subsystem F / Valve",
        "Scenario S",
        "Finding band-only",
    }


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_reordered_rows_columns_and_sheets_are_no_change(tmp_path, seed):
    rng, grids = random.Random(seed), d.skikda_grids()
    for name, grid in d.tables(grids):
        header, *rows = grid.rows
        order = rng.sample(range(len(header)), len(header))
        rows = rows if name == "Study" else rng.sample(rows, len(rows))
        grid.rows = [[row[n] for n in order] for row in (header, *rows)]
    d.save_workbook(dict(rng.sample(list(grids.items()), len(grids))), tmp_path)
    found = compare(SKIKDA, tmp_path)
    assert [edit for edit in found.edits if edit.column != "Colour"] == found.moves == []


def test_every_cell_of_skikda_that_is_changed_is_found(tmp_path):
    """Cells that are names are left alone, since other cells point to them."""
    grids, expected = d.skikda_grids(), 0
    (old := tmp_path / "old").mkdir()
    d.save_workbook(grids, old)
    for _, grid in d.tables(grids):
        for row in grid.rows[1:]:
            for n, value in enumerate(row):
                if isinstance(value, float) or (value and grid.rows[0][n] in ("Source", "Consequence")):
                    row[n], expected = (
                        value * 0.99 if isinstance(value, float) else f"{value} x",
                        expected + 1,
                    )
    d.save_workbook(grids, tmp_path)
    assert len(compare(old, tmp_path).edits) == expected > 40


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        (first("subsystems", Test_interval="1 year"), []),
        (first("lopa", Frequency=0.2), [("LOPA", "S / Pump runs on", "Frequency", "0.1", "0.2")]),
        (
            first("lopa", Cause="Pump fails"),
            [("LOPA", "S / Pump fails", "Cause", "Pump runs on", "Pump fails")],
        ),
        (first("devices", Vendor="Acme"), [("Devices", "LT", "Vendor", None, "Acme")]),
        (first("layers", Tags=None), [("Layers", "S / Alarm LAH-2", "Tags", "LT-2", None)]),
        (first("study", Value="9 years"), [("Study", "Mission time", "Value", "10 years", "9 years")]),
    ],
)
def test_kinds_of_edit(tmp_path, edit, expected):
    assert brief(compared(tmp_path, SOUND, changed(edit))) == expected


def test_a_row_a_matrix_square_and_a_unit_in_a_header(tmp_path):
    new = changed(layer("Dike", "passive"))
    new["risk matrix"] = new["risk matrix"].replace("Medium ¦ High", "High ¦ High")
    new["criteria"] = [
        {key.replace("ncy", "ncy (/h)"): x for key, x in row.items()} for row in new["criteria"]
    ]
    assert {edit[:3] for edit in compared(tmp_path, SOUND, new).edits} == {
        ("Layers", "S / Dike", None),
        ("Risk matrix", "S4 / L1", "Rank"),
        ("Criteria", "S4", "Tolerable frequency"),
        ("Criteria", "S3", "Tolerable frequency"),
    }


def test_hazop_rows_with_no_id_are_matched_by_their_words(tmp_path):
    rows = [
        {"Cause": f"c{n}", "Consequence": "x", "Severity": f"S{n + 3}", "Likelihood": "L2"} for n in range(2)
    ]
    old = {"risk matrix": SOUND["risk matrix"], "hazop": rows}
    new = copy.deepcopy(old | {"hazop": rows[::-1]})
    assert not compared(tmp_path, old, new).is_different


@pytest.mark.slow
def test_two_reports_from_the_command_line(tmp_path, with_pango):
    old, new = (reported(small_study(tmp_path / name, rate)) for name, rate in (("a", 1e-7), ("b", 5e-6)))
    assert command("diff", old, old.parent.parent).returncode == 0
    run = command("diff", old, new, "--pdf", tmp_path / "changes.pdf")
    assert run.returncode == 1
    assert all(x in run.stdout for x in ("Devices D, λDU: 1e-07 -> 5e-06", "SIF F, verdict: pass -> fail"))
    assert all(
        x in pypdf.PdfReader(tmp_path / "changes.pdf").pages[0].extract_text() for x in ("FAIL", "5e-06")
    )


@pytest.mark.parametrize(
    ("second", "expected"),
    [("PSV ¦ 0.01 ¦ PSV-1", []), ("Disc ¦ 0.01 ¦ PSV-1", ["Layer"]), ("PSV ¦ 0.01 ¦ PSV-2", ["Tags"])],
)
def test_layers_on_further_rows_of_the_lopa(tmp_path, second, expected):
    text = "Scenario ¦ Cause ¦ Frequency ¦ IPL 1 ¦ IPL 1 PFD ¦ IPL 1 tags\nS ¦ C ¦ 0.1 ¦ {}\n¦ ¦ ¦ {}"
    dike, valve = "Dike ¦ 0.1 ¦", "PSV ¦ 0.01 ¦ PSV-1"
    found = compared(tmp_path, {"lopa": text.format(valve, dike)}, {"lopa": text.format(dike, second)})
    assert [edit.column for edit in found.edits if edit.column != "Kind"] == expected
