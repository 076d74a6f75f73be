"""The verdict as operated, and what is advised."""

import random

import pytest

from riskflow.results.sifs import URGENCY
from riskflow.study.records import FIELDS, RecordProblem
from tests.support.helpers import load
from tests.support.site_records import YEAR, on_time, operator
from tests.support.sound_study import SOUND, changed, first, layer

TAGS = ("LT-101", "XV-1")
GOOD = on_time(*TAGS)


@pytest.fixture(scope="module")
def operate():
    return operator(load(**SOUND))


def lost(**whose):
    return (RecordProblem("x", "It has no date.", "Enter one.", "log!A2", "failures", is_lost=True, **whose),)


def without(name):
    return frozenset(FIELDS) - {name}


CASES = {
    "clean": ({}, "pass", ()),
    "failures": ({"failures": [("XV-1", 10, "DU"), ("XV-1", 9000, "unclassed")]}, "fail", ("failure rates",)),
    "safe failures": ({"failures": [("XV-1", 10, "S"), ("XV-1", 9000, "DD")]}, "pass", ()),
    "after the period": ({"failures": [("XV-1", 6 * YEAR, "DU")] * 3}, "pass", ()),
    "late": ({"tests": [*on_time(*TAGS, every=int(2.5 * YEAR))]}, "fail", ("test dates",)),
    "overdue": (
        {"years": 6.05, "tests": [*GOOD, ("XV-1", 6 * YEAR, "proof", "pass")]},
        "incomplete",
        ("test dates",),
    ),
    "no result": ({"tests": [*GOOD, ("XV-1", 99, "proof", "unknown")]}, "incomplete", ("missing records",)),
    "bypass": ({"bypasses": [("XV-1", "", 10, 200)]}, "fail", ("time in bypass",)),
    "still in bypass": ({"bypasses": [("", "F", 5 * YEAR - 200, None)]}, "fail", ("time in bypass",)),
    "overlaps": ({"bypasses": [("XV-1", "", 10, 60), ("", "F", 10, 60), ("XV-1", "", 20, 50)]}, "pass", ()),
    "demands": ({"demands": [("F", 1, "success"), ("F", 9000, "success")]}, "fail", ("demand rate",)),
    **{f"no {x}": ({"kept": without(x)}, "incomplete", ("missing records",)) for x in FIELDS},
    "no start": ({"in_service_since": None}, "incomplete", ("missing records",)),
    "no period": ({"tests": [], "records_to": None}, "incomplete", ("missing records",)),
    "lost": ({"problems": lost()}, "incomplete", ("missing records",)),
    "lost, of its tag": ({"problems": lost(tags=("XV-1",))}, "incomplete", ("missing records",)),
    "lost, of another": ({"problems": lost(tags=("XV-9",))}, "pass", ()),
}


@pytest.mark.parametrize(("logs", "verdict", "moved_by"), CASES.values(), ids=CASES)
def test_what_moves_a_verdict(operate, logs, verdict, moved_by):
    (sif,) = operate(**{"tests": GOOD} | logs).sifs
    assert (sif.design_verdict, sif.verdict, sif.moved_by) == ("pass", verdict, moved_by)
    assert bool(sif.reasons) == (verdict != "pass")


def test_a_failure_is_counted_once_and_may_be_classed(operate):
    def failures(*rows, **logs):
        return sum(x.failures for x in operate(failures=rows, **{"tests": GOOD} | logs).devices)

    for logs in ({"tests": [*GOOD, ("XV-1", 500, "proof", "fail")]}, {"demands": [("F", 500, "failure")]}):
        assert failures(**logs) == failures(("XV-1", 524, "DU"), **logs) == 1
        assert failures(("XV-1", 524, "S"), **logs) == 0
        assert failures(("XV-1", 5000, "DU"), **logs) == 2


def test_hours_count_only_up_to_the_last_test(operate):
    operations = operate(on_time("XV-1", years=2))
    assert {x.device: x.hours for x in operations.devices} == {"LT": 0, "XV": 2 * YEAR}
    assert [(x.tag, x.last_test) for x in operations.overdue] == [("XV-1", "2016-12-31"), ("LT-101", None)]


def test_a_leap_year_makes_no_test_late(operate):
    (sif,) = operate([(tag, x, "proof", "pass") for tag in TAGS for x in (YEAR, 2 * YEAR + 24)], years=3).sifs
    assert (sif.late_tests, sif.verdict) == (0, "pass")


def test_a_failed_test_needs_its_retest():
    operate = operator(load(**changed(first("lopa", Frequency=0.01))))
    tests = [*GOOD[:-1], ("XV-1", 5 * YEAR - 24, "proof", "fail")]
    (waiting,), (mended,) = operate(tests).sifs, operate([*tests, GOOD[-1]]).sifs
    assert (waiting.verdict, waiting.overdue, mended.verdict) == ("incomplete", (), "pass")


def test_more_than_a_demand_a_year_is_never_a_pass():
    operate = operator(
        load(
            **changed(
                first("lopa", Frequency=0.9),
                first("criteria", Tolerable_frequency=9e-4),
                first("layers", Kind="relief"),
            )
        )
    )
    verdicts = [
        operate(GOOD, demands=[("F", 99 * x, "success") for x in range(n)]).sifs[0].verdict for n in (5, 6)
    ]
    assert verdicts == ["pass", "incomplete"]


