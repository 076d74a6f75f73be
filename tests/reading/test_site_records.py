"""Reading a site's records of tests, failures, demands and bypasses."""

import json
import subprocess
import sys
from datetime import datetime, time

import openpyxl
import pytest

import riskflow
from riskflow.evidence.diff import compare
from riskflow.reading.site.dates import parse
from riskflow.report.excel.proof_test_sheets import RECORD, render_sheets
from riskflow.sheets.record import NOT_UNDERSTOOD
from riskflow.study.records import FIELDS
from tests.benchmarks.records import write_records
from tests.reading.test_record import check_record
from tests.support.helpers import assess, command, load, problems, workbook, write
from tests.support.sound_study import SOUND, changed, first, setting

PERIOD = setting("In service since", "2020-01-01"), setting("Records to", "2024-12-31")
STUDY = changed(*PERIOD)
TESTS = "Tag ¦ Date ¦ Result\n"
FAILURES = "Tag ¦ Date ¦ Class\n"
BYPASSES = "Tag ¦ SIF ¦ Start ¦ End\n"


def records(*edits, **tables):
    return load(**changed(*PERIOD, *edits), **tables).records


def rows(frame, *names):
    """The rows as text, with a date's time left out where it is midnight."""
    lines = frame[list(names)].itertuples(index=False)
    return [
        " ".join(filter(None, (str(x).removesuffix(" 00:00:00").removesuffix(":00") for x in line)))
        for line in lines
    ]


def faults(site):
    return sorted((x.code.removeprefix("record-"), x.is_lost, *x.tags, *x.sifs) for x in site.problems)


def with_book(folder, book, name="log.xlsx", study=STUDY):
    workbook(**study).save(folder / "study.xlsx")
    book.save(folder / name)
    return riskflow.load_study(folder)


# Plain tables


def test_the_four_tables():
    site = records(
        tests="Tag ¦ Date ¦ Kind ¦ Result ¦ Notes\nxv 1 ¦ 2022-01-05 ¦ PST ¦ Failed ¦ Stuck\n"
        "LT-101 ¦ 2021-01-05 ¦ ¦ OK",
        failures="Tag ¦ Date ¦ Class ¦ Found by\nXV-1 ¦ 2022-01-05 ¦ du ¦ test",
        demands="SIF ¦ Date ¦ Outcome ¦ Cause\nf ¦ 2023-03-03 14:05 ¦ success ¦ Pump",
        bypasses=BYPASSES + "LT-101 ¦ F ¦ 2023-01-01 ¦ 2023-01-04\n ¦ F ¦ 2024-12-01 ¦",
    )
    assert rows(site.tests, *FIELDS["tests"]) == [
        "LT-101 2021-01-05 proof pass tests.csv!tests!A3",
        "XV-1 2022-01-05 partial fail Stuck tests.csv!tests!A2",
    ]
    assert rows(site.failures, "tag", "failure_class", "found_by") == ["XV-1 DU test"]
    assert rows(site.demands, "sif", "date", "outcome", "cause") == ["F 2023-03-03 14:05 success Pump"]
    assert rows(site.bypasses, "tag", "sif", "start", "end") == [
        "LT-101 2023-01-01 2023-01-04",
        "F 2024-12-01 NaT",
    ]
    assert (site.kept, site.problems) == (set(FIELDS), ())
    assert (site.records_to, site.records_to_source) == (datetime(2024, 12, 31), "study.csv!study!B4")


@pytest.mark.parametrize(
    ("log", "header"),
    [
        ("tests", TESTS),
        ("failures", FAILURES),
        ("demands", "SIF ¦ Date ¦ Outcome ¦ Cause"),
        ("bypasses", "Tag ¦ SIF ¦ Start ¦ End ¦ Reason"),
    ],
)
def test_an_empty_table_is_kept(log, header):
    site = records(**{log: header})
    assert site.kept == {log}
    for name, fields in FIELDS.items():
        assert tuple(getattr(site, name)) == fields and getattr(site, name).empty
    assert site.bypasses["end"].dtype == site.tests["date"].dtype == "datetime64[us]"


