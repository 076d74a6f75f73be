"""The action register: the team's recommendations, IDs that last, and actions.xlsx. All data are illustrative."""

from datetime import date

import openpyxl
import pytest

import riskflow
from riskflow.errors import ReportWarning
from riskflow.evidence.diff import compare
from riskflow.report.excel.action_register import render_actions
from riskflow.report.extract import extract
from tests.support.helpers import assess, resaved, saved, sif_tables, small_study, workbook, write

FAILING = sif_tables({"D": {"λDU": 5e-6, "Certified SIL": 3, "SC": 3}}, [{"Devices": "D"}], {"Target SIL": 2})


def hazop(*rows):
    """Entries H1, H2 and so on, each with the further cells of one dict."""
    return [
        {
            "ID": f"H{n}",
            "Deviation": "More level",
            "Cause": f"Valve {n} sticks",
            "Consequence": "Spill",
            **row,
        }
        for n, row in enumerate(rows, 1)
    ]


def team(results):
    return [(x.id, x.subject, x.action, x.owner, x.due, x.status) for x in results.actions if x.priority == 3]


def results_in(folder):
    return riskflow.assess(riskflow.load_study(folder))


def fill_in(results, folder, **entries):
    """Save actions.xlsx in the folder, with an owner, a due date and a status for the actions of these origins."""
    path = folder / "actions.xlsx"
    path.write_bytes(render_actions(results))
    book = openpyxl.load_workbook(path)
    for row in book.active.iter_rows(min_row=5):
        for cell, value in zip(row[5:], entries.get(row[2].value, ()), strict=False):
            cell.value = value
    book.save(path)


def test_a_cell_holds_several_recommendations_or_none():
    results = assess(
        hazop=hazop(
            {
                "Recommendations": "1. Add an alarm\n2. Test it",
                "Action by": "E&I\nOps",
                "Target date": "Q3 2026",
            },
            {"Recommendations": "None", "Action by": "-"},
            {"Recommendations": "No further action required."},
            {"Recommendations": "2. Test it"},
            {"Recommendations": "See recommendation 1"},
            {"Recommendations": "3. Paint it", "Priority": "High", "Action status": "Closed"},
        )
    )
    assert team(results) == [
        ("1", "H1 and H5", "Add an alarm", "E&I", "Q3 2026", None),
        ("2", "H1 and H4", "Test it", "Ops", "Q3 2026", None),
        ("3", "H6", "Paint it", None, None, "Closed"),
    ]
    assert [x.is_closed for x in results.actions[-3:]] == [False, False, True]


def test_a_list_and_the_hazop_give_each_action_once(tmp_path):
    book = workbook(
        HAZOP=hazop({"Rec. No.": "R1", "Recommendation": "Add an alarm"}, {"Recommendation": "R2, R3"}),
        **{
            "Action log": """Unit 5 action log
                ¦
                No ¦ Date raised ¦ HAZOP ref ¦ Description ¦ Actionee ¦ Priority ¦ Due date ¦ Action taken ¦ Status
                R-01 ¦ 2026-01-01 ¦ H1 ¦ Add a high level alarm to V-1 ¦ E&I ¦ High ¦ x ¦ Fitted ¦ Complete
                R-02 ¦ 2026-01-01 ¦ H2 ¦ Lock the bypass ¦ Ops ¦ Low ¦ 31/03/2026 ¦ ¦ Not complete
                ¦
                R-03 ¦ 2026-01-01 ¦ H2 ¦ Train the operators ¦ Ops
                R-04 ¦ 2026-01-01 ¦ General ¦ Update the drawings ¦ Eng"""
        },
    )
    book["Action log"]["G4"] = date(2026, 6, 30)
    results = results_in(saved(book, tmp_path))
    assert team(results) == [
        ("R-01", "H1", "Add a high level alarm to V-1", "E&I", "2026-06-30", "Complete"),
        ("R-02", "H2", "Lock the bypass", "Ops", "31/03/2026", "Not complete"),
        ("R-03", "H2", "Train the operators", "Ops", None, None),
        ("R-04", "General", "Update the drawings", "Eng", None, None),
    ]
    assert [x.id for x in results.actions if x.is_closed] == ["R-01"]


