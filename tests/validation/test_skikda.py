import math
import shutil

import openpyxl
import pytest

import riskflow
from tests.comparisons import SKIKDA_DEVICES
from tests.support.helpers import SKIKDA, assess, settings


def changes(upgrade):
    return {(change.subsystem, change.field, change.new) for change in upgrade.changes}


def test_the_papers_figures(skikda):
    (scenario,), (sif,) = skikda.scenarios, skikda.sifs
    assert f"{scenario.frequency_without_sif:.4e}" == "6.8292e-02"
    assert f"{scenario.frequency_with_sif:.4e}" == "4.6409e-04"
    assert (sif.id, f"{sif.required_pfd:.4e}", sif.required_sil) == ("I-2259", "1.4643e-04", 3)
    assert (f"{sif.pfd:.4e}", sif.achieved_sil, sif.verdict) == ("6.7957e-03", 2, "fail")
    assert (sif.sil_architecture, sif.sil_systematic, sif.sil_block_rule) == (None, None, 2)
    assert [(entry.severity, entry.likelihood, entry.risk) for entry in skikda.hazop] == [
        ("G4", "3", "H")
    ] * 2
    assert skikda.hazop[1].frequency == pytest.approx(4.6409e-4, rel=1e-4)


def test_upgrades(skikda):
    upgrades = skikda.sifs[0].upgrades
    vote = ("Level transmitter", "voting", "2oo3")
    papers = next(upgrade for upgrade in upgrades if changes(upgrade) == {vote})
    assert (f"{papers.pfd:.4e}", papers.meets, papers.band_only) == ("1.5834e-04", False, True)
    assert "Within the SIL 3 band" in papers.reason
    both = next(u for u in upgrades if changes(u) == {vote, ("Level transmitter", "test_interval", 4380)})
    assert both.meets
    (recommended,) = [upgrade for upgrade in upgrades if upgrade.recommended]
    assert changes(recommended) == {("Level transmitter", "voting", "1oo2")}
    assert max(recommended.pfd, recommended.methods["time-dependent"]) < 1.4643e-4


def test_the_same_sif_as_gates_and_events(skikda):
    events = {"LT1": "LT", "LU1": "LU", "UVA": "UV", "UVB": "UV", "UYA": "UY", "UYB": "UY"}
    (drawn,) = assess(
        study=settings(Method="mean-values"),
        devices=[{"Device": name, **data} for name, data in SKIKDA_DEVICES.items()],
        sifs="SIF ¦ Top gate\n I-2259 ¦ TOP",
        gates="""
            Gate   ¦ Type ¦ Inputs
            TOP    ¦ OR   ¦ LT1, LU1, VALVES
            VALVES ¦ AND  ¦ A, B
            A      ¦ OR   ¦ UVA, UYA
            B      ¦ OR   ¦ UVB, UYB
        """,
        events=[{"Event": name, "Device": device, "Test interval": 8760} for name, device in events.items()],
    ).sifs
    for method in ("mean-values", "time-dependent"):
        assert drawn.methods[method] == pytest.approx(skikda.sifs[0].methods[method], rel=1e-12)


def test_changed_cells_change_the_results_as_they_should(tmp_path):
    folder = shutil.copytree(SKIKDA, tmp_path / "study")
    for file, sheet, cell, value in (("sil", "Devices", "C5", 2e-3), ("lopa", "LOPA", "F7", 1e-3)):
        book = openpyxl.load_workbook(folder / f"{file}.xlsx")
        book[sheet][cell] = value
        book.save(folder / f"{file}.xlsx")
    (sif,) = riskflow.assess(riskflow.load_study(folder)).sifs
    valve = 1 - (1 - 1.344e-4) * (1 - 4e-7)
    assert sif.pfd == pytest.approx(1 - math.prod(1 - q for q in (2e-3, 2.126e-5, valve**2)), rel=1e-9)
    assert sif.required_pfd == pytest.approx(1e-5 / (6.7746e-4 + 2.126e-5 + 1e-3))
    assert sif.verdict == "incomplete"


def test_figures_point_to_the_cells_that_hold_them(skikda):
    def value(source):
        file, sheet, cell = source.split("!")
        return openpyxl.load_workbook(SKIKDA / file)[sheet][cell].value

    scenario = skikda.scenarios[0]
    assert value(scenario.tolerable_source) == 1e-5
    assert [value(cause.source) for cause in scenario.causes] == [6.7746e-3, 2.126e-5, 6.7593e-2]
    assert value(scenario.causes[0].layers[-1].source) == 0.1
    assert value(skikda.devices[0].data[0].source) == 6.7746e-3
