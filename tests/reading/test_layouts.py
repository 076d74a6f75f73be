"""Headers, rows and flat sheets: what is read, and what is asked about."""

import zipfile

import pytest
from openpyxl.styles import PatternFill

import riskflow
from riskflow.sheets import limits
from riskflow.study import lists
from tests.support.helpers import assess, codes, faults, load, problems, saved, sif_tables, workbook
from tests.support.matrices import MATRIX


def entries(text, **others):
    return load(hazop=text, **others).hazop


def layers(text):
    (scenario,) = load(lopa=text).scenarios.values()
    return [[(x.name, x.kind, x.pfd) for x in cause.layers] for cause in scenario.causes]


def test_effect_gives_way_to_consequence_and_is_kept():
    (entry,) = entries(
        "No. ¦ Cause ¦ Effect ¦ Consequence ¦ Barriers ¦ Protective Systems\n 7 ¦ c ¦ e ¦ q ¦ A ¦ B"
    )
    assert (entry.id, entry.consequence, entry.safeguards) == ("7", "q", ("A", "B"))
    assert entry.origin.extra == {"Effect": "e"}


@pytest.mark.parametrize(
    "header",
    [
        "Cause ¦ Consequence ¦ S ¦ L ¦ RR ¦ Safeguards ¦ S ¦ L ¦ RR",
        "Cause ¦ Consequence ¦ Initial S ¦ L (before) ¦ Raw risk ¦ Safeguards ¦ S after ¦ Residual L ¦ RR (after)",
        "Cause ¦ Consequence ¦ Before safeguards ¦ ¦ ¦ Safeguards ¦ After safeguards\n ¦ ¦ S ¦ L ¦ RR ¦ ¦ S ¦ L ¦ RR",
    ],
)
def test_ranks_before_and_after_safeguards(header):
    results = assess(risk_matrix=MATRIX, hazop=f"{header}\n c ¦ q ¦ G3 ¦ 1 ¦ H ¦ PSV ¦ G2 ¦ 3 ¦ M")
    (entry,) = results.hazop
    assert (entry.risk, entry.residual.severity, entry.residual.risk) == ("H", "G2", "L")
    assert [f.message for f in results.findings if f.code == "rank-differs"] == [
        "The entry is ranked M, but the matrix gives L."
    ]


@pytest.mark.parametrize(
    ("name", "table", "words"),
    [
        ("devices", "Device ¦ λdu ¦ λDU\n D ¦ 1e-6 ¦ 2e-6", "could both be"),
        (
            "hazop",
            "Cause ¦ Consequence ¦ Severity (day) ¦ Severity (night)\n c ¦ q ¦ 1 ¦ 2",
            "could both be",
        ),
        ("devices", "Device ¦ λD ¦ DC (%)\n D ¦ 1e-6 ¦ 0.9", "could be 0.9%"),
        ("devices", "Device ¦ ?DU ¦ ?S\n D ¦ 1e-6 ¦ 1e-6", "Greek letter"),
        ("lopa", "Scenario ¦ Cause ¦ Frequency\n S ¦ a ¦ 0.1\n ¦ b ¦", "Frequency is empty"),
        (
            "lopa",
            "Scenario ¦ Description ¦ Cause ¦ Frequency\n S ¦ fire ¦ a ¦ 0.1\n ¦ spill ¦ b ¦ 1",
            "Scenario is empty",
        ),
        ("hazop", 'Cause ¦ Consequence\n c ¦ "', "nothing there"),
        ("hazop", "ID ¦ Cause ¦ Consequence\n 18.2 ¦ a ¦ q\n 18.2 ¦ b ¦ q", "duplicate ID"),
        ("sil", "SIF ¦ Device ¦ Voting ¦ PFD\n F ¦ PT ¦ 2oo3 ¦ 1e-3", "one device, or of the whole"),
        (
            "sil",
            "SIF ¦ Subsystem ¦ Tag ¦ Voting ¦ λDU\n F ¦ S ¦ XY-1 ¦ 1oo2 ¦ 1e-6\n F ¦ S ¦ XV-1 ¦ 1oo2 ¦ 2e-6",
            "could be the channels",
        ),
    ],
)
def test_what_is_ambiguous_is_asked(name, table, words):
    (problem,) = problems(**{name: table})
    assert words in problem.message


