"""Shows what a run is busy with, once it has taken two seconds."""

import contextlib
import shutil
import sys
import threading
import time
from collections.abc import Iterator

from riskflow.runtime.progress import STAGES

_FIRST = 2.0  # seconds
_IN_A_LOG = 10.0  # between lines, where they cannot be overwritten


@contextlib.contextmanager
def ticking() -> Iterator[None]:
    stop = threading.Event()
    thread = threading.Thread(target=_tick, args=(stop, time.monotonic()), daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def _tick(stop: threading.Event, start: float) -> None:
    is_screen, shown, due = sys.stderr.isatty(), "", start + _FIRST
    while not stop.wait(0.25):
        if (now := time.monotonic()) >= due and (stages := STAGES[-1:]):
            line = f"{stages[0]} ({now - start:.0f} s)"[: shutil.get_terminal_size().columns - 1]
            if is_screen:
                print(line.ljust(len(shown)), end="\r", file=sys.stderr, flush=True)
                shown = line
            else:
                print(line, file=sys.stderr, flush=True)
                due = now + _IN_A_LOG
    if shown:
        print(" " * len(shown), end="\r", file=sys.stderr, flush=True)


def say(text: str, *, is_result: bool = False) -> None:
    """A line, over whatever the ticker has left on the screen."""
    if sys.stderr.isatty():
        print(" " * (shutil.get_terminal_size().columns - 1), end="\r", file=sys.stderr, flush=True)
    print(text, file=sys.stdout if is_result else sys.stderr, flush=True)
