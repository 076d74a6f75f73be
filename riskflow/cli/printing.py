"""What the commands print. Results go to standard output, and messages to standard error."""

import sys
from collections.abc import Sequence
from pathlib import Path

from riskflow.notation import count, listing, money, percent, sci, sil_name
from riskflow.report.outputs import NAMES
from riskflow.results.consequences import EventTreeResult, NetResult
from riskflow.results.findings import Finding
from riskflow.results.sifs import SifResult
from riskflow.results.study import Results
from riskflow.study.model import Remark

_MOST_MESSAGES = 20


def show_results(results: Results) -> None:
    show_messages([finding for finding in results.findings if not finding.waived])
    for sif in results.sifs:
        print(sif_line(sif), flush=True)
        if sif.verdict == "incomplete" and len(results.sifs) <= _MOST_MESSAGES:
            questions = dict.fromkeys(x.question for x in sif.questions if x.code != "empty-cell")
            for line in (*sif.gaps, *questions):
                print(f"  {line}", file=sys.stderr, flush=True)
    if not results.sifs:
        parts = (
            count(len(results.hazop), "HAZOP entry", "HAZOP entries"),
            count(len(results.scenarios), "scenario"),
            count(len(results.trees), "fault tree"),
        )
        print(f"No safety functions; {listing(parts)}.")
        for tree in results.trees[:_MOST_MESSAGES]:
            print(
                f"{tree.top}: {sci(tree.probability) if tree.frequency is None else sci(tree.frequency) + ' per year'}"
            )
    models: list[EventTreeResult | NetResult] = [*results.event_trees, *results.nets]
    for model in models[:_MOST_MESSAGES]:
        figures = (
            f"{x.name} below {sci(x.with_sif.below if model.start else x.interval[1], 2)}"
            if x.interval and not x.probability
            else f"{x.name} {sci(x.with_sif.frequency if model.start else x.probability, 3)}"
            for x in model.endings
        )
        print(
            f"{model.id}, {'per year' if model.start else 'probabilities'}: {listing(figures)}.", flush=True
        )


def show_optimization(results: Results) -> None:
    assert results.optimization
    show_messages(
        [finding for finding in results.findings if finding.level == "error" and not finding.waived]
    )
    for search in results.optimization.searches:
        found, solver = count(search.found, "design"), results.optimization.solver
        print(f"{search.sif}: {found} found by {solver}, of {search.space:,}.")
        for item in search.marked:
            design = item.design
            figures = {"PFD": design.pfd, "PFH": design.pfh, "STR": design.spurious_trip_rate}
            words = [f"{name} {sci(value)}" for name, value in figures.items() if value is not None]
            words += [] if design.cost is None else [f"cost {money(design.cost)}"]
            print(f"  {item.role}{f' (no. {design.number})' * bool(design.number)}: {', '.join(words)}")
        if (score := search.score) and score.gap is None:
            print(f"  {percent(score.hypervolume)} of the exact front's hypervolume.")
        elif score and score.gap is not None:
            print(f"  {score.gap:.2%} above the exact optimum.")
        print(*(f"  {note}\n" for note in search.notes), sep="", end="", flush=True)
    if choice := results.optimization.measures:
        for title, chosen in (
            ("Cheapest measures", choice.cheapest),
            ("Best within the budget", choice.within_budget),
        ):
            if chosen:
                proof = "" if chosen.is_optimal else " Not proved to be the best."
                print(f"{title}: {listing(chosen.measures) or 'none'}, at {money(chosen.cost)}.{proof}")
        print(*(f"{note}\n" for note in choice.notes), sep="", end="", flush=True)


def sif_line(sif: SifResult) -> str:
    name, required, achieved = (
        ("PFD", sif.required_pfd, sif.pfd) if sif.mode == "low" else ("PFH", sif.required_pfh, sif.pfh)
    )
    needs = "not known" if required is None else f"{sci(required)} ({sil_name(sif.required_sil)})"
    has = sci(achieved) + ("" if achieved is None else f" ({sil_name(sif.achieved_sil)})")
    line = f"{sif.id}: {sif.verdict}. Required {name} {needs}, achieved {has}."
    for status, words in (("missed", "Missed"), ("unknown", "Not assessed")):
        if names := [check.name for check in sif.checks if check.status == status]:
            line += f" {words}: {listing(name if name.isupper() else name.lower() for name in names)}."
    line += f" {sif.waiver_note}" if sif.waiver_note else ""
    return f"{line} Open errors: {len(sif.errors)}." if sif.errors and sif.verdict == "incomplete" else line


def show_written(written: Sequence[Path], folder: Path, warnings: Sequence[str]) -> None:
    for warning in dict.fromkeys(warnings):
        print(warning, file=sys.stderr)
    print(f"Wrote {listing(path.name for path in written)} in {folder}", file=sys.stderr)
    stale = [name for name in NAMES if (folder / name).exists() and folder / name not in written]
    digest = _first_lines(folder / "results.json")
    stale += [
        path.parent.name
        for path in sorted(folder.glob("extract-*/results.json"))
        if _first_lines(path) != digest
    ]
    if stale:
        print(f"Left from an earlier run, and perhaps out of date: {listing(stale)}", file=sys.stderr)


def _first_lines(path: Path) -> bytes:
    """Of a results.json, where they hold its digest."""
    with path.open("rb") as file:
        return file.read(90)


def show_messages(messages: Sequence[Finding] | Sequence[Remark]) -> None:
    for item in messages[:_MOST_MESSAGES]:
        heading = f"{item.source}: {item.level} ({item.code}, {item.subject})"
        choices = item.choices if isinstance(item, Remark) else ()
        print(f"{heading}: {item.message}", item.remedy, *choices, sep="\n  ", file=sys.stderr)
    if len(messages) > _MOST_MESSAGES:
        print(f"... and {len(messages) - _MOST_MESSAGES} more, in the results.", file=sys.stderr)
