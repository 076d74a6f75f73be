"""A SIF's page, and its what-if. A what-if is held in the page's address, so each tab has its own."""

from typing import Any

from flask import Blueprint, render_template, request, url_for
from werkzeug.datastructures import MultiDict

from riskflow.app.answers import keep
from riskflow.app.entry import Entry
from riskflow.app.replies import Reply, chosen_sif, done, study, workspace
from riskflow.errors import MachineError, StudyError
from riskflow.report.html.sif_page import Row, SifPage
from riskflow.results.sifs import SifResult
from riskflow.tables.design import CHANGEABLE
from riskflow.workflows import design_trial
from riskflow.workflows.answers import Answer
from riskflow.workflows.design_trial import Edits, Verdicts
from riskflow.workflows.snapshot import Assessed

pages = Blueprint("sifs", __name__)
LABELS = {
    "voting": "Voting",
    "device": "Devices",
    "beta": "Common cause β",
    "test_interval": "Proof test interval",
    "proof_test_coverage": "Proof test coverage",
    "partial_test_interval": "Partial test interval",
    "partial_test_coverage": "Partial test coverage",
}
_VOTINGS = ("1oo1", "1oo2", "1oo2D", "2oo2", "1oo3", "2oo3", "3oo3", "1oo4", "2oo4", "3oo4")


@pages.app_template_filter()
def field_label(field: str) -> str:
    """A field of the Changes table, in the report's words."""
    return LABELS.get(field, field)


def _edits(values: "MultiDict[str, str]") -> Edits:
    """The edits in a form or an address, where each is named "field:subsystem"."""
    named = ((*key.partition(":")[::2], text.strip()) for key, text in values.items())
    return {(subject, field): text for field, subject, text in named if field in CHANGEABLE and text}


def _address(entry: Entry, sif: str, edits: Edits) -> str:
    named: dict[str, Any] = {f"{field}:{subject}": text for (subject, field), text in edits.items()}
    return url_for(".what_if", name=entry.name, id=sif, **named)


@pages.get("/study/<name>/sif")
def verification(name: str) -> str:
    """A SIF's verdict, checklist, drawings and upgrades."""
    entry = study(name)
    if (assessed := entry.assessed) is None:
        return render_template("sif.html", entry=entry, sif=None)
    sif = chosen_sif(assessed)
    tries = [_address(entry, sif.id, design_trial.edits_of(upgrade)) for upgrade in sif.upgrades]
    return render_template("sif.html", entry=entry, sif=sif, tries=tries)


@pages.get("/study/<name>/what-if")
def what_if(name: str) -> str:
    """A SIF's figures with the edits in the address, beside today's."""
    entry = study(name)
    if (assessed := entry.assessed) is None:
        return render_template("what_if.html", entry=entry, sif=None)
    sif, edits = chosen_sif(assessed), _edits(request.args)
    parts = design_trial.parts_of(assessed.design, sif.id)
    changes = tried = error = None
    try:
        if (found := design_trial.changes_for(sif.id, parts, edits)).rows:
            changes, tried = found, design_trial.figures(assessed.design, sif, found)
    except StudyError as fault:
        error = fault
    trial = entry.trials.get(changes.id) if changes else None
    verdicts = trial.value if trial else None
    return render_template(
        "what_if.html",
        entry=entry,
        sif=sif,
        parts=parts,
        edits=edits,
        changes=changes,
        tried=tried,
        error=error,
        trial=trial,
        verdicts=verdicts,
        others=_moves(assessed, verdicts, sif.id) if verdicts else [],
        generic=design_trial.generic_devices(assessed.design, sif.id, changes) if parts else [],
        tries=[_address(entry, sif.id, design_trial.edits_of(upgrade)) for upgrade in sif.upgrades],
        labels=LABELS,
        votings=_VOTINGS,
        rows=_side_by_side(sif, verdicts.sif if verdicts else tried),
        most_events=design_trial.MOST_EVENTS,
    )


def _moves(assessed: Assessed, verdicts: Verdicts, name: str) -> list[tuple[str, str, str]]:
    """Each verdict of another SIF that a what-if changes: whose it is, what it is, and what it would be."""
    both = (("", assessed.sifs, verdicts.every), (" as operated", assessed.operated, verdicts.operated))
    return [
        (other + words, today[other].verdict, tried[other])
        for words, today, tried in both
        for other in today
        if other != name and tried[other] != today[other].verdict
    ]


def _side_by_side(today: SifResult, tried: SifResult | None) -> list[tuple[str, str, Row | None, Row | None]]:
    """Each requirement's name and target, with what is achieved today and what would be."""
    before, after = ({row.name: row for row in SifPage(x).rows} if x else {} for x in (today, tried))
    return [(name, row.target, before.get(name), after.get(name)) for name, row in (before | after).items()]


def _posted(entry: Entry) -> tuple[str, Answer]:
    """The SIF and the changes that a form gives, once it is sure that they are those that the page showed."""
    workspace().refresh(entry.path)
    if (assessed := entry.current) is None:
        raise MachineError("The study's files have changed. Wait until it has been assessed again.")
    sif = chosen_sif(assessed)
    parts = design_trial.parts_of(assessed.design, sif.id)
    changes = design_trial.changes_for(sif.id, parts, _edits(request.form))
    if not changes.rows or changes.id != request.form["changes"]:
        raise MachineError("The SIF has changed since these figures were shown. Look at them again.")
    design_trial.figures(assessed.design, sif, changes)  # raises for a design that cannot be
    return sif.id, changes


@pages.post("/study/<name>/what-if/verdict")
def judge(name: str) -> Reply:
    """Start the whole assessment with a what-if in place."""
    entry = study(name)
    with workspace().lock:
        sif, changes = _posted(entry)
        if earlier := entry.trials.get(changes.id):
            earlier.cancel()
        entry.trials[changes.id] = workspace().start(design_trial.judge, entry.path, sif, changes)
    return done()


@pages.post("/study/<name>/what-if/keep")
def keep_what_if(name: str) -> Reply:
    """Keep a what-if as rows of the Changes table."""
    entry = study(name)
    with workspace().lock:
        sif, changes = _posted(entry)
        keep(entry, [changes])
    notice = 'Kept. You can undo it under "Answers and changes".'
    return done(notice, url_for(".verification", name=name, id=sif))
