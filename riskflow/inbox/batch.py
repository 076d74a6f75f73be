"""Several studies: in one run, or as they arrive in an inbox."""

import time
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import as_completed
from contextlib import ExitStack, suppress
from pathlib import Path

from riskflow.errors import MachineError, study_error
from riskflow.inbox import job
from riskflow.inbox.job import Job, JobOutcome
from riskflow.inbox.scan import names_of, real_path
from riskflow.inbox.watcher import Watcher
from riskflow.notation import listing
from riskflow.report.atomic_write import locked
from riskflow.report.html.portfolio import PORTFOLIO, write_portfolio
from riskflow.report.options import ReportOptions, WordOptions
from riskflow.runtime.notices import as_warnings, collect_notices
from riskflow.runtime.progress import stage
from riskflow.runtime.workers import Workers, cores
from riskflow.sheets.house_style import FOLDER, read_style
from riskflow.workflows.folders import default_output_folder
from riskflow.workflows.run import check_word_template

_WATCH_LOCK = ".riskflow.watch"
Listener = Callable[[str, JobOutcome | None], None]  # hears a study's name with its outcome, or a line alone


def run_all(
    studies: Sequence[Path],
    out: Path | None,
    options: ReportOptions | None,
    templates: Path | None,
    tell: Listener,
    word: WordOptions | None = None,
    library: Path | None = None,
) -> list[JobOutcome]:
    """The outcome of each study, once all have run and the portfolio is written. A bad one stops no other."""
    check_word_template(word, templates)
    studies = list(dict.fromkeys(studies))
    names = names_of([real_path(path) for path in studies])
    jobs = [
        Job(name, path, out / name if out else default_output_folder(path), options, templates, word, library)
        for name, path in zip(names, studies, strict=True)
    ]
    if clash := [folder for folder, uses in Counter(real_path(x.folder) for x in jobs).items() if uses > 1]:
        raise study_error(clash[0], "two of the studies would be written here.", "Add --out DIR.")
    outcomes = _run_in_parallel(jobs, tell)
    folder = out or Path()
    with collect_notices() as notices:
        write_portfolio(((outcomes[x].entry, x.folder) for x in jobs), folder)
    for warning in as_warnings(notices):
        tell(warning, None)
    if stale := [x.name for x in jobs if outcomes[x].problems and any(x.folder.glob("re*.*"))]:
        tell(f"The outputs of {listing(stale)} are from an earlier run.", None)
    tell(f"Wrote {folder / PORTFOLIO}", None)
    return [outcomes[x] for x in jobs]


def _run_in_parallel(jobs: Sequence[Job], tell: Listener) -> dict[Job, JobOutcome]:
    outcomes = {}
    with Workers(min(cores(), len(jobs))) as workers, stage("Running studies", len(jobs)) as progress:
        started = {workers.submit(job.run, task): task for task in jobs}
        for future in as_completed(started):
            task, error = started[future], future.exception()
            outcomes[task] = job.stopped(task.name, error) if error else future.result()
            progress.done += 1
            tell(f"[{progress.done}/{len(jobs)}] {task.name}", outcomes[task])
    return outcomes


def watch(
    inbox: Path,
    out: Path,
    options: ReportOptions,
    templates: Path | None,
    settle: float,
    once: bool,
    tell: Listener,
    word: WordOptions | None = None,
    library: Path | None = None,
) -> bool:
    """Run studies as they arrive, until interrupted. With `once`, catch up, and say whether every run finished."""
    check_word_template(word, templates)
    if templates:
        read_style(templates)  # so that a slip shows now, and not in every study
    elif (inbox / FOLDER).is_dir():
        templates = inbox / FOLDER
    if library and not library.is_file():
        raise study_error(library, "the library was not found.", "Check the spelling.")
    _make_output_folder(inbox, out)
    with ExitStack() as lock, Workers(cores()) as workers:
        lock.enter_context(locked(out, _WATCH_LOCK, patience=0))
        watcher = Watcher(inbox, out, options, templates, settle, tell, word, library)
        hint = "" if once else " Ctrl+C stops it."
        tell(f"Watching {inbox}. Reports and {PORTFOLIO} go to {out}.{hint}", None)
        while True:
            watcher.step(workers)
            with suppress(OSError):  # the step has said what is wrong with the folder
                if out.is_dir() and not (out / _WATCH_LOCK).exists():  # it was deleted with the folder
                    lock.close()
                    lock.enter_context(locked(out, _WATCH_LOCK, patience=0))
            if once and watcher.is_idle:
                return not watcher.has_retry_pending
            time.sleep(min(1.0, settle / 4))


def _make_output_folder(inbox: Path, out: Path) -> None:
    if not inbox.is_dir():
        raise study_error(inbox, "there is no such folder.", "Create it, or check the spelling.")
    if real_path(inbox).is_relative_to(real_path(out)):
        raise study_error(
            out, "the outputs would land among the inputs.", "Choose another folder with --out."
        )
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise MachineError(f"Cannot write {out} ({error.strerror}). Choose another folder.") from None