@pytest.mark.parametrize(
    ("name", "header", "status"),
    [
        ("Maßnahmenliste", "Nr. ¦ Maßnahme ¦ Verantwortlich ¦ Termin ¦ Status", "erledigt"),
        ("Plan d'actions", "N° ¦ Action ¦ Pilote ¦ Échéance ¦ État", "Soldée"),
        ("Sheet3", "# ¦ Recommendation ¦ By whom ¦ By when ¦ Status", "Done"),
    ],
)
def test_action_lists_in_other_words(name, header, status):
    results = assess(hazop=hazop({}), **{name: f"{header}\n 4 ¦ Fit a bund ¦ KM ¦ 30.06.2026 ¦ {status}"})
    assert team(results) == [("4", "", "Fit a bund", "KM", "30.06.2026", status)]
    assert results.actions[-1].is_closed and not [x for x in results.findings if x.code == "unread-sheet"]


def test_a_row_with_the_words_of_a_header_is_still_an_action():
    table = """Action ¦ Owner ¦ Status at 1 May 2026
        Define the action on alarm ¦ Process owner ¦ Open
        Action ¦ Owner ¦ Status at 1 May 2026
        Fit a bund ¦ Civil ¦ Closed"""
    assert [x[2:] for x in team(assess(hazop=hazop({}), actions=table))] == [
        ("Define the action on alarm", "Process owner", None, "Open"),
        ("Fit a bund", "Civil", None, "Closed"),
    ]


def test_a_lopa_and_an_fmea_have_their_own_numbers():
    results = assess(
        hazop=hazop({"Recommendation": "1. Add an alarm"}),
        lopa="""Scenario ¦ Cause ¦ Frequency ¦ Tolerable frequency ¦ IPL 1 ¦ Recommendations ¦ Responsible ¦ Due
            S1 ¦ Pump trips ¦ 0.01 ¦ 1e-3 ¦ 0.01 ¦ 1. Check the relief case ¦ Process ¦ 2026-05-01""",
        fmea="""ID ¦ Component ¦ Failure mode ¦ Recommended action ¦ Responsibility ¦ Target date ¦ Actions taken
            F1 ¦ Pump ¦ Seizes ¦ Monitor vibration ¦ Mech ¦ June 2026 ¦ Probe fitted""",
    )
    assert team(results)[:2] == [
        ("1", "H1", "Add an alarm", None, None, None),
        ("LOPA-1", "S1", "Check the relief case", "Process", "2026-05-01", None),
    ]
    assert [x[1:] for x in team(results)[2:]] == [("F1", "Monitor vibration", "Mech", "June 2026", None)]


def test_an_id_does_not_depend_on_position():
    rows = [{"Recommendation": "1. Add an alarm\n2. Test it"}, {"Recommendation": "1. Lock the bypass"}]
    before = {x.action: x.id for x in assess(**FAILING, hazop=hazop(*rows)).actions}
    after = {
        x.action: x.id for x in assess(**FAILING, hazop=hazop({"Action": "Paint it"}, *rows[::-1])).actions
    }
    assert before.items() < after.items() and len(set(after.values())) == len(after) >= 5
    assert all(len(name) == 9 for name in after.values())


def test_entries_are_kept_through_revisions_and_close_nothing_that_is_still_raised(tmp_path):
    first = results_in(write(tmp_path, **FAILING))
    fill_in(first, tmp_path, upgrade=("AN", date(2026, 9, 1), "Closed"))
    second = results_in(tmp_path)
    action = second.actions[0]
    assert (action.id, action.owner, action.due, action.status) == (
        first.actions[0].id,
        "AN",
        "2026-09-01",
        "Closed",
    )
    assert not action.is_closed and len(second.actions) == len(first.actions)
    assert (second.sifs, second.findings) == (first.sifs, first.findings)

    small_study(tmp_path)  # now it passes
    for _ in range(2):  # the second time, from the register that the first wrote, as it is
        later = results_in(tmp_path)
        (gone,) = (x for x in later.actions if not x.is_raised)
        assert (gone.id, gone.action, gone.origin) == (action.id, action.action, "no longer raised")
        assert gone.is_closed and gone.due == "2026-09-01"
        (tmp_path / "actions.xlsx").write_bytes(render_actions(later))


def test_a_table_typed_by_hand_follows_up_by_id():
    name = assess(**FAILING).actions[0].id
    table = f"ID ¦ Owner ¦ Due ¦ Status\n {name.lower()} ¦ AN ¦ 2026-09-01 ¦ Open\n RF-000000 ¦ BO"
    first, *_, last = assess(**FAILING, actions=table).actions
    assert (first.owner, first.due, first.status) == ("AN", "2026-09-01", "Open")
    assert (last.id, last.owner, last.is_raised, last.is_closed) == ("RF-000000", "BO", False, False)


