"""Which cells a formula takes its value from. Nothing is calculated: a formula counts as its saved value."""

import re
from functools import cache, reduce
from typing import NamedTuple

_CELL = r"(\$?)([A-Z]{1,3})(\$?)(\d{1,7})"
_SHEET = r"(?:'((?:[^']|'')+)'!|([\w.]+)!)?"
_RANGE = re.compile(rf"(?<![\w.$]){_SHEET}{_CELL}(?::{_CELL})?(?![\w(])")
_ALONE = re.compile(rf"=?\+?{_SHEET}{_CELL}")
_QUOTED = re.compile(r'"[^"]*"')
_MOST_CELLS = 200  # of one range

Position = tuple[int, int]  # a row and a column


@cache
def column_number(letters: str) -> int:
    """A column's number from its capital letters: 1 for A, and 28 for AB."""
    return reduce(lambda number, letter: number * 26 + ord(letter) - 64, letters, 0)


class Formula(NamedTuple):
    """A formula as it is written at `origin`. Excel stores one that is filled down only in its first cell."""

    text: str
    origin: Position

    def reference(self, at: Position) -> tuple[str | None, Position] | None:
        """The sheet and the cell that it names at `at`, if it does nothing else.

        >>> Formula("J2", (2, 6)).reference((4, 6)), Formula("'My data'!$B$5", (1, 1)).reference((9, 9))
        ((None, (4, 10)), ('My data', (5, 2)))
        """
        match = _ALONE.fullmatch(self.text.strip())
        if match is None:
            return None
        sheet = match[1].replace("''", "'") if match[1] else match[2]
        return sheet, self._place(match.group(3, 4, 5, 6), at)

    def sources(self, at: Position) -> set[Position]:
        """The cells of its own sheet that it uses at `at`.

        >>> sorted(Formula("PRODUCT(A1:B1)*$D$9*Data!C1", (1, 3)).sources((2, 3)))
        [(2, 1), (2, 2), (9, 4)]
        """
        found = set()
        for match in _RANGE.finditer(_QUOTED.sub("", self.text)):
            top, left = self._place(match.group(3, 4, 5, 6), at)
            bottom, right = self._place(match.group(7, 8, 9, 10), at) if match[8] else (top, left)
            if not (match[1] or match[2]) and (bottom - top + 1) * (right - left + 1) <= _MOST_CELLS:
                found |= {(r, c) for r in range(top, bottom + 1) for c in range(left, right + 1)}
        return found

    def _place(self, parts: tuple[str, ...], at: Position) -> Position:
        fixed_column, letters, fixed_row, digits = parts
        row = int(digits) + (0 if fixed_row else at[0] - self.origin[0])
        return row, column_number(letters) + (0 if fixed_column else at[1] - self.origin[1])
