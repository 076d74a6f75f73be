"""Warnings about a report, collected for one run without touching Python's process-wide filters."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from riskflow.errors import ReportWarning

_notices: ContextVar[list[str] | None] = ContextVar("notices", default=None)


@contextmanager
def collect_notices() -> Iterator[list[str]]:
    """A list that receives each notice given within the block."""
    notices: list[str] = []
    token = _notices.set(notices)
    try:
        yield notices
    finally:
        _notices.reset(token)


def as_warnings(notices: Iterable[str]) -> list[str]:
    """The lines to print for these notices, each once."""
    return [f"Warning: {notice}" for notice in dict.fromkeys(notices)]


def give_notice(message: str) -> None:
    """Add a notice to the run's list or, where nobody collects them, raise a `ReportWarning`."""
    notices = _notices.get()
    if notices is None:
        warnings.warn(message, ReportWarning, stacklevel=3)
    else:
        notices.append(message)
