"""A study as the app shows it: first how it was read, and then what came of assessing it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from hashlib import sha256
from pathlib import Path

from riskflow.assessment.parallel import designs_only
from riskflow.assessment.workflow import assess
from riskflow.findings.operating_actions import operating_actions
from riskflow.reading.library.workbook import library_of, library_path
from riskflow.reading.load import read_study
from riskflow.reading.record import ReadingError
from riskflow.report.json_file import content_of
from riskflow.report.options import ReportOptions, WordOptions
from riskflow.results.findings import Action, Finding
from riskflow.results.operations import OperatedSif, Operations
from riskflow.results.sifs import SifResult
from riskflow.results.study import About
from riskflow.runtime.progress import stage
from riskflow.sheets.folder import Files, read_files
from riskflow.sheets.record import ReadingRecord
from riskflow.study.model import Study
from riskflow.study.names import id_key
from riskflow.workflows.library import offered_devices
from riskflow.workflows.run import Written, assess_study, typesetters_ready, write_results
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
    design: Study = field(repr=False)  # with the devices that it could take, besides its own
    operations: Operations | None = None

    @cached_property
    def operated(self) -> dict[str, OperatedSif]:
        """Its SIFs as operated, by name. Empty if it has no site records."""
        return {sif.id: sif for sif in self.operations.sifs} if self.operations else {}

    def verdicts_of(self, name: str) -> list[str]:
        """A SIF's verdict by design, and then any that it has as operated."""
        return [sif.verdict for sif in (self.sifs[name], self.operated.get(name)) if sif]

    def advice_for(self, name: str) -> list[Action]:
        """The actions that the site records call for, and that concern a SIF."""
        actions = operating_actions(self.operations) if self.operations else ()
        return [action for action in actions if name in action.subjects]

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
    library: Path | None
    assessed: Assessed | None = None


def take_snapshot(path: Path) -> Iterator[Snapshot]:
    """The study once it is read, and again once it is assessed, unless a question stops that."""
    with stage("Reading"):
        files = read_files(path)
        sheets = {(sheet.file, sheet.name): text_of(sheet) for sheet in files.sheets}
        try:
            study = read_study(files, path)[0]
        except ReadingError as error:
            yield Snapshot(error.reading, sheets, library_of(path, None))
            return
    library = library_path(files, study.settings)
    yield Snapshot(study.reading, sheets, library)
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
            _with_offered_devices(designs_only(study), files),
            results.operations,
        )
        yield Snapshot(study.reading, sheets, library, assessed)


def _with_offered_devices(study: Study, files: Files) -> Study:
    """The study with the library's and the generic devices too, except where it already has them."""
    own = {id_key(x.id) for device in study.devices.values() for x in (device, device.approved) if x}
    offered = offered_devices(files, study.settings)
    more = {x.name: x.device for x in offered if id_key(x.name) not in own}
    return replace(study, devices={**study.devices, **more})


def make_outputs(
    path: Path, folder: Path, templates: Path | None, options: ReportOptions | None, word: WordOptions | None
) -> Iterator[Written]:
    """What `riskflow run` writes for the study, as the one value of a task."""
    with typesetters_ready(options):
        written = write_results(assess_study(path, templates), folder, options, word)
    yield written
