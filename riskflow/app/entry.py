"""One study in the app: its files as last seen, and the tasks that work on it."""

import time
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from riskflow.errors import MachineError, StudyError
from riskflow.inbox.scan import StudyFiles
from riskflow.report.atomic_write import locked
from riskflow.runtime.tasks import Task
from riskflow.sheets.record import ReadingQuestion
from riskflow.workflows.design_trial import Verdicts
from riskflow.workflows.run import Written
from riskflow.workflows.snapshot import Assessed, Snapshot
from riskflow.workflows.temporary_change import Outcome, Proposal


@dataclass
class Entry:
    """A study. While its changed files are assessed, what came of the earlier ones is shown as out of date."""

    name: str
    files: StudyFiles
    changed_at: float = field(default_factory=time.monotonic)
    assessing: Task[Snapshot] | None = None  # of the files as they are
    refusal: StudyError | None = None  # why they are not read at all
    writing: Task[Written] | None = None
    written_to: Path | None = None
    trials: dict[str, Task[Verdicts]] = field(default_factory=dict)  # by the ID of their changes
    temporary: dict[Proposal, Task[Outcome]] = field(default_factory=dict)  # bypasses and late tests
    _earlier_library: Path | None = None
    _earlier: Snapshot | None = None
    _earlier_assessed: Assessed | None = None

    @property
    def path(self) -> Path:
        """The study's folder, or its one file."""
        return self.files.study

    @property
    def _latest(self) -> Snapshot | None:
        return self.assessing.value if self.assessing else None

    @property
    def library(self) -> Path | None:
        """The library that its last reading went by. Finding that out takes too long for a scan.

        A library that is new to the scan counts as a changed file, so no edit to it can go unseen.
        """
        return self._latest.library if self._latest else self._earlier_library

    @property
    def is_read(self) -> bool:
        """Whether the files have been read as they are now."""
        return self._latest is not None

    @property
    def is_busy(self) -> bool:
        """Whether it is being assessed, or waits for that."""
        return not self.refusal and (self.assessing is None or self.assessing.is_running)

    @property
    def snapshot(self) -> Snapshot | None:
        """How the files were read or, until they have been, how the earlier ones were."""
        return self._latest or (self._earlier if self.is_busy else None)

    @property
    def current(self) -> Assessed | None:
        """The assessment of the files as they are now."""
        return self._latest.assessed if self._latest else None

    @property
    def assessed(self) -> Assessed | None:
        """The current assessment or, while that is awaited, the one before."""
        return self.current or (self._earlier_assessed if self.is_busy else None)

    @property
    def error(self) -> StudyError | MachineError | None:
        """What stopped its assessment, other than a question."""
        return self.refusal or (self.assessing.error if self.assessing else None)

    @property
    def questions(self) -> tuple[ReadingQuestion, ...]:
        """The open questions about its reading, with those that stop the assessment first."""
        return self.snapshot.reading.questions if self.snapshot else ()

    @property
    def is_stopped(self) -> bool:
        """Whether a question stops its assessment."""
        return any(question.stops for question in self.questions)

    @property
    def verdicts(self) -> Counter[str]:
        """How many of its SIFs have each verdict by design."""
        return Counter(sif.verdict for sif in self.assessed.sifs.values()) if self.assessed else Counter()

    @property
    def operated_verdicts(self) -> Counter[str]:
        """How many of its SIFs have each verdict as operated. Empty if it has no records."""
        return Counter(sif.verdict for sif in self.assessed.operated.values()) if self.assessed else Counter()

    @property
    def file_names(self) -> dict[str, Path]:
        """Its files, by their names within the study. Its library is not one, so no page can open it."""
        base = self.path if self.path.is_dir() else self.path.parent
        return {
            printable_name(path.relative_to(base).as_posix()): path
            for path, *_ in self.files.stats
            if path != base
        }

    def outdate(self, files: StudyFiles) -> None:
        """Take note that its files have changed, and stop the work on the earlier ones."""
        self._earlier_library = self.library
        self._earlier, self._earlier_assessed = self.snapshot, self.assessed
        tasks = [self.assessing, *self.trials.values(), *self.temporary.values()]
        self.files, self.changed_at = files, time.monotonic()
        self.assessing, self.refusal, self.trials, self.temporary = None, None, {}, {}
        for task in filter(None, tasks):
            task.cancel()

    def cancel_writing(self) -> None:
        """Stop the making of its outputs. The lock keeps that from falling between the replacing of two files."""
        if self.writing and self.writing.is_running and self.written_to:
            try:
                with locked(self.written_to):
                    self.writing.cancel()
            except OSError:  # then the task cannot write there either
                self.writing.cancel()


def printable_name(name: str) -> str:
    """A file's name as a page can hold it, since it need not be Unicode."""
    return name.encode(errors="replace").decode()
