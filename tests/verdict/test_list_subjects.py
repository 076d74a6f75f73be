"""Cells that are about something other than the installed equipment, beside twins that are about it."""

import pytest

from tests.support.helpers import assess, codes
from tests.verdict.test_conditions import RADAR, VALVE, edit, layer, result, study, tolerating
from tests.verdict.test_listed import CLOSES, listed, relief, two_valves


def sheet(name, tag="XV-101", **cells):
    return listed((tag, {x.replace("_", " "): y for x, y in cells.items()}), sheet=name)


def column(table, position, header, text):
    return [(table, position, {header: text})]


def offers(taken, lost):
    rows = (("One", taken, "Yes"), ("Two", lost, "No"))
    return [CLOSES, *listed(*(("XV-101", {"Bidder": x, "Fail action": y, "Award": z}) for x, y, z in rows))]


def closing(valve, action):
    return [edit("subsystems", VALVE, Tags=valve), edit("sifs", Output_action=action), tolerating(5e-4)]


def against(cause, name):
    return [edit("lopa", Cause=cause), layer(name, "other", 0.1), tolerating(5e-6)]


def nozzles(trip, control, header="Process connection", vessel="V-1"):
    rows = (("LT-101", {header: trip, "Vessel": "V-1"}), ("LT-205", {header: control, "Vessel": vessel}))
    return [edit("lopa", Cause="Level loop LIC-205 fails"), *listed(*rows)]


def voted(*connections):
    tags = ("LT-101", "LT-102", "LT-103")
    return [
        edit("devices", RADAR, λDU=4e-7),
        edit("subsystems", RADAR, Voting="2oo3", Beta=0.05, Tags=", ".join(tags)),
        edit("subsystems", VALVE, Test_interval="1 month"),
        tolerating(2e-5),
        *listed(*((tag, {"Nozzle": x}) for tag, x in zip(tags, connections, strict=True))),
    ]


def disc(size):
    return relief(**{"Required diameter (mm)": 150, "Installed diameter (mm)": size})


def remark(text):
    return column("subsystems", VALVE, "Remarks", text)


def certificates(*said):
    return [
        ("certificates", None, {"Device": "Radar", "Body": "Lab", "Ref": "C1", "Status": x}) for x in said
    ]


def overridden(time):
    second = ("sifs", None, {"SIF": "SIF-2", "Overrides": "None"})
    return [edit("sifs", Overrides=f"Trip is overridden for {time}"), second]


# Each is a sound study and its faulty twin.
TWINS = {
    "no to another thing": [column("subsystems", VALVE, x, "No") for x in ("Shared with BPCS", "Included")],
    "another thing fitted": [column("subsystems", VALVE, x, "No") for x in ("MOS fitted", "Valve fitted?")],
    "no to a layer": [relief(**{x: "No"}) for x in ("Shared with BPCS", "Copes with two-phase flow")],
    "procurement": [column("subsystems", VALVE, "Supply status", x) for x in ("On order", "Cancelled")],
    "a part in procurement": [two_valves({"Status": ("Installed", x)}) for x in ("Shipped", "Planned")],
    "a layer in procurement": [
        [*relief(), *sheet("orders", "PSV-140", Status=x)] for x in ("Delivered", "Shipped")
    ],
    "stock by name": [sheet(x, Status="Reserved") for x in ("valve spares", "valves")],
    "documents by header": [sheet("valves", Status="Late", **{x: "GA"}) for x in ("Document", "Model")],
    "an unknown sheet": [sheet("tab 2", Status="Amber", **{x: "Feed"}) for x in ("Owner", "Service")],
    "plain words": [sheet("orders", Status=x) for x in ("Late, not removed", "Removed in May")],
    "a status that is not bare": [sheet("tab 2", **{x: "Amber"}) for x in ("Status", "Operating_status")],
    "a product's phase": [
        column("devices", VALVE, "Lifecycle status", x) for x in ("Mature", "Not approved")
    ],
    "a lost bid": [offers("FC", "FL"), offers("FL", "FC")],
    "an alarm's system": [sheet(x, "LT-101", System="DCS") for x in ("alarm list", "io list")],
    "a valve with the sensor's number": [closing(x, "Close XV-101") for x in ("XV-101", "XV-201")],
    "a valve of another area": [closing(x, "Close 10-XV-300") for x in ("XV-300", "20-XV-300")],
    "a valve of another train": [closing(x, "Close XV-300A") for x in ("XV-300A", "XV-300B")],
    "lines of one size": [two_valves({"Line": ("150-PG-310", x)}) for x in ("100-PG-310", "150-PG-311")],
    "lines in words": [two_valves({"Line": ("Left inlet", x)}) for x in ("Left inlet", "Right inlet")],
    "one nozzle": [nozzles("Nozzle N2", x) for x in ("Nozzle N3", "Nozzle N2")],
    "one kind of connection": [nozzles(x, x, "Nozzle") for x in ("DN50", "K2")],
    "a nozzle of another vessel": [nozzles("N2", "N2", vessel=x) for x in ("V-2", "V-1")],
    "a vote on one nozzle": [voted("N1", "N2", x) for x in ("N3", "N2")],
    "the layer that failed": [
        against(x, "Governor SC-31") for x in ("Governor SC-30 fails", "Governor fails high")
    ],
    "one of many": [against(f"Failure of the {x}", f"{x} PCV-31") for x in ("regulator", "vacuum breaker")],
    "a standby pump": [
        against(x, "Standby pump") for x in ("Loss of power to the duty pump", "Site power failure")
    ],
    "a pump with its own power": [
        against("Loss of power to both pumps", f"Standby {x} pump") for x in ("diesel", "feed")
    ],
    "a diameter": [disc(200), disc(100)],
    "a test at a stop": [
        remark(f"The test {x} a plant shutdown, once in 5 years") for x in ("never needs", "needs")
    ],
    "a certificate's column": [
        column("devices", RADAR, f"{x} status", "Expired") for x in ("ATEX certificate", "Certificate")
    ],
    "a certificate's register": [certificates("Expired", "Current"), certificates("Expired")],
    "an override above None": [overridden("1 minute every month"), overridden("20 minutes every day")],
}


@pytest.mark.parametrize("kind", TWINS)
def test_the_sound_study_passes(kind):
    sif = result(*TWINS[kind][0])
    assert (sif.verdict, sif.questions) == ("pass", ())


@pytest.mark.parametrize("kind", TWINS)
def test_its_faulty_twin_does_not(kind):
    assert result(*TWINS[kind][1]).verdict == "incomplete"


@pytest.mark.parametrize(
    ("header", "text", "is_a_matrix"),
    [("Open actions", 1, False), ("Close XV-900", "None", False), ("Close XV-900", "X", True)],
)
def test_a_register_is_a_matrix_only_with_a_mark_under_an_output(header, text, is_a_matrix):
    found = codes(assess(**study(("sifs", 0, {header: text}))))
    assert bool(found & {"output-not-marked", "output-left-out"}) == is_a_matrix


@pytest.mark.parametrize(("header", "is_a_summary"), [("Capacity (kg/h)", False), ("Area", True)])
def test_relief_cases_are_not_scenarios(header, is_a_summary):
    cases = [("cases", None, {"Case": x, header: 900, "Conclusion": "Adequate"}) for x in ("Fire", "Pump-in")]
    assert ("not-understood" in codes(assess(**study(*cases)))) == is_a_summary
