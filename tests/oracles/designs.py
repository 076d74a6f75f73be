"""Random design problems, and their fronts by trying every design as a study of its own."""

import itertools
import random

from riskflow.sil import checks
from riskflow.sil.calculation import Calculation
from riskflow.sil.requirement import requirement
from tests.support.helpers import load, settings

LIFE, RATE, LOSS, PROJECT = 12, 0.05, 500, 3000


def random_tables(seed, method, subsystems=2, large=False):
    rng = random.Random(seed)
    devices, costs, rows, options = [], [], [], []
    for n in range(subsystems):
        kinds = [f"D{n}{letter}" for letter in "abc"[: 2 + large]]
        for name in kinds:
            rates = {f"λ{kind}": 10 ** rng.uniform(-7.5, -5.5) for kind in ("DU", "DD", "SU", "SD")}
            devices.append({"Device": name, **rates, "Type": "A", "SC": 3})
            prices = {"Price": rng.randint(500, 5000), "Test cost": rng.randint(20, 200), "Repair cost": 300}
            costs.append({"Device": name, **prices})
        rows.append(
            {"SIF": "F", "Subsystem": f"S{n}", "Voting": "1oo1", "Devices": kinds[0], "Test interval": 8760}
        )
        rows[-1] |= {"Test duration": rng.choice([None, None, 2]), "Tags": None}
        votings = (
            ["1oo2", "2oo2", "2oo3", "1oo3", "2oo4"] if large else rng.sample(["1oo2", "2oo2", "2oo3"], 2)
        )
        options.append(
            {
                "SIF": "F",
                "Subsystem": f"S{n}",
                "Allowed votings": ", ".join(votings),
                "Allowed devices": kinds[1],
            }
            | {"Allowed intervals": "4380, 13140, 17520" if large else rng.choice([2190, 4380, 13140])}
            | ({"Allowed devices": ", ".join(kinds)} if large else {})
        )
    money = {"Service life": LIFE, "Discount rate": RATE, "Production loss": LOSS, "Design cost": PROJECT}
    return {
        "study": settings(Method=method, Default_beta=0.05, Existing_plant=["no", "yes"][seed % 2], **money),
        "devices": devices,
        "costs": costs,
        "sifs": [{"SIF": "F", "Target PFD": 8e-3 if large else 10 ** rng.uniform(-3, -1.7)}],
        "subsystems": rows,
        "options": options,
    }


def cost_of(tables, rows, trips):
    """Year by year."""
    is_existing = {row["Key"]: row["Value"] for row in tables["study"]}["Existing_plant"] == "yes"
    bought, yearly = 0, trips * 8760 * 24 * LOSS
    for old, new in zip(tables["subsystems"], rows, strict=True):
        n = int(new["Voting"][-1])
        device, cost = (
            next(x for x in tables[t] if x["Device"] == new["Devices"]) for t in ("devices", "costs")
        )
        bought += (n - (is_existing and old["Devices"] == new["Devices"])) * cost["Price"]
        failures = 8760 * sum(value for key, value in device.items() if key.startswith("λ"))
        yearly += n * (cost["Test cost"] * 8760 / new["Test interval"] + failures * cost["Repair cost"])
    return bought + PROJECT * (bought > 0) + sum(yearly / (1 + RATE) ** year for year in range(1, LIFE + 1))


def every_design(tables):
    """The PFD, trip rate and cost of each design that meets the requirements."""
    choices = [
        [
            row | {"Voting": voting, "Devices": device, "Test interval": interval}
            for voting in (row["Voting"], *option["Allowed votings"].split(", "))
            for device in (row["Devices"], option["Allowed devices"])
            for interval in (row["Test interval"], option["Allowed intervals"])
        ]
        for row, option in zip(tables["subsystems"], tables["options"], strict=True)
    ]
    for rows, found in _that_meet(tables, choices):
        yield found.failure_measure, found.trip_rate, cost_of(tables, rows, found.trip_rate)


def _that_meet(tables, choices):
    designs = list(itertools.product(*choices))
    study = load(
        study=tables["study"],
        devices=tables["devices"],
        sifs=[tables["sifs"][0] | {"SIF": f"F{n}"} for n in range(len(designs))],
        subsystems=[row | {"SIF": f"F{n}"} for n, rows in enumerate(designs) for row in rows],
    )
    for rows, sif in zip(designs, study.sifs.values(), strict=True):
        found, required = Calculation(study, sif), requirement(sif, ())
        if checks.meets_by_time_dependent(found, required) and all(
            check.status != "missed" for check in checks.checks(found, required)
        ):
            yield rows, found


def unpriced_tables(seed, method):
    """Four subsystems, the last two alike, with no costs, which need several changes to meet the target."""
    rng = random.Random(seed)
    rates = [rng.uniform(5e-7, 1.5e-6) for _ in range(3)]
    rows = [{"SIF": "F", "Subsystem": f"S{n}"} for n in range(4)]
    return {
        "study": settings(Method=method, Default_beta=0.05),
        "devices": [
            {"Device": f"D{n}", "λDU": x, "λSU": 2 * x, "Type": "A", "SC": 3} for n, x in enumerate(rates)
        ],
        "sifs": [{"SIF": "F", "Target PFD": (sum(rates) + rates[2]) * 4380 * rng.uniform(0.2, 0.3)}],
        "subsystems": [
            row | {"Voting": "1oo1", "Devices": f"D{min(n, 2)}", "Test interval": 8760}
            for n, row in enumerate(rows)
        ],
        "options": [row | {"Allowed votings": "1oo2, 2oo3", "Allowed intervals": 2190} for row in rows],
    }


def size_of(before, after):
    """The changes made, the channels added, and the tests of a channel added in a year."""
    pairs = [
        (old[key], new[key])
        for old, new in zip(before, after, strict=True)
        for key in ("Voting", "Test interval")
    ]
    channels = [int(row["Voting"][-1]) for row in after]
    tests = sum(n * 8760 / row["Test interval"] for n, row in zip(channels, after, strict=True))
    return sum(old != new for old, new in pairs), sum(channels) - len(after), tests - len(after)


def sizes_that_meet(tables):
    """The size of the change, for each design of `unpriced_tables` that meets the requirements."""
    choices = [
        [row | {"Voting": x, "Test interval": y} for x in ("1oo1", "1oo2", "2oo3") for y in (8760, 2190)]
        for row in tables["subsystems"]
    ]
    return (size_of(tables["subsystems"], rows) for rows, _ in _that_meet(tables, choices))


def front_of(points):
    points = set(points)
    return sorted(a for a in points if not any(b != a and all(map(float.__le__, b, a)) for b in points))
