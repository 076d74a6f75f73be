"""Standard output and standard error that are full, closed or redirected."""

import errno
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from riskflow.cli import main
from tests.support.helpers import ROOT, command, small_study

pytestmark = pytest.mark.slow
needs_dev_full = pytest.mark.skipif(not Path("/dev/full").exists(), reason="only Linux has /dev/full")


def redirected(redirection, *arguments, **streams):
    script = ["sh", "-c", f'exec "$@" {redirection}', "sh", sys.executable, "-m", "riskflow", *arguments]
    return subprocess.run(script, cwd=ROOT, stderr=subprocess.PIPE, text=True, timeout=120, **streams)


def assert_stopped(run):
    assert run.returncode == 3
    assert run.stderr.splitlines()[-1].startswith("Cannot write to standard output")
    assert "Traceback" not in run.stderr and "Exception" not in run.stderr


@needs_dev_full
@pytest.mark.parametrize("redirection", [">/dev/full", ">&-", ""], ids=["full", "closed", "closed pipe"])
@pytest.mark.parametrize("name", ["--help", "--version", "run", "check", "tree", "diff"])
def test_a_lost_output_gives_a_message_and_status_3(tmp_path, name, redirection):
    study = small_study(tmp_path / "study")
    arguments = {"tree": [study, "--json"], "diff": [study, study]}.get(name, [study])
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as pipe:
        assert_stopped(redirected(redirection, name, *arguments, stdout=pipe))


@needs_dev_full
def test_watch_stops_too_and_its_files_are_whole(tmp_path, with_pango):
    small_study(tmp_path / "a")
    assert_stopped(redirected(">/dev/full", "watch", tmp_path, "--settle", "0.1"))
    assert json.loads((tmp_path / "out" / "a" / "results.json").read_bytes())["sifs"]
    assert command("watch", tmp_path, "--settle", 0.1, "--once").returncode == 0


@needs_dev_full
@pytest.mark.parametrize(("redirection", "status"), [("2>&-", 0), ("2>/dev/full", 0), (">/dev/full 2>&1", 3)])
def test_lost_messages_stop_nothing(tmp_path, redirection, status):
    studies = [small_study(tmp_path / name) for name in "ab"]
    run = redirected(
        redirection, "run", *studies, "--no-report", "--out", tmp_path / "out", stdout=subprocess.PIPE
    )
    assert (run.returncode, len(run.stdout.splitlines())) == (status, 0 if status else 2)


def test_a_closed_pipe_on_windows(monkeypatch, capsys):
    class Pipe(io.RawIOBase):
        def writable(self):
            return True

        def write(self, _):
            raise OSError(errno.EINVAL, "Invalid argument")

    with monkeypatch.context() as patch, pytest.raises(SystemExit) as stopped:
        patch.setattr(sys, "stdout", io.TextIOWrapper(io.BufferedWriter(Pipe())))
        patch.setattr(sys, "argv", ["riskflow", "--help"])
        main()
    assert stopped.value.code == 3
    assert "standard output (Invalid argument)" in capsys.readouterr().err


def test_redirected_output_keeps_its_letters_under_a_windows_code_page(tmp_path):
    assert "λDU" in command("check", small_study(tmp_path), PYTHONIOENCODING="cp1252").stdout
