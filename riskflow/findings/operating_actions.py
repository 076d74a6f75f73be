"""The actions that follow from the site's records."""

from collections.abc import Iterator

from riskflow.findings.recommendations import derived_id
from riskflow.notation import count, listing, ratio, scientific, span
from riskflow.results.findings import Action
from riskflow.results.operations import SIGNIFICANT, Operations

_NEEDED, _TO_REVIEW = 1, 2


def operating_actions(operations: Operations) -> Iterator[Action]:
    """Overdue tests, the riskiest first, and then the SIFs, devices, demands and intervals to act on."""
    yield from _for_tests(operations)
    yield from _for_sifs(operations)
    yield from _for_devices(operations)
    yield from _for_intervals(operations)


def _action(priority: int, origin: str, subject: str, text: str, source: str, *sifs: str) -> Action:
    return Action(0, priority, origin, subject, text, source, derived_id(origin, subject), subjects=sifs)


def _for_tests(operations: Operations) -> Iterator[Action]:
    for x in operations.overdue:
        text = (
            f"Do its {x.kind} test, which was due on {x.due} and is {count(x.days, 'day')} overdue, or add its "
            f"record. It serves {listing(x.sifs, most=6)}."
        )
        yield _action(_NEEDED, "overdue test", x.tag, text, x.source, *x.sifs)


def _for_sifs(operations: Operations) -> Iterator[Action]:
    if operations.gaps:
        names = (x.id for x in operations.sifs)
        yield _action(_NEEDED, "missing records", "Site records", " ".join(operations.gaps), "Study", *names)
    for x in operations.sifs:
        reasons = [reason for reason in x.reasons if reason not in operations.gaps]
        is_listed = len(reasons) <= bool(x.overdue)  # as its overdue tests
        if x.moved_by and not is_listed:
            text = f"{' '.join(reasons)} This comes from the records: {listing(x.moved_by)}."
            if x.verdict == "fail":
                text += " Decide on compensating measures until it meets its target again."
            yield _action(_NEEDED, "as operated", x.id, text, x.source, x.id)
        if x.demand_factor > 1:
            text = (
                f"It had {count(x.demands, 'demand')}, {ratio(x.demand_factor)} times what the LOPA assumes. Remove "
                f"their cause, or revise the LOPA from {scientific(x.lopa_demand_rate)} to "
                f"{scientific(x.demand_rate)} demands a year."
            )
            yield _action(
                _NEEDED if x.verdict != "pass" else _TO_REVIEW, "demand rate", x.id, text, x.source, x.id
            )
        if x.trip_chance is not None and x.trip_chance < SIGNIFICANT:
            text = (
                f"It had {count(x.spurious_trips, 'spurious trip')}, where the design expects "
                f"{ratio(x.expected_trips)}. Find their cause."
            )
            yield _action(_TO_REVIEW, "spurious trips", x.id, text, x.source, x.id)


def _for_devices(operations: Operations) -> Iterator[Action]:
    for x in operations.devices:
        if x.is_worse:
            text = (
                f"It had {count(x.failures, 'dangerous undetected failure')} in {x.hours:,.0f} h of service"
            )
            if x.design_rate:
                text += f", which raises its λDU from {scientific(x.design_rate)} to {scientific(x.rate)} per hour"
            text += ". Find the cause, and review its failure data."
            yield _action(_TO_REVIEW, "failure rate", x.device, text, x.source, *x.sifs)


def _for_intervals(operations: Operations) -> Iterator[Action]:
    for x in operations.intervals:
        change = f"from {span(x.interval)} to {span(x.proposed)}"
        subject = f"{x.sif} / {x.subsystem}"
        if x.proposed < x.interval:
            text = f"Shorten its proof test interval {change}, to meet the target with the site's figures."
            yield _action(_NEEDED, "shorter interval", subject, text, x.source, x.sif)
        else:
            text = f"Its record allows the proof test interval to be lengthened {change}, by management of change."
            yield _action(_TO_REVIEW, "longer interval", subject, text, x.source, x.sif)
