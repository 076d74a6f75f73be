"""Habits of other people's workbooks, each beside the plain form that it must agree with."""

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Color, PatternFill

import riskflow
from tests.support.helpers import assess, codes, load, problems, resaved, saved, sif_tables, workbook

HAZOP = "Cause ¦ Consequence ¦ S ¦ L ¦ Risk\n Pump trips ¦ Spill ¦ 3 ¦ {} ¦ {}"
GRID = """
    Severity \\ Likelihood ¦ {} ¦ {} ¦ {} ¦ {}
    3 ¦ Medium ¦ High ¦ Very high ¦ {}
    2 ¦ Low ¦ Medium ¦ High ¦ {}
    1 ¦ Low ¦ Low ¦ Medium ¦ {}
"""
CCPS_FORM = """
    Scenario: S1 ¦ Description ¦ Probability ¦ Frequency (per year)
    Risk tolerance criteria ¦ Fatality ¦ ¦ 1e-6
    Initiating event ¦ Feed pump trips ¦ ¦ 0.2
    Independent protection layers ¦ Two dissimilar check valves in series ¦ 0.01
    ¦ SIF-7: low flow closes the inlet ¦ 0.0002
"""


def test_tolerable_frequencies_to_the_right_of_a_matrix_are_no_ranks():
    grid = GRID.format("A", "B", "C", "TMEL (/yr)", "1e-5", "1e-4", "1e-3")
    results = assess(
        matrix=grid,
        hazop=HAZOP.format("B", ""),
        lopa="Scenario ¦ Severity ¦ Cause ¦ Frequency\n S1 ¦ 2 ¦ Pump trips ¦ 0.1",
    )
    assert (results.hazop[0].risk, results.scenarios[0].required_rrf) == ("High", pytest.approx(1000))


def test_a_class_is_named_by_the_first_word_of_its_label():
    labels = ("A Rare (<1e-3 /yr)", "B Possible (1e-3 to 0.1 /yr)", "C Likely (>0.1 /yr)")
    assert assess(matrix=GRID.format(*labels, *[""] * 4), hazop=HAZOP.format("B", "")).hazop[0].risk == "High"


@pytest.mark.parametrize(("stated", "differs"), [("VH", False), ("Very high", False), ("M", True)])
def test_a_rank_may_be_given_by_its_initials(stated, differs):
    results = assess(matrix=GRID.format(*"ABC", *[""] * 4), hazop=HAZOP.format("C", stated))
    assert ("rank-differs" in codes(results)) == differs


@pytest.mark.parametrize(("name", "frequency", "sif"), [("SIF-7", 2e-3, "SIF-7"), ("SIF-8", 4e-7, None)])
def test_a_sif_of_the_study_among_the_layers_is_no_credit(name, frequency, sif):
    (scenario,) = assess(lopa=CCPS_FORM, sifs=f"SIF ¦ Mode\n {name} ¦ low").scenarios
    assert (scenario.frequency_without_sif, scenario.sif) == (pytest.approx(frequency), sif)


@pytest.mark.parametrize("name", ["S", "Scenario 1", "Total loss"])
def test_a_short_row_of_a_lopa_is_not_taken_for_a_label(name):
    study = load(
        lopa=f"Scenario ¦ Cause ¦ Frequency ¦ TMEL\n {name} ¦ Pump trips ¦ 0.1\n T ¦ Fire ¦ 1 ¦ 1e-4"
    )
    assert list(study.scenarios) == [name, "T"]


def test_a_setting_above_a_table_gives_no_unit_to_its_columns():
    study = load(
        sil="""
            Mission time ¦ 10 years
            ¦
            SIF ¦ Subsystem ¦ Voting ¦ λDU ¦ Test interval
            F ¦ Valve ¦ 1oo1 ¦ 1e-6 ¦ 8760
        """
    )
    assert (study.settings.mission_time, study.sifs["F"].subsystems[0].test_interval) == (87600, 8760)


def test_from_and_to_do_not_make_a_columns_table():
    assert (
        assess(hazop=[{"Cause": "c", "Consequence": "q", "From": "V-1", "To": "V-2"}]).hazop[0].cause == "c"
    )


