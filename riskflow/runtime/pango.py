"""Pango, the system library that WeasyPrint sets text with: how to load it, and how to install it."""

import contextlib
import io
import os
import shutil
import sys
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


def load_weasyprint() -> ModuleType | None:
    """WeasyPrint, or None if it cannot find Pango."""
    if sys.platform == "darwin":  # Homebrew's libraries are not on the default path
        os.environ.setdefault("DYLD_FALLBACK_LIBRARY_PATH", "/opt/homebrew/lib:/usr/local/lib:/usr/lib")
    try:
        with contextlib.redirect_stdout(io.StringIO()):  # it prints its own advice before it raises
            return import_module("weasyprint")
    except OSError:
        return None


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
        return [*msys2, f"{_MSYS2_PACMAN} -Sy --needed --noconfirm mingw-w64-x86_64-pango"]
    return next((commands for manager, commands in _LINUX.items() if shutil.which(manager)), [])


def advice(platform: str = sys.platform) -> str:
    """A one-line message that Pango is missing, and how to install it."""
    prefix = "" if platform in ("darwin", "win32") else "sudo "
    commands = "; ".join(prefix + command for command in install_commands(platform))
    how = f"with: {commands}" if commands else "with your system's package manager."
    return f"The PDF needs the Pango library, which is missing. Install it {how}"