@pytest.mark.parametrize(
    ("name", "table", "log"),
    [
        ("Sheet1", "Tag No. ¦ Test Date ¦ Pass/Fail ¦ Tester\nXV-1 ¦ 5 Jan 2022 ¦ PASS ¦ AB", "tests"),
        ("Proof test log 2022", "Unit 4\nInstrument ¦ Date tested\nXV-1 ¦ 2022-01-05", "tests"),
        (
            "data",
            "Date found ¦ Equipment tag ¦ Failure type\n2022-01-05 ¦ XV-1 ¦ Dangerous undetected",
            "failures",
        ),
        (
            "Trip log",
            "Date ¦ SIF ¦ Cause ¦ Consequence ¦ Action\n2022-01-05 ¦ F ¦ Dip ¦ Shut ¦ Reset",
            "demands",
        ),
        (
            "Override register",
            "SIF ¦ From ¦ To ¦ Description\nF ¦ 2022-01-05 ¦ 2022-01-06 ¦ Work",
            "bypasses",
        ),
        (
            "Bypasses",
            "SIF ¦ Description ¦ Plant unit ¦ Start ¦ End ¦ Reason\nF ¦ Level ¦ Tanks ¦ 2022-01-05 ¦ ¦ Work",
            "bypasses",
        ),
        ("x", "Tag ¦ Bypass on ¦ Bypass off\nXV-1 ¦ 2022-01-05 ¦ 2022-01-06", "bypasses"),
    ],
)
def test_headers_as_sites_spell_them(name, table, log):
    study = load(**STUDY, **{name: table})
    assert study.records.kept == {log} and len(getattr(study.records, log)) == 1
    assert not (study.remarks or len(study.hazop) > 1)


def test_tables_one_below_another_with_page_breaks(tmp_path):
    sheet = f"{TESTS}XV-1 ¦ 2021-01-05 ¦ pass\nPage 2 of 2\n{TESTS}XV-1 ¦ 2022-01-05 ¦ pass\n\nFailures\n{FAILURES}"
    study = with_book(tmp_path, workbook(Records=sheet + "XV-1 ¦ 2023-01-05 ¦ S"))
    assert (len(study.records.tests), len(study.records.failures), study.records.problems) == (2, 1, ())
    assert not any(x.count(NOT_UNDERSTOOD) for x in study.reading.sheets)
    check_record(tmp_path)


def test_the_columns_and_sheets_tables_apply():
    answers = {
        "sheets": "Sheet ¦ Table\nbook ¦ Failures",
        "columns": "Header ¦ Column ¦ Table\nItem ¦ Tag ¦ Failures\nSeen ¦ Date ¦ Failures",
    }
    book = "Item ¦ Seen ¦ Class\nXV-1 ¦ 2022-01-05 ¦ DU"
    assert rows(records(book=book, **answers).failures, "tag", "failure_class") == ["XV-1 DU"]
    assert "no header" in problems(**STUDY, book=book, sheets=answers["sheets"])[0].message


# Dates


@pytest.mark.parametrize(
    "value",
    [
        *(
            "2024-03-25",
            "2024/3/25",
            "20240325",
            "25/03/2024",
            "3/25/24",
            "25.03.2024",
            "25-Mar-24",
            "25MAR2024",
        ),
        *("March 25th, 2024", "Mon, 25 Mar 2024", "25 mars 2024", "25. März 2024", "25 de marzo de 2024"),
        *("2024-03-25T00:00:00.000+01:00", "3/25/2024 12:00 AM", "24.03.2024 24:00:00", "45376", 45376.0),
    ],
)
def test_spellings_of_a_date(value):
    assert parse(value).readings == (datetime(2024, 3, 25),)


