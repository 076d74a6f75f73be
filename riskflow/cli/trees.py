"""What `riskflow tree` prints."""

from collections.abc import Iterator

from riskflow.notation import count, listing, sci
from riskflow.results.trees import TreeResult
from riskflow.workflows.trees import top_figure

_SHOWN = 10


def tree_lines(tree: TreeResult) -> Iterator[str]:
    """The top's figure and, where they were asked for, the first cut sets and importances."""
    if bounds := tree.approximate:
        yield f"{tree.top}: APPROXIMATE. The top lies between {sci(bounds.lower, 6)} and {sci(bounds.upper, 6)}."
        yield f"  Cut sets below {sci(bounds.cut_off)} are left out."
    else:
        yield f"{tree.top}: {top_figure(tree).replace(' is ', ' ')}"
    if tree.cut_set_count is not None:
        orders = listing(
            (f"{item.count:,} of order {item.order}" for item in tree.cut_sets_by_order), most=30
        )
        yield f"  {count(tree.cut_set_count, 'minimal cut set')}{': ' + orders if orders else ''}"
        yield f"  Single points of failure: {listing(tree.single_points, most=30) or 'none'}"
    if tree.cut_sets and not tree.coherent:
        yield "  The tree has NOT or XOR gates. Each set brings the top about when no other event occurs."
    for item in tree.cut_sets[:_SHOWN]:
        value = item.probability if item.frequency is None else item.frequency
        yield f"  {sci(value):>12}  {', '.join(item.events) or 'no event is needed'}"
    if tree.importance:
        yield "  " + "".join(
            f"{title:>15}" for title in ("Birnbaum", "Fussell-Vesely", "Criticality", "RAW", "RRW")
        )
    for row in tree.importance[:_SHOWN]:
        values = (row.birnbaum, row.fussell_vesely, row.criticality, row.raw, row.rrw)
        yield "  " + "".join(f"{'-' if x is None else sci(x):>15}" for x in values) + f"  {row.event}"
