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
from riskflow.report.outputs import EVERY_NAME
from riskflow.version import __version__

SUPERSEDED, STATE, WARNING = "superseded", ".riskflow.json", "OUT OF DATE.txt"
_NO_REPORT = b": No report</title>"


def refresh(task: Job, paths: list[Path]) -> JobOutcome | None:
    """Run a study and publish its outcome. None if the outputs there were already made from these files."""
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
    """Bring the output folder and its state file into line with an outcome, and return the outcome.

    `key` identifies the inputs. It is not recorded after a fault of the computer, which may pass, so that the
    study is run again. If the folder cannot be written, the outcome returned says so.
    """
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
    """Move the outputs to `superseded`, and write a report.html that says why there is no report.

    `copies` are annotated workbooks to write beside it.
    """
    from riskflow.report.html.templating import render

    _retire(folder)
    context = {"title": name, "headline": headline, "problems": problems, "copies": list(copies or ())}
    context |= {"superseded": SUPERSEDED * (folder / SUPERSEDED).is_dir(), "version": __version__}
    page = render("error.html", context | {"study": None, "digest": None})
    replace_all(folder, {**(copies or {}), "report.html": page.encode(errors="replace")})


def _retire(folder: Path, keep: tuple[str, ...] = ()) -> None:
    """Move the outputs, except those in `keep`, to the `superseded` folder.

    Nothing is deleted but riskflow's own notices: someone may have typed in an annotated copy.
    """
    from riskflow.inbox.annotated_copy import SUFFIX

    if not folder.is_dir():
        return
    with locked(folder):
        for path in [*(folder / name for name in EVERY_NAME if name not in keep), *folder.glob(f"*{SUFFIX}")]:
            if path.name == "report.html" and path.exists() and _NO_REPORT in path.read_bytes()[:2000]:
                continue
            if path.exists():
                (folder / SUPERSEDED).mkdir(exist_ok=True)
                path.replace(folder / SUPERSEDED / path.name)
        (folder / WARNING).unlink(missing_ok=True)


def _warn(folder: Path) -> None:
    """Leave a note that the outputs are out of date, and forget the folder's state.

    This is for when a viewer holds the old report, so that it can be neither replaced nor moved.
    """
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
    """The hash of the folder's report.html, which another command may have replaced. Empty if unreadable."""
    with contextlib.suppress(OSError):
        return hashlib.sha256((folder / "report.html").read_bytes()).hexdigest()
    return ""


def _key(task: Job, paths: list[Path]) -> str:
    from riskflow.report.manifest import build

    digest = hashlib.sha256(f"{build()} {task.options} {task.word}".encode(errors="replace"))
    for path in paths:
        digest.update(f"{path.name}\0".encode(errors="replace"))
        try:
            with path.open("rb") as file:
                digest.update(hashlib.file_digest(file, "sha256").digest())
        except OSError:
            digest.update(b"unreadable")
    return digest.hexdigest()


def record(folder: Path, key: str, entry: PortfolioEntry) -> None:
    """Save the folder's state file: the key of the run that filled it, and its portfolio entry."""
    replace_all(folder, {STATE: json.dumps({"key": key, "entry": entry._asdict()}).encode()})


def recorded(folder: Path) -> tuple[str, PortfolioEntry | None]:
    """The key and the portfolio entry in the folder's state file, or ("", None) if it cannot be read."""
    try:
        state = json.loads((folder / STATE).read_bytes())
        entry = PortfolioEntry(**state["entry"])
        return state["key"], entry._replace(
            files=tuple(entry.files), sifs=tuple(SifLine(*x) for x in entry.sifs)
        )
    except (OSError, ValueError, TypeError, KeyError):  # then it is simply run again
        return "", None
