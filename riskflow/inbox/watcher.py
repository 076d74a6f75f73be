"""`riskflow watch`. It polls, since network shares do not report changes."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from pathlib import Path

from riskflow.errors import MachineError
from riskflow.inbox import job, output_folder
from riskflow.inbox.job import Job, JobOutcome
from riskflow.inbox.scan import StudyFiles, scan_inbox
from riskflow.report.html.portfolio import PORTFOLIO, PortfolioEntry, write_portfolio
from riskflow.report.options import ReportOptions, WordOptions
from riskflow.runtime.notices import as_warnings, collect_notices
from riskflow.runtime.workers import Workers

_STALL = 15  # times the settling time, that a file which looks unfinished is waited for
_RETRY = 10.0  # seconds before a run that the computer stopped is tried again; it doubles each time
_LONGEST = 4 * 3600.0  # that one study may take


@dataclass
class _Watched:
    arrival: StudyFiles | None  # None while it is out of the inbox
    due: float | None  # when to act on it
    since: float = 0.0
    entry: PortfolioEntry | None = None
    running: tuple[Job, Future[JobOutcome | None]] | None = None
    failures: int = 0


class Watcher:
    """Keeps an inbox's reports and portfolio current.

    A study is run once its files have not changed for `settle` seconds.
    """

    def __init__(
        self,
        inbox: Path,
        out: Path,
        options: ReportOptions,
        templates: Path | None,
        settle: float,
        say: Callable[[str, JobOutcome | None], None],
        word: WordOptions | None = None,
        library: Path | None = None,
    ) -> None:
        """`say` hears of each run, and of whatever else is worth a line."""
        self._inbox, self._out, self._options, self._templates = inbox, out, options, templates
        self._settle, self._say, self._word, self._library = settle, say, word, library
        self._shown: list[PortfolioEntry] | None = None
        self._trouble: str | None = None
        # Those of an earlier watch, which may have left the inbox since.
        folders = [path.parent for path in sorted(out.glob(f"*/{output_folder.STATE}"))]
        self._studies = {folder.name: _Watched(None, time.monotonic() + settle) for folder in folders}

    @property
    def is_idle(self) -> bool:
        """Whether no study is running or waiting to run. One that only awaits a retry does not count."""
        return all(x.running is None and (x.due is None or x.failures) for x in self._studies.values())

    @property
    def has_retry_pending(self) -> bool:
        """Whether a study or the portfolio awaits a retry, after a failure that was not its own."""
        return self._trouble is not None or any(study.failures for study in self._studies.values())

    def step(self, workers: Workers) -> None:
        """Poll once: scan the inbox, collect finished runs, start those due, and update the portfolio."""
        with collect_notices() as notices:
            try:
                self._poll(workers)
                self._trouble = None
            except (OSError, MachineError) as error:  # as when a share drops; nothing is withdrawn for that
                if self._trouble != (words := str(error)):
                    self._trouble = words
                    self._say(f"{words.rstrip('.')}. Trying again.", None)
        for warning in as_warnings(notices):
            self._say(warning, None)

    def _poll(self, workers: Workers) -> None:
        named = self._word.template if self._word else None
        self._notice(scan_inbox(self._inbox, self._out, self._templates, named, self._library))
        for name, study in self._studies.items():
            if study.running and study.running[1].done():
                self._finish(study)
            if study.running:
                continue
            if study.due is None:
                self._notice_deletion(self._out / name, study)
            elif time.monotonic() >= study.due:
                self._start(name, study, workers)
        self._publish()

    def _notice_deletion(self, folder: Path, study: _Watched) -> None:
        """Have a study run again if one of its outputs has gone, or forget it if it has gone too."""
        if study.arrival is None:
            study.entry = study.entry if folder.is_dir() else None
        elif not study.entry or output_folder.present(study.entry, folder) != study.entry:
            study.due = time.monotonic() + self._settle

    def _notice(self, arrivals: dict[str, StudyFiles]) -> None:
        now = time.monotonic()
        for name in {**self._studies, **arrivals}:
            study = self._studies.setdefault(name, _Watched(None, None))
            if study.arrival != arrivals.get(name):
                study.arrival, study.since, study.due, study.failures = (
                    arrivals.get(name),
                    now,
                    now + self._settle,
                    0,
                )

    def _start(self, name: str, study: _Watched, workers: Workers) -> None:
        if study.arrival is None:
            self._remove(name, study)
        elif time.monotonic() > study.since + _STALL * self._settle or not study.arrival.looks_unfinished():
            task = Job(
                name,
                study.arrival.study,
                self._out / name,
                self._options,
                self._templates,
                self._word,
                self._library,
            )
            study.running = (
                task,
                workers.submit(output_folder.refresh, task, study.arrival.paths, seconds=_LONGEST),
            )
            study.due = None

    def _finish(self, study: _Watched) -> None:
        assert study.running
        (task, future), study.running = study.running, None
        try:
            outcome = future.result()
        except Exception as error:  # whatever one study does, the others go on
            outcome = output_folder.publish(task, job.stopped(task.name, error))
        study.entry = outcome.entry if outcome else output_folder.recorded(task.folder)[1]
        if outcome:
            self._say(task.name, outcome)
        if (
            study.due is not None
        ):  # it changed meanwhile, so the run may have read other bytes than were hashed
            output_folder.record(task.folder, "", PortfolioEntry(task.name, "waiting"))
        elif outcome and outcome.status == 3:
            study.due, study.failures = time.monotonic() + _RETRY * 2**study.failures, study.failures + 1
        else:
            study.failures = 0

    def _remove(self, name: str, study: _Watched) -> None:
        folder, study.due, study.failures = self._out / name, None, 0
        known = output_folder.recorded(folder)[1]
        study.entry = PortfolioEntry(name, "removed") if folder.is_dir() else None
        if study.entry and not (known and known.state == "removed"):
            try:
                output_folder.publish_error(folder, name, "The study is no longer in the inbox.")
                output_folder.record(folder, "", study.entry)
                self._say(f"{name}: taken out of the inbox.", None)
            except (OSError, MachineError):
                study.due, study.failures = time.monotonic() + _RETRY, 1

    def _publish(self) -> None:
        entries = []
        for name, study in self._studies.items():
            is_pending = (study.running or study.due is not None) and not study.failures
            if entry := PortfolioEntry(name, "waiting") if is_pending else study.entry:
                entries.append(output_folder.present(entry, self._out / name))
        if entries != self._shown or not (self._out / PORTFOLIO).exists():
            write_portfolio(((entry, self._out / entry.name) for entry in entries), self._out)
            self._shown = entries
