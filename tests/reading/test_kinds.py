"""Each kind of sheet that the reader must get right, in a small study with figures worked out by hand."""

import io
import json
import re
import zipfile

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Color, PatternFill
from pytest import approx

import riskflow
from riskflow.reading import recognition
from tests.benchmarks.site import site_tables
from tests.support.helpers import codes, faults, write
from tests.support.layouts import CLUTTER, book_of, save

HAZOP = """
    Deviation ¦ Cause ¦ Consequence ¦ Safeguards
    No flow ¦ Filter blinds ¦ Pump overheats ¦ Minimum flow line
    More flow ¦ Bypass left open ¦ Column floods ¦ Pressure drop alarm"""
SIL_HEADER = "SIF ¦ Subsystem ¦ Device ¦ Tag ¦ Voting ¦ λDU (FIT) ¦ TI (months) ¦ Beta ¦ Type ¦ SFF ¦ SC"
SIL = f"""{SIL_HEADER}
    SIF-7 ¦ Sensor ¦ Switch ¦ PS-70 ¦ 1oo1 ¦ 150 ¦ 12 ¦ ¦ A ¦ 92% ¦ 3
    SIF-7 ¦ Logic solver ¦ Relay ¦ PY-71 ¦ 1oo1 ¦ 50 ¦ 12 ¦ ¦ A ¦ 92% ¦ 3
    SIF-7 ¦ Final element ¦ Damper ¦ XV-72 ¦ 1oo1 ¦ 600 ¦ 12 ¦ ¦ A ¦ 92% ¦ 3"""
PFD = 800e-9 * 8760 / 2  # 3.5e-3, an RRF of 285
# 0.2 × 0.1 / 1e-4 needs an RRF of 200, which SIF-7 has.
LOPA = """
    Scenario ¦ Cause ¦ Frequency ¦ Alarm PFD ¦ Tolerable frequency ¦ SIF
    Duct fire ¦ Fan belt snaps ¦ 0.2 ¦ 0.1 ¦ 1e-4 ¦ SIF-7"""


@pytest.fixture
def read(tmp_path):
    """Assess a workbook, or sheets by name."""

    def assess(sheets, name="study.xlsx", hidden=()):
        save(tmp_path / name, sheets, hidden)
        return riskflow.assess(riskflow.load_study(tmp_path))

    return assess


def found(results, code):
    return [finding for finding in results.findings if finding.code == code]


def alarms(results):
    return [x for x in results.findings if x.level != "note"]


def frequencies(results):
    return [scenario.frequency_without_sif for scenario in results.scenarios]


def raised(text, mark, rest=""):
    return CellRichText([text, TextBlock(InlineFont(vertAlign="superscript"), mark), *filter(None, [rest])])


def test_the_study_that_the_others_vary(read):
    results = read({"LOPA": LOPA, "SIL": SIL})
    (sif,) = results.sifs
    assert (sif.pfd, sif.required_pfd, sif.verdict) == (approx(PFD, rel=0.01), approx(1 / 200), "pass")
    assert alarms(results) == []


# Sheets that are no study table


@pytest.mark.parametrize("name", ["own", "Sheet2"])
@pytest.mark.parametrize("kind", CLUTTER)
def test_an_ordinary_sheet_is_no_hazop_and_no_matrix(read, kind, name):
    results = read({"Node 1": HAZOP, kind if name == "own" else name: CLUTTER[kind]})
    assert (len(results.hazop), results.matrix, results.sifs) == (2, None, ())
    assert alarms(results) == []


def test_an_action_list_that_speaks_of_risk_is_not_called_a_matrix(tmp_path):
    actions = """
        Task ¦ Status ¦ Owner
        Reassess the likelihood of icing ¦ Open ¦ JK
        Rank the severity of a spill ¦ Closed ¦ LM
        Lag the vent line ¦ Open ¦ JK"""
    assert "matrix" not in " ".join(map(str, faults(save(tmp_path / "s.xlsx", {"Punch": actions}))))


def test_a_list_of_trips_is_no_hazop(read):
    trips = """
        Cause ¦ Effect
        PSHH-70 duct ¦ Close XV-72
        TSHH-73 oven ¦ Stop burner B-73
        FSLL-74 purge air ¦ Close XV-75"""
    results = read({"Sheet1": trips}, "cause and effect.xlsx")
    assert results.hazop == ()
    assert "unread-sheet" in codes(results)


def test_causes_and_effects_with_deviations_are_a_hazop(read):
    results = read({"Sheet1": HAZOP.replace("Consequence", "Effect")})
    assert [x.consequence for x in results.hazop] == ["Pump overheats", "Column floods"]
    assert alarms(results) == []


# HAZOP


def test_safeguards_between_bars(read):
    results = read({"HAZOP": HAZOP.replace("Minimum flow line", "Spillback|Motor thermistor")})
    assert [x.safeguards for x in results.hazop] == [
        ("Spillback", "Motor thermistor"),
        ("Pressure drop alarm",),
    ]


