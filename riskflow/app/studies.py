"""The list of studies, and a study's overview, findings and files."""

import sys
import threading
import webbrowser
from datetime import datetime

from flask import Blueprint, abort, render_template, request, url_for
from flask.typing import ResponseReturnValue

from riskflow.app.entry import Entry
from riskflow.app.replies import Reply, done, matches, paged, study, workspace
from riskflow.errors import MachineError
from riskflow.notation import count, listing
from riskflow.results.sifs import URGENCY
from riskflow.sheets.folder import why_not_read
from riskflow.workflows import study_files

pages = Blueprint("studies", __name__)
# Those of `studies/` that the app offers, each with its title and what it shows.
EXAMPLES = {
    "fired-heater": (
        "Fired heater",
        "A whole job: risk criteria, HAZOP, LOPA, five SIFs and five years of site records.",
    ),
    "skikda-v62": (
        "Refinery reflux drum",
        "A published case. Its interlock misses SIL 3, and needs an upgrade.",
    ),
    "hipps": ("HIPPS", "Partial stroke tests, diverse votes and a high demand trip. Both SIFs pass."),
}


@pages.get("/")
def home() -> str:
    """The first screen."""
    entries = [entry for entry in workspace().entries.values() if matches(entry.name)]
    has_loose = any(entry.path.is_file() for entry in workspace().entries.values())
    return render_template("home.html", entries=paged(entries), examples=EXAMPLES, has_loose=has_loose)


def _uploads() -> dict[str, bytes]:
    files = request.files.getlist("files")
    named = {file.filename: file.read() for file in files if file.filename}
    if len(named) < len(files):
        raise MachineError("Two of the files have the same name. Rename one.")
    return named


def _left_out(given: int, taken: list[str]) -> str:
    others = given + request.form.get("others", 0, int) - len(taken)
    return f" Left out {count(others, 'file that is', 'files that are')} no input." if others else ""


def _opened(entry: Entry | None) -> str | None:
    return url_for(".overview", name=entry.name) if entry else None


@pages.post("/studies")
def create() -> Reply:
    """Make a new study of the files that were dropped, or of an example, or of the starter workbook."""
    space = workspace()
    if not space.is_collection:
        abort(400)
    with space.lock:
        if (example := request.form.get("example")) is None:
            files = _uploads()
            folder, taken = study_files.new_study(space.root, files)
            notice = f"Copied {count(len(taken), 'file')} into {folder}.{_left_out(len(files), taken)}"
        elif example == "starter":
            from riskflow.workflows.starter import write_starter

            folder = write_starter(study_files.new_folder(space.root, "New study")).parent
            notice = "Open study.xlsx under Files, and replace its example with your own study."
        else:
            folder = study_files.copy_example(space.root, example if example in EXAMPLES else abort(404))
            notice = "This is your own copy of the example, so you can change it freely."
        entry = space.refresh(folder)
    return done(notice, _opened(entry))


@pages.post("/regroup")
def regroup() -> Reply:
    """Take the folder for one study, or for a folder of studies."""
    workspace().regroup(is_collection=request.form["holds"] == "studies")
    return done()


@pages.post("/quit")
def quit_app() -> Reply:
    """End the app, once this reply has left."""
    threading.Timer(0.3, workspace().quit.set).start()
    return {"closed": True}


@pages.post("/cancel")
def cancel() -> Reply:
    """Stop a task."""
    key = request.form["task"]
    kind, _, name = key.partition("/")
    if kind == "writing":
        study(name).cancel_writing()
    elif task := workspace().tasks().get(key):
        task.cancel()
    return done()


@pages.get("/study/<name>/")
def overview(name: str) -> str:
    """A study's verdicts and open questions."""
    entry = study(name)
    assessed, verdict = entry.assessed, request.args.get("verdict")
    verdicts = {x: assessed.verdicts_of(x) for x in assessed.sifs} if assessed else {}
    sifs = [
        sif
        for sif in (assessed.sifs.values() if assessed else ())
        if verdict in (None, "", *verdicts[sif.id]) and matches(sif.id, sif.description, sif.unit, *sif.tags)
    ]
    sifs.sort(key=lambda sif: sorted(map(URGENCY.index, verdicts[sif.id])))
    return render_template("overview.html", entry=entry, assessed=assessed, sifs=paged(sifs))


@pages.post("/study/<name>/assess")
def assess_again(name: str) -> Reply:
    """Read and assess a study again."""
    entry = study(name)
    with workspace().lock:
        entry.outdate(entry.files)
        workspace().refresh(entry.path)
    return done()


@pages.get("/study/<name>/findings")
def findings(name: str) -> str:
    """Every case of a study's findings."""
    entry = study(name)
    assessed, level = entry.assessed, request.args.get("level")
    cases = [
        (finding, case)
        for finding in (assessed.findings if assessed else ())
        for case in finding.cases
        if level in (None, "", finding.level) and matches(finding.code, case.subject, case.message)
    ]
    return render_template("findings.html", entry=entry, assessed=assessed, cases=paged(cases))


@pages.get("/study/<name>/files")
def files(name: str) -> str:
    """A study's files."""
    entry = study(name)
    stats = {path: (size, datetime.fromtimestamp(time / 1e9)) for path, size, time, _ in entry.files.stats}
    rows = {name: stats[path] for name, path in entry.file_names.items() if path in stats}
    return render_template("files.html", entry=entry, rows=rows, aside=f"{study_files.SET_ASIDE}/")


@pages.post("/study/<name>/files")
def add_files(name: str) -> ResponseReturnValue:
    """Add the files that were dropped to a study. One of the same name is replaced only once that is asked for."""
    entry, uploads = study(name), study_files.without_top_folder(_uploads())[1]
    with workspace().lock:
        try:
            taken = study_files.add_files(entry.path, uploads, replace=request.form.get("replace") == "yes")
        except study_files.AlreadyThereError as error:
            return {
                "confirm": f'{error} If you replace it, the earlier one is kept in "{study_files.SET_ASIDE}".'
            }, 409
        workspace().refresh(entry.path)
    return done(f"Added {listing(taken, most=4)}.{_left_out(len(uploads), taken)}")


@pages.post("/study/<name>/set-aside")
def set_aside(name: str) -> Reply:
    """Move a file to where it is not read."""
    entry, file = study(name), request.form["file"]
    if file not in entry.file_names:
        abort(404)
    study_files.set_aside(entry.path, file)
    workspace().refresh(entry.path)
    return done(f'Moved {file} into the subfolder "{study_files.SET_ASIDE}", which is not read.')


@pages.post("/study/<name>/give-folder")
def give_folder(name: str) -> Reply:
    """Move a study of one file into a folder of its own."""
    path = study(name).path
    with workspace().lock:
        entry = workspace().refresh(study_files.give_folder(path) if path.is_file() else path)
    return done("The study now has a folder of its own.", _opened(entry))


@pages.post("/study/<name>/open")
def open_file(name: str) -> Reply:
    """Open one of a study's spreadsheets in its own program or, with none named, the study's folder."""
    entry = study(name)
    if (file := request.form.get("file")) is None:
        path = entry.path if entry.path.is_dir() else entry.path.parent
    else:
        path = entry.file_names.get(file) or abort(404)
        if why_not_read(path) or not workspace().holds(path):
            abort(404)
    # It asks the system to open the file, as a double click does. Windows takes a plain path more surely.
    if not webbrowser.open(str(path) if sys.platform == "win32" else path.as_uri()):
        raise MachineError(f"No program could be started to open it. It is at {path}")
    return done(f"Opening {path.name}." + (" Save it, and this page will follow." if file else ""))
