"""Each rule, with a study that trips it and a near miss that does not."""

import subprocess
import sys

import pytest

from riskflow.notation import scientific
from tests.support.helpers import assess, write
from tests.support.sound_study import (
    DATA,
    SOUND,
    TESTED,
    changed,
    entry,
    first,
    found,
    layer,
    scenario,
    setting,
)


def category(name):
    return first("criteria", Category=name)


def by_gate(description, frequency=0.1):
    event = {"Event": "E", "Description": description, "Frequency": frequency, "Source": "x"}
    return [
        ("events", None, event),
        ("gates", None, {"Gate": "G", "Type": "OR", "Inputs": "E"}),
        first("lopa", Frequency="G"),
    ]


def loop_and(cause):
    other = scenario(Scenario="S", Cause=cause, Frequency=0.08, Tags=None)
    return [first("lopa", Cause="PIC-77 fails", Frequency=0.01, Tags=None), STATED_LOOP, other]


def severities(safety, asset):
    theirs = first("hazop", Severity=None, **{"Severity (safety)": "S4", "Severity (asset)": "S3"})
    return [theirs, first("lopa", **{"Severity (safety)": safety, "Severity (asset)": asset})]


def safeguard(text, name, tag):
    return [first("hazop", Safeguards=text), first("layers", Layer=name, Kind="other", Tags=tag)]


STATED_LOOP = first("lopa", Cause_type="bpcs")
VOTED = first("subsystems", Voting="2oo3", Beta=0.1)
LOOP = first("lopa", Cause="Level control loop fails")
LOOPS = [layer(f"Control loop {name}", "bpcs") for name in "ABC"]
HARDWIRED = first("layers", Layer="Hardwired alarm LAH-2")
TWIN = {"Voting": "1oo2", "Tags": "LT-101, LT-102"}
MEAN = [setting("Method", "mean-values"), first("subsystems", **TWIN, Beta=0), first("devices", λDU=2e-5)]
TAGGED = first("hazop", Safeguards="Alarm LAH-20")
SAFETY = [category("safety"), ("criteria", 1, {"Category": "safety"})]
OCCUPANCY = layer("Occupancy", "modifier")


def second_sif(rate=5e-7, **cells):
    """It has F's valve, as the device W."""
    return [
        ("devices", None, {"Device": "W", "λDU": rate, **DATA}),
        ("sifs", None, {"SIF": "G", "Target SIL": 3, "Has no": "sensor, logic solver"}),
        ("subsystems", None, TESTED | {"SIF": "G", "Subsystem": "V", "Devices": "W", "Tags": "xv 1"} | cells),
    ]


