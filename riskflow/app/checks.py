"""The pages that verify a report, and compare two."""

import re
import secrets
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from flask import Blueprint, Response, abort, render_template, request, url_for
from werkzeug.datastructures import FileStorage

from riskflow.app.evidence import compare_two, verify_report
from riskflow.app.output_list import PDF
from riskflow.app.replies import Reply, done, paged, study, workspace
from riskflow.app.reports import file_reply, outputs_of
from riskflow.app.workspace import Check
from riskflow.errors import MachineError, study_error

pages = Blueprint("checks", __name__)


@pages.get("/verify")
def start() -> str:
    """The places to drop reports."""
    return render_template("verify.html")


def _begin(names: tuple[str, ...], again: str, function: Callable[..., Iterator[Any]], *paths: Path) -> Reply:
    key, kind = secrets.token_hex(8), "verify" if function is verify_report else "compare"
    with workspace().lock:
        workspace().checks[key] = Check(kind, names, workspace().start(function, *paths), again)
    return done(go=url_for(".result", key=key))


def _saved(file: FileStorage, folder: Path) -> Path:
    name = file.filename or ""
    if not name.lower().endswith(".pdf"):
        raise study_error(name, "this is not a PDF.", "Choose a report.pdf that riskflow wrote.")
    stem = re.sub(r"[^\w ()-]", "_", name[:-4])[-60:].strip()
    path = folder / f"{stem or 'report'}.pdf"
    try:
        folder.mkdir(exist_ok=True)
        file.save(path)
    except OSError as error:
        raise MachineError(
            f"Cannot keep a copy of {name} ({error.strerror}). Make room on the disk."
        ) from None
    return path


@pages.post("/verify")
def dropped() -> Reply:
    """Verify one PDF, or compare two, of which the earlier comes first."""
    files, folder = request.files.getlist("files"), workspace().scratch_folder()
    names, again = tuple(file.filename or "" for file in files), url_for(".start")
    if len(files) == 1:
        return _begin(names, again, verify_report, folder, _saved(files[0], folder))
    if len(files) != 2:
        raise MachineError("Give one PDF to verify it, or two to compare them.")
    old, new = _saved(files[0], folder / "Earlier"), _saved(files[1], folder / "Later")
    return _begin(names, again, compare_two, folder, old, new)


@pages.post("/study/<name>/check")
def own_report(name: str) -> Reply:
    """Verify one of a study's reports, or compare it with the study as it is now."""
    entry, file, root = study(name), request.form["file"], workspace().root
    path = outputs_of(entry).get(file)
    if path is None or path.name != PDF:
        abort(404)
    workspace().refresh(entry.path)
    if entry.refusal:
        raise entry.refusal
    again, title = url_for("reports.listed", name=name), f"{file} of {name}"
    if request.form.get("do") == "compare":
        return _begin((title, "the study as it is now"), again, compare_two, root, path, entry.path)
    return _begin((title,), again, verify_report, root, path)


@pages.get("/verify/<key>")
def result(key: str) -> str:
    """The progress or the outcome of a verification or a comparison."""
    check = workspace().checks.get(key) or abort(404)
    found = check.task.value
    lists = {"edits": paged(found.edits), "moves": found.moves} if found and check.kind == "compare" else {}
    return render_template("check.html", key=key, check=check, found=found, **lists)


@pages.get("/verify/<key>/changes.pdf")
def comparison_pdf(key: str) -> Response:
    """A comparison as a PDF."""
    check = workspace().checks.get(key) or abort(404)
    return file_reply(getattr(check.task.value, "pdf", None) or abort(404), "changes.pdf")