@pytest.mark.parametrize("group", ["Inherent risk", "Without safeguards"])
def test_letters_under_a_group_are_ranks(group):
    (entry,) = assess(
        matrix=GRID.format(*"ABC", *[""] * 4),
        hazop=f"""
            Cause ¦ Consequence ¦ {group} ¦ ¦ ¦ Safeguards ¦ Residual risk
            ¦ ¦ S ¦ L ¦ Risk ¦ ¦ S ¦ L ¦ Risk
            Pump trips ¦ Spill ¦ 3 ¦ C ¦ Very high ¦ Bund ¦ 3 ¦ A ¦ Medium
        """,
    ).hazop
    assert (entry.risk, entry.safeguards, entry.residual.risk) == ("Very high", ("Bund",), "Medium")


@pytest.mark.parametrize(("words", "is_shared"), [("independent of", False), ("not independent of", True)])
def test_a_layer_does_not_use_what_it_is_independent_of(words, is_shared):
    results = assess(
        lopa="Scenario ¦ Cause ¦ Frequency ¦ TMEL\n S1 ¦ LT-101 fails ¦ 0.1 ¦ 1e-4",
        layers=f"Scenario ¦ Layer ¦ PFD\n S1 ¦ Alarm LAH-102, {words} LT-101 ¦ 0.1",
    )
    assert ("shared-equipment" in codes(results)) == is_shared


@pytest.mark.parametrize("header", ["PFD", "RRF"])
def test_a_bare_figure_away_from_the_layers_is_asked_about_once(header):
    (question,) = problems(
        lopa=f"Scenario ¦ IPL ¦ Cause ¦ Frequency ¦ {header}\n S1 ¦ Relief valve ¦ Pump trips ¦ 0.1 ¦ 1"
    )
    assert (question.source, len(question.choices)) == ("lopa.csv!lopa!E1", 2)


def test_a_header_may_end_in_its_symbol():
    row = {"Devices": "D", "Partial Stroke Interval, Tpst (months)": 3, "Partial Stroke Coverage, Cpst": 0.6}
    (subsystem,) = load(**sif_tables({"D": {"λDU": 1e-6}}, [row])).sifs["F"].subsystems
    assert (subsystem.partial_interval, subsystem.partial_coverage) == (2190, 0.6)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["xlsx", "ods", "xls"])
def test_a_cell_means_what_it_shows_in_every_format(tmp_path, kind):
    book = workbook(
        LOPA="Scenario ¦ Cause ¦ Frequency ¦ TMEL\n S1 ¦ Pump trips ¦ 0.1 ¦ x",
        Vendor="Note\n none yet",
        Devices="Device ¦ λDU\n A ¦ =Vendor!B2\n B ¦ =Vendor!B3\n C ¦ =Vendor!B4",
        Matrix=GRID.format(*"ABC", *[""] * 4),
    )
    book["LOPA"]["D2"] = CellRichText("10", TextBlock(InlineFont(vertAlign="superscript"), "-4"))
    book["Vendor"]["B2"], book["Vendor"]["B4"] = 1e-6, 0
    book["Matrix"]["B2"].fill = PatternFill("solid", fgColor=Color(theme=5))  # openpyxl's second accent
    study = riskflow.load_study(resaved([saved(book, tmp_path)], kind, tmp_path / "out"))
    assert study.scenarios["S1"].criteria[0].tolerable_frequency == pytest.approx(1e-4)
    assert [study.devices[name].lambda_du for name in "ABC"] == [1e-6, None, 0]
    assert study.matrix.cells["3", "A"].fill.upper().endswith("C0504D")


SOUND_SIF = """
    SIF ¦ Subsystem ¦ Voting ¦ λDU (FIT) ¦ TI (months) ¦ Type ¦ SFF ¦ SC ¦ Target SIL
    SIF-4 ¦ Level sensor ¦ 1oo1 ¦ 200 ¦ 12 ¦ A ¦ 92% ¦ 3 ¦ 1
    SIF-4 ¦ Logic solver ¦ 1oo1 ¦ 50 ¦ 12 ¦ A ¦ 92% ¦ 3 ¦ 1
    SIF-4 ¦ Final element ¦ 1oo1 ¦ 500 ¦ 12 ¦ A ¦ 92% ¦ 3 ¦ 1
"""