@pytest.mark.parametrize(
    "value",
    ["March 2024", "2024", "25 March", "31/02/2024", "Q1", "1 jui 2024", "0024-01-01", 12.0, True, time(3)],
)
def test_no_part_of_a_date_is_made_up(value):
    assert parse(value).readings == ()


@pytest.mark.parametrize(
    ("other", "order", "month"),
    [
        ("25/01/2021", None, 4),
        ("01/25/2021", None, 3),
        ("01/25/2021", "day first", 3),
        ("2021-01-25", "day first", 4),
        ("2021-01-25", "month first", 3),
    ],
)
def test_the_column_or_the_study_settles_day_and_month(other, order, month):
    site = records(
        setting("Date order", order), tests=f"{TESTS}XV-1 ¦ {other} ¦ pass\nXV-1 ¦ 03/04/2022 ¦ pass"
    )
    assert (site.tests["date"][1].month, site.problems) == (month, ())


def test_a_day_and_month_in_doubt_are_asked_about_once():
    tables = {
        "tests": f"{TESTS}XV-1 ¦ 03/04/2022 ¦ pass\nXV-1 ¦ 05/06/2023 ¦ pass",
        "bypasses": f"{BYPASSES}LT-101 ¦ ¦ 01/02/2022 ¦ 03/02/2022",
    }
    study = load(**STUDY, **tables)
    assert rows(study.records.tests, "date") == ["2022-03-04", "2023-05-06"]
    assert rows(study.records.bypasses, "start", "end") == ["2022-01-02 2022-03-02"]
    assert faults(study.records) == [("date-order", True, "LT-101"), ("date-order", True, "XV-1")]
    for choice in study.reading.questions[0].choices:
        assert records(("study", None, choice.row), **tables).problems == ()


def test_dates_in_both_orders_are_not_settled_by_the_study():
    table = TESTS + "\n".join(f"XV-1 ¦ {x} ¦ pass" for x in ("25/01/2021", "01/25/2022", "03/04/2023"))
    assert faults(records(setting("Date order", "day first"), tests=table)) == [("date-order", True, "XV-1")]


@pytest.mark.parametrize(("day", "found"), [(4, [("date-order", True, "XV-1")]), (14, [])])
def test_dates_that_excel_may_have_swapped(tmp_path, day, found):
    table = [{"Tag": "XV-1", "Date": x, "Result": "pass"} for x in (datetime(2022, 3, day), "25/04/2023")]
    assert faults(with_book(tmp_path, workbook(Tests=table)).records) == found


@pytest.mark.parametrize("value", ["soon", "03/04/2024", "2019-01-01"])
def test_a_period_that_cannot_be_used_stops_nothing(value):
    site = load(**changed(PERIOD[0], setting("Records to", value)), tests=TESTS).records
    assert site.records_to is None and [x.is_lost for x in site.problems] == [True]


# Nothing in doubt counts in a SIF's favour


