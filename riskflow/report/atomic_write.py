"""Replacing a folder's outputs, so that a failure leaves the earlier ones whole."""

import contextlib
import os
import shutil
import sys
import time
from collections.abc import Iterator, Mapping
from pathlib import Path

from riskflow.errors import MachineError, refusal
from riskflow.sheets.house_style import FOLDER
from riskflow.sheets.package import is_output

_PATIENCE = 30.0  # seconds; a run holds the lock only while it writes
_DRAFT = ".riskflow-"


def replace_all(folder: Path, files: Mapping[str, bytes]) -> None:
    """All of them or, on an error, none. A kill cannot tear a file, since each arrives by one rename."""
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
    """Into a folder that is new or empty, so that nobody's work is replaced."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise refusal(folder, "this already exists.", "Choose a new folder.")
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
        if target.suffix == ".xlsx" and not is_output(file.read()):
            message = "riskflow did not write this workbook, and will not replace it."
            raise refusal(target, message, "Rename it, or choose another output folder.")


def _sweep(folder: Path) -> None:
    for path in folder.glob(f"{_DRAFT}*"):
        with contextlib.suppress(OSError):
            path.unlink()


@contextlib.contextmanager
def locked(folder: Path, name: str = ".riskflow.lock", patience: float | None = None) -> Iterator[None]:
    """The system lets go of the lock when its holder dies, so a killed run blocks nothing."""
    path, deadline = folder / name, time.monotonic() + (_PATIENCE if patience is None else patience)
    while True:
        handle = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        with contextlib.suppress(FileNotFoundError):  # the last holder may have removed it meanwhile
            if _try_lock(handle) and os.path.samestat(os.fstat(handle), path.stat()):
                break
        os.close(handle)
        if time.monotonic() > deadline:
            raise MachineError(
                f"Another riskflow is writing in {folder}. Wait for it, or choose another folder."
            )
        time.sleep(0.05)
    try:
        yield
    finally:
        if sys.platform == "win32":  # which removes no open file
            os.close(handle)
        with contextlib.suppress(OSError):
            path.unlink()
        if sys.platform != "win32":
            os.close(handle)


def _try_lock(handle: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:  # a share that has no locks
        return True
    return True
