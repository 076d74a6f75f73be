"""The Aralia trees, or any Open-PSA files, beside SCRAM: `python -m tests.benchmarks.trees [FILE ...]`."""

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

ROUNDS, LIMIT = 3, 20
REFERENCE = Path(os.environ.get("RISKFLOW_REFERENCE", Path(__file__).resolve().parents[3] / "shared"))
# From the tree as read to its probability, in a fresh process. As for SCRAM, the code is loaded by then.
CALCULATION = """
import sys, time, pathlib
from riskflow.workflows import trees
from riskflow.faulttree.engine import kernels, native
[*map(native.compiled, (kernels.rehash, kernels.sweep, kernels.apply, kernels.minimal))]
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


def main():
    paths = sys.argv[1:] or sorted((REFERENCE / "reference" / "aralia").glob("*.xml"))
    totals = []
    print(f"{'seconds':12}{'calculation':>13}{'SCRAM':>9}{'process':>13}{'SCRAM':>9}")
    with tempfile.TemporaryDirectory() as folder:
        for path in map(Path, paths):
            try:
                rounds = [one_round(path, Path(folder, "report.xml")) for _ in range(ROUNDS)]
            except subprocess.SubprocessError as error:
                print(f"{path.stem:12} left out: {error.cmd[0]} gave no result")
                continue
            totals.append([statistics.median(times) for times in zip(*rounds, strict=True)])
            print("{:12}{:13.3f}{:9.3f}{:13.3f}{:9.3f}".format(path.stem, *totals[-1]), flush=True)
    a, b, c, d = map(sum, zip(*totals, strict=True))
    print(
        f"{f'{len(totals)} trees':12}{a:13.3f}{b:9.3f}{c:13.3f}{d:9.3f}\n{'ratio':12}{a / b:13.2f}{c / d:22.2f}"
    )


if __name__ == "__main__":
    main()
