"""A study's folder, or its one file, to sheets."""

import re
import stat
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from riskflow.errors import Problem, StudyError
from riskflow.sheets.cells import Sheet, UnreadableFileError
from riskflow.sheets.delimited import read_delimited
from riskflow.sheets.house_style import FOLDER, LOGOS, study_style, study_word_templates
from riskflow.sheets.limits import MOST_FILE_BYTES, check_bytes
from riskflow.sheets.ods import read_ods
from riskflow.sheets.package import FILLED_REGISTER, Package, has_text, is_output
from riskflow.sheets.proof_test_forms import MARK, is_filled
from riskflow.sheets.record import LIBRARY_ROWS
from riskflow.sheets.xls import EncryptedError, read_xls
from riskflow.sheets.xlsb import read_xlsb
from riskflow.sheets.xlsx import read_xlsx

_WORKBOOKS = {".xlsx", ".xlsm", ".xltx", ".xls", ".xlsb", ".ods"}
_TEXT = {".csv", ".tsv", ".tab"}
# Leaving one of these out in silence could drop a hazard.
_OTHER_SPREADSHEETS = {".numbers", ".fods"}
_READ = {*_WORKBOOKS, *_TEXT, ".txt", ".xml", ".opha"}
INPUT_SUFFIXES = frozenset({*_READ, *_OTHER_SPREADSHEETS})
OUTPUTS = "out"
_MOST_BELOW, DEEPEST = 200, 4  # files and levels of folders that are looked into
_SUPERSEDED = re.compile(
    r"(?i)(?<![^\W\d_])(old|older|superseded|supersed|superceded|archived?s?|obsolete|withdrawn|void|backups?|previous"
    r"|do not use|ancien(?:ne)?s?|périmés?|obsolètes?|alt|veraltet|archiv|antigu[oa]s?|obsolet[oa]s?|superad[oa]s?"
    r"|archivo histórico|antig[oa]s?|arquivo morto|cancelad[oa]s?)(?![^\W\d_])"
)
UNOPENED = "in a subfolder, and it could not be opened"
_SAVE_AGAIN = "Open it in Excel, and save it as xlsx."


@dataclass
class Files:
    """What a study's files hold, with the files that were left out and the problems in opening them."""

    sheets: list[Sheet] = field(default_factory=list)
    models: dict[str, bytes] = field(default_factory=dict)  # Open-PSA files
    open_pha: dict[str, bytes] = field(default_factory=dict)
    contents: dict[str, bytes] = field(default_factory=dict)  # of each file that was read
    style: dict[str, bytes] = field(default_factory=dict)
    word_templates: tuple[str, ...] = ()  # their paths
    passed_over: dict[str, str] = field(default_factory=dict)  # name: why
    # Subfolders and the spreadsheets in them, likewise. The report lists them, and does not carry them.
    set_aside: dict[str, str] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    folder: Path | None = None  # that they lie in; None if they are not on the disk
    library: Path | None = None  # the one to use if they name none


def read_files(path: Path, library: Path | None = None) -> Files:
    """The contents of a study's folder, or of its one file. Faults go into `problems`, and are not raised."""
    files = Files(library=library)
    try:
        files.folder = path if path.is_dir() else path.parent
        if not path.exists():
            files.problems.append(
                Problem(str(path), "there is no such folder or file.", "Check the spelling.")
            )
        elif path.is_dir():
            for entry in sorted(path.iterdir(), key=lambda entry: entry.name):
                if entry.name == LIBRARY_ROWS or not (reason := why_not_read(entry)):
                    _read_file(entry, entry.name, files)
                elif entry.is_dir() and _may_hold_inputs(entry):
                    _read_subfolder(entry, files)
                elif entry.name.lower() not in (FOLDER, *LOGOS):
                    files.passed_over[entry.name + ("/" if entry.is_dir() else "")] = reason
            files.style = study_style(path)
            files.word_templates = study_word_templates(path)
        else:
            _read_file(path, path.name, files)
    except OSError as error:
        files.problems.append(_cannot_open(str(error.filename or path), error))
    except StudyError as error:
        files.problems += error.problems
    return files


def is_superseded(name: str) -> bool:
    """Whether the name of a folder or a sheet says that it no longer holds.

    >>> is_superseded("99_Superseded"), is_superseded("Layers (old)"), is_superseded("Cold box")
    (True, True, False)
    """
    return _SUPERSEDED.search(name) is not None


def spreadsheets_below(folder: Path, depth: int = 1) -> Iterator[Path]:
    """The input files in a study's subfolder and the folders within it, down to DEEPEST levels."""
    for entry in sorted(folder.iterdir(), key=lambda entry: entry.name):
        if not entry.is_dir():
            yield from () if why_not_read(entry) else (entry,)
        elif depth < DEEPEST and _may_hold_inputs(entry):
            yield from spreadsheets_below(entry, depth + 1)


def _may_hold_inputs(folder: Path) -> bool:
    is_own = folder.name.lower() in (FOLDER, OUTPUTS) or folder.name.lower().endswith(f"-{OUTPUTS}")
    return not (is_own or folder.name.startswith(".") or folder.is_symlink())


def _read_subfolder(folder: Path, files: Files) -> None:
    """Read a subfolder into `files`.

    A fault in one of its files does not stop the study, of which it may be no part.
    """
    opened = 0
    for path in spreadsheets_below(folder):
        parts = path.relative_to(folder.parent).parts
        old = next((n for n, x in enumerate(parts[:-1], 1) if is_superseded(x) or x.startswith("_")), None)
        if old:
            files.set_aside[_as_text("/".join(parts[:old])) + "/"] = "its name says that it is not in use"
        elif opened >= _MOST_BELOW:
            files.set_aside[_as_text(folder.name) + "/"] = UNOPENED
            break
        else:
            opened, faults = opened + 1, len(files.problems)
            _read_file(path, "/".join(parts), files)
            files.set_aside |= {problem.source: UNOPENED for problem in files.problems[faults:]}
            del files.problems[faults:]


