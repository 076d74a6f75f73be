"""Five years of invented records for the refinery of `site.py`, and what reading them costs.

`python -m tests.benchmarks.records FOLDER [RECORDS [csv|xlsx]]` writes the study with its records.
`python -m tests.benchmarks.records` times the reading of 0, 10,000 and 100,000 records, on Linux.
"""

import random
import subprocess
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

from tests.benchmarks.site import site_tables, write_site
from tests.support.helpers import settings, workbook, write

START, END = datetime(2020, 1, 1), datetime(2025, 1, 1)
SHARES = {"Failures": 0.02, "Demands": 0.02, "Bypasses": 0.06}  # the rest are tests
TIMED = """
import pathlib, re, sys, time, riskflow.reading.load
start = time.process_time()
riskflow.reading.load.load(pathlib.Path(sys.argv[1]))
print(time.process_time() - start, re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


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
    print("Records  Form  CPU seconds  Peak MB")
    for count, form in ((0, "csv"), (10_000, "csv"), (100_000, "csv"), (10_000, "xlsx"), (100_000, "xlsx")):
        with tempfile.TemporaryDirectory() as folder:
            write_records(Path(folder), count, form)
            seconds, memory = map(
                float, subprocess.check_output([sys.executable, "-c", TIMED, folder]).split()
            )
        print(f"{count:7,}  {form:4}  {seconds:11.1f}  {memory / 1024:7.0f}", flush=True)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        write_records(Path(sys.argv[1]), *map(int, sys.argv[2:3]), *sys.argv[3:4])
    else:
        main()
