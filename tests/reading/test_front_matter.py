"""Covers, scope, references and revision histories, as consultants write them. All data are illustrative."""

from dataclasses import astuple
from datetime import date

import pytest

import riskflow
from tests.support.helpers import assess, codes, saved, settings, sif_tables, workbook

HAZOP = "ID ¦ Deviation ¦ Cause ¦ Consequence\n H1 ¦ More level ¦ LV-1 sticks shut ¦ The drum overflows"
SIF = sif_tables({"D": {"λDU": 1e-7, "Certified SIL": 3, "SC": 3}}, [{"Devices": "D"}], {"Target SIL": 2})


def results_of(book, folder):
    return riskflow.assess(riskflow.load_study(saved(book, folder)))


def rows(items):
    return [astuple(item)[:-1] for item in items]


def states(results, sheet):
    (record,) = (x for x in results.reading.sheets if x.sheet == sheet)
    return {state: record.count(state) for state in {cells.state for cells in record.cells}}


def test_the_study_table_gives_the_client_the_scope_and_references():
    study = """Key ¦ Value
        Client ¦ Acme
        Purpose ¦ To verify the SIFs.
        Scope ¦ Unit 100.
        Scope ¦ Not the flare.
        Reference ¦ 100-PID-011 Rev 4, Crude heater
        References ¦ IEC 61511-1:2016 Functional safety
        Reference ¦ The vendor's manual
        Client ¦ Acme
        Scopo ¦ a slip, which is only a note"""
    about = assess(study=study, hazop=HAZOP).study
    assert (about.client, about.scope) == ("Acme", ("To verify the SIFs.", "Unit 100.", "Not the flare."))
    assert rows(about.references) == [
        ("100-PID-011", "Crude heater", "4"),
        ("IEC 61511-1:2016", "Functional safety", None),
        (None, "The vendor's manual", None),
    ]


def test_an_english_workbook_with_titles_and_excel_dates(tmp_path):
    book = workbook(
        Cover="""ACME CONSULTING
            ¦
            ¦ Project: ¦ ¦ Tank farm upgrade
            ¦ Document Title ¦ ¦ SIL study of the tank farm
            ¦ Client ¦ ¦ Northern Fuels
            ¦ Doc. No. ¦ ¦ AC-77-R-003 ¦ Rev ¦ B
            ¦ Prepared by ¦ ¦ AN
            ¦ Date ¦ ¦ x""",
        Introduction="""Northern Fuels tank farm, SIL study
            ¦
            1. Purpose
            This study sets the SIL of each trip on the
            gasoline tanks.
            ¦
            2. Exclusions
            The following are outside it:
            - the jetty
            - the road gantry""",
        **{
            "Rev log": """Northern Fuels: record of revisions
                ¦
                Rev. ¦ Issue date ¦ Reason for issue ¦ By ¦ Chk'd ¦ App'd
                A ¦ x ¦ Issued for review ¦ AN ¦ BO ¦ -
                B ¦ 3 Mar 2026 ¦ Issued for use ¦ AN ¦ BO ¦ CP
                C
                ¦
                Uncontrolled when printed.""",
            "Reference documents": """No. ¦ Doc No. ¦ Title ¦ Rev ¦ Date
                1 ¦ TF-PID-01 ¦ Tank T-1 ¦ 3 ¦ 2025-01-01
                2 ¦ ¦ Operating manual""",
        },
        HAZOP=HAZOP,
    )
    book["Cover"]["D8"], book["Rev log"]["B4"] = date(2026, 3, 3), date(2026, 1, 12)
    book["Rev log"].merge_cells("A1:F1")
    results = results_of(book, tmp_path)
    about = results.study
    assert (about.title, about.client, about.document_number, about.revision, about.date) == (
        "SIL study of the tank farm", "Northern Fuels", "AC-77-R-003", "B", "2026-03-03",
    )  # fmt: skip
    assert about.prepared_by is None  # who signed a workbook has not signed the report
    assert about.scope == (
        "This study sets the SIL of each trip on the gasoline tanks.",
        "2. Exclusions",
        "The following are outside it:",
        "- the jetty",
        "- the road gantry",
    )
    assert rows(about.revisions) == [
        ("A", "2026-01-12", "Issued for review", "AN", "BO", None),
        ("B", "3 Mar 2026", "Issued for use", "AN", "BO", "CP"),
    ]
    assert about.revisions[1].source == "s.xlsx!Rev log!A5"
    assert rows(about.references) == [("TF-PID-01", "Tank T-1", "3"), (None, "Operating manual", None)]
    assert states(results, "Rev log") == {"used": 17, "set aside": 4}
    assert states(results, "Cover")["used"] == 10
    assert results.passed_over == {} and "unread-sheet" not in codes(results)