@pytest.mark.parametrize(
    ("row", "read", "found"),
    [
        ("XV-9 ¦ 2022-01-05 ¦ pass", [], [("unknown-tag", False)]),
        ("XV-9 ¦ 2022-01-05 ¦ fail", [], [("unknown-tag", True)]),
        ("XV-01A ¦ 2022-01-05 ¦ fail", [], [("unknown-tag", True, "XV-1")]),
        ("F ¦ 2022-01-05 ¦ pass", [], [("unknown-tag", False, "F")]),
        ("U2-XV-1 ¦ 2022-01-05 ¦ pass", [], [("unknown-tag", False, "XV-1")]),
        ("U2-XV-1 ¦ 2022-01-05 ¦ fail", ["XV-1 proof fail"], [("unknown-tag", False, "XV-1")]),
        ("LT-2 ¦ 2022-01-05 ¦ fail", [], []),
        ("XV-1, LT-101 ¦ 2022-01-05 ¦ pass", ["XV-1 proof pass", "LT-101 proof pass"], []),
        (" ¦ 2022-01-05 ¦ fail", [], [("unreadable", True)]),
        ("XV-1 ¦ spring ¦ fail", [], [("unreadable", True, "XV-1")]),
        ("XV-1 ¦ 2022-01-05 ¦ ", ["XV-1 proof unknown"], [("unclassed", False, "XV-1")]),
        ("XV-1 ¦ 2022-01-05 ¦ pass after repair", ["XV-1 proof unknown"], [("unclassed", False, "XV-1")]),
        ("XV-1 ¦ 2022-01-05 ¦ pass ¦ partial stroke", ["XV-1 partial pass"], [("assumed", False, "XV-1")]),
        ("XV-1 ¦ 2022-01-05 ¦ deferred", [], []),
        ("XV-1 ¦ 2025-01-01 ¦ pass", [], [("outside-period", False, "XV-1")]),
        ("XV-1 ¦ 2012-01-01 ¦ fail", [], [("outside-period", True, "XV-1")]),
        ("XV-1 ¦ 2024-12-31 15:00 ¦ pass", ["XV-1 proof pass"], []),
        ("XV-1 ¦ 2022-01-05 ¦ pass\n" * 2, ["XV-1 proof pass"], [("duplicate", False, "XV-1")]),
        ("XV-1 ¦ 2022-01-05 ¦ fail\n" * 2, ["XV-1 proof fail"] * 2, [("duplicate", False, "XV-1")]),
        (
            "XV-1 ¦ 2022-01-05 ¦ pass\nXV-1 ¦ 2022-01-05 ¦ fail",
            ["XV-1 proof fail"],
            [("duplicate", False, "XV-1")],
        ),
    ],
)
def test_a_row_of_tests(row, read, found):
    site = records(tests=TESTS + row)
    assert (rows(site.tests, "tag", "kind", "result"), faults(site)) == (read, found)


def test_the_result_as_found_and_the_status_count():
    table = """Tag ¦ Date ¦ Result ¦ As found ¦ Status
        XV-1 ¦ 2021-01-05 ¦ pass ¦ fail ¦ Closed
        XV-1 ¦ 2022-01-05 ¦ pass ¦ 4.1 s ¦ Closed
        XV-1 ¦ 2023-01-05 ¦ pass ¦ ¦ Planned
        XV-1 ¦ 2024-01-05 ¦ pass ¦ ¦ Not closed"""
    site = records(tests=table)
    assert (rows(site.tests, "result"), faults(site)) == (["fail", "pass"], [("assumed", False)])


def test_struck_rows_count_only_against(tmp_path):
    book = workbook(Tests=f"{TESTS}XV-1 ¦ 2021-01-05 ¦ pass\nXV-1 ¦ 2022-01-05 ¦ fail")
    for place in ("A2", "A3"):
        book["Tests"][place].font = openpyxl.styles.Font(strike=True)
    assert rows(with_book(tmp_path, book).records.tests, "result") == ["fail"]


@pytest.mark.parametrize(
    ("row", "read", "found"),
    [
        ("XV-1 ¦ ¦ 2022-01-05 ¦ 2022-01-05", ["XV-1 2022-01-05 2022-01-06"], [("assumed", False, "XV-1")]),
        ("XV-1 ¦ ¦ 2022-01-05 ¦ 2022-01-04", [], [("unreadable", True, "XV-1")]),
        ("XV-1 ¦ ¦ 2022-01-05 ¦ later", [], [("unreadable", True, "XV-1")]),
        ("XV-9 ¦ F ¦ 2022-01-05 ¦ 2022-01-06", ["F 2022-01-05 2022-01-06"], [("unknown-tag", False, "F")]),
        ("XV-9 ¦ ¦ 2022-01-05 ¦ 2022-01-06", [], [("unknown-tag", True)]),
        ("F ¦ ¦ 2019-12-01 ¦ 2025-03-01", ["F 2020-01-01 NaT"], []),
        (
            "\n".join(
                f"{tag} ¦ ¦ 2022-01-{a} ¦ 2022-01-{b}"
                for tag, a, b in (
                    ("XV-1", 10, 20),
                    ("F", 11, 12),
                    ("XV-1", 12, 13),
                    ("XV-1", 15, 22),
                    ("XV-1", 22, 23),
                )
            ),
            ["XV-1 2022-01-10 2022-01-22", "F 2022-01-11 2022-01-12", "XV-1 2022-01-22 2022-01-23"],
            [("overlap", False, "XV-1")],
        ),
        (
            "F ¦ ¦ 2022-01-05 ¦\nF ¦ ¦ 2023-01-05 ¦ 2023-01-06",
            ["F 2022-01-05 NaT"],
            [("overlap", False, "F")],
        ),
    ],
)
def test_a_row_of_bypasses(row, read, found):
    site = records(bypasses=BYPASSES + row)
    assert (rows(site.bypasses, "tag", "sif", "start", "end"), faults(site)) == (read, found)