@pytest.mark.parametrize(
    "lopa",
    [
        "Scenario ¦ Cause ¦ Frequency ¦ Alarm PFD ¦ SIF\n S1 ¦ Pump trips ¦ ¦ 0.1 ¦ SIF-4",
        "Scenario ¦ Consequence ¦ TMEL ¦ Cause ¦ Frequency\n S1 ¦ Spill ¦ 1e-4 ¦ Pump trips ¦ 0.1\n"
        "S2 ¦ Burst ¦ 1e-6 ¦ Fire",
        "Scenario ¦ S1 ¦ S2\n TMEL ¦ 1e-4 ¦ 1e-6\n Initiating event ¦ Pump trips ¦ Fire\n"
        "Frequency ¦ 0.1\n Alarm ¦ 0.1",
    ],
)
def test_a_cause_with_no_frequency_does_not_vanish(lopa):
    (problem,) = problems(lopa=lopa, sil=SOUND_SIF)
    assert "Frequency is empty" in problem.message


@pytest.mark.parametrize(
    ("tables", "verdict"),
    [
        ({}, "pass"),
        ({"sil": f"SIF-4 ¦ Sensor ¦ PT-1 ¦ 1oo1 ¦ 9000 ¦ 12 ¦ A ¦ 92% ¦ 3\n ¦{SOUND_SIF}"}, "incomplete"),
        ({"other": "Was ¦ Wieso ¦ Dann ¦ Wer\n Leck ¦ 0.1 ¦ 0.0001 ¦ SIF-4"}, "incomplete"),
        ({"other": "Was ¦ Wieso ¦ Dann ¦ Wer\n Leck ¦ 1 ¦ prüfen ¦ SIF-4"}, "pass"),
    ],
)
def test_unread_figures_beside_its_name_keep_a_sif_from_passing(tables, verdict):
    assert assess(**{"sil": SOUND_SIF} | tables).sifs[0].verdict == verdict


SIL_ROWS = """
    Subsystem ¦ Tag ¦ Voting ¦ λDU (FIT) ¦ Test interval (months) ¦ SC ¦ PFDavg
    Sensor ¦ LT-1 ¦ 1oo1 ¦ 120 ¦ 12 ¦ 3 ¦ 0.000526
    Logic solver ¦ PLC-1 ¦ 1oo1 ¦ 12 ¦ 12 ¦ 3 ¦ 0.0000526
    Final element ¦ XV-1 ¦ 1oo1 ¦ 1000 ¦ 12 ¦ 3 ¦ 0.00437
"""


def test_the_lines_of_a_form_above_a_table_are_no_groups_of_its_columns():
    head = "SIF tag ¦ SIF-1\n Function ¦ High level (90%) closes the inlet\n LOPA ref. ¦ L-05\n ¦"
    (sif,) = assess(calculation=head + SIL_ROWS).sifs
    assert (sif.id, sif.pfd) == ("SIF-1", pytest.approx(1132e-9 * 4380, rel=0.01))


@pytest.mark.parametrize("label", ["Note-1", "Note 2:", "Remarks"])
def test_a_note_under_a_list_of_sifs_is_no_sif(label):
    note = "Failure rates are for one channel, and come from the makers' reports."
    study = load(sifs=f"SIF ¦ Description ¦ Target SIL\n SIF-1 ¦ Trip ¦ 2\n ¦\n {label} ¦ ¦ {note}")
    assert list(study.sifs) == ["SIF-1"]


def test_a_sentence_beside_a_sif_is_still_refused_as_its_target():
    (problem,) = problems(sifs="SIF ¦ Target SIL\n SIF-1 ¦ to be agreed with the client at the next meeting")
    assert "Target SIL" in str(problem)


@pytest.mark.parametrize(
    ("note", "route"),
    [
        ("Low demand. Minimum HFT to I.S. EN 61511-1 Table 6.", "61511"),
        ("To IEC 61511. HFT to Table 6.", "61511"),
        ("The HFT of IEC 61511 is not used.", "1H"),
        ("HFT by IEC 61511 or by route 1H of IEC 61508.", "1H"),
        ("The study follows IEC 61511.", "1H"),
    ],
)
def test_a_note_may_state_the_rule_for_fault_tolerance(note, route, tmp_path):
    book = workbook(Cover=f"Basis ¦ {note}", Calculation="SIF tag ¦ SIF-1\n ¦" + SIL_ROWS)
    assert riskflow.load_study(saved(book, tmp_path)).settings.hardware_route == route


