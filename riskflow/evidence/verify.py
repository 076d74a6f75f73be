"""Verification of a report, by recomputing it from the files attached to it.

Its inputs, results and pages are each checked against their recorded hashes, and checked afresh.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Any

from riskflow.assessment import optimization, workflow
from riskflow.errors import StudyError, study_error
from riskflow.evidence import page_check
from riskflow.evidence.attachments import DAMAGE, Attachments, is_plain_name, open_report
from riskflow.evidence.page_check import named
from riskflow.evidence.redrawn_pages import page_differences, share_alike
from riskflow.evidence.result_diff import ChangedResult, changed_results, differences
from riskflow.evidence.rule_changes import explanations
from riskflow.evidence.shown_results import KnownFigures, check_shown
from riskflow.evidence.sign_off import misplaced_signatures
from riskflow.evidence.signatures import Signature, signatures
from riskflow.notation import listing
from riskflow.reading.load import read_study
from riskflow.report.html.document import render_html
from riskflow.report.html.templating import overrides
from riskflow.report.json_file import content_of, digest_of
from riskflow.report.manifest import sha256, software
from riskflow.report.pdf.page_hashes import page_hashes
from riskflow.report.pdf.render import report_pages
from riskflow.report.pdf.seen import SeenDocument
from riskflow.results import REPORT_FORMAT
from riskflow.results.operations import Operations
from riskflow.results.study import Results
from riskflow.runtime import pango
from riskflow.runtime.notices import collect_notices
from riskflow.sheets.folder import DEEPEST, read_contents, read_files
from riskflow.study.library import LIBRARY_ROWS
from riskflow.upgrades.solvers.settings import SolverSettings

_MOST = 20  # differences that are listed


@dataclass
class Verification:
    """What the check of one report found.

    `inputs`, `results` and `pages` list what was changed. `drift` lists the results that differ where other
    software versions made the report, and `rules` says why.
    """

    attachments: Attachments
    software: list[str]  # how this installation differs from the one that made the report
    inputs: list[str] = field(default_factory=list)
    results: list[str] = field(default_factory=list)
    pages: list[str] = field(default_factory=list)
    drift: list[str] = field(default_factory=list)
    rules: list[str] = field(default_factory=list)
    signatures: list[Signature] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    recomputed: Results | None = None
    is_redrawn: bool = False  # whether every page shows what this installation draws

    @property
    def is_changed(self) -> bool:
        """Whether the inputs, results or pages were found altered. Drift between versions does not count."""
        return bool(self.inputs or self.results or self.pages)

    @property
    def is_verified(self) -> bool:
        """Whether all that could be checked holds."""
        return not (self.is_changed or self.drift or any(x.is_fault for x in self.signatures))

    @property
    def is_verified_in_full(self) -> bool:
        """Whether everything was checked, and holds."""
        return self.is_verified and self.is_redrawn and not self.unchecked

    @property
    def version(self) -> str:
        """The version of riskflow that the report says it is from."""
        return str(self.attachments.manifest["software"]["riskflow"])

    @property
    def is_same_build(self) -> bool:
        """Whether this installation has the riskflow version and build hash that made the report."""
        return all(
            self.attachments.manifest["software"].get(key) == software()[key] for key in ("riskflow", "build")
        )


def verify(report: Path, study: Path | None = None, roots: Sequence[Path] = ()) -> Verification:
    """Check a report.pdf's hashes, recompute its results and redraw its pages, and return what differs.

    `study` gives the inputs to use in place of the attached ones. `roots` are the certificates to trust.
    """
    attachments = open_report(report)
    theirs, ours = attachments.manifest["software"], software()
    unlike = [
        f"{name} {x} (here {ours.get(name, 'missing')})" for name, x in theirs.items() if ours.get(name) != x
    ]
    check = Verification(attachments, unlike, signatures=signatures(report, roots))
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
        _compare_pages(check, report, [x for x in (attached, content) if x])
    except DAMAGE:
        check.pages.append("The pages are damaged.")
    return check


def inputs_of(attachments: Attachments, report: Path, study: Path | None) -> Mapping[str, bytes]:
    """The input files to recompute from: those of `study`, or else those attached to the report.

    For a report written without its inputs, they are looked for beside it or beside its folder. The library's
    rows are the report's own, unless `study` keeps some: no library is ever opened.
    """
    carried = {name: x for name, x in attachments.inputs.items() if name == LIBRARY_ROWS}
    if study is None and attachments.options.has_inputs:
        return attachments.inputs
    if study:
        files = read_files(study)
        if files.problems:
            raise StudyError(files.problems)
        # Of the files in its subfolders, a report carries only those that hold tables.
        return carried | {
            name: x
            for name, x in files.contents.items()
            if "/" not in name or name not in attachments.set_aside
        }
    names = [name for name in attachments.manifest["inputs"] if name != LIBRARY_ROWS]
    for folder in (report.resolve().parent, report.resolve().parent.parent):
        if all(is_plain_name(name, DEEPEST + 1) and (folder / name).is_file() for name in names):
            found = {name: inputs_of(attachments, report, folder / name) for name in names}
            return carried | {
                name: x for name in names for key, x in found[name].items() if key not in carried
            }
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
    if _predates_records(check, attached) and content["operations"]:
        content = content | {"operations": None}
        check.notes.append(
            "It is from before riskflow read site records, and says nothing of those in its inputs."
        )
    moved = changed_results(attached, content)
    rest = list(islice(differences(attached, content), _MOST))
    if not check.is_same_build:  # another version may advise, word or arrange things otherwise
        # The measure of the other demand mode is held against no target.
        idle = {(f"SIF {x['id']}", "PFH" if x["mode"] == "low" else "PFD") for x in content["sifs"]}
        advice = [x for x in moved if _is_advice(x) or (x.subject, x.figure) in idle]
        moved = [x for x in moved if x not in advice]
        check.notes += _some([_sentence(x) for x in advice if not _is_only_note(x)])
    if rest and check.software:  # even another library can part two figures that tie
        check.unchecked.append(
            "The results other than the verdicts and the main figures, since this version words, adds or "
            "calculates some of them otherwise."
        )
    found = _some([_sentence(x) for x in moved]) or ([] if check.software else rest)
    is_verdict_moved = any(x.figure == "verdict" for x in moved)
    if check.inputs:
        check.inputs += found or ["No result differs: the file may merely have been saved again."]
    elif check.results or not check.software or (check.is_same_build and is_verdict_moved):
        check.results += found  # other libraries may move a last digit, but not a verdict
    elif found and check.recomputed:
        check.drift += found
        check.rules += _some(list(explanations(attached, check.recomputed, check.version)))


def _predates_records(check: Verification, attached: dict[str, Any]) -> bool:
    return "operations" not in attached and not check.is_same_build


def _sentence(move: ChangedResult) -> str:
    return f"{move.subject}, {move.figure}: the report has {move.old}, and its inputs give {move.new}."


def _some(lines: list[str]) -> list[str]:
    return lines[:_MOST] + ([f"… and {len(lines) - _MOST} more."] if len(lines) > _MOST else [])


def _is_advice(move: ChangedResult) -> bool:
    return move.subject.startswith("Finding ") or move.figure == "recommended upgrade"


def _is_only_note(move: ChangedResult) -> bool:
    return all(x.partition(" × ")[0] in ("none", "note") for x in (move.old, move.new))


def _compare_pages(check: Verification, report: Path, contents: list[dict[str, Any]]) -> None:
    """`contents` are the attached results, if they can be read, and the recomputed ones."""
    attachments, shown = check.attachments, SeenDocument(report.read_bytes())
    check.pages += page_check.additions(attachments.pdf)
    check.pages += misplaced_signatures(report)
    unsealed = list(page_check.unsealed(page_hashes(attachments.pdf), attachments.manifest["pages"]))
    if check.recomputed is None or check.inputs:  # there is nothing sound to hold the pages against
        check.pages += unsealed
        return
    # The report's own digest and version are part of its pages, and were checked above.
    results = replace(check.recomputed, version=check.version)
    if _predates_records(check, contents[0]):
        results = replace(results, operations=None)
    house, options, known = overrides(attachments.style), attachments.options, None
    if check.drift:
        verdicts = {x["id"]: x["verdict"] for x in contents[0]["sifs"]}
        sifs = tuple(replace(x, verdict=verdicts[x.id]) for x in results.sifs if x.id in verdicts)
        results = replace(results, sifs=sifs, operations=_as_recorded(results, contents[0]))
    else:
        _compare_redrawn(check, shown, results, contents)
        if house or not check.is_redrawn:
            own_html = render_html(replace(results, style={}), attachments.manifest["digest"], options)
            known = KnownFigures(contents, own_html)
    if house or not check.is_redrawn:
        found = check_shown(shown, options.of(results), known, house, attachments.manifest["format"])
        check.pages += found.faults
        check.unchecked += found.unchecked
    if check.pages or not check.is_redrawn:  # pages that show the same may have been saved otherwise
        check.pages += unsealed
    check.pages = _some(list(dict.fromkeys(check.pages)))
    if house:
        check.notes.append(
            f"Its house style ({listing(house)}) may add words and pictures, or leave some out."
        )


def _as_recorded(results: Results, attached: dict[str, Any]) -> Operations | None:
    """The recomputed periodic assessment with the report's own verdicts, which are what its pages must show."""
    if not (results.operations and attached.get("operations")):
        return None
    verdicts = {x["id"]: x["verdict"] for x in attached["operations"]["sifs"]}
    sifs = tuple(replace(x, verdict=verdicts[x.id]) for x in results.operations.sifs if x.id in verdicts)
    return replace(results.operations, sifs=sifs)


