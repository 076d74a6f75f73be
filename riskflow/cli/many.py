"""Several studies: in one run, or as they arrive in an inbox."""

import signal
import time
from collections import Counter
from concurrent.futures import as_completed
from pathlib import Path

from riskflow.cli.progress import say, ticking
from riskflow.errors import MachineError, refusal
from riskflow.inbox import job
from riskflow.inbox.job import Job, Outcome
from riskflow.inbox.scan import names_of
from riskflow.inbox.watcher import Watcher
from riskflow.notation import count, listing
from riskflow.report.atomic_write import locked, replace_all
from riskflow.report.html.portfolio import PORTFOLIO, render_portfolio
from riskflow.report.options import Edition
from riskflow.results.sifs import URGENCY
from riskflow.runtime.progress import stage
from riskflow.runtime.workers import Workers, cores


def run_all(
    studies: dict[Path, Path], out: Path | None, edition: Edition | None, templates: Path | None, strict: bool
) -> int:
    """`studies` gives each its own default folder. A bad one stops no other."""
    names = names_of([path.resolve() for path in studies])
    jobs = [
        Job(x, path, out / x if out else studies[path], edition, templates)
        for x, path in zip(names, studies, strict=True)
    ]
    if clash := [folder for folder, uses in Counter(x.folder.resolve() for x in jobs).items() if uses > 1]:
        raise refusal(clash[0], "two of the studies would be written here.", "Add --out DIR.")
    outcomes = {}
    with (
        ticking(),
        Workers(min(cores(), len(jobs))) as workers,
        stage("Running studies", len(jobs)) as progress,
    ):
        started = {workers.submit(job.run, task): task for task in jobs}
        for future in as_completed(started):
            task, error = started[future], future.exception()
            outcomes[task] = outcome = job.stopped(task.name, error) if error else future.result()
            progress.done += 1
            _tell(f"[{progress.done}/{len(jobs)}] {task.name}", outcome)
    folder = out or Path()
    replace_all(folder, {PORTFOLIO: render_portfolio(((outcomes[x].entry, x.folder) for x in jobs), folder)})
    if stale := [x.name for x in jobs if outcomes[x].problems and any(x.folder.glob("re*.*"))]:
        say(f"The outputs of {listing(stale)} are from an earlier run.")
    say(f"Wrote {folder / PORTFOLIO}")
    status = max(outcome.status for outcome in outcomes.values())
    return status if strict or status > 1 else 0


def watch(inbox: Path, out: Path, edition: Edition, templates: Path | None, settle: float, once: bool) -> int:
    if not inbox.is_dir():
        raise refusal(inbox, "there is no such folder.", "Create it, or check the spelling.")
    if inbox.resolve().is_relative_to(out.resolve()):
        raise refusal(out, "the outputs would land among the inputs.", "Choose another folder with --out.")
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise MachineError(f"Cannot write {out} ({error.strerror}). Choose another folder.") from None
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with locked(out, ".riskflow.watch", patience=0), Workers(cores()) as workers:
        watcher = Watcher(inbox, out, edition, templates, settle, _tell)
        say(f"Watching {inbox}. Reports and {PORTFOLIO} go to {out}." + " Ctrl+C stops it." * (not once))
        try:
            while True:
                watcher.step(workers)
                if once and watcher.is_idle:
                    return 3 if watcher.is_stuck else 0
                time.sleep(min(1.0, settle / 4))
        except KeyboardInterrupt:
            say("Stopped.")
            return 0


def _tell(heading: str, outcome: Outcome | None) -> None:
    if outcome is None:
        say(heading)
        return
    entry, verdicts = outcome.entry, Counter(sif.verdict for sif in outcome.entry.sifs)
    words = listing(f"{verdicts[x]} {x}" for x in URGENCY if verdicts[x]) or "no safety functions"
    if waived := [sif.id for sif in entry.sifs if sif.waiver_note]:
        words += f" ({listing(waived)} on a waiver)"
    words = (
        "no report"
        if outcome.problems
        else words + f"; {count(entry.errors, 'open error')}" * bool(entry.errors)
    )
    say(f"{heading}: {words}.", is_result=True)
    for message in outcome.messages:
        say(message)
