"""What `watch` does when people change or delete its outputs, or drop odd things into its folder."""

import re
import shutil
import subprocess
import sys
from urllib.parse import unquote

import pytest

from riskflow.inbox.scan import scan_inbox
from tests.inbox.test_watch import book, says, until, verdict
from tests.support.helpers import ROOT, command, contents, small_study

pytestmark = pytest.mark.slow


def catch_up(inbox):
    run = command("watch", inbox, "--once", "--settle", 0.1)
    assert run.returncode == 0
    return run.stderr


def links(out):
    """The file and the anchor of each link in the portfolio."""
    found = re.findall(r'<a href="([^"#]+)#?([^"]*)"', (out / "portfolio.html").read_text(encoding="utf-8"))
    return [(out / unquote(name), anchor) for name, anchor in found]


def test_signed_reports_outlast_changes_errors_and_removal(tmp_path, with_pango):
    study, out = tmp_path / "a.xlsx", tmp_path / "out" / "a"
    study.write_bytes(book(1e-7))
    catch_up(tmp_path)
    for number, (changed, rate) in enumerate(
        [("report.pdf", 2e-7), ("report.pdf", "lots"), ("a-annotated.xlsx", 3e-7), ("report.pdf", None)]
    ):
        (out / changed).write_bytes(b"mine %d" % number)
        study.write_bytes(book(rate)) if rate else study.unlink()
        assert catch_up(tmp_path).count("has been changed") == 1
    assert {b"mine %d" % number for number in range(4)} <= set(contents(out / "superseded").values())
    assert not any(b"No report</title>" in content for content in contents(out / "superseded").values())


def test_deleted_outputs_come_back_and_no_link_is_dead(tmp_path, with_pango):
    inbox, out, log = tmp_path / "inbox", tmp_path / "out", tmp_path / "log"
    small_study(inbox / "a")
    for name, target in (("loop", "loop"), ("self", ".")):
        (inbox / name).symlink_to(target)
    arguments = ["watch", str(inbox), "--out", str(out), "--settle", "1"]
    with log.open("w") as file:
        process = subprocess.Popen(
            [sys.executable, "-m", "riskflow", *arguments], cwd=ROOT, stdout=file, stderr=file
        )

    def is_current():
        return verdict(out / "a") and says(out / "portfolio.html", "a/report.pdf")

    try:
        until(is_current)
        (out / "a" / "report.pdf").unlink()
        until(lambda: not says(out / "portfolio.html", "a/report.pdf"))
        until(is_current)
        (out / "portfolio.html").unlink()
        until(is_current)
        shutil.rmtree(out.rename(tmp_path / "bin"))
        until(is_current)
        assert all(x.is_file() and (not anchor or says(x, f'id="{anchor}"')) for x, anchor in links(out))
        assert "Another riskflow" in command(*arguments, "--once").stderr
    finally:
        process.terminate()
        process.wait()
    assert not says(log, "Traceback") and not list(out.rglob("superseded"))


def test_looping_links_and_superseded_files_are_no_studies(tmp_path):
    inbox = tmp_path / "inbox"
    small_study(inbox / "a")
    small_study(inbox / "superseded")
    for name, target in (("b", "c"), ("c", "b"), ("self", "."), ("up", ".."), ("a/loop", "loop")):
        (inbox / name).symlink_to(target)
    assert list(scan_inbox(inbox, tmp_path / "out", None)) == ["a"]


def test_a_looping_link_named_like_a_workbook_gets_an_error_page(tmp_path):
    (tmp_path / "a.xlsx").symlink_to("a.xlsx")
    assert "Traceback" not in catch_up(tmp_path)
    assert [path for path, _ in links(tmp_path / "out")] == [tmp_path / "out" / "a" / "report.html"]
