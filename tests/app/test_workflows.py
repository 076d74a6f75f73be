"""What the app does to a study, without a server."""

import shutil

import openpyxl
import pytest

import riskflow
from riskflow.app.studies import EXAMPLES
from riskflow.inbox.grouping import holds_studies, mark_holds_studies, studies_in
from riskflow.report import manifest
from riskflow.report.json_file import content_of
from riskflow.workflows import design_trial, study_files
from riskflow.workflows.answers import Answer, editing, read_answers
from riskflow.workflows.meanings import column_answer, sheet_answer
from riskflow.workflows.sheet_grid import fates, grid_page
from riskflow.workflows.snapshot import take_snapshot
from tests.support import libraries
from tests.support.app import ANSWERS, write_job
from tests.support.helpers import ROOT, contents, resaved, workbook, write
from tests.support.sound_study import SOUND, changed, first


def assessed(study):
    return list(take_snapshot(study))[-1].assessed


def tried(study, edits, name="F"):
    now = assessed(study)
    changes = design_trial.changes_for(name, design_trial.parts_of(now.design, name), edits)
    return changes, design_trial.figures(now.design, now.sifs[name], changes)


def keep(study, *answers):
    with editing(study) as own:
        for answer in answers:
            own.add(answer)


def run(study):
    return riskflow.assess(riskflow.load_study(study))


@pytest.mark.parametrize(
    "edits",
    [
        {"voting": "1oo2", "beta": "5%"},
        {"voting": "2oo3"},
        {"test_interval": "100.5 days", "proof_test_coverage": "0.7"},
        {"device": "Spare"},
        {"partial_test_interval": "1 month", "partial_test_coverage": "60%"},
    ],
)
def test_a_what_if_gives_what_a_run_gives_once_it_is_kept(tmp_path, edits):
    study = write_job(tmp_path, ("devices", None, SOUND["devices"][1] | {"Device": "Spare", "λDU": 1e-7}))
    before = run(study).sifs[0]
    changes, figures = tried(study, {("Valve", field): text for field, text in edits.items()})
    (verdicts,) = design_trial.judge(study, "F", changes)
    keep(study, changes)
    (after,) = run(study).sifs
    assert verdicts.sif == after
    assert (figures.pfd, figures.checks, figures.curve) == (after.pfd, after.checks, after.curve)
    assert (figures.pfd != before.pfd, figures.verdict != "pass") == (True, True)


@pytest.mark.parametrize(
    ("device", "kind", "verdict"),
    [("Ball valve 4 inch actuator", "library", "pass"), ("Generic hydraulic valve", "generic", "incomplete")],
)
def test_a_what_if_takes_a_device_from_the_library_or_a_generic_one(tmp_path, device, kind, verdict):
    libraries.library(tmp_path, Secret={"Status": "Withdrawn"})
    study = libraries.study(tmp_path)
    design = assessed(study).design
    offered = dict(design_trial.parts_of(design, "F")[1].devices)
    assert (offered[device], offered.keys() & {"Secret", "LT", "Generic PLC"}) == (kind, set())
    changes, figures = tried(study, {("Valve", "device"): device})
    assert design_trial.generic_devices(design, "F", changes) == [device] * (kind == "generic")
    keep(study, changes)
    (after,) = run(study).sifs
    assert (figures.pfd, figures.checks, after.verdict) == (after.pfd, after.checks, verdict)


def test_a_click_settles_a_question_about_a_code_or_a_name_in_the_records(tmp_path):
    tests = [{"Tag": tag, "Date": "2020-12-14", "Result": "Z7"} for tag in ("LT-101", "PT-999")]
    study = write_job(tmp_path, tables=changed() | {"tests": tests})
    choices = [x.choices[0] for x in next(take_snapshot(study)).reading.questions]
    assert {x.table for x in choices} == {"Codes", "Locations"}
    keep(study, *(Answer(x.table, (x.row,)) for x in choices))
    assert (next(take_snapshot(study)).reading.questions, len(read_answers(study).items)) == ((), 2)


@pytest.mark.slow
@pytest.mark.parametrize("example", ["fired-heater", "skikda-v62", "design-cost", "spurious-trips"])
def test_each_proposed_upgrade_can_be_tried(example):
    now = assessed(ROOT / "studies" / example)
    for sif in now.sifs.values():
        parts = design_trial.parts_of(now.design, sif.id)
        today = {(part.name, field): text for part in parts for field, text in part.today.items()}
        assert today
        assert design_trial.changes_for(sif.id, parts, today).rows == ()
        for upgrade in sif.upgrades:
            changes = design_trial.changes_for(sif.id, parts, design_trial.edits_of(upgrade))
            assert design_trial.figures(now.design, sif, changes).pfd == pytest.approx(upgrade.pfd, rel=1e-9)