@pytest.mark.parametrize(("first", "second", "severities"), [("P", "E", ["5", "3"]), ("A", "E", ["A", "E"])])
def test_a_category_of_letters_is_told_from_a_severity_by_its_values(first, second, severities):
    results = assess(
        lopa=f"""
        Scenario ¦ Cause ¦ Consequence ¦ Cat. ¦ Effect ¦ TMEL ¦ Frequency
        L1 ¦ Gauge sticks ¦ Tank overflows ¦ {first} ¦ 5 ¦ 1e-5 ¦ 0.1
        L2 ¦ Hose bursts ¦ Oil in the harbour ¦ {second} ¦ 3 ¦ 1e-3 ¦ 0.1"""
    )
    assert [scenario.severity for scenario in results.scenarios] == severities


@pytest.mark.parametrize(("text", "is_missed"), [("No hazardous consequence", False), ("Tank bursts", True)])
def test_an_entry_with_no_hazard_needs_no_rank(text, is_missed):
    hazop = HAZOP.format("B", "") + f"\n Cold weather ¦ {text}"
    assert ("unranked" in codes(assess(matrix=GRID.format(*"ABC", *[""] * 4), hazop=hazop))) == is_missed


@pytest.mark.parametrize(
    "labels",
    [
        ("L1 <=1E-3/yr", "L2 to 1E-2/yr", "L3 >1E-2/yr"),
        ("L1: <1e-3", "L2: <1e-2", "L3: <1"),
        ("L1: >1e-4", "L2: >1e-3", "L3: >1e-2"),
    ],
)
def test_classes_with_one_bound_each_make_a_ladder(labels):
    results = assess(matrix=GRID.format(*labels, *[""] * 4), hazop=HAZOP.format("0.005/yr", ""))
    assert results.hazop[0].risk == "High"


def test_a_class_with_words_after_its_code_is_named_by_its_digit():
    grid = GRID.format("F1 Muy raro", "F2 Raro", "F3 Frecuente", *[""] * 4)
    assert assess(matrix=grid, hazop=HAZOP.format("2", "")).hazop[0].risk == "High"


@pytest.mark.parametrize(
    ("header", "row", "target"),
    [
        ("Total RRF", "250", 250),
        ("Total RRF", "2500", None),  # beyond SIL 2, so it is what was achieved
        ("Required PFD ¦ RRF", "0.004 ¦ 250", 250),
    ],
)
def test_an_rrf_in_a_list_of_targets_is_no_achieved_figure(header, row, target):
    study = load(targets=f"SIF ¦ Target SIL ¦ {header}\n SIF-1 ¦ 2 ¦ {row}")
    assert study.sifs["SIF-1"].target_pfd == (target and 1 / target)
    assert bool(study.own_results) == (target is None)


@pytest.mark.parametrize(("title", "sif"), [("LOPA of SIF-1", "SIF-1"), ("LOPA of SIF-1 and SIF-2", None)])
def test_a_worksheet_s_title_may_name_its_sif(title, sif):
    lopa = f"{title}\n Scenario ¦ Cause ¦ Frequency ¦ TMEL\n S1 ¦ Pump trips ¦ 0.1 ¦ 1e-3"
    assert load(lopa=lopa, sifs="SIF ¦ Mode\n SIF-1 ¦ low\n SIF-2 ¦ low").scenarios["S1"].sif == sif


def test_words_that_say_that_there_is_no_sif_name_none():
    lopa = "Scenario ¦ Cause ¦ Frequency ¦ TMEL ¦ SIF\n S1 ¦ Pump trips ¦ 1e-4 ¦ 1e-3 ¦ Nil - met by the IPLs"
    assert not load(lopa=lopa).sifs


def test_a_legend_right_under_a_matrix_is_no_row_of_it():
    grid = """
        Frecuencia / Consecuencia ¦ C1 ¦ C2 ¦ C3 ¦ C4 ¦ C5
        F3 ¦ B ¦ B ¦ A ¦ A ¦ A
        F2 ¦ C ¦ B ¦ B ¦ A ¦ A
        F1 ¦ C ¦ C ¦ C ¦ B ¦ A
        Regiones: ¦ A No tolerable ¦ B ALARP ¦ C Aceptable"""
    matrix = load(matriz=grid).matrix
    assert (len(matrix.severities), len(matrix.likelihoods), matrix.legend["A"]) == (5, 3, "No tolerable")


