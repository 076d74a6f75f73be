import math

import pytest

from riskflow.consequences import formulas
from riskflow.sheets.cells import Address, Cell
from riskflow.tables.values import basic, physical
from riskflow.tables.values.quantities import BadValueError
from tests import comparisons
from tests.comparisons import screened
from tests.support.helpers import assess, codes, problems, sif_tables

ZONES = "Outcome ¦ Threshold ¦ Distance\nFire ¦ 10 kW/m2 ¦ 45\nFire ¦ 5 kW/m2 ¦ 60\nFire ¦ 2 kW/m2 ¦ 90"
MATRIX = "S \\ L ¦ 1: < 1e-3 ¦ 2: > 1e-3\nS3: major ¦ H ¦ H\nS2: serious ¦ M ¦ H\nS1: minor ¦ L ¦ M"
RULES = "Category ¦ Threshold ¦ People ¦ Severity\n"
RECEPTORS = "Receptor ¦ Kind ¦ Distance ¦ People\n"
PROPANE = {"Molar mass": 44.1, "Release rate": "2 kg/s", "Thresholds": "2100 ppm"}


def suggestion(rules, receptors):
    tables = {"severity_rules": RULES + rules, "receptors": RECEPTORS + receptors}
    return assess(threat_zones=ZONES, matrix=MATRIX, **tables).outcomes[0].suggestions[0]


@pytest.mark.parametrize(
    ("threshold", "distance", "value", "metres"),
    [
        ("10.0 kW/(sq m) = potentially lethal within 60 sec", "49 yards", 10, 44.8056),
        ("05 KW/M2", "1.1 miles", 5, 1770.2784),
        ("1600 Btu/h/ft2", "150 ft", 5.0473, 45.72),
        ("3.5 psi", "less than 10 meters(10.9 yards)", 24.1317, 10),
        ("0,3 bar", "0,2 km", 30, 200),
        ("140 mbar", "LOC was never exceeded", 14, 0),
        ("53000 ppm", "greater than 6 miles", 53000, math.inf),
        ("60% LEL", "25 m", 60, 25),
    ],
)
def test_zones_are_read_as_aloha_and_phast_word_them(threshold, distance, value, metres):
    zone = (
        assess(threat_zones=[{"Outcome": "O", "Threshold": threshold, "Distance": distance}])
        .outcomes[0]
        .zones[0]
    )
    assert (zone.threshold, zone.distance) == pytest.approx((value, metres), rel=1e-4)


@pytest.mark.parametrize(
    "table",
    [
        "Outcome ¦ Threshold (psi) ¦ Distance (yd)\nO ¦ 1 ¦ 100",
        "Outcome ¦ Threshold ¦ Unit ¦ Distance ¦ Distance unit\nO ¦ 1 ¦ psi ¦ 100 ¦ yd",
    ],
)
def test_units_may_stand_in_the_header_or_in_a_column(table):
    zone = assess(threat_zones=table).outcomes[0].zones[0]
    assert (zone.effect, zone.threshold, zone.distance) == ("overpressure", pytest.approx(6.894757), 91.44)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("Outcome ¦ Threshold ¦ Distance\nO ¦ 10 ¦ 45", "has no unit"),
        ("Outcome ¦ Threshold ¦ Distance\nO ¦ 1 psi ¦", "Distance is empty"),
        ("Outcome ¦ Threshold ¦ Distance\nO ¦ 1 psi ¦ n/a", "not a number"),
        ("Outcome ¦ Threshold ¦ Distance (furlongs)\nO ¦ 1 psi ¦ 4", "not a unit"),
        ("Outcome ¦ Effect ¦ Threshold ¦ Distance\nO ¦ heat ¦ 1 psi ¦ 45", "a level of overpressure"),
        ("Outcome ¦ Threshold ¦ Distance\nO ¦ 1 psi ¦ 45\nO ¦ 1 bar ¦ 50", "reaches farther"),
        ("Outcome ¦ Threshold ¦ Distance\nO ¦ 1 psi ¦ 45 yd\nO ¦ 1 bar ¦ 5", "others are in yd"),
    ],
)
def test_faults_in_zones(table, words):
    assert any(words in problem.message for problem in problems(threat_zones=table))


