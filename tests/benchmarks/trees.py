"""The Aralia trees beside SCRAM: `python -m tests.benchmarks.trees [tuning | held-out | FILE ...]`.

In order of name, the trees go by turns to the tuning half and to the held-out half. Tune on the first alone.
"""

import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from xml.etree import ElementTree

ROUNDS, LIMIT = 5, 20
REFERENCE = Path(os.environ.get("RISKFLOW_REFERENCE", Path(__file__).resolve().parents[3] / "shared"))
# From the tree as read to its probability, in a fresh process. As for SCRAM, the code is loaded by then.
CALCULATION = """
import sys, time, pathlib
from riskflow.workflows import trees
from riskflow.faulttree.engine import kernels, native, search
[*map(native.compiled, (kernels.rehash, kernels.sweep, kernels.apply, kernels.evaluate, search.improve))]
forest = trees.open_forest([pathlib.Path(sys.argv[1])], (), None)
start = time.perf_counter()
[trees.solve(forest, top, False, None) for top in forest.tops]
print(time.perf_counter() - start)
"""


def timed(*command, limit=None):
    start = time.perf_counter()
    run = subprocess.run(command, capture_output=True, text=True, timeout=limit, check=True)
    return time.perf_counter() - start, run.stdout


def one_round(path, report):
    """Calculation time for riskflow and SCRAM, then the same for the whole process."""
    theirs, _ = timed("scram", "--bdd", "--probability", "true", "-l", "0", path, "-o", report, limit=LIMIT)
    ours, printed = timed(sys.executable, "-m", "riskflow", "tree", path, "--json")
    root = ElementTree.parse(report).getroot()
    expected = {item.get("name"): float(item.get("probability")) for item in root.iter("sum-of-products")}
    for tree in json.loads(printed)["trees"]:
        assert math.isclose(tree["probability"], expected[tree["top"]], rel_tol=1e-5), path
    peer = sum(float(part.text) for item in root.iter("calculation-time") for part in item)
    return float(timed(sys.executable, "-c", CALCULATION, path)[1]), peer, ours, theirs


def compare(title, paths, report):
    """Print each tree's times, their totals, the ratio of the totals, and the median of the trees' ratios."""
    print(f"\n{title:16}{'calculation':>13}{'SCRAM':>9}{'process':>13}{'SCRAM':>9}")
    row, rows = "{:16}{:13.4f}{:9.4f}{:13.3f}{:9.3f}".format, []
    for path in paths:
        try:
            rounds = [one_round(path, report) for _ in range(1 + ROUNDS)][1:]  # the first fills the caches
        except subprocess.SubprocessError as error:
            print(f"{path.stem:16} left out: {error.cmd[0]} gave no result")
            continue
        rows.append([statistics.median(times) for times in zip(*rounds, strict=True)])
        print(row(path.stem, *rows[-1]), flush=True)
    if rows:
        totals = [sum(column) for column in zip(*rows, strict=True)]
        print(row(f"{len(rows)} trees, s", *totals))
        for name, some in (("ratio of totals", [totals]), ("median ratio", rows)):
            calculation, process = (statistics.median(x[n] / x[n + 1] for x in some) for n in (0, 2))
            print(f"{name:16}{calculation:13.2f}{process:22.2f}")


def main():
    aralia = sorted((REFERENCE / "reference" / "aralia").glob("*.xml"))
    halves = {"tuning": aralia[::2], "held-out": aralia[1::2]}
    asked = sys.argv[1:] or list(halves)
    with tempfile.TemporaryDirectory() as folder:
        # An installation keeps Python's bytecode, which a development machine may be set not to.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = folder
        groups = {name: halves[name] for name in asked if name in halves}
        for title, paths in (groups or {"files": map(Path, asked)}).items():
            compare(title, paths, Path(folder, "report.xml"))


if __name__ == "__main__":
    main()
