"""Doubts where the study says something else of a device than the data that it is calculated with."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from riskflow.findings import comments
from riskflow.findings.comments import contradicted
from riskflow.findings.context import SifContext, StudyContext
from riskflow.findings.doubts import Doubt, failing_at, with_device
from riskflow.findings.texts import of_device, words_of
from riskflow.notation import scientific
from riskflow.results.finding_codes import new_finding
from riskflow.study.lists import LAPSED
from riskflow.study.model import Device, changed
from riskflow.study.names import id_key

_NO_DIAGNOSTICS = re.compile(r"(?i)\b(?:no|without) (?:[\w ]+ (?:or|nor) )?(?:on-?line )?diagnostics")
_CAPABILITY = re.compile(
    r"(?i)\bSIL ?\d(?: only|[ -]capab)|\b(?:capable of|up to|limited to) SIL ?\d|\bSC ?\d\b"
)
_TYPE_B = re.compile(r"(?i)(?<!not )(?<!no )\b(?:type B (?:device|element|component)|type B$|microprocessor)")
_LEVELS = re.compile(r"(?i)\b(?:SIL|SC) ?([1-4])(?: ?(?:/|or|and|to) ?([1-4]))?\b")
_CERTIFICATE = re.compile(
    r"(?i)^(?!.*\b(?:atex|iecex|ex|calibration|material|renewal|no)\b).*\b(?:certific|SC\b)"
)
_LEVEL_NAMES = {"sc": "SC", "certified_sil": "Certified SIL"}
_FAR_APART = 5  # two makes of one kind of device may well differ by less


def device_in_words(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a comment denies a device the diagnostics, the type or the systematic capability credited."""
    for device in f.calculation.devices:
        rows = [x for x in f.calculation.sif.subsystems if device.id in (m.name for m in x.members())]
        texts = [device.reference, *words_of(of_device(device))]
        for text in comments.clauses([*texts, *(x for row in rows for x in comments.of_row(row))]):
            if _NO_DIAGNOSTICS.search(text) and device.lambda_dd and device.lambda_du is not None:
                what = f"{device.id} takes credit for detected failures"
                yield contradicted(
                    f, what, text, device.origin.of("lambda_dd"), with_device(device.id, _undiagnosed)
                )
        alone = [row for row in rows if len({m.name for m in row.members()}) == 1]
        claims = comments.sentences([*texts, *(x for row in alone for x in comments.of_row(row))])
        best = max(
            (int(x) for text in claims for pair in _LEVELS.findall(text) for x in pair if x), default=4
        )
        is_complex = device.type == "A" and not any(re.search(r"(?i)\btype A\b", x) for x in claims)
        for text in filter(_TYPE_B.search, claims) if is_complex else ():
            reading = with_device(device.id, partial(changed, type="B"))
            yield contradicted(f, f"{device.id} is type A", text, device.origin.of("type"), reading)
        for text in filter(_CAPABILITY.search, claims) if best < (device.sc or 0) else ():
            reading = with_device(device.id, partial(changed, sc=best))
            yield contradicted(f, f"{device.id} has SC {device.sc}", text, device.origin.of("sc"), reading)


def _undiagnosed(device: Device) -> Device:
    return changed(device, lambda_du=(device.lambda_du or 0.0) + (device.lambda_dd or 0.0), lambda_dd=0.0)


def level_unsettled(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a device's SC or Certified SIL is pending or has lapsed, by its own cell or by a comment."""
    for device in f.calculation.devices:
        rows = (x for x in f.calculation.sif.subsystems if {m.name for m in x.members()} == {device.id})
        said = [
            device.reference,
            *words_of(of_device(device)),
            *(x for row in rows for x in comments.of_row(row)),
        ]
        words = next((x for x in comments.clauses(said) if _CERTIFICATE.search(x) and LAPSED.search(x)), None)
        for field, name in _LEVEL_NAMES.items():
            level, source = getattr(device, field), device.origin.of(field)
            what = f"{device.id} has {name} {level}"
            reading = with_device(device.id, partial(_without, field))
            if level and words:
                yield contradicted(f, what, words, source, reading)
            elif level and field in device.origin.unsettled:
                message = f"{what}, but its cell says that this is not established."
                remedy = "Once it is, delete the remark. Until then, leave the cell empty."
                yield Doubt(f.finding("comment-differs", message, remedy, source), reading)


def _without(field: str, device: Device) -> Device:
    if field == "sc":
        return changed(device, sc=None if device.prior_use else 0)
    return changed(device, certified_sil=None)


def namesake_differs(a: StudyContext) -> Iterator[Doubt]:
    """A doubt where the rows of a SIL sheet give one device, from one source, rates that are far apart."""
    rows = (row for sif in a.study.sifs.values() for row in sif.subsystems)
    tags = {tag for row in rows for tag in row.tags}
    alike: dict[tuple[str | None, ...], list[Device]] = defaultdict(list)
    for device in (x for x in a.study.devices.values() if x.lambda_du):
        # The reader tells such rows apart by adding a tag or a row number to the name.
        name, _, label = device.id.removesuffix(")").rpartition(" (")
        is_added = name and (label in tags or re.search(r" row \d+$", label))
        alike[id_key(name if is_added else device.id), device.description, device.reference].append(device)
    for devices in alike.values():
        worst = max(devices, key=lambda x: x.lambda_du or 0.0)
        rate = worst.lambda_du or 0.0
        for device in (x for x in devices if (x.lambda_du or 0.0) * _FAR_APART <= rate and x.id in a.users):
            message = (
                f"It has a λDU of {scientific(device.lambda_du)} per hour, but {scientific(rate)} in "
                f"{worst.origin.of('lambda_du')}."
            )
            remedy = "Correct whichever is wrong. If they are different devices, give them different names."
            source, sifs = device.origin.of("lambda_du"), a.users[device.id]
            finding = new_finding("stated-elsewhere", device.id, message, remedy, source, sifs)
            yield Doubt(finding, with_device(device.id, partial(failing_at, rate)))


RULES = (device_in_words, level_unsettled)
STUDY_RULES = (namesake_differs,)
