"""The same study gives the same bytes, and a failed write leaves the earlier ones."""

import errno
import json
import os
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import riskflow
from riskflow.report import atomic_write
from riskflow.report.json_file import content_of
from tests.support.helpers import ROOT, SKIKDA, command, contents, resaved

EXAMPLES = sorted(path for path in (ROOT / "studies").iterdir() if path.is_dir())
OLD, NEW = (
    {name: f"{word} {name}".encode() for name in ("a.pdf", "b.html", "c.json")} for word in ("old", "new")
)
# numpy and OpenBLAS then take the code of an older processor, which rounds otherwise.
OLD_PROCESSOR = {
    "NPY_DISABLE_CPU_FEATURES": "X86_V3 X86_V4 AVX512_ICL AVX512_SPR",
    "OPENBLAS_CORETYPE": "Nehalem",
}


@pytest.fixture(scope="module")
def two_runs(tmp_path_factory, with_pango):
    outs = []
    for environment in (
        {"TZ": "Pacific/Kiritimati", "PYTHONHASHSEED": "1", "RISKFLOW_JOBS": "2"},
        {"TZ": "America/Adak", "PYTHONHASHSEED": "2", "RISKFLOW_JOBS": "1", "LC_ALL": "C", "PYTHONUTF8": "0"},
    ):
        home = tmp_path_factory.mktemp("run")
        names = [f"{number}{environment['TZ'][0]}" for number in range(len(EXAMPLES))]
        for example, name in zip(EXAMPLES, names, strict=True):
            shutil.copytree(
                example, home / name, ignore=shutil.ignore_patterns("out"), copy_function=shutil.copy
            )
        assert command("run", *names, cwd=home, **environment).returncode == 0
        outs.append([home / name / "out" for name in names])
    return outs


@pytest.mark.slow
def test_each_example_is_byte_identical_in_another_folder_time_zone_and_hash_seed(two_runs):
    for first, second in zip(*two_runs, strict=True):
        assert len(contents(first)) >= 4
        assert contents(first) == contents(second)


@pytest.mark.slow
def test_the_digest_holds_on_another_processor(two_runs, tmp_path):
    assert command("run", *EXAMPLES, "--no-report", "--out", tmp_path, **OLD_PROCESSOR).returncode == 0
    for example, out in zip(EXAMPLES, two_runs[0], strict=True):
        first, second = (
            json.loads((x / "results.json").read_bytes()) for x in (out, tmp_path / example.name)
        )
        assert first["digest"] == second["digest"]


@pytest.mark.slow
def test_the_digest_holds_when_the_workbooks_are_saved_again(tmp_path, skikda):
    again = riskflow.assess(riskflow.load_study(resaved(SKIKDA.glob("*.xlsx"), "xlsx", tmp_path / "s")))
    assert again.inputs != skikda.inputs
    assert content_of(again)["digest"] == content_of(skikda)["digest"]


@pytest.mark.parametrize("fault", ["full disk", "held open"])
def test_a_failed_write_leaves_the_earlier_outputs_whole(tmp_path, monkeypatch, fault):
    atomic_write.replace_all(tmp_path, {name: OLD[name] for name in ("a.pdf", "c.json")})
    before, rename = contents(tmp_path), Path.replace

    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    def replace(source, target):
        if target.name == "c.json":
            raise PermissionError(errno.EACCES, "Access is denied", str(source), None, str(target))
        return rename(source, target)

    monkeypatch.setattr(*((os, "fsync", refuse) if fault == "full disk" else (Path, "replace", replace)))
    with pytest.raises(
        riskflow.MachineError, match="No space" if fault == "full disk" else r"c\.json \(Access"
    ):
        atomic_write.replace_all(tmp_path, NEW)
    assert contents(tmp_path) == before


@pytest.mark.slow
def test_a_killed_run_leaves_the_earlier_outputs_and_blocks_no_later_one(tmp_path):
    atomic_write.replace_all(tmp_path, OLD)
    script = (
        "import os, pathlib; from riskflow.report.atomic_write import replace_all; os.fsync = lambda _: os._exit(9);"
        f"replace_all(pathlib.Path({str(tmp_path)!r}), {NEW!r})"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 9
    assert contents(tmp_path).items() > OLD.items()
    atomic_write.replace_all(tmp_path, NEW)
    assert contents(tmp_path) == NEW


@pytest.mark.slow
def test_two_runs_at_once_never_mix_their_outputs(tmp_path, monkeypatch):
    for _ in range(20):
        threads = [threading.Thread(target=atomic_write.replace_all, args=(tmp_path, x)) for x in (OLD, NEW)]
        [thread.start() for thread in threads]
        [thread.join() for thread in threads]
        assert contents(tmp_path) in (OLD, NEW)
    monkeypatch.setattr(atomic_write, "_PATIENCE", 0.1)
    with atomic_write.locked(tmp_path), pytest.raises(riskflow.MachineError, match="Another riskflow"):
        atomic_write.replace_all(tmp_path, NEW)
