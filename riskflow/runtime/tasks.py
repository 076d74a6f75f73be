"""Long work in a process of its own, which tells of its progress and can be cancelled."""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from importlib import import_module
from typing import Any, BinaryIO, Generic, Literal, TypeVar

import psutil

from riskflow.errors import MachineError, StudyError
from riskflow.runtime.progress import Stage, track_stages

T = TypeVar("T")
State = Literal["running", "done", "failed", "cancelled"]
_BEAT = 0.2  # seconds between two messages of progress


class Task(Generic[T]):
    """One call of a generator function in another process. `value` is the last thing that it yielded."""

    def __init__(self, process: "subprocess.Popen[bytes]", call: bytes, changed: Callable[[], None]) -> None:
        """`changed` is called, from another thread, with each new value and when the task ends."""
        self.state: State = "running"
        self.value: T | None = None
        self.error: StudyError | MachineError | None = None
        self.stage = Stage("Starting")
        self._process, self._changed, self._is_cancelled = process, changed, False
        self._listener = threading.Thread(target=self._listen, args=(call,), daemon=True)
        self._listener.start()

    @property
    def is_running(self) -> bool:
        """Whether it has yet to end."""
        return self.state == "running"

    def cancel(self) -> None:
        """Kill its process and those that it started, and wait until it has ended."""
        if self.is_running:
            self._is_cancelled = True
            _kill_tree(self._process.pid)
        self._listener.join()

    def _listen(self, call: bytes) -> None:
        process, ending = self._process, None
        assert process.stdin
        assert process.stdout
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), process:
            process.stdin.write(call)
            process.stdin.close()
            while ending is None:
                kind, content = pickle.load(process.stdout)
                if kind == "stage":
                    self.stage = content
                elif kind == "value":
                    self.value = content
                    self._changed()
                else:
                    ending, self.error = kind, content
        if ending is None and not self._is_cancelled:
            ending = "failed"
            self.error = MachineError(
                "The work ended unexpectedly, perhaps for lack of memory. Close other programs, and try again."
            )
        self.state = ending or "cancelled"
        self._changed()


class Launcher:
    """Starts tasks. It keeps one process ready with `module` loaded, so that no task waits for its imports."""

    def __init__(self, module: str) -> None:
        self._module, self._lock = module, threading.Lock()
        self._spare = self._start()

    def start(
        self, changed: Callable[[], None], function: Callable[..., Iterator[T]], *arguments: Any
    ) -> Task[T]:
        """The task of `function(*arguments)`. The call and what it yields must pickle."""
        call = pickle.dumps((function, arguments), pickle.HIGHEST_PROTOCOL)
        with self._lock:
            process, self._spare = self._spare, self._start()
        return Task(process, call, changed)

    def close(self) -> None:
        """End the process that was kept ready."""
        with self._lock, self._spare:
            _kill_tree(self._spare.pid)

    def _start(self) -> "subprocess.Popen[bytes]":
        own = {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
        command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve({self._module!r})"]
        return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | own)


def _kill_tree(pid: int) -> None:
    """Kill a process and its descendants. It goes first, unless it is this one, so that it starts no more."""
    with contextlib.suppress(psutil.NoSuchProcess):
        top = psutil.Process(pid)
        below = top.children(recursive=True)
        for process in [*below, top] if pid == os.getpid() else [top, *below]:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()


def serve(module: str) -> None:
    """A task's main function: import `module`, then make the one pickled call that stdin gives."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the caller decides
    pipe = _Pipe(os.fdopen(os.dup(1), "wb"))
    os.dup2(2, 1)  # so that nothing printed can spoil a message
    import_module(module)
    if not (call := sys.stdin.buffer.read()):
        return
    with track_stages() as stages:
        threading.Thread(target=pipe.tell_progress, args=(stages,), daemon=True).start()
        try:
            function, arguments = pickle.loads(call)
            for value in function(*arguments):
                pipe.send("value", value)
            pipe.send("done", None)
        except (StudyError, MachineError) as error:
            pipe.send("failed", error)
        except MemoryError:
            pipe.send("failed", MachineError("This computer ran out of memory. Close other programs."))
        except Exception as error:
            traceback.print_exc()
            message = f"riskflow failed: {error!r}. Nothing shows that the study is at fault. Try again."
            pipe.send("failed", MachineError(message))
    os._exit(0)  # freeing a large study's objects one by one takes seconds


class _Pipe:
    """The way back to the caller. Once the caller has gone, the task is killed at its next message."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._lock = file, threading.Lock()

    def send(self, kind: str, content: object) -> None:
        message = pickle.dumps((kind, content), pickle.HIGHEST_PROTOCOL)
        with self._lock:
            try:
                self._file.write(message)
                self._file.flush()
            except OSError:
                _kill_tree(os.getpid())

    def tell_progress(self, stages: list[Stage]) -> None:
        while True:
            time.sleep(_BEAT)
            self.send("stage", (stages[-1:] or [Stage("Working")])[0])
