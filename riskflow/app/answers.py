"""Giving, listing, undoing and reusing answers."""

import io
from collections.abc import Iterable

from flask import Blueprint, Response, abort, render_template, request, send_file

from riskflow.app.entry import Entry
from riskflow.app.replies import Reply, done, locate, sheet_name, study, workspace
from riskflow.errors import Choice, MachineError, StudyError
from riskflow.notation import count
from riskflow.tables import CHANGES, COLUMNS
from riskflow.tables.general import ANSWERS_FILE
from riskflow.workflows.answers import ANSWERED_IN, Answer, Answers, editing, read_answers, reusable
from riskflow.workflows.meanings import column_answer, sheet_answer

pages = Blueprint("answers", __name__)


@pages.app_template_filter()
def choice_id(choice: Choice) -> str:
    """The ID of the answer that a choice gives."""
    return _answer_of(choice).id


def _answer_of(choice: Choice) -> Answer:
    return Answer(choice.table or "", (choice.row,))


def keep(entry: Entry, answers: Iterable[Answer]) -> None:
    """Save answers in a study's own workbook, and have the study assessed again."""
    with workspace().lock:
        with editing(entry.path) as own:
            for answer in answers:
                own.add(answer)
        workspace().refresh(entry.path)


@pages.post("/study/<name>/answers")
def give(name: str) -> Reply:
    """Save the answer to a question, or what the user says that a sheet or a column is."""
    entry, form = study(name), request.form
    if "choice" in form:
        offered = (_answer_of(x) for question in entry.questions for x in question.choices if x.table)
        if (answer := next((x for x in offered if x.id == form["choice"]), None)) is None:
            raise MachineError("That question is no longer open. It may have been answered in another tab.")
    elif "header" in form:
        table, _, column = form["meaning"].partition("/")
        answer = column_answer(form["header"], table, column, form.get("unit", ""))
    else:
        sheet = (locate(entry, form["sheet"]) or abort(404))[0]
        answer = sheet_answer(sheet_name(sheet), form["kind"])
    keep(entry, [answer])
    return done('Saved. You can undo it under "Answers and changes".')


def _own(entry: Entry) -> Answers:
    return read_answers(entry.path) if workspace().holds(entry.path / ANSWERS_FILE) else Answers()


def _offers(entry: Entry, own: Answers) -> dict[str, list[Answer]]:
    """The answers that each of the other studies could give this one."""
    sheets = entry.snapshot.reading.sheets if entry.snapshot else ()
    names = {name for x in sheets for name in (x.file, x.sheet, sheet_name(x))}
    others = (x for x in workspace().entries.values() if x is not entry)
    within = (x for x in others if workspace().holds(x.path / ANSWERS_FILE))
    return {x.name: found for x in within if (found := reusable(x.path, own, names))}


@pages.get("/study/<name>/answers")
def listed(name: str) -> str:
    """A study's answers and kept what-ifs, and those of other studies that it could reuse."""
    entry = study(name)
    try:
        own, error = _own(entry), None
    except StudyError as found:
        own, error = Answers(), found
    return render_template(
        "answers.html",
        entry=entry,
        own=own,
        error=error,
        answers=[x for table in ANSWERED_IN.values() for x in own.of(table)],
        changes=own.of(CHANGES),
        offers=_offers(entry, own),
    )


@pages.post("/study/<name>/answers/undo")
def undo(name: str) -> Reply:
    """Take out an answer or a kept what-if."""
    entry = study(name)
    with workspace().lock:
        with editing(entry.path) as own:
            own.undo(request.form["answer"])
        workspace().refresh(entry.path)
    return done("Undone.")


@pages.post("/study/<name>/answers/reuse")
def reuse(name: str) -> Reply:
    """Copy the ticked answers of another study."""
    entry = study(name)
    offered = _offers(entry, _own(entry)).get(request.form["source"], ())
    if not (chosen := [x for x in offered if x.id in request.form.getlist("answer")]):
        raise MachineError("Tick the answers to reuse.")
    keep(entry, chosen)
    return done(f"Reused {count(len(chosen), 'answer')}.")


@pages.get("/study/<name>/answers/columns")
def for_reuse(name: str) -> Response:
    """A workbook of the answers about columns alone, to put with another study's files."""
    content = Answers(_own(study(name)).of(COLUMNS) or abort(404)).workbook()
    return send_file(io.BytesIO(content), as_attachment=True, download_name=ANSWERS_FILE)