def test_a_row_for_each_category_is_one_entry(read):
    results = read(
        {
            "HAZOP": """
        Deviations ¦ Causes ¦ Consequences ¦ CAT ¦ S ¦ L ¦ Safeguards
        3.2. Less flow ¦ 3.2.1. Filter blinds ¦ 3.2.1.1. Seal fire ¦ SAF ¦ 3 ¦ 2 ¦ 1. Spillback
        ¦ ¦ ¦ ENV ¦ 1 ¦ 2 ¦ 2. Gas detector
        ¦ 3.2.2. Suction shut ¦ 3.2.2.1. Cavitation ¦ AST ¦ 2 ¦ 3 ¦ 1. Locked valve"""
        }
    )
    first, second = results.hazop
    assert (first.id, second.id) == ("3.2.1", "3.2.2")
    assert first.severities == {"safety": "3", "environment": "1"}
    assert (len(first.safeguards), len(second.safeguards)) == (2, 1)


@pytest.mark.parametrize(("cause", "warnings"), [("", 1), ("Hose chafes", 0)])
def test_a_cause_is_not_carried_to_another_hazard(read, cause, warnings):
    results = read(
        {
            "HAZID": f"""
        Hazard ¦ Top event ¦ Threats ¦ Consequences ¦ Barriers
        Chlorine ¦ Leak ¦ Gasket fails ¦ Gassing ¦ Scrubber
        Hydraulic oil ¦ Spray ¦ {cause} ¦ Eye injury ¦ Sleeve"""
        }
    )
    assert [x.cause for x in results.hazop] == ["Gasket fails", cause]
    assert len(found(results, "incomplete-entry")) == warnings


@pytest.mark.parametrize("columns", [None, "Header ¦ Column\nS ¦ Residual severity\nL ¦ Residual likelihood"])
def test_bare_ranks_after_the_safeguards_are_residual(read, columns):
    hazop = """
        Deviation ¦ Cause ¦ Consequence ¦ S before safeguards ¦ L before safeguards ¦ Safeguards ¦ S ¦ L
        No flow ¦ Filter blinds ¦ Seal fire ¦ 5 ¦ 4 ¦ Spillback ¦ 3 ¦ 1"""
    results = read({"HAZOP": hazop} | ({"Columns": columns} if columns else {}))
    (x,) = results.hazop
    assert (x.severity, x.likelihood, x.residual.severity, x.residual.likelihood) == ("5", "4", "3", "1")
    assert results.reading.questions == ()


def test_a_columns_row_is_obeyed_against_the_usual_meaning(read):
    columns = "Header ¦ Column\nCause ¦ Consequence\nConsequence ¦ Cause"
    assert read({"HAZOP": HAZOP, "Columns": columns}).hazop[0].cause == "Pump overheats"


def test_ranks_after_a_recommendation_are_no_part_of_it(read):
    results = read(
        {
            "HAZOP": """
        Deviation ¦ Cause ¦ Consequence ¦ Recommendations ¦ S after recommendation ¦ L after recommendation
        No flow ¦ Filter blinds ¦ Seal fire ¦ Add a spare filter ¦ 3 ¦ 1"""
        }
    )
    assert results.hazop[0].recommendation == "Add a spare filter"


@pytest.mark.parametrize(("start", "notes"), [(1, 1), (3, 0)])
def test_numbers_that_start_again_on_each_sheet(read, start, notes):
    def node(name, n):
        return f"""No. ¦ Deviation ¦ Cause ¦ Consequence
            {n} ¦ No flow ¦ {name} inlet shut ¦ Trip
            {n + 1} ¦ More flow ¦ {name} bypass open ¦ Carry-over"""

    results = read({"Scrubber": node("Scrubber", 1), "Stripper": node("Stripper", start)})
    assert len({x.id for x in results.hazop}) == 4
    assert len(found(results, "restarted-ids")) == notes


@pytest.mark.parametrize(("text", "node"), [("See items 1 and 4", "START-UP"), ("SHUTDOWN", "SHUTDOWN")])
@pytest.mark.parametrize("merged", [(), ("A2:E2", "A4:E4")])
def test_a_cross_reference_is_no_node(read, text, node, merged):
    rows = f"""
        No. ¦ Deviation ¦ Cause ¦ Consequence ¦ Safeguards
        START-UP
        1 ¦ No flow ¦ Filter blinds ¦ Seal fire ¦ Spillback
        {text}
        2 ¦ More flow ¦ Bypass open ¦ Flooding ¦ Alarm"""
    book = book_of({"Sheet1": rows})
    for banner in merged:
        book["Sheet1"].merge_cells(banner)
    assert [x.node for x in read(book).hazop] == ["START-UP", node]


def test_prevention_and_mitigation_are_both_safeguards(read):
    (x,) = read(
        {
            "Sheet1": """
        Possible causes ¦ Preventive measures ¦ Consequences ¦ Mitigating measures ¦ Likelihood level
        Hose chafes ¦ Sleeve ¦ Oil spray ¦ Face shield ¦ B"""
        }
    ).hazop
    assert (x.safeguards, x.likelihood) == (("Sleeve", "Face shield"), "B")