def _as_text(name: str) -> str:
    return name.encode(errors="replace").decode()  # a file's name need not be Unicode


def read_contents(
    contents: Mapping[str, bytes], style: Mapping[str, bytes], set_aside: Mapping[str, str]
) -> Files:
    """As `read_files`, for files that are not on the disk, such as a report's attachments."""
    files = Files(style=dict(style), set_aside=dict(set_aside))
    for name in sorted(contents, key=lambda name: name.split("/")):
        _take(name, contents[name], files)
    return files


def why_not_read(entry: Path) -> str | None:
    """Why a file or folder is not taken as an input file; None if it is one."""
    if entry.name.startswith(("~$", ".")):
        return "a lock file or a hidden file"
    if entry.is_dir():
        return "a folder that holds no inputs"
    if entry.suffix.lower() == ".txt" and entry.is_file():  # Excel's "Text (tab delimited)"
        with entry.open("rb") as file:
            return None if file.read(4000).count(b"\t") > 1 else "not a spreadsheet"
    if entry.suffix.lower() not in {*_WORKBOOKS, *_TEXT, *_OTHER_SPREADSHEETS, ".xml", ".opha"}:
        return "not a spreadsheet"
    if getattr(entry.lstat(), "st_file_attributes", 0) & stat.FILE_ATTRIBUTE_HIDDEN:
        return "a lock file or a hidden file"
    return None


def _read_file(path: Path, name: str, files: Files) -> None:
    name = _as_text(name)
    try:
        if (path.suffix.lower() not in _READ and name != LIBRARY_ROWS) or (
            path.exists() and not path.is_file()
        ):
            raise UnreadableFileError("riskflow does not read this kind of file.", "Save it as xlsx or CSV.")
        check_bytes(path.stat().st_size, MOST_FILE_BYTES, "the file is")
        _take(name, path.read_bytes(), files)
    except UnreadableFileError as error:
        files.problems.append(Problem(name, *error.args))
    except OSError as error:
        files.problems.append(_cannot_open(name, error))


def _take(name: str, content: bytes, files: Files) -> None:
    try:
        check_bytes(len(content), MOST_FILE_BYTES, "the file is")
        if not content.strip(b"\xef\xbb\xbf\xff\xfe \r\n"):
            raise UnreadableFileError("the file is empty.", "Copy it again, or take it out of the study.")
        if is_output(content) and not (content.endswith(FILLED_REGISTER) or _has_test_records(name, content)):
            files.passed_over[name] = "written by riskflow"
            return
        if name == LIBRARY_ROWS:
            pass  # it has no sheets, and is read with the study
        elif name.lower().endswith(".opha"):
            files.open_pha[name] = content
        elif not name.lower().endswith(".xml"):
            files.sheets += read_sheets(name, content)
        elif _is_model(content):
            files.models[name] = content
        else:
            files.passed_over[name] = "not an Open-PSA model"
            return
        files.contents[name] = content
    except UnreadableFileError as error:
        files.problems.append(Problem(name, *error.args))


def _has_test_records(name: str, content: bytes) -> bool:
    """Whether a workbook that riskflow wrote has a proof test sheet that has since been filled in."""
    return has_text(content, MARK) and any(map(is_filled, read_sheets(name, content)))


def _is_model(content: bytes) -> bool:
    text = content.replace(b"\0", b"")  # for UTF-16
    if b"<Workbook" in text[:2000]:
        raise UnreadableFileError("riskflow does not read Excel's XML format.", _SAVE_AGAIN)
    return any(tag in text for tag in (b"<opsa-mef", b"<open-psa", b"<define-"))


def read_sheets(file: str, content: bytes) -> list[Sheet]:
    """The sheets of a workbook or text file. Its content tells the format, as its suffix is often wrong."""
    try:
        if content.startswith(b"PK\x03\x04"):
            return _read_package(file, Package(content))
        if content.startswith(b"\xd0\xcf\x11\xe0"):
            return read_xls(file, content)
    except (UnreadableFileError, MemoryError):
        raise
    except EncryptedError:
        raise UnreadableFileError(
            "the workbook is protected by a password.", "Save a copy with no password."
        ) from None
    except Exception:  # damage surfaces as whatever the zip, XML or record layer raises
        raise UnreadableFileError(
            "the workbook is damaged, or truncated by a copy that did not finish.",
            f"Copy it again. Or: {_SAVE_AGAIN}",
        ) from None
    suffix = Path(file).suffix.lower()
    if suffix in _WORKBOOKS and (suffix != ".xls" or content.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"<")):
        raise UnreadableFileError("this is not a workbook, though it is named like one.", _SAVE_AGAIN)
    return read_delimited(file, content)


def _read_package(file: str, package: Package) -> list[Sheet]:
    if "META-INF/manifest.xml" in package:
        if b"encryption-data" in package.read("META-INF/manifest.xml"):
            raise EncryptedError
        return read_ods(file, package)
    main = next(part for kind, part in package.relationships("").values() if kind == "officeDocument")
    return (read_xlsb if main.endswith(".bin") else read_xlsx)(file, package, main)


def _cannot_open(name: str, error: OSError) -> Problem:
    return Problem(
        name, f"it cannot be opened ({error.strerror}).", "Close it in other programs, and check your access."
    )
