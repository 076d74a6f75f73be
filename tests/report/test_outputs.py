import hashlib
import html.parser
import json
import zipfile
from datetime import date, datetime

import networkx as nx
import openpyxl
import pypdf
import pytest

import riskflow
from riskflow.report.excel import xlsx
from riskflow.report.excel.workbook import render_results, results_under_way
from riskflow.report.figures.trees import tree_figures
from riskflow.report.html.document import render_html
from riskflow.report.json_file import content_of
from riskflow.report.outputs import NAMES
from riskflow.report.pdf.typesetting import typeset
from riskflow.report.superseded import RECORD
from riskflow.runtime import pango
from tests.benchmarks.site import site_tables
from tests.comparisons import solved_tree
from tests.support.helpers import SKIKDA, assess, command, contents, settings, sif_tables, workbook, write

TABLES = sif_tables({"D": {"λDU": 1e-6}}, [{"Devices": "D"}], {"Target SIL": 2})


def digest(results):
    return content_of(results)["digest"]


@pytest.mark.slow
def test_skikda_from_the_command_line(tmp_path, with_pango):
    before = contents(SKIKDA)
    run = command("run", SKIKDA, "--out", tmp_path)
    assert run.returncode == 0
    assert run.stdout.startswith("I-2259: fail. Required PFD 1.4643e-4 (SIL 3), achieved 6.7957e-3 (SIL 2).")
    assert set(contents(tmp_path)) == {*NAMES, RECORD}
    assert contents(SKIKDA) == before
    pdf = pypdf.PdfReader(tmp_path / "report.pdf")
    pages = [page.extract_text() for page in pdf.pages]
    assert all(f"Page {number} of {len(pages)}" in text for number, text in enumerate(pages, 1))
    assert all(words in pages[1] for words in ("FAIL", "RRF 6,829", "RRF 147", "in 1oo2 with LT-2259"))
    assert all(words in "".join(pages) for words in ("1.58E-04", "1.4643E-04", "6.7957E-03"))
    assert hashlib.sha256(before["sil.xlsx"]).hexdigest() in "".join(pages)
    bookmarks = {item.title for item in pdf.outline if not isinstance(item, list)}
    assert {"Executive summary", "Appendix A HAZOP worksheet", "4 SIL verification"} <= bookmarks


def test_results_json_has_the_promised_keys(skikda, tmp_path):
    riskflow.write_report(skikda, tmp_path, report=False)
    data = json.loads((tmp_path / "results.json").read_text(encoding="utf-8"))
    sif = data["sifs"][0]
    for record, keys in (
        (data, "format digest inputs hazop trees scenarios sifs findings"),
        (data["inputs"][0], "file sha256"),
        (data["hazop"][0], "id node deviation cause consequence safeguards severity likelihood risk source"),
        (data["trees"][0], "top probability frequency cut_set_count cut_sets importance"),
        (data["trees"][0]["cut_sets"][0], "events probability"),
        (data["scenarios"][0], "id frequency_without_sif tolerable_frequency required_pfd required_sil"),
        (sif, "id required_pfd required_sil pfd pfh str methods sil_pfd sil_architecture sil_systematic"),
        (sif, "achieved_sil verdict subsystems upgrades"),
        (sif["subsystems"][0], "id voting pfd"),
        (sif["upgrades"][0], "changes pfd meets recommended"),
        (sif["upgrades"][0]["changes"][0], "subsystem field from to"),
        (data["findings"][0], "code level subject message source waived"),
    ):
        assert set(keys.split()) <= record.keys()
    assert (data["format"], sif["str"], sif["pfd"]) == (1, None, skikda.sifs[0].pfd)
    sheet = openpyxl.load_workbook(tmp_path / "results.xlsx")["sifs"]
    assert dict(zip(*sheet.values, strict=True))["pfd"] == pytest.approx(sif["pfd"])
    with zipfile.ZipFile(tmp_path / "results.xlsx") as archive:
        # Excel expects this name for each sheet that has a filter.
        filters = sum(b"<autoFilter" in archive.read(name) for name in archive.namelist())
        assert archive.read("xl/workbook.xml").count(b"_xlnm._FilterDatabase") == filters > 0


def test_the_digest_follows_the_results_and_not_the_files(tmp_path):
    workbook(**{name: table for name, table in TABLES.items() if table}).save(tmp_path / "one.xlsx")
    assert digest(riskflow.assess(riskflow.load_study(tmp_path / "one.xlsx"))) == digest(assess(**TABLES))
    assert digest(assess(**TABLES | {"devices": [{"Device": "D", "λDU": 1.0001e-6}]})) != digest(
        assess(**TABLES)
    )


