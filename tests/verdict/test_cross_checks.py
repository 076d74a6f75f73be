"""What one part of a study says against another, beside sound twins that pass."""

import pytest

from tests.support.helpers import assess
from tests.verdict.test_conditions import (
    PLC,
    RADAR,
    SOUND,
    VALVE,
    edit,
    layer,
    result,
    second_sif,
    setting,
    study,
    tolerating,
)
from tests.verdict.test_listed import CLOSES, listed, relief
from tests.verdict.test_remarked import PAIR, TIMED, TRIPLE


def entry(name, cause, **cells):
    row = {
        "ID": name,
        "Node": "V-1",
        "Cause": cause,
        "Consequence": "V-1 ruptures",
        "Safeguards": "Bund; SIF-1",
    }
    return "hazop", None, row | cells


def sensor(tag):
    return edit("subsystems", RADAR, Tags=tag)


def credit(name, kind="alarm", **cells):
    return [layer(name, kind, 0.1, **cells), tolerating(5e-6)]


def alarm(**cells):
    return [*credit("Alarm LAH-300"), *listed(("LAH-300", cells), sheet="alarm list")]


def cited(cause, *more):
    return [entry("H1", cause), edit("lopa", HAZOP="H1"), *more]


def merged(second):
    entries = (entry("H1", "Pump P-10 trips", Frequency=0.1), entry("H2", second, Frequency=0.1))
    return [*entries, edit("lopa", HAZOP="H1, H2")]


def left_out(cause):
    return cited("Outlet blocked", entry("H2", cause), tolerating(1e-4))


def harming(description):
    rows = edit("lopa", Description=description, Category="environment")
    return [rows, *credit("Ignition probability", "modifier")]


def total(figure):
    return [("devices", VALVE, {"λ total (/h)": figure})]


def tapped(name):
    rows = ((x, {"Process connection": name}) for x in ("LT-101", "LT-205"))
    return [edit("lopa", Cause="Level loop LIC-205 fails"), *listed(*rows)]


def on_one_tapping(*tags):
    return [*TRIPLE, *LOOP, *listed(*((x, {"Process connection": "TP-7"}) for x in (*tags, "PT-300")))]


def totals(logic):
    return [("devices", n, {"λ total (/h)": x}) for n, x in enumerate((3.1e-6, logic, 4.5e-6))]


def valve(tag="XV-101", **cells):
    return listed((tag, cells), sheet="valve list")


def actuator(size):
    return valve(**{"Shut-off pressure (bar)": 40, "Actuator sizing dP (kPa)": size})


def case(name, answer, description="Overpressure and fire"):
    return [edit("lopa", Description=description), *relief(), *listed(("PSV-140", {name: answer}))]


def renewal(words):
    imperfect = (("subsystems", x, {"Proof test coverage": 0.95}) for x in range(3))
    return [*imperfect, setting("Mission time", "10 years"), setting("Note", words)]