def test_hazop_rows_that_differ_in_an_unknown_column_stay_apart(read):
    results = read(
        {
            "HAZOP": """
        Deviation ¦ Bay ¦ Cause ¦ Consequence ¦ Safeguards
        No flow ¦ North ¦ Filter blinds ¦ Seal fire ¦
        No flow ¦ South ¦ Filter blinds ¦ Seal fire ¦ Spillback"""
        }
    )
    assert [x.safeguards for x in results.hazop] == [(), ("Spillback",)]


@pytest.mark.parametrize(
    "header",
    [
        "Desviaciones ¦ Causas ¦ Consecuencia ¦ Salvaguardas ¦ Recomendaciones",
        "Desvio ¦ Causas possíveis ¦ Consequências ¦ Salvaguardas existentes ¦ Recomendações",
    ],
)
def test_a_hazop_in_spanish_or_portuguese(read, header):
    (x,) = read({"Hoja1": f"{header}\nuno ¦ dos ¦ tres ¦ cuatro ¦ cinco"}).hazop
    assert (x.deviation, x.cause, x.consequence) == ("uno", "dos", "tres")
    assert (x.safeguards, x.recommendation) == (("cuatro",), "cinco")


@pytest.mark.parametrize(("likelihood", "subjects"), [("L3", ["H7"]), ("L1", [])])
def test_a_matrix_with_theme_colours(read, likelihood, subjects):
    book = book_of(
        {
            "Risk matrix": """
            Severity \\ Likelihood ¦ L1 ¦ L2 ¦ L3
            S1 ¦ P ¦ P ¦ Q
            S2 ¦ P ¦ Q ¦ R
            S3 ¦ Q ¦ R ¦ R""",
            "HAZOP": f"""
            ID ¦ Deviation ¦ Cause ¦ Consequence ¦ Severity ¦ Likelihood
            H7 ¦ No flow ¦ Filter blinds ¦ Seal fire ¦ S2 ¦ {likelihood}""",
        }
    )
    colours = {"P": Color(theme=6), "Q": Color("FFFFFF00"), "R": Color("FFFF0000")}  # the theme's green
    for row in book["Risk matrix"]["B2:D4"]:
        for cell in row:
            cell.fill = PatternFill("solid", fgColor=colours[cell.value])
    results = read(book)
    assert results.matrix.regions == {"P": "acceptable", "Q": "alarp", "R": "unacceptable"}
    assert [x.subject for x in found(results, "no-lopa")] == subjects


# FMEA


def test_an_amdec_with_scores_before_and_after(read):
    (x,) = read(
        {
            "Feuil1": """
        ¦ ¦ ¦ Criticité ¦ ¦ ¦ ¦ ¦ Nouvelle criticité
        Composant ¦ Mode de défaillance ¦ Effets ¦ G ¦ F ¦ D ¦ C ¦ Actions ¦ G ¦ F ¦ D ¦ C
        Pompe ¦ Fuite ¦ Flaque ¦ 4 ¦ 3 ¦ 2 ¦ 24 ¦ Double garniture ¦ 4 ¦ 1 ¦ 2 ¦ 8"""
        }
    ).fmea
    assert (x.severity, x.occurrence, x.rpn, x.rpn_after) == ("4", 3, 4 * 3 * 2, 4 * 1 * 2)


def test_an_fmea_in_portuguese(read):
    results = read(
        {
            "Plan1": """
        Componente ¦ Modos de falha ¦ Efeitos ¦ Severidade ¦ Ocorrência ¦ Detecção
        Bomba ¦ Vazamento ¦ Poça ¦ 6 ¦ 5 ¦ 3
        Filtro ¦ Entupido ¦ Parada ¦ 2 ¦ 7 ¦ 4"""
        }
    )
    assert [x.rpn for x in results.fmea] == [6 * 5 * 3, 2 * 7 * 4]


def test_rows_with_only_a_helper_value_are_no_failure_modes(read):
    results = read(
        {
            "FMEA": """
        Component ¦ Failure mode ¦ Effect ¦ Severity ¦ Sort key
        Pump ¦ Leaks ¦ Puddle ¦ 3 ¦ 31
        Filter ¦ Blinds ¦ Stoppage ¦ 2 ¦ 22
        ¦ ¦ ¦ ¦ 0
        ¦ ¦ ¦ ¦ 0"""
        }
    )
    assert [x.mode for x in results.fmea] == ["Leaks", "Blinds"]


@pytest.mark.parametrize(
    ("cells", "are_figures"), [(("D", "A"), False), ((4, 1), False), ((0.02, 0.001), True)]
)
def test_a_probability_may_be_a_class(read, cells, are_figures):
    results = read(
        {
            "FMEA": f"""
        Subsystem ¦ Failure mode ¦ Effects ¦ Probability ¦ Severity
        Pump ¦ Leaks ¦ Puddle ¦ {cells[0]} ¦ 3
        Filter ¦ Blinds ¦ Stoppage ¦ {cells[1]} ¦ 2"""
        }
    )
    assert [(x.component, x.figure is not None) for x in results.fmea] == [
        ("Pump", are_figures),
        ("Filter", are_figures),
    ]


