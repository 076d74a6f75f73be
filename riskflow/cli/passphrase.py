"""Asking for a key's passphrase. It is never an argument, since other programs can read those."""

import getpass
import os
import sys
from pathlib import Path


def passphrase_for(key: Path) -> str:
    """RISKFLOW_PASSPHRASE, or else what is typed at a terminal, or else a line of standard input."""
    if given := os.environ.get("RISKFLOW_PASSPHRASE"):
        return given
    try:
        if sys.stdin and sys.stdin.isatty():
            return getpass.getpass(f"Passphrase for {key.name}: ")
        return sys.stdin.readline().rstrip("\r\n") if sys.stdin else ""
    except (EOFError, OSError, UnicodeError):
        return ""
