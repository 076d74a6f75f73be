"""The reading record, `riskflow check`, the Sheets table, questions, and the team's own results."""

import json
import random
import shutil

import openpyxl
import pytest
from openpyxl.utils import range_boundaries
from pytest import approx

import riskflow
from riskflow.sheets.record import NOT_UNDERSTOOD, OWN_RESULT, SET_ASIDE, STATES, USED
from tests.support.helpers import command, faults, write
from tests.support.layouts import CLUTTER, lay_out, random_layout, save

# 0.3 × 0.1 × 0.25 = 7.5e-3 a year, which needs an RRF of 187.5.
LOPA = """
    Scenario ¦ Cause ¦ Frequency ¦ Alarm PFD ¦ Occupancy ¦ TMEL ¦ SIF
    Kiln fire ¦ Damper jams ¦ 0.3 ¦ 0.1 ¦ 0.25 ¦ 4e-5 ¦ SIF-4"""
# 4.38e-4 + 2.19e-4 + 2.19e-3 = 2.85e-3, an RRF of 351.
SIL = """
    SIF ¦ Subsystem ¦ Device ¦ Tag ¦ Voting ¦ λDU (FIT) ¦ TI (months) ¦ Type ¦ SFF ¦ SC
    SIF-4 ¦ Sensor ¦ Pyrometer ¦ TT-40 ¦ 1oo1 ¦ 100 ¦ 12 ¦ A ¦ 92% ¦ 3
    SIF-4 ¦ Logic solver ¦ Relay ¦ TY-41 ¦ 1oo1 ¦ 50 ¦ 12 ¦ A ¦ 92% ¦ 3
    SIF-4 ¦ Final element ¦ Gas valve ¦ XV-42 ¦ 1oo1 ¦ 500 ¦ 12 ¦ A ¦ 92% ¦ 3"""
STUDY = {"LOPA": LOPA, "SIL": SIL}
SECOND_CAUSE = LOPA.replace("Damper jams", "Feed stops")


def record_of(folder):
    try:
        return riskflow.load_study(folder).reading
    except riskflow.StudyError as error:
        return error.reading


def assessed(folder):
    return riskflow.assess(riskflow.load_study(folder))


def alarms(results):
    return [x for x in results.findings if x.level != "note"]


def widened(table, *column):
    """With one more column, from its header down."""
    return "\n".join(
        f"{line} ¦ {cell}" for line, cell in zip(table.strip().splitlines(), column, strict=True)
    )


def places(ranges):
    for left, top, right, bottom in map(range_boundaries, ranges):
        yield from ((row, column) for row in range(top, bottom + 1) for column in range(left, right + 1))


def state_of(record, name, cell):
    (sheet,) = (x for x in record.sheets if x.sheet == name)
    (state,) = (x.state for x in sheet.cells if next(places([cell])) in places(x.ranges))
    return state


# Every filled cell


def filled_cells(path):
    return {
        sheet.title: [(x.row, x.column) for row in sheet.iter_rows() for x in row if x.value is not None]
        for sheet in openpyxl.load_workbook(path)
    }


def check_record(folder):
    record = record_of(folder)
    sheets = {(x.file, x.sheet): x for x in record.sheets}
    assert len(sheets) == len(record.sheets)
    for path in folder.rglob("*.xlsx"):
        file = path.relative_to(folder).as_posix()
        if any(
            file == name or (name.endswith("/") and file.startswith(name)) for name, _ in record.set_aside
        ):
            assert "/" in file and not any(x.file == file for x in record.sheets)
            continue
        for name, filled in filled_cells(path).items():
            parts = sheets.pop((file, name)).cells
            listed = []
            for part in parts:
                own = [place for place in places(part.ranges) if place in filled]
                assert part.count == len(own) and part.state in STATES and part.reason, (file, name, part)
                listed += own
            assert sorted(listed) == filled, (file, name)
    assert not sheets


def untidy(sheet, r):
    """One of the things that happen to a sheet in use."""
    row, column = r.randint(1, sheet.max_row + 2), r.randint(1, sheet.max_column + 2)
    match r.choice(("stray", "stray", "merge", "hide", "insert", "twice", "far")):
        case "stray" if not sheet.merged_cells:
            sheet.cell(row, column, r.choice(("check this", "TBC", 0, 17, 0.5, True, "#REF!", "-")))
        case "merge" if not sheet.merged_cells:
            sheet.merge_cells(None, row, column, row + r.randrange(2), column + 1)
        case "hide":
            sheet.row_dimensions[row].hidden = True
        case "insert" if not sheet.merged_cells:
            r.choice((sheet.insert_rows, sheet.insert_cols))(min(row, column))
        case "twice":
            sheet.append([cell.value for cell in sheet[min(row, sheet.max_row)]])
        case "far":
            sheet.cell(sheet.max_row + 30, sheet.max_column + 9, "printed from the server")


