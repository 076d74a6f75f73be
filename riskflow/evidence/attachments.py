"""The files attached to a report's PDF.

The PDF may come from anyone, so nothing in it is trusted, run or written as it is.
"""

import json
import re
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pikepdf

from riskflow.errors import study_error
from riskflow.report.atomic_write import write_study
from riskflow.report.manifest import MANIFEST, RESULTS
from riskflow.report.options import ReportOptions
from riskflow.report.pdf.page_hashes import MOST_BYTES, stream_data
from riskflow.results import REPORT_FORMAT
from riskflow.sheets.folder import DEEPEST
from riskflow.sheets.house_style import FOLDER

DAMAGE = (pikepdf.PdfError, zlib.error, ValueError, TypeError, KeyError, AttributeError, RuntimeError)
_MOST_FILES = 2000
_UNSAFE = re.compile(r"(?i)[\\:\x00-\x1f]|^\.*$|^\.|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)")
_SHAPE = {"digest": str, "results": str, "software": dict, "inputs": dict, "templates": dict, "pages": list}


@dataclass(frozen=True)
class Attachments:
    """An opened report.pdf and what it carries: manifest, results, input files and house style."""

    pdf: pikepdf.Pdf
    manifest: dict[str, Any]
    options: ReportOptions
    attached: bytes | None  # its results.json
    inputs: dict[str, bytes]
    style: dict[str, bytes]
    doubles: list[str]  # names that stand for two different files

    @property
    def results(self) -> dict[str, Any] | None:
        """The attached results.json, parsed. None if it is missing or damaged."""
        return parse_results(self.attached or b"")

    @property
    def set_aside(self) -> dict[str, str]:
        """The study's subfolders and their files that it lists and does not carry, with the reasons."""
        listed = self.manifest.get("set_aside")
        return {name: str(reason) for name, reason in listed.items()} if isinstance(listed, dict) else {}


def parse_results(content: bytes) -> dict[str, Any] | None:
    """The content of a results.json. None unless it is a JSON object with a "study" object in it."""
    try:
        found = json.loads(content)
    except (ValueError, RecursionError):
        return None
    return found if isinstance(found, dict) and isinstance(found.get("study"), dict) else None


def open_report(path: Path) -> Attachments:
    """The attachments of a report.pdf. Raises StudyError if it is unreadable or has no sound manifest."""
    try:
        pdf = pikepdf.open(path)
        files, doubles = _attachments(pdf)
    except OSError as error:
        raise study_error(path, f"it cannot be opened ({error.strerror}).", "Check its name.") from None
    except pikepdf.PasswordError:
        raise study_error(
            path, "it is protected by a password.", "Ask for the file as riskflow wrote it."
        ) from None
    except DAMAGE as error:
        reason = str(error) if "unpacks" in str(error) else "it is not a PDF, or is damaged"
        raise study_error(path, f"{reason}.", "Ask for the report.pdf as riskflow wrote it.") from None
    if MANIFEST not in files:
        raise study_error(
            path,
            "it has no riskflow manifest, so nothing in it can be checked.",
            "Ask for the report.pdf as riskflow wrote it. No other PDF has one, nor a printed or merged copy.",
        )
    manifest, options = _manifest(files.pop(MANIFEST), path)
    attached = files.pop(RESULTS, None)
    style = {
        name.partition("/")[2]: files.pop(name) for name in sorted(files) if name.startswith(f"{FOLDER}/")
    }
    return Attachments(pdf, manifest, options, attached, dict(sorted(files.items())), style, doubles)


def _attachments(pdf: pikepdf.Pdf) -> tuple[dict[str, bytes], list[str]]:
    files: dict[str, bytes] = {}
    doubles, room, seen = [], MOST_BYTES, set()
    for specification in _specifications(pdf):
        name = str(specification.get("/UF") or specification["/F"])
        for stream in specification["/EF"].as_dict().values():
            if (name, stream.objgen) not in seen:
                seen.add((name, stream.objgen))
                content = stream_data(stream, room)
                room -= len(content)
                if files.setdefault(name, content) != content:
                    doubles.append(name)
    return files, doubles


def _specifications(pdf: pikepdf.Pdf) -> Iterator[Any]:
    """The file specification of every attachment in the PDF.

    The name tree is walked directly, since a lookup by name would hide a second file of that name.
    """
    nodes: list[Any] = [
        pdf.Root.get("/Names", pikepdf.Dictionary()).get("/EmbeddedFiles", pikepdf.Dictionary())
    ]
    for number, node in enumerate(nodes):
        found = list(node.get("/Names", []))[1::2]
        if number + len(found) > _MOST_FILES:
            raise ValueError(f"it unpacks to more than {_MOST_FILES:,} files")
        nodes += node.get("/Kids", [])
        yield from found


def _manifest(content: bytes, path: Path) -> tuple[dict[str, Any], ReportOptions]:
    try:
        manifest = json.loads(content)
        if manifest["format"] > REPORT_FORMAT:
            message = f"it is from a later riskflow, {manifest['software']['riskflow']}."
            raise study_error(path, message, "Install that version, or a later one.")
        given = manifest["edition"]
        options = ReportOptions(
            bool(given["has_inputs"]),
            tuple(map(str, given["sifs"])),
            tuple(map(str, given["units"])),
            bool(given["is_full"]),
        )
        if (
            all(isinstance(manifest[key], kind) for key, kind in _SHAPE.items())
            and manifest["software"]["riskflow"]
        ):
            return manifest, options
    except DAMAGE:
        pass
    raise study_error(path, "its manifest is damaged.", "Ask for the report.pdf as riskflow wrote it.")


def is_plain_name(name: str, depth: int = 1) -> bool:
    """Whether a relative file name of at most `depth` parts stays within its folder, on any system."""
    parts = name.split("/")
    return len(parts) <= depth and not any(_UNSAFE.search(part) for part in parts)


def extract_inputs(inputs: Mapping[str, bytes], style: Mapping[str, bytes], folder: Path) -> None:
    """Write a report's inputs and house style to a new folder. Raises StudyError for an unsafe file name."""
    odd = [x for x in inputs if not is_plain_name(x, DEEPEST + 1)] + [
        x for x in style if not is_plain_name(x, 2)
    ]
    if odd:
        raise study_error(
            folder, f"the report has a file named {odd[0]!r}, which is not safe to write.", "Do not trust it."
        )
    write_study(folder, inputs, style)
