"""A study as the app shows it: first how it was read, and then what came of assessing it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import sha256
from pathlib import Path

from riskflow.assessment.parallel import designs_only
from riskflow.assessment.workflow import assess
from riskflow.reading.load import read_study
from riskflow.reading.record import ReadingError
from riskflow.report.json_file import content_of
from riskflow.report.options import ReportOptions, WordOptions
from riskflow.results.findings import Finding
from riskflow.results.sifs import SifResult
from riskflow.results.study import About
from riskflow.runtime.progress import stage
from riskflow.sheets.folder import read_files
from riskflow.sheets.record import ReadingRecord
from riskflow.study.model import Study
from riskflow.workflows.run import Written, assess_study, write_results
from riskflow.workflows.sheet_grid import SheetText, text_of


@dataclass(frozen=True)
class Assessed:
    """The part of a study's results that the app shows, and the part of the study that a what-if needs."""

    about: About
    digest: str
    inputs: Mapping[str, str]  # the SHA-256 of each file
    sifs: Mapping[str, SifResult]
    findings: tuple[Finding, ...]
    entries: int  # of the HAZOP
    scenarios: int
    design: Study = field(repr=False)

    @property
    def on_waivers(self) -> int:
        """How many SIFs pass only on a waiver."""
        return sum(bool(sif.waiver_note) for sif in self.sifs.values())

    @property
    def open_errors(self) -> int:
        """How many cases of errors no waiver accepts."""
        return sum(len(finding.cases) for finding in self.findings if finding.is_open_error)

    @cached_property
    def changed(self) -> set[str]:
        """The SIFs that a Changes table alters."""
        return {
            case.subject for finding in self.findings if finding.code == "changed" for case in finding.cases
        }


@dataclass(frozen=True)
class Snapshot:
    """A study at one moment. `assessed` is None until it has been assessed, or if a question stops that."""

    reading: ReadingRecord
    sheets: Mapping[tuple[str, str], SheetText]  # by file and sheet
    assessed: Assessed | None = None


def take_snapshot(path: Path) -> Iterator[Snapshot]:
    """The study once it is read, and again once it is assessed, unless a question stops that."""
    with stage("Reading"):
        files = read_files(path)
        sheets = {(sheet.file, sheet.name): text_of(sheet) for sheet in files.sheets}
        try:
            study = read_study(files, path)[0]
        except ReadingError as error:
            yield Snapshot(error.reading, sheets)
            return
    yield Snapshot(study.reading, sheets)
    results = assess(study)
    with stage("Collecting the results"):
        assessed = Assessed(
            results.study,
            content_of(results)["digest"],
            {name: sha256(content).hexdigest() for name, content in results.files.items()},
            {sif.id: sif for sif in results.sifs},
            results.findings,
            len(results.hazop),
            len(results.scenarios),
            designs_only(study),
        )
        yield Snapshot(study.reading, sheets, assessed)


def make_outputs(
    path: Path, folder: Path, templates: Path | None, options: ReportOptions | None, word: WordOptions | None
) -> Iterator[Written]:
    """What `riskflow run` writes for the study, as the one value of a task."""
    yield write_results(assess_study(path, templates), folder, options, word)
