"""The studies in an inbox, and whether each has finished arriving."""

import os
import zipfile
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from riskflow.report.html.portfolio import PORTFOLIO
from riskflow.report.superseded import SUPERSEDED
from riskflow.sheets.folder import spreadsheets_below, why_not_read
from riskflow.sheets.house_style import FOLDER, LOGOS
from riskflow.sheets.record import LIBRARY_ROWS

_ZIPPED = {".xlsx", ".xlsm", ".xltx", ".xlsb", ".ods", ".docx", ".dotx"}
_Stat = tuple[Path, int, int, int]  # a file, its size and its times


class StudyFiles(NamedTuple):
    """A study's files at one scan of the inbox. Two scans compare unequal if a size or a time changed."""

    study: Path
    stats: tuple[_Stat, ...]
    library: tuple[_Stat, ...] = ()  # apart from the rest, since it may lie anywhere
    missing_library: Path | None = None

    @property
    def paths(self) -> list[Path]:
        """The study's input files, then those of its house style, and its library."""
        return [stat[0] for stat in self.stats + self.library]

    def looks_unfinished(self) -> bool:
        """Whether a file seems to be still arriving: empty, unreadable, or an incomplete zip archive.

        A copy can stall, and Windows sets a file's full size before it fills it.
        """
        for path, size, _, _ in self.stats + self.library:
            try:
                with path.open("rb") as file:
                    start = file.read(2)
                    if not size or (
                        path.suffix.lower() in _ZIPPED
                        and start in (b"PK", b"\0\0")
                        and not zipfile.is_zipfile(file)
                    ):
                        return True
            except OSError:
                return True
        return not self.stats


def real_path(path: Path) -> Path:
    """The absolute path, with its links followed. Unlike `Path.resolve`, it accepts a link that loops."""
    return Path(os.path.realpath(path))


def names_of(studies: Sequence[Path]) -> list[str]:
    """A distinct output folder name for each study.

    Studies that would share one get their file extensions, and then a number.
    """
    wanted = [path.name if path.is_dir() else path.stem for path in studies]
    uses, taken, names = Counter(map(str.casefold, wanted)), {PORTFOLIO, SUPERSEDED}, []
    for path, name in zip(studies, wanted, strict=True):
        base = name = (path.name if uses[name.casefold()] > 1 else name).rstrip(". ") or "study"
        number = 1
        while name.casefold() in taken:
            name = f"{base} ({(number := number + 1)})"
        taken.add(name.casefold())
        names.append(name)
    return names


def scan_inbox(
    inbox: Path,
    out: Path,
    templates: Path | None,
    word_template: Path | None = None,
    library: Path | None = None,
) -> dict[str, StudyFiles]:
    """The studies in an inbox with their files and their libraries, by output folder name.

    Raises OSError if the inbox cannot be listed, which must not be taken for an empty one.
    """
    found = list_inbox(inbox, out, templates, word_template, library)
    return {name: with_library(files, _library_of(files, library)) for name, files in found.items()}


def list_inbox(
    inbox: Path,
    out: Path,
    templates: Path | None,
    word_template: Path | None = None,
    library: Path | None = None,
) -> dict[str, StudyFiles]:
    """As `scan_inbox`, without looking into any study for its library."""
    others = {x for own in map(real_path, (inbox, out)) for x in (own, *own.parents)}
    others |= {real_path(shared) for shared in (templates, library) if shared}
    studies = [x for x in sorted(inbox.iterdir()) if real_path(x) not in others and _is_study(x)]
    house = [path for shared in (templates, word_template) if shared for path in _under(shared)]
    found = {}
    for name, study in zip(names_of(studies), studies, strict=True):
        paths = _files(study)
        if paths:
            found[name] = StudyFiles(study, _marks([*paths, *house]))
    return found


def scan_study(study: Path) -> StudyFiles:
    """The files of one study, as `list_inbox` gives them."""
    return StudyFiles(study, _marks(_files(study)))


def with_library(files: StudyFiles, library: Path | None) -> StudyFiles:
    """A study's files with its library. One that is missing differs from one that is not yet known of."""
    stat = _mark(library) if library else None
    return files._replace(library=(stat,)) if stat else files._replace(missing_library=library)


@lru_cache(maxsize=4096)
def _library_of(files: StudyFiles, given: Path | None) -> Path | None:
    """The library that a study goes by. It is looked for again only when the study's files change."""
    from riskflow.reading.library.workbook import library_of

    try:
        return library_of(files.study, given)
    except Exception:  # whatever one study does, the others go on, and its own run will say what is wrong
        return given


def _is_study(path: Path) -> bool:
    return (
        not path.name.startswith((".", "~$", "_"))
        and path.name.lower() not in (FOLDER, SUPERSEDED)
        and (path.is_dir() or _is_read(path))
    )


def _is_read(path: Path) -> bool:
    try:
        return why_not_read(path) is None
    except OSError:
        return True


def _files(study: Path) -> list[Path]:
    """A study's input and house style files. Empty for a folder that holds no spreadsheet, or not yet."""
    try:
        entries = sorted(study.iterdir()) if study.is_dir() else [study]
    except OSError:
        return [study]
    inputs = [path for path in entries if _is_read(path) or path.name == LIBRARY_ROWS]
    style = [x for path in entries if path.name.lower() in (FOLDER, *LOGOS) for x in _under(path)]
    try:
        inputs += spreadsheets_below(study, 0) if study.is_dir() else ()
    except OSError:
        return [study]
    return list(dict.fromkeys(inputs)) + style if inputs else []


def _under(path: Path) -> list[Path]:
    return sorted(
        x
        for x in (path, *path.glob("*"), *path.glob("*/*"))
        if x.is_file() and not x.name.startswith((".", "~$"))
    )


def _marks(paths: Sequence[Path]) -> tuple[_Stat, ...]:
    return tuple(filter(None, map(_mark, paths)))


def _mark(path: Path) -> _Stat | None:
    try:
        status = path.stat()
    except (OSError, ValueError):  # as while Excel renames it
        return None
    return path, status.st_size, status.st_mtime_ns, status.st_ctime_ns