def test_the_api(skikda):
    frames = riskflow.dataframes(skikda)
    assert frames["sifs"].set_index("id").loc["I-2259", "verdict"] == "fail"
    assert frames["causes"]["mitigated_frequency"].sum() == pytest.approx(6.8292e-2, rel=1e-4)
    tree = riskflow.fault_trees(skikda)["I-2259"]
    assert nx.is_arborescence(tree)
    assert sum(kind == "event" for _, kind in tree.nodes(data="kind")) == 6
    assert tree.nodes["Shut-off valves"]["kind"] == "and"


@pytest.mark.slow
def test_init_writes_a_study_that_passes_and_is_never_overwritten(tmp_path):
    assert command("init", tmp_path / "s").returncode == 0
    run = command("run", tmp_path / "s", "--no-report", "--strict")
    assert (run.returncode, run.stdout[:14]) == (0, "SIF-101: pass.")
    assert set(contents(tmp_path / "s" / "out")) == {"results.xlsx", "results.json", RECORD}
    assert command("init", tmp_path / "s").returncode == 2


@pytest.mark.slow
def test_check_shows_the_mapping_on_any_console(tmp_path):
    write(tmp_path, data=[{"device": "D", "Lambda DU (FIT)": 10, "Vendor": "x"}])
    run = command("check", tmp_path, PYTHONIOENCODING="ascii")
    assert run.returncode == 0
    assert all(words in run.stdout for words in ("data.csv!data: Devices, 1 row", "DU, in fit", "not known"))


@pytest.mark.slow
def test_strict_and_bad_input_exit_statuses(tmp_path):
    write(tmp_path, **TABLES)
    assert command("run", tmp_path, "--no-report", "--strict").returncode == 1
    before = contents(tmp_path / "out")
    write(tmp_path, events="Event ¦ Probability\n E ¦ 1.5")
    run = command("run", tmp_path)
    assert (run.returncode, run.stdout) == (2, "")
    assert run.stderr.startswith("events.csv!events!B2: ")
    assert contents(tmp_path / "out") == before


def test_outputs_beside_the_inputs_are_not_read_and_replace_no_input(tmp_path):
    results = riskflow.assess(riskflow.load_study(write(tmp_path, **TABLES)))
    riskflow.write_report(results, tmp_path, report=False)
    assert riskflow.assess(riskflow.load_study(tmp_path)) == results
    workbook(HAZOP="Cause ¦ Consequence\n a ¦ b").save(tmp_path / "results.xlsx")
    before = contents(tmp_path)
    with pytest.raises(riskflow.StudyError, match="will not replace"):
        riskflow.write_report(results, tmp_path, report=False)
    assert contents(tmp_path) == before


def test_without_pango_the_other_outputs_are_written(tmp_path, monkeypatch):
    monkeypatch.setattr(pango, "load_weasyprint", lambda: None)
    with pytest.raises(riskflow.MachineError, match="Pango") as caught:
        riskflow.write_report(assess(**TABLES), tmp_path)
    assert "\n" not in str(caught.value)
    assert set(contents(tmp_path)) == {
        "report.html",
        "results.xlsx",
        "results.json",
        "proof-tests.xlsx",
        "actions.xlsx",
        "proof-test-sheets.xlsx",
        RECORD,
    }


def tags_of(text):
    found = []
    parser = html.parser.HTMLParser()
    parser.handle_starttag = lambda tag, attributes: found.append((tag, dict(attributes)))
    parser.feed(text)
    return found


@pytest.mark.slow
@pytest.mark.parametrize("text", ['"><script>x</script>', "{{ 7*7 }}<img src=x>", '=HYPERLINK("x")'])
def test_users_text_stays_text(tmp_path, text, with_pango):
    results = assess(
        study=settings(Title=text, Note=text),
        hazop=[{"ID": text, "Cause": text, "Consequence": text}],
        lopa=[{"Scenario": text, "Cause": text, "Frequency": 1, "Tolerable frequency": 1e-4, "SIF": text}],
        devices=[{"Device": text, "λDU": 1e-6}],
        subsystems=[
            {"SIF": text, "Subsystem": text, "Voting": "1oo1", "Devices": text, "Test interval": 8760}
        ],
    )
    page = render_html(results, "0")
    assert not {"script", "img"} & {tag for tag, _ in tags_of(page)}
    assert f"<h1>{text}</h1>" in html.unescape(page)
    riskflow.write_report(results, tmp_path)
    for name in ("results.xlsx", "proof-tests.xlsx"):
        cells = [cell for sheet in openpyxl.load_workbook(tmp_path / name) for row in sheet for cell in row]
        assert {cell.data_type for cell in cells if cell.value == text} == {"s"}
    for name in ("report.pdf", "srs.pdf"):
        assert text in pypdf.PdfReader(tmp_path / name).pages[0].extract_text()


