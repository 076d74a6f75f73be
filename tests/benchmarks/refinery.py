"""Whole commands beside their baselines, on Linux: `python -m tests.benchmarks.refinery [NAME...]`.

The names are start, skikda, site, tenfold and limits. All of them take five minutes.
"""

import compileall
import contextlib
import functools
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

from tests.benchmarks.site import write_site
from tests.support.helpers import ROOT, SKIKDA, sif_tables, workbook, write

RISKFLOW = [sys.executable, "-m", "riskflow"]
PYTHON = [sys.executable, "-c"]
LOAD = "import sys, pathlib, openpyxl; [openpyxl.load_workbook(x) for x in pathlib.Path(sys.argv[1]).glob('*.xlsx')]"
RENDER = "import sys, weasyprint; weasyprint.HTML(sys.argv[1]).write_pdf(sys.argv[2])"


def resident(pid):
    """In MB, with all its descendants."""
    with contextlib.suppress(OSError):
        own = int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6
        children = (
            x for path in Path(f"/proc/{pid}/task").glob("*/children") for x in path.read_text().split()
        )
        return own + sum(map(resident, children))
    return 0


@functools.cache
def compiled(root=ROOT):
    """Have Python keep riskflow's bytecode, as an installation does."""
    compileall.compile_dir(root / "riskflow", quiet=1)


def measured(command, status=0, cap=None):
    """Seconds, and the peak memory of all its processes together."""
    compiled()
    limit = cap and (lambda: resource.setrlimit(resource.RLIMIT_AS, (cap, cap)))
    with tempfile.TemporaryFile() as log:
        start, peak = time.perf_counter(), 0
        process = subprocess.Popen([*map(str, command)], cwd=ROOT, stdout=log, stderr=log, preexec_fn=limit)
        while process.poll() is None:
            peak = max(peak, resident(process.pid))
            time.sleep(min(0.1, 0.002 + (time.perf_counter() - start) / 100))
        log.seek(0)
        said = log.read().decode()
        assert process.returncode == status, said[-2000:]
        assert not status or any(words in said for words in ("limit", "at most")), said
    return time.perf_counter() - start, peak


def compare(name, work, baseline, rounds):
    runs = [(measured(work), measured(baseline)) for _ in range(rounds)]
    (own, memory), (other, base) = (
        [statistics.median(x) for x in zip(*side, strict=True)] for side in zip(*runs, strict=True)
    )
    print(f"{name}: {own:.2f} s and {memory:.0f} MB against {other:.2f} s and {base:.0f} MB;", end=" ")
    print(f"time ratio {own / other:.2f}, memory ratio {memory / base:.1f}", flush=True)


def start(_):
    compare("--help, against importing pandas", [*RISKFLOW, "--help"], [*PYTHON, "import pandas"], 9)


def skikda(home):
    baseline = [*PYTHON, RENDER, home / "skikda/report.html", home / "bare.pdf"]
    compare(
        "Skikda to PDF, against WeasyPrint", [*RISKFLOW, "run", SKIKDA, "--out", home / "skikda"], baseline, 5
    )


def site(home):
    compare(
        "Site, against openpyxl",
        [*RISKFLOW, "run", home / "site", "--no-report"],
        [*PYTHON, LOAD, home / "site"],
        5,
    )


def tenfold(home):
    large, usual = (
        [*RISKFLOW, "run", x, "--no-report"] for x in (write_site(home / "ten", 10), home / "site")
    )
    compare("Ten times the site, against the site", large, usual, 1)


def sheet_of(folder, pieces):
    """A workbook whose one sheet has this XML for its rows."""
    workbook(HAZOP="Cause ¦ Consequence").save(folder / "seed.zip")
    with (
        zipfile.ZipFile(folder / "seed.zip") as old,
        zipfile.ZipFile(folder / "s.xlsx", "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            before, tag, after = old.read(name).partition(b"</sheetData>")
            with new.open(name, "w") as part:
                part.writelines([before, *(pieces if tag else ()), tag, after])


def ods_of(folder, rows):
    cells = "<table:table-cell><text:p>some words</text:p></table:table-cell>" * 12
    with zipfile.ZipFile(folder / "s.ods", "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        table = f'<table:table table:name="HAZOP">{f"<table:table-row>{cells}</table:table-row>" * rows}</table:table>'
        book.writestr("content.xml", f'<content xmlns:table="table" xmlns:text="text">{table}</content>')


def too_large():
    """Each writes a study just past one stated limit."""
    row = b"<row>" + b'<c t="inlineStr"><is><t>some words</t></is></c>' * 12 + b"</row>"
    steps = [
        {
            "Event tree": "T",
            "Start": 1,
            "Step": f"Q{n}",
            "Probability": 0.5,
            "If yes": f"Q{n + 1}",
            "If no": f"Q{n + 1}",
        }
        for n in range(30)
    ]
    events = [{"Event": f"E{n}", "Probability": 0.1} for n in range(13)]
    group = {"Group": "G", "Model": "MGL", "Members": ", ".join(x["Event"] for x in events), "Factors": 0.1}
    return {
        "50 MB a file": lambda x: (x / "hazop.csv").write_bytes(b"a,b\n" * (50 * 2**18 + 1)),
        "500 MB unpacked": lambda x: sheet_of(x, [b" " * 2**20] * 501),
        "200,000 rows of CSV": lambda x: (x / "hazop.csv").write_bytes(
            b"Cause,Consequence\n" + (b"some words," * 12 + b"\n") * 200_002
        ),
        "200,000 rows of xlsx": lambda x: sheet_of(x, [row] * 200_002),
        "200,000 rows of ods": lambda x: ods_of(x, 200_002),
        "1,000 columns": lambda x: sheet_of(x, [b"<row>" + b"<c><v>1</v></c>" * 1001 + b"</row>"] * 2000),
        "64 channels": lambda x: write(
            x, **sif_tables({"D": {"λDU": 1e-6}}, [{"Devices": "D", "Voting": "8oo65"}])
        ),
        "12 members": lambda x: write(x, events=events, ccf_groups=[group]),
        "1,024 sequences": lambda x: write(x, event_trees=steps),
    }


def limits(home):
    for number, (name, make) in enumerate(too_large().items()):
        (folder := home / f"limit{number}").mkdir()
        make(folder)
        seconds, memory = measured([*RISKFLOW, "run", folder], status=2, cap=2**30)
        print(f"Past {name}: refused in {seconds:.1f} s and {memory:.0f} MB, under a cap of 1 GB", flush=True)


def main():
    works = [start, skikda, site, tenfold, limits]
    with tempfile.TemporaryDirectory() as folder:
        os.environ["RISKFLOW_CACHE"] = folder
        Path(folder, "pages").touch()  # in the way of the kept pages, so that every run is a first run
        write_site(Path(folder) / "site")
        for work in works:
            if work.__name__ in sys.argv or len(sys.argv) == 1:
                work(Path(folder))


if __name__ == "__main__":
    main()