# code, level, the edits that trip it, those of its near miss. A doubt on which no verdict turns is a note.
CASES = [
    ("band-only", "error", [first("lopa", Frequency=0.2)], [first("lopa", Frequency=0.14)]),
    ("shared-equipment", "error", [first("layers", Tags="P-1")], [first("layers", Tags="P-11")]),
    ("shared-equipment", "error", [first("layers", Tags="lt 101")], [first("layers", Tags="LT-1010")]),
    ("shared-equipment", "error", [first("lopa", Tags="LT101")], [first("lopa", Tags="LT-10-1")]),
    (
        "shared-equipment",
        "note",
        [layer("Control loop A", "bpcs", Tags="LT-2")],
        [layer("Control loop A", "bpcs", 1, Tags="LT-2")],
    ),
    *(
        ("shared-equipment", "error", [first("lopa", **cells)], [first("lopa", **near)])
        for cells, near in [
            ({"Cause": "lt 101 reads low"}, {"Cause": "LT-101-2 reads low"}),
            ({"Cause": "XV–1 sticks"}, {"Cause": "XV-10 sticks"}),
            ({"Tags": "LT-101 (shared)"}, {"Tags": "LT-102 (not LT-101)"}),
            ({"Tags": "P-1 LT-101"}, {"Tags": "P-1 LT-1010"}),
        ]
    ),
    (
        "shared-equipment",
        "error",
        [first("lopa", Cause="ESDV-77 closes"), first("layers", Layer="Alarm LAH-2 closes ESDV-77")],
        [first("lopa", Cause="SS316 cracks", Tags="TBD"), first("layers", Layer="Alarm on SS316", Tags="TBD")],
    ),
    ("shared-equipment", "error", [VOTED, first("lopa", Tags="LT-101C")], [VOTED, first("lopa", Tags="LT-101D")]),
    ("shared-equipment", "error", by_gate("LT-101 reads low"), by_gate("LT-102 reads low")),
    ("shared-equipment", "error", [first("layers", Tags="p1")], [first("layers", Layer="Alarm LAH-2 on P-1")]),
    (
        "tests-differ",
        "error",
        second_sif(Devices="XV", **{"Test interval": "2 years"}),
        second_sif(Devices="XV", **{"Test interval": "12 months"}),
    ),
    ("similar-tags", "error", [first("lopa", Tags="LT-101A")], [first("lopa", Tags="LT-1011")]),
    ("bpcs-credit", "note", [layer("Pressure control", None, 0.01)], [layer("Blast-proof control room", None, 0.01)]),
    ("operator-twice", "note", [layer("Operator round", None)], [layer("Operator in area", None)]),
    ("bpcs-rate", "error", loop_and("Pump P-77 trips"), loop_and("PV-77 sticks")),
    ("bpcs-rate", "note", [*by_gate("x", 0.01), STATED_LOOP], [*by_gate("x", 0.1), STATED_LOOP]),
    (
        "modifier-mismatch",
        "note",
        [category("environment"), layer("Injury", "modifier", **{"Applies to": "safety, environment"})],
        [category("environment"), layer("Ignition source present", "modifier")],
    ),
    ("severity-differs", "warning", severities("S3", "S4"), severities("S4", "S3")),
    ("not-a-safeguard", "warning", safeguard("PSV-101", "Relief", "PSV-999"), safeguard("RV-101", "Relief", "RV-101")),
    ("not-a-safeguard", "warning", safeguard("Bund", "Check valve", None), safeguard("NRV", "Check valve", None)),
    ("operator-twice", "note", [layer("Operator round", "operator")], [layer("Operator round", "operator", 1)]),
    ("bpcs-credit", "note", [layer("Control loop A", "bpcs", 0.09)], LOOPS[:1]),
    ("bpcs-count", "note", [*LOOPS, HARDWIRED], [*LOOPS[:2], HARDWIRED]),
    ("bpcs-count", "note", [LOOP, *LOOPS[:2], HARDWIRED], [LOOP, LOOPS[0], HARDWIRED]),
    ("bpcs-count", "note", [LOOP, LOOPS[0]], [LOOP]),
    ("bpcs-rate", "note", [LOOP, first("lopa", Frequency=0.08)], [LOOP, first("lopa", Frequency=0.0876)]),
    (
        "bpcs-rate",
        "note",
        [first("lopa", Frequency=0.01, Cause_type="bpcs")],
        [LOOP, first("lopa", Frequency=0.01, Cause_type="equipment")],
    ),
    ("operator-credit", "note", [first("layers", PFD=0.05)], [first("layers", PFD=0.1)]),
    ("operator-time", "error", [first("layers", Time_to_respond="540 s")], [first("layers", Time_to_respond=10)]),
    ("high-demand", "error", [first("lopa", Frequency=6), scenario(Frequency=0.5)], [first("lopa", Frequency=10)]),
    ("no-lopa", "warning", [entry("S4")], [entry("S3")]),
    ("no-common-cause", "note", [first("subsystems", **TWIN, Beta=0)], [first("subsystems", **TWIN, Beta="2%")]),
    ("optimistic-method", "error", [*MEAN, first("lopa", Frequency=0.04)], [*MEAN, first("lopa", Frequency=0.03)]),
    ("not-a-safeguard", "warning", [layer("PSV-7", "relief")], [layer("Ignition", "modifier")]),
    (
        "not-a-safeguard",
        "warning",
        [TAGGED, first("layers", Layer="Alarm LAH-30")],
        [TAGGED, first("layers", Layer="lah 20 sounds")],
    ),
    ("severity-differs", "note", [first("lopa", Severity="S3")], [first("lopa", Severity="s4")]),
    ("no-sif", "error", [scenario(SIF=None, Frequency=6e-5)], [scenario(SIF=None, Frequency=5e-5)]),
    ("no-requirement", "warning", [("sifs", None, {"SIF": "G"})], [("sifs", None, {"SIF": "G", "Target SIL": 1})]),
    ("target-below-lopa", "warning", [first("sifs", Target_SIL=1)], [first("sifs", Target_SIL=2)]),
    ("target-below-lopa", "warning", [first("sifs", Target_PFD=6e-3)], [first("sifs", Target_PFD=5e-3)]),
    ("split-consequence", "error", [scenario()], [scenario(Description="Spill")]),
    ("split-consequence", "note", [scenario(Frequency=0.001)], [scenario(Scenario="S", Frequency=0.001)]),
    ("modifier-mismatch", "note", [category("environment"), OCCUPANCY], [category("safety"), OCCUPANCY]),
    ("perfect-proof-test", "note", [first("subsystems", Proof_test_coverage=1)], []),
    ("past-useful-life", "warning", [first("devices", Useful_life="9 y")], [first("devices", Useful_life="10 y")]),
    ("implausible-rate", "error", [first("devices", λDU="2e-7 FIT")], [first("devices", λDU="200 FIT")]),
    ("implausible-rate", "warning", [first("devices", λDU=2e-3)], [first("devices", λDU="2e-3 /yr")]),
    ("no-source", "note", [first("devices", Source=None)], []),
    ("beyond-sil-4", "error", [first("lopa", Frequency=51)], [first("lopa", Frequency=50)]),
    (
        "fundamental-credit",
        "note",
        [layer("Training", "other", Class="fundamental")],
        [first("layers", Credited="yes"), layer("Training", "other", Class="fundamental", Credited="no")],
    ),
    (
        "no-criterion",
        "error",
        [*SAFETY, first("lopa", **{"Severity (asset)": "S3"})],
        [*SAFETY, first("lopa", **{"Severity (safety)": "S4"})],
    ),
]  # fmt: skip


