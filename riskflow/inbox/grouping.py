"""Whether a folder is one study or a folder of studies, and which studies it then holds."""

from pathlib import Path

from riskflow.errors import MachineError
from riskflow.inbox.scan import StudyFiles, list_inbox
from riskflow.report.html.portfolio import PORTFOLIO
from riskflow.sheets.folder import OUTPUTS, is_superseded
from riskflow.workflows.folders import default_output_folder

_CHOICE = ".riskflow.folder"  # holds what the user has said that the folder is
_MANY, _ONE = "studies", "one study"


def studies_in(folder: Path) -> dict[str, StudyFiles]:
    """The studies that `watch` would find, without the output folders of those that are one file."""
    found = list_inbox(folder, folder / OUTPUTS, None)
    outputs = {default_output_folder(files.study) for files in found.values()}
    return {name: files for name, files in found.items() if files.study not in outputs}


def holds_studies(folder: Path) -> bool:
    """Whether a folder is to be taken for a folder of studies, and not for one study.

    Workbooks that lie side by side are parted only if the user or `watch` has done so. A SIL calculation
    could pass on its own, and fail with the LOPA beside it.
    """
    try:
        if (folder / _CHOICE).is_file():
            return (folder / _CHOICE).read_text(errors="replace") == _MANY
        studies = [files.study for files in studies_in(folder).values()]
    except OSError as error:
        raise MachineError(f"Cannot read {folder} ({error.strerror}). Check your access.") from None
    loose = sum(path.is_file() for path in studies)
    has_folders = any(path.is_dir() and not is_superseded(path.name) for path in studies)
    is_watched = (folder / OUTPUTS / PORTFOLIO).is_file()
    return is_watched or not loose or (loose == 1 and has_folders)


def mark_holds_studies(folder: Path, holds: bool) -> None:
    """Record what the user says the folder is, for `holds_studies`."""
    try:
        (folder / _CHOICE).unlink(missing_ok=True)  # so that no link is followed
        (folder / _CHOICE).write_text(_MANY if holds else _ONE)
    except OSError as error:
        raise MachineError(f"Cannot write in {folder} ({error.strerror}). Check your access.") from None
