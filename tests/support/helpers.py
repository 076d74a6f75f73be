"""Small studies written as text, and the ways in which the tests look at them."""

import csv
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import openpyxl
import pytest

import riskflow
from riskflow.sil.calculation import Calculation

ROOT = Path(__file__).resolve().parents[2]
SKIKDA = ROOT / "studies" / "skikda-v62"
HIPPS = ROOT / "studies" / "hipps"
NO_PARTS = "sensor, logic solver, final element"  # for the tests whose subsystems stand for no real part
REFERENCE = Path(os.environ.get("RISKFLOW_REFERENCE", ROOT.parent / "shared"))


def rows_of(table):
    """A table is a list of dicts, or text with ¦ between its cells."""
    if isinstance(table, str):
        return [[cell.strip() for cell in line.split("¦")] for line in table.strip().splitlines()]
    header = list(dict.fromkeys(key for row in table for key in row))
    return [header, *([row.get(key) for key in header] for row in table)]


def write(folder, **tables):
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        if table:
            with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
                csv.writer(file).writerows(rows_of(table))
    return folder


def workbook(**tables):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, table in tables.items():
        sheet = book.create_sheet(name)
        for row in rows_of(table):
            sheet.append([None if cell == "" else cell for cell in row])
    return book


def load(**tables):
    with tempfile.TemporaryDirectory() as folder:
        return riskflow.load_study(write(Path(folder), **tables))


def assess(**tables):
    return riskflow.assess(load(**tables))


def problems(**tables):
    with pytest.raises(riskflow.StudyError) as caught:
        load(**tables)
    return caught.value.problems


def settings(**values):
    return [{"Key": key, "Value": value} for key, value in values.items() if value is not None]


def sif_tables(devices, subsystems, sif=None, **study):
    """One SIF named F. Each subsystem gets a name, yearly tests and a 1oo1 voting unless it has its own."""
    base = {"SIF": "F", "Voting": "1oo1", "Test interval": 8760}
    return {
        "study": settings(**study),
        "devices": [{"Device": name, **data} for name, data in devices.items()],
        "sifs": [{"SIF": "F", "Has no": NO_PARTS, **(sif or {})}],
        "subsystems": [{"Subsystem": f"S{i}", **base, **row} for i, row in enumerate(subsystems, 1)],
    }


def verified(devices, subsystems, sif=None, **study):
    return assess(**sif_tables(devices, subsystems, sif, **study)).sifs[0]


def calculation(devices, subsystems, sif=None, **study):
    """The figures alone, without the upgrades and sensitivities of a whole assessment."""
    loaded = load(**sif_tables(devices, subsystems, sif, **study))
    return Calculation(loaded, loaded.sifs["F"])


def codes(results):
    return {finding.code for finding in results.findings}


def missing(reason):
    """Skip on a user's machine, and fail in CI, where nothing may be missing."""
    if os.environ.get("RISKFLOW_NO_SKIPS"):
        pytest.fail(reason)
    pytest.skip(reason)


def reference_file(name):
    path = REFERENCE / "reference" / name
    if not path.exists():
        missing(f"{name} is not under RISKFLOW_REFERENCE")
    return path


def reference_rows(name):
    with reference_file(name).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def sample(name):
    path = REFERENCE / "samples" / name
    if not path.exists():
        missing(f"{name} is not under RISKFLOW_REFERENCE")
    return path


def program(name):
    return shutil.which(name) or missing(f"{name} is not installed")


def resaved(paths, kind, folder):
    """The files as LibreOffice saves them."""
    profile = f"-env:UserInstallation={(folder.parent / 'profile').as_uri()}"
    command = [program("soffice"), profile, "--headless", "--convert-to", kind, "--outdir", folder, *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    return folder


def faults(path):
    with pytest.raises(riskflow.StudyError) as caught:
        riskflow.load_study(path)
    return caught.value.problems


def saved(book, folder):
    book.save(folder / "s.xlsx")
    return folder / "s.xlsx"


def command(*arguments, cwd=ROOT, **environment):
    run = subprocess.run(
        [sys.executable, "-m", "riskflow", *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        cwd=cwd,
        env=os.environ | environment,
    )
    run.stderr = re.sub(r"(?m)^.* \(\d+ s\)\n", "", run.stderr)  # progress, which only a slow machine shows
    return run


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def small_study(folder, rate=1e-7, **tables):
    """One SIF, which passes up to a rate of about 2e-6."""
    device = {"λDU": rate, "Certified SIL": 3, "SC": 3}
    return write(folder, **sif_tables({"D": device}, [{"Devices": "D"}], {"Target SIL": 2}) | tables)


def reported(study, out=None, **options):
    out = out or study / "out"
    riskflow.write_report(riskflow.assess(riskflow.load_study(study)), out, **options)
    return out / "report.pdf"