def test_a_columns_table_settles_twin_headers_and_gives_units():
    study = load(
        devices="Device ¦ λdu ¦ λDU ¦ Seen\n D ¦ 5 ¦ 2e-6 ¦ 300",
        columns="Header ¦ Column ¦ Unit\n λdu ¦ ignore ¦\n Seen ¦ λDD ¦ FIT",
    )
    assert (study.devices["D"].lambda_du, study.devices["D"].lambda_dd) == (2e-6, 3e-7)
    assert ("D1", "Seen", "λDD, in fit (by the Columns table)") in study.sheets[-1].columns


def test_a_groups_unit_holds_for_the_columns_under_it():
    device = load(devices="Device ¦ Failure rates (FIT) ¦ ¦\n ¦ λDU ¦ λDD ¦ MTTR\n D ¦ 0.5 ¦ 20 ¦ 4").devices[
        "D"
    ]
    assert (device.lambda_du, device.lambda_dd, device.mttr) == (5e-10, 2e-8, 4)


def test_blanks_continue_names_and_never_ranks():
    found = entries(
        """Node ¦ Deviation ¦ Cause ¦ Consequence ¦ Severity ¦ Safeguards ¦ Action
        Drum ¦ No flow ¦ a ¦ dry ¦ 4 ¦ A ¦
        ¦ ¦ ¦ ¦ ¦ B ¦ Check B
        ¦ ¦ ¦ hot ¦ 2 ¦ ¦
        ¦ ¦ b ¦ ¦ ¦ ¦
        ¦ More flow ¦ ¦ ¦ ¦ ¦
        ¦ ¦ Total loss of power ¦ ¦ ¦ ¦
        Pump ¦ ¦ d ¦ leak ¦ ¦ None ¦ N/A"""
    )
    assert [(e.node, e.deviation, e.cause, e.consequence, e.rating.severity) for e in found] == [
        ("Drum", "No flow", "a", "dry", "4"),
        ("Drum", "No flow", "a", "hot", "2"),
        ("Drum", "No flow", "b", "hot", None),
        ("Drum", "More flow", "Total loss of power", "", None),
        ("Pump", None, "d", "leak", None),
    ]
    assert [(e.safeguards, e.recommendation) for e in found[::4]] == [(("A", "B"), "Check B"), ((), None)]


def test_a_ditto_mark_does_carry_a_number():
    causes = load(lopa='Scenario ¦ Cause ¦ Frequency\n S ¦ a ¦ 0.1\n " ¦ b ¦ "').scenarios["S"].causes
    assert [cause.frequency for cause in causes] == [0.1, 0.1]


def test_a_sheet_for_each_node_may_restart_its_ids():
    table = "No. ¦ Cause ¦ Consequence\n 1 ¦ c ¦ q"
    assert [(e.id, e.node) for e in load(Drum=table, Pump=table).hazop] == [
        ("Drum/1", "Drum"),
        ("Pump/1", "Pump"),
    ]


def test_one_id_over_two_causes_names_both():
    study = load(
        hazop='ID ¦ Cause ¦ Consequence\n H1 ¦ a ¦ q\n " ¦ b ¦ q',
        lopa="Scenario ¦ HAZOP ¦ Cause ¦ Frequency\n S ¦ H1 ¦ a ¦ 1",
    )
    assert study.scenarios["S"].hazop == ("H1", "H1/2")


def test_ids_read_as_they_show(tmp_path):
    book = workbook(HAZOP=[{"ID": 18.2, "Cause": cause, "Consequence": "q"} for cause in "ab"])
    book["HAZOP"]["A3"].number_format = "0.00"
    assert [entry.id for entry in riskflow.load_study(saved(book, tmp_path)).hazop] == ["18.2", "18.20"]


