"""Five years of invented records for the refinery of `site.py`, and what they add to a run.

`python -m tests.benchmarks.records FOLDER [RECORDS [csv|xlsx]]` writes the study with its records.
`python -m tests.benchmarks.records` times `run --no-report` with and without them, on Linux.
"""

import random
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

from tests.benchmarks.refinery import RISKFLOW, compare
from tests.benchmarks.site import site_tables, write_site
from tests.support.helpers import settings, workbook, write

START, END = datetime(2020, 1, 1), datetime(2025, 1, 1)
SHARES = {"Failures": 0.02, "Demands": 0.02, "Bypasses": 0.06}  # the rest are tests


def record_tables(count=100_000, scale=1.0, seed=1):
    """Exactly `count` records. Each tag is tested at even steps, and the other records fall at random."""
    rng, rows = random.Random(seed), site_tables(scale, seed)["Subsystems"]
    tags = list(dict.fromkeys(tag for row in rows for tag in row["Tags"].split(", ")))
    sifs = list(dict.fromkeys(row["SIF"] for row in rows))
    sizes = {name: round(count * share) for name, share in SHARES.items()}
    tests = count - sum(sizes.values())
    rounds = -(-tests // len(tags))

    def moment(share):
        return START + timedelta(minutes=int((END - START).days * 1440 * share))

    def some(name):
        return sorted(moment(rng.random()) for _ in range(sizes[name]))

    def pick(**weights):
        return rng.choices(list(weights), list(weights.values()))[0]

    return {
        "Period": settings(**{"In service since": START.date(), "Records to": END.date()}),
        "Tests": [
            {"Tag": tags[n % len(tags)], "Date": moment((n // len(tags) + rng.uniform(0.9, 1)) / rounds)}
            | {"Kind": "proof", "Result": "fail" if rng.random() < 0.001 else "pass", "Notes": f"WO {n}"}
            for n in range(tests)
        ],
        "Failures": [
            {
                "Tag": rng.choice(tags),
                "Date": date,
                "Class": pick(DU=1, DD=6, S=8, none=5),
                "Found by": "Operator",
            }
            for date in some("Failures")
        ],
        "Demands": [
            {
                "SIF": rng.choice(sifs),
                "Date": date,
                "Outcome": pick(success=1, spurious=2, test=7),
                "Cause": "Upset",
            }
            for date in some("Demands")
        ],
        "Bypasses": [
            {"Tag": rng.choice(tags), "Start": date, "End": date + timedelta(minutes=rng.randint(10, 120))}
            | {"Reason": "Maintenance"}
            for date in some("Bypasses")
        ],
    }


def write_records(folder, count=100_000, form="csv", scale=1.0, seed=1):
    write_site(folder, scale, seed)
    tables = record_tables(count, scale, seed) if count else {}
    if form == "xlsx" and tables:
        workbook(**tables).save(folder / "records.xlsx")
    else:
        write(folder, **tables)
    return folder


def main():
    with tempfile.TemporaryDirectory() as folder:

        def run(count, form):
            study = write_records(Path(folder, f"{count}-{form}"), count, form)
            return [*RISKFLOW, "run", study, "--no-report"]

        none, most = run(0, "csv"), run(100_000, "csv")
        compare("100,000 records in CSV, against none", most, none, 3)
        compare("100,000 records in xlsx, against none", run(100_000, "xlsx"), none, 3)
        compare("100,000 records in CSV, against 10,000", most, run(10_000, "csv"), 1)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        write_records(Path(sys.argv[1]), *map(int, sys.argv[2:3]), *sys.argv[3:4])
    else:
        main()
