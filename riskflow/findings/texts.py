"""All that a study says in words about a SIF, a subsystem or a cause, so that each rule reads the same cells."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from riskflow.findings.context import ScenarioContext, SifContext, StudyContext
from riskflow.study.further import Further, cells_about, further_in, remarks_in
from riskflow.study.lists import tags_in
from riskflow.study.model import Cause, Device, HazopEntry, Subsystem
from riskflow.study.origin import Origin

# These requirements are about something other than the trip itself.
ASIDES = ("manual", "reset", "overrides", "on_fault", "interfaces", "environment")
_ASIDE = re.compile(r"(?i)manual|reset|overrid|by-?pass|fault|interface|environment")
_OF_ONE_CAUSE = re.compile(r"(?i)\bthis (?:cause|initiating event|IE|row)\b")
_FOLLOW_UP = re.compile(r"(?i)action|recommend|response|resolution|close[- ]?out")


class Text(NamedTuple):
    """The words of one cell."""

    words: str
    source: str
    field: str = ""  # of a column that riskflow knows
    header: str = ""  # of any other


def words_of(texts: Iterable[Text]) -> list[str]:
    """The words of these texts, each once."""
    return list(dict.fromkeys(x.words for x in texts))


def _fields(origin: Origin, **fields: str | None) -> list[Text]:
    return [Text(words, origin.of(field), field) for field, words in fields.items() if words]


def _further(origin: Origin) -> list[Text]:
    return [Text(words, str(origin), header=header) for header, words in origin.extra.items()]


def _listed(cells: Iterable[Further]) -> list[Text]:
    return [Text(words, str(x.address), header=x.header) for x in cells for words in remarks_in([x])]


def cells_of_sif(f: SifContext) -> list[Further]:
    """The further cells of a SIF's rows in the register and in the requirements."""
    sif = f.calculation.sif
    sheet = f.calculation.study.requirements.get(sif.id)
    return list(dict.fromkeys((*further_in(sif.origin), *(further_in(sheet.origin) if sheet else ()))))


def cells_of(f: SifContext, row: Subsystem) -> list[Further]:
    """The further cells of a subsystem and of its devices, on their own rows and in equipment lists."""
    found = cells_about(row)
    for name in dict.fromkeys(x.name for x in row.members() if not x.nested):
        device = f.calculation.study.devices[name]
        found += cells_about(device)
    return list(dict.fromkeys(found))


def of_sif(f: SifContext, *asides: str) -> list[Text]:
    """What the register, the requirements and the cause and effect matrix say of a SIF.

    Of the requirements in ASIDES, it has only those that are named.
    """
    sif, study = f.calculation.sif, f.calculation.study
    found = [*_fields(sif.origin, description=sif.description), *_further(sif.origin)]
    others = []
    if sheet := study.requirements.get(sif.id):
        found += _fields(
            sheet.origin, **{x: y for x, y in sheet.texts.items() if x not in ASIDES or x in asides}
        )
        others += _further(sheet.origin)
    if entry := study.own_matrix.entries.get(sif.id):
        others += (Text(words, str(address), header=header) for header, words, address in entry.notes)
    known = {(x.words, x.source) for x in found}
    return found + [
        x
        for x in others
        if (x.words, x.source) not in known and (asides == ASIDES or not _ASIDE.search(x.header))
    ]


def of_device(device: Device) -> list[Text]:
    """A device's description and comments."""
    return [
        *_fields(device.origin, description=device.description),
        *_further(device.origin),
        *_listed(device.listed),
    ]


def of_subsystem(f: SifContext, row: Subsystem) -> list[Text]:
    """The comments on a subsystem, and what is said of its devices."""
    names = dict.fromkeys(x.name for x in row.members() if not x.nested)
    return [
        *_further(row.origin),
        *_listed(row.listed),
        *(x for name in names for x in of_device(f.calculation.study.devices[name])),
    ]


def entries_of(s: ScenarioContext, a: StudyContext, cause: Cause) -> list[HazopEntry]:
    """The HAZOP entries that a cause is traced to, or else those of its scenario."""
    return [a.entries[name] for name in cause.hazop or s.entered.hazop if name in a.entries]


def comments_on(s: ScenarioContext, a: StudyContext, cause: Cause) -> list[Text]:
    """The source and the comments of a cause, in the LOPA and in the HAZOP."""
    noted = (x for entry in entries_of(s, a, cause) for x in _further(entry.origin))
    return [
        *_fields(cause.origin, reference=cause.reference),
        *_further(cause.origin),
        *(x for x in _further(s.entered.origin) if not _OF_ONE_CAUSE.search(x.words)),
        # What follows up a recommendation is about new equipment, unless it has a tag.
        *(x for x in noted if tags_in(x.words) or not _FOLLOW_UP.search(x.header)),
    ]


def of_cause(s: ScenarioContext, a: StudyContext, cause: Cause) -> list[Text]:
    """All that the LOPA and the HAZOP say of a cause and of what follows it, apart from recommendations."""
    found = [
        *_fields(s.entered.origin, description=s.entered.description),
        *_fields(cause.origin, cause=cause.name),
    ]
    for x in entries_of(s, a, cause):
        found += _fields(
            x.origin,
            deviation=x.deviation,
            cause=x.cause,
            consequence=x.consequence,
            safeguards="; ".join(x.safeguards),
        )
    return found + comments_on(s, a, cause)
