"""Replacing a folder's outputs, so that a failure leaves the earlier ones whole."""

import contextlib
import os
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path

from filelock import FileLock, Timeout

from riskflow.errors import MachineError, study_error
from riskflow.sheets.house_style import FOLDER
from riskflow.sheets.package import is_output

_PATIENCE = 30.0  # seconds; a run holds the lock only while it writes
_DRAFT = ".riskflow-"


def replace_all(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write these files into a folder, replacing earlier ones: all of them or, on an error, none.

    A kill cannot leave a file half written, since each arrives by one rename.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder):
            try:
                _sweep(folder)  # what a killed run left
                _replace(folder, files)
            finally:
                _sweep(folder)
    except OSError as error:
        place = Path(error.filename2 or error.filename or folder)
        raise MachineError(
            f"Cannot write {folder if place.name.startswith('.riskflow') else place} ({error.strerror}). "
            "The earlier outputs are as they were. "
            "Close it in other programs, make room on the disk, or choose another output folder."
        ) from None


def write_study(folder: Path, files: Mapping[str, bytes], style: Mapping[str, bytes]) -> None:
    """Write a study's input files and house style into a folder.

    The folder must be new or empty, so that nobody's work is replaced.
    """
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise study_error(folder, "this already exists.", "Choose a new folder.")
    try:
        for name, content in {**files, **{f"{FOLDER}/{x}": y for x, y in style.items()}}.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with (folder / name).open("xb") as file:
                file.write(content)
    except OSError as error:
        raise MachineError(f"Cannot write {folder} ({error.strerror}). Choose another folder.") from None


def _replace(folder: Path, files: Mapping[str, bytes]) -> None:
    steps = [
        (folder / name, folder / f"{_DRAFT}{n}.new", folder / f"{_DRAFT}{n}.old")
        for n, name in enumerate(files)
    ]
    for target, draft, earlier in steps:
        if target.exists():
            _check_replaceable(target)
            try:
                earlier.hardlink_to(target)
            except OSError:  # as on FAT, and on many shares
                shutil.copyfile(target, earlier)
        with draft.open("wb") as file:
            file.write(files[target.name])
            file.flush()
            os.fsync(file.fileno())
    try:
        for target, draft, _ in steps:
            draft.replace(target)
    except BaseException:
        for target, draft, earlier in steps:
            if not draft.exists():
                earlier.replace(target) if earlier.exists() else target.unlink()
        raise


def _check_replaceable(target: Path) -> None:
    with target.open("r+b") as file:  # on Windows, fails for a file that a viewer holds
        kind = {".xlsx": "workbook", ".docx": "document"}.get(target.suffix)
        if kind and not is_output(file.read()):
            message = f"riskflow did not write this {kind}, and will not replace it."
            raise study_error(target, message, "Rename it, or choose another output folder.")


def _sweep(folder: Path) -> None:
    for path in folder.glob(f"{_DRAFT}*"):
        with contextlib.suppress(OSError):
            path.unlink()


@contextlib.contextmanager
def locked(folder: Path, name: str = ".riskflow.lock", patience: float | None = None) -> Iterator[None]:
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
