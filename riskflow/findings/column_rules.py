"""Doubts where a further column, or a row of an equipment list, contradicts a SIF's calculation."""

import re
from collections.abc import Iterator, Sequence
from functools import partial

from riskflow.findings import comments, figures, statuses, texts
from riskflow.findings.comments import contradicted_by
from riskflow.findings.context import SifContext
from riskflow.findings.doubts import (
    Doubt,
    failing_at,
    needing,
    retested,
    undiagnosed,
    with_device,
    with_rows,
)
from riskflow.findings.plausible import ROUNDING
from riskflow.findings.quantities import RANGE, amounts_in, range_in, ranges_among, unit_of
from riskflow.notation import YEAR, scientific, span
from riskflow.study.further import YES, Further, cells_about, further_in
from riskflow.study.lists import NOTHING
from riskflow.study.model import Device, Subsystem
from riskflow.study.names import is_one_tag, tag_key

_A_RESULT = re.compile(r"(?i)fails?|not met|gap")  # of the team's own calculation
_FITTED = (
    r"(?: (?:fitted|installed|available|enabled|provided|capab\w+|in use|used|done|performed|configured))"
)
_PARTIAL_TEST = re.compile(
    rf"(?:has )?(?:pv?st|partial[ -](?:valve )?strok\w+)(?: (?:test\w*|device|facility|positioner))*({_FITTED})?"
)
_DIAGNOSTICS = re.compile(rf"(?:diagnostics?|fault (?:alarm|detection))({_FITTED}| alarmed| monitored)")
_NO = re.compile(r"(?i)(?:no?|none|not|false|disabled)\b")
_A_RATE = re.compile(r"(?i)(?:λ|lambda)[ _]?DU|dangerous undetected")
_DUTIES = (
    re.compile(r"(?i)\btight[ -]?shut|\bTSO\b|(?:bubble|gas|leak)[ -]tight|zero leakage"),
    re.compile(r"(?i)\b(?:severe|dirty|fouling|abrasive|erosive|corrosive)\b"),
    re.compile(r"(?i)\bopen[ -](?:on|to)[ -]trip"),
)
_INSTALLED = re.compile(
    r"(?:(?:year|date)(?: of)? )?(?:install\w*|commission\w*|manufactured?|in service(?: since)?)"
    r"(?: (?:year|date|in|on))?"
)
_DP = r"(?:d/?p|δp|delta[ -]?p|differential(?: pressure)?)"
_SHUT_OFF = rf"(?:(?:shut|close)[ -]?off (?:{_DP}|pressure)|{_DP} at shut[ -]?off)"
_MUST_HOLD = re.compile(rf"(?:(?:max(?:imum)?|required|process) )*{_SHUT_OFF}")
_CAN_HOLD = re.compile(rf"actuator (?:sized for|sizing|design|rated|max(?:imum)?) (?:{_DP}|{_SHUT_OFF})")
_CONDITION = r"(?:(?:process|service|operating|working) )?(temp(?:erature)?|pressure)"
_RATED_FOR = re.compile(
    rf"(?:rated|max(?:imum)?(?: allowable| rated)?) {_CONDITION}|{_CONDITION} (?:rating|limit)"
)
_EXPOSED_TO = re.compile(r"(?:normal )?(?:process|service|operating) (temp(?:erature)?|pressure)")
_RENEWED = re.compile(r"replac|renew|overhaul|refurbish")
_YEAR = re.compile(r"\b(?:19|20)\d\d\b")


def _devices(f: SifContext, row: Subsystem, tag: str = "") -> list[Device]:
    """The device with this tag, where that is known, and else all those of a subsystem."""
    members = [x for x in row.members() if not x.nested]
    own = [x for x in members if tag and x.tag and is_one_tag(tag_key(x.tag), tag_key(tag))]
    return [f.calculation.study.devices[name] for name in dict.fromkeys(x.name for x in own or members)]


def _statuses_of(f: SifContext, row: Subsystem) -> list[tuple[Further, str]]:
    """The statuses of a subsystem's equipment. A device with a table of its own, and no tag for a name, is a type."""
    if not (cells := texts.cells_of(f, row)):
        return []
    types = [x for x in _devices(f, row) if tag_key(x.id) not in map(tag_key, row.tags)]
    of_types = {y for x in types for y in x.listed}
    of_types.update(
        y for x in types if x.origin.address[:2] != row.origin.address[:2] for y in further_in(x.origin)
    )
    return list(statuses.statuses(cells, of_types))


