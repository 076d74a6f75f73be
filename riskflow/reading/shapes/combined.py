"""One worksheet that holds the HAZOP and, to its right, the LOPA of some of its entries."""

from dataclasses import replace

from riskflow.reading.layout.aliases import Vocabulary
from riskflow.reading.layout.blocks import TableBlock, block_under
from riskflow.reading.layout.header import OTHER_TABLE, values_in
from riskflow.reading.layout.header_row import header_of
from riskflow.tables import HAZOP, LOPA


def with_hazop(lopa: TableBlock, vocabulary: Vocabulary) -> list[TableBlock]:
    """The HAZOP and LOPA blocks, where a LOPA's header has a HAZOP's columns too; else the LOPA alone."""
    header = lopa.header
    if header.table is not LOPA or lopa.is_shaped or "hazop" in header.fields:
        return [lopa]
    is_lopas = {
        n
        for n, x in header.headings.items()
        if x.column.figure or x.layer_kind or x.column.field.startswith(("frequency", "tolerable", "sif"))
    }
    titles = header.bare or header.titles
    left = {n: title for n, title in titles.items() if n not in is_lopas}
    hazop = header_of(HAZOP, header.rows, left, values_in(lopa.rows, header.titles), vocabulary)
    hazop, headings = replace(hazop, titles=dict(sorted((titles | hazop.titles).items()))), hazop.headings
    fields = hazop.fields
    is_hazop = not fields.isdisjoint({"deviation", "guide_word"}) and not fields.isdisjoint(
        {"safeguards", "likelihood", "risk"}
    )
    if hazop.missing or not is_hazop:
        return [lopa]
    aside = dict.fromkeys(hazop.titles.keys() - headings.keys() - hazop.aside.keys(), OTHER_TABLE)
    first = block_under(
        lopa.sheet, replace(hazop, aside=hazop.aside | aside, spares={}), vocabulary, within=lopa
    )
    theirs = dict.fromkeys(headings.keys() - header.headings.keys(), OTHER_TABLE)
    return [first, replace(lopa, header=replace(header, aside=header.aside | theirs), entries=first)]
