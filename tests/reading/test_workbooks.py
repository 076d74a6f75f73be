"""Other people's workbooks, and one study laid out in many ways."""

import itertools
import random

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

import riskflow
from riskflow.sheets.folder import read_files
from riskflow.sil.calculation import Calculation
from riskflow.workflows.starter import write_starter
from tests.benchmarks import fuzz
from tests.support import disturbances as d
from tests.support.helpers import HIPPS, ROOT, SKIKDA, faults, resaved, sample, saved, workbook


def credited(cause):
    return [(layer.kind, layer.pfd) for layer in cause.layers if layer.pfd < 1]


def limits(scenario):
    return [criterion.tolerable_frequency for criterion in scenario.criteria]


def figures(path):
    """All that the calculations take from a study, and the PFD that comes of it."""
    study = riskflow.load_study(path)
    assert not [remark for remark in study.remarks if remark.level != "note"]
    return {
        "hazop": [
            (e.id, e.node, e.deviation, e.cause, e.consequence, e.safeguards, e.rating) for e in study.hazop
        ],
        "matrix": study.matrix and {place: cell.rank for place, cell in study.matrix.cells.items()},
        "lopa": [
            (s.id, s.sif, s.hazop, limits(s), c.name, c.frequency, c.tags, credited(c))
            for s in study.scenarios.values()
            for c in s.causes
        ],
        "trees": [(g.id, g.inputs) for g in study.gates.values()]
        + [e.frequency for e in study.events.values()],
        "sifs": {name: f"{Calculation(study, sif).pfd:.9e}" for name, sif in study.sifs.items()},
        "tags": sorted(
            (m.name, m.tag or "") for f in study.sifs.values() for r in f.subsystems for m in r.members()
        ),
    }


@pytest.fixture(scope="module")
def clean():
    return figures(SKIKDA)


@pytest.mark.slow
@pytest.mark.parametrize("save", [d.save_workbook, d.save_csv])
@pytest.mark.parametrize("disturb", d.WORDINGS + d.CONTENTS + d.LAYOUTS + d.SHAPES, ids=lambda f: f.__name__)
def test_a_disturbed_study_reads_as_the_clean_one(tmp_path, clean, disturb, save):
    grids = d.skikda_grids()
    disturb(grids)
    save(grids, tmp_path)
    assert figures(tmp_path) == clean


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_disturbances_together(tmp_path, clean, seed):
    rng, grids = random.Random(seed), d.skikda_grids()
    for disturb in (*map(rng.choice, (d.CONTENTS, d.WORDINGS, d.LAYOUTS[:4])), d.titles):
        disturb(grids)
    d.save_workbook(grids, tmp_path)
    assert figures(tmp_path) == clean


@pytest.mark.parametrize(
    ("separator", "encoding"), [(";", "cp1252"), ("\t", "utf-16"), ("|", "utf-8-sig"), (",", "utf-8")]
)
def test_csv_dialects(tmp_path, clean, separator, encoding):
    d.save_csv(d.skikda_grids(), tmp_path, separator, encoding)
    assert figures(tmp_path) == clean


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["xlsx", "xlsm", "xls", "ods"])
def test_each_format_that_libreoffice_writes(tmp_path, clean, kind):
    trouble = workbook(Devices="Device ¦ λDU\n A ¦ =1/0\n B ¦ =2*0.000001\n C ¦ =B2")
    sources = [
        *SKIKDA.glob("*.xlsx"),
        *HIPPS.glob("*.xlsx"),
        write_starter(tmp_path),
        saved(trouble, tmp_path),
    ]
    folder = resaved(sources, kind, tmp_path / "out")
    assert [cell[-2:] for x in faults(folder / f"s.{kind}") for cell in (x.source, *x.others)] == ["B2", "B4"]
    assert figures(folder / f"hipps.{kind}") == figures(HIPPS)
    assert figures(folder / f"study.{kind}") == figures(tmp_path / "study.xlsx")
    for name in ("s", "hipps", "study"):
        (folder / f"{name}.{kind}").unlink()
    assert figures(folder) == clean


@pytest.mark.parametrize(
    ("name", "entries", "position", "cause", "consequence", "severity"),
    [
        ("dosing-module.xlsx", 16, 0, "Zugeführtes Prozessmedium", "Materialversagen", "S2"),
        ("dosing-module.xlsb", 19, 1, "Zugeführtes Prozessmedium", "Materialversagen", "S2"),
        ("double-doser.xlsx", 54, 0, "Verschlossener Entlüftungsstutzen", "Behälter beschädigt", "S1"),
    ],
)
def test_the_samples(name, entries, position, cause, consequence, severity):
    hazop = riskflow.assess(riskflow.load_study(sample(name))).hazop
    entry = hazop[position]
    assert (len(hazop), entry.severity) == (entries, severity)
    assert entry.cause.startswith(cause)
    assert entry.consequence.startswith(consequence)


def by_calamine(path, sheet):
    return CalamineWorkbook.from_path(path).get_sheet_by_name(sheet).to_python(skip_empty_area=False)


def by_openpyxl(path, sheet):
    return openpyxl.load_workbook(path, data_only=True)[sheet].iter_rows(
        min_row=1, min_col=1, values_only=True
    )


def assert_same_cells(path, other_reader):
    sheets = read_files(path).sheets
    assert sheets
    for sheet in sheets:
        expected = {
            (row, column): "".join(value.split()) if isinstance(value, str) else value
            for row, values in enumerate(other_reader(path, sheet.name), 1)
            for column, value in enumerate(values, 1)
            if isinstance(value, float | int) or (isinstance(value, str) and value.strip())
        }
        found = {
            (row.number, column): "".join(cell.value.split()) if isinstance(cell.value, str) else cell.value
            for row in sheet.rows
            for column, cell in row.own.items()
            if isinstance(cell.value, float | str)
        }
        assert found == expected


@pytest.mark.parametrize(
    ("name", "other_reader"),
    [
        ("dosing-module.xlsx", by_calamine),
        ("dosing-module.xlsb", by_calamine),
        ("double-doser.xlsx", by_calamine),
        ("dosing-module.xlsx", by_openpyxl),
        ("double-doser.xlsx", by_openpyxl),
    ],
)
def test_cells_agree_with_another_reader(name, other_reader):
    assert_same_cells(sample(name), other_reader)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "other_readers"),
    [("xlsx", [by_calamine, by_openpyxl]), ("ods", [by_calamine]), ("xls", [by_calamine])],
)
def test_and_so_do_those_of_a_whole_job_saved_by_libreoffice(tmp_path, kind, other_readers):
    paths = list(resaved((ROOT / "studies" / "fired-heater").glob("*.xlsx"), kind, tmp_path / "s").iterdir())
    assert len(paths) == 5
    for path, other_reader in itertools.product(paths, other_readers):
        assert_same_cells(path, other_reader)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(15))
def test_a_mangled_study_is_read_or_refused(seed):
    for work in (fuzz.value, fuzz.header, fuzz.layout, fuzz.damage):
        assert all(p.source.count(".") and p.message and p.remedy for p in fuzz.attempt(work, seed))