def _compare_redrawn(
    check: Verification, shown: SeenDocument, results: Results, contents: list[dict[str, Any]]
) -> None:
    is_own_format = check.attachments.manifest["format"] == REPORT_FORMAT
    right = _redrawn(check, results) if is_own_format or not overrides(results.style) else None
    # A manifest that claims an earlier format is not taken at its word.
    if right is None or not (is_own_format or share_alike(shown, right) > 0.25):
        why = (
            "could not be drawn again"
            if is_own_format
            else "are of an earlier format, and were not drawn again"
        )
        check.unchecked.append(
            f"The wording and the drawings of the pages, which {why}. A figure outside the summary could have been "
            "left out or changed to another of the results."
        )
        return
    found = page_differences(shown, right)
    has_same_results = not any(differences(contents[0], contents[-1]))
    # Another version may word a page otherwise, and show other results that it has.
    faults = [x for x in found.edits if has_same_results and (check.is_same_build or x.is_of_a_result)]
    reworded = {x.page for x in found.edits if x not in faults}
    check.pages += (x.sentence for x in faults)
    found.redrawn = [n for n in found.redrawn if all(x.page != n for x in found.edits)]
    check.pages += found.appearance_faults
    if reworded:
        check.unchecked.append(f"The wording of {named(reworded)}, which differs from this version's.")
    if found.reflowed and not (check.software or check.pages):
        check.pages.append(f"Words were moved on {named(found.reflowed)}.")
    elif reflowed := set(found.reflowed) - reworded:
        check.unchecked.append(
            f"The drawings on {named(reflowed)}, where the lines or pages break elsewhere. The words are the same."
        )
    check.is_redrawn = not (check.pages or reworded or found.reflowed)


def _redrawn(check: Verification, results: Results) -> SeenDocument | None:
    if pango.load_weasyprint() is None:
        check.notes.append(pango.advice())
        return None
    digest, options = check.attachments.manifest["digest"], check.attachments.options
    try:
        with collect_notices():
            book = report_pages(render_html(results, digest, options), results, digest, options)
    except StudyError as error:
        if check.is_same_build:
            check.pages += (f"They cannot be drawn again: {x.message}" for x in error.problems)
        return None
    return SeenDocument(book.saved())
