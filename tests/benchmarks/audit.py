"""The audit of 500 and of 5,000 scenarios: `python -m tests.benchmarks.audit`."""

import riskflow
from tests.benchmarks.reading import seconds
from tests.support.helpers import load
from tests.support.sound_study import SOUND


def plant(scenarios):
    """Three causes and two layers in each scenario, a SIF for every ten, and shared equipment in every fifth."""
    tables = {name: SOUND[name] for name in ("study", "risk matrix", "criteria", "devices")}
    tables |= {"hazop": [], "lopa": [], "layers": [], "subsystems": []}
    for n in range(scenarios):
        for c in range(3):
            row = {"Cause": f"Pump P-{3 * n + c} runs on", "Tags": f"P-{3 * n + c}"}
            tables["hazop"].append(SOUND["hazop"][0] | {"ID": f"H{n}.{c}", "Cause": row["Cause"]})
            links = {
                "Scenario": f"S{n}",
                "Description": f"Fire {n}",
                "HAZOP": f"H{n}.{c}",
                "SIF": f"F{n // 10}",
            }
            tables["lopa"].append(SOUND["lopa"][0] | row | links | {"Frequency": 0.03})
        alarm = SOUND["layers"][0] | {"Scenario": f"S{n}", "Tags": f"LS-{n}" if n % 5 else f"LT-{n // 10}"}
        tables["layers"] += [alarm, alarm | {"Layer": f"PSV-{n}", "Kind": "relief", "Tags": f"PSV-{n}"}]
    for n in range(scenarios // 10):
        tables["subsystems"] += [
            x | {"SIF": f"F{n}", "Tags": f"{x['Devices']}-{n}"} for x in SOUND["subsystems"]
        ]
    return load(**tables)


def main():
    small, large = seconds([(riskflow.assess, plant(500)), (riskflow.assess, plant(5000))])
    print(f"500 scenarios {small:.2f} s, 5,000 scenarios {large:.2f} s, ratio {large / small:.1f}")


if __name__ == "__main__":
    main()
