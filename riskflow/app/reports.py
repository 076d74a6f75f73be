"""Making a study's outputs, and opening them."""

import io
from pathlib import Path

from flask import Blueprint, Response, abort, render_template, request, send_file

from riskflow.app.entry import Entry
from riskflow.app.output_list import describe, output_files
from riskflow.app.replies import Reply, done, study, workspace
from riskflow.errors import MachineError, study_error
from riskflow.report.options import ReportOptions, WordOptions
from riskflow.workflows.folders import default_output_folder
from riskflow.workflows.run import extract_folder
from riskflow.workflows.snapshot import make_outputs

pages = Blueprint("reports", __name__)
TITLES = {
    "report.pdf": "The report to sign",
    "report.html": "The report as a web page",
    "report.docx": "An editable copy for Word",
    "results.xlsx": "Every result, for Excel",
    "results.json": "Every result, for other programs",
    "srs.pdf": "Safety requirements specification",
    "proof-tests.xlsx": "Proof test schedule",
    "proof-test-sheets.xlsx": "Proof test sheets",
    "cause-and-effect.xlsx": "Cause and effect matrix",
    "actions.xlsx": "Action register",
}
# The types are named here, since Windows takes them from its registry. Anything else is downloaded.
_SHOWN = {
    ".pdf": ("application/pdf", "frame-ancestors 'none'"),  # a stricter policy stops the browser's viewer
    # A house style writes this page, so it gets an origin of its own, from which it cannot reach the app.
    ".html": (
        "text/html",
        "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:; "
        "frame-ancestors 'none'",
    ),
}


def outputs_of(entry: Entry) -> dict[str, Path]:
    """A study's outputs that may be served, by name."""
    files = output_files(default_output_folder(entry.path))
    return {name: path for name, path in files.items() if workspace().holds(path)}


def file_reply(content: bytes, name: str) -> Response:
    """A file to show in the browser if it is a PDF or a web page, and otherwise to download."""
    kind, policy = _SHOWN.get(Path(name).suffix, ("application/octet-stream", None))
    response = send_file(io.BytesIO(content), kind, as_attachment=not policy, download_name=name)
    if policy:
        response.headers["Content-Security-Policy"] = policy
    return response


@pages.get("/study/<name>/reports")
def listed(name: str) -> str:
    """The form that makes the outputs, and those that there are."""
    entry = study(name)
    sifs = entry.assessed.sifs if entry.assessed else {}
    return render_template(
        "reports.html",
        entry=entry,
        outputs=describe(outputs_of(entry), entry.current),
        titles=TITLES,
        folder=default_output_folder(entry.path),
        sifs=list(sifs),
        units=sorted({sif.unit for sif in sifs.values() if sif.unit}),
    )


@pages.post("/study/<name>/reports")
def make(name: str) -> Reply:
    """Start what `riskflow run` does, with the options of the form."""
    entry, form, space = study(name), request.form, workspace()
    kind, _, subject = form.get("scope", "").partition("/")
    sifs, units = ((subject,) if kind == wanted else () for wanted in ("sif", "unit"))
    options = ReportOptions("no_inputs" not in form, sifs, units, "full" in form)
    folder = extract_folder(default_output_folder(entry.path), options)
    with space.lock:
        space.refresh(entry.path)
        if entry.refusal:
            raise entry.refusal
        if not space.holds(folder):
            raise study_error(
                folder, "this is a link to a place outside the app's folder.", "Delete the link."
            )
        if entry.writing and entry.writing.is_running:
            raise MachineError("This study's report is already being made.")
        word = WordOptions() if "docx" in form else None
        wanted = None if kind == "results" else options
        entry.written_to = folder
        entry.writing = space.start(
            make_outputs, entry.path, folder, space.templates, wanted, wanted and word
        )
    return done()


@pages.get("/study/<name>/out/<path:file>")
def output(name: str, file: str) -> Response:
    """One output. It is read whole, since Windows cannot replace a file that is still being sent."""
    path = outputs_of(study(name)).get(file) or abort(404)
    try:
        return file_reply(path.read_bytes(), path.name)
    except OSError as error:
        raise MachineError(f"Cannot open {path} ({error.strerror}). Close it in other programs.") from None
