"""Replacing outputs without losing a person's work, such as a signature or a filled-in sheet.

A folder's record has the hash of each file that riskflow wrote there. A file that does not match it is moved
to `superseded`, where nothing is ever replaced. So a record that is lost or damaged only makes riskflow keep more.
"""

import os
from collections.abc import Collection, Mapping
from hashlib import sha256
from pathlib import Path

from riskflow.notation import listing
from riskflow.report.atomic_write import Transaction, transaction
from riskflow.runtime.notices import give_notice

SUPERSEDED, RECORD = "superseded", ".riskflow.sha256"


def replace_outputs(
    folder: Path, files: Mapping[str, bytes], *, remove: Collection[str] = (), withdraw: Collection[str] = ()
) -> dict[str, Path]:
    """Write `files` into a folder, and return where each earlier file that may hold someone's work is kept.

    The files named in `remove` go as if they were replaced. Those in `withdraw` go to `superseded` even if
    untouched. All of this happens or, on an error, none of it. Notices tell of what was kept.
    """
    kept = {}
    with transaction(folder) as changes:
        recorded = _read_record(folder)
        hashes = {name: _hash(content) for name, content in files.items()}
        leaving = list(dict.fromkeys([*files, *remove, *withdraw]))
        record = {name: digest for name, digest in recorded.items() if name not in leaving} | hashes
        drafts = {name: changes.draft(x) for name, x in {**files, RECORD: _record_of(record)}.items()}
        # Only now, after the slow part, so that a file which was saved meanwhile is noticed.
        for name in leaving:
            changes.subject = path = folder / name
            if not path.is_file():
                continue
            if _hash(path.read_bytes()) not in (recorded.get(name), hashes.get(name)):
                kept[name] = _supersede(path, changes)
            elif name in withdraw:
                _supersede(path, changes)
            elif name not in files:
                changes.remove(path)
        for name, draft in drafts.items():
            changes.put(draft, folder / name)
    _tell(folder, kept, recorded)
    return kept


def _supersede(path: Path, changes: Transaction) -> Path:
    """Move a file to a free name in `superseded`, and return its place. The same bytes are not kept twice."""
    place, number = path.parent / SUPERSEDED / path.name, 1
    while os.path.lexists(place):
        if _is_copy(place, path):
            changes.remove(path)
            return place
        number += 1
        place = place.with_name(f"{path.stem} ({number}){path.suffix}")
    changes.move(path, place)
    return place


def _is_copy(place: Path, path: Path) -> bool:
    try:
        is_alike = not place.is_symlink() and place.stat().st_size == path.stat().st_size
        return is_alike and place.read_bytes() == path.read_bytes()
    except OSError:
        return False


def _tell(folder: Path, kept: Mapping[str, Path], recorded: Collection[str]) -> None:
    for name, place in kept.items():
        if name in recorded:
            give_notice(f"{name} has been changed since riskflow wrote it, so it is kept as {place}.")
    if unknown := [place.name for name, place in kept.items() if name not in recorded]:
        give_notice(
            "riskflow has no record of writing some earlier files, which may have been signed or edited. "
            f"It has kept them in {folder / SUPERSEDED}, as {listing(unknown, most=len(unknown))}."
        )


def _hash(content: bytes) -> str:
    return sha256(content).hexdigest()


def _record_of(hashes: Mapping[str, str]) -> bytes:
    return "".join(f"{digest}  {name}\n" for name, digest in sorted(hashes.items())).encode(errors="replace")


def _read_record(folder: Path) -> dict[str, str]:
    """The hash of each file that riskflow wrote in the folder, by name, as far as the record can be read."""
    try:
        lines = (folder / RECORD).read_text(encoding="utf-8", errors="replace").splitlines()
    except OSError:
        return {}
    return {line[66:]: line[:64] for line in lines if line[64:66] == "  "}
