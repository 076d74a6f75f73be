"""One study's run, in a process of its own, and what the portfolio says of it."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from riskflow.errors import MachineError, Problem, StudyError
from riskflow.notation import listing
from riskflow.report.html.portfolio import PortfolioEntry, SifLine
from riskflow.report.options import ReportOptions, WordOptions
from riskflow.results.study import Results
from riskflow.workflows.folders import kept_rows_warnings
from riskflow.workflows.run import assess_study, is_clean, write_results


@dataclass(frozen=True)
class Job:
    """One study to run, with its name in the portfolio and its output folder. No `options`: no report."""

    name: str
    study: Path
    folder: Path
    options: ReportOptions | None
    templates: Path | None = None
    word: WordOptions | None = None
    library: Path | None = None  # for a study that names none


@dataclass(frozen=True)
class JobOutcome:
    """What one study's run gave: its portfolio entry, messages to print, problems and exit status."""

    entry: PortfolioEntry
    messages: list[str] = field(default_factory=list)
    problems: tuple[Problem, ...] = ()
    status: int = 0  # as an exit status, were the run strict


def run(job: Job) -> JobOutcome:
    """What came of running one study. Bad input gives an outcome too, and no exception."""
    try:
        results = assess_study(job.study, job.templates, job.library)
        written = write_results(results, job.folder, job.options, job.word)
    except StudyError as error:
        return failure(job.name, error.problems, 2)
    except (MachineError, MemoryError) as error:
        return stopped(job.name, error)
    return JobOutcome(
        _entry(job.name, results, written.paths),
        kept_rows_warnings(job.study) + written.warnings,
        (),
        int(not is_clean(results)),
    )


def failure(name: str, problems: tuple[Problem, ...], status: int) -> JobOutcome:
    """The outcome of a run that gave no report. The portfolio's note quotes the first problem."""
    note = f"{problems[0].source}: {problems[0].message}" + (
        f" And {len(problems) - 1} more." if len(problems) > 1 else ""
    )
    return JobOutcome(PortfolioEntry(name, "error", note=note), list(map(str, problems)), problems, status)


def stopped(name: str, error: BaseException) -> JobOutcome:
    """The outcome (status 3) of a run stopped by the computer or a fault in riskflow, not by the study."""
    words = str(error) if isinstance(error, MachineError) else f"riskflow failed on it: {error!r}."
    return failure(
        name, (Problem(name, words, "Nothing shows that the study is at fault. Run it again."),), 3
    )


def _entry(name: str, results: Results, written: list[Path]) -> PortfolioEntry:
    counts: dict[str | None, Counter[str]] = {None: Counter(), **{sif.id: Counter() for sif in results.sifs}}
    protectors = {scenario.id: scenario.sifs for scenario in results.scenarios}
    for finding in results.findings:
        for case in () if finding.waived else finding.cases:
            owners = (case.subject,) if case.subject in counts else protectors.get(case.subject, ())
            for key in {None, *owners, *(finding.sifs if len(finding.cases) == 1 else ())} & counts.keys():
                counts[key][finding.level] += 1
    operated = (
        {x.id: (x.verdict, listing(x.moved_by)) for x in results.operations.sifs}
        if results.operations
        else {}
    )
    lines = []
    for number, x in enumerate(results.sifs, 1):
        needed, reached = (x.required_pfd, x.pfd) if x.mode == "low" else (x.required_pfh, x.pfh)
        figures = (x.required_sil, x.achieved_sil, x.checks[0].name, needed, reached, x.margin)
        lines.append(
            SifLine(
                x.id,
                number,
                x.description,
                x.verdict,
                *figures,
                len(x.errors),
                counts[x.id]["warning"],
                x.waiver_note,
                *operated.get(x.id, (None, None)),
            )
        )
    about = results.study
    return PortfolioEntry(
        name,
        "done",
        about.title,
        about.revision,
        about.date,
        errors=counts[None]["error"],
        warnings=counts[None]["warning"],
        files=tuple(path.name for path in written),
        sifs=tuple(lines),
    )