def test_a_key_beside_a_table_is_not_its_header(read):
    results = read(
        {
            "FMEA": """
        Item ¦ Failure mode ¦ Effect ¦ S ¦ O ¦ D
        Pump ¦ Leaks ¦ Puddle ¦ 3 ¦ 4 ¦ 5 ¦ ¦ Key
        Filter ¦ Blinds ¦ Stoppage ¦ 2 ¦ 6 ¦ 1 ¦ ¦ Severity (S) ¦ Occurrence (O) ¦ Detection (D) ¦ RPN
        Motor ¦ Stalls ¦ Stoppage ¦ 2 ¦ 2 ¦ 2 ¦ ¦ 1 to 10 ¦ 1 to 10 ¦ 1 to 10 ¦ S x O x D"""
        }
    )
    assert [x.rpn for x in results.fmea] == [60, 12, 8]


def test_both_effects_of_a_failure_mode_are_kept(read):
    (x,) = read(
        {
            "Sheet1": """
        Equipment ¦ Failure modes ¦ Local effects ¦ End effect ¦ Detection method
        Pump ¦ Leaks ¦ Puddle ¦ Pool fire ¦ Sump alarm"""
        }
    ).fmea
    assert "Puddle" in x.effect and "Pool fire" in x.effect
    assert "Sump alarm" in (x.detection, *x.safeguards)


# LOPA


def test_the_worksheet_of_iec_61511(read):
    header = (
        "Impact event description ¦ TMEL ¦ Initiating cause ¦ Initiation likelihood ¦ General process design"
        " ¦ BPCS ¦ Alarms, etc. ¦ Additional mitigation, restricted access ¦ Intermediate event likelihood"
        " ¦ SIF integrity level ¦ Mitigated event likelihood"
    )
    results = read(
        {
            "Sheet1": f"""{header}
        Oven explodes ¦ 1e-5 ¦ Purge skipped ¦ 0.3 ¦ 1 ¦ 0.1 ¦ 1 ¦ 0.2 ¦ 6e-3 ¦ 1e-3 ¦ 6e-6
        Oven explodes ¦ 1e-5 ¦ Flame lost ¦ 0.1 ¦ 1 ¦ 1 ¦ 0.1 ¦ 0.2 ¦ 2e-3 ¦ 1e-3 ¦ 2e-6"""
        }
    )
    (x,) = results.scenarios
    assert (x.frequency_without_sif, x.required_rrf, x.required_sil) == (approx(8e-3), approx(800), 2)
    assert results.reading.questions == ()
    assert "own-result-differs" not in codes(results)


@pytest.mark.parametrize("cells", [(0.01, 1, 0.1), (2, 0, 1)])
def test_credits_may_be_pfds_or_orders_of_magnitude(read, cells):
    results = read(
        {
            "LOPA": f"""
        Scenario ¦ Cause ¦ Frequency ¦ IPL ¦ IPL credits ¦ Total ¦ TMEL
        A ¦ Purge skipped ¦ 0.3 ¦ Blast panel ¦ {cells[0]} ¦ 0.003 ¦ 1e-4
        B ¦ Flame lost ¦ 0.05 ¦ Patrol ¦ {cells[1]} ¦ 0.05 ¦ 1e-4
        C ¦ Belt snaps ¦ 0.2 ¦ Alarm ¦ {cells[2]} ¦ 0.02 ¦ 1e-4"""
        }
    )
    assert frequencies(results) == approx([0.003, 0.05, 0.02])


def test_a_counter_of_layers_is_no_layer(read):
    results = read(
        {
            "LOPA": """
        Scenario ¦ Cause ¦ Frequency ¦ IPL # ¦ IPL ¦ PFD ¦ TMEL
        A ¦ Purge skipped ¦ 0.3 ¦ 1 ¦ Blast panel ¦ 0.01 ¦ 1e-5
        A ¦ Purge skipped ¦ 0.3 ¦ 2 ¦ Gas alarm ¦ 0.1 ¦ 1e-5
        B ¦ Flame lost ¦ 0.05 ¦ 1 ¦ Gas alarm ¦ 0.1 ¦ 1e-5"""
        }
    )
    assert frequencies(results) == approx([0.3 * 0.01 * 0.1, 0.05 * 0.1])


def test_layers_are_known_by_their_contents(tmp_path, read):
    layers = """
        Scenario ID ¦ IPL type ¦ IPL description ¦ PFD
        A ¦ Alarm ¦ Gas alarm ¦ 0.1
        A ¦ Physical protection ¦ Blast wall ¦ 0.01"""
    (problem,) = faults(save(tmp_path / "lopa.xlsx", {"LOPA": layers}))
    assert "no LOPA table" in problem.message
    results = read({"Sheet1": "Scenario ¦ Cause ¦ Frequency ¦ TMEL\nA ¦ Purge skipped ¦ 0.3 ¦ 1e-5"})
    assert frequencies(results) == approx([3e-4])
    assert [x.kind for x in results.scenarios[0].causes[0].layers] == ["alarm", "passive"]


