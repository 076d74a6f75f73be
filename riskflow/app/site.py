"""The Flask application: its pages, what they share, and the message for each kind of failure."""

from typing import Any

import jinja2
from flask import Flask, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from riskflow import notation
from riskflow.app import answers, checks, operations, reading, reports, sifs, studies
from riskflow.app.guards import guard
from riskflow.app.replies import cell_link, place_name
from riskflow.app.server import MOST_UPLOAD_BYTES
from riskflow.app.workspace import Workspace
from riskflow.errors import MachineError, StudyError
from riskflow.report.figures.blocks import block_diagram
from riskflow.report.figures.charts import sawtooth
from riskflow.report.figures.history import pfd_history
from riskflow.report.html.sif_page import SifPage
from riskflow.report.html.templating import TEMPLATES
from riskflow.sheets.cells import column_letters
from riskflow.sheets.folder import INPUT_SUFFIXES
from riskflow.tables.general import ANSWERS_FILE
from riskflow.version import __version__
from riskflow.workflows.study_files import NAMED

_MOST_FILES = 1000  # of one upload
_WORDS = {
    400: "riskflow could not understand that request. Load the page again.",
    404: "There is no such page. The study, the SIF or the file may have been renamed or removed.",
    413: f"That is too much at once. The limits are {MOST_UPLOAD_BYTES >> 20} MB and {_MOST_FILES:,} files.",
    500: "riskflow failed, and its window has the details. Your workbooks are as they were. Try again.",
}


def create_app(workspace: Workspace, port: int, token: str) -> Flask:
    """The app over a workspace. Its templates have a loader of their own, which no house style reaches."""
    folder = TEMPLATES / "app"
    app = Flask(__name__, template_folder=folder, static_folder=folder / "static")
    app.config.update(MAX_CONTENT_LENGTH=MOST_UPLOAD_BYTES, MAX_FORM_PARTS=_MOST_FILES)
    app.extensions["workspace"] = workspace
    _set_up_templates(app, workspace)
    guard(app, port, token)
    for module in (studies, reading, answers, sifs, operations, reports, checks):
        app.register_blueprint(module.pages)
    for kind in (StudyError, MachineError, HTTPException):
        app.register_error_handler(kind, _failure)

    @app.before_request
    def note_version() -> None:
        request.environ["riskflow.version"] = workspace.version  # before the page reads anything

    @app.get("/state")
    def state() -> dict[str, Any]:
        if entry := workspace.entries.get(request.args.get("study", "")):
            workspace.assess_if_settled(entry)
        stages = {name: task.stage for name, task in workspace.tasks().items()}
        progress = {name: {"text": str(x), "done": x.done, "total": x.total} for name, x in stages.items()}
        return {"version": workspace.version, "progress": progress}

    return app


def _set_up_templates(app: Flask, workspace: Workspace) -> None:
    app.jinja_options = {
        "undefined": jinja2.StrictUndefined,
        "finalize": lambda value: "" if value is None else value,
        "trim_blocks": True,
    }
    app.jinja_env.filters.pop("safe")  # users' text stays text
    app.jinja_env.filters.update(
        {
            name: getattr(notation, name)
            for name in (
                "plain",
                "scientific",
                "listing",
                "money",
                "percent",
                "spare",
                "span",
                "ratio",
                "allowance",
            )
        },
        counted=notation.count,
        letters=column_letters,
        place=place_name,
    )
    app.jinja_env.globals.update(
        workspace=workspace,
        release=__version__,
        cell_link=cell_link,
        block_diagram=block_diagram,
        sawtooth=sawtooth,
        pfd_history=pfd_history,
        page_of=SifPage,
        YEAR=notation.YEAR,
        SUFFIXES=sorted(INPUT_SUFFIXES),
        NAMED=NAMED,
        ANSWERS_FILE=ANSWERS_FILE,
        MOST_BYTES=MOST_UPLOAD_BYTES,
        TOO_MUCH=_WORDS[413],
    )


def _failure(error: Exception) -> ResponseReturnValue:
    if isinstance(error, StudyError):
        status, lines = 400, [f"{place_name(x.source)}: {x.message} {x.remedy}" for x in error.problems]
    elif isinstance(error, HTTPException):
        status = error.code or 500
        lines = [_WORDS.get(status, _WORDS[400])]
    else:
        status, lines = 503, [str(error)]
    if request.method == "POST":
        return {"problems": lines}, status
    return render_template("failure.html", lines=lines, status=status), status
