"""A release's distance to each threshold by its screening model, with the working and the warnings."""

import math
from collections.abc import Callable, Sequence

from riskflow.consequences import formulas as f
from riskflow.notation import decimal, listing, plain
from riskflow.results.consequences import Screening
from riskflow.results.sifs import Datum, WorkedStep
from riskflow.study.consequences import EFFECTS, Release, Threshold
from riskflow.tables.consequences import RELEASES

_CROWL = "Crowl and Louvar, Chemical Process Safety"
_BASES = {
    "liquid": f"Liquid discharge: Bernoulli ({_CROWL}, ch. 4), at the initial rate. For a hole in a wall; a liquid "
    "that flashes in a pipe flows less.",
    "gas": f"Gas discharge: isentropic, choked or not ({_CROWL}, ch. 4), at the initial rate. For an ideal gas, "
    "up to about 50 bar.",
    "plume": f"Gaussian plume with Briggs's spreads ({_CROWL}, ch. 5). For a steady release that is no denser "
    "than air, over flat ground, from 100 m to 10 km, in a wind of 1 m/s or more. Air is at 25 °C.",
    "pool fire": "Pool fire: a point source at the pool's centre (McGrattan, Baum and Hamins, NISTIR 6546), with "
    "no wind and nothing absorbed by the air. For more than 2.5 diameters from the centre.",
    "jet fire": "Jet fire: a point source at the middle of a flame that points at the receptor (API 521), with "
    "nothing absorbed by the air. For a gas, and for more than half a flame length beyond its tip.",
    "explosion": f"Blast: TNT equivalence ({_CROWL}, ch. 6). For yields of 1 to 10%, below 1 bar, and up to a scaled "
    "distance of 40 m/kg^⅓. It ignores congestion and cloud drift, and may underestimate the far field.",
}
# A field's unit in the report, and that unit's size in SI.
# fmt: off
_SHOWN = {
    "rate": ("kg/s", 1), "hole": ("mm", 1e-3), "pressure": ("bara", 1e5), "head": ("m", 1), "density": ("kg/m³", 1),
    "temperature": ("K", 1), "molar_mass": ("g/mol", 1), "heat": ("MJ/kg", 1e6), "pool": ("m", 1),
    "burning": ("kg/m²/s", 1), "mass": ("kg", 1), "duration": ("s", 1), "wind": ("m/s", 1), "height": ("m", 1),
}
# fmt: on
_DEFAULTS = {"head": 0.0, "discharge": 1.0, "radiant": 0.4, "efficiency": 0.1, "wind": 1.5, "height": 0.0}
_USUAL = {  # ALOHA's own levels of concern
    "heat": [Threshold("heat", level, "kW/m²", f"{level:g} kW/m²") for level in (10.0, 5.0, 2.0)],
    "overpressure": [Threshold("overpressure", psi * 6.894757, "kPa", f"{psi:g} psi") for psi in (8, 3.5, 1)],
}
Distances = dict[Threshold, float]


def screen(release: Release, wanted: Sequence[Threshold]) -> tuple[Screening, Distances]:
    """A release's worked screening calculation, and its distance in metres to each threshold.

    The thresholds are its own, and those in `wanted` that its model can give.
    """
    effect = EFFECTS[release.model]
    levels = [x for x in (*release.thresholds, *wanted) if x.effect == effect and x.unit != "% LEL"]
    levels = list({(x.unit, x.value): x for x in reversed(levels)}.values()) or _USUAL.get(effect, [])
    work = _Work(release)
    distances = _MODELS[release.model](work, sorted(levels, key=lambda x: -x.value))
    if not levels:
        work.warnings.append("It has no threshold in ppm or mg/m³, so it gives no zone.")
    if unused := [RELEASES[name].name for name in release.values if name not in work.data]:
        work.warnings.append(f"{listing(unused)} had no effect on the result.")
    parts = (
        (*work.bases, _BASES[release.model]),
        tuple(work.data.values()),
        tuple(work.steps),
        tuple(work.warnings),
    )
    return Screening(release.model, *parts, release.reference, str(release.origin)), distances


