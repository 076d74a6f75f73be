"""The manual is current, its examples run, and its links lead somewhere."""

import re
import shutil

import pytest

import riskflow
from riskflow.cli import _parser
from tests import manual
from tests.support.helpers import ROOT, SKIKDA, assess, command, problems, workbook

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def table_of(markdown):
    lines = [line.strip()[1:-1] for line in markdown.strip().splitlines() if "---" not in line]
    return "\n".join(lines).replace("|", "¦")


def test_the_columns_page_is_current():
    assert page("columns.md") == manual.columns_page(), manual.NOTICE


@pytest.mark.slow
def test_the_validation_page_is_current():
    assert page("validation.md") == manual.validation_page(), manual.NOTICE


@pytest.mark.slow
def test_the_api_example_runs(tmp_path, monkeypatch, capsys, with_pango):
    shutil.copytree(SKIKDA, tmp_path / "studies" / SKIKDA.name)
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", page("api.md"), re.DOTALL)[1])
    assert "I-2259 fail" in capsys.readouterr().out
    assert (tmp_path / "out" / "report.pdf").exists()


def test_the_api_is_what_the_manual_lists(skikda):
    assert set(re.findall(r"^\| `(\w+)", page("api.md"), re.MULTILINE)) == set(riskflow.__all__)
    assert all(f"`{name}`" in page("api.md") for name in riskflow.dataframes(skikda))


def test_every_command_and_option_is_in_the_manual():
    commands = _parser()._subparsers._group_actions[0].choices
    options = {x for own in commands.values() for action in own._actions for x in action.option_strings}
    words = [*(f"riskflow {name} " for name in commands), *options - {"-h", "--help"}]
    assert [word for word in words if word not in page("commands.md")] == []


def test_the_reading_pages_examples_are_read(tmp_path):
    def example(start):
        return table_of(re.search(rf"^\| {start} \|.*\n(?:\|.*\n)+", page("reading.md"), re.MULTILINE)[0])

    lopa = "Scenario ¦ Cause ¦ Frequency ¦ Factor K ¦ TMEL\nS1 ¦ Overfill ¦ 0.1 ¦ 0.5 ¦ 1e-4"
    workbook(calculation=example("SIF"), lopa=lopa).save(tmp_path / "job.xlsx")
    workbook(columns=example("Header")).save(tmp_path / "answers.xlsx")
    results = riskflow.assess(riskflow.load_study(tmp_path))
    assert [(x.id, x.voting) for x in results.sifs[0].subsystems] == [
        ("Pressure", "2oo3"),
        ("Valves", "1oo2"),
    ]
    assert results.scenarios[0].frequency_without_sif == pytest.approx(0.05)


def test_the_findings_page_is_current():
    assert page("findings.md") == manual.findings_page(), manual.NOTICE


@pytest.mark.slow
def test_the_tutorial_runs_as_it_is_written(tmp_path, with_pango):
    sheets, runs = {}, 0
    (tmp_path / "tank").mkdir()
    steps = re.findall(
        r"Sheet \*\*(\w+)\*\*:\n\n((?:\|.*\n)+)|^\$ riskflow (.*)\n(.*)", page("tutorial.md"), re.MULTILINE
    )
    for name, table, arguments, expected in steps:
        if name:
            sheets[name] = table_of(table)
            workbook(**sheets).save(tmp_path / "tank" / "tank.xlsx")
        else:
            run = command(*arguments.split(), cwd=tmp_path)
            assert expected in run.stdout + run.stderr
            assert run.returncode == arguments.startswith("diff")
            runs += 1
    assert (len(sheets), runs) == (6, 7)


def test_the_event_tree_and_the_matrix_of_the_manual_are_read():
    tree = table_of(re.search(r"\| Event tree \|.*\n(?:\|.*\n)+", page("consequences.md"))[0])
    assert [problem.message for problem in problems(event_trees=tree)] == [
        'unknown gate, event or SIF "ESD-1".'
    ]
    endings = assess(event_trees=tree, events="Event ¦ Probability\nESD-1 ¦ 0.5").event_trees[0].endings
    assert {x.name: x.with_sif.frequency for x in endings}["Jet fire"] == pytest.approx(0.02 * 0.5 * 0.1)
    matrix = table_of(re.search(r"\| Severity \\.*\n(?:\|.*\n)+", page("studies.md"))[0])
    assert (
        assess(matrix=matrix, hazop="Cause ¦ Consequence ¦ Severity ¦ Likelihood\na ¦ b ¦ G2 ¦ 1e-3")
        .hazop[0]
        .risk
        == "H"
    )


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", path.read_text(encoding="utf-8")):
        target = path.parent / name if name else path
        assert target.exists(), name
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}
