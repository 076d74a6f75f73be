"""What a long run is busy with. The work only counts its steps; whoever started the run shows them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")


@dataclass(eq=False)
class Stage:
    """A part of a run, and how many of its steps are done."""

    name: str
    total: int = 0
    done: int = 0

    def __str__(self) -> str:
        return f"{self.name}: {self.done:,} of {self.total:,}" if self.total > 1 else self.name


_stages: ContextVar[list[Stage]] = ContextVar("stages")


@contextmanager
def track_stages() -> Iterator[list[Stage]]:
    """A list of the stages that this thread's run is in, the innermost last. Another thread may read it."""
    stages: list[Stage] = []
    token = _stages.set(stages)
    try:
        yield stages
    finally:
        _stages.reset(token)


@contextmanager
def stage(name: str, total: int = 0) -> Iterator[Stage]:
    """A stage that lasts as long as the block."""
    stages, current = _stages.get([]), Stage(name, total)
    stages.append(current)
    try:
        yield current
    finally:
        stages.remove(current)


def counted(name: str, items: Iterable[T], total: int) -> Iterator[T]:
    """The items, each counted as a step of a stage."""
    with stage(name, total) as current:
        for item in items:
            yield item
            current.done += 1
