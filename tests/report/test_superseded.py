"""An output that a person has changed is kept, and a write that fails leaves nothing in the way."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import riskflow
from riskflow.report.atomic_write import write_study
from riskflow.report.outputs import EVERY_NAME
from riskflow.report.superseded import RECORD, replace_outputs
from riskflow.runtime.notices import collect_notices
from tests.support.helpers import ROOT, SKIKDA, command, contents, small_study, write

NAMES = ("a.json", "report.pdf", "z.xlsx")


def edition(word):
    return {name: f"{word} {name}".encode() for name in NAMES}


def replaced(folder, files, **leaving):
    """The notices of replacing the outputs."""
    with collect_notices() as notices:
        replace_outputs(folder, files, **leaving)
    return notices


def everything(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_untouched_outputs_are_replaced_even_after_a_run_that_left_them_out(tmp_path):
    for files in (edition("one"), {"a.json": b"two"}, edition("three")):
        assert replaced(tmp_path, files) == []
    assert {path.name for path in tmp_path.iterdir()} == {*NAMES, RECORD}
    assert contents(tmp_path).items() > edition("three").items()


def test_each_changed_output_is_kept_once_and_for_good(tmp_path):
    replaced(tmp_path, edition("first"))
    for signed, name in ((b"A", "report.pdf"), (b"B", "report (2).pdf"), (b"A", "report.pdf")):
        (tmp_path / "report.pdf").write_bytes(signed)
        (notice,) = replaced(tmp_path, edition("next"))
        assert notice.endswith(f"kept as {tmp_path / 'superseded' / name}.")
    assert contents(tmp_path / "superseded") == {"report.pdf": b"A", "report (2).pdf": b"B"}
    assert contents(tmp_path).items() > edition("next").items()


@pytest.mark.parametrize("record", [None, b"", b"\xff\0{", b"0" * 64 + b"  z.xlsx\n"])
def test_without_a_sound_record_whatever_differs_is_kept(tmp_path, record):
    replaced(tmp_path, edition("old"))
    (tmp_path / RECORD).unlink() if record is None else (tmp_path / RECORD).write_bytes(record)
    notices = replaced(tmp_path, edition("new") | {"a.json": b"old a.json"})
    assert "no record" in notices[-1]
    assert contents(tmp_path / "superseded") == {name: edition("old")[name] for name in NAMES[1:]}
    assert replaced(tmp_path, edition("newer")) == []


def test_only_an_untouched_output_is_ever_deleted(tmp_path):
    replaced(tmp_path, edition("old"))
    (tmp_path / "z.xlsx").write_bytes(b"filled in")
    assert len(replaced(tmp_path, {}, remove=["a.json", "z.xlsx"], withdraw=["report.pdf"])) == 1
    assert set(contents(tmp_path)) == {RECORD}
    assert contents(tmp_path / "superseded") == {"report.pdf": b"old report.pdf", "z.xlsx": b"filled in"}


def test_a_file_saved_while_the_new_ones_are_written_is_kept(tmp_path, monkeypatch):
    replaced(tmp_path, edition("old"))
    monkeypatch.setattr(os, "fsync", lambda _: (tmp_path / "z.xlsx").write_bytes(b"just saved"))
    replaced(tmp_path, edition("new"))
    assert contents(tmp_path / "superseded") == {"z.xlsx": b"just saved"}


def hold(monkeypatch, path):
    """As under a viewer on Windows: the file opens, but cannot be renamed, replaced or deleted by any name."""
    held = path.stat()

    def refusing(function):
        def call(*paths, **options):
            if any(Path(x).exists() and os.path.samestat(Path(x).stat(), held) for x in paths):
                raise PermissionError(errno.EACCES, "Access is denied", str(paths[0]))
            return function(*paths, **options)

        return call

    for name in ("replace", "rename", "unlink"):
        monkeypatch.setattr(os, name, refusing(getattr(os, name)))


@pytest.mark.parametrize("changed", NAMES)
def test_a_report_that_a_viewer_holds_changes_nothing_and_blocks_no_later_run(tmp_path, monkeypatch, changed):
    replaced(tmp_path, edition("old"))
    (tmp_path / changed).write_bytes(b"changed")
    before = everything(tmp_path)
    with monkeypatch.context() as viewer:
        hold(viewer, tmp_path / "report.pdf")
        for _ in range(2):
            with pytest.raises(riskflow.MachineError, match=r"report\.pdf \(Access is denied\). Any earlier"):
                replaced(tmp_path, edition("new"))
            assert everything(tmp_path) == before
    replaced(tmp_path, edition("new"))
    assert contents(tmp_path / "superseded") == {changed: b"changed"}


def test_a_link_that_an_earlier_version_left_to_a_held_report_is_harmless(tmp_path, monkeypatch):
    replaced(tmp_path, edition("old"))
    (tmp_path / ".riskflow-1.old").hardlink_to(tmp_path / "report.pdf")
    with monkeypatch.context() as viewer:
        hold(viewer, tmp_path / "report.pdf")
        with pytest.raises(riskflow.MachineError, match=r"report\.pdf \(Access is denied\)"):
            replaced(tmp_path, edition("new"))
    replaced(tmp_path, edition("new"))
    assert set(contents(tmp_path)) == {*NAMES, RECORD}


def test_a_write_that_cannot_be_undone_says_so_and_loses_nothing(tmp_path, monkeypatch):
    replaced(tmp_path, edition("old"))
    (tmp_path / "report.pdf").write_bytes(b"signed")
    rename, allowed = os.replace, iter(range(2))

    def until_the_share_drops(source, target):
        if next(allowed, None) is None:
            raise OSError(errno.EIO, "Input/output error")
        rename(source, target)

    monkeypatch.setattr(os, "replace", until_the_share_drops)
    with pytest.raises(riskflow.MachineError, match="some are old"):
        replaced(tmp_path, edition("new"))
    assert b"signed" in everything(tmp_path).values()


@pytest.mark.slow
def test_run_and_optimize_keep_every_kind_of_output(tmp_path, with_pango):
    out = tmp_path / "out"
    assert command("run", SKIKDA, "--out", out, "--docx").returncode == 0
    for name in EVERY_NAME:
        if name.endswith(".xlsx"):
            book = openpyxl.load_workbook(out / name)
            book.active["Z1"] = "tested"
            book.save(out / name)
        else:
            (out / name).write_bytes((out / name).read_bytes() + b"\n")
    changed = {name: (out / name).read_bytes() for name in EVERY_NAME}
    first = command("optimize", SKIKDA, "--out", out, "--no-report")
    assert set(contents(out / "superseded")) == {"results.json", "results.xlsx"}
    second = command("run", SKIKDA, "--out", out, "--docx")
    assert contents(out / "superseded") == changed
    assert all(f"{name} has been changed" in first.stderr + second.stderr for name in EVERY_NAME)


@pytest.mark.slow
def test_several_studies_keep_their_outputs_and_the_portfolio(tmp_path):
    out = tmp_path / "out"
    arguments = [
        "run",
        *(small_study(tmp_path / x) for x in ("a", "superseded")),
        "--no-report",
        "--out",
        out,
    ]
    command(*arguments)
    for path in (out / "portfolio.html", out / "a" / "results.json"):
        path.write_bytes(b"mine")
    assert command(*arguments).stderr.count("has been changed") == 2
    assert contents(out / "superseded") == {"portfolio.html": b"mine"}
    assert contents(out / "a" / "superseded") == {"results.json": b"mine"}


@pytest.mark.parametrize("out", [".", "reports", "out"])
def test_what_is_kept_is_never_read_however_much_it_is(tmp_path, out):
    write(small_study(tmp_path) / out / "tail", hazop="Cause ¦ Consequence\n a ¦ b")
    before = riskflow.load_study(tmp_path)
    write(tmp_path / out / "superseded", **{f"d{n}": "Device ¦ λDU\n D ¦ 1" for n in range(201)})
    after = riskflow.load_study(tmp_path)
    assert (after.files, after.devices) == (before.files, before.devices)


def test_a_study_that_is_half_written_is_taken_back(tmp_path, monkeypatch):
    rename = os.replace

    def until_the_disk_is_full(source, target):
        if Path(target).name == "logo.png":
            raise OSError(errno.ENOSPC, "No space left on device")
        rename(source, target)

    monkeypatch.setattr(os, "replace", until_the_disk_is_full)
    with pytest.raises(riskflow.MachineError, match="No space"):
        write_study(tmp_path / "a" / "b", {"one.csv": b"1", "sub/two.csv": b"2"}, {"logo.png": b"3"})
    assert everything(tmp_path) == {}


def test_the_drafts_of_a_killed_command_do_not_block_the_next(tmp_path):
    for name in (".riskflow-0a1b2c3d", ".riskflow.lock"):
        (tmp_path / name).touch()
    write_study(tmp_path, {"one.csv": b"1"}, {})
    assert contents(tmp_path) == {"one.csv": b"1"}


@pytest.mark.slow
@pytest.mark.parametrize(
    "room", [300, 5000]
)  # bytes in one file: too few for a temporary file, or for the output
@pytest.mark.parametrize("name", ["init", "apply", "lopa", "export", "verify"])
def test_a_full_disk_leaves_nothing_in_the_way(tmp_path, name, room):
    resource = pytest.importorskip("resource")
    hazop = write(tmp_path / "study", hazop="Cause ¦ Consequence\n a ¦ b")
    arguments = {
        "init": [],
        "apply": [SKIKDA, "--out"],
        "lopa": [hazop, "--out"],
        "export": [SKIKDA, "--time-dependent", "--out"],
        "verify": [ROOT / "tests" / "fixtures" / "format-1" / "report.pdf", "--extract"],
    }[name]
    folder, limit = tmp_path / "new" / "folder", 300 if name == "export" else room
    full = subprocess.run(
        [sys.executable, "-B", "-m", "riskflow", name, *arguments, folder],
        cwd=ROOT,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    assert (full.returncode, "Cannot write" in full.stderr, "Traceback" in full.stderr) == (3, True, False)
    assert not folder.parent.exists()