LOOP = credit("Pressure control PIC-300", "bpcs")
# Each is a sound study and its faulty twin.
TWINS = {
    "a loop with no area": [
        [sensor("20-LT-101"), edit("lopa", Cause=f"{x} fails")] for x in ("30-LIC-101", "LIC-101")
    ],
    "a sensor with no area": [[edit("lopa", Tags=x)] for x in ("20-LT-102", "20-LT-101")],
    "a layer with no area": [
        [edit("lopa", Cause="20-LIC-300 fails"), *credit(f"Alarm {x}")] for x in ("30-LAH-300", "LAH-300")
    ],
    "another SIF's area": [second_sif(sensor=x) for x in ("20-LT-201", "20-LT-101")],
    "a list with areas": [
        [*valve("20-XV-101", Status="Removed"), *more]
        for more in (valve("30-XV-101", Status="In service"), [])
    ],
    "a figure with an area": [[*TIMED, *valve("20-XV-101", **{"Closing time (s)": x})] for x in (9, 30)],
    "a layer in the HAZOP's cause": [cited(x, *LOOP) for x in ("PIC-301 fails", "PIC-300 fails")],
    "a second failure": [cited(x, *LOOP) for x in ("Outlet blocked and PIC-300 fails", "PT-300 reads low")],
    "the SIF's loop in the HAZOP's cause": [cited(x) for x in ("LIC-102 fails", "LIC-101 fails")],
    "two entries": [merged(x) for x in ("P-10 stops", "Power dip")],
    "an entry left out": [
        left_out(x) for x in ("Operator error in loading, twice a year", "Operator error, twice a year")
    ],
    "a figure left out": [left_out(f"Drain left open ({x}/yr)") for x in (0.05, 2)],
    "two causes": [
        [edit("lopa", Cause=f"Outlet blocked (0.1/yr); {x} (0.4/yr)")]
        for x in ("outlet is inspected", "vent shut")
    ],
    "a spill": [harming(x) for x in ("Tank fire, smoke and polluted firewater", "Oil spill to the river")],
    "a total": [total(x) for x in (4.5e-6, 9e-6)],
    "a tapping": [tapped(x) for x in ("NPT-1-2", "TP-10-3")],
    "a vote on one tapping": [on_one_tapping("LT-101"), on_one_tapping("LT-101", "LT-102", "LT-103")],
    "the only total that is short": [totals(x) for x in (3.5e-6, 3.02e-6)],
    "a travel time": [[*TIMED, *valve(**{"Travel time open to closed (s)": x})] for x in (9, 30)],
    "a time to close": [[*TIMED, *valve(**{"Time to close (s)": x})] for x in (9, 30)],
    "an alarm's source": [alarm(Input=x) for x in ("LT-300", "LT-101")],
    "an alarm's state": [alarm(State=x) for x in ("Suppressed when the pump is stopped", "Shelved")],
    "a relief case": [case(x, "Not covered") for x in ("Fire case", "Outlet blocked case")],
    "an actuator's size": [actuator(x) for x in (4500, 2000)],
    "both lines": [
        [*PAIR, edit("sifs", Description=f"High level closes both {x}")] for x in ("inlet valves", "inlets")
    ],
    "an actuator's data": [
        [CLOSES, edit("devices", VALVE, Source=f"FMEDA, actuator {x}")] for x in ("included", "excluded")
    ],
    "a quantity": [[*PAIR, edit("subsystems", VALVE, Tags="XV-101", Quantity=x)] for x in (2, 1)],
    "an approved RRF": [
        [*relief(), *listed(("PSV-140", {"Approved RRF": x}), sheet="IPL register")] for x in (100, 10)
    ],
    "a listed solenoid": [
        [*PAIR, *valve(Solenoid="XY-101"), *valve("XV-102", Solenoid=x), tolerating(1e-5)]
        for x in ("XY-102", "XY-101")
    ],
    "a gas that does not burn": [
        [edit("lopa", Description=f"Release of {x}"), *credit("Ignition probability", "modifier")]
        for x in ("propane", "chlorine")
    ],
    "an alarm's range": [alarm(Setpoint=x, Range="0-10", Units="barg") for x in (8, 12)],
    "a second relief device": [
        [*relief(), layer("Overpressure device", "relief", 0.1, Tags=x), tolerating(5e-8)]
        for x in ("PSE-7", None)
    ],
    "the operator's valve": [
        alarm(**{"Operator action": x}) for x in ("Stop P-10 and close XV-101", "Close XV-101 from the panel")
    ],
    "one valve named": [
        [*PAIR, edit("subsystems", VALVE, Tags="XV-101"), edit("sifs", Output_action=x)]
        for x in ("Close both valves XV-101", "Close XV-101")
    ],
    "the valves' vote": [
        [*PAIR, edit("sifs", Remarks=f"Final elements vote 2oo2 {x}")]
        for x in ("for a spurious trip", "here")
    ],
    "months for years": [
        [edit("subsystems", VALVE, Test_interval="8 months", Remarks=x)]
        for x in ("Overhauled 8-yearly", "8-yearly, with the vessel's inspection")
    ],
    "trips a month": [[edit("lopa", Remarks=f"Site logs: 0.1 trips per {x}")] for x in ("year", "month")],
    "part of a shift": [
        credit("Occupancy", "modifier", Remarks=f"A fitter works there {x} h of each 12 h shift")
        for x in (1, 8)
    ],
    "the cause's sensor": [
        [edit("lopa", Cause="LIC-205 fails", Remarks=f"LIC-205 takes its level from {x}")]
        for x in ("LT-205", "LT-101")
    ],
    "what a test finds": [
        [*renewal("None"), edit("subsystems", VALVE, Remarks=f"Stroke test only; the manual allows {x} %")]
        for x in (95, 60)
    ],
    "one relief case": [
        [edit("lopa", Cause=x), *relief(Remarks="Fire case only")]
        for x in ("External fire", "Outlet blocked")
    ],
    "a revised interval": [[edit("subsystems", VALVE, **{"Revised interval (months)": x})] for x in (12, 36)],
    "a limit in the requirements": [
        [
            (
                "requirements",
                None,
                {"SIF": "SIF-1", "Safe state": "Inlet shut", "Process safety time (s)": 180},
            ),
            *valve(**{"Travel time (min)": x}),
        ]
        for x in (1, 4)
    ],
    "an alarm on the cause's loop": [
        [edit("lopa", Cause="LIC-205 fails"), *credit("Alarm LAH-300", Remarks=f"Set on the {x} measurement")]
        for x in ("LT-300", "LIC-205")
    ],
    "an alarm on the cause's gauge": [
        [
            edit("lopa", Cause="Tank gauge sticks", Remarks=f"LAH-300 works off the {x} reading"),
            *credit("Alarm LAH-300"),
        ]
        for x in ("float switch", "tank gauge")
    ],
    "a contactor beside a solenoid": [
        [
            ("devices", None, SOUND["devices"][PLC] | {"Device": "Solenoid"}),
            edit("devices", VALVE, Device=x),
            edit("subsystems", VALVE, Devices=f"Solenoid, {x}", Tags="XY-101, XV-101"),
        ]
        for x in ("Ball valve", "Contactor")
    ],
    "an exception": [
        [edit("sifs", Remarks=f"Tested every 3 years except the valves, every {x} years")] for x in (1, 2)
    ],
    "a signal's source": [
        [*credit("Alarm LAH-300"), *listed(("LAH-300", {"Signal from": x}), sheet="Index")]
        for x in ("LT-300", "LT-101")
    ],
    "training": [credit(x, "other") for x in ("Flame arrester", "Operating procedures and training")],
    "a record between years": [
        [edit("lopa", Remarks=f"The log shows {x} trips of P-201 between 2016 and 2025")] for x in (1, 11)
    ],
    "a wrong reference": [
        [
            *(
                ("criteria", None, {"Severity": y, "Tolerable frequency": z})
                for y, z in (("S2", 1e-3), ("S4", 1e-5))
            ),
            entry("H1", "Fan stops", Node="E-2", Consequence="Burn", Severity="S2", Safeguards="Bund"),
            entry("H2", "Outlet blocked", Severity=x),
            edit("lopa", HAZOP="H1", Severity="S2", Tolerable_frequency=None),
        ]
        for x in ("S2", "S4")
    ],
    "no overhaul": [renewal(f"There is no overhaul in {x} years") for x in (10, 40)],
}