def test_a_form_may_have_a_column_for_each_sif_and_mean_times_for_rates():
    results = assess(
        calculation="""
        SIF Tag ¦ SIF-1 ¦ SIF-2
        Target SIL ¦ 1 ¦ 2
        Sensor - Voting ¦ 1oo1 ¦ 1oo1
        Sensor - MTTFdu (yrs) ¦ 500 ¦ 1000
        Sensor - Test Interval (months) ¦ 12 ¦ 12
        Sensor - PFDavg ¦ 0.001 ¦ 0.0005
        Final Element - Voting ¦ 1oo1 ¦ 1oo1
        Final Element - MTTFdu (yrs) ¦ 50 ¦ 100
        Final Element - Test Interval (months) ¦ 12 ¦ 6
        Final Element - PFDavg ¦ 0.01 ¦ 0.0025"""
    )
    assert [(sif.id, sif.required_sil) for sif in results.sifs] == [("SIF-1", 1), ("SIF-2", 2)]
    assert [sif.pfd for sif in results.sifs] == pytest.approx([0.011, 0.003], rel=0.01)


@pytest.mark.parametrize(
    ("note", "years"),
    [
        ("Repair time is neglected. Mission time (MT) is 15 years.", 15),
        ("Worked out for a 20 year mission time.", 20),
        ("Overhaul (yrs) ¦ 12", 12),
        ("The plant is 15 years old.", None),
    ],
)
def test_a_note_may_state_the_mission_time(note, years):
    study = load(calculation=f"{note}\n SIF tag ¦ SIF-1\n ¦{SIL_ROWS}")
    assert study.settings.mission_time == (years and years * 8760)


def test_a_sif_s_results_may_stand_in_a_row_under_their_labels():
    below = "PFDavg ¦ Outcome ¦ RRF achieved ¦ RRF target\n 0.00495 ¦ Meets target ¦ 202 ¦ 150"
    results = assess(calculation=f"SIF tag ¦ SIF-1\n ¦{SIL_ROWS}{below}")
    assert (results.sifs[0].required_pfd, len(results.sifs[0].subsystems)) == (pytest.approx(1 / 150), 3)
    assert "own-result-differs" not in codes(results)


def test_votings_and_tags_are_known_by_their_values():
    (sif,) = assess(
        calculation="""
        SIF ¦ Sensors ¦ ¦ ¦ ¦ ¦ Logic solver ¦ ¦ Final elements
        ¦ Item ¦ Logic ¦ λdu [1/h] ¦ β ¦ T1 [h] ¦ λdu [1/h] ¦ T1 [h] ¦ Item ¦ Logic ¦ λdu [1/h] ¦ T1 [h]
        SIF-1 ¦ FT-18 A/B ¦ 1oo2 ¦ 2e-7 ¦ 5% ¦ 8760 ¦ 6e-9 ¦ 8760 ¦ XV-18 ¦ 1oo1 ¦ 9e-7 ¦ 8760"""
    ).sifs
    assert [part.voting for part in sif.subsystems] == ["1oo2", "1oo1", "1oo1"]
    assert "XV-18" in sif.tags and not any("Voting" in gap for gap in sif.gaps)


@pytest.mark.parametrize("header", ["What could happen", "Consequence"])
def test_the_column_between_causes_and_safeguards_has_the_consequences(header):
    hazop = f"Deviation ¦ Cause ¦ {header} ¦ Safeguards ¦ K ¦ S\n No flow ¦ Pump trips ¦ The seal fails ¦ Alarm ¦ 3 ¦ 2"
    (entry,) = assess(hazop=hazop).hazop
    assert (entry.consequence, entry.severity, entry.likelihood) == ("The seal fails", "3", "2")