def test_one_problem_for_one_cause():
    site = records(failures=FAILURES + "\n".join(f"XV-1 ¦ {44000 + n} ¦ D{n}" for n in range(200)))
    (problem,) = site.problems
    assert set(site.failures["failure_class"]) == {"unclassed"}
    assert "199 more rows" in problem.message and len(problem.message) < 200


# Exports

SAP = """Notification ¦ Notifictn type ¦ Functional Loc. ¦ Description ¦ Equipment ¦ Description ¦ Malfunct. start ¦ \
Malfunction start (T) ¦ Notif.date ¦ Code group ¦ Damage Code ¦ Code group ¦ Cause code ¦ System status
1 ¦ M2 ¦ 10-U1-XV-1 ¦ Stuck ¦ 7001 ¦ Valve ¦ 03.04.2021 ¦ 14:30:00 ¦ 05.04.2021 ¦ VLV ¦ 0010 ¦ GEN ¦ 0020 ¦ NOCO ORAS
1 ¦ M2 ¦ 10-U1-XV-1 ¦ Stuck ¦ 7001 ¦ Valve ¦ 03.04.2021 ¦ 14:30:00 ¦ 05.04.2021 ¦ VLV ¦ 0010 ¦ GEN ¦ 0030 ¦ NOCO ORAS
2 ¦ M2 ¦ 10-U1-XV-1 ¦ Mistake ¦ 7001 ¦ Valve ¦ 04.04.2021 ¦ ¦ 05.04.2021 ¦ VLV ¦ 0010 ¦ ¦ ¦ DLFL NOCO
3 ¦ M2 ¦ ¦ Drift ¦ 7002 ¦ Radar ¦ 00.00.0000 ¦ 00:00:00 ¦ 06.07.2022 ¦ INS ¦ 0010 ¦ ¦ ¦ OSNO
4 ¦ M2 ¦ 10-U1-P-7 ¦ Seal ¦ 7003 ¦ Pump ¦ 01.02.2023 ¦ ¦ 01.02.2023 ¦ PMP ¦ 0040 ¦ ¦ ¦ NOCO
5 ¦ M2 ¦ 10-U2-XV-1 ¦ Stuck ¦ 8001 ¦ Valve ¦ 01.02.2023 ¦ ¦ 01.02.2023 ¦ VLV ¦ 0010 ¦ ¦ ¦ NOCO
6 ¦ M1 ¦ 10-U1-XV-1 ¦ Paint ¦ 7001 ¦ Valve ¦ ¦ ¦ 01.03.2023 ¦ ¦ ¦ ¦ ¦ NOCO
7 ¦ M1 ¦ 10-U1-XV-1 ¦ Slow ¦ 7001 ¦ Valve ¦ ¦ ¦ 01.04.2023 ¦ VLV ¦ 0099 ¦ ¦ ¦ NOCO"""
PLACES = "Location ¦ Tag\n10-U1-* ¦ *\n10-U2-* ¦ ignore\n7002 ¦ LT-101"
MAXIMO = """wonum ¦ description ¦ assetnum ¦ location ¦ worktype ¦ status ¦ reportdate ¦ actfinish ¦ \
failurecode ¦ problemcode
1 ¦ Test ¦ 11 ¦ XV-1 ¦ PT ¦ CLOSE ¦ 2020-12-01 ¦ 2021-01-05T10:00:00+01:00 ¦ VALVE ¦ GOOD
2 ¦ Test ¦ 11 ¦ XV-1 ¦ PT ¦ COMP ¦ 2021-12-01 ¦ 2022-01-05 ¦ VALVE ¦ FTC
3 ¦ Test ¦ 11 ¦ XV-1 ¦ PT ¦ COMP ¦ 2022-12-01 ¦ 2023-01-05 ¦ ¦
4 ¦ Test ¦ 11 ¦ XV-1 ¦ PT ¦ CAN ¦ 2023-12-01 ¦ 2024-01-05 ¦ ¦ GOOD
5 ¦ Test ¦ 11 ¦ XV-1 ¦ PT ¦ WAPPR ¦ 2024-12-01 ¦ ¦ ¦
6 ¦ Repair ¦ 12 ¦ LT-101 ¦ CM ¦ INPRG ¦ 2024-06-01 ¦ ¦ ¦"""
JOURNAL = """Date_Time ¦ Event_Type ¦ Module ¦ Attribute ¦ State
2022-05-01 10:00:00.120 ¦ ALARM ¦ LT-101 ¦ HH_TRIP ¦ ACT/UNACK
2022-05-01 10:00:01.500 ¦ EVENT ¦ XV-1 ¦ OUT ¦ TRIPPED
2022-05-01 10:02:00 ¦ ALARM ¦ LT-101 ¦ HH_TRIP ¦ INACT/ACK
2022-05-01 10:03:00 ¦ ALARM ¦ LT-101 ¦ HI_ALM ¦ ACT/UNACK
2023-06-01 08:00:00 ¦ EVENT ¦ F ¦ TRIP ¦ ACTIVE
2023-07-01 08:00:00 ¦ CHANGE ¦ LT-101 ¦ BYPASS ¦ ON
2023-07-01 09:00:00 ¦ CHANGE ¦ LT-101 ¦ BYPASS ¦ ON
2023-07-02 08:00:00 ¦ CHANGE ¦ LT-101 ¦ BYPASS ¦ OFF
2024-07-01 08:00:00 ¦ CHANGE ¦ F ¦ BYP ¦ 1"""


