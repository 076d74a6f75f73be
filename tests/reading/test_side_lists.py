"""The lists and columns that come with a sound study, each beside a faulty twin that is still caught."""

import pytest

from tests.support.helpers import assess, codes, load, problems, sif_tables

DEVICE = {"λDU": 1e-7, "Type": "A", "SC": 3, "MTTR": 8}
LOPA = [
    {"Scenario": "S1", "Cause": cause, "Frequency": 0.1, "Tolerable frequency": 1e-5, "SIF": "F"}
    for cause in ("Blocked outlet", "Fire")
]
RELIEF = {"Scenario": "S1", "Layer": "Relief valve", "Kind": "relief", "PFD": 0.01, "Source": "Sizing"}
LISTED = {"Scenario": "S1", "IPL": "Relief valve", "RRF": 100, "Tag": "PSV-1"}


def study(device=(), row=(), **tables):
    subsystem = {"Devices": "D", "Tags": "XV-1", "Role": "final", **dict(row)}
    return sif_tables({"D": DEVICE | dict(device)}, [subsystem], {"Target SIL": 1}) | tables


def remarks(**tables):
    return {x.code for x in load(**tables).remarks if x.level != "note"}


def credits_of(loaded):
    return [[x.pfd for x in cause.layers] for cause in loaded.scenarios["S1"].causes]


@pytest.mark.parametrize(
    "sheet",
    [
        """Tag ¦ Service ¦ Fail position ¦ Leakage class ¦ Stroke time (s) ¦ SIF
        LV-5 ¦ Control ¦ FC ¦ IV ¦ 20 ¦
        XV-1 ¦ Inlet ¦ FC ¦ V ¦ 6 ¦ SIF-1
        XV-2 ¦ Fuel ¦ FC ¦ VI ¦ 1 ¦ SIF-2
        XV-3 ¦ Fuel ¦ FO ¦ VI ¦ 1 ¦ SIF-2""",
        "Tag ¦ SIF ¦ Valve type\n XV-1 ¦ SIF-1 ¦ BV\n XV-2 ¦ SIF-2 ¦ GV",
        """SIF ¦ Safe state ¦ Trip principle ¦ Reset
        F ¦ No inflow ¦ De-energise to trip ¦ By hand, when LSHH-1 has cleared""",
    ],
)
def test_a_list_is_no_matrix(sheet):
    assert not load(**study(Sheet2=sheet)).own_matrix.address


def test_a_grid_of_marks_is_a_matrix():
    assert "output-left-out" in codes(assess(**study(Sheet2="SIF ¦ XV-1 ¦ XV-2\n F ¦ X ¦ CL")))


@pytest.mark.parametrize(
    ("header", "is_asked"),
    [("Tested online?", False), ("Tested?", True), ("Installed", True), ("Independent of BPCS", True)],
)
def test_a_no_about_equipment(header, is_asked):
    assert ("not-understood" in remarks(**study(row={header: "No"}))) == is_asked


@pytest.mark.parametrize(
    ("header", "is_asked"), [("Fouling service", False), ("Safe from fouling", True), ("Tested yearly", True)]
)
def test_a_no_about_a_layer(header, is_asked):
    assert ("not-understood" in remarks(**study(lopa=LOPA, layers=[RELIEF | {header: "No"}]))) == is_asked


@pytest.mark.parametrize(
    ("unit", "short", "long"), [("", "100 ms", "24 h"), ("", "1 h", "60"), (" (min)", 30, 90)]
)
def test_a_diagnostic_interval_is_harmless_if_plainly_short(unit, short, long):
    header = f"Diagnostic test interval{unit}"
    assert not remarks(**study({header: short}))
    assert remarks(**study({header: long})) == {"not-understood"}


@pytest.mark.parametrize("name", ["certificates", "register"])  # read before the Devices, and after
def test_a_device_listed_again(name):
    again = {"Device": "D", "λDU (FIT)": 100, "SC": 3, "Certified SIL": 2}
    loaded = load(**study(**{name: [again]}))
    (device,) = loaded.devices.values()
    assert (device.mttr, device.certified_sil) == (8, 2)
    assert any("a repeat" in x.reason for sheet in loaded.reading.sheets for x in sheet.cells)
    for other in ({"λDU (FIT)": 150}, {"SC": 2}, {"MTTR": 72}):
        assert "duplicate ID" in problems(**study(**{name: [again | other]}))[0].message


