"""The reading record: what each sheet was taken for, and what became of each of its filled cells."""

from dataclasses import dataclass

from riskflow.errors import Choice

USED, OWN_RESULT, SET_ASIDE, NOT_UNDERSTOOD = STATES = ("used", "own result", "set aside", "not understood")
LIBRARY_ROWS = "library-rows.json"  # the input file in which a report carries the rows of a library


@dataclass(frozen=True)
class Cells:
    """Filled cells that ended in one state, for one reason. A range may also take in empty cells."""

    state: str
    reason: str
    count: int
    ranges: tuple[str, ...]


@dataclass(frozen=True)
class ColumnRecord:
    """A header's cell and text, and what the column was taken to mean, if that is known."""

    cell: str
    header: str
    meaning: str | None


@dataclass(frozen=True)
class TableRecord:
    """A table found on a sheet: its name, the number of rows read, and its columns."""

    table: str
    rows: int
    columns: tuple[ColumnRecord, ...]


@dataclass(frozen=True)
class SheetRecord:
    """How one sheet was read: what it was taken for, its tables, and what became of its cells."""

    file: str
    sheet: str
    hidden: bool
    taken_for: str
    tables: tuple[TableRecord, ...]
    cells: tuple[Cells, ...]

    def count(self, state: str) -> int:
        """How many of its filled cells ended in this one of STATES."""
        return sum(part.count for part in self.cells if part.state == state)


@dataclass(frozen=True)
class ReadingQuestion:
    """What the user must settle. Until then it `stops` the run, or keeps its `sifs` from passing."""

    source: str
    message: str
    remedy: str
    choices: tuple[Choice, ...]
    stops: bool
    sifs: tuple[str, ...] = ()


@dataclass(frozen=True)
class ReadingRecord:
    """How a whole study was read: each sheet, the files set aside, and the open questions."""

    sheets: tuple[SheetRecord, ...] = ()
    set_aside: tuple[tuple[str, str], ...] = ()  # folders and the files in them, with the reason
    questions: tuple[ReadingQuestion, ...] = ()