@pytest.mark.parametrize(
    "edit", [first("devices", SC=None), first("devices", λDU=None), first("sifs", Has_no=None)]
)
def test_an_incomplete_design_never_passes(edit):
    operate = operator(load(**changed(edit)))
    assert [(x.design_verdict, x.verdict) for x in operate(GOOD).sifs] == [("incomplete", "incomplete")]
    assert operate(GOOD, bypasses=[("", "F", 0, 1000)]).sifs[0].verdict == "fail"


def test_neither_youth_nor_unplanned_tests_make_a_pass():
    operate = operator(load(**changed(("subsystems", 1, {"Proof test coverage": 0.85}))))
    (young,) = operate(on_time(*TAGS, years=2), years=2).sifs
    assert young.pfd < young.required_pfd < young.projected
    assert (young.design_verdict, young.verdict) == ("fail", "fail")
    (diligent,) = operate(on_time(*TAGS, every=YEAR // 4)).sifs
    assert (diligent.verdict, diligent.moved_by) == ("incomplete", ("test dates",))


def test_a_good_record_can_mend_a_design_that_fails():
    operate = operator(load(**changed(("devices", 1, {"λDU": 1e-5}), first("lopa", Frequency=0.0125))))
    (sif,) = operate(on_time(*TAGS, years=9), years=9).sifs
    assert (sif.design_verdict, sif.verdict, sif.moved_by) == ("fail", "pass", ("failure rates",))


def test_doubts_are_tried_with_the_records():
    """A coverage that is left empty is tried at 50%, which leaves no room for this bypass."""
    edits = first("subsystems", Proof_test_coverage=None), first("lopa", Frequency=0.05)
    operate = operator(load(**changed(*edits)))
    assert operate(GOOD).sifs[0].verdict == "pass"
    (sif,) = operate(GOOD, bypasses=[("", "F", 0, 200)]).sifs
    assert (sif.verdict, sif.projected < sif.required_pfd) == ("incomplete", True)


def test_a_sif_that_is_credited_as_a_layer_takes_the_other_with_it():
    other = [
        (
            "subsystems",
            None,
            row | {"SIF": "G", "Devices": f"{row['Devices']}2", "Tags": f"{row['Devices']}-7"},
        )
        for row in SOUND["subsystems"]
    ]
    other += [("devices", None, row | {"Device": f"{row['Device']}2"}) for row in SOUND["devices"]]
    edits = (
        ("sifs", None, SOUND["sifs"][0] | {"SIF": "G"}),
        layer("G", "other", 0.01),
        first("lopa", Frequency=0.9),
        first("criteria", Tolerable_frequency=5e-6),
    )
    operate, tests = operator(load(**changed(*other, *edits))), on_time(*TAGS, "LT-7", "XV-7")
    assert [x.verdict for x in operate(tests).sifs] == ["pass", "pass"]
    own, credited = operate(tests, bypasses=[("", "G", 0, 2000)]).sifs
    assert (own.verdict, own.moved_by, credited.verdict) == ("incomplete", ("another SIF",), "fail")


def test_intervals_to_shorten_and_to_lengthen(operate):
    (shorter,) = operate(GOOD, [("XV-1", 10, "DU"), ("XV-1", 9000, "DU")]).intervals
    assert (shorter.subsystem, shorter.proposed) == ("Valve", YEAR / 2)
    assert not operate(GOOD).intervals
    edits = ("devices", 1, {"λDU": 4e-6}), first("lopa", Frequency=0.005)
    (longer,) = operator(load(**changed(*edits)))(on_time(*TAGS, years=9), years=9).intervals
    assert (longer.subsystem, longer.proposed) == ("Valve", 2 * YEAR)


@pytest.mark.parametrize("seed", range(6))
def test_bad_news_never_improves_a_verdict(seed):
    rng, tags = random.Random(seed), (*TAGS, "XV-2")
    vote = ("subsystems", 1, {"Voting": "1oo2", "Beta": 0.1, "Tags": "XV-1, XV-2"})
    mode = first("sifs", Demand_mode="high" if seed % 3 == 2 else "low")
    operate = operator(
        load(
            **changed(
                vote, mode, ("devices", 1, {"λDU": 1e-5 if seed % 2 else 1e-6}), first("lopa", Frequency=0.02)
            )
        )
    )
    logs = {"tests": on_time(*tags), "failures": [], "demands": [], "bypasses": []}
    before = operate(**logs).sifs[0]
    for _ in range(15):
        tag, hour = rng.choice(tags), rng.uniform(0, 5 * YEAR)
        name, row = rng.choice(
            [
                ("tests", (tag, hour, "proof", "fail")),
                ("failures", (tag, hour, "DU")),
                ("demands", ("F", hour, rng.choice(["success", "failure", "spurious"]))),
                ("bypasses", (tag, "", hour, hour + 100)),
                ("bypasses", ("", "F", hour, hour + 100)),
            ]
        )
        logs[name].append(row)
        after = operate(**logs).sifs[0]
        assert URGENCY.index(after.verdict) <= URGENCY.index(before.verdict), row
        assert after.achieved / after.required >= before.achieved / before.required * (1 - 1e-6), row
        before = after
    assert before.verdict != "pass"
