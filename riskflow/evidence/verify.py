"""Verification of a report, by recomputing it from the files attached to it.

Its inputs, results and pages are each checked against their recorded hashes, and checked afresh.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Any

from riskflow.assessment import optimization, workflow
from riskflow.errors import StudyError, study_error
from riskflow.evidence import page_check
from riskflow.evidence.attachments import DAMAGE, Attachments, is_plain_name, open_report
from riskflow.evidence.result_diff import ChangedResult, changed_results, differences
from riskflow.notation import listing, sci, scientific
from riskflow.reading.load import read_study
from riskflow.report.html.document import render_html
from riskflow.report.html.sif_page import SifPage
from riskflow.report.html.templating import overrides
from riskflow.report.json_file import content_of, digest_of
from riskflow.report.manifest import sha256, software
from riskflow.report.pdf.page_hashes import page_hashes
from riskflow.report.pdf.render import pdf_document_of
from riskflow.results.study import Results
from riskflow.runtime import pango
from riskflow.runtime.notices import collect_notices
from riskflow.runtime.progress import counted
from riskflow.sheets.folder import DEEPEST, read_contents, read_files
from riskflow.upgrades.solvers.settings import SolverSettings

_MOST = 20  # differences that are listed


@dataclass
class Verification:
    """What the check of one report found.

    `inputs`, `results` and `pages` list what was changed. `drift` lists the results that differ where other
    software versions made the report.
    """

    attachments: Attachments
    software: list[str]  # how this installation differs from the one that made the report
    inputs: list[str] = field(default_factory=list)
    results: list[str] = field(default_factory=list)
    pages: list[str] = field(default_factory=list)
    drift: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # what a person must look at
    notes: list[str] = field(default_factory=list)
    recomputed: Results | None = None
    is_redrawn: bool = False  # whether every page is as this installation draws it

    @property
    def is_changed(self) -> bool:
        """Whether the inputs, results or pages were found altered. Drift between versions does not count."""
        return bool(self.inputs or self.results or self.pages)

    @property
    def is_same_build(self) -> bool:
        """Whether this installation has the riskflow version and build hash that made the report."""
        return all(
            self.attachments.manifest["software"].get(key) == software()[key] for key in ("riskflow", "build")
        )


def verify(report: Path, study: Path | None = None) -> Verification:
    """Check a report.pdf's hashes, recompute its results and redraw its pages, and return what differs.

    `study` gives the inputs to use in place of the attached ones.
    """
    attachments = open_report(report)
    theirs, ours = attachments.manifest["software"], software()
    unlike = [
        f"{name} {x} (here {ours.get(name, 'missing')})" for name, x in theirs.items() if ours.get(name) != x
    ]
    check = Verification(attachments, unlike)
    inputs = inputs_of(attachments, report, study)
    check.inputs += _changed_files(attachments.manifest["inputs"], inputs)
    if study and attachments.options.has_inputs:
        check.inputs += (
            f"Attached: {x}" for x in _changed_files(attachments.manifest["inputs"], attachments.inputs)
        )
    check.inputs += _changed_files(attachments.manifest["templates"], attachments.style)
    check.inputs += (f"It carries two different files named {name}." for name in attachments.doubles)
    attached = _sealed_results(check)
    content = _recompute(check, inputs, report)
    if attached and content:
        _compare_results(check, attached, content)
    try:
        _compare_pages(check, report, attached)
    except DAMAGE:
        check.pages.append("The pages are damaged.")
    return check


def inputs_of(attachments: Attachments, report: Path, study: Path | None) -> Mapping[str, bytes]:
    """The input files to recompute from: those of `study`, or else those attached to the report.

    For a report written without its inputs, they are looked for beside it or beside its folder.
    """
    if study is None and attachments.options.has_inputs:
        return attachments.inputs
    if study:
        files = read_files(study)
        if files.problems:
            raise StudyError(files.problems)
        # Of the files in its subfolders, a report carries only those that hold tables.
        return {
            name: x
            for name, x in files.contents.items()
            if "/" not in name or name not in attachments.set_aside
        }
    names = list(attachments.manifest["inputs"])
    for folder in (report.resolve().parent, report.resolve().parent.parent):
        if all(is_plain_name(name, DEEPEST + 1) and (folder / name).is_file() for name in names):
            return {name: x for name in names for x in inputs_of(attachments, report, folder / name).values()}
    remedy = f'Put {listing(names)} beside it, or name the study: riskflow verify "{report}" STUDY'
    raise study_error(report, "it was written without its inputs.", remedy)


def _changed_files(hashes: Mapping[str, str], files: Mapping[str, bytes]) -> Iterator[str]:
    for name in dict.fromkeys([*hashes, *files]):
        if name not in files:
            yield f"{name} is missing."
        elif name not in hashes:
            yield f"{name} was added."
        elif sha256(files[name]) != hashes[name]:
            yield f"{name} is not the file that the report was made from."


def _sealed_results(check: Verification) -> dict[str, Any] | None:
    manifest, attached = check.attachments.manifest, check.attachments.results
    try:
        assert attached is not None
        hashes = {item["file"]: item["sha256"] for item in attached["inputs"]}
        is_whole = digest_of(attached) == attached["digest"] == manifest["digest"]
        changed_results(attached, attached)  # fails on any other shape
    except (AssertionError, *DAMAGE):
        check.results.append("results.json is missing or damaged.")
        return None
    if not is_whole or sha256(check.attachments.attached or b"") != manifest["results"]:
        check.results.append("results.json is not the file that was attached.")
    if hashes != manifest["inputs"]:
        names = [x for x in {**hashes, **manifest["inputs"]} if hashes.get(x) != manifest["inputs"].get(x)]
        check.inputs.append(f"The manifest and the results give different hashes for {listing(names)}.")
    if attached.get("version") != manifest["software"]["riskflow"]:
        check.results.append("The manifest and the results name different versions of riskflow.")
    return attached


def _recompute(check: Verification, inputs: Mapping[str, bytes], report: Path) -> dict[str, Any] | None:
    try:
        study, _ = read_study(
            read_contents(inputs, check.attachments.style, check.attachments.set_aside), report
        )
        if search := check.attachments.manifest.get("optimize"):
            check.recomputed = optimization.optimize(study, **_search(search, report))
        else:
            check.recomputed = workflow.assess(study)
    except StudyError as error:
        is_version = not (check.inputs or check.is_same_build)
        faults = check.drift if is_version else check.inputs
        faults += (f"The inputs cannot be used: {x.source}: {x.message}" for x in error.problems[:_MOST])
        return None
    return content_of(check.recomputed)


def _search(given: Any, report: Path) -> dict[str, Any]:
    try:
        settings = SolverSettings(**{key: value for key, value in given.items() if key != "sifs"})
        numbers = [settings.seed, settings.population or 0, settings.iterations or 0]
        if settings.parameters is not None and all(type(x) is int and 0 <= x < 2**32 for x in numbers):
            return {**vars(settings), "only": list(map(str, given["sifs"]))}
    except DAMAGE:
        pass
    raise study_error(report, "its manifest's search settings are damaged.", "Do not trust it.")


def _compare_results(check: Verification, attached: dict[str, Any], content: dict[str, Any]) -> None:
    moved = changed_results(attached, content)
    # Another version may make other notes, which bear on no verdict.
    moved = [x for x in moved if check.is_same_build or not _is_only_note(x)]
    found = [f"{x.subject}, {x.figure}: the report has {x.old}, and its inputs give {x.new}." for x in moved]
    if check.is_same_build and not found:  # another version may word or arrange the rest otherwise
        found = list(islice(differences(attached, content), _MOST))
    found = found[:_MOST] + ([f"… and {len(found) - _MOST} more."] if len(found) > _MOST else [])
    if check.inputs:
        check.inputs += found or ["No result differs: the file may merely have been saved again."]
    else:
        (check.drift if check.software and not check.results else check.results).extend(found)


def _is_only_note(move: ChangedResult) -> bool:
    return move.subject.startswith("Finding ") and all(
        x.partition(" × ")[0] in ("none", "note") for x in (move.old, move.new)
    )


def _compare_pages(check: Verification, report: Path, attached: dict[str, Any] | None) -> None:
    attachments, results = check.attachments, check.recomputed
    hashes, text = page_hashes(attachments.pdf), page_check.PdfText(report)
    check.pages += page_check.additions(attachments.pdf)
    broken = list(page_check.unlike(hashes, attachments.manifest["pages"]))
    if signed := page_check.signed_pages(attachments.pdf):
        check.doubts.append(
            f"Page {listing(map(str, signed))} has a signature field, which could hide a figure."
        )
    if results is None or check.inputs or check.drift:  # there is nothing sound to draw the pages from
        check.pages += broken
        return
    # The report's own digest and version are part of its pages, and were checked above.
    results = replace(results, version=str(attachments.manifest["software"]["riskflow"]))
    redrawn = _redrawn(check, results)
    if redrawn:
        unlike = list(page_check.unlike(hashes, redrawn[0], (text, page_check.PdfText(redrawn[1]))))
        check.is_redrawn = not unlike
        if not check.software or (unlike and redrawn[0] == attachments.manifest["pages"]):
            broken = unlike or broken
    check.pages += broken
    if not broken and (overrides(attachments.style) or not check.is_redrawn):
        _compare_figures(
            check,
            results,
            attached,
            page_check.shown_figures(
                counted("Reading pages", map(text.words, range(len(hashes))), len(hashes))
            ),
        )


def _compare_figures(
    check: Verification, results: Results, attached: dict[str, Any] | None, shown: dict[str, list[int]]
) -> None:
    """Check the figures that the pages show against the results.

    This is for pages that other versions, or other templates, drew.
    """
    attachments, own = check.attachments, overrides(check.attachments.style)
    allowed = page_check.figures_in(
        render_html(replace(results, style={}), attachments.manifest["digest"], attachments.options)
    )
    sifs = attachments.options.of(results).sifs
    is_first_format = attachments.manifest["format"] == 1
    main = [sif.verdict.upper() for sif in sifs]
    main += (
        sci(x.value) if is_first_format else scientific(x.value, against=x.limit) for x in map(SifPage, sifs)
    )
    faults = list(page_check.lacking(shown, main, 0))
    if own or not check.is_same_build:  # other templates show other figures, and show them more often
        allowed = Counter(
            dict.fromkeys([*allowed, *page_check.roundings(attached), *(f"SIL {n}" for n in range(5))], 10**9)
        )
    else:
        faults = faults or list(page_check.lacking(shown, allowed, 0.03))
    faults += page_check.foreign(shown, allowed)
    if not own:
        check.pages += faults
    elif faults:  # which may be a house's own wording
        check.doubts += [f"With its own templates ({listing(own)}): {fault}" for fault in faults]
    else:
        check.notes.append(
            f"Its own templates ({listing(own)}) drew it, and could leave out or misplace a figure."
        )


def _redrawn(check: Verification, results: Results) -> tuple[list[str], bytes] | None:
    if pango.load_weasyprint() is None:
        check.notes.append(pango.advice())
        return None
    try:
        with collect_notices():
            html = render_html(results, check.attachments.manifest["digest"], check.attachments.options)
            book = pdf_document_of(html, results.style)
    except StudyError as error:
        if check.is_same_build:
            check.pages += (f"They cannot be drawn again: {x.source}: {x.message}" for x in error.problems)
        return None
    return page_hashes(book.pdf), book.saved()