def test_a_sound_study_has_no_findings():
    results = assess(**SOUND)
    assert (results.findings, results.sifs[0].verdict) == ((), "pass")


@pytest.mark.parametrize(("code", "level", "trip", "near_miss"), CASES, ids=[case[0] for case in CASES])
def test_a_rule_and_its_near_miss(code, level, trip, near_miss):
    results = assess(**changed(*trip))
    (finding,) = [finding for finding in results.findings if finding.code == code]
    assert finding.level == level
    assert finding.source.count("!") == 2 and finding.message and finding.remedy
    if level == "error" and code != "no-sif":
        assert results.sifs[0].verdict != "pass"
    if level == "note":
        assert results.sifs[0].verdict == "pass"
    assert not found(code, *near_miss)


def test_a_finding_shows_the_corrected_figure_and_changes_none():
    results = assess(**changed(first("layers", PFD=0.01)))
    assert results.sifs[0].required_pfd == pytest.approx(0.05)
    assert "target PFDavg is 5.00E-03 instead of 5.00E-02" in results.findings[0].message


@pytest.mark.parametrize(
    ("edits", "level", "verdict"),
    [
        (second_sif(2e-6), "error", "incomplete"),
        (second_sif(6e-7), "note", "pass"),
        (second_sif(2e-6, Tags="XV-2"), None, "pass"),
        (second_sif(2e-6, Devices="W, XV"), None, "pass"),
    ],
)
def test_one_tag_on_two_devices_is_an_error_where_the_verdict_turns_on_it(edits, level, verdict):
    results = assess(**changed(*edits))
    own = [x for x in results.findings if x.code == "conflicting-tag" and x.sifs == ("F",)]
    assert ([x.level for x in own], results.sifs[0].verdict) == ([level] if level else [], verdict)
    if level == "error":
        as_typed = assess(**changed(("devices", 1, {"λDU": 2e-6}))).sifs[0]
        assert as_typed.verdict == "fail" and scientific(as_typed.pfd) in own[0].message