def test_the_lines_of_a_form_may_be_lettered():
    results = assess(
        lopa="""
        a ¦ Scenario ¦ Sc. 1 ¦ Sc. 2
        b ¦ Tolerable frequency [occ/year] ¦ 1e-5 ¦ 1e-4
        c ¦ Initiating cause ¦ Pump trips ¦ Valve fails
        d ¦ Cause frequency [occ/year] ¦ 0.2 ¦ 0.1
        e ¦ IPL mechanical [PFD] ¦ 0.01 ¦ 0.1"""
    )
    assert [scenario.required_rrf for scenario in results.scenarios] == pytest.approx([200, 100])


STACKED = """
    Hazardous event HE{0}: Header {0} bursts
    Safety function ¦ SIF-{0}
    Initiating cause ¦ Compressor trips
    Frequency (per year) ¦ {1}
    Protection layer PFD ¦ 0.1
"""


def test_forms_one_under_another_are_parted_where_their_labels_repeat():
    limit = "Target frequency (per year) ¦ 1e-4\n ¦"
    results = assess(lopa=STACKED.format(1, 0.5) + limit + STACKED.format(2, 0.1) + limit)
    assert {sif.id: 1 / sif.required_pfd for sif in results.sifs} == pytest.approx(
        {"SIF-1": 500, "SIF-2": 100}
    )


def test_a_form_that_names_two_sifs_is_given_to_neither():
    found = problems(lopa=STACKED.format(1, 0.5) + STACKED.format(2, 0.1) + "TMEL ¦ 1e-4")
    assert "2 SIFs" in str(found[0])


def test_a_loop_s_tag_above_each_table_names_its_sif():
    parts = (f"Z-{n} ¦ Feed stops on high level{SIL_ROWS.replace('-1', f'-{n}')}¦\n" for n in (21, 22))
    assert [(sif.id, len(sif.subsystems)) for sif in assess(calculation="".join(parts)).sifs] == [
        ("Z-21", 3),
        ("Z-22", 3),
    ]


def test_a_column_of_digits_names_the_classes_of_a_matrix_with_ranges():
    grid = GRID.format("L1 (<1e-3)", "L2 (<1e-2)", "L3 (>1e-2)", *[""] * 4)
    hazop = HAZOP.format("2", "") + "\n Valve sticks ¦ Spill ¦ 3 ¦ 1"
    assert [entry.risk for entry in assess(matrix=grid, hazop=hazop).hazop] == ["High", "Medium"]


def test_a_deviation_may_head_its_rows():
    part = "Node: {}. Separator\n Deviation: {}\n"
    part += " Causes ¦ Consequences ¦ Safeguards\n 1. Valve fails ¦ 1. Spill ¦ 1. Bund\n ¦\n"
    parts = ((1, "1. High level"), (1, "2. Low level"), (2, "1. High level"))
    entries = load(hazop="".join(part.format(*x) for x in parts)).hazop
    assert [(x.id, x.deviation) for x in entries] == [
        ("1.1.1", "High level"),
        ("1.2.1", "Low level"),
        ("2.1.1", "High level"),
    ]


def test_a_form_with_unknown_labels_is_asked_about():
    form = """
        Tolerable frequency ¦ ¦ 1e-5
        Aanleiding ¦ Valve closes ¦ 0.2
        Required RRF ¦ ¦ 200
        Safety function ¦ SIF-1
        Required SIL ¦ ¦ SIL 2"""
    results = assess(form=form, sifs="SIF ¦ Mode\n SIF-1 ¦ low")
    assert [x.sifs for x in results.findings if x.code == "unread-sheet"] == [("SIF-1",)]


def test_a_form_s_targets_may_follow_a_line_that_is_not_known():
    (sif,) = assess(
        form="""
        SIF No. ¦ SIF-24
        LOPA ref. ¦ LP-06
        Target SIL ¦ SIL 1 ¦ Required RRF ¦ 40
        Parameter ¦ Sensor ¦ Logic Solver ¦ Final Element
        Tag No. ¦ FZT-24A/B ¦ SIS-2 ¦ XZV-24
        Voting ¦ 2oo2 ¦ 1oo1 ¦ 1oo1
        λDU (FIT) ¦ 100 ¦ 10 ¦ 1000
        Proof test interval (months) ¦ 12 ¦ 12 ¦ 12"""
    ).sifs
    assert (sif.required_pfd, [part.role for part in sif.subsystems]) == (0.025, ["sensor", "logic", "final"])
