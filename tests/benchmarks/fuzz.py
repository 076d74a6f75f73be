"""A long fuzz run of the readers: `python -m tests.benchmarks.fuzz [SECONDS] [SEED]`.

Values, headers, whole layouts and damaged files must each be read or refused, and quickly.
"""

import contextlib
import random
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import riskflow
from riskflow import tables
from riskflow.reading.layout.column_names import meanings
from riskflow.sheets.cells import Address, Cell, Style
from riskflow.tables.values.quantities import BadValueError
from tests.support import disturbances as d

COLUMNS = [column for table in (*tables.TABLES, tables.SETTINGS) for column in table.columns]
WORDS = [word.strip() for c in COLUMNS for word in (c.name, *c.spellings.split(","), *c.loose.split(","))]
PIECES = [
    *'0123456789.,eE-+^x×/ %⁻³²()[]|&•\n"?:;=',
    "10",
    "oo",
    " in ",
    "every ",
    "years",
    "FIT",
    "PT-1",
    "A",
]
PIECES += [
    "Total",
    "Node",
    "IPL",
    "after",
    "per ",
    "1e308",
    "N/A",
    "Page 1",
    "1oo2",
    "٣",
    "rrf",
    "00",
    "SIF-1",
]
SLOWEST = 2.0  # seconds


def text(rng):
    parts = [rng.choice(rng.choice([PIECES, PIECES, WORDS])) for _ in range(rng.randint(1, 6))]
    return "".join(parts).strip() * rng.choice([1] * 30 + [40, 3000]) or "x"


def value(rng, _):
    cell = Cell(Address("a", "b", 1, 1), text(rng), Style(decimal=rng.choice(["", ".", ",", "?"])))
    with contextlib.suppress(BadValueError):
        rng.choice(COLUMNS).kind.parse(cell, rng.choice(["", text(rng)[:100]]))


def header(rng, _):
    meanings(text(rng), rng.choice(tables.TABLES), rng.choice(["", text(rng)]), rng.random() < 0.5)


def layout(rng, folder):
    grids = d.skikda_grids()
    rng.choice(d.WORDINGS + d.CONTENTS + d.LAYOUTS + d.SHAPES)(grids)
    for _ in range(rng.randint(1, 12)):
        rows = rng.choice(list(grids.values())).rows
        row, other = rng.choice(rows), rng.choice(rows)
        if rng.random() < 0.2:
            rows.insert(rng.randrange(len(rows)), list(other))
        elif row and other:
            row[rng.randrange(len(row))] = rng.choice(
                [None, text(rng)[:500], rng.choice(other), rng.choice(WORDS)]
            )
    rng.choice([d.save_workbook, d.save_csv])(grids, folder)
    return refusals(folder)


def refusals(folder):
    try:
        riskflow.load_study(folder)
    except riskflow.StudyError as error:
        return error.problems
    return ()


def damage(rng, folder):
    d.save_workbook(d.skikda_grids(), folder)
    content = bytearray((folder / "study.xlsx").read_bytes())
    content[rng.randrange(len(content))] = rng.randrange(256)
    (folder / "study.xlsx").write_bytes(content[: rng.choice([len(content), rng.randrange(len(content))])])
    return refusals(folder)


def attempt(work, seed):
    with tempfile.TemporaryDirectory() as folder:
        return work(random.Random(seed), Path(folder)) or ()


def main(seconds=300, seed=0):
    runs, end = Counter(), time.monotonic() + seconds
    while time.monotonic() < end:
        for work in [value, header] * 100 + [layout] * 5 + [damage]:
            seed, start = seed + 1, time.monotonic()
            try:
                attempt(work, seed)
            except Exception as error:
                raise AssertionError(f"{work.__name__}, seed {seed}") from error
            assert time.monotonic() - start < SLOWEST, f"{work.__name__}, seed {seed} is slow"
            runs[work.__name__] += 1
    print(f"No traceback and no hang: {dict(runs)}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
