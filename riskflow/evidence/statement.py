"""A verification in words."""

from collections.abc import Callable, Iterator

from riskflow.evidence.verify import Verification
from riskflow.notation import count, listing
from riskflow.results.sifs import SifResult

_REDRAW = "For a copy that needs no trust, use --redraw."


def verification_lines(check: Verification, sif_line: Callable[[SifResult], str]) -> Iterator[str]:
    """The state of a report's inputs, results, pages and signatures, then the conclusion and its limits."""
    manifest = check.attachments.manifest
    yield f"Made by riskflow {check.version}. Results digest {manifest['digest']}"
    if subjects := check.attachments.options.subjects:
        yield f"It is an extract, whose pages cover only {listing(subjects)}. The whole study is recomputed."
    if check.software:
        yield f"This is a different version of the software. The report had {listing(check.software, most=20)}."
    for name, (faults, sound) in _parts(check).items():
        yield f"{name}: {'CHANGED' if faults else sound}."
        yield from (f"  {fault}" for fault in faults)
    is_sound = not (check.is_changed or check.drift)
    operations = check.recomputed.operations if check.recomputed and not check.inputs else None
    for title, lines in (
        ("This version computes other results:", check.drift),
        ("Why:", check.rules),
        ("Signatures:", [x.sentence for x in check.signatures] or ["It has no digital signature."]),
        (
            "Recomputed:",
            [sif_line(x) for x in check.recomputed.sifs] if check.recomputed and not check.inputs else [],
        ),
        ("As operated:", [f"{x.id} {x.words}." for x in operations.sifs] if operations else []),
        ("Note:", check.notes),
        ("Not checked:", check.unchecked if is_sound else []),
    ):
        if lines:
            yield title
            yield from (f"  {line}" for line in lines)
    yield conclusion(check)
    who = "who wrote the report" if check.signatures else "who wrote or signed the report, when"
    yield (
        f"This does not prove {who}, that its inputs are true, or that it is the latest. "
        "Anyone can make a sound report from other inputs, so hold its digest against the signed copy."
    )


def conclusion(check: Verification) -> str:
    """Whether the report is verified, in a sentence or two."""
    if check.is_changed:
        changed = (name.lower() for name, (faults, _) in _parts(check).items() if faults)
        return f"NOT VERIFIED: its {listing(changed)} do not match."
    if check.drift:
        return (
            "NOT VERIFIED: the versions disagree. Nothing else points to tampering. "
            "If a corrected rule is the cause, the report is out of date, and not forged. "
            "To settle it, verify with the versions that its manifest.json names."
        )
    if not check.is_verified:
        return "NOT VERIFIED: a signature does not hold. The results follow from the inputs."
    if not check.is_verified_in_full:
        return (
            "Verified in part: the results follow from the inputs, and the pages show no verdict or figure "
            f"that contradicts them. {_REDRAW}"
        )
    return "Verified: the results follow from the inputs, and the pages from the results."


def _parts(check: Verification) -> dict[str, tuple[list[str], str]]:
    """For each part of the report, what was changed, and its state if nothing was."""
    manifest = check.attachments.manifest
    pages, is_confirmed = count(len(manifest["pages"]), "page"), not (check.inputs or check.drift)
    if check.is_redrawn:
        state = f"all {pages} are the same when drawn again"
    else:
        state = f"{pages} as recorded" + (", and read against the results" if is_confirmed else "")
    return {
        "Inputs": (check.inputs, f"as recorded, in {count(len(manifest['inputs']), 'file')}"),
        "Results": (
            check.results,
            "the same when recomputed" if is_confirmed else "as recorded, and not confirmed",
        ),
        "Pages": (check.pages, state),
    }
