"""The lines that say how SIFs do as operated, and what a bypass or a late test would do."""

from collections.abc import Iterator

from riskflow.notation import allowance, listing, sci
from riskflow.results.operations import OperatedSif
from riskflow.results.what_if import WhatIf


def operated_line(sif: OperatedSif) -> str:
    """A SIF as operated in one line: verdict, required and achieved PFD or PFH, and what moved it."""
    needs = "not known" if sif.required is None else sci(sif.required)
    measure = "PFD" if sif.mode == "low" else "PFH"
    line = f"{sif.id} {sif.words}. Required {measure} {needs}, achieved {sci(sif.achieved)}"
    is_young = sif.achieved and sif.projected and sif.projected > 1.01 * sif.achieved
    line += f" so far and {sci(sif.projected)} projected." if is_young else "."
    line += f" Moved by: {listing(sif.moved_by)}." if sif.moved_by else ""
    return line + (f" Overdue: {listing(sif.overdue)}." if sif.overdue else "")


def change_lines(change: WhatIf) -> Iterator[str]:
    """A bypass or a late test: each SIF and scenario that it touches, and the conclusion."""
    is_bypass = change.kind == "bypass"
    what = "Bypass of {} for {}" if is_bypass else "Proof test of {} put off by {}"
    basis = "as operated" if change.has_records else "as designed"
    yield f"{what.format(listing(change.tags), allowance(change.hours))}, with the SIFs {basis}."
    over = "over the year" if is_bypass else "over the test cycle"
    for x in change.sifs:
        yield f"{x.id}: {x.verdict}. " + " ".join([*(f"{vote}." for vote in x.voting), x.note or ""]).strip()
        yield (
            f"  {x.measure} {sci(x.before, 3)} now, {sci(x.during, 3)} meanwhile and {sci(x.after, 3)} {over}; "
            f"target {sci(x.required, 3)}. Longest time: {allowance(x.longest)}."
        )
    for y in change.scenarios:
        yield f"Scenario {y.id}: {y.verdict}. Added chance of the event: {sci(y.added, 3)}."
        yield (
            f"  Per year {sci(y.before, 3)} now, {sci(y.during, 3)} meanwhile and {sci(y.after, 3)} {over}; "
            f"TMEL {sci(y.tolerable, 3)}. Longest time: {allowance(y.longest)}."
        )
    yield f"{change.conclusion}. Longest time that keeps every target: {allowance(change.longest)}."
