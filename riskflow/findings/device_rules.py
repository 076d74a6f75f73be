"""Doubts where the study says something else of a device than the data that it is calculated with."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import partial

from riskflow.findings import comments, figures
from riskflow.findings.comments import contradicted
from riskflow.findings.context import SifContext, StudyContext
from riskflow.findings.doubts import Doubt, failing_at, undiagnosed, with_device
from riskflow.findings.plausible import ROUNDING
from riskflow.findings.quantities import unit_of
from riskflow.findings.texts import of_device, words_of
from riskflow.notation import scientific
from riskflow.results.finding_codes import new_finding
from riskflow.study.dates import possible_days
from riskflow.study.further import Further, cells_about, remarks_in
from riskflow.study.lists import LAPSED, tags_in
from riskflow.study.model import Device, changed
from riskflow.study.names import id_key, is_one_tag, tag_key

_NO_DIAGNOSTICS = re.compile(r"(?i)\b(?:no|without) (?:[\w ]+ (?:or|nor) )?(?:on-?line )?diagnostics")
_CAPABILITY = re.compile(
    r"(?i)\bSIL ?\d(?: only|[ -]capab)|\b(?:capable of|up to|limited to) SIL ?\d|\bSC ?\d\b"
)
_AT_MOST = re.compile(
    r"(?i)\bSIL ?\d (?:max|at (?:most|best))|\b(?:max(?:imum)?(?: of)?|at most|no (?:more|higher) than) SIL"
)
_TYPE_B = re.compile(r"(?i)(?<!not )(?<!no )\b(?:type B (?:device|element|component)|type B$|microprocessor)")
_LEVELS = re.compile(r"(?i)\b(?:SIL|SC) ?([1-4])(?: ?(?:/|or|and|to) ?([1-4]))?\b")
_CERTIFICATE = re.compile(
    r"(?i)^(?!.*\b(?:atex|iecex|ex|calibration|material|renewal|no)\b).*\b(?:certific|SC\b)"
)
_OF_VALIDITY = re.compile(r"(?:status|state|validity|certificat(?:e|ion))$")
_EXPIRY = re.compile(r"\bexpir|\bvalid (?:until|to|till|through)")
_UNRATED = re.compile(
    r"(?i)(?:^|[(:] ?|^(?:it|this|the (?:device|unit|plc|valve|transmitter)) (?:is|has) )(?:an? )?"
    r"(?:(?:not|non)[ -](?:an? )?(?:safety|SIL)[ -](?:rated|certified|approved|capable|plc)"
    r"|not certified(?: (?:to IEC|for SI)|$)"
    r"|(?:no|without) (?:SIL|IEC 61508|(?:functional )?safety) (?:certif|rating|approval)"
    r"|(?:standard|ordinary|general[ -]purpose|non-safety) (?:industrial )?(?:PLC|controller)\b)"
)
_JUSTIFIED = re.compile(r"(?i)prior[ -]use|proven[ -]in[ -]use|assess|safety[ -]configured")
_UNNOTICED = re.compile(
    r"(?i)\b(?:not|never|neither) (?:\w+ )?(?:detect|alarm|annunciat|monitor|report"
    r"|act(?:ed)? (?:up)?on|wired|read\b|configured)"
    r"|\bno (?:[\w-]+ )?(?:alarm|annunciation|detection|monitoring)|\b(?:ignored|ignores|unnoticed|disabled)\b"
    r"|^(?:none|nothing|no (?:action|response))\b"
)
_RESPONDS = re.compile(r"(?i)alarm|annunciat|trip|shut|safe state|vot|repair|degrad|restor|replac|clos|stop")
_IS_SAFE = re.compile(r"(?i)\btrips|fails?.safe|channel (?:is )?(?:ignored|disabled)|proof test")
_OF_DIAGNOSTICS = re.compile(
    r"(?i)^(?!.*(?:test|stroke|\bby (?:the )?diagnos|credit|HART))"
    r".*(?:diagnostic|detected fa\w+|(?:out[ -]of|under|over)[ -]range|fault (?:signal|current|output))"
)
_TOTAL = re.compile(r"(?:λ|lambda) ?tot(?:al)?|total (?:λ|lambda|(?:failure )?rate|fit)|failure rate total")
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
                    f, what, text, device.origin.of("lambda_dd"), with_device(device.id, undiagnosed)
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
        # A limit that depends on redundancy is judged at the device's own HFT.
        limits = (
            x
            for x in claims
            if _CAPABILITY.search(x) or (_AT_MOST.search(x) and figures.sil_at(x, 0) is None)
        )
        for text in limits if best < (device.sc or 0) else ():
            reading = with_device(device.id, partial(_capable_of, best))
            yield contradicted(f, f"{device.id} has SC {device.sc}", text, device.origin.of("sc"), reading)


def _capable_of(sil: int, device: Device) -> Device:
    return changed(device, sc=sil if device.sc is None else min(sil, device.sc))


def _remarks(f: SifContext) -> Iterator[tuple[Device, list[str]]]:
    """Each device with its Source, its own texts, and the comments on the subsystems that have no other."""
    rows: dict[str, list[str]] = defaultdict(list)
    for row in f.calculation.sif.subsystems:
        if (said := comments.of_row(row)) and len(names := {x.name for x in row.members()}) == 1:
            rows[names.pop()] += said
            continue
        for member in (x for x in row.members() if x.tag and row.listed):
            rows[member.name] += remarks_in(
                x for x in row.listed if is_one_tag(tag_key(x.tag), tag_key(member.tag or ""))
            )
    for device in f.calculation.devices:
        own = (device.reference, *words_of(of_device(device)), *rows[device.id])
        yield device, list(dict.fromkeys(filter(None, own)))


def _tied_to_an_hft(cell: Further) -> str | None:
    """A cell under "Min HFT for SIL 2" or "SIL at HFT 0", as a statement."""
    figure = cell.text.upper().removeprefix("SIL").strip()
    if not (len(figure) == 1 and figure.isdecimal()):
        return None
    if words := re.search(r"(?i)\bHFT\b(?: \w+)? for SIL ?(\d)", cell.header):
        return f"SIL {words[1]} needs HFT {figure}" if int(figure) else None
    words = re.search(r"(?i)\b(?:SIL|SC)\b\D*\bHFT ?=? ?0", cell.header)
    return f"SIL {figure} at HFT 0" if words else None


def figures_in_remarks(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a remark gives a device a higher rate, or at its fault tolerance a lower SIL, than it has."""
    for device, said in _remarks(f):
        yield from _higher_rate(f, device, said)
        hft = min((x.hft for x in f.calculation.limits if x.device == device.id), default=0)
        cells = cells_about(device)
        for text in (*said, *(x for x in map(_tied_to_an_hft, cells) if x)):
            if (sil := figures.sil_at(text, hft)) is not None and sil < (device.sc or 4):
                reading = with_device(device.id, partial(_capable_of, sil))
                what = f"{device.id} is used at an HFT of {hft}"
                yield replace(contradicted(f, what, text, device.origin.of("sc"), reading), is_quiet=True)
    for row in f.calculation.sif.subsystems:
        if comments.of_row(row) and len(names := {x.name for x in row.members() if not x.nested}) > 1:
            # A rate for several devices is held against the one that it differs from least.
            devices = [x for x in f.calculation.devices if x.id in names]
            total = sum(x.lambda_du or 0.0 for x in devices)
            worst = max(devices, key=lambda x: x.lambda_du or 0.0, default=None)
            yield from _higher_rate(f, worst, comments.of_row(row), total) if worst else ()


