"""A SIF as it is operated, and the what-if for one bypass or one late test, which is held in the address."""

from flask import Blueprint, Response, abort, render_template, request, url_for

from riskflow.app.replies import Reply, chosen_sif, done, study, workspace
from riskflow.app.reports import file_reply
from riskflow.errors import MachineError, StudyError, study_error
from riskflow.results.operations import SIGNIFICANT
from riskflow.results.what_if import Kind
from riskflow.workflows.temporary_change import Proposal, hours_of, try_proposal

pages = Blueprint("operations", __name__)
_KINDS: dict[str, Kind] = {"bypass": "bypass", "defer": "defer"}
_SHOWN_APART = ("as operated", "missing records", "overdue test")  # origins of actions


@pages.get("/study/<name>/operated")
def as_operated(name: str) -> str:
    """A SIF's verdict on the site records, what was assumed and observed, and what to do about it."""
    entry = study(name)
    if (assessed := entry.assessed) is None:
        return render_template("operated.html", entry=entry, sif=None)
    sif, records = chosen_sif(assessed), assessed.operations
    return render_template(
        "operated.html",
        entry=entry,
        sif=sif,
        own=assessed.operated.get(sif.id),
        records=records,
        devices=[x for x in (records.devices if records else ()) if sif.id in x.sifs],
        overdue=[x for x in (records.overdue if records else ()) if sif.id in x.sifs],
        advice=[x for x in assessed.advice_for(sif.id) if x.origin not in _SHOWN_APART],
        significant=SIGNIFICANT,
    )


def _proposal() -> Proposal:
    """The bypass or late test in a form or an address. Raises StudyError if it lacks a tag or a time."""
    kind = _KINDS.get(request.values.get("kind", "")) or abort(400)
    if not (tags := tuple(request.values.getlist("tag"))):
        raise study_error("Tags", "none is ticked.", "Tick a tag, or the whole SIF.")
    return Proposal(kind, tags, hours_of(request.values.get("time", ""), "Time"))


@pages.get("/study/<name>/temporary")
def temporary(name: str) -> str:
    """The form for a bypass or a late test, and the effect of the one in the address."""
    entry = study(name)
    if (assessed := entry.assessed) is None:
        return render_template("temporary.html", entry=entry, sif=None)
    proposal = error = None
    try:
        proposal = _proposal() if "kind" in request.args else None
    except StudyError as fault:
        error = fault
    task = entry.temporary.get(proposal) if proposal else None
    return render_template(
        "temporary.html",
        entry=entry,
        sif=chosen_sif(assessed),
        proposal=proposal,
        task=task,
        outcome=task.value if task else None,
        error=task.error if task else error,
    )


@pages.post("/study/<name>/temporary")
def assess_temporary(name: str) -> Reply:
    """Start the assessment of a bypass or a late test."""
    entry, proposal, space = study(name), _proposal(), workspace()
    with space.lock:
        space.refresh(entry.path)
        if entry.current is None:
            raise MachineError("The study's files have changed. Wait until it has been assessed again.")
        sif = chosen_sif(entry.current)
        if earlier := entry.temporary.get(proposal):
            earlier.cancel()
        entry.temporary[proposal] = space.start(try_proposal, entry.path, proposal)
    kind, tags, time = proposal.kind, list(proposal.tags), request.form["time"]
    return done(go=url_for(".temporary", name=name, id=sif.id, kind=kind, tag=tags, time=time))


@pages.get("/study/<name>/temporary/form")
def form(name: str) -> Response:
    """The one-page form of a bypass or a late test that has been assessed on the study as it is now."""
    proposal = _proposal()
    task = study(name).temporary.get(proposal)
    if not (task and task.value and task.value.pdf):
        raise MachineError("This form is not ready, or the study has changed. Go back, and assess it again.")
    return file_reply(task.value.pdf, "bypass.pdf" if proposal.kind == "bypass" else "late-test.pdf")