def not_in_service(f: SifContext) -> Iterator[Doubt]:
    """A doubt where the SIF or its equipment has a status that is not known to mean that it is in place.

    The verdict is on a design, so all of it may be still to build. A part of a working SIF may not.
    """
    sif = f.calculation.sif
    whole = list(statuses.statuses(texts.cells_of_sif(f)))
    parts = [(row, *x) for row in sif.subsystems for x in _statuses_of(f, row)]
    said = {x for _, x in whole} - {statuses.PAPERWORK} or {x for _, _, x in parts}
    bad = (statuses.IN_DOUBT, statuses.INTENDED) if statuses.IN_PLACE in said else (statuses.IN_DOUBT,)
    for cell in (x for x, y in whole if y in bad and not _A_RESULT.fullmatch(x.text)):
        yield contradicted_by(f, "The SIF is calculated as in service", cell, None)
    for row in sif.subsystems if parts else ():
        cells = [x for own, x, y in parts if own is row and y in bad and not _is_of_the_design(x)]
        lost = {tag_key(x.tag) for x in cells}
        is_spared = "" not in lost and len(lost) <= row.voting.n - row.voting.k
        reading = with_rows(sif.id, [row.id], partial(needing, row.voting.k + len(lost)))
        for cell in cells[:1]:
            what = f"{cell.tag or row.id} is calculated as in service"
            yield contradicted_by(f, what, cell, reading if is_spared else None)


def _is_of_the_design(cell: Further) -> bool:
    """Whether a status only tells new equipment from old, or gives the team's own result."""
    is_new = cell.text.lower() in ("new", "modified") or cell.title == "existing"
    return is_new or bool(not cell.tag and _A_RESULT.fullmatch(cell.text))


def _denied(question: re.Pattern[str], cells: Sequence[Further]) -> Further | None:
    """The cell that does not say yes to a question. A header that is only a noun needs a plain no."""
    asked = [(x, words[1]) for x in cells if (words := question.fullmatch(x.title))]
    answered = [(x, y) for x, y in asked if x.text.lower() not in NOTHING - {"none"}]
    denials = (x for x, y in answered if (not statuses.is_affirmed(x.text) if y else _NO.match(x.text)))
    return next(denials if answered else (x for x, y in asked if y), None)


