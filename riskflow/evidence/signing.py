"""Adding a PAdES signature to a report, as an incremental update that leaves its bytes as they were."""

import io
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pypdfium2 as pdfium
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.misc import PdfError
from pyhanko.sign.fields import SigFieldSpec, SigSeedSubFilter
from pyhanko.sign.general import SigningError
from pyhanko.sign.signers import PdfSignatureMetadata, PdfSigner, SimpleSigner

from riskflow.errors import StudyError, study_error
from riskflow.evidence.attachments import open_report
from riskflow.evidence.certificates import name_of
from riskflow.evidence.roles import ROLES
from riskflow.evidence.sign_off import Row, sign_off_cells
from riskflow.evidence.signature_stamp import stamp_for
from riskflow.evidence.signatures import Signature, signatures
from riskflow.evidence.verify import verify
from riskflow.report.atomic_write import replace_all
from riskflow.runtime.progress import stage

_FRONT_PAGES = 3  # a house style may put a page or two before the sign-off block


class Signed(NamedTuple):
    """Who signed, in which role, and whether a page shows it."""

    signer: str
    role: str
    is_visible: bool


def sign_report(
    report: Path, signer: SimpleSigner, role: str | None, out: Path | None, study: Path | None
) -> Signed:
    """Verify a report and sign it, in place or as the new file `out`. Raises StudyError if it may not be signed.

    With no `role`, it takes the first that has not signed. `study` is as for `verify`.
    """
    attachments = open_report(report)
    attachments.pdf.close()  # Windows does not replace an open file
    target = _target(report, out)
    content = report.read_bytes()
    role = _free_role(report, signatures(report, ()), role)
    _verify(report, study)
    with stage("Signing"):
        name, place = name_of(signer.signing_cert), _place(content, role)
        field, stamp = SigFieldSpec(role.capitalize()), None
        if place:
            box, stamp = stamp_for(name, place[1], attachments.style)
            field = replace(field, on_page=place[0], box=box)
        about = PdfSignatureMetadata(field.sig_field_name, name=name, subfilter=SigSeedSubFilter.PADES)
        try:
            writer = IncrementalPdfFileWriter(io.BytesIO(content), strict=False)
            signed = PdfSigner(about, signer, stamp_style=stamp, new_field_spec=field).sign_pdf(writer)
        except (SigningError, PdfError) as error:
            remedy = "Sign a copy that no other program has certified or saved."
            raise study_error(report, f"it cannot be signed ({str(error).rstrip('.')}).", remedy) from None
    if not report.is_file() or report.read_bytes() != content:
        raise study_error(report, "it was replaced while it was being signed.", "Read it, and sign again.")
    replace_all(target.parent, {target.name: signed.getvalue()})
    return Signed(name, role, place is not None)


def _target(report: Path, out: Path | None) -> Path:
    if out is None or (out.exists() and out.samefile(report)):
        return report.resolve()
    if out.exists():
        raise study_error(out, "this already exists.", "Choose a new name.")
    if out.suffix.lower() != ".pdf":
        raise study_error(out, "this is not the name of a PDF.", "Give a name that ends in .pdf.")
    return out


def _free_role(report: Path, earlier: list[Signature], wanted: str | None) -> str:
    for signature in earlier:
        if signature.is_fault:
            message = f"an earlier signature does not hold. {signature.sentence}"
            raise study_error(report, message, "Ask for the file as it was signed.")
    taken = {signature.role: signature.signer for signature in earlier}
    free = [role for role in ROLES if role not in taken]
    if not free:
        message = "its preparer, checker and approver have all signed it."
        raise study_error(report, message, "To sign afresh, run the study again.")
    if wanted and wanted not in free:
        message = f"{taken[wanted]!r} has already signed it as {wanted}."
        raise study_error(report, message, f"Sign with --role {' or --role '.join(free)}.")
    return wanted or free[0]


def _verify(report: Path, study: Path | None) -> None:
    try:
        check = verify(report, study)
    except StudyError as error:  # its remedy may be to name the study
        raise StudyError(
            replace(x, remedy=x.remedy.replace("riskflow verify", "riskflow sign")) for x in error.problems
        ) from None
    check.attachments.pdf.close()
    if check.is_changed or check.drift:
        why = (
            "it was changed after riskflow wrote it" if check.is_changed else "this version disagrees with it"
        )
        remedy = f'To see how: riskflow verify "{report}". Then run the study again, and sign the new report.'
        raise study_error(report, f"{why}.", remedy)


def _place(content: bytes, role: str) -> tuple[int, Row] | None:
    """The page, counted from 0, and the cells in which this role signs."""
    with closing(pdfium.PdfDocument(content)) as document:
        for number in range(min(len(document), _FRONT_PAGES)):
            if rows := sign_off_cells(document[number]):
                return number, rows[role]
    return None