def test_figures_in_brackets(read):
    results = read(
        {
            "LOPA": """
        SIF ¦ Scenario ¦ Initiating event (IEF /yr) ¦ Consequence (TMEL /yr) ¦ IPLs (PFD) ¦ Conditional modifiers
        SIF-7 ¦ Duct fire ¦ Belt snaps (0.3) ¦ Burns (1e-4) ¦ Alarm (20 min) (0.1) ¦ Ignition (0.5); Presence (0.2)
        SIF-8 ¦ Oven bursts ¦ Purge skipped (0.05) ¦ Death (1e-6) ¦ Blast panel (0.01) ¦ Presence (0.4)"""
        }
    )
    assert {x.sif: x.required_rrf for x in results.scenarios} == approx({"SIF-7": 30, "SIF-8": 200})


@pytest.mark.parametrize(("frequency", "verdict"), [(0.8, "fail"), (0.4, "pass")])
def test_a_form_sets_the_requirement(read, frequency, verdict):
    form = f"""
        Scenario number: 12 ¦ Scenario title: Duct fire
        ¦ Description ¦ Probability ¦ Frequency (per year)
        Consequence ¦ Burns
        Risk tolerance criteria ¦ ¦ ¦ 1e-4
        Initiating event ¦ Fan belt snaps ¦ ¦ {frequency}
        Conditional modifiers ¦ Probability of ignition ¦ 0.5
        Independent protection layers ¦ Smoke alarm ¦ 0.1
        SIF ¦ SIF-7"""
    (sif,) = read({"12": form, "SIL": SIL, "SIFs": "SIF ¦ Target SIL\nSIF-7 ¦ 2"}).sifs
    assert (sif.required_pfd, sif.verdict) == (approx(1e-4 / (frequency * 0.5 * 0.1)), verdict)


@pytest.mark.parametrize(("line", "expected"), [("East", 0.3 * 0.01 + 0.3 * 0.1), ("West", 0.3 * 0.01 * 0.1)])
def test_lopa_rows_that_differ_in_an_unknown_column_are_two_causes(read, line, expected):
    results = read(
        {
            "LOPA": f"""
        Scenario ¦ Oven ¦ Cause ¦ Frequency ¦ IPL ¦ PFD ¦ TMEL
        A ¦ West ¦ Purge skipped ¦ 0.3 ¦ Blast panel ¦ 0.01 ¦ 1e-5
        A ¦ {line} ¦ Purge skipped ¦ 0.3 ¦ Gas alarm ¦ 0.1 ¦ 1e-5"""
        }
    )
    assert frequencies(results) == approx([expected])


@pytest.mark.parametrize(("frequency", "tolerable"), [(0.2, False), (0.1, True)])
def test_a_scenario_with_two_sifs_is_judged_on_its_total(read, frequency, tolerable):
    """Either cause alone is tolerable."""
    second = SIL.removeprefix(SIL_HEADER).replace("-7", "-8")
    results = read(
        {
            "SIL": SIL + second,
            "LOPA": f"""
        Scenario ¦ Cause ¦ Frequency ¦ Alarm PFD ¦ Tolerable frequency ¦ SIF
        Duct fire ¦ Fan belt snaps ¦ {frequency} ¦ 0.1 ¦ 1e-4 ¦ SIF-7
        Duct fire ¦ Filter clogs ¦ {frequency} ¦ 0.1 ¦ 1e-4 ¦ SIF-8""",
        }
    )
    (x,) = results.scenarios
    assert (x.frequency_with_sif, x.tolerable) == (approx(2 * frequency * 0.1 * PFD, rel=0.01), tolerable)
    assert [sif.verdict == "pass" for sif in results.sifs] == [tolerable] * 2


def test_an_open_pha_file(tmp_path):
    def cause(name, frequency, safeguards, modifier):
        consequence = {
            "ID": f"q-{name}",
            "Consequence": "Duct fire",
            "Lopa_Required": "true",
            "Tmel": "1E-5",
            "Safeguard_IDs": [{"ID": x} for x in safeguards],
            "Conditional_Modifiers": [{"ID": "m", "CM_Description": "Ignition", "CM_Probability": modifier}],
        }
        return {"ID": name, "Cause": name, "Frequency": frequency, "Consequences": [consequence]}

    causes = [cause("Belt snaps", "0.3", ["a", "b"], "0.2"), cause("Filter clogs", "5E-2", ["b"], "1")]
    study = {
        "Settings": {"Ds_Rev": 39, "Analysis_Mode": "CauseConsequence", "Lopa_Mode": "Explicit"},
        "Nodes": [
            {
                "ID": "n",
                "Node_Description": "Oven",
                "Deviations": [{"ID": "d", "Deviation": "No flow", "Causes": causes}],
            }
        ],
        "Safeguards": [
            {"ID": "a", "Safeguard": "Smoke alarm", "Is_Ipl": "true", "Pfd": "0.1"},
            {"ID": "b", "Safeguard": "Weekly cleaning", "Is_Ipl": "false", "Pfd": "0.1"},
        ],
    }
    (tmp_path / "oven.opha").write_text(json.dumps(study), encoding="utf-8")
    results = riskflow.assess(riskflow.load_study(tmp_path))
    assert [x.safeguards for x in results.hazop] == [("Smoke alarm", "Weekly cleaning"), ("Weekly cleaning",)]
    assert frequencies(results) == approx([0.3 * 0.1 * 0.2, 0.05])