def test_layers_under_a_group_and_never_the_sheets_own_results():
    assert layers(
        """Scenario ¦ Cause ¦ Frequency ¦ Protection layers (RRF) ¦ ¦ ¦ Conditional modifiers ¦ ¦ IPL total
        ¦ ¦ ¦ BPCS ¦ Relief valve ¦ Total ¦ Ignition ¦ Mitigated frequency ¦
        S ¦ a ¦ 1 ¦ 10 ¦ 100 ¦ 1000 ¦ 0.5 ¦ 5e-4 ¦ 1e-3"""
    ) == [[("BPCS", "bpcs", 0.1), ("Relief valve", "relief", 0.01), ("Ignition", "modifier", 0.5)]]


@pytest.mark.parametrize("header", ["IPL ¦ PFD", "IPL 1 ¦ IPL 1 PFD", "IPL description ¦ IPL PFD"])
def test_named_layers_on_further_rows(header):
    assert layers(
        f"Scenario ¦ Cause ¦ Frequency ¦ {header}\n S ¦ a ¦ 1 ¦ Alarm ¦ 0.1\n ¦ ¦ ¦ PSV-1 ¦ 0.01\n ¦ b ¦ 1 ¦ None ¦ -"
    ) == [[("Alarm", "alarm", 0.1), ("PSV-1", "relief", 0.01)], []]


def test_a_sif_on_the_row_of_a_total_still_counts():
    study = load(
        lopa="Scenario ¦ Cause ¦ Frequency ¦ TMEL ¦ SIF\n S ¦ a ¦ 1\n S ¦ b ¦ 2\n ¦ Total ¦ 3 ¦ 1e-4 ¦ F"
    )
    scenario = study.scenarios["S"]
    assert (len(scenario.causes), scenario.criteria[0].tolerable_frequency, scenario.sif) == (2, 1e-4, "F")


def test_a_blank_cause_under_a_blank_scenario_is_asked():
    lopa = "Scenario ¦ Cause ¦ Frequency\n S ¦ a ¦ 1\n S ¦ b ¦ 1"
    rows = "Scenario ¦ Cause ¦ Layer ¦ PFD\n S ¦ a ¦ Alarm ¦ 0.1\n ¦ {} ¦ PSV ¦ 0.01"
    assert "every cause" in problems(lopa=lopa, layers=rows.format(""))[0].message
    causes = load(lopa=lopa, layers=rows.format("All")).scenarios["S"].causes
    assert [len(cause.layers) for cause in causes] == [2, 1]


def test_gate_inputs_on_further_rows_and_columns():
    study = load(
        gates="Gate ¦ Type ¦ Input 1 ¦ Input 2\n TOTAL ¦ OU ¦ A ¦ B\n ¦ ¦ C",
        events=[{"Event": name, "Probability": 0.1} for name in "ABC"],
    )
    assert study.gates["TOTAL"].inputs == ("A", "B", "C")


@pytest.mark.parametrize(
    "sensors",
    [
        "F ¦ Transmitter ¦ PT-1705A, B, C ¦ 2 out of 3 ¦ 1000 ¦ 12 ¦ 2 ¦ 9",
        "\n".join(f"F ¦ Transmitter ¦ PT-1705{letter} ¦ 2OO3 ¦ 1000 ¦ 12 ¦ 2 ¦ 9" for letter in "ABC"),
    ],
)
def test_a_flat_sheet_against_the_closed_form(sensors):
    (sif,) = assess(
        study="Method ¦ iec-61508-6\n Default beta ¦ 0",
        calc=f"""SIF ¦ Component ¦ TAG NOS. ¦ CONFIGURATION ¦ λDU (FIT) ¦ T1 (months) ¦ Target SIL ¦ PFDavg
        {sensors}
        ¦ Valve ¦ XV-1 ¦ 1oo1 ¦ 500 ¦ 6 ¦ ¦ 9""".replace("¦ 9", "¦ 0.5"),
    ).sifs
    expected = 6 * 1e-6**2 * (8760 / 2 + 8) * (8760 / 3 + 8) + 5e-7 * (4380 / 2 + 8)
    assert (sif.pfd, sif.required_sil) == (pytest.approx(expected, rel=1e-9), 2)
    assert sif.subsystems[0].tags == ("PT-1705A", "PT-1705B", "PT-1705C")


