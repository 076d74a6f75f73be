"""Standard output and standard error, which may be full, closed or redirected."""

import contextlib
import io
import os
import sys
from collections.abc import Callable, Iterator
from typing import Any, TextIO, cast


class OutputError(Exception):
    """Standard output cannot be written. It is no OSError, which argparse ignores and `watch` waits out."""


class _Guarded:
    """A stream that is given up at its first failure, which raises OutputError if the stream `is_needed`."""

    def __init__(self, stream: TextIO, *, is_needed: bool) -> None:
        self._stream, self._is_needed, self._is_lost = stream, is_needed, False
        if isinstance(stream, io.TextIOWrapper):
            # Windows would give a file or a pipe its code page, which has no λ.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def isatty(self) -> bool:
        return not self._is_lost and self._stream.isatty()

    def write(self, text: str) -> int:
        self._attempt(lambda: self._stream.write(text))
        return len(text)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def _attempt(self, action: Callable[[], object]) -> None:
        if self._is_lost:
            return
        try:
            action()
        except OSError as error:
            self._is_lost = True
            with contextlib.suppress(OSError):
                self._stream.close()  # or Python would try again as it exits, and change the status
            if self._is_needed:
                raise OutputError(
                    f"Cannot write to standard output ({error.strerror or error}), so riskflow stopped. "
                    "It is full or closed. Make room on the disk, or send the output elsewhere."
                ) from None


@contextlib.contextmanager
def guarded_streams() -> Iterator[None]:
    """Within the block, a failure of standard output raises OutputError.

    Messages that standard error cannot take are dropped, and the work goes on.
    """
    output = _Guarded(sys.stdout or _stand_in(os.O_RDONLY), is_needed=True)
    messages = _Guarded(sys.stderr or _stand_in(os.O_WRONLY), is_needed=False)
    with contextlib.redirect_stdout(cast(TextIO, output)), contextlib.redirect_stderr(cast(TextIO, messages)):
        yield


def _stand_in(access: int) -> TextIO:
    """The null device, for a stream that was closed at the start. With O_RDONLY, writing fails as it should."""
    descriptor = os.open(os.devnull, access)
    os.set_inheritable(descriptor, True)  # it takes the closed stream's number, which the workers need
    return open(descriptor, "w", encoding="utf-8", closefd=False)
