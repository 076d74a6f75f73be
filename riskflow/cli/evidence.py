"""What `verify` and `diff` print."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from riskflow.cli.printing import sif_line
from riskflow.notation import count, listing

if TYPE_CHECKING:
    from riskflow.evidence.diff import StudyDiff
    from riskflow.evidence.verify import Verification

_LIMITS = (
    "This does not prove who wrote or signed the report, when, that its inputs are true, or that it is the latest. "
    "Anyone can make a sound report from other inputs, so hold its digest against the signed copy."
)


def verification_lines(check: "Verification") -> Iterator[str]:
    """The lines of `riskflow verify`: the state of inputs, results and pages, the verdict and its limits."""
    manifest = check.attachments.manifest
    yield f"Made by riskflow {manifest['software']['riskflow']}. Results digest {manifest['digest']}"
    if subjects := check.attachments.options.subjects:
        yield f"It is an extract, whose pages cover only {listing(subjects)}. The whole study is recomputed."
    if check.software:
        yield f"This is a different version of the software. The report had {listing(check.software, most=20)}."
    page_count = count(len(manifest["pages"]), "page")
    parts = {
        "Inputs": (check.inputs, f"as recorded, in {count(len(manifest['inputs']), 'file')}"),
        "Results": (
            check.results,
            "as recorded, and not confirmed" if check.inputs or check.drift else "the same when recomputed",
        ),
        "Pages": (
            check.pages,
            f"all {page_count} are the same when drawn again"
            if check.is_redrawn
            else f"{page_count} as recorded, and not drawn again",
        ),
    }
    for name, (faults, sound) in parts.items():
        yield f"{name}: {'CHANGED' if faults else sound}."
        yield from (f"  {fault}" for fault in faults)
    if check.drift:
        yield "This version computes other results:"
        yield from (f"  {line}" for line in check.drift)
    if check.recomputed and not check.inputs:
        yield "Recomputed:" if check.recomputed.sifs else "It has no safety functions."
        yield from (f"  {sif_line(sif)}" for sif in check.recomputed.sifs)
    yield from (*check.notes, *check.doubts)
    install = "To settle it, verify with the versions that its manifest.json names."
    if check.is_changed:
        yield f"NOT VERIFIED: its {listing(name.lower() for name, part in parts.items() if part[0])} do not match."
    elif check.drift:
        yield f"NOT VERIFIED: the versions disagree. Every hash holds, so nothing points to tampering. {install}"
    elif check.doubts:
        yield "Verified in part: the results follow from the inputs. Hold the pages named above against those results."
    elif not check.is_redrawn:
        yield (
            "Verified in part: the results follow from the inputs, and the pages show no figure that is foreign to "
            f"them. A forger who also mended the manifest could have moved or left out a figure. {install}"
        )
    else:
        yield "Verified: the results follow from the inputs, and the pages from the results."
    yield _LIMITS


def comparison_lines(comparison: "StudyDiff") -> Iterator[str]:
    """The lines of `riskflow diff`: changed inputs, then verdicts, figures and findings, then notes."""
    if comparison.edits:
        yield "Inputs"
    for edit in comparison.edits:
        if edit.column:
            change = f", {edit.column}: {_short(edit.old)} -> {_short(edit.new)}"
        else:
            change = f": row {'added' if edit.new else 'removed'} ({_short(edit.new or edit.old)})"
        yield f"  {edit.table} {edit.row}{change}  [{edit.source}]"
    titles = [
        "Verdicts" if x.figure == "verdict" else "Findings" if x.subject.startswith("Finding ") else "Figures"
        for x in comparison.moves
    ]
    for number, (title, move) in enumerate(zip(titles, comparison.moves, strict=True)):
        if not number or titles[number - 1] != title:
            yield title
        yield f"  {move.subject.removeprefix('Finding ')}, {move.figure}: {move.old} -> {move.new}"
    yield from comparison.notes
    if not comparison.is_different:
        yield "No difference."
    elif not comparison.moves:
        yield "No verdict, main figure or finding moved."


def _short(text: str | None) -> str:
    return " ".join(text.split()) if text else "empty"
