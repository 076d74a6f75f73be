"""Pango, the system library that WeasyPrint sets text with: how to load it, and how to install it."""

import contextlib
import io
import os
import shutil
import sys
import threading
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from types import ModuleType

_LINUX = {
    "apt-get": [
        "apt-get update",
        "apt-get install -y libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0",
    ],
    "dnf": ["dnf install -y pango"],
    "zypper": ["zypper install -y libpango-1_0-0"],
    "pacman": ["pacman -S --needed --noconfirm pango"],
    "apk": ["apk add pango"],
}
_MSYS2_PACMAN = r"C:\msys64\usr\bin\pacman.exe"
_WINDOWS_FOLDERS = (
    r"C:\msys64\ucrt64\bin",
    r"C:\msys64\mingw64\bin",
    r"C:\Program Files\GTK3-Runtime Win64\bin",
)
_CHOSEN = "WEASYPRINT_DLL_DIRECTORIES"
# The libraries that WeasyPrint needs, with their files on Windows, where some builds put "lib" in front.
_PARTS = {
    "gobject-2.0": "gobject-2.0-0.dll",
    "pango-1.0": "pango-1.0-0.dll",
    "harfbuzz": "harfbuzz.dll",
    "fontconfig": "fontconfig-1.dll",
    "pangoft2-1.0": "pangoft2-1.0-0.dll",
}
_loading = threading.Lock()


def load_weasyprint() -> ModuleType | None:
    """WeasyPrint, or None if it cannot load Pango. `advice` then says why."""
    if sys.platform == "darwin":  # Homebrew's libraries are not on the default path
        os.environ.setdefault("DYLD_FALLBACK_LIBRARY_PATH", "/opt/homebrew/lib:/usr/local/lib:/usr/lib")
    with _loading:
        if "weasyprint" in sys.modules:
            return sys.modules["weasyprint"]
        try:
            # It prints its own advice before it raises.
            with _searching(_dll_folders()), contextlib.redirect_stdout(io.StringIO()):
                return import_module("weasyprint")
        except (OSError, AttributeError):  # the second, if a library lacks a function
            return None


def _dll_folders() -> list[Path]:
    """The folders of Pango's DLLs: those that the user chose, or else the first usual one that has it.

    `Library/bin` belongs to a conda environment or the portable folder. Empty on other systems than Windows.
    """
    if sys.platform != "win32":
        return []
    if chosen := os.environ.get(_CHOSEN):
        return [Path(folder).absolute() for folder in chosen.split(";") if folder]
    usual = [Path(sys.base_prefix, "Library", "bin"), *map(Path, _WINDOWS_FOLDERS)]
    return [folder for folder in usual if _dll("pango-1.0", [folder])][:1]


def _dll(part: str, folders: list[Path]) -> str | None:
    """The path of one of Pango's libraries in these folders, or None."""
    names = (_PARTS[part], f"lib{_PARTS[part]}", f"lib{part}-0.dll")
    return next(
        (str(folder / name) for folder in folders for name in names if (folder / name).exists()), None
    )


@contextlib.contextmanager
def _searching(folders: list[Path]) -> Iterator[None]:
    """Have WeasyPrint look for DLLs in these folders alone, if there are any.

    It finds some of them only on PATH, where another program's copy of one would be mixed with the rest.
    """
    before = {name: os.environ.get(name) for name in ("PATH", _CHOSEN) if folders}
    os.environ.update(dict.fromkeys(before, ";".join(map(str, folders))))
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


def _fault() -> str | None:
    """Why the Pango on this computer will not load. None if there is no Pango."""
    from ctypes import CDLL, util

    folders = _dll_folders()
    files = {part: _dll(part, folders) if folders else util.find_library(part) for part in _PARTS}
    if not files["pango-1.0"]:
        return None
    if lacking := [part for part, file in files.items() if not file]:
        return f"it lacks {' and '.join(lacking)}"
    for file in files.values():
        try:
            CDLL(file)
        except OSError as error:
            return f'{file} gives the error "{" ".join(str(error).split())}"'
    return "it is too old, or its parts are of different versions"


def versions() -> dict[str, str]:
    """The version of Pango and the major version of HarfBuzz, by name. Empty if Pango is missing."""
    if load_weasyprint() is None:
        return {}
    native = import_module("weasyprint.text.ffi")
    major, rest = divmod(native.pango.pango_version(), 10_000)
    harfbuzz = max(number for number in range(100) if native.harfbuzz.hb_version_atleast(number, 0, 0))
    return {"pango": f"{major}.{rest // 100}.{rest % 100}", "harfbuzz": str(harfbuzz)}


def install_commands(platform: str = sys.platform) -> list[str]:
    """The shell commands that install Pango on this platform, if known. On Linux, they need root."""
    if platform == "darwin":
        return ["brew install pango"]
    if platform == "win32":
        msys2 = [] if Path(_MSYS2_PACMAN).exists() else ["winget install --exact --id MSYS2.MSYS2"]
        return [*msys2, f"{_MSYS2_PACMAN} -S --needed --noconfirm mingw-w64-ucrt-x86_64-pango"]
    return next((commands for manager, commands in _LINUX.items() if shutil.which(manager)), [])


def advice(platform: str = sys.platform) -> str:
    """A one-line message that says whether Pango is missing or will not load, and what to do."""
    prefix = "" if platform in ("darwin", "win32") else "sudo "
    commands = "; ".join(prefix + command for command in install_commands(platform))
    how = f"with: {commands}" if commands else "with your system's package manager."
    if fault := _fault():
        return (
            f"The PDF needs the Pango library, which is installed but will not load: {fault}. "
            f"Repair it, or remove it and install one for the same processor as this Python, {how}"
        )
    return f"The PDF needs the Pango library, which is missing. Install it {how}"
