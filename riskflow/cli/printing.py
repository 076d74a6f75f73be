"""What the commands print. Results go to standard output, and messages to standard error."""

import sys
from collections import Counter
from collections.abc import Sequence

from riskflow.cli.operations import operated_line
from riskflow.inbox.job import JobOutcome
from riskflow.notation import count, listing, money, percent, sci, sil_name
from riskflow.results.consequences import EventTreeResult, NetResult
from riskflow.results.findings import Finding
from riskflow.results.sifs import URGENCY, SifResult
from riskflow.results.study import Results
from riskflow.study.model import Remark
from riskflow.workflows.run import Written

_MOST_MESSAGES = 20


def show_results(results: Results) -> None:
    """Print a run's unwaived findings, a line for each SIF, and the outcomes of its event trees and nets."""
    show_messages([finding for finding in results.findings if not finding.waived])
    for sif in results.sifs:
        print(sif_line(sif), flush=True)
        if sif.verdict == "incomplete" and len(results.sifs) <= _MOST_MESSAGES:
            questions = dict.fromkeys(x.question for x in sif.questions if x.code != "empty-cell")
            for line in (*sif.gaps, *questions):
                print(f"  {line}", file=sys.stderr, flush=True)
    if operations := results.operations:
        for line in operations.gaps:
            print(line, file=sys.stderr, flush=True)
        for operated in operations.sifs:
            print(operated_line(operated), flush=True)
            for line in operated.reasons if operated.moved_by and len(results.sifs) <= _MOST_MESSAGES else ():
                if line not in operations.gaps:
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
    """Print the open errors, each SIF's marked designs and solver's score, and the chosen measures."""
    assert results.optimization
    show_messages([finding for finding in results.findings if finding.is_open_error])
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
    """A SIF in one line: verdict, required and achieved PFD or PFH, and the checks missed or not assessed."""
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


def show_written(written: Written) -> None:
    """Print the warnings of a run, and what it wrote and left."""
    for warning in written.warnings:
        print(warning, file=sys.stderr)
    print(f"Wrote {listing(path.name for path in written.paths)} in {written.folder}", file=sys.stderr)
    if written.stale:
        print(f"Left from an earlier run, and perhaps out of date: {listing(written.stale)}", file=sys.stderr)


def show_outcome(heading: str, outcome: JobOutcome | None) -> None:
    """Print a line for one of several studies, with its messages. With no outcome, the heading is a message."""
    if outcome is None:
        print(heading, file=sys.stderr, flush=True)
        return
    entry, verdicts = outcome.entry, Counter(sif.verdict for sif in outcome.entry.sifs)
    words = listing(f"{verdicts[x]} {x}" for x in URGENCY if verdicts[x]) or "no safety functions"
    if waived := [sif.id for sif in entry.sifs if sif.waiver_note]:
        words += f" ({listing(waived)} on a waiver)"
    if operated := Counter(sif.operated for sif in entry.sifs if sif.operated):
        words += f"; as operated, {listing(f'{operated[x]} {x}' for x in URGENCY if operated[x])}"
    if entry.errors:
        words += f"; {count(entry.errors, 'open error')}"
    print(f"{heading}: {'no report' if outcome.problems else words}.", flush=True)
    for message in outcome.messages:
        print(message, file=sys.stderr, flush=True)


def show_messages(messages: Sequence[Finding] | Sequence[Remark]) -> None:
    """Print the first 20 findings or remarks to standard error, with cell and remedy, and count the rest."""
    for item in messages[:_MOST_MESSAGES]:
        heading = f"{item.source}: {item.level} ({item.code}, {item.subject})"
        choices = item.choices if isinstance(item, Remark) else ()
        print(f"{heading}: {item.message}", item.remedy, *choices, sep="\n  ", file=sys.stderr)
    if len(messages) > _MOST_MESSAGES:
        print(f"... and {len(messages) - _MOST_MESSAGES} more, in the results.", file=sys.stderr)
