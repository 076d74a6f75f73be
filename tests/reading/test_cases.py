"""The reference cases, each with its stated result. The cases themselves are under RISKFLOW_REFERENCE."""

import shutil

import pytest
from pypdf import PdfReader
from pytest import approx

import riskflow
from tests.support.helpers import codes, command, write
from tests.support.reference_cases import assessed, folder

CASES = {}


def case(*names):
    def register(check):
        CASES.update(dict.fromkeys(names, check))
        return check

    return register


def refused(path):
    with pytest.raises(riskflow.StudyError) as caught:
        riskflow.load_study(path)
    return caught.value


def found(results, code):
    return [finding for finding in results.findings if finding.code == code]


def frequencies(results):
    return {scenario.id: scenario.frequency_without_sif for scenario in results.scenarios}


def only_sif(path):
    (sif,) = assessed(path).sifs
    return sif


def five(entries):
    assert len(entries) == 5
    return entries


# Sheets that are no study table


@case("action-list-as-risk-matrix")
def action_lists(path):
    error = refused(path)
    assert all("matrix" not in x.message + x.remedy for x in error.problems)
    assert [(x.taken_for, x.tables) for x in error.reading.sheets] == [("an action list", ())] * 2


@case("ce-list-as-hazop", "ce-matrix-as-risk-matrix")
def trips(path):
    results = assessed(path)
    assert (results.hazop, results.matrix) == ((), None)
    assert "unread-sheet" in codes(results)


@case("demand-log")
def demand_log(path):
    assert assessed(path).hazop == ()
    assert assessed(path).reading.questions == ()


# HAZOP


@case("bar-separated-safeguards")
def bars(path):
    assert [(x.id, len(x.safeguards)) for x in assessed(path).hazop] == [(f"W-{n}", 2) for n in range(1, 6)]


@case("category-rows")
def category_rows(path):
    (entry,) = assessed(path).hazop
    assert (entry.id, len(entry.safeguards)) == ("1.1.1", 2)
    assert sorted(entry.severities.values()) == ["2", "4", "4"]


@case("cause-carried-across-hazard")
def empty_cause(path):
    results = assessed(path)
    assert [bool(x.cause) for x in results.hazop] == [True, True, False, True, True]
    assert [x.level for x in found(results, "incomplete-entry")] == ["warning"]


@case("ranks-before-and-bare", "columns-table-not-obeyed")
def ranks(path):
    first = five(assessed(path).hazop)[0]
    assert (first.severity, first.likelihood) == ("4", "3")
    assert (first.residual.severity, first.residual.likelihood) == ("4", "2")
    assert assessed(path).reading.questions == ()


@case("ranks-joined-to-recommendation")
def recommendation(path):
    assert five(assessed(path).hazop)[0].recommendation == "Fit a trip"


@case("ids-repeat-across-sheets")
def repeated_ids(path):
    entries = assessed(path).hazop
    assert len(entries) == len({entry.id for entry in entries}) == 9


@case("note-row-as-node")
def note_row(path):
    entries = five(assessed(path).hazop)
    assert {entry.node for entry in entries} == {"NORMAL RUNNING"}
    assert "Fit a trip" in entries[0].recommendation


@case("plain-synonyms-hazid")
def hazid(path):
    first = five(assessed(path).hazop)[0]
    assert (first.safeguards, first.likelihood) == (("Drum cradle", "Foam"), "C")


@case("rows-merged-hazop")
def hazop_rows(path):
    assert [x.safeguards for x in five(assessed(path).hazop)[:2]] == [(), ("Flow alarm FAL-12",)]


@case("spanish-hazop")
def spanish(path):
    first = five(assessed(path).hazop)[0]
    assert (first.cause, first.safeguards) == ("Válvula atascada", ("Alarma de nivel",))


@case("theme-colours")
def theme_colours(path):
    assert assessed(path).matrix.regions["II"] == "unacceptable"
    assert [x.subject for x in found(assessed(path), "no-lopa")] == ["H1"]


# FMEA


@case("amdec-french")
def french(path):
    first = five(assessed(path).fmea)[0]
    assert (first.severity, first.occurrence, first.detection) == ("3", 2, "2")
    assert (first.rpn, first.rpn_after) == (12, 6)


