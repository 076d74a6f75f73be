"""Shows what a run is busy with, once it has taken two seconds."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from riskflow.runtime.progress import track_stages

_QUIET = 2.0  # seconds
_BETWEEN_LOG_LINES = 10.0


@contextmanager
def show_progress() -> Iterator[None]:
    """One line that is rewritten on a terminal, and a line now and then in a log."""
    start = time.monotonic()

    def line() -> str:
        seconds, innermost = time.monotonic() - start, stages[-1:]
        return f"{innermost[0]} ({seconds:.0f} s)" if innermost and seconds >= _QUIET else ""

    with track_stages() as stages, _on_terminal(line) if sys.stderr.isatty() else _in_log(line):
        yield


@contextmanager
def _on_terminal(line: Callable[[], str]) -> Iterator[None]:
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    with Live(
        console=Console(stderr=True),
        get_renderable=lambda: Text(line(), no_wrap=True, overflow="ellipsis"),
        transient=True,
        redirect_stdout=sys.stdout.isatty(),  # results that are piped must stay in the pipe
    ):
        yield


@contextmanager
def _in_log(line: Callable[[], str]) -> Iterator[None]:
    def write_lines() -> None:
        pause = _QUIET
        while not stop.wait(pause):
            if text := line():
                print(text, file=sys.stderr, flush=True)
            pause = _BETWEEN_LOG_LINES

    stop, thread = threading.Event(), threading.Thread(target=write_lines, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
