"""Set up a checkout and use it, with nothing but Python: `python -m riskflow.quickstart TASK`."""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

from riskflow.runtime import pango

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(BIN / "python")
PINS = ROOT / ".ci" / "constraints.txt"
# For each task: the extras that it needs, and its commands.
TASKS = {
    "app": ("", [[PYTHON, "-m", "riskflow", "app"]]),
    "example": ("", [[PYTHON, "-m", "riskflow", "run", "studies/skikda-v62"]]),
    "test": ("[test]", [[PYTHON, "-m", "pytest", "-n", "auto", "--maxprocesses", "4", "--dist", "loadfile"]]),
    "lint": (
        "[test,lint]",
        [
            [PYTHON, "-m", "ruff", "check", "."],
            [PYTHON, "-m", "ruff", "format", "--check", "."],
            [PYTHON, "-m", "mypy"],
            [str(BIN / "lint-imports")],
        ],
    ),
}


def succeeds(command: list[str], *, quiet: bool = False) -> bool:
    """Run a command in the checkout, and say whether it exited with 0. `quiet` hides its output."""
    try:
        return subprocess.run(command, cwd=ROOT, capture_output=quiet, check=False).returncode == 0
    except OSError:
        return False


def as_root(command: str) -> list[str]:
    """A command as a list of arguments, with `sudo` in front for a Linux user who is not root."""
    if sys.platform == "linux" and os.geteuid() != 0:
        return ["sudo", *([] if sys.stdin.isatty() else ["-n"]), *command.split()]
    return command.split()


def make_environment() -> None:
    """Create .venv unless it has a working pip. If that fails, install Debian's venv package and retry."""
    if succeeds([PYTHON, "-m", "pip", "--version"], quiet=True):
        return
    print("Creating .venv", flush=True)
    create = [sys.executable, "-m", "venv", "--clear", str(VENV)]
    if succeeds(create, quiet=True):
        return
    package = f"python3.{sys.version_info.minor}-venv"  # Debian ships it apart from Python
    if shutil.which("apt-get") and succeeds(as_root("apt-get update")):
        succeeds(as_root(f"apt-get install -y {package}"))
    if not succeeds(create):
        stop(
            f"Python cannot create a virtual environment. On Debian or Ubuntu: sudo apt-get install {package}"
        )


def install(extras: str) -> None:
    """Install riskflow and these extras in .venv, at the pinned versions or else the newest.

    Does nothing if the pins, pyproject.toml and the checkout's path are as at the last installation.
    """
    wanted = hashlib.sha256(
        PINS.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)
    ).hexdigest()
    stamp = VENV / f"installed{extras}"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing riskflow and its libraries into .venv", flush=True)
    pip = [
        PYTHON,
        "-m",
        "pip",
        "install",
        "--quiet",
        "--disable-pip-version-check",
        "--only-binary=:all:",  # so that pip takes an older wheel, and does not try to compile a newer release
        "--editable",
        f".{extras}",
    ]
    if not succeeds([*pip, "--constraint", str(PINS)]):
        print("The pinned versions do not install here. Trying the newest ones.", flush=True)
        if not succeeds(pip):
            stop(
                "The libraries could not be installed. Check the network connection, and pip's messages above."
            )
    stamp.write_text(wanted)


def ensure_pango() -> None:
    """Install Pango if WeasyPrint cannot load it. If that fails, print how to install it, and go on."""
    probe = [PYTHON, "-c", "import sys, riskflow.runtime.pango as p; sys.exit(p.load_weasyprint() is None)"]
    if succeeds(probe, quiet=True):
        return
    for command in pango.install_commands():
        print(f"Installing Pango: {command}", flush=True)
        if not succeeds(as_root(command)):
            break
    if not succeeds(probe, quiet=True):
        print(pango.advice(), file=sys.stderr)


def stop(message: str) -> None:
    """Print the message to standard error, and exit with status 3."""
    print(message, file=sys.stderr)
    sys.exit(3)


def main(arguments: list[str]) -> int:
    """Set up .venv and run the named task, passing on further arguments. Returns the highest exit status."""
    if not arguments or arguments[0] not in TASKS:
        print(f"Usage: python -m riskflow.quickstart {'|'.join(TASKS)}", file=sys.stderr)
        return 2
    if sys.version_info < (3, 11):  # noqa: UP036
        stop("riskflow needs Python 3.11 or later.")
    extras, commands = TASKS[arguments[0]]
    make_environment()
    install(extras)
    ensure_pango()
    return max(
        subprocess.run(command + arguments[1:], cwd=ROOT, check=False).returncode for command in commands
    )


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