class _Work:
    """Keeps what a model read and worked out."""

    def __init__(self, release: Release) -> None:
        self.release = release
        self.data: dict[str, Datum] = {}
        self.steps: list[WorkedStep] = []
        self.warnings: list[str] = []
        self.bases: list[str] = []

    def __contains__(self, name: str) -> bool:
        return name in self.release.values

    def __getitem__(self, name: str) -> float:
        value = self.release.values[name] if name in self else _DEFAULTS[name]
        unit, size = _SHOWN.get(name, ("", 1))
        self._keep(name, f"{decimal(value / size)} {unit}".strip(), name in self)
        return value

    def choice(self, name: str, default: str) -> str:
        given = getattr(self.release, name)
        self._keep(name, given or default, bool(given))
        return given or default

    def _keep(self, name: str, text: str, is_given: bool) -> None:
        self.data[name] = Datum(RELEASES[name].name, text, self.release.origin.of(name) if is_given else None)

    def step(self, symbol: str, formula: str, value: float, unit: str, size: float = 1) -> float:
        self.steps.append(WorkedStep(symbol, formula, "", f"{decimal(value / size, 4)} {unit}".strip()))
        return value

    def outside(self, distances: Distances, is_valid: Callable[[float], bool], where: str) -> None:
        if levels := [x.text for x, distance in distances.items() if distance and not is_valid(distance)]:
            self.warnings.append(f"At {listing(levels)} the distance is {where}, outside the model's range.")

    def rate(self) -> float:
        if "rate" in self:
            return self["rate"]
        phase, hole, pressure = self.choice("phase", ""), self["hole"], self["pressure"]
        self.bases.append(_BASES[phase])
        if phase == "liquid":
            flow = f.liquid_discharge(hole, pressure, self["density"], self["head"], self["discharge"])
            return self.step("ṁ", "Cd·A·√(2ρ·(P − Pa + ρgh))", flow, "kg/s")
        if pressure > 50e5:
            self.warnings.append("Above 50 bar a gas is far from ideal, and the flow may be higher.")
        ratio = self["ratio"]
        self.step(
            "r", "max(Pa/P, (2/(k+1))^(k/(k−1)))", max(f.ATMOSPHERE / pressure, f.critical_ratio(ratio)), ""
        )
        flow = f.gas_discharge(
            hole, pressure, self["temperature"], self["molar_mass"], ratio, self["discharge"]
        )
        return self.step("ṁ", "Cd·A·P·√(2M/(RT) · k/(k−1) · (r^(2/k) − r^((k+1)/k)))", flow, "kg/s")


def _farthest(level: Callable[[float], float], threshold: float) -> float:
    """The last distance at which a level reaches a threshold. An elevated plume rises before it falls."""
    marks = [10 ** (n / 100) for n in range(-200, 701)]
    inside = [n for n, distance in enumerate(marks) if level(distance) >= threshold]
    if not inside or inside[-1] == len(marks) - 1:
        return math.inf if inside else 0.0
    near, far = marks[inside[-1] : inside[-1] + 2]
    for _ in range(45):
        middle = (near + far) / 2
        near, far = (middle, far) if level(middle) >= threshold else (near, middle)
    return far


