"""Bringing files into a study's folder. No file is replaced unless the caller says so."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import count, takewhile
from pathlib import Path, PurePosixPath

from riskflow.errors import MachineError, study_error
from riskflow.notation import listing
from riskflow.report.atomic_write import transaction
from riskflow.report.superseded import SUPERSEDED
from riskflow.sheets.folder import DEEPEST, INPUT_SUFFIXES, OUTPUTS, why_not_read
from riskflow.sheets.house_style import FOLDER, LOGOS
from riskflow.sheets.limits import MOST_FILE_BYTES, SPLIT
from riskflow.sheets.record import LIBRARY_ROWS
from riskflow.workflows.answers import check_has_folder

_PACKAGE = Path(__file__).resolve().parents[1]
# Inside the package once installed, and beside it in a checkout.
EXAMPLES = next(folder for folder in (_PACKAGE / "studies", _PACKAGE.parent / "studies") if folder.is_dir())
NAMED = (*LOGOS, LIBRARY_ROWS)  # the files that belong in a study and are no spreadsheets
SET_ASIDE = "_set aside"
# What Windows forbids in a name, and what would hide it or lead out of the folder.
_UNSAFE = re.compile(r'(?i)[\\:*?"<>|\x00-\x1f]|^\.|[. ]$|^$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)')
_LONGEST = 120  # characters of a name


class AlreadyThereError(Exception):
    """The study has files of these names, which were left as they are."""

    def __init__(self, names: list[str]) -> None:
        super().__init__(f"The study already has {listing(names)}.")


def is_wanted(name: str) -> bool:
    """Whether a file, named by its path within a study, is an input or a part of a house style.

    >>> is_wanted("LOPA.xlsx"), is_wanted("templates/house.css"), is_wanted("out/results.xlsx")
    (True, True, False)
    """
    path = PurePosixPath(name.lower())
    if path.name.startswith(("~$", ".")) or path.parts[:1] == (OUTPUTS,):
        return False
    return path.suffix in INPUT_SUFFIXES or str(path) in NAMED or path.parts[:-1][:1] == (FOLDER,)


def _checked(files: Mapping[str, bytes]) -> dict[str, bytes]:
    """The files that belong in a study. Raises StudyError for a name or a size that cannot be taken."""
    wanted = {name: content for name, content in files.items() if is_wanted(name)}
    for name, content in wanted.items():
        parts = name.split("/")
        if len(parts) > DEEPEST + 1 or any(_UNSAFE.search(part) or len(part) > _LONGEST for part in parts):
            raise study_error(name, "a file of a study cannot have this name.", "Rename it, or its folder.")
        if len(content) > MOST_FILE_BYTES:
            raise study_error(name, f"it is larger than the limit of {MOST_FILE_BYTES >> 20} MB.", SPLIT)
    if len({name.casefold() for name in wanted}) < len(wanted):
        raise study_error("The files", "two of them have the same name.", "Rename one.")
    if not wanted:
        remedy = "Give riskflow Excel workbooks, CSV files, or Open-PHA or Open-PSA files."
        raise study_error(listing(files, most=3) or "The folder", "there is no spreadsheet here.", remedy)
    return wanted


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise MachineError(
            f"Cannot write {error.filename2 or error.filename or folder} ({error.strerror}). "
            "Close it in other programs, check your access and the room on the disk, and try again."
        ) from None


def add_files(study: Path, files: Mapping[str, bytes], *, replace: bool = False) -> list[str]:
    """Write files into a study, and return the names of those that it took.

    If one is there, it is set aside where `replace` says so. Otherwise raises AlreadyThereError.
    """
    check_has_folder(study)
    wanted = _checked(files)
    for name in wanted:
        if not (study / name).resolve().is_relative_to(study.resolve()):
            raise study_error(name, "this is a link to a place outside the study.", "Delete the link.")
    with transaction(study) as changes:
        taken = [name for name in wanted if (study / name).exists()]
        if taken and not replace:
            raise AlreadyThereError(taken)
        for name in taken:
            changes.move(study / name, _place_aside(study, name))
        for name, content in wanted.items():
            changes.put(changes.draft(content), study / name)
    return list(wanted)


def without_top_folder(files: Mapping[str, bytes]) -> tuple[str, dict[str, bytes]]:
    """The name of the one folder that holds all the files, if there is one, and the files as named within it."""
    tops = {name.partition("/")[0] if "/" in name else "" for name in files}
    top = tops.pop() if len(tops) == 1 else ""
    return top, {name.removeprefix(f"{top}/") if top else name: x for name, x in files.items()}


def new_study(root: Path, files: Mapping[str, bytes]) -> tuple[Path, list[str]]:
    """A new folder under `root` with these files, and the names of those that it took.

    It is named after their folder, or after the words with which all their names begin.
    """
    top, files = without_top_folder(files)
    wanted = _checked(files)
    words = [re.split(r"(?<=[ _-])", PurePosixPath(name).stem) for name in wanted]
    shared = takewhile(lambda alike: len(alike) == 1, map(set, zip(*words, strict=False)))
    folder = new_folder(root, top or "".join(alike.pop() for alike in shared))
    return folder, add_files(folder, wanted)


def new_folder(root: Path, name: str) -> Path:
    """Make a folder for a study. It gets a number after its name if that is taken."""
    name = _UNSAFE.sub("", name[:60].strip(" ._-~$")) or "Study"
    taken = {
        OUTPUTS,
        FOLDER,
        SUPERSEDED,
        *(x.casefold() for path in root.iterdir() for x in (path.name, path.stem)),
    }
    names = (f"{name} ({number})" if number > 1 else name for number in count(1))
    folder = root / next(x for x in names if x.casefold() not in taken)
    with _writing(root):
        folder.mkdir()
    return folder


def copy_example(root: Path, name: str) -> Path:
    """A new study under `root` that is a copy of an example."""
    paths = [path for path in sorted((EXAMPLES / name).iterdir()) if not why_not_read(path)]
    return new_study(root, {f"{name}/{path.name}": path.read_bytes() for path in paths})[0]


def give_folder(study: Path) -> Path:
    """Move a study of one file into a new folder of its name, and return that folder."""
    folder = study.with_name(study.stem.rstrip(". "))
    if folder.exists():
        raise study_error(folder.name, "a folder of this name exists.", "Rename it, or the workbook.")
    with _writing(folder):
        folder.mkdir()
        try:
            study.rename(folder / study.name)
        except OSError:
            folder.rmdir()
            raise
    return folder


def set_aside(study: Path, name: str) -> None:
    """Move one of a study's files into a subfolder that is not read."""
    check_has_folder(study)
    with transaction(study) as changes:
        changes.move(study / name, _place_aside(study, name))


def _place_aside(study: Path, name: str) -> Path:
    path, folder = study / name, study / SET_ASIDE
    if folder.is_symlink():
        raise study_error(SET_ASIDE, "this is a link to another folder.", "Delete the link.")
    names = (f"{path.stem} ({number}){path.suffix}" if number > 1 else path.name for number in count(1))
    return next(folder / x for x in names if not (folder / x).exists())
