"""The Sheets table, in which a study says what a sheet, a file or a subfolder is."""

from collections.abc import Iterable, Sequence

from riskflow.errors import Choice
from riskflow.notation import listing
from riskflow.reading.layout.aliases import IGNORE
from riskflow.reading.layout.records import Record
from riskflow.reading.log import Log
from riskflow.reading.recognition import GRIDS
from riskflow.sheets.cells import Sheet
from riskflow.study.names import id_key, suggest, word_key
from riskflow.tables import LOPA_SUMMARY, SIL_SHEET, TABLES, Table
from riskflow.tables.records import TABLES as RECORD_TABLES

IGNORED, READ = "ignore", "read"


def saying(name: object, what: str, answer: str) -> Choice:
    """The answer to a question that is given by a row of the Sheets table, saying `what` a sheet is."""
    return Choice(answer, "Sheets", {"Sheet": str(name), "Table": what})


def names_of(sheet: Sheet) -> list[str]:
    """The names by which a row of the Sheets table may refer to a sheet, the most particular first."""
    folders = sheet.file.split("/")[:-1]
    within = ("/".join(folders[:depth]) for depth in range(len(folders), 0, -1))
    return [str(sheet), sheet.name, sheet.file, sheet.file.rpartition(".")[0], *within]


def _key(name: str) -> str:
    return id_key(name.replace("\\", "/").strip("/"))


class StatedSheets:
    """The rows of the Sheets table, looked up by name. Faulty rows are logged as errors."""

    def __init__(
        self, records: Iterable[Record], sheets: Sequence[Sheet], others: Iterable[str], log: Log
    ) -> None:
        """`others` names the files and folders that hold no sheets."""
        self._stated: dict[str, Table | str] = {}
        known = {_key(name): name for name in (*(x for sheet in sheets for x in names_of(sheet)), *others)}
        for record in records:
            if not (record["sheet"] and record["table"]):
                continue
            if (what := _what(record["table"])) is None:
                choices = listing(
                    [table.name for table in (*TABLES, *RECORD_TABLES)]
                    + [*GRIDS, f'"{READ}"', f'"{IGNORED}"'],
                    "or",
                    50,
                )
                log.error(record.at("table"), f'there is no table "{record["table"]}".', f"Enter {choices}.")
            elif (
                _key(record["sheet"]) in known or what == IGNORED
            ):  # what was ignored may since have been removed
                self._stated[_key(record["sheet"])] = what
            else:
                remedy = f"{suggest(record['sheet'], known.values())}Correct the name, or delete the row."
                log.error(
                    record.at("sheet"), f'the study has no sheet, file or folder "{record["sheet"]}".', remedy
                )

    def of(self, *names: str) -> Table | str | None:
        """What is stated for the first of these names that has a row: a table, a grid, READ or IGNORED."""
        return next((self._stated[key] for key in map(_key, names) if key in self._stated), None)


def _what(text: str) -> Table | str | None:
    key = word_key(text)
    words = {
        **dict.fromkeys(IGNORE, IGNORED),
        READ: READ,
        "use": READ,
        **{word_key(grid): grid for grid in GRIDS},
    }
    return words.get(key) or next(
        (table for table in (*TABLES, SIL_SHEET, LOPA_SUMMARY, *RECORD_TABLES) if key in table.names), None
    )