def test_sap_notifications(tmp_path):
    codes = "Code ¦ Means\nVLV 0010 ¦ DU\nINS 0010 ¦ DD\nM1 ¦ ignore"
    study = with_book(tmp_path, workbook(Sheet1=SAP, Locations=PLACES, Codes=codes))
    site = study.records
    assert rows(site.failures, "tag", "date", "failure_class", "notes") == [
        "XV-1 2021-04-03 14:30 DU Stuck",
        "LT-101 2022-07-06 DD Drift",
        "XV-1 2023-04-01 unclassed Slow",
    ]
    assert faults(site) == [("duplicate", False, "XV-1"), ("unclassed", False, "XV-1")]
    assert (site.kept, study.remarks) == ({"failures"}, ())
    assert site.problems[0].choices[0].row == {"Code": "VLV 0099", "Means": "DU"}
    check_record(tmp_path)


def test_an_export_with_no_maps_counts_only_against():
    site = records(iw29=SAP)
    assert set(site.failures["failure_class"]) == {"unclassed"} and ("unknown-tag", True) in faults(site)


def test_an_export_that_is_all_ignored_is_no_log():
    site = records(iw29=SAP.replace("XV-1", "0042"), locations="Location ¦ Tag\n* ¦ ignore")
    assert (site.kept, faults(site)) == (set(), [("unknown-tag", False)])


@pytest.mark.parametrize(("tag", "places"), [("XV-1B", ""), ("7001", "\n7001 ¦ XV-11")])
def test_ignoring_the_rest_hides_no_slip(tag, places):
    site = records(
        failures=f"{FAILURES}{tag} ¦ 2022-01-05 ¦ DU", locations=f"Location ¦ Tag\n* ¦ ignore{places}"
    )
    assert any(x.is_lost for x in site.problems)


