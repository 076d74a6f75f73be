"""A real `riskflow watch`, and several studies in one run."""

import contextlib
import io
import json
import shutil
import subprocess
import sys
import time

import openpyxl
import pytest

from riskflow.inbox.scan import names_of
from riskflow.report.superseded import RECORD
from riskflow.runtime.workers import WorkerError, Workers
from tests.support.helpers import ROOT, command, contents, sif_tables, small_study, workbook, write


def book(rate):
    tables = sif_tables(
        {"D": {"λDU": rate, "Certified SIL": 3, "SC": 3}}, [{"Devices": "D"}], {"Target SIL": 2}
    )
    workbook(**{name: table for name, table in tables.items() if table}).save(buffer := io.BytesIO())
    return buffer.getvalue()


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def verdict(folder):
    with contextlib.suppress(FileNotFoundError):
        return (folder / "report.pdf").exists() and json.loads((folder / "results.json").read_bytes())[
            "sifs"
        ][0]["verdict"]


def says(path, words):
    with contextlib.suppress(FileNotFoundError):
        return words in path.read_text(encoding="utf-8")


def save_as_excel_does(path, content):
    path.with_name(f"~${path.name}").write_bytes(b"lock")
    path.with_name("8A3F1000").write_bytes(content)
    path.rename(path.with_name("5C21.tmp"))
    time.sleep(0.2)
    path.with_name("8A3F1000").rename(path)
    path.with_name("5C21.tmp").unlink()


@pytest.mark.slow
def test_a_watch_loses_nothing(tmp_path, with_pango):
    inbox, out, log = tmp_path / "inbox", tmp_path / "out", tmp_path / "log"
    small_study(inbox / "early")
    arguments = ["watch", inbox, "--out", out, "--settle", 0.5]
    with log.open("w") as file:
        process = subprocess.Popen(
            [sys.executable, "-m", "riskflow", *map(str, arguments)], cwd=ROOT, stdout=file, stderr=file
        )
    try:
        until(lambda: verdict(out / "early") == "pass")
        assert "Another riskflow" in command(*arguments).stderr

        with (inbox / "slow.xlsx").open("wb", buffering=0) as file:
            content = book(1e-7)
            for start in range(0, len(content), len(content) // 3):
                file.write(content[start : start + len(content) // 3])
                time.sleep(1)  # longer than it waits for a file that looks whole
        until(lambda: verdict(out / "slow") == "pass")
        assert not says(log, "no report")

        signed = (out / "slow" / "report.pdf").read_bytes()
        save_as_excel_does(inbox / "slow.xlsx", book("<b>lots"))
        until(lambda: says(out / "portfolio.html", "No report."))
        assert says(out / "slow" / "report.html", "slow.xlsx!devices!B2")
        assert set(contents(out / "slow")) == {"report.html", "slow-annotated.xlsx", ".riskflow.json", RECORD}
        assert (out / "slow" / "superseded" / "report.pdf").read_bytes() == signed
        assert (
            "not a number"
            in openpyxl.load_workbook(out / "slow" / "slow-annotated.xlsx")["devices"]["B2"].comment.text
        )

        save_as_excel_does(inbox / "slow.xlsx", book(5e-6))
        until(lambda: verdict(out / "slow") == "fail" and not (out / "slow" / "slow-annotated.xlsx").exists())

        (inbox / "junk.xlsx").write_bytes(b"no workbook")
        for number in range(50):
            (inbox / f"s{number}.xlsx").write_bytes(book(5e-6 if number % 2 else 1e-7))
        until(lambda: says(out / "portfolio.html", "53 studies, with 52 SIFs"), 900)
        assert [verdict(out / f"s{number}") for number in range(50)] == ["pass", "fail"] * 25

        shutil.rmtree(inbox / "early")
        until(lambda: says(out / "early" / "report.html", "no longer in the inbox"))
        assert not (out / "early" / "report.pdf").exists()
        assert process.poll() is None
    finally:
        process.terminate()
        process.wait()
    assert "Traceback" not in log.read_text(errors="replace")

    (inbox / "s0.xlsx").touch()
    (inbox / "s1.xlsx").write_bytes(book(1e-7))
    (inbox / "s2.xlsx").unlink()
    assert command(*arguments, "--once").stdout == "s1: 1 pass.\n"
    assert (verdict(out / "s0"), verdict(out / "s1"), verdict(out / "s2")) == ("pass", "pass", False)


@pytest.mark.slow
def test_a_bad_study_stops_no_other_in_a_run(tmp_path):
    studies = [
        small_study(tmp_path / "a"),
        write(tmp_path / "b", events="Event ¦ Probability\nE ¦ 2"),
        small_study(tmp_path / "c", 1e-5),
    ]
    run = command("run", *studies, "--out", tmp_path / "out", "--no-report")
    assert run.returncode == 2
    assert {line[6:] for line in run.stdout.splitlines()} == {"a: 1 pass.", "b: no report.", "c: 1 fail."}
    assert says(tmp_path / "out" / "portfolio.html", "1 study has no current report")
    statuses = [
        command("run", *studies[::2], "--no-report", *x, cwd=tmp_path).returncode for x in ([], ["--strict"])
    ]
    assert statuses == [0, 1]


def test_studies_never_share_an_output_folder(tmp_path):
    paths = [
        tmp_path / name for name in ("a.xlsx", "A.csv", "b.xlsx", "x/c.ods", "y/c.ods", "portfolio.html.csv")
    ]
    assert names_of(paths) == ["a.xlsx", "A.csv", "b", "c.ods", "c.ods (2)", "portfolio.html (2)"]


def test_a_process_that_hangs_or_dies_harms_no_other():
    with Workers(1) as workers:
        with pytest.raises(WorkerError, match="stopped after"):
            workers.submit(time.sleep, 60, seconds=0.5).result()
        with pytest.raises(WorkerError, match="killed"):
            workers.submit(sys.exit, 0).result()
        assert workers.submit(abs, -2).result() == 2
