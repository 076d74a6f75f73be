"""Build a folder that runs riskflow on 64-bit Windows, from any path and with nothing installed.

It runs on Windows or Linux, and needs only Python and micromamba: `python portable/build.py`.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from argparse import ArgumentParser
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PYTHON = "3.11"
# What WeasyPrint loads. Some builds put "lib" before a name.
PANGO_DLLS = ("gobject-2.0-0", "pango-1.0-0", "pangoft2-1.0-0", "harfbuzz", "fontconfig-1")
_UNUSED = (
    "bin",
    "conda-meta",
    "include",
    "libs",
    "Scripts",
    "Tools",
    "Library/include",
    "Lib/site-packages/bin",
)


class BuildError(Exception):
    """The folder cannot be built. The message gives the remedy."""


def run(command: list[str | Path], failure: str) -> None:
    """Run a command. Raises BuildError with the message `failure` unless it succeeds."""
    # micromamba cannot ask Linux for the version of Windows.
    environment = {"CONDA_OVERRIDE_WIN": "10", "UV_SYSTEM_CERTS": "1"} | dict(os.environ)
    if subprocess.run(command, env=environment, check=False).returncode:
        raise BuildError(f"{failure} Check the network connection, and the messages above.")


def add_conda_packages(prefix: Path, packages: list[str]) -> None:
    """Install conda-forge's Windows builds of these packages in a new prefix."""
    source = ["--platform", "win-64", "--override-channels", "--channel", "conda-forge"]
    command = ["micromamba", "create", "--yes", "--always-copy", "--no-pyc", *source, *packages]
    run([*command, "--prefix", prefix], f"conda-forge did not supply {' and '.join(packages)} for Windows.")
    # On Linux, micromamba puts pip in a `lib` beside `Lib`, which Windows would take for the same folder.
    shutil.rmtree(prefix / "lib" / f"python{PYTHON}", ignore_errors=True)
    with suppress(OSError):
        (prefix / "lib").rmdir()


def add_licences(prefix: Path, folder: Path) -> None:
    """Give each conda package a folder, named with its version, that holds its licences."""
    for record in (prefix / "conda-meta").glob("*.json"):
        unpacked = Path(json.loads(record.read_bytes())["extracted_package_dir"])
        if (unpacked / "info" / "licenses").is_dir():
            shutil.copytree(unpacked / "info" / "licenses", folder / record.stem)


def require_pango(folder: Path) -> None:
    """Raises BuildError unless the folder holds the DLLs that WeasyPrint loads."""
    lacking = [f"{name}.dll" for name in PANGO_DLLS if not any(folder.glob(f"*{name}*.dll"))]
    if lacking:
        raise BuildError(
            f"{folder} lacks {', '.join(lacking)}. Give --pango the bin folder of a whole Pango."
        )


def add_wheels(prefix: Path, scratch: Path) -> None:
    """Install riskflow, and the Windows wheels of its libraries at the pinned versions."""
    # uv, since pip chooses dependencies for the system that it runs on.
    tools = scratch / "tools" / ("Scripts" if os.name == "nt" else "bin")
    run([sys.executable, "-m", "venv", tools.parent], "Python could not create a virtual environment.")
    pip: list[str | Path] = [tools / "python", "-m", "pip", "--quiet", "--disable-pip-version-check"]
    run([*pip, "install", "--only-binary", ":all:", "uv"], "uv could not be installed.")
    run([*pip, "wheel", "--no-deps", "--wheel-dir", scratch, ROOT], "riskflow's wheel could not be built.")
    # uv would split a path of constraints at its spaces.
    shutil.copy(ROOT / ".ci" / "constraints.txt", scratch)
    install: list[str | Path] = [tools / "uv", "--directory", scratch, "pip", "install", "--quiet"]
    install += ["--python", tools.parent, "--python-platform", "x86_64-pc-windows-msvc"]
    install += ["--python-version", PYTHON, "--only-binary", ":all:", "--constraint", "constraints.txt"]
    install += ["--link-mode", "copy", "--target", prefix / "Lib" / "site-packages"]
    run([*install, *scratch.glob("*.whl")], "The libraries could not be installed.")


def trim(prefix: Path) -> None:
    """Delete what only a compiler or a debugger needs, and scripts that name the path of the build."""
    for name in _UNUSED:
        shutil.rmtree(prefix / name, ignore_errors=True)
    for path in list(prefix.rglob("*.pdb")):
        path.unlink()


def build(folder: Path, pango: Path | None = None) -> None:
    """Write the portable folder, whole or not at all. `pango` has DLLs to use in place of conda-forge's."""
    if folder.exists():
        raise BuildError(f"{folder} already exists. Name a new folder, or delete that one.")
    if pango:
        require_pango(pango)
    if not shutil.which("micromamba"):
        raise BuildError("The build needs micromamba on the PATH. docs/install.md says how to get it.")
    folder.parent.mkdir(parents=True, exist_ok=True)
    # Not mkdtemp's own folder, whose contents Windows would keep from other users even after a move.
    draft = folder.with_name(f".{folder.name}.{os.getpid()}")
    prefix = draft / "python"
    dlls = prefix / "Library" / "bin"
    try:
        shutil.copytree(ROOT / "portable" / "files", draft)
        print("Fetching Python" if pango else "Fetching Python and Pango", flush=True)
        add_conda_packages(prefix, [f"python={PYTHON}", *([] if pango else ["pango"])])
        add_licences(prefix, draft / "licences")
        for dll in pango.glob("*.dll") if pango else ():
            if not (dlls / dll.name).exists():
                shutil.copy(dll, dlls)
        require_pango(dlls)
        print("Installing riskflow and its libraries", flush=True)
        with tempfile.TemporaryDirectory() as scratch:
            add_wheels(prefix, Path(scratch))
        trim(prefix)
        shutil.copy(ROOT / "portable" / "fonts.conf", prefix)
        shutil.copytree(ROOT / "studies", draft / "examples", ignore=shutil.ignore_patterns("out", "~$*"))
        draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def main(arguments: list[str]) -> int:
    """Build the folder that the arguments name. Returns 0, or 3 after printing why it could not."""
    parser = ArgumentParser(description="Build a portable riskflow for 64-bit Windows.")
    default = ROOT / "dist" / "riskflow"
    parser.add_argument("folder", type=Path, nargs="?", default=default, help="default: dist/riskflow")
    parser.add_argument(
        "--pango", type=Path, metavar="DIR", help="DLLs to use in place of conda-forge's Pango"
    )
    given = parser.parse_args(arguments)
    try:
        build(given.folder.resolve(), given.pango)
    except BuildError as error:
        print(error, file=sys.stderr)
        return 3
    except OSError as error:
        print(
            f"Cannot build {given.folder}: {error}. Choose a folder that you can write to.", file=sys.stderr
        )
        return 3
    print(f'Built {given.folder}. Copy it to a Windows computer, and double-click "Start riskflow.cmd".')
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