def test_maximo_work_orders():
    site = records(
        export=MAXIMO, codes="Code ¦ Means ¦ Under\nPT ¦ proof ¦ worktype\nGOOD ¦ pass, none\nFTC ¦ DU"
    )
    assert rows(site.tests, "date", "result") == [
        "2021-01-05 10:00 pass",
        "2022-01-05 fail",
        "2023-01-05 unknown",
    ]
    assert rows(site.failures, "tag", "date", "failure_class") == [
        "XV-1 2021-01-05 10:00 none",
        "XV-1 2022-01-05 DU",
        "LT-101 2024-06-01 unclassed",
    ]
    assert site.kept == {"tests", "failures"}


def test_an_event_journal():
    site = records(
        events=JOURNAL,
        codes="Code ¦ Means\nHI_ALM ¦ ignore\nBYP 1 ¦ bypass on",
        demands="SIF ¦ Date ¦ Outcome\nF ¦ 2023-06-01 ¦ spurious",
    )
    assert rows(site.demands, "sif", "date", "outcome") == [
        "F 2022-05-01 10:00 unknown",
        "F 2023-06-01 spurious",
    ]
    assert rows(site.bypasses, "tag", "sif", "start", "end") == [
        "LT-101 2023-07-01 08:00 2023-07-02 08:00",
        "F 2024-07-01 08:00 NaT",
    ]
    assert (site.kept, faults(site)) == ({"demands", "bypasses"}, [("unclassed", False, "F")])


def test_events_that_are_not_understood_are_lost():
    site = records(events=JOURNAL.replace("¦ ON", "¦ OFF"))
    lost = [x for x in site.problems if x.is_lost]
    assert [x.code for x in lost] == ["record-unclassed", "record-unreadable"]
    assert '"HI_ALM ACT/UNACK" and "BYP 1"' in lost[0].message


# riskflow's own proof test sheets


def test_filled_proof_test_sheets(tmp_path):
    valve = {
        "Devices": "SOV, XV",
        "Tags": "XY-1, XV-1",
        "Partial test interval": 2190,
        "Partial test coverage": 0.5,
    }
    solenoid = SOUND["devices"][1] | {"Device": "SOV", "Description": "Solenoid"}
    tables = changed(*PERIOD, ("subsystems", 1, valve), ("devices", None, solenoid))
    workbook(**tables).save(tmp_path / "study.xlsx")
    path = tmp_path / "proof-test-sheets.xlsx"
    path.write_bytes(render_sheets(assess(**tables), "0"))
    blank = riskflow.load_study(tmp_path)
    assert blank.records is None and path.name not in blank.files

    book = openpyxl.load_workbook(path)
    book["XV-1"][RECORD["Date"]], book["XV-1"][RECORD["Result"]] = datetime(2022, 3, 4), "pass"
    study = with_book(tmp_path, book, path.name, tables)
    assert sorted(rows(study.records.tests, "tag", "date", "kind", "result", "source")) == [
        f"{tag} 2022-03-04 partial pass {path.name}!XV-1!B4" for tag in ("XV-1", "XY-1")
    ]
    assert (study.remarks, study.settings, study.sifs) == (blank.remarks, blank.settings, blank.sifs)
    assert path.name in study.files
    check_record(tmp_path)

    book["XV-1"][RECORD["Kind"]], book["LT-101"][RECORD["Result"]] = "proof", "fail"
    site = with_book(tmp_path, book, path.name, tables).records
    assert (set(site.tests["kind"]), faults(site)) == ({"proof"}, [("unreadable", True, "LT-101")])


# The rest of the study


