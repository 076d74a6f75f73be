"""The folder that the app serves: its studies, each assessed again whenever its files change."""

import contextlib
import secrets
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple, Self, TypeVar

from riskflow.app.entry import Entry, printable_name
from riskflow.errors import MachineError, study_error
from riskflow.inbox.grouping import holds_studies, mark_holds_studies, studies_in
from riskflow.inbox.scan import StudyFiles, real_path, scan_study, with_library
from riskflow.runtime.tasks import Launcher, Task
from riskflow.sheets.house_style import FOLDER
from riskflow.workflows.snapshot import take_snapshot

T = TypeVar("T")
_SCAN = 0.5  # seconds between two looks at the folder, and for which a change must lie still
_PATIENCE = 10.0  # seconds, for a file that seems to be still arriving


class Check(NamedTuple):
    """The verification of a report, or a comparison. `again` is the page to go back to."""

    kind: str
    names: tuple[str, ...]
    task: Task[Any]
    again: str


class Workspace:
    """The state that every tab shares. All of it can be made again from the folder."""

    def __init__(self, root: Path, *, is_collection: bool) -> None:
        """Unless `is_collection` says that the folder holds studies, its contents decide."""
        self.root, self.lock, self.quit = root, threading.RLock(), threading.Event()
        self.is_collection = is_collection or holds_studies(root)
        self.entries: dict[str, Entry] = {}
        self.checks: dict[str, Check] = {}
        self.fault: str | None = None  # why the folder cannot be listed
        self.version = secrets.token_hex(8)  # changes whenever a page might
        self._launcher, self._is_open = Launcher(take_snapshot.__module__), True
        self._scratch = tempfile.TemporaryDirectory(prefix="riskflow-", ignore_cleanup_errors=True)
        self._scan()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self.lock:
            self._is_open = False
            for entry in self.entries.values():
                with contextlib.suppress(MachineError):
                    entry.cancel_writing()
            for task in self.tasks().values():
                task.cancel()
            self._launcher.close()
            self._scratch.cleanup()

    @property
    def templates(self) -> Path | None:
        """The house style that the studies of a folder share, as under `watch`."""
        folder = self.root / FOLDER
        return folder if self.is_collection and folder.is_dir() and self.holds(folder) else None

    def holds(self, path: Path) -> bool:
        """Whether a path lies within the folder, once its links are followed."""
        return real_path(path).is_relative_to(self.root)

    def scratch_folder(self) -> Path:
        """A new, private folder that lasts until the app ends."""
        return Path(tempfile.mkdtemp(dir=self._scratch.name))

    def changed(self) -> None:
        """Have every tab fetch its page again."""
        self.version = secrets.token_hex(8)

    def start(self, function: Callable[..., Iterator[T]], *arguments: Any) -> Task[T]:
        """A task in another process, whose news reaches every tab."""
        if not self._is_open:
            raise MachineError("riskflow is closing. Start it again.")
        return self._launcher.start(self.changed, function, *arguments)

    def tasks(self) -> dict[str, Task[Any]]:
        """The running tasks, by the names under which the pages show their progress."""
        found: dict[str, Task[Any] | None] = {f"check/{key}": x.task for key, x in dict(self.checks).items()}
        for name, entry in self.entries.items():
            found |= {f"assessing/{name}": entry.assessing, f"writing/{name}": entry.writing}
            found |= {f"trial/{name}/{key}": task for key, task in dict(entry.trials).items()}
            found |= {f"temporary/{name}/{x.id}": task for x, task in dict(entry.temporary).items()}
        return {name: task for name, task in found.items() if task and task.is_running}

    def watch(self) -> None:
        """Follow the folder until the app is told to quit. Studies that nobody looks at take turns."""
        while not self.quit.wait(_SCAN):
            with self.lock:
                self._scan()
                entries = self.entries.values()
                if not any(entry.assessing and entry.assessing.is_running for entry in entries):
                    any(map(self.assess_if_settled, entries))

    def assess_if_settled(self, entry: Entry) -> bool:
        """Start a study's assessment if it waits for one and its files lie still. Returns whether it did."""
        age = time.monotonic() - entry.changed_at
        if entry.assessing or entry.refusal or age < _SCAN:
            return False
        if age < _PATIENCE and entry.files.looks_unfinished():
            return False
        self._assess(entry)
        return True

    def refresh(self, study: Path | None = None) -> Entry | None:
        """Look at the folder now, and return the entry of a study that the app has just changed."""
        with self.lock:
            self._scan()
            self.changed()
            entry = next((entry for entry in self.entries.values() if entry.path == study), None)
            if entry:
                self._assess(entry)
            return entry

    def regroup(self, *, is_collection: bool) -> None:
        """Take the folder for a folder of studies, or for one study, from now on."""
        with self.lock:
            mark_holds_studies(self.root, is_collection)
            self.is_collection = is_collection
            self.refresh()

    def _assess(self, entry: Entry) -> None:
        with self.lock:
            if entry.assessing:
                return
            if outside := [name for name, path in entry.file_names.items() if not self.holds(path)]:
                message = "this is a link to a file outside the app's folder."
                entry.refusal = study_error(outside[0], message, "Put a copy in its place.")
            else:
                entry.assessing = self.start(take_snapshot, entry.path)
            self.changed()

    def _scan(self) -> None:
        fault, before = None, self.entries
        try:
            self._take(self._studies())
        except OSError as error:
            fault = f"{self.root} cannot be read ({error.strerror})."
        if fault != self.fault or before.keys() != self.entries.keys():
            self.fault = fault
            self.changed()

    def _studies(self) -> dict[str, StudyFiles]:
        if not self.is_collection:
            return {printable_name(self.root.name) or "study": scan_study(self.root)}
        return {printable_name(name): x for name, x in studies_in(self.root).items() if self.holds(x.study)}

    def _take(self, found: dict[str, StudyFiles]) -> None:
        for name, entry in self.entries.items():
            if name not in found:
                entry.outdate(entry.files)
                with contextlib.suppress(MachineError):
                    entry.cancel_writing()
            elif (files := with_library(found[name], entry.library)) != entry.files:
                entry.outdate(files)
                self.changed()
        # A new dictionary, since pages read this one without the lock.
        self.entries = {name: self.entries.get(name) or Entry(name, files) for name, files in found.items()}