# SIL


def one_of_two(fit, hours, beta):
    return ((1 - beta) * fit * 1e-9 * hours) ** 2 / 3 + beta * fit * 1e-9 * hours / 2


def test_devices_of_one_channel_keep_their_own_coverage(read):
    def pfd(actuator, valve):
        (sif,) = read(
            {
                "Study": "Key ¦ Value\nMission time ¦ 10 years",
                "SIL": f"""
            SIF ¦ Subsystem ¦ Device ¦ Tag ¦ Voting ¦ λDU (FIT) ¦ TI (months) ¦ Beta ¦ PTC (%)
            SIF-7 ¦ Final element ¦ Actuator ¦ XY-7A/B ¦ 1oo2 ¦ 300 ¦ 12 ¦ 10% ¦ {actuator}
            SIF-7 ¦ Final element ¦ Valve ¦ XV-7A/B ¦ 1oo2 ¦ 500 ¦ 12 ¦ 10% ¦ {valve}""",
            }
        ).sifs
        assert [x.voting for x in sif.subsystems] == ["1oo2"]
        return sif.pfd

    # 100 FIT are never found. A channel's probability is a + b, where a starts again each year.
    a, b = 700e-9 * 8760, 100e-9 * 87600
    squared = a**2 / 3 + b**2 / 3 + 2 * a * b * (1 / 4 + 1 / 120)
    assert pfd(100, 80) == approx(0.9**2 * squared + 0.1 * (a + b) / 2, rel=0.01)
    assert pfd(100, 100) == approx(one_of_two(800, 8760, 0.1), rel=0.01)


@pytest.mark.parametrize(
    ("group", "expected"),
    [("Air", 2 * one_of_two(2000, 17520, 0.05)), ("Fuel", one_of_two(4000, 17520, 0.05))],
)
def test_groups_are_in_series(read, group, expected):
    (sif,) = read(
        {
            "SIL": f"""
        SIF ¦ Subsystem ¦ Group ¦ Device ¦ Voting ¦ λDU (FIT) ¦ TI (months) ¦ Beta
        SIF-7 ¦ Final element ¦ Fuel ¦ Damper ¦ 1oo2 ¦ 2000 ¦ 24 ¦ 5%
        SIF-7 ¦ Final element ¦ {group} ¦ Drive ¦ 1oo2 ¦ 2000 ¦ 24 ¦ 5%"""
        }
    ).sifs
    assert sif.pfd == approx(expected, rel=0.04)  # the formula is of first order


def test_make_and_model_names_the_device(read):
    second = SIL.removeprefix(SIL_HEADER).replace("SIF-7", "SIF-8")
    results = read({"SIL": (SIL + second).replace("Device", "Make / Model")})
    assert sorted(x.id for x in results.devices) == ["Damper", "Relay", "Switch"]
    assert "conflicting-tag" not in codes(results)


@pytest.mark.parametrize(("voting", "findings"), [("1oo2", 1), ("1oo1", 0)])
def test_a_register_is_compared_with_the_calculation(read, voting, findings):
    register = f"SIF ¦ Description ¦ Voting ¦ Target SIL\nSIF-7 ¦ Duct pressure high ¦ {voting} ¦ 2"
    results = read({"Index": register, "SIL": SIL})
    assert results.sifs[0].pfd == approx(PFD, rel=0.01)
    assert len(found(results, "register-differs")) == findings


def test_a_register_alone(read):
    results = read(
        {
            "Sheet1": """
        SIF ¦ Function ¦ Initiators ¦ Voting ¦ Final elements ¦ SIL ¦ Proof test
        SIF-7 ¦ Duct pressure high ¦ PS-70 ¦ 1oo1 ¦ XV-72 ¦ SIL 1 ¦ 6 months
        SIF-8 ¦ Flame lost ¦ BS-80A/B ¦ 1oo2 ¦ XV-82 ¦ SIL 3 ¦ 12 months"""
        }
    )
    assert [(x.required_sil, x.verdict) for x in results.sifs] == [(1, "incomplete"), (3, "incomplete")]


def test_a_row_without_data_stops_only_its_own_sif(read):
    second = SIL.removeprefix(SIL_HEADER).replace("-7", "-8").replace("Relay", "Timer")
    second = second.replace("1oo1 ¦ 50 ¦", "¦ ¦")
    whole, lacking = read({"SIL": SIL + second, "SIFs": "SIF ¦ Target SIL\nSIF-7 ¦ 2\nSIF-8 ¦ 2"}).sifs
    assert (whole.verdict, lacking.verdict) == ("pass", "incomplete")
    assert [x.pfd for x in lacking.subsystems] == [approx(6.57e-4, rel=0.01), None, approx(2.63e-3, rel=0.01)]


