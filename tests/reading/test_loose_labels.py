"""Labelled values round a SIL calculation, and the ways of labelling one that has a SIF to a column."""

import csv

import pytest
from pytest import approx

import riskflow

HEADERS = [
    "Tag",
    "Device",
    "Voting",
    "λDU (FIT)",
    "λDD (FIT)",
    "λS (FIT)",
    "Type",
    "SC",
    "Test interval (months)",
    "Beta",
]
HEADERS += ["Response time (s)"]
PARTS = {
    "Sensor": ["LT-101", "Radar", "1oo1", 100, 0, 3000, "A", 3, 12, "", 1],
    "Logic solver": ["SIS-1", "Safety PLC", "1oo1", 20, 0, 3000, "A", 3, 12, "", 0.5],
    "Final element": ["XV-101, XV-102", "Ball valve", "1oo2", 600, 0, 3000, "A", 3, 12, 0.1, 6],
}  # a PFD of 8.0e-4


def assessed(folder, **sheets):
    for name, rows in sheets.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    return riskflow.assess(riskflow.load_study(folder))


def form(head=(), foot=(), title="Final element subsystem"):
    rows = [["SIF No", "SIF-1"], ["Target PFD", 1.2e-3], ["Process safety time", "60 s"], *head, []]
    for name, cells in PARTS.items():
        rows += [[title if name == "Final element" else f"{name} subsystem"], HEADERS, cells, []]
    return [*rows, *foot]


@pytest.mark.parametrize(
    ("label", "sound", "against"),
    [
        ("Trip principle", "De-energise to trip", "Energise to trip"),
        ("Output action", "Close XV-101 and XV-102", "Close XV-101 and XV-102, and close XV-900"),
        ("Proof test interval", "12 months", "24 months"),
        ("Required response time", "10 s", "3 s"),
        ("Solenoid λDU (FIT)", "-", 600),
    ],
)
def test_a_value_at_the_head_of_a_form_counts(tmp_path, label, sound, against):
    verdicts = [assessed(tmp_path, sil=form([[label, x]])).sifs[0].verdict for x in (sound, against)]
    assert verdicts == ["pass", "incomplete"]


@pytest.mark.parametrize(("vote", "verdict"), [("1oo2", "pass"), ("2oo2", "incomplete")])
def test_a_vote_in_a_title_is_held_against_the_rows(tmp_path, vote, verdict):
    assert assessed(tmp_path, sil=form(title=f"Final element subsystem ({vote})")).sifs[0].verdict == verdict


def test_a_sign_off_holds_no_devices(tmp_path):
    foot = [["Prepared by", "Process safety"], ["Checked by", "Technical authority"], ["Date", "2026-03-02"]]
    assert assessed(tmp_path, sil=form(foot=foot)).sifs[0].verdict == "pass"


LINES = {name: list(zip(HEADERS, cells, strict=True)) for name, cells in PARTS.items()}
TOP = [["SIF No", "SIF-1", "SIF-2"], ["Target PFD", 1.2e-3, 1.2e-3], ["Process safety time (s)", 60, 60]]
LAYOUTS = {
    "prefixed": [*TOP, *([f"{name} {x}", y, y] for name, own in LINES.items() for x, y in own)],
    "titled": [*TOP, *(row for name, own in LINES.items() for row in ([name], *([x, y, y] for x, y in own)))],
    "remarked": [
        [*TOP[0], "Remarks"],
        *TOP[1:],
        *(
            [f"{name} {x.lower() if x == 'Device' else x}", y, y, "From the maker"]
            for name, own in LINES.items()
            for x, y in own
            if y != ""
        ),
    ],
    "grouped": [
        ["General", *TOP[0]],
        *(["", *x] for x in TOP[1:]),
        *([name if x == "Tag" else "", x, y, y] for name, own in LINES.items() for x, y in own),
    ],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_one_sif_to_a_column_against_the_simplified_formulas(tmp_path, layout):
    half = 8760 / 2
    expected = 120e-9 * half + 0.1 * 600e-9 * half + (0.9 * 600e-9 * 8760) ** 2 / 3
    sifs = assessed(tmp_path, unit=LAYOUTS[layout]).sifs
    assert [(x.id, x.verdict) for x in sifs] == [("SIF-1", "pass"), ("SIF-2", "pass")]
    assert [x.pfd for x in sifs] == approx([expected] * 2, rel=0.01)


@pytest.mark.parametrize(
    ("rows", "verdict"),
    [
        ([["Working"], ["Hours per year", 8760], ["Redesign required?", "No"]], "pass"),
        ([["XV-900", "Gate valve"]], "incomplete"),
        ([["Solenoid", 600]], "incomplete"),
    ],
)
def test_rows_below_the_results_are_devices_only_if_they_name_one(tmp_path, rows, verdict):
    assert assessed(tmp_path, sil=form(foot=[["Achieved PFDavg", 8e-4], *rows])).sifs[0].verdict == verdict