def feature_not_fitted(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a partial test or diagnostics are credited, and a column does not say that they are fitted."""
    for group in f.calculation.groups_under:
        row = group.row
        if not (cells := [*texts.cells_of(f, row), *texts.cells_of_sif(f)]):
            continue
        of_valves = [x for x in cells if not x.is_of_a_pilot]
        if any(x.testing.partial_interval for x in group.own_items()) and (
            cell := _denied(_PARTIAL_TEST, of_valves)
        ):
            change = partial(retested, name="partial_coverage", change=partial(min, 0.0))
            what = f"{row.id} takes credit for a partial test"
            yield contradicted_by(f, what, cell, with_rows(group.sif, [row.id], change))
        if cell := _denied(_DIAGNOSTICS, texts.cells_of(f, row)):
            for device in (x for x in _devices(f, row, cell.tag) if x.lambda_dd and x.lambda_du):
                what = f"{device.id} takes credit for detected failures"
                yield contradicted_by(f, what, cell, with_device(device.id, undiagnosed))


def trip_out_of_range(f: SifContext) -> Iterator[Doubt]:
    """A doubt where the Trip point lies outside the range that is stated for the sensor."""
    point, sif = comments.required(f, "trip_point"), f.calculation.sif
    rows = [x for x in sif.subsystems if point and f.calculation.roles.get(x.id) == "sensor"]
    if not rows or re.search(r"(?i)vacuum", point):
        return
    cells = [*texts.cells_of_sif(f), *(x for row in rows for x in texts.cells_of(f, row))]
    if re.search(r"(?i)\b(?:range|span)\b", point):
        source = f.calculation.study.requirements[sif.id].origin
        cells += [
            Further("Range", x[0], source.cells.get("trip_point", source.address))
            for x in RANGE.finditer(point)
        ][:1]
    for cell, low, high in ranges_among(cells):
        values = [x.value for x in amounts_in(RANGE.sub("", point)) if x.unit and x.unit == high.unit]
        # With several kinds of sensor, any of the figures may be this one's.
        if values and not any(low.value <= x <= high.value for x in (values if rows[1:] else values[:1])):
            message = f'The Trip point is "{point}", which is outside the sensor\'s "{cell}".'
            yield Doubt(
                f.finding("sensor-differs", message, "Correct whichever is wrong.", str(cell.address))
            )
            return


def _needs(duty: re.Pattern[str], cells: Sequence[Further], said: Sequence[str]) -> bool:
    """Whether a column or a sentence asks a duty of the equipment."""
    if any(duty.search(x.header) and (YES.match(x.text) or x.text.lower() == "required") for x in cells):
        return True
    clauses = (y for x in said for y in re.split(r"[,;]|\. ", x))
    return any(duty.search(x) and not re.search(r"(?i)\b(?:no|not|non|without)\b", x) for x in clauses)


def rate_for_another_duty(f: SifContext) -> Iterator[Doubt]:
    """A doubt where the SIF needs a duty, such as tight shut-off, for which a further column has a higher λDU."""
    for row in f.calculation.sif.subsystems:
        cells = texts.cells_of(f, row)
        for cell in (x for x in cells if _A_RATE.search(x.header)):
            said = [*texts.words_of(texts.of_sif(f, "environment")), *(x.text for x in cells)]
            asked = [*texts.cells_of_sif(f), *cells]
            if not any(x.search(cell.header) and _needs(x, asked, said) for x in _DUTIES):
                continue
            devices = _devices(f, row, cell.tag)
            own = [x for x in devices if cell in cells_about(x)]
            device = max(own or devices, key=lambda x: x.lambda_du or 0.0, default=None)
            unit = "FIT" if "FIT" in cell.header else unit_of(cell)
            rates = figures.rates_in(f"λDU {cell.text} {unit}") or figures.rates_in(f"λDU {cell.text} FIT")
            if device and device.lambda_du and rates and rates[0][0] > device.lambda_du * ROUNDING:
                what = f"{device.id} has a λDU of {scientific(device.lambda_du)} per hour in this duty"
                yield contradicted_by(f, what, cell, with_device(device.id, partial(failing_at, rates[0][0])))


def worn_out(f: SifContext) -> Iterator[Doubt]:
    """A doubt where equipment was installed more than its Useful life before the study's Date."""
    today = _YEAR.search(f.calculation.study.settings.date or "")
    for row in f.calculation.sif.subsystems:
        cells = texts.cells_of(f, row) if today else []
        for cell in (x for x in cells if _INSTALLED.fullmatch(x.title)):
            beside = (x for x in cells if x.tag == cell.tag and _RENEWED.search(f"{x}".lower()))
            years = [int(year) for x in (cell, *beside) for year in _YEAR.findall(x.text)]
            lives = [x.life for x in _devices(f, row, cell.tag) if x.life]
            if today and years and lives and (int(today[0]) - max(years)) * YEAR > max(lives):
                what = f"{cell.tag or row.id} has a useful life of {span(max(lives))}"
                yield contradicted_by(f, what, cell, None)


def actuator_too_weak(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a valve's actuator is sized for less than the pressure that it must shut against."""
    for row in f.calculation.sif.subsystems:
        cells = texts.cells_of(f, row)
        for sized in (x for x in cells if _CAN_HOLD.fullmatch(x.title)):
            for needed in (x for x in cells if x.tag == sized.tag and _MUST_HOLD.fullmatch(x.title)):
                pairs = zip(*(amounts_in(x.text, unit_of(x))[:1] for x in (sized, needed)), strict=False)
                if any(own.unit == load.unit and own.value * ROUNDING < load.value for own, load in pairs):
                    yield contradicted_by(f, f'{sized.tag or row.id} has "{needed}"', sized, None)


def beyond_its_rating(f: SifContext) -> Iterator[Doubt]:
    """A doubt where equipment works above the temperature or the pressure that it is rated for."""
    for row in f.calculation.sif.subsystems:
        cells = texts.cells_of(f, row)
        for working in (x for x in cells if _EXPOSED_TO.fullmatch(x.title)):
            for rated in (x for x in cells if x.tag in ("", working.tag) and _RATED_FOR.fullmatch(x.title)):
                # Of a range, the upper end counts.
                load, most = (
                    max(range_in(x.text, unit_of(x)) or amounts_in(x.text, unit_of(x)), default=None)
                    for x in (working, rated)
                )
                if load and most and load.unit and load.unit == most.unit and load.value > most.value:
                    yield contradicted_by(f, f'{working.tag or row.id} has "{rated}"', working, None)


RULES = (
    not_in_service,
    feature_not_fitted,
    trip_out_of_range,
    rate_for_another_duty,
    worn_out,
    actuator_too_weak,
    beyond_its_rating,
)
