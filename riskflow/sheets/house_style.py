"""A house style's files: a logo, templates, style sheets and fonts, and a template for the Word copy."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from riskflow.errors import study_error
from riskflow.sheets.limits import MOST_FILE_BYTES

FOLDER = "templates"
LOGOS = ("logo.svg", "logo.png", "logo.jpg", "logo.jpeg")
_SUFFIXES = {".html", ".css", ".svg", ".ttf", ".otf"}
_WORD = {".docx", ".dotx", ".docm", ".dotm"}  # those with macros are found, so that they can be refused
_OLD_WORD = {".doc", ".dot"}
_MOST_FILES = 200


def study_style(study: Path) -> dict[str, bytes]:
    """A study's house style files, by name: its templates folder, and a logo among its workbooks."""
    if not study.is_dir():
        return {}
    logos = [entry for entry in sorted(study.iterdir()) if entry.name.lower() in LOGOS]
    folder = _own_folder(study)
    return overlaid(read_style(folder) if folder else {}, _read(study, logos))


def study_word_templates(study: Path) -> tuple[str, ...]:
    """The paths of the Word templates in a study's own templates folder."""
    folder = _own_folder(study)
    return word_templates(folder) if folder else ()


def word_templates(folder: Path) -> tuple[str, ...]:
    """The paths of the Word templates in a templates folder, without Word's lock files.

    They take no part in the PDF, so they are no files of the style, and are opened only for a Word copy.
    """
    paths = [x for x in sorted(folder.absolute().glob("*")) if not x.name.startswith(("~$", "."))]
    found = [x for x in paths if x.suffix.lower() in _WORD]
    return tuple(map(str, found or (x for x in paths if x.suffix.lower() in _OLD_WORD)))


def read_word_templates(paths: Iterable[str]) -> dict[str, bytes]:
    """Those of the Word templates that can be opened, by name, for a copy of the study."""
    files = {}
    for path in map(Path, paths):
        with suppress(OSError):
            if path.is_file() and path.stat().st_size <= MOST_FILE_BYTES:
                files[path.name] = path.read_bytes()
    return files


def _own_folder(study: Path) -> Path | None:
    return next((x for x in sorted(study.iterdir()) if x.name.lower() == FOLDER and x.is_dir()), None)


def read_style(folder: Path) -> dict[str, bytes]:
    """The house style files in a templates folder and its direct subfolders, by relative path."""
    if not folder.is_dir():
        raise study_error(folder, "there is no such folder of templates.", "Check the spelling.")
    paths = [
        path
        for pattern in ("*", "*/*")
        for path in folder.glob(pattern)
        if path.suffix.lower() in _SUFFIXES or path.name.lower() in LOGOS
        if not any(part.startswith(".") for part in path.relative_to(folder).parts)
    ]
    return _read(folder, paths)


def overlaid(under: dict[str, bytes], over: dict[str, bytes]) -> dict[str, bytes]:
    """Two house styles merged, with `over` winning. Its logo replaces the other's, in any format."""
    has_logo = any(name in over for name in LOGOS)
    kept = {name: content for name, content in under.items() if not (has_logo and name in LOGOS)}
    return dict(sorted((kept | over).items()))


def _read(folder: Path, paths: list[Path]) -> dict[str, bytes]:
    files = {}
    try:
        if len(paths) > _MOST_FILES or sum(path.stat().st_size for path in paths) > MOST_FILE_BYTES:
            message = f"a house style may have {_MOST_FILES} files and {MOST_FILE_BYTES >> 20} MB."
            raise study_error(folder, message, "Take out what the report does not use.")
        for path in filter(Path.is_file, paths):
            if not path.resolve().is_relative_to(folder.resolve()):  # it would be attached to the report
                raise study_error(path, "this is a link to a file elsewhere.", "Put a copy in its place.")
            name = path.relative_to(folder).as_posix()
            files[name.lower() if name.lower() in LOGOS else name] = path.read_bytes()
    except OSError as error:
        raise study_error(
            error.filename, f"it cannot be opened ({error.strerror}).", "Check your access."
        ) from None
    return dict(sorted(files.items()))