@pytest.mark.parametrize(
    ("rules", "receptors", "severity", "has_gaps"),
    [
        (
            "safety ¦ 10 kW/m2 ¦ 3 ¦ S3\nsafety ¦ 10 kW/m2 ¦ ¦ S2",
            "A ¦ unit ¦ 45 ¦ 2\nB ¦ unit ¦ 10 ¦ 1",
            "S3",
            False,
        ),
        (
            "safety ¦ 10 kW/m2 ¦ 3 ¦ S3\nsafety ¦ 10 kW/m2 ¦ ¦ S2",
            "A ¦ unit ¦ 46 ¦ 2\nB ¦ unit ¦ 10 ¦ 1",
            "S2",
            False,
        ),
        ("safety ¦ 10 kW/m2 ¦ ¦ S3", "A ¦ unit ¦ 10 ¦ 0", None, False),
        ("safety ¦ 10 kW/m2 ¦ ¦ S3", "A ¦ unit ¦ 10 ¦", None, True),
        ("safety ¦ 8 kW/m2 ¦ ¦ S3", "A ¦ unit ¦ 59 ¦ 1", "S3", False),  # by the next zone out
        ("safety ¦ 1 kW/m2 ¦ ¦ S3", "A ¦ unit ¦ 80 ¦ 1", "S3", False),
        ("safety ¦ 1 kW/m2 ¦ ¦ S3", "A ¦ unit ¦ 100 ¦ 1", None, True),
        ("safety ¦ 1 psi ¦ ¦ S3", "A ¦ unit ¦ 10 ¦ 1", None, True),
        ("environment ¦ 2 kW/m2 ¦ ¦ S1", "A ¦ fence ¦ 80 ¦", "S1", False),
    ],
)
def test_the_rules_suggest_a_severity_or_say_what_they_lack(rules, receptors, severity, has_gaps):
    found = suggestion(rules, receptors)
    assert (found.severity, bool(found.gaps)) == (severity, has_gaps)


@pytest.mark.parametrize(
    ("lopa", "verdict"),
    [
        ({"Severity": "S2"}, "incomplete"),
        ({"Tolerable frequency": 1e-3}, "incomplete"),
        ({"Severity": "S3"}, "pass"),
    ],
)
def test_a_severity_below_the_suggested_one_keeps_the_sif_from_passing(lopa, verdict):
    rate = 1e-7 if verdict == "pass" else 5e-7  # the second is enough for S2 alone
    results = assess(
        **sif_tables({"D": {"λDU": rate, "λDD": 0, "Certified SIL": 3, "SC": 3}}, [{"Devices": "D"}]),
        threat_zones=ZONES,
        matrix=MATRIX,
        criteria="Severity ¦ Tolerable frequency\nS3 ¦ 1e-4\nS2 ¦ 1e-3",
        severity_rules=RULES + "safety ¦ 10 kW/m2 ¦ ¦ S3",
        receptors=RECEPTORS + "A ¦ unit ¦ 10 ¦ 1",
        outcomes="Outcome ¦ Scenario\nFire ¦ S",
        hazop="ID ¦ Cause ¦ Consequence ¦ Severity ¦ Likelihood\nH ¦ c ¦ d ¦ S1 ¦ 2",
        lopa=[{"Scenario": "S", "HAZOP": "H", "Cause": "C", "Frequency": 0.1, "SIF": "F", **lopa}],
    )
    low = {finding.subject: finding for finding in results.findings if finding.code == "low-severity"}
    assert (results.sifs[0].verdict, low["H"].level, "S" in low) == (verdict, "warning", verdict != "pass")
    assert verdict == "pass" or "would be 1.00E-03 instead of 1.00E-02" in low["S"].message


def test_each_screening_model_matches_its_published_example():
    assert all(pair.error < 0.012 for _, pair in comparisons.screening())


def test_slow_gas_flows_like_a_liquid():
    pressure = formulas.ATMOSPHERE + 100
    liquid = formulas.liquid_discharge(0.01, pressure, formulas.gas_density(28, 300), 0, 1)
    assert formulas.gas_discharge(0.01, pressure, 300, 28, 1.4, 1) == pytest.approx(liquid, rel=1e-3)


def test_a_pool_burns_what_is_released():
    row = {
        "Model": "pool fire",
        "Burning rate": "0.05 kg/m2/s",
        "Heat of combustion": "40 MJ/kg",
        "Thresholds": "2 kW/m2",
    }
    for size in ({"Pool diameter": "20 m"}, {"Release rate": f"{0.05 * math.pi * 100} kg/s"}):
        assert screened(**row, **size)[0].zones[0].distance == pytest.approx(
            100
        )  # √(0.4·628 MW / (4π·2 kW/m²))


