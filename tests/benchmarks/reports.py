"""Whole runs beside release 0.1, on Linux: `python -m tests.benchmarks.reports [SIFS...] [trees]`.

It needs a clone, from whose history it takes that release. With no arguments it takes twenty minutes.
"""

import io
import os
import shutil
import statistics
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import openpyxl
import pikepdf

from tests.benchmarks.growth import write_trees
from tests.benchmarks.refinery import RISKFLOW, compare, compiled, measured
from tests.benchmarks.site import write_site
from tests.support.helpers import ROOT

RELEASE = "e034b42"
ROUNDS = {20: 3, 50: 3, 500: 1}
# Each is a file, a sheet, a header and what becomes of the cell below it, halfway down.
EDITS = {
    "a test interval": ("sil.xlsx", "Subsystems", "Test interval", lambda _: "3 months"),
    "a frequency, so that a SIF fails": ("lopa.xlsx", "LOPA", "Frequency", lambda old: old * 30),
    "a HAZOP cause": ("hazop.xlsx", "HAZOP", "Cause", lambda old: f"{old} during the start-up of the unit"),
}


def released(folder):
    """The command that runs the release."""
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    compiled(folder)
    return ["env", f"PYTHONPATH={folder}", sys.executable, "-P", "-m", "riskflow"]


def edit(study, file, name, header, change, shift):
    book = openpyxl.load_workbook(study / file)
    sheet = book[name]
    cell = sheet.cell(sheet.max_row // 2 + shift, [x.value for x in sheet[1]].index(header) + 1)
    cell.value = change(cell.value)
    book.save(study / file)


def one_round(study, release, shift):
    """The seconds and MB of the release's run, of a first run, and of a run after each edit."""
    shutil.rmtree(Path(os.environ["RISKFLOW_CACHE"], "pages"), ignore_errors=True)
    runs = {"release": measured([*release, "run", study, "--out", study.with_name("released")])}
    runs["First run"] = measured([*RISKFLOW, "run", study])
    for name, how in EDITS.items():
        edit(study, *how, shift)
        runs[f"After editing {name}"] = measured([*RISKFLOW, "run", study])
    return runs


def site(home, release, sifs):
    rounds = []
    for number in range(ROUNDS.get(sifs, 1)):
        study = write_site(home / f"site-{sifs}-{number}", sifs / 500, seed=2 + number)
        rounds.append(one_round(study, release, number))
    with pikepdf.open(study / "out/report.pdf") as pdf:
        print(f"{sifs} SIFs, {len(pdf.pages):,} pages")
    for name in rounds[0]:
        seconds, memory = (statistics.median(x[name][n] for x in rounds) for n in (0, 1))
        ratio = statistics.median(x[name][0] / x["release"][0] for x in rounds)
        print(f"  {name}: {seconds:.1f} s and {memory:.0f} MB; time ratio {ratio:.2f}", flush=True)


def trees(home):
    large, small = ([*RISKFLOW, "run", write_trees(home / f"trees-{n}", n)] for n in (500, 50))
    shutil.rmtree(home / "cache", ignore_errors=True)
    compare(
        "A first run of 500 small fault trees, against 50",
        large,
        ["env", f"RISKFLOW_CACHE={home / 'other'}", *small],
        1,
    )


def main():
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder)
        os.environ["RISKFLOW_CACHE"] = str(home / "cache")
        release = released(home / "release")
        for name in sys.argv[1:] or [*ROUNDS, "trees"]:
            if name == "trees":
                trees(home)
            else:
                site(home, release, int(name))


if __name__ == "__main__":
    main()
