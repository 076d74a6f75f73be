"""The nozzle or the tapping that a cell of an instrument index names."""

import re

from riskflow.study.further import Further

_PART = r"(?:nozzle|tapping|tap|bridle|standpipe|stilling well|thermowell)"
HEADER = re.compile(
    rf"(?i)(?:(?:process|vessel) )?(?:({_PART})|connection)(?: (?:point|no\.?|number|id|ref|tag))?"
)
_NAME = r"(?!DN|PN|NPS|CL|NB)((?:[A-Z]+-?\d+[A-Z]?[ /-]+)?[A-Z]{1,3}-?\d+(?:-\d+)*[A-Z]?)"
_NAMED = re.compile(
    rf"(?i)(?:(.*) )?{_PART} (?:{_NAME}|(\d+))|([NK]-?\d+[A-Z]?|(?:\d+-)?(?:TP|TAP|NZ|NOZ)-\d+(?:-\d+)*[A-Z]?)"
)


def connection_in(cell: Further) -> str | None:
    """The name of the one connection that a cell gives. A size, a thread or a rating is none.

    >>> from riskflow.sheets.cells import Address
    >>> [connection_in(Further("Process connection", x, Address("", "", 1, 1))) for x in ("Nozzle N7", "G1", "DN50")]
    ['N7', None, None]
    """
    if not (header := HEADER.fullmatch(cell.title)):
        return None
    words = _NAMED.fullmatch(cell.text) or (re.fullmatch(_NAME, cell.text) if header[1] else None)
    return " ".join(filter(None, words.groups())).upper() if words else None
