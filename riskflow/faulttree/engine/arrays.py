"""The flat arrays that kernels work on, and the call that runs a kernel plain or compiled.

They are memoryviews, since most trees are solved in less time than numpy takes to load.
"""

import mmap
import sys
from array import array
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from riskflow.faulttree.engine.budget import Meter

PLAIN_NODES = 3000  # a tree that needs more mostly needs far more, and repays loading the machine code
_LARGE_PAGE = 2**21  # bytes


def zeros(size: int) -> memoryview:
    """So many 32-bit zeros."""
    if sys.platform != "linux" or 4 * size < _LARGE_PAGE // 4:
        return memoryview(bytearray(4 * size)).cast("i")
    # Small pages take as long to get as the kernel takes to fill them.
    try:
        memory = mmap.mmap(-1, 4 * size + -4 * size % _LARGE_PAGE, access=mmap.ACCESS_COPY)
    except OSError:
        raise MemoryError from None
    with suppress(OSError):  # a system may have no large pages
        memory.madvise(mmap.MADV_HUGEPAGE)
    return memoryview(memory).cast("i")[:size]


def ints(values: Iterable[int]) -> memoryview:
    """The values as 32-bit integers."""
    return memoryview(array("i", values))


def reals(values: Iterable[float]) -> "memoryview[float]":
    """The values as doubles."""
    return memoryview(array("d", values)).cast("B").cast("d")


def new_state(size: int) -> memoryview:
    """A kernel's first argument: so many 64-bit zeros."""
    return memoryview(bytearray(8 * size)).cast("q")


def is_native(meter: Meter) -> bool:
    """Whether to use machine code: only once the tree has proved large."""
    return meter.is_large or meter.nodes >= PLAIN_NODES


def call(meter: Meter, kernel: Callable[..., None], *arrays: "memoryview[Any]") -> None:
    """Run a kernel on these arrays."""
    if is_native(meter):
        from riskflow.faulttree.engine import native

        native.run(kernel, arrays)
    else:
        kernel(*arrays)