@pytest.mark.parametrize("data", [{"SC": 1}, {"SC": None}, {"λSU": 0}, {"Type": None}])
def test_the_other_device_of_a_tag_is_held_to_every_requirement(data):
    assert assess(**changed(("devices", 1, data))).sifs[0].verdict != "pass"
    results = assess(**changed(*second_sif(), ("devices", 2, data)))
    (own,) = [x for x in results.findings if x.code == "conflicting-tag" and x.sifs == ("F",)]
    assert (own.level, results.sifs[0].verdict) == ("error", "incomplete")


@pytest.mark.parametrize(
    ("rate", "as_typed", "level", "verdict"),
    [(4.5e-7, "fail", "error", "incomplete"), (2.5e-7, "pass", "note", "pass")],
)
def test_tags_that_are_harmless_apart_are_tried_together(rate, as_typed, level, verdict):
    sensor, valve = ("devices", 0, {"λDU": rate}), ("devices", 1, {"λDU": 7.5e-7})
    assert [assess(**changed(edit)).sifs[0].verdict for edit in (sensor, valve)] == ["pass", "pass"]
    both = assess(**changed(sensor, valve)).sifs[0]
    results = assess(
        **changed(
            *second_sif(7.5e-7),
            ("devices", None, {"Device": "M", "λDU": rate, **DATA}),
            ("subsystems", None, TESTED | {"SIF": "G", "Subsystem": "L", "Devices": "M", "Tags": "LT-101"}),
        )
    )
    own = [x for x in results.findings if x.code == "conflicting-tag" and x.sifs == ("F",)]
    assert (both.verdict, results.sifs[0].verdict) == (as_typed, verdict)
    # Settling the graver of the two is enough.
    assert [(x.level, scientific(both.pfd) in x.message) for x in own] == [
        (level, level == "error"),
        ("note", False),
    ]


def waiver(subject, code="shared-equipment"):
    return (
        "waivers",
        None,
        {"Code": code, "Subject": subject, "Reason": "It has <two> cells", "Approved by": "TA"},
    )


SHARED = first("layers", Tags="P-1")


@pytest.mark.parametrize("subject", ["S", "F", "p 1", "T, S"])
def test_a_waiver_clears_an_error(subject):
    results = assess(**changed(SHARED, waiver(subject)))
    (finding,) = results.findings
    assert (finding.waived, finding.waiver_reason, results.sifs[0].verdict) == (
        True,
        "It has <two> cells",
        "pass",
    )


@pytest.mark.parametrize("edit", [waiver("T"), waiver("P-11"), waiver("S", "operator-twice")])
def test_a_waiver_for_something_else_clears_nothing(edit):
    results = assess(**changed(SHARED, edit))
    assert [(x.code, x.waived) for x in results.findings] == [
        ("shared-equipment", False),
        ("unused-waiver", False),
    ]
    assert results.sifs[0].verdict == "incomplete"


def test_no_waiver_clears_a_missed_requirement():
    assert assess(**changed(first("lopa", Frequency=0.2), waiver("F", "band-only"))).sifs[0].verdict == "fail"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("edits", "status"),
    [([], 0), ([SHARED], 1), ([SHARED, waiver("S")], 0), ([scenario(SIF=None)], 1), ([entry("S4")], 0)],
)
def test_strict(tmp_path, edits, status):
    command = ["-m", "riskflow", "run", write(tmp_path, **changed(*edits)), "--strict", "--no-report"]
    assert subprocess.run([sys.executable, *command], capture_output=True).returncode == status


@pytest.mark.slow
def test_the_report_prints_a_waivers_reason(tmp_path, with_pango):
    import riskflow

    riskflow.write_report(assess(**changed(SHARED, waiver("S"))), tmp_path)
    assert "It has &lt;two&gt; cells" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_repeats_are_grouped_and_each_can_be_waived():
    edits = [scenario(Scenario=f"T{n}", SIF=None) for n in range(30)]
    still_open, waived = found("no-sif", *edits, waiver("T7", "no-sif"))
    assert [case.subject for case in still_open.cases] == [f"T{n}" for n in range(30) if n != 7]
    assert (waived.subject, waived.waived) == ("T7", True)