@pytest.mark.parametrize("kind", TWINS)
def test_a_sound_study_passes(kind):
    sif = result(*TWINS[kind][0])
    assert (sif.verdict, sif.questions) == ("pass", ())


@pytest.mark.parametrize("kind", TWINS)
def test_its_faulty_twin_does_not(kind):
    assert result(*TWINS[kind][1]).verdict == "incomplete"


@pytest.mark.parametrize("table", ["sifs", "subsystems", "devices", "lopa", "layers"])
@pytest.mark.parametrize(
    "mark", ["Uncontrolled when printed", "Company confidential", "© 2026 Acme", "Prepared: JS  Checked: AK"]
)
def test_a_document_mark_under_a_table_is_no_entry(table, mark):
    sif = result((table, None, {next(iter(SOUND[table][0])): mark}))
    assert (sif.verdict, sif.questions) == ("pass", ())


@pytest.mark.parametrize(("rate", "verdict"), [(6e-7, "pass"), (3e-6, "incomplete")])
def test_a_total_on_a_flat_sheet(rate, verdict):
    rows = [
        {x: y for x, y in (row | device).items() if x != "Devices"} | {"λ total (/h)": device["λDU"] + 3e-6}
        for row, device in zip(SOUND["subsystems"], SOUND["devices"], strict=True)
    ]
    rows[VALVE] |= {"λDU": rate / 10 if verdict == "incomplete" else rate, "λ total (/h)": rate + 3e-6}
    assert assess(calculation=rows, lopa=SOUND["lopa"], layers=SOUND["layers"]).sifs[0].verdict == verdict


def test_an_io_list_is_no_register_of_sifs():
    cells = {"SIF": "SIF-1", "I/O type": "AI", "Card": 3, "Channel": 1, "Trip setting": "90 %"}
    assert result(*listed(("LT-101", cells), ("XV-101", cells), sheet="signals")).verdict == "pass"


def test_a_relief_register_is_no_log_of_tests():
    cells = {"Set pressure (barg)": 9, "Last test": "2025-05-14", "Result": "Pass"}
    assert assess(**study(*listed(("PSV-140", cells), sheet="relief valves"))).operations is None
