"""The study's own cause and effect matrix against the calculation, each fault beside a twin that passes."""

import pytest
from openpyxl.styles import Font

import riskflow
from tests.support.helpers import assess, codes, rows_of, saved, workbook
from tests.verdict.test_conditions import DATA, ROW, VALVE, edit, study

OF_MATRIX = {"output-left-out", "output-not-marked", "matrix-not-compared", "unknown-column", "unread-sheet"}
HIGH = edit("sifs", Description="V-1 high level")

# Each marks XV-101, which is calculated, and has {} for an output that is not.
LAYOUTS = {
    "tags above actions": """
        Cause & Effect ¦ ¦ ¦ ¦ ¦
        ¦ ¦ ¦ Tag ¦ XV-101 ¦ XV-102
        SIF ¦ Cause tag ¦ Voting ¦ Set point ¦ Close ¦ Close
        SIF-1 ¦ LT-101 ¦ 1oo1 ¦ > 80 % ¦ X ¦ {}""",
    "tags below descriptions, with a title block and drawings": """
        Doc EX-100-002 ¦ ¦ Description ¦ V-1 inlet valve ¦ V-1 recycle valve
        Rev B ¦ ¦ P&ID ¦ AB-1001 ¦ AB-1001
        ¦ ¦ Action ¦ Close ¦ Close
        ¦ ¦ No. ¦ 1 ¦ 2
        No. ¦ Tag ¦ Service ¦ XV-101 ¦ XV-102
        1 ¦ PT-7 ¦ Air low ¦ ¦ X
        2 ¦ LT-101 ¦ V-1 level high ¦ X ¦ {}""",
    "one line of headings": "Cause ¦ Close XV-101 ¦ Stop P-7\n LAHH-101 high level ¦ X ¦ {}",
    "causes across": """
        ¦ SIF ¦ SIF-1 ¦ SIF-9
        ¦ Initiator ¦ LT-101 ¦ PT-9
        Output ¦ Action ¦ ¦
        XV-101 ¦ Close ¦ X ¦
        XV-102 ¦ Close ¦ {} ¦ X""",
    "causes across, by tag": "Effect ¦ LT-101 ¦ PT-9\n Close XV-101 ¦ X ¦\n Close XV-102 ¦ {} ¦ X",
    "one below another": """
        Tag ¦ Service ¦ XV-101 ¦ XV-102
        PT-9 ¦ Air low ¦ X ¦ X
        Tag ¦ Service ¦ XV-103 ¦ XV-101
        LT-101 ¦ High level ¦ {} ¦ X""",
    "a row for each initiator": "SIF ¦ Tag ¦ XV-101 ¦ XV-102\n SIF-1 ¦ LT-101 ¦ X ¦\n SIF-1 ¦ HS-5 ¦ X ¦ {}",
    "a drawing or an interlock beside the marks": """
        SIF ¦ Interlock ¦ Trip ¦ P&ID ¦ XV-101 ¦ XV-102
        SIF-1 ¦ I-1 ¦ HH ¦ 100-PID-011 ¦ X ¦ {}""",
    "no tags": "SIF ¦ Close inlet ¦ Stop feed pump\n SIF-1 ¦ X ¦ {}",
    "other spellings": "SIF no. ¦ xv-101 ¦ 10-SDV-102\n SIF 1 ¦ X ¦ {}",
    "solenoids": "SIF ¦ XY-101 ¦ XY-102\n SIF-1 ¦ X ¦ {}",
    "a control valve of the same number": "SIF ¦ XV-101 ¦ LV-101\n SIF-1 ¦ X ¦ {}",
    "a high and a low trip": """
        Tag ¦ Service ¦ XV-101 ¦ XV-102
        LT-101 ¦ Level high high ¦ X ¦ {}
        LT-101 ¦ Level low low ¦ ¦ X""",
}
PLAIN = "SIF ¦ Tag ¦ XV-101 ¦ {}\n SIF-1 ¦ LT-101 ¦ X ¦ {}"


