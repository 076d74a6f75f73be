"""Where WeasyPrint keeps a document's fonts while it sets the text."""

import os
import shutil
import sys
import tempfile
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from riskflow.errors import MachineError

_PREFIX = "riskflow-fonts-"
_STALE = 24 * 3600  # seconds


def font_configuration() -> Any:
    """A new FontConfiguration of WeasyPrint's, which keeps its fonts where Fontconfig can use them."""
    configuration = import_module("weasyprint.text.fonts").FontConfiguration()
    if sys.platform == "win32":
        configuration._folder = _windows_folder()
    return configuration


def _windows_folder() -> Path:
    """A new folder with an ASCII path. With an accent in it, Fontconfig would take another font.

    The temporary folder's path has the user's name in it, and every user may make a folder in ProgramData.
    """
    temporary = tempfile.gettempdir()
    parent = Path(temporary if temporary.isascii() else os.environ.get("PROGRAMDATA", r"C:\ProgramData"))
    for old in parent.glob(f"{_PREFIX}*"):  # Windows does not let a process delete the fonts that it has open
        with suppress(OSError):
            if old.stat().st_mtime < time.time() - _STALE:
                shutil.rmtree(old)
    try:
        return Path(tempfile.mkdtemp(prefix=_PREFIX, dir=parent))
    except OSError as error:
        raise MachineError(
            f"Cannot write the PDF's fonts to {parent} ({error.strerror}). "
            "Set the TEMP variable to a folder that you can write to, with no accents in its path."
        ) from None