def _higher_rate(f: SifContext, device: Device, said: list[str], total: float = 0.0) -> Iterator[Doubt]:
    """The doubt about the highest rate in these remarks that is none of the device's own, nor a sum of them."""
    stated = [x for text in said for x in figures.rates_in(text)]
    if not (stated and (du := device.lambda_du)):
        return
    dd, su, sd = (x or 0.0 for x in (device.lambda_dd, device.lambda_su, device.lambda_sd))
    own = (du, dd, su, sd, du + dd, su + sd, du + dd + su + sd, total)
    others = (x for x in stated if not any(math.isclose(x[0], y, rel_tol=0.01) for y in own))
    rate, words = max(others, default=(0.0, ""))
    if rate > du * ROUNDING:
        what = f"{device.id} has a λDU of {scientific(du)} per hour"
        reading = with_device(device.id, partial(failing_at, rate))
        yield contradicted(f, what, words, device.origin.of("lambda_du"), reading)


def faults_unnoticed(f: SifContext) -> Iterator[Doubt]:
    """A doubt where detected failures are credited, and the study says that nothing acts on them."""
    response = comments.clauses([comments.required(f, "on_fault")])
    is_answered = any(_RESPONDS.search(x) and not _UNNOTICED.search(x) for x in response)
    general = [x for x in response if _UNNOTICED.search(x) and not (is_answered or _IS_SAFE.search(x))]
    for row in (x for x in f.calculation.sif.subsystems if general or comments.of_row(x)):
        own = comments.clauses(comments.of_row(row))
        said = [x for x in own if _UNNOTICED.search(x) and _OF_DIAGNOSTICS.match(x)]
        if f.calculation.roles.get(row.id) != "logic":  # a logic solver acts on its own faults
            said += [x for x in general if not tags_in(x) or comments.is_about(x, f, row)]
        names = {x.name for x in row.members()} if said else ()
        for device in (x for x in f.calculation.devices if x.id in names and x.lambda_dd and x.lambda_du):
            what = f"{device.id} takes credit for detected failures"
            reading = with_device(device.id, undiagnosed)
            yield contradicted(f, what, said[0], device.origin.of("lambda_dd"), reading)


