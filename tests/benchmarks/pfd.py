"""Speed and memory: `python -m tests.benchmarks.pfd`. Needs the `bench` extra."""

import gc
import statistics
import time
import tracemalloc
from functools import partial

import PyPFD

from riskflow.sil.calculation import Calculation
from tests.support.helpers import load, sif_tables

RATES = {"λDU": 5e-7, "λDD": 2e-6}
CACHES = [x for x in gc.get_objects() if hasattr(type(x), "cache_clear") and "riskflow" in x.__module__]


def pfd(study):
    """From the Study to the figure, with nothing left over from an earlier call."""
    for kept in CACHES:
        kept.cache_clear()
    return Calculation(study, study.sifs["F"]).pfd


def markov_pfd(hours):
    model = PyPFD.markovMatrixDict_1oo2(RATES["λDU"], RATES["λDD"], 0, 0, 0.05, 0.025, 8)
    return PyPFD.markov_cal_Ntest(model["transitionM"], model["safeVector"], [model["testM"]], [hours])[
        "pfdavg"
    ]


def seconds(work, repeats):
    start = time.perf_counter()
    for _ in range(repeats):
        work()
    return (time.perf_counter() - start) / repeats


def beside_pypfd():
    print("| 1oo2 group over | riskflow | PyPFD | Ratio | PFD, riskflow | PFD, PyPFD |\n|" + " --- |" * 6)
    for years in (1, 10):
        row = {"Voting": "1oo2", "Devices": "D", "Beta": 0.05, "MRT": 0, "Test interval": years * 8760}
        ours = partial(pfd, load(**sif_tables({"D": RATES}, [row])))
        theirs = partial(markov_pfd, years * 8760)
        rounds = [(seconds(ours, 50), seconds(theirs, 1)) for _ in range(9)]
        own, peer = (statistics.median(times) * 1000 for times in zip(*rounds, strict=True))
        ratio = statistics.median(b / a for a, b in rounds)
        print(f"| {years} y | {own:.2f} ms | {peer:.0f} ms | {ratio:.0f} | {ours():.4e} | {theirs():.4e} |")


def memory():
    common = {"Beta": 0.05, "Proof test coverage": 0.9}
    partial_tests = {"Partial test interval": "1 month", "Partial test coverage": 0.6}
    rows = [
        common | {"Voting": "2oo3", "Devices": "D, D, D", "Test duration": 2, "Bypass": "channel"},
        common | {"Voting": "1oo2D", "Devices": "D", "Test interval": "5 years"},
        common | {"Voting": "1oo2", "Devices": "D, D, D", "Staggered": "yes"} | partial_tests,
    ]
    study = load(**sif_tables({"D": RATES}, rows, Mission_time="25 years"))
    tracemalloc.start()
    pfd(study)
    print(f"\nThree subsystems over 25 years: {tracemalloc.get_traced_memory()[1] / 1e6:.1f} MB at the peak")
    tracemalloc.stop()


if __name__ == "__main__":
    beside_pypfd()
    memory()
