"""Python's cycle collector, held back where it would only slow the work."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_RARE = (1_500_000, 50, 1000)


@contextmanager
def reduced_gc() -> Iterator[None]:
    """Rare collections within the block. Millions of lasting objects make each pass slow, and it finds nothing.

    The setting is the interpreter's own. Only the block that changed it puts it back, so runs may overlap.
    """
    before = gc.get_threshold()
    gc.set_threshold(*_RARE)
    try:
        yield
    finally:
        if before != _RARE:
            gc.set_threshold(*before)


@contextmanager
def no_gc() -> Iterator[None]:
    """No collection within the block, whose objects all live to its end, and then one of those alone."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        gc.collect(0)
        if was_enabled:
            gc.enable()
