"""The commands that work on finished reports, written as those in `commands` are."""

import sys
from pathlib import Path

from riskflow.cli.progress import show_progress
from riskflow.errors import study_error
from riskflow.notation import printable


def verify(
    report: Path,
    study: Path | None,
    extract: Path | None,
    strict: bool,
    redraw: Path | None,
    trust: list[Path],
) -> int:
    """Recompute a report from the inputs inside it, and compare."""
    from riskflow.cli.printing import sif_line
    from riskflow.evidence import redraw as redrawing
    from riskflow.evidence import verify as verifying
    from riskflow.evidence.attachments import extract_inputs, open_report
    from riskflow.evidence.statement import verification_lines

    if redraw:
        redrawing.check_target(redraw)
    if extract:
        carried = open_report(report)
        if not (carried.inputs and carried.options.has_inputs):
            raise study_error(report, "it carries no inputs to hand back.", "Ask its author for the study.")
        extract_inputs(carried.inputs, carried.style, extract)
        print(f"Wrote its inputs in {extract}", file=sys.stderr)
    with show_progress():
        check = verifying.verify(report, study, trust)
    print(*map(printable, verification_lines(check, sif_line)), sep="\n", flush=True)
    if redraw:
        with show_progress():
            redrawing.redraw(check, redraw)
        print(f"Wrote {redraw} from its inputs.", file=sys.stderr)
    return int(not (check.is_verified_in_full if strict else check.is_verified))


def sign(report: Path, study: Path | None, key: Path, role: str | None, out: Path | None) -> int:
    """Verify a report, and add your digital signature as its preparer, checker or approver."""
    from riskflow.cli.passphrase import passphrase_for
    from riskflow.evidence.signing import sign_report
    from riskflow.evidence.signing_key import open_key

    signer = open_key(key, passphrase_for)
    with show_progress():
        signed = sign_report(report, signer, role, out, study)
    print(printable(f"{signed.signer} signed {out or report} as {signed.role}."), flush=True)
    if not signed.is_visible:
        print("No page has a clear sign-off block, so the signature shows on none.", file=sys.stderr)
    return 0


def diff(old: Path, new: Path, pdf: Path | None, library: Path | None) -> int:
    """Compare two studies or two reports: the cells that changed, and what moved."""
    from riskflow.cli.evidence import comparison_lines
    from riskflow.evidence.diff import compare, render_pdf
    from riskflow.report.atomic_write import replace_all

    if pdf and (
        pdf.suffix.lower() != ".pdf"
        or pdf.name == "report.pdf"
        or pdf.resolve() in (old.resolve(), new.resolve())
    ):
        raise study_error(
            pdf, "the comparison cannot be written there.", "Choose a name such as changes.pdf."
        )
    with show_progress():
        comparison = compare(old, new, library)
    print(*map(printable, comparison_lines(comparison)), sep="\n", flush=True)
    if pdf:
        with show_progress():
            replace_all(pdf.parent, {pdf.name: render_pdf(comparison)})
        print(f"Wrote {pdf}", file=sys.stderr)
    return int(comparison.is_different)