@pytest.mark.parametrize(
    ("text", "tags"),
    [
        ("PT-1705 A/B/C", ("PT-1705 A", "PT-1705 B", "PT-1705 C")),
        ("PT-1705 (A, B)", ("PT-1705A", "PT-1705B")),
        ("10-PT-101, 102 and 10-XV-7", ("10-PT-101", "10-PT-102", "10-XV-7")),
        ("I/P-101\nLT-2", ("I/P-101", "LT-2")),
    ],
)
def test_short_forms_of_tags(text, tags):
    assert lists.split_tags(text) == tags


@pytest.mark.parametrize(
    "text", ["- PSV\n- Alarm", "1) PSV\n2) Alarm", "• PSV • Alarm", "PSV\r\nAlarm", "PSV; Alarm"]
)
def test_lists_of_safeguards(text):
    assert entries([{"Cause": "c", "Consequence": "q", "Safeguards": text}])[0].safeguards == ("PSV", "Alarm")


def test_what_goes_unread_is_reported():
    results = assess(
        hazop="Mission time ¦ 10 years\n Cause ¦ Consequence\n c ¦ q",
        cover="Title ¦ A study\n Client ¦ ACME",
        unit7="Was ¦ Wieso ¦ Dann\n a ¦ b ¦ c\n d ¦ e ¦ f",
    )
    assert {(f.code, f.subject) for f in results.findings} == {
        ("unread-sheet", "unit7"),
    }
    assert list(results.passed_over) == ["unit7.csv!unit7"] and results.study.client == "ACME"


def test_a_hidden_column_is_reported(tmp_path):
    book = workbook(LOPA="Scenario ¦ Cause ¦ Frequency ¦ IPL 1\n S ¦ a ¦ 1 ¦ 0.01")
    book["LOPA"].column_dimensions["D"].hidden = True
    assert "hidden-column" in codes(riskflow.assess(riskflow.load_study(saved(book, tmp_path))))


def test_formatting_to_the_last_row_is_ordinary(tmp_path):
    book = workbook(HAZOP="Cause ¦ Consequence\n c ¦ q")
    book["HAZOP"]["XFD1048576"].fill = PatternFill("solid", fgColor="FFFF00")
    assert len(riskflow.load_study(saved(book, tmp_path)).hazop) == 1


def test_each_limit_is_refused_by_name(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(limits.MOST_FILE_BYTES + 1)
    (tmp_path / "long.csv").write_text("Cause,Consequence\n" + "c,q\n" * (limits.MOST_ROWS + 1))
    with zipfile.ZipFile(tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("part", b"x")
        archive.filelist[0].file_size = limits.MOST_UNPACKED_BYTES + 1
    (tmp_path / "wide.csv").write_text("x," * 1000 + "x\n")
    found = [problem.message for problem in faults(tmp_path)]
    for message, words in zip(found, ["50 MB", "200,000 rows", "500 MB", "1,000 columns"], strict=True):
        assert words in message


CAUSE = "Scenario ¦ Cause ¦ Frequency"


@pytest.mark.parametrize(
    "tables",
    [
        {"layers": "Scenario ¦ Safeguard ¦ IPL? ¦ PFD\n S ¦ Alarm ¦ Yes ¦ 0.1\n S ¦ Check valve ¦ No ¦ 0.1"},
        {"layers": "Scenario ¦ Layer ¦ PFD\n S ¦ Alarm ¦ 0.1\n S ¦ Combined PFD ¦ 0.1\n ¦ Product ¦ 0.1"},
        {"layers": "Scenario ¦ Layer ¦ PFD ¦ RRF\n S ¦ A ¦ 0.5 ¦ 2\n S ¦ B ¦ ¦ 5"},
        {"lopa": f"{CAUSE} ¦ IPL (Y/N) ¦ PFD\n S ¦ a ¦ 1 ¦ Y ¦ 0.1\n ¦ ¦ ¦ N ¦ 0.1"},
    ],
)
def test_only_real_layers_are_credited(tables):
    results = assess(**{"lopa": f"{CAUSE}\n S ¦ a ¦ 1"} | tables)
    assert results.scenarios[0].frequency_without_sif == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"lopa": f"{CAUSE} ¦ IPL 1 ¦ IPL credits\n S ¦ a ¦ 1 ¦ 0.1 ¦ 1"}, "may be their total"),
        ({"lopa": f"{CAUSE} ¦ IPL? ¦ PFD\n S ¦ a ¦ 1 ¦ x ¦ 0.1\n S ¦ b ¦ 1 ¦ ¦ 0.1"}, "whether its layer is"),
        ({"sil": "SIF ¦ Voting ¦ λDU ¦ TI (h)\n F ¦ 1oo1 ¦ 5.0E-06 ¦ 8.760"}, "8760 or 8.76"),
        ({"sil": "SIF ¦ Voting ¦ λDU (FIT)\n F ¦ 1oo1 ¦ 5.000"}, "5000 or 5"),
        ({"sil": "SIF ¦ Voting ¦ λDU ¦ Qty\n F ¦ 1oo1 ¦ 1e-6 ¦ 3"}, "Quantity is 3"),
    ],
)
def test_what_could_flatter_a_sif_is_asked(tables, words):
    (problem,) = problems(**tables)
    assert words in problem.message