def test_a_dense_gas_or_a_short_plume_gets_a_warning():
    assert "screening-range" in codes(assess(releases=[{"Outcome": "O", "Model": "plume", **PROPANE}]))
    for change, words in (({}, "is dense"), ({"Molar mass": 16, "Stability": "A"}, "not between 100 m")):
        assert words in screened(Model="plume", **PROPANE | change)[0].screenings[0].warnings[0]
    assert not screened(Model="plume", **PROPANE | {"Molar mass": 16})[0].screenings[0].warnings


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"Model": "jet fire"}, "needs Heat of combustion, Phase, Hole diameter and Pressure"),
        ({"Model": "plume", **PROPANE, "Pressure": "5 bar"}, "not a unit"),
        ({"Model": "plume", **PROPANE, "Hole diameter": 25}, "has no unit"),
        ({"Model": "plume", **PROPANE, "Thresholds": "1 psi"}, "gives no distance to 1 psi"),
    ],
)
def test_faults_in_releases(row, words):
    assert any(words in problem.message for problem in problems(releases=[{"Outcome": "O", **row}]))


def test_skikda_has_its_net_and_the_papers_zones(skikda):
    net, leak = skikda.nets[0], 6.8292e-2 * 6.7957e-3
    late = 0.8 * (0.7 + 0.3 * 0.6)
    expected = {"Jet fire": 0.2, "Pool fire": 0.8 * 0.3 * 0.4, "UVCE": late * 0.4, "Dispersion": late * 0.6}
    assert {x.name: x.with_sif.frequency / leak for x in net.endings} == pytest.approx(expected, rel=1e-4)
    assert all("Illustrative" in transition.reference for transition in net.transitions)
    distances = [zone.distance for outcome in skikda.outcomes for zone in outcome.zones if zone.distance]
    assert distances == [45, 60, 90, 70, 105, 25, 53, 107]
    assert "low-severity" not in codes(skikda)


@pytest.mark.parametrize(
    ("criteria", "lopa"),
    [
        ("S3 ¦ 1e-4 ¦ safety\nS3 ¦ 1e-3 ¦ asset", {"Severity": "S3", "Category": "asset"}),
        (
            "S3 ¦ 1e-4 ¦ safety\nS2 ¦ 1e-3 ¦ safety\nS3 ¦ 1e-4 ¦ environment\nS2 ¦ 1e-4 ¦ environment",
            {"Severity": "S2", "Category": "safety"},
        ),
    ],
)
def test_severities_are_compared_within_their_category(criteria, lopa):
    results = assess(
        threat_zones=ZONES,
        criteria="Severity ¦ Tolerable frequency ¦ Category\n" + criteria,
        severity_rules=RULES + "safety ¦ 10 kW/m2 ¦ ¦ S3",
        receptors=RECEPTORS + "A ¦ unit ¦ 10 ¦ 1",
        outcomes="Outcome ¦ Scenario\nFire ¦ S",
        lopa=[{"Scenario": "S", "Cause": "C", "Frequency": 0.1, **lopa}],
    )
    assert [x.level for x in results.findings if x.code == "low-severity"] == ["error"]


@pytest.mark.parametrize(("named", "unsure"), [("", {"Blast"}), ("Fire", {"Fire"}), ("Safe", {"Safe"})])
def test_a_missing_zone_is_not_a_safe_one(named, unsure):
    rules = [{"Category": "safety", "Threshold": "3 psi", "Severity": "S3", "Outcome": named}]
    results = assess(
        threat_zones=ZONES,
        matrix=MATRIX,
        severity_rules=rules,
        receptors=RECEPTORS + "A ¦ unit ¦ 500 ¦ 1",
        outcomes="Outcome ¦ Severity\nFire ¦\nBlast ¦\nSafe ¦ S1",
    )
    assert {x.subject for x in results.findings if x.code == "unsure-severity"} == unsure


@pytest.mark.parametrize(
    ("kind", "text", "unit"),
    [
        (physical.DISTANCE, "1/4 mile", ""),
        (physical.DISTANCE, "100/150", "m"),
        (physical.LENGTH, "½ in", ""),
        (physical.LENGTH, "1 in 2 m", ""),
        (physical.DELAY, "1/2 h", ""),
        (physical.PEOPLE, "2/10", ""),
        (basic.INTERVAL, "3/2 year", ""),
        (basic.INTERVAL, "6/12", "months"),
    ],
)
def test_a_slash_in_a_length_or_a_time_is_refused(kind, text, unit):
    with pytest.raises(BadValueError):
        kind.parse(Cell(Address("f", "s", 1, 1), text), unit)
