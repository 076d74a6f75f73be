"""Set-up on other systems, and the refusals of the portable build. `.ci/windows` tests a whole build."""

import subprocess
import sys
import tomllib
from importlib import metadata

import pytest
from packaging.requirements import Requirement

import riskflow
from portable import build
from riskflow.report import manifest
from tests.support.helpers import ROOT


@pytest.mark.parametrize(
    ("system", "machine", "is_wanted"),
    [("win32", "ARM64", False), ("win32", "AMD64", True), ("darwin", "arm64", True)],
)
def test_pymoo_is_required_only_where_it_has_a_wheel(system, machine, is_wanted):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    pymoo = next(Requirement(text) for text in project["dependencies"] if text.startswith("pymoo"))
    assert pymoo.marker.evaluate({"sys_platform": system, "platform_machine": machine}) == is_wanted


@pytest.mark.slow
def test_without_pymoo_only_the_solvers_that_need_it_are_refused(monkeypatch):
    def version(name, real=metadata.version):
        return real("not-installed" if name == "pymoo" else name)

    monkeypatch.setitem(sys.modules, "pymoo", None)
    monkeypatch.setattr(metadata, "version", version)
    assert manifest.software.__wrapped__()["pymoo"] == "none"
    study = riskflow.load_study(ROOT / "studies" / "design-cost")
    assert riskflow.optimize(study).optimization.designs
    for solver in ("nsga2", "pso", "mrfo"):
        with pytest.raises(riskflow.MachineError, match=f"The {solver} solver needs the pymoo library"):
            riskflow.optimize(study, solver=solver)


def test_launchers_have_the_line_ends_that_windows_needs():
    launchers = [*ROOT.glob("*.cmd"), *ROOT.glob("portable/files/*.cmd")]
    assert len(launchers) == 3
    for launcher in launchers:
        text = launcher.read_bytes()
        assert text.isascii() and text.count(b"\n") == text.count(b"\r\n")


def test_the_build_replaces_no_folder(tmp_path, capsys):
    (tmp_path / "study.xlsx").touch()
    assert build.main([str(tmp_path)]) == 3
    assert "already exists" in capsys.readouterr().err
    assert (tmp_path / "study.xlsx").exists()


def test_the_build_names_what_a_given_pango_lacks(tmp_path, capsys):
    (tmp_path / "libpango-1.0-0.dll").touch()
    assert build.main([str(tmp_path / "new"), "--pango", str(tmp_path)]) == 3
    assert "lacks gobject-2.0-0.dll, pangoft2-1.0-0.dll," in capsys.readouterr().err


def test_a_build_that_gets_no_pango_from_conda_forge_stops_and_leaves_nothing(tmp_path, monkeypatch, capsys):
    commands = []

    def refuse(command, **_):
        commands.append(command)
        return subprocess.CompletedProcess(command, 1)

    monkeypatch.setattr(build.shutil, "which", lambda name: name)
    monkeypatch.setattr(build.subprocess, "run", refuse)
    assert build.main([str(tmp_path / "new")]) == 3
    assert "conda-forge did not supply python=3.11 and pango" in capsys.readouterr().err
    assert len(commands) == 1 and not any(tmp_path.iterdir())