def untidy_job(seed, folder):
    r = random.Random(f"record {seed}")
    for path in sorted(lay_out(random_layout(seed), folder).iterdir()):
        book = openpyxl.load_workbook(path)
        for _ in range(r.choice((0, 2, 6))):
            untidy(r.choice(book.worksheets), r)
        if r.random() < 0.4:
            book.copy_worksheet(r.choice(book.worksheets)).title = r.choice(("Draft", "Calc old", "_scratch"))
            book.worksheets[-1].sheet_state = r.choice(("hidden", "veryHidden", "visible"))
        book.save(path)
        if r.random() < 0.25:
            shutil.copy(path, path.with_stem(f"{path.stem} rev B"))
    for below in r.sample(("Annex", "Annex/Vendor", "Superseded", "Annex/old"), r.randrange(3)):
        sheets = r.choice(({"LOPA": LOPA}, CLUTTER, {"SIL": SIL, "Cover": CLUTTER["Cover"]}))
        save(folder / below / "more.xlsx", sheets)
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_each_filled_cell_is_in_the_record_once(tmp_path, seed):
    check_record(untidy_job(seed, tmp_path))


def test_hidden_sheets_subfolders_and_revisions_are_counted(tmp_path):
    save(tmp_path / "kiln rev 1.xlsx", STUDY | {"Spare": SECOND_CAUSE}, hidden=["Spare"])
    save(tmp_path / "kiln rev 2.xlsx", STUDY)
    save(tmp_path / "Annex" / "feed.xlsx", {"LOPA": SECOND_CAUSE})
    check_record(tmp_path)
    assert {(x.file, x.sheet, x.hidden): sum(map(x.count, STATES)) for x in record_of(tmp_path).sheets} == {
        ("kiln rev 1.xlsx", "LOPA", False): 14,
        ("kiln rev 1.xlsx", "SIL", False): 40,
        ("kiln rev 1.xlsx", "Spare", True): 14,
        ("kiln rev 2.xlsx", "LOPA", False): 14,
        ("kiln rev 2.xlsx", "SIL", False): 40,
        ("Annex/feed.xlsx", "LOPA", False): 14,
    }


def test_the_four_states(tmp_path):
    sheets = {"LOPA": widened(LOPA, "Required RRF", 188), "Team": "Name ¦ Role ¦ Company\nAN ¦ Chair ¦ Acme"}
    record = record_of(save(tmp_path / "s.xlsx", sheets | {"Misc": "Qx ¦ Zy ¦ Wv\n1 ¦ 2 ¦ 3\n4 ¦ 5 ¦ 6"}))
    assert state_of(record, "LOPA", "C2") == USED
    assert state_of(record, "LOPA", "H2") == OWN_RESULT
    assert state_of(record, "Team", "B2") == SET_ASIDE
    assert state_of(record, "Misc", "B2") == NOT_UNDERSTOOD


def test_the_cells_of_a_csv_file(tmp_path):
    (sheet,) = record_of(write(tmp_path, lopa=LOPA)).sheets
    assert (sheet.file, sheet.count(USED), sum(map(sheet.count, STATES))) == ("lopa.csv", 14, 14)


# riskflow check


@pytest.mark.slow
def test_check_shows_what_each_sheet_and_column_was_taken_for(tmp_path):
    done = command("check", save(tmp_path / "s.xlsx", STUDY | {"Sheet3": CLUTTER["Actions"]}))
    lines = [" ".join(line.split()) for line in done.stdout.splitlines()]
    assert done.returncode == 0 and "valid" in done.stderr
    assert "s.xlsx!LOPA: LOPA, 1 row" in lines
    assert "F1 TMEL -> Tolerable frequency" in lines
    assert "Cells: 14 used." in lines
    assert any(line.startswith("s.xlsx!Sheet3: Actions, ") for line in lines)
    assert [path.name for path in tmp_path.iterdir()] == ["s.xlsx"]


