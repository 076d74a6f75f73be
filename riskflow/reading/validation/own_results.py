"""The team's own results, as figures that can be compared."""

from collections.abc import Iterator

from riskflow.reading.layout.records import OwnCell, Record
from riskflow.reading.ledger import set_aside
from riskflow.reading.log import Log
from riskflow.study import own_results as own
from riskflow.study.own_results import OwnResult
from riskflow.tables.sil import LEVEL, role_of
from riskflow.tables.values.basic import FREQUENCY
from riskflow.tables.values.rounding import bounds, number_in
from riskflow.tables.words import words_of

_LEVELS = (own.REQUIRED_SIL, own.ACHIEVED_SIL)
_PFDS = (own.REQUIRED_PFD, own.CREDITED_PFD, own.ACHIEVED_PFD, own.LAYERS_PFD)
_FREQUENCIES = (own.UNMITIGATED, own.INTERMEDIATE, own.MITIGATED)


def own_results(record: Record, subject: str, part: str | None, log: Log) -> Iterator[OwnResult]:
    """The team's results on one row. `part` is its cause or subsystem, and is not given to a total."""
    for item in record.own:
        figure = _figure(item)
        if figure is None:
            log.ledger.mark(item.cell.address, set_aside("a result that is no figure"))
            continue
        name, value, low, high, is_rrf = figure
        role = role_of(item.header) if name in (own.ACHIEVED_PFD, own.ACHIEVED_PFH) else None
        yield OwnResult(
            figure=name,
            value=value,
            low=low,
            high=high,
            text=f"{item.cell.value:.4g}" if isinstance(item.cell.value, float) else item.cell.text,
            header=item.header,
            source=str(item.cell.address),
            subject=subject,
            part=role or (None if item.is_total else part),
            category=item.heading.category,
            is_rrf=is_rrf,
        )


def _figure(item: OwnCell) -> tuple[str, float, float, float, bool] | None:
    """A result's name, its value, the bounds of what rounds to that, and whether it was written as an RRF."""
    name, cell, unit = item.heading.column.figure, item.cell, item.heading.unit
    value = number_in(cell)
    if name in _LEVELS and not cell.fault and LEVEL.accepts(cell, ""):
        level = float(LEVEL.parse(cell, ""))
        return name, level, level, level, False
    if not value or value < 0 or name == own.ACHIEVED_SIL:
        return None
    name = own.CREDITED_PFD if name == own.REQUIRED_SIL else name  # the form of IEC 61511-3 has a PFD there
    low, high = bounds(value)
    if name in _FREQUENCIES and FREQUENCY.knows(unit) and (size := FREQUENCY.convert(1.0, unit)):
        return name, value * size, low * size, high * size, False
    if name in _PFDS and unit == "credits":
        return (
            name,
            10 ** -min(value, 300),
            10 ** -min(value + 0.06, 300),
            10 ** -min(value - 0.06, 300),
            False,
        )
    if name in _PFDS and (
        unit == "rrf" or (not words_of(item.header).has("pfd") and (value > 1 or name == own.REQUIRED_PFD))
    ):
        return name, 1 / value, 1 / high, 1 / low, True
    return name, value, low, high, False