def test_a_german_workbook_with_a_header_of_two_rows(tmp_path):
    book = workbook(
        Deckblatt="Projekt: Neubau Reaktor\n Auftraggeber: Chemie Süd\n Dokument-Nr.: CS-12\n Datum: 04.03.2026",
        Änderungshistorie="""Index ¦ Datum ¦ Art der Änderung ¦ Erstellt ¦ ¦ Geprüft ¦ Freigegeben
            ¦ ¦ ¦ Name ¦ Abteilung
            00 ¦ 12.01.2026 ¦ Erstausgabe ¦ Maier ¦ TS ¦ Huber ¦ Roth
            01 ¦ 04.03.2026 ¦ Knoten 2 ergänzt ¦ Maier ¦ TS ¦ Huber ¦ Roth""",
        Unterlagen="Zeichnungsnummer ¦ Benennung ¦ Index\n RI-100 ¦ Reaktor ¦ c\n RI-101 ¦ Vorlage ¦ a",
        Geltungsbereich="Betrachtet wird der Reaktor mit seiner Vorlage.",
        HAZOP=HAZOP,
    )
    for cells in ("A1:A2", "B1:B2", "C1:C2", "D1:E1", "F1:F2", "G1:G2"):
        book["Änderungshistorie"].merge_cells(cells)
    results = results_of(book, tmp_path)
    about = results.study
    assert (about.title, about.client, about.document_number) == ("Neubau Reaktor", "Chemie Süd", "CS-12")
    assert about.day == date(2026, 3, 4)
    assert rows(about.revisions)[1:] == [("01", "04.03.2026", "Knoten 2 ergänzt", "Maier", "Huber", "Roth")]
    assert rows(about.references) == [("RI-100", "Reaktor", "c"), ("RI-101", "Vorlage", "a")]
    assert about.scope == ("Betrachtet wird der Reaktor mit seiner Vorlage.",)
    assert "unread-sheet" not in codes(results)


def test_a_french_front_sheet_with_everything_on_it(tmp_path):
    front = """Titre ¦ Étude du bac 12
        Client ¦ Dépôt Ouest
        N° du document ¦ DO-45
        ¦
        Objet
        L'étude porte sur le bac et sa cuvette.
        ¦
        Documents de référence
        Référence ¦ Intitulé ¦ Ind.
        PID-12 ¦ Bac 12 ¦ D
        ¦
        Historique des révisions
        Indice ¦ Date ¦ Objet de la modification ¦ Rédigé par ¦ Vérifié par ¦ Approuvé par
        A ¦ 05/02/2026 ¦ Première émission ¦ JL ¦ MB ¦ PR"""
    about = results_of(workbook(**{"Page de garde": front}, HAZOP=HAZOP), tmp_path).study
    assert (about.title, about.client, about.document_number) == ("Étude du bac 12", "Dépôt Ouest", "DO-45")
    assert about.scope == ("L'étude porte sur le bac et sa cuvette.",)
    assert rows(about.references) == [("PID-12", "Bac 12", "D")]
    assert rows(about.revisions) == [("A", "05/02/2026", "Première émission", "JL", "MB", "PR")]
    assert (about.revision, about.date) == (None, None)


def test_a_title_block_that_grows_upwards(tmp_path):
    block = """Client ¦ Gulf Gas
        Project ¦ Train 3
        Document No ¦ GG-1
        ¦
        1 ¦ 02-Feb-26 ¦ Approved for design ¦ AA ¦ BB ¦ CC
        0 ¦ 05-Jan-26 ¦ Issued for comment ¦ AA ¦ BB ¦ CC
        REV ¦ DATE ¦ DESCRIPTION ¦ PREPARED ¦ CHECKED ¦ APPROVED"""
    about = results_of(workbook(Sheet1=block, HAZOP=HAZOP), tmp_path).study
    assert [x.revision for x in about.revisions] == ["0", "1"]
    assert (about.title, about.client) == ("Train 3", "Gulf Gas")


