"""Calls in other processes, each of which can be timed out or can die without harm to the rest.

No pool of a library does both without running the caller's script again; docs/development.md has the trials.
"""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import ContextVar
from importlib import import_module
from typing import Any, Self, TypeVar

from riskflow.errors import MachineError

T = TypeVar("T")
_MOST = 8
_QUICK_TURN = 2e-4  # seconds. A thread waits that long for each piece of a call or an answer
_spares: "ContextVar[list[subprocess.Popen[bytes]]]" = ContextVar("spares")


class WorkerError(MachineError):
    """A process was stopped for its time, or died."""


def cores() -> int:
    """How many processes to use. RISKFLOW_JOBS sets it."""
    if (given := os.environ.get("RISKFLOW_JOBS", "")).isdecimal() and int(given):
        return int(given)
    return min(_MOST, len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1)


class Workers:
    """A pool of up to `count` processes, started on demand and killed when its `with` block ends."""

    def __init__(self, count: int, first: Callable[[], object] | None = None) -> None:
        """Each process begins with a call of `first`."""
        self._first = first and pickle.dumps((first, ()), pickle.HIGHEST_PROTOCOL)
        self._threads = ThreadPoolExecutor(count)
        self._own, self._spares = threading.local(), _spares.get([])
        self._processes: list[subprocess.Popen[bytes]] = []
        self._lock, self._is_open = threading.Lock(), True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self._is_open = False
        for process in self._processes:
            process.kill()
        self._threads.shutdown()
        for process in self._processes:
            _kill(process)

    def submit(self, function: Callable[..., T], *arguments: Any, seconds: float | None = None) -> Future[T]:
        """The future of `function(*arguments)` in another process. The call and its result must pickle.

        The future raises WorkerError if the process dies, or the call takes more than `seconds`.
        """
        return self._threads.submit(self._call, function, arguments, seconds)

    def _process(self) -> "subprocess.Popen[bytes]":
        process: subprocess.Popen[bytes] | None = getattr(self._own, "process", None)
        with self._lock:
            if not self._is_open:
                raise WorkerError("The work was stopped.")
            if process is None or process.poll() is not None:
                self._own.process = process = self._spares.pop() if self._spares else _start()
                self._processes.append(process)
        return process

    def _call(self, function: Callable[..., T], arguments: tuple[Any, ...], seconds: float | None) -> T:
        before, process = getattr(self._own, "process", None), self._process()
        assert process.stdin
        assert process.stdout
        timer = threading.Timer(seconds or 0, process.kill)
        if seconds:
            timer.start()
        try:
            if self._first and process is not before:
                process.stdin.write(self._first)
                process.stdin.flush()
                pickle.load(process.stdout)
            pickle.dump((function, arguments), process.stdin, pickle.HIGHEST_PROTOCOL)
            process.stdin.flush()
            value: T
            error, value = pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            _kill(process)
            if seconds and timer.finished.wait(0.1):
                raise WorkerError(f"The work was stopped after {seconds:,.0f} s.") from None
            raise WorkerError("A process of riskflow was killed, perhaps for lack of memory.") from None
        finally:
            timer.cancel()
        if error:
            raise error
        return value


def _start(module: str = __name__) -> "subprocess.Popen[bytes]":
    own = {"PYTHONPATH": os.pathsep.join(sys.path), "RISKFLOW_JOBS": "1", "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-P", "-c", f"from riskflow.runtime.workers import serve; serve({module!r})"]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | own)


@contextlib.contextmanager
def prestarted(module: str, count: int) -> Iterator[None]:
    """Processes that load a module while the caller is still reading, for the next Workers to take.

    With "module:function", each calls that function too.
    """
    spares = [_start(module) for _ in range(count)]
    token = _spares.set(spares)
    try:
        yield
    finally:
        _spares.reset(token)
        while spares:
            _kill(spares.pop())


@contextlib.contextmanager
def quick_turns() -> Iterator[None]:
    """For a caller that computes beside its workers: the threads that feed them get the interpreter at once."""
    before = sys.getswitchinterval()
    sys.setswitchinterval(_QUICK_TURN)
    try:
        yield
    finally:
        if before > 2 * _QUICK_TURN:  # only the block that changed it puts it back, so runs may overlap
            sys.setswitchinterval(before)


def _kill(process: "subprocess.Popen[bytes]") -> None:
    with contextlib.suppress(OSError), process:
        process.kill()


def serve(module: str) -> None:
    """A worker's main loop: import `module`, then answer pickled calls from stdin until it closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the caller decides
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing printed can spoil an answer
    name, _, function = module.partition(":")
    loaded = import_module(name)
    if function:
        getattr(loaded, function)()
    with contextlib.suppress(EOFError, BrokenPipeError, pickle.UnpicklingError), answers:
        while True:
            answers.write(_answer(*pickle.load(sys.stdin.buffer)))
            answers.flush()


def _answer(function: Callable[..., object], arguments: tuple[Any, ...]) -> bytes:
    try:
        return pickle.dumps((None, function(*arguments)), pickle.HIGHEST_PROTOCOL)
    except Exception as error:
        error.add_note(traceback.format_exc())
        return pickle.dumps((error, None))
