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
from riskflow.report.atomic_write import replace_all
from riskflow.report.html.portfolio import PortfolioEntry, SifLine
from riskflow.report.outputs import EVERY_NAME
from riskflow.report.superseded import SUPERSEDED, replace_outputs
from riskflow.runtime.notices import as_warnings, collect_notices
from riskflow.version import __version__

STATE, WARNING = ".riskflow.json", "OUT OF DATE.txt"
_NO_REPORT = b": No report</title>"


def refresh(task: Job, paths: list[Path]) -> JobOutcome | None:
    """Run a study and publish its outcome. None if the outputs there were already made from these files."""
    key = _key(task, paths)
    known, entry = recorded(task.folder)
    if entry and known == key + _stamp(task.folder) and present(entry, task.folder) == entry:
        return None
    outcome = job.run(task)
    is_held = any(problem.message.startswith("it cannot be opened") for problem in outcome.problems)
    return publish(task, replace(outcome, status=3) if is_held else outcome, key)


def present(entry: PortfolioEntry, folder: Path) -> PortfolioEntry:
    """The entry with only those of its files that are still in the folder."""
    return entry._replace(files=tuple(name for name in entry.files if (folder / name).is_file()))


def publish(task: Job, outcome: JobOutcome, key: str = "") -> JobOutcome:
    """Bring the output folder and its state file into line with an outcome, and return the outcome.

    `key` identifies the inputs. It is not recorded after a fault of the computer, which may pass, so that the
    study is run again. If the folder cannot be written, the outcome returned says so.
    """
    with collect_notices() as notices:
        try:
            outcome = replace(outcome, entry=_publish_files(task, outcome))
            record(task.folder, (key + _stamp(task.folder)) * (outcome.status != 3), outcome.entry)
        except (MachineError, OSError) as error:
            _warn(task.folder)
            failed = job.stopped(task.name, MachineError(error))
            is_told = outcome.status == 3
            outcome = replace(failed, messages=outcome.messages + ([] if is_told else failed.messages))
    return replace(outcome, messages=outcome.messages + as_warnings(notices))


def _publish_files(task: Job, outcome: JobOutcome) -> PortfolioEntry:
    """Leave only the outcome's files in the folder, and return its entry with their names."""
    if not outcome.problems:
        _retire(task.folder, {}, current=outcome.entry.files)
        return outcome.entry
    copies = _annotated(task.study, outcome) if outcome.status == 2 else {}
    headline = f"{count(len(outcome.problems), 'problem')} stopped it from being run."
    publish_error(task.folder, task.name, headline, outcome.problems, copies)
    return outcome.entry._replace(files=("report.html", *copies))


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

    has_report = _has_report(folder) or any(folder.glob(f"{SUPERSEDED}/report*"))
    context = {"title": name, "headline": headline, "problems": problems, "copies": list(copies or ())}
    context |= {"superseded": SUPERSEDED * has_report, "version": __version__}
    page = render("error.html", context | {"study": None, "digest": None})
    _retire(folder, {**(copies or {}), "report.html": page.encode(errors="replace")})


def _retire(folder: Path, files: dict[str, bytes], current: tuple[str, ...] = ()) -> None:
    """Move the outputs that are not `current` to `superseded`, and write `files` in their place.

    An error page or an annotated copy is not worth keeping, unless someone has changed it.
    """
    from riskflow.inbox.annotated_copy import SUFFIX

    outdated = [name for name in EVERY_NAME if name not in current]
    replace_outputs(
        folder,
        files,
        remove=[path.name for path in folder.glob(f"*{SUFFIX}")],
        withdraw=[name for name in outdated if name != "report.html" or _has_report(folder)],
    )
    (folder / WARNING).unlink(missing_ok=True)


def _has_report(folder: Path) -> bool:
    """Whether the folder has a report.html that is no error page."""
    page = folder / "report.html"
    return page.is_file() and _NO_REPORT not in page.read_bytes()[:2000]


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
