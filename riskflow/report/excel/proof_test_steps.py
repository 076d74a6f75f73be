"""Generic proof test steps for each kind of equipment. They are riskflow's own, and no maker's procedure."""

from typing import NamedTuple

Step = tuple[str, str]  # its name, and what to do


class Procedure(NamedTuple):
    """What a kind of equipment is called, and the steps of its test."""

    title: str
    steps: tuple[Step, ...]


# fmt: off
_PREPARE = ("Prepare", "Get the permit, tell the control room, and log each bypass. Adjust and clean nothing until "
            "the as-found results are recorded.")
_RESTORE = ("Restore", "Return it to service, remove each bypass, reset the trip, and have a second person check the "
            "line-up.")
_TRIP = ("Trip point", "Move the input slowly through each set point below. Record the value at which the logic solver "
         "sees the trip.")
_FAULT = ("Fault signal", "Drive the output to its high and low fault currents. Check that the logic solver responds "
          "as specified.")
_TIME = ("Response time", "Apply a step across the set point, and record the time until the trip is seen.")
PARTIAL = ("Partial test", "For a partial test only: move it as far as the site's procedure says, confirm the "
           "movement, and return it.")


def _procedure(title: str, *steps: Step) -> Procedure:
    return Procedure(title, (_PREPARE, *steps, _RESTORE))


def _transmitter(variable: str, inspect: str, calibrate: str) -> Procedure:
    return _procedure(f"{variable} transmitter", ("Inspect", inspect), ("Calibration", calibrate), _TRIP, _FAULT, _TIME)


PROCEDURES = {
    "pressure": _transmitter(
        "Pressure",
        "Look for leaks and damage. Prove that the impulse lines are clear, and that any heat tracing works.",
        "Apply 0, 50 and 100% of range from a calibrated source. Record the readings in the logic solver."),
    "level": _transmitter(
        "Level",
        "Look for build-up on the probe or in the chamber. Prove that the process connections are clear.",
        "Compare it with an independent measurement at two or more real levels. "
        "Check the density or dielectric setting."),
    "flow": _transmitter(
        "Flow",
        "Look for leaks, and for wear or fouling of the primary element. Prove that any impulse lines are clear.",
        "Check the zero with no flow, and two further points against a reference. Record the readings."),
    "temperature": _transmitter(
        "Temperature",
        "Check the thermowell, the terminals, and that the element is fully inserted.",
        "Put the element in a calibrated bath or block at two or more temperatures. Record the readings."),
    "switch": _procedure(
        "Switch",
        ("Inspect", "Look for damage, corrosion and moisture. Prove that the process connection is clear."),
        ("Trip point", "Apply the real process condition slowly. Record the value at which the logic solver "
         "sees the trip."),
        ("Reset point", "Return to normal slowly, and record the value at which it resets."),
        ("Wiring", "Open the circuit, and check that the logic solver sees a trip or a fault.")),
    "flame": _procedure(
        "Flame detector",
        ("Inspect", "Check the window, the aim, the field of view and any purge air."),
        ("Trip", "On a burner, shut off its flame and check that no other flame or hot surface is seen. For fire "
         "detection, use the maker's test lamp."),
        ("Response time", "Record the time until the logic solver sees the trip."),
        ("Fault signal", "Remove its power, and check that the logic solver sees a trip or a fault.")),
    "gas": _procedure(
        "Gas detector",
        ("Inspect", "Check that the inlet, the filter or the optical path is clear, and that the sensor is in date."),
        ("Calibration", "Record the reading in clean air, and then with certified test gas."),
        ("Trip point", "Record the reading at which the logic solver sees each trip, and the time that it took."),
        _FAULT),
    "logic": _procedure(
        "Logic solver",
        ("Inspect", "Review the diagnostic log. Check the supplies, the cooling, and that nothing is forced."),
        ("Program", "Compare the program's version and checksum, and its set points, with the approved ones."),
        ("Inputs and voting", "For each SIF below, trip each input and each voting combination. Check its outputs."),
        ("Outputs", "Check that each output channel reaches its trip state, and stays there until it is reset."),
        ("Faults", "Run the maker's proof test. Check the response to the loss of a supply and of a module."),
        ("Manual shutdown", "Operate each manual trip, and check that each bypass is alarmed.")),
    "valve": _procedure(
        "Valve assembly",
        ("Inspect", "Look for leaks, corrosion and blocked vents. Record the supply pressure, and check that any "
         "bypass valve is secured."),
        ("Trip", "Trip it from the logic solver, through each solenoid in turn. See at the valve that it travels "
         "fully to its safe position."),
        ("Stroke time", "Record the time from the trip signal to the end of travel, on the first stroke."),
        ("Seat leakage", "Where the safe state needs tight shut-off, measure the leakage against the allowed rate."),
        ("Loss of supply", "Remove the air or the hydraulic supply. Check its fail position and limit switches.")),
    "motor": _procedure(
        "Motor trip",
        ("Inspect", "With the supply isolated, look for welded, burnt or worn contacts and for loose terminals."),
        ("Trip", "Trip it from the logic solver, through each relay in turn. Confirm that all poles "
         "open and the machine stops."),
        ("Response time", "Record the time from the trip signal until the contacts open."),
        ("Restart", "Check that no local, remote or automatic start works until the trip is reset.")),
    "general": _procedure(
        "Equipment",
        ("Inspect", "Look for damage, corrosion, leaks and unauthorised changes."),
        ("Function", "Give it a real or a simulated demand. Confirm that it does what each SIF below needs."),
        ("Response time", "Record the time that it takes to act."),
        ("Faults", "Run the maker's proof test, and check its response to a loss of supply.")),
}
# fmt: on
