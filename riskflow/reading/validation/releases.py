"""The Releases table, and whether each row has what its model needs."""

from riskflow.notation import listing
from riskflow.reading.layout.records import Record
from riskflow.reading.log import Log
from riskflow.study.consequences import EFFECTS, Release
from riskflow.tables.consequences import RELEASES
from riskflow.tables.values.physical import ATMOSPHERE

_NEEDS = {
    "plume": ("molar_mass",),
    "pool fire": ("heat", "burning"),
    "jet fire": ("heat",),
    "explosion": ("heat",),
    "liquid": ("density",),
    "gas": ("temperature", "molar_mass", "ratio"),
}


def read_release(record: Record, log: Log) -> Release | None:
    """The release in a row, with what its model lacks logged as an error; None if it has no model."""
    if (model := record["model"]) is None:
        return None
    needed, remedy = [*_NEEDS[model]], "Fill it in."
    amount = {"pool fire": "pool", "explosion": "mass"}.get(model)
    if not (amount and record.given(amount)):
        needed += ["duration"] if model == "explosion" else []
        needed += (
            [] if record.given("rate") else ["phase", "hole", "pressure", *_NEEDS.get(record["phase"], ())]
        )
        ways = listing([*([RELEASES[amount].name] if amount else []), "Release rate"], "or")
        remedy += f" With a {ways}, the hole need not be described." if not record.given("rate") else ""
    if missing := [name for name in dict.fromkeys(needed) if not record.given(name)]:
        names = listing(RELEASES[name].name for name in missing)
        log.error(record.at(missing[0]), f"the {model} model needs {names} here.", remedy)
    elif "pressure" in needed and record["pressure"]:
        head = (record["head"] or 0) * (record["density"] or 0) * 9.8 * (record["phase"] == "liquid")
        if record["pressure"] + head <= ATMOSPHERE:
            remedy = "Check whether it is gauge or absolute. For an open tank, enter its Liquid head."
            log.error(record.at("pressure"), "nothing flows out at this pressure.", remedy)
    thresholds = record["thresholds"] or ()
    if wrong := [x.text for x in thresholds if x.effect != EFFECTS[model] or x.unit == "% LEL"]:
        remedy = "Use ppm or mg/m³." if model == "plume" else f"It gives {EFFECTS[model]}."
        log.error(
            record.at("thresholds"), f"the {model} model gives no distance to {listing(wrong)}.", remedy
        )
    values = {name: value for name, value in record.values.items() if isinstance(value, float)}
    choices = record["phase"], record["stability"], record["terrain"]
    return Release(model, *choices, values, thresholds, record["reference"], record.origin)
