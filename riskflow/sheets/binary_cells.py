"""What the two binary formats, xls and xlsb, store alike: runs of text, and formulas as tokens."""

import struct
from collections.abc import Container, Sequence

from riskflow.sheets.cells import raised
from riskflow.sheets.formulas import Position

SHARED = 0x01  # the token that points to a formula which is filled across or down
_CELL, _OFFSET, _CELL_3D = 0x04, 0x0C, 0x1A
_ROW_MOVES, _COLUMN_MOVES = 0x8000, 0x4000


def with_raised(text: str, runs: Sequence[tuple[int, int]], raised_fonts: Container[int]) -> str:
    """The text with its superscript runs in raised characters.

    `runs` gives the position at which each font takes over.
    """
    ends = [start for start, _ in runs[1:]] + [len(text)]
    parts = (
        raised(text[start:end]) if font in raised_fonts else text[start:end]
        for (start, font), end in zip(runs, ends, strict=False)
    )
    return text[: runs[0][0]] + "".join(parts) if runs else text


def reference(tokens: bytes, at: Position, *, is_wide: bool) -> tuple[int | None, Position] | None:
    """The link to another sheet, if any, and the cell, where a formula does nothing but name one.

    xlsb has wide rows and columns.
    """
    layout, rows, columns = ("<IH", 2**20, 2**14) if is_wide else ("<HH", 2**16, 2**8)
    kind = tokens[0] & 0x1F if tokens and tokens[0] >= 0x20 else None
    start = 3 if kind == _CELL_3D else 1
    if kind not in (_CELL, _OFFSET, _CELL_3D) or len(tokens) != start + struct.calcsize(layout):
        return None
    row, flags = struct.unpack_from(layout, tokens, start)
    column = flags % columns
    if kind == _OFFSET:
        row += at[0] - 1 if flags & _ROW_MOVES else 0
        column += at[1] - 1 if flags & _COLUMN_MOVES else 0
    link = int.from_bytes(tokens[1:3], "little") if kind == _CELL_3D else None
    return link, (row % rows + 1, column % columns + 1)
