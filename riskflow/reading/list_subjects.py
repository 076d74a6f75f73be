"""What the rows of a list with a tag column are about: the installed equipment, or its documents, spares and so on."""

import re
from collections.abc import Collection, Mapping

from riskflow.sheets.cells import Row
from riskflow.study.further import YES, Subject

# Each subject with the words in a sheet's name, and the whole headers, that show it. The first that fits holds.
_SIGNS: dict[Subject, tuple[str, str]] = {
    "bids": (
        r"\b(?:bids?|tenders?|quot(?:e|ation)s?|tbe)\b",
        r"(?:bidder|tenderer|offered|quoted)\b.*|award(?:ed)?",
    ),
    "stock": (
        r"\b(?:spares?|spir|stores?|stock|warehouse)\b",
        r"bin(?: no)?|(?:qty )?(?:on hand|in stock)|stock (?:level|qty)|part description|reorder .*",
    ),
    "documents": (
        r"\b(?:documents?|docs?|drawings?|transmittals?|deliverables?|[vs]drl|mdr|certificates?)\b",
        r"(?:document|doc)(?: (?:title|type|name))?|(?:drawing )?title|review code|transmittal\b.*",
    ),
    "orders": (
        r"\b(?:pos?|purchas\w+|procure\w+|(?<!work )orders?|requisitions?|expedit\w+|deliver\w+|goods)\b",
        r"(?:po|purchase order|requisition)(?: (?:no|number))?|(?:order|delivery|ship) date|promised\b.*|eta",
    ),
    "alarms": (r"^(?!.*\b(?:trips?|i o|io)\b).*\balarms?\b", r"alarm priority"),
    "equipment": (
        r"\b(?:valves?|instruments?|equipment|assets?|relief|p[sr]vs?|transmitters?|sensors?|detectors?|i o|io|loops?"
        r"|tags?|ipls?|safeguards?|barriers?|sces?|bypass(?:es)?|overrides?)\b",
        r"service(?: description)?|location|line(?: (?:no|number))?|p id(?: no)?|fail(?:ure)? (?:position|action)"
        r"|(?:calibrated )?range|set pressure|protects|(?:i o|instrument|valve) type",
    ),
}
_AWARD = re.compile(r"(?i)award(?:ed)?|selected|chosen|successful|ordered")


def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.lower().partition("(")[0]))


def subject_of(name: str, headers: Collection[str]) -> Subject:
    """What a sheet's name and headers show that its rows are about.

    >>> subject_of("Valves", ["Size"]), subject_of("Valves", ["Bidder"]), subject_of("Sheet2", ["Owner"])
    ('equipment', 'bids', 'unknown')
    """
    name, titles = _words(name), [_words(x) for x in headers]
    for subject, (named, headed) in _SIGNS.items():
        if re.search(named, name) or any(re.fullmatch(headed, x) for x in titles):
            return subject
    return "unknown"


def is_awarded(row: Row, titles: Mapping[int, str]) -> bool:
    """Whether a bid is the one that was taken."""
    return any(
        _AWARD.fullmatch(_words(titles.get(n, "")) if YES.match(x.text) else x.text)
        for n, x in row.cells.items()
    )