def with_matrix(matrix, *edits, name="Sheet7"):
    return assess(**study(HIGH, *edits), **{name: matrix})


def outcome(results):
    return results.sifs[0].verdict, codes(results) & OF_MATRIX


SOUND, LEFT_OUT = ("pass", set()), ("incomplete", {"output-left-out"})


@pytest.mark.parametrize("name", ["Sheet7", "C&E"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_marked_output_that_is_not_calculated_stops_the_pass(layout, name):
    twin = with_matrix(LAYOUTS[layout].format(""), name=name)
    assert (outcome(twin), twin.cause_and_effect[0].comparison) == (SOUND, "agrees")
    assert outcome(with_matrix(LAYOUTS[layout].format("X"), name=name)) == LEFT_OUT


@pytest.mark.parametrize(
    "mark", ["x", "●", "✓", "1", "T", "C", "O", "Close", "TD 5s", "X (note 2)", "X1", "S"]
)
def test_marks(mark):
    assert outcome(with_matrix(PLAIN.format("XV-102", mark))) == LEFT_OUT


@pytest.mark.parametrize("mark", ["-", "0", "n/a", "A", "Alarm", "R", "P", "secondary", "X (secondary)"])
def test_marks_that_ask_for_no_final_element(mark):
    assert outcome(with_matrix(PLAIN.format("XV-102", mark))) == SOUND


@pytest.mark.parametrize(
    ("mark", "legend", "expected"),
    [
        ("S", "Legend: X = trip, S = secondary action", SOUND),
        ("S", "S ¦ Not required for the safe state", SOUND),
        ("S", "X = trip; S = stop; A = alarm", LEFT_OUT),
        ("A", "A = activate", LEFT_OUT),
        ("T", "T = trip and alarm", LEFT_OUT),
    ],
)
def test_the_legend_says_what_a_mark_means(mark, legend, expected):
    assert outcome(with_matrix(f"{PLAIN.format('XV-102', mark)}\n\n{legend}")) == expected


@pytest.mark.parametrize(
    "heading", ["Horn", "XA-101", "Start beacon XL-3", "DCS status", "Common trip alarm"]
)
def test_signals_are_no_final_elements(heading):
    assert outcome(with_matrix(PLAIN.format(heading, "X"))) == SOUND


@pytest.mark.parametrize("heading", ["Close XV-102 and alarm", "Light naphtha pump P-7", "XV-101B"])
def test_final_elements_that_look_like_something_else(heading):
    assert outcome(with_matrix(f"SIF ¦ XV-101A ¦ {heading}\n SIF-1 ¦ X ¦ X")) == LEFT_OUT


def test_with_room_for_the_output_it_is_a_note():
    results = with_matrix(PLAIN.format("XV-102", "X"), edit("lopa", Frequency=0.01))
    assert [(x.level, x.source) for x in results.findings if x.code == "output-left-out"] == [
        ("note", "Sheet7.csv!Sheet7!D2")
    ]
    assert results.sifs[0].verdict == "pass"


@pytest.mark.parametrize(
    ("subject", "verdict"), [("XV-102", "pass"), ("SIF-1", "pass"), ("XV-9", "incomplete")]
)
def test_a_waiver_makes_it_a_secondary_action(subject, verdict):
    waiver = {"Code": "output-left-out", "Subject": subject, "Reason": "Housekeeping", "Approved by": "TA"}
    results = with_matrix(PLAIN.format("XV-102", "X"), ("waivers", None, waiver))
    assert results.sifs[0].verdict == verdict
    assert results.cause_and_effect[0].effects[1].status == (
        "secondary" if verdict == "pass" else "not calculated"
    )


def test_an_output_in_the_safe_state_too_is_reported_once():
    results = with_matrix(PLAIN.format("XV-102", "X"), edit("sifs", Safe_state="Close XV-101 and XV-102"))
    assert [x.code for x in results.sifs[0].questions] == ["output-left-out"]
    called = edit("sifs", Safe_state="Close XV-101. XV-102 is a secondary action")
    assert outcome(with_matrix(PLAIN.format("XV-102", "X"), called)) == SOUND


PAIR = (edit("subsystems", VALVE, Voting="1oo2", Tags="XV-101A/B", Beta=0.1), edit("lopa", Frequency=0.3))


@pytest.mark.parametrize(
    "matrix", ["XV-101A/B\n SIF-1 ¦ X", "XV-101\n SIF-1 ¦ X", "XV-101A ¦ XV-101B\n SIF-1 ¦ X ¦ X"]
)
def test_a_pair_of_valves(matrix):
    assert outcome(with_matrix(f"SIF ¦ {matrix}", *PAIR)) == SOUND


@pytest.mark.parametrize("other", ["XV-101B", "XV-7"])
def test_redundancy_that_is_not_wired(other):
    results = with_matrix(f"SIF ¦ XV-101A ¦ {other}\n SIF-1 ¦ X ¦", *PAIR)
    assert outcome(results) == ("incomplete", {"output-not-marked"})
    assert "3.1" in results.sifs[0].questions[0].reason  # as with one valve
    assert [x.status for x in results.cause_and_effect[0].effects] == ["calculated", "not marked"]


def test_the_only_valve_is_not_marked():
    matrix = "SIF ¦ XV-101 ¦ Horn\n SIF-1 ¦ ¦ X\n SIF-2 ¦ X ¦ X"
    assert outcome(with_matrix(matrix)) == ("incomplete", {"output-not-marked"})


@pytest.mark.parametrize(
    ("tag", "machines", "expected"),
    [
        ("52-K201", "K-201 ¦ K-202\n SIF-1 ¦ X ¦", SOUND),
        ("KM-201", "Trip K-201 ¦ K-202\n SIF-1 ¦ X ¦", SOUND),
        ("CB-7", "K-201 ¦ K-202\n SIF-1 ¦ X ¦", SOUND),
        ("CB-7", "K-201 ¦ K-202\n SIF-1 ¦ X ¦ X", LEFT_OUT),
        ("52-K201", "K-201 ¦ XV-201\n SIF-1 ¦ X ¦ X", LEFT_OUT),
        ("MCC-P201A", "P-201A ¦ P-201B\n SIF-1 ¦ X ¦ X", LEFT_OUT),
    ],
)
def test_a_machine_is_its_switchgear(tag, machines, expected):
    breaker = ("devices", None, {"Device": "Breaker", "λDU": 6e-7, **DATA})
    final = edit("subsystems", VALVE, Devices="Breaker", Tags=tag)
    assert outcome(with_matrix(f"SIF ¦ {machines}", breaker, final)) == expected


def test_rows_that_cannot_be_told_apart_are_not_guessed_at():
    matrix = "Tag ¦ XV-101 ¦ XV-102\n LT-101 ¦ X ¦ {}\n LT-101 ¦ X ¦ X"
    assert outcome(with_matrix(matrix.format(""))) == ("pass", {"matrix-not-compared"})
    assert outcome(with_matrix(matrix.format("X"))) == LEFT_OUT  # whichever is its row


def test_each_sif_on_one_transmitter_takes_its_own_row():
    low = [
        ("sifs", None, {"SIF": "SIF-2", "Description": "V-1 low level", "Target SIL": 1, "Has no": "logic"})
    ]
    for cells in (
        {"Role": "sensor", "Devices": "Radar", "Tags": "LT-101"},
        {"Devices": "Ball valve", "Tags": "XV-102"},
    ):
        low.append(("subsystems", None, ROW | {"SIF": "SIF-2", "Subsystem": cells["Devices"]} | cells))
    results = with_matrix(LAYOUTS["a high and a low trip"].format(""), *low)
    assert [x.comparison for x in results.cause_and_effect] == ["agrees", "agrees"]


@pytest.mark.parametrize("name", ["Sheet7", "C&E"])
@pytest.mark.parametrize(
    "key", ["SIF ¦ Voting ¦ Set point ¦ XV-101\n SIF-1", "Tag ¦ Voting ¦ Set point ¦ XV-101\n LT-101"]
)
def test_worse_voting_in_the_matrix(key, name):
    pair = edit("subsystems", 0, Voting="1oo2", Tags="LT-101A/B", Beta=0.1)
    found = [codes(with_matrix(f"{key} ¦ {x} ¦ 80 % ¦ X", pair, name=name)) for x in ("1oo2", "2oo2")]
    assert ["stated-elsewhere" in x for x in found] == [False, True]


def test_a_target_beside_the_marks_still_counts():
    results = with_matrix("SIF ¦ Set point ¦ Target SIL ¦ XV-101 ¦ XV-102\n SIF-1 ¦ 80 % ¦ 3 ¦ X ¦")
    assert (results.sifs[0].required_sil, outcome(results)) == (3, ("fail", set()))


def test_other_grids_of_marks_are_left_alone():
    results = with_matrix("SIF ¦ S-01 ¦ S-02\n SIF-1 ¦ X ¦ X")
    assert results.cause_and_effect[0].comparison is None and "output-left-out" not in codes(results)


def test_a_mark_that_is_struck_through(tmp_path):
    book = workbook(**study(), Trips=PLAIN.format("XV-102", "X"))
    book["Trips"]["D2"].font = Font(strike=True)
    assert outcome(riskflow.assess(riskflow.load_study(saved(book, tmp_path)))) == SOUND


def test_the_reading_record_has_its_cells_as_used():
    matrix = LAYOUTS["tags above actions"].format("")
    (sheet,) = [x for x in with_matrix(matrix).reading.sheets if x.file == "Sheet7.csv"]
    filled = sum(bool(cell) for row in rows_of(matrix) for cell in row)
    assert {x.state: x.count for x in sheet.cells} == {"used": filled - 2, "set aside": 2}


def test_the_srs_takes_the_register_first_and_then_the_matrix():
    def clauses(*edits):
        sif = with_matrix(LAYOUTS["tags above actions"].format(""), *edits).sifs[0]
        return [
            (x.value, x.source.partition("!")[0])
            for x in sif.requirements
            if x.name in ("Trip point", "Safe state")
        ]

    assert clauses() == [("Close XV-101", "Sheet7.csv"), ("> 80 %", "Sheet7.csv")]
    register = ("sifs", 0, {"Trip Set Point": "85 %", "Action / Safe State": "Inlet shut"})
    assert clauses(register) == [("Inlet shut", "sifs.csv"), ("85 %", "sifs.csv")]


def test_a_matrix_that_has_no_row_for_the_sif_says_so():
    results = with_matrix("Tag ¦ XV-7 ¦ XV-8\n PT-9 ¦ X ¦ X")
    assert outcome(results) == ("pass", {"matrix-not-compared"})
    assert results.cause_and_effect[0].comparison == "not compared"


def test_merged_headings(tmp_path):
    matrix = """
        SIF ¦ Tag ¦ H-1 fuel ¦ ¦ {}
        ¦ ¦ XV-101 ¦ XV-102 ¦ P-7
        ¦ ¦ Close ¦ ¦ Stop
        SIF-1 ¦ LT-101 ¦ X ¦ ¦
        ¦ HS-5 ¦ X ¦ ¦ X"""
    for heading, expected in (("Secondary actions", SOUND), ("Feed", LEFT_OUT)):
        book = workbook(**study(), Trips=matrix.format(heading))
        for cells in ("A1:A3", "B1:B3", "C1:D1", "C3:D3", "A4:A5"):
            book["Trips"].merge_cells(cells)
        assert outcome(riskflow.assess(riskflow.load_study(saved(book, tmp_path)))) == expected


def test_a_study_with_a_matrix_still_reports_its_other_problems():
    with pytest.raises(riskflow.StudyError, match='unknown device "Sonar"'):
        with_matrix("Tag ¦ XV-101\n LT-101 ¦ X", edit("subsystems", Role=None, Devices="Sonar"))
