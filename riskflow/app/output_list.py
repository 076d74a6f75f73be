"""The outputs that a study's folder holds, and whether each is of the study as it is now."""

from contextlib import suppress
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from riskflow.errors import StudyError
from riskflow.report.outputs import EVERY_NAME
from riskflow.workflows.snapshot import Assessed

PDF, _HTML, _JSON = "report.pdf", "report.html", "results.json"


class Output(NamedTuple):
    """One file, named by its path in the output folder. `is_current` is None while that is not known."""

    name: str
    size: int
    written: datetime
    is_current: bool | None


def output_files(folder: Path) -> dict[str, Path]:
    """The files that riskflow writes and that are there, with each extract's report, by name."""
    paths = [*(folder / name for name in EVERY_NAME), *sorted(folder.glob(f"extract-*/{PDF}"))]
    return {path.relative_to(folder).as_posix(): path for path in paths if path.is_file()}


def describe(files: dict[str, Path], assessed: Assessed | None) -> list[Output]:
    """Each of these outputs, held against the study's present results."""
    found = []
    for name, path in files.items():
        with suppress(OSError):  # it is being replaced
            status = path.stat()
            is_current = _is_current(path, assessed) if assessed else None
            found.append(Output(name, status.st_size, datetime.fromtimestamp(status.st_mtime), is_current))
    return found


def _is_current(path: Path, assessed: Assessed) -> bool:
    if path.name == PDF:
        manifest = _manifest(path, path.stat().st_mtime_ns)
        return (manifest.get("digest"), manifest.get("inputs")) == (assessed.digest, assessed.inputs)
    if path.name.startswith("results."):
        anchor, is_in_step = path.with_name(_JSON), True
    else:  # a run writes the other documents after report.html
        anchor = path.with_name(_HTML)
        is_in_step = anchor.is_file() and path.stat().st_mtime_ns >= anchor.stat().st_mtime_ns
    return is_in_step and anchor.is_file() and _names(anchor, anchor.stat().st_mtime_ns, assessed.digest)


@lru_cache(maxsize=64)
def _manifest(path: Path, _changed: int) -> dict[str, Any]:
    from riskflow.evidence.attachments import open_report

    try:
        attachments = open_report(path)
    except StudyError:
        return {}
    attachments.pdf.close()
    return attachments.manifest


@lru_cache(maxsize=64)
def _names(path: Path, _changed: int, digest: str) -> bool:
    return digest.encode() in path.read_bytes()