def test_stated_group_figures_side_by_side(read):
    results = read(
        {
            "Sheet1": """
        SIF ¦ Sensor ¦ ¦ ¦ Logic solver ¦ ¦ Final element ¦ ¦ ¦ Total PFD
        ¦ Tag ¦ Voting ¦ PFDavg ¦ Voting ¦ PFDavg ¦ Tag ¦ Voting ¦ PFDavg
        SIF-7 ¦ PT-7 ¦ 2oo3 ¦ 3e-5 ¦ 1oo2 ¦ 2e-5 ¦ XV-7 ¦ 1oo2 ¦ 4e-4 ¦ 4.5e-4
        SIF-8 ¦ TT-8 ¦ 1oo1 ¦ 7e-4 ¦ 1oo2 ¦ 2e-5 ¦ XV-8 ¦ 1oo1 ¦ 3e-3 ¦ 3.72e-3"""
        }
    )
    assert [x.pfd for x in results.sifs] == approx([4.5e-4, 3.72e-3], rel=1e-3)
    assert "own-result-differs" not in codes(results)


@pytest.mark.parametrize("voting", ["2oo24", "4oo64"])
def test_a_large_vote_comes_down_to_its_common_cause(read, voting):
    (sif,) = read(
        {
            "SIL": f"""{SIL_HEADER}
        SIF-7 ¦ Sensor ¦ Thermocouple ¦ TE-7 ¦ {voting} ¦ 400 ¦ 12 ¦ 5% ¦ A ¦ 92% ¦ 3"""
        }
    ).sifs
    assert sif.pfd == approx(0.05 * 400e-9 * 4380, rel=0.01)


# What Excel shows


def with_cell(sheet, cell, value, number_format="General"):
    book = book_of({"LOPA": LOPA, "SIL": SIL})
    book[sheet][cell] = value
    book[sheet][cell].number_format = number_format
    return book


@pytest.mark.parametrize(
    ("value", "number_format", "expected"),
    [
        (50000, '"1 in "#,##0', 2e-5),
        (raised("1 in 10", "6", " years"), "General", 1e-6),
        (raised("3 × 10", "-5"), "General", 3e-5),
        ("1 in 106 years", "General", 1 / 106),
    ],
    ids=["prefix", "raised", "power", "plain"],
)
def test_a_tolerable_frequency_as_it_is_shown(read, value, number_format, expected):
    results = read(with_cell("LOPA", "E2", value, number_format))
    assert results.scenarios[0].tolerable_frequency == approx(expected)
    assert results.sifs[0].verdict == ("pass" if expected > 0.02 * PFD else "fail")


def test_a_footnote_mark_is_no_digit(read):
    assert read(with_cell("SIL", "F4", raised("600", "2"))).sifs[0].pfd == approx(PFD, rel=0.01)


def test_a_raised_power_in_a_header(read):
    results = read(with_cell("SIL", "F1", raised("λDU (per 10", "9", " h)")))
    assert results.sifs[0].pfd == approx(PFD, rel=0.01)


@pytest.mark.parametrize(("cell", "rrf", "verdict"), [(raised("10", "4"), 1e4, "fail"), (104, 104, "pass")])
def test_a_raised_power_in_a_target(read, cell, rrf, verdict):
    (sif,) = read({"SIL": SIL, "SIFs": [["SIF", "Target RRF"], ["SIF-7", cell]]}).sifs
    assert (sif.required_pfd, sif.verdict) == (approx(1 / rrf), verdict)


@pytest.mark.parametrize(("vendor", "verdict"), [(None, "incomplete"), (600, "pass")])
def test_a_filled_down_reference_to_an_empty_cell_is_no_zero(tmp_path, vendor, verdict):
    book = book_of({"SIL": SIL, "LOPA": LOPA})
    for row, value in enumerate(["Vendor figure", 150, 50, vendor], 1):
        book["SIL"].cell(row, 12, value)
    book.save(plain := io.BytesIO())
    # openpyxl writes neither a shared formula nor its result.
    cells = {
        "F2": '<f t="shared" ref="F2:F4" si="0">L2</f><v>150</v>',
        "F3": '<f t="shared" si="0"/><v>50</v>',
        "F4": f'<f t="shared" si="0"/><v>{vendor or 0}</v>',
    }
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(tmp_path / "s.xlsx", "w") as target:
        for name in source.namelist():
            text = source.read(name).decode()
            for cell, content in cells.items() if name.endswith("sheet1.xml") else ():
                text, count = re.subn(f'<c r="{cell}".*?</c>', f'<c r="{cell}">{content}</c>', text)
                assert count == 1
            target.writestr(name, text)
    assert riskflow.assess(riskflow.load_study(tmp_path)).sifs[0].verdict == verdict


# Fault trees


