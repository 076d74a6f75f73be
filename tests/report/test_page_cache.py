"""A run lays out only what has changed, and gives the bytes that it would give with no cache."""

import os
import shutil
import stat
import subprocess
import sys
import time

import pytest

from riskflow.evidence.verify import verify
from riskflow.report.pdf import layout
from riskflow.report.pdf.typeset_part import packed, unpacked
from riskflow.runtime.cache import Cache
from tests.benchmarks.site import site_tables
from tests.support.helpers import ROOT, command, contents, reported, small_study, write


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("RISKFLOW_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache/pages"


@pytest.fixture
def laid_out(monkeypatch, with_pango):
    """The HTML of each part that is typeset."""
    texts, typeset = [], layout.typeset
    monkeypatch.setenv("RISKFLOW_JOBS", "1")
    monkeypatch.setattr(layout, "typeset", lambda html, *a, **k: texts.append(html) or typeset(html, *a, **k))
    return texts


@pytest.mark.slow
def test_after_an_edit_few_parts_are_laid_out_and_the_bytes_are_those_of_a_first_run(
    tmp_path, folder, laid_out
):
    tables = site_tables(0.012)
    reported(write(tmp_path / "s", **tables), tmp_path / "first")
    every = len(laid_out)
    reported(tmp_path / "s", tmp_path / "again")
    assert (len(laid_out), contents(tmp_path / "again")) == (every, contents(tmp_path / "first"))
    tables["LOPA"][2]["Frequency"] *= 30  # SIF-1001 fails, and its page of upgrades moves every later page
    laid_out.clear()
    report = reported(write(tmp_path / "s", **tables), tmp_path / "edited")
    own = [name for name in (f"SIF-100{n}" for n in range(6)) for x in laid_out if f'n: {name}"' in x]
    assert (set(own), sum('class="srs"' in x for x in laid_out)) == ({"SIF-1001"}, 1)
    assert len(laid_out) < 0.6 * every
    shutil.rmtree(folder)
    reported(tmp_path / "s", tmp_path / "afresh")
    assert contents(tmp_path / "edited") == contents(tmp_path / "afresh") != contents(tmp_path / "first")
    assert verify(report).is_verified_in_full


@pytest.mark.slow
def test_verify_takes_nothing_from_the_cache(tmp_path, folder, laid_out):
    study = small_study(tmp_path / "s")
    honest, cache = reported(study, tmp_path / "honest"), Cache("pages")
    for path in list(folder.iterdir()):
        part = unpacked(cache.get(path.name))
        stamps = [x._replace(text=x.text.replace("Page", "Leaf")) for x in part.stamps]
        cache.put(path.name, packed(part._replace(stamps=stamps)))
    spoilt = reported(study, tmp_path / "spoilt")
    before = contents(folder)
    assert (verify(honest).is_verified_in_full, verify(spoilt).is_verified) == (True, False)
    assert contents(folder) == before


@pytest.mark.slow
def test_other_code_fonts_or_styles_have_parts_of_their_own(tmp_path, monkeypatch, laid_out):
    study = small_study(tmp_path / "s")
    first = reported(study).read_bytes()
    every = len(laid_out)
    monkeypatch.setattr(layout, "_libraries", lambda: b"another WeasyPrint")
    assert (reported(study).read_bytes(), len(laid_out)) == (first, 2 * every)
    assert layout._basis({}) != layout._basis({"a.ttf": b"a"}) != layout._basis({"a.ttf": b"b"})


@pytest.mark.slow
def test_two_runs_at_once_after_a_kill_and_with_damaged_entries(tmp_path, folder, with_pango):
    study = write(tmp_path / "s", **site_tables(0.004))

    def start(out):
        arguments = [sys.executable, "-m", "riskflow", "run", study, "--out", tmp_path / out]
        return subprocess.Popen(arguments, cwd=ROOT, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)

    with start("killed") as killed:
        while len(list(folder.glob("*"))) < 3 and killed.poll() is None:
            time.sleep(0.01)
        killed.kill()
    first, second, *_ = (x for x in folder.iterdir() if not x.suffix)
    second.write_bytes(first.read_bytes())
    first.write_bytes(first.read_bytes()[:-1])
    assert [run.wait() for run in [start("a"), start("b")]] == [0, 0]
    assert (
        command("run", study, "--out", tmp_path / "c", RISKFLOW_CACHE=str(study / "lopa.csv/x")).returncode
        == 0
    )
    assert contents(tmp_path / "a") == contents(tmp_path / "b") == contents(tmp_path / "c")


def test_the_cache_is_private_and_one_that_is_open_to_others_is_not_used(folder):
    Cache("pages").put("a", b"secret")
    assert (stat.S_IMODE(folder.stat().st_mode), Cache("pages").get("a")) == (0o700, b"secret")
    folder.chmod(0o777)
    Cache("pages").put("b", b"secret")
    assert (Cache("pages").get("a"), list(contents(folder))) == (None, ["a"])


def test_the_cache_drops_the_least_recently_used_the_old_and_abandoned_drafts(folder):
    cache = Cache("pages")
    for name, hours in {"used": 30, "newer": 3, "older": 4, "left.draft": 2, "busy.draft": 0}.items():
        cache.put(name, b"x" * 968)
        os.utime(folder / name, (time.time() - 3600 * hours,) * 2)
    assert cache.get("used")
    cache.prune(5000, 1e9)
    assert set(contents(folder)) == {"used", "newer", "older", "busy.draft"}
    cache.prune(3000, 1e9)
    assert set(contents(folder)) == {"used", "newer", "busy.draft"}
    cache.prune(3000, 3600)
    assert set(contents(folder)) == {"used", "busy.draft"}