@pytest.mark.parametrize("name", ["audit", "register"])
def test_a_layer_listed_again_is_credited_once(name):
    assert credits_of(load(**study(lopa=LOPA, layers=[RELIEF], **{name: [LISTED]}))) == [[0.01], [0.01]]
    for other in ({"RRF": 10}, {"Kind": "passive"}):
        found = problems(**study(lopa=LOPA, layers=[RELIEF], **{name: [LISTED | other]}))
        assert "credited twice" in found[0].message


def test_a_layer_twice_on_one_sheet_is_refused():
    assert "credited twice" in problems(**study(lopa=LOPA, layers=[RELIEF, RELIEF]))[0].message


def test_a_repeat_never_widens_a_credit():
    loaded = load(**study(lopa=LOPA, layers=[RELIEF | {"Cause": "Fire"}], register=[LISTED]))
    assert credits_of(loaded) == [[], [0.01]]
    loaded = load(**study(lopa=LOPA, layers=[RELIEF], register=[LISTED | {"Independent": "No"}]))
    assert credits_of(loaded) == [[1], [1]]


@pytest.mark.parametrize(("rrf", "required"), [(100, 5e-3), (1000, 1e-3)])
def test_a_registers_row_for_the_sif_itself_is_a_requirement(rrf, required):
    register = [LISTED, {"Scenario": "S1", "IPL": "Pressure trip", "RRF": rrf, "Tag": "F"}]
    tables = study(lopa=LOPA, layers=[RELIEF], register=register)
    assert credits_of(load(**tables)) == [[0.01], [0.01]]
    assert assess(**tables).sifs[0].required_pfd == pytest.approx(required)


def test_prices_alone_stop_nothing():
    spares = "Device ¦ Bin ¦ On hand ¦ Price\n D ¦ A1 ¦ 2 ¦ 300\n Gasket ¦ A2 ¦ 9 ¦ on request"
    assert not remarks(**study(Spares=spares))
    costs = [{"Device": "D", "Price": 300}]
    loaded = load(**study(costs=costs))
    assert not loaded.choices.costs
    assert "no-price" in {x.code for x in loaded.remarks}
    life = [{"Key": "Service life", "Value": "10 years"}]
    assert remarks(**study(costs=[*costs, {"Device": "E", "Price": 5}], study=life)) == {"no-price"}


@pytest.mark.parametrize("answer", ["", "N/A"])
@pytest.mark.parametrize("kind", ["modifier", "enabling"])
def test_a_modifier_need_not_be_independent(kind, answer):
    def with_row(header, kind):
        row = RELIEF | {"Layer": "Other", "Kind": kind, "PFD": 0.5, header: answer}
        return study(lopa=LOPA, layers=[RELIEF | {header: "Y"}, row])

    assert credits_of(load(**with_row("Independent", kind)))[0] == [0.01, 0.5]
    for twin in (with_row("Independent", "passive"), with_row("Credited", kind)):
        assert "does not say whether" in problems(**twin)[0].message


def test_an_alarm_list_is_no_hazop():
    alarm = {
        "Tag": "LAH-1",
        "Set point": "70 %",
        "Priority": "High",
        "Cause": "Inflow",
        "Consequence": "Spill",
    }
    assert not load(**study(Sheet2=[alarm])).hazop
    assert load(**study(Sheet2=[alarm | {"Deviation": "High level"}])).hazop


@pytest.mark.parametrize(("seconds", "is_missed"), [(40, False), (5, True)])
def test_an_srs_gives_the_process_safety_time(seconds, is_missed):
    srs = [{"SIF": "F", "Safe state": "Closed", "Trip principle": "DTT", "Process safety time (s)": seconds}]
    tables = study(row={"Response time": "10 s"}, SRS=srs)
    assert load(**tables).sifs["F"].process_safety_time == seconds
    assert (assess(**tables).sifs[0].verdict == "fail") == is_missed
