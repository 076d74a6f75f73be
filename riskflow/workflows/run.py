"""`riskflow run` and `riskflow optimize` for one study: read it, assess it, and write its outputs."""

import re
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

from riskflow.errors import MachineError
from riskflow.report.options import ReportOptions, WordOptions
from riskflow.results.study import Results
from riskflow.runtime.notices import as_warnings, collect_notices
from riskflow.runtime.workers import cores, prestarted
from riskflow.sheets.house_style import overlaid, read_style, word_templates

_LARGE_STUDY = 150_000  # bytes

_LONGEST_NAME = 60  # of an extract's folder, since Windows limits a path's length


class Written(NamedTuple):
    """The files that a run wrote, and the outputs of earlier runs that it left beside them."""

    folder: Path
    paths: list[Path]
    warnings: list[str]
    stale: list[str]


def assess_study(path: Path, templates: Path | None = None, library: Path | None = None) -> Results:
    """The results of the study at this path, in the house style that `templates` holds."""
    with prestarted("riskflow.assessment.parallel", cores() - 1 if _is_large(path) else 0):
        # Imported here, so that the other processes load their libraries meanwhile.
        from riskflow.assessment.workflow import assess
        from riskflow.reading.load import load

        return _with_house_style(assess(load(path, library=library)), templates)


def typesetters_ready(options: ReportOptions | None) -> AbstractContextManager[None]:
    """If there is to be a report, a process that gets ready to lay it out while the study is assessed."""
    return prestarted("riskflow.report.pdf.typesetting:warm_up", int(bool(options) and cores() > 1))


def optimize_study(
    path: Path, templates: Path | None, sifs: Sequence[str], library: Path | None = None, **search: Any
) -> Results:
    """The study's results with a search of designs and measures. `search` has the solver's settings."""
    from riskflow.assessment.optimization import optimize
    from riskflow.reading.load import load

    return _with_house_style(optimize(load(path, library=library), sifs, **search), templates)


def check_word_template(word: WordOptions | None, templates: Path | None = None) -> None:
    """Raise StudyError if the Word template that was named, or else the one in `templates`, cannot be used."""
    if word and (word.template or templates):
        from riskflow.report.word.template import open_template

        shared = word_templates(templates) if templates else ()
        open_template([word.template] if word.template else [*map(Path, shared)])


def write_results(
    results: Results, folder: Path, options: ReportOptions | None, word: WordOptions | None = None
) -> Written:
    """Write the results and, unless the options are None, the documents."""
    from riskflow.report.outputs import EVERY_NAME, write_outputs

    with collect_notices() as notices:
        try:
            paths = write_outputs(results, folder, options, word)
        except MachineError as error:  # without Pango, the other files have still been replaced
            raise MachineError("\n".join([*as_warnings(notices), str(error)])) from None
    stale = [name for name in EVERY_NAME if (folder / name).exists() and folder / name not in paths]
    digest = _digest_lines(folder / "results.json")
    extracts = sorted(folder.glob("extract-*/results.json"))
    stale += [path.parent.name for path in extracts if _digest_lines(path) != digest]
    return Written(folder, paths, as_warnings(notices), stale)


def extract_folder(folder: Path, options: ReportOptions) -> Path:
    """Where an extract goes, within the study's output folder. A whole report goes in that folder itself."""
    name = re.sub(r"[^\w.-]+", "-", " ".join(["extract", *options.subjects]))
    if len(name) > _LONGEST_NAME:  # two long lists may start alike
        name = f"{name[: _LONGEST_NAME - 9]}-{sha256(name.encode()).hexdigest()[:8]}"
    return folder / name.rstrip(".") if options.subjects else folder


def is_clean(results: Results) -> bool:
    """Whether every SIF passes, as designed and as operated, and no error is open, which is what `--strict` asks."""
    has_error = any(finding.is_open_error for finding in results.findings)
    operated = results.operations.sifs if results.operations else ()
    verdicts = {*(sif.verdict for sif in results.sifs), *(sif.verdict for sif in operated)}
    return not has_error and verdicts <= {"pass"}


def _with_house_style(results: Results, templates: Path | None) -> Results:
    """The results with the house style in `templates` added. A study's own files win over the house's."""
    if not templates:
        return results
    style = overlaid(read_style(templates), results.style)
    return replace(results, style=style, word_templates=results.word_templates or word_templates(templates))


def _is_large(study: Path) -> bool:
    try:
        return sum(x.stat().st_size for x in (study.iterdir() if study.is_dir() else [study])) > _LARGE_STUDY
    except OSError:  # reading will say why
        return False


def _digest_lines(path: Path) -> bytes:
    """The start of a results.json, which holds its digest."""
    with path.open("rb") as file:
        return file.read(90)
