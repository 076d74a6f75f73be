"""The digital signatures of a report, whichever tool made them, and what each is worth."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pikepdf

from riskflow.errors import study_error
from riskflow.evidence.attachments import DAMAGE
from riskflow.evidence.roles import ROLES
from riskflow.evidence.sign_off import signature_widgets
from riskflow.notation import printable
from riskflow.report.pdf.page_hashes import inherited

_MOST_FIELDS = 2000
_MOST_CHECKED = 20  # each check reads the whole file
_LONGEST_NAME = 100


@dataclass(frozen=True)
class Signature:
    """One signature and what its check found. With no `signer`, it could not be read, and is not intact."""

    field: str  # the name of its form field
    role: str | None = None  # by the row in which it shows, or else by its field's name
    signer: str | None = None  # as its certificate has it
    time: datetime | None = None  # as the signer claims it
    is_intact: bool = False  # whether the bytes that it signed are unchanged, and it is that certificate's
    covers_report: bool = False  # whether only signatures and validation data were added after it
    is_trusted: bool | None = None  # whether its certificate led to a root at `time`; None with no root given
    has_expired: bool = False  # its certificate, by today
    is_time_stamp: bool = False  # a time-stamping service's, and not a person's

    @property
    def is_fault(self) -> bool:
        """Whether it is broken, does not cover the report, or is a person's and leads to none of the roots."""
        is_stranger = self.is_trusted is False and not self.is_time_stamp
        return is_stranger or not (self.is_intact and self.covers_report)

    @property
    def sentence(self) -> str:
        """All of this in words, on one line, and safe to print."""
        place = f"as {self.role}" if self.role else f'in the field "{_short(self.field)}"'
        if self.signer is None:
            return f"The signature {place} CANNOT BE CHECKED: it is damaged, or of an unknown or weak kind."
        who = f'"{_short(self.signer)}" ' + ("stamped the time" if self.is_time_stamp else f"signed {place}")
        when = f"claiming {self.time.astimezone(UTC):%Y-%m-%d %H:%M} UTC" if self.time else "with no date"
        if not self.is_intact:
            return f"{who}, {when}. The signature is BROKEN: the file was changed, or saved again."
        state = "and covers the report" if self.covers_report else "but the report was CHANGED after it"
        return f"{who}, {when}. The signature is intact, {state}. {self._trust}"

    @property
    def _trust(self) -> str:
        if self.is_trusted is None:
            return "No root was given, so the name is not confirmed."
        if not self.is_trusted:
            return "Its certificate is NOT TRUSTED: it was not valid for signing then under any root given."
        expired = ", and has since expired" if self.has_expired else ""
        return f"Its certificate led to a given root at that time{expired}. Revocation was not checked."


def signatures(report: Path, roots: Sequence[Path]) -> list[Signature]:
    """Each signature of a PDF, in the order of its fields. `roots` are certificate files, as PEM or DER.

    Raises StudyError if the PDF or, for a signed PDF, a root cannot be read. It uses neither the network nor the
    computer's own roots.
    """
    try:
        content = report.read_bytes()
        with pikepdf.open(io.BytesIO(content)) as pdf:
            found = _signed_fields(pdf, content)
    except (OSError, pikepdf.PasswordError, *DAMAGE):
        raise study_error(report, "its signatures cannot be read.", "Ask for the file again.") from None
    if not found:
        return []
    from riskflow.evidence.signature_check import examine, read_roots

    trusted = read_roots(roots)
    return [
        replace(signature, **examine(content, field, trusted)) if number < _MOST_CHECKED else signature
        for number, (field, signature) in enumerate(found.items())
    ]


def _signed_fields(pdf: pikepdf.Pdf, content: bytes) -> dict[tuple[int, int], Signature]:
    """An unchecked Signature for each signed field, by object number, even if only a page lists the field."""
    shown = [(x.annotation, x.role) for x in signature_widgets(pdf, content)]
    found: dict[tuple[int, int], Signature] = {}
    for node, row in [*((x, None) for x in _form_fields(pdf)), *shown]:
        if inherited(node, "/FT") != pikepdf.Name.Sig or inherited(node, "/V") is None:
            continue
        parent = node.get("/Parent")
        field = parent if "/V" not in node and isinstance(parent, pikepdf.Dictionary) else node
        title = inherited(field, "/T")
        name = str(title) if isinstance(title, pikepdf.String) else ""
        named = name.lower() if name.lower() in ROLES else None
        found[field.objgen] = Signature(name, row or named)
    return found


def _form_fields(pdf: pikepdf.Pdf) -> Iterator[Any]:
    nodes: list[Any] = [pdf.Root.get("/AcroForm")]
    for number, node in enumerate(nodes):
        if isinstance(node, pikepdf.Dictionary):
            yield node
            below = node.get("/Kids" if number else "/Fields")
            nodes += below.as_list() if isinstance(below, pikepdf.Array) else []
            del nodes[_MOST_FIELDS:]  # they may form a loop


def _short(text: str) -> str:
    return printable(text[:_LONGEST_NAME]).replace('"', "'")
