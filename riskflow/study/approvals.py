"""Whether the further cells of a change or a waiver leave it in force."""

import re
from collections.abc import Mapping

from riskflow.study.further import YES
from riskflow.study.lists import NOTHING

_ASKS = re.compile(
    r"(?i)(?:(?:approval|change|waiver|moc) )?(?:status|approved|accepted|agreed|decision|in force)"
    r"\W*(?:y\w* ?/ ?no?)?\W*"
)
_AGREED = (
    r"approved|accepted|agreed|granted|endorsed|signed|issued|active|valid|current|in force|open|closed|ok"
    r"|final|done|completed?|implemented|verified"
)
# A change is tried before it is made, so one that is still to come counts too.
_UNDER_WAY = (
    r"proposed|recommended|planned|scheduled|pending|draft|new|funded|ordered|in progress|ongoing|under review"
    r"|installed|applied"
)


def held_back_by(cells: Mapping[str, str], *, is_a_change: bool) -> tuple[str, str] | None:
    """The header and the text of a status or an approval that is not known to be in favour. None if all are.

    >>> held_back_by({"Status": "Not funded"}, is_a_change=True)
    ('Status', 'Not funded')
    """
    favours = re.compile(rf"(?i)(?:{_AGREED}{f'|{_UNDER_WAY}' if is_a_change else ''})\b|\d")
    asked = ((x, y) for x, y in cells.items() if _ASKS.fullmatch(x) and y.lower() not in NOTHING - {"no"})
    return next(((x, y) for x, y in asked if not (YES.match(y) or favours.match(y))), None)
