"""The numbers that PHA software puts before each text of a worksheet: "1.1.1. Valve sticks"."""

import re
from collections import Counter, defaultdict

from riskflow.reading.layout.records import Record

_NUMBERED = re.compile(r"(?s)(\d{1,3}(?:\.\d{1,3})*)(?:\.|(?<=\.\d)|(?<=\.\d\d))\s+(\S.*)")
_LEVELS = ("node", "deviation", "cause", "consequence")


def take_outline_numbers(records: list[Record]) -> None:
    """Take the outline numbers out of the texts.

    An entry with no ID gets its cause's number or, where several share that, its consequence's.
    """
    by_sheet: dict[tuple[str, str], list[Record]] = defaultdict(list)
    for record in records:
        by_sheet[record.address[:2]].append(record)
    for rows in by_sheet.values():
        causes = [row["cause"] for row in rows[:100] if row["cause"]]
        if not causes or sum(_is_outlined(cause) for cause in causes) < 0.8 * len(causes):
            continue
        numbers = list(map(_numbers, rows))
        uses = Counter(cause for cause, _ in numbers)
        for row, (cause, consequence) in zip(rows, numbers, strict=True):
            if cause and not row.given("id"):
                row.values |= {
                    "id": consequence if uses[cause] > 1 and consequence else cause,
                    "is_outlined": True,
                }


def _is_outlined(text: str) -> bool:
    """A cell that lists "1." and "2." holds several causes, and is numbered in no outline."""
    return _NUMBERED.match(text) is not None and not re.search(r"\n\s*\d+[.)] ", text)


def _numbers(row: Record) -> tuple[str | None, str | None]:
    """The full outline numbers of a row's cause and consequence.

    A number with one part counts within the level above.
    """
    whole: dict[str, str] = {}
    above = ""
    for level in _LEVELS:
        match = _NUMBERED.fullmatch(row[level] or "")
        if match:
            above = whole[level] = match[1] if "." in match[1] or not above else f"{above}.{match[1]}"
            row.values[level] = row[level] if level == "node" else match[2]
    return whole.get("cause"), whole.get("consequence")