def _plume(work: _Work, levels: Sequence[Threshold]) -> Distances:
    rate, wind, height, molar_mass = work.rate(), work["wind"], work["height"], work["molar_mass"]
    air = work.choice("stability", "F"), work.choice("terrain", "rural")
    per_ppm = work.step("1 ppm", "Pa·M/(R·298 K) / 10⁶", f.gas_density(molar_mass) / 1e6, "mg/m³", 1e-6)
    distances = {
        x: _farthest(
            lambda r: f.plume(r, rate, wind, height, *air), x.value * (per_ppm if x.unit == "ppm" else 1e-6)
        )
        for x in levels
    }
    for level, distance in distances.items():
        work.step(
            level.text, "the farthest x at which ṁ/(π·u·σy·σz) · exp(−H²/2σz²) reaches it", distance, "m"
        )
    coldest = min(f.AIR_TEMPERATURE, work["temperature"]) if "temperature" in work else f.AIR_TEMPERATURE
    denseness = f.dense_gas_criterion(rate, f.gas_density(molar_mass, coldest), wind)
    if denseness >= 0.15:
        work.warnings.append(
            f"This gas is dense: Britter and McQuaid's number is {plain(denseness)}, and the limit is 0.15. It "
            "slumps and spreads along the ground, so a Gaussian plume does not apply."
        )
    if work.release.phase == "liquid":
        work.warnings.append(
            "All the liquid is assumed to evaporate. A flashing liquid makes a cold, dense cloud."
        )
    if wind < 1:
        work.warnings.append("The wind is below 1 m/s, outside the model's range.")
    work.outside(distances, lambda r: 100 <= r <= 1e4, "not between 100 m and 10 km")
    return distances


def _pool_fire(work: _Work, levels: Sequence[Threshold]) -> Distances:
    if "pool" in work:
        diameter = work["pool"]
    else:
        diameter = work.step(
            "D", "√(4ṁ/(π·m″))", math.sqrt(4 * work.rate() / (math.pi * work["burning"])), "m"
        )
    power = work.step("Q", "m″·πD²/4·ΔHc", f.pool_power(diameter, work["burning"], work["heat"]), "MW", 1e6)
    distances = {}
    for x in levels:
        reach = max(diameter / 2, f.radiation_distance(power, work["radiant"], x.value * 1e3))
        distances[x] = work.step(x.text, "√(χ·Q/(4π·q)), and at least D/2", reach, "m")
    work.outside(distances, lambda r: r > 2.5 * diameter, "within 2.5 pool diameters")
    return distances


def _jet_fire(work: _Work, levels: Sequence[Threshold]) -> Distances:
    power = work.step("Q", "ṁ·ΔHc", work.rate() * work["heat"], "MW", 1e6)
    length = work.step("L", "0.00326·Q^0.478, with Q in W", f.flame_length(power), "m")
    distances = {}
    for x in levels:
        reach = max(length, length / 2 + f.radiation_distance(power, work["radiant"], x.value * 1e3))
        distances[x] = work.step(x.text, "L/2 + √(χ·Q/(4π·q)), and at least L", reach, "m")
    if work.release.phase == "liquid":
        work.warnings.append("The flame length is that of a gas, and a liquid spray may reach farther.")
    work.outside(distances, lambda r: r > 1.5 * length, "within half a flame length of its tip")
    return distances


def _explosion(work: _Work, levels: Sequence[Threshold]) -> Distances:
    mass = work["mass"] if "mass" in work else work.step("m", "ṁ·t", work.rate() * work["duration"], "kg")
    tnt = work.step(
        "W", "η·m·ΔHc / 4,686 kJ/kg", f.tnt_mass(mass, work["heat"], work["efficiency"]), "kg of TNT"
    )
    scale, distances = math.cbrt(tnt), {}
    for x in levels:
        scaled = _farthest(f.overpressure, x.value * 1e3)
        distances[x] = work.step(
            x.text, f"z·W^⅓, where the blast curve gives z = {decimal(scaled, 4)}", scaled * scale, "m"
        )
    if not 0.01 <= work["efficiency"] <= 0.1:
        work.warnings.append("The yield is not between 1 and 10%, outside the model's range.")
    work.outside(distances, lambda r: f.overpressure(r / scale) <= 1.0001e5, "in the near field, above 1 bar")
    work.outside(distances, lambda r: r / scale <= 40, "past a scaled distance of 40")
    return distances


_MODELS = {"plume": _plume, "pool fire": _pool_fire, "jet fire": _jet_fire, "explosion": _explosion}
