"""What a long run is busy with. The work only counts its steps; the command line shows them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")


@dataclass(eq=False)
class Stage:
    name: str
    total: int = 0
    done: int = 0

    def __str__(self) -> str:
        return f"{self.name}: {self.done:,} of {self.total:,}" if self.total > 1 else self.name


STAGES: list[Stage] = []  # the innermost comes last


@contextmanager
def stage(name: str, total: int = 0) -> Iterator[Stage]:
    STAGES.append(current := Stage(name, total))
    try:
        yield current
    finally:
        STAGES.remove(current)


def counted(name: str, items: Iterable[T], total: int) -> Iterator[T]:
    with stage(name, total) as current:
        for item in items:
            yield item
            current.done += 1
