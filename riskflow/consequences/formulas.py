"""Closed-form screening models, in SI units. docs/consequences.md names the example that each is checked against."""

import math

GRAVITY, GAS_CONSTANT, ATMOSPHERE = 9.80665, 8314.46, 101_325.0  # the gas constant per kmol
AIR_TEMPERATURE, AIR_MOLAR_MASS = 298.15, 28.96
TNT_ENERGY = 4.686e6  # J/kg
# Briggs: σ = a·x·(1 + b·x)^c, for σy and then σz.
_BRIGGS = {
    "rural": {
        "A": ((0.22, 1e-4, -0.5), (0.20, 0.0, 0.0)),
        "B": ((0.16, 1e-4, -0.5), (0.12, 0.0, 0.0)),
        "C": ((0.11, 1e-4, -0.5), (0.08, 2e-4, -0.5)),
        "D": ((0.08, 1e-4, -0.5), (0.06, 1.5e-3, -0.5)),
        "E": ((0.06, 1e-4, -0.5), (0.03, 3e-4, -1.0)),
        "F": ((0.04, 1e-4, -0.5), (0.016, 3e-4, -1.0)),
    },
    "urban": {
        **dict.fromkeys("AB", ((0.32, 4e-4, -0.5), (0.24, 1e-3, 0.5))),
        "C": ((0.22, 4e-4, -0.5), (0.20, 0.0, 0.0)),
        "D": ((0.16, 4e-4, -0.5), (0.14, 3e-4, -0.5)),
        **dict.fromkeys("EF", ((0.11, 4e-4, -0.5), (0.08, 1.5e-3, -0.5))),
    },
}


def area(diameter: float) -> float:
    """The area of a circular hole or pool, m²: π·D²/4."""
    return math.pi * diameter**2 / 4


def liquid_discharge(hole: float, pressure: float, density: float, head: float, coefficient: float) -> float:
    """Bernoulli's flow through a hole, kg/s: Cd·A·√(2ρ·(P − Pa + ρgh)), with P absolute.

    >>> round(liquid_discharge(0.02, 7e5 + ATMOSPHERE, 879.4, 0, 0.61), 2)
    6.72
    """
    return (
        coefficient * area(hole) * math.sqrt(2 * density * (pressure - ATMOSPHERE + density * GRAVITY * head))
    )


def critical_ratio(ratio: float) -> float:
    """The share of its pressure that a choked gas keeps in the hole: (2/(k+1))^(k/(k−1))."""
    return math.pow(2 / (ratio + 1), ratio / (ratio - 1))


def gas_discharge(
    hole: float, pressure: float, temperature: float, molar_mass: float, ratio: float, coefficient: float
) -> float:
    """Isentropic flow of an ideal gas, kg/s: Cd·A·P·√(2M/(RT) · k/(k−1) · (r^(2/k) − r^((k+1)/k))).

    r is Pa/P, or the critical ratio if that is more.

    >>> round(gas_discharge(0.002, 15.013e5, 298, 28, 1.41, 1), 4)
    0.0109
    """
    r = max(ATMOSPHERE / pressure, critical_ratio(ratio))
    expansion = ratio / (ratio - 1) * (r ** (2 / ratio) - r ** ((ratio + 1) / ratio))
    return (
        coefficient
        * area(hole)
        * pressure
        * math.sqrt(2 * molar_mass / (GAS_CONSTANT * temperature) * expansion)
    )


def briggs_sigmas(distance: float, stability: str, terrain: str) -> tuple[float, float]:
    """Briggs's σy and σz, for 100 m to 10 km."""
    across, up = (a * distance * math.pow(1 + b * distance, c) for a, b, c in _BRIGGS[terrain][stability])
    return across, up


def plume(distance: float, rate: float, wind: float, height: float, stability: str, terrain: str) -> float:
    """The concentration on the ground under a steady plume's axis, kg/m³: Q/(π·u·σy·σz) · exp(−H²/2σz²).

    >>> round(plume(1000, 10, 3.5, 100, "B", "rural") * 1e6)
    35
    """
    across, up = briggs_sigmas(distance, stability, terrain)
    return rate / (math.pi * wind * across * up) * math.exp(-((height / up) ** 2) / 2)


def gas_density(molar_mass: float, temperature: float = AIR_TEMPERATURE) -> float:
    """The density of an ideal gas at atmospheric pressure, kg/m³: Pa·M/(R·T), for M in kg/kmol and T in K."""
    return ATMOSPHERE * molar_mass / (GAS_CONSTANT * temperature)


def dense_gas_criterion(rate: float, density: float, wind: float) -> float:
    """Britter and McQuaid's (g₀·q/(u³·D))^⅓, with D = √(q/u). From 0.15 up, a plume slumps."""
    flow, buoyancy = rate / density, GRAVITY * max(0.0, density / gas_density(AIR_MOLAR_MASS) - 1)
    return math.cbrt(buoyancy * flow / (wind**3 * math.sqrt(flow / wind)))


def radiation_distance(power: float, radiant: float, flux: float) -> float:
    """How far a point source gives a flux, with nothing absorbed by the air: √(χ·Q/(4π·q)).

    >>> round(radiation_distance(41.4e9, 0.2, 1400), -1)
    690.0
    """
    return math.sqrt(radiant * power / (4 * math.pi * flux))


def pool_power(diameter: float, burning_rate: float, heat: float) -> float:
    """A pool fire's heat release, W, at the burning rate of a large pool: m″·A·ΔHc."""
    return burning_rate * area(diameter) * heat


def flame_length(power: float) -> float:
    """A fit to API 521's chart of flame length against heat release: 0.00326·Q^0.478."""
    return 0.00326 * math.pow(power, 0.478)


def tnt_mass(mass: float, heat: float, efficiency: float) -> float:
    """The TNT equivalent of a flammable mass, kg: η·m·ΔHc / 4,686 kJ/kg, with `heat` in J/kg."""
    return efficiency * mass * heat / TNT_ENERGY


def overpressure(scaled: float) -> float:
    """Side-on, Pa, at z = r/W^⅓ from TNT on the ground: Kinney and Graham's curve for free air, doubled.

    >>> round(overpressure(8.36) / ATMOSPHERE, 2)
    0.25
    """
    damping = math.prod(1 + (scaled / knee) ** 2 for knee in (0.048, 0.32, 1.35))
    return ATMOSPHERE * 1616 * (1 + (scaled / 4.5) ** 2) / math.sqrt(damping)
