"""The commands that work on a study. Each returns its exit status, and its docstring is its help text.

Libraries are imported inside the functions, so that no command waits for another's to load.
"""

import gc
import signal
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from riskflow.cli.progress import show_progress
from riskflow.errors import study_error
from riskflow.notation import count, printable
from riskflow.runtime.gc_tuning import reduced_gc
from riskflow.workflows.folders import default_output_folder, kept_rows_warnings

if TYPE_CHECKING:
    from riskflow.report.options import ReportOptions, WordOptions
    from riskflow.results.study import Results


def run(
    study: list[Path],
    out: Path | None,
    no_report: bool,
    no_inputs: bool,
    templates: Path | None,
    strict: bool,
    sif: list[str] | None,
    unit: list[str] | None,
    full: bool,
    docx: bool,
    docx_template: Path | None,
    library: Path | None,
) -> int:
    """Assess one or more studies, and write their reports."""
    from riskflow.report.options import ReportOptions

    options = ReportOptions(not no_inputs, tuple(sif or ()), tuple(unit or ()), full)
    if options.subjects and (no_report or len(study) > 1):
        remedy = "Leave out it or --no-report." if no_report else "Leave it out, or give one study."
        raise study_error("--sif" if sif else "--unit", "it chooses what one study's report holds.", remedy)
    if no_report and (docx or docx_template):
        flag = "--docx" if docx else "--docx-template"
        raise study_error(flag, "it writes a copy of the report.", "Leave out it or --no-report.")
    wanted, word = None if no_report else options, _word_options(docx, docx_template)
    if len(study) > 1:
        return _run_several(study, out, wanted, templates, strict, word, library)
    from riskflow.workflows import run as workflow

    workflow.check_word_template(word)
    _warn_of_kept_rows(study[0])
    with workflow.typesetters_ready(wanted):
        with show_progress(), reduced_gc():
            results = workflow.assess_study(study[0], templates, library)
            gc.freeze()  # so that the collector does not go through the whole study again, now and at exit
        from riskflow.cli import printing

        chosen = options.of(results)
        printing.show_results(chosen)
        if options.subjects:
            print(f"This is an extract. {options.left_out(results, chosen)}", file=sys.stderr)
        folder = out or workflow.extract_folder(default_output_folder(study[0]), options)
        _write(results, folder, wanted, word)
    return int(strict and not workflow.is_clean(chosen))


def _warn_of_kept_rows(study: Path) -> None:
    for warning in kept_rows_warnings(study):
        print(warning, file=sys.stderr)


def _word_options(docx: bool, template: Path | None) -> "WordOptions | None":
    from riskflow.report.options import WordOptions

    return WordOptions(template) if docx or template else None


def _run_several(
    studies: list[Path],
    out: Path | None,
    options: "ReportOptions | None",
    templates: Path | None,
    strict: bool,
    word: "WordOptions | None",
    library: Path | None,
) -> int:
    from riskflow.cli.printing import show_outcome
    from riskflow.inbox.batch import run_all

    with show_progress():
        outcomes = run_all(studies, out, options, templates, show_outcome, word, library)
    status = max(outcome.status for outcome in outcomes)
    return status if strict or status > 1 else 0


def _write(
    results: "Results", folder: Path, options: "ReportOptions | None", word: "WordOptions | None" = None
) -> None:
    from riskflow.cli.printing import show_written
    from riskflow.workflows.run import write_results

    with show_progress():
        written = write_results(results, folder, options, word)
    show_written(written)


def optimize(
    study: Path,
    out: Path | None,
    no_report: bool,
    no_inputs: bool,
    templates: Path | None,
    sif: list[str] | None,
    library: Path | None,
    **search: Any,
) -> int:
    """Search designs for safety, trips and cost, and choose among further measures."""
    from riskflow.cli import printing
    from riskflow.report.options import ReportOptions
    from riskflow.workflows.run import optimize_study

    _warn_of_kept_rows(study)
    with show_progress():
        results = optimize_study(study, templates, sif or (), library, **search)
    printing.show_optimization(results)
    _write(results, out or default_output_folder(study), None if no_report else ReportOptions(not no_inputs))
    return 0


def what_if(
    study: Path,
    bypass: list[str] | None,
    lasting: str | None,
    defer: list[str] | None,
    by: str | None,
    pdf: Path | None,
    strict: bool,
    library: Path | None,
) -> int:
    """Assess a bypass or a late proof test: the added risk, and the longest time that keeps the target."""
    from riskflow.cli.operations import change_lines
    from riskflow.reading.load import load
    from riskflow.report.atomic_write import create_all
    from riskflow.workflows import temporary_change

    tags, time = (bypass, lasting) if bypass else (defer, by)
    if not tags or time is None or (defer or by if bypass else lasting):
        remedy = "Give --bypass TAG --for TIME, or --defer TAG --by TIME."
        raise study_error("what-if", "it assesses one bypass or one late test.", remedy)
    hours = temporary_change.hours_of(time, "--for" if bypass else "--by")
    if pdf and (pdf.suffix.lower() != ".pdf" or pdf.exists()):  # an earlier form may have been signed
        raise study_error(
            pdf, "the form cannot be written there.", "Choose a new name such as bypass-12.pdf."
        )
    with show_progress():
        change = temporary_change.what_if(
            load(study, library=library), "bypass" if bypass else "defer", tags, hours
        )
    print(*map(printable, change_lines(change)), sep="\n", flush=True)
    if pdf:
        with show_progress():
            create_all(pdf.parent, {pdf.name: temporary_change.render_form(change)})
        print(f"Wrote {pdf}", file=sys.stderr)
    return int(strict and change.verdict != "pass")


