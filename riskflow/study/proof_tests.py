"""What makes a subsystem's tests impossible, whether they were typed or proposed."""

from collections.abc import Iterator
from typing import NamedTuple


class Fault(NamedTuple):
    """An inconsistency in a subsystem's test data: the field at fault, what is wrong, and the remedy."""

    column: str
    message: str
    remedy: str


def faults_in_tests(
    *,
    interval: float | None,
    coverage: float | None,
    partial_interval: float | None,
    partial_coverage: float | None,
    time_in_test: float,
) -> Iterator[Fault]:
    """Each way in which the proof test and partial test data contradict each other. Times are in hours."""
    if bool(partial_interval) != bool(partial_coverage) and not (partial_interval and partial_coverage == 0):
        yield Fault(
            "partial_interval" if partial_interval else "partial_coverage",
            "a partial test needs both its interval and its coverage",
            "Fill in both, or neither.",
        )
    if interval and (partial_interval or 0) > interval:
        yield Fault(
            "partial_interval",
            "partial tests are further apart than proof tests",
            "Check both intervals and their units.",
        )
    if coverage is not None and (partial_coverage or 0) > coverage:
        yield Fault(
            "partial_coverage",
            "the partial test finds more than the proof test does",
            "Enter both coverages as shares of λDU.",
        )
    if interval and time_in_test >= interval:
        yield Fault("test_duration", "the tests take up the whole interval", "Check the value and its unit.")