@pytest.mark.parametrize(
    "tables",
    [
        {},
        {"Tests": "Sample ¦ Viscosity ¦ Colour\nA ¦ 3.1 ¦ Amber"},
        {"Tests": "Tag ¦ Due date ¦ Owner\nXV-1 ¦ 2022-01-05 ¦ AB"},
        {"Index": "Tag ¦ Date ¦ Location\nXV-1 ¦ 2022-01-05 ¦ Yard"},
        {"Failures": "What ¦ Quarter ¦ Who\nXV-1 ¦ Q1 ¦ AB"},
        {"Codes": "Code ¦ Meaning\nAPI 521 ¦ Relief"},
    ],
)
def test_other_sheets_are_no_records(tables):
    study = load(**STUDY, **tables)
    assert study.records is None and riskflow.assess(study).sifs[0].verdict == "pass"


def test_a_register_with_dates_stays_in_the_design():
    study = load(**changed(first("sifs", Date="2022-01-05", Outcome="success", Target_SIL=3)))
    assert study.records is None and study.sifs["F"].target_sil == 3


def test_a_log_of_nonsense_changes_no_design_verdict():
    results = assess(**STUDY, tests=TESTS + '#REF! ¦ #N/A ¦ ?\n" ¦ 99/99/99\n¦ ¦ 1e999\n* ¦ ² ¦ ²')
    assert results.sifs[0].verdict == "pass"


def test_an_unread_log_beside_records_is_a_loss():
    tables = {"tests": TESTS, "Failures": "What ¦ Quarter ¦ Who\nXV-1 ¦ Q1 ¦ AB"}
    site = records(**tables)
    assert (site.kept, faults(site)) == ({"tests"}, [("unread-sheet", True)])
    assert records(**tables, sheets=[site.problems[0].choices[0].row]).problems == ()


@pytest.mark.parametrize(("folder", "is_read"), [("Records", True), ("Unit 2", False)])
def test_records_in_a_subfolder(tmp_path, folder, is_read):
    write(tmp_path / folder, tests=f"{TESTS}XV-1 ¦ 2022-01-05 ¦ pass")
    study = riskflow.load_study(write(tmp_path, **STUDY, failures=FAILURES))
    assert len(study.records.tests) == is_read and f"{folder}/tests.csv" in study.files
    assert faults(study.records) == ([] if is_read else [("unread-sheet", True)])
    write(tmp_path, sheets=f"Sheet ¦ Table\n{folder} ¦ read")
    assert len(riskflow.load_study(tmp_path).records.tests) == 1


def test_diff_sees_changed_rows(tmp_path):
    old = write(tmp_path / "a", **STUDY, tests=f"{TESTS}XV-1 ¦ 2022-01-05 ¦ fail\nXV-1 ¦ 2023-01-05 ¦ pass")
    new = write(tmp_path / "b", **STUDY, tests=f"{TESTS}XV-1 ¦ 2022-01-05 ¦ pass")
    assert [edit[:5] for edit in compare(old, new).edits] == [
        ("Tests", "XV-1 / 2022-01-05", "Result", "fail", "pass"),
        ("Tests", "XV-1 / 2023-01-05", None, "Tag: XV-1; Date: 2023-01-05; Result: pass", None),
    ]


@pytest.mark.slow
def test_check_asks_about_the_records(tmp_path):
    write(tmp_path, **STUDY, tests=f"{TESTS}XV-1 ¦ 03/04/2022 ¦ pass")
    done = command("check", tmp_path)
    assert done.returncode == 0 and 'Key "Date order", Value "day first"' in done.stderr
    assert "Date order" in str(json.loads(command("check", "--json", tmp_path).stdout)["questions"])


@pytest.mark.slow
def test_pandas_is_imported_only_for_records(tmp_path):
    script = "import riskflow, sys; riskflow.load_study(sys.argv[1]); sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script, write(tmp_path, **SOUND)]).returncode == 0


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_the_benchmarks_records_are_read(tmp_path, form):
    site = riskflow.load_study(write_records(tmp_path, 300, form, scale=0.02)).records
    assert sum(len(getattr(site, name)) for name in FIELDS) == 300 and not site.problems