@pytest.mark.slow
def test_check_shows_the_record_beside_errors(tmp_path):
    done = command("check", save(tmp_path / "s.xlsx", STUDY | {"LOPA": LOPA.replace("0.3", "often")}))
    assert done.returncode == 2
    assert "s.xlsx!LOPA: LOPA" in done.stdout and "s.xlsx!SIL: " in done.stdout
    assert "s.xlsx!LOPA!C2" in done.stderr and "Traceback" not in done.stderr


@pytest.mark.slow
def test_check_as_json(tmp_path):
    save(tmp_path / "Archive" / "s.xlsx", STUDY)
    done = command("check", "--json", save(tmp_path / "s.xlsx", STUDY))
    record = json.loads(done.stdout)
    assert (done.returncode, record["valid"], record["questions"]) == (0, True, [])
    assert list(record["set_aside"]) == ["Archive/"]
    assert {x["sheet"]: sum(part["count"] for part in x["cells"]) for x in record["sheets"]} == {
        "LOPA": 14,
        "SIL": 40,
    }
    assert {"cell": "F1", "header": "λDU (FIT)"}.items() <= record["sheets"][1]["tables"][0]["columns"][
        5
    ].items()
    assert done.stdout.isascii()


@pytest.mark.slow
def test_check_as_json_with_an_error(tmp_path):
    done = command(
        "check", "--json", save(tmp_path / "s.xlsx", STUDY | {"LOPA": LOPA.replace("0.3", "often")})
    )
    record = json.loads(done.stdout)
    assert (done.returncode, record["valid"], len(record["sheets"])) == (2, False, 2)
    assert [(x["source"], x["stops"]) for x in record["questions"]] == [("s.xlsx!LOPA!C2", True)]


@pytest.mark.slow
def test_check_as_json_with_a_question_that_does_not_stop_the_run(tmp_path):
    save(tmp_path / "Annex" / "feed.xlsx", {"LOPA": SECOND_CAUSE})
    done = command("check", "--json", save(tmp_path / "s.xlsx", STUDY))
    record = json.loads(done.stdout)
    (question,) = record["questions"]
    assert (done.returncode, record["valid"], question["stops"], question["sifs"]) == (
        0,
        True,
        False,
        ["SIF-4"],
    )
    assert [(x["table"], x["row"]["Table"]) for x in question["choices"]] == [
        ("Sheets", "read"),
        ("Sheets", "ignore"),
    ]


@pytest.mark.slow
@pytest.mark.parametrize("content", [None, b"not a workbook"])
def test_check_as_json_where_nothing_can_be_read(tmp_path, content):
    if content:
        (tmp_path / "s.xlsx").write_bytes(content)
    done = command("check", "--json", tmp_path / "s.xlsx")
    assert (done.returncode, json.loads(done.stdout)["valid"]) == (2, False)


# Folders


@pytest.mark.parametrize(
    "name", ["old", "Superseded", "99_Archive", "Archived", "LOPA/Old revisions", "Obsoleto"]
)
def test_a_superseded_folder_is_set_aside(tmp_path, name):
    save(tmp_path / name / "s.xlsx", {"LOPA": SECOND_CAUSE})
    results = assessed(save(tmp_path / "s.xlsx", STUDY))
    assert [folder for folder, _ in results.reading.set_aside] == [f"{name}/"]
    assert (results.sifs[0].verdict, alarms(results)) == ("pass", [])


@pytest.mark.parametrize("name", ["Cold box", "Holding tank", "Gasholder"])
def test_another_folder_is_asked_about(tmp_path, name):
    save(tmp_path / name / "feed.xlsx", {"LOPA": SECOND_CAUSE})
    results = assessed(save(tmp_path / "s.xlsx", STUDY))
    assert (results.reading.set_aside, len(results.reading.questions)) == ((), 1)
    assert results.sifs[0].verdict == "incomplete"


# The Sheets table, and answers to questions


def answered(folder, choice):
    return assessed(write(folder, **{choice.table: [choice.row]}))


@pytest.mark.parametrize("where", ["subfolder", "hidden"])
@pytest.mark.parametrize(("answer", "rrf", "verdict"), [(0, 375, "fail"), (1, 187.5, "pass")])
def test_the_row_of_a_choice_settles_its_question(tmp_path, where, answer, rrf, verdict):
    if where == "hidden":
        save(tmp_path / "s.xlsx", STUDY | {"Feed": SECOND_CAUSE}, hidden=["Feed"])
    else:
        save(tmp_path / "s.xlsx", STUDY)
        save(tmp_path / "Annex" / "feed.xlsx", {"LOPA": SECOND_CAUSE})
    assert assessed(tmp_path).sifs[0].verdict == "incomplete"
    (question,) = record_of(tmp_path).questions
    results = answered(tmp_path, question.choices[answer])
    assert (results.sifs[0].required_pfd, results.sifs[0].verdict) == (approx(1 / rrf), verdict)
    assert results.reading.questions == ()


