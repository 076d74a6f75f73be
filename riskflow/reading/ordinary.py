"""The sheets that come with any study and are no part of it, known by what they hold."""

import re
from collections.abc import Sequence
from datetime import date

from riskflow.reading.layout.header_row import is_label
from riskflow.sheets.cells import Cell, Row
from riskflow.study.lists import is_tag, split_tags, tags_in
from riskflow.study.names import word_key
from riskflow.tables.paperwork import OF_THE_PLANT
from riskflow.tables.values.rounding import number_in
from riskflow.tables.words import Words, words_of

CAUSE_AND_EFFECT, LOG, ACTIONS = "a cause and effect matrix", "a log", "an action list"
LOOK_UP, FRONT, INDEX = "a look-up table", "a front sheet or notes", "an instrument index"
SAMPLED_ROWS = 60
_OF_THE_PLANT = re.compile(OF_THE_PLANT, re.I)
_MARK = re.compile(r"(?i)[a-z]{1,2}\d?|[x×✓✔●•■]\S{0,3}|close|open|trip|stop|start")
COMMAND = re.compile(
    r"(?i)\W*(?:close|open|trip|stop|start|shut|isolate|de-?energi[sz]e|activate|initiate|fermer|ouvrir|arrêter|schließen"
    r"|cerrar|cierra|abrir|parar|fechar|desligar)\b"
)
_DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?[/.-](?:\d\d?|[A-Za-z]{3})[/.-]\d{2,4}\b.*")
_NAMED = (
    (
        re.compile(r"cause(?:and|et|y|e)?ef+e|causa[ye]?efe|^ce(?:matrix|extract|chart)?$|tripmatrix"),
        CAUSE_AND_EFFECT,
    ),
    (re.compile(r"attend|team|groupedetravail|particip|teilnehmer|asisten|presenca"), "an attendance list"),
    (re.compile(r"^(?:hazop|lopa|pha)?(?:action|finding|openitem|recom|acoes|acciones)"), ACTIONS),
    (re.compile(r"revis|history|changelog"), "a revision history"),
    (
        re.compile(
            r"cover|front|deckblatt|readme|contents|portada|^capa$|pagedegarde|admin|^index$|abbrev|gloss"
        ),
        FRONT,
    ),
)
_FIGURES = ("pfd", "rrf", "sil", "frequency", "probability", "lambda", "severity", "credit", "voting", "beta", "layer",
            "cause", "risk", "class", "modifier", "guideword", "parameter", "interval", "coverage")  # fmt: skip


def _is_date(cell: Cell) -> bool:
    return isinstance(cell.value, date) or _DATE.fullmatch(cell.text) is not None


def is_log(rows: Sequence[Row], titles: dict[int, Words]) -> bool:
    """Whether its rows begin with the date on which something happened."""
    leading = sorted({number for row in rows for number in row.cells})[:3]
    dated = (
        n for n in leading if n in titles and titles[n].terms <= {"date", "time", "demand", "failure", "test"}
    )
    return any(2 * sum(n in row.cells and _is_date(row.cells[n]) for row in rows) > len(rows) for n in dated)


def has_trip_marks(rows: Sequence[Row]) -> bool:
    """Whether several columns hold only marks, each under a tag or a command."""
    columns: dict[int, list[Cell]] = {}
    for row in rows[:SAMPLED_ROWS]:
        for number, cell in row.own.items():
            columns.setdefault(number, []).append(cell)
    marked = 0
    for cells in columns.values():
        heads = [
            n
            for n, x in enumerate(cells[:8])
            if COMMAND.match(x.text) or tags_in(x.text) or _is_one_tag(x.text)
        ]
        below = [cell.text for cell in cells[heads[0] + 1 :] if cell.text != "-"] if heads else []
        marked += bool(below) and sum(bool(_MARK.fullmatch(text)) for text in below) >= 0.6 * len(below)
    return marked > 1


def _is_one_tag(text: str) -> bool:
    return len(text) < 25 and "-" in text and all(map(is_tag, split_tags(text)))


def kind_by_name(name: str) -> str | None:
    """The kind of ordinary sheet that a sheet's name suggests, such as "a revision history", or None."""
    return next((kind for pattern, kind in _NAMED if pattern.search(word_key(name))), None)


def kind_of(rows: Sequence[Row]) -> str | None:
    """What some rows are that hold no table of the study. None for a table that is of no known kind."""
    if has_trip_marks(rows):
        return CAUSE_AND_EFFECT
    position = table_start(rows)
    if position is None:
        return FRONT
    titles = {n: words_of(_OF_THE_PLANT.sub("", x.text[:120])) for n, x in rows[position].own.items()}

    def some(*terms: str) -> int:
        return sum(words.has(*terms) for words in titles.values())

    if some("action", "recommendation") and some("owner", "status", "date", "id"):
        return ACTIONS
    if any(words.terms <= {"revision", "id"} and words.has("revision") for words in titles.values()) and some(
        "date", "owner", "description"
    ):
        return "a revision history"
    if some("attendance"):
        return "an attendance list"
    if is_log(rows[position + 1 : SAMPLED_ROWS], titles):
        return LOG
    if some("node", "drawing", "comment", "status", "owner", "price", "tag") and not some(*_FIGURES):
        return "a list of nodes, documents or equipment"
    if some("cause") and some("consequence", "effect", "safeguard", "deviation"):
        return None
    return (
        LOOK_UP
        if some(*_FIGURES)
        or any(
            cell.text.lower() in ("value", "valor", "valeur", "wert") for cell in rows[position].own.values()
        )
        else None
    )


def table_start(rows: Sequence[Row]) -> int | None:
    """The position of a row of short labels, with rows under it that fill most of their columns."""
    for position, top in enumerate(rows[:50]):
        labels = {
            n
            for n, cell in top.own.items()
            if isinstance(cell.value, str) and len(cell.value) < 60 and number_in(cell) is None
        }
        dates = sum(map(_is_date, top.own.values()))
        is_known = 2 * sum(is_label(top.cells[n].text) for n in labels) > len(labels)
        if len(labels) < max(3, len(top.own) - dates) or any(top.cells[n].text.endswith(":") for n in labels):
            continue
        below = rows[position + 1 : position + 6]
        full = sum(len(labels & row.own.keys()) >= max(3, 0.6 * len(labels)) for row in below)
        is_solid = len(labels) > 3 or max(labels) - min(labels) == 2 or is_known
        if 2 * full > len(below) and is_solid and not any(":" in top.cells[n].text for n in labels):
            return position
    return None