def test_a_cover_gives_way_to_the_study_table_and_to_a_cover_that_disagrees(tmp_path):
    history = "Rev ¦ Date ¦ Description\n A ¦ 2026-01-01 ¦ First issue"
    cover = "Project ¦ Train 3\n Title ¦ {}\n Client ¦ Gulf Gas\n Doc No ¦ {}\n Rev ¦ A"
    workbook(Cover=cover.format("HAZOP", "GG-1"), Revisions=history, HAZOP=HAZOP).save(tmp_path / "a.xlsx")
    second = workbook(Cover=cover.format("SIL", "GG-2"), Revisions=history, Study=settings(Revision="C"))
    second.save(tmp_path / "b.xlsx")
    about = riskflow.assess(riskflow.load_study(tmp_path)).study
    assert (about.title, about.client, about.document_number, about.revision) == (
        "Train 3",
        "Gulf Gas",
        None,
        "C",
    )
    assert [x.source for x in about.revisions] == ["a.xlsx!Revisions!A2", "b.xlsx!Revisions!A2"]


def test_a_covers_date_is_no_setting(tmp_path):
    study = riskflow.load_study(saved(workbook(Cover="Date ¦ 2020-01-01\n Rev ¦ A", HAZOP=HAZOP), tmp_path))
    assert study.settings.date is None and riskflow.assess(study).study.date == "2020-01-01"


def test_the_drawings_of_nodes_and_sifs_join_the_references(tmp_path):
    book = workbook(
        Drawings="Drawing No ¦ Description\n 100-PID-011 ¦ Heater\n 100-PID-099 ¦ Flare",
        HAZOP=f"Node: 1. Heater\n Drawings: P&ID 100-PID-011 Rev 4, 100-PID-012 Rev. 3\n {HAZOP}",
        SIFs="SIF ¦ Target SIL ¦ P&ID\n SIF-1 ¦ 1 ¦ 100-PID-012\n SIF-2 ¦ 1 ¦ 200-PID-021\n SIF-3 ¦ 1 ¦ TBA",
    )
    assert rows(results_of(book, tmp_path).study.references) == [
        ("100-PID-011", "Heater", "4"),
        ("100-PID-099", "Flare", None),
        ("100-PID-012", None, "3"),
        ("200-PID-021", None, None),
    ]


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("Index", "Tag ¦ Description ¦ P&ID No. ¦ Range\n PT-1 ¦ Drum pressure ¦ PID-1 ¦ 0-10 bar"),
        ("Software", "Device ¦ Version ¦ Date ¦ Name\n PLC ¦ 4.1 ¦ 2026-01-01 ¦ Kernel"),
        ("Team", "Name ¦ Company ¦ Date\n AN ¦ Acme ¦ 2026-01-01"),
        ("Revisions (old)", "Rev ¦ Date ¦ Description\n A ¦ 2026-01-01 ¦ First issue"),
        ("PM", "Task ¦ Interval ¦ Owner ¦ Due\n Grease the pump ¦ 6 months ¦ Ops ¦ 2026-01-01"),
    ],
)
def test_other_lists_are_no_paperwork(name, table, tmp_path):
    results = results_of(workbook(HAZOP=HAZOP, **{name: table}), tmp_path)
    assert not (results.study.revisions or results.study.references or results.study.date)
    assert [x for x in results.actions if x.priority == 3] == []


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("Revisions", "Rev ¦ Date ¦ Description ¦ Required RRF\n B ¦ 2026-01-01 ¦ SIF-7 raised ¦ 5000"),
        ("Actions", "No ¦ Action ¦ Owner ¦ Required RRF\n 1 ¦ Raise SIF-7 ¦ AN ¦ 5000"),
    ],
)
def test_a_figure_on_a_sheet_that_is_read_still_keeps_its_sif_from_passing(name, table):
    tables = SIF | {x: [row | {"SIF": "SIF-7"} for row in SIF[x]] for x in ("sifs", "subsystems")}
    assert assess(**tables).sifs[0].verdict == "pass"
    results = assess(**tables, **{name: table})
    assert results.sifs[0].verdict == "incomplete"
    assert results.study.revisions or results.actions[-1].owner == "AN"