@pytest.mark.parametrize(("holds", "rrf"), [("rev 1", 187.5), ("rev 2", 375)])
def test_the_row_of_a_choice_picks_a_revision(tmp_path, holds, rrf):
    save(tmp_path / "kiln rev 1.xlsx", STUDY)
    (problem,) = faults(save(tmp_path / "kiln rev 2.xlsx", STUDY | {"LOPA": LOPA.replace("0.3", "0.6")}))
    (choice,) = (x for x in problem.choices if holds in x.answer)
    assert answered(tmp_path, choice).sifs[0].required_pfd == approx(1 / rrf)


@pytest.mark.parametrize("name", ["Extra", "extra", "more.xlsx", "more.xlsx!Extra"])
def test_a_sheet_or_a_file_can_be_ignored(tmp_path, name):
    save(tmp_path / "more.xlsx", {"Extra": SECOND_CAUSE})
    results = assessed(save(tmp_path / "s.xlsx", STUDY | {"Sheets": f"Sheet ¦ Table\n{name} ¦ ignore"}))
    assert results.scenarios[0].required_rrf == approx(187.5)
    assert state_of(results.reading, "Extra", "C2") == SET_ASIDE


@pytest.mark.parametrize(("stated", "entries"), [({"Sheets": "Sheet ¦ Table\nTrip log ¦ HAZOP"}, 3), ({}, 0)])
def test_a_study_can_say_what_a_sheet_is(tmp_path, stated, entries):
    results = assessed(save(tmp_path / "s.xlsx", STUDY | {"Trip log": CLUTTER["Trip log"]} | stated))
    assert len(results.hazop) == entries


@pytest.mark.parametrize(
    ("row", "source"),
    [("LOPAA ¦ read", "Sheets!A2"), ("LOPA ¦ Shopping", "Sheets!B2"), ("Cover ¦ FMEA", "Cover!A1")],
)
def test_a_wrong_row_of_the_sheets_table(tmp_path, row, source):
    sheets = STUDY | {"Cover": CLUTTER["Cover"], "Sheets": f"Sheet ¦ Table\n{row}"}
    assert [x.source for x in faults(save(tmp_path / "s.xlsx", sheets))] == [f"s.xlsx!{source}"]


# One message for one cause


def many_rows(frequency="0.1", pfd="0.1"):
    rows = (f"S{n} ¦ Upset {n} ¦ {frequency} ¦ {pfd} ¦ 0.1" for n in range(40))
    return {"LOPA": "\n".join(["Scenario ¦ Cause ¦ Frequency ¦ Alarm PFD ¦ TMEL", *rows])}


@pytest.mark.parametrize(
    ("cells", "columns"),
    [({"frequency": "often"}, "C"), ({"frequency": ""}, "C"), ({"frequency": "often", "pfd": "-0.1"}, "CD")],
)
def test_one_message_for_a_fault_in_every_row(tmp_path, cells, columns):
    problems = faults(save(tmp_path / "s.xlsx", many_rows(**cells)))
    assert [x.source for x in problems] == [f"s.xlsx!LOPA!{column}2" for column in columns]
    assert all(len(x.others) == 39 and len(str(x)) < 400 for x in problems)


def test_a_cause_without_figures_is_no_note(tmp_path):
    lopa = LOPA + "\nKiln blast ¦ Purge skipped"
    assert "s.xlsx!LOPA!C3" in [x.source for x in faults(save(tmp_path / "s.xlsx", STUDY | {"LOPA": lopa}))]


def test_no_message_for_sound_rows(tmp_path):
    results = assessed(save(tmp_path / "s.xlsx", many_rows()))
    assert (len(results.scenarios), alarms(results)) == (40, [])


def test_a_bad_rate_is_reported_once_however_many_sifs_use_the_device(tmp_path):
    rows = (f"F{n} ¦ Valve ¦ 1oo1 ¦ Gate valve ¦ 1 year" for n in range(20))
    sheets = {
        "Devices": "Device ¦ λDU (FIT)\nGate valve ¦ plenty",
        "Subsystems": "\n".join(["SIF ¦ Subsystem ¦ Voting ¦ Devices ¦ Test interval", *rows]),
    }
    assert [x.source for x in faults(save(tmp_path / "s.xlsx", sheets))] == ["s.xlsx!Devices!B2"]