def _lapsed_in_a_column(device: Device) -> str | None:
    """The status of a device's certificate, unless it has another that has not lapsed."""
    cells = [
        x
        for x in cells_about(device)
        if _OF_VALIDITY.search(x.title)
        and _CERTIFICATE.search(x.address.sheet if x.title == "status" else x.title)
    ]
    return str(cells[0]) if cells and all(LAPSED.search(x.text) for x in cells) else None


def _out_of_date(device: Device, today: str | None) -> str | None:
    """The expiry of a device's certificate, if that and any other are before the study's Date however they are read."""
    cells = [
        x
        for x in cells_about(device)
        if _EXPIRY.search(x.title)
        and _CERTIFICATE.search(f"{x.address.sheet} {x.title}".replace("cert ", "certificate "))
    ]
    days = possible_days(today or "") if cells else []
    return str(cells[0]) if days and all(_is_before(x.text, days[0]) for x in cells) else None


def _is_before(expiry: str, day: date) -> bool:
    """Whether a date has passed by this day. A month or a year alone holds to its end."""
    length = {1: 366, 2: 31}.get(len(re.findall(r"\d+|[A-Za-z]+", expiry)), 0)
    return any((day - x).days > length for x in possible_days(expiry)[-1:])


def level_unsettled(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a device's SC or Certified SIL is pending, has lapsed or is denied, by its cell or by words."""
    for device, said in _remarks(f):
        words = next((x for x in comments.clauses(said) if _CERTIFICATE.search(x) and LAPSED.search(x)), None)
        words = (
            words or _lapsed_in_a_column(device) or _out_of_date(device, f.calculation.study.settings.date)
        )
        unrated = next(filter(_UNRATED.search, comments.clauses([device.id, *said])), None)
        if unrated and not (words or device.prior_use or any(map(_JUSTIFIED.search, said))):
            words = unrated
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


def _total_of(device: Device) -> tuple[Further, float] | None:
    """The cell with a device's total failure rate, and by how much per hour that exceeds the sum of its rates."""
    for cell in (x for x in cells_about(device) if _TOTAL.fullmatch(x.title)):
        if "effect" in cell.header.lower():
            continue
        unit = "FIT" if "fit" in cell.header.lower() else unit_of(cell).lstrip("1")
        if rates := figures.rates_in(f"λ {cell.text} {unit}".strip()):
            own = (device.lambda_du, device.lambda_dd, device.lambda_su, device.lambda_sd)
            return cell, rates[0][0] - math.fsum(filter(None, own))
    return None


def total_differs(a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a device's rates fall short of its stated total.

    A total may include failures that have no effect. So the gap must be that of a λDU that has lost a zero, or
    else the only one in a column that otherwise adds up.
    """
    totals = [(x, x.lambda_du, *y) for x in a.study.devices.values() if x.lambda_du and (y := _total_of(x))]
    short = [(device, du, cell, gap) for device, du, cell, gap in totals if gap > du / 2]
    adding_up = sum(abs(gap) <= du / 10 for _, du, _, gap in totals)
    for device, du, cell, gap in (x for x in short if x[0].id in a.users):
        is_alone = device.has_safe_total and adding_up == len(totals) - 1 >= 2
        if is_alone or any(math.isclose(du + gap, du * x, rel_tol=0.02) for x in (10, 100)):
            message = f'Its rates add up to {scientific(gap)} per hour less than "{cell}".'
            source, sifs = device.origin.of("lambda_du"), a.users[device.id]
            remedy = (
                "Correct whichever is wrong. If the total has failures of no effect, say so in its header."
            )
            finding = new_finding("stated-elsewhere", device.id, message, remedy, source, sifs)
            yield Doubt(finding, with_device(device.id, partial(failing_at, du + gap)))


RULES = (device_in_words, figures_in_remarks, faults_unnoticed, level_unsettled)
STUDY_RULES = (namesake_differs, total_differs)