def watch(
    inbox: Path,
    out: Path | None,
    no_inputs: bool,
    templates: Path | None,
    settle: float,
    once: bool,
    docx: bool,
    docx_template: Path | None,
    library: Path | None,
) -> int:
    """Run each workbook or folder that is dropped into a folder, and again when it changes."""
    from riskflow.cli.printing import show_outcome
    from riskflow.inbox import batch
    from riskflow.report.options import ReportOptions

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        options, word = ReportOptions(not no_inputs), _word_options(docx, docx_template)
        is_done = batch.watch(
            inbox, out or inbox / "out", options, templates, settle, once, show_outcome, word, library
        )
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return 0
    return 0 if is_done else 3


def app(folder: Path | None, port: int, no_browser: bool) -> int:
    """Work on studies in a web browser, on this computer alone."""
    from riskflow.app.server import serve

    def announce(address: str, root: Path) -> None:
        print(address, flush=True)
        print(
            f"riskflow is open on {root}. Keep this window open, and press Ctrl+C to stop.", file=sys.stderr
        )

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    serve(folder, port, announce, opens_browser=not no_browser)
    print("Stopped.", file=sys.stderr)
    return 0


def apply(
    study: Path,
    out: Path | None,
    sif: str | None,
    upgrade: int | None,
    design: int | None,
    library: Path | None = None,
    **search: Any,
) -> int:
    """Write a copy of a study with proposals in it: by default, every recommended upgrade."""
    from riskflow.workflows.apply import apply_proposals

    with show_progress():
        proposals, path = apply_proposals(study, out, sif, upgrade, design, library, **search)
    for name, proposal in proposals.items():
        print(f"{name}: {proposal.summary}", flush=True)
        for note in getattr(proposal, "notes", ()):
            print(f"  {note}", file=sys.stderr, flush=True)
    print(
        f'Wrote a copy, with the changes in {path.name}. Next: riskflow run "{path.parent}"', file=sys.stderr
    )
    return 0


def check(study: Path, json: bool, library: Path | None) -> int:
    """Validate a study, and show how each sheet was read."""
    from riskflow.cli import reading
    from riskflow.reading.load import load
    from riskflow.reading.record import ReadingError
    from riskflow.reading.site.read import as_remarks

    _warn_of_kept_rows(study)
    try:
        with show_progress():
            loaded = load(study, library=library)
    except ReadingError as error:
        print(reading.as_json(error.reading, ()) if json else reading.as_text(error.reading, {}), flush=True)
        raise
    others = {name: why for name, why in loaded.passed_over.items() if "!" not in name}
    remarks = (*loaded.remarks, *as_remarks(loaded.records))
    print(
        reading.as_json(loaded.reading, remarks) if json else reading.as_text(loaded.reading, others),
        flush=True,
    )
    for row in () if json else loaded.library_rows:
        print(printable(f"{row.source}: {row.table}, {row.name}"), flush=True)
    reading.show_remarks(remarks)
    return 0


def init(folder: Path) -> int:
    """Write a starter workbook that runs as it is."""
    from riskflow.workflows.starter import write_starter

    path = write_starter(folder)
    print(
        f'Wrote {path}. Replace its example with your own study, then: riskflow run "{folder}"',
        file=sys.stderr,
    )
    return 0


def lopa(study: Path, out: Path | None, every: bool, library: Path | None) -> int:
    """Draft a LOPA workbook from the HAZOP entries that need one."""
    from riskflow.workflows.lopa_draft import needing_lopa, write_draft
    from riskflow.workflows.run import assess_study

    with show_progress():
        results = assess_study(study, library=library)
    if not (entries := needing_lopa(results, every)):
        print("No HAZOP entry needs a LOPA that it does not have. Nothing was written.", file=sys.stderr)
        return 0
    path = out if out and out.suffix == ".xlsx" else (out or default_output_folder(study)) / "lopa-draft.xlsx"
    write_draft(results, entries, path)
    print(
        f"Wrote {path}, from {count(len(entries), 'HAZOP entry', 'HAZOP entries')}. Enter each Frequency. Set "
        "each layer's Credited to no, or to yes with a PFD. Then move it into the study's folder.",
        file=sys.stderr,
    )
    return 0
