"""Large Petri nets, and many histories: `python -m tests.benchmarks.nets`."""

import multiprocessing
import resource
import statistics
import time

from riskflow.consequences.petri.analysis import analyse
from tests.oracles import nets
from tests.support.helpers import load


def queues(sizes):
    """Buffers in series, each capped by an inhibitor arc."""
    names = [f"Q{n}" for n in range(len(sizes))]
    transitions = [("Stop", "Live -> EndSafe", nets.rate(1e-3))]
    transitions.append(("Spill", f"Live + {sizes[0] // 2} Q0 -> EndSpill", nets.rate(0.01)))
    for n, (before, name) in enumerate(zip([None, *names], [*names, None], strict=True)):
        inputs = " + ".join(filter(None, ["Live", before, name and f"!{sizes[n]} {name}"]))
        transitions.append(
            (f"Move{n}", f"{inputs} -> {' + '.join(filter(None, ['Live', name]))}", nets.rate(1))
        )
    return {"Live": 1}, *transitions


def measured(net, **cells):
    model = load(**nets.tables(*net, **cells)).consequences.nets[0]
    start = time.perf_counter()
    result, chances = analyse(model, 1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return time.perf_counter() - start, peak, result, chances


def main():
    shapes = {
        "17 machines": nets.machines(17),
        "one buffer": queues([100_000]),
        "two buffers": queues([316, 316]),
        "three buffers": queues([46, 46, 46]),
        "three uneven buffers": queues([400, 15, 15]),
    }
    for name, net in shapes.items():
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            seconds, peak, result, chances = pool.apply(measured, (net,))
        passing = result.markings - result.dead_markings
        print(
            f"{name}: {passing:,} live markings of {result.markings:,}, {result.solver}, {seconds:.1f} s, {peak:.0f} MB"
        )
        if "machines" in name:
            print(f"  off the lumped chain by {abs(chances[('EndFire',)][0] - nets.machines_fire(17)):.0e}")
    times = {100_000: [], 1_000_000: []}
    for _ in range(3):
        for histories, found in times.items():
            found.append(measured(nets.machines(4), Simulate="yes", Histories=histories)[0])
    few, many = map(statistics.median, times.values())
    print(f"100,000 histories: {few:.2f} s; ten times as many: {many:.2f} s; ratio {many / few:.1f}")


if __name__ == "__main__":
    main()