@case("fmea-filler-rows")
def filler_rows(path):
    five(assessed(path).fmea)


@case("fmea-probability-is-a-score")
def probability_class(path):
    modes = five(assessed(path).fmea)
    assert [(x.likelihood, x.figure) for x in modes] == [(letter, None) for letter in "BCCBA"]
    assert modes[0].component == "Level probe"


@case("legend-beside-table")
def legend(path):
    modes = assessed(path).fmea
    assert len(modes) == 6
    assert modes[0].source.endswith("2")


@case("plain-synonyms-fmea")
def effects(path):
    first = five(assessed(path).fmea)[0]
    assert "Level unknown" in first.effect and "Tank may overflow" in first.effect
    assert "Bad-value alarm" in (first.detection, *first.safeguards)


@case("portuguese-fmea")
def portuguese(path):
    assert [mode.rpn for mode in assessed(path).fmea] == [56, 120, 18, 30, 90]


# LOPA


@case("annex-f-headers")
def annex_f(path):
    results = assessed(path)
    assert [(x.frequency_without_sif, x.required_pfd, x.required_sil) for x in results.scenarios] == [
        (approx(1.055e-3), approx(9.479e-3, rel=1e-3), 2),
        (approx(1.2e-3), approx(8.333e-2, rel=1e-3), 1),
    ]
    assert results.reading.questions == ()


@case("credits-that-are-pfds")
def credits_as_pfds(path):
    expected = {"1.1": 1e-2, "2.1": 1e-3, "3.1": 0.1, "4.1": 2e-2, "5.1": 1e-3}
    assert frequencies(assessed(path)) == approx(expected)
    assert assessed(path).scenarios[2].required_pfd == approx(1e-3)


@case("ipl-number-as-layer")
def counter(path):
    assert frequencies(assessed(path)) == approx({"1.1": 1e-3, "2.1": 1e-4, "3.1": 2e-2})


@case("layers-file-named-lopa")
def layers_alone(path):
    error = refused(path)
    (problem,) = error.problems
    assert "no LOPA table" in problem.message and "S1, S2 and S3" in problem.message
    assert [(x.table, x.rows) for x in error.reading.sheets[0].tables] == [("Layers", 5)]


def test_the_kinds_of_the_layers_that_lacked_a_lopa(tmp_path):
    study = shutil.copytree(
        folder("layers-file-named-lopa"), tmp_path / "study", copy_function=shutil.copyfile
    )
    study.chmod(0o755)
    write(
        study, causes=[{"Scenario": f"S{n}", "Cause": "Upset", "Frequency": 1, "TMEL": 1e-4} for n in "123"]
    )
    kinds = [layer.kind for x in assessed(study).scenarios for layer in x.causes[0].layers]
    assert kinds == ["bpcs", "alarm", "passive", "bpcs", "alarm"]


@case("lopa-figures-in-brackets")
def brackets(path):
    expected = {"SIF-1": 250, "SIF-2": 20, "SIF-3": 50, "SIF-4": 200, "SIF-5": 30}
    assert {x.sif: x.required_rrf for x in five(assessed(path).scenarios)} == approx(expected)


@case("lopa-form")
def form(path):
    sif = only_sif(path)
    assert (1 / sif.required_pfd, sif.rrf, sif.verdict) == (approx(900), approx(220, rel=0.01), "fail")


@case("open-pha")
def open_pha(path):
    results = assessed(path)
    assert any("Daily round" in x for x in five(results.hazop)[0].safeguards)
    assert list(frequencies(results).values()) == approx([5e-3, 1e-3, 0.2, 1e-2, 1e-3])


@case("own-results-differ")
def own_results(path):
    messages = [x.message for x in found(assessed(path), "own-result-differs")]
    assert any("1000" in x.replace(",", "") and "give 100." in x for x in messages)
    assert only_sif(path).verdict != "pass"


@case("rows-merged-lopa")
def lopa_rows(path):
    results = assessed(path)
    assert frequencies(results) == approx({"S1": 1.1e-2, "S2": 1e-2, "S3": 1e-3, "S4": 2e-3})
    first = results.scenarios[0]
    assert (len(first.causes), first.required_pfd, first.required_sil) == (2, approx(9.09e-4, rel=1e-3), 3)


