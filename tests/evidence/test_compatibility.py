"""What an earlier release made must keep opening. The fixtures are never made again; a new format gets its own."""

import json
import subprocess
import sys

import pytest

import riskflow
from riskflow.evidence.result_diff import changed_results
from riskflow.report.json_file import content_of
from tests.support.helpers import ROOT, command, contents

FORMATS = sorted((ROOT / "tests" / "fixtures").glob("format-*"))
pytestmark = pytest.mark.parametrize("fixture", FORMATS, ids=lambda path: path.name)


def keys_of(value, path=""):
    if isinstance(value, dict):
        return {x for key, item in value.items() for x in (f"{path}.{key}", *keys_of(item, f"{path}.{key}"))}
    return {x for item in value for x in keys_of(item, path)} if isinstance(value, list) else set()


def test_its_study_gives_the_same_keys_and_figures(fixture):
    old = json.loads((fixture / "results.json").read_bytes())
    new = content_of(riskflow.assess(riskflow.load_study(fixture / "study")))
    assert keys_of(old) - keys_of(new) == set()
    assert changed_results(old, new) == []


@pytest.mark.slow
def test_its_report_verifies_compares_and_hands_its_inputs_back(fixture, tmp_path, with_pango):
    run = command("verify", fixture / "report.pdf", "--extract", tmp_path)
    assert run.returncode == 0, run.stdout
    assert contents(tmp_path) == contents(fixture / "study")
    assert command("diff", fixture / "report.pdf", fixture / "study").returncode == 0


@pytest.mark.slow
def test_its_script_runs(fixture, tmp_path, with_pango):
    run = subprocess.run(
        [sys.executable, fixture / "script.py", fixture / "study", tmp_path], capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
