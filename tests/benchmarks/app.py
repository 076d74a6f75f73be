"""The app on the 500-SIF site, beside a whole run of it: `python -m tests.benchmarks.app`."""

import json
import statistics
import tempfile
import time
from pathlib import Path

from tests.benchmarks.refinery import RISKFLOW, measured
from tests.benchmarks.site import write_site
from tests.support.app import running

ROUNDS, TRIED = 3, 25


def timed(app, path, **query):
    start = time.perf_counter()
    text = app.get(path, **query)
    return time.perf_counter() - start, text


def while_assessed(app):
    """The times of the overview, until it has the verdicts."""
    app.get("/")
    times, text = [], "data-task"
    while "data-task" in text:
        time.sleep(0.2)
        seconds, text = timed(app, "/study/site/")
        times.append(seconds)
    return times


def what_if(app, sif, months):
    """From the request to the whole page, with both drawings. No two requests are alike."""
    sensor, _, valve = (part["id"] for part in sif["subsystems"])
    edits = {f"voting:{sensor}": "2oo4", f"test_interval:{valve}": f"{months} months"}
    seconds, text = timed(app, "/study/site/what-if", id=sif["id"], **edits)
    assert "Figures only" in text, sif["id"]
    return seconds


def main():
    with tempfile.TemporaryDirectory() as scratch:
        site = Path(scratch) / "site"
        write_site(site)
        with running(site) as app:
            waiting, runs, trials = while_assessed(app), [], []
            for number in range(ROUNDS):
                runs.append(measured([*RISKFLOW, "run", site, "--no-report"])[0])
                sifs = json.loads((site / "out" / "results.json").read_bytes())["sifs"]
                chosen = [sif for sif in sifs if len(sif["subsystems"]) == 3][number::7][:TRIED]
                trials += (what_if(app, sif, 7 + 2 * number) for sif in chosen)
            pages = {
                name: statistics.median(
                    timed(app, f"/study/site/{name}", id=sifs[0]["id"])[0] for _ in range(5)
                )
                for name in ("", "sif", "reading", "findings", "reports")
            }
    run, median = statistics.median(runs), statistics.median(trials)
    print(f"The site, with --no-report: {run:.1f} s")
    for name, seconds in (("median", median), ("slowest", max(trials))):
        print(
            f"What-if, {name} of {len(trials)}: {seconds * 1e3:.0f} ms, or 1/{run / seconds:.0f} of the run"
        )
    print(f"Slowest overview while the site is assessed: {max(waiting) * 1e3:.0f} ms")
    print("Pages:", ", ".join(f"{name or 'overview'} {x * 1e3:.0f} ms" for name, x in pages.items()))


if __name__ == "__main__":
    main()
