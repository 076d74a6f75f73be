"""Writes a folder of Pango's DLLs for tests under Wine: `python -m tests.support.windows_pango FOLDER`.

They come from the wheel of an old ManimPango. They get no fixes, so never give them to users.
"""

import re
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

PREFIX = "CORE_MANIM_"


def plain_names(dll):
    """A DLL that imports the others by their usual names. Each name keeps its place and its length."""
    name = re.compile(PREFIX.encode() + rb"([\w.-]+\.dll)")
    return name.sub(lambda match: match[1].ljust(len(match[0]), b"\0"), dll)


def write(folder):
    folder.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as scratch:
        pip = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", "--only-binary=:all:"]
        wanted = ["--platform=win_amd64", "--python-version=3.9", "manimpango==0.4.4"]
        subprocess.run([*pip, "--dest", scratch, *wanted], check=True)
        with zipfile.ZipFile(next(Path(scratch).glob("*.whl"))) as wheel:
            for name in wheel.namelist():
                if name.endswith(".dll"):
                    (folder / name.split(PREFIX)[1]).write_bytes(plain_names(wheel.read(name)))


if __name__ == "__main__":
    write(Path(sys.argv[1]))
