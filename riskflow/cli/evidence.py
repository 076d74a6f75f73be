"""What `diff` prints."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from riskflow.evidence.diff import StudyDiff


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
