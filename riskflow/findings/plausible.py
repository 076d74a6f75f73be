"""The ranges outside which a figure is a doubt, and the values at which it is then tried.

They are riskflow's own choices, after common LOPA practice and IEC 61508-6, Annex D.
docs/verdicts.md lists them.
"""

from riskflow.notation import YEAR

ROUNDING = 1.05  # by which a figure that is stated again may be worse, since it may be rounded

# Frequencies, per year.
MOST_TOLERABLE, IMPOSSIBLE_TOLERABLE = 0.1, 1.0
MOST_TOLERABLE_FATAL, USUAL_TOLERABLE_FATAL = 1e-3, 1e-4
LEAST_CAUSE = 1e-4  # below it, a frequency may be one per hour
LEAST_LOOP_RATE, MOST_TARGET_PFH = 1e-5, 1e-4  # per hour

# Credits.
BEST_CREDIT = 0.1  # for a control loop, and for an operator
BEST_LAYER, BEST_LAYER_WITH_SOURCE, USUAL_LAYER = 1e-3, 1e-5, 1e-2
BEST_MODIFIERS, BEST_MODIFIERS_WITH_SOURCE = 1e-3, 1e-5  # their product

# λDU, per hour.
LEAST_RATE, LEAST_SENSOR_RATE, LEAST_VALVE_RATE, MOST_RATE = 1e-10, 1e-9, 1e-8, 1e-4
CONVERTED_TWICE = 1e-13  # a rate per hour, typed under FIT, comes out below this
POOR_RATES = {"sensor": 2e-6, "logic": 2e-7, None: 5e-6}
USUAL_SOLENOID_RATE, USUAL_ACTUATOR_RATE, USUAL_VALVE_RATE = 5e-7, 5e-7, 2e-6
USUAL_BLOCKAGE_RATE = 5e-7  # of a process connection
BETA_WITH_ONE_CONNECTION = 0.1  # the least that can be taken to allow for it
LEAST_GROUP_PFD = 1e-8

# Shares.
LEAST_BETA, LEAST_LOGIC_BETA = 0.01, 0.005
POOR_BETA, POOR_LOGIC_BETA = 0.1, 0.05
MOST_PARTIAL_COVERAGE, USUAL_PARTIAL_COVERAGE = 0.9, 0.6
MOST_VALVE_DIAGNOSTICS, USUAL_VALVE_DIAGNOSTICS = 0.98, 0.6
POOR_COVERAGE = 0.5
HIGH_DIAGNOSTIC_COVERAGE = 0.99

# Times, in hours.
LEAST_BARE_INTERVAL = 100.0
LEAST_PLAIN_INTERVAL = 2000.0
HIGHEST_BETA = 0.25
USUAL_MISSION = 10 * YEAR


def could_be_days(number: float, *, has_header_unit: bool) -> bool:
    """Whether a bare interval of 100 or more could be meant in days.

    >>> [could_be_days(x, has_header_unit=False) for x in (365, 730, 2190, 3650, 4380, 8760)]
    [True, True, False, True, False, False]
    >>> [could_be_days(x, has_header_unit=True) for x in (168, 365, 730, 1825)]
    [False, True, False, True]
    """
    if has_header_unit:  # it says hours, so only a number that is plainly years of days is in doubt
        return number < LEAST_PLAIN_INTERVAL and (number == 180 or number % 730 == 365)
    return number < LEAST_PLAIN_INTERVAL or (number < YEAR and number % 365 == 0 and number % 2190 != 0)