def test_the_words_of_an_issued_action_are_never_an_input():
    table = "ID ¦ Action ¦ Owner\n RF-0A0A0A ¦ Overhaul every 5 years ¦ AN"
    assert assess(**FAILING, actions=table).study.mission_time is None


def test_what_the_register_only_copied_gives_way_to_the_teams_sheet(tmp_path):
    row = {"Recommendation": "1. Add an alarm", "Owner": "E&I", "Status": "Open"}
    fill_in(results_in(write(tmp_path, hazop=hazop(row))), tmp_path, HAZOP=("Ops",))
    write(tmp_path, hazop=hazop(row | {"Status": "Closed"}))
    assert team(results_in(tmp_path)) == [("1", "H1", "Add an alarm", "Ops", None, "Closed")]


def test_a_status_follows_its_action_when_the_team_numbers_them_afresh(tmp_path):
    write(tmp_path, hazop=hazop({"Recommendation": "1. Add an alarm"}))
    fill_in(results_in(tmp_path), tmp_path, HAZOP=("AN", None, "Closed"))
    write(tmp_path, hazop=hazop({"Recommendation": "1. Lock the bypass\n2. Add an alarm"}))
    assert [(x[0], x[-1]) for x in team(results_in(tmp_path))] == [("1", None), ("2", "Closed")]
    write(tmp_path, hazop=hazop({"Recommendation": "1. Lock the bypass"}))
    *_, kept, gone = results_in(tmp_path).actions
    assert (kept.status, gone.action, gone.is_raised) == (None, "Add an alarm", False)


def test_an_open_question_is_asked_with_its_remedy():
    table = "Rev ¦ Date ¦ Description ¦ Required RRF\n B ¦ 2026-01-01 ¦ SIF-7 raised ¦ 5000"
    tables = sif_tables(
        {"D": {"λDU": 1e-7}}, [{"Devices": "D", "SIF": "SIF-7"}], {"Target SIL": 1, "SIF": "SIF-7"}
    )
    results = assess(**tables, revisions=table)
    (question,) = (x for x in results.sifs[0].questions if x.code == "unread-sheet")
    (action,) = (x for x in results.actions if x.origin == "unread-sheet")
    assert (action.subject, action.action) == (
        "SIF-7",
        f"{question.question} {question.fact} {question.remedy}",
    )
    assert action in extract(results, ["SIF-7"], []).actions


def test_a_blank_register_is_no_input_and_has_the_same_bytes(tmp_path):
    results = results_in(write(tmp_path, **FAILING))
    (tmp_path / "actions.xlsx").write_bytes(render_actions(results))
    assert results_in(tmp_path).inputs == results.inputs
    assert render_actions(results_in(tmp_path)) == render_actions(results)


def test_diff_shows_a_changed_status(tmp_path):
    for name, status in (("old", "Open"), ("new", "Closed")):
        folder = write(tmp_path / name, **FAILING)
        fill_in(results := results_in(folder), folder, upgrade=("AN", None, status))
    (edit,) = compare(tmp_path / "old", tmp_path / "new").edits
    assert edit == ("Actions", results.actions[0].id, "Status", "Open", "Closed", "actions.xlsx!Actions!H5")


@pytest.mark.slow
def test_a_register_filled_in_among_the_outputs_is_kept_and_read_once_moved(tmp_path, with_pango):
    results, out = results_in(write(tmp_path, **FAILING)), tmp_path / "out"
    assert out / "actions.xlsx" in riskflow.write_report(results, out)
    fill_in(results, out, upgrade=("AN",))
    filled = (out / "actions.xlsx").read_bytes()
    with pytest.warns(ReportWarning) as told:
        riskflow.write_report(results, out)
    assert "Move it into the study's folder" in str(told[-1].message)
    assert (out / "superseded" / "actions.xlsx").read_bytes() == filled

    (out / "superseded" / "actions.xlsx").rename(tmp_path / "actions.xlsx")
    riskflow.write_report(results_in(tmp_path), out)
    assert openpyxl.load_workbook(out / "actions.xlsx").active["F5"].value == "AN"
    with pytest.warns(ReportWarning, match="among the study's inputs"):
        riskflow.write_report(results_in(tmp_path), tmp_path)
    assert (tmp_path / "actions.xlsx").read_bytes() == filled


@pytest.mark.slow
def test_a_register_that_libreoffice_saved_is_read(tmp_path):
    study = write(tmp_path / "study", **FAILING)
    (tmp_path / "actions.xlsx").write_bytes(render_actions(results_in(study)))
    resaved([tmp_path / "actions.xlsx"], "xlsx", study)
    assert "actions.xlsx" in [x.file for x in results_in(study).inputs]