def test_a_unit_in_the_next_column_is_used_and_one_in_a_title_is_reported():
    study = load(sil="SIF ¦ Device ¦ Voting ¦ λDU x 1E-9 ¦ TI ¦ Unit\n F ¦ D ¦ 1oo1 ¦ 20 ¦ 365 ¦ days")
    assert (study.sifs["F"].subsystems[0].test_interval, study.devices["D"].lambda_du) == (8760, 2e-8)
    assert "stated-unit" in codes(
        assess(sil="Intervals in days\n SIF ¦ Voting ¦ λDU ¦ TI\n F ¦ 1oo1 ¦ 1e-6 ¦ 365")
    )


def test_a_row_for_each_tag_under_a_sifs_banner():
    rows = "\n".join(
        f"Final ¦ {kind} ¦ {kind}-1{side} ¦ 1oo2 ¦ 1e-6" for side in "AB" for kind in ("XV", "SOV")
    )
    study = load(
        calc=f"Subsystem ¦ Device ¦ Tag ¦ Voting ¦ λDU\n SIF-101 High pressure\n{rows}\n Final subtotal ¦¦¦¦ 4e-6"
    )
    (group,) = study.sifs["SIF-101"].subsystems
    assert [[member.tag for member in channel] for channel in group.channels] == [
        ["XV-1A", "SOV-1A"],
        ["XV-1B", "SOV-1B"],
    ]


def test_a_consequence_column_of_ranks_and_a_signature():
    (entry,) = entries("No ¦ Cause ¦ Effect ¦ Consequence\n 1 ¦ c ¦ Rupture ¦ 4\n ¦ Prepared by: A ¦ ¦")
    assert (entry.consequence, entry.rating.severity) == ("Rupture", "4")


def test_axis_titles_say_which_way_a_matrix_runs():
    matrix = "¦ ¦ Severity\n ¦ ¦ 1 ¦ 2 ¦ 3\n Likelihood ¦ 3 ¦ L ¦ M ¦ H\n ¦ 2 ¦ L ¦ M ¦ H\n ¦ 1 ¦ L ¦ L ¦ M"
    results = assess(risk_matrix=matrix, hazop="Cause ¦ Consequence ¦ S ¦ L\n c ¦ q ¦ 3 ¦ 1")
    assert (results.hazop[0].risk, results.findings) == ("M", ())


def test_a_row_that_begins_with_an_id_is_no_second_line_of_the_header():
    tables = sif_tables({"D": {"λDU": 1e-7}}, [{"Devices": "D", "SIF": "SIF-1"}], {"SIF": "SIF-1"})
    results = assess(**tables | {"sifs": "SIF ¦ Test procedure\nSIF-1 ¦ TP-7, three-yearly"})
    assert "comment-differs" in [finding.code for finding in results.findings]
