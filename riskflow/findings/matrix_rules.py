"""Doubts where the study's own cause and effect matrix and a SIF's calculation have different outputs."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial

from riskflow.findings import plausible
from riskflow.findings.context import SifContext, StudyContext
from riskflow.findings.doubts import Doubt, adding, with_rows
from riskflow.findings.final_element_rules import one_more_output
from riskflow.notation import YEAR, listing
from riskflow.results.finding_codes import new_finding
from riskflow.results.findings import Finding
from riskflow.sil.equipment import Assembly
from riskflow.study.cause_effect import MarkedOutput
from riskflow.study.loops import loop_of
from riskflow.study.model import Subsystem, Voting, changed
from riskflow.study.names import tag_key


def marked_and_not_calculated(f: SifContext) -> Iterator[Doubt]:
    """A doubt for each output that the matrix marks for the SIF, and that its calculation lacks."""
    if f.calculation.sif.id not in f.calculation.study.own_matrix.entries:
        return
    instead = [x.name for x in f.outputs.unmarked if not _has_column(f, x)]
    for output in f.outputs.absent:
        message = (
            f"The cause and effect matrix marks {output.name} for it, and the calculation lacks that output."
        )
        if instead:
            message += f" The calculation has {listing(instead)}, which the matrix does not show."
        remedy = (
            'Add it as a final element. If the safe state does not need it, type "secondary" in that cell of the '
            "matrix, or waive this finding for its tag."
        )
        finding = f.finding("output-left-out", message, remedy, str(output.address))
        figure = _figure_of(f, output)
        reading = adding(f"the output {output.name}", figure) if figure else None
        yield Doubt(replace(finding, tags=(output.name,)), reading)


def _figure_of(f: SifContext, output: MarkedOutput) -> float | None:
    """The PFD or PFH at which an absent output is tried: a channel of the SIF's own, or else a usual valve."""
    figure = one_more_output(f)
    if figure and loop_of(output.name).is_valve and all(x.kind == "motor" for x in f.outputs.finals):
        interval = max(x.main.testing.interval or YEAR for x in f.outputs.finals)
        return max(figure, plausible.USUAL_VALVE_RATE * (interval / 2 if f.calculation.sif.low_demand else 1))
    return figure


def calculated_and_not_marked(f: SifContext) -> Iterator[Finding | Doubt]:
    """A finding for each subsystem with a final element that the matrix does not mark for the SIF.

    It is a doubt if redundancy is lost without it, or if the matrix shows the element and leaves it unmarked.
    """
    entry = f.calculation.study.own_matrix.entries.get(f.calculation.sif.id)
    places: dict[str, list[Assembly]] = defaultdict(list)
    for final in f.outputs.unmarked if entry else ():
        places[final.main.place].append(final)
    for place, finals in places.items():
        assert entry
        names = tuple(x.name for x in finals)
        message = f"The calculation credits {listing(names)}, which the cause and effect matrix does not mark for it."
        remedy = "If the SIF acts on it, mark it in the matrix. If not, take it out of the calculation."
        finding = replace(f.finding("output-not-marked", message, remedy, str(entry.address)), tags=names)
        row = finals[0].main.row
        is_partly = any(f.outputs.finals[n].main.place == place for n in f.outputs.marks)
        is_nested = any(
            x.nested and x.name == place for y in f.calculation.sif.subsystems for x in y.members()
        )
        if row and is_partly and len(finals) <= row.voting.n - row.voting.k:
            yield Doubt(finding, with_rows(f.calculation.sif.id, [place], partial(_without, row, finals)))
        elif any(_has_column(f, x) for x in finals) or (is_nested and f.outputs.marks):
            yield Doubt(finding)
        elif not f.outputs.absent:  # or else that finding names it
            yield Doubt(finding) if not row and f.outputs.marks else finding


def _has_column(f: SifContext, final: Assembly) -> bool:
    keys: Collection[str] = f.calculation.study.own_matrix.keys
    loops = [loop_of(tag) for tag in final.tags]
    machines = (f"{x.letters} {x.number} {x.suffix}" for x in loops if x.is_machine)
    return any(tag_key(tag) in keys for tag in (*final.tags, *machines))


def _without(entered: Subsystem, lost: Sequence[Assembly], row: Subsystem) -> Subsystem:
    """The subsystem without the channels of these final elements."""
    numbers = {x.main.channel for x in lost}
    if None in numbers or row.voting.n != entered.voting.n:
        numbers = set(range(len(lost)))
    channels = tuple(x for n, x in enumerate(row.channels) if n not in numbers) or row.channels[:1]
    voting = Voting(min(row.voting.k, len(channels)), len(channels))
    return changed(row, channels=channels, voting=voting, staggered=row.staggered and len(channels) > 1)


def not_compared(context: StudyContext) -> Iterator[Finding]:
    """A finding for the SIFs that have no row in the matrix, and for each whose row cannot be told."""
    matrix = context.study.own_matrix
    if matrix.address is None:
        return
    remedy = 'Give the matrix a "SIF" column that names each row\'s function.'
    for sif, address in matrix.unclear.items():
        entry = matrix.entries.get(sif)
        if entry is None or not all(x.is_certain for x in entry.outputs):
            message = (
                "Its sensor serves several trips, and nothing says which row of the cause and effect matrix is "
                "this SIF's. Its outputs were not fully compared."
            )
            yield new_finding(
                "matrix-not-compared", sif, message, remedy, str(address), (sif,), level="warning"
            )
    if lacking := [x for x in context.sifs if x not in matrix.entries and x not in matrix.unclear]:
        message = f"No row of the cause and effect matrix names {listing(lacking, 'or')}, by its name or its sensors."
        yield new_finding("matrix-not-compared", matrix.address.sheet, message, remedy, str(matrix.address))


RULES = (marked_and_not_calculated, calculated_and_not_marked)
STUDY_RULES = (not_compared,)