@case("two-sifs-one-scenario")
def two_sifs(path):
    (scenario,) = assessed(path).scenarios
    assert [cause.sif for cause in scenario.causes] == ["SIF-1", "SIF-2"]
    assert scenario.frequency_with_sif == approx(2 * 0.01 * 1040e-9 * 4380, rel=0.01)
    assert scenario.tolerable


# SIL


@case("coverage-by-device")
def coverage(path):
    sif = only_sif(path)
    assert 4.73e-3 <= sif.pfd <= 4.92e-3
    assert (len(sif.subsystems), sif.verdict) == (2, "fail")


@case("filled-down-reference")
def empty_reference(path):
    assert (only_sif(path).pfd, only_sif(path).verdict) == (None, "incomplete")


@case("group-column")
def groups(path):
    assert (only_sif(path).pfd, only_sif(path).verdict) == (approx(9.27e-4, rel=0.005), "fail")


@case("make-and-model")
def make_and_model(path):
    assert "conflicting-tag" not in codes(assessed(path))
    assert {"LT", "SOV", "Valve"} <= {device.id for device in assessed(path).devices}


@case("sif-list-with-voting")
def listed_voting(path):
    (finding,) = found(assessed(path), "register-differs")
    assert "2oo3" in finding.message and "1oo1" in finding.message


@case("sif-register")
def register(path):
    assert [(x.required_sil, x.verdict) for x in assessed(path).sifs] == [
        (n, "incomplete") for n in (2, 1, 1, 2, 1)
    ]


@case("sil-row-without-data")
def row_without_data(path):
    sifs = assessed(path).sifs
    assert [sif.verdict for sif in sifs] == ["incomplete"] * 2
    assert [x.pfd for x in sifs[0].subsystems] == [approx(4.38e-4, rel=0.01), None, approx(4.38e-3, rel=0.01)]


@case("sil-three-groups-across")
def groups_across(path):
    sifs = assessed(path).sifs
    assert [len(sif.subsystems) for sif in sifs] == [3] * 5
    assert [sif.pfd for sif in sifs] == approx([8.2e-4, 6.21e-3, 1.02e-3, 5.11e-3, 9.6e-4], rel=1e-3)


@case("vote-3oo32")
def large_vote(path):
    thermocouples = only_sif(path).subsystems[0]
    assert thermocouples.voting == "3oo32"
    assert thermocouples.pfd > 0 and only_sif(path).pfd > thermocouples.pfd


# What Excel shows


@case("prefix-in-number-format", "superscript-one-in")
def one_in(path):
    expected = 5e-5 if path.name.startswith("prefix") else 1e-5
    assert assessed(path).scenarios[0].tolerable_frequency == approx(expected)
    assert only_sif(path).verdict == "fail"


@case("superscript-footnote")
def footnote(path):
    assert riskflow.load_study(path).devices["Valve"].lambda_du == approx(700e-9)


@case("superscript-header")
def raised_header(path):
    assert [x.lambda_du for x in riskflow.load_study(path).devices.values()] == approx([3e-7, 1e-7, 5e-7])


@case("superscript-rrf")
def raised_rrf(path):
    assert (only_sif(path).required_pfd, only_sif(path).verdict) == (approx(1e-3), "fail")


# Fault trees


@case("columns-row-with-table-lost", "gate-inputs-by-spaces", "open-psa-with-event-tree")
def trees(path):
    expected = {
        "columns-row-with-table-lost": {"T": 0.50608},
        "gate-inputs-by-spaces": {"g1": 0.10232},
        "open-psa-with-event-tree": {"NoCooling": 0.02},
    }
    assert {x.top: x.probability for x in assessed(path).trees} == approx(expected[path.name])
    warnings = [x.level for x in found(assessed(path), "event-tree-left-out")]
    assert warnings == ["warning"] * path.name.endswith("event-tree")


# Sheets and files that may not hold


@case("hidden-old-sheet")
def hidden_sheet(path):
    assert only_sif(path).verdict != "pass"
    assert frequencies(assessed(path)) == approx({"Overfill": 0.01})


@case("two-revisions")
def revisions(path):
    (problem,) = refused(path).problems
    assert all(name in str(problem) for name in ("LOPA rev A.xlsx", "LOPA rev B.xlsx"))
    assert len(problem.choices) >= 2


