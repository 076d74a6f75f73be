"""The cells about a piece of equipment or a layer that no calculation uses."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Literal, NamedTuple, Protocol

from riskflow.sheets.cells import Address
from riskflow.study.loops import loop_of
from riskflow.study.origin import Origin

YES = re.compile(r"(?i)(?:y|yes|true|ja|oui|s[ií]m?|x|[✓✔])(?:$|[ ,;(])")
NO = re.compile(r"(?i)(?:no?|false|[✗✘❌])(?: ?[-–,;:(] ?.*)?")
VOTE_IN_THE_TITLE = "Voting in the title"  # the header of a vote that a row overrides with its own
HEAD_COUNT = re.compile(
    r"(?i)(?:(?:potential|expected|estimated|max\w*\.?|credible|likely|(?:number|no\.?) of) )+"
    r"(?:(fatalities|deaths)|injuries|(?:persons|people) (?:exposed|present|at risk))"
)
DESIGN_PRESSURE = re.compile(r"(?:(?:vessel|equipment) )?(?:design pressure|mawp)")
PROTECTS = re.compile(r"protects|protecting|protected (?:equipment|item|vessel)|equipment protected")
_WORDS = re.compile(r"[a-z]{2}.* | .*[a-z]{2}|[A-Z]{3} [A-Z]{3}")

Subject = Literal["equipment", "alarms", "orders", "bids", "stock", "documents", "unknown"]


class Further(NamedTuple):
    """One cell under a header that riskflow does not know, on a record's own row or in an equipment list."""

    header: str
    text: str
    address: Address
    tag: str = ""  # that its row of a list is for
    subject: Subject = "equipment"  # what the rows of its list are about

    def __str__(self) -> str:
        return f"{self.header}: {self.text}"

    @property
    def title(self) -> str:
        """Its header in lower case, without a unit or a question mark."""
        return _title(self.header)

    @property
    def is_of_a_pilot(self) -> bool:
        """Whether its row is for the solenoid or the relay that operates a valve."""
        letters = loop_of(self.tag).letters
        return letters.endswith("Y") or letters in ("SOV", "SV")


@lru_cache(maxsize=2**10)
def _title(header: str) -> str:
    bare = re.sub(r"[(\[].*|\by(?:es)? ?/ ?no?\b|[?:.]", "", header.lower())
    return " ".join(bare.replace("_", " ").split())


def further_in(origin: Origin) -> list[Further]:
    """A record's own further cells. Where it has several rows, each row's text is one."""
    return [Further(x, line, origin.address) for x, text in origin.extra.items() for line in text.split("\n")]


class _Listed(Protocol):
    @property
    def origin(self) -> Origin: ...
    @property
    def listed(self) -> tuple[Further, ...]: ...


def cells_about(record: _Listed) -> list[Further]:
    """A record's own further cells, and then those that lists have for it."""
    return [*further_in(record.origin), *record.listed]


def remarks_in(cells: Iterable[Further]) -> Iterator[str]:
    """The cells that read as a comment: several words, or a "yes" with its header.

    >>> at = Address("", "", 1, 1)
    >>> list(remarks_in(Further(*x, at) for x in (("Note", "In series"), ("Size", "6"), ("Double acting", "Y"))))
    ['In series', 'Double acting: Y']
    """
    for cell in cells:
        if YES.fullmatch(cell.text):
            yield str(cell)
        elif _WORDS.search(cell.text):
            yield cell.text