@pytest.mark.parametrize("table", ["Events", ""])
def test_a_columns_row_with_or_without_its_table(read, table):
    results = read(
        {
            "Gates": "Gate ¦ Type ¦ Inputs\nTop ¦ AND ¦ pump, spare",
            "Events": "Event ¦ chance_x\npump ¦ 0.3\nspare ¦ 0.05",
            "Columns": f"Table ¦ Header ¦ Column\n{table} ¦ chance_x ¦ Probability",
        }
    )
    assert results.trees[0].probability == approx(0.3 * 0.05)


@pytest.mark.parametrize(("inputs", "name"), [("both power", "power"), ("both, site power", "site power")])
def test_gate_inputs_between_spaces(read, inputs, name):
    results = read(
        {
            "Gates": f"Gate ¦ Type ¦ Children\nTop ¦ OR ¦ {inputs}\nboth ¦ AND ¦ pump spare",
            "Events": f"Event ¦ Probability\npump ¦ 0.3\nspare ¦ 0.05\n{name} ¦ 0.01",
        }
    )
    assert results.trees[0].probability == approx(1 - (1 - 0.3 * 0.05) * 0.99)


@pytest.mark.parametrize("has_event_tree", [True, False])
def test_an_open_psa_file_with_an_event_tree(tmp_path, has_event_tree):
    event_tree = """<define-event-tree name="Fire"><define-sequence name="Out"/>
        <initial-state><sequence name="Out"/></initial-state></define-event-tree>"""
    (
        tmp_path / "m.xml"
    ).write_text(f"""<opsa-mef>{event_tree * has_event_tree}<define-fault-tree name="Water">
        <define-gate name="Dry"><or><basic-event name="Tank"/><basic-event name="Main"/></or></define-gate>
        <define-basic-event name="Tank"><float value="0.3"/></define-basic-event>
        <define-basic-event name="Main"><float value="0.05"/></define-basic-event>
        </define-fault-tree></opsa-mef>""")
    results = riskflow.assess(riskflow.load_study(tmp_path))
    assert results.trees[0].probability == approx(1 - 0.7 * 0.95)
    assert ("event-tree-left-out" in codes(results)) == has_event_tree


# Sheets and files that may not hold

STRICT = LOPA.replace("1e-4", "1e-5")  # an RRF of 2,000, which SIF-7 lacks
WALL = "Scenario ¦ Layer ¦ Kind ¦ PFD\nDuct fire ¦ Fire wall ¦ passive ¦ 0.01"


@pytest.mark.parametrize("name", ["Layers", "Layers (old)"])
def test_a_hidden_sheet_gives_no_credit(read, name):
    results = read({"LOPA": STRICT, "SIL": SIL, name: WALL}, hidden=[name])
    assert (frequencies(results), results.sifs[0].verdict) == (approx([0.02]), "fail")


def test_the_same_sheet_in_sight_gives_credit(read):
    results = read({"LOPA": STRICT, "SIL": SIL, "Layers": WALL})
    assert (frequencies(results), results.sifs[0].verdict) == (approx([2e-4]), "pass")
    assert alarms(results) == []


@pytest.mark.parametrize(
    "names", [("LOPA rev 1", "LOPA rev 2"), ("Oven", "Oven - Copy"), ("Oven", "Oven (2)")]
)
def test_two_revisions_are_a_question(tmp_path, names):
    save(tmp_path / f"{names[0]}.xlsx", {"LOPA": LOPA})
    (problem,) = faults(save(tmp_path / f"{names[1]}.xlsx", {"LOPA": STRICT}))
    assert all(f"{name}.xlsx" in str(problem) for name in names)
    assert len(problem.choices) >= 2


def test_two_units_are_no_revisions(tmp_path, read):
    save(tmp_path / "LOPA unit 1.xlsx", {"LOPA": LOPA})
    other = LOPA.replace("Duct fire", "Dust cloud").replace("Fan belt snaps", "Bag splits")
    results = read({"LOPA": other.replace("SIF-7", "SIF-8")}, "LOPA unit 2.xlsx")
    assert (frequencies(results), results.reading.questions) == (approx([0.02, 0.02]), ())


@pytest.mark.parametrize(("place", "verdict"), [("Annex/more.xlsx", "incomplete"), ("more.xlsx", "fail")])
def test_a_cause_in_a_subfolder_keeps_its_sif_from_passing(tmp_path, read, place, verdict):
    save(tmp_path / place, {"LOPA": LOPA.replace("Fan belt snaps", "Filter clogs")})
    results = read({"LOPA": LOPA, "SIL": SIL})
    assert results.sifs[0].verdict == verdict
    assert ("unread-sheet" in codes(results)) == ("/" in place)


def test_a_long_named_table_is_not_searched_for_forms_and_reads_the_same(tmp_path, monkeypatch):
    study, searched, search = write(tmp_path, **site_tables(0.25)), [], recognition.sif_forms
    monkeypatch.setattr(recognition, "sif_forms", lambda x, y: searched.append(x.name) or search(x, y))
    quick = riskflow.load_study(study)
    assert "SIFs" not in searched
    monkeypatch.setattr(recognition, "_LONG_TABLE", 10**6)
    slow = riskflow.load_study(study)
    assert ("SIFs" in searched, slow.sifs, slow.reading) == (True, quick.sifs, quick.reading)
