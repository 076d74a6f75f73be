"""Changing a folder's files all at once, so that a failure leaves it as it was."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from filelock import FileLock, Timeout

from riskflow.errors import MachineError, study_error
from riskflow.sheets.house_style import FOLDER

_PATIENCE = 30.0  # seconds; a run holds the lock only while it writes
_DRAFT, _LOCK = ".riskflow-", ".riskflow.lock"


class Transaction:
    """Changes to one folder that can be undone. Each is one rename, so a kill leaves no file half written."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._undoing: list[Callable[[], object]] = []
        self._new_folders: list[Path] = []
        self.subject = folder  # what is being changed, for the message if that fails

    def draft(self, content: bytes) -> Path:
        """A hidden file with this content, safely on the disk, for `put`."""
        with (path := self._spare_name()).open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        return path

    def put(self, draft: Path, target: Path) -> None:
        """Give a draft its name, in place of any file that has it."""
        self.make_folder(target.parent)
        self.subject = target
        if not target.exists():
            draft.replace(target)
            self._undoing.append(target.unlink)
            return
        # A copy, since Windows cannot delete a second link to a file that a viewer holds.
        earlier, status = self._spare_name(), target.stat()
        with target.open("r+b") as file, earlier.open("xb") as copy:  # a read-only file stops it here
            shutil.copyfileobj(file, copy)
        with contextlib.suppress(OSError):  # some shares refuse
            os.utime(earlier, ns=(status.st_atime_ns, status.st_mtime_ns))
        draft.replace(target)
        self._undoing.append(lambda: earlier.replace(target))

    def move(self, path: Path, place: Path) -> None:
        """Move a file to a place that is free."""
        self.make_folder(place.parent)
        self.subject = path
        path.replace(place)
        self._undoing.append(lambda: place.replace(path))

    def remove(self, path: Path) -> None:
        """Take a file away. It is deleted when the transaction ends."""
        self.move(path, self._spare_name())

    def make_folder(self, folder: Path) -> None:
        """Create a folder and those above it, unless they are there."""
        self.subject = folder
        self._new_folders += [x for x in (*reversed(folder.parents), folder) if not os.path.lexists(x)]
        folder.mkdir(parents=True, exist_ok=True)

    @property
    def has_changes(self) -> bool:
        """Whether a file has been changed, and not changed back."""
        return bool(self._undoing)

    def undo(self) -> None:
        """Change back every file that can be, the last first."""
        for step in reversed(self._undoing.copy()):
            with contextlib.suppress(OSError):
                step()
                self._undoing.remove(step)

    def remove_empty_folders(self) -> None:
        """Remove the folders that it created, if nothing is in them."""
        for folder in reversed(self._new_folders):
            with contextlib.suppress(OSError):
                folder.rmdir()

    def _spare_name(self) -> Path:
        return self._folder / f"{_DRAFT}{secrets.token_hex(4)}"  # never that of a leftover, which may be held


@contextlib.contextmanager
def transaction(folder: Path) -> Iterator[Transaction]:
    """A transaction in the locked folder, which is undone if the block fails. OSError becomes MachineError."""
    changes = Transaction(folder)
    try:
        changes.make_folder(folder)
        with locked(folder):
            try:
                _sweep(folder)  # what a killed run left
                yield changes
            except BaseException:
                changes.undo()
                raise
            finally:
                _sweep(folder)
    except OSError as error:
        state = (
            "Some of the files there are new and some are old, so run it again."
            if changes.has_changes
            else "Any earlier files are as they were."
        )
        raise MachineError(
            f"Cannot write {changes.subject} ({error.strerror or error}). {state} "
            "Close it in other programs, make room on the disk, or choose another folder."
        ) from None
    finally:
        changes.remove_empty_folders()


def replace_all(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write these files into a folder, over any of the same names: all of them or, on an error, none.

    For files that people may sign or fill in, use `superseded.replace_outputs`.
    """
    with transaction(folder) as changes:
        drafts = {name: changes.draft(content) for name, content in files.items()}
        for name, draft in drafts.items():
            changes.put(draft, folder / name)


def create_all(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write new files into a folder: all of them or, on an error, none. Raises StudyError if one exists."""
    if folder.is_file():
        raise study_error(folder, "this file already exists.", "Choose another place.")
    with transaction(folder) as changes:
        drafts = {name: changes.draft(content) for name, content in files.items()}
        for name, draft in drafts.items():
            if os.path.lexists(folder / name):
                raise study_error(folder / name, "this file already exists.", "Choose another place.")
            changes.put(draft, folder / name)


def write_study(folder: Path, files: Mapping[str, bytes], style: Mapping[str, bytes]) -> None:
    """Write a study's input files and house style into a folder: all of them or, on an error, none.

    The folder must be new or empty, so that nobody's work is replaced.
    """
    if folder.exists() and (
        not folder.is_dir() or any(not x.name.startswith((_DRAFT, _LOCK)) for x in folder.iterdir())
    ):
        raise study_error(folder, "this already exists.", "Choose a new folder.")
    create_all(folder, {**files, **{f"{FOLDER}/{name}": content for name, content in style.items()}})


def _sweep(folder: Path) -> None:
    for path in folder.glob(f"{_DRAFT}*"):
        with contextlib.suppress(OSError):
            path.unlink()


@contextlib.contextmanager
def locked(folder: Path, name: str = _LOCK, patience: float | None = None) -> Iterator[None]:
    """Hold a lock on the folder for the block. Raises MachineError after waiting `patience` seconds for it.

    The system releases the lock when its holder dies, so a killed run blocks nothing.
    """
    try:
        with FileLock(folder / name, timeout=_PATIENCE if patience is None else patience):
            try:
                yield
            finally:
                with contextlib.suppress(OSError):  # on Windows, filelock removes it
                    (folder / name).unlink()
    except Timeout:
        message = f"Another riskflow is writing in {folder}. Wait for it, or choose another folder."
        raise MachineError(message) from None
