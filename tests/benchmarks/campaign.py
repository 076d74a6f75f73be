"""Slips in studies that fail, and clutter in sound ones: `python -m tests.benchmarks.campaign [CASES] [FIRST SEED]`."""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from tests.support import campaign


def main(cases=10_000, first=0):
    seeds = range(first, first + cases)
    with ProcessPoolExecutor() as pool:
        for name, work in (("Slips", campaign.slipped), ("Clutter", campaign.cluttered)):
            found = list(pool.map(work, seeds, chunksize=50))
            print(f"{name}: {dict(campaign.tally(found).most_common())}", flush=True)
            is_wrong = (lambda x: x.startswith("pass")) if work is campaign.slipped else "pass".__ne__
            wrong = [
                (seed, what) for seed, (what, result) in zip(seeds, found, strict=True) if is_wrong(result)
            ]
            for what, number in Counter(what for _, what in wrong).most_common(20):
                print(f"  {number} × {what}, as with the seed {next(seed for seed, x in wrong if x == what)}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