@pytest.mark.slow
def test_rendering_reads_no_file(tmp_path, with_pango):
    (tmp_path / "a.css").write_text("p::after { content: 'LEAKED' }")
    page = f'<link rel="stylesheet" href="{(tmp_path / "a.css").as_uri()}"><p>kept</p>'
    (tmp_path / "a.pdf").write_bytes(typeset(page, {}).pdf)
    assert pypdf.PdfReader(tmp_path / "a.pdf").pages[0].extract_text() == "kept"


@pytest.mark.parametrize(
    "tables",
    [
        {"hazop": "Cause ¦ Consequence\n a ¦ b"},
        {"lopa": "Scenario ¦ Cause ¦ Frequency\n S ¦ C ¦ 0.1"},
        {"gates": "Gate ¦ Type ¦ Inputs\n G ¦ NOT ¦ E", "events": "Event ¦ Probability\n E ¦ 0"},
        {"sifs": "SIF ¦ Target SIL\n F ¦ 2"},
        {"devices": "Device ¦ PFD\n D ¦ 0.1"},
        sif_tables({"D": {"λDU": 0, "λSU": 0}}, [{"Devices": "D"}], {"Target SIL": 1}),
        sif_tables({"D": {"λDU": 1}}, [{"Devices": "D"}], {"Target SIL": 1}),
        sif_tables({"D": {"λDU": 1e-6}}, [{"Devices": "D", "Test interval": None}], {"Target SIL": 1}),
        sif_tables({"D": {"λDU": 1e-6}}, [{"Devices": "D"}], {"Mode": "high", "Target SIL": 3}),
    ],
)
def test_any_part_of_a_study_gets_a_report_whose_links_all_lead_somewhere(tables):
    page = render_html(assess(**tables), "0")
    tags = [attributes for _, attributes in tags_of(page)]
    assert {tag["href"][1:] for tag in tags if "href" in tag} <= {tag.get("id") for tag in tags}
    assert "None" not in page.replace("None:", "")


def test_a_wide_tree_is_drawn_whole_over_several_figures():
    events = {f"E{i}": 0.1 for i in range(23)}
    gates = {"A": ("AND", list(events)[:9]), "B": ("OR", [*list(events)[9:], "A"]), "TOP": ("OR", ["A", "B"])}
    figures, whole, _ = tree_figures(solved_tree(events, gates), ())
    drawn = [text for figure in figures for _, _, text in figure.shapes if text in events]
    assert whole
    assert sorted(drawn) == sorted(events)
    assert all(
        0 <= shape["x"] <= figure.width for figure in figures for _, shape, _ in figure.shapes if "x" in shape
    )


@pytest.mark.slow
def test_a_workbook_that_another_process_fills_has_the_same_bytes(monkeypatch):
    results, digest = assess(**site_tables(0.004)), "ab" * 32
    monkeypatch.setenv("RISKFLOW_JOBS", "2")
    monkeypatch.setattr("riskflow.report.excel.workbook._WORTH_A_PROCESS", 0)
    with results_under_way(results) as finished:
        assert finished(digest)() == render_results(results, digest)


def test_odd_texts_and_figures_come_back_from_a_table_as_they_went_in(tmp_path):
    texts = [" a & <b> ", "=1+1", "two\nlines", "_x0041_", "λ", "007"]
    rows = [[x, None] for x in (*texts, True, 3, 2.5e-7, date(2026, 3, 1))]
    (tmp_path / "t.xlsx").write_bytes(
        xlsx.render([xlsx.OutputSheet("t", ["a", "b"], rows)], "test", date(2026, 1, 1))
    )
    found = [row[0] for row in openpyxl.load_workbook(tmp_path / "t.xlsx")["t"].values]
    assert found == ["a", *texts, True, 3, 2.5e-7, datetime(2026, 3, 1)]