def test_an_event_of_a_drawn_tree_can_be_changed(tmp_path):
    study = write(
        tmp_path,
        sifs="SIF ¦ Target SIL ¦ Top gate\nF ¦ 2 ¦ Top",
        gates="Gate ¦ Type ¦ Inputs\nTop ¦ OR ¦ A, B",
        events="Event ¦ Failure rate ¦ Test interval\nA ¦ 1e-6 ¦ 1 year\nB ¦ 1e-6 ¦ 1 year",
    )
    changes, figures = tried(study, {("A", "voting"): "1oo2", ("B", "test_interval"): "6 months"})
    keep(study, changes)
    assert figures.pfd == run(study).sifs[0].pfd < 3e-3


@pytest.mark.parametrize(
    ("field", "text", "words"),
    [
        ("test_interval", "12", "has no unit"),
        ("beta", "200%", "200%"),
        ("device", "Nothing such", "unknown device"),
        ("partial_test_interval", "2 years", "artial"),
        ("test_interval", "20 years", "Mission time"),
    ],
)
def test_an_impossible_what_if_names_its_subsystem(tmp_path, field, text, words):
    with pytest.raises(riskflow.StudyError) as caught:
        tried(write_job(tmp_path), {("Valve", field): text})
    assert [(x.source, words in x.message) for x in caught.value.problems] == [("Valve", True)]


def test_what_ifs_build_on_each_other_and_on_the_studys_own_changes(tmp_path):
    study = write_job(tmp_path)
    own = "SIF ¦ Subsystem ¦ Field ¦ From ¦ To\nF ¦ Valve ¦ test_interval ¦ 1 year ¦ 9 months"
    workbook(Changes=own).save(study / "z.xlsx")
    given, digest = contents(study), content_of(run(study))["digest"]
    for months in (6, 9, 6):  # the third has the same rows as the first
        keep(study, tried(study, {("Valve", "test_interval"): f"{months} months"})[0])
        assert run(study).sifs[0].subsystems[1].test_interval == months * 730
    kept = read_answers(study).items
    with pytest.raises(riskflow.StudyError, match="later change"), editing(study) as answers:
        answers.undo(kept[1].id)
    for answer in reversed(kept):
        with editing(study) as answers:
            answers.undo(answer.id)
    assert (contents(study), assessed(study).digest) == (given, digest)


@pytest.mark.parametrize(("theirs", "verdict"), [(7.0e-3, "pass"), (1.9e-3, "pass"), (2e-2, "incomplete")])
def test_the_teams_result_may_be_that_of_the_design_before_a_change(tmp_path, theirs, verdict):
    study = write_job(tmp_path, ("devices", 1, {"λDU": 1.2e-6}), first("sifs", Achieved_PFD=theirs))
    keep(study, tried(study, {("Valve", "voting"): "1oo2", ("Valve", "beta"): "15%"})[0])
    results = run(study)
    assert (results.sifs[0].verdict, results.own_results[0].agrees) == (verdict, verdict == "pass")


def test_an_answer_replaces_the_last_one_and_stays_text(tmp_path):
    workbook(**changed(("lopa", 0, {"Factor K": 0.5}))).save(tmp_path / "Tank 7.xlsx")
    keep(tmp_path, column_answer("Factor K", "LOPA", "ignore", ""), column_answer("=1+1", "LOPA", "IPL", ""))
    keep(tmp_path, column_answer("Factor K", "LOPA", "Modifier", ""))
    results = run(tmp_path)
    assert (results.sifs[0].required_pfd, results.study.heading) == (pytest.approx(0.01), "Tank 7")
    headers = openpyxl.load_workbook(tmp_path / ANSWERS)["Columns"]["B"][1:]
    assert [(x.value, x.data_type) for x in headers] == [("=1+1", "s"), ("Factor K", "s")]


def test_a_column_of_a_flat_sil_sheet_can_be_named(tmp_path):
    write(tmp_path, calculation="SIF ¦ Subsystem ¦ Voting ¦ λDU ¦ Zyklus\nF ¦ Valve ¦ 1oo1 ¦ 1e-6 ¦ 6")
    keep(tmp_path, sheet_answer("calculation.csv!calculation", "SIL sheet"))
    keep(tmp_path, column_answer("Zyklus", "SIL sheet", "Test interval", "months"))
    assert run(tmp_path).sifs[0].subsystems[0].test_interval == 4380


def test_what_a_person_added_to_the_workbook_is_never_lost(tmp_path):
    keep(tmp_path, sheet_answer("old.xlsx", "ignore"))
    book = openpyxl.load_workbook(tmp_path / ANSWERS)
    book["Sheets"]["C2"] = "Agreed with the client"
    book.save(tmp_path / ANSWERS)
    before = contents(tmp_path)
    with pytest.raises(riskflow.StudyError, match="would be lost"):
        keep(tmp_path, sheet_answer("older.xlsx", "ignore"))
    assert contents(tmp_path) == before