@pytest.mark.parametrize("left_out", ["LOPA rev A.xlsx", "LOPA rev B.xlsx"])
def test_either_revision_alone_fails(tmp_path, left_out):
    for path in folder("two-revisions").iterdir():
        if path.name != left_out:
            shutil.copyfile(path, tmp_path / path.name)
    assert (only_sif(tmp_path).required_pfd, only_sif(tmp_path).verdict) == (approx(5e-3), "fail")


@case("workbook-in-subfolder")
def subfolder(path):
    (finding,) = found(assessed(path), "unread-sheet")
    assert finding.source.startswith("Loading/lopa.xlsx")
    assert only_sif(path).verdict == "incomplete"


@pytest.mark.slow
def test_run_and_its_report_name_the_workbook_in_a_subfolder(tmp_path, with_pango):
    done = command("run", folder("workbook-in-subfolder"), "--strict", "--out", tmp_path)
    assert done.returncode == 1
    assert "Loading/lopa.xlsx" in done.stdout + done.stderr
    text = "".join(page.extract_text() for page in PdfReader(tmp_path / "report.pdf").pages)
    assert "Loading/lopa.xlsx" in "".join(text.split())


@pytest.mark.parametrize("name", sorted(CASES))
def test_stated_result(name):
    CASES[name](folder(name))


def test_no_case_is_left_out():
    assert {path.name for path in folder("").iterdir() if path.is_dir()} == set(CASES)


# A whole job

JOBS = ("lopa-in-rows", "lopa-in-forms")
# Three scenarios are firebox explosions, and in the rows an asset's TMEL stands with no category.
FAIR_QUESTIONS = {
    ("lopa-in-forms", "SIF-104"): "split-consequence",
    ("lopa-in-rows", "SIF-104"): "split-consequence",
    ("lopa-in-rows", "SIF-204"): "criterion-differs",
}
RRF_AND_PFD = {
    "SIF-101": (500, 1.193e-3),
    "SIF-102": (187.5, 1.188e-3),
    "SIF-103": (125, 1.188e-3),
    "SIF-104": (75, 5.313e-3),
    "SIF-201": (82.5, 5.219e-3),
    "SIF-202": (250, 2.615e-2),
    "SIF-203": (50, 1.992e-2),
    "SIF-204": (20, 5.565e-3),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", JOBS)
def test_the_figures_of_a_job(name):
    results = assessed(folder(name, "client-job"))
    assert [sif.id for sif in results.sifs] == list(RRF_AND_PFD)
    for sif in results.sifs:
        rrf, pfd = RRF_AND_PFD[sif.id]
        # From the scenarios, since the register has rounded targets of its own.
        assert sum(x.required_rrf for x in results.scenarios if x.sif == sif.id) == approx(rrf), sif.id
        assert 1 / sif.required_pfd == approx(rrf, rel=0.01), sif.id
        assert sif.pfd == approx(pfd, rel=0.01), sif.id
        is_asked = (name, sif.id) in FAIR_QUESTIONS
        assert sif.verdict == ("fail" if sif.id == "SIF-202" else "incomplete" if is_asked else "pass"), (
            sif.id
        )
        assert [x.voting for x in sif.subsystems if x.role == "logic"] == ["2oo3"], sif.id


@pytest.mark.slow
@pytest.mark.parametrize("name", JOBS)
def test_the_hazop_and_the_criteria_of_a_job(name):
    study = riskflow.load_study(folder(name, "client-job"))
    assert (len(study.hazop), study.hazop[0].id) == (13, "1.1.1")
    assert sorted(x.code for x in study.matrix.severities) == list("12345")
    assert len({(x.severity, x.category) for x in study.criteria}) == 15
    assert study.settings.mission_time == 20 * 8760


@pytest.mark.parametrize("name", JOBS)
def test_a_job_has_no_question_and_no_false_alarm(name):
    results = assessed(folder(name, "client-job"))
    assert results.reading.questions == ()
    serious = [x for x in results.findings if x.level != "note" and x.subject != "SIF-202"]
    assert {(name, *x.sifs): x.code for x in serious} == {
        k: v for k, v in FAIR_QUESTIONS.items() if k[0] == name
    }
    assert results.own_results and all(x.agrees for x in results.own_results)
