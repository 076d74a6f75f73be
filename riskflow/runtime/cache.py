"""Work that is kept for later runs, in the user's own cache folder. Any of it may be lost or deleted at any time."""

import hashlib
import os
import sys
import time
from contextlib import suppress
from pathlib import Path

_SEAL = 32  # bytes of SHA-256
_LONGEST_UNUSED = 30 * 24 * 3600  # seconds
_LONGEST_DRAFT = 3600  # seconds. An older one was left by a run that was killed


def _cache_folder() -> Path:
    """The folder of all that riskflow keeps. RISKFLOW_CACHE sets it."""
    if chosen := os.environ.get("RISKFLOW_CACHE"):
        return Path(chosen)
    base = os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME")
    return Path(base or os.path.expanduser("~/.cache"), "riskflow")  # noqa: PTH111 (it never raises)


class Cache:
    """A folder of entries that only this user can read. Where there can be no such folder, it keeps nothing.

    An entry is written under another name and then renamed, so that no run ever reads half of one.
    """

    def __init__(self, name: str) -> None:
        self._folder = _private(_cache_folder() / name)

    def get(self, key: str) -> bytes | None:
        """What was kept under a key, or None if it is missing or damaged."""
        if self._folder:
            with suppress(OSError):
                sealed = (self._folder / key).read_bytes()
                if _seal(key, sealed[_SEAL:]) == sealed[:_SEAL]:
                    os.utime(self._folder / key)
                    return sealed[_SEAL:]
        return None

    def put(self, key: str, content: bytes) -> None:
        """Keep the content under a key, if there is room."""
        if self._folder:
            draft = self._folder / f"{os.urandom(8).hex()}.draft"
            with suppress(OSError):
                try:
                    draft.write_bytes(_seal(key, content) + content)
                    draft.replace(self._folder / key)
                finally:
                    draft.unlink(missing_ok=True)

    def prune(self, most_bytes: int, most_seconds: float = _LONGEST_UNUSED) -> None:
        """Delete the entries that have gone unused for too long, and the least recently used of any excess."""
        entries = []
        for path in self._folder.glob("*") if self._folder else ():
            with suppress(OSError):  # another run may be deleting it
                status = path.stat()
                entries.append((time.time() - status.st_mtime, status.st_size, path))
        total = 0
        for age, size, path in sorted(entries):
            total += size
            if total > most_bytes or age > (_LONGEST_DRAFT if path.suffix == ".draft" else most_seconds):
                with suppress(OSError):
                    path.unlink()


def _seal(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).digest()


def _private(folder: Path) -> Path | None:
    """The folder, which is made if need be. None if that fails, or if it is open to other users."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.lstat()
    except OSError:
        return None
    if sys.platform != "win32" and (status.st_uid != os.geteuid() or status.st_mode & 0o077):
        return None
    return folder