# The team's own results


def differences(results):
    return [x for x in results.findings if x.code == "own-result-differs"]


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Required RRF", 187.5),
        ("Required RRF", 188),
        ("Required RRF", 190),
        ("Required PFD", 5.3e-3),
        ("Required PFD", 5e-3),
        ("Intermediate event likelihood", 7.5e-3),
        ("Intermediate event likelihood", 8e-3),
    ],
)
def test_a_rounded_result_agrees(tmp_path, header, value):
    results = assessed(save(tmp_path / "s.xlsx", STUDY | {"LOPA": widened(LOPA, header, value)}))
    assert [(x.source, x.agrees) for x in results.own_results] == [("s.xlsx!LOPA!H2", True)]
    assert (results.sifs[0].verdict, alarms(results)) == ("pass", [])


@pytest.mark.parametrize(
    ("header", "value", "ours", "level", "verdict"),
    [
        ("Required RRF", 1875, "give 18", "error", "incomplete"),
        ("Required RRF", 235, "give 18", "warning", "pass"),
        ("Required RRF", 19, "give 18", "warning", "pass"),
        ("Intermediate event likelihood", 0.075, "7.5", "error", "incomplete"),
    ],
)
def test_a_result_that_differs_is_shown_with_ours(tmp_path, header, value, ours, level, verdict):
    """It keeps the SIF from passing only if the SIF would fail by the team's figure."""
    results = assessed(save(tmp_path / "s.xlsx", STUDY | {"LOPA": widened(LOPA, header, value)}))
    (finding,) = differences(results)
    assert (finding.source, finding.level) == ("s.xlsx!LOPA!H2", level)
    assert str(value) in finding.message.replace(",", "") and ours in finding.message
    assert (results.sifs[0].required_pfd, results.sifs[0].verdict) == (approx(1 / 187.5), verdict)


def test_a_kind_result_of_the_team_gives_no_pass(tmp_path):
    lopa = widened(LOPA.replace("0.3", "0.9"), "Required RRF", 56)
    results = assessed(save(tmp_path / "s.xlsx", STUDY | {"LOPA": lopa}))
    assert (len(differences(results)), results.sifs[0].verdict) == (1, "fail")


def test_one_slip_that_runs_through_several_results_is_one_finding(tmp_path):
    lopa = widened(widened(LOPA, "Intermediate event likelihood", 7.5e-4), "Required RRF", 18.75)
    results = assessed(save(tmp_path / "s.xlsx", STUDY | {"LOPA": lopa}))
    assert [x.agrees for x in results.own_results] == [False, False]
    assert len(differences(results)) == 1


@pytest.mark.parametrize(
    ("valve", "levels", "verdict"),
    [(2.2e-3, [], "pass"), (2.2e-5, ["warning"], "pass"), (2.2e-2, ["error"], "incomplete")],
)
def test_the_pfd_of_a_subsystem_is_compared(tmp_path, valve, levels, verdict):
    sil = widened(SIL, "PFDavg", 4.4e-4, 2.2e-4, valve)
    results = assessed(save(tmp_path / "s.xlsx", STUDY | {"SIL": sil}))
    assert [x.level for x in differences(results)] == levels
    assert (results.sifs[0].pfd, results.sifs[0].verdict) == (approx(2.85e-3, rel=0.01), verdict)


def test_a_pfd_that_belongs_to_another_subsystem_differs(tmp_path):
    sil = widened(SIL, "PFDavg", 4.4e-4, 2.2e-4, 2.2e-4)
    assert len(differences(assessed(save(tmp_path / "s.xlsx", STUDY | {"SIL": sil})))) == 1


@pytest.mark.parametrize(("rpn", "findings"), [(84, 0), (48, 1)])
def test_a_risk_priority_number_is_compared(tmp_path, rpn, findings):
    fmea = f"Item ¦ Failure mode ¦ Effect ¦ S ¦ O ¦ D ¦ RPN\nFan ¦ Stalls ¦ Fumes ¦ 7 ¦ 4 ¦ 3 ¦ {rpn}"
    results = assessed(save(tmp_path / "s.xlsx", {"FMEA": fmea}))
    assert (results.fmea[0].rpn, len(differences(results))) == (84, findings)
