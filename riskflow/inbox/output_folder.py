"""A watched study's output folder. It holds either a current report or the reason why there is none."""

import contextlib
import hashlib
import json
from dataclasses import replace
from pathlib import Path

from riskflow.errors import MachineError, Problem
from riskflow.inbox import job
from riskflow.inbox.job import Job, JobOutcome
from riskflow.notation import count
from riskflow.report.atomic_write import locked, replace_all
from riskflow.report.html.portfolio import PortfolioEntry, SifLine
from riskflow.report.outputs import NAMES
from riskflow.version import __version__

SUPERSEDED, STATE, WARNING = "superseded", ".riskflow.json", "OUT OF DATE.txt"
_NO_REPORT = b": No report</title>"


def refresh(task: Job, paths: list[Path]) -> JobOutcome | None:
    """Run it, unless these files made what is there already; then None."""
    key = _key(task, paths)
    known, entry = recorded(task.folder)
    if (
        entry
        and known == key + _stamp(task.folder)
        and all((task.folder / name).exists() for name in entry.files)
    ):
        return None
    outcome = job.run(task)
    is_held = any(problem.message.startswith("it cannot be opened") for problem in outcome.problems)
    return publish(task, replace(outcome, status=3) if is_held else outcome, key)


def publish(task: Job, outcome: JobOutcome, key: str = "") -> JobOutcome:
    """Only a study's own fault is final. The computer's may pass, so its key is not kept."""
    entry = outcome.entry
    try:
        if outcome.problems:
            copies = _annotated(task.study, outcome) if outcome.status == 2 else {}
            headline = f"{count(len(outcome.problems), 'problem')} stopped it from being run."
            publish_error(task.folder, task.name, headline, outcome.problems, copies)
            entry = entry._replace(files=("report.html", *copies))
        else:
            _retire(task.folder, keep=entry.files)
        record(task.folder, (key + _stamp(task.folder)) * (outcome.status != 3), entry)
    except (MachineError, OSError) as error:
        _warn(task.folder)
        failed = job.stopped(task.name, MachineError(error))
        return JobOutcome(failed.entry, outcome.messages or failed.messages, failed.problems, 3)
    return JobOutcome(entry, outcome.messages, outcome.problems, outcome.status)


def publish_error(
    folder: Path,
    name: str,
    headline: str,
    problems: tuple[Problem, ...] = (),
    copies: dict[str, bytes] | None = None,
) -> None:
    from riskflow.report.html.templating import render

    _retire(folder)
    context = {"title": name, "headline": headline, "problems": problems, "copies": list(copies or ())}
    context |= {"superseded": SUPERSEDED * (folder / SUPERSEDED).is_dir(), "version": __version__}
    page = render("error.html", context | {"study": None, "digest": None})
    replace_all(folder, {**(copies or {}), "report.html": page.encode(errors="replace")})


def _retire(folder: Path, keep: tuple[str, ...] = ()) -> None:
    """Nothing is deleted but riskflow's own notices: someone may have typed in an annotated copy."""
    from riskflow.inbox.annotated_copy import SUFFIX

    if not folder.is_dir():
        return
    with locked(folder):
        for path in [*(folder / name for name in NAMES if name not in keep), *folder.glob(f"*{SUFFIX}")]:
            if path.name == "report.html" and path.exists() and _NO_REPORT in path.read_bytes()[:2000]:
                continue
            if path.exists():
                (folder / SUPERSEDED).mkdir(exist_ok=True)
                path.replace(folder / SUPERSEDED / path.name)
        (folder / WARNING).unlink(missing_ok=True)


def _warn(folder: Path) -> None:
    """For when a viewer holds the old report, so that it can be neither replaced nor moved."""
    with contextlib.suppress(OSError):
        words = "The study has changed, and these files could not be replaced. Close them; riskflow will try again.\n"
        (folder / WARNING).write_text(words, encoding="utf-8")
        (folder / STATE).unlink()


def _annotated(study: Path, outcome: JobOutcome) -> dict[str, bytes]:
    from riskflow.inbox.annotated_copy import annotated

    try:
        return dict(annotated(study, outcome.problems))
    except Exception:  # the error page has every fault, and must not be lost for the sake of a copy
        return {}


def _stamp(folder: Path) -> str:
    """Of what is there, which another command may have replaced."""
    with contextlib.suppress(OSError):
        return hashlib.sha256((folder / "report.html").read_bytes()).hexdigest()
    return ""


def _key(task: Job, paths: list[Path]) -> str:
    from riskflow.report.manifest import build

    digest = hashlib.sha256(f"{build()} {task.options}".encode(errors="replace"))
    for path in paths:
        digest.update(f"{path.name}\0".encode(errors="replace"))
        try:
            with path.open("rb") as file:
                digest.update(hashlib.file_digest(file, "sha256").digest())
        except OSError:
            digest.update(b"unreadable")
    return digest.hexdigest()


def record(folder: Path, key: str, entry: PortfolioEntry) -> None:
    replace_all(folder, {STATE: json.dumps({"key": key, "entry": entry._asdict()}).encode()})


def recorded(folder: Path) -> tuple[str, PortfolioEntry | None]:
    try:
        state = json.loads((folder / STATE).read_bytes())
        entry = PortfolioEntry(**state["entry"])
        return state["key"], entry._replace(
            files=tuple(entry.files), sifs=tuple(SifLine(*x) for x in entry.sifs)
        )
    except (OSError, ValueError, TypeError, KeyError):  # then it is simply run again
        return "", None