@pytest.mark.slow
def test_the_workbook_survives_a_spreadsheet_program(tmp_path):
    study = write_job(tmp_path / "job")
    keep(study, sheet_answer("old.xlsx", "ignore"), tried(study, {("Valve", "beta"): "5%"})[0])
    assert read_answers(resaved([study / ANSWERS], "xlsx", tmp_path / "saved")) == read_answers(study)


def test_the_grid_has_each_cell_in_the_state_that_the_record_counts():
    snapshot = next(take_snapshot(ROOT / "studies" / "fired-heater"))
    for sheet in snapshot.reading.sheets:
        page, second = (grid_page(snapshot.sheets[sheet.file, sheet.sheet], sheet, n, None) for n in (1, 2))
        states = [cell.fate.state for row in (page.rows | second.rows).values() for cell in row if cell.text]
        assert {x: states.count(x) for x in states} == {x.state: sheet.count(x.state) for x in sheet.cells}
        assert {sum(cell.span for cell in row) for row in page.rows.values()} == {len(page.columns)}


def test_a_long_sheet_opens_at_the_chosen_cell_under_its_header(tmp_path):
    write(tmp_path, events=[{"Event": f"E{n}", "Probability": 0.1} for n in range(350)])
    snapshot = next(take_snapshot(tmp_path))
    (sheet,), (text,) = snapshot.reading.sheets, snapshot.sheets.values()
    page = grid_page(text, sheet, 1, (250, 5))
    assert (page.number, page.last, page.columns, list(page.rows)) == (3, 4, [1, 2, 5], [1, *range(201, 301)])
    assert fates(sheet, [250])[250, 2].state == "used"


@pytest.mark.parametrize(
    ("paths", "holds"),
    [
        ([], True),
        (["a/x.csv", "b/x.csv"], True),
        (["a/x.csv", "b.csv"], True),
        (["a.csv", "b.csv", "out/portfolio.html"], True),
        (["a.csv"], False),
        (["a.csv", "Old/a.csv", "out/results.xlsx", "a-out/results.xlsx"], False),
        (["lopa.csv", "sil.csv", "Vendor data/x.csv"], False),
    ],
)
def test_a_folder_is_one_study_or_many(tmp_path, paths, holds):
    for path in paths:
        (tmp_path / path).parent.mkdir(exist_ok=True)
        (tmp_path / path).write_text("a,b")
    assert holds_studies(tmp_path) == holds
    mark_holds_studies(tmp_path, not holds)
    keep(tmp_path)  # which sweeps up riskflow's drafts
    assert holds_studies(tmp_path) != holds


@pytest.mark.parametrize(
    ("names", "folder"),
    [
        (["Unit 43 HAZOP.xlsx", "Unit 43 LOPA.xlsx"], "Unit 43"),
        (["hazop.xlsx", "hardware.xlsx"], "Study"),
        (["_job/a.csv", "_job/out/results.xlsx"], "job"),
        (["out.csv"], "out (2)"),
        (["Superseded/a.csv"], "Superseded (2)"),
    ],
)
def test_a_dropped_study_gets_a_name_under_which_it_is_found(tmp_path, names, folder):
    study_files.new_study(tmp_path, dict.fromkeys(names, b"a,b"))
    assert list(studies_in(tmp_path)) == [folder]


def test_a_single_file_gets_a_folder_before_it_gets_answers(tmp_path):
    workbook(**changed()).save(path := tmp_path / "job.xlsx")
    content = path.read_bytes()
    with pytest.raises(riskflow.StudyError, match="single file"):
        keep(path, sheet_answer("hazop", "ignore"))
    assert contents(study_files.give_folder(path)) == {"job.xlsx": content}


def test_each_example_is_copied_without_its_outputs(tmp_path):
    for name in EXAMPLES:
        copy = study_files.copy_example(tmp_path, name)
        assert contents(copy) == contents(ROOT / "studies" / name) != {}
        assert not (copy / "out").exists()


def test_the_apps_pages_are_no_part_of_a_reports_build(tmp_path, monkeypatch):
    monkeypatch.setattr(manifest, "TEMPLATES", shutil.copytree(ROOT / "templates", tmp_path / "templates"))
    before = manifest.build.__wrapped__()
    (manifest.TEMPLATES / "app" / "base.html").write_text("")
    assert manifest.build.__wrapped__() == before
    (manifest.TEMPLATES / "report.html").write_text("")
    assert manifest.build.__wrapped__() != before
